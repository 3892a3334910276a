"""The xlwings entry point: each sheet function as a UDF, callable on any platform.

Arguments are taken raw, since xlwings' converters would turn #N/A into a blank and a column into a row.
"""

from collections.abc import Callable
from typing import Any

import xlwings as xw

from xlstock import functions
from xlstock.functions import wizard
from xlstock.functions.python import with_signature


def _register(udf: Callable[..., Any], helps: dict[str, str]) -> None:
    for name, help in helps.items():
        udf = xw.arg(name, "raw", doc=help)(udf)
    udf.__module__ = __name__
    globals()[udf.__name__] = xw.func(category="xlstock")(udf)


def XLSTOCK_WHY(function_name: Any, *arguments: Any) -> Any:
    """The reason, in words, why an xlstock function gives an error for these arguments."""
    return functions.why(function_name, *arguments)


_register(XLSTOCK_WHY, dict(zip(("function_name", "arguments"), functions.WHY_HELP)))
for _function in functions.FUNCTIONS.values():
    _register(with_signature(_function, _function.name, wizard.answer), {arg.name: arg.help for arg in _function.args})
