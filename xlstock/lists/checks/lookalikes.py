"""Columns that are not used, though they look like a cost, a warehouse, an expiry or a status that bears on orders."""

from collections.abc import Callable

import numpy as np

from xlstock.arrays import Mask
from xlstock.findings import counted, named
from xlstock.lists.articles import Articles
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.kinds import STATUS_HEADERS, UNUSABLE_WORDS, VOID_WORDS, tells_expiry
from xlstock.lists.cells.labels import Scale, date_label
from xlstock.lists.cells.marks import NO
from xlstock.lists.cells.text import folded, vocabulary, words_of
from xlstock.lists.confirming.binding import columns_by_place
from xlstock.lists.roles import LINE_ROLES, Role
from xlstock.lists.set_up import NOT_USED, SIDE_TABLES, TableKind, TableSetUp
from xlstock.lists.shapes.master_columns import ended_rows, tells_life_cycle
from xlstock.lists.sheets.columns import flag_for
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped
from xlstock.lists.tidying.filters import filters_by_column
from xlstock.lists.tidying.stock_columns import may_be_a_place_of_stock

# A firm has no more places than this in a column that does not say so plainly.
MOST_PLACES = 200
_COST = vocabulary("cost costs cogs cout kosten costo coste custo kostprijs")
_BUYING = vocabulary("wholesale purchase buying buy landed supplier vendor valuation net")
_NOT_A_UNIT_COST = vocabulary(
    "total extended ext line shipping freight delivery order ordering holding carrying centre center method "
    "manufacturing transport quantity qty date lead sum ytd"
)
_LOT_SIZES = vocabulary("multiple multiples rounding")
_PLACES = vocabulary(
    "warehouse whs whse wh wrhs location loc store site depot branch plant shop outlet dc lager almacen bodega "
    "deposito armazem magasin entrepot magazzino magazijn"
)
_REPLACED = vocabulary("replaced replacement successor superseded supersession nachfolger remplace")


def _cells_where(sheet: Sheet, place: int, holds: Callable[[str], bool]) -> Mask:
    column = sheet.column(place)
    return np.array([bool(text) and holds(text) for text in column.cells.texts])[column.codes]


def _doubt_cost(sheet: Sheet, place: int, articles: Articles) -> None:
    in_use = articles.unit_cost.title
    if not sheet.holds_numbers(place) or (in_use and not _COST.isdisjoint(words_of(in_use))):
        return
    now = f'orders are valued at "{in_use}"' if in_use else "orders have no value"
    flag = flag_for(sheet, Role.UNIT_COST, place)
    sheet.check(
        f'"{sheet.title(place)}" is not used, so {now}. If it is what you pay for a unit, give {flag}.', place=place
    )


def _doubt_warehouse(sheet: Sheet, place: int, article: int) -> None:
    codes = sheet.column(article).codes
    places = np.unique(sheet.column(place).codes).size
    if 1 < places <= MOST_PLACES and grouped(codes, sheet.column(place).codes).count > np.unique(codes).size:
        sheet.check(
            f'"{sheet.title(place)}" is not used. If it names warehouses, the stock may be wrong until you give '
            f"{flag_for(sheet, Role.LOCATION, place)}.",
            place=place,
        )


def _doubt_expiry(sheet: Sheet, place: int, stock: int, today: int | None) -> None:
    def has_passed(text: str) -> bool:
        date = date_label(text)
        days = [day for day in (date.number, date.month_first) if day] if date and date.scale is Scale.DATE else []
        return bool(days and today and max(days) <= today)

    expired = _cells_where(sheet, place, has_passed) & (sheet.column(stock).values > 0)
    title = sheet.title(place)
    if expired.any():
        advice = f"Give {flag_for(sheet, Role.EXPIRES, place)}" if sheet.reading.follows_links else "Take them out"
        units = counted(np.nansum(sheet.column(stock).values[expired]), "unit")
        text = f'by "{title}", {units} of stock expired, and still count as on hand: {sheet.rows_named(expired)}.'
        sheet.check(f"{text} {advice}, or too little is ordered.", expired, place)
    elif sheet.sample(place):
        sheet.check(f'"{title}" is not used: stock counts as on hand whenever it expires.', place=place)


def _doubt_status(sheet: Sheet, place: int, words: set[str], article: int) -> None:
    replaced = bool(words & _REPLACED) and not words & {"cost", "value"}
    rows = (
        _cells_where(sheet, place, lambda text: folded(text) not in NO) if replaced else ended_rows(sheet.column(place))
    )
    if rows.any():
        names = named(dict.fromkeys(sheet.column(article).texts[rows].tolist()))
        flag = flag_for(sheet, Role.REPLACED_BY if replaced else Role.DISCONTINUED, place)
        sheet.check(
            f'"{sheet.title(place)}" is not used, so these are ordered although it has them as '
            f"{'replaced' if replaced else 'discontinued'}: {names}. To stop that, give {flag}.",
            rows,
            place,
        )


def _doubt_voids(sheet: Sheet, place: int) -> bool:
    """Whether it has marks such as "Cancelled" or "Blocked", which are not heeded."""
    marks = [text for text in sheet.column(place).cells.texts if (VOID_WORDS | UNUSABLE_WORDS) & set(words_of(text))]
    if marks:
        text = f'"{sheet.title(place)}" is not used, so rows marked {named(sorted(marks))} count like any other.'
        sheet.check(f"{text} To leave them out, give {flag_for(sheet, Role.STATUS, place)}.", place=place)
    return bool(marks)


def _places_with(sheet: Sheet, table: TableSetUp, *roles: str) -> list[int]:
    return [place for place, column in columns_by_place(sheet.header, table).items() if column.role in roles]


def doubt_unused_lookalikes(sheet: Sheet, table: TableSetUp, articles: Articles) -> None:
    """A column that the buyer has set to be ignored raises none, nor one by which --where chooses rows."""
    if table.kind in (TableKind.BY_DATE, *SIDE_TABLES) or not sheet.count:
        return
    keys = _places_with(sheet, table, Role.ARTICLE)
    stock = _places_with(sheet, table, Role.ON_HAND)
    counts = _places_with(sheet, table, Role.ON_ORDER, *LINE_ROLES)
    describes_articles = table.kind in (TableKind.BY_ARTICLE, TableKind.FACTS)
    unused = _places_with(sheet, table, NOT_USED)
    for place in {*unused, *_places_with(sheet, table, Role.STATUS)} - filters_by_column(sheet).keys():
        title = sheet.title(place)
        words = set(words_of(title))
        if (words & _COST or (words & _BUYING and words & {"price", "rate"})) and not words & _NOT_A_UNIT_COST:
            _doubt_cost(sheet, place, articles)
        elif stock and describes_articles and may_be_a_place_of_stock(sheet, place, several=len(stock) > 1):
            sheet.check(
                f'"{title}" is not counted as stock. If it is, give it the role "on hand" on the Set-up sheet.',
                place=place,
            )
        elif words & STATUS_HEADERS and place in sheet.header.unused | sheet.header.new and _doubt_voids(sheet, place):
            continue
        elif words & _PLACES and keys and stock and not _places_with(sheet, table, Role.LOCATION):
            _doubt_warehouse(sheet, place, keys[0])
        elif tells_expiry(title) and stock:
            # A line's stock is that of its own day, and says nothing of what has expired by today.
            today = articles.calendar.today if articles.calendar and describes_articles else None
            _doubt_expiry(sheet, place, stock[0], today)
        elif words & _REPLACED or tells_life_cycle(title):
            if keys and describes_articles and place in unused:
                _doubt_status(sheet, place, words, keys[0])
        elif words & UNUSABLE_WORDS and stock and np.nansum(sheet.column(place).values) > 0:
            flag = flag_for(sheet, Role.RESERVED, place)
            sheet.check(f'"{title}" is not used. If it is part of the stock, take it off with {flag}.', place=place)
        elif words & _LOT_SIZES and describes_articles and not articles.pack_size.given and sheet.holds_numbers(place):
            flag = flag_for(sheet, Role.PACK_SIZE, place)
            sheet.check(f'"{title}" is not used. If orders must be multiples of it, give {flag}.', place=place)
        elif "conversion" in words and counts + stock and np.any(np.nan_to_num(sheet.column(place).values, nan=1) != 1):
            flag = flag_for(sheet, Role.UNIT_SIZE, place)
            sheet.check(
                f'"{title}" is not used. If the quantities are to be multiplied by it, give {flag}.', place=place
            )


def doubt_unobeyed_flags(sheet: Sheet, table: TableSetUp) -> None:
    """A column that was named or confirmed is used, or else that is said."""
    for place, column in columns_by_place(sheet.header, table).items():
        found = sheet.meaning(place)
        if found and found.trust is Trust.TOLD and found.role is not Role.IGNORE and column.role == NOT_USED:
            why = (
                column.remark[:1].lower() + column.remark[1:]
                or "another column has that role, or this table has no use for it"
            )
            sheet.check(f'"{column.header}" is named as {found.role}, and is not used: {why}.', place=place)
