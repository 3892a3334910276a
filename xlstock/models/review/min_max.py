"""The (s, S) policy: each period, at a position of `min` or less, order up to `max`.

With G(y) the expected closing cost L + 1 periods after the position is y, and m(j) the expected number of periods
that start j units below S, the cost a period is (K + sum of m(j) G(S - j)) / (sum of m(j)), over j < S - s.
For a trial cost c the best s is where G falls to c, and the best S is one convolution away. Repeating that with the
cost that it achieves (Dinkelbach's method) reaches the exact optimum in a few rounds.

Source: Y.-S. Zheng and A. Federgruen (1991), whose figures the tests hold it to.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.errors import require
from xlstock.laws import Process
from xlstock.laws.lattice import convolve, grid_risk, masses

MOST_POSITIONS = 500_000


@dataclass(frozen=True)
class Policy:
    min: Floats
    max: Floats
    cost: Floats


def _visits(risk: Floats) -> Floats:
    """m(j): the power series 1 / (1 - P(z)) of demand's generating function, by Newton's doubling."""
    series = -masses(risk)[:-1]
    series[0] = risk[0]
    visits = np.array([1 / risk[0]])
    while (known := visits.size) < risk.size:
        error = convolve(series[: 2 * known], visits)[known : 2 * known]
        visits = np.concatenate([visits, -convolve(visits, error)[:known]])
    return np.maximum(visits[: risk.size], 0.0)


def _cheapest_span(
    levels: Floats, costs: Floats, visits: Floats, order_cost: float, floor: float, ceiling: float
) -> tuple[int, int, float]:
    """The places among `levels` of the lowest position at which nothing is ordered and of the max; and their cost."""
    periods = np.cumsum(visits)
    first = best = 0
    cost = np.inf
    trial = max(ceiling, costs.min())
    for _ in range(100):
        worth_holding = np.flatnonzero(costs <= trial * (1 + 1e-12))
        span = slice(worth_holding[0], worth_holding[-1] + 1)
        count = span.stop - span.start
        cost_by_max = (order_cost + convolve(costs[span], visits[:count])[:count]) / periods[:count]
        cost_by_max[levels[span] < 0] = np.inf
        place = int(np.argmax(cost_by_max <= cost_by_max.min() * (1 + 1e-12)))
        settled = span.start == first and cost_by_max[place] >= cost * (1 - 1e-12)
        first = span.start
        best = span.start + place
        cost = cost_by_max[place]
        if settled:
            break
        trial = max(cost, floor)
    return first, best, cost


def best_policy(
    process: Process, holding_cost: float, backorder_cost: float, order_cost: float, lead_time: float
) -> tuple[float, float, float]:
    """One article's min, max and cost. `min` is negative where it pays to let backorders gather first.

    >>> [round(figure, 3) for figure in best_policy(Process("poisson", 10.0, 0.0), 1, 9, 64, 0)]
    [6.0, 40.0, 35.022]
    """
    period = process.over(1.0).proper()
    cover = process.over(lead_time + 1.0).proper()

    def closing_cost(level: Reals) -> Floats:
        return holding_cost * (level - mean) + (holding_cost + backorder_cost) * cover.short(level)

    mean = float(cover.mean)
    rate = float(period.mean)
    base = float(cover.balance(holding_cost, backorder_cost))
    floor = float(closing_cost(base))
    if rate == 0 or (order_cost == 0 and not period.whole):
        return base, base, floor
    # No policy costs more than ordering every period, or than the economic quantity on top of the best level.
    ceiling = floor + min(order_cost, np.sqrt(2 * order_cost * rate * holding_cost) + holding_cost * (rate + period.sd))
    low = mean - ceiling / backorder_cost
    high = mean + ceiling / holding_cost
    step = 1.0
    if not period.whole:
        step = max((high - low) / 100_000, min(float(period.sd), high - low) / 200)
        step = rate / np.ceil(rate / step) if period.certain and rate > step else step
    below = np.ceil((base - low) / step) + 1
    above = np.ceil((high - base) / step) + 1
    require(
        below + above <= MOST_POSITIONS,
        f"min and max may lie more than {MOST_POSITIONS:,} units apart; use a continuous law, such as gamma",
    )
    levels = base + step * np.arange(-max(below, 1), max(above, 1) + 1)
    costs = closing_cost(levels)
    risk = grid_risk(period, step, levels.size)
    require(risk[0] > 1e-100, "demand is too small to plan a min and a max for")
    visits = _visits(risk)
    first, best, cost = _cheapest_span(levels, costs, visits, order_cost, floor, ceiling)
    if period.whole:
        return float(levels[first] - 1), float(levels[best]), float(cost)
    edge = slice(max(first - 1, 0), first + 1)
    return float(np.interp(-cost, -costs[edge], levels[edge])), float(levels[best]), float(cost)
