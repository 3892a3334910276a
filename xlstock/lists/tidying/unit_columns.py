"""Times whose unit stands in a column of its own, as in "Lead time" and "Lead time unit"."""

from dataclasses import replace

from xlstock.lists.cells.numbers import is_number
from xlstock.lists.cells.text import is_blank, shown, words_of
from xlstock.lists.cells.units import TIME_WORDS, unit_among
from xlstock.lists.roles import Role
from xlstock.lists.sheets.sheet import Sheet

_UNIT_HEADERS = frozenset({"unit", "units", "uom", "period", "einheit", "unite", "unidad"})


def _holds_time_units(sheet: Sheet, place: int) -> bool:
    if place not in sheet.places or _UNIT_HEADERS.isdisjoint(words_of(sheet.title(place))):
        return False
    cells = [words_of(cell) for cell in set(sheet.sample(place))]
    # "M" alone is as likely a metre.
    plain = any(len(word) > 1 for words in cells for word in words) or sheet.role(place) is not Role.UNIT
    return bool(cells) and plain and all(unit_among(words) and set(words) <= TIME_WORDS | {"s"} for words in cells)


def with_units_joined(sheet: Sheet) -> Sheet:
    for place in sheet.claiming(Role.LEAD_TIME, Role.REVIEW):
        beside = place + 1
        if not (sheet.holds_numbers(place) and _holds_time_units(sheet, beside)):
            continue
        rows = [list(row) for row in sheet.rows]
        for row in rows:
            if is_number(row[place]) and not is_blank(row[beside]):
                row[place] = f"{shown(row[place])} {shown(row[beside]).removesuffix('(s)')}"
        sheet.note(f'"{sheet.title(place)}" is in the unit that "{sheet.title(beside)}" gives.', place=place)
        meanings = {at: found for at, found in sheet.header.meanings.items() if at != beside}
        sheet = replace(sheet, rows=rows, header=replace(sheet.header, meanings=meanings))
    return sheet
