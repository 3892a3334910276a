"""Telling what each of several sheets holds: the demand, open orders, or other facts about the articles."""

from dataclasses import dataclass, field, replace

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.labels import MONTHS
from xlstock.lists.cells.text import folded, vocabulary, words_of
from xlstock.lists.roles import DEMAND_ROLES, Role
from xlstock.lists.shapes.choosing import Shape, shape_of
from xlstock.lists.shapes.dates import dates_of
from xlstock.lists.shapes.line_columns import quantity_claims
from xlstock.lists.sheets.sheet import Sheet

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
class Sorted:
    demand: Sheet
    facts: list[Sheet] = field(default_factory=list)
    open_orders: list[Sheet] = field(default_factory=list)


def _called(sheet: Sheet, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(sheet.origin.name))


def is_stock(sheet: Sheet) -> bool:
    """By its name, or by a column that only a list of stock has."""
    placed = sheet.claiming(Role.LOCATION) or sheet.claiming(Role.RESERVED)
    return not _called(sheet, _SALES) and (_called(sheet, _STOCK) or bool(placed and not sheet.header.dated))


def _is_about_customers(sheet: Sheet) -> bool:
    titles = (word for place in sheet.places for word in words_of(sheet.title(place)))
    return _called(sheet, _SALES) or not _CUSTOMER.isdisjoint(titles)


def _is_open_orders(sheet: Sheet) -> bool:
    roles = sheet.header.roles
    if sheet.header.periods or not roles & {Role.QUANTITY, Role.ON_ORDER} or Role.ON_HAND in roles:
        return False
    by_name = _called(sheet, _OPEN) or "on order" in folded(sheet.origin.name).replace("_", " ")
    return not _is_about_customers(sheet) and (by_name or Role.DUE in roles)


def _claim_to_demand(sheet: Sheet) -> int:
    """A history beats lines that may be orders, which beat a mean. 0 is no claim."""
    header = sheet.header
    if header.has_history:
        return 4
    shape = shape_of(sheet)
    if shape is Shape.BY_ARTICLE:
        return int(bool(header.roles & DEMAND_ROLES or header.periods))
    if shape is Shape.TRANSACTIONS and not quantity_claims(sheet):
        return 0
    if is_stock(sheet) or _is_open_orders(sheet) or (_called(sheet, _BOUGHT) and not _called(sheet, _SALES)):
        return 0
    if shape is Shape.BY_DATE and (sheet.count < 3 or len(sheet.places) < 2):
        return 0
    may_be_orders = _called(sheet, _OPEN) or sheet.role(header.dated[0]) is Role.DUE
    return 2 if may_be_orders else 3 if _called(sheet, _ORDERS) else 4


def _stem(sheet: Sheet) -> list[str]:
    return [word for word in words_of(sheet.origin.name) if not word.isdigit() and word not in MONTHS and word != "q"]


def _stacked(sheets: list[Sheet]) -> Sheet | None:
    """Lists of transactions for one stretch of time after another, such as "Sales 2024" and "Sales 2025", as one."""
    first = sheets[0]
    titles = list(map(folded, first.header.cells))
    for sheet in sheets:
        alike = list(map(folded, sheet.header.cells)) == titles and _stem(sheet) == _stem(first)
        if not (alike and sheet.header.dated and sheet.mark == first.mark):
            return None
    whole = replace(
        first,
        rows=[row for sheet in sheets for row in sheet.rows],
        numbers=np.concatenate([sheet.numbers for sheet in sheets]),
        faults={},
    )
    starts = np.cumsum([0, *(sheet.count for sheet in sheets)]).tolist()
    dates = dates_of(whole, whole.header.dated, find_strays=False)
    spans = []
    for sheet, start, end in zip(sheets, starts, starts[1:]):
        whole.faults.update({start + row: reason for row, reason in sheet.faults.items()})
        times = dates.times[start:end][dates.known[start:end]]
        spans.append((times.min(initial=2**40), times.max(initial=0)))
    spans.sort()
    if any(earlier[1] >= later[0] for earlier, later in zip(spans, spans[1:])):
        return None
    first.findings.check(f"{named(sheet.origin.name for sheet in sheets)} are read as one list of demand, end to end.")
    return whole


def _demand_sheet(sheets: list[Sheet]) -> tuple[Sheet, list[Sheet]]:
    """The demand, and the sheets that it leaves over."""
    if len(sheets) == 1:
        return sheets[0], []
    claims = list(map(_claim_to_demand, sheets))
    if not any(claims):
        claims = [int(sheet.header.has_demand) for sheet in sheets]
    best = [sheet for sheet, claim in zip(sheets, claims) if claim == max(claims)]
    rest = [sheet for sheet, claim in zip(sheets, claims) if claim < max(claims)]
    if len(best) == 1 or not any(claims):
        return best[0], best[1:] + rest
    if whole := _stacked(best):
        return whole, rest
    names = ", ".join(sheet.origin.name for sheet in best)
    raise XlstockError(
        f"several sheets hold a list of demand ({names}); choose with --sheet, once for each sheet to read"
    )


def sort_sheets(sheets: list[Sheet], open_orders: list[Sheet]) -> Sorted:
    """`open_orders` are known to be that."""
    demand, rest = _demand_sheet(sheets)
    found = Sorted(demand, open_orders=list(open_orders))
    for sheet in rest:
        lines = bool(sheet.header.dated and quantity_claims(sheet)) and Role.ON_HAND not in sheet.header.roles
        if _is_open_orders(sheet) and not open_orders:
            found.open_orders.append(sheet)
        elif (lines and not is_stock(sheet)) or _is_open_orders(sheet):
            sheet.check(
                f'it is left out: "{demand.origin.name}" gives the demand. '
                f'If it lists orders still to arrive, give --open-orders "{sheet.origin.name}".'
            )
        else:
            found.facts.append(sheet)
    return found
