"""From recorded sales to demand: returns are netted, and sales that the stock capped are estimated."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.censored import uncap


def net_of_returns(history: Floats) -> Floats:
    """A negative period is a return: it counts as 0 and cancels the latest demand before it."""
    rows = np.flatnonzero((history < 0).any(axis=1))
    if not rows.size:
        return history
    history = history.copy()
    owed = np.zeros(rows.size)
    for period in range(history.shape[1] - 1, -1, -1):
        net = history[rows, period] - owed
        history[rows, period] = np.maximum(net, 0.0)
        owed = np.where(np.isnan(net), owed, np.maximum(-net, 0.0))
    return history


@dataclass(frozen=True)
class Uncapped:
    """The demand behind sales, the variance that its figures hide, and how many of a row's periods were capped."""

    demand: Floats
    hidden: Floats | None
    capped: Indices


def uncapped(sales: Floats, offered: Floats | None) -> Uncapped:
    if offered is None:
        return Uncapped(sales, None, np.zeros(len(sales), dtype=int))
    sales = np.where(offered == 0, np.nan, sales)
    capped = sales >= offered
    free = np.sum(~np.isnan(sales) & ~capped, axis=1)
    known = np.nan_to_num(sales)
    count = np.maximum(np.sum(~np.isnan(sales), axis=1), 1)
    mean = known.sum(axis=1) / count
    variance = (known**2).sum(axis=1) / count - mean**2
    poisson = (mean < 10) & (variance > 0) & (variance <= mean) & np.all(known % 1 == 0, axis=1)
    demand, hidden = uncap(sales, capped & (free > 0)[:, None], poisson)
    return Uncapped(np.where((free > 0)[:, None], demand, np.nan), hidden, capped.sum(axis=1))
