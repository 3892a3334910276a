"""A table with no demand in it, such as a stock list or an item master, as a row for each article."""

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.text import Unreadable
from xlstock.lists.checks.blocked_stock import blocked_rows, doubt_blocked_stock
from xlstock.lists.checks.unused_columns import doubt_further_times
from xlstock.lists.roles import LABEL_ROLES, STOCK_ROLES, Role
from xlstock.lists.shapes import by_article, gathering
from xlstock.lists.shapes.dates import dates_of
from xlstock.lists.shapes.expiry import find_expiry, take_lots
from xlstock.lists.shapes.master_columns import take_statuses
from xlstock.lists.shapes.measures import one_unit_each
from xlstock.lists.shapes.periods_across import dated_forecasts
from xlstock.lists.sheets.columns import DATE, NO_ARTICLE, POOLED, POOLED_OVER, Uses, choose, flag_for, name_the_article
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import Grouping, grouped, last_of_each
from xlstock.lists.tables.table import Column, Table

# Where an article's rows disagree on one of these, its first row's is good enough.
DESCRIPTIVE = LABEL_ROLES | {Role.UNIT_COST, Role.PRICE, Role.SUPPLIER_CODE, Role.ADDRESS, Role.PREFERRED}


def _latest_stock(uses: Uses) -> None:
    """Of columns such as "Stock 2025-07" and "Stock 2025-08", the last is the stock on hand."""
    sheet = uses.sheet
    dated = {
        place: period.number
        for place, period in sheet.header.periods.items()
        if period.series is Series.OFFERED and "offered" not in period.words and period.in_calendar and period.number
        if period.month_first in (None, period.number) and sheet.sample(place)
    }
    if dated and Role.ON_HAND not in uses.places:
        uses.places[Role.ON_HAND] = latest = max(dated, key=dated.__getitem__)
        sheet.decisions.series |= dict.fromkeys(dated, Series.OFFERED)
        sheet.check(f'"{sheet.title(latest)}", the latest of its kind, is taken as the stock on hand.', place=latest)


def _unusable(uses: Uses) -> Mask:
    """The rows of stock that is blocked, damaged or the like."""
    sheet = uses.sheet
    rows = np.zeros(sheet.count, dtype=bool)
    for place, held in blocked_rows(uses):
        column = sheet.column(place)
        uses.said[place] = "whether the stock can be used"
        values = named(dict.fromkeys(column.texts[held].tolist()))
        sheet.check(f'stock whose "{column.name}" is {values} does not count as on hand (--where).', held, place)
        rows |= held
    return rows


def columns_of(sheet: Sheet, is_stock: bool) -> Uses:
    """In a list of stock, a column headed only "Quantity" is the stock on hand."""
    find_expiry(sheet)
    uses = Uses(sheet)
    if not sheet.claiming(Role.ORDER_QUANTITY):
        by_article.take_order_quantities(uses)
    choose(uses, by_article.ROLES | {Role.QUANTITY})
    name_the_article(uses)
    quantity = uses.places.pop(Role.QUANTITY, None)
    _latest_stock(uses)
    uses.said |= dict.fromkeys(sheet.header.dated if Role.ON_HAND in uses.places or quantity is not None else (), DATE)
    doubt_further_times(uses)
    if quantity is None or Role.ON_HAND in uses.places:
        return uses
    found = sheet.header.meanings[quantity]
    if is_stock and not found.vague and found.trust is not Trust.GUESSED:
        uses.places[Role.ON_HAND] = quantity
    elif not uses.places.keys() & STOCK_ROLES:
        flag = flag_for(sheet, Role.ON_HAND, quantity)
        text = f'"{sheet.title(quantity)}" is not used. If it is the stock, give {flag}.'
        sheet.check(text, place=quantity)
    return uses


def _agreed(sheet: Sheet, role: Role, column: Column, articles: Grouping) -> Column:
    """Each article's one value."""
    filled = np.flatnonzero(column.filled)
    first = last_of_each(articles.group, filled[::-1], articles.count)
    own = column.take(first)
    if articles.count == sheet.count:
        return own
    same = column.codes == own.codes[articles.group]
    if role not in LABEL_ROLES:
        same |= column.values == own.values[articles.group]
    differing = column.filled & ~same
    if not differing.any() or role in (Role.NAME, Role.ARTICLE, Role.LOCATION, Role.UNIT):
        return own
    rows = last_of_each(articles.group, np.flatnonzero(differing), articles.count)
    spoilt = np.flatnonzero(rows >= 0)
    outcome = "the first is used" if role in DESCRIPTIVE else "they are not planned"
    sheet.check(f'"{column.name}" differs between the rows of {counted(spoilt.size, "article")}; {outcome}.', differing)
    if role in DESCRIPTIVE:
        return own
    places = (f"{sheet.numbers[first[article]]} and {sheet.numbers[rows[article]]}" for article in spoilt)
    return own.with_cells(
        spoilt, (Unreadable("", f"differs between rows {both} of {sheet.origin.name}") for both in places)
    )


def _rows_that_count(sheet: Sheet, column: Column, articles: Grouping, usable: Mask) -> Mask:
    """Each of an article's places and lots. Of dated rows the latest counts, and a repeated row counts once."""
    if articles.count == sheet.count:
        return np.ones(sheet.count, dtype=bool)
    heaps = gathering.shelves(sheet, articles, sheet.claiming(Role.LOCATION) + gathering.lot_columns(sheet))
    heaps = grouped(heaps.group, np.where(usable, 0, np.arange(1, sheet.count + 1)))
    if heaps.count == sheet.count:
        return np.ones(sheet.count, dtype=bool)
    if sheet.header.dated:
        dates = dates_of(sheet, sheet.header.dated, find_strays=False)
        if grouped(heaps.group, dates.times).count == sheet.count:
            sheet.check(f'"{column.name}" is taken from each article\'s latest date, and not added up.')
            return gathering.latest_rows(column, heaps, dates.in_order(np.ones(sheet.count, dtype=bool)))
    once = np.zeros(sheet.count, dtype=bool)
    once[grouped(heaps.group, column.codes).first] = True
    repeated = heaps.sizes[heaps.group] > 1
    outcome = "The same figure counts once."
    if once.sum() > heaps.count:
        outcome = "Different figures are added up, and the same figure counts once."
    sheet.check(
        f'"{column.name}" is given more than once for an article, in {sheet.rows_named(repeated)}. {outcome}', repeated
    )
    return once


def _doubt_unused_periods(sheet: Sheet, taken: set[int]) -> None:
    planned = (Series.FORECAST, Series.PROMOTION)
    places = [
        place for place, period in sheet.header.periods.items() if period.series in planned and place not in taken
    ]
    if places:
        text = f'"{sheet.title(places[0])}" and the like are not used. Put them beside the history, on the same rows.'
        sheet.check(text, place=places[0])


def from_facts(uses: Uses, by_location: bool) -> Table:
    sheet = uses.sheet
    if Role.ARTICLE not in uses.places:
        raise XlstockError(NO_ARTICLE)
    names = gathering.article_codes(uses)
    location = uses.places.get(Role.LOCATION)
    articles = gathering.by_article(sheet, names, location if by_location else None)
    table = Table(sheet.numbers[articles.first])
    table.faults = {
        int(articles.group[row]): f"{sheet.origin.name}, row {sheet.numbers[row]}: {reason}"
        for row, reason in sheet.faults.items()
    }
    if location is not None and not by_location:
        del uses.places[Role.LOCATION]
        uses.said |= dict.fromkeys(sheet.claiming(Role.LOCATION), POOLED)
        if gathering.shelves(sheet, articles, [location]).count > articles.count:
            places = named(dict.fromkeys(sheet.column(location).texts.tolist()))
            sheet.check(
                f'the stock is {POOLED_OVER} "{sheet.title(location)}": {places}. Choose with --where or --by location.'
            )
    factors: Floats = np.ones(sheet.count)
    if Role.UNIT in uses.places and articles.count < sheet.count:
        conversion = one_unit_each(sheet, uses.places[Role.UNIT], articles, np.ones(sheet.count, dtype=bool))
        factors = conversion.factors
        table.faults |= conversion.faults
        table.columns[Role.UNIT] = sheet.column(uses.places[Role.UNIT]).take(conversion.unit_rows)
    in_heaps = Role.ON_HAND in uses.places and articles.count < sheet.count
    usable = ~_unusable(uses) if in_heaps else np.ones(sheet.count, dtype=bool)
    if not in_heaps:
        doubt_blocked_stock(uses)
    for role, place in uses.places.items():
        column = names if role is Role.ARTICLE else sheet.column(place)
        if role in STOCK_ROLES:
            column = column.scaled(factors * usable if role is Role.ON_HAND else factors)
            counts = _rows_that_count(sheet, column, articles, usable)
            table.columns[role] = gathering.summed(column, articles, counts) if articles.count < sheet.count else column
            if role is Role.ON_HAND:
                take_lots(uses, table, articles.group, column.values * counts)
        elif role not in table.columns:
            table.columns[role] = _agreed(sheet, role, column.converted(role, factors), articles)
    take_statuses(uses, table, articles)
    table.dated_forecasts = dated_forecasts(sheet) if articles.count == sheet.count else None
    taken = set(map(int, table.dated_forecasts.block.places)) if table.dated_forecasts else set()
    _doubt_unused_periods(sheet, taken)
    sheet.decisions.series |= dict.fromkeys(taken, Series.FORECAST)
    table.accounts = uses.accounts(skipped=taken)
    return table
