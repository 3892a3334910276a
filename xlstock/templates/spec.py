"""How a template is described: its inputs, live figures, decision tables and chart.

Names are part of the saved format. A later release may add an input only with a blank that keeps the old meaning,
and may rename or drop nothing without raising FORMAT and migrating.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.functions import arguments
from xlstock.functions.declaration import REQUIRED, Arg, Domain
from xlstock.laws import is_whole
from xlstock.xlsx.look import GENERAL, WHOLE

FORMAT = 2
MOST_ROWS = 2_000
MOST_COLUMNS = 50

Values = SimpleNamespace
Rows = list[list[Any]]


@dataclass(frozen=True)
class Input:
    """A named cell, or a named column of a list. An example that starts with = is worked out from other inputs.

    `former_words` are choices that it once had, and what each is called now. A formula that `may_be_typed`
    over is only a suggestion.
    """

    name: str
    label: str
    example: Any
    allowed: Domain | tuple[str, ...] | None
    unit: str = ""
    format: str = GENERAL
    blank: Any = REQUIRED
    former_words: Mapping[str, str] = field(default_factory=dict)
    may_be_typed: bool = False

    @property
    def arg(self) -> Arg:
        return Arg(f'"{self.label}"', "", self.allowed or (), self.blank)


@dataclass(frozen=True)
class Entries:
    """A list that the user fills in, with spare rows. More can be inserted inside it."""

    title: str
    columns: Sequence[Input]
    rows: int
    column: int = 0


@dataclass(frozen=True)
class Figures:
    """Live formulas. Each row is a label, a number format, and a formula for each column."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    column: int = 0


@dataclass(frozen=True)
class Table:
    """Values that a refresh recomputes, header first. `formats` go by column, the last repeating, or `by_row`."""

    name: str
    title: str
    compute: Callable[[Values], Rows]
    formats: Sequence[str]
    column: int = 0
    by_row: bool = False
    header_format: str = GENERAL


@dataclass(frozen=True)
class Mark:
    """A point on a chart, such as the recommended level. It is left out where its figures are None."""

    label: str
    point: Callable[[Values], tuple[Any, Any]]


@dataclass(frozen=True)
class Axis:
    """A table's rows, or its columns if `across`. Left blank, they cover the `span` that the inputs give."""

    name: str
    label: str
    span: Callable[[Values], tuple[float, float]]
    count: int
    across: bool = False
    allowed: Domain = arguments.QUANTITY
    whole: Callable[[Values], bool] = lambda _: False

    @property
    def inputs(self) -> list[Input]:
        return [
            Input(f"{self.name}_first", f"{self.label}: first", None, self.allowed, blank=None),
            Input(f"{self.name}_step", f"{self.label}: step", None, STEP, blank=None),
            Input(
                f"{self.name}_count",
                f"{self.label}: how many",
                None,
                COUNT_ACROSS if self.across else COUNT,
                blank=None,
            ),
        ]

    def points(self, values: Values) -> Floats:
        first, step, count = (getattr(values, each.name) for each in self.inputs)
        if None in (first, step):
            low, high = self.span(values)
            low = max(low, self.allowed.low) if first is None else first
            step = step or _round_step(max(high - low, 0.0) / max((count or self.count) - 2, 1), self.whole(values))
            if first is None:
                first = np.floor(low / step + 1e-9) * step
                first += step * (first < self.allowed.low)
            count = count or min(
                max(np.ceil((high - first) / step - 1e-9) + 1, 3), MOST_COLUMNS if self.across else MOST_ROWS
            )
        return np.round(first + step * np.arange(int(count or self.count)), 12)


def _round_step(least: float, whole: bool) -> float:
    """1, 2 or 5 times a power of ten."""
    if not least > 0 or (whole and least < 1):
        return 1.0
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9)))


def in_whole_units(values: Values) -> bool:
    return bool(is_whole(values.law))


@dataclass(frozen=True)
class Plot:
    """Drawn from a fixed number of hidden points, which a refresh fills from a table of any size.

    `columns` are the table's, x first; a fraction is that share of the way across a two-way table. A plot
    with its own `rows` takes them from there.
    """

    title: str
    table: str
    columns: Sequence[float]
    x_title: str
    y_title: str
    second_axis: str = ""
    kind: str = "scatter"
    points: int = 120
    markers: bool = False
    series: str = "{}"
    x_format: str = GENERAL
    y_format: str = "#,##0"
    marks: Sequence[Mark] = ()
    rows: Callable[[Values], Rows] | None = None


@dataclass(frozen=True)
class Sheet:
    """`sentence` is a formula, or is worked out by a refresh. Blocks in a band lie side by side."""

    key: str
    name: str
    title: str
    sentence: str | Callable[[Values], str]
    inputs: Sequence[Input | str]
    bands: Sequence[Sequence[Entries | Figures | Table]]
    plot: Plot | None = None
    width: int = 11
    axes: Sequence[Axis] = ()
    absent_inputs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def single_inputs(self) -> list[Input]:
        return [each for each in self.inputs if isinstance(each, Input)] + [
            each for axis in self.axes for each in axis.inputs
        ]

    @property
    def formulas(self) -> list[str]:
        """All the live ones, but for the status lines."""
        cells = [self.sentence, *(each.example for each in self.single_inputs)]
        cells += [cell for block in self.blocks if isinstance(block, Figures) for row in block.rows for cell in row]
        return [cell for cell in cells if isinstance(cell, str) and cell.startswith("=")]

    @property
    def blocks(self) -> list[Entries | Figures | Table]:
        return [block for band in self.bands for block in band]

    @property
    def tables(self) -> list[Table]:
        own = [block for block in self.blocks if isinstance(block, Table)]
        decide = self.sentence
        return (
            own if isinstance(decide, str) else [Table("decision", "The decision", lambda v: [[decide(v)]], ()), *own]
        )


COUNT = Domain(1, MOST_ROWS, f"a whole number from 1 to {MOST_ROWS}", whole=True)
COUNT_ACROSS = Domain(1, MOST_COLUMNS, f"a whole number from 1 to {MOST_COLUMNS}", whole=True)
STEP = Domain(1e-12, 1e12, "a number above 0")


def by_columns(**columns: Any) -> Rows:
    """A table from its columns; an underscore in a title is a space."""
    cells = [np.asarray(column, dtype=object).tolist() for column in columns.values()]
    return [[title.replace("_", " ") for title in columns], *map(list, zip(*cells))]


def two_way(corner: str, down: Floats, across: Floats, body: Any) -> Rows:
    require(down.size * across.size <= 50_000, "a table may have 50,000 cells at most")
    return [
        [corner, *across.tolist()],
        *([head, *row] for head, row in zip(down.tolist(), np.asarray(body, dtype=object).tolist())),
    ]


def mean_and_sd(mean: float, sd: float | None, per: str) -> list[Input]:
    return [
        Input("mean", "Mean demand", mean, arguments.QUANTITY, f"units {per}"),
        Input("sd", "Its standard deviation", sd, arguments.QUANTITY, "units; poisson needs none", blank=None),
    ]


def law(example: str) -> Input:
    return Input("law", "Demand law", example, arguments.LAW.allowed, "pick from the list", blank="normal")


def money(name: str, label: str, example: Any, unit: str = "a unit", **options: Any) -> Input:
    return Input(name, label, example, options.pop("allowed", arguments.MONEY), unit, "#,##0.00", **options)


def quantity(value: float) -> str:
    """A number of units for a sentence."""
    return f"{value:,.0f}" if value % 1 == 0 or value >= 100 else f"{value:,.1f}"


def explained(sentence: str, call: str) -> str:
    """A live sentence that gives way to the reason when its inputs have no answer."""
    reason = f'IFERROR(XLSTOCK_WHY({call}),"the xlstock add-in is not loaded")'
    return f'=IFERROR({sentence},"Check the yellow cells. The function says: "&{reason})'


def consequences(report: str, yearly: str, rows: Sequence[tuple[str, str, str, bool]]) -> Figures:
    """The best level beside the user's, by period and by year. In a row's formula, [name] is that field of `report`."""

    def formula(text: str, level: str) -> str:
        return re.sub(r"\[(\w+)\]", lambda found: report.format(level=level, field=found[1]), text)

    lines = [["Level", WHOLE, "=best_level", "=your_level"]]
    for label, style, text, adds_up in rows:
        pair = [formula(text, level) for level in ("best_level", "your_level")]
        lines.append(
            [label, style, *(f"={each}" for each in pair), *(f"={yearly}*({each})" for each in pair if adds_up)]
        )
    header = ["", "Best level, a period", "Your level, a period", "Best level, a year", "Your level, a year"]
    return Figures("What to expect", header, lines)
