"""Dates on their way from and to a spreadsheet program, which has them as numbers with a format."""

import datetime as dt
from dataclasses import replace
from typing import Any

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel

from xlstock.hosts.host import Host
from xlstock.lists.sources.grid import Rows
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout

# The serial numbers of the years 1970 to 2100, and the rows in which a header may hold some.
SERIALS = 25_569, 73_415
HEADER_ROWS = 20
SAMPLED = 200


def _may_be_date(cell: Any) -> bool:
    return isinstance(cell, float) and SERIALS[0] <= cell <= SERIALS[1]


def _date(serial: float) -> dt.date:
    return from_excel(serial).date() if serial % 1 == 0 else from_excel(serial)


def with_dates(host: Host, sheet: str, rows: Rows) -> Rows:
    """Asking for every cell's format would be slow, so the first and the last number that may be a date speak for a
    column, and for each of the top rows.

    A date that is left as its number is still understood where one is expected, unless the workbook counts from
    another day. There, each cell is asked if they are few or if those two differ.
    """
    behind = host.days_behind()

    def is_date(place: tuple[int, int]) -> bool:
        return bool(is_date_format(host.format_of(sheet, Area(*place))))

    def convert(places: list[tuple[int, int]]) -> None:
        serials = [(row, column) for row, column in places if _may_be_date(rows[row][column])]
        ends = set(map(is_date, {serials[0], serials[-1]})) if serials else set()
        if behind and (len(serials) <= SAMPLED or len(ends) > 1):
            serials = list(filter(is_date, serials))
        elif ends != {True}:
            return
        for row, column in serials:
            rows[row][column] = _date(rows[row][column] + behind)

    for row in range(min(len(rows), HEADER_ROWS)):
        if sum(map(_may_be_date, rows[row])) > len(rows[row]) / 2:
            convert([(row, column) for column in range(len(rows[row]))])
    for column, cells in enumerate(zip(*rows)):
        if any(map(_may_be_date, cells if behind else cells[:: len(cells) // SAMPLED + 1])):
            convert([(row, column) for row in range(len(rows))])
    return rows


def in_its_date_system(host: Host, layout: Layout) -> Layout:
    """With the numbers that are shown as dates made the workbook's own."""
    if not (behind := host.days_behind()):
        return layout
    dated: set[tuple[int, int]] = set()
    for area, style in layout.paints:
        if "num_format" in style:
            places = (place for row in area.places() for place in row)
            (dated.update if is_date_format(style["num_format"]) else dated.difference_update)(places)
    rows = list(map(list, layout.rows))
    for row, column in dated:
        cell = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
        if isinstance(cell, float) and _may_be_date(cell - behind):
            rows[row][column] = cell - behind
    return replace(layout, rows=rows)
