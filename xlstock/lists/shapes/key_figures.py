"""Lists with a row for each of an article's figures, such as its sales, its receipts and its stock."""

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.kinds import Kind, figure_kind
from xlstock.lists.cells.text import shown
from xlstock.lists.roles import Role
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped

MOST_FIGURES = 20


def _names_figures(sheet: Sheet, place: int, keys: list[int]) -> bool:
    """Whether it names demand and other figures, and each of them once for the rows that agree in the `keys`."""
    names = set(map(shown, sheet.sample(place)))
    found = set(map(figure_kind, names)) if len(names) <= MOST_FIGURES else set()
    if Kind.DEMAND not in found or not found & {Kind.RECEIPT, Kind.OTHER}:
        return False
    codes = [sheet.column(key).codes for key in keys]
    things = grouped(*codes).count
    return grouped(*codes, sheet.column(place).codes).count == sheet.count >= 0.8 * things * len(names)


def only_demand(sheet: Sheet) -> Sheet:
    """Without the rows of other figures. In a list of movements, those are told by `movements.py`."""
    articles = sheet.claiming(Role.ARTICLE, Role.NAME)[:1]
    keys = [*articles, *sheet.claiming(Role.LOCATION), *sheet.header.dated]
    has_stock = bool(sheet.header.dated and sheet.claiming(Role.ON_HAND))
    if not articles or has_stock or not (sheet.header.periods or sheet.header.dated):
        return sheet
    for place in sheet.places:
        if place in keys or place in sheet.header.periods or not _names_figures(sheet, place, keys):
            continue
        column = sheet.column(place)
        demand = np.array([figure_kind(text) is Kind.DEMAND for text in column.cells.texts])[column.codes]
        kept = list(dict.fromkeys(column.texts[demand].tolist()))
        if len(kept) > 1 and sheet.header.periods:
            choices = "; ".join(f'--where "{column.name}={name}"' for name in kept)
            raise XlstockError(f"an article has several rows that may be its demand; choose one: {choices}")
        others = named(dict.fromkeys(column.texts[~demand].tolist()))
        text = f'only the rows whose "{column.name}" is {named(kept)} are demand. Left out: {others} (--where).'
        sheet.check(text, ~demand, place)
        return sheet.without(~demand)
    return sheet
