"""The stock that each row has, owes and has coming; and the rounding of its order."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Mask
from xlstock.findings import counted
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles, OpenOrders
from xlstock.lists.remarks import Remarks
from xlstock.planner.terms import Arrivals, Items, Stock, Terms

# A row's further arrivals are put together with their neighbours.
MOST_ARRIVALS = 24


def _counted_orders(lines: OpenOrders, terms: Terms, remarks: Remarks) -> Floats:
    """What is due after the span that today's order covers does not count for it."""

    def total(among: Mask) -> Floats:
        return np.bincount(lines.rows[among], lines.quantities[among], terms.cover.size).astype(float)

    too_late = lines.due >= terms.cover[lines.rows]
    later = total(too_late)
    remarks.note(later > 0, lambda row: f"{later[row]:,.10g} on order is due too late to count")
    if too_late.any():
        text = f"{counted(too_late.sum(), 'open order line')} due after the next delivery but one: not counted."
        remarks.findings.note(text)
    overdue = total(lines.due < 0)
    remarks.note(overdue > 0, lambda row: f"{overdue[row]:,.10g} on order is overdue, and is counted")
    if overdue.any():
        lines_overdue = counted(np.sum(lines.due < 0), "open order line")
        remarks.check(f"{lines_overdue} overdue, and counted as about to arrive. Chase or cancel them.", overdue > 0)
    return total(~too_late)


def _dated_arrivals(lines: OpenOrders, terms: Terms) -> Arrivals:
    """An overdue line is taken to arrive at once."""
    counting = np.flatnonzero(lines.due < terms.cover[lines.rows])
    counting = counting[np.lexsort((lines.due[counting], lines.rows[counting]))]
    rows = lines.rows[counting]
    counts = np.bincount(rows, minlength=terms.cover.size)
    places = (
        (np.arange(rows.size) - np.searchsorted(rows, rows)) * MOST_ARRIVALS // np.maximum(counts[rows], MOST_ARRIVALS)
    )
    arrivals = Arrivals(*np.zeros((2, counts.size, min(counts.max(), MOST_ARRIVALS))))
    np.maximum.at(arrivals.times, (rows, places), lines.due[counting])
    np.add.at(arrivals.quantities, (rows, places), lines.quantities[counting])
    return arrivals


def stock_of(articles: Articles, terms: Terms, remarks: Remarks) -> Stock:
    on_hand = remarks.use(articles.on_hand)
    owed = remarks.use(articles.reserved, default=0.0) + remarks.use(articles.backlog, default=0.0)
    on_order = remarks.use(articles.on_order, default=0.0)
    dated = Arrivals(*np.zeros((2, articles.count, 0)))
    if articles.open_orders is not None:
        dated = _dated_arrivals(articles.open_orders, terms)
        on_order = _counted_orders(articles.open_orders, terms, remarks)
    if articles.on_hand.given:
        remarks.doubt(np.isnan(on_hand), "the stock on hand is blank, so there is no order")
        remarks.findings.note("The order is the level less the stock on hand and on order. A blank on order is none.")
        if owed.any():
            remarks.findings.note("Stock that is reserved or owed to customers is taken off the stock on hand.")
    else:
        remarks.findings.note("There is no on_hand column, so no orders are given.")
    return Stock(on_hand - owed, owed, on_order, dated)


@dataclass(frozen=True)
class Lots(ByRow):
    """The quantities that can be ordered: 0, or from `least` on in steps of `step`, which is 0 for any fraction."""

    least: Floats
    step: Floats
    whole: Mask

    def at_least(self, needed: Floats) -> Floats:
        order = np.where(needed > 0, np.maximum(needed, self.least), needed)
        return np.where(self.step > 0, rounded_up(order / self.step) * self.step, order)

    def at_most(self, allowed: Floats) -> Floats:
        order = np.where(self.step > 0, np.floor(allowed / self.step * (1 + 1e-12)) * self.step, allowed)
        return np.where(order * (1 + 1e-12) >= self.least, np.maximum(order, 0.0), 0.0)


def lots_of(articles: Articles, items: Items, remarks: Remarks) -> Lots:
    pack = remarks.use(articles.pack_size, default=0.0)
    least = remarks.use(articles.min_order, default=0.0)
    return Lots(least, step=np.where(pack > 0, pack, 1.0 * items.whole), whole=items.whole)


def in_packs(needed: Floats, lots: Lots, remarks: Remarks) -> Floats:
    """An order is raised to the minimum, and then to whole packs."""
    needed = np.where(lots.whole, rounded_up(needed), needed)
    order = lots.at_least(needed)
    raised = order > needed * (1 + 1e-9)
    remarks.note(raised, lambda row: f"order raised from {needed[row]:.6g} for the minimum or pack")
    return order
