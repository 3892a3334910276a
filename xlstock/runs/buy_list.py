"""The lines of Buy as they stand on the sheet, for another system."""

import math

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import is_blank, shown
from xlstock.lists.own_sheets import BUY, name_of
from xlstock.memory.cells import amount_in, as_date, day_in, stored
from xlstock.memory.ledger import ASSEMBLY
from xlstock.memory.placing import check_is_not_old
from xlstock.memory.worked_table import RECORD, THEIRS, WorkedTable
from xlstock.reports.report import Column, Listing

# What is worked out afresh, since a sheet may not have been calculated; and the cells that each is the product of.
PRODUCTS = {"order": ("order",), "order_value": ("order", "unit_cost"), "our_value": ("order", "unit_cost", "rate")}
DATES = "arrives", "runs_out", "order_on"


def _cell(buy: WorkedTable, row: int, name: str) -> object:
    if name in PRODUCTS:
        factors = [amount_in(buy.cell(row, factor)) for factor in PRODUCTS[name]]
        return "" if None in factors else stored(round(math.prod(each or 0.0 for each in factors), 6))
    cell = buy.cell(row, name)
    if name in DATES and (day := day_in(cell)):
        return as_date(day)
    return stored(cell) if isinstance(cell, float) else cell


def buy_list_as_it_stands(buy: WorkedTable | None) -> Listing:
    """Those in view that buy something."""
    if buy is None:
        raise XlstockError("press Order now first")
    check_is_not_old(buy)
    lines = [line for line in buy.lines if line.row not in buy.look.hidden_rows]
    lines = [line for line in lines if line.written.get("origin", {}).get("kind") != ASSEMBLY]
    for line in lines:
        if not is_blank(typed := buy.cell(line.row, "order")) and amount_in(typed) is None:
            raise XlstockError(f'the order of {line.key.article} is "{shown(typed)}"; it must be a number of 0 or more')
    rows = [line.row for line in lines if amount_in(buy.cell(line.row, "order"))]
    names = [name for name in buy.places if name != RECORD]
    return Listing(
        BUY, [Column(name_of(name.removeprefix(THEIRS)), [_cell(buy, row, name) for row in rows]) for name in names]
    )
