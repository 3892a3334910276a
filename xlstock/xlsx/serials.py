"""Dates as the numbers that a workbook stores. openpyxl is slow to load, so it waits until a date is met."""

import datetime as dt
from typing import Any

# The day before serial number 1, for dates after February 1900.
EPOCH = dt.date(1899, 12, 30).toordinal()
# A workbook may count from 1904 instead, and then has numbers that are smaller by this.
DAYS_TO_1904 = 1462


def as_stored(cell: Any) -> Any:
    """A date as its number, and any other cell as it is."""
    if not isinstance(cell, dt.date):
        return cell
    if type(cell) is dt.date and cell.year > 1900:
        return float(cell.toordinal() - EPOCH)
    from openpyxl.utils.datetime import to_excel

    return to_excel(cell)


def date_of(serial: float) -> dt.datetime:
    from openpyxl.utils.datetime import from_excel

    return from_excel(serial)
