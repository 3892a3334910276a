"""The one calendar of a run: between dates, days from today, and the periods in which demand is counted.

A date is counted as date.toordinal counts it. Days from today may have a fraction. Demand is even within a period, so
a day of February has a 28th of that month's.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlstock.arrays import Codes, Floats, Indices, Mask, Reals
from xlstock.lists.cells.units import MONTH, MONTHS_IN, WORKING_DAY, Unit
from xlstock.lists.periods.spacing import as_dates, months_of

# In days. A time this close to midnight has missed it by rounding alone.
ROUNDING = 1e-5


class Counting(IntEnum):
    """How a time is counted off on the calendar."""

    DAYS = 0
    WORKING_DAYS = 1
    MONTHS = 2

    @classmethod
    def of(cls, unit: Unit | None) -> "Counting":
        if unit in MONTHS_IN:
            return cls.MONTHS
        return cls.WORKING_DAYS if unit and unit.name == WORKING_DAY.name else cls.DAYS


def _month_starts(months: Indices) -> Indices:
    starts = (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    return (starts - as_dates(0)).astype(int)


def _whole_months_on(dates: Codes, count: Indices) -> Indices:
    """The same day of the month, or that month's last."""
    months = months_of(dates)
    same_day = _month_starts(months + count) + dates - _month_starts(months)
    return np.minimum(same_day, _month_starts(months + count + 1) - 1)


def _days_in_months(dates: Codes, months: Reals) -> Floats:
    """The days in so many months from each date."""
    whole = np.floor(months).astype(int)
    start = _whole_months_on(dates, whole)
    return start - dates + (months - whole) * (_whole_months_on(dates, whole + 1) - start)


@dataclass(frozen=True)
class Calendar:
    """`start` is the date on which the first period to forecast begins, where that is not today."""

    period: Unit
    today: int
    start: int | None = None

    @property
    def lag(self) -> float:
        """The periods between the history's end and today."""
        return max(-float(self.periods_until(self._origin)), 0.0)

    @property
    def _origin(self) -> int:
        return self.start or self.today

    @property
    def _working_week(self) -> int:
        """Five days, unless the history shows six."""
        return round(7 / self.period.days) if Counting.of(self.period) is Counting.WORKING_DAYS else 5

    def _working_clock(self, days: Reals) -> Floats:
        """The working days from this week's Monday until that many days from today."""
        weeks, weekday = np.divmod(np.add(days, (self.today - 1) % 7), 7)
        return weeks * self._working_week + np.minimum(weekday, self._working_week)

    def _days_at_working_clock(self, clock: Floats) -> Floats:
        weeks, weekday = np.divmod(np.round(clock, 9), self._working_week)
        return weeks * 7 + weekday - (self.today - 1) % 7

    def _month_clock(self, days: Reals) -> Floats:
        """The months from the first period's start until that many days from today."""
        since = np.add(days, self.today - self._origin)
        whole = months_of(self._origin + np.floor(since).astype(int)) - months_of(self._origin)
        whole = whole - (_days_in_months(self._origin, 1.0 * whole) > since)
        start = _days_in_months(self._origin, 1.0 * whole)
        return whole + (since - start) / (_days_in_months(self._origin, whole + 1.0) - start)

    def periods_in(self, days: Reals) -> Floats:
        """The periods from today until that many days on."""
        counting = Counting.of(self.period)
        if counting is Counting.MONTHS:
            return (self._month_clock(days) - self._month_clock(0.0)) / MONTHS_IN[self.period]
        if counting is Counting.WORKING_DAYS:
            return self._working_clock(days) - self._working_clock(0.0)
        return np.divide(days, self.period.days)

    def periods_until(self, dates: Codes) -> Floats:
        """The periods from today to the start of each date."""
        return self.periods_in(np.subtract(dates, self.today, dtype=float))

    def period_of(self, dates: Codes, known: int) -> Indices:
        """The period in which each date falls, counted from the first of a history that has so many."""
        return np.floor(known + self.lag + self.periods_until(dates) + 1e-9).astype(int)

    def first_date(self, periods: Indices, known: int) -> Indices:
        """The date on which each of those periods starts."""
        return self.date_at(periods - known - self.lag)

    def date_after(self, days: Reals) -> Indices:
        """The date on which that many days from today end."""
        return self.today + np.floor(np.add(days, ROUNDING)).astype(int)

    def date_at(self, periods: Floats) -> Indices:
        """The date on which that many periods from today end."""
        counting = Counting.of(self.period)
        if counting is Counting.MONTHS:
            months = self._month_clock(0.0) + periods * MONTHS_IN[self.period]
            return self.date_after(_days_in_months(self._origin, months) + self._origin - self.today)
        if counting is Counting.WORKING_DAYS:
            return self.date_after(self._days_at_working_clock(self._working_clock(0.0) + periods))
        return self.date_after(periods * self.period.days)

    def put_off(self, start: Floats, end: Floats, closure: tuple[Floats, Floats], working: Mask) -> Floats:
        """The end of a time, if the days from the closure's start to before its end do not count towards it.

        All are in days from today. The `working` rows count working days.
        """
        start, end, closes, reopens = (
            np.where(working, self._working_clock(days), days) for days in (start, end, *closure)
        )
        is_held_up = (end > closes + ROUNDING) | (start >= closes)
        end = end + is_held_up * (reopens - np.maximum(closes, start))
        return np.where(working, self._days_at_working_clock(end), end)

    def days_after(self, days: Floats, time: Floats, counting: Indices) -> Floats:
        """The days from today until a time has passed that starts `days` from today.

        `time` is in periods of average length, and is counted off in the unit in which it was given.
        """
        length = time * self.period.days
        ends = days + np.round(length, 9)
        if (rows := (counting == Counting.MONTHS) & (time > 0)).any():
            months = np.round(length[rows] / MONTH.days, 9)
            ends[rows] = days[rows] + _days_in_months(self.date_after(days[rows]), months)
        if (rows := (counting == Counting.WORKING_DAYS) & (time > 0)).any():
            working_days = length[rows] * self._working_week / 7
            ends[rows] = self._days_at_working_clock(self._working_clock(days[rows]) + working_days)
        return ends
