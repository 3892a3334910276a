"""The command's flags as Python keywords."""

import datetime as dt
import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias, TypedDict

import numpy as np

from xlstock.lists.cells.text import shown
from xlstock.runs.settings import Flags, flags_of

FilePath: TypeAlias = str | os.PathLike[str]
# A number, or a text such as "95%".
Figure: TypeAlias = float | str
# A number of periods, or a text such as "14d".
Time: TypeAlias = float | str | dt.timedelta
# One "NAME=VALUE", several, or a dict of them.
Pairs: TypeAlias = str | Sequence[str] | Mapping[str, object]


class PlanKeywords(TypedDict, total=False):
    """The flags of `xlstock plan`, with _ for -. `open_orders` may also be a data frame."""

    example: bool
    output: FilePath | None
    overwrite: bool
    settings: FilePath | None
    save_settings: FilePath | None
    sheet: str | Sequence[str] | None
    column: Pairs | None
    where: Pairs | None
    unit: Pairs | None
    by: str | None
    blank: str | None
    unlisted: str | None
    count: str | None
    weeks: str | None
    period: str | None
    today: dt.date | str | None
    outgoing: str | None
    codes: str | None
    decimal: str | None
    dates: str | None
    currency: str | None
    encoding: str | None
    open_orders: object
    service: Figure | None
    service_a: Figure | None
    service_b: Figure | None
    service_c: Figure | None
    fill_rate: Figure | None
    lead_time: Time | None
    review: Time | None
    holding_rate: Figure | None
    shortage_cost: Figure | None
    order_cost: Figure | None
    order_quantity: Figure | None
    model: str | None
    budget: Figure | None
    why: str | None
    trust: bool


class OrderKeywords(PlanKeywords, total=False):
    """The flags of `xlstock order`, likewise."""

    season: int | None
    country: str | None
    event: str | Sequence[str] | None
    ahead: Time | None
    buy_list: FilePath | None
    ahead_list: FilePath | None
    warehouse: str | None
    transfer_time: Time | None
    warehouse_sales: str | None
    kit_sales: str | None
    example_chain: bool
    firm: str | None
    address: str | None
    deliver_to: str | None


def _typed(value: object) -> list[str]:
    """What would be typed after the flag, once for each time that it is given."""
    if isinstance(value, Mapping):
        return [f"{name}={each}" for name, values in value.items() for each in _typed(values)]
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if isinstance(value, dt.date | np.datetime64):
        return [str(value)[:10]]
    if isinstance(value, dt.timedelta):
        return [f"{value / dt.timedelta(days=1):.10g}d"]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [text for each in value for text in _typed(each)]
    return [value if isinstance(value, str) else shown(value)]


def flags_from(command: str, keywords: Mapping[str, object]) -> Flags:
    """The flags that those keywords stand for. None is a keyword that is not given."""
    actions = {name.replace("-", "_"): action for name, action in flags_of(command).items() if name != "help"}
    flags: Flags = {}
    for keyword, value in keywords.items():
        if keyword not in actions:
            hint = "".join(f"; did you mean {near}?" for near in difflib.get_close_matches(keyword, actions, 1))
            raise TypeError(f"{command}() got an unexpected keyword argument {keyword!r}{hint}")
        action = actions[keyword]
        flag = keyword.replace("_", "-")
        if action.nargs == 0:
            flags |= {flag: []} if value else {}
        elif value is not None and (typed := _typed(value)):
            if len(typed) > 1 and not isinstance(action.default, list):
                raise TypeError(f"{command}() takes one value for {keyword}; give each row's own in a column")
            flags[flag] = typed
    return flags
