"""Keeping an order to what will sell within its shelf life."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Mask, Objects
from xlstock.findings import counted
from xlstock.lists.articles import Model
from xlstock.lists.remarks import Remarks
from xlstock.planner.dispatch import policy_levels, policy_orders
from xlstock.planner.lots import Lots
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Terms


def sold_within_life(projection: Projection, shelf_life: Floats) -> Floats:
    """How much of today's order would sell before it expires, after the older stock; infinity with no shelf life."""
    sold = np.full(shelf_life.size, np.inf)
    if (rows := np.flatnonzero(~np.isnan(shelf_life + projection.on_hand))).size:
        own = projection[rows]
        lead_time = own.terms.lead_time
        demand = own.items.demand.total(lead_time + shelf_life[rows]) - own.lost_sales(lead_time)
        sold[rows] = np.maximum(demand - own.opening_position, 0.0)
    return sold


def expires_within_cycle(shelf_life: Floats, terms: Terms) -> Mask:
    """The rows that no order can keep in stock until the next one arrives."""
    return shelf_life < terms.review * (1 - 1e-6)


def _for_the_target(projection: Projection, shelf_life: Floats) -> Floats:
    """What each row's target needs for as long as the goods keep, with no batch."""
    terms = projection.terms
    model = np.where(terms.model == Model.MIN_MAX, Model.BACKORDER, terms.model)
    unbatched = replace(terms, model=model, review=np.minimum(terms.review, shelf_life))
    projection = replace(projection, items=replace(projection.items, terms=unbatched))
    return np.nan_to_num(policy_orders(projection, policy_levels(projection.items, terms.has_target)))


def kept_within_life(
    needed: Floats, sells_in_time: Floats, shelf_life: Floats, projection: Projection, lots: Lots
) -> Floats:
    """A need is rounded down to whole packs for it, unless that leaves none."""
    rows = np.flatnonzero(lots.order_for(needed) > sells_in_time * (1 + 1e-9))
    if not rows.size:
        return needed
    own = lots[rows]
    packs = own.at_most(sells_in_time[rows])
    allowed = np.where(packs > 0, packs, np.where(own.whole, np.floor(sells_in_time[rows]), sells_in_time[rows]))
    needed = needed.copy()
    needed[rows] = np.minimum(needed[rows], np.maximum(allowed, _for_the_target(projection[rows], shelf_life[rows])))
    return needed


def remark_on_life(
    order: Floats,
    needed: Floats,
    sells_in_time: Floats,
    typed: Objects,
    shelf_life: Floats,
    terms: Terms,
    remarks: Remarks,
) -> None:
    """Say what forces an order beyond its life, and where the life holds one down.

    `typed` is "level" or "order" where the planner's own decides, which no shelf life holds down.
    """
    beyond = order - sells_in_time
    is_typed = typed != ""
    is_for_lots = (typed != "order") & (needed < order)
    is_for_need = ~is_for_lots | (needed > sells_in_time + 1)

    def forced(row: int) -> str:
        causes = [f"your {typed[row]}" if is_typed[row] else "the service target"] if is_for_need[row] else []
        if is_for_lots[row]:
            causes.append("the minimum or pack")
        return (
            f"about {beyond[row]:,.0f} of this order may expire unsold, beyond its shelf life; "
            f"that is for {' and '.join(causes)}"
        )

    remarks.doubt(beyond >= 1, forced)
    if (outlasting := (beyond >= 1) & is_typed & is_for_need).any():
        remarks.check(
            f"for {counted(outlasting.sum(), 'article')} the level or order that you typed buys more than will sell "
            "within the shelf life. Lower it or clear it; the note says how much may expire.",
            outlasting,
        )
    is_held_down = ~is_typed & (beyond < 1) & (needed > 0) & (needed + 1 > sells_in_time)
    remarks.note(is_held_down, "no more is ordered than will sell within its shelf life")
    remarks.doubt(
        expires_within_cycle(shelf_life, terms),
        "its shelf life is shorter than the time between orders, so it will be out for part of each",
    )
