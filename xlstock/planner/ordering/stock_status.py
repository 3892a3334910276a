"""How each row's stock stands: how long it lasts, and whether it is short, in excess or dead."""

from dataclasses import dataclass, replace
from enum import StrEnum, auto

import numpy as np

from xlstock.arrays import Floats, Mask, Objects
from xlstock.lists.articles import Model
from xlstock.lists.cells.units import QUARTER, Unit
from xlstock.planner.lots import Lots
from xlstock.planner.ordering.needs import Needs
from xlstock.planner.projection import Projection
from xlstock.planner.stock import SAME_TIME


class Status(StrEnum):
    SHORT = auto()
    ORDER = auto()
    OK = auto()
    EXCESS = auto()
    DEAD = auto()


@dataclass(frozen=True)
class StockStatus:
    """Times are in periods, and infinite for stock that never runs out. The other figures are in units.

    `cover` is how long the stock on hand lasts, and `runs_out` the same with the open orders. `out_before_order` marks
    the rows that are out before today's order can arrive, and `shortfall` is by how much. `cycle_shortfall` is what
    the order as decided leaves unserved from then until the next one arrives. `excess_topped_up` is a top-up that
    leaves the position in excess.
    """

    cover: Floats
    runs_out: Floats
    status: Objects
    excess: Floats
    out_before_order: Mask
    shortfall: Floats
    cycle_shortfall: Floats
    excess_topped_up: Floats

    def without(self, picked: Mask, is_component: Mask) -> "StockStatus":
        """A kit that is picked has no stock to run out of. Its use in another kit is not in its own demand."""
        is_misjudged = picked & ((self.status == Status.SHORT) | (is_component & (self.excess > 0)))
        return replace(
            self,
            cover=np.where(picked, np.nan, self.cover),
            runs_out=np.where(picked, np.nan, self.runs_out),
            status=np.where(is_misjudged, str(Status.OK), self.status),
            excess=self.excess * ~is_misjudged,
            out_before_order=self.out_before_order & ~picked,
            cycle_shortfall=self.cycle_shortfall * ~picked,
        )


def _cycle_shortfall(projection: Projection, needs: Needs, order: Floats) -> Floats:
    """A shortage that the row's own target or costs choose is not counted; one from waiting for the min is."""
    waits_for_min = (projection.terms.model == Model.MIN_MAX) & (order == 0) & (needs.our_level > 0)
    short = np.maximum(-projection.with_order(order).lowest_in_cycle(), 0.0)
    return np.where((order < needs.our_order) | waits_for_min, short, 0.0)


def stock_status(
    projection: Projection, needs: Needs, order: Floats, lots: Lots, idle: Mask, cushion: Floats, period: Unit
) -> StockStatus:
    """`idle` marks the rows that have had no demand for a year, or whose demand has ended.

    A warehouse is meant to be short at times. It is out only if that uses up its `cushion`, its shops' safety stock.
    """
    terms = projection.terms
    demand = projection.items.demand
    on_hand = projection.on_hand
    level = needs.levels.level
    known = ~np.isnan(level + on_hand)
    runs_out = projection.runs_out()
    is_stocked = (needs.our_level > 0) | (level > 0) | (on_hand < 0)
    out = known & is_stocked & ((on_hand <= 0) | (runs_out < terms.lead_time - SAME_TIME))
    shortfall = projection.shortfall(terms.lead_time)
    out &= (cushion <= 0) | (shortfall > cushion)
    cycle_shortfall = _cycle_shortfall(projection, needs, order)
    # What the next quarter will use is no excess, nor what the smallest order brings.
    slack = np.maximum(demand.total(np.maximum(QUARTER.days / period.days, terms.cover)), lots.at_least(lots.step))
    first_that_holds = {
        Status.SHORT: out | ((cycle_shortfall > 0) & (order == 0)),
        Status.ORDER: order > 0,
        Status.DEAD: (idle | (projection.items.rate == 0)) & (on_hand > 0),
        Status.EXCESS: on_hand > level + slack,
    }
    status = np.select(list(first_that_holds.values()), list(map(str, first_that_holds)), str(Status.OK)).astype(object)
    surplus = np.where(status == Status.DEAD, on_hand, (on_hand - level) * (status == Status.EXCESS))

    def where_known(figures: Floats) -> Floats:
        return np.where(known, figures, np.nan)

    return StockStatus(
        cover=where_known(demand.time_to_sell(on_hand)),
        runs_out=where_known(runs_out),
        status=np.where(known, status, ""),
        excess=where_known(surplus),
        out_before_order=out,
        shortfall=where_known(shortfall),
        cycle_shortfall=where_known(cycle_shortfall),
        excess_topped_up=np.where(projection.position + order > level + slack, order - needs.wanted, 0.0),
    )
