"""At a review that finds the position at or below the min, order up to the max. Demand that finds no stock waits.

The gap between them is the row's order quantity. With none, it is the cheapest for a row on costs, and the economic
quantity for a row with a target.
"""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, blanks, filled
from xlstock.laws import is_whole
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.reorder.lots import economic_quantity
from xlstock.models.review.min_max_rows import Batching, best_policies
from xlstock.models.review.min_max_service import Swings, long_run, lowest_max
from xlstock.planner.policies.backorder import Backorder
from xlstock.planner.terms import Costs, Defaults, Expected, Items, Levels, Stock


def _batching(items: Items) -> Batching:
    """The model's period is the review period, with all the uncertainty over the cover folded into its sd."""
    terms = items.terms
    reviews = terms.cover / terms.review
    return Batching(
        law=items.laws_in_use(),
        mean=items.demand.total(terms.cover) / reviews,
        sd=items.cycle().closing.sd / np.sqrt(reviews),
        cover=reviews,
        holding_cost=terms.costs.holding * terms.review,
        backorder_cost=terms.costs.shortage,
        order_cost=terms.costs.order,
    )


def _cheapest(items: Items) -> Levels:
    policy = best_policies(_batching(items))
    return Levels(
        level=np.where(items.rounded, rounded_up(policy.max), policy.max),
        reorder_point=np.where(items.rounded & (policy.min % 1 != 0), np.ceil(policy.min), policy.min),
    )


class MinMax(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        return replace(
            usual,
            order=remarks.use(articles.order_cost, defaults.order_cost),
            order_quantity=remarks.use(articles.order_quantity, defaults.order_quantity),
        )

    def levels(self, items: Items) -> Levels:
        levels = Levels(blanks(items.count), blanks(items.count))
        free = ~items.terms.has_target & np.isnan(items.terms.costs.order_quantity)
        for rows, solve in ((np.flatnonzero(free), _cheapest), (np.flatnonzero(~free), self._with_a_set_gap)):
            if rows.size:
                levels.put(rows, solve(items[rows]))
        return levels

    def _with_a_set_gap(self, items: Items) -> Levels:
        """On costs, the cheapest max is the one whose service is the newsvendor's."""
        rows = _batching(items)
        gap = filled(items.terms.costs.order_quantity, economic_quantity(rows.mean, rows.order_cost, rows.holding_cost))
        gap = np.where(items.whole, np.maximum(np.round(gap), 1.0), gap)
        on_costs = rows.backorder_cost / (rows.backorder_cost + rows.holding_cost)
        terms = replace(items.terms, service=np.where(items.terms.has_target, items.terms.service, on_costs))
        steady = super().levels(replace(items, terms=terms, rounded=is_whole(rows.law) & items.rounded)).level
        swings = Swings(rows.law, rows.mean, rows.sd, gap)
        level = lowest_max(swings, items.cycle().flat(gap)[0], steady, terms.service, terms.fill_rate)
        level = np.where(items.rounded, rounded_up(level), level)
        return Levels(level, reorder_point=level - gap)

    def orders(self, items: Items, levels: Levels, stock: Stock) -> Floats:
        return np.where(stock.position > levels.reorder_point, 0.0, super().orders(items, levels, stock))

    def expected(self, items: Items, levels: Levels) -> Expected:
        """The service is that of the long run. The safety stock is that of the worst cycle, from just above the min."""
        rows = _batching(items)
        cycle = items.cycle().flat(levels.level)[0]
        found = long_run(Swings(rows.law, rows.mean, rows.sd, levels.level - levels.reorder_point), cycle, levels.level)
        worst = np.minimum(levels.level, levels.reorder_point + is_whole(items.demand.law))
        return Expected(worst - cycle.closing.mean, found.service, found.fill_rate)
