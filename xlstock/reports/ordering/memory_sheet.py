"""The Memory sheet: each article's figures at the last two runs, and beside them the totals of every run."""

from dataclasses import fields, replace

import numpy as np

from xlstock.arrays import Mask
from xlstock.lists.own_sheets import MEMORY, name_of
from xlstock.memory import stock_outs
from xlstock.memory.cells import as_date
from xlstock.memory.past_runs import DAYS, OUT_OF_STOCK, RunTotals, Snapshot, heading
from xlstock.memory.recall import Memory
from xlstock.memory.worked_table import RECORD, heading_of_record
from xlstock.reports.report import Column, Listing
from xlstock.xlsx.look import DATE, GENERAL, SHARE, UNITS

WIDTH = 17
_FORMATS = {"run_on": DATE, "history_end": DATE, "period": GENERAL, "in_stock": SHARE, "forecast_error": SHARE}


def _run_columns(runs: list[RunTotals]) -> list[Column]:
    columns = []
    for name in (each.name for each in fields(RunTotals)):
        format = _FORMATS.get(name, UNITS)
        figures = [getattr(run, name) for run in runs]
        cells = [as_date(day) if day else "" for day in figures] if format == DATE else figures
        values = cells if format in (DATE, GENERAL) else np.array(cells)
        columns.append(Column(name.replace("_", " ").capitalize(), values, format))
    return columns


def _padded(column: Column, count: int) -> Column:
    cells = column.cells()
    return replace(
        column, values=cells + [""] * (count - len(cells)), width=WIDTH if column.width is None else column.width
    )


def memory_listing(memory: Memory, now: Snapshot, totals: RunTotals, picked: Mask) -> Listing:
    """A kit that is `picked` has no stock to run out of."""
    past = memory.past
    now, totals = past.kept or (now, totals)
    keys = [*memory.keys, *past.absent]
    spells = dict(past.spells)
    for row in np.flatnonzero((now.on_hand <= 0) & ~picked).tolist():
        spells[row] = stock_outs.with_today(spells.get(row, []), past.last_day, totals.run_on)
    by_row = [*(spells.get(row, []) for row in range(len(memory.keys))), *past.absent.values()]
    columns = [
        Column("Article", [key.article for key in keys]),
        *([Column("Location", [key.location for key in keys])] if any(key.location for key in keys) else []),
        Column(OUT_OF_STOCK, [stock_outs.as_text(own) if own else "" for own in by_row], width=26),
    ]
    for day, snapshot in zip(DAYS, (now, past.snapshot)):
        figures = vars(snapshot).items() if snapshot else ()
        columns += [Column(heading(name, day), values, UNITS) for name, values in figures if not np.isnan(values).all()]
    columns += _run_columns([*past.runs, totals])
    record = {"ours": [name_of(column.title) for column in columns], "kept": ["repeat"]}
    record_heading = heading_of_record(record | {"stamp": memory.ledger.stamp(totals.run_on)})
    columns.append(
        Column(RECORD, [f"[{key.repeat}]" * bool(key.repeat) for key in keys], heading=record_heading, width=0)
    )
    count = max(len(column.values) for column in columns)
    return Listing(MEMORY, [_padded(column, count) for column in columns])
