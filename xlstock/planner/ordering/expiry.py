"""What will expire unsold, if the first to expire is sold first. A lot cannot be sold on its date of expiry."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, Objects, blanks, no_texts, places_by
from xlstock.findings import counted
from xlstock.laws import Demand
from xlstock.laws.demand import GAMMA, NEGBIN
from xlstock.laws.second_loss import short_above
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

    def with_orders(self, rows: Indices, arrival: Floats, beyond_life: Floats) -> "Expiry":
        """With what those rows' new orders, which arrive at those times, bring beyond what will sell in their life."""
        if not (kept := beyond_life > 0).any():
            return self
        rows = rows[kept]
        unsold = beyond_life[kept]
        new = Perishing(rows, arrival[kept] + self.shelf_life[rows], unsold, blanks(rows.size), no_texts(rows.size))
        return Expiry(self.lots.followed_by(new), np.append(self.unsold, unsold), self.shelf_life)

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


def _left_and_overflow(mean: Floats, variance: Floats, stock: Floats, whole: Mask) -> tuple[Floats, Floats, Floats]:
    """What such demand is expected to leave of the stock; and the mean and the variance of what it finds none for."""
    demand = Demand.of(np.where(whole & (variance >= mean), NEGBIN, GAMMA), mean, np.sqrt(variance)).flat(mean.shape)
    is_certain = (variance <= 0) | (mean <= 0)
    left = np.clip(np.where(is_certain, stock - mean, demand.left(stock)), 0.0, stock)
    overflow = np.maximum(mean - stock + left, 0.0)
    smooth = Demand.of(GAMMA, np.where(is_certain, 1.0, mean), np.sqrt(np.where(is_certain, 1.0, variance)))
    spread = 2 * short_above(smooth, stock) - smooth.short(stock) ** 2
    return left, overflow, np.where(is_certain, 0.0, spread.clip(0))


def expected_unsold(lots: Perishing, outlet: Outlet) -> Floats:
    """Of each lot. It meets the demand of its own last days, and what the lots before it could not serve.

    That overflow is carried on by its mean and variance.
    """
    own = outlet[lots.rows]
    is_good = lots.time > own.early + SAME_TIME
    time = (lots.time - own.early) * is_good
    path = replace(own.items.path, widening=None)
    ranks = np.arange(time.size) - np.searchsorted(lots.rows, lots.rows)

    def since_the_last(running: Floats) -> Floats:
        return np.where(ranks > 0, np.diff(running, prepend=0.0), running).clip(0)

    mean = since_the_last(path.total(time) + own.owed * is_good)
    variance = since_the_last(path.law_variance(time))
    unsold = np.zeros(time.size)
    is_followed = np.append(ranks[1:] > 0, False)
    for these in places_by(ranks):
        found = _left_and_overflow(mean[these], variance[these], lots.quantities[these], own.items.whole[these])
        unsold[these] = found[0]
        has_next = is_followed[these]
        mean[these[has_next] + 1] += found[1][has_next]
        variance[these[has_next] + 1] += found[2][has_next]
    running = replace(lots, quantities=unsold).so_far
    return lots.own_parts(np.where(own.items.whole, np.floor(running + 0.5), running.round(6)))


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
