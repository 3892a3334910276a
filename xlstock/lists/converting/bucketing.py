"""Adding a transaction list's lines up by period."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Indices, Mask, covered
from xlstock.errors import XlstockError
from xlstock.findings import Findings
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.units import DAY, MONTH, MONTHS_IN, PERIODS, WEEK, Unit
from xlstock.lists.periods.spacing import Spacing, count_of, first_day, spacing
from xlstock.lists.periods.timeline import MOST_PERIODS, check_length, of_days
from xlstock.lists.sources.grid import MOST_CELLS, check_size
from xlstock.lists.tables.keys import grouped
from xlstock.lists.tables.table import Block, EmptySpells, Lines, Table, factored_values

# Our own columns of periods come after all the user's.
PLACE = 1e9
# With fewer lines than this, a bare end of the last period is no surprise.
FEWEST_LINES = 50


@dataclass(frozen=True)
class _Periods:
    """`of_line` is -1 for a line in a period that the dates cover only part of."""

    unit: Unit | None
    of_line: Indices
    titles: list[str]
    end: int | None


def _title(day: int, unit: Unit) -> str:
    return dt.date.fromordinal(day).isoformat()[: 7 if unit is MONTH else 10]


def _finest(found: Spacing) -> Unit:
    """The shortest period that the dates can be added up by."""
    if found.loosely:
        return DAY
    return found.unit if found.unit in MONTHS_IN and not found.four_four_five else DAY if found.unit is DAY else WEEK


def _usual_period(lines: Lines, found: Spacing) -> Unit:
    """The dates' own spacing; or, for single days, a period in which the articles mostly have some demand."""
    if found.unit in MONTHS_IN or not (found.loosely or found.unit is DAY):
        return found.unit
    span = np.ptp(lines.times) + 1
    if grouped(lines.rows, lines.times).count / np.unique(lines.rows).size >= span / 2:
        return DAY
    return MONTH if span > 180 else WEEK if span > 42 else DAY


def _period_for_cover(usual: Unit, finest: Unit, cover: float, span: int, rows: int) -> Unit:
    """Demand within a period is taken to be even. That hides its lumps from a cover, in days, that is shorter."""
    if cover >= 0.9 * usual.days:
        return usual
    fitting = [
        unit
        for unit in (MONTH, WEEK, DAY)
        if finest.days <= unit.days < usual.days and span / unit.days <= min(MOST_PERIODS, MOST_CELLS / rows)
    ]
    return next((unit for unit in fitting if 0.9 * unit.days <= cover), fitting[-1] if fitting else usual)


def _as_spaced(days: Indices, found: Spacing, findings: Findings) -> _Periods:
    line = of_days(days, found, findings)
    check_length(line.length)
    if found.unit in PERIODS.values() and not found.four_four_five:
        first = int(count_of(days.min(), found.unit))
        starts = [first_day(first + period, found.unit) for period in range(line.length)]
    else:
        known = dict(zip(line.places.tolist(), days.tolist()))
        starts = [known.get(period, int(days.min() + period * found.unit.days)) for period in range(line.length)]
    titles = [_title(day, DAY if found.four_four_five else found.unit) for day in starts]
    return _Periods(found.unit, line.places, titles, None if line.ends is None else int(line.ends.max()))


def _binned(days: Indices, unit: Unit, findings: Findings) -> _Periods:
    counts = count_of(days, unit)
    first = int(counts.min())
    last = int(counts.max())
    # A period at either end is incomplete if more of it is bare than any stretch between two dates.
    longest = np.diff(np.unique(days)).max(initial=0)
    if last - first > 2:
        first += int(days.min() - first_day(first, unit) > longest)
        last -= int(first_day(last + 1, unit) - 1 - days.max() > longest)
    if first_day(last + 1, unit) - days.max() > max(unit.days / 2, 7) and days.size >= FEWEST_LINES:
        findings.check(
            f"the last line is of {_title(int(days.max()), DAY)}, and its {unit} counts as whole. "
            "If the export was made before that ended, give --today."
        )
    inside = (counts >= first) & (counts <= last)
    if not inside.all():
        findings.note(f"Left out an incomplete first or last {unit}, with {np.sum(~inside):,} of the lines.")
    check_length(last - first + 1)
    titles = [_title(first_day(count, unit), unit) for count in range(first, last + 1)]
    return _Periods(unit, np.where(inside, counts - first, -1), titles, first_day(last + 1, unit))


def _by_dates(lines: Lines, rows: int, told: Unit | None, cover: float, findings: Findings) -> _Periods:
    found = spacing(lines.times)
    finest = _finest(found)
    if told and told.days < finest.days:
        raise XlstockError(f"its dates are a {finest} apart, so they cannot be added up by {told}")
    usual = _usual_period(lines, found)
    unit = told or _period_for_cover(usual, DAY if found.loosely else found.unit, cover, int(np.ptp(lines.times)), rows)
    if unit != usual and not told:
        findings.check(
            f"a level has to last only {cover:.3g} days, and totals by {usual} would hide the lumps in demand, "
            f"so the lines are added up by {unit} (--period)."
        )
    if unit == found.unit and unit is not DAY:
        return _as_spaced(lines.times, found, findings)
    return _binned(lines.times, unit, findings)


def _ended_empty(spells: EmptySpells, lines: Lines, periods: _Periods, rows: int) -> Mask:
    """From the period in which the stock ran out, to the last that ended without any."""
    length = len(periods.titles)
    if lines.timeline or not (periods.unit and periods.end):
        starts = np.arange(length + 1)
    else:
        starts = np.append(Calendar(periods.unit, periods.end).first_date(np.arange(length), length), periods.end)
    first, refilled = np.searchsorted(starts, [spells.starts, spells.ends], side="right") - 1
    return covered((rows, length), spells.rows, first, np.maximum(refilled, first + 1))


def add_up(table: Table, lines: Lines, told: Unit | None, cover: float, findings: Findings) -> None:
    """Give the table its history. `cover` is the fewest days that a level has to last, or infinity if unknown."""
    if lines.timeline:
        line = lines.timeline
        periods = _Periods(
            line.unit, lines.times, list(lines.titles), None if line.ends is None else int(line.ends.max())
        )
    else:
        periods = _by_dates(lines, table.count, told, cover, findings)
        table.as_of = int(lines.times.max()) + 1
    length = len(periods.titles)
    check_size(table.count, length)
    inside = periods.of_line >= 0
    places = lines.rows[inside].astype(np.int64) * length + periods.of_line[inside]
    filled, sums = np.unique(places, return_inverse=True)
    cells, codes = factored_values(np.append(0.0, np.bincount(sums, lines.quantities[inside])))
    history = np.full(table.count * length, codes[0], dtype=np.int32)
    history[filled] = codes[1:]
    order = (PLACE + np.arange(length)).tolist()
    table.blocks[Series.DEMAND] = Block(periods.titles, cells, history.reshape(-1, length), np.arange(length), order)
    if lines.empty_spells:
        table.ended_empty = _ended_empty(lines.empty_spells, lines, periods, table.count)
    table.period = periods.unit
    table.end = periods.end
    findings.note(f"The lines are added up by {periods.unit or 'period'} (--period); one with none had no demand.")
