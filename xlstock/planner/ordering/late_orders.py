"""Open orders that come too late in the cycle, so that today's order has to last until they do."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.lists.calendar import Calendar
from xlstock.planner.dispatch import policy_orders
from xlstock.planner.ordering.needs import Needs
from xlstock.planner.projection import Projection


@dataclass(frozen=True)
class LateOrders:
    """`bridge` is the part of each row's need that would go if its open orders came with today's order.

    `due` and `quantity` are those of the open order before which stock is lowest; NaN where there is none.
    """

    bridge: Floats
    due: Floats
    quantity: Floats

    def named(self, row: int, calendar: Calendar | None) -> str:
        """Such as "the 40 due 2026-05-03"."""
        assert calendar is not None
        return f"the {self.quantity[row]:,.10g} due {dt.date.fromordinal(int(calendar.date_at(self.due[row])))}"


def late_orders(projection: Projection, needs: Needs) -> LateOrders:
    count = needs.needed.size
    late = LateOrders(np.zeros(count), blanks(count), blanks(count))
    rows = np.flatnonzero(projection.has_segments & (needs.needed > 0) & ~needs.is_fixed)
    if not rows.size:
        return late
    own = projection[rows]
    more = needs.needed[rows] - policy_orders(own.as_if_in_time(), needs.levels[rows])
    # Less than a unit is rounding, or the grid's error.
    late.bridge[rows] = np.where(more >= np.where(own.items.whole, 1.0, 0.01 * needs.needed[rows]), more, 0.0)
    arrivals = own.arrivals
    supplied = np.cumsum(arrivals.quantities, axis=1) - arrivals.quantities
    tightest = np.argmin(np.where(own.within_cycle, supplied - own.items.demand.total(arrivals.times), np.inf), axis=1)
    late.due[rows] = arrivals.times[np.arange(rows.size), tightest]
    late.quantity[rows] = arrivals.quantities[np.arange(rows.size), tightest]
    return late
