"""The workbook in front of the user: reading its sheets as a source, and replacing our own."""

import datetime as dt
import hashlib
import re
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import PurePath
from typing import Any

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel

from xlstock.hosts.host import Host
from xlstock.lists.own_sheets import KEPT, OVERRIDES, SET_UP, is_ours
from xlstock.lists.sources.grid import Grid, Page, Rows, check_size, sheet_grid
from xlstock.lists.sources.opening import Source
from xlstock.runs.set_up.reading_back import UNIT, VALUE
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout

# A sheet that we drew has a name that starts so, and ends with the fingerprint of its cells.
MARK = "xlstock_drawn_"
# The serial numbers of the years 1970 to 2100, and the rows in which a header may hold some.
SERIALS = 25_569, 73_415
HEADER_ROWS = 20


def _may_be_date(cell: Any) -> bool:
    return isinstance(cell, float) and SERIALS[0] <= cell <= SERIALS[1]


def _date(serial: float) -> dt.date:
    return from_excel(serial).date() if serial % 1 == 0 else from_excel(serial)


def _with_dates(host: Host, sheet: str, rows: Rows) -> Rows:
    """A host gives a date as its serial number. Asking for every cell's format would be slow, so the first and the
    last such number speak for a column, and for each of the top rows.
    """

    def convert(places: list[tuple[int, int]]) -> None:
        serials = [(row, column) for row, column in places if _may_be_date(rows[row][column])]
        ends = {serials[0], serials[-1]} if serials else set()
        if ends and all(is_date_format(host.format_of(sheet, Area(*end))) for end in ends):
            for row, column in serials:
                rows[row][column] = _date(rows[row][column])

    for row in range(min(len(rows), HEADER_ROWS)):
        if sum(map(_may_be_date, rows[row])) > len(rows[row]) / 2:
            convert([(row, column) for column in range(len(rows[row]))])
    for column, cells in enumerate(zip(*rows)):
        if any(map(_may_be_date, cells[:: len(cells) // 200 + 1])):
            convert([(row, column) for row in range(len(rows))])
    return rows


def cells_of(host: Host, sheet: str) -> Rows:
    area = host.used_area(sheet)
    check_size(area.rows, area.columns)
    return [["" if cell is None else cell for cell in row] for row in host.read(sheet, area)]


def grid_of(host: Host, sheet: str) -> Grid:
    return sheet_grid(sheet, _with_dates(host, sheet, cells_of(host, sheet)))


def source_of(host: Host) -> Source:
    """Templates hold no list."""
    sheets = [sheet for sheet in host.sheets() if "xlstock_template" not in host.names(sheet)]
    pages = [Page(sheet, partial(grid_of, host, sheet), host.is_visible(sheet)) for sheet in sheets]
    return Source(PurePath(host.file_path()).name or "this workbook", pages)


def wrote(host: Host, sheet: str) -> bool:
    """Whether the sheet is one of our reports."""
    return is_ours(sheet, host.read(sheet, Area(0, 0, 3, min(host.used_area(sheet).columns, 1000))))


def _mark(host: Host, sheet: str) -> str:
    """Sorting the rows, or typing an override or an answer, does not change it."""
    rows = cells_of(host, sheet)
    typed = {place for place, title in enumerate(rows[0]) if title in OVERRIDES}
    if sheet.startswith(SET_UP):
        # A setting's row may be copied, for one more of its kind.
        rows = list(
            map(list, {tuple(cell for place, cell in enumerate(row) if place not in (VALUE, UNIT)) for row in rows})
        )
    lines = sorted(
        "\t".join(
            f"{cell:.9g}" if isinstance(cell, float) else str(cell)
            for place, cell in enumerate(row)
            if place not in typed
        ).rstrip()
        for row in rows
    )
    text = re.sub(r"\s+", " ", "\n".join(lines)).strip()
    return MARK + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def free_name(host: Host, stem: str) -> str:
    taken = {sheet.casefold() for sheet in host.sheets()}
    names = (f"{stem[:20]} {KEPT}{f' {number}' * (number > 1)})" for number in count(1))
    return next(name for name in names if name.casefold() not in taken)


def our_sheet(host: Host, name: str) -> str:
    """The name under which our sheet stands, or is to. A sheet of the user's may already have the plain one."""
    existing = {sheet.casefold(): sheet for sheet in host.sheets()}
    names = [name, *(f"{name} (xlstock{f' {number}' * (number > 1)})" for number in range(1, len(existing) + 2))]
    ours = (
        existing[each.casefold()]
        for each in names
        if each.casefold() in existing and wrote(host, existing[each.casefold()])
    )
    return next(ours, None) or next(each for each in names if each.casefold() not in existing)


def put(host: Host, layouts: list[Layout]) -> list[str]:
    """Draw the sheets over their last versions, and show the first. Gives what the planner should be told."""
    told = []
    names = []
    for layout in layouts:
        names.append(name := our_sheet(host, layout.name))
        if name in host.sheets():
            marks = [each for each in host.names(name) if each.startswith(MARK)]
            unchanged = _mark(host, name) in marks
            for mark in marks:
                host.undefine(name, mark)
            if not unchanged:
                host.rename(name, kept := free_name(host, layout.name))
                told.append(f'"{name}" had been changed, so it is kept as "{kept}".')
        host.draw(replace(layout, name=name).plain())
        host.define(name, _mark(host, name), Area(0, 0))
    host.activate(names[0])
    return told
