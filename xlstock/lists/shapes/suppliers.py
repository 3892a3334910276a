"""A table with a row for each supplier, and no article. A supplier with several closures has a row for each."""

from itertools import product

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.kinds import STATUS_HEADERS, UNUSABLE_WORDS
from xlstock.lists.cells.marks import says_ended
from xlstock.lists.cells.numbers import CURRENCIES
from xlstock.lists.cells.text import Unreadable, shown, vocabulary, words_of
from xlstock.lists.roles import DEMAND_ROLES, STOCK_ROLES, TIME_ROLES, Role
from xlstock.lists.set_up import TableKind
from xlstock.lists.sheets.columns import ADDRESS, CLOSED_FROM, CLOSED_TO, Uses, choose
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import Grouping, grouped, key_codes, last_of_each
from xlstock.lists.tables.table import Cells, Column, Table, fresh_codes

# What a supplier's articles take from it, where they have none of their own.
TERMS = TIME_ROLES | {Role.SUPPLIER_MINIMUM, Role.ORDER_DAYS, Role.CURRENCY, Role.RATE}
CLOSURE = (Role.CLOSED_FROM, Role.CLOSED_TO)
_OF_ARTICLES = DEMAND_ROLES | STOCK_ROLES | {Role.QUANTITY, Role.UNIT_COST, Role.PRICE, Role.PACK_SIZE, Role.HISTORY}
_NAMES = vocabulary("supplier suppliers vendor vendors fournisseurs lieferanten proveedores fornitori leveranciers")
_ADDRESS = vocabulary(
    "address street city town postcode zip postal country contact attention attn email mail phone telephone tel "
    "adresse strasse ort plz ville telefon"
)
_LEAST = vocabulary("min minimum mindest")
_OF_AN_ORDER = _LEAST | CURRENCIES | vocabulary("order value amount spend net purchase")
_MAY_MATTER = _LEAST | vocabulary("days day weeks lead transit closed closure holiday holidays shutdown moq rate")
_ASIDE = vocabulary("payment credit terms discount vat tax created updated modified changed since last")
_SPELLINGS = {
    Role.RATE: ("rate",),
    Role.ORDER_DAYS: ("order day", "ordering day", "order on", "orders on", "order weekday", "ordering"),
    Role.REVIEW: ("order every", "order frequency", "frequency"),
}


def key_columns(sheet: Sheet) -> list[int]:
    """Those that may name the supplier: by its code or by its name."""
    return sheet.claiming(Role.SUPPLIER) + sheet.claiming(Role.NAME, Role.ARTICLE)


def is_suppliers(sheet: Sheet) -> bool:
    """As confirmed; or by its name and its columns."""
    header = sheet.header
    if header.confirmed and header.confirmed.kind:
        return header.confirmed.kind is TableKind.SUPPLIERS
    if (
        header.periods
        or not (sheet.count and key_columns(sheet))
        or any(map(sheet.holds_numbers, sheet.claiming(*_OF_ARTICLES)))
    ):
        return False
    if not all(header.meanings[place].vague for place in sheet.claiming(Role.ARTICLE)):
        return False
    if header.roles & set(CLOSURE):
        return True
    has_each_once = np.unique(sheet.column(key_columns(sheet)[0]).codes).size == sheet.count
    is_called_so = not _NAMES.isdisjoint(words_of(sheet.origin.name))
    return is_called_so or (has_each_once and not header.roles & {Role.ARTICLE, Role.NAME})


def _settle_headers(sheet: Sheet) -> None:
    """Among a supplier's terms, "Minimum" can only be a value and "Rate" one of exchange."""
    for place in filter(sheet.may_guess, sheet.places):
        words = words_of(sheet.title(place))
        phrase = " ".join(word for word in words if word not in ("days", "weeks"))
        role = next((role for role, spellings in _SPELLINGS.items() if phrase in spellings), None)
        if not _LEAST.isdisjoint(words) and _OF_AN_ORDER.issuperset(words):
            role = Role.SUPPLIER_MINIMUM
        elif not _ADDRESS.isdisjoint(words):
            role = Role.ADDRESS
        if role:
            sheet.take_for(place, role)


def _agreed(sheet: Sheet, column: Column, suppliers: Grouping) -> Column:
    """Each supplier's one value. Two that differ spoil its articles."""
    first = last_of_each(suppliers.group, np.flatnonzero(column.filled)[::-1], suppliers.count)
    own = column.take(first)
    differing = np.unique(suppliers.group[column.filled & (column.texts != own.texts[suppliers.group])])
    reason = Unreadable("?", f"differs between this supplier's rows of {sheet.origin.name}")
    return own.with_cells(differing, [reason] * differing.size)


def _addresses(uses: Uses, suppliers: Grouping) -> Column | None:
    """With the supplier's full name as the first line, where its articles know it by a code."""
    sheet = uses.sheet
    places = sorted(sheet.claiming(Role.ADDRESS))
    uses.said |= dict.fromkeys(places, ADDRESS)
    places = [place for role, place in uses.places.items() if role is Role.NAME] + places
    lines = ("\n".join(filter(None, (shown(sheet.rows[row][place]) for place in places))) for row in suppliers.first)
    distinct = fresh_codes()
    codes = distinct.codes(lines, suppliers.count)
    return Column("Address", Cells(distinct), codes) if places else None


def _closure_columns(uses: Uses) -> list[tuple[int, int]]:
    """Several closures may also stand side by side."""
    firsts, lasts = (sorted(uses.sheet.claiming(role)) for role in CLOSURE)
    if len(firsts) != len(lasts):
        raise XlstockError('a closure needs its first day and its last; name them with --column closed_to="HEADER"')
    uses.said |= dict.fromkeys(firsts, CLOSED_FROM) | dict.fromkeys(lasts, CLOSED_TO)
    return list(zip(firsts, lasts))


def _doubt_unused(uses: Uses) -> None:
    sheet = uses.sheet
    for place in filter(sheet.may_guess, filter(uses.is_free, sheet.places)):
        words = set(words_of(sheet.title(place)))
        texts = sheet.column(place).texts
        stopped = [says_ended(text) or not UNUSABLE_WORDS.isdisjoint(words_of(text)) for text in texts]
        if any(stopped) and words & STATUS_HEADERS:
            names = named(dict.fromkeys(sheet.column(uses.places[Role.SUPPLIER]).texts[stopped].tolist()))
            sheet.check(f'orders go to {names} whatever "{sheet.title(place)}" says.', np.array(stopped), place)
        elif sheet.sample(place) and (words & _MAY_MATTER or place in sheet.header.dated) and not words & _ASIDE:
            text = f'"{sheet.title(place)}" is not used. If it bears on orders, give it its role on the Set-up sheet.'
            sheet.check(text, place=place)


def from_suppliers(sheet: Sheet, key: int) -> Table:
    """A row for each supplier, as the column at `key` names them."""
    _settle_headers(sheet)
    uses = Uses(sheet, {Role.SUPPLIER: key})
    choose(uses, TERMS)
    for place in key_columns(sheet):
        is_name = sheet.role(place) is Role.NAME or words_of(sheet.title(place))[-1] in _NAMES | {"name"}
        if is_name and place != key:
            uses.places.setdefault(Role.NAME, place)
    closures = _closure_columns(uses)
    names = sheet.column(key)
    # A further closure may stand on a row of its own, under its supplier's.
    names = names.take(np.maximum.accumulate(np.where(names.filled, np.arange(sheet.count), -1)))
    suppliers = grouped(key_codes(names, exact=False))
    table = Table(sheet.numbers[suppliers.first], {Role.SUPPLIER: names.take(suppliers.first)})
    for role in uses.places.keys() & TERMS:
        table.columns[role] = _agreed(sheet, sheet.column(uses.places[role]), suppliers)
    if addresses := _addresses(uses, suppliers):
        table.columns[Role.ADDRESS] = addresses
    for (row, cells), (first, last) in product(enumerate(sheet.rows), closures):
        table.closures.setdefault(int(suppliers.group[row]), []).append((cells[first], cells[last]))
    _doubt_unused(uses)
    for row, reason in sheet.faults.items():
        table.faults[int(suppliers.group[row])] = f"{sheet.origin.name}, row {sheet.numbers[row]}: {reason}"
    table.accounts = uses.accounts()
    return table
