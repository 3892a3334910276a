"""A list as one row for each article, whatever shape it came in."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import Findings
from xlstock.lists.cells.numbers import MARKS, decimal_mark, is_blank, parse
from xlstock.lists.cells.periods import Timeline, timeline
from xlstock.lists.header import Header, shown
from xlstock.lists.options import Reading
from xlstock.lists.roles import Role
from xlstock.lists.sources.grid import Grid, check_size

TOTAL = re.compile(
    r"(?i)\W*((grand|sub|sous)[ -]?)?(totals?|totaux|sum|somme|summe|gesamt(summe|"
    r"ergebnis)?|zwischensumme)( g[ée]n[ée]ral)?\W*"
)


@dataclass
class Table:
    """`history` and `offered` map a column to its period. `numbers` are the rows' numbers in the file."""

    header: list[Any]
    rows: list[list[Any]]
    numbers: list[int]
    delimiter: str | None
    columns: dict[Role, int] = field(default_factory=dict)
    units: dict[Role, str | None] = field(default_factory=dict)
    history: dict[int, int] = field(default_factory=dict)
    offered: dict[int, int] = field(default_factory=dict)
    period: str | None = None
    faults: dict[int, str] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)

    def column(self, role: Role) -> list[Any]:
        place = self.columns[role]
        return [row[place] for row in self.rows]

    def title(self, role: Role) -> str:
        return shown(self.header[self.columns[role]])


def _adds_up(last: list[Any], rows: list[list[Any]], places: list[int]) -> bool:
    try:
        sums = [(sum(parse(row[at] or 0, ".")[0] for row in rows), parse(last[at], ".")[0]) for at in places[:6]]
    except ValueError:
        return False
    return len(rows) > 1 and any(total for total, _ in sums) and all(np.isclose(*pair) for pair in sums)


def body(grid: Grid, header: Header) -> Table:
    """The rows below the header at its width, without blank rows, totals and repeats of the header."""
    below = grid.rows[header.end :]
    widths = Counter(map(len, below))
    check_size(len(below), max(widths, default=0))
    named = max(place for place, cell in enumerate(header.cells) if not is_blank(cell)) + 1
    width = max([named, *(_filled(row) for row in below if len(row) > named)])
    # In a text file, a row that is longer than the header has a stray separator, and its cells have slipped.
    slipped = len(header.cells) if grid.delimiter else width
    table = Table((header.cells + [""] * width)[:width], [], [], grid.delimiter)
    table.findings.note(f"Read {grid.source}.")
    first = next(place for place, cell in enumerate(header.cells) if not is_blank(cell))
    key = header.columns().get(Role.ARTICLE, first)
    totals = []
    usual = widths.most_common(1)[0][0] if widths else 0
    for number, row in enumerate(below, header.end + 1):
        length = len(row)
        if length != width:
            row = (row + [""] * width)[:width]
        name = row[key]
        if name.__class__ is str and not (name[-1:].isdigit() and name != header.cells[key]):
            name = next((cell for cell in (name, *row) if not is_blank(cell)), None)
            if name is None or row[:named] == header.cells[:named]:
                continue
            if isinstance(name, str) and TOTAL.fullmatch(name):
                totals.append(number)
                continue
        if length > slipped and (_filled(row) > slipped or length > usual >= slipped):
            table.faults[len(table.rows)] = (
                "the row has more cells than the header; is there a separator inside a cell?"
            )
        elif grid.delimiter and length < min(named, usual) and not header.periods and widths[usual] > 0.7 * len(below):
            table.faults[len(table.rows)] = "the row has fewer cells than the header, so they may have slipped"
        table.rows.append(row)
        table.numbers.append(number)
    figures = list(header.periods) or [
        place for place, found in header.meanings.items() if found.role in (Role.MEAN, Role.DEMAND)
    ]
    if table.rows and is_blank(table.rows[-1][key]) and _adds_up(table.rows[-1], table.rows[:-1], figures):
        table.rows.pop()
        table.faults.pop(len(table.rows), None)
        totals.append(table.numbers.pop())
    if totals:
        table.findings.note(f"Left out as totals: row {', '.join(map(str, totals[:10]))}.")
    return table


def _filled(row: list[Any]) -> int:
    """The length of a row without its trailing blanks."""
    return next((place + 1 for place in range(len(row) - 1, -1, -1) if not is_blank(row[place])), 0)


def check_distinct(line: Timeline, cells: list[Any]) -> None:
    line.check_length()
    places, counts = np.unique(line.places, return_counts=True)
    if counts.max() > 1:
        raise XlstockError(
            f'the period "{shown(cells[list(line.places).index(places[counts.argmax()])])}" appears twice'
        )


def place_periods(table: Table, header: Header, reading: Reading) -> None:
    sales = {place: each for place, each in header.periods.items() if not each.offered}
    if not sales:
        return
    cells = [header.cells[place] for place in sales]
    line = timeline(list(sales.values()), cells, reading.dates)
    check_distinct(line, cells)
    table.history = dict(zip(sales, line.places.tolist()))
    table.period = line.unit
    periods = {(each.number, each.other): table.history[place] for place, each in sales.items()}
    offers = {place: (each.number, each.other) for place, each in header.periods.items() if each.offered}
    table.offered = {place: periods[key] for place, key in offers.items() if key in periods}


def mark_of(cells: Iterable[Any], table: Table, reading: Reading) -> str | None:
    """The decimal mark: as told, as the cells show, or else a point in a file separated by commas."""
    if reading.decimal:
        return MARKS[reading.decimal]
    return decimal_mark(cells) or ("." if table.delimiter == "," else None)
