"""Stock that is spread over a column for each warehouse."""

from dataclasses import replace

import numpy as np

from xlstock.findings import named
from xlstock.lists.cells.headers import Trust, told_meaning
from xlstock.lists.cells.labels import label
from xlstock.lists.cells.text import Cell, folded, is_blank, vocabulary, words_of
from xlstock.lists.roles import Role
from xlstock.lists.set_up import CHANGED
from xlstock.lists.sheets.columns import flag_for
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.table import Cells
from xlstock.lists.tidying.totals import TOTAL

ALL_PLACES = "Stock, all columns"
_STOCK = vocabulary("stock soh qoh on hand onhand inventory qty quantity bestand existencias voorraad in at")
_NAMES_STOCK = vocabulary("stock soh qoh hand onhand inventory bestand existencias voorraad")
_PLACES = vocabulary("warehouse wh whse store shop depot branch site plant lager magasin almacen bodega")
# Beside the word for stock, these name another figure and no place.
_OTHER_FIGURES = vocabulary(
    "min max minimum maximum safety opening beginning closing ending value cost days weeks months cover turn turns "
    "reserved blocked damaged available free physical current new old previous last average avg target reorder level "
    "levels alert transit order ordered code id no number date age out count counted system book total unit uom "
    "quality inspection restricted unrestricted consignment allocated committed projected excess dead obsolete"
)


def _place_named(sheet: Sheet, place: int) -> str:
    return " ".join(
        word for word in sheet.title(place).replace("_", " ").split() if folded(word).strip(":-") not in {*_STOCK, ""}
    ).strip("()[]")


def _without_their_sum(sheet: Sheet, places: list[int]) -> list[int]:
    figures = np.nan_to_num([sheet.column(place).values for place in places])
    sums = [
        place for place, own in zip(places, figures) if len(places) > 2 and np.allclose(2 * own, figures.sum(axis=0))
    ]
    return [place for place in places if place not in sums[:1]]


def may_be_a_place_of_stock(sheet: Sheet, place: int, several: bool) -> bool:
    """A column headed as "Stock Hull"; or any new one of figures, where `several` already hold stock."""
    words = words_of(sheet.title(place))
    period = label(sheet.header.cells[place])
    if not _OTHER_FIGURES.isdisjoint(words) or TOTAL.fullmatch(sheet.title(place)) or (period and period.in_calendar):
        return False
    is_headed = not _NAMES_STOCK.isdisjoint(words) and bool(_place_named(sheet, place))
    is_known = place in sheet.header.unused | sheet.header.new
    return sheet.holds_numbers(place) and ((is_headed and is_known) or (several and place in sheet.header.new))


def _guessed(sheet: Sheet, is_stock: bool) -> list[int]:
    """Columns headed as "Stock Leeds"; or, in a list of stock that has no other, those headed as places are."""
    claims = sheet.claiming(Role.ON_HAND)
    if any(sheet.header.meanings[place].trust is Trust.TOLD or not _place_named(sheet, place) for place in claims):
        return []
    free = [
        place
        for place in sheet.places
        if sheet.role(place) in (None, Role.ON_HAND)
        and place not in sheet.header.unused
        and not is_blank(sheet.header.cells[place])
        and _OTHER_FIGURES.isdisjoint(words_of(sheet.title(place)))
        and not ((period := label(sheet.header.cells[place])) and period.in_calendar)
        and not TOTAL.fullmatch(sheet.title(place))
        and sheet.holds_numbers(place)
    ]
    headed = [place for place in free if not _NAMES_STOCK.isdisjoint(words_of(sheet.title(place)))]
    # Beside a history, "Stock 1" and "Stock 2" may be the stock of its periods.
    if len(headed) > 1 and not (sheet.header.has_history and set(headed) & sheet.header.periods.keys()):
        return _without_their_sum(sheet, headed)
    if not is_stock or claims or sheet.claiming(Role.QUANTITY):
        return []
    places = [place for place in free if not _PLACES.isdisjoint(words_of(sheet.title(place)))]
    whole = [place for place in free if not np.any(sheet.column(place).values % 1 > 0)]
    return places if len(places) > 1 else _without_their_sum(sheet, whole)


def _added_up(sheet: Sheet, places: list[int]) -> list[Cell]:
    """A blank is none, unless all are blank. A cell that is no number stands for the whole sum."""
    cells, codes = sheet.block(places)
    values = cells.numbers.values[codes]
    sums = np.where(np.isnan(values).all(axis=1), "", np.nansum(values, axis=1).astype(object)).tolist()
    for row, column in np.argwhere(_is_bad(cells)[codes]).tolist():
        sums[row] = cells.distinct[codes[row, column]]
    return sums


def _is_bad(cells: Cells) -> np.ndarray:
    return cells.numbers.bad & ~np.isin(cells.texts, ("-", "–", "—"))


def with_stock_gathered(sheet: Sheet, is_stock: bool, by_location: bool) -> Sheet:
    """With those columns as one: their sum, or a row for each of them where every place is planned by itself."""
    told = [place for place in sheet.claiming(Role.ON_HAND) if sheet.header.meanings[place].trust is Trust.TOLD]
    places = told or ([] if sheet.header.dated or sheet.header.confirmed else _guessed(sheet, is_stock))
    if len(places) < 2:
        return sheet
    titles = named(f'"{sheet.title(place)}"' for place in places)
    for place in (place for place in places if not sheet.sample(place)):
        sheet.check(f'"{sheet.title(place)}" is blank in every row, and counts as no stock.', place=place)
    width = len(sheet.header.cells)
    meanings = {place: found for place, found in sheet.header.meanings.items() if place not in places}
    meanings[width] = told_meaning(Role.ON_HAND, ALL_PLACES, None, confirmed=True)
    header = replace(
        sheet.header,
        cells=[*sheet.header.cells, ALL_PLACES],
        meanings=meanings,
        periods={place: period for place, period in sheet.header.periods.items() if place not in places},
        gathered=set(places),
    )
    for place in places:
        sheet.header.periods.pop(place, None)
    confirmed = sheet.header.confirmed.columns if sheet.header.confirmed else ()
    is_one_more = len({column.remark == CHANGED for column in confirmed if column.role == Role.ON_HAND}) > 1
    say = sheet.note if told and not is_one_more else sheet.check
    gathered = replace(sheet, header=header, parts=sheet.originals)
    if not by_location or sheet.claiming(Role.LOCATION):
        advice = "" if told else f" For one alone, give {flag_for(sheet, Role.ON_HAND, places[-1])}."
        say(f"{titles} are added up as the stock on hand.{advice}")
        return replace(gathered, rows=[[*row, total] for row, total in zip(sheet.rows, _added_up(sheet, places))])
    say(f"{titles} are each the stock of the location that they name.")
    header.cells.append("Location")
    meanings[width + 1] = told_meaning(Role.LOCATION, "Location", None, confirmed=True)
    names = [_place_named(sheet, place) for place in places]
    return replace(
        gathered,
        rows=[[*row, row[place] or "0", name] for row in sheet.rows for place, name in zip(places, names)],
        numbers=np.repeat(sheet.numbers, len(places)),
        faults={row * len(places) + at: reason for row, reason in sheet.faults.items() for at in range(len(places))},
    )
