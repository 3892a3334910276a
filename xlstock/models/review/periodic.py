"""Periodic review where unmet demand waits: every T, order up to S; the order arrives L later.

A review period costs h * T * average stock + p * short_(T+L)(S).

Source: V. Giard's chapter on periodic-review policies.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.laws import Demand, Process
from xlstock.laws.path import Path
from xlstock.laws.search import TIE, lowest_level, rounded_up, shortfall
from xlstock.models.one_period.newsvendor import share_served


@dataclass(frozen=True)
class PeriodicResult:
    safety_stock: Floats
    stockout_risk: Floats
    shortage: Floats
    opening_risk: Floats
    opening_stock: Floats
    average_stock: Floats
    fill_rate: Floats
    holding_cost: Floats
    shortage_cost: Floats
    cost: Floats


@dataclass(frozen=True)
class Cycle:
    """The demand that a level has met by the time its order arrives (`opening`), and by the next one (`closing`)."""

    opening: Demand
    closing: Demand

    @classmethod
    def of(cls, process: Process | Path, review: Reals, lead_time: Reals, lead_time_sd: Reals = 0.0) -> Cycle:
        return cls(process.over(lead_time, lead_time_sd), process.over(review + lead_time, lead_time_sd))

    def __getitem__(self, index: Indices) -> Cycle:
        return Cycle(self.opening[index], self.closing[index])

    def flat(self, *others: Reals) -> tuple[Cycle, tuple[int, ...], list[Floats]]:
        """This cycle and other arrays, broadcast together and flattened, with their common shape."""
        shape = np.broadcast_shapes(self.opening.shape, self.closing.shape, *map(np.shape, others))
        arrays = [np.broadcast_to(other, shape).ravel() for other in others]
        return Cycle(self.opening.flat(shape), self.closing.flat(shape)), shape, arrays

    def fill_rate(self, level: Floats) -> Floats:
        demanded = self.closing.mean - self.opening.mean
        return share_served(demanded - (self.closing.short(level) - self.opening.short(level)), demanded)


def cheapest_level(
    cycle: Cycle,
    opening_cost: Reals,
    closing_cost: Reals,
    shortage_cost: Reals,
    level_cost: Reals = 0.0,
    within: tuple[Floats, Floats] | None = None,
    tolerance: float = 1e-13,
) -> Floats:
    """The lowest S that minimises opening_cost * left_L + closing_cost * left_(T+L) + p * short_(T+L) + level_cost * S.

    `within` gives levels that are known to lie either side of it.
    """
    cycle, shape, (opening, closing, shortage, flat) = cycle.flat(opening_cost, closing_cost, shortage_cost, level_cost)

    def slope(level: Floats, rows: Indices) -> Floats:
        """What one more unit costs, less what it saves."""
        used = cycle.closing[rows].used(level)
        held = opening[rows] * cycle.opening[rows].unused(level) + closing[rows] * (1 - used) + flat[rows]
        return held * (1 + TIE * cycle.closing[rows].whole) - shortage[rows] * used

    if within is None:
        # The last unit is there at the opening always, or never: each is a newsvendor's problem, and bounds this one.
        low = cycle.closing.balance(opening + closing + flat, np.maximum(shortage - opening - flat, 0.0))
        instant = cycle.opening.certain & (cycle.opening.location == 0)
        if np.all(instant):
            return low.reshape(shape)
        high = cycle.closing.balance(closing + flat, np.maximum(shortage - flat, 0.0))
        within = low, np.where(instant, low, high)
    return lowest_level(slope, cycle.closing.whole, *within, tolerance).reshape(shape)


def order_up_to(cycle: Cycle, holding_cost: Reals, shortage_cost: Reals, review: Reals) -> Floats:
    """The cheapest level, with average stock taken halfway between opening and closing stock.

    >>> float(order_up_to(Cycle.of(Process("poisson", 12.0, 0.0), 1.0, 0.0), 15 / 13, 100.0, 1.0))
    21.0
    """
    half = holding_cost * review / 2
    return cheapest_level(cycle, half, half, shortage_cost)


def cycle_service_level(cycle: Cycle, target: Floats) -> Floats:
    """The lowest level that ends a cycle with no shortage with probability `target`."""
    risk = np.where(cycle.closing.whole, shortfall(target), 1 - target)
    return np.maximum(cycle.closing.quantile(risk, target), 0.0)


def fill_rate_level(cycle: Cycle, target: Floats) -> Floats:
    """The lowest level that serves the share `target` of demand at once."""
    cycle, shape, (target,) = cycle.flat(target)
    closing = cycle.closing
    allowed = shortfall(target) * (closing.mean - cycle.opening.mean) * (1 + TIE * closing.whole)

    def surplus(level: Floats, i: Indices) -> Floats:
        return allowed[i] - (closing[i].short(level) - cycle.opening[i].short(level))

    high = np.where(allowed > 0, np.maximum(closing.quantile(1 - target, target), 0.0), 0.0)
    low = np.zeros(high.shape)
    stride = np.maximum(closing.sd, closing.mean * 1e-3)
    short_of = np.flatnonzero(allowed > 0)
    while (short_of := short_of[surplus(high[short_of], short_of) < 0]).size:
        low[short_of] = high[short_of]
        high[short_of] += np.where(closing[short_of].whole, np.ceil(stride[short_of]), stride[short_of])
        stride = stride * 2
    return lowest_level(surplus, closing.whole, low, high).reshape(shape)


def target_level(
    process: Process | Path,
    target: Floats,
    by_fill_rate: bool,
    review: Reals,
    lead_time: Reals,
    lead_time_sd: Reals = 0.0,
) -> Floats:
    """The lowest level that meets a service target. Certain demand is covered in full, even if it is a fraction."""
    cycle = Cycle.of(process, review, lead_time, lead_time_sd)
    level = (fill_rate_level if by_fill_rate else cycle_service_level)(cycle, target)
    sure = cycle.closing.certain & cycle.closing.whole
    share = target if by_fill_rate else 1.0
    needed = share * process.total(lead_time + review) + (1 - share) * process.total(lead_time)
    return np.where(sure, rounded_up(needed), level)


def outcome(
    level: Floats,
    cycle: Cycle,
    holding_cost: Floats,
    shortage_cost: Floats,
    review: Floats,
    average_stock: Floats | None = None,
    charged_shortage: Floats | None = None,
) -> PeriodicResult:
    """What a level brings in one review period. The last two arguments replace the `average` method's figures."""
    opening = cycle.opening.left(level)
    short = cycle.closing.short(level)
    if average_stock is None:
        average_stock = (opening + cycle.closing.left(level)) / 2
    holding = holding_cost * review * average_stock
    shortage = shortage_cost * (short if charged_shortage is None else charged_shortage)
    return PeriodicResult(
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
