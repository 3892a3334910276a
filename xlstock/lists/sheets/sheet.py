"""A sheet's header and the rows of data below it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress
from operator import itemgetter

import numpy as np

from xlstock.arrays import Indices, Mask
from xlstock.findings import Findings, counted, named
from xlstock.lists.cells.headers import Meaning, Trust, described
from xlstock.lists.cells.numbers import MARKS, MONEY_SIGN, decimal_mark, is_number
from xlstock.lists.cells.text import Cell, Factored, is_blank, shown
from xlstock.lists.options import Reading
from xlstock.lists.roles import NUMBER_ROLES, Role
from xlstock.lists.set_up import Decisions, TableKind
from xlstock.lists.sheets.header import Header
from xlstock.lists.sources.grid import Grid, Rows, check_size
from xlstock.lists.tables.table import Cells, Column, fresh_codes

SAMPLE = 400
# A cell this many columns past the header's last is no part of the list.
FAR_COLUMNS = 30
CELL_END = "\x1f"
_DIGITS = str.maketrans("0123456789", "#" * 10)


@dataclass(frozen=True)
class Origin:
    """Where a sheet came from. `name` is the sheet's own, or else its file's; `label` tells it from the others read.

    `shared` has the folded headers that several of those have.
    """

    name: str
    label: str = ""
    shared: frozenset[str] = frozenset()

    def prefixed(self, text: str) -> str:
        return f"{self.label}: {text}" if self.label else text


@dataclass
class Sheet:
    """Every row is as wide as the header. `numbers` are the rows' numbers in the file, and `faults` go by position.

    `confirmed_kind` is what the user says that it is. One that was made from other sheets has those as its `parts`.
    """

    origin: Origin
    grid: Grid
    header: Header
    rows: Rows
    numbers: Indices
    faults: dict[int, str]
    reading: Reading
    findings: Findings
    confirmed_kind: TableKind | None = None
    decisions: Decisions = field(default_factory=Decisions)
    parts: list["Sheet"] = field(default_factory=list)
    _factored: dict[tuple[int, ...], tuple[Factored, Indices]] = field(default_factory=dict, init=False)
    _cells: dict[tuple[int, ...], Cells] = field(default_factory=dict, init=False)
    _joined: dict[int, str] = field(default_factory=dict, init=False)

    @property
    def count(self) -> int:
        return len(self.rows)

    @property
    def all_places(self) -> range:
        return range(len(self.header.cells))

    @cached_property
    def places(self) -> list[int]:
        """The columns that anything may be made of: all but those that the user has set to be ignored."""
        hidden = {at for at in self.claiming(Role.IGNORE) if self.header.meanings[at].trust is Trust.TOLD}
        return [place for place in self.all_places if place not in hidden | self.header.gathered]

    @property
    def originals(self) -> list["Sheet"]:
        """The user's own sheets that it stands for."""
        return self.parts or [self]

    def decide_kind(self, kind: TableKind) -> None:
        for sheet in self.originals:
            sheet.decisions.kind = sheet.decisions.kind or kind
            sheet.decisions.read_as = self.origin.prefixed(self.origin.name)

    def learn(self, form: str, answer: str) -> None:
        """Keep what the cells show of their form, for a week in which they leave it in doubt."""
        for sheet in self.originals:
            sheet.decisions.forms[form] = answer

    def may_tell_status(self, place: int) -> bool:
        """Whether a column may decide which rows count: one with no other role, unless it is confirmed as not used."""
        return place not in self.header.unused

    def title(self, place: int) -> str:
        return shown(self.header.cells[place]) or f"column {place + 1}"

    def meaning(self, place: int) -> Meaning | None:
        return self.header.meanings.get(place)

    def role(self, place: int) -> Role | None:
        return self.header.meanings[place].role if place in self.header.meanings else None

    def may_guess(self, place: int) -> bool:
        """Whether neither a flag nor the set-up has settled what the column is."""
        found = self.meaning(place)
        return place not in self.header.unused and not (found and found.trust is Trust.TOLD)

    def take_for(self, place: int, role: Role) -> None:
        """Give the column a role that its cells or its neighbours show, and its header alone does not."""
        self.header.meanings[place] = described(role, Trust.LIKELY, self.header.cells[place])

    def claiming(self, *roles: Role) -> list[int]:
        """The columns whose headers name one of those roles, surest first."""
        meanings = self.header.meanings
        return sorted((place for place in meanings if meanings[place].role in roles), key=lambda at: meanings[at].order)

    def note(self, text: str, rows: Mask | None = None, place: int | None = None) -> None:
        self.findings.note(self.origin.prefixed(text), *self._about(rows, place))

    def check(self, text: str, rows: Mask | None = None, place: int | None = None) -> None:
        self.findings.check(self.origin.prefixed(text), *self._about(rows, place))

    def stop(self, text: str, rows: Mask | None = None, place: int | None = None) -> None:
        self.findings.stop(self.origin.prefixed(text), *self._about(rows, place))

    def _about(self, rows: Mask | None, place: int | None) -> tuple[str, list[int]]:
        return "" if place is None else self.title(place), [] if rows is None else self.numbers[rows].tolist()

    def rows_named(self, rows: Mask) -> str:
        return f"row {named(self.numbers[rows].tolist(), most=10)}"

    def without(self, dropped: Mask) -> "Sheet":
        if not dropped.any():
            return self
        kept = ~dropped
        position = np.cumsum(kept) - 1
        faults = {int(position[row]): reason for row, reason in self.faults.items() if kept[row]}
        return replace(self, rows=list(compress(self.rows, kept)), numbers=self.numbers[kept], faults=faults)

    def _factor(self, places: tuple[int, ...]) -> tuple[Factored, Indices]:
        if places not in self._factored:
            distinct = fresh_codes()
            if len(places) == 1:
                cells: Iterable[Cell] = map(itemgetter(places[0]), self.rows)
            elif places == tuple(range(places[0], places[-1] + 1)):
                cells = chain.from_iterable(map(itemgetter(slice(places[0], places[-1] + 1)), self.rows))
            else:
                cells = chain.from_iterable(map(itemgetter(*places), self.rows))
            self._factored[places] = distinct, distinct.codes(cells, self.count * len(places)).reshape(self.count, -1)
        return self._factored[places]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark: as told, as the figures show, or else a point in a file separated by commas."""
        if self.reading.decimal:
            self.learn("decimal", self.reading.decimal)
            return MARKS[self.reading.decimal]
        groups: list[tuple[int, ...]] = [(place,) for place in self.claiming(*NUMBER_ROLES)]
        if self.header.periods:
            groups.append(tuple(self.header.periods))
        elif self.header.dated:
            groups += [(place,) for place in self.places if not self.meaning(place) and self.holds_numbers(place)]
        figures = dict.fromkeys(chain.from_iterable(self._factor(places)[0] for places in groups))
        if (shown_mark := decimal_mark(figures)) and (shown_mark == "," or self.grid.delimiter != ","):
            self.learn("decimal", "comma" if shown_mark == "," else "point")
        return shown_mark or ("." if self.grid.delimiter == "," else None)

    def block(self, places: Iterable[int]) -> tuple[Cells, Indices]:
        """The cells of those columns, and a code for each of their cells."""
        wanted = tuple(places)
        periods = tuple(self.header.periods)
        key = periods if len(wanted) > 1 and self.header.periods.keys() >= set(wanted) else wanted
        distinct, codes = self._factor(key)
        if key not in self._cells:
            self._cells[key] = Cells(distinct, self.mark)
        column_of = {place: column for column, place in enumerate(key)}
        return self._cells[key], codes if key == wanted else codes[:, [column_of[place] for place in wanted]]

    def column(self, place: int) -> Column:
        cells, codes = self.block([place])
        return Column(self.header.cells[place], cells, codes[:, 0], self.meaning(place), place, self.grid.all_text)

    def as_one_text(self, place: int) -> str:
        """A column's cells with CELL_END between them. Where they all differ, this is quicker than `column`."""
        if place not in self._joined:
            cells = map(itemgetter(place), self.rows)
            self._joined[place] = CELL_END.join(cells if self.grid.all_text else map(shown, cells))
        return self._joined[place]

    def texts(self, place: int) -> tuple[list[str], Indices]:
        """A column's distinct texts, and each row's code."""
        column = self.column(place)
        texts = Factored()
        codes = texts.codes(column.cells.texts, len(column.cells.distinct))
        return list(texts), codes[column.codes]

    def stems(self, place: int) -> tuple[list[str], Indices]:
        """What is left of a column's cells with "#" for each run of digits, as in WH/OUT/#, and each row's code."""
        masked = Factored()
        texts = self.as_one_text(place).translate(_DIGITS).split(CELL_END)
        if len(texts) != self.count:
            texts = [shown(row[place]).translate(_DIGITS) for row in self.rows]
        codes = masked.codes(texts, self.count)
        stems = Factored()
        by_mask = stems.codes((re.sub("#+", "#", text.strip()) for text in masked), len(masked))
        return list(stems), by_mask[codes]

    def sample(self, place: int) -> list[Cell]:
        """Some of a column's filled cells, from all down it."""
        cells = [row[place] for row in self.rows[:: self.count // SAMPLE + 1] if not is_blank(row[place])]
        if not cells and self.count > SAMPLE:
            return [cell for cell in self._factor((place,))[0] if not is_blank(cell)][:SAMPLE]
        return cells

    def holds_numbers(self, place: int) -> bool:
        cells = Counter(cell for cell in self.sample(place) if shown(cell) not in ("-", "–", "—"))
        return 2 * sum(count for cell, count in cells.items() if is_number(cell, or_time=True)) > cells.total()

    def holds_money(self, place: int) -> bool:
        cells = self.sample(place)
        return 2 * sum(isinstance(cell, str) and bool(MONEY_SIGN.search(cell)) for cell in cells) > len(cells)


def _filled(row: list[Cell]) -> int:
    """The length of a row without its trailing blanks."""
    return next((place + 1 for place in range(len(row) - 1, -1, -1) if not is_blank(row[place])), 0)


def _slipped(grid: Grid, header: Header, rows: Rows) -> dict[int, str]:
    """In a text file, a row of another length than the header has a stray separator, and its cells have slipped."""
    lengths = Counter(map(len, rows))
    if not grid.delimiter or len(lengths) == 1 and len(rows[0]) <= len(header.cells):
        return {}
    usual = lengths.most_common(1)[0][0]
    expected = len(header.cells)
    regular = lengths[usual] > 0.7 * len(rows) and not header.periods
    faults = {}
    for position, row in enumerate(rows):
        if len(row) > expected and (_filled(row) > expected or len(row) > usual >= expected):
            faults[position] = "the row has more cells than the header; is there a separator inside a cell?"
        elif regular and len(row) < min(_filled(header.cells), usual):
            faults[position] = "the row has fewer cells than the header, so they may have slipped"
    return faults


def _is_regular(grid: Grid, header: Header, first: int) -> bool:
    """Whether every row is as wide as the header, and starts with a cell that is neither blank nor the header's."""
    rows = grid.rows[header.end :]
    if set(map(len, rows)) != {_filled(header.cells)}:
        return False
    starts = list(map(itemgetter(first), rows))
    repeats = any(len(row) > first and row[first] in starts for row in grid.rows[header.start : header.end])
    return not repeats and all(map(str.strip if grid.all_text else shown, starts))


@dataclass(frozen=True)
class _Body:
    """`far` has the numbers of the rows with cells far to the right."""

    rows: Rows
    numbers: Indices
    width: int
    faults: dict[int, str]
    far: list[int]


def _body(grid: Grid, header: Header) -> _Body:
    named_width = _filled(header.cells)
    first = next(place for place, cell in enumerate(header.cells) if not is_blank(cell))
    if _is_regular(grid, header, first):
        check_size(len(grid.rows) - header.end, named_width)
        return _Body(grid.rows[header.end :], np.arange(header.end, len(grid.rows)) + 1, named_width, {}, [])
    reach = named_width + FAR_COLUMNS
    repeats = [row[:named_width] for row in grid.rows[header.start : header.end]]
    starts = {row[first] for row in repeats if len(row) > first}
    rows = []
    numbers = []
    far = []
    for number, row in enumerate(grid.rows[header.end :], header.end + 1):
        if len(row) > reach and not grid.delimiter and _filled(row) > reach:
            far.append(number)
        # Nearly every row is settled by its first cell.
        start = row[first] if len(row) > first else ""
        doubtful = start in starts or start.__class__ is str and not start.strip()
        if not doubtful or not (all(map(is_blank, row[:reach])) or row[:named_width] in repeats):
            rows.append(row)
            numbers.append(number)
    width = max([named_width, *(_filled(row[:reach]) for row in rows if len(row) > named_width)])
    check_size(len(rows), width)
    faults = _slipped(grid, header, rows) if rows else {}
    rows = [row if len(row) == width else (row + [""] * (width - len(row)))[:width] for row in rows]
    return _Body(rows, np.array(numbers, dtype=int), width, faults, far)


def sheet_of(origin: Origin, grid: Grid, header: Header, reading: Reading, findings: Findings) -> Sheet:
    """The rows below the header, without blank ones and repeats of the header."""
    body = _body(grid, header)
    # A column that is told to hold a status is judged by its cells, as one with no role is.
    statuses = {place for place, found in header.meanings.items() if found.role is Role.STATUS}
    meanings = {
        place: found for place, found in header.meanings.items() if place not in statuses and place < body.width
    }
    header = replace(header, cells=(header.cells + [""] * body.width)[: body.width], meanings=meanings)
    sheet = Sheet(origin, grid, header, body.rows, body.numbers, body.faults, reading, findings)
    titles = sum(not all(map(is_blank, row)) for row in grid.rows[: header.start])
    if titles:
        sheet.note(f"Left out {counted(titles, 'row')} above the header, which is row {header.start + 1}.")
    if body.far:
        sheet.note(f"Left out stray cells far to the right of the list, in row {named(body.far)}.")
    return sheet
