"""A list as a row for each article, whatever shape it came in. Its cells are still as the user wrote them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, Objects, blanks, no_texts
from xlstock.lists.articles import Account, Network, StockLots
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.headers import Meaning, Trust
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.numbers import parse
from xlstock.lists.cells.text import Cell, Factored, Unreadable, is_blank, shown
from xlstock.lists.cells.units import Unit
from xlstock.lists.periods.timeline import Timeline
from xlstock.lists.roles import COUNT_ROLES, NUMBER_ROLES, PRICE_ROLES, TIME_ROLES, Role

LARGEST = 1e12
# The code of a blank cell.
BLANK = 0


def fresh_codes() -> Factored:
    return Factored({"": BLANK})


@dataclass(frozen=True)
class Numbers:
    """For each distinct cell: its value, or NaN; its unit of time, or None; whether it has a % sign; and, for one
    that is neither blank nor a number, the reason.
    """

    values: Floats
    units: Objects
    percent: Mask
    reasons: Objects

    @property
    def has_unit(self) -> Mask:
        return self.units.astype(bool)

    @property
    def bad(self) -> Mask:
        return self.reasons != ""


class Cells:
    """The distinct cells of some columns, with a blank first. Each is parsed once, however often it occurs."""

    def __init__(self, distinct: Iterable[Cell], mark: str | None = ".") -> None:
        self.distinct = list(distinct)
        self.mark = mark

    @cached_property
    def numbers(self) -> Numbers:
        count = len(self.distinct)
        found = Numbers(blanks(count), np.full(count, None), np.zeros(count, dtype=bool), no_texts(count))
        for code, cell in enumerate(self.distinct):
            try:
                if not is_blank(cell):
                    found.values[code], found.units[code], found.percent[code] = parse(cell, self.mark)
            except ValueError as error:
                found.reasons[code] = str(error)
        too_large = np.abs(found.values) > LARGEST
        found.reasons[too_large] = f"is larger than {LARGEST:g}, which is the most"
        found.values[too_large] = np.nan
        return found

    @cached_property
    def as_written(self) -> Objects:
        return np.array(self.distinct, dtype=object)

    @cached_property
    def texts(self) -> Objects:
        return np.array(list(map(shown, self.distinct)), dtype=object)

    @cached_property
    def typed(self) -> Objects:
        """Each cell as a number where it is a plain one, and else as it stands."""
        plain = ~np.isnan(self.numbers.values) & ~self.numbers.has_unit
        typed = self.as_written.copy()
        typed[plain] = self.numbers.values[plain]
        return typed


def factored_values(values: Floats) -> tuple[Cells, Indices]:
    """Figures as cells. NaN is a blank."""
    known = ~np.isnan(values)
    distinct, places = np.unique(np.round(values[known], 9), return_inverse=True)
    codes = np.full(values.shape, BLANK, dtype=np.int32)
    codes[known] = places + 1
    return Cells(["", *(distinct + 0.0).tolist()]), codes


def _taken(codes: Indices, rows: Indices) -> Indices:
    """Those rows' codes. Row -1 is a blank one."""
    taken = codes[rows]
    taken[rows < 0] = BLANK
    return taken


@dataclass(frozen=True)
class Column:
    """`place` orders it among the user's columns. `untyped` marks one from a file whose numbers are text."""

    title: Cell
    cells: Cells
    codes: Indices
    meaning: Meaning | None = None
    place: float = 0
    untyped: bool = False

    @property
    def name(self) -> str:
        return shown(self.title)

    @property
    def values(self) -> Floats:
        return self.cells.numbers.values[self.codes]

    @property
    def texts(self) -> Objects:
        return self.cells.texts[self.codes]

    @property
    def filled(self) -> Mask:
        return np.array([not is_blank(cell) for cell in self.cells.distinct])[self.codes]

    def take(self, rows: Indices) -> "Column":
        return replace(self, codes=_taken(self.codes, rows))

    def with_cells(self, rows: Indices, cells: Iterable[Cell]) -> "Column":
        """With those cells in those rows."""
        distinct = Factored({cell: code for code, cell in enumerate(self.cells.distinct)})
        codes = self.codes.copy()
        codes[rows] = distinct.codes(cells, rows.size)
        return replace(self, cells=Cells(distinct, self.cells.mark), codes=codes)

    def _self_contained(self, role: Role) -> list[Cell]:
        """Its distinct cells, needing neither the header's unit nor the table's decimal mark."""
        cells = list(self.cells.distinct)
        if role not in NUMBER_ROLES:
            return cells
        numbers = self.cells.numbers
        heading = self.meaning.unit if self.meaning and role in TIME_ROLES else None
        for code in np.flatnonzero(~np.isnan(numbers.values) & ~numbers.percent).tolist():
            unit = numbers.units[code] or heading
            cells[code] = f"{numbers.values[code]:.15g} {unit}s" if unit else float(numbers.values[code])
        for code in np.flatnonzero(numbers.bad).tolist():
            cells[code] = Unreadable(str(cells[code]), numbers.reasons[code])
        return cells

    def or_else(self, other: "Column", role: Role) -> "Column":
        """With the other's cells where it is blank."""
        distinct = fresh_codes()
        own, others = (
            distinct.codes(each._self_contained(role), len(each.cells.distinct))[each.codes] for each in (self, other)
        )
        title = self.name if self.name == other.name else f"{self.name}, or {other.name}"
        return Column(title, Cells(distinct), np.where(self.filled, own, others), Meaning(role, Trust.TOLD), self.place)

    def scaled(self, factors: Floats) -> "Column":
        """With each number multiplied by its row's factor."""
        rows = np.flatnonzero((factors != 1) & ~np.isnan(self.values))
        return self.with_cells(rows, (self.values[rows] * factors[rows]).tolist()) if rows.size else self

    def converted(self, role: Role, factors: Floats) -> "Column":
        """In another unit of measure. `factors` are how many of that unit one of each row's own is."""
        return (
            self.scaled(factors) if role in COUNT_ROLES else self.scaled(1 / factors) if role in PRICE_ROLES else self
        )


@dataclass(frozen=True)
class Block:
    """A column for each of some periods. `periods` are counted from the history's first, and may lie past its last."""

    titles: list[Cell]
    cells: Cells
    codes: Indices
    periods: Indices
    places: list[float]

    def take(self, rows: Indices) -> "Block":
        return replace(self, codes=_taken(self.codes, rows))

    def only(self, columns: Mask) -> "Block":
        kept = np.flatnonzero(columns).tolist()
        titles = [self.titles[column] for column in kept]
        return Block(titles, self.cells, self.codes[:, kept], self.periods[kept], [self.places[at] for at in kept])


@dataclass(frozen=True)
class DatedBlock:
    """Figures for stretches of the calendar, which need not be the list's periods.

    Each of the block's periods runs from its date in `starts` to before that in `ends`. `factors` bring each row's
    figures to its demand's unit of measure.
    """

    block: Block
    starts: Indices
    ends: Indices
    factors: Floats

    def take(self, rows: Indices) -> "DatedBlock":
        return replace(self, block=self.block.take(rows), factors=self.factors[rows])


@dataclass(frozen=True)
class EmptySpells:
    """For each time that a ledger's balance ran out: the row of the table, that time, and that of the next goods in."""

    rows: Indices
    starts: Indices
    ends: Indices


@dataclass(frozen=True)
class Lines:
    """Demand that has not been added up by period yet: for each line its row of the table, its time and its quantity.

    The time is a day, unless there is a `timeline`, whose period it then is and whose `titles` name them.
    """

    rows: Indices
    times: Indices
    quantities: Floats
    timeline: Timeline | None = None
    titles: tuple[str, ...] = ()
    empty_spells: EmptySpells | None = None


@dataclass(frozen=True)
class OrderLines(ByRow):
    """Orders: for each line its row of the table, the quantity still to come, and the day on which it is due, or NaN.

    `ordered` is the quantity before any was received. `references` has any of our own order numbers on the line.
    """

    rows: Indices
    quantities: Floats
    due: Floats
    ordered: Floats
    numbers: Objects
    suppliers: Objects
    references: Objects


@dataclass(frozen=True)
class Unlisted:
    """What a table may well leave out, by the keys of its codes: the sales of `warehouses` and of `components`, and the
    stock of `kits`.
    """

    warehouses: frozenset[str] = frozenset()
    components: frozenset[str] = frozenset()
    kits: frozenset[str] = frozenset()


@dataclass
class Table:
    """`numbers` are the rows' numbers in their file. `end` is the day after the history's last period, and `as_of`
    the day after the last line of a transaction list. `others` are the user's columns that are only passed on.
    `date_title` heads its dates, if they run down; `has_period_headers` says that its history's titles are those of the
    user's own columns. `unsold` are the rows that no line of a transaction list names; `absent` says of a row that
    another kind of list gives no demand for it. `closures` has the first and last day of each of its supplier's.
    `ended_empty` marks the periods in which a ledger's balance ran out. `for_all_places` are the roles that
    came from a table with no locations.
    """

    numbers: Indices
    columns: dict[Role, Column] = field(default_factory=dict)
    others: list[Column] = field(default_factory=list)
    blocks: dict[Series, Block] = field(default_factory=dict)
    dated_forecasts: DatedBlock | None = None
    lines: Lines | None = None
    unsold: Indices = field(default_factory=lambda: np.zeros(0, dtype=int))
    open_orders: OrderLines | None = None
    absent: dict[int, str] = field(default_factory=dict)
    closures: dict[int, list[tuple[Cell, Cell]]] = field(default_factory=dict)
    ended_empty: Mask | None = None
    stock_lots: StockLots | None = None
    network: Network | None = None
    unlisted: Unlisted = Unlisted()
    for_all_places: set[Role] = field(default_factory=set)
    period: Unit | None = None
    end: int | None = None
    as_of: int | None = None
    date_title: str = ""
    has_period_headers: bool = False
    faults: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    accounts: list[Account] = field(default_factory=list)

    @property
    def count(self) -> int:
        return self.numbers.size

    def meaning(self, role: Role) -> Meaning | None:
        return self.columns[role].meaning if role in self.columns else None

    def add_blank_rows(self, numbers: Indices) -> None:
        rows = np.append(np.arange(self.count), np.full(numbers.size, -1))
        self.numbers = np.append(self.numbers, numbers)
        self.columns = {role: column.take(rows) for role, column in self.columns.items()}
        self.others = [column.take(rows) for column in self.others]
        self.blocks = {series: block.take(rows) for series, block in self.blocks.items()}
        self.dated_forecasts = self.dated_forecasts and self.dated_forecasts.take(rows)
        self.network = self.network and self.network.longer_by(numbers.size)

    def named_among(self, role: Role, keys: frozenset[str], exact: bool = False) -> Mask:
        """The rows whose code in that column has one of those keys."""
        if role not in self.columns or not keys:
            return np.zeros(self.count, dtype=bool)
        column = self.columns[role]
        return np.array([code_key(cell, exact) in keys for cell in column.cells.distinct])[column.codes]

    def note(self, rows: Iterable[int], text: str) -> None:
        for row in rows:
            self.notes[row] = f"{self.notes[row]}; {text}" if row in self.notes else text

    def recast(self, given: Role, wanted: Role) -> None:
        """Read one role's column as another's, where that has none of its own."""
        if given not in self.columns or wanted in self.columns:
            return
        self.columns[wanted] = self.columns.pop(given)
        self.accounts = [
            replace(account, meaning=account.meaning.replace(given, wanted, 1), role=wanted, taken=wanted)
            if account.role is given
            else account
            for account in self.accounts
        ]

    def leave_out(self, role: Role, why: str, for_now: bool = False) -> None:
        """The column is passed on, and not used. One that is left out only `for_now` keeps its role in the set-up."""
        self.others.append(replace(self.columns.pop(role), meaning=None))
        self.accounts = [
            replace(account.left_out(why), taken=role if for_now else None) if account.role is role else account
            for account in self.accounts
        ]
