"""The orders that have been placed, as the Placed sheet keeps them."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

from xlstock.errors import XlstockError
from xlstock.findings import counted
from xlstock.lists.cells.codes import OUR_NUMBER
from xlstock.lists.cells.text import Cell, folded, is_blank, shown
from xlstock.memory.cells import amount_in, are_alike, as_date, day_in
from xlstock.memory.keys import Key
from xlstock.memory.worked_table import YOUR_NOTE, Line, WorkedTable

# So that the sheet stays small, a line with no note goes this many days after it was closed, or fell overdue.
CLOSED_DAYS = 21
OVERDUE_DAYS = 90
# The stock shows a delivery if it has gained this share of it; some is always lost or miscounted.
SHARE_RECEIVED = 0.9
# The columns that the buyer sees, beside the article's.
SHOWN = "order_no", "ordered_on", "supplier", "name", "quantity", "due", "status", "unit_cost", "currency", "shown_as"
# An open order as it was last seen: its number, its quantity, and its due day or None.
Seen = tuple[str, float, int | None]
TRANSFER = "transfer"
ASSEMBLY = "assembly"
Terms = tuple[float, float | None, int]


class Status(StrEnum):
    PLACED = "placed"
    SHOWN = "in open orders"
    OVERDUE = "overdue"
    RECEIVED = "received"
    CANCELLED = "cancelled"


_TYPED_STATUSES = {"cancel": Status.CANCELLED, "receiv": Status.RECEIVED, "arrive": Status.RECEIVED}
_TYPED_STATUSES |= {"delive": Status.RECEIVED, "in ope": Status.SHOWN, "overdu": Status.OVERDUE}
_TYPED_STATUSES |= {"placed": Status.PLACED, "": Status.PLACED}


@dataclass
class Origin:
    """What a line of Buy knew, and a placed line goes on knowing. Days are as date.toordinal counts them.

    `stamp` is that of the run on `day`. `on_hand`, `on_order` and `others` are the article's stock, its total on order
    and its open orders from elsewhere at the time. `size` is the units in the supplier's `unit`. `kind` is
    TRANSFER or ASSEMBLY, or blank for a purchase. `available` is what a transfer's warehouse had to send.
    """

    stamp: str = ""
    day: int | None = None
    on_hand: float | str = ""
    on_order: float = 0.0
    others: list[Seen] = field(default_factory=list)
    code: str = ""
    unit: str = ""
    size: float = 1.0
    own_unit: str = ""
    address: str = ""
    kind: str = ""
    available: float = 0.0


@dataclass
class Trail:
    """What has become of a placed line.

    `sent` is the quantity, the cost and the due day on its purchase order, which was last made for the run of `issued`;
    `was` has those before an amendment. `seen` is how the open orders last showed it, in lots of `scale`, when its
    quantity here was `agreed`. `credited` is what the stock has shown of it, unless the buyer has `denied` that on
    some day. `undo` has what the latest run found of its state and what it left, so that a second run on that day can
    start afresh. `planned_on` is what was to come, and when, as that run had it.
    """

    sent: Terms | None = None
    was: Terms | None = None
    issued: int | None = None
    seen: Seen | None = None
    scale: float = 1.0
    agreed: float | None = None
    credited: float = 0.0
    denied: int | None = None
    closed: int | None = None
    undo: tuple[int, list[Any], list[Any]] | None = None
    planned_on: tuple[float, int] | None = None


def record_of(part: Origin | Trail) -> dict[str, Any]:
    """Without what is at its default."""
    usual = vars(type(part)())
    return {name: value for name, value in vars(part).items() if value != usual[name]}


def fields_in(record: object, kind: type) -> dict[str, Any]:
    known = {each.name for each in fields(kind)}
    return {name: value for name, value in record.items() if name in known} if isinstance(record, dict) else {}


@dataclass
class PlacedLine:
    """`cells` are as the sheet has them, those of the buyer's own columns too."""

    key: Key
    cells: dict[str, Cell]
    origin: Origin = field(default_factory=Origin)
    trail: Trail = field(default_factory=Trail)

    def text(self, name: str) -> str:
        return shown(self.cells.get(name, ""))

    @property
    def number(self) -> str:
        return self.text("order_no")

    @property
    def is_transfer(self) -> bool:
        return self.origin.kind == TRANSFER

    @property
    def quantity(self) -> float:
        return amount_in(self.cells.get("quantity", "")) or 0.0

    @property
    def unit_cost(self) -> float | None:
        return amount_in(self.cells.get("unit_cost", ""))

    @property
    def due(self) -> int:
        return day_in(self.cells.get("due", "")) or 0

    @property
    def status(self) -> Status:
        """A quantity of 0 cancels it too."""
        if amount_in(self.cells.get("quantity", "")) == 0:
            return Status.CANCELLED
        return _TYPED_STATUSES.get(folded(self.text("status"))[:6], Status.PLACED)

    @property
    def is_closed(self) -> bool:
        return self.status in (Status.RECEIVED, Status.CANCELLED)

    @property
    def fault(self) -> str:
        """Why it cannot be counted, if it should be."""
        where = f"on Placed, order {self.number} has".replace("order  has", "a line has")
        if folded(self.text("status"))[:6] not in _TYPED_STATUSES:
            return f'{where} the status "{self.text("status")}"; choose one from the list'
        if not (self.is_closed or self.quantity):
            return f'{where} the quantity "{self.text("quantity")}"; it must be a number'
        if not (self.is_closed or self.due):
            return f'{where} "{self.text("due")}" as its due date; type one such as 2026-01-31'
        return ""

    @property
    def outstanding(self) -> float:
        """Less any part that the stock has shown."""
        return (
            self.quantity - self.trail.credited
            if self.trail.credited < SHARE_RECEIVED * self.quantity
            else self.quantity
        )

    @property
    def terms(self) -> Terms:
        """As a purchase order is to have them."""
        return 0.0 if self.status is Status.CANCELLED else self.quantity, self.unit_cost, self.due

    @property
    def is_amended(self) -> bool:
        """Whether it has been changed since its purchase order was made."""
        sent = self.trail.sent
        return sent is not None and self.status is not Status.RECEIVED and not all(map(are_alike, self.terms, sent))

    @property
    def to_come(self) -> tuple[float, int]:
        return (0.0, 0) if self.is_closed else (self.quantity, self.due)

    @property
    def outdates_buy(self) -> bool:
        """Whether it has been changed since the last run, which worked out its article's order without that."""
        return self.trail.planned_on is not None and not all(map(are_alike, self.to_come, self.trail.planned_on))

    @property
    def quantities(self) -> set[float]:
        """That which it has, and those that have been sent."""
        return {self.quantity, *(terms[0] for terms in (self.trail.sent, self.trail.was) if terms)}

    def take_due(self, day: int) -> None:
        """A date that the supplier has given is no amendment of ours."""
        if self.trail.sent and self.trail.sent[2] == self.due:
            self.trail.sent = *self.trail.sent[:2], day
        self.cells["due"] = as_date(day)

    def state(self) -> list[Any]:
        """All that a run may change. The first three are cells that the buyer may change too."""
        trail = self.trail
        return [
            str(self.status),
            self.due,
            self.text("shown_as"),
            trail.seen,
            trail.scale,
            trail.agreed,
            trail.credited,
        ]

    def undo_today(self, today: int) -> None:
        """So that a run on a wrong export leaves no trace once it is put right. What has been typed since stays."""
        if self.trail.undo and self.trail.undo[0] == today:
            _, before, after = self.trail.undo
            if self.state()[:3] == after:
                self.cells |= {"status": before[0], "shown_as": before[2]}
                self.take_due(before[1])
                self.trail.closed = self.trail.closed if self.is_closed else None
                self.trail.seen, self.trail.scale, self.trail.agreed, self.trail.credited = before[3:]
            elif self.is_closed or not self.trail.closed:
                # Today's gain in stock is about to be shared out again.
                self.trail.credited = before[-1]

    def is_old(self, today: int, theirs: list[str]) -> bool:
        if self.fault or not all(is_blank(self.cells.get(name, "")) for name in theirs):
            return False
        if self.status is Status.OVERDUE:
            return today - self.due > OVERDUE_DAYS
        return self.is_closed and today - (self.trail.closed or today) > CLOSED_DAYS


def order_number(count: int) -> str:
    return f"XS-{count:05}"


@dataclass
class Ledger:
    """`count` is the number of purchase orders so far, and `theirs` the buyer's own columns.

    `deleted` counts the lines that the buyer has deleted since the sheet was drawn.
    """

    lines: list[PlacedLine] = field(default_factory=list)
    count: int = 0
    theirs: list[str] = field(default_factory=list)
    deleted: int = 0

    @property
    def warning(self) -> str:
        return (
            f"{counted(self.deleted, 'line')} still to come had been deleted from Placed, and may be ordered again. No "
            "supplier is told of that; to cancel a line, set its status."
        ) * bool(self.deleted)

    def stamp(self, day: int) -> str:
        """What tells a run's Buy from that of any run with other orders placed before it."""
        return f"{day}/{self.count}"

    def next_number(self) -> str:
        self.count += 1
        return order_number(self.count)

    def by_source(self) -> dict[tuple[str, Key], PlacedLine]:
        """By the stamp and the article of the line of Buy that each came from."""
        return {(line.origin.stamp, line.key): line for line in self.lines if line.origin.stamp}


def count_in(table: WorkedTable | None) -> int:
    """The purchase orders that had been made when it was drawn."""
    return int(table.record.get("stamp", "0").rpartition("/")[2]) if table else 0


def _placed_line(table: WorkedTable, line: Line) -> PlacedLine:
    cells = {name: table.cell(line.row, name) for name in SHOWN}
    cells |= {name: table.typed(line.row, name) for name in table.theirs}
    if line.row in table.comments:
        cells[YOUR_NOTE] = "; ".join(filter(None, [shown(table.cell(line.row, YOUR_NOTE)), table.comments[line.row]]))
    origin = Origin(**fields_in(line.written.get("origin"), Origin))
    return PlacedLine(line.key, cells, origin, Trail(**fields_in(line.written.get("trail"), Trail)))


def ledger_on(placed: WorkedTable | None, *others: WorkedTable | None) -> Ledger:
    """The `others` know how far the numbers had got, should Placed be gone."""
    count = max(map(count_in, (placed, *others)))
    if placed is None:
        return Ledger(count=count)
    if lost := [name for name in ("article", "order_no", "quantity", "due", "status") if name not in placed.places]:
        raise XlstockError(
            f'the sheet "{placed.sheet}" has lost a column ({lost[0].replace("_", " ")}) or its hidden one; undo that, '
            "or go back to the last saved workbook"
        )
    lines = [_placed_line(placed, line) for line in placed.lines]
    numbers = (int(found[1]) for line in lines if (found := OUR_NUMBER.fullmatch(line.number)))
    deleted = placed.record.get("open", 0) - sum(bool(line.written.get("was_open")) for line in placed.lines)
    return Ledger(lines, max([count, *numbers]), placed.theirs, max(deleted, 0))
