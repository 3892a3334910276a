"""Columns that are not used, though their headers say that they may change a level."""

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.lists.cells.kinds import RETURN_WORDS, VOID_HEADERS
from xlstock.lists.cells.text import vocabulary, words_of
from xlstock.lists.cells.units import UNIT_WORDS
from xlstock.lists.roles import Role
from xlstock.lists.shapes.movements import marked
from xlstock.lists.sheets.columns import Uses, flag_for
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped

# What is given back is worth a word from this share of the demand on.
MATERIAL = 0.02
MATERIAL_LATELY = 0.1
_DELAYS = vocabulary("transit shipping transport freight processing customs inspection production safety")
_VARIANTS = vocabulary("variant variation size colour color option taille couleur grosse farbe talla maat kleur")


def _unused(uses: Uses, words: frozenset[str]) -> list[int]:
    sheet = uses.sheet
    free = (place for place in sheet.places if uses.is_free(place) and sheet.role(place) is not Role.IGNORE)
    return [place for place in free if not words.isdisjoint(words_of(sheet.title(place)))]


def doubt_further_times(uses: Uses) -> None:
    sheet = uses.sheet
    if Role.LEAD_TIME not in uses.places:
        return
    for place in _unused(uses, _DELAYS):
        is_time = any(word == "time" or word in UNIT_WORDS for word in words_of(sheet.title(place)))
        if is_time and not sheet.meaning(place) and np.any(sheet.column(place).values > 0):
            lead_time = sheet.title(uses.places[Role.LEAD_TIME])
            text = f'"{sheet.title(place)}" is not added to "{lead_time}". If orders wait for both, give their sum.'
            sheet.check(text, place=place)


def _given_back(sheet: Sheet, place: int, demand: Floats) -> Floats:
    """What each line gives back, by a column of quantities or of flags. None gives back more than it had."""
    if not sheet.holds_numbers(place):
        flagged = marked(sheet, place, RETURN_WORDS)
        return 0 * demand if flagged is None or flagged.all() else demand * flagged
    units = np.abs(np.nan_to_num(sheet.column(place).values))
    return units * (np.mean(units > demand) <= np.mean(units > 0) / 2)


def doubt_returns(uses: Uses, demand: Floats, latest: Mask) -> None:
    """Judged by the whole demand, and by that of the `latest` lines."""
    sheet = uses.sheet
    quantity = sheet.title(uses.places[Role.QUANTITY])
    if "net" in words_of(quantity):
        return
    for place in _unused(uses, RETURN_WORDS | VOID_HEADERS):
        units = _given_back(sheet, place, demand)
        if units.sum() > MATERIAL * demand.sum() or units[latest].sum() > MATERIAL_LATELY * demand[latest].sum():
            sheet.check(
                f'"{sheet.title(place)}" shows {units.sum():,.10g} units of {demand.sum():,.10g}, '
                f'which are not taken off "{quantity}".',
                place=place,
            )


def doubt_variants(uses: Uses, articles: Indices) -> None:
    """Sizes and colours are stocked apart, so their demand must not be added up."""
    sheet = uses.sheet
    names = [place for role, place in uses.places.items() if role is Role.NAME]
    places = _unused(uses, _VARIANTS) + [at for at in names if not _VARIANTS.isdisjoint(words_of(sheet.title(at)))]
    for place in places:
        count = grouped(articles, sheet.column(place).codes).count
        if count > 1.3 * np.unique(articles).size:
            sheet.check(
                f'an article\'s lines are added up whatever their "{sheet.title(place)}". If those {count:,} are '
                f"stocked apart, give {flag_for(sheet, Role.LOCATION, place)} --by location.",
                place=place,
            )
