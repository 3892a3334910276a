"""A declared function as a sheet sees it: cells in; a number, a text or lists out, with errors as markers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.errors import InputError
from xlstock.functions.cells import NUM, VALUE, CellError, is_range, marker
from xlstock.functions.declaration import Function, Shape
from xlstock.functions.evaluate import Call, failed, figure
from xlstock.functions.whole_columns import trimmed

NO_ERROR = "No error: these arguments give an answer."


def _cell(result: Any, field: str | None) -> Any:
    try:
        return figure(result, field)
    except InputError as error:
        return marker(error)


def _padded(rows: list[list[Any]]) -> list[list[Any]]:
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def _one_table(function: Function, result: Any) -> list[Any]:
    if function.bare:
        return [_cell(result, name) for name in function.fields]
    rows: list[list[Any]] = []
    if function.item_fields:
        columns = [figure(result, name).tolist() for name in function.item_fields]
        rows = [[function.item, *function.item_fields]]
        names = getattr(result, "item_names", None) or map(float, range(1, len(columns[0]) + 1))
        rows += [[name, *row] for name, row in zip(names, zip(*columns))]
    return _padded(rows + [[name, _cell(result, name)] for name in function.fields])


def _cells(values: Floats, faults: Indices) -> list[Any]:
    cells = values.tolist() if values.dtype == object else (values + 0.0).tolist()
    for place in np.flatnonzero(failed(values)):
        cells[place] = VALUE if faults[place] == 1 else NUM
    return cells


def _lists(cells: list[Any]) -> list[list[Any]]:
    """A list for each answer; one that failed repeats its marker."""
    width = max((len(cell) for cell in cells if isinstance(cell, np.ndarray)), default=1)
    return [cell.tolist() if isinstance(cell, np.ndarray) else [cell] * width for cell in cells]


def _check_in_line(call: Call) -> None:
    if sum(size > 1 for size in call.shape) > 1:
        raise CellError("each answer here takes several cells, so the ranges must be all rows or all columns")


def _many(call: Call) -> list[Any]:
    function = call.function
    if call.wants_table:
        _check_in_line(call)
    figures, faults = call.many()
    columns = {key: _cells(values, faults) for key, values in figures.items()}
    if call.wants_table and function.item_fields:
        rows = [[name, *columns[name]] for name in function.fields]
        for name in function.item_fields:
            rows += [[f"{name} {number}", *row] for number, row in enumerate(zip(*_lists(columns[name])), 1)]
        return rows
    if call.wants_table:
        body = [list(row) for row in zip(*columns.values())]
        return body if function.bare else [list(columns), *body]
    cells = columns[None]
    if function.gives_rows:
        _check_in_line(call)
        return _lists(cells)
    if function.solo and any(isinstance(cell, np.ndarray) for cell in cells):
        _check_in_line(call)
        return _lists(cells) if call.shape[-1] == 1 and len(cells) > 1 else [list(row) for row in zip(*_lists(cells))]
    if len(call.shape) == 1:
        return cells
    width = call.shape[-1]
    return [[cell] for cell in cells] if width == 1 else [cells[at : at + width] for at in range(0, len(cells), width)]


def answer(function: Function, raws: Sequence[Any]) -> Any:
    """What the formula shows."""
    if list not in map(type, raws) and tuple not in map(type, raws):
        return _answer(function, raws)
    given = trimmed(function, raws)
    return given.in_line(_answer(function, given.raws), function.name)


def _answer(function: Function, raws: Sequence[Any]) -> Any:
    try:
        with np.errstate(all="ignore"):
            call = Call(function, raws)
            if call.shape:
                return _many(call)
            result, field = call.one()
            if field is None and function.all_fields:
                return _one_table(function, result)
            value = figure(result, field)
    except InputError as error:
        return marker(error)
    if not isinstance(value, np.ndarray):
        return value
    if function.gives_rows:
        return value.tolist()
    # A field is a column. A bare list lies as the first list that was given does.
    first = next((raw for arg, raw in zip(function.args, raws) if arg.shape is Shape.LIST), None)
    upright = field is not None or (first is not None and is_range(first) and len(first) > 1 and is_range(first[0]))
    return value[:, None].tolist() if upright else value.tolist()


def why(function: Function, raws: Sequence[Any]) -> str:
    """The reason for the formula's first error."""
    try:
        with np.errstate(all="ignore"):
            call = Call(function, trimmed(function, raws).raws)
            if not call.shape:
                result, field = call.one()
                for key in function.all_fields if call.wants_table else [field]:
                    figure(result, key)
                return NO_ERROR
            if call.wants_table or function.gives_rows:
                _check_in_line(call)
            return first_failure(call, call.many()[0]) or NO_ERROR
    except InputError as error:
        return str(error)


def first_failure(call: Call, figures: dict[str | None, Floats]) -> str:
    """Where the first failed figure is and why, or "" if there is none."""
    for key, values in figures.items():
        bad = failed(values)
        if bad.any():
            place = int(np.argmax(bad))
            count = int(bad.sum())
            at = [int(each) + 1 for each in np.unravel_index(place, call.shape)]
            where = f"row {at[0]}, column {at[1]}" if len(at) == 2 else f"entry {place + 1}"
            return f"{call.reason(place, key)} ({where}{f', and {count - 1:,} more fail' if count > 1 else ''})"
    return ""
