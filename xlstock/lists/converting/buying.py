"""How each article is bought: in which currency and unit, on which weekdays, and around which closures."""

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, Objects, no_texts
from xlstock.findings import counted, named
from xlstock.lists.articles import Buying
from xlstock.lists.cells.marks import days_in, weekdays
from xlstock.lists.cells.measures import PIECE, is_a_pack, is_in_bulk, measure
from xlstock.lists.cells.numbers import CURRENCIES
from xlstock.lists.cells.text import Cell, folded, is_blank, shown, vocabulary, words_of
from xlstock.lists.converting.figures import Converter
from xlstock.lists.options import Reading
from xlstock.lists.roles import BUYING_ROLES, Role
from xlstock.lists.tables.table import Table

_CURRENCY_CODES = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD"}
_COUNT_WORDS = vocabulary("unit units pcs ea stk nos")
Closures = list[tuple[Cell, Cell]]


def _texts(table: Table, role: Role) -> Objects:
    return table.columns[role].texts if role in table.columns else no_texts(table.count)


def currency_code(text: str) -> str:
    return _CURRENCY_CODES.get(text.strip().upper(), text.strip().upper())


def _named_currency(header: str) -> str:
    """The one that a header such as "Cost (GBP)" names, if it names just one."""
    found = {word.upper() for word in words_of(header) if word in CURRENCIES} | set(header) & {"€", "£"}
    codes = set(map(currency_code, found))
    return codes.pop() if len(codes) == 1 else ""


def _in_their_currency(read: Converter, currency: Objects, rate: Floats, cost: Floats) -> Floats:
    """Costs under a header that names a currency are in that one, whatever their suppliers'."""
    title = read.plain(Role.UNIT_COST).title or ""
    code = _named_currency(title)
    foreign = (currency != "") & (currency != code) & bool(code) & ~np.isnan(cost)
    if not foreign.any():
        return cost
    read.remarks.check(
        f'"{title}" is in {code}, so the prices of suppliers with another currency are worked out from it.', foreign
    )
    own_rate = np.nanmax(np.append(rate[currency == code], 0.0)) or 1.0
    currency[foreign & np.isnan(rate)] = code
    rate[foreign & np.isnan(rate)] = own_rate
    return np.where(foreign, cost * own_rate / rate, cost)


def _minimums_in_units(table: Table) -> dict[int, str]:
    texts = _texts(table, Role.SUPPLIER_MINIMUM)
    counts = {text for text in set(texts) if not _COUNT_WORDS.isdisjoint(words_of(text))}
    rows = np.flatnonzero([text in counts for text in texts]).tolist() if counts else []
    return {row: f'its supplier\'s minimum is "{texts[row]}"; it must be a sum of money' for row in rows}


def _rates(read: Converter, currency: Objects, priced: Mask, ours: str) -> Floats:
    """A row with no rate takes that of another in its currency. A list all in one currency needs none."""
    given = read.plain(Role.RATE)
    read.remarks.fault_each(given.faults)
    read.remarks.fault(given.values == 0, "the rate of exchange is 0")
    rates = np.where(given.values > 0, given.values, np.nan)
    # "Rate (per GBP)" is theirs for one of ours.
    if (per := _named_currency((given.title or "").lower().partition("per ")[2])) and not np.any(
        np.abs(rates[currency == per] - 1) > 0
    ):
        rates = 1 / rates
    is_ours = (currency == "") | (currency == ours)
    if not ours and len(set(currency[priced])) <= 1 and np.isnan(rates).all():
        is_ours[:] = True
    for code in set(currency[~is_ours]):
        rows = currency == code
        if (stated := np.unique(rates[rows & ~np.isnan(rates)])).size:
            rates[rows & np.isnan(rates)] = stated[0]
        if stated.size > 1 and stated[-1] > 1.25 * stated[0]:
            read.remarks.findings.check(f"the rates for {code} run from {stated[0]:g} to {stated[-1]:g}.")
    rates[(is_ours & np.isnan(rates)) | ((currency == ours) & bool(ours))] = 1.0
    if unrated := sorted(set(currency[np.isnan(rates) & priced])):
        read.remarks.findings.check(
            f"no rate is given for {named(unrated)}, so what is bought in {'it' if len(unrated) == 1 else 'them'} is "
            "in none of the totals in your own money. Add a rate column, or name your own currency with --currency."
        )
    return rates


def _doubt_unstated_units(read: Converter, rows: Mask, names: Objects, sizes: Floats) -> None:
    """Those rows are bought in a measure such as "25 kg", and their own figures may be in kilograms or in sacks."""
    if not rows.any():
        return
    read.remarks.doubt(
        rows, lambda row: f'it has no unit, so one "{names[row]}" is taken to be {sizes[row]:,.10g} of it'
    )
    first = int(np.argmax(rows))
    read.remarks.check(
        f"nothing gives the unit of stock and sales for {counted(rows.sum(), 'article')} bought by weight, volume or "
        f'length, so an order of {20 * sizes[first]:,.10g} goes to the supplier as 20 × "{names[first]}". '
        f'Add a unit column that says what you count in, such as "kg" or "{names[first]}".',
        rows,
        read.table.columns[Role.PURCHASE_UNIT].name,
    )


def _purchase_sizes(read: Converter, reading: Reading) -> tuple[Objects, Floats]:
    """Each row's purchase unit, and its own units in one. A box of no stated size is the pack."""
    names = _texts(read.table, Role.PURCHASE_UNIT)
    own_names = _texts(read.table, Role.UNIT)
    packs = read.plain(Role.PACK_SIZE).values
    sizes = np.ones(names.size)
    unknown = np.zeros(names.size, dtype=bool)
    guessed = np.zeros(names.size, dtype=bool)
    for row in np.flatnonzero(names != "").tolist():
        theirs = measure(names[row], reading.measures)
        ours = measure(own_names[row], reading.measures)
        if theirs.base == ours.base:
            sizes[row] = theirs.size / ours.size
        elif packs[row] > 0 and (theirs.base != PIECE or own_names[row]):
            sizes[row] = packs[row]
        else:
            unknown[row] = bool(own_names[row]) or is_a_pack(names[row], reading.measures)
        if not own_names[row] and theirs.base != PIECE and is_in_bulk(names[row], reading.measures):
            # A pack size of 25 beside "25 kg" shows that the list counts in kilograms.
            guessed[row] = not unknown[row] and not (packs[row] > 0 and packs[row] == theirs.size)
        if folded(names[row]).isdigit():
            names[row] = f"pack of {names[row]}"
    said = names.copy()
    read.remarks.doubt(unknown, lambda row: f'nothing says how many a "{said[row]}" holds, so it is ordered in units')
    _doubt_unstated_units(read, guessed, said, sizes)
    return np.where(unknown | (names == ""), own_names, names), sizes


def _order_days(table: Table, faults: dict[int, str]) -> Mask:
    if Role.ORDER_DAYS not in table.columns:
        return np.zeros((table.count, 7), dtype=bool)
    column = table.columns[Role.ORDER_DAYS]
    read = [None if text == "?" else weekdays(text) for text in column.cells.texts]
    for row in np.flatnonzero(np.array([days is None for days in read])[column.codes]).tolist():
        faults[row] = f'{column.name} holds "{column.cells.texts[column.codes[row]]}"; write weekdays, as in Mon, Thu'
    return np.array([np.zeros(7, dtype=bool) if days is None else days for days in read])[column.codes]


def _closures_by_row(table: Table) -> dict[int, Closures]:
    closures = dict(table.closures)
    if table.columns.keys() & {Role.CLOSED_FROM, Role.CLOSED_TO}:
        own = zip(_texts(table, Role.CLOSED_FROM), _texts(table, Role.CLOSED_TO))
        closures |= {row: [ends] for row, ends in enumerate(own) if any(ends)}
    return {row: [ends for ends in own if not all(map(is_blank, ends))] for row, own in closures.items()}


def _closures(table: Table, order: str | None, faults: dict[int, str]) -> tuple[Indices, Indices]:
    """Closures that touch or overlap are made one."""
    by_row = _closures_by_row(table)
    cells = list({cell for own in by_row.values() for ends in own for cell in ends})
    day = dict(zip(cells, days_in(cells, order).tolist()))
    starts, ends = np.zeros((2, table.count, max(map(len, by_row.values()), default=0)), dtype=int)
    for row, own in by_row.items():
        if wrong := [(first, last) for first, last in own if not day[first] <= day[last]]:
            first, last = map(shown, wrong[0])
            faults[row] = f'its supplier is closed from "{first}" to "{last}"; give two whole dates, the earlier first'
            continue
        place = -1
        for start, end in sorted((day[first], day[last] + 1) for first, last in own):
            if place < 0 or start > ends[row, place]:
                place += 1
                starts[row, place] = start
            ends[row, place] = max(ends[row, place], end)
    return starts, ends


def buying_of(read: Converter, reading: Reading) -> Buying:
    table = read.table
    read.remarks.used |= BUYING_ROLES
    price = read.plain(Role.UNIT_COST).values
    currency = _texts(table, Role.CURRENCY)
    if Role.CURRENCY in table.columns:
        currency = np.array(list(map(currency_code, currency)), dtype=object)
    ours = currency_code(reading.currency)
    rate = _rates(read, currency, ~np.isnan(price), ours)
    price = _in_their_currency(read, currency, rate, price)
    purchase_unit, purchase_size = _purchase_sizes(read, reading)
    faults = _minimums_in_units(table)
    closed_from, reopens = _closures(table, reading.dates, faults)
    return Buying(
        price=price,
        currency=np.where((currency == "") & (rate == 1), ours, currency),
        rate=rate,
        supplier_code=_texts(table, Role.SUPPLIER_CODE),
        purchase_unit=purchase_unit,
        purchase_size=purchase_size,
        address=_texts(table, Role.ADDRESS),
        order_days=_order_days(table, faults),
        closed_from=closed_from,
        reopens=reopens,
        faults=faults,
    )
