"""A table with a row for each location: what supplies it, and on what terms."""

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.text import vocabulary, words_of
from xlstock.lists.roles import DEMAND_ROLES, Role
from xlstock.lists.set_up import TableKind
from xlstock.lists.sheets.columns import Uses, choose
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped, key_codes
from xlstock.lists.tables.table import Table

# What a location's transfers take from it, where their rows have none of their own.
TERMS = frozenset({Role.LEAD_TIME, Role.LEAD_TIME_SD, Role.REVIEW, Role.ORDER_DAYS})
_TRANSIT = vocabulary("transfer transit transport")


def is_locations(sheet: Sheet) -> bool:
    """As confirmed; or by its columns."""
    header = sheet.header
    if header.confirmed and header.confirmed.kind:
        return header.confirmed.kind is TableKind.LOCATIONS
    names_articles = not all(header.meanings[place].vague for place in sheet.claiming(Role.ARTICLE))
    has_figures = bool(header.periods or header.roles & {*DEMAND_ROLES, Role.ON_HAND})
    return header.roles >= {Role.LOCATION, Role.SUPPLIED_BY} and not (names_articles or has_figures)


def from_locations(sheet: Sheet) -> Table:
    for place in filter(sheet.may_guess, sheet.places):
        is_transit = not _TRANSIT.isdisjoint(words_of(sheet.title(place)))
        if is_transit and sheet.role(place) in (None, Role.ON_ORDER) and sheet.holds_numbers(place):
            sheet.take_for(place, Role.LEAD_TIME)
    uses = Uses(sheet)
    choose(uses, TERMS | {Role.LOCATION, Role.SUPPLIED_BY})
    for role in {Role.LOCATION, Role.SUPPLIED_BY} - uses.places.keys():
        raise XlstockError(f'a table of locations lacks a column; name it with --column {role}="HEADER"')
    table = Table(sheet.numbers, {role: sheet.column(place) for role, place in uses.places.items()})
    names = table.columns[Role.LOCATION]
    same = grouped(key_codes(names, exact=False))
    if (repeated := (same.sizes[same.group] > 1) & names.filled).any():
        raise XlstockError(f"it has several rows for {named(dict.fromkeys(names.texts[repeated].tolist()))}; keep one")
    times = table.columns.get(Role.LEAD_TIME)
    if (
        times
        and times.meaning
        and not times.meaning.unit
        and np.any((times.values > 0) & ~times.cells.numbers.has_unit[times.codes])
    ):
        advice = f'If it is in days, give --column "lead_time:days={times.name}".'
        sheet.check(
            f'"{times.name}" names no unit, so it is in the periods of the demand. {advice}', place=int(times.place)
        )
    table.accounts = uses.accounts()
    sheet.decide_kind(TableKind.LOCATIONS)
    return table
