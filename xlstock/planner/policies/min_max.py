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
from xlstock.planner.terms import Cases, Costs, Defaults, Expected, Levels, Stock


def _batching(cases: Cases) -> Batching:
    """The model's period is the review period, with all the uncertainty over the cover folded into its sd."""
    terms = cases.terms
    reviews = terms.cover / terms.review
    return Batching(
        law=cases.laws_in_use(),
        mean=cases.demand.total(terms.cover) / reviews,
        sd=cases.cycle().closing.sd / np.sqrt(reviews),
        cover=reviews,
        holding_cost=terms.costs.holding * terms.review,
        backorder_cost=terms.costs.shortage,
        order_cost=terms.costs.order,
    )


def _cheapest(cases: Cases) -> Levels:
    policy = best_policies(_batching(cases))
    return Levels(
        level=np.where(cases.rounded, rounded_up(policy.max), policy.max),
        reorder_point=np.where(cases.rounded & (policy.min % 1 != 0), np.ceil(policy.min), policy.min),
    )


class MinMax(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        return replace(
            usual,
            order=remarks.use(articles.order_cost, defaults.order_cost),
            order_quantity=remarks.use(articles.order_quantity, defaults.order_quantity),
        )

    def levels(self, cases: Cases) -> Levels:
        levels = Levels(blanks(cases.count), blanks(cases.count))
        free = ~cases.terms.has_target & np.isnan(cases.terms.costs.order_quantity)
        for rows, solve in ((np.flatnonzero(free), _cheapest), (np.flatnonzero(~free), self._with_a_set_gap)):
            if rows.size:
                levels.put(rows, solve(cases[rows]))
        return levels

    def _with_a_set_gap(self, cases: Cases) -> Levels:
        """On costs, the cheapest max is the one whose service is the newsvendor's."""
        rows = _batching(cases)
        gap = filled(cases.terms.costs.order_quantity, economic_quantity(rows.mean, rows.order_cost, rows.holding_cost))
        gap = np.where(cases.whole, np.maximum(np.round(gap), 1.0), gap)
        on_costs = rows.backorder_cost / (rows.backorder_cost + rows.holding_cost)
        terms = replace(cases.terms, service=np.where(cases.terms.has_target, cases.terms.service, on_costs))
        steady = super().levels(replace(cases, terms=terms, rounded=is_whole(rows.law) & cases.rounded)).level
        swings = Swings(rows.law, rows.mean, rows.sd, gap)
        level = lowest_max(swings, cases.cycle().flat(gap)[0], steady, terms.service, terms.fill_rate)
        level = np.where(cases.rounded, rounded_up(level), level)
        return Levels(level, reorder_point=level - gap)

    def orders(self, cases: Cases, levels: Levels, stock: Stock) -> Floats:
        return np.where(stock.position > levels.reorder_point, 0.0, super().orders(cases, levels, stock))

    def expected(self, cases: Cases, levels: Levels) -> Expected:
        """The service is that of the long run. The safety stock is that of the worst cycle, from just above the min."""
        rows = _batching(cases)
        cycle = cases.cycle().flat(levels.level)[0]
        found = long_run(Swings(rows.law, rows.mean, rows.sd, levels.level - levels.reorder_point), cycle, levels.level)
        worst = np.minimum(levels.level, levels.reorder_point + is_whole(cases.demand.law))
        return Expected(worst - cycle.closing.mean, found.service, found.fill_rate)
