"""A list of articles as reading leaves it: typed, with every time and rate in the list's own period."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, Objects
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.text import folded
from xlstock.lists.cells.units import Unit
from xlstock.lists.remarks import Figures, Remarks
from xlstock.lists.roles import Role
from xlstock.lists.set_up import SetUp


def label_keys(labels: Objects) -> Objects:
    """Equal where two labels name the same group or supplier."""
    return np.array(list(map(folded, labels)), dtype=object)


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
class OpenOrders(ByRow):
    """For each line its article's row, the quantity to come, and the periods until it is due: under 0 if it is overdue,
    and NaN if that is not known. `due_day` is that date, and `ordered` the quantity before any was received.

    `references` has any of our own order numbers that the line bears.
    """

    rows: Indices
    quantities: Floats
    due: Floats
    due_day: Floats
    ordered: Floats
    numbers: Objects
    suppliers: Objects
    references: Objects


@dataclass(frozen=True)
class Buying:
    """How each row is bought. `faults` matter only to a run that orders.

    `price` is that of a unit, in the supplier's `currency`; `rate` is ours for one of theirs, and NaN where it is not
    known. `purchase_size` is the units in a `purchase_unit`. `order_days` has a column for each of Monday to Sunday.
    `closed_from` and `reopens` have one for each closure, the earliest first, and 0 where a row has fewer.
    """

    price: Floats
    currency: Objects
    rate: Floats
    supplier_code: Objects
    purchase_unit: Objects
    purchase_size: Floats
    address: Objects
    order_days: Mask
    closed_from: Indices
    reopens: Indices
    faults: dict[int, str]


@dataclass(frozen=True)
class LifeCycle:
    """`successor` is the row at the end of a row's chain of replacements, and `like` the one that it starts from; -1
    for none. A row that is replaced is `discontinued` too.
    """

    discontinued: Mask
    successor: Indices
    like: Indices


@dataclass(frozen=True)
class KitLines(ByRow):
    """For each line of a bill of material: the parent's row, the component's, and its units in one parent."""

    parents: Indices
    components: Indices
    quantities: Floats


@dataclass(frozen=True)
class Network:
    """What supplies what. It has no circle.

    `source` is the row from which each row is transferred, or -1. A kit is `picked` from its components when it is
    sold, or `made` to stock. Every other row is bought.
    """

    source: Indices
    kits: KitLines
    picked: Mask
    made: Mask

    @classmethod
    def none(cls, count: int) -> "Network":
        no_rows = np.zeros(0, dtype=int)
        return cls(np.full(count, -1), KitLines(no_rows, no_rows, np.zeros(0)), *np.zeros((2, count), dtype=bool))

    def longer_by(self, count: int) -> "Network":
        """With so many more rows, which stand alone."""
        source = np.append(self.source, np.full(count, -1))
        return Network(source, self.kits, np.pad(self.picked, (0, count)), np.pad(self.made, (0, count)))

    @property
    def transferred(self) -> Mask:
        return self.source >= 0

    @property
    def bought(self) -> Mask:
        return ~(self.transferred | self.picked | self.made)

    @property
    def is_source(self) -> Mask:
        return np.bincount(self.source[self.transferred], minlength=self.source.size) > 0

    @property
    def is_component(self) -> Mask:
        return np.bincount(self.kits.components, minlength=self.source.size) > 0

    def drawn_by(self, units: Floats) -> Floats:
        """What each row gives up if those units are transferred to, or made or picked of, the rows that it supplies."""
        count = self.source.size
        drawn = np.zeros(count)
        np.add.at(drawn, self.source[self.transferred], units[self.transferred])
        np.add.at(drawn, self.kits.components, self.kits.quantities * units[self.kits.parents])
        return drawn

    def with_all_that_draws(self, units: Floats) -> Floats:
        """Each row's units, plus those of all the rows that it supplies, at any depth."""
        total = units
        while (units := self.drawn_by(units)).any():
            total = total + units
        return total

    def with_kits_exploded(self, units: Floats, among: Mask) -> Floats:
        """Each row's units, plus what those of the kits `among` the rows take of it, at any depth."""
        total = units
        while (units := self.drawn_by(np.nan_to_num(units) * (among & ~self.transferred))).any():
            total = np.where(units != 0, np.nan_to_num(total) + units, total)
        return total


@dataclass(frozen=True)
class StockLots(ByRow):
    """For each lot of the stock on hand: its article's row, its quantity, the day on which it expires, and its name."""

    rows: Indices
    quantities: Floats
    expires: Floats
    names: Objects


@dataclass(frozen=True)
class Marks:
    """The planner's word on each row: which past periods were `real` or a `one_off`, and why it does not sell now."""

    real: Mask
    one_off: Mask
    still_sold: Mask
    out_of_season: Mask


@dataclass(frozen=True)
class Articles:
    """A row for each article.

    `period` is None where nothing says how long one is. `history` has the oldest period first, with NaN for a missing
    one, and `offered` is the stock that capped its sales. `promotions` starts with the history and may run past it, and
    `forecasts` starts where it ends. `law` holds positions in LAWS, and `model` a Model. `labels` has the columns that
    describe an article in words. Money is in our own currency wherever there is a rate. `today` is the calendar's, or
    the real date where there is none. `placed` is what has been placed and is on no list of open orders yet, and
    `placed_today` the part of all our orders that today's run has led to. `ended_empty` marks the periods of the
    history in which the stock is known to have run out, and `ended_stocked` those at whose end some was seen.
    """

    names: list[str]
    period: Unit | None
    history: Floats | None
    offered: Floats | None
    promotions: Floats | None
    forecasts: Floats | None
    calendar: Calendar | None
    open_orders: OpenOrders | None
    closed_orders: OpenOrders | None
    buying: Buying
    life_cycle: LifeCycle
    network: Network
    stock_lots: StockLots | None
    shelf_life: Figures
    override_until: Floats
    today: int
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
    placed: OpenOrders | None = None
    placed_today: Floats | None = None
    ended_empty: Mask | None = None
    ended_stocked: Mask | None = None
    marks: Marks | None = None

    @property
    def count(self) -> int:
        return len(self.names)

    @property
    def our_cost(self) -> Floats:
        """The unit costs that may be added up: NaN for those in a currency with no rate."""
        return np.where(np.isnan(self.buying.rate), np.nan, self.unit_cost.values)

    @property
    def period_name(self) -> str:
        return self.period.name if self.period else "period"
