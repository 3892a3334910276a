"""Stages in series, watched all the time (Clark and Scarf, 1960), by Chen and Zheng's recursion.

Stage 1 serves the customers. With h(j) what a unit costs more to hold at stage j than at the next one up, and D(j) the
demand of its lead time, C(j)(y) = E[h(j) (y - D(j)) + G(j-1)(y - D(j))] is least at the echelon level S(j), and
G(j)(x) = C(j)(min(x, S(j))). G(0) charges a backorder its own cost and a unit's holding cost at stage 1.
The functions are followed on a grid: of units for a law that counts them, and else a fine one.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.laws import Demand, Process, is_whole
from xlstock.laws.lattice import convolve, grid_risk, lowest_point, masses, support

# Grid points to the standard deviation of the shortest lead time's demand; and in all, at the most.
POINTS_TO_AN_SD = 60
MOST_POINTS = 60_000
MOST_UNITS = 2_000_000
MOST_RATIO = 1e9
TAIL = 1e-14
TIE = 1e-11


@dataclass(frozen=True)
class SerialStock:
    """`level` is each stage's own part of the echelon levels."""

    echelon_level: Floats
    level: Floats
    cost: float


@dataclass(frozen=True)
class _Curve:
    """A cost at `start`, `start` + 1... grid steps. It goes on straight, at the slopes `below` and `above` those."""

    start: int
    costs: Floats
    below: float
    above: float

    def at(self, first: int, count: int) -> Floats:
        places = np.arange(first, first + count) - self.start
        inside = places.clip(0, self.costs.size - 1)
        return self.costs[inside] + np.where(places < 0, self.below, self.above) * (places - inside)

    def after(self, demand: Demand, step: float, holding: float) -> "_Curve":
        """What it is expected to be once that demand is taken off, with that cost for each step that is left."""
        low, high = support(demand, TAIL)
        first = int(np.floor(low / step))
        chances = masses(grid_risk(demand, step, int(np.ceil(high / step)) - first + 1, first * step))
        reach = chances.size
        count = self.costs.size + reach + 1
        expected = convolve(self.at(self.start - reach, count + reach - 1), chances)[reach - 1 : reach - 1 + count]
        left = self.start - 1 + np.arange(count) - chances @ np.arange(reach)
        return _Curve(self.start + first - 1, expected + holding * left, self.below + holding, self.above + holding)

    def flat_from(self, level: int) -> "_Curve":
        start = min(self.start, level)
        return _Curve(start, self.at(start, level - start + 1), self.below, 0.0)


def _step(demands: list[Demand], whole: bool) -> float:
    width = sum(float(high - low) for low, high in (support(each, TAIL) for each in demands))
    if whole:
        require(width <= MOST_UNITS, "the demand is too large to count in units; use the normal or the gamma law")
        return 1.0
    narrowest = min((float(each.sd) for each in demands if each.sd > 0), default=1.0)
    return max(narrowest / POINTS_TO_AN_SD, width / MOST_POINTS)


def _lowest(curve: _Curve, is_smooth: bool) -> tuple[int, float]:
    """The first of its cheapest points from 0 on; and, where it is smooth, the place between the points."""
    costs = curve.costs
    least = int(np.argmax(costs <= costs.min() + TIE * np.abs(costs.min())))
    place = float(least)
    if is_smooth and 0 < least < costs.size - 1:
        place = least - 1 + float(np.clip(lowest_point(costs[least - 1 : least + 2], smooth=True), 0, 2))
    return max(curve.start + least, 0), max(curve.start + place, 0.0)


def _result(echelon_levels: Floats, cost: float) -> SerialStock:
    """No stage can have more than the echelon above it."""
    echelon_levels = np.minimum.accumulate(echelon_levels[::-1])[::-1]
    return SerialStock(echelon_levels, np.diff(echelon_levels, prepend=0.0), cost)


def serial_stock(process: Process, lead_times: Floats, holding_costs: Floats, backorder_cost: float) -> SerialStock:
    """A stage that is no dearer than the next one up takes all that stage has, and so shares its echelon level."""
    require(backorder_cost <= MOST_RATIO * holding_costs.min(), "backorder_cost is over 1e9 times a holding cost")
    demands = [process.over(time).proper() for time in lead_times]
    if all(demand.certain for demand in demands):
        on_the_way = np.array([float(demand.mean) for demand in demands])
        return _result(np.cumsum(on_the_way), float(on_the_way[:-1] @ holding_costs[1:]))
    whole = bool(is_whole(process.law))
    step = _step(demands, whole)
    curve = _Curve(0, np.zeros(1), -(backorder_cost + holding_costs[0]) * step, 0.0)
    levels = np.full(lead_times.size, np.inf)
    # That of the first stage that has no level yet.
    cheapest = holding_costs[0]
    for stage, (demand, upstream) in enumerate(zip(demands, np.append(holding_costs[1:], 0.0))):
        curve = curve.after(demand, step, (holding_costs[stage] - upstream) * step)
        if cheapest > upstream:
            least, place = _lowest(curve, is_smooth=not whole and bool(lead_times[: stage + 1].any()))
            levels[stage] = place * step
            curve = curve.flat_from(least)
            cheapest = upstream
    return _result(levels, float(curve.costs[-1]))
