"""The stock that each row has, owes and has on order, with the time at which each order arrives."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Mask
from xlstock.findings import counted
from xlstock.lists.articles import Articles, OpenOrders
from xlstock.lists.remarks import Remarks
from xlstock.models.review.lost_sales import MOST_OUTSTANDING, outstanding
from xlstock.planner.terms import Terms

# In periods. Times that differ by less are one moment, reached by two sums.
SAME_TIME = 1e-8
# A list has room for this many arrivals, and each row for this many at least. A row with more delivery days has
# neighbouring ones put together, on the later day.
MOST_ARRIVALS = 3_000_000
FEWEST_PER_ROW = 24

# So many open orders that are all overdue are more likely a list of past deliveries.
MANY_LINES = 10


@dataclass(frozen=True)
class Arrivals(ByRow):
    """For each row, when goods arrive and how many, the earliest first. A row with fewer is padded at time 0."""

    times: Floats
    quantities: Floats

    @classmethod
    def in_order(cls, times: Floats, quantities: Floats) -> "Arrivals":
        """Sorted, and with no more padding than the fullest row needs."""
        coming = quantities > 0
        order = np.argsort(np.where(coming, times, -1.0), axis=1, kind="stable")
        order = order[:, times.shape[1] - coming.sum(axis=1).max(initial=0) :]
        return cls(*(np.take_along_axis(np.where(coming, each, 0.0), order, axis=1) for each in (times, quantities)))

    def joined(self, other: "Arrivals") -> "Arrivals":
        return self.in_order(np.hstack([self.times, other.times]), np.hstack([self.quantities, other.quantities]))

    def padded(self, width: int) -> "Arrivals":
        missing = width - self.times.shape[1]
        return (
            Arrivals(*(np.pad(each, ((0, 0), (missing, 0))) for each in (self.times, self.quantities)))
            if missing
            else self
        )

    def are_by(self, time: Floats) -> Mask:
        """Which have come by each row's time, those due just then included."""
        return self.times <= time[:, None] + SAME_TIME

    def are_before(self, time: Floats) -> Mask:
        return self.times < time[:, None] - SAME_TIME

    def total(self, among: Mask) -> Floats:
        return np.sum(self.quantities * among, axis=1)


@dataclass(frozen=True)
class Stock(ByRow):
    """`on_hand` is net of what is `owed` to customers, and NaN where it is not known."""

    on_hand: Floats
    owed: Floats
    arrivals: Arrivals


def _remark_on_orders(lines: OpenOrders, terms: Terms, remarks: Remarks) -> None:
    def total(among: Mask) -> Floats:
        return np.bincount(lines.rows[among], lines.quantities[among], terms.cover.size).astype(float)

    too_late = lines.due >= terms.cover[lines.rows] - SAME_TIME
    later = total(too_late)
    remarks.note(later > 0, lambda row: f"{later[row]:,.10g} on order is due too late to count for this order")
    if too_late.any():
        late_lines = counted(too_late.sum(), "open order line")
        remarks.findings.note(f"{late_lines} due after the time that today's order covers: not counted for it.")
    overdue = total(lines.due < 0)
    remarks.note(overdue > 0, lambda row: f"{overdue[row]:,.10g} on order is overdue, and is counted")
    if overdue.any():
        lines_overdue = counted(np.sum(lines.due < 0), "open order line")
        is_all = lines.due.size >= MANY_LINES and np.all(lines.due < 0)
        advice = "That is all of them: if they have come, leave that list out" if is_all else "Chase or cancel them"
        remarks.check(f"{lines_overdue} overdue, and counted as about to arrive. {advice}.", overdue > 0)


def _dated_arrivals(lines: OpenOrders, count: int) -> Arrivals:
    """The lines that have a due date, added up by day. An overdue line is taken to arrive at once."""
    dated = np.flatnonzero(~np.isnan(lines.due))
    due = np.maximum(lines.due, 0.0)
    dated = dated[np.lexsort((due[dated], lines.rows[dated]))]
    rows = lines.rows[dated]
    new_day = (np.diff(rows, prepend=-1) != 0) | (np.diff(due[dated], prepend=-1.0) != 0)
    days = np.cumsum(new_day) - 1
    counts = np.bincount(rows[new_day], minlength=count)
    width = min(counts.max(), max(MOST_ARRIVALS // count, FEWEST_PER_ROW))
    places = (days - days[np.searchsorted(rows, rows)]) * width // np.maximum(counts[rows], width)
    arrivals = Arrivals(*np.zeros((2, count, width)))
    np.maximum.at(arrivals.times, (rows, places), due[dated])
    np.add.at(arrivals.quantities, (rows, places), lines.quantities[dated])
    return arrivals


def _undated_arrivals(on_order: Floats, terms: Terms) -> Arrivals:
    """What has no date is shared evenly among the earlier reviews' orders that can still be on their way."""
    earlier = outstanding(terms.review, terms.lead_time) * (on_order > 0)
    count = np.clip(earlier, 1, MOST_OUTSTANDING)[:, None]
    gap = terms.review[:, None] * earlier[:, None] / count
    steps = np.arange(count.max(initial=1) + 1)
    shared = on_order[:, None] * np.minimum(steps / count, 1.0)
    shares = np.diff(np.where(on_order[:, None] % 1 == 0, np.round(shared), shared), axis=1)
    due = (terms.lead_time[:, None] - gap * (count - steps[:-1])) * (earlier[:, None] > 0)
    return Arrivals.in_order(due, shares)


def _arrivals(articles: Articles, terms: Terms, remarks: Remarks) -> Arrivals:
    on_order = remarks.use(articles.on_order, default=0.0)
    lines = articles.open_orders
    if lines is not None:
        on_order = np.zeros(articles.count)
    if articles.placed is not None:
        lines = lines.followed_by(articles.placed) if lines else articles.placed
    if lines is None:
        return _undated_arrivals(on_order, terms)
    _remark_on_orders(lines, terms, remarks)
    undated = on_order + np.bincount(lines.rows, lines.quantities * np.isnan(lines.due), articles.count)
    return _dated_arrivals(lines, articles.count).joined(_undated_arrivals(undated, terms))


def stock_of(articles: Articles, terms: Terms, remarks: Remarks) -> Stock:
    on_hand = remarks.use(articles.on_hand)
    owed = remarks.use(articles.reserved, default=0.0) + remarks.use(articles.backlog, default=0.0)
    arrivals = _arrivals(articles, terms, remarks)
    if articles.on_hand.given:
        remarks.doubt(np.isnan(on_hand), "the stock on hand is blank, so there is no order")
        remarks.findings.note("The order is the level less the stock on hand and on order. A blank on order is none.")
        if owed.any():
            remarks.findings.note("Stock that is reserved or owed to customers is taken off the stock on hand.")
    else:
        remarks.findings.note("There is no on_hand column, so no orders are given.")
    return Stock(on_hand - owed, owed, arrivals)
