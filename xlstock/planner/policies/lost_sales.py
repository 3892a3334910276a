"""At each review, order for the cycle that starts when the order arrives. Demand that finds no stock is lost.

The level is the stock from which nothing is ordered.
"""

import numpy as np

from xlstock.arrays import Floats
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.lost_sales_rows import Pipelines, cycle_risks, myopic_orders
from xlstock.models.review.periodic import cheapest_level
from xlstock.planner.policies.backorder import Backorder
from xlstock.planner.policies.prices import with_margin_lost
from xlstock.planner.terms import Costs, Defaults, Items, Levels, Stock

# So many rows' arrivals are laid out at a time.
BLOCK = 20_000


def _risk_to_run(items: Items, level: Floats) -> Floats:
    """The chance of running out in a cycle at which the level is the stock from which nothing is ordered."""
    terms = items.terms
    held = terms.costs.holding * terms.review
    aimed = np.where(np.isnan(terms.service), held / (terms.costs.shortage + held / 2), 1 - terms.service)
    aimed = np.where(np.isnan(terms.fill_rate), aimed, np.nan)
    at_level = items.cycle().closing.risk(level)
    # A level that was typed in sets the risk, whatever the target says.
    return np.clip(np.where(items.typed_level, at_level, np.fmax(aimed, at_level)), 1e-9, 1.0)


def _pipelines(items: Items, stock: Stock, order: Floats) -> Pipelines:
    """All the uncertainty over the cover is shared out evenly over its demand."""
    terms = items.terms
    arrivals = stock.arrivals(terms)
    times = np.column_stack([np.minimum(arrivals.times, terms.lead_time[:, None]), terms.lead_time, terms.cover])
    closing = items.cycle().closing
    on_hand = np.maximum(stock.on_hand, 0.0)
    return Pipelines(
        law=items.laws_in_use(),
        on_hand=on_hand,
        arriving=np.pad(arrivals.quantities, ((0, 0), (0, 1))),
        means=np.diff(items.demand.total(times), prepend=0.0, axis=1),
        dispersion=closing.sd**2 / np.maximum(items.demand.total(terms.cover), 1e-300),
        most=on_hand + stock.on_order + order + 1,
    )


class LostSales(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        return with_margin_lost(usual, articles, remarks)

    def _cheapest_level(self, items: Items) -> Floats:
        """The cycle's own stock is all that is held, so every unit of the level pays the opening cost."""
        costs = items.terms.costs
        held = self.stock_costs(costs.holding, items.terms.review)
        return cheapest_level(items.cycle(), 0.0, held.closing, costs.shortage, level_cost=held.opening)

    def orders(self, items: Items, levels: Levels, stock: Stock) -> Floats:
        """Sales lost before the order arrives need no replacing, so it may be less than the level asks."""
        order = super().orders(items, levels, stock)
        waiting = np.flatnonzero((order > 0) & (items.terms.lead_time > 0))
        for rows in np.array_split(waiting, waiting.size // BLOCK + 1) if waiting.size else []:
            own = items[rows]
            myopic = myopic_orders(_pipelines(own, stock[rows], order[rows]), _risk_to_run(own, levels.level[rows]))
            order[rows] = np.minimum(order[rows], myopic)
        return order

    def service_after(self, items: Items, stock: Stock, order: Floats) -> Floats:
        service = super().service_after(items, stock, order)
        waiting = np.flatnonzero((service < 0.9999) & (items.terms.lead_time > 0))
        for rows in np.array_split(waiting, waiting.size // BLOCK + 1) if waiting.size else []:
            service[rows] = 1 - cycle_risks(_pipelines(items[rows], stock[rows], order[rows]), order[rows])
        return service
