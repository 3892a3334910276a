"""A warehouse's lots that expire before its shops' next transfers arrive. A shop gets what it will sell of them."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.planner.network.dependent import Users
from xlstock.planner.ordering.expiry import Perishing
from xlstock.planner.stock import SAME_TIME
from xlstock.planner.terms import Items


@dataclass(frozen=True)
class ShortDated:
    """`stranded` is the part of each lot that nobody can sell in time. Each row may be sent its `allowance` of the lots
    that expire by the time `until`, which is NaN where its warehouse has none.
    """

    stranded: Floats
    allowance: Floats
    until: Floats

    @classmethod
    def none(cls, lots: Perishing, count: int) -> "ShortDated":
        return cls(np.zeros(lots.rows.size), np.zeros(count), np.full(count, np.nan))


def _in_turn(room: Floats, sources: Indices, stock: Floats) -> Floats:
    """Each shop takes what it has room for, while its warehouse's stock lasts. They are in order of warehouse."""
    before = np.cumsum(room) - room
    return np.clip(stock[sources] - (before - before[np.searchsorted(sources, sources)]), 0.0, room)


def share_short_dated(
    found: ShortDated, lots: Perishing, rows: Indices, source: Indices, all_rows: Users, own: Items
) -> None:
    """Fill in `found` for the shops of those `rows`, a lot at a time. A warehouse's `own` customers come first."""
    count = source.size
    rows = rows[np.argsort(source[rows], kind="stable")]
    sources = source[rows]
    shops = all_rows[rows]
    terms = shops.projection.terms
    demand = shops.projection.items.demand
    longest = np.zeros(count)
    np.maximum.at(longest, sources, terms.cover)
    is_good = lots.time > SAME_TIME
    short = np.flatnonzero(is_good & (lots.time < longest[lots.rows] - SAME_TIME))
    ranks = np.arange(short.size) - np.searchsorted(lots.rows[short], lots.rows[short])
    sent = np.zeros(rows.size)
    sold_here = np.zeros(count)
    for rank in range(ranks.max(initial=-1) + 1):
        these = short[ranks == rank]
        time = np.zeros(count)
        left = np.zeros(count)
        time[lots.rows[these]] = lots.time[these]
        left[lots.rows[these]] = lots.quantities[these]
        here = np.clip(np.nan_to_num(own.demand.total(time)) - sold_here, 0.0, left)
        sold_here += here
        left -= here
        ends = np.zeros(count)
        ends[rows] = time[sources]
        older = np.bincount(lots.rows, lots.quantities * is_good * (lots.time <= ends[lots.rows] + SAME_TIME), count)
        room = demand.total(time[sources]) - np.maximum(demand.total(terms.lead_time), older[rows])
        expires_there = (time[sources] > 0) & (time[sources] < terms.cover - SAME_TIME)
        room = np.minimum(np.where(expires_there, room, np.inf), shops.needs.wanted) - sent
        room = np.where(shops.lots.whole, np.floor(room + 1e-6), room).clip(0)
        taken = _in_turn(room, sources, left)
        sent += taken
        found.allowance[rows] += taken * expires_there
        found.until[rows[expires_there]] = time[sources[expires_there]]
        left = (left - np.bincount(sources, taken, count))[lots.rows[these]]
        found.stranded[these] = np.where(own.whole[lots.rows[these]], np.floor(left + 0.5), left.round(6))
