"""Telling the sheets that xlstock wrote from the user's own."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from xlstock.files import parsing
from xlstock.lists.cells.text import Cell, folded, shown
from xlstock.lists.sources.grid import Page, Rows
from xlstock.lists.sources.opening import Source

BUY = "Buy"
TRANSFERS = "Transfers"
CAN_MAKE = "Can make"
EXPIRING = "Expiring"
ATTENTION = "Attention"
SINCE = "Since last week"
PLACED = "Placed"
PURCHASE_ORDERS = "Purchase orders"
ARTICLES = "Articles"
MEMORY = "Memory"
BACKTEST = "Backtest"
WHY = "Why"
SET_UP = "Set-up"
START_HERE = "Start here"
# A hidden sheet that holds the choices of our dropdowns in Excel.
CHOICES = "xlstock choices"
# The sheet that held the settings before there was a set-up.
SETTINGS = "xlstock settings"
# Those that the next run reads back.
REMEMBERING = BUY, TRANSFERS, ATTENTION, PLACED, ARTICLES, MEMORY
REPORTS = *REMEMBERING, CAN_MAKE, EXPIRING, SINCE, PURCHASE_ORDERS, BACKTEST, "Ahead", "Summary", WHY, SET_UP, SETTINGS
# Our sheets have a cell that starts with one of these in their top rows, or else have these columns.
SIGNATURE = "Written by xlstock."
AS_WRITTEN = "As written by xlstock"
TOP_ROWS = 12
ORDER_COLUMNS = frozenset({"article", "order_value", "runs_out", "excess_value", "expected_service"})
PLAN_COLUMNS = frozenset({"safety_stock", "expected_fill_rate", "stock_value"})
# A sheet that the planner has changed is kept under a name that ends so.
KEPT = "(kept"
# One workbook's sheets, by their names in REMEMBERING.
OwnPages = dict[str, Page]


@dataclass
class OwnSheets:
    """The rows of our Set-up sheet and of an old settings sheet, if there are any; and each workbook's memory.

    `set_ups` has every workbook's Set-up sheet, of which `set_up` is the last.
    """

    set_up: Rows | None = None
    set_ups: dict[str, Rows] = field(default_factory=dict)
    settings: Rows | None = None
    books: dict[str, OwnPages] = field(default_factory=dict)


def name_of(heading: Cell) -> str:
    """A column's name in a CSV, from its heading on a sheet: lead_time for "Lead time (days)"."""
    return "_".join(re.sub(r"\(.*\)|\.", "", shown(heading)).lower().split())


def is_ours(name: str, rows: Rows) -> bool:
    """The TOP_ROWS are enough to tell."""
    cells = (cell for row in rows[:TOP_ROWS] for cell in row[:200] if isinstance(cell, str))
    header = set(map(name_of, rows[0][:200])) if rows else set()
    return (
        any(cell.startswith((SIGNATURE, AS_WRITTEN)) for cell in cells)
        or name.startswith(f"{SETTINGS} {KEPT}")
        or header >= ORDER_COLUMNS
        or (name.startswith("Plan") and set(map(shown, rows[0] if rows else [])) >= PLAN_COLUMNS)
    )


def sheet_name(name: str, sheets: Sequence[str], wrote: Callable[[str], bool]) -> str:
    """The name under which our sheet stands, or is to. A sheet of the user's may already have the plain one."""
    existing = {sheet.casefold(): sheet for sheet in sheets}
    names = [name, *(f"{name} (xlstock{f' {number}' * (number > 1)})" for number in range(1, len(existing) + 2))]
    ours = (existing[key] for key in map(str.casefold, names) if key in existing and wrote(existing[key]))
    return next(ours, None) or next(each for each in names if each.casefold() not in existing)


def set_apart(sources: Sequence[Source], asked: Sequence[str] = ()) -> tuple[list[Source], OwnSheets]:
    """The sources without our own sheets, except those `asked` for by name."""
    own = OwnSheets()
    theirs = []
    for number, source in enumerate(sources):
        book = source.name + f" ({number + 1})" * (source.name in own.books.keys() | own.set_ups.keys())
        pages = []
        remembering: OwnPages = {}
        # The button's Plan sheet stands beside a Set-up sheet. A plan that the command wrote may be planned again.
        has_settings = any(folded(page.name) == SETTINGS or page.name.startswith(SET_UP) for page in source.pages)
        names = (*REPORTS, START_HERE, CHOICES, *["Plan"] * has_settings)
        for page in source.pages:
            page = replace(page, read=cache(page.read))
            named_as_ours = not page.name or page.name.startswith(names)
            if folded(page.name) == SETTINGS:
                with parsing():
                    own.settings = page.read().rows
                continue
            with parsing():
                rows = page.read().rows if named_as_ours and page.name not in asked else []
            if not is_ours(page.name, rows):
                pages.append(page)
            elif page.name.startswith(SET_UP) and not _is_a_copy(page.name):
                own.set_up = own.set_ups[book] = rows
            elif (name := re.sub(r" \(xlstock( \d+)?\)$", "", page.name) or ARTICLES) in REMEMBERING:
                remembering.setdefault(name, page)
        if remembering:
            own.books[book] = remembering
        if pages:
            has_own_sheets = source.has_own_sheets or len(pages) < len(source.pages)
            theirs.append(replace(source, pages=pages, has_own_sheets=has_own_sheets))
    return theirs, own


def _is_a_copy(name: str) -> bool:
    return KEPT in name or name.endswith(("(2)", "_2"))
