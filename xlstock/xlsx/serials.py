"""Dates as the numbers that a workbook stores. openpyxl is slow to load, so it waits until a date is met."""

import datetime as dt
from typing import Any


def as_stored(cell: Any) -> Any:
    """A date as its number, and any other cell as it is."""
    if not isinstance(cell, dt.date):
        return cell
    from openpyxl.utils.datetime import to_excel

    return to_excel(cell)


def date_of(serial: float) -> dt.datetime:
    from openpyxl.utils.datetime import from_excel

    return from_excel(serial)
