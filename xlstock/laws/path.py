"""Demand that differs from one coming period to the next."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices, Mask, Reals
from xlstock.laws.demand import NEGBIN, POISSON, Demand

WIDENED_SERVICES = (0.85, 0.95, 0.99)


@dataclass(frozen=True)
class PathTables:
    """A row for each article, and a column for the first 0, 1, 2... periods together.

    `totals` is the mean demand, which goes on at the rate `later` past the last column. `variances` are those of the
    errors of `forecast_totals`, and grow as that forecast to the `power`. The two totals differ where the planner gave
    a mean, and the variance is then no less than `least_variances`. `drift` is what a period's variance, at a forecast
    of 1, has gained between the history's end and today. `widenings` has the factor on a row's variances for each of
    WIDENED_SERVICES.
    """

    totals: Floats
    later: Floats
    forecast_totals: Floats
    variances: Floats
    least_variances: Floats | None
    power: float
    drift: Floats
    widenings: Floats | None = None

    @classmethod
    def of(cls, totals: Floats, variances: Floats, later: Floats) -> "PathTables":
        """Demand that is worked out from other demand."""
        return cls(totals, later, totals, variances, None, 1.0, np.zeros(later.size))

    @classmethod
    def of_certain(cls, totals: Floats, later: Floats) -> "PathTables":
        """Demand that is known."""
        return cls.of(totals, np.zeros(totals.shape), later)


@dataclass(frozen=True)
class Path:
    """Some `rows` of the tables, which they share. Times are in periods from each row's `start`.

    `widening` is each row's factor on the variances, for the service that it is planned for.
    """

    tables: PathTables
    rows: Indices
    law: Indices
    start: Floats
    widening: Floats | None = None

    def __getitem__(self, rows: Indices | Mask) -> Self:
        widening = None if self.widening is None else self.widening[rows]
        return replace(self, rows=self.rows[rows], law=self.law[rows], start=self.start[rows], widening=widening)

    def for_service(self, service: Floats) -> Self:
        """As wide as each row's cycle service needs."""
        if self.tables.widenings is None:
            return self
        factor = special.ndtri(np.nan_to_num(service))
        known = special.ndtri(WIDENED_SERVICES)
        shares = np.array([np.interp(factor, known, column) for column in np.eye(known.size)])
        return replace(self, widening=np.sum(self.tables.widenings[self.rows] * shares.T, axis=1))

    @property
    def later(self) -> Floats:
        """The mean demand a period, over the year ahead."""
        return self.tables.later[self.rows]

    def _read_off(self, table: Floats, time: Floats) -> Floats:
        """Each row's figure at its time or its row of times, on straight lines between whole periods."""
        whole = np.clip(np.floor(time), 0, table.shape[1] - 2).astype(int)
        rows = self.rows[:, None] if time.ndim == 2 else self.rows
        return table[rows, whole] + (time - whole) * (table[rows, whole + 1] - table[rows, whole])

    def _gain(self, table: Floats, time: Reals) -> Floats:
        """How much a table's figure grows over that time."""
        return np.maximum(self._read_off(table, self.start + time) - self._read_off(table, self.start), 0.0)

    def _total_by(self, time: Floats) -> Floats:
        known = np.minimum(time, self.tables.totals.shape[1] - 1)
        later = self.later[:, None] if time.ndim == 2 else self.later
        return self._read_off(self.tables.totals, known) + (time - known) * later

    def total(self, time: Reals) -> Floats:
        """The mean demand over that time. `time` has a figure, or a row of them, for each article."""
        start = self.start[:, None] if np.ndim(time) == 2 else self.start
        return np.maximum(self._total_by(start + time) - self._total_by(start), 0.0)

    def variance(self, time: Reals) -> Floats:
        """The variance of demand over that time.

        The growth of the running total's variance overstates it for a later start, since that also holds the
        covariance with the periods before the start. So it serves only as a ceiling.
        """
        variance = self._gain(self.tables.variances, time)
        if self.start.any():
            variance = np.fmin(variance, self._variance_of_a_later_span(time + np.zeros(self.rows.size)))
        if self.widening is not None:
            variance = variance * self.widening
        if self.tables.least_variances is not None:
            variance = np.maximum(variance, self._gain(self.tables.least_variances, time))
        return variance

    @np.errstate(all="ignore")
    def _variance_of_a_later_span(self, time: Floats) -> Floats:
        """That of as long a span from the history's end, scaled to this one's forecast; plus the level's drift, which
        all the span's periods share. NaN where nothing was forecast for that first span.
        """
        tables = self.tables
        forecast = self._gain(tables.forecast_totals, time)
        first = self._read_off(tables.forecast_totals, time)
        scaled = self._read_off(tables.variances, time) * (forecast / first) ** tables.power
        return scaled + tables.drift[self.rows] * time**2 * (forecast / time) ** tables.power

    def law_variance(self, time: Reals) -> Floats:
        """The variance as each row's law has it, which for a count is no less than the mean."""
        mean = self.total(time)
        return np.where(self.law == POISSON, mean, np.maximum(self.variance(time), (self.law == NEGBIN) * mean))

    def averaged_widenings(self, groups: Indices, weights: Floats, count: int) -> Floats | None:
        """For the summed demand of each of `count` groups of the rows."""
        if self.tables.widenings is None:
            return None
        total = np.maximum(np.bincount(groups, weights, count), 1e-300)
        extra = self.tables.widenings[self.rows].T - 1
        return np.column_stack([1 + np.bincount(groups, weights * each, count) / total for each in extra])

    def with_rows(self, rows: Indices, new: PathTables) -> Self:
        """With the new tables, which start today, in place of those rows' own."""

        def merged(table: Floats | None, part: Reals | None, default: float) -> Floats | None:
            if table is not None:
                table = table.copy()
                table[self.rows[rows]] = default if part is None else part
            return table

        defaults = {"totals": 0.0, "later": 0.0, "forecast_totals": 0.0, "variances": 0.0, "drift": 0.0}
        defaults |= {"least_variances": 0.0, "widenings": 1.0}
        tables: dict[str, Any] = {
            name: merged(getattr(self.tables, name), getattr(new, name), default) for name, default in defaults.items()
        }
        is_new = np.isin(np.arange(self.rows.size), rows)
        widening = None if self.widening is None else np.where(is_new, 1.0, self.widening)
        return replace(self, tables=replace(self.tables, **tables), start=self.start * ~is_new, widening=widening)

    def time_to_sell(self, quantity: Floats) -> Floats:
        """When mean demand first exceeds the quantity; infinity if it never does."""
        totals = self.tables.totals
        wanted = self._total_by(self.start) + np.maximum(quantity, 0.0)
        periods = np.sum(totals[self.rows, 1:] <= wanted[:, None] * (1 + 1e-12), axis=1)
        following = np.minimum(periods + 1, totals.shape[1] - 1)
        reached = totals[self.rows, periods]
        rate = np.where(following > periods, totals[self.rows, following] - reached, self.later)
        with np.errstate(all="ignore"):
            time = np.where(rate > 0, periods + np.maximum(wanted - reached, 0.0) / rate, np.inf)
        return np.where(np.isnan(quantity), np.nan, np.maximum(time - self.start, 0.0))

    def over(self, time: Reals, time_sd: Reals = 0.0) -> Demand:
        """Demand over a time that may itself vary. A Poisson law that gains variance becomes negative binomial."""
        mean = self.total(time)
        late_rate = self.total(np.add(time, 0.5)) - self.total(np.maximum(np.subtract(time, 0.5), 0.0))
        extra = np.where(np.greater(time, 0), (late_rate * time_sd) ** 2, 0.0)
        counted = (self.law == POISSON) | (self.law == NEGBIN)
        variance = self.law_variance(time) + extra
        return Demand.of(np.where(counted, NEGBIN, self.law), mean, np.sqrt(variance * (mean > 0)))
