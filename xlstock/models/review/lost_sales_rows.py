"""The myopic lost-sales order for many articles at once, each with its own arrivals.

Stock, never below 0, is followed through the arrivals to the time when today's order comes in. The *need* is the
demand of the cycle that starts then, less the stock that is left. The order that minimises that cycle's cost,
h * T * (opening + closing stock) / 2 + p * lost sales, is the need's fractile, as in `lost_sales.py`.

Source: V. Giard's chapter on periodic-review policies.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, blanks
from xlstock.laws.demand import CORRECTED, GAMMA, NORMAL, POISSON
from xlstock.laws.row_grids import batches, convolve_rows, grid_sizes, row_masses, row_risks

# Demand is taken to lie within this many standard deviations of its mean, and further above it if it is skewed.
REACH = 7.0
COARSE_POINTS = 64
FINEST_POINTS = 4096
ALWAYS_EXACT = 128
# The most grid points, over all the rows and their waits, before the widest rows get a coarser grid.
BUDGET = 4e6
# The most for one row.
ROW_BUDGET = 25_000


@dataclass(frozen=True)
class Pipelines(ByRow):
    """Column k of `means` is the demand before arrival k, and the last column that of the new order's own cycle.

    So `arriving` has one column fewer, and its last is what comes in together with the new order. A wait with no
    demand and no arrival counts for nothing. `dispersion` is demand's variance over its mean, and `most` the highest
    that stock and order can come to together.
    """

    law: Indices
    on_hand: Floats
    arriving: Floats
    means: Floats
    dispersion: Floats
    most: Floats

    def lowest_demand(self, mean: Floats) -> Floats:
        low = mean - REACH * np.sqrt(mean * self.dispersion)
        return np.floor(np.where((self.law >= POISSON) | (self.law == GAMMA), np.maximum(low, 0.0), low))

    @property
    def width(self) -> Floats:
        """The widest range that a grid must span."""
        total = self.means.sum(axis=1)
        spread = 2 * REACH * np.sqrt(total * self.dispersion) + 2 * REACH * self.dispersion * (self.law != NORMAL)
        below_zero = np.minimum(np.min([self.lowest_demand(mean) for mean in self.means.T], axis=0), 0.0)
        return np.maximum(np.minimum(self.most - 2 * below_zero, spread), 1e-9 * self.most + 1e-100)


@dataclass(frozen=True)
class _Spread:
    """A quantity whose values are `first` + k steps, with those chances."""

    first: Floats
    step: Floats
    chances: Floats

    def less_demand(self, rows: Pipelines, mean: Floats) -> "_Spread":
        """On a grid that includes 0."""
        size = self.chances.shape[1]
        top = np.ceil((self.first - rows.lowest_demand(mean)) / self.step)
        least_taken = self.first - top * self.step
        taken = row_masses(row_risks(rows.law, mean, np.sqrt(mean * rows.dispersion), least_taken, self.step, size))
        chances = convolve_rows(self.chances, taken[:, ::-1], 2 * size - 1)
        return _Spread((top - size + 1) * self.step, self.step, chances)

    def from_zero(self, size: int) -> "_Spread":
        """With all that is below 0 at 0, on the `size` points that matter."""
        at_most = np.cumsum(self.chances, axis=1)
        skipped = np.maximum(np.argmax(at_most > 1e-11, axis=1), np.round(-self.first / self.step)).astype(int)
        kept = np.minimum(skipped[:, None] + np.arange(size - 1), at_most.shape[1] - 1)
        chances = np.diff(np.take_along_axis(at_most, kept, axis=1), prepend=0.0, append=1.0, axis=1)
        return _Spread(self.first + skipped * self.step, self.step, chances)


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

    def risk_of(self, order: Floats) -> Floats:
        place = (order - self.first) / self.step
        place = np.clip(np.where(self.exact, np.floor(place + 1e-9), place - 0.5), 0, self.risks.shape[1] - 1)
        below = np.minimum(place.astype(int), self.risks.shape[1] - 2)
        rows = np.arange(place.size)
        return self.risks[rows, below] + (place - below) * (self.risks[rows, below + 1] - self.risks[rows, below])


def _need(rows: Pipelines, size: int) -> _Need:
    exact = (rows.law >= POISSON) & (rows.law != CORRECTED) & (rows.width <= size - 3)
    step = np.where(exact, 1.0, rows.width / (size - 3))
    stock = _Spread(rows.on_hand, step, np.eye(1, size).repeat(step.size, axis=0))
    for mean, arriving in zip(rows.means.T, rows.arriving.T):
        left = stock.less_demand(rows, mean).from_zero(size)
        stock = _Spread(left.first + arriving, step, left.chances)
    closing = stock.less_demand(rows, rows.means[:, -1])
    highest = closing.first + step * (closing.chances.shape[1] - 1)
    at_most = np.cumsum(closing.chances[:, :-1], axis=1)
    return _Need(-highest, step, np.pad(at_most[:, ::-1], ((0, 0), (0, 1))), exact)


def _needs(pipelines: Pipelines) -> Iterator[tuple[Indices, _Need]]:
    """Rows are solved together with those that have as many waits and as wide a grid."""
    matters = (pipelines.means[:, :-1] > 0) | (pipelines.arriving > 0)
    waits = matters.sum(axis=1)
    wanted = np.where(pipelines.law >= POISSON, pipelines.width + 3, np.inf)
    sizes = grid_sizes(
        np.minimum(wanted, ROW_BUDGET / (waits + 1)), COARSE_POINTS, FINEST_POINTS, BUDGET / (waits.mean() + 1)
    )
    # Over many waits the whole spread is wide, and a step must still be small beside one wait's.
    least = np.maximum(24 * np.sqrt(waits), ALWAYS_EXACT * (wanted <= ALWAYS_EXACT))
    sizes = np.maximum(sizes, grid_sizes(np.minimum(wanted, least), 256, 256, np.inf))
    for rows, size in batches(sizes, waits):
        own = pipelines[rows]
        kept = matters[rows]
        arriving = own.arriving[kept].reshape(rows.size, -1)
        means = np.column_stack([own.means[:, :-1][kept].reshape(rows.size, -1), own.means[:, -1]])
        yield rows, _need(Pipelines(own.law, own.on_hand, arriving, means, own.dispersion, own.most), size)


def myopic_orders(pipelines: Pipelines, risk: Floats) -> Floats:
    """The lowest orders whose cycles run short with no more than that chance."""
    orders = blanks(risk.size)
    for rows, need in _needs(pipelines):
        orders[rows] = need.order_for(risk[rows])
    return np.where(pipelines.law >= POISSON, np.round(orders), orders)


def cycle_risks(pipelines: Pipelines, orders: Floats) -> Floats:
    """The chance that each order's cycle runs short."""
    risks = blanks(orders.size)
    whole = pipelines.law >= POISSON
    for rows, need in _needs(pipelines):
        risks[rows] = need.risk_of(orders[rows] + 0.5 * (whole[rows] & ~need.exact))
    return np.clip(risks, 0.0, 1.0)
