"""The cells of one sheet or text file, before anything is made of them."""

from dataclasses import dataclass
from typing import Any

from xlstock.errors import XlstockError

MOST_ROWS = 2_000_000
MOST_CELLS = 60_000_000


@dataclass(frozen=True)
class Grid:
    """A blank cell is "". `delimiter` is set for a text file, all of whose cells are text."""

    rows: list[list[Any]]
    source: str
    delimiter: str | None = None


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise XlstockError(
            f"it reaches {rows:,} rows by {columns:,} columns; the most is {MOST_ROWS:,} rows and {MOST_CELLS:,} cells"
        )
