"""The calendar that some dates keep to. Days are counted as date.toordinal counts them."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Codes, Indices, Mask
from xlstock.lists.cells import units
from xlstock.lists.cells.units import DAY, MONTH, MONTHS_IN, QUARTER, WEEK, YEAR, Unit

_UNIX_ZERO = dt.date(1970, 1, 1).toordinal()
# A week may start up to this many days early or late, for a holiday, in so large a share of the weeks.
SLIP = 2
SLIPPING = 0.3
# A date is a stray if it lies a year, and ten times the longest other gap, beyond all but a few of the rest.
STRAY_DAYS = 365
STRAY_GAPS = 10
STRAY_SHARE = 0.02


@dataclass(frozen=True)
class Spacing:
    """`steps` has the period of each date, from 0 for the first.

    Dates that are only `loosely` so spaced, such as one on any day of each month, may as well be single days.
    """

    unit: Unit
    steps: Indices
    loosely: bool = False
    four_four_five: bool = False

    @property
    def share_present(self) -> float:
        return np.unique(self.steps).size / (self.steps.max() + 1)


def as_dates(days: Codes) -> np.ndarray:
    return (np.asarray(days) - _UNIX_ZERO).astype("datetime64[D]")


def months_of(days: Codes) -> Indices:
    """Months since the year 0."""
    return as_dates(days).astype("datetime64[M]").astype(int) + 1970 * 12


def weekdays_of(days: Codes) -> Indices:
    """0 is a Monday."""
    return (np.asarray(days) - 1) % 7


def count_of(days: Codes, unit: Unit) -> Indices:
    """The number of the day, week, month, quarter or year in which each date lies."""
    if unit in MONTHS_IN:
        return months_of(days) // MONTHS_IN[unit]
    return (np.asarray(days) - 1) // int(unit.days)


def first_day(count: int, unit: Unit) -> int:
    """Of the period that `count_of` gives that number."""
    if unit not in MONTHS_IN:
        return count * int(unit.days) + 1
    year, month = divmod(count * MONTHS_IN[unit], 12)
    return dt.date(year, month + 1, 1).toordinal()


def _in_a_row(days: Indices, unit: Unit, four_four_five: bool = False) -> Spacing:
    return Spacing(unit, np.arange(days.size), four_four_five=four_four_five)


def _on_the_same_day_of_a_month(days: Indices) -> bool:
    into = (as_dates(days) - as_dates(days).astype("datetime64[M]")).astype(int)
    at_the_end = months_of(days + 1) != months_of(days)
    return bool(np.all((into == into.max()) | at_the_end))


def _by_months(days: Indices) -> Spacing | None:
    months = months_of(days)
    if not np.all(np.diff(months) > 0):
        return None
    step = int(np.gcd.reduce(np.diff(months)))
    unit = YEAR if step % 12 == 0 else QUARTER if step % 3 == 0 else MONTH
    return Spacing(unit, (months - months[0]) // MONTHS_IN[unit], loosely=not _on_the_same_day_of_a_month(days))


def _by_weeks(days: Indices) -> Spacing | None:
    weekdays = weekdays_of(days)
    slip = (weekdays - np.bincount(weekdays).argmax() + 3) % 7 - 3
    weeks = (days - slip) // 7
    gaps = np.diff(weeks)
    if np.abs(slip).max() > SLIP or np.mean(slip != 0) > SLIPPING or gaps.min() < 1:
        return None
    if set(gaps.tolist()) <= {4, 5, 6} and (gaps.max() > 4 or gaps.size == 1) and gaps.mean() <= 5:
        return _in_a_row(days, MONTH, four_four_five=gaps.size > 1)
    for unit, lengths in ((QUARTER, {12, 13, 14}), (YEAR, {52, 53})):
        if gaps.size > 1 and set(gaps.tolist()) <= lengths:
            return _in_a_row(days, unit)
    step = int(gaps.min())
    if gaps.size > 1 and step in (2, 4) and not np.any(gaps % step):
        return Spacing(units.FORTNIGHT if step == 2 else units.FOUR_WEEKS, (weeks - weeks[0]) // step)
    return Spacing(WEEK, weeks - weeks[0])


def _by_even_gaps(days: Indices) -> Spacing | None:
    gaps = np.diff(days)
    if gaps.size < 2:
        return None
    if np.all((gaps >= 26) & (gaps <= 35)):
        return Spacing(MONTH, np.arange(days.size), loosely=True)
    if np.all((gaps >= 13) & (gaps <= 17)):
        return Spacing(units.HALF_MONTH, np.arange(days.size), loosely=True)
    if gaps.min() == gaps.max() > 1:
        return Spacing(Unit(f"{gaps[0]}-day period", float(gaps[0])), np.arange(days.size), loosely=True)
    return None


def _by_working_days(days: Indices) -> Spacing | None:
    seen = np.bincount(weekdays_of(days), minlength=7) > 0
    passed = np.bincount(weekdays_of(np.arange(days[0], days[-1] + 1)), minlength=7)
    if not seen[5:].any() and passed[5:].all():
        works = np.arange(7) < 5
    elif seen.sum() in (5, 6) and passed[~seen].min() > 1:
        works = seen
    else:
        return None
    steps = np.busday_count(as_dates(days[0]), as_dates(days), weekmask=works.tolist())
    found = Spacing(Unit(units.WORKING_DAY.name, 7 / works.sum()), steps, loosely=True)
    return found if found.share_present > 0.5 else None


def spacing(days: Indices) -> Spacing:
    """The longest unit that the dates are spaced in."""
    distinct, places = np.unique(days, return_inverse=True)
    found = None
    if distinct.size > 1:
        monthly = _by_months(distinct)
        exact = monthly if monthly and not monthly.loosely else None
        found = exact or _by_weeks(distinct) or monthly or _by_even_gaps(distinct) or _by_working_days(distinct)
    found = found or Spacing(DAY, distinct - distinct[0])
    return Spacing(found.unit, found.steps[places], found.loosely, found.four_four_five)


def strays(days: Indices) -> Mask:
    """The few dates that lie so far from the rest that they must be slips, such as 2052 for 2025."""
    distinct, counts = np.unique(days, return_counts=True)
    few = max(STRAY_SHARE * days.size, 2 if days.size >= 10 else 1)
    before = np.cumsum(counts)[:-1]
    gaps = np.diff(distinct)
    inner = gaps[(before > few) & (before < days.size - few)]
    if not inner.size:
        return np.zeros(days.size, dtype=bool)
    wide = gaps > np.clip(STRAY_GAPS * inner.max(), STRAY_DAYS, STRAY_GAPS * STRAY_DAYS)
    first = distinct[1:][wide & (before <= few)].max(initial=distinct[0])
    last = distinct[:-1][wide & (before >= days.size - few)].min(initial=distinct[-1])
    return (days < first) | (days > last)
