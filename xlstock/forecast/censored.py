"""The demand behind sales that were capped by the stock on offer, by maximum likelihood (the EM algorithm)."""

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Mask
from xlstock.laws import Demand
from xlstock.laws.special import ROOT_2PI

ROUNDS = 300


def _normal_beyond(sales: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of normal demand, given that it is at least the sales."""
    sd = np.sqrt(np.maximum(variance, 1e-18))
    t = np.clip((sales - mean) / sd, -30, 1e6)
    hazard = 2 / (ROOT_2PI * special.erfcx(t / np.sqrt(2)))
    return np.maximum(mean + sd * hazard, sales), variance * np.clip(1 - hazard * (hazard - t), 0.0, 1.0)


def _poisson_beyond(sales: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The same for Poisson demand."""
    demand = Demand.of("poisson", mean, 0.0)
    least = np.ceil(sales)
    reached = demand.risk(least - 1)
    beyond = np.where(reached > 1e-200, least + demand.short(least) / np.maximum(reached, 1e-200), least)
    return beyond, np.maximum(beyond - (beyond - mean) * (beyond - least + 1), 0.0)


def uncap(sales: Floats, capped: Mask, poisson: Mask) -> tuple[Floats, Floats]:
    """Histories with each capped period's expected demand in its place, and the variance that this hides.

    Rows are articles, and NaN is a missing period. Each row needs one period that was not capped. The rows marked
    `poisson` take that law, and the others the normal.
    """
    seen = ~np.isnan(sales)
    count = seen.sum(axis=1)
    demand = np.where(seen, sales, 0.0)
    hidden = np.zeros(sales.shape)
    for beyond, rows in ((_poisson_beyond, poisson), (_normal_beyond, ~poisson)):
        moving = np.flatnonzero(rows & capped.any(axis=1))
        for _ in range(ROUNDS):
            if not moving.size:
                break
            mean = demand[moving].sum(axis=1) / count[moving]
            squares = seen[moving] * (demand[moving] - mean[:, None]) ** 2 + hidden[moving]
            row, period = np.nonzero(capped[moving])
            cells = moving[row], period
            filled, hidden[cells] = beyond(sales[cells], mean[row], (squares.sum(axis=1) / count[moving])[row])
            unsettled = np.abs(filled - demand[cells]) > 1e-9 * filled
            demand[cells] = filled
            moving = moving[np.unique(row[unsettled])]
    return np.where(seen, demand, np.nan), hidden
