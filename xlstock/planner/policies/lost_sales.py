"""At each review, order for the cycle that starts when the order arrives. Demand that finds no stock is lost.

The level is the stock from which nothing is ordered. What is already owed to customers is still delivered.
"""

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.laws.path import Path
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.periodic import cheapest_level
from xlstock.models.review.pipelines import cycle_risks, orders_for_fill_rate, orders_for_risk
from xlstock.planner.policies.backorder import NEGLIGIBLE_RISK, Backorder, in_blocks, up_to
from xlstock.planner.policies.prices import with_margin_lost
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Costs, Defaults, Items, Levels


def _cheapest_risk(items: Items) -> Floats:
    """That of one cycle by itself orders too much (Morton, 1971), and `order` allows for the next.

    A unit that is ordered a cycle early, and sold, is missing from the next cycle. That one opens on its own order
    alone, and so runs out about as often as demand is above its mean, as far as that order was placed before the
    shortage could be seen. The sale that the unit saves is worth only the chance that this does not happen.
    """
    terms = items.terms
    held = terms.costs.holding * terms.review
    at_stake = terms.costs.shortage + held / 2
    risk = held / at_stake
    if not isinstance(items.demand, Path):
        return risk
    demand = items.demand.over(terms.review)
    out_again = risk + terms.lead_time / terms.cover * np.maximum(demand.risk(demand.mean) - risk, 0.0)
    return np.where(risk < 1, held / (held + at_stake * (1 - out_again)), risk)


def _risk_to_run(items: Items, level: Floats) -> Floats:
    """The chance of running out that the cycle service or the costs allow; more, if a budget has lowered the level."""
    terms = items.terms
    allowed = np.where(np.isnan(terms.service), _cheapest_risk(items), 1 - terms.service)
    return np.clip(np.fmax(allowed, items.cycle().closing.risk(level)), 1e-9, 1.0)


def _myopic_orders(projection: Projection, level: Floats, most: Floats) -> Floats:
    """The order for each row's targets or costs, from the distribution of the stock that it will find."""
    terms = projection.terms
    order = np.zeros(level.size)
    if (rows := np.flatnonzero(np.isnan(terms.fill_rate) | ~np.isnan(terms.service))).size:
        own = projection[rows]
        order[rows] = orders_for_risk(own.lost_sales_pipelines(most[rows]), _risk_to_run(own.items, level[rows]))
    if (rows := np.flatnonzero(~np.isnan(terms.fill_rate))).size:
        # Units short are counted far into the tail, so no order cuts the grid off.
        pipelines = projection[rows].lost_sales_pipelines(np.full(rows.size, np.inf))
        order[rows] = np.maximum(order[rows], orders_for_fill_rate(pipelines, terms.fill_rate[rows]))
    return np.minimum(order, most)


def _with_sales_lost(projection: Projection) -> Projection:
    """The same cycle for demand that waits, if the sales lost before it are those of mean demand."""
    lost = projection.lost_sales(projection.terms.lead_time)
    return Projection(projection.items, projection.on_hand + lost, projection.arrivals)


def _needs_a_grid(projection: Projection) -> Mask:
    """Certain demand does not, nor a cycle that starts now and has no arrival within it."""
    return ~projection.items.certain & ((projection.terms.lead_time > 0) | projection.has_segments)


class LostSales(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        return with_margin_lost(usual, articles, remarks)

    def _cheapest_level(self, items: Items) -> Floats:
        """The cycle's own stock is all that is held, so every unit of the level pays the opening cost."""
        costs = self._own_cycle_costs(items)
        return cheapest_level(items.cycle(), 0.0, costs.closing, costs.shortage, level_cost=costs.opening)

    def orders(self, projection: Projection, levels: Levels) -> Floats:
        """Sales lost before the order arrives need no replacing, so it may be less than the level asks."""
        order = up_to(levels.level, projection.opening_position)
        on_grid = _needs_a_grid(projection)
        for rows in in_blocks(on_grid & (order > 0)):
            order[rows] = _myopic_orders(projection[rows], levels.level[rows], order[rows])
        if (rows := np.flatnonzero(~on_grid)).size:
            order[rows] = super().orders(_with_sales_lost(projection[rows]), levels[rows])
        return order

    def service_after(self, projection: Projection, order: Floats) -> Floats:
        on_grid = _needs_a_grid(projection)
        # Losing sales leaves more stock than keeping them waiting would.
        service = 1 - projection.segments().risk_bounds(order)[1]
        for rows in in_blocks(on_grid & (service < 1 - NEGLIGIBLE_RISK)):
            service[rows] = 1 - cycle_risks(projection[rows].lost_sales_pipelines(order[rows]), order[rows])
        if (rows := np.flatnonzero(~on_grid)).size:
            service[rows] = super().service_after(_with_sales_lost(projection[rows]), order[rows])
        return service
