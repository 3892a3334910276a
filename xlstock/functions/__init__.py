"""Each sheet function, declared once: its name, arguments, help and example."""

from collections.abc import Sequence
from typing import Any

from xlstock.functions import (
    everyday,
    forecasting,
    history,
    losses,
    lost_sales,
    networks,
    periodic,
    planning,
    selling,
    sheet,
    spares,
)
from xlstock.functions.declaration import Function
from xlstock.functions.python import python_function

SECTIONS: dict[str, list[Function]] = {
    "Safety stock, reorder points and order quantities": everyday.FUNCTIONS,
    "From a history": forecasting.FUNCTIONS + history.FUNCTIONS,
    "One selling period": selling.FUNCTIONS,
    "Periodic review": periodic.FUNCTIONS,
    "Lost sales": lost_sales.FUNCTIONS,
    "Spares": spares.FUNCTIONS,
    "Several places": networks.FUNCTIONS,
    "Plans over time": planning.FUNCTIONS,
    "Loss functions": losses.FUNCTIONS,
}
FUNCTIONS = {function.name: function for section in SECTIONS.values() for function in section}

WHY = "XLSTOCK_WHY"
WHY_SUMMARY = "The reason, in words, why an xlstock function gives an error for these arguments."
WHY_HELP = ("The function's name, in quotes.", "The arguments that it was given, in the same order.")


def why(function_name: Any, *arguments: Any) -> str:
    """The reason, in words, why an xlstock function gives an error for these arguments."""
    function = FUNCTIONS.get(str(function_name).strip().lstrip("=").upper())
    if function is None:
        return f"xlstock has no function named {str(function_name)[:60]}"
    if any(argument is not None for argument in arguments[len(function.args) :]):
        return f"there are too many arguments for {function.signature}"
    return sheet.why(function, (arguments + (None,) * len(function.args))[: len(function.args)])


def call(name: str, arguments: Sequence[Any]) -> Any:
    """What the sheet function of that name shows. Arguments left off the end are blank."""
    if name == WHY:
        return why(*arguments)
    function = FUNCTIONS[name]
    return sheet.answer(function, [*arguments, *[None] * (len(function.args) - len(arguments))])


PYTHON_API = {name.lower(): python_function(function) for name, function in FUNCTIONS.items()} | {WHY.lower(): why}
