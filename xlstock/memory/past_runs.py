"""What earlier runs saw and decided, as the Memory sheet keeps it.

It has each run's totals, and each article's figures for the last two days on which there was a run. So a second run
on one day is still compared with the day before it.
"""

from dataclasses import dataclass, field, fields

import numpy as np

from xlstock.arrays import ByRow, Floats
from xlstock.lists.cells.text import Cell, shown
from xlstock.lists.own_sheets import name_of
from xlstock.memory import stock_outs
from xlstock.memory.cells import day_in
from xlstock.memory.keys import Finder, Key
from xlstock.memory.stock_outs import Spells
from xlstock.memory.worked_table import WorkedTable

MOST_RUNS = 800
# A forecast is kept for the periods of the first week, and for this many times as long.
WEEKS_KEPT = 5
OUT_OF_STOCK = "Nothing on hand on"
# The words after each figure's heading, for the latest day and the one before.
DAYS = "at the last run", "at the run before"


@dataclass(frozen=True)
class Snapshot(ByRow):
    """Each article's figures at one run; NaN where it had none.

    `forecast` is over the `span` of periods that the level covers. `first_forecast` and `longer_forecast` start where
    the history ended. `listed_order` is an order override in the user's own list.
    """

    level: Floats
    our_level: Floats
    order: Floats
    forecast: Floats
    span: Floats
    on_hand: Floats
    on_order: Floats
    position: Floats
    first_forecast: Floats
    longer_forecast: Floats
    listed_order: Floats

    @classmethod
    def blank(cls, count: int) -> "Snapshot":
        return cls(*np.full((len(fields(cls)), count), np.nan))


def heading(figure: str, day: str) -> str:
    return f"{figure.replace('_', ' ').capitalize()} {day}"


@dataclass(frozen=True)
class RunTotals:
    """`history_end` is the day after its history; None if that had no dates. `in_stock` is the share of the stocked
    articles that had some. `was_forecast`, `sold` and `forecast_error` are for the time since the run before.
    """

    run_on: int
    history_end: int | None
    period: str
    in_stock: float
    stock_value: float
    value_on_order: float
    value_to_order: float
    was_forecast: float
    sold: float
    forecast_error: float


@dataclass(frozen=True)
class Past:
    """The runs before today, the last of which `snapshot` is of, for today's rows. It is None if that is not known.

    `absent` has the stock-outs of the articles that are not in today's list. `later` is a run after today, if any.
    `kept` is an earlier run of today, where that is to be remembered in place of this one.
    """

    runs: list[RunTotals] = field(default_factory=list)
    snapshot: Snapshot | None = None
    spells: dict[int, Spells] = field(default_factory=dict)
    absent: dict[Key, Spells] = field(default_factory=dict)
    later: int | None = None
    kept: tuple[Snapshot, RunTotals] | None = None

    @property
    def last_day(self) -> int | None:
        return self.runs[-1].run_on if self.runs else None


def _figure(cell: Cell) -> float:
    return float(cell) if isinstance(cell, int | float) else np.nan


def _runs(table: WorkedTable) -> list[RunTotals]:
    runs = {}
    for row in range(table.header + 1, len(table.rows)):
        if table.cell(row, "run_on") != "" and (day := day_in(table.cell(row, "run_on"))):
            figures = (_figure(table.cell(row, each.name)) for each in fields(RunTotals)[3:])
            end = day_in(table.cell(row, "history_end"))
            runs[day] = RunTotals(day, end, shown(table.cell(row, "period")), *figures)
    return [runs[day] for day in sorted(runs)]


def _snapshot(table: WorkedTable, rows: dict[int, int], day: str, count: int) -> Snapshot:
    """`rows` has the row in today's list for each row of the sheet."""
    snapshot = Snapshot.blank(count)
    for figure, values in vars(snapshot).items():
        name = name_of(heading(figure, day))
        values[list(rows.values())] = [_figure(table.cell(place, name)) for place in rows]
    return snapshot


def past_on(table: WorkedTable | None, finder: Finder, today: int, keeps_today: bool = False) -> Past:
    if table is None:
        return Past()
    runs = _runs(table)
    earlier = [run for run in runs if run.run_on < today]
    last_day = earlier[-1].run_on if earlier else None
    rows = [finder.row(line.key, anywhere=True) for line in table.lines]
    spells = {}
    absent = {}
    for line, row in zip(table.lines, rows):
        text = shown(table.cell(line.row, name_of(OUT_OF_STOCK)))
        if text and (own := stock_outs.until(stock_outs.spells_in(text), last_day, today)):
            if row is None:
                absent[line.key] = own
            else:
                spells[row] = own
    known = {line.row: row for line, row in zip(table.lines, rows) if row is not None}
    since = len(runs) - len(earlier)
    snapshot = _snapshot(table, known, DAYS[since], len(finder.keys)) if earlier and since < len(DAYS) else None
    kept = None
    if keeps_today and runs and runs[-1].run_on == today:
        kept = _snapshot(table, known, DAYS[0], len(finder.keys)), runs[-1]
    later = runs[-1].run_on if runs and runs[-1].run_on > today else None
    return Past(earlier[-MOST_RUNS:], snapshot, spells, absent, later, kept)
