"""The dates on which the lots of a list of stock expire."""

import re

import numpy as np

from xlstock.arrays import Floats, Indices, no_texts
from xlstock.lists.articles import StockLots
from xlstock.lists.cells.kinds import tells_expiry
from xlstock.lists.cells.labels import Scale, date_label
from xlstock.lists.cells.marks import NO, days_in
from xlstock.lists.cells.text import Cell, folded, vocabulary, words_of
from xlstock.lists.cells.units import MONTH
from xlstock.lists.periods.spacing import first_day
from xlstock.lists.roles import Role
from xlstock.lists.sheets.columns import EXPIRES, Uses
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.table import Column, Table

_LOT = vocabulary("lot batch charge lote lotto partij")
_NEVER = NO | {"never", "no expiry", "00.00.0000", "0000-00-00"}


def _is_never(cell: Cell) -> bool:
    """Some systems write the last date that they can."""
    return folded(cell) in _NEVER or bool(re.search(r"\b[29]999\b", folded(cell)))


def find_expiry(sheet: Sheet) -> None:
    """By its header, and by its dates: "Days to expiry" holds none."""
    if sheet.claiming(Role.EXPIRES) or not sheet.reading.follows_links:
        return
    for place in filter(sheet.may_guess, sheet.places):
        cells = [cell for cell in sheet.sample(place) if not _is_never(cell)]
        if tells_expiry(sheet.title(place)) and sheet.role(place) in (None, Role.DATE):
            dates = sum(bool(date and date.in_calendar) for date in map(date_label, cells))
            if 2 * dates >= len(cells):
                sheet.take_for(place, Role.EXPIRES)
                sheet.header.dated = tuple(each for each in sheet.header.dated if each != place)
                return


def _days(column: Column, order: str | None) -> Floats:
    """A lot that is dated with a month alone lasts through it."""
    days = days_in(column.cells.distinct, order)
    for code, date in enumerate(map(date_label, column.cells.distinct)):
        if date and date.number and date.in_calendar and date.scale is Scale.MONTH:
            days[code] = first_day(date.number + 1, MONTH)
    return days[column.codes]


def take_lots(uses: Uses, table: Table, rows: Indices, quantities: Floats) -> None:
    """`rows` has the table's row for each of the sheet's, and `quantities` its stock. A blank date never comes."""
    sheet = uses.sheet
    if not sheet.claiming(Role.EXPIRES):
        return
    place = sheet.claiming(Role.EXPIRES)[0]
    uses.said[place] = EXPIRES
    column = sheet.column(place)
    days = _days(column, sheet.reading.dates)
    is_dated = np.array([not _is_never(text) for text in column.cells.texts])[column.codes] & column.filled
    for line in np.flatnonzero(is_dated & np.isnan(days) & (quantities > 0)).tolist():
        reason = f'{column.name} holds "{column.cells.texts[column.codes[line]]}", which is no date'
        table.faults.setdefault(int(rows[line]), f"{sheet.origin.name}, row {sheet.numbers[line]}: {reason}")
    named = [at for at in sheet.places if at != place and not _LOT.isdisjoint(words_of(sheet.title(at)))]
    named = [at for at in named if at not in uses.places.values()]
    names = sheet.column(named[0]).texts if named else no_texts(sheet.count)
    table.stock_lots = StockLots(rows, quantities, days, names)[~np.isnan(days) & is_dated & (quantities > 0)]
