"""Lost-sales policies and their long-run cost, by value iteration.

The state is the stock on hand and each outstanding order. No good policy orders more than one cycle's best opening
stock, or takes the position past the same fractile of demand over L + T (Morton's bounds), which keeps it finite.

A cycle costs h * T * (opening + closing stock) / 2 + p * lost sales.

Source: P. Zipkin (2008), whose figures the tests hold it to.
"""

import itertools
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.errors import InputError, require
from xlstock.laws.lattice import convolve, grid_risk, leftover_matrix, lowest_point, masses
from xlstock.models.batch import Clock
from xlstock.models.review.lost_sales import Pipeline, System

MOST_STOCKS = 2_500
MOST_CHOICES = 40_000_000
MOST_WORK = 8e9
SIMULATED_CYCLES = 2_000
ADVICE = 'use the method "myopic"'


class TooLarge(InputError):
    """A policy with more states than can be solved in a cell."""


class Chain:
    """One article's states on a grid, with the steps of the dynamic programme."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.count = system.outstanding
        period = system.demand(system.review)
        self.smooth = not period.whole
        best = float(period.balance(system.over, system.under))
        reach = float(system.demand(system.review + system.lead_time).balance(system.over, system.under))
        self.step = self._step(best, max(reach, best), float(period.sd))
        self.orders = int(np.ceil(best / self.step)) + 1 + 2 * self.smooth

        def risk(time: float, size: int) -> Floats:
            return grid_risk(system.demand(time).proper(), self.step, size)

        size = int(1.5 * max(reach, best) / self.step) + self.count + 8
        covered = masses(risk(system.first_wait, size))[:size]
        for _ in range(self.count + 1):
            covered = convolve(covered, masses(risk(system.review, size)))[:size]
        service = system.under / (system.over + system.under)
        self.stocks = max(int(np.searchsorted(np.cumsum(covered), service)) + 2 + 2 * self.smooth, self.orders)
        self.before, self.after, self.whole_cycle = (
            leftover_matrix(risk(time, self.stocks))
            for time in (system.first_wait, system.review - system.first_wait, system.review)
        )
        self.cycle_cost = system.cycle_cost(period, self.step * np.arange(self.stocks))
        # The position in each state, and that of the outstanding orders past the first with the new one.
        self.later = np.zeros(1, dtype=int)
        for _ in range(self.count):
            self.later = (self.later[:, None] + np.arange(self.orders)).ravel()
        self.reachable = np.arange(self.stocks)[:, None] + self.later < self.stocks

    def _step(self, best: float, reach: float, sd: float) -> float:
        """The finest grid that is quick; failing that, the coarsest that still shows the law's shape."""
        for step in sd / np.array([24, 16, 12, 8, 6, 4, 3, 2]) if self.smooth else [1.0]:
            stocks = reach / step + 4
            orders = best / step + 2 + 2 * self.smooth
            choices = stocks * orders ** (self.count + 1)
            load = max(stocks / MOST_STOCKS, choices / MOST_CHOICES, choices * stocks / MOST_WORK)
            if load <= 0.1:
                break
        if not load <= 1:
            raise TooLarge(f"the optimal policy has about {choices / orders:.3g} states, too many to solve; {ADVICE}")
        return float(step)

    def arrive(self, waiting: Floats, values: Floats, arriving: int) -> Floats:
        """From values by stock just after an order of that size arrives, to values by stock before the wait for it."""
        rows = self.stocks - arriving
        return waiting[:rows, :rows] @ values[arriving:]

    def _options(self, ahead: Floats) -> Iterator[Floats]:
        """For each size of the first outstanding order in turn: the cost by stock, later orders and new order."""
        barred = np.where(self.reachable | (np.arange(self.later.size) % self.orders == 0), 0.0, np.inf)
        for first in range(self.orders):
            costs = self.arrive(self.before, ahead, first)
            costs += barred[first:]
            yield costs.reshape(len(costs), -1, self.orders)

    def _first_options(self, ahead: Floats) -> list[Floats]:
        """With nothing outstanding, the new order is the first to arrive."""
        costs = np.full((self.stocks, 1, self.orders), np.inf)
        for order in range(self.orders):
            costs[: self.stocks - order, :, order] = self.arrive(self.before, ahead, order)
        return [costs]

    def options(self, ahead: Floats) -> Iterable[Floats]:
        return self._options(ahead) if self.count else self._first_options(ahead)

    def ahead(self, values: Floats) -> Floats:
        """The cost from an arrival on, by the stock then, given the values at the next review."""
        instant = self.system.first_wait == self.system.review
        return self.cycle_cost[:, None] + (values if instant else self.after @ values)

    def myopic_orders(self) -> list[Indices]:
        """The myopic order in every state, laid out as `options` lays them."""
        costs = self.cycle_cost[:, None]
        for _ in range(self.count):
            wider = np.zeros((self.stocks, self.orders, costs.shape[1]))
            for order in range(self.orders):
                wider[: self.stocks - order, order] = self.arrive(self.whole_cycle, costs, order)
            costs = wider.reshape(self.stocks, -1)
        return [lowest_point(options, smooth=False).astype(int)[..., None] for options in self.options(costs)]

    def iterate(self, fixed: list[Indices] | None) -> tuple[float, Floats]:
        """The long-run cost and the relative values, of the `fixed` orders or else of the best ones."""
        values = np.zeros(self.reachable.shape)
        clock = Clock()
        while True:
            new = np.zeros((self.stocks, self.orders if self.count else 1, max(self.later.size // self.orders, 1)))
            for first, costs in enumerate(self.options(self.ahead(values))):
                chosen = costs.min(axis=2) if fixed is None else np.take_along_axis(costs, fixed[first], 2)[..., 0]
                new[: len(costs), first] = chosen
            change = np.where(self.reachable, new.reshape(values.shape) - values, 0.0)
            low = change[self.reachable].min()
            high = change[self.reachable].max()
            if not high - low > 1e-8 * abs(high) + 1e-13 * np.abs(values).max():
                return float(low + high) / 2, values
            # A damped step, since nearly certain demand makes the chain nearly periodic.
            values += 0.85 * (change - change[0, 0])
            clock.check("demand is too slow or too regular for the long-run cost to settle")


class Policy:
    """The optimal policy for one article."""

    def __init__(self, system: System) -> None:
        self.chain = Chain(system)
        self.cost, values = self.chain.iterate(None)
        self.values: Any = values.reshape(self.chain.stocks, *[self.chain.orders] * self.chain.count)
        self._by_pipeline: dict[tuple[int, ...], Floats] = {}

    def _values(self, known: tuple[int, ...]) -> Floats:
        """Values by stock and later orders, once the first orders are `known`, even if larger than the policy's."""
        if all(order < self.chain.orders for order in known):
            return self.values[:, *known]
        return self._costs(known).min(axis=-1)

    def _costs(self, known: tuple[int, ...]) -> Floats:
        """The cost by stock, by the orders that follow the `known` ones, and last by the new order."""
        chain = self.chain
        later = self._values(known[1:]) if known else self.values
        ahead = chain.ahead(later.reshape(chain.stocks, -1))
        if not known:
            return next(iter(chain.options(ahead)))[:, 0]
        costs = np.zeros(later.shape)
        costs[: chain.stocks - known[0]] = chain.arrive(chain.before, ahead, known[0]).reshape(-1, *later.shape[1:])
        grids = np.indices(later.shape)
        return np.where((grids.sum(axis=0) + sum(known) < chain.stocks) | (grids[-1] == 0), costs, np.inf)

    def _order_at(self, stock: int, *on_order: int) -> float:
        if stock + sum(on_order) >= self.chain.stocks - 1:
            return 0.0
        if on_order not in self._by_pipeline:
            self._by_pipeline[on_order] = lowest_point(self._costs(on_order), self.chain.smooth)
        return float(self._by_pipeline[on_order][stock])

    def order(self, on_hand: float, on_order: Floats) -> float:
        """The best order; between grid points it is interpolated."""
        state = np.array([on_hand, *on_order]) / self.chain.step
        below = np.floor(state)
        require(self.chain.smooth or np.all(state == below), "on_hand and on_order must be whole under this law")
        total = 0.0
        for corner in itertools.product(*([0] if whole else [0, 1] for whole in state == below)):
            total += np.prod(1 - np.abs(state - below - corner)) * self._order_at(*(int(at) for at in below + corner))
        return max(total, 0.0) * self.chain.step


@lru_cache(maxsize=8)
def optimal_policy(system: System) -> Policy:
    return Policy(system)


def _trivial(system: System) -> bool:
    """Whether the myopic order is plainly the best: demand is certain, or no stock pays."""
    period = system.demand(system.review)
    return bool(period.certain or period.balance(system.over, system.under) == 0)


def optimal_order(system: System, on_hand: float, on_order: Floats) -> float:
    if system.lead_time == 0 or _trivial(system):
        pipeline = Pipeline(system)
        return pipeline.myopic_order(*pipeline.stock_at_arrival(on_hand, on_order))
    return optimal_policy(system).order(on_hand, on_order)


def _simulated_myopic_cost(system: System) -> float:
    """The mean, over a seeded run, of each order's exact expected cycle cost, which varies little."""
    pipeline = Pipeline(system)
    clock = Clock()
    rough = float(pipeline.period.sd) / 12
    pipeline.step = max(pipeline.step, np.floor(rough) if pipeline.period.whole else rough)
    exact = bool(pipeline.period.whole) and pipeline.step == 1
    rng = np.random.default_rng(0)
    early, late = (
        np.maximum(
            system.demand(time).proper().quantile((rng.permutation(SIMULATED_CYCLES) + 0.5) / SIMULATED_CYCLES), 0
        )
        for time in (system.first_wait, system.review - system.first_wait)
    )
    on_hand = pipeline.best_opening
    on_order = [float(np.round(pipeline.period.mean))] * system.outstanding
    costs = []
    for before, after in zip(early, late):
        stock, chances = pipeline.stock_at_arrival(on_hand, on_order)
        on_order.append(pipeline.myopic_order(stock, chances, exact))
        costs.append(chances @ system.cycle_cost(pipeline.period, stock + on_order[-1]))
        on_hand = max(max(on_hand - before, 0.0) + on_order.pop(0) - after, 0.0)
        clock.check("shorten the lead time or lengthen the review period")
    return float(np.mean(costs[SIMULATED_CYCLES // 10 :]))


@lru_cache(maxsize=256)
def long_run_cost(system: System, optimal: bool) -> float:
    """The cost a cycle of the optimal or the myopic policy."""
    if system.lead_time == 0 or _trivial(system):
        period = system.demand(system.review)
        return float(system.cycle_cost(period, period.balance(system.over, system.under)))
    if optimal:
        return optimal_policy(system).cost
    try:
        chain = Chain(system)
    except TooLarge:
        return _simulated_myopic_cost(system)
    return chain.iterate(chain.myopic_orders())[0]
