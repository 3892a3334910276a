"""A list's rows on their way out, a block at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlstock.catalogue.progress import Progress
from xlstock.laws import Array

BLOCK = 2_000


@dataclass(frozen=True)
class Rows:
    """The rows below a header. Each of `theirs` is some cells, and each row's place among them."""

    count: int
    theirs: Sequence[tuple[Array, Array]]
    ours: Sequence[list[Any]]

    def with_theirs(self, convert: Callable[[Array], list[Any]]) -> "Rows":
        """With the user's cells converted, once for all the columns that share them."""
        shared = {id(cells): cells for cells, _ in self.theirs}
        converted = {key: np.array(convert(cells), dtype=object) for key, cells in shared.items()}
        return replace(self, theirs=[(converted[id(cells)], codes) for cells, codes in self.theirs])

    def blocks(self, progress: Progress) -> Iterator[tuple[int, list[list[Any]], list[list[Any]]]]:
        """Each block's first row, with its part of their columns and of ours."""
        for first in progress.each(range(0, self.count, BLOCK), "Writing"):
            part = slice(first, first + BLOCK)
            yield (
                first,
                [cells[codes[part]].tolist() for cells, codes in self.theirs],
                [cells[part] for cells in self.ours],
            )
