"""What a command has to say, apart from how it is written: lists, and a summary with a chart."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlstock.catalogue.articles import Articles
from xlstock.catalogue.header import shown, title_key
from xlstock.catalogue.look import GENERAL
from xlstock.laws import Array


@dataclass(frozen=True)
class Column:
    """NaN in an array of numbers is an empty cell."""

    title: str
    values: Sequence[Any] | Array
    format: str = GENERAL

    def cells(self) -> list[Any]:
        if not isinstance(self.values, np.ndarray) or self.values.dtype == object:
            return list(self.values)
        values = np.round(self.values.astype(float), 6) + 0.0
        missing = ~np.isfinite(values)
        if missing.all():
            return [""] * values.size
        known = np.where(missing, 0.0, values)
        cells = known.astype(np.int64) if np.all((known == np.floor(known)) & (np.abs(known) < 1e15)) else known
        return np.where(missing, "", cells.astype(object)).tolist() if missing.any() else cells.tolist()


@dataclass(frozen=True)
class Listing:
    """A table. With `articles`, the user's own columns come first."""

    name: str
    columns: list[Column]
    articles: Articles | None = None

    @property
    def header(self) -> list[Any]:
        """A column of the user's that has the name of one of ours is marked as theirs."""
        ours = [column.title for column in self.columns]
        theirs = self.articles.table.header if self.articles else []
        return [f"{shown(title)} (input)" if title_key(title) in ours else title for title in theirs] + ours

    @property
    def count(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class Chart:
    """Drawn from one of the summary's tables: its column `x` against each of its columns `ys`."""

    title: str
    kind: str
    table: int
    x: int
    ys: tuple[int, ...]
    y_title: str = ""


@dataclass(frozen=True)
class Report:
    title: str
    sentence: str
    listings: list[Listing]
    tables: list[Listing]
    chart: Chart
    assumptions: list[str]
    columns_read: list[tuple[str, str]]
    printed: list[str] = field(default_factory=list)
