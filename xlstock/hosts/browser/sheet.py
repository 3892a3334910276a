"""One of our sheets while the page holds it: typing on it, and reading it back as if from a workbook."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from xlstock.arrays import Indices
from xlstock.errors import XlstockError
from xlstock.hosts.browser.formats import under_format
from xlstock.lists.cells.numbers import DOUBTFUL
from xlstock.lists.cells.text import Cell, shown
from xlstock.lists.own_sheets import ARTICLES, ATTENTION, BUY, PLACED, REMEMBERING, SET_UP
from xlstock.lists.sources.grid import Look, Page, Rows, sheet_grid
from xlstock.memory.cells import amount_in, as_date, day_in
from xlstock.memory.worked_table import THEIRS, WorkedTable, worked_table
from xlstock.reports.tables import SENTENCE_ROW
from xlstock.runs.set_up.settings_rows import SECTIONS
from xlstock.templates.formulas import Unsupported, calculate
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.drawing import painted
from xlstock.xlsx.layout import Formula, Layout, Style
from xlstock.xlsx.serials import as_stored

# The columns that are not yellow, and may be typed over all the same.
TYPED_OVER = {BUY: ("unit_cost", "arrives"), PLACED: ("supplier", "unit_cost")}
FIXED_ONCE_PLACED = "order", "unit_cost", "arrives"
LONGEST_TEXT = 2000
# The settings that change only what a purchase order says.
PRINTED_ONLY = {
    each.label for own in SECTIONS.values() for each in own if each.flag in ("firm", "address", "deliver-to")
}


def _figure(text: str, format: str) -> Cell:
    """For one of our columns of numbers or of dates."""
    if format == look.DATE:
        if day := day_in(text):
            return as_stored(as_date(day))
        raise XlstockError(f'"{text}" is not kept: type a date such as 2026-01-31')
    if (amount := amount_in(text)) is None:
        raise XlstockError(f'"{text}" is not kept: type a number of 0 or more, such as 1200 or 1.2')
    return amount


class Sheet:
    """A long list is laid out only once it is wanted. A sheet that `is_locked` cannot be typed on."""

    def __init__(self, name: str, lay_out: Callable[[], Layout], is_locked: bool = False) -> None:
        self.name = name
        self._lay_out = lay_out
        self.is_locked = is_locked
        self.was_typed_on = False

    @classmethod
    def of(cls, layout: Layout, is_locked: bool = False) -> "Sheet":
        return cls(layout.name, lambda: layout, is_locked)

    @cached_property
    def layout(self) -> Layout:
        return self._lay_out()

    @cached_property
    def paints(self) -> tuple[Indices, list[Style]]:
        return painted(self.layout)

    def style(self, row: int, column: int) -> Style:
        places, styles = self.paints
        return styles[places[row, column]]

    def format_of(self, row: int, column: int) -> str:
        return self.style(row, column).get("num_format", look.GENERAL)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.layout.rows[row]
        return "" if column >= len(cells) or cells[column] is None else cells[column]

    @cached_property
    def values(self) -> Rows:
        """As a reader of the saved workbook would get them. They follow what is typed."""
        width = self.layout.width
        rows = [
            [float(cell) if type(cell) is int else cell.value if type(cell) is Formula else cell for cell in cells]
            + [""] * (width - len(cells))
            for cells in self.layout.rows
        ]
        places, styles = self.paints
        is_date = np.array(["yy" in style.get("num_format", "") for style in styles])
        for row, column in np.argwhere(is_date[places]).tolist():
            rows[row][column] = under_format(rows[row][column], look.DATE)
        return rows

    def _look(self) -> Look:
        formulas = {
            (row, column): cell.in_row(row)
            for row, cells in enumerate(self.layout.rows)
            for column, cell in enumerate(cells)
            if type(cell) is Formula
        }
        return Look(dict(enumerate(self.layout.widths)), formulas=formulas, format_of=self.format_of)

    def page(self) -> Page:
        return Page(self.name, lambda: sheet_grid(self.name, self.values), look=self._look)

    @cached_property
    def table(self) -> WorkedTable | None:
        return worked_table(self.page()) if self.name in REMEMBERING else None

    @cached_property
    def names(self) -> dict[int, str]:
        """Of a worked table's columns, by their places."""
        return {place: name for name, place in self.table.places.items()} if self.table else {}

    @cached_property
    def lines(self) -> range:
        """The rows that can be searched and sorted."""
        block = self.layout.filtered
        return range(block.row + 1, block.row + block.rows) if block else range(0)

    @cached_property
    def choices(self) -> dict[tuple[int, int], Sequence[str]]:
        listed = [
            (area, [shown(self.cell(*place)) for row in source.places() for place in row])
            for area, source in self.layout.lists
        ]
        dropdowns = (*self.layout.choices, *listed)
        return {place: choices for area, choices in dropdowns for row in area.places() for place in row}

    def can_type(self, row: int, column: int) -> bool:
        if self.is_locked or isinstance(self.cell(row, column), Formula):
            return False
        name = self.names.get(column)
        if self.table and row in self.lines and name in FIXED_ONCE_PLACED and self.table.cell(row, "placed_as"):
            return False
        is_typed_over = row in self.lines and name in TYPED_OVER.get(self.name, ())
        return is_typed_over or self.style(row, column).get("bg_color") == look.INPUT_FILL

    def bears_on_orders(self, row: int, column: int) -> bool:
        """Whether Order now would give other lines for what is typed in that cell."""
        if self.name == SET_UP:
            return self.cell(row, 0) not in PRINTED_ONLY
        return self.name in (ATTENTION, ARTICLES) and not self.names.get(column, THEIRS).startswith(THEIRS)

    def _put(self, row: int, column: int, cell: Cell) -> None:
        cells = self.layout.rows[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell
        self.values[row][column] = under_format(cell, self.format_of(row, column))

    def _calculated(self, row: int, formula: Formula) -> Cell:
        """Blank for a formula of the buyer's that only a spreadsheet program can work out."""

        def look_up(address: str) -> Cell:
            area = Area.parse(address)
            if area != Area(row, area.column):
                raise Unsupported
            cell = self.cell(row, area.column)
            cell = self._calculated(row, cell) if isinstance(cell, Formula) else cell
            return None if cell == "" else float(cell) if isinstance(cell, int) else cell

        with suppress(Unsupported):
            return calculate(formula.in_row(row), look_up)
        return ""

    def _typed_cell(self, row: int, column: int, text: str) -> Cell:
        """Text stays text, whatever it starts with, except where a number or a date belongs."""
        format = self.format_of(row, column)
        if self.name == SET_UP and DOUBTFUL.fullmatch(text):
            raise XlstockError(f'"{text}" is not kept, as it can be read in two ways: type it as 1500 or as 1.5')
        if not text or format == look.GENERAL:
            return text
        if not self.names.get(column, "").startswith(THEIRS):
            return _figure(text, format)
        with suppress(XlstockError):
            return _figure(text, format)
        return text

    def type(self, row: int, column: int, text: str) -> None:
        if not self.can_type(row, column):
            raise XlstockError("that cell cannot be changed here")
        if len(text) > LONGEST_TEXT:
            raise XlstockError(f"a cell takes {LONGEST_TEXT:,} characters at most")
        self._put(row, column, self._typed_cell(row, column, text.strip()))
        self.was_typed_on = True
        for place, cell in enumerate(self.layout.rows[row]):
            if isinstance(cell, Formula):
                self._put(row, place, Formula(cell.text, self._calculated(row, cell)))
        if self.layout.retotal:
            self.layout.retotal(self.layout)

    def write_texts(self, texts: dict[tuple[int, int], str]) -> None:
        for (row, column), text in texts.items():
            self._put(row, column, text)

    def mark_as_old(self, sentence: str) -> None:
        self._put(SENTENCE_ROW, 0, sentence)
        self.is_locked = True
