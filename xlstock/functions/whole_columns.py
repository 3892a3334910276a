"""References to whole columns: cut down to the rows in use, and without their header.

A host may cut them first, and then passes the pair (WHOLE_COLUMNS, rows).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from xlstock.errors import InputError
from xlstock.functions.cells import CellError, is_range, read_cell
from xlstock.functions.declaration import Arg, Function

WHOLE_COLUMNS = "xlstock:whole columns"
SHEET_ROWS = 1_048_576
# The serial numbers of the years 1990 to 2100.
SERIALS = 32_874, 73_415


@dataclass(frozen=True)
class Trimmed:
    """`below_header` is the number of rows under a header, or 0 if there is none."""

    raws: Sequence[Any]
    below_header: int = 0

    def in_line(self, answer: Any, title: str) -> Any:
        """An answer for each row gets a header too, so that it lies beside its own row."""
        if not (isinstance(answer, list) and len(answer) == self.below_header and isinstance(answer[0], list)):
            return answer
        return [[title, *[""] * (len(answer[0]) - 1)], *answer]


def _rows_of(raw: Any) -> Sequence[Any] | None:
    if not isinstance(raw, list | tuple):
        return None
    if len(raw) == 2 and isinstance(raw[0], str) and raw[0] == WHOLE_COLUMNS:
        return raw[1] if is_range(raw[1]) else [[raw[1]]]
    return raw if len(raw) == SHEET_ROWS and is_range(raw[0]) else None


def _rows_in_use(rows: Sequence[Any]) -> int:
    blanks = [type(rows[0])([blank] * len(rows[0])) for blank in (None, "")]
    return next((count for count in range(len(rows), 0, -1) if rows[count - 1] not in blanks), 1)


def _is_title(arg: Arg, cell: Any) -> bool:
    try:
        read_cell(arg, cell)
    except InputError as error:
        return isinstance(error, CellError) and isinstance(cell, str) and cell.strip()[:1] not in ("", "#")
    return False


def _is_header(arg: Arg, row: Sequence[Any]) -> bool:
    """Words where figures belong, or dates one after another."""
    serials = len(row) > 2 and all(isinstance(cell, float) and SERIALS[0] < cell < SERIALS[1] for cell in row)
    steps = [later - earlier for earlier, later in pairwise(row)] if serials else [0]
    return (min(steps) > 0 and max(steps) - min(steps) <= 3) or any(_is_title(arg, cell) for cell in row)


def trimmed(function: Function, raws: Sequence[Any]) -> Trimmed:
    """All the columns keep as many rows as the longest."""
    columns = {place: rows for place, raw in enumerate(raws) if type(raw) is not float and (rows := _rows_of(raw))}
    if not columns:
        return Trimmed(raws)
    count = max(map(_rows_in_use, columns.values()))
    # A block of records finds its own header.
    plain = {place: rows for place, rows in columns.items() if not function.args[place].columns}
    headed = count > 1 and any(_is_header(function.args[place], rows[0]) for place, rows in plain.items())
    cut = {
        place: [*rows[:count], *[[None] * len(rows[0])] * (count - len(rows))][headed:]
        for place, rows in columns.items()
    }
    return Trimmed([cut.get(place, raw) for place, raw in enumerate(raws)], (count - 1) * headed)
