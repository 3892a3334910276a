"""Telling what each of several sheets holds: the demand, open orders, or other facts about the articles."""

from dataclasses import dataclass, field

from xlstock.errors import XlstockError
from xlstock.lists.cells.kinds import tells_expiry
from xlstock.lists.cells.text import folded, vocabulary, words_of
from xlstock.lists.roles import DEMAND_ROLES, Role
from xlstock.lists.set_up import TableKind
from xlstock.lists.shapes.choosing import shape_of
from xlstock.lists.shapes.line_columns import quantity_claims
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.merging import as_one_history

_SALES = vocabulary(
    "sales sale demand usage consumption issues history customer customers so movements moves transactions ledger "
    "ventes verkauf absatz verbrauch ventas vendas vendite verkoop"
)
_STOCK = vocabulary(
    "stock stocks inventory hand soh quant quants bestand existencias inventario estoque giacenze voorraad"
)
_OPEN = vocabulary(
    "open outstanding pending incoming inbound transit onorder offene offen cours abiertos pendientes aperti"
)
_ORDERS = vocabulary("order orders po pos bestellungen commandes pedidos ordini bestellingen inkooporders")
_BOUGHT = vocabulary("purchase purchases purchasing po pos receipts received achats einkauf compras acquisti inkoop")
_CUSTOMER = vocabulary("customer client kunde cliente")


@dataclass
class Classified:
    demand: Sheet
    facts: list[Sheet] = field(default_factory=list)
    open_orders: list[Sheet] = field(default_factory=list)
    side_tables: dict[TableKind, list[Sheet]] = field(default_factory=dict)


def _called(sheet: Sheet, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(sheet.origin.name))


def has_expiry(sheet: Sheet) -> bool:
    return any(tells_expiry(sheet.title(place)) or sheet.role(place) is Role.EXPIRES for place in sheet.places)


def is_stock(sheet: Sheet) -> bool:
    """By its name, or by a column that only a list of stock has."""
    placed = sheet.claiming(Role.LOCATION, Role.RESERVED) or has_expiry(sheet)
    return not _called(sheet, _SALES) and (_called(sheet, _STOCK) or bool(placed and not sheet.header.dated))


def _is_about_customers(sheet: Sheet) -> bool:
    titles = (word for place in sheet.places for word in words_of(sheet.title(place)))
    return _called(sheet, _SALES) or not _CUSTOMER.isdisjoint(titles)


def is_open_orders(sheet: Sheet) -> bool:
    """As confirmed; or by its name or its due dates."""
    if sheet.header.confirmed and sheet.header.confirmed.kind:
        return sheet.header.confirmed.kind is TableKind.OPEN_ORDERS
    roles = sheet.header.roles
    if sheet.header.periods or not roles & {Role.QUANTITY, Role.ON_ORDER} or Role.ON_HAND in roles:
        return False
    by_name = _called(sheet, _OPEN) or "on order" in folded(sheet.origin.name).replace("_", " ")
    return not _is_about_customers(sheet) and (by_name or Role.DUE in roles)


def _claim_to_demand(sheet: Sheet) -> int:
    """A history beats lines that may be orders, which beat a mean. 0 is no claim."""
    header = sheet.header
    if not sheet.count:
        return 0
    if header.has_history:
        return 4 if len(header.periods) > 1 or header.roles & {Role.HISTORY, Role.ARTICLE} else 1
    shape = shape_of(sheet)
    if shape is TableKind.BY_ARTICLE:
        return int(bool(header.roles & DEMAND_ROLES or header.periods))
    if shape is TableKind.LINES and not quantity_claims(sheet):
        return 0
    if is_stock(sheet) or is_open_orders(sheet) or (_called(sheet, _BOUGHT) and not _called(sheet, _SALES)):
        return 0
    if shape is TableKind.BY_DATE and (sheet.count < 3 or len(sheet.places) < 2):
        return 0
    may_be_orders = _called(sheet, _OPEN) or sheet.role(header.dated[0]) is Role.DUE
    return 2 if may_be_orders else 3 if _called(sheet, _ORDERS) else 4


def _demand_sheet(sheets: list[Sheet]) -> tuple[Sheet, list[Sheet]]:
    """The demand, and the sheets that it leaves over. A confirmed sheet of demand gives way to no other."""
    confirmed = [sheet for sheet in sheets if sheet.confirmed_kind and sheet.confirmed_kind.is_demand]
    undecided = [sheet for sheet in sheets if sheet.confirmed_kind is None]
    if len(confirmed or undecided) == 1:
        best = confirmed or undecided
    elif confirmed or not undecided:
        best = confirmed
    else:
        claims = list(map(_claim_to_demand, undecided))
        claims = claims if any(claims) else [int(sheet.header.has_demand) for sheet in undecided]
        best = [sheet for sheet, claim in zip(undecided, claims) if claim == max(claims)][: None if any(claims) else 1]
    if not best:
        raise XlstockError("the set-up takes no table for the demand")
    # Next year's sheet goes on from the confirmed ones.
    further = [sheet for sheet in undecided if confirmed and _claim_to_demand(sheet) == 4]
    whole = as_one_history(best + further) if further else None
    best = best + further if whole else best
    whole = whole or (best[0] if len(best) == 1 else as_one_history(best))
    if whole is None:
        names = ", ".join(sheet.origin.name for sheet in best)
        raise XlstockError(
            f"several sheets hold a list of demand ({names}); choose with --sheet, once for each sheet to read"
        )
    return whole, [sheet for sheet in sheets if not any(sheet is each for each in best)]


def classify(sheets: list[Sheet], orders_are_named: bool) -> Classified:
    """Where a flag names the open orders, no other sheet is guessed to hold some."""
    demand, rest = _demand_sheet(sheets)
    found = Classified(demand)
    for sheet in rest:
        lines = bool(sheet.header.dated and quantity_claims(sheet)) and Role.ON_HAND not in sheet.header.roles
        if sheet.confirmed_kind is TableKind.ORDER_HEADS:
            sheet.check("it is left out, since no list of lines has its orders' numbers.")
        elif sheet.confirmed_kind is TableKind.FACTS:
            found.facts.append(sheet)
        elif sheet.confirmed_kind is TableKind.OPEN_ORDERS or (is_open_orders(sheet) and not orders_are_named):
            found.open_orders.append(sheet)
        elif (lines and not is_stock(sheet)) or is_open_orders(sheet):
            sheet.check(
                f'it is left out: "{demand.origin.name}" gives the demand. '
                f'If it lists orders still to arrive, give --open-orders "{sheet.origin.name}".'
            )
        else:
            found.facts.append(sheet)
    return found
