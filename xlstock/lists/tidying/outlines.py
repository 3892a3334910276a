"""Reports and pivot tables that name an article, a place or a date only on the first row of its group."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Mask
from xlstock.findings import counted
from xlstock.lists.cells.text import is_blank
from xlstock.lists.roles import Role
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped

# In an outline, at least this share of the rows is left blank. Fewer blanks are more likely omissions.
LEAST_BLANK = 0.3
# An outline shows within so many rows.
FIRST_ROWS = 200


def _heads_runs(sheet: Sheet, place: int, outer: Mask) -> bool:
    """Whether its cells each start a run of blanks, and none comes twice under one of the `outer` heads."""
    if is_blank(sheet.rows[0][place]) or not any(is_blank(row[place]) for row in sheet.rows[:FIRST_ROWS]):
        return False
    column = sheet.column(place)
    heads = column.filled
    each_once = grouped(np.cumsum(outer, dtype=int)[heads], column.codes[heads]).count == heads.sum()
    return bool(each_once and np.mean(~heads) >= LEAST_BLANK)


def _details(sheet: Sheet, place: int) -> Mask:
    """The rows that are blank in that column, and that a finer key shows to be details of the row above."""
    articles = sheet.claiming(Role.ARTICLE, Role.NAME)
    blank = ~sheet.column(place).filled

    def any_filled(places: list[int]) -> Mask:
        return np.any([np.zeros(sheet.count, dtype=bool), *(sheet.column(at).filled for at in places)], axis=0)

    if place in sheet.header.dated or sheet.role(place) is Role.LOCATION:
        return blank & any_filled([other for other in articles if other > place])
    if place not in articles and not is_blank(sheet.header.cells[place]):
        return np.zeros(sheet.count, dtype=bool)
    later = sheet.places[max([place, *articles]) + 1 :][:1]
    finer = [*sheet.header.dated, *sheet.claiming(Role.LOCATION), *(at for at in later if not sheet.holds_numbers(at))]
    # A line that has a name but no code goes by its name.
    return blank & any_filled(finer) & ~any_filled(articles)


def filled_down(sheet: Sheet) -> Sheet:
    keys = {0, *sheet.header.dated, *sheet.claiming(Role.ARTICLE, Role.NAME, Role.LOCATION)}
    outer = np.zeros(sheet.count, dtype=bool)
    rows = sheet.rows
    for place in sorted(keys):
        if not _heads_runs(sheet, place, outer):
            continue
        heads = sheet.column(place).filled
        outer = outer | heads
        details = _details(sheet, place)
        if details.any():
            above = np.flatnonzero(heads)[np.cumsum(heads) - 1]
            rows = list(rows)
            for row in np.flatnonzero(details).tolist():
                rows[row] = [*rows[row][:place], rows[above[row]][place], *rows[row][place + 1 :]]
            text = f'"{sheet.title(place)}" is blank in {counted(details.sum(), "row")}, which take the one above them.'
            sheet.check(text, details, place)
    return sheet if rows is sheet.rows else replace(sheet, rows=rows)
