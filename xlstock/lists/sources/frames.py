"""A data frame, or a dict of columns, as a sheet. Neither pandas nor polars is imported."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Number
from typing import Any, TypeAlias

import numpy as np

from xlstock.errors import InputError
from xlstock.lists.cells.text import Cell, shown
from xlstock.lists.sources.grid import Grid, Page, check_size, error_cell, truth
from xlstock.lists.sources.opening import Source

# A pandas or polars data frame, or a dict of columns. It is known by its methods alone.
Frame: TypeAlias = Any
# A longer whole number is a code, which a float would round.
LARGEST_EXACT = 10**15
_MISSING = ("NaT", "<NA>")


def is_frame(table: object) -> bool:
    """Whether it is a data frame of any library that we know. A dict of columns is not meant."""
    return any(hasattr(table, method) for method in ("reset_index", "get_columns", "collect"))


def _cell(value: Any) -> Cell:
    """The value as a workbook would hold it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return truth(value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return _cell(value.astype(f"{value.dtype.kind}8[s]").item())
    if isinstance(value, Integral) and abs(int(value)) >= LARGEST_EXACT:
        return str(value)
    if isinstance(value, Number):
        number = float(value)  # type: ignore[arg-type]
        return number if math.isfinite(number) else "" if math.isnan(number) else error_cell(str(number))
    if value is None or str(value) in _MISSING:
        return ""
    if isinstance(value, dt.datetime):
        return value.date() if value.time() == dt.time() else dt.datetime.combine(value.date(), value.time())
    if isinstance(value, dt.timedelta):
        return f"{value / dt.timedelta(days=1):.10g} days"
    if getattr(value, "freqstr", "").startswith("W"):
        return value.start_time.date()
    return value if isinstance(value, dt.date) else str(value)


def _cells(column: Any) -> list[Cell]:
    values = column.to_list() if hasattr(column, "to_list") else list(column)
    try:
        converted = {key: _cell(key[1]) for key in set(zip(map(type, values), values)) if key[1] == key[1]}
    except TypeError:
        return list(map(_cell, values))
    return [converted.get(key, "") for key in zip(map(type, values), values)]


def _title(parts: object, varying: list[bool]) -> Cell:
    """A pivot table's column has a title on each level. Those that tell the columns apart are kept."""
    if not isinstance(parts, tuple):
        return _cell(parts)
    cells = [_cell(part) for part in parts]
    kept = [cell for cell, varies in zip(cells, varying) if varies and cell != ""] or cells[:1]
    return kept[0] if len(kept) == 1 else " ".join(map(shown, kept))


def _pandas_columns(frame: Frame) -> Iterable[tuple[Cell, Any]]:
    """An index is a column too, unless it only numbers the rows."""
    if hasattr(frame, "to_frame"):
        frame = frame.to_frame()
    index = frame.index
    for level, name in enumerate(index.names):
        values = index.get_level_values(level)
        if name is not None or values.dtype.kind not in "iu":
            dated = values.dtype.kind == "M" or hasattr(values, "start_time")
            yield _cell(name) or ("date" if dated else "article"), values
    # The levels are compared among the columns that have them all, and not with one such as ("on_hand", "").
    full = [title for title in frame.columns if isinstance(title, tuple) and "" not in title]
    varying = [len(set(level)) > 1 for level in zip(*full)]
    for title, values in frame.items():
        yield _title(title, varying if title in full else [True] * frame.columns.nlevels), values


def _columns(frame: Frame) -> Iterable[tuple[Cell, Any]]:
    if isinstance(frame, Mapping):
        return ((_cell(title), values) for title, values in frame.items())
    if hasattr(frame, "reset_index"):
        return _pandas_columns(frame)
    frame = frame.collect() if hasattr(frame, "collect") else frame
    return ((column.name, column) for column in frame.get_columns())


def frame_source(name: str, frame: Frame) -> Source:
    """The frame as a file of that name would be, with its column titles as the first row."""
    columns = []
    for title, values in _columns(frame):
        if isinstance(values, str | bytes) or not isinstance(values, Iterable):
            raise InputError(f'{name}: "{shown(title)}" must be a column of values')
        columns.append([title, *_cells(values)])
    if len(set(map(len, columns))) != 1:
        raise InputError(f"{name}: {'its columns differ in length' if columns else 'it has no columns'}")
    check_size(len(columns[0]), len(columns))
    grid = Grid(list(map(list, zip(*columns))), "a data frame")
    return Source(name, [Page("", lambda: grid)])
