"""At a review that finds the position at or below the min, order up to the max. Demand that finds no stock waits.

The gap between them is the row's order quantity. With none, it is the cheapest for a row on costs, and the economic
quantity for a row with a target.
"""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Mask, blanks, filled
from xlstock.laws import is_whole
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.reorder.lots import economic_quantity
from xlstock.models.review.min_max_rows import Batching, best_policies
from xlstock.models.review.min_max_service import Swings, long_run, lowest_max
from xlstock.planner.policies.backorder import Backorder, up_to
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Costs, Defaults, Expected, Items, Levels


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


def _with_a_target(items: Items) -> Items:
    """A row on costs gets the newsvendor's cycle service, which is what its cheapest max gives."""
    terms = items.terms
    on_costs = terms.costs.shortage / (terms.costs.shortage + terms.costs.holding * terms.review)
    return replace(items, terms=replace(terms, service=np.where(terms.has_target, terms.service, on_costs)))


def _is_at_min(position: Floats, items: Items, levels: Levels) -> Mask:
    """Whether the position is at or below the min. Where demand is in whole units, a fraction of one serves none."""
    return np.where(is_whole(items.demand.law), np.floor(position + 1e-9), position) <= levels.reorder_point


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
        """The lowest min and max that are that far apart, and that meet the targets in the long run."""
        rows = _batching(items)
        gap = filled(items.terms.costs.order_quantity, economic_quantity(rows.mean, rows.order_cost, rows.holding_cost))
        gap = np.where(items.whole, np.maximum(np.round(gap), 1.0), gap)
        terms = _with_a_target(items).terms
        steady = super().levels(replace(items, terms=terms, rounded=is_whole(rows.law) & items.rounded)).level
        swings = Swings(rows.law, rows.mean, rows.sd, gap)
        level = lowest_max(swings, items.cycle().flat(gap)[0], steady, terms.service, terms.fill_rate)
        # Today's position may be any, and a shortage that is certain is no matter of chance.
        in_full = items.certain & ~np.isnan(items.terms.service) & (steady > 0)
        level = np.where(in_full, steady - is_whole(rows.law) + gap, level)
        level = np.where(items.rounded, rounded_up(level), level)
        return Levels(level, reorder_point=level - gap)

    def orders_to_level(self, projection: Projection, levels: Levels) -> Floats:
        position = projection.position
        # With no demand to come the min would never be reached, and what is owed never bought.
        owed = up_to(0 * position, position) * (projection.items.rate == 0)
        return np.where(_is_at_min(position, projection.items, levels), up_to(levels.level, position), owed)

    def orders(self, projection: Projection, levels: Levels) -> Floats:
        """Up to the max. If only an open order keeps the position above the min, enough to last until it comes."""
        order = self.orders_to_level(projection, levels)
        waiting = projection.has_segments & _is_at_min(projection.opening_position, projection.items, levels)
        if (rows := np.flatnonzero(waiting)).size:
            own = replace(projection[rows], items=_with_a_target(projection.items[rows]))
            steady = super().levels(own.items).level
            need = self._need_by_date(own, steady)
            comes_too_late = need > rounded_up(up_to(steady, own.position))
            order[rows] = np.maximum(order[rows], need * comes_too_late)
        return order

    def expected(self, items: Items, levels: Levels) -> Expected:
        """The service is that of the long run."""
        rows = _batching(items)
        cycle = items.cycle().flat(levels.level)[0]
        found = long_run(Swings(rows.law, rows.mean, rows.sd, levels.level - levels.reorder_point), cycle, levels.level)
        return Expected(found.service, found.fill_rate)
