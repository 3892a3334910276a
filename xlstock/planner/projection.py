"""Each row's stock, followed from today through its demand and its arrivals.

The order, its service, the run-out date, the Why sheet and the plan ahead are all read from this. It does not know
where demand or arrivals come from, so one row's planned orders can be another's demand.
"""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.laws import Demand
from xlstock.lists.articles import Model
from xlstock.models.review.periodic import Cycle
from xlstock.models.review.pipelines import Pipelines, Stretches
from xlstock.models.review.segments import Segments
from xlstock.planner.stock import SAME_TIME, Arrivals
from xlstock.planner.terms import Items, Terms

# Certain demand is counted short by this share, so that stock which equals it on paper is enough.
ROUNDING = 1e-10


def _demand_until(items: Items, time: Floats) -> Demand:
    """Demand from today until each row's time. Certain demand keeps its fraction of a unit."""
    demand = items.demand.over(time, items.terms.lead_time_sd).flat(time.shape)
    exact = items.demand.total(time) * (1 - ROUNDING)
    return replace(
        demand,
        location=np.where(demand.certain, exact, demand.location),
        whole=demand.whole & ~np.asarray(demand.certain),
    )


def _increments(running: Floats, ends: Mask) -> Floats:
    """A table with each segment's own part in the column that marks its end, from a running figure for each."""
    table = np.zeros(ends.shape)
    table[ends] = running
    return np.diff(np.maximum.accumulate(table, axis=1), prepend=0.0, axis=1)


@dataclass(frozen=True)
class Projection(ByRow):
    """Times are in periods from today. `on_hand` is net of what is owed to customers, and NaN where it is not known.

    The *cycle* runs from the arrival of today's order to that of the next one. Goods are there from the start of the
    day on which they are due.
    """

    items: Items
    on_hand: Floats
    arrivals: Arrivals

    @property
    def terms(self) -> Terms:
        return self.items.terms

    @property
    def position(self) -> Floats:
        """The stock on hand, plus all that arrives before the cycle ends."""
        return self.on_hand + self.arrivals.total(self.arrivals.are_before(self.terms.cover) | self._in_time)

    @property
    def opening_position(self) -> Floats:
        """The stock on hand, plus all that has arrived when the cycle starts."""
        return self.on_hand + self.arrivals.total(self._in_time)

    @property
    def _in_time(self) -> Mask:
        return self.arrivals.are_by(self.terms.lead_time)

    @property
    def within_cycle(self) -> Mask:
        """The arrivals that come after today's order, and before the next."""
        return ~self._in_time & self.arrivals.are_before(self.terms.cover) & (self.arrivals.quantities > 0)

    @property
    def has_segments(self) -> Mask:
        """The rows whose cycle is cut by an arrival."""
        return np.asarray(self.within_cycle.any(axis=1))

    @property
    def loses_sales(self) -> Mask:
        return (self.terms.model == Model.LOST_SALES) | (self.terms.model == Model.ONE_PERIOD)

    def with_order(self, order: Floats) -> "Projection":
        """With today's order among the arrivals."""
        placed = Arrivals(self.terms.lead_time[:, None], np.nan_to_num(order)[:, None])
        return replace(self, arrivals=self.arrivals.joined(placed))

    def as_if_in_time(self) -> "Projection":
        """With the arrivals within the cycle brought forward to its start."""
        times = np.where(self.within_cycle, self.terms.lead_time[:, None], self.arrivals.times)
        return replace(self, arrivals=Arrivals(times, self.arrivals.quantities))

    def _supplies(self) -> Floats:
        """The stock on hand plus the first 0, 1, 2... arrivals."""
        return self.on_hand[:, None] + np.pad(np.cumsum(self.arrivals.quantities, axis=1), ((0, 0), (1, 0)))

    def _demand_and_supply(self, until: Floats) -> tuple[Floats, Floats]:
        """The mean demand and the supply so far, just before each arrival and just before that time."""
        before = self.arrivals.are_before(until)
        last = self.on_hand + self.arrivals.total(before | self.arrivals.are_by(0 * until))
        # What is due today is there before any demand.
        inside = before & (self.arrivals.times > SAME_TIME)
        times = np.column_stack([np.where(inside, self.arrivals.times, until[:, None]), until])
        supplies = np.column_stack([np.where(inside, self._supplies()[:, :-1], last[:, None]), last])
        return self.items.demand.total(times), supplies

    def shortfall(self, until: Floats) -> Floats:
        """The most by which mean demand and the backlog run ahead of supply before that time."""
        demand, supply = self._demand_and_supply(until)
        return np.max(demand * (1 - ROUNDING) - supply, axis=1, initial=0.0)

    def lost_sales(self, until: Floats) -> Floats:
        """The mean demand that goes elsewhere before that time. A backlog is served first, and is never lost."""
        demand, supply = self._demand_and_supply(until)
        return np.max(demand - np.maximum(supply, 0.0), axis=1, initial=0.0) * self.loses_sales

    def stock_before(self, time: Floats) -> Floats:
        """The stock just before that time's arrivals, if demand comes as forecast. Below 0, units are owed."""
        supply = self.on_hand + self.arrivals.total(self.arrivals.are_before(time))
        return supply - self.items.demand.total(time) + self.lost_sales(time)

    def lowest_in_cycle(self) -> Floats:
        """The least by which supply stays ahead of mean demand within the cycle; below 0 where it falls behind."""
        ends = np.column_stack([self.arrivals.times, self.terms.cover])
        supplies = np.column_stack([self._supplies()[:, :-1], self.position])
        margins = supplies - self.items.demand.total(ends) * (1 - ROUNDING)
        lowest = np.min(np.where(self._segment_ends, margins, np.inf), axis=1)
        return lowest + self.lost_sales(self.terms.lead_time)

    def runs_out(self) -> Floats:
        """When mean demand first finds no stock; infinity if it never does."""
        demand = self.items.demand
        supply = self.on_hand.copy()
        time = demand.time_to_sell(supply)
        for due, quantity in zip(self.arrivals.times.T, self.arrivals.quantities.T):
            rows = np.flatnonzero((quantity > 0) & (due <= np.where(supply < 0, 0.0, time) + SAME_TIME))
            supply[rows] += quantity[rows]
            time[rows] = demand[rows].time_to_sell(supply[rows])
        return np.where(supply < 0, 0.0, time)

    @property
    def _segment_ends(self) -> Mask:
        """The arrivals within the cycle, and a last column for its end."""
        return np.pad(self.within_cycle, ((0, 0), (0, 1)), constant_values=True)

    def segments(self) -> Segments:
        """The cycle of each row, cut at the arrivals within it."""
        terms = self.terms
        ends = self._segment_ends
        starts = np.roll(ends, 1, axis=1)
        rows: Indices = np.nonzero(ends)[0]
        start = np.column_stack([terms.lead_time, self.arrivals.times])[starts]
        end = np.column_stack([self.arrivals.times, terms.cover])[ends]
        items = self.items[rows]
        return Segments(
            counts=ends.sum(axis=1),
            demand=Cycle(_demand_until(items, start), _demand_until(items, end)),
            supply=np.column_stack([self.opening_position, self._supplies()[:, 1:]])[starts],
            share=(end - start) / terms.review[rows],
        )

    @property
    def _arriving_in_cycle(self) -> Floats:
        return np.pad(self.arrivals.quantities * self.within_cycle, ((0, 0), (0, 1)))

    def backorder_pipelines(self) -> Pipelines:
        """For demand that waits. All of it counts from today, so the cycle's first stretch takes in the lead time."""
        demand = self.segments().demand.closing
        ends = self._segment_ends
        cycle = Stretches(_increments(demand.mean, ends), _increments(demand.sd**2, ends), self._arriving_in_cycle)
        no_waits = Stretches(*np.zeros((3, len(ends), 0)))
        return Pipelines(self.items.laws_in_use(), self.opening_position, no_waits, cycle, np.full(len(ends), np.inf))

    def lost_sales_pipelines(self, largest_order: Floats) -> Pipelines:
        """For demand that is lost. All the doubt over the cover is shared out evenly over its demand."""
        terms = self.terms
        total = self.items.demand.total
        dispersion = (self.items.cycle().closing.sd ** 2 / np.maximum(total(terms.cover), 1e-300))[:, None]
        lead_time = terms.lead_time[:, None]
        wait_ends = np.hstack([np.minimum(self.arrivals.times, lead_time), lead_time])
        waits = np.diff(total(wait_ends), prepend=0.0, axis=1)
        # A backlog takes the first arrivals, and what is still owed then takes from the new order.
        on_shelf = np.maximum(self.on_hand[:, None] + np.cumsum(self.arrivals.quantities * self._in_time, axis=1), 0.0)
        on_hand = np.maximum(self.on_hand, 0.0)
        arriving = np.diff(np.column_stack([on_hand, on_shelf, self.opening_position]), axis=1)
        ends = self._segment_ends
        since_arrival = total(np.column_stack([self.arrivals.times, terms.cover])) - total(lead_time)
        cycle = _increments(since_arrival[ends], ends)
        return Pipelines(
            law=self.items.laws_in_use(),
            on_hand=on_hand,
            waits=Stretches(waits, waits * dispersion, arriving),
            cycle=Stretches(cycle, cycle * dispersion, self._arriving_in_cycle),
            most=on_hand + self.position - self.on_hand + largest_order + 1,
        )
