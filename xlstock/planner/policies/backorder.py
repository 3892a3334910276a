"""At each review, order up to the level. Demand that finds no stock waits. The other policies vary this one."""

from collections.abc import Iterator

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, blanks
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.periodic import cheapest_level, target_level
from xlstock.models.review.pipelines import cycle_risks, orders_for_risk
from xlstock.models.review.segments import CycleCosts
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Costs, Defaults, Expected, Items, Levels

# So many rows' arrivals are laid out on grids at a time.
BLOCK = 20_000
# A chance of running short is not worked out more closely than this.
NEGLIGIBLE_RISK = 1e-4


def in_blocks(among: Mask) -> Iterator[Indices]:
    """Those rows, as many at a time as their grids have room for."""
    rows = np.flatnonzero(among)
    return (rows[first : first + BLOCK] for first in range(0, rows.size, BLOCK))


def up_to(level: Floats, position: Floats) -> Floats:
    """The order that brings the position to the level. A gap that is only rounding is none."""
    gap = level - position
    return np.where(gap > 1e-10 * np.abs(level), gap, 0 * gap) + 0.0


def _order_for_service(projection: Projection) -> Floats:
    """The lowest order with which the whole cycle, in all its segments together, has the target's chance."""
    service = projection.terms.service
    order, most = projection.segments().order_bounds(service, projection.items.whole)
    for rows in in_blocks(most > order * (1 + 1e-6)):
        joint = orders_for_risk(projection[rows].backorder_pipelines(), 1 - service[rows])
        order[rows] = np.clip(joint, order[rows], most[rows])
    return order


class Backorder:
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        """The whole list's costs, as this policy reads them."""
        return usual

    def cycle_costs(self, holding_cost: Floats, shortage_cost: Floats, review: Floats) -> CycleCosts:
        """What a unit held or short costs in one cycle. Average stock is halfway between opening and closing stock."""
        half = holding_cost * review / 2
        return CycleCosts(opening=half, closing=half, shortage=shortage_cost)

    def _own_cycle_costs(self, items: Items) -> CycleCosts:
        return self.cycle_costs(items.terms.costs.holding, items.terms.costs.shortage, items.terms.review)

    def levels(self, items: Items) -> Levels:
        """The level for each row's targets, or else for its costs. With both targets it meets both."""
        terms = items.terms
        level = np.zeros(items.count)
        for target, by_fill_rate in ((terms.service, False), (terms.fill_rate, True)):
            targeted: Mask = ~np.isnan(target)
            if targeted.any():
                own = items[targeted]
                needed = target_level(
                    own.demand,
                    target[targeted],
                    by_fill_rate,
                    own.terms.review,
                    own.terms.lead_time,
                    own.terms.lead_time_sd,
                )
                level[targeted] = np.maximum(level[targeted], needed)
        costed = ~terms.has_target
        if costed.any():
            level[costed] = self._cheapest_level(items[costed])
        return Levels(np.where(items.rounded, rounded_up(level), level), reorder_point=blanks(items.count))

    def _cheapest_level(self, items: Items) -> Floats:
        costs = self._own_cycle_costs(items)
        return cheapest_level(items.cycle(), costs.opening, costs.closing, costs.shortage)

    def orders_to_level(self, projection: Projection, levels: Levels) -> Floats:
        """What brings the position to the level, whenever the open orders come. A typed level is ordered so."""
        return up_to(levels.level, projection.position)

    def orders(self, projection: Projection, levels: Levels) -> Floats:
        """The need before minimums and packs: the level, and more where an open order comes too late to last until."""
        order = up_to(levels.level, projection.position)
        if (rows := np.flatnonzero(projection.has_segments)).size:
            order[rows] = np.maximum(order[rows], self._need_by_date(projection[rows], levels.level[rows]))
        return order

    def _need_by_date(self, projection: Projection, level: Floats) -> Floats:
        """The order that meets each row's targets, or its costs, in a cycle with several segments."""
        terms = projection.terms
        whole = projection.items.whole
        segments = projection.segments()
        # The level is enough even if none of the cycle's arrivals comes.
        most = up_to(level, projection.opening_position)
        most = np.where(whole, rounded_up(most), most)
        need = np.zeros(level.size)
        if (rows := np.flatnonzero(~np.isnan(terms.service))).size:
            need[rows] = _order_for_service(projection[rows])
        if (rows := np.flatnonzero(~np.isnan(terms.fill_rate))).size:
            for_fill_rate = segments[rows].order_for_fill_rate(terms.fill_rate[rows], whole[rows], most[rows])
            need[rows] = np.maximum(need[rows], for_fill_rate)
        if (rows := np.flatnonzero(~terms.has_target)).size:
            costs = self._own_cycle_costs(projection.items[rows])
            need[rows] = segments[rows].cheapest_order(costs, whole[rows], np.zeros(rows.size), most[rows])
        return np.minimum(need, most)

    def service_after(self, projection: Projection, order: Floats) -> Floats:
        """The chance of no shortage at any time in the cycle that starts when that order arrives."""
        risk, most = projection.segments().risk_bounds(order)
        for rows in in_blocks(most - risk > NEGLIGIBLE_RISK):
            joint = cycle_risks(projection[rows].backorder_pipelines(), order[rows])
            risk[rows] = np.clip(joint, risk[rows], most[rows])
        return 1 - risk

    def expected(self, items: Items, levels: Levels) -> Expected:
        """What the levels bring if they are restored at every review."""
        cycle = items.cycle()
        return Expected(
            service=cycle.closing.service(levels.level),
            fill_rate=np.clip(cycle.fill_rate(levels.level), 0, 1),
        )
