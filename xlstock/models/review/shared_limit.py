"""Several articles under one limit: a shelf, a store or a budget.

It minimises the sum of the articles' own costs, with the sum of use * left_L(S) within the limit.

Source: V. Giard's chapter on periodic-review policies.
"""

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.errors import require
from xlstock.laws import Process
from xlstock.laws.demand import HALF_NORMAL
from xlstock.models.allocation import Allocation, allocate
from xlstock.models.review.periodic import Cycle, cheapest_level


class Articles:
    """Each costs opening_cost * left_L + closing_cost * left_(T+L) + p * short_(T+L).

    Its use of the limit is counted on the stock just after a delivery or, with `on_level`, on the level itself.
    `most` replaces the levels that the articles would have with no limit.
    """

    def __init__(
        self,
        cycle: Cycle,
        opening_cost: Reals,
        closing_cost: Floats,
        shortage_cost: Floats,
        uses: Floats,
        on_level: bool = False,
        most: Floats | None = None,
    ) -> None:
        self.cycle, shape, (self.opening_cost, self.closing_cost, self.shortage_cost, self.uses) = cycle.flat(
            opening_cost, closing_cost, shortage_cost, uses
        )
        self.on_level = on_level
        self.instant = bool(np.all(self.cycle.opening.location == 0))
        self.whole = np.broadcast_to(self.cycle.closing.whole, shape)
        self.loose = (
            cheapest_level(self.cycle, self.opening_cost, self.closing_cost, self.shortage_cost, tolerance=1e-11)
            if most is None
            else most
        )
        self.tight = np.where(self.uses > 0, 0.0, self.loose)
        self.price_scale = float(self.shortage_cost.sum() / (self.uses.sum() or 1.0)) / 4

    def best(self, price: float, index: Indices, low: Floats, high: Floats) -> Floats:
        rent = price * self.uses[index]
        on_stock, on_level = (0.0, rent) if self.on_level else (rent, 0.0)
        within = None if self.instant else (low, high)
        costs = self.opening_cost[index] + on_stock, self.closing_cost[index], self.shortage_cost[index], on_level
        return cheapest_level(self.cycle[index], *costs, within, 1e-9 if index.size > 2500 else 1e-13)

    def cost(self, levels: Floats, index: Indices) -> Floats:
        cycle = self.cycle[index]
        short = cycle.closing.short(levels)
        left = levels - cycle.closing.mean + short
        holding = self.opening_cost[index] * cycle.opening.left(levels) + self.closing_cost[index] * left
        return holding + self.shortage_cost[index] * short

    def use(self, levels: Floats, index: Indices) -> Floats:
        return self.uses[index] * (levels if self.on_level else self.cycle.opening[index].left(levels))


def share_limit(
    process: Process,
    holding_costs: Floats,
    shortage_costs: Floats,
    uses: Floats,
    limit: float,
    storable: bool,
    review: float,
    lead_time: float,
) -> Allocation:
    """The levels of least total cost whose use is within the limit."""
    require(storable or lead_time == 0, "a lead time needs storable TRUE: goods for one selling period have none")
    closing_cost = holding_costs * review / 2 if storable else holding_costs
    opening_cost = closing_cost if storable else 0.0
    articles = Articles(Cycle.of(process, review, lead_time), opening_cost, closing_cost, shortage_costs, uses)
    index = np.arange(articles.loose.size)
    # The normal law's negative demands leave some stock even at level 0. A limit below that holds nothing at all.
    least = float(articles.use(articles.tight, index).sum())
    if limit > least * (1 + 1e-12):
        return allocate(articles, limit)
    # An order that is surely sold before it arrives takes no room.
    opening = articles.cycle.opening
    sold = np.where(opening.certain | (opening.kind == HALF_NORMAL), opening.quantile(1.0, 1e-300), 0.0)
    levels = np.maximum(np.minimum(articles.loose, sold), articles.tight)
    first_room = allocate(articles, least * (1 + 1e-9) + 1e-9 * articles.use(articles.loose, index).sum())
    return Allocation(levels, float(articles.cost(levels, index).sum()), 0.0, first_room.shadow_price, 0.0)
