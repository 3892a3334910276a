"""The date or period of each row of a sheet."""

import datetime as dt
import re
from dataclasses import dataclass
from statistics import mode

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.labels import Label, Scale, date_label, day_of, time_of_day
from xlstock.lists.cells.text import Cell, shown
from xlstock.lists.cells.units import DAY, PERIODS
from xlstock.lists.periods.spacing import strays
from xlstock.lists.periods.timeline import Timeline, days_of, timeline
from xlstock.lists.sheets.date_columns import joined_date
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped


@dataclass(frozen=True)
class Dates:
    """The distinct `cells`, with each row's code. `times` has each row's day or, with a `line`, its period.

    A row that is not `known` has no date, and a `stray` one a date that cannot be meant.
    """

    cells: list[Cell]
    codes: Indices
    times: Indices
    known: Mask
    stray: Mask
    line: Timeline | None

    def text(self, row: int) -> str:
        return shown(self.cells[self.codes[row]])

    def in_order(self, rows: Mask) -> Indices:
        """Those rows, the earliest first. Rows with the same date and time go the way that the file does."""
        chosen = np.flatnonzero(rows & self.known & ~self.stray)
        moments: Floats = self.times[chosen] + np.array(list(map(time_of_day, self.cells)))[self.codes[chosen]]
        steps = np.sign(np.diff(moments))
        if steps.sum() < 0:
            return chosen[::-1][np.argsort(moments[::-1], kind="stable")]
        return chosen[np.argsort(moments, kind="stable")]


def _cells(sheet: Sheet, places: tuple[int, ...]) -> tuple[list[Cell], Indices]:
    if len(places) == 1:
        column = sheet.column(places[0])
        return column.cells.distinct, column.codes
    parts = grouped(*(sheet.column(place).codes for place in places))
    titles = [sheet.header.cells[place] for place in places]
    return [joined_date([sheet.rows[row][place] for place in places], titles) for row in parts.first], parts.group


def _labels(cells: list[Cell]) -> dict[int, Label]:
    """By code, for the cells that are periods of the column's commonest kind."""
    labels = {code: period for code, cell in enumerate(cells) if (period := date_label(cell))}
    usual = mode((period.scale, period.wraps) for period in labels.values()) if labels else None
    return {code: period for code, period in labels.items() if (period.scale, period.wraps) == usual}


def _turned_round(sheet: Sheet, place: int, cells: list[Cell], labels: dict[int, Label]) -> dict[int, Label]:
    """A spreadsheet set for the other order of day and month swaps them where it can, and leaves the rest as text."""
    days = {code: period.number or period.month_first or 1 for code, period in labels.items()}
    converted = {code: dt.date.fromordinal(days[code]) for code in labels if _is_real_date(cells[code])}
    left = [period for code, period in labels.items() if code not in converted]
    only_one_way = all(None in (period.number, period.month_first) for period in left)
    if min(len(converted), len(left)) < 3 or not only_one_way or any(day.day > 12 for day in converted.values()):
        return {}
    sheet.check(
        f'a spreadsheet seems to have swapped day and month in those of "{sheet.title(place)}" up to the 12th, '
        "since all the others are text. They are swapped back.",
        place=place,
    )
    meant = {code: day_of(day.year, day.day, day.month) for code, day in converted.items()}
    return {code: Label(Scale.DATE, day, month_first=day) for code, day in meant.items()}


def _learn_the_order(sheet: Sheet, labels: dict[int, Label], days: Indices) -> None:
    for code, date in labels.items():
        if date.number != date.month_first:
            sheet.learn("dates", "dmy" if days[code] == date.number else "mdy")
            return


def _is_real_date(cell: Cell) -> bool:
    return isinstance(cell, dt.date) or bool(re.match(r"\d{4}-", str(cell)))


def _stray_rows(sheet: Sheet, labels: dict[int, Label], codes: Indices, days: Indices, known: Mask) -> Mask:
    stray = np.zeros(sheet.count, dtype=bool)
    first = next(iter(labels.values()))
    if first.in_calendar and not any(period.month_and_day for period in labels.values()):
        stray[known] = strays(days[codes[known]])
    return stray


def dates_of(sheet: Sheet, places: tuple[int, ...], find_strays: bool = True) -> Dates:
    cells, codes = _cells(sheet, places)
    labels = _labels(cells)
    if not labels:
        raise XlstockError(f'"{sheet.title(places[0])}" holds no dates')
    known = np.isin(codes, list(labels))
    scale = next(iter(labels.values())).scale
    times = np.zeros(len(cells), dtype=int)
    if scale is Scale.DATE:
        labels |= _turned_round(sheet, places[0], cells, labels)
        times[list(labels)] = days_of(list(labels.values()), [cells[code] for code in labels], sheet.reading.dates)
        _learn_the_order(sheet, labels, times)
    else:
        length = PERIODS.get(scale.value, DAY).days
        times[list(labels)] = [round((period.number or 0) * length) for period in labels.values()]
    stray = _stray_rows(sheet, labels, codes, times, known) if find_strays else np.zeros(sheet.count, dtype=bool)
    if stray.any():
        far = named(f'"{shown(cells[code])}"' for code in np.unique(codes[stray]))
        sheet.check(f"left out {sheet.rows_named(stray)}, dated {far}, far from every other date.", stray, places[0])
    line = None
    if scale is not Scale.DATE:
        kept = [code for code in labels if code not in codes[stray]]
        line = timeline([labels[code] for code in kept], [cells[code] for code in kept], sheet.reading, sheet.findings)
        times[kept] = line.places
    return Dates(cells, codes, times[codes], known, stray, line)
