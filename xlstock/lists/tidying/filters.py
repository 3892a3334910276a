"""Keeping only the rows that --where asks for."""

from collections import defaultdict

import numpy as np

from xlstock.arrays import Mask
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells.codes import code_key
from xlstock.lists.options import Filter
from xlstock.lists.sheets.header import place_of
from xlstock.lists.sheets.sheet import Sheet


def filters_by_column(sheet: Sheet) -> dict[int, list[Filter]]:
    found = defaultdict(list)
    for wish in sheet.reading.filters:
        for place in place_of(wish.header, sheet.header.cells)[:1]:
            found[place].append(wish)
    return dict(found)


def selected(sheet: Sheet, place: int, wishes: list[Filter], must_match: bool) -> Mask:
    """The rows that hold any of the values to keep, and none of those to drop. Commas may separate values."""
    column = sheet.column(place)
    keys = [code_key(cell) for cell in column.cells.distinct]
    values: dict[bool, set[str]] = {True: set(), False: set()}
    for wish in wishes:
        whole = code_key(wish.value) in keys
        values[wish.keep] |= {code_key(value) for value in ([wish.value] if whole else wish.value.split(","))}
    kept = np.array([(key in values[True] or not values[True]) and key not in values[False] for key in keys])
    rows = kept[column.codes]
    held = named(filter(None, column.cells.texts.tolist()), most=12)
    if must_match and not rows.any():
        raise XlstockError(f'--where leaves no row: "{sheet.title(place)}" holds {held}')
    if absent := sorted(values[True] - set(keys)):
        sheet.check(f'--where asks for "{named(absent)}", but "{sheet.title(place)}" holds {held}.', place=place)
    sheet.note(f'Left out {counted((~rows).sum(), "row")} by --where on "{sheet.title(place)}".', ~rows, place)
    return rows


def filtered(sheet: Sheet, wishes: dict[int, list[Filter]], must_match: bool = True) -> Sheet:
    for place, own in wishes.items():
        if sheet.count:
            sheet = sheet.without(~selected(sheet, place, own, must_match))
    return sheet
