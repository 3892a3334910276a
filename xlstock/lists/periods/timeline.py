"""Putting period labels in order on an even timeline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Indices
from xlstock.errors import XlstockError
from xlstock.findings import Findings
from xlstock.lists.cells import units
from xlstock.lists.cells.labels import Label, Scale, day_of
from xlstock.lists.cells.text import Cell, shown
from xlstock.lists.cells.units import DAY, MONTH, MONTHS_IN, Unit
from xlstock.lists.options import Reading
from xlstock.lists.periods.spacing import Spacing, count_of, first_day, months_of, spacing

MOST_PERIODS = 5_000
# Dates that fill less of their span than this keep to no calendar that we know.
LEAST_PRESENT = 0.5


@dataclass(frozen=True)
class Timeline:
    """`places` gives each label's period, from 0 for the oldest. Periods with no label are missing.

    `ends` has the day after each label's period, where the labels say.
    """

    unit: Unit | None
    places: Indices
    ends: Indices | None = None

    @property
    def length(self) -> int:
        return int(self.places.max()) + 1


def check_length(periods: int) -> None:
    if periods > MOST_PERIODS:
        raise XlstockError(f"the history spans {periods:,} periods and {MOST_PERIODS:,} is the most; check its dates")


def check_distinct(places: Indices, cells: Sequence[Cell]) -> None:
    counts = np.bincount(places)
    if counts.max() > 1:
        raise XlstockError(f'the period "{shown(cells[int(np.argmax(places == counts.argmax()))])}" appears twice')


def days_of(labels: Sequence[Label], cells: Sequence[Cell], order: str | None) -> Indices:
    """Each date as a day. Where day and month could be swapped, only an even spacing or `order` decides."""
    readings = {"dmy": [date.number for date in labels], "mdy": [date.month_first for date in labels]}
    valid = [np.array(days) for name, days in readings.items() if None not in days and order in (None, name)]
    if not valid:
        example = cells[readings[order or "dmy"].index(None)]
        raise XlstockError(f'the date "{example}" does not fit the order of day and month in the other dates')
    if len(valid) == 1 or np.array_equal(valid[0], valid[1]):
        return valid[0]
    even = [days for days in valid if spacing(days).share_present == 1]
    if len(even) != 1:
        example = cells[int(np.argmax(valid[0] != valid[1]))]
        raise XlstockError(
            f'the date "{example}" may have its day or its month first; say which with --dates dmy or mdy'
        )
    return even[0]


def _ends(days: Indices, found: Spacing) -> Indices:
    """A date starts its period, unless that is a calendar month, quarter or year, in which it only lies."""
    if found.unit in MONTHS_IN and not found.four_four_five:
        step = MONTHS_IN[found.unit]
        months = months_of(days)
        closes = months_of(days + 1) != months
        return np.array([first_day(month, MONTH) for month in (months + np.where(closes.all(), 1, step)).tolist()])
    return days + round(found.unit.days)


def of_days(days: Indices, found: Spacing, findings: Findings) -> Timeline:
    if found.four_four_five:
        findings.check(
            "the dates are four and five weeks apart, as in a 4-4-5 calendar. Each period counts as a month, "
            "so the longer ones add a little to the spread."
        )
    if found.unit.name == units.WORKING_DAY.name:
        findings.note("The history has no weekends, so a period is a working day; times in days are calendar days.")
    return Timeline(found.unit, found.steps, _ends(days, found))


def _dated(days: Indices, cells: Sequence[Cell], reading: Reading, findings: Findings) -> Timeline:
    if days.size == 1:
        return Timeline(reading.period, np.zeros(1, dtype=int))
    found = spacing(days)
    if found.share_present >= LEAST_PRESENT or found.unit == reading.period or found.unit in MONTHS_IN:
        return of_days(days, found, findings)
    if reading.period is None:
        raise XlstockError(
            f'its dates, from "{shown(cells[0])}" on, are not evenly spaced. Each may be one {found.unit} with '
            f"{1 - found.share_present:.0%} of them missing (--period {found.unit}), or a longer period, "
            "such as a month (--period month)"
        )
    distinct, ranks = np.unique(days, return_inverse=True)
    counts = count_of(distinct, reading.period)
    steps = (counts - counts[0])[ranks] if np.all(np.diff(counts) > 0) else ranks
    return of_days(days, Spacing(reading.period, steps), findings)


def _days_with_no_year(labels: Sequence[Label]) -> Indices | None:
    """ "Jan 06" is a day and not January 2006 if a month comes twice or the months make no even run."""
    pairs = [period.month_and_day for period in labels if period.month_and_day]
    months = [period.number for period in labels]
    if len(pairs) < len(labels) or len(labels) < 2:
        return None
    if None not in months:
        counts = np.unique(np.array(months))
        if counts.size / (np.ptp(counts) + 1) >= LEAST_PRESENT or len({day for _, day in pairs}) == 1:
            return None
    year = 2024 if (2, 29) in pairs else 2023
    days = np.array([day_of(year, month, day) for month, day in pairs])
    length = 365 + (year == 2024)
    forward = np.diff(days) % length
    backward = -np.diff(days) % length
    steps = forward if forward.sum() <= backward.sum() else -backward
    return days[0] + np.append(0, np.cumsum(steps))


def _unwrapped(numbers: Indices, scale: Scale) -> Indices:
    """w51, w52, w1 runs on into a new year, whether the oldest or the newest comes first."""
    steps = np.diff(numbers)
    if scale is Scale.MONTH and numbers.max() < 12 and np.any(steps > 0) and np.any(steps < 0):
        way = 1 if np.sum(steps % 12) <= np.sum(-steps % 12) else -1
        return way * np.append(0, np.cumsum(steps * way % 12))
    for way in (1, -1):
        later = numbers[1:] if way == 1 else numbers[:-1]
        turns = (steps * way < -1) & (later <= 1)
        if turns.any() and np.all((steps == way) | turns):
            return way * np.arange(numbers.size)
    return numbers


def _counted(labels: Sequence[Label]) -> Timeline:
    numbers = np.array([period.number or 0 for period in labels])
    scale = next((period.scale for period in labels if period.scale is not Scale.COUNT), Scale.COUNT)
    unit = units.PERIODS.get(scale.value)
    ends = None
    if scale is Scale.FISCAL:
        years, periods = np.divmod(numbers, 100)
        in_year = 13 if periods.max() == 12 else 12
        numbers = years * in_year + periods
        unit = units.FOUR_WEEKS if in_year == 13 else MONTH if periods.max() == 11 and np.ptp(years) else None
    elif labels[0].wraps:
        numbers = _unwrapped(numbers, scale)
    elif unit and labels[0].in_calendar and numbers.min() > 1000:
        ends = np.array([first_day(number + 1, unit) for number in numbers.tolist()])
    return Timeline(unit, numbers - numbers.min(), ends)


def timeline(labels: Sequence[Label], cells: Sequence[Cell], reading: Reading, findings: Findings) -> Timeline:
    if labels[0].scale is Scale.DATE:
        line = _dated(days_of(labels, cells, reading.dates), cells, reading, findings)
    elif (days := _days_with_no_year(labels)) is not None:
        findings.note(f'"{shown(cells[0])}" is read as a day of the month, not as a year.')
        undated = _dated(days, cells, reading, findings)
        line = Timeline(undated.unit, undated.places)
    else:
        line = _counted(labels)
    check_length(line.length)
    return line


def agrees(found: Unit | None, told: Unit | None) -> bool:
    """Whether --period fits the period that the labels show."""
    return not found or not told or found == told or (told is DAY and found.days < 2)
