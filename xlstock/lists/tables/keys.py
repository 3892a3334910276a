"""Which rows belong to the same article, or to the same article at the same place."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Indices
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.text import Factored
from xlstock.lists.tables.table import Column

# Keys that range over so many times the number of rows are renumbered before they index a table.
SPARSE = 10


@dataclass(frozen=True)
class Grouping:
    """`group` has each row's group, numbered in the order in which they appear; `first` each group's first row."""

    group: Indices
    first: Indices

    @property
    def count(self) -> int:
        return self.first.size

    @property
    def sizes(self) -> Indices:
        return np.bincount(self.group, minlength=self.count)


def grouped(*codes: Indices) -> Grouping:
    """Rows are in the same group where they agree in every one of the codes."""
    combined = np.zeros(codes[0].size, dtype=np.int64)
    for more in codes:
        span = int(more.max(initial=0)) - int(more.min(initial=0)) + 1
        if int(combined.max(initial=0)) * span > 2**60:
            combined = np.unique(combined, return_inverse=True)[1]
        combined = combined * span + (more - more.min(initial=0))
    rows = np.arange(combined.size)
    if combined.max(initial=0) > SPARSE * rows.size:
        combined = np.unique(combined, return_inverse=True)[1]
    first_with = np.full(combined.max(initial=0) + 1, rows.size)
    np.minimum.at(first_with, combined, rows)
    own_first = first_with[combined]
    is_first = own_first == rows
    return Grouping((np.cumsum(is_first) - 1)[own_first], rows[is_first])


def key_codes(column: Column, exact: bool, keys: Factored | None = None) -> Indices:
    """A code for each row, which the spellings of one key share. Columns that share `keys` share the codes."""
    keys = Factored() if keys is None else keys
    distinct = column.cells.distinct
    return keys.codes((code_key(cell, exact) for cell in distinct), len(distinct))[column.codes]


def last_of_each(group: Indices, order: Indices, count: int) -> Indices:
    """For each group, the last of its rows among those in `order`; -1 where it has none."""
    last = np.full(count, -1)
    np.maximum.at(last, group[order], np.arange(order.size))
    return np.where(last >= 0, order[last], -1) if order.size else last
