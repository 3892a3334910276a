"""How each row's stock stands: how long it lasts, and whether it is short, in excess or dead."""

from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from xlstock.arrays import Floats, Objects
from xlstock.laws.path import Path
from xlstock.lists.articles import Articles
from xlstock.lists.cells.units import MONTH, QUARTER, YEAR
from xlstock.planner.ordering.demand import DemandForecast
from xlstock.planner.stock import Lots
from xlstock.planner.targets import classes_of
from xlstock.planner.terms import Arrivals, Stock


class Status(StrEnum):
    SHORT = auto()
    ORDER = auto()
    OK = auto()
    EXCESS = auto()
    DEAD = auto()


@dataclass(frozen=True)
class StockStatus:
    """Times are in periods, and infinite for stock that never runs out. `excess` is in units, and so is
    `shortfall`, the demand that will find no stock before an order can arrive.

    `cover` is how long the stock on hand lasts, and `runs_out` the same with the open orders that come in time.
    """

    cover: Floats
    runs_out: Floats
    status: Objects
    excess: Floats
    shortfall: Floats
    abc: Objects


def _runs_out(demand: Path, on_hand: Floats, arrivals: Arrivals) -> Floats:
    supply = on_hand.copy()
    time = demand.time_to_sell(supply)
    for due, quantity in zip(arrivals.times.T, arrivals.quantities.T):
        supply += quantity * (due <= time + 1e-9)
        time = demand.time_to_sell(supply)
    return np.where(supply < 0, 0.0, time)


def _shortfall(demand: Path, on_hand: Floats, arrivals: Arrivals, lead_time: Floats) -> Floats:
    """The most by which mean demand runs ahead of supply."""
    times = np.minimum(np.column_stack([arrivals.times, lead_time]), lead_time[:, None])
    supply = on_hand[:, None] + np.pad(np.cumsum(arrivals.quantities, axis=1), ((0, 0), (1, 0)))
    return np.max(demand.total(np.nan_to_num(times)) - supply, axis=1, initial=0.0)


def stock_status(
    articles: Articles, coming: DemandForecast, stock: Stock, lots: Lots, level: Floats, order: Floats
) -> StockStatus:
    """`level` is NaN for a row that is not planned."""
    terms = coming.items.terms
    demand = coming.path
    period = articles.period or MONTH
    arrivals = stock.arrivals(terms)
    runs_out = _runs_out(demand, stock.on_hand, arrivals)
    needed = (level > 0) | (stock.on_hand < 0)
    short = needed & ((stock.on_hand <= 0) | (runs_out < terms.lead_time))
    idle = (coming.idle_periods >= YEAR.days / period.days - 0.5) | coming.ended | (demand.later == 0)
    dead = idle & (stock.on_hand > 0)
    # What the next quarter will use is no excess, nor what the smallest order brings.
    slack = np.maximum(demand.total(np.maximum(QUARTER.days / period.days, terms.cover)), lots.at_least(lots.step))
    excess = stock.on_hand > level + slack
    first_that_holds = {Status.SHORT: short, Status.ORDER: order > 0, Status.DEAD: dead, Status.EXCESS: excess}
    status = np.select(list(first_that_holds.values()), list(map(str, first_that_holds)), str(Status.OK)).astype(object)
    known = ~np.isnan(level + stock.on_hand)
    surplus = np.where(status == Status.DEAD, stock.on_hand, (stock.on_hand - level) * (status == Status.EXCESS))
    return StockStatus(
        cover=np.where(known, demand.time_to_sell(stock.on_hand), np.nan),
        runs_out=np.where(known, runs_out, np.nan),
        status=np.where(known, status, ""),
        excess=np.where(known, surplus, np.nan),
        shortfall=np.where(known, _shortfall(demand, stock.on_hand, arrivals, terms.lead_time), np.nan),
        abc=classes_of(coming.items, ~np.isnan(level)),
    )
