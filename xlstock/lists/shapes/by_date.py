"""A row for each period, with an article in each column."""

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.articles import Account
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.labels import Scale, Series, date_label, label
from xlstock.lists.cells.numbers import is_number
from xlstock.lists.cells.text import is_blank, tokens, vocabulary
from xlstock.lists.cells.units import UNIT_WORDS
from xlstock.lists.periods.timeline import check_distinct, timeline
from xlstock.lists.roles import Role
from xlstock.lists.shapes.dates import dates_of
from xlstock.lists.sheets.columns import sheet_account
from xlstock.lists.sheets.date_columns import unit_heading
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.table import Block, Cells, Column, Table
from xlstock.lists.tidying.totals import TOTAL

# So few columns of articles are listed one by one, since they may be something else.
MOST_LISTED = 12
IF_LINES = 'If each row is one sale, name its columns with --column article="HEADER" and --column quantity="HEADER"'
CALENDAR = vocabulary("weekday weekend holiday closed is ferie feiertag wochentag promo promotion season")
WEATHER = vocabulary("weather wind clouds rain sunshine temperature humidity vent pluie regen temperatur")


def describes_the_day(title: str) -> bool:
    words = set(tokens(title))
    return bool(words & CALENDAR) or (len(title) > 2 and bool(words) and words <= WEATHER | UNIT_WORDS.keys())


def article_columns(sheet: Sheet) -> list[int]:
    places = []
    for place in sheet.places:
        found = sheet.meaning(place)
        title = sheet.header.cells[place]
        if found and found.trust is Trust.TOLD:
            is_article = found.role is Role.ARTICLE
        else:
            other = is_blank(title) or describes_the_day(sheet.title(place)) or TOTAL.fullmatch(sheet.title(place))
            is_article = not other and any(map(is_number, sheet.sample(place)))
        if is_article and place not in sheet.header.dated and place not in sheet.header.unused:
            places.append(place)
    return places


def _periods_only(sheet: Sheet) -> Sheet:
    """Without remarks and stray dates. Any other bad row stops the reading, since it is every article's."""
    dates = dates_of(sheet, sheet.header.dated)
    remarks = np.zeros(sheet.count, dtype=bool)
    for row in sorted({*np.flatnonzero(~dates.known).tolist(), *sheet.faults}):
        remarks[row] = not dates.known[row] and sum(not is_blank(cell) for cell in sheet.rows[row]) == 1
        if not remarks[row]:
            reason = sheet.faults.get(row) or f'"{dates.text(row)}" is not a date or a period'
            raise XlstockError(f"row {sheet.numbers[row]}: {reason}")
    if remarks.any():
        sheet.note(f"Left out as remarks: {sheet.rows_named(remarks)}.", remarks)
    return sheet.without(remarks | dates.stray)


def from_dated_rows(sheet: Sheet) -> Table:
    sheet = _periods_only(sheet)
    dates = dates_of(sheet, sheet.header.dated, find_strays=False)
    titles = [dates.cells[code] for code in dates.codes]
    line = timeline([period for cell in titles if (period := date_label(cell))], titles, sheet.reading, sheet.findings)
    try:
        check_distinct(line.places, titles)
    except XlstockError as error:
        raise XlstockError(f"{error}. {IF_LINES}") from None
    places = article_columns(sheet)
    if not places:
        raise XlstockError("it has dates and no column of demand beside them")
    shape = f"row a {line.unit or 'period'}, with an article in each column"
    first = sheet.header.dated[0]
    if not dates_are_named(sheet) and line.ends is None:
        sheet.check(
            f'"{dates.text(0)}" and the like are read as periods: one {shape}. '
            f'If they are articles, give --column article="{sheet.title(first)}" and --column history="FIRST..LAST".',
            place=first,
        )
    else:
        sheet.note(f"One {shape}.")
    if all((year := label(sheet.title(place))) and year.scale is Scale.YEAR for place in places):
        sheet.check(
            "each column is planned as an article, though it is headed as a year. One article needs one column."
        )
    skipped = [
        place for place in sheet.all_places if place not in {*places, *sheet.header.dated} and sheet.sample(place)
    ]
    if skipped:
        titles_skipped = named(map(sheet.title, skipped), most=20)
        sheet.note(f'Not taken as articles: {titles_skipped}. Add one with --column article="HEADER".')
    cells, codes = sheet.block(places)
    names = Cells(["", *(sheet.header.cells[place] for place in places)])
    count = len(places)
    accounts = [sheet_account(sheet, place, "date", Role.DATE) for place in sheet.header.dated]
    accounts.append(Account(sheet.origin.prefixed(named(map(sheet.title, places), most=3)), "an article in each"))
    accounts += [sheet_account(sheet, place, "not used", None) for place in skipped]
    told = [place for place in sheet.claiming(Role.ARTICLE) if sheet.header.meanings[place].trust is Trust.TOLD]
    listed = (place for place in places if place in told or count <= MOST_LISTED)
    accounts += [sheet_account(sheet, place, "an article", Role.ARTICLE) for place in listed]
    return Table(
        numbers=np.arange(1, count + 1),
        columns={Role.ARTICLE: Column("article", names, np.arange(1, count + 1), place=-1)},
        blocks={Series.DEMAND: Block(titles, cells, codes.T, line.places, list(map(float, range(sheet.count))))},
        period=line.unit,
        end=None if line.ends is None else int(line.ends.max()),
        accounts=accounts,
    )


def dates_are_named(sheet: Sheet) -> bool:
    first = sheet.header.dated[0]
    return sheet.meaning(first) is not None or unit_heading(sheet.title(first)) is not None
