"""An order cycle that open orders cut into segments. Demand that finds no stock waits.

The cycle runs from this order's arrival to the next one's. Stock is lowest at the end of each segment, just before
goods come in, so each of those moments is a chance to run short. A cycle with no open order due inside it has one
segment, and every figure here is then that of `periodic.py`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, Reals
from xlstock.laws.search import TIE, lowest_level, shortfall
from xlstock.models.review.periodic import Cycle

# In units. Fractions of stock that add up to a whole unit must not fall short of it by rounding.
ROUNDING = 1e-9


@dataclass(frozen=True)
class CycleCosts(ByRow):
    """What a unit costs in one cycle if it is there when the cycle opens, if it is there when it closes, and if it is
    short.
    """

    opening: Floats
    closing: Floats
    shortage: Floats


@dataclass(frozen=True)
class Segments:
    """`counts` has each row's number of segments. The other fields have an entry for each segment, row after row.

    `demand` is that from today to the segment's start and end. `supply` is the stock on hand plus the open orders
    that have come by its start, and `share` its part of the cycle's length. An order may have leading axes.
    """

    counts: Indices
    demand: Cycle
    supply: Floats
    share: Floats

    @cached_property
    def _first(self) -> Indices:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def _is_first(self) -> Mask:
        marks = np.zeros(self.supply.size, dtype=bool)
        marks[self._first] = True
        return marks

    @property
    def _is_last(self) -> Mask:
        return np.roll(self._is_first, -1)

    def __getitem__(self, rows: Indices | Mask) -> Self:
        counts = self.counts[rows]
        kept = np.arange(counts.sum()) + np.repeat(self._first[rows] - np.cumsum(counts) + counts, counts)
        return replace(self, counts=counts, demand=self.demand[kept], supply=self.supply[kept], share=self.share[kept])

    def _each(self, by_row: Floats) -> Floats:
        return np.repeat(by_row, self.counts, axis=-1)

    def _sum(self, by_segment: Floats) -> Floats:
        return np.add.reduceat(by_segment, self._first, axis=-1)

    def _max(self, by_segment: Floats) -> Floats:
        return np.maximum.reduceat(by_segment, self._first, axis=-1)

    def _level(self, order: Floats) -> Floats:
        return self.supply + self._each(order) + ROUNDING

    def with_more_supply(self, units: Floats) -> Self:
        return replace(self, supply=self.supply + self._each(units))

    def risk_bounds(self, order: Floats) -> tuple[Floats, Floats]:
        """The least and the most that the chance of any shortage can be: the riskiest segment's, and the sum."""
        risks = self.demand.closing.risk(self._level(order))
        return self._max(risks), np.minimum(self._sum(risks), 1.0)

    def order_bounds(self, service: Floats, whole: Mask) -> tuple[Floats, Floats]:
        """The orders at which each of the two bounds on the risk leaves that cycle service."""
        risk = shortfall(service)

        def order_for(each_risk: Floats) -> Floats:
            need = self._max(self.demand.closing.quantile(self._each(each_risk)) - self.supply)
            return np.maximum(np.where(whole, np.ceil(need - ROUNDING), need), 0.0)

        least = order_for(risk)
        most = lowest_level(
            lambda order, rows: risk[rows] * (1 + TIE) - self[rows].risk_bounds(order)[1],
            whole,
            least,
            order_for(risk / self.counts),
            tolerance=1e-9,
        )
        return least, most

    def units_short(self, order: Floats) -> Floats:
        """The demand within the cycle that is expected to find no stock."""
        level = self._level(order)
        return self._sum(self.demand.closing.short(level) - self.demand.opening.short(level))

    def order_for_fill_rate(self, fill_rate: Floats, whole: Mask, most: Floats) -> Floats:
        """The lowest order that serves that share of the cycle's demand at once. `most` is known to be enough."""
        allowed = shortfall(fill_rate) * self._sum(self.demand.closing.mean - self.demand.opening.mean) * (1 + TIE)
        return lowest_level(lambda order, rows: allowed[rows] - self[rows].units_short(order), whole, 0.0, most, 1e-9)

    def _weights(self, costs: CycleCosts) -> tuple[Floats, Floats, Floats]:
        """Each segment's cost of a unit there at its start, of one there at its end, and of one short."""
        held = self._each(costs.opening) * self.share
        return held, held + self._is_last * self._each(costs.closing - costs.opening), self._each(costs.shortage)

    def cost(self, order: Floats, costs: CycleCosts) -> Floats:
        """The cycle's expected holding and shortage cost. A unit that waits through several segments is short once."""
        level = self._level(order)
        at_start, at_end, shortage = self._weights(costs)
        short_at_start = self.demand.opening.short(level)
        short_at_end = self.demand.closing.short(level)
        held = at_start * (level - self.demand.opening.mean + short_at_start)
        held = held + at_end * (level - self.demand.closing.mean + short_at_end)
        return self._sum(held + shortage * (short_at_end - short_at_start * ~self._is_first))

    def _slope(self, order: Floats, costs: CycleCosts) -> Floats:
        """What one more unit costs, less what it saves."""
        level = self._level(order)
        at_start, at_end, shortage = self._weights(costs)
        used_at_start = self.demand.opening.used(level)
        used_at_end = self.demand.closing.used(level)
        held = at_start * (1 - used_at_start) + at_end * (1 - used_at_end)
        return self._sum(held * (1 + TIE) - shortage * (used_at_end - used_at_start * ~self._is_first))

    def cheapest_order(self, costs: CycleCosts, whole: Mask, least: Floats, most: Floats, rent: Reals = 0.0) -> Floats:
        """The order between those two with the lowest cost, if each unit of it costs `rent` more."""
        rents = np.broadcast_to(rent, most.shape)

        def slope(order: Floats, rows: Indices) -> Floats:
            return self[rows]._slope(order, costs[rows]) + rents[rows]

        low = np.where(whole, np.floor(least), least)
        return np.clip(lowest_level(slope, whole, low, np.where(whole, np.ceil(most), most), 1e-7), least, most)
