"""From several rows for one article to one: its spellings, its stock over all its places, its latest figures."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Indices, Mask
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells.codes import ROUNDED, code_key, without_punctuation
from xlstock.lists.cells.kinds import EXPIRY_WORDS
from xlstock.lists.cells.text import vocabulary, words_of
from xlstock.lists.roles import Role
from xlstock.lists.sheets.columns import Uses
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import Grouping, grouped, key_codes, last_of_each
from xlstock.lists.tables.table import Column, factored_values

_LOT_WORDS = EXPIRY_WORDS | vocabulary(
    "lot batch bin serial pallet package shelf rack slot charge lagerplatz emplacement lote lotto"
)


def _fault_rounded_codes(sheet: Sheet, column: Column) -> None:
    """Once 5012345678900 has been saved as 5.01235E+12, several articles may share it."""
    rounded = [
        isinstance(cell, str) and "E+" in cell and bool(ROUNDED.fullmatch(cell)) for cell in column.cells.distinct
    ]
    for row in np.flatnonzero(np.array(rounded)[column.codes]).tolist():
        sheet.faults.setdefault(row, "a spreadsheet has rounded its code; export the list again, with codes as text")


def article_codes(uses: Uses) -> Column:
    """The articles' column. A line with no code goes by its name, if it has one."""
    sheet = uses.sheet
    column = sheet.column(uses.places[Role.ARTICLE])
    _fault_rounded_codes(sheet, column)
    if Role.NAME in uses.places and not column.filled.all():
        names = sheet.column(uses.places[Role.NAME])
        rows = np.flatnonzero(~column.filled & names.filled)
        if rows.size:
            # A name that has a code on other lines takes that code.
            coded = last_of_each(names.codes, np.flatnonzero(column.filled), len(names.cells.distinct))[
                names.codes[rows]
            ]
            column = column.with_cells(rows, np.where(coded >= 0, column.texts[coded], names.texts[rows]))
            text = f'{counted(rows.size, "line")} with no "{column.name}" go by "{names.name}".'
            sheet.check(text, ~sheet.column(uses.places[Role.ARTICLE]).filled & names.filled)
    return column


def _doubt_spellings(sheet: Sheet, column: Column, keys: Indices) -> None:
    if sheet.reading.exact_codes:
        return
    firsts = grouped(column.codes).first
    spellings: dict[int, set[str]] = {}
    for key, text in zip(keys[firsts].tolist(), column.texts[firsts].tolist()):
        spellings.setdefault(key, set()).add(text)
    several = [" = ".join(sorted(texts)) for texts in spellings.values() if len(texts) > 1]
    if several:
        sheet.check(
            "spellings that differ only in letter case, spaces or leading zeros count as one article: "
            f"{named(several, 3)}. To keep them apart, give --codes exact."
        )
    loose: dict[str, list[str]] = {}
    for texts in spellings.values():
        loose.setdefault(without_punctuation(code_key(min(texts))), []).append(min(texts))
    # 1.5 and 15, or 1-23 and 12-3, are more likely two articles than one.
    alike = [" and ".join(texts) for key, texts in loose.items() if len(texts) > 1 and key and not key[0].isdigit()]
    if alike:
        sheet.check(f"spellings that differ only in punctuation are planned as separate articles: {named(alike, 3)}.")


def by_article(sheet: Sheet, column: Column, location: int | None) -> Grouping:
    """The rows of each article or, with a `location` column, of each article at each place."""
    keys = key_codes(column, sheet.reading.exact_codes)
    _doubt_spellings(sheet, column, keys)
    if location is None:
        return grouped(keys)
    return grouped(keys, key_codes(sheet.column(location), exact=False))


def location_asked_for(uses: Uses) -> int | None:
    if not uses.sheet.reading.by_location:
        return None
    if Role.LOCATION not in uses.places:
        raise XlstockError('--by location needs a column of locations; name it with --column location="HEADER"')
    return uses.places[Role.LOCATION]


def lot_columns(sheet: Sheet) -> list[int]:
    unnamed = (place for place in sheet.places if not sheet.meaning(place))
    lots = [place for place in unnamed if not _LOT_WORDS.isdisjoint(words_of(sheet.title(place)))]
    return lots + sheet.claiming(Role.EXPIRES)


def shelves(sheet: Sheet, articles: Grouping, places: list[int]) -> Grouping:
    """The rows of each article that speak of the same heap of stock: those that agree in all those columns."""
    return grouped(articles.group, *(key_codes(sheet.column(place), exact=False) for place in places))


def latest(column: Column, articles: Grouping, in_order: Indices) -> Column:
    """Each article's last filled cell."""
    return column.take(last_of_each(articles.group, in_order[column.filled[in_order]], articles.count))


def summed(column: Column, articles: Grouping, rows: Mask) -> Column:
    """Each article's sum over those rows. It is blank if all of them are, and a bad cell stands for the whole sum."""
    numbers = column.cells.numbers
    values = column.values
    known = rows & ~np.isnan(values)
    totals = np.bincount(articles.group[known], values[known], articles.count).astype(float)
    totals[np.bincount(articles.group[known], minlength=articles.count) == 0] = np.nan
    cells, codes = factored_values(totals)
    bad = np.flatnonzero(rows & (numbers.bad | numbers.has_unit | numbers.percent)[column.codes])
    total = replace(column, cells=cells, codes=codes)
    if not bad.size:
        return total
    cells.mark = column.cells.mark
    return total.with_cells(articles.group[bad], column.cells.as_written[column.codes[bad]])


def latest_rows(column: Column, heaps: Grouping, in_order: Indices) -> Mask:
    """The row of each heap's last figure."""
    rows = np.zeros(column.codes.size, dtype=bool)
    last = last_of_each(heaps.group, in_order[column.filled[in_order]], heaps.count)
    rows[last[last >= 0]] = True
    return rows


def latest_stock(column: Column, articles: Grouping, heaps: Grouping, in_order: Indices) -> Column:
    """Each heap's last figure, added up by article."""
    return summed(column, articles, latest_rows(column, heaps, in_order))
