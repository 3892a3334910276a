"""Demand that differs from one coming period to the next."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Reals
from xlstock.laws.demand import NEGBIN, POISSON, Demand


def _read_off(table: Floats, time: Floats) -> Floats:
    """Each row's figure at its time, on straight lines between whole periods."""
    whole = np.clip(np.floor(time), 0, table.shape[1] - 2).astype(int)
    rows = np.arange(len(table)).reshape(-1, *[1] * (whole.ndim - 1))
    return table[rows, whole] + (time - whole) * (table[rows, whole + 1] - table[rows, whole])


@dataclass(frozen=True)
class Path(ByRow):
    """For each article, the mean and the variance of its demand over the first 0, 1, 2... periods.

    Past the last, demand goes on at the rate `later`. Times are counted from `start`, which is when today comes.
    """

    law: Indices
    totals: Floats
    variances: Floats
    later: Floats
    start: Floats

    def _times(self, time: Reals) -> tuple[Floats, Floats]:
        """The start and the end. `time` has a figure, or a row of them, for each article."""
        start = self.start[:, None] if np.ndim(time) == 2 else self.start
        return start, start + time

    def _total_by(self, time: Floats) -> Floats:
        known = np.minimum(time, self.totals.shape[1] - 1)
        return _read_off(self.totals, known) + (time - known) * (self.later[:, None] if time.ndim == 2 else self.later)

    def total(self, time: Reals) -> Floats:
        """The mean demand over that time."""
        start, end = self._times(time)
        return np.maximum(self._total_by(end) - self._total_by(start), 0.0)

    def variance(self, time: Reals) -> Floats:
        start, end = self._times(time)
        return np.maximum(_read_off(self.variances, end) - _read_off(self.variances, start), 0.0)

    def time_to_sell(self, quantity: Floats) -> Floats:
        """When mean demand first exceeds the quantity; infinity if it never does."""
        wanted = self._total_by(self.start) + np.maximum(quantity, 0.0)
        periods = np.sum(self.totals[:, 1:] <= wanted[:, None], axis=1)
        rows = np.arange(periods.size)
        following = np.minimum(periods + 1, self.totals.shape[1] - 1)
        rate = np.where(following > periods, self.totals[rows, following] - self.totals[rows, periods], self.later)
        with np.errstate(all="ignore"):
            time = np.where(rate > 0, periods + (wanted - self.totals[rows, periods]) / rate, np.inf)
        return np.where(np.isnan(quantity), np.nan, np.maximum(time - self.start, 0.0))

    def over(self, time: Reals, time_sd: Reals = 0.0) -> Demand:
        """Demand over a time that may itself vary. A Poisson law that gains variance becomes negative binomial."""
        mean = self.total(time)
        late_rate = self.total(np.add(time, 0.5)) - self.total(np.maximum(np.subtract(time, 0.5), 0.0))
        extra = np.where(np.greater(time, 0), (late_rate * time_sd) ** 2, 0.0)
        counted = (self.law == POISSON) | (self.law == NEGBIN)
        variance = np.where(self.law == POISSON, mean, np.maximum(self.variance(time), counted * mean))
        return Demand.of(np.where(counted, NEGBIN, self.law), mean, np.sqrt((variance + extra) * (mean > 0)))
