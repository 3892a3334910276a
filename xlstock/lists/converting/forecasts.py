"""The planner's own forecasts by period, laid on the periods that follow the history."""

import numpy as np

from xlstock.arrays import Floats, blank_rows
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.text import shown
from xlstock.lists.converting.histories import laid_out
from xlstock.lists.periods.timeline import MOST_PERIODS
from xlstock.lists.remarks import Remarks
from xlstock.lists.tables.table import Block, DatedBlock, Table


def _beside_the_history(block: Block, known: int, remarks: Remarks) -> Floats:
    return laid_out(block, max(int(block.periods.max()) + 1 - known, 0), remarks, first=known)


def _by_dates(dated: DatedBlock, calendar: Calendar, remarks: Remarks) -> Floats:
    """Each figure is spread evenly over its days. A period that is covered in part goes on at that part's rate."""
    figures = laid_out(dated.block, dated.starts.size, remarks) * dated.factors[:, None]
    starts, ends = (calendar.periods_until(dates)[:, None] + calendar.lag for dates in (dated.starts, dated.ends))
    periods = np.arange(np.clip(np.ceil(ends.max() - 1e-9), 0, MOST_PERIODS))
    overlaps = np.maximum(np.minimum(ends, periods + 1) - np.maximum(starts, periods), 0.0).round(12)
    covered = ~np.isnan(figures) @ overlaps
    totals = np.nan_to_num(figures) @ (overlaps / np.maximum(ends - starts, 1e-9))
    return np.where(covered > 0, totals / np.maximum(covered, 1e-300), np.nan)


def forecasts_of(table: Table, known: int, calendar: Calendar | None, remarks: Remarks) -> Floats | None:
    """A column for each period from the end of the history, which has `known` periods; NaN where there is none."""
    dated = table.dated_forecasts
    block = table.blocks.get(Series.FORECAST)
    if dated and calendar and (table.end or not known):
        block = dated.block
        forecasts = _by_dates(dated, calendar, remarks)
    elif block:
        forecasts = _beside_the_history(block, known, remarks)
    else:
        if dated:
            remarks.findings.check("the forecasts by period are not used, since the demand has no dates to go by.")
        return None
    if not forecasts.size:
        remarks.findings.check(
            f'"{shown(block.titles[-1])}" and the other forecasts are for past periods, and are not used.'
        )
        return None
    remarks.fault(np.any(forecasts < 0, axis=1), "a forecast is negative")
    return None if blank_rows(forecasts).all() else forecasts
