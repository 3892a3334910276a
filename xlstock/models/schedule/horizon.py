"""What a fixed schedule of orders brings, when demand and deliveries are uncertain.

In each period the orders of the last few periods may or may not have arrived. Each combination is a scenario, in
which the supply so far meets the demand so far.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.laws import LAWS, Demand
from xlstock.laws.lattice import convolve, grid_risk, masses, support

MOST_PERIODS = 156
MOST_DELAY = 5
MOST_UNITS = 400_000
GRID_POINTS = 60_000


class DemandSoFar:
    """The sum of each period's demand and all before it. Levels have a row for each period."""

    def __init__(self, law: str, means: Floats, sds: Floats) -> None:
        periods = Demand.of(law, means, sds).flat(means.shape).proper()
        self.whole = bool(periods.whole)
        self.mean = np.cumsum(periods.mean)
        self.sd = np.sqrt(np.cumsum(periods.sd**2))
        self.certain = bool(np.all(periods.certain))
        self.exact: Demand | None = None
        if self.certain or law in ("normal", "poisson"):
            self.exact = Demand.of(law if not self.certain else LAWS[0], self.mean, self.sd).flat(means.shape)[:, None]
            return
        # No other law keeps its form when periods are added, so their distributions are convolved.
        low, high = support(periods, 1e-13)
        width = np.sqrt(np.sum((high - low) ** 2))
        require(not self.whole or width <= MOST_UNITS, "demand ranges over too many whole units; use a continuous law")
        self.step = 1.0 if self.whole else float(max(width / GRID_POINTS, np.min(periods.sd[periods.sd > 0]) / 400))
        self.tables = []
        start = 0.0
        chances = np.ones(1)
        for t in range(means.size):
            if not periods[t].certain:
                count = int((high[t] - low[t]) / self.step) + 2
                chances = np.maximum(convolve(chances, masses(grid_risk(periods[t], self.step, count, low[t]))), 0.0)
            kept = np.flatnonzero(chances > 1e-15)
            start = start + low[t] + kept[0] * self.step
            chances = chances[kept[0] : kept[-1] + 1]
            risk = np.append(np.cumsum(chances[::-1])[-2::-1], 0.0) / chances.sum()
            points = start + self.step * np.arange(chances.size)
            self.tables.append((points, risk, self.step * np.cumsum(risk[::-1])[::-1]))

    def _each(self, read: Callable[[Floats, Floats, Floats, Floats], Floats], levels: Floats) -> Floats:
        levels = np.broadcast_to(levels, (len(self.tables), np.shape(levels)[-1]))
        return np.array([read(row, *table) for row, table in zip(levels, self.tables)])

    def short(self, levels: Floats) -> Floats:
        if self.exact is not None:
            return self.exact.short(levels)
        return self._each(
            lambda x, points, _, short: np.interp(x, points, short) + np.maximum(points[0] - x, 0), levels
        )

    def risk(self, levels: Floats) -> Floats:
        """P(demand so far > level). Supply that equals certain demand but for rounding is enough."""
        levels = levels + 1e-10 * np.abs(levels) * (self.whole | (self.sd == 0))[:, None]
        if self.exact is not None:
            return self.exact.risk(levels)

        def read(x: Floats, points: Floats, risk: Floats, _: Floats) -> Floats:
            if self.whole or points.size == 1:
                return np.append(1.0, risk)[np.searchsorted(points, x, side="right")]
            return np.interp(x, np.append(points[0] - self.step, points) + self.step / 2, np.append(1.0, risk))

        return self._each(read, levels)

    def quantile(self, risks: Floats) -> Floats:
        if self.exact is not None:
            return self.exact.quantile(np.maximum(risks, 1e-300), np.maximum(1 - risks, 1e-300))

        def read(x: Floats, points: Floats, risk: Floats, _: Floats) -> Floats:
            if self.whole or points.size == 1:
                return points[np.searchsorted(-risk, -x * (1 + 1e-12))]
            return np.interp(-x, -np.append(1.0, risk), np.append(points[0] - self.step, points) + self.step / 2)

        return self._each(read, risks)


@dataclass(frozen=True)
class Terms:
    opening_stock: float
    price: float
    holding_cost: float
    shortage_cost: float
    risk: float | None
    least: Floats
    most: Floats


class Horizon:
    """Supply is `opening + arrived @ orders`, with a row for each period and a column for each scenario."""

    def __init__(self, demand: DemandSoFar, delays: Floats, terms: Terms) -> None:
        self.demand = demand
        self.terms = terms
        self.count = len(delays)
        self.delay = min(int(np.flatnonzero(delays.any(axis=0))[-1]), self.count)
        require(self.delay <= MOST_DELAY, f"an order may be {self.delay} periods late; {MOST_DELAY} is the most")
        by_age = np.cumsum(delays, axis=1) / delays.sum(axis=1, keepdims=True)
        # patterns[s, age] says whether the order placed `age` periods ago is in. The last scenario has them all.
        self.patterns = np.array(list(itertools.product((0, 1), repeat=self.delay)), dtype=int).reshape(
            2**self.delay, -1
        )
        self.chance = np.ones((self.count, len(self.patterns)))
        self.arrived = np.repeat(np.tril(np.ones((self.count, self.count)))[:, None], len(self.patterns), axis=1)
        for t, age in itertools.product(range(self.count), range(self.delay)):
            is_in = by_age[t - age, age] if age <= t else 1.0
            self.chance[t] *= np.where(self.patterns[:, age], is_in, 1 - is_in)
            if age <= t:
                self.arrived[t, :, t - age] = self.patterns[:, age]
        # no_better[a, b]: scenario a has no order in that b lacks.
        self.no_better = np.all(self.patterns[:, None] <= self.patterns, axis=2)

    def supply(self, orders: Floats) -> Floats:
        return self.terms.opening_stock + self.arrived @ orders

    def scenario_costs(self, supply: Floats) -> Floats:
        held = self.terms.holding_cost
        return held * (supply - self.demand.mean[:, None]) + (held + self.terms.shortage_cost) * self.demand.short(
            supply
        )

    def cost(self, orders: Floats) -> float:
        return float(self.terms.price * orders.sum() + np.sum(self.chance * self.scenario_costs(self.supply(orders))))

    def risks(self, orders: Floats) -> Floats:
        return np.sum(self.chance * self.demand.risk(self.supply(orders)), axis=1)

    @property
    def allowed_risk(self) -> float:
        return 1.0 if self.terms.risk is None else self.terms.risk * (1 + 1e-9) + 1e-15

    def meets_limit(self, orders: Floats) -> bool:
        return self.terms.risk is None or bool(np.all(self.risks(orders) <= self.allowed_risk))
