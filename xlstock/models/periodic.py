"""Periodic review where unmet demand waits: every T, order up to S; the order arrives L later.

A review period costs h * T * average stock + p * short_(T+L)(S).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlstock.laws import Array, Demand, Process
from xlstock.laws.search import TIE, lowest_level, shortfall
from xlstock.models.newsvendor import share_served


@dataclass(frozen=True)
class Outcome:
    safety_stock: Array
    stockout_risk: Array
    shortage: Array
    opening_risk: Array
    opening_stock: Array
    average_stock: Array
    fill_rate: Array
    holding_cost: Array
    shortage_cost: Array
    cost: Array


@dataclass(frozen=True)
class Cycle:
    """The demand that a level has met by the time its order arrives (`opening`), and by the next one (`closing`)."""

    opening: Demand
    closing: Demand

    @classmethod
    def of(cls, process: Process, review: Array, lead_time: Array, lead_time_sd: Array = 0.0) -> Cycle:
        return cls(process.over(lead_time, lead_time_sd), process.over(review + lead_time, lead_time_sd))

    def __getitem__(self, index: Array) -> Cycle:
        return Cycle(self.opening[index], self.closing[index])

    def flat(self, *others: Array) -> tuple[Cycle, tuple[int, ...], list[Array]]:
        """This cycle and other arrays, broadcast together and flattened, with their common shape."""
        shape = np.broadcast_shapes(self.opening.shape, self.closing.shape, *map(np.shape, others))
        arrays = [np.broadcast_to(other, shape).ravel() for other in others]
        return Cycle(self.opening.flat(shape), self.closing.flat(shape)), shape, arrays

    def fill_rate(self, level: Array) -> Array:
        demanded = self.closing.mean - self.opening.mean
        return share_served(demanded - (self.closing.short(level) - self.opening.short(level)), demanded)


def cheapest_level(
    cycle: Cycle,
    opening_cost: Array,
    closing_cost: Array,
    shortage_cost: Array,
    level_cost: Array = 0.0,
    within: tuple[Array, Array] | None = None,
    tolerance: float = 1e-13,
) -> Array:
    """The lowest S that minimises opening_cost * left_L + closing_cost * left_(T+L) + p * short_(T+L) + level_cost * S.

    `within` gives levels that are known to lie either side of it.
    """
    cycle, shape, (a, b, p, c) = cycle.flat(opening_cost, closing_cost, shortage_cost, level_cost)

    def slope(level: Array, i: Array) -> Array:
        used = cycle.closing[i].used(level)
        rising = a[i] * cycle.opening[i].unused(level) + b[i] * (1 - used) + c[i]
        return rising * (1 + TIE * cycle.closing[i].whole) - p[i] * used

    if within is None:
        low = cycle.closing.balance(a + b + c, np.maximum(p - a - c, 0.0))
        instant = cycle.opening.certain & (cycle.opening.location == 0)
        if np.all(instant):
            return low.reshape(shape)
        within = low, np.where(instant, low, cycle.closing.balance(b + c, np.maximum(p - c, 0.0)))
    return lowest_level(slope, cycle.closing.whole, within[0], within[1], tolerance).reshape(shape)


def order_up_to(cycle: Cycle, holding_cost: Array, shortage_cost: Array, review: Array) -> Array:
    """The cheapest level, with average stock taken halfway between opening and closing stock.

    >>> float(order_up_to(Cycle.of(Process("poisson", 12.0, 0.0), 1.0, 0.0), 15 / 13, 100.0, 1.0))
    21.0
    """
    half = holding_cost * review / 2
    return cheapest_level(cycle, half, half, shortage_cost)


def cycle_service_level(cycle: Cycle, target: Array) -> Array:
    """The lowest level that ends a cycle with no shortage with probability `target`."""
    risk = np.where(cycle.closing.whole, shortfall(target), 1 - target)
    return np.maximum(cycle.closing.quantile(risk, target), 0.0)


def fill_rate_level(cycle: Cycle, target: Array) -> Array:
    """The lowest level that serves the share `target` of demand at once."""
    cycle, shape, (target,) = cycle.flat(target)
    closing = cycle.closing
    allowed = shortfall(target) * (closing.mean - cycle.opening.mean) * (1 + TIE * closing.whole)

    def surplus(level: Array, i: Array) -> Array:
        return allowed[i] - (closing[i].short(level) - cycle.opening[i].short(level))

    high = np.where(allowed > 0, np.maximum(closing.quantile(1 - target, target), 0.0), 0.0)
    low, stride = np.zeros(high.shape), np.maximum(closing.sd, closing.mean * 1e-3)
    short_of = np.flatnonzero(allowed > 0)
    while (short_of := short_of[surplus(high[short_of], short_of) < 0]).size:
        low[short_of] = high[short_of]
        high[short_of] += np.where(closing[short_of].whole, np.ceil(stride[short_of]), stride[short_of])
        stride = stride * 2
    return lowest_level(surplus, closing.whole, low, high).reshape(shape)


def outcome(
    level: Array,
    cycle: Cycle,
    holding_cost: Array,
    shortage_cost: Array,
    review: Array,
    average_stock: Array = None,
    charged_shortage: Array = None,
) -> Outcome:
    """What a level brings in one review period. The last two arguments replace the `average` method's figures."""
    opening, short = cycle.opening.left(level), cycle.closing.short(level)
    if average_stock is None:
        average_stock = (opening + cycle.closing.left(level)) / 2
    holding = holding_cost * review * average_stock
    shortage = shortage_cost * (short if charged_shortage is None else charged_shortage)
    return Outcome(
        safety_stock=level - cycle.closing.mean,
        stockout_risk=cycle.closing.risk(level),
        shortage=short,
        opening_risk=cycle.opening.risk(level),
        opening_stock=opening,
        average_stock=average_stock,
        fill_rate=cycle.fill_rate(level),
        holding_cost=holding,
        shortage_cost=shortage,
        cost=holding + shortage,
    )
