"""What one order cycle needs, for many articles at once, each with its own arrivals.

Stock, never below 0, is followed through the arrivals to the time when today's order comes in. The *need* is the most
by which demand then runs ahead of the further arrivals before the next order comes in, less the stock that is left.
The cycle runs short if the need is above the order, and the sales lost are the difference. The order that minimises
that cycle's cost, h * T * (opening + closing stock) / 2 + p * lost sales, is the need's fractile, as in
`lost_sales.py`.

Source: V. Giard's chapter on periodic-review policies.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, blanks
from xlstock.laws.demand import CORRECTED, GAMMA, NORMAL, POISSON
from xlstock.laws.row_grids import batches, convolve_rows, grid_sizes, row_masses, row_risks

# Demand is taken to lie within this many standard deviations of its mean, and further above it if it is skewed.
REACH = 7.0
COARSE_POINTS = 64
FINEST_POINTS = 4096
ALWAYS_EXACT = 128
# The most grid points, over all the rows and their stretches, before the widest rows get a coarser grid.
BUDGET = 4e6
# The most for one row.
ROW_BUDGET = 25_000


@dataclass(frozen=True)
class Stretches(ByRow):
    """A column for each stretch of time: the mean and the variance of its demand, and what arrives at its end.

    One with no demand and no arrival counts for nothing.
    """

    means: Floats
    variances: Floats
    arriving: Floats

    @property
    def matters(self) -> Mask:
        return (self.means > 0) | (self.arriving != 0)

    def only(self, kept: Mask) -> "Stretches":
        """Every row must keep as many."""
        return Stretches(*(table[kept].reshape(len(kept), -1) for table in (self.means, self.variances, self.arriving)))


@dataclass(frozen=True)
class Pipelines(ByRow):
    """`waits` last until the new order arrives, and `cycle` from then until the next one does.

    The last wait's arrival is negative where a backlog is still owed then. `most` is the highest that stock and order
    can come to together.
    """

    law: Indices
    on_hand: Floats
    waits: Stretches
    cycle: Stretches
    most: Floats

    def lowest_demand(self, mean: Floats, variance: Floats) -> Floats:
        low = mean - REACH * np.sqrt(variance)
        return np.floor(np.where((self.law >= POISSON) | (self.law == GAMMA), np.maximum(low, 0.0), low))

    @property
    def width(self) -> Floats:
        """The widest range that a grid must span."""
        means = np.hstack([self.waits.means, self.cycle.means])
        variances = np.hstack([self.waits.variances, self.cycle.variances])
        dispersion = variances.sum(axis=1) / np.maximum(means.sum(axis=1), 1e-300)
        spread = 2 * REACH * (np.sqrt(variances.sum(axis=1)) + dispersion * (self.law != NORMAL))
        below_zero = np.minimum(np.min(list(map(self.lowest_demand, means.T, variances.T)), axis=0), 0.0)
        return np.maximum(np.minimum(self.most - 2 * below_zero, spread), 1e-9 * means.sum(axis=1) + 1e-100)


@dataclass(frozen=True)
class _Grid:
    """A quantity whose values are `first` + k steps, with those chances."""

    first: Floats
    step: Floats
    chances: Floats

    @property
    def size(self) -> int:
        return self.chances.shape[1]

    def shifted(self, units: Floats) -> "_Grid":
        return replace(self, first=self.first + units)

    def negated(self) -> "_Grid":
        return _Grid(-self.first - self.step * (self.size - 1), self.step, self.chances[:, ::-1])

    def plus(self, other: "_Grid") -> "_Grid":
        chances = convolve_rows(self.chances, other.chances, self.size + other.size - 1)
        return _Grid(self.first + other.first, self.step, chances)

    def _demand(self, rows: Pipelines, mean: Floats, variance: Floats, offset: Floats) -> "_Grid":
        """Demand, on points that are a whole number of steps from the offset."""
        first = offset + self.step * np.floor((rows.lowest_demand(mean, variance) - offset) / self.step)
        risks = row_risks(rows.law, mean, np.sqrt(variance), first, self.step, self.size)
        return _Grid(first, self.step, row_masses(risks))

    def less_demand(self, rows: Pipelines, mean: Floats, variance: Floats) -> "_Grid":
        """On a grid that includes 0."""
        return self.plus(self._demand(rows, mean, variance, self.first).negated())

    def plus_demand(self, rows: Pipelines, mean: Floats, variance: Floats) -> "_Grid":
        """On a grid that includes 0."""
        return self.plus(self._demand(rows, mean, variance, -self.first))

    def from_zero(self, size: int) -> "_Grid":
        """With all that is below 0 at 0, on the `size` points that matter."""
        at_most = np.cumsum(self.chances, axis=1)
        skipped = np.maximum(np.argmax(at_most > 1e-11, axis=1), np.round(-self.first / self.step))
        kept = np.minimum(skipped[:, None] + np.arange(size - 1), self.size - 1).astype(int)
        chances = np.diff(np.take_along_axis(at_most, kept, axis=1), prepend=0.0, append=1.0, axis=1)
        return _Grid(self.first + skipped * self.step, self.step, chances)


@dataclass(frozen=True)
class _Need:
    """`risks` has the chance that the need exceeds each of first + k steps. `exact` marks grids of single units."""

    first: Floats
    step: Floats
    risks: Floats
    exact: Mask

    def order_for(self, risk: Floats) -> Floats:
        point = np.argmax(self.risks <= risk[:, None] * (1 + 1e-9), axis=1)
        rows = np.arange(point.size)
        at = self.risks[rows, point]
        before = np.where(point > 0, self.risks[rows, point - 1], 1.0)
        # On a coarse grid, a point's chance stands for the step around it.
        between = point + 0.5 - (risk - at) / np.maximum(before - at, 1e-300)
        return np.maximum(self.first + self.step * np.where(self.exact, point, between), 0.0)

    def order_for_shortage(self, allowed: Floats) -> Floats:
        """The lowest order that is expected to leave no more units short than that."""
        shortages = self.step[:, None] * np.cumsum(self.risks[:, ::-1], axis=1)[:, ::-1]
        point = np.argmax(shortages <= allowed[:, None], axis=1)
        rows = np.arange(point.size)
        risk_below = np.where(point > 0, self.risks[rows, point - 1], 1.0)
        spare = (allowed - shortages[rows, point]) / np.maximum(risk_below, 1e-300)
        return np.maximum(self.first + self.step * point - spare, 0.0)

    def risk_of(self, order: Floats) -> Floats:
        place = (order - self.first) / self.step
        place = np.clip(np.where(self.exact, np.floor(place + 1e-9), place - 0.5), 0, self.risks.shape[1] - 1)
        below = np.minimum(place.astype(int), self.risks.shape[1] - 2)
        rows = np.arange(place.size)
        return self.risks[rows, below] + (place - below) * (self.risks[rows, below + 1] - self.risks[rows, below])


def _need(rows: Pipelines, size: int) -> _Need:
    exact = (rows.law >= POISSON) & (rows.law != CORRECTED) & (rows.width <= size - 3)
    step = np.where(exact, 1.0, rows.width / (size - 3))
    nothing = _Grid(np.zeros(step.size), step, np.eye(1, size).repeat(step.size, axis=0))
    stock = nothing.shifted(rows.on_hand)
    for mean, variance, arriving in zip(rows.waits.means.T, rows.waits.variances.T, rows.waits.arriving.T):
        stock = stock.less_demand(rows, mean, variance).from_zero(size).shifted(arriving)
    cycle = rows.cycle
    closing = stock.less_demand(rows, cycle.means[:, 0], cycle.variances[:, 0])
    if cycle.means.shape[1] > 1:
        # From the cycle's end backwards: the stock that must be left before each arrival to see the rest through.
        reserve = nothing
        for later in range(cycle.means.shape[1] - 1, 0, -1):
            reserve = reserve.shifted(-cycle.arriving[:, later - 1])
            reserve = reserve.plus_demand(rows, cycle.means[:, later], cycle.variances[:, later]).from_zero(size)
        closing = closing.plus(reserve.negated())
    at_most = np.cumsum(closing.chances[:, :-1], axis=1)
    return _Need(closing.negated().first, step, np.pad(at_most[:, ::-1], ((0, 0), (0, 1))), exact)


def _needs(pipelines: Pipelines) -> Iterator[tuple[Indices, _Need]]:
    """Rows are solved together with those that have as many stretches and as wide a grid."""
    waits = pipelines.waits.matters
    cycle = pipelines.cycle.matters
    cycle[:, -1] = True
    stretches = waits.sum(axis=1) + cycle.sum(axis=1)
    wanted = np.where(pipelines.law >= POISSON, pipelines.width + 3, np.inf)
    sizes = grid_sizes(
        np.minimum(wanted, ROW_BUDGET / stretches), COARSE_POINTS, FINEST_POINTS, BUDGET / stretches.mean()
    )
    # Over many stretches the whole spread is wide, and a step must still be small beside one stretch's.
    least = np.maximum(24 * np.sqrt(stretches - 1), ALWAYS_EXACT * (wanted <= ALWAYS_EXACT))
    sizes = np.maximum(sizes, grid_sizes(np.minimum(wanted, least), 256, 256, np.inf))
    for rows, size in batches(sizes, stretches * (cycle.shape[1] + 1) + cycle.sum(axis=1)):
        own = pipelines[rows]
        yield rows, _need(replace(own, waits=own.waits.only(waits[rows]), cycle=own.cycle.only(cycle[rows])), size)


def orders_for_risk(pipelines: Pipelines, risk: Floats) -> Floats:
    """The lowest orders whose cycles run short with no more than that chance."""
    orders = blanks(risk.size)
    for rows, need in _needs(pipelines):
        orders[rows] = need.order_for(risk[rows])
    return np.where(pipelines.law >= POISSON, np.round(orders), orders)


def orders_for_fill_rate(pipelines: Pipelines, fill_rate: Floats) -> Floats:
    """The lowest orders whose cycles lose no more than the rest of their demand."""
    allowed = (1 - fill_rate) * pipelines.cycle.means.sum(axis=1)
    orders = blanks(allowed.size)
    for rows, need in _needs(pipelines):
        orders[rows] = need.order_for_shortage(allowed[rows])
    return np.where(pipelines.law >= POISSON, np.ceil(orders - 1e-6), orders)


def cycle_risks(pipelines: Pipelines, orders: Floats) -> Floats:
    """The chance that each order's cycle runs short."""
    risks = blanks(orders.size)
    whole = pipelines.law >= POISSON
    for rows, need in _needs(pipelines):
        risks[rows] = need.risk_of(orders[rows] + 0.5 * (whole[rows] & ~need.exact))
    return np.clip(risks, 0.0, 1.0)
