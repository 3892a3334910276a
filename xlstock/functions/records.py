"""Reading a block that has names beside figures, such as a list of stages."""

import re
from typing import Any

import numpy as np

from xlstock.errors import InputError
from xlstock.functions.cells import COM_ERRORS, ERRORS, CellError, Cells, read_cell
from xlstock.functions.declaration import Arg

# A tuple for each row: a text for a name, and a float for a figure.
Records = tuple[tuple[Any, ...], ...]


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip()) or (isinstance(cell, float) and cell != cell)


def _read(column: Arg, cell: Any) -> Any:
    if column.allowed:
        return float(read_cell(column, None if _is_blank(cell) else cell))
    if _is_blank(cell) or cell in ERRORS or (type(cell) is int and cell in COM_ERRORS):
        raise CellError(f"{column.name} is blank or an error; it must be a name")
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def _is_a_header(arg: Arg, row: list[Any]) -> bool:
    """Words in every column of figures that it fills; or, where it fills none, the columns' own names."""
    figures = [(column, cell) for column, cell in zip(arg.columns, row) if column.allowed and not _is_blank(cell)]
    if figures:
        return all(isinstance(cell, str) and cell.strip()[:1].isalpha() for _, cell in figures)
    titles = " ".join(str(cell).casefold().strip() for cell in row if not _is_blank(cell))
    return titles in (" ".join(column.name for column in arg.columns if not column.allowed), "from to")


def _check_header(arg: Arg, row: list[Any]) -> None:
    """Columns go by their place, so a title that is plainly another column's shows that they are out of order."""
    words = [set(column.name.split()) for column in arg.columns]
    for own, cell in zip(words, row):
        title = set(re.findall(r"[a-z]+", str(cell).casefold()))
        if title.isdisjoint(own) and not all(map(title.isdisjoint, words)):
            names = ", ".join(column.name for column in arg.columns)
            raise CellError(f'"{cell}" is out of place in {arg.name}; its columns must be in this order: {names}')


def read_records(arg: Arg, raw: Any) -> Records:
    """Without a header and blank rows. Columns left off the end are blank."""
    if arg.blank is None and _is_blank(raw):
        return ()
    cells = Cells(arg, np.asarray(raw, dtype=object) if hasattr(raw, "columns") else raw)
    width = cells.shape[-1] if cells.shape else 1
    flat = cells.flat.tolist() if isinstance(cells.flat, np.ndarray) else list(cells.flat)
    rows = {start // width + 1: flat[start : start + width] for start in range(0, len(flat), width)}
    rows = {number: row for number, row in rows.items() if not all(map(_is_blank, row))}
    if any(not _is_blank(cell) for row in rows.values() for cell in row[len(arg.columns) :]):
        names = ", ".join(column.name for column in arg.columns)
        raise CellError(f"{arg.name} has {width} columns; it must have no more than these: {names}")
    records = []
    for place, (number, row) in enumerate(rows.items()):
        if not place and _is_a_header(arg, row):
            _check_header(arg, row)
        else:
            try:
                records.append(tuple(map(_read, arg.columns, [*row, *[None] * len(arg.columns)])))
            except InputError as error:
                raise type(error)(f"row {number} of {arg.name}: {error}") from None
    return tuple(records)
