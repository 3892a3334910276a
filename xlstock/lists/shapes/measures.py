"""Bringing each article's lines to one unit of measure."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.findings import counted, named
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.measures import PIECE, measure
from xlstock.lists.cells.text import Factored
from xlstock.lists.roles import Role
from xlstock.lists.sheets.columns import UNIT_SIZE, Uses
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import Grouping, grouped, last_of_each


@dataclass(frozen=True)
class Conversion:
    """`factors` has one for each line. `unit_rows` has a line in each article's own unit, or -1."""

    factors: Floats
    unit_rows: Indices
    faults: dict[int, str]


def one_unit_each(sheet: Sheet, place: int, articles: Grouping, lines: Mask) -> Conversion:
    """An article is counted in single pieces if any of its lines is, and else in its commonest unit.

    A line with a blank unit is in the article's own.
    """
    column = sheet.column(place)
    measures = [measure(cell, sheet.reading.measures) for cell in column.cells.distinct]
    base = Factored().codes((unit.base for unit in measures), len(measures))[column.codes]
    size = np.array([unit.size for unit in measures])[column.codes]
    piece = np.array([unit.base == PIECE and unit.size == 1 for unit in measures])[column.codes]
    stated = lines & column.filled
    alike = grouped(articles.group, column.codes)
    merit = np.bincount(alike.group, stated)[alike.group] + sheet.count * piece
    rows = np.flatnonzero(stated)
    unit_rows = last_of_each(articles.group, rows[np.argsort(merit[rows], kind="stable")], articles.count)
    own = unit_rows[articles.group]
    strange = stated & (base != base[own])
    factors = np.where(stated & ~strange, size / size[own], 1.0)
    if np.any(factors != 1):
        converted = named(dict.fromkeys(column.texts[factors != 1].tolist()))
        text = f"{counted(np.sum(factors != 1), 'line')} in {converted} are converted to their article's own unit."
        sheet.note(text, factors != 1, place)
    faults: dict[int, str] = {}
    texts = column.texts
    for row in np.flatnonzero(strange).tolist():
        units = f'"{texts[own[row]]}" and "{texts[row]}"'
        faults.setdefault(int(articles.group[row]), f"its lines are in {units}; give the size of one with --unit")
    if faults:
        example = column.texts[np.argmax(strange)]
        sheet.check(
            f"{counted(len(faults), 'article')} not planned, for lines in several units of measure. "
            f'Say how many pieces a unit holds, as in --unit "{example}=12".',
            strange,
            place,
        )
    return Conversion(factors, unit_rows, faults)


def unit_sizes(uses: Uses) -> Floats | None:
    """Each line's pieces in its unit, where a column gives them: one that is named, or that stands beside the units."""
    sheet = uses.sheet
    for place in sheet.claiming(Role.UNIT_SIZE):
        is_told = sheet.header.meanings[place].trust is Trust.TOLD
        if is_told or (Role.UNIT in uses.places and sheet.holds_numbers(place)):
            uses.said[place] = UNIT_SIZE
            sizes = sheet.column(place).values
            sheet.note(f'Each line\'s quantity is multiplied by "{sheet.title(place)}".', place=place)
            return np.where(sizes > 0, sizes, 1.0)
    return None
