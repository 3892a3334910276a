"""A list of articles as reading leaves it: typed, with every time and rate in the list's own period."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from xlstock.arrays import Floats, Indices, Objects
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.units import Unit
from xlstock.lists.remarks import Figures, Remarks
from xlstock.lists.roles import Role
from xlstock.lists.set_up import SetUp


class Model(IntEnum):
    """What happens to demand that finds no stock, and how orders are placed."""

    BACKORDER = 0
    LOST_SALES = 1
    ONE_PERIOD = 2
    MIN_MAX = 3


MODELS = tuple(model.name.lower().replace("_", "-") for model in Model)


@dataclass(frozen=True)
class UserColumn:
    """One of the user's own columns, to be written beside ours: some cells, and each row's place among them.

    `untyped` marks a text file's column that we did not read, so its numbers are still text.
    """

    title: Any
    cells: Objects
    codes: Indices
    is_period: bool = False
    untyped: bool = False
    names_article: bool = False


@dataclass(frozen=True)
class Account:
    """What became of a column of the input. One with a `role` counts as used only if the run asks for that role.

    `taken` is the role that the set-up gives the column with that `header` in that `table`.
    """

    title: str
    meaning: str
    role: Role | None = None
    table: str = ""
    header: str = ""
    taken: Role | None = None

    def left_out(self, why: str) -> "Account":
        return replace(self, meaning=f"not used: {why}", role=None, taken=None)


@dataclass(frozen=True)
class OpenOrders:
    """For each line its article's row, its quantity, and the periods until it is due: under 0 if it is overdue, and
    NaN if that is not known.
    """

    rows: Indices
    quantities: Floats
    due: Floats


@dataclass(frozen=True)
class Articles:
    """A row for each article.

    `period` is None where nothing says how long one is. `history` has the oldest period first, with NaN for a missing
    one, and `offered` is the stock that capped its sales. `promotions` starts with the history and may run past it, and
    `forecasts` starts where it ends. `law` holds positions in LAWS, and `model` a Model. `labels` has the columns that
    describe an article in words.
    """

    names: list[str]
    period: Unit | None
    history: Floats | None
    offered: Floats | None
    promotions: Floats | None
    forecasts: Floats | None
    calendar: Calendar | None
    open_orders: OpenOrders | None
    forecast: Figures
    mean: Figures
    sd: Figures
    law: Figures
    model: Figures
    lead_time: Figures
    lead_time_sd: Figures
    review: Figures
    unit_cost: Figures
    price: Figures
    salvage: Figures
    holding_cost: Figures
    leftover_cost: Figures
    holding_rate: Figures
    shortage_cost: Figures
    order_cost: Figures
    service: Figures
    fill_rate: Figures
    on_hand: Figures
    on_order: Figures
    reserved: Figures
    backlog: Figures
    min_order: Figures
    order_quantity: Figures
    pack_size: Figures
    current_level: Figures
    supplier_minimum: Figures
    level_override: Figures
    order_override: Figures
    consumed: Figures
    observed: Figures
    cover: float
    labels: dict[Role, Objects]
    remarks: Remarks
    user_columns: list[UserColumn]
    accounts: list[Account]
    history_is_dated: bool = False
    set_up: SetUp = SetUp()

    @property
    def count(self) -> int:
        return len(self.names)

    @property
    def period_name(self) -> str:
        return self.period.name if self.period else "period"
