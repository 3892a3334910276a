"""Between dates and a list's periods. Days are counted as date.toordinal counts them."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Codes, Floats, Indices
from xlstock.lists.cells.units import MONTHS_IN, Unit
from xlstock.lists.periods.spacing import as_dates, months_of, weekdays_of


def _month_starts(months: Indices) -> Indices:
    starts = (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
    return (starts - as_dates(0)).astype(int)


@dataclass(frozen=True)
class Calendar:
    """`today` is when the coming periods start. `lag` is the periods between the history's end and then."""

    period: Unit
    today: int
    lag: float = 0.0

    @property
    def _working_days(self) -> int:
        """In a week, where the period is a working day; else 0."""
        return round(7 / self.period.days) if 1 < self.period.days < 2 else 0

    def _clock(self, days: Codes) -> Floats:
        """The time in periods, from an arbitrary start."""
        dates = np.asarray(days)
        if self.period in MONTHS_IN:
            months = months_of(dates)
            start = _month_starts(months)
            return (months + (dates - start) / (_month_starts(months + 1) - start)) / MONTHS_IN[self.period]
        if self._working_days:
            return 1.0 * ((dates - 1) // 7 * self._working_days + np.minimum(weekdays_of(dates), self._working_days))
        return dates / self.period.days

    def periods_until(self, days: Codes) -> Floats:
        """From today to the start of each of those days."""
        return np.round(self._clock(days) - self._clock(self.today), 9)

    def day_at(self, periods: Floats) -> Indices:
        """The day on which each of those times from today falls."""
        clock = np.round(self._clock(self.today) + periods, 7)
        if self.period in MONTHS_IN:
            months, share = np.divmod(np.round(clock * MONTHS_IN[self.period], 6), 1)
            start = _month_starts(months.astype(int))
            return start + (share * (_month_starts(months.astype(int) + 1) - start) + 1e-4).astype(int)
        if self._working_days:
            weeks, weekday = np.divmod(clock.astype(int), self._working_days)
            return weeks * 7 + weekday + 1
        return (clock * self.period.days + 1e-4).astype(int)
