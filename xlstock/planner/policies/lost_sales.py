"""At each review, order for the cycle that starts when the order arrives. Demand that finds no stock is lost.

The level is the stock from which nothing is ordered.
"""

import numpy as np

from xlstock.arrays import Floats
from xlstock.laws import Process
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.lost_sales import Pipeline, System, even_shares
from xlstock.models.review.periodic import cheapest_level
from xlstock.planner.policies.backorder import Backorder
from xlstock.planner.policies.one_by_one import one_by_one
from xlstock.planner.policies.prices import with_margin_lost
from xlstock.planner.terms import Cases, Costs, Defaults, Levels, Orders, Stock
from xlstock.progress import Progress


def _risk_to_run(cases: Cases, level: Floats) -> Floats:
    """The chance of running out in a cycle at which the level is the stock from which nothing is ordered."""
    terms = cases.terms
    held = terms.costs.holding * terms.review
    aimed = np.where(np.isnan(terms.service), held / (terms.costs.shortage + held / 2), 1 - terms.service)
    aimed = np.where(np.isnan(terms.fill_rate), aimed, np.nan)
    return np.clip(np.fmax(aimed, cases.cycle().closing.risk(level)), 1e-9, 1.0)


class LostSales(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        return with_margin_lost(usual, articles, remarks)

    def _cheapest_level(self, cases: Cases) -> Floats:
        """The cycle's own stock is all that is held, so every unit of the level pays the opening cost."""
        costs = cases.terms.costs
        held = self.stock_costs(costs.holding, cases.terms.review)
        return cheapest_level(cases.cycle(), 0.0, held.closing, costs.shortage, level_cost=held.opening)

    def orders(self, cases: Cases, levels: Levels, stock: Stock, progress: Progress) -> Orders:
        """Sales lost before the order arrives need no replacing, so it may be less than the level asks."""
        orders = super().orders(cases, levels, stock, progress)
        rows = np.flatnonzero((orders.quantity > 0) & (cases.terms.lead_time > 0))
        if not rows.size:
            return orders
        waiting = cases[rows]
        risk = _risk_to_run(waiting, levels.level[rows])

        def solve(place: int, demand: Process) -> None:
            row = rows[place]
            review = cases.terms.review[row]
            system = System(
                law=int(demand.law),
                mean=float(demand.mean),
                sd=float(demand.sd),
                holding_cost=1 / review,
                shortage_cost=1 / risk[place] - 0.5,
                review=review,
                lead_time=cases.terms.lead_time[row],
            )
            pipeline = Pipeline(system)
            on_hand = max(stock.on_hand[row], 0.0)
            if not system.outstanding:
                on_hand += stock.on_order[row]
            at_arrival = pipeline.stock_at_arrival(on_hand, even_shares(stock.on_order[row], system.outstanding))
            orders.quantity[row] = min(orders.quantity[row], pipeline.myopic_order(*at_arrival))

        orders.faults[rows] = one_by_one(waiting, solve, progress)
        return orders
