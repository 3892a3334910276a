"""A row for each article, with its history, if it has one, across the columns."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from xlstock.findings import named
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.labels import QUANTITY_WORDS, Scale, Series, label
from xlstock.lists.cells.numbers import is_number
from xlstock.lists.cells.text import folded, shown, vocabulary, words_of
from xlstock.lists.cells.units import MONTH, YEAR
from xlstock.lists.checks.blocked_stock import doubt_blocked_stock
from xlstock.lists.checks.unused_columns import doubt_further_times
from xlstock.lists.periods.spacing import first_day
from xlstock.lists.periods.timeline import check_length
from xlstock.lists.roles import READING_ROLES, Role
from xlstock.lists.shapes.expiry import find_expiry, take_lots
from xlstock.lists.shapes.master_columns import take_statuses
from xlstock.lists.shapes.periods_across import place_periods
from xlstock.lists.sheets.columns import Uses, choose, name_the_article, unused_column
from xlstock.lists.sheets.date_columns import unit_heading
from xlstock.lists.sheets.sheet import SAMPLE, Sheet
from xlstock.lists.tables.keys import grouped, key_codes, last_of_each
from xlstock.lists.tables.table import BLANK, Block, Table

ROLES = frozenset(Role) - READING_ROLES - {Role.QUANTITY, Role.RECEIVED}
_TAKINGS = vocabulary("revenue turnover value amount umsatz omzet importe eur usd gbp")


def take_order_quantities(uses: Uses) -> None:
    """In a list of lines, a column under this header is the demand. Here it is the size of an order."""
    for place in uses.sheet.places:
        found = uses.sheet.meaning(place)
        is_free = (
            uses.is_free(place) and not (found and found.trust is Trust.TOLD) and place not in uses.sheet.header.unused
        )
        if is_free and folded(uses.sheet.title(place)).replace("_", " ") in ("order quantity", "order qty"):
            uses.places.setdefault(Role.ORDER_QUANTITY, place)


def _unheaded_articles(uses: Uses, taken: Collection[int]) -> None:
    """With no header that names it, the articles are in the first column, if that holds no figures."""
    sheet = uses.sheet
    if (
        Role.ARTICLE in uses.places
        or 0 in taken
        or not uses.is_free(0)
        or sheet.role(0) is Role.IGNORE
        or 0 in sheet.header.unused
    ):
        return
    if sheet.sample(0) and not all(map(is_number, sheet.sample(0))):
        uses.places[Role.ARTICLE] = 0


def _year_column(sheet: Sheet, table: Table) -> int | None:
    """In a list with a row for each article and year, under the months' names."""
    months = [period for period in sheet.header.periods.values() if period.wraps and period.scale is Scale.MONTH]
    history = table.blocks.get(Series.DEMAND)
    if not (months and history and history.periods.max() < 12 and Role.ARTICLE in table.columns):
        return None
    for place in sheet.places:
        years = [label(cell) for cell in sheet.sample(place)] if unit_heading(sheet.title(place)) is YEAR else []
        if years and all(year and year.scale is Scale.YEAR for year in years) and sheet.column(place).filled.all():
            return place
    return None


def _years_side_by_side(sheet: Sheet, table: Table, place: int) -> Table:
    keys = [key_codes(table.columns[Role.ARTICLE], sheet.reading.exact_codes)]
    if Role.LOCATION in table.columns:
        keys.append(table.columns[Role.LOCATION].codes)
    articles = grouped(*keys)
    years = np.nan_to_num(sheet.column(place).values).astype(int)
    if articles.count == table.count or grouped(articles.group, years).count < table.count or years.min() < 1900:
        return table
    history = table.blocks[Series.DEMAND]
    first_month = next(period.number for period in map(label, history.titles[history.periods.argmin() :]) if period)
    start = years.min() * 12 + (first_month or 0)
    length = np.ptp(years) * 12 + history.periods.max() + 1
    check_length(length)
    codes = np.full((articles.count, length), BLANK)
    codes[articles.group[:, None], (years - years.min())[:, None] * 12 + history.periods] = history.codes
    titles = [f"{month // 12}-{month % 12 + 1:02}" for month in range(start, start + length)]
    places = (len(sheet.all_places) + np.arange(length, dtype=float)).tolist()
    latest = last_of_each(articles.group, np.argsort(years, kind="stable"), articles.count)
    sheet.note(f'Each article\'s rows are put side by side, by "{sheet.title(place)}"; its latest gives the rest.')
    return replace(
        table,
        numbers=table.numbers[articles.first],
        columns={role: column.take(latest) for role, column in table.columns.items()},
        others=[column.take(latest) for column in table.others if column.place != place],
        blocks={Series.DEMAND: Block(titles, history.cells, codes, np.arange(length), places)},
        has_period_headers=False,
        end=first_day(start + length, MONTH),
        faults={int(articles.group[row]): reason for row, reason in table.faults.items()},
    )


def _doubt_other_periods(sheet: Sheet, uses: Uses, history: Block) -> None:
    """A column of figures may belong to the history if it touches it and is headed much as it is, or names a period."""
    places = set(map(int, history.places))
    usual = shown(history.titles[0])
    doubtful = []
    for place in sheet.places:
        if (
            place in places
            or not uses.is_free(place)
            or sheet.meaning(place)
            or place in {*sheet.header.periods, *sheet.header.unused}
        ):
            continue
        title = sheet.title(place)
        period = label(title)
        if period and not period.weak and period.series is not Series.UNKNOWN:
            # A year or a quarter among shorter periods is their total.
            may_belong = period.series is not Series.MONEY and period.scale not in (Scale.YEAR, Scale.QUARTER)
        else:
            alike = _has_digits(title) == _has_digits(usual) and abs(len(title) - len(usual)) < 3
            may_belong = alike and min(places) - 1 <= place <= max(places) + 1 and "total" not in title.casefold()
        if may_belong and sheet.holds_numbers(place):
            doubtful.append(f'"{title}"')
    if doubtful:
        sheet.check(
            f"not used, since it is no period of the history's kind: {named(doubtful)}. "
            'If it is part of the history, name the whole of that with --column history="FIRST..LAST".'
        )


def _doubt_money(uses: Uses, history: Block) -> None:
    """By a title such as "Sum of Revenue", or by figures that are whole multiples of their row's price."""
    sheet = uses.sheet
    titles = [shown(cell) for row in sheet.grid.rows[: sheet.header.end] for cell in row[:1]]
    for title in titles:
        words = set(words_of(title))
        if words & _TAKINGS and not words & QUANTITY_WORDS:
            sheet.check(f'its title, "{title}", speaks of money, but the history is planned on as units.')
    for role in uses.places.keys() & {Role.PRICE, Role.UNIT_COST}:
        prices = sheet.column(uses.places[role])
        figures = history.cells.numbers.values[history.codes[:SAMPLE]]
        with np.errstate(all="ignore"):
            counts = (figures / prices.values[:SAMPLE, None])[(figures > 0) & (prices.values[:SAMPLE, None] > 1)]
        if counts.size >= 10 and np.mean(np.abs(counts - np.round(counts)) < 1e-3) > 0.9 and np.ptp(counts) > 3:
            sheet.check(
                f'the history is in multiples of "{prices.name}", so it may be money. It is planned on as units.'
            )


def _has_digits(text: str) -> bool:
    return any(letter.isdigit() for letter in text)


def _doubt_nameless_rows(sheet: Sheet, table: Table) -> None:
    nameless = ~table.columns[Role.ARTICLE].filled if Role.ARTICLE in table.columns else np.zeros(0, dtype=bool)
    if nameless.sum() > 1:
        sheet.check(
            f"{sheet.rows_named(nameless)} name no article, and each is planned as one. If an article has a row for "
            'each figure, choose that of the units sold with --where "HEADER=VALUE".',
            nameless,
        )


def from_article_rows(sheet: Sheet) -> Table:
    table = Table(sheet.numbers, faults=dict(sheet.faults), has_period_headers=len(sheet.originals) == 1)
    uses = Uses(sheet)
    place_periods(sheet, table, uses)
    in_blocks = {int(place) for block in table.blocks.values() for place in block.places}
    choose(uses, ROLES)
    name_the_article(uses)
    take_order_quantities(uses)
    _unheaded_articles(uses, in_blocks)
    if Series.DEMAND in table.blocks:
        _doubt_other_periods(sheet, uses, table.blocks[Series.DEMAND])
        _doubt_money(uses, table.blocks[Series.DEMAND])
    doubt_further_times(uses)
    sheet.decisions.series |= {int(place): series for series, block in table.blocks.items() for place in block.places}
    table.columns = {role: sheet.column(place) for role, place in uses.places.items()}
    doubt_blocked_stock(uses)
    take_statuses(uses, table)
    if Role.ON_HAND in table.columns and _year_column(sheet, table) is None:
        find_expiry(sheet)
        take_lots(uses, table, np.arange(table.count), table.columns[Role.ON_HAND].values)
    _doubt_nameless_rows(sheet, table)
    used = in_blocks | set(uses.places.values())
    table.others = [unused_column(sheet, place) for place in sheet.all_places if place not in used]
    year = _year_column(sheet, table)
    if year is not None:
        uses.said[year] = "the year of the history"
        table = _years_side_by_side(sheet, table, year)
    table.accounts = uses.accounts(skipped=in_blocks)
    return table
