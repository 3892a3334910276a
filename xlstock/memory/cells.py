"""The figures and dates in our own sheets' cells, as a buyer may have typed over them."""

import datetime as dt
import math

from xlstock.errors import XlstockError
from xlstock.lists.cells.marks import days_in
from xlstock.lists.cells.numbers import parse
from xlstock.lists.cells.text import Cell, shown
from xlstock.lists.tables.table import LARGEST
from xlstock.xlsx.layout import Formula
from xlstock.xlsx.serials import as_stored


def value_of(cell: Cell) -> Cell:
    return cell.value if isinstance(cell, Formula) else cell


def amount_in(cell: Cell) -> float | None:
    """A plain number of 0 or more; None for anything else."""
    try:
        number = parse(cell, None)
    except ValueError:
        return None
    return number.value if not (number.unit or number.percent) and 0 <= number.value <= LARGEST else None


def day_in(cell: Cell) -> int | None:
    """None for what is no date, and for one whose day and month could be swapped."""
    if isinstance(cell, dt.date):
        return cell.toordinal()
    try:
        day = days_in([cell], None)[0]
    except XlstockError:
        return None
    return None if math.isnan(day) else int(day)


def as_date(day: float) -> dt.date:
    return dt.date.fromordinal(int(day))


def stored(cell: Cell) -> float | str:
    """As JSON can hold it."""
    cell = as_stored(value_of(cell))
    if isinstance(cell, int | float):
        return "" if math.isnan(cell) else int(cell) if cell % 1 == 0 else cell
    return shown(cell)


def are_alike(first: Cell, second: Cell) -> bool:
    """But for what a spreadsheet does to a cell in saving it."""
    if first == second:
        return True
    first = stored(first)
    second = stored(second)
    if isinstance(first, str) or isinstance(second, str):
        return shown(first).split() == shown(second).split()
    return math.isclose(first, second, rel_tol=1e-12, abs_tol=1e-9)
