"""The (s, S) policy for many articles at once. The cost and the method are those of `min_max.py`.

Each article has a row of positions. It is exact where they are single units; otherwise the min and the max are read
between the points of a coarser grid, where the cost is all but flat.

Source: Y.-S. Zheng and A. Federgruen (1991).
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, blanks
from xlstock.laws import Demand
from xlstock.laws.demand import POISSON
from xlstock.laws.lattice import lowest_point
from xlstock.laws.row_grids import batches, convolve_rows, grid_sizes, row_risks
from xlstock.models.review.min_max import Policy

COARSE_POINTS = 128
FINEST_POINTS = 32_768
# The most grid points, over all the rows, before the widest get a coarser grid.
BUDGET = 2.5e6
CLOSE = 1 + 1e-10


@dataclass(frozen=True)
class Batching(ByRow):
    """Demand, holding and backorders are for one review period, and `cover` is the lead time and that period."""

    law: Indices
    mean: Floats
    sd: Floats
    cover: Floats
    holding_cost: Floats
    backorder_cost: Floats
    order_cost: Floats

    def over_cover(self) -> Demand:
        return Demand.of(self.law, self.mean * self.cover, self.sd * np.sqrt(self.cover)).proper().flat(self.law.shape)


@dataclass(frozen=True)
class _Bounds(ByRow):
    """The best level with no order cost, and its cost; a cost that no best policy exceeds, and positions under it."""

    base: Floats
    floor: Floats
    ceiling: Floats
    low: Floats
    high: Floats


def _bounds(rows: Batching) -> _Bounds:
    demand = rows.over_cover()
    held = rows.holding_cost
    base = demand.balance(held, rows.backorder_cost)
    floor = held * (base - demand.mean) + (held + rows.backorder_cost) * demand.short(base)
    # No policy costs more than ordering every period, or than the economic quantity on top of the best level.
    economic = np.sqrt(2 * rows.order_cost * rows.mean * held) + held * (rows.mean + rows.sd)
    ceiling = floor + np.minimum(rows.order_cost, economic)
    low = np.minimum(demand.mean - ceiling / rows.backorder_cost, base)
    return _Bounds(base, floor, ceiling, low, high=np.maximum(demand.mean + ceiling / held, base))


def visits_below_max(risks: Floats) -> Floats:
    """The expected periods that start 0, 1, 2... steps below the max, by Newton's doubling."""
    series = np.diff(risks, prepend=0.0, axis=1)
    visits = 1 / risks[:, :1]
    while (known := visits.shape[1]) < risks.shape[1]:
        error = convolve_rows(series[:, : 2 * known], visits, 2 * known)[:, known:]
        visits = np.hstack([visits, -convolve_rows(visits, error, known)])
    return np.maximum(visits, 0.0)


def _costs_by_max(
    rows: Batching, levels: Floats, costs: Floats, visits: Floats, trial: Floats
) -> tuple[Indices, Floats]:
    """The lowest position that costs no more than the trial, and the cost of each max if only those are kept."""
    size = costs.shape[1]
    first = np.argmax(costs <= trial[:, None] * CLOSE, axis=1)
    above = np.arange(size) - first[:, None]
    total = rows.order_cost[:, None] + convolve_rows(np.where(above >= 0, costs, 0.0), visits, size)
    periods = np.take_along_axis(np.cumsum(visits, axis=1), np.maximum(above, 0), axis=1)
    return first, np.where((above >= 0) & (levels >= 0), total / periods, np.inf)


def _solve(rows: Batching, bounds: _Bounds, size: int) -> Policy:
    exact = (rows.law >= POISSON) & (bounds.high - bounds.low <= size - 4)
    step = np.where(exact, 1.0, (bounds.high - bounds.low) / (size - 4))
    start = bounds.base - step * (np.ceil((bounds.base - bounds.low) / step) + 1)
    levels = start[:, None] + step[:, None] * np.arange(size)
    demand = rows.over_cover()
    risks = row_risks(rows.law, rows.mean * rows.cover, rows.sd * np.sqrt(rows.cover), start, step, size)
    short = demand.short(start)[:, None] - step[:, None] * (np.cumsum(risks, axis=1) - risks)
    held = rows.holding_cost[:, None]
    costs = held * (levels - demand.mean[:, None]) + (held + rows.backorder_cost[:, None]) * short
    visits = visits_below_max(row_risks(rows.law, rows.mean, rows.sd, np.zeros(step.size), step, size))

    least = costs.min(axis=1)
    cost = np.maximum(bounds.ceiling, least)
    first = np.zeros(step.size, dtype=int)
    by_max = np.empty(costs.shape)
    open_rows = np.arange(step.size)
    for _ in range(100):
        own = open_rows
        first[own], by_max[own] = _costs_by_max(rows[own], levels[own], costs[own], visits[own], cost[own])
        cost[own] = np.maximum(by_max[own].min(axis=1), least[own])
        open_rows = own[np.argmax(costs[own] <= cost[own, None] * CLOSE, axis=1) != first[own]]
        if not open_rows.size:
            break

    each = np.arange(step.size)
    best = np.argmax(by_max <= by_max.min(axis=1)[:, None] * CLOSE, axis=1)
    dearer = costs[each, np.maximum(first - 1, 0)]
    edge = first - 1 + np.clip((dearer - cost) / np.maximum(dearer - costs[each, first], 1e-300), 0, 1)
    lowest = start + step * np.where(exact, first - 1, edge)
    highest = start + step * np.where(exact, best, lowest_point(by_max, smooth=True))
    whole = rows.law >= POISSON
    highest = np.maximum(np.where(whole, np.round(highest), highest), 0.0)
    return Policy(np.minimum(np.where(whole, np.floor(lowest), lowest), highest - whole), highest, cost)


def best_policies(rows: Batching) -> Policy:
    """NaN for a row whose figures are too extreme."""
    bounds = _bounds(rows)
    policy = Policy(blanks(rows.law.size), blanks(rows.law.size), blanks(rows.law.size))
    whole = rows.law >= POISSON
    sells = Demand.of(rows.law, rows.mean, rows.sd).proper().mean > 0
    plain = ~sells | ((rows.order_cost == 0) & ~whole)
    policy.min[plain] = policy.max[plain] = bounds.base[plain]
    policy.cost[plain] = bounds.floor[plain]
    wanted = np.flatnonzero(~plain & np.isfinite(bounds.high - bounds.low))
    points = np.where(whole, bounds.high - bounds.low + 4, np.inf)[wanted]
    for part, size in batches(grid_sizes(points, COARSE_POINTS, FINEST_POINTS, BUDGET)):
        own = wanted[part]
        solved = _solve(rows[own], bounds[own], size)
        policy.min[own] = solved.min
        policy.max[own] = solved.max
        policy.cost[own] = solved.cost
    return policy
