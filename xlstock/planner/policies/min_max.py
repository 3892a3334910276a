"""At a review that finds the position at or below the min, order up to the max. Demand that finds no stock waits."""

from dataclasses import replace

import numpy as np

from xlstock.laws import Process, is_whole
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.min_max import best_policy
from xlstock.planner.policies.backorder import Backorder
from xlstock.planner.policies.one_by_one import one_by_one
from xlstock.planner.terms import Cases, Costs, Defaults, Expected, Levels, Orders, Stock
from xlstock.progress import Progress


class MinMax(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        return replace(usual, order=remarks.use(articles.order_cost, defaults.order_cost))

    def levels(self, cases: Cases, progress: Progress) -> Levels:
        terms = cases.terms
        levels = Levels.blank(cases.count)

        def solve(row: int, demand: Process) -> None:
            # The model's period is the review period, and its costs are on closing stock and backorders.
            review = terms.review[row]
            levels.reorder_point[row], levels.level[row], _ = best_policy(
                Process(demand.law, demand.mean * review, demand.sd * review**0.5),
                holding_cost=terms.costs.holding[row] * review,
                backorder_cost=terms.costs.shortage[row],
                order_cost=terms.costs.order[row],
                lead_time=terms.lead_time[row] / review,
            )

        levels.faults[:] = one_by_one(cases, solve, progress)
        for figures in (levels.level, levels.reorder_point):
            figures[cases.rounded] = rounded_up(figures[cases.rounded])
        return levels

    def orders(self, cases: Cases, levels: Levels, stock: Stock, progress: Progress) -> Orders:
        orders = super().orders(cases, levels, stock, progress)
        orders.quantity[stock.position > levels.reorder_point] = 0.0
        return orders

    def expected(self, cases: Cases, levels: Levels) -> Expected:
        """In the worst cycle, which starts just above the min."""
        start = np.minimum(levels.level, levels.reorder_point + is_whole(cases.demand.law))
        return super().expected(cases, replace(levels, level=start))
