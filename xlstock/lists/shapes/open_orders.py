"""Orders that have been placed and have not yet arrived: a row for each article, quantity and due date."""

import numpy as np

from xlstock.arrays import Floats, Mask, Objects, blanks, no_texts
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells import kinds
from xlstock.lists.cells.codes import OUR_NUMBER
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.labels import Scale, date_label
from xlstock.lists.cells.text import vocabulary, words_of
from xlstock.lists.cells.units import PERIODS
from xlstock.lists.periods.spacing import first_day
from xlstock.lists.roles import Role
from xlstock.lists.shapes import gathering
from xlstock.lists.shapes.dates import dates_of
from xlstock.lists.shapes.measures import one_unit_each, unit_sizes
from xlstock.lists.shapes.movements import marked
from xlstock.lists.sheets.columns import (
    DUE,
    NO_ARTICLE,
    ON_ORDER,
    ORDER_NUMBER,
    ORDERED_FROM,
    RECEIVED,
    Uses,
    choose,
    name_the_article,
    objection,
)
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped
from xlstock.lists.tables.table import OrderLines, Table

_STILL_TO_COME = vocabulary("open outstanding remaining still offene pendiente")
_ORDER = vocabulary("order po purchase purchasing document doc ebeln bestellung bestellnummer beleg commande pedido")
_NUMBER = vocabulary("no nr num number id ref reference code our")
_DESTINATION = vocabulary("ship deliver transfer location store shop branch warehouse site code")
_DELIVERED = vocabulary("received delivered")
_ENDED = kinds.VOID_HEADERS | _DELIVERED | vocabulary("closed completed complete elikz endlieferung")


def _delivered(sheet: Sheet) -> list[int]:
    """The columns that count what has been received."""
    headed = (place for place in sheet.places if not _DELIVERED.isdisjoint(words_of(sheet.title(place))))
    told = [place for place in sheet.claiming(Role.RECEIVED) if sheet.header.meanings[place].trust is Trust.TOLD]
    return told or [place for place in headed if sheet.holds_numbers(place) and sheet.role(place) is not Role.DATE]


def _quantity(uses: Uses) -> tuple[Floats, Floats, dict[int, str]]:
    """What is still to come: as given, or what was ordered less what has been received. And what was ordered."""
    sheet = uses.sheet
    delivered = [place for place in _delivered(sheet) if place not in sheet.header.unused]
    claims = sheet.claiming(Role.ON_ORDER, Role.QUANTITY)
    claims = [place for place in claims if sheet.header.meanings[place].trust is Trust.TOLD] or claims
    claims = [place for place in claims if not objection(sheet, place)]
    claims = [place for place in claims if sheet.holds_numbers(place)] or claims
    remaining = [place for place in claims if not _STILL_TO_COME.isdisjoint(words_of(sheet.title(place)))]
    ordered = sorted(
        (place for place in claims if place not in delivered), key=lambda at: sheet.header.meanings[at].vague
    )
    if not (remaining or ordered):
        raise XlstockError('its open orders have no quantity; name it with --column on_order="HEADER"')
    place = (remaining or ordered)[0]
    uses.said[place] = ON_ORDER
    column = sheet.column(place)
    values = column.values
    numbers = column.cells.numbers
    reasons = {
        row: f"{column.name} {numbers.reasons[column.codes[row]] or ('is negative' if values[row] < 0 else 'is blank')}"
        for row in np.flatnonzero(~(values >= 0)).tolist()
    }
    whole = next((sheet.column(at).values for at in ordered if at not in remaining), values)
    if delivered and not remaining:
        uses.said[delivered[0]] = RECEIVED
        values = values - np.nan_to_num(sheet.column(delivered[0]).values)
    return np.maximum(np.nan_to_num(values), 0.0), whole, reasons


def _ends_a_line(sheet: Sheet, place: int, flagged: Mask) -> bool:
    """Not so the day on which a delivery is expected, nor that of a part delivery beside its quantity."""
    words = set(words_of(sheet.title(place)))
    in_part = bool(words & _DELIVERED) and bool(_delivered(sheet))
    to_come = sheet.role(place) is Role.DUE or bool(words & (kinds.PARTLY_WORDS | {"expected", "by"}))
    return bool(flagged.any() and not flagged.all() and not in_part and not to_come)


def _closed(uses: Uses) -> Mask:
    sheet = uses.sheet
    closed = np.zeros(sheet.count, dtype=bool)
    for place in filter(sheet.may_tell_status, filter(uses.is_free, sheet.places)):
        words = set(words_of(sheet.title(place)))
        if words & kinds.STATUS_HEADERS and not words & {"billing", "invoice", "payment"}:
            column = sheet.column(place)
            statuses = [set(words_of(text)) for text in column.cells.texts]
            ended = [bool(status & kinds.CLOSED_WORDS and not status & kinds.PARTLY_WORDS) for status in statuses]
            rows = np.array(ended)[column.codes]
            uses.said[place] = "whether the line is still open"
            if rows.any():
                values = named(dict.fromkeys(column.texts[rows].tolist()))
                sheet.note(f'Left out {counted(rows.sum(), "line")} whose "{column.name}" is {values}.', rows, place)
            closed |= rows
        elif (flagged := marked(sheet, place, _ENDED)) is not None and _ends_a_line(sheet, place, flagged):
            uses.said[place] = "whether the line is still open"
            text = f'Left out {counted(flagged.sum(), "line")} marked in "{sheet.title(place)}".'
            sheet.note(text, flagged, place)
            closed |= flagged
    return closed


def _with_no_year(uses: Uses) -> dict[int, str]:
    """The lines that are due on a day such as 20-May, which would otherwise pass for May 2020."""
    for place in (place for place, said in uses.said.items() if said == DUE):
        column = uses.sheet.column(place)
        labels = map(date_label, column.cells.distinct)
        days = [
            bool(date and date.month_and_day and text[0].isdigit()) for date, text in zip(labels, column.cells.texts)
        ]
        rows = np.flatnonzero(np.array(days)[column.codes]).tolist()
        return {row: f'{column.name} holds "{column.texts[row]}", which has no year' for row in rows}
    return {}


def _due(uses: Uses) -> Floats:
    """A line that gives only a week or a month is due at its start."""
    sheet = uses.sheet
    due = blanks(sheet.count)
    plain_dates = [place for place in sheet.claiming(Role.DATE) if len(words_of(sheet.title(place))) == 1]
    places = [place for place in sheet.claiming(Role.DUE) or plain_dates if sheet.sample(place)]
    if not places:
        sheet.check('its open orders have no due dates, so all of them count (--column due="HEADER").')
        return due
    column = sheet.column(places[0])
    uses.said[places[0]] = DUE
    labels = [date_label(cell) for cell in column.cells.distinct]
    if any(date and date.scale is Scale.DATE for date in labels):
        dates = dates_of(sheet, (places[0],), find_strays=False)
        due[dates.known] = dates.times[dates.known]
    for code, date in enumerate(labels):
        if date and date.number and date.in_calendar and date.scale.value in PERIODS:
            due[column.codes == code] = first_day(date.number, PERIODS[date.scale.value])
    undated = np.isnan(due)
    if undated.any():
        sheet.check(f"{sheet.rows_named(undated)}: no due date can be read, so the order counts.", undated, places[0])
    return due


def _doubt_repeats(sheet: Sheet, is_open: Mask) -> None:
    repeats = is_open.copy()
    repeats[grouped(*(sheet.column(place).codes for place in sheet.all_places)).first] = False
    if repeats.any():
        text = f"some open orders repeat an earlier line in every cell, and count twice: {sheet.rows_named(repeats)}."
        sheet.check(f"{text} If they were pasted twice, delete them.", repeats)


def _numbers_and_suppliers(uses: Uses) -> tuple[Objects, Objects]:
    sheet = uses.sheet
    numbers = sheet.claiming(Role.DOCUMENT)
    for place in filter(sheet.may_guess, filter(uses.is_free, sheet.places)):
        words = set(words_of(sheet.title(place)))
        names_an_order = words & _ORDER and words <= _ORDER | _NUMBER
        if names_an_order or (words and words <= _NUMBER and not sheet.holds_numbers(place)):
            numbers.append(place)

    def texts(places: list[int], words: str) -> Objects:
        uses.said |= dict.fromkeys(places[:1], words)
        return sheet.column(places[0]).texts if places else no_texts(sheet.count)

    return texts(numbers, ORDER_NUMBER), texts(sheet.claiming(Role.SUPPLIER), ORDERED_FROM)


def _references(sheet: Sheet) -> Objects:
    """A system that numbers orders itself may have ours as a reference or a comment."""
    found = no_texts(sheet.count)
    for place in sheet.places:
        if OUR_NUMBER.search(sheet.as_one_text(place)):
            column = sheet.column(place)
            numbers = (OUR_NUMBER.search(text) for text in column.cells.texts)
            own = np.array([number[0] if number else "" for number in numbers], dtype=object)[column.codes]
            found = np.where(found == "", own, found)
    return found


def find_destination(sheet: Sheet) -> None:
    """In a list of transfers, the location that matters is the one that the goods go to."""
    for place in filter(sheet.may_guess, sheet.places):
        words = set(words_of(sheet.title(place)))
        if words & kinds.TO_HEADERS and words <= kinds.TO_HEADERS | _DESTINATION and not sheet.claiming(Role.LOCATION):
            sheet.take_for(place, Role.LOCATION)


def from_open_orders(sheet: Sheet, by_location: bool) -> Table:
    uses = Uses(sheet)
    choose(uses, {Role.ARTICLE, Role.NAME, Role.UNIT} | ({Role.LOCATION} if by_location else set()))
    name_the_article(uses)
    if Role.ARTICLE not in uses.places:
        raise XlstockError(NO_ARTICLE)
    names = gathering.article_codes(uses)
    articles = gathering.by_article(sheet, names, uses.places.get(Role.LOCATION))
    quantities, ordered, reasons = _quantity(uses)
    is_open = ~_closed(uses)
    due = _due(uses)
    table = Table(sheet.numbers[articles.first])
    table.columns = {role: sheet.column(place).take(articles.first) for role, place in uses.places.items()}
    table.columns[Role.ARTICLE] = names.take(articles.first)
    for row, reason in (_with_no_year(uses) | reasons | sheet.faults).items():
        if is_open[row]:
            table.faults[int(articles.group[row])] = f"{sheet.origin.name}, row {sheet.numbers[row]}: {reason}"
    factors: Floats = np.ones(sheet.count)
    if (sizes := unit_sizes(uses)) is not None:
        factors = sizes
        table.columns.pop(Role.UNIT, None)
    elif Role.UNIT in uses.places:
        conversion = one_unit_each(sheet, uses.places[Role.UNIT], articles, is_open)
        factors = conversion.factors
        table.faults |= conversion.faults
        table.columns[Role.UNIT] = sheet.column(uses.places[Role.UNIT]).take(conversion.unit_rows)
    is_open &= quantities > 0
    _doubt_repeats(sheet, is_open)
    numbers, suppliers = _numbers_and_suppliers(uses)
    to_come = np.where(is_open, quantities * factors, 0.0)
    table.open_orders = OrderLines(
        articles.group, to_come, due, ordered * factors, numbers, suppliers, _references(sheet)
    )
    table.accounts = uses.accounts()
    return table
