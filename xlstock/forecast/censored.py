"""Censored demand: what lay behind sales capped by the stock on offer, by maximum likelihood (the EM algorithm)."""

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Mask
from xlstock.laws import Demand
from xlstock.laws.special import ROOT_2PI

# EM stops when no filled-in demand changes by more than this share, or after so many iterations.
TOLERANCE = 1e-9
MAX_ITERATIONS = 300


def _normal_tail_moments(sales: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of normal demand, given that it is at least the sales."""
    sd = np.sqrt(np.maximum(variance, 1e-18))
    t = np.clip((sales - mean) / sd, -30, 1e6)
    hazard = 2 / (ROOT_2PI * special.erfcx(t / np.sqrt(2)))
    return np.maximum(mean + sd * hazard, sales), variance * np.clip(1 - hazard * (hazard - t), 0.0, 1.0)


def _poisson_tail_moments(sales: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of Poisson demand, given that it is at least the sales."""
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
    observed = ~np.isnan(sales)
    count = observed.sum(axis=1)
    demand = np.where(observed, sales, 0.0)
    hidden_variance = np.zeros(sales.shape)
    for tail_moments, rows in ((_poisson_tail_moments, poisson), (_normal_tail_moments, ~poisson)):
        unconverged = np.flatnonzero(rows & capped.any(axis=1))
        for _ in range(MAX_ITERATIONS):
            if not unconverged.size:
                break
            mean = demand[unconverged].sum(axis=1) / count[unconverged]
            squares = observed[unconverged] * (demand[unconverged] - mean[:, None]) ** 2 + hidden_variance[unconverged]
            row, period = np.nonzero(capped[unconverged])
            cells = unconverged[row], period
            filled, hidden_variance[cells] = tail_moments(
                sales[cells], mean[row], (squares.sum(axis=1) / count[unconverged])[row]
            )
            unsettled = np.abs(filled - demand[cells]) > TOLERANCE * filled
            demand[cells] = filled
            unconverged = unconverged[np.unique(row[unsettled])]
    # Demand that never varied stays certain.
    demand = np.where(np.isclose(demand, sales, rtol=0, atol=1e-7), sales, demand)
    return np.where(observed, demand, np.nan), np.where(hidden_variance < 1e-15, 0.0, hidden_variance)
