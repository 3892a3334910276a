"""Place orders, from a workbook's own sheets to those that are to be drawn. The button and the command share it."""

import datetime as dt
import re
from dataclasses import dataclass
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells.text import shown
from xlstock.lists.own_sheets import ATTENTION, BUY, PLACED, SET_UP, TRANSFERS, set_apart
from xlstock.lists.sources.opening import Source
from xlstock.memory.arrangement import arrangement_of
from xlstock.memory.cells import as_date
from xlstock.memory.entries import answered_on
from xlstock.memory.keys import Key
from xlstock.memory.ledger import Ledger, ledger_on
from xlstock.memory.placing import Placing, check_is_current, place
from xlstock.memory.worked_table import WorkedTable, worked_table
from xlstock.reports.files.writing import write_list
from xlstock.reports.ordering.placed import placed_layout
from xlstock.reports.ordering.purchase_orders import (
    Firm,
    PurchaseOrder,
    latest_orders,
    order_listing,
    purchase_orders_layout,
)
from xlstock.runs.set_up.reading_back import answers_on
from xlstock.runs.settings import Flags
from xlstock.xlsx.layout import Layout

MOST_REFUSALS = 5
LATE_DAYS = 7
DESK_SHEETS = BUY, TRANSFERS, ATTENTION, PLACED, SET_UP


@dataclass(frozen=True)
class Desk:
    """What placing needs of a workbook."""

    buy: WorkedTable | None
    transfers: WorkedTable | None
    placed: WorkedTable | None
    ledger: Ledger
    firm: Firm
    answered: set[Key]


def desk_of(source: Source, flags: Flags) -> Desk:
    """The flags win over the Set-up sheet."""
    own = set_apart([source])[1]
    pages = next(iter(own.books.values()), {})
    buy = worked_table(pages.get(BUY))
    placed = worked_table(pages.get(PLACED))
    given = answers_on(own).flags("order") | flags
    firm = Firm(*(given.get(flag, [""])[-1] for flag in ("firm", "address", "deliver-to", "currency")))
    answered = answered_on(worked_table(pages.get(ATTENTION)))
    return Desk(buy, worked_table(pages.get(TRANSFERS)), placed, ledger_on(placed, buy), firm, answered)


@dataclass(frozen=True)
class Placed:
    """`layouts` are to be drawn in their order, and then the `numbers` written in those cells of those sheets."""

    layouts: list[Layout]
    buy: str
    numbers: dict[str, dict[tuple[int, int], str]]
    message: str


def _numbers(buy: WorkedTable, placing: Placing) -> dict[tuple[int, int], str]:
    if "placed_as" not in buy.places:
        return {}
    return {
        (row, buy.places["placed_as"]): number
        for (sheet, row), number in placing.numbers.items()
        if sheet == buy.sheet and shown(buy.cell(row, "placed_as")) != number
    }


def _message(placing: Placing, desk: Desk) -> str:
    numbers = sorted({line.number for line in placing.new})
    said = []
    if numbers:
        lines = counted(len(placing.new), "line")
        said.append(f"Placed {lines} of {as_date(placing.day)}, on {counted(len(numbers), 'order')}: {named(numbers)}.")
    elif not placing.amended:
        said.append("Nothing more has been placed." if placing.numbers else "Nothing has been placed.")
    if numbers and (age := dt.date.today().toordinal() - placing.day) > LATE_DAYS:
        said.append(f"That was {age:,} days ago. If that is wrong, export newer sales, or set Today on Set-up.")
    if placing.amended:
        said.append(f"Amended, and to be sent again: {named(placing.amended)}.")
    if placing.hidden:
        said.append(f"Not placed, being hidden by the filter: {counted(placing.hidden, 'line')}.")
    said += [f"Not placed: {reason}." for reason in placing.refused[:MOST_REFUSALS]]
    if len(placing.refused) > MOST_REFUSALS:
        said.append(f"Nor are {len(placing.refused) - MOST_REFUSALS:,} more.")
    if transfers := sum(line.is_transfer for line in placing.new):
        said.append(f"Of the lines, transfers: {transfers:,}. Print {TRANSFERS} for a picking list for each location.")
    if any(not line.origin.kind for line in placing.new) and not desk.firm.name:
        said.append("The purchase orders do not name your firm. Type it on the Set-up sheet, and place again.")
    if any(not line.text("supplier") for line in placing.new):
        said.append("Some lines name no supplier. Type it on Placed, and place again.")
    if placing.doubts:
        said.append(f"Check: {named(placing.doubts, 3)}. If that is wrong, change it on Placed.")
    return "\n".join(filter(None, [*said, desk.ledger.warning]))


def place_orders(desk: Desk, supplier: str | None = None) -> Placed:
    """The ledger comes first, so that whatever fails after it, no line can be placed again."""
    buy = check_is_current(desk.buy)
    placing = place(buy, desk.transfers, desk.ledger, desk.answered, supplier)
    layouts = []
    if desk.ledger.lines:
        layouts.append(placed_layout(desk.ledger, placing.day, arrangement_of(desk.placed)))
    if orders := latest_orders(desk.ledger):
        layouts.append(purchase_orders_layout(orders, desk.firm))
    numbers = {table.sheet: own for table in filter(None, (buy, desk.transfers)) if (own := _numbers(table, placing))}
    return Placed(layouts, buy.sheet, numbers, _message(placing, desk))


def orders_to_send(desk: Desk) -> list[tuple[str, PurchaseOrder]]:
    """The latest, each under a name that a file can have."""
    orders = latest_orders(desk.ledger)
    if not orders:
        raise XlstockError("there is no purchase order; press Place orders first")
    if amended := [line.number for line in desk.ledger.lines if line.is_amended and not line.is_transfer]:
        raise XlstockError(f"you have changed {named(dict.fromkeys(amended))} on Placed; press Place orders first")
    return [(re.sub(r"[^\w-]+", " ", f"{order.number} {order.supplier}")[:60].strip(), order) for order in orders]


def save_purchase_orders(desk: Desk, folder: Path) -> list[Path]:
    """A CSV for each of the latest. No file is replaced."""
    orders = orders_to_send(desk)
    files.make_folder(folder)
    paths = []
    for name, order in orders:
        paths.append(files.free_name(folder / f"{name}.csv"))
        write_list(order_listing(order, desk.firm), paths[-1])
    return paths
