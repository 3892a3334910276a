"""Periodic review by the `exact` and `timed` methods, for one article.

Stock falls in a straight line from y = S - X_L. `exact` charges p on the shortage at the end of the period;
`timed` charges p * T on the average shortage.

Both charge h * T on the average stock: y - x/2 in a period whose demand x is at most y, and else y^2 / 2x.

Source: V. Giard's chapter on periodic-review policies.
"""

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.laws import Process
from xlstock.laws.integrals import NODES, WEIGHTS, StraightLine, landmarks, unit_range
from xlstock.laws.search import TIE, lowest_whole
from xlstock.models.review.periodic import Cycle


class Review:
    def __init__(self, process: Process, timed: bool, review: float, lead_time: float, lead_time_sd: float) -> None:
        self.review = review
        self.timed = timed
        self.cycle = Cycle.of(process, review, lead_time, lead_time_sd)
        self.opening = self.cycle.opening.proper()
        self.period = process.over(review).proper()
        self.line = StraightLine(self.period.flat((1,)))
        if self.opening.whole:
            self.points = unit_range(self.opening)
            self.mass = self.opening.mass(self.points)
        else:
            self.points = landmarks(self.opening)
            self.bends = np.append(landmarks(self.period)[::4], 0.0)

    def _lead_demand(self, level: float) -> tuple[Floats, Floats]:
        """Values of X_L and their weights, placed so that stock is smooth between them."""
        if self.opening.whole:
            return self.points, self.mass
        if self.opening.certain:
            return np.array([self.opening.mean]), np.ones(1)
        edges = np.unique(np.append(self.opening.risk(np.append(self.points[::2], level - self.bends)), [0.0, 1.0]))
        widths = np.diff(edges)
        risks = np.clip(edges[:-1, None] + widths[:, None] * NODES, 1e-300, 1 - 1e-16)
        return self.opening.quantile(risks.ravel()), np.outer(widths, WEIGHTS).ravel()

    def figures(self, level: float) -> tuple[float, float]:
        """The average stock, and the shortage that p is charged on."""
        taken, weights = self._lead_demand(level)
        start = np.maximum(level - taken, 0.0)[None]
        stock = float(weights @ np.where(taken <= level, self.line.stock(start)[0], 0.0))
        if not self.timed:
            return stock, float(self.cycle.closing.short(level))
        backlog = np.where(taken <= level, self.line.backlog(start)[0], self.period.mean / 2 + taken - level)
        return stock, self.review * float(weights @ backlog)

    def best_level(self, holding_cost: float, shortage_cost: float) -> float:
        def cost(level: float) -> float:
            stock, shortage = self.figures(level)
            return holding_cost * self.review * stock + shortage_cost * shortage

        closing = self.cycle.closing
        high = closing.balance(holding_cost * (1.0 if self.timed else self.review), shortage_cost) + 2 * closing.sd
        require(np.isfinite(high), "the level is too large to work out")
        if closing.whole:
            found = lowest_whole(
                lambda level, _: np.array([cost(level[0] + 1) >= cost(level[0]) * (1 - TIE)]),
                np.array([high / 2]),
                high=np.ceil(high) + 1,
            )
            return float(found[0])
        from scipy.optimize import minimize_scalar

        # Brent's method stops at a precision relative to its variable, so it works on the distance from the mean.
        centre = float(closing.mean)
        found = minimize_scalar(
            lambda shift: cost(centre + shift),
            bounds=(-centre, high - centre),
            method="bounded",
            options={"xatol": 1e-8 * (closing.sd or high)},
        )
        candidates = sorted([0.0, float(high), max(centre + found.x, 0.0)])
        costs = np.array([cost(level) for level in candidates])
        return candidates[int(np.argmax(costs <= costs.min() * (1 + TIE)))]
