"""The types of the arrays that xlstock passes about."""

from dataclasses import fields, replace
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Of any shape. Arithmetic that broadcasts also takes and gives a lone figure under this name.
Floats: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
# Positions in another array, codes, and counts.
Indices: TypeAlias = NDArray[np.integer[Any]]
# Texts, or a sheet's cells.
Objects: TypeAlias = NDArray[np.object_]

# One value that stands for every element, or an array with a value for each.
Reals: TypeAlias = float | Floats
Flags: TypeAlias = bool | Mask
Codes: TypeAlias = int | Indices


def any_in_row(mask: Mask) -> Mask:
    return np.asarray(mask.any(axis=1))


def blank_rows(table: Floats) -> Mask:
    """The rows that hold nothing but NaN."""
    return ~any_in_row(~np.isnan(table))


def blanks(count: int) -> Floats:
    """Figures that are not known yet."""
    return np.full(count, np.nan)


def no_texts(count: int) -> Objects:
    return np.full(count, "", dtype=object)


def filled(values: Floats, default: Reals | None) -> Floats:
    """The figures, with the default in place of each NaN."""
    return values if default is None else np.where(np.isnan(values), default, values)


def scattered(values: Floats, rows: Indices, count: int) -> Floats:
    """Some rows' figures as a whole column, with NaN in every other row."""
    column = blanks(count)
    column[rows] = values
    return column


class ByRow:
    """A dataclass each of whose fields has an entry for every row, so that rows can be picked from it."""

    __dataclass_fields__: Any

    def __getitem__(self, rows: Indices | Mask) -> Self:
        record: Any = self
        return replace(record, **{field.name: getattr(self, field.name)[rows] for field in fields(record)})

    def followed_by(self, more: Self) -> Self:
        record: Any = self
        names = (field.name for field in fields(record))
        return replace(record, **{name: np.concatenate([getattr(self, name), getattr(more, name)]) for name in names})

    def put(self, rows: Indices, part: Self) -> None:
        """Write `part` over those rows."""
        record: Any = self
        for field in fields(record):
            getattr(self, field.name)[rows] = getattr(part, field.name)

    __setitem__ = put


def covered(shape: tuple[int, ...], rows: Indices, starts: Indices, ends: Indices) -> Mask:
    """A table in which, in each of those rows, the columns from its start to before its end are marked."""
    edges = np.zeros((shape[0], shape[1] + 1), dtype=np.int32)
    np.add.at(edges, (rows, starts.clip(0, shape[1])), 1)
    np.add.at(edges, (rows, np.maximum(ends, starts).clip(0, shape[1])), -1)
    return np.cumsum(edges, axis=1, dtype=np.int32)[:, :-1] > 0


def places_by(groups: Indices, count: int = 0) -> list[Indices]:
    """The places of each group's members, in order, for at least `count` groups."""
    return np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups, minlength=count))[:-1])
