"""The service that min-max policies give in the long run, and the lowest min that reaches a target.

After a review the position lies between the min and the max. Each position's share of the reviews follows from the
renewal sums of `min_max_rows.py`, and the service is the average of theirs.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, blanks
from xlstock.laws.demand import POISSON
from xlstock.laws.row_grids import batches, grid_sizes, row_risks
from xlstock.laws.search import lowest_level
from xlstock.models.review.min_max_rows import visits_below_max
from xlstock.models.review.periodic import Cycle

COARSE_POINTS = 16
FINEST_POINTS = 2048
BUDGET = 4e5


@dataclass(frozen=True)
class Swings(ByRow):
    """Demand in one review period, and the gap from the min to the max."""

    law: Indices
    mean: Floats
    sd: Floats
    gap: Floats


@dataclass(frozen=True)
class _Positions(ByRow):
    """For each row, how far below the max a review leaves the position, and how often."""

    below: Floats
    shares: Floats

    def service(self, cycle: Cycle, level: Floats) -> Floats:
        return np.sum(self.shares * cycle.closing[:, None].service(level[:, None] - self.below), axis=1)

    def fill_rate(self, cycle: Cycle, level: Floats) -> Floats:
        across = Cycle(cycle.opening[:, None], cycle.closing[:, None])
        return np.sum(self.shares * np.clip(across.fill_rate(level[:, None] - self.below), 0, 1), axis=1)


def _positions(swings: Swings) -> Iterator[tuple[Indices, _Positions]]:
    whole = swings.law >= POISSON
    for rows, size in batches(grid_sizes(np.where(whole, swings.gap, np.inf), COARSE_POINTS, FINEST_POINTS, BUDGET)):
        own = swings[rows]
        exact = whole[rows] & (own.gap <= size)
        # A point of a coarse grid stands for the step around it, and the last step ends at the min.
        step = np.where(exact | (own.gap == 0), 1.0, (own.gap - whole[rows] / 2) / (size - 0.5))
        below = step[:, None] * np.arange(size)
        risks = row_risks(own.law, own.mean, own.sd, np.zeros(rows.size), step, size)
        visits = np.where(risks[:, :1] > 1e-12, visits_below_max(risks), 0.0) * (below < own.gap[:, None])
        visits[:, 0] = np.maximum(visits[:, 0], 1.0)
        yield (
            rows,
            _Positions(np.where(whole[rows, None], np.round(below), below), visits / visits.sum(axis=1, keepdims=True)),
        )


@dataclass(frozen=True)
class LongRun:
    """`service` is the share of review periods with no shortage, and `position` the mean one after a review."""

    service: Floats
    fill_rate: Floats
    position: Floats


def long_run(swings: Swings, cycle: Cycle, level: Floats) -> LongRun:
    """`level` is the max, and the cycle is flat."""
    found = LongRun(blanks(level.size), blanks(level.size), blanks(level.size))
    for rows, positions in _positions(swings):
        found.service[rows] = positions.service(cycle[rows], level[rows])
        found.fill_rate[rows] = positions.fill_rate(cycle[rows], level[rows])
        found.position[rows] = level[rows] - np.sum(positions.shares * positions.below, axis=1)
    return found


def _lowest(positions: _Positions, cycle: Cycle, whole: Mask, bounds: Floats, service: Floats, fill: Floats) -> Floats:
    def surplus(level: Floats, rows: Indices) -> Floats:
        own = positions[rows]
        ahead = blanks(rows.size)
        for target, figure in ((service[rows], own.service), (fill[rows], own.fill_rate)):
            if not np.isnan(target).all():
                ahead = np.fmin(ahead, figure(cycle[rows], level) - target + 1e-12)
        return ahead

    return lowest_level(surplus, whole, bounds[0], bounds[1], tolerance=1e-7)


def lowest_max(swings: Swings, cycle: Cycle, steady_level: Floats, service: Floats, fill_rate: Floats) -> Floats:
    """For the targets that are not NaN. `steady_level` meets them if it is restored at every review."""
    level = blanks(steady_level.size)
    bounds = np.array([steady_level, steady_level + swings.gap])
    for rows, positions in _positions(swings):
        whole = swings.law[rows] >= POISSON
        level[rows] = _lowest(positions, cycle[rows], whole, bounds[:, rows], service[rows], fill_rate[rows])
    return level
