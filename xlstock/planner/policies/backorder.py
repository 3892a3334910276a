"""At each review, order up to the level. Demand that finds no stock waits. The other policies vary this one."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Mask, blanks
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.periodic import cheapest_level, target_level
from xlstock.planner.terms import Costs, Defaults, Expected, Items, Levels, Stock


@dataclass(frozen=True)
class StockCosts(ByRow):
    """What a unit costs in one cycle, if it is there when the cycle opens and if it is there when it closes."""

    opening: Floats
    closing: Floats


class Backorder:
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        """The whole list's costs, as this policy reads them."""
        return usual

    def stock_costs(self, holding_cost: Floats, review: Floats) -> StockCosts:
        half = holding_cost * review / 2
        return StockCosts(opening=half, closing=half)

    def levels(self, items: Items) -> Levels:
        """For each row's targets, or else for its costs. With both targets it meets both."""
        terms = items.terms
        level = np.zeros(items.count)
        for target, by_fill_rate in ((terms.service, False), (terms.fill_rate, True)):
            aimed: Mask = ~np.isnan(target)
            if aimed.any():
                own = items[aimed]
                needed = target_level(
                    own.demand,
                    target[aimed],
                    by_fill_rate,
                    own.terms.review,
                    own.terms.lead_time,
                    own.terms.lead_time_sd,
                )
                level[aimed] = np.maximum(level[aimed], needed)
        costed = ~terms.has_target
        if costed.any():
            level[costed] = self._cheapest_level(items[costed])
        return Levels(np.where(items.rounded, rounded_up(level), level), reorder_point=blanks(items.count))

    def _cheapest_level(self, items: Items) -> Floats:
        costs = items.terms.costs
        held = self.stock_costs(costs.holding, items.terms.review)
        return cheapest_level(items.cycle(), held.opening, held.closing, costs.shortage)

    def orders(self, items: Items, levels: Levels, stock: Stock) -> Floats:
        """Before minimums and packs."""
        return np.maximum(levels.level - stock.position, 0.0)

    def service_after(self, items: Items, stock: Stock, order: Floats) -> Floats:
        """The chance of no shortage in the cycle that starts when that order arrives."""
        return np.array(items.cycle().closing.service(stock.position + order))

    def expected(self, items: Items, levels: Levels) -> Expected:
        cycle = items.cycle()
        return Expected(
            safety_stock=levels.level - cycle.closing.mean,
            service=cycle.closing.service(levels.level),
            fill_rate=np.clip(cycle.fill_rate(levels.level), 0, 1),
        )
