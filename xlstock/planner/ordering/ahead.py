"""The orders that would follow today's if demand came as forecast.

Each later review is decided as today's is, on the stock that the projection gives for its day. Typed levels, lots and
suppliers' minimums hold; the budget and typed orders are for today alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, blanks
from xlstock.errors import XlstockError
from xlstock.lists.articles import Model
from xlstock.lists.calendar import ROUNDING, Calendar
from xlstock.planner.dispatch import policy_levels
from xlstock.planner.ordering.needs import needs_of
from xlstock.planner.ordering.order import Order
from xlstock.planner.ordering.purchasing import purchase
from xlstock.planner.ordering.timetable import Review
from xlstock.planner.projection import Projection
from xlstock.planner.stock import Arrivals
from xlstock.planner.terms import Items
from xlstock.progress import Progress

# Over all the rows together.
MOST_REVIEWS = 20_000_000
MOST_REVIEWS_OF_A_ROW = 2_000


@dataclass(frozen=True)
class PlannedOrders(ByRow):
    """For each order its row, the dates on which it is placed and arrives, and its quantity; the earliest first."""

    rows: Indices
    placed: Indices
    arrives: Indices
    quantity: Floats


@dataclass
class _Shelves:
    """Each row's stock and arrivals just after its last review, with that review's number and time."""

    on_hand: Floats
    arrivals: Arrivals
    number: Floats
    time: Floats

    def record(self, rows: Indices, after: Projection, time: Floats) -> None:
        width = max(self.arrivals.times.shape[1], after.arrivals.times.shape[1])
        self.arrivals = self.arrivals.padded(width)
        self.arrivals.put(rows, after.arrivals.padded(width))
        self.on_hand[rows] = after.on_hand
        self.time[rows] = time
        self.number[rows] += 1


def _projection_at(items: Items, shelves: _Shelves, rows: Indices, review: Review) -> Projection:
    """Those rows, carried on from their last review to this one."""
    last = Projection(items.later_by(shelves.time[rows]), shelves.on_hand[rows], shelves.arrivals[rows])
    passed = review.time - shelves.time[rows]
    on_hand = np.round(last.stock_before(passed), 9)
    on_hand = np.where(items.terms.model == Model.ONE_PERIOD, np.minimum(on_hand, 0.0), on_hand)
    still_due = last.arrivals.quantities * ~last.arrivals.are_before(passed)
    arrivals = Arrivals.in_order(np.maximum(last.arrivals.times - passed[:, None], 0.0), still_due)
    return Projection(replace(items, terms=review.applied_to(items.terms)).later_by(review.time), on_hand, arrivals)


def _later_orders(order: Order, calendar: Calendar, progress: Progress) -> Iterator[PlannedOrders]:
    today = order.projection.with_order(order.order)
    count = order.articles.count
    shelves = _Shelves(today.on_hand.copy(), today.arrivals, np.zeros(count), np.zeros(count))
    following = order.timetable.review_number(calendar, np.ones(count))
    arrival = np.fmax(today.terms.lead_time, today.terms.cover - order.expiry.shelf_life)
    expiry = order.expiry.with_orders(np.arange(count), arrival, order.order - order.needs.sells_in_time)
    expired_by = today.terms.cover
    following.day[np.isnan(order.order + today.on_hand) | ~order.suppliers.is_bought] = np.inf
    for day in progress.each(range(int(np.ceil(order.days_ahead - ROUNDING))), "Planning ahead"):
        while (rows := np.flatnonzero(following.day + ROUNDING < min(day + 1, order.days_ahead))).size:
            review = following[rows]
            projection = _projection_at(today.items[rows], shelves, rows, review)
            reached = expired_by.copy()
            reached[rows] = np.maximum(review.time + projection.terms.cover, expired_by[rows])
            expiring = expiry.unsold_between(expired_by, reached)[rows]
            expired_by = reached
            projection = replace(projection, on_hand=projection.on_hand - expiring)
            lots = order.lots[rows]
            has_lapsed = calendar.date_after(review.day) > order.articles.override_until[rows]
            level = np.where(has_lapsed, np.nan, order.overrides.level[rows])
            unsettled = np.zeros(rows.size, dtype=bool)
            overrides = replace(order.overrides[rows], level=level, order=blanks(rows.size), settled=unsettled)
            needs = needs_of(projection, policy_levels(projection.items), lots, overrides, expiry.shelf_life[rows])
            quantity = np.nan_to_num(
                purchase(projection, needs, lots, order.suppliers[rows], None, calendar.period).order
            )
            # What expires within an order's own cycle is written off at the next review.
            arrival = np.fmax(review.time + review.lead_time, expired_by[rows] - expiry.shelf_life[rows])
            expiry = expiry.with_orders(rows, arrival, quantity - needs.sells_in_time)
            shelves.record(rows, projection.with_order(quantity), review.time)
            following.put(rows, order.timetable[rows].review_number(calendar, shelves.number[rows] + 1))
            dates = calendar.date_after(review.day), calendar.date_after(review.arrival_day)
            yield PlannedOrders(rows, *dates, quantity)[quantity > 0]


@np.errstate(all="ignore")
def plan_ahead(order: Order, progress: Progress) -> PlannedOrders:
    """Today's orders, and those that follow within the order's `days_ahead`. Only what is bought is listed."""
    calendar = order.articles.calendar
    assert calendar is not None
    reviews = (order.days_ahead / calendar.period.days / order.timetable.review)[~np.isnan(order.order)]
    if reviews.sum() > MOST_REVIEWS or reviews.max(initial=0) > MOST_REVIEWS_OF_A_ROW:
        raise XlstockError(
            f"planning so far ahead takes more than {MOST_REVIEWS_OF_A_ROW:,} reviews of one article, or "
            f"{MOST_REVIEWS:,} in all; shorten --ahead"
        )
    rows = np.flatnonzero(order.bought > 0)
    today = PlannedOrders(
        rows,
        calendar.date_after(order.order_day[rows]),
        calendar.date_after(order.arrival_day[rows]),
        order.order[rows],
    )
    parts = [today, *_later_orders(order, calendar, progress)]
    return PlannedOrders(
        rows=np.concatenate([part.rows for part in parts]),
        placed=np.concatenate([part.placed for part in parts]),
        arrives=np.concatenate([part.arrives for part in parts]),
        quantity=np.concatenate([part.quantity for part in parts]),
    )
