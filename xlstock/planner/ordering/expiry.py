"""What will expire unsold, if the first to expire is sold first. A lot cannot be sold on its date of expiry."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Objects, blanks, no_texts
from xlstock.findings import counted
from xlstock.lists.articles import Articles, Model
from xlstock.lists.remarks import Remarks
from xlstock.planner.stock import SAME_TIME, Stock
from xlstock.planner.terms import Items


@dataclass(frozen=True)
class Perishing(ByRow):
    """Lots, by row and then by the `time` at which they expire. `day` is NaN where a shelf life gives that time."""

    rows: Indices
    time: Floats
    quantities: Floats
    day: Floats
    names: Objects

    @property
    def so_far(self) -> Floats:
        """Each lot together with those of its row that expire before it."""
        running = np.cumsum(self.quantities)
        return running - (running - self.quantities)[np.searchsorted(self.rows, self.rows)]

    def own_parts(self, running: Floats) -> Floats:
        """What each lot adds to the highest of a running figure in its row."""
        values, ranks = np.unique(running, return_inverse=True)
        highest = values[np.maximum.accumulate(ranks + self.rows * values.size) - self.rows * values.size]
        is_first = np.diff(self.rows, prepend=-1) != 0
        return np.minimum(np.where(is_first, highest, np.diff(highest, prepend=0.0)), self.quantities)


@dataclass(frozen=True)
class Expiry:
    """`unsold` is what each of the `lots` is expected to leave. `shelf_life` has an entry for each row of the list."""

    lots: Perishing
    unsold: Floats
    shelf_life: Floats

    def by_row(self, figures: Floats) -> Floats:
        return np.bincount(self.lots.rows, figures, self.shelf_life.size).astype(float)

    @property
    def expiring(self) -> Floats:
        return self.by_row(self.unsold)

    def gone_by(self, time: Floats) -> Floats:
        """All that has expired by each row's time, sold or not."""
        return self.by_row(self.lots.quantities * (self.lots.time <= time[self.lots.rows] + SAME_TIME))

    def unsold_between(self, start: Floats, end: Floats) -> Floats:
        time = self.lots.time + SAME_TIME
        return self.by_row(self.unsold * ((time >= start[self.lots.rows]) & (time < end[self.lots.rows])))


def _dated_lots(articles: Articles, on_hand: Floats, remarks: Remarks) -> Perishing:
    """Where the lots come to more than the stock on hand, the oldest are taken to have been sold."""
    lots = articles.stock_lots
    if lots is None:
        return Perishing(np.zeros(0, dtype=int), blanks(0), blanks(0), blanks(0), no_texts(0))
    lots = lots[np.lexsort((lots.expires, lots.rows))]
    if articles.calendar:
        time = articles.calendar.periods_until(np.maximum(lots.expires, articles.today).astype(int))
    else:
        remarks.findings.check(
            "nothing says how long a period is, so only lots that have expired are left out (--period)."
        )
        lots = lots[lots.expires <= articles.today]
        time = np.zeros(lots.rows.size)
    dated = Perishing(lots.rows, time, lots.quantities, lots.expires, lots.names)
    surplus = np.bincount(lots.rows, lots.quantities, articles.count) - np.nan_to_num(on_hand)
    remarks.doubt((surplus > 1e-6) & (on_hand >= 0), "its lots come to more than its stock on hand")
    quantities = np.clip(dated.so_far - surplus[lots.rows].clip(0), 0.0, lots.quantities)
    return Perishing(lots.rows, time, quantities, lots.expires, lots.names)


def perishing(articles: Articles, stock: Stock, shelf_life: Floats, remarks: Remarks) -> Perishing:
    """With a shelf life, stock that has no date is taken to be fresh today, and an open order on the day it comes."""
    on_hand = stock.on_hand + stock.owed
    lots = _dated_lots(articles, on_hand, remarks)
    if (rows := np.flatnonzero(~np.isnan(shelf_life))).size:
        undated = on_hand - np.bincount(lots.rows, lots.quantities, articles.count)
        quantities = np.column_stack([undated[rows], stock.arrivals.quantities[rows]])
        times = np.pad(stock.arrivals.times[rows], ((0, 0), (1, 0))) + shelf_life[rows, None]
        size = quantities.size
        each = np.repeat(rows, quantities.shape[1])
        lots = lots.followed_by(Perishing(each, times.ravel(), quantities.ravel(), blanks(size), no_texts(size)))
    lots = lots[(lots.quantities > 1e-9) & ~np.isnan(on_hand[lots.rows])]
    return lots[np.lexsort((lots.time, lots.rows))]


@dataclass(frozen=True)
class Outlet(ByRow):
    """How each row's stock is used up: what is `owed` goes first. What a warehouse sends must leave `early` periods
    before it expires, to be sold.
    """

    items: Items
    owed: Floats
    early: Floats


def expected_unsold(lots: Perishing, outlet: Outlet) -> Floats:
    """Of each lot. It is exact for one lot, and a little low where several are each close to what will sell."""
    own = outlet[lots.rows]
    is_good = lots.time > own.early + SAME_TIME
    time = (lots.time - own.early) * is_good
    stock = np.maximum(lots.so_far - own.owed * is_good, 0.0)
    demand = own.items.demand.over(time).flat(time.shape)
    left = np.where(demand.certain, np.maximum(stock - own.items.demand.total(time), 0.0), demand.left(stock))
    left = np.clip(left, 0.0, stock)
    return lots.own_parts(np.where(own.items.whole, np.floor(left + 0.5), left.round(6)))


def unusable_in_cycle(lots: Perishing, outlet: Outlet, level: Floats) -> Floats:
    """For each row, the stock that does not count for today's order.

    A lot that outlasts the cycle counts in full. Any other serves the demand until it expires, and stands in for the
    safety stock that those days would need.
    """
    own = outlet[lots.rows]
    cover = own.items.terms.cover
    time = np.clip(lots.time - own.early, 0.0, cover)
    sold = own.items.demand.total(time)
    forecast = own.items.demand.total(cover)
    share_left = 1 - sold / np.maximum(forecast, 1e-300)
    safety_stock = np.maximum(level[lots.rows] - forecast, 0.0) * ~own.items.certain
    safety_stock *= own.items.terms.model != Model.MIN_MAX
    usable = own.owed * (time > SAME_TIME) + sold + safety_stock * (1 - np.sqrt(share_left.clip(0)))
    unusable = np.maximum(lots.so_far - usable, 0.0) * (time < cover - SAME_TIME)
    unusable = np.where(own.items.whole, np.ceil(unusable - 1e-6), unusable)
    return np.bincount(lots.rows, lots.own_parts(np.nan_to_num(unusable)), level.size).astype(float)


def remark_on_expiry(expiry: Expiry, remarks: Remarks) -> None:
    expired = expiry.gone_by(np.zeros(remarks.good.size))
    later = expiry.expiring - expired
    remarks.note(expired > 0, lambda row: f"{expired[row]:,.10g} expired, and not counted as stock")
    remarks.note(later > 1e-6, lambda row: f"about {later[row]:,.6g} will expire unsold")
    if (count := np.sum(expiry.expiring > 0)) > 0:
        remarks.findings.note(f"Stock has expired, or will before it is sold, for {counted(count, 'row')}.")
