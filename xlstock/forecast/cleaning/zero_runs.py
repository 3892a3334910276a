"""Runs of periods with no sales that say nothing of demand: gaps in the export, stock-outs and late seasons."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln

from xlstock.arrays import ByRow, Floats, Indices, Mask, covered
from xlstock.forecast.dated.panel import Seasons

# A period is a gap if at most this share of the usual number of articles sold, and so many usually do.
GAP_SHARE = 0.05
MIN_SELLERS = 5
# The usual number is the lower of the medians of so many like periods before and after.
GAP_WINDOW = 13
# With nothing on hand, a run is a stock-out if chance explains it less often than this.
EMPTY_P_VALUE = 0.05
# With no word of the stock it must be far less likely, lose so many units a period, and last under so many years.
SILENT_P_VALUE = 2e-4
SILENT_MIN_RATE = 5
SILENT_MAX_SHARE = 0.35
# A run is judged on the half year before it, and on at least so many periods.
MIN_WINDOW = 12
# An article that has been out of stock for longer than this share of a year has more likely ended.
LONGEST_STOCK_OUT = 0.5
# Sales had faded before a run if they had fallen to this share of the rate before.
FADED_SHARE = 0.25
# An off season lasts at least this share of a year, and a season may start that much late.
OFF_SEASON_SHARE = 1 / 6
# A season opens with at least so many units a period.
SEASON_MIN_RATE = 3
# A stretch is quiet if at most this share of its periods had sales, and busy if over that one did.
QUIET_SHARE = 0.25
BUSY_SHARE = 0.6


def _medians_before(counts: Floats, step: int) -> Floats:
    """The median of each period's latest like ones, `step` apart; NaN where there is none."""
    earlier = np.arange(counts.size)[:, None] - step * np.arange(1, GAP_WINDOW + 1)
    return np.ma.median(np.ma.array(counts[earlier.clip(0)], mask=earlier < 0), axis=1).filled(np.nan)


def list_gaps(sales: Floats, seasons: Seasons) -> Mask:
    """The periods in which next to nothing sold, unless that is so in another year too, when the firm was shut."""
    sellers = np.sum(sales > 0, axis=0, dtype=float)
    step = seasons.week or 1
    before = _medians_before(sellers, step)
    after = _medians_before(sellers[::-1], step)[::-1]
    usual = np.fmin(before, np.where(np.arange(sellers.size) < sellers.size - GAP_WINDOW * step, after, np.nan))
    quiet = (sellers <= GAP_SHARE * usual) & (usual >= MIN_SELLERS) & np.any(sales == 0, axis=0)
    periods = np.flatnonzero(quiet)
    if seasons.year:
        apart = np.abs(periods[:, None] - periods)
        shift = 0 if seasons.year <= 12 else 2 if seasons.week else 1
        recurs = (np.minimum(apart % seasons.year, -apart % seasons.year) <= shift) & (apart > seasons.year // 2)
        quiet[periods[recurs.any(axis=1)]] = False
    return quiet


@dataclass(frozen=True)
class Runs(ByRow):
    """Each run's row, its first period, and the one after its last."""

    rows: Indices
    starts: Indices
    ends: Indices

    def cells(self, shape: tuple[int, ...]) -> Mask:
        return covered(shape, self.rows, self.starts, self.ends)


def _running(values: Floats | Mask) -> Floats:
    return np.pad(np.cumsum(values, axis=1, dtype=float), ((0, 0), (1, 0)))


class ZeroRuns:
    """The runs with no sales that follow a sale, in some articles' histories. A missing period does not end one."""

    def __init__(self, sales: Floats, year: int) -> None:
        self.sales = sales
        self.periods = sales.shape[1]
        self.year = year
        self.window = max(year // 2, MIN_WINDOW)
        self.near = max(self.window // 6, 2)
        self.first_sales = np.argmax(sales > 0, axis=1)
        self.sold = _running(sales > 0)
        self.totals = _running(np.nan_to_num(sales))
        self.observed = _running(~np.isnan(sales))
        edges = np.diff(np.pad(~(sales > 0), ((0, 0), (1, 1))).astype(np.int8), axis=1)
        rows, starts = np.nonzero(edges == 1)
        self.all = Runs(rows, starts, np.nonzero(edges == -1)[1])
        self.runs = self.all[starts > 0]

    def _between(self, totals: Floats, rows: Indices, starts: Indices, ends: Indices) -> Floats:
        return totals[rows, ends.clip(0, self.periods)] - totals[rows, starts.clip(0, self.periods)]

    def _selling_share(self, rows: Indices, starts: Indices, ends: Indices) -> Floats:
        """The share of the observed periods that had sales; NaN if none was observed."""
        return self._between(self.sold, rows, starts, ends) / self._between(self.observed, rows, starts, ends)

    def _rate(self, rows: Indices, starts: Indices, ends: Indices) -> Floats:
        return self._between(self.totals, rows, starts, ends) / self._between(self.observed, rows, starts, ends)

    def _chance(self, runs: Runs, counted: Floats) -> Floats:
        """Of as many zeros as that running count has in the run, given the sales before it, on Jeffreys' prior."""
        lead_up = runs.rows, self._lead_up(runs), runs.starts
        sold = self._between(self.sold, *lead_up) + 0.5
        unsold = self._between(self.observed, *lead_up) + 1 - sold
        zeros = self._between(counted, runs.rows, runs.starts, runs.ends)
        return np.exp(betaln(sold, unsold + zeros) - betaln(sold, unsold))

    def _lead_up(self, runs: Runs) -> Indices:
        return np.maximum(runs.starts - self.window, self.first_sales[runs.rows])

    def _is_off_season(self, runs: Runs) -> Mask:
        """Whether it was as quiet a year before or after. Zeros before a launch are no sign of that."""
        if not self.year:
            return np.zeros(runs.rows.size, dtype=bool)
        middles = (runs.starts + runs.ends) // 2
        before = self._selling_share(runs.rows, middles - self.year, runs.ends - self.year) <= QUIET_SHARE
        after = self._selling_share(runs.rows, runs.starts + self.year, runs.ends + self.year) <= QUIET_SHARE
        first = self.first_sales[runs.rows]
        is_launch = (first >= self.year) | (runs.starts - first > BUSY_SHARE * self.year)
        return (before & ~(is_launch & (first > middles - self.year))) | after

    def stock_outs(self, ended_empty: Mask) -> Runs:
        """The runs too long for chance in which, or just before which, there was nothing on hand."""
        empties = _running(ended_empty)
        runs = self.runs[self._between(empties, self.runs.rows, self.runs.starts - 1, self.runs.ends) > 0]
        return runs[(self._chance(runs, self.observed) < EMPTY_P_VALUE) & ~self._is_off_season(runs)]

    def are_unwanted(self, runs: Runs, on_the_shelf: Mask) -> Mask:
        """Whether each has more periods than chance explains, and at least two, in which stock lay unsold."""
        unsold = _running(on_the_shelf & (self.sales == 0))
        several = self._between(unsold, runs.rows, runs.starts, runs.ends) > 1
        return several & (self._chance(runs, unsold) < EMPTY_P_VALUE)

    def look_final(self, runs: Runs) -> Mask:
        """Whether each has lasted half a year, or longer than the article had sold, or follows sales that faded."""
        longest = np.minimum(LONGEST_STOCK_OUT * (self.year or self.periods), runs.starts - self.first_sales[runs.rows])
        lately = self._rate(runs.rows, runs.starts - self.near, runs.starts)
        has_faded = lately < FADED_SHARE * self._rate(runs.rows, self._lead_up(runs), runs.starts)
        return (runs.ends == self.periods) & ((runs.ends - runs.starts > longest) | has_faded)

    def off_seasons(self) -> Runs:
        runs = self.runs[self.runs.ends - self.runs.starts >= OFF_SEASON_SHARE * self.year]
        return runs[self._is_off_season(runs)]

    def silences(self) -> Runs:
        """The runs that break into brisk sales, which only an empty shelf explains."""
        lengths = self.runs.ends - self.runs.starts
        runs = self.runs[(self.runs.ends < self.periods) & (lengths > 1) & (lengths < SILENT_MAX_SHARE * self.year)]
        runs = runs[self._chance(runs, self.observed) < SILENT_P_VALUE]
        before = self._rate(runs.rows, runs.starts - self.near, runs.starts)
        after = self._rate(runs.rows, runs.ends, runs.ends + self.near)
        return runs[(np.minimum(before, after) >= SILENT_MIN_RATE) & ~self._is_off_season(runs)]

    def late_seasons(self) -> Runs:
        """The ends of off seasons, from the time at which the season had begun a year before."""
        off_season = max(round(OFF_SEASON_SHARE * self.year), 1)
        earlier = self.all[(self.all.ends + self.year < self.periods) & (self.year > 0)]
        earlier = earlier[(earlier.ends - earlier.starts >= off_season) | (earlier.starts == 0)]
        opening = earlier.ends + max(off_season // 2, 2)
        earlier = earlier[self._selling_share(earlier.rows, earlier.ends, opening) > BUSY_SHARE]
        earlier = earlier[self._rate(earlier.rows, earlier.ends, earlier.ends + off_season) >= SEASON_MIN_RATE]
        due = earlier.ends + self.year
        waiting = self._between(self.sold, earlier.rows, due - off_season, due + 1) == 0
        rows = earlier.rows[waiting]
        due = due[waiting]
        next_sales = np.sum(self.sold[rows, 1:] <= self.sold[rows, due][:, None], axis=1)
        return Runs(rows, due, next_sales)[next_sales - due <= off_season]
