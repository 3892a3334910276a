"""Ordering afresh each period from a supplier who may be one period late, by dynamic programming.

Unmet demand is lost. A period costs price * order + h * left + p * short, on the stock that is there before demand.
An order never takes the position past the h / (h + p) risk of demand over lead_time + 2 periods, so only the states
below that (`top`) have a decision; above it, stock just runs down.

Source: M. Barbut (1957).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.laws import LAWS, Demand
from xlstock.laws.lattice import convolve, grid_risk, leftover_matrix, lowest_point, masses, round_step, support
from xlstock.models.batch import Clock

MOST_PERIODS = 520
MOST_STOCKS = 200_000
# By lead time: the most grid points with a decision, the most work, and the points that a continuous law is given.
MOST_POINTS = (3_000, 900)
MOST_WORK = (1.5e9, 1.5e10)
SMOOTH_POINTS = (1_200, 400)
ENDLESS_PERIODS = 30


@dataclass(frozen=True)
class Decision:
    order: Floats
    cost: Floats
    critical_stock: Floats
    best_stock: Floats


@dataclass(frozen=True)
class Problem:
    """One entry a period in each tuple; an endless horizon has a single one."""

    law: int
    means: tuple[float, ...]
    sds: tuple[float, ...]
    on_time: tuple[float, ...]
    holding_cost: float
    shortage_cost: float
    lead_time: int
    discount: float
    price: float
    endless: bool


@dataclass(frozen=True)
class _Period:
    risk: Floats
    cost: Floats
    on_time: float

    def run_down(self, values: Floats) -> Floats:
        """E values(max(s - X, 0)) for every stock s."""
        risk = np.pad(self.risk, (0, values.size - self.risk.size))
        return convolve(values, masses(self.risk)[:-1])[: values.size] + risk * values[0]

    def first_doubt(self, size: int) -> int:
        """Stock below this is surely all sold."""
        return min(int(np.sum(self.risk > 1 - 1e-15)), size - 1)


class Solution:
    """The first period's orders and costs, for every stock up to `reach`."""

    def __init__(self, problem: Problem, reach: float) -> None:
        self.problem = problem
        demand = Demand.of(LAWS[problem.law], np.array(problem.means), np.array(problem.sds))
        demand = demand.flat((len(problem.means),))
        self.smooth = not demand.whole and not np.all(demand.certain)
        self.step, self.top = self._grid(demand)
        self.size = self._size(demand, reach)
        periods = self._periods()
        self.first = periods[0]
        self._back = self._back_delayed if problem.lead_time else self._back_instant
        # Values of the next period: by stock with nothing late, and by stock and late order below `top`.
        self.values: Floats = np.zeros(self.size)
        self.late: Floats = np.zeros((self.top, self.top) if problem.lead_time else (1, 1))
        clock = Clock()
        for period in reversed(periods[1:]):
            self.values, self.late = self._back(period)
            clock.check("use fewer periods")
        if problem.endless:
            self._settle(clock)
        self._tables: dict[int, tuple[Floats, Floats]] = {}

    def _periods(self) -> list[_Period]:
        """Periods that are alike are worked out once."""
        problem = self.problem
        terms = list(zip(problem.means, problem.sds, problem.on_time))
        distinct = {
            (mean, sd, on_time): self._period(Demand.of(LAWS[problem.law], mean, sd), on_time)
            for mean, sd, on_time in set(terms)
        }
        return [distinct[period] for period in terms]

    def _settle(self, clock: Clock) -> None:
        """Step back through an endless horizon until the values no longer change."""
        later_periods = self.problem.discount / (1 - self.problem.discount)
        while True:
            values, late = self._back(self.first)
            change = values - self.values
            # What is left of the sum lies between its least and greatest change, carried on for ever (MacQueen).
            rest = later_periods * (change.max() + change.min()) / 2
            self.values = values + rest
            self.late = late + rest
            doubt = later_periods * np.ptp(change)
            if not doubt > (1e-9 + 1e-15 * later_periods) * np.abs(self.values).min():
                return
            clock.check("lower the discount, or give a number of periods")

    def _grid(self, demand: Demand) -> tuple[float, int]:
        problem = self.problem
        span = self.problem.lead_time + 2
        count = ENDLESS_PERIODS if problem.endless else len(problem.means)
        carrying = problem.holding_cost + (1 - problem.discount) * problem.price
        risk = max(carrying / (carrying + problem.shortage_cost), 1e-12)
        # A coarse convolution of the worst run of periods bounds the position.
        far = support(demand, risk / (4 * span))[1]
        require(np.isfinite(far).all(), "demand is too large to count in whole units")
        coarse = max(far.max(), 1e-9) / 400
        coarse = max(np.ceil(coarse), 1.0) if demand.whole else coarse
        size = span * 402
        chances = [masses(grid_risk(demand[t].proper(), coarse, size)) for t in range(far.size)]
        position = 0.0
        for start in range(far.size):
            total: Floats = np.ones(1)
            for more in chances * span if problem.endless else chances[start : start + span]:
                total = convolve(total, more)[:size]
            position = max(position, coarse * (np.sum(np.cumsum(total) < 1 - risk) + 1))
        lead = problem.lead_time
        most = min(MOST_POINTS[lead], int((MOST_WORK[lead] / count) ** (1 / span)))
        step = 1.0
        if not demand.whole:
            points = min(SMOOTH_POINTS[lead], most - 4)
            step = round_step(max(position / points, float(np.min(demand.sd)) / 100))
        top = int(np.ceil(position / step)) + 3
        require(
            top <= most,
            f"stock may need to reach {top:,} units and {most:,} is the most for this lead time and horizon; "
            "use a continuous law, such as gamma",
        )
        return step, top

    def _size(self, demand: Demand, reach: float) -> int:
        """Enough stocks for those asked about, and for the best one, which is high when stock saves buying."""
        problem = self.problem
        saving = min(problem.price, problem.shortage_cost)
        worth = saving / problem.holding_cost if problem.holding_cost else np.inf
        periods = min(worth, 200 if problem.endless else len(problem.means))
        best = self.top + (periods * np.max(demand.mean) + 6 * np.sqrt(periods) * np.max(demand.sd)) / self.step
        return int(min(max(best, reach / self.step + self.top) + 3, MOST_STOCKS))

    def _period(self, demand: Demand, on_time: float) -> _Period:
        stocks = self.step * np.arange(self.size)
        count = int(min(max(float(support(demand)[1]), 0.0) / self.step + 3, self.size))
        cost = self.problem.holding_cost * demand.left(stocks) + self.problem.shortage_cost * demand.short(stocks)
        return _Period(grid_risk(demand.proper(), self.step, count), cost, on_time)

    def _instant_options(self, period: _Period) -> tuple[Floats, Floats]:
        """Lead time 0: the cost by stock and order below `top`, and the cost of ordering nothing at every stock."""
        top = self.top
        values = self.problem.discount * self.values
        idle = period.cost + period.run_down(values)
        # Row s of `late` is E values(max(s - X, 0) + q). Each row follows from the one before.
        late = np.zeros((top, top))
        row = values[:top]
        fall = -np.diff(row)
        risk = np.pad(period.risk, (0, top))
        for stock in range(top):
            late[stock, : row.size] = row
            row = row[1:] + risk[stock] * fall[: row.size - 1]
        prompt = sliding_window_view(np.concatenate([period.on_time * idle[:top], np.full(top - 1, np.inf)]), top)
        late += period.cost[:top, None]
        late *= 1 - period.on_time
        late += prompt
        late += self.problem.price * self.step * np.arange(top)
        return late, idle

    def _back_instant(self, period: _Period) -> tuple[Floats, Floats]:
        options, values = self._instant_options(period)
        values[: self.top] = options.min(axis=1)
        return values, self.late

    def _ahead(self, period: _Period) -> Floats:
        """Lead time 1: the cost from next period on, by the stock carried into it and by today's order."""
        top = self.top
        problem = self.problem
        prompt = sliding_window_view(np.pad(self.values[:top], (0, top - 1)), top)
        later = problem.discount * (period.on_time * prompt + (1 - period.on_time) * self.late)
        return later + problem.price * self.step * np.arange(top)

    def _back_delayed(self, period: _Period) -> tuple[Floats, Floats]:
        top = self.top
        ahead = self._ahead(period)
        fall = -np.diff(ahead, axis=0)
        points = np.arange(top)
        start = period.first_doubt(top)
        allowed = np.where(points[:, None] + points < top, ahead, np.inf)
        options = allowed[: top - start, : top - start]
        late = np.zeros((top, top))
        late[: start + 1] = allowed.min(axis=1)
        best = late[start, : top - start]
        for stock in range(start + 1, top):
            size = top - stock
            best = best[1:]
            if stock <= period.risk.size:
                options = options[1:, :size] + period.risk[stock - 1] * fall[:size, :size]
                best = options.min(axis=1)
            late[stock, :size] = best
        late += period.cost[:top, None]
        values = period.cost + period.run_down(self.problem.discount * self.values)
        values[:top] = late[:, 0]
        return values, late

    def _table(self, in_transit: int) -> tuple[Floats, Floats]:
        """The order, in steps and not yet clipped at 0, and the cost, for each stock."""
        if in_transit not in self._tables:
            period = self.first
            room = max(self.top - in_transit, 0)
            options: Floats
            costs: Floats
            if self.problem.lead_time:
                ahead = self.problem.discount * self.values[in_transit:]
                shortened = _Period(period.risk[: ahead.size], period.cost, period.on_time)
                costs = period.cost[: ahead.size] + shortened.run_down(ahead)
                options = np.zeros((0, 3))
                if room:
                    leftover = leftover_matrix(np.pad(period.risk, (0, room))[:room])
                    options = period.cost[:room, None] + leftover @ self._ahead(period)[in_transit:, :room]
                    options[np.arange(room)[:, None] + np.arange(room) >= room] = np.inf
            else:
                options, costs = self._instant_options(period)
            orders = np.zeros(costs.size)
            orders[:room] = lowest_point(options, self.smooth)
            costs[:room] = options.min(axis=1)
            self._tables[in_transit] = orders, costs
        return self._tables[in_transit]

    def decide(self, stocks: Floats, in_transit: float) -> Floats:
        """The fields of Decision, along a first axis. A stock past the grid gives NaN."""
        below, share = divmod(in_transit / self.step, 1.0)
        if below + 4 > self.size:
            return np.full((4, stocks.size), np.nan)
        orders, costs = self._table(int(below))
        if share:
            orders, costs = (
                (1 - share) * a[:-1] + share * b for a, b in zip((orders, costs), self._table(int(below) + 1))
            )
        points = np.arange(orders.size)
        critical = float(np.argmax(orders <= 1e-9))
        if critical and orders[int(critical)] < 0:
            critical -= orders[int(critical)] / (orders[int(critical)] - orders[int(critical) - 1])
        best = max(float(lowest_point(costs, self.smooth)), 0.0)
        if not self.problem.price:
            best = min(best, critical) if self.smooth and best < critical + 1 else best
        order, cost = (np.interp(stocks / self.step, points, column, right=np.nan) for column in (orders, costs))
        fixed = np.full((2, stocks.size), [[critical], [best if best < points[-2] else np.nan]])
        return np.vstack([np.maximum(order, 0.0) * self.step, cost, fixed * self.step])


_solution = lru_cache(maxsize=16)(Solution)


def decide(problem: Problem, stocks: Floats, in_transit: Floats) -> Floats:
    """The fields of Decision, along a first axis, for flat arrays of states. They share one solve."""
    require(
        problem.holding_cost > 0 or problem.price > 0,
        "holding_cost and price are both 0, so no order is too large",
    )
    solution = _solution(problem, 0.0)
    position = stocks + in_transit
    within = position[position / solution.step < MOST_STOCKS - 4]
    require(within.size > 0, f"stock and in_transit may total {(MOST_STOCKS - 5) * solution.step:,.0f} at most here")
    if within.max() / solution.step > solution.size - 4:
        solution = _solution(problem, 4.0 ** np.ceil(np.log(within.max()) / np.log(4)))
    figures = np.full((4, stocks.size), np.nan)
    clock = Clock()
    for late in np.unique(in_transit):
        if clock.left > 0:
            figures[:, in_transit == late] = solution.decide(stocks[in_transit == late], late)
    return figures
