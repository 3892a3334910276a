"""A listing's rows on their way out, a block at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Objects
from xlstock.lists.articles import UserColumn
from xlstock.progress import Progress
from xlstock.reports.report import Listing

BLOCK = 2_000
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,8})(\.\d{0,5}[1-9])?")


@dataclass(frozen=True)
class Block:
    """Some rows, from row `first` on, as a list of cells for each column."""

    first: int
    theirs: list[list[object]]
    ours: list[list[object]]


@dataclass(frozen=True)
class Rows:
    """The rows below a header: the user's columns, and ours."""

    count: int
    theirs: Sequence[UserColumn]
    ours: Sequence[list[object]]

    @classmethod
    def of(cls, listing: Listing) -> "Rows":
        return cls(listing.count, listing.user_columns, [column.cells() for column in listing.columns])

    def for_a_sheet(self) -> "Rows":
        """A text file's column of nothing but plain numbers is numbers in a sheet."""
        return replace(self, theirs=[_typed(column) if column.untyped else column for column in self.theirs])

    def with_theirs(self, convert: Callable[[Objects], list[object]]) -> "Rows":
        """With the user's cells converted, once for all the columns that share them."""
        shared = {id(column.cells): column.cells for column in self.theirs}
        converted = {key: np.array(convert(cells), dtype=object) for key, cells in shared.items()}
        return replace(self, theirs=[replace(column, cells=converted[id(column.cells)]) for column in self.theirs])

    def blocks(self, progress: Progress) -> Iterator[Block]:
        for first in progress.each(range(0, self.count, BLOCK), "Writing"):
            part = slice(first, first + BLOCK)
            theirs = [column.cells[column.codes[part]].tolist() for column in self.theirs]
            yield Block(first, theirs, ours=[cells[part] for cells in self.ours])


def _typed(column: UserColumn) -> UserColumn:
    if not all(cell == "" or _PLAIN_NUMBER.fullmatch(str(cell)) for cell in column.cells):
        return column
    return replace(column, cells=np.array([cell and float(cell) for cell in column.cells], dtype=object))


def sheet_rows(listing: Listing) -> Iterator[tuple[object, ...]]:
    """The rows below the header, as numbers, dates and text."""
    for block in Rows.of(listing).for_a_sheet().blocks(Progress()):
        yield from zip(*block.theirs, *block.ours)
