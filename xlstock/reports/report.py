"""What a command has to say, apart from how it is written: lists, and a summary with a chart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlstock.arrays import Floats, Objects
from xlstock.findings import Findings
from xlstock.lists.articles import Articles, UserColumn
from xlstock.lists.cells.text import Factored, folded, shown
from xlstock.lists.remarks import Remarks
from xlstock.xlsx.layout import ChartKind, Layout, Style
from xlstock.xlsx.look import GENERAL, INPUT

DECIMALS = 6


@dataclass(frozen=True)
class Column:
    """NaN in an array of numbers is an empty cell. One that `is_input` is for the planner to type in.

    `title` is its name in a CSV. A sheet shows its `heading` and has its `width`, where it has those.
    """

    title: str
    values: Sequence[object] | Floats | Objects
    format: str = GENERAL
    is_input: bool = False
    heading: str = ""
    width: float | None = None

    @property
    def style(self) -> Style:
        if self.is_input:
            return INPUT if self.format == GENERAL else INPUT | {"num_format": self.format}
        return {"indent": 1} if self.format == GENERAL else {"num_format": self.format}

    def cells(self) -> list[object]:
        if not isinstance(self.values, np.ndarray) or self.values.dtype == object:
            return list(self.values)
        values = np.round(self.values.astype(float), DECIMALS) + 0.0
        missing = ~np.isfinite(values)
        if missing.all():
            return [""] * values.size
        known = np.where(missing, 0.0, values)
        whole = np.all((known == np.floor(known)) & (np.abs(known) < 1e15))
        cells = known.astype(np.int64) if whole else known
        return np.where(missing, "", cells.astype(object)).tolist() if missing.any() else cells.tolist()


@dataclass(frozen=True)
class Listing:
    """A table. The user's own columns come before ours."""

    name: str
    columns: list[Column]
    user_columns: Sequence[UserColumn] = ()

    @property
    def header(self) -> list[object]:
        """A column of the user's that has the name of one of ours is marked as theirs."""
        ours = [column.title for column in self.columns]
        theirs = [column.title for column in self.user_columns]
        return [f"{shown(title)} (input)" if folded(title) in ours else title for title in theirs] + ours

    @property
    def headings(self) -> list[str]:
        """The header, as a sheet shows it."""
        theirs = self.header[: len(self.user_columns)]
        return [*map(shown, theirs), *(column.heading or column.title for column in self.columns)]

    @property
    def count(self) -> int:
        return len(self.columns[0].values)

    def place(self, title: str) -> int:
        return [column.title for column in self.columns].index(title)


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Drawn from one of the summary's tables: its column titled `x` against each of those titled `ys`."""

    title: str
    kind: ChartKind
    table: Listing
    x: str
    ys: tuple[str, ...]
    y_title: str = ""


@dataclass(frozen=True, kw_only=True)
class Report:
    """Each of `listings` gets a sheet, and `tables` stand on the summary. `front` and `back` go round those, and
    `records` come last. `wording` puts a finding as a sheet is to show it.
    """

    title: str
    sentence: str
    listings: list[Listing]
    tables: list[Listing]
    chart: Chart
    articles: Articles
    remarks: Remarks
    front: list[Layout] = field(default_factory=list)
    back: list[Layout] = field(default_factory=list)
    records: list[Listing] = field(default_factory=list)
    wording: Callable[[str], str] = str

    @property
    def findings(self) -> Findings:
        return self.remarks.findings

    def columns_read(self) -> list[tuple[str, str]]:
        """Each column's header, and what it was read as."""
        return [
            (account.title, account.meaning if account.role in (None, *self.remarks.used) else "not used")
            for account in self.articles.accounts
        ]


class Groups:
    """Rows grouped by a text, in the order in which each first appears."""

    def __init__(self, texts: Objects) -> None:
        distinct = Factored()
        self._codes = distinct.codes(texts, len(texts))
        self.names = list(distinct)
        self.sizes = np.bincount(self._codes).astype(float)

    def totals(self, values: Floats) -> Floats:
        """A group with no figure at all gets NaN."""
        known = np.bincount(self._codes, ~np.isnan(values)) > 0
        return np.where(known, np.bincount(self._codes, np.nan_to_num(values)), np.nan)
