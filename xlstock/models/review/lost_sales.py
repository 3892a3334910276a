"""Periodic review where unmet demand is lost: one order, and the cycle that starts when it arrives.

That cycle costs h * T * (opening + closing stock) / 2 + p * lost sales.

Source: V. Giard's chapter on periodic-review policies.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.errors import require
from xlstock.laws import LAWS, Demand, Process
from xlstock.laws.lattice import convolve, grid_risk, masses, support
from xlstock.laws.search import TIE, lowest_level
from xlstock.models.one_period.newsvendor import share_served

MOST_OUTSTANDING = 100
MOST_POINTS = 20_000


@dataclass(frozen=True)
class LostSalesResult:
    opening_stock: Floats
    closing_stock: Floats
    average_stock: Floats
    shortage: Floats
    stockout_risk: Floats
    fill_rate: Floats
    cost: Floats


def outstanding(review: Reals, lead_time: Reals) -> Floats:
    """How many earlier orders are still on their way when an order is placed."""
    return np.maximum(np.ceil(np.divide(lead_time, review) * (1 - TIE)) - 1, 0)


def even_shares(on_order: Reals, count: int) -> Floats:
    """A total on order as `count` orders, along a last axis. A whole total is shared in whole units."""
    totals = np.linspace(0, on_order, count + 1, axis=-1)
    return np.diff(np.where(totals[..., -1:] % 1 == 0, np.round(totals), totals))


@dataclass(frozen=True)
class System:
    """One article, with its costs and timing."""

    law: int
    mean: float
    sd: float
    holding_cost: float
    shortage_cost: float
    review: float
    lead_time: float

    def __post_init__(self) -> None:
        count = outstanding(self.review, self.lead_time)
        require(count <= MOST_OUTSTANDING, f"{count:g} orders would be outstanding; {MOST_OUTSTANDING} is the most")

    def demand(self, time: float) -> Demand:
        # A spread too fine for any grid is certain demand.
        return Process(LAWS[self.law], self.mean, self.sd * (self.sd > 1e-9 * self.mean)).over(time)

    @property
    def outstanding(self) -> int:
        return int(outstanding(self.review, self.lead_time))

    @property
    def first_wait(self) -> float:
        """The time from placing an order to the next arrival."""
        wait = self.lead_time - self.outstanding * self.review
        return self.review if wait > self.review * (1 - 1e-9) else wait

    @property
    def over(self) -> float:
        """What a unit costs if it is held through a cycle."""
        return self.holding_cost * self.review

    @property
    def under(self) -> float:
        """What a unit saves if it is sold in the cycle."""
        return max(self.shortage_cost - self.over / 2, 0.0)

    def cycle_cost(self, period: Demand, opening: Floats) -> Floats:
        short = period.short(opening)
        return self.over * (opening + (short - period.mean) / 2) + self.shortage_cost * short


class Pipeline:
    """Follows the distribution of stock, never below 0, through the outstanding orders."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.period = system.demand(system.review)
        self.spans = [system.demand(system.first_wait).proper(), self.period.proper()]
        self.supports = [support(span) for span in self.spans]
        low, high = self.supports[1]
        require(np.isfinite(high), "demand is too large to count in whole units")
        self.step = float(max(self.period.sd / 100, (high - low) / 6000))
        if self.period.whole:
            self.step = max(float(np.ceil((high - low) / MOST_POINTS)), 1.0)
        self.best_opening = float(self.period.balance(system.over, system.under))

    def _after(self, span: int, start: float, chances: Floats) -> tuple[float, Floats]:
        """Stock at start + k * step with those chances, less a span's demand. It ends on a grid that includes 0."""
        (low, high) = self.supports[span]
        step = self.step
        # What is left of `start` is a grid point, `top` or below, when demand is one of start - (top - k) * step.
        top = np.floor((start - low) / step) + 2
        count = int(np.ceil((high - low) / step)) + 4
        taken = masses(grid_risk(self.spans[span], step, count, start - top * step))
        chances = np.maximum(convolve(chances, taken[::-1]), 0.0)
        first = int(top) - count
        if first < 0:
            chances = np.concatenate([[chances[: 1 - first].sum()], chances[1 - first :]])
            first = 0
        kept = np.flatnonzero(chances > 1e-17)
        return (first + kept[0]) * step, chances[kept[0] : kept[-1] + 1]

    def stock_at_arrival(self, on_hand: float, on_order: Floats | list[float]) -> tuple[Floats, Floats]:
        """The stock just before the new order arrives, as values and their chances."""
        start = on_hand
        chances: Floats = np.ones(1)
        for place, arriving in enumerate([*on_order, 0.0]):
            span = self.spans[min(place, 1)]
            if span.certain and chances.size == 1:
                start = max(start - float(span.mean), 0.0)
            else:
                start, chances = self._after(min(place, 1), start, chances)
            start += arriving
        return start + self.step * np.arange(chances.size), chances

    def myopic_order(self, stock: Floats, chances: Floats, exact: bool = True) -> float:
        """The lowest order that minimises the cost of the cycle that starts with its arrival."""
        ratio = self.system.over / (self.system.over + self.system.under) * (1 + TIE)

        def surplus(orders: Floats, _: Indices) -> Floats:
            return ratio - self.period.used(stock + orders[:, None]) @ chances

        whole = self.period.whole and exact
        most = max(self.best_opening - stock[0], 0.0)
        high = np.array([np.ceil(most) if whole else most])
        return float(lowest_level(surplus, whole, 0.0, high, 1e-10 if exact else 1e-3 * self.step / (most or 1))[0])

    def figures(self, order: float, stock: Floats, chances: Floats) -> tuple[float, ...]:
        """The fields of LostSalesResult."""
        period = self.period
        level = stock + order
        opening = chances @ level
        closing = chances @ period.left(level)
        short = chances @ period.short(level)
        average = (opening + closing) / 2
        fill_rate = float(share_served(period.mean - short, period.mean))
        cost = self.system.over * average + self.system.shortage_cost * short
        risk = chances @ period.risk(level)
        return tuple(np.array([opening, closing, average, short, risk, fill_rate, cost]))
