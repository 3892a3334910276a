"""The cells of one sheet or text file, before anything is made of them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import Cell, Unreadable

MOST_ROWS = 2_000_000
MOST_COLUMNS = 50_000
MOST_CELLS = 60_000_000
UNCALCULATED = Unreadable("", "is a formula with no stored value; open the file in a spreadsheet and save it")

# Rows may differ in length, and an empty one may be shared, so none is ever changed in place.
Rows = list[list[Cell]]


@dataclass(frozen=True)
class Grid:
    """`form` says how it was stored. `delimiter` is set for a text file, and `all_text` where no cell has a type."""

    rows: Rows
    form: str
    delimiter: str | None = None
    all_text: bool = False


@dataclass(frozen=True)
class Look:
    """What a sheet has beside its values: its columns' widths in characters, 0 for a hidden one; the rows that are
    hidden; its formulas and comments by row and column; and a way to get a cell's number format, if there is one.
    """

    widths: dict[int, float] = field(default_factory=dict)
    hidden_rows: frozenset[int] = frozenset()
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    format_of: Callable[[int, int], str] | None = None


@dataclass(frozen=True)
class Page:
    """A sheet that has not been read yet. A text file has one, with no name."""

    name: str
    read: Callable[[], Grid]
    visible: bool = True
    look: Callable[[], Look] = Look


def error_cell(shown: str) -> Unreadable:
    return Unreadable(shown, f"holds the error {shown}")


def truth(value: object) -> str:
    """As text, so that it is never taken for 1 or 0."""
    return "TRUE" if value else "FALSE"


def sheet_grid(name: str, rows: Rows) -> Grid:
    return Grid(rows, f'sheet "{name}"')


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise XlstockError(
            f"it reaches {rows:,} rows by {columns:,} columns; "
            f"the most is {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"
        )


def is_mostly_empty(rows: int, columns: int, cells: int) -> bool:
    """Whether a stray cell far from the rest would make the whole block too large to hold."""
    return rows * columns > 8 * cells + 2_000_000


class SparseRows:
    """Builds rows from cells that come with their places, and keeps to the limits."""

    def __init__(self, rows: Rows | None = None) -> None:
        self.rows: Rows = [] if rows is None else rows
        self._padding = 0

    def put(self, row: int, column: int, cell: Cell) -> None:
        if row >= len(self.rows):
            check_size(row + 1, 1)
            self.rows += [[]] * (row + 1 - len(self.rows))
        cells = self.rows[row] = self.rows[row] or []
        if column >= len(cells):
            self._padding += column + 1 - len(cells)
            if column >= MOST_COLUMNS or self._padding > MOST_CELLS:
                check_size(row + 1, max(column + 1, self._padding // (row + 1) + 1))
            cells += [""] * (column + 1 - len(cells))
        cells[column] = cell
