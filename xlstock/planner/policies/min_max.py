"""At a review that finds the position at or below the min, order up to the max. Demand that finds no stock waits."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats
from xlstock.laws import is_whole
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.min_max_rows import Batching, best_policies
from xlstock.planner.policies.backorder import Backorder
from xlstock.planner.terms import Cases, Costs, Defaults, Expected, Levels, Stock


class MinMax(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        return replace(usual, order=remarks.use(articles.order_cost, defaults.order_cost))

    def levels(self, cases: Cases) -> Levels:
        """The model's period is the review period, with all the uncertainty over the cover folded into its sd."""
        terms = cases.terms
        reviews = terms.cover / terms.review
        policy = best_policies(
            Batching(
                law=cases.laws_in_use(),
                mean=cases.demand.total(terms.cover) / reviews,
                sd=cases.cycle().closing.sd / np.sqrt(reviews),
                cover=reviews,
                holding_cost=terms.costs.holding * terms.review,
                backorder_cost=terms.costs.shortage,
                order_cost=terms.costs.order,
            )
        )
        return Levels(
            level=np.where(cases.rounded, rounded_up(policy.max), policy.max),
            reorder_point=np.where(cases.rounded & (policy.min % 1 != 0), np.ceil(policy.min), policy.min),
        )

    def orders(self, cases: Cases, levels: Levels, stock: Stock) -> Floats:
        return np.where(stock.position > levels.reorder_point, 0.0, super().orders(cases, levels, stock))

    def expected(self, cases: Cases, levels: Levels) -> Expected:
        """In the worst cycle, which starts just above the min."""
        start = np.minimum(levels.level, levels.reorder_point + is_whole(cases.demand.law))
        return super().expected(cases, replace(levels, level=start))
