"""The Placed sheet: every line that has been ordered and is not long closed."""

import datetime as dt

import numpy as np

from xlstock.findings import counted
from xlstock.lists.own_sheets import PLACED
from xlstock.memory.arrangement import Arrangement
from xlstock.memory.cells import day_in
from xlstock.memory.ledger import CLOSED_DAYS, Ledger, PlacedLine, Status, record_of
from xlstock.memory.worked_table import THEIRS
from xlstock.reports.ordering.buy import product
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column
from xlstock.reports.worked import FIRST_LINE, Draft, add_strays, arranged, paint_lines, worked_layout
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import AMOUNT, DATE

REMARK = (
    "Type a new quantity or due date, or choose cancelled or received. Then press Order now, and Place orders. "
    f"A closed line with no note goes after {CLOSED_DAYS} days."
)


def _date(line: PlacedLine, name: str) -> object:
    """What cannot be read stays as it was typed."""
    cell = line.cells.get(name, "")
    return dt.date.fromordinal(day) if (day := day_in(cell)) else line.text(name)


def _figure(line: PlacedLine, name: str) -> object:
    cell = line.cells.get(name, "")
    return cell if isinstance(cell, int | float) else line.text(name)


def _columns(lines: list[PlacedLine]) -> list[Column]:
    def texts(name: str, width: int, heading: str = "", is_input: bool = False) -> Column:
        return Column(name, [line.text(name) for line in lines], is_input=is_input, heading=heading, width=width)

    def if_any(column: Column) -> list[Column]:
        return [column] if any(column.values) else []

    quantities = np.array([line.quantity for line in lines])
    costs = np.array([np.nan if line.unit_cost is None else line.unit_cost for line in lines])
    return [
        texts("order_no", 11, "Order no."),
        Column("ordered_on", [_date(line, "ordered_on") for line in lines], DATE, width=11),
        texts("supplier", 22),
        Column("article", [line.key.article for line in lines], width=12),
        *if_any(texts("name", 25)),
        *if_any(Column("location", [line.key.location for line in lines], width=14)),
        Column("quantity", [_figure(line, "quantity") for line in lines], quantity_format(quantities), True, width=10),
        Column("due", [_date(line, "due") for line in lines], DATE, is_input=True, width=11),
        texts("status", 15, is_input=True),
        Column("unit_cost", [_figure(line, "unit_cost") for line in lines], AMOUNT, width=9),
        Column("value", quantities * costs, AMOUNT, width=11),
        *if_any(texts("currency", 11)),
        texts("shown_as", 13, is_input=True),
    ]


def placed_layout(ledger: Ledger, day: int, arrangement: Arrangement) -> Layout:
    """The open lines first, the latest order at the top."""
    lines = sorted(ledger.lines, key=lambda line: (line.number, line.key))
    lines.sort(key=lambda line: (line.is_closed, -(day_in(line.cells.get("ordered_on", "")) or 0)))
    to_come = [line for line in lines if not line.is_closed]
    draft = Draft(
        name=PLACED,
        columns=_columns(lines),
        keys=[line.key for line in lines],
        theirs=[{name: cell for name, cell in line.cells.items() if name.startswith(THEIRS)} for line in lines],
        record={"stamp": ledger.stamp(day), "open": len(to_come)},
        formulas={"value": product("quantity", "unit_cost")},
        watched=(),
        more={
            "was_open": [int(not line.is_closed) for line in lines],
            "origin": [record_of(line.origin) for line in lines],
            "trail": [record_of(line.trail) for line in lines],
        },
    )
    table = arranged(draft, arrangement, FIRST_LINE)
    overdue = [line.status is Status.OVERDUE for line in lines]
    sentence = (
        f"{counted(len(to_come), 'line')} still to come, on {counted(len({each.number for each in to_come}), 'order')}."
    )
    layout = worked_layout(table, "Placed orders", sentence + f" Overdue: {sum(overdue):,}." * any(overdue), REMARK)
    paint_lines(layout, table, overdue, "status", look.ALARM)
    if lines:
        choices = [
            str(status) for status in (Status.PLACED, Status.RECEIVED, Status.CANCELLED, Status.SHOWN, Status.OVERDUE)
        ]
        layout.choices.append((Area(FIRST_LINE, table.listing.place("status"), len(lines)), choices))
    add_strays(layout, table)
    return layout
