"""Moments that no law has in closed form, as integrals of its risk."""

from collections.abc import Callable

import numpy as np
from scipy import special

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.laws.demand import Demand
from xlstock.laws.lattice import support

MOST_UNITS = 400_000
SCORES = np.linspace(-8.5, 8.5, 69)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
NODES = (_NODES + 1) / 2
WEIGHTS = _WEIGHTS / 2


def unit_range(demand: Demand) -> Floats:
    """Every whole demand that is at all likely, along a last axis."""
    low, high = support(demand)
    count = np.max(high - low) + 2
    require(
        count * np.size(low) <= MOST_UNITS,
        f"demand ranges over more than {MOST_UNITS:,} whole units; use a continuous law, such as gamma",
    )
    return np.asarray(low)[..., None] + np.arange(count)


def landmarks(demand: Demand) -> Floats:
    """Levels between which a continuous law's risk is smooth, along the last axis."""
    return demand.quantile(special.ndtr(-SCORES), special.ndtr(SCORES))


class TailIntegral:
    """The integral of risk(x) * weight(x) from a level on, for a flat array of articles under one law."""

    def __init__(self, demand: Demand, weight: Callable[[Floats], Floats]) -> None:
        self.demand = demand[:, None, None]
        self.weight = weight
        marks = np.maximum(unit_range(demand) if demand.whole else landmarks(demand[:, None]), 0.0)
        halves = np.maximum(marks[:, -1:], 1e-100) * 0.5 ** np.arange(50)
        self.edges = np.sort(np.hstack([np.maximum(marks, halves[:, -1:]), halves]))
        pieces = self._piece(self.edges[:, :-1], self.edges[:, 1:])
        self.beyond = np.pad(np.cumsum(pieces[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))

    def _piece(self, start: Floats, end: Floats) -> Floats:
        x = start[..., None] + (end - start)[..., None] * NODES
        risk = self.demand.risk(x[..., 3:4] if self.demand.whole else x)
        return (end - start) * ((risk * self.weight(x)) @ WEIGHTS)

    def __call__(self, levels: Floats) -> Floats:
        """`levels` has a row for each article."""
        levels = np.clip(levels, self.edges[:, :1], self.edges[:, -1:])
        after = np.array([np.searchsorted(edges, row) for edges, row in zip(self.edges, levels)])
        return np.take_along_axis(self.beyond, after, 1) + self._piece(levels, np.take_along_axis(self.edges, after, 1))


class StraightLine:
    """Stock that falls in a straight line from a level y >= 0: it averages y - x/2, or y^2/2x if it runs out."""

    def __init__(self, demand: Demand) -> None:
        demand = demand.proper()
        self.demand = demand[:, None]
        self.tail = TailIntegral(demand, lambda x: 1 / (x * x))

    def backlog(self, levels: Floats) -> Floats:
        """The average shortage over the period, E((x - y)^2 / 2x; x > y)."""
        return np.maximum(self.demand.short(levels) - levels * levels * self.tail(levels), 0.0) / 2

    def stock(self, levels: Floats) -> Floats:
        return np.maximum(levels - self.demand.mean / 2 + self.backlog(levels), 0.0)

    def stock_slope(self, levels: Floats) -> Floats:
        levels = np.maximum(levels, self.tail.edges[:, :1])
        return 1 - levels * self.tail(levels)


class SalesVariance:
    """The variances of min(X, y) and of max(X - y, 0), for levels y >= 0."""

    def __init__(self, demand: Demand) -> None:
        demand = demand.proper()
        self.demand = demand[:, None]
        self.mean = demand.mean[:, None]
        self.tail = TailIntegral(demand, lambda x: 2 * (x - self.mean[..., None]))
        self.total = self.demand.sd**2
        if demand.whole:
            units = unit_range(demand)
            self.total = np.sum(self.demand.mass(units) * (units - self.mean) ** 2, axis=1, keepdims=True)

    def sales(self, levels: Floats) -> Floats:
        return np.maximum(self.total - self.tail(levels) - self.demand.short(levels) ** 2, 0.0)

    def sales_slope(self, levels: Floats) -> Floats:
        return 2 * self.demand.risk(levels) * self.demand.left(levels)

    def shortage(self, levels: Floats) -> Floats:
        short = self.demand.short(levels)
        return np.maximum(self.tail(levels) - 2 * (levels - self.mean) * short - short**2, 0.0)
