"""Slow-moving spares: Poisson use at an unknown rate, after C parts were used in D periods.

With a gamma prior the next period's use is negative binomial; the flat prior is the one of shape 1 and no periods.
A flat prior between bounds gives a mixture of Poisson laws, which is integrated numerically.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.errors import require
from xlstock.laws import Array, Demand
from xlstock.laws.demand import NEGBIN
from xlstock.laws.integrals import NODES, WEIGHTS
from xlstock.laws.search import TIE, lowest_real, lowest_whole, shortfall
from xlstock.models.batch import each

MOST_PANELS = 20_000


@dataclass(frozen=True)
class Outcome:
    safety: Array
    shortage: Array
    demand_mean: Array
    demand_sd: Array
    rate_sd: Array
    safety_normal: Array


@dataclass(frozen=True)
class Prior:
    """What is believed of a rate beforehand: as if `shape` parts had been used in `periods` periods."""

    shape: float = 1.0
    periods: float = 0.0

    def next_use(self, consumed: Array, observed: Array) -> Demand:
        return Demand(NEGBIN, (consumed + self.shape) / (observed + self.periods), 1 / (observed + self.periods), True)


FLAT = Prior()


def learn_prior(consumed: Array, observed: Array) -> Prior:
    """The gamma prior under which the list's own counts are most likely."""
    from scipy.optimize import minimize

    require(consumed.size >= 10, f"a prior is learnt from 10 parts or more, and the list has {consumed.size}")
    require(consumed.sum() > 0, "no part on the list was ever used, so there is no prior to learn")
    pairs, weights = np.unique(consumed + 1j * observed, return_counts=True)
    counts, spans, weights = pairs.real, pairs.imag, weights / consumed.size

    def misfit(logs: Array) -> tuple[float, Array]:
        shape, periods = np.exp(logs)
        fit = special.gammaln(counts + shape) - special.gammaln(shape) - shape * np.log1p(spans / periods)
        by_shape = special.digamma(counts + shape) - special.digamma(shape) - np.log1p(spans / periods)
        by_periods = shape / periods - (counts + shape) / (spans + periods)
        fit -= counts * np.log1p(periods / spans)
        return -weights @ fit, -np.array([shape * weights @ by_shape, periods * weights @ by_periods])

    start = np.log([1.0, observed.sum() / consumed.sum()])
    # The prior never weighs more than the list that it was learnt from.
    bounds = [(-9.0, np.log(consumed.sum() + 1)), (start[1] - 20, np.log(observed.sum()) + 1)]
    found = minimize(misfit, start, jac=True, bounds=bounds, options={"ftol": 1e-13, "gtol": 1e-9})
    return Prior(*map(float, np.exp(found.x)))


def _bounded_rates(consumed: float, observed: float, low: float, high: float) -> tuple[Array, Array]:
    """Rates and their posterior weights. Panels are even in the rate's root, where every Poisson law is as wide."""
    if low == high:
        return np.array([low]), np.ones(1)
    peak = min(max(consumed / observed, low), high)

    def fall(rate: Array) -> Array:
        return observed * (rate - peak) - special.xlogy(consumed, rate / (peak or 1.0))

    far = min(high, peak + (400 + 40 * np.sqrt(consumed)) / observed)
    start = lowest_real(lambda rate, _: 150 - fall(np.maximum(rate, 1e-300)), np.array([low]), np.array([peak]))[0]
    end = lowest_real(lambda rate, _: fall(rate) - 150, np.array([peak]), np.array([far]))[0]
    panels = max(64.0, 4 * (np.sqrt(end) - np.sqrt(start)))
    require(panels <= MOST_PANELS, "the rate may range too widely for a slow-moving part; lower rate_max")
    edges = np.linspace(np.sqrt(start), np.sqrt(end), int(panels) + 1)
    roots = (edges[:-1, None] + np.diff(edges)[:, None] * NODES).ravel()
    weights = np.tile(WEIGHTS, int(panels)) * roots * np.exp(-fall(roots**2))
    return roots**2, weights / weights.sum()


def _bounded_allowance(consumed: float, observed: float, low: float, high: float, risk: float) -> float:
    rates, weights = _bounded_rates(consumed, observed, low, high)
    require(np.isfinite(weights).all(), "these bounds and counts are too extreme to work with")
    use = Demand.of("poisson", rates, 0.0)
    return lowest_whole(lambda level, _: np.array([weights @ use.risk(level) <= risk]), np.array([weights @ rates]))[0]


def _bounded_figures(consumed: float, observed: float, low: float, high: float, allowance: float) -> Array:
    rates, weights = _bounded_rates(consumed, observed, low, high)
    use, mean = Demand.of("poisson", rates, 0.0), weights @ rates
    return weights @ use.service(allowance), weights @ use.short(allowance), mean, weights @ (rates - mean) ** 2


def _is_bounded(rate_min: Array, rate_max: Array, *others: Array) -> list[Array]:
    require(rate_min <= rate_max, "rate_min is above rate_max")
    return list(np.broadcast_arrays((rate_min > 0) | (rate_max < np.inf), rate_min, rate_max, *others))


def _allowance(consumed: Array, observed: Array, risk: Array, rate_min: Array, rate_max: Array) -> Array:
    bounded, low, high, consumed, observed, risk = _is_bounded(rate_min, rate_max, consumed, observed, risk)
    allowance = np.array(FLAT.next_use(consumed, observed).quantile(np.minimum(risk, 1.0)))
    if bounded.any():
        allowance[bounded] = each(
            _bounded_allowance, *(part[bounded] for part in (consumed, observed, low, high, risk))
        )
    return allowance


def strictly_below(ratio: Array) -> Array:
    """The risk to aim at so that an exact tie with `ratio` counts as too high."""
    return ratio * (1 - 4 * TIE)


def best_allowance(
    consumed: Array, observed: Array, part_cost: Array, stockout_cost: Array, rate_min: Array, rate_max: Array
) -> Array:
    """The lowest A with risk(A) < part_cost / stockout_cost.

    >>> float(best_allowance(0.0, 9.0, 1.0, 1e6, 0.0, np.inf))
    6.0
    """
    return _allowance(consumed, observed, strictly_below(np.divide(part_cost, stockout_cost)), rate_min, rate_max)


def allowance_for(consumed: Array, observed: Array, safety: Array, rate_min: Array, rate_max: Array) -> Array:
    """The lowest A with 1 - risk(A) >= safety."""
    return _allowance(consumed, observed, shortfall(safety), rate_min, rate_max)


def outcome(allowance: Array, consumed: Array, observed: Array, rate_min: Array, rate_max: Array) -> Outcome:
    bounded, low, high, consumed, observed, allowance = _is_bounded(rate_min, rate_max, consumed, observed, allowance)
    use = FLAT.next_use(consumed, observed)
    figures = np.array([use.service(allowance), use.short(allowance), use.mean, use.mean / observed])
    if bounded.any():
        parts = (part[bounded] for part in (consumed, observed, low, high, allowance))
        figures[:, bounded] = each(_bounded_figures, *parts, figures=4)
    safety, shortage, mean, rate_variance = figures
    score = (observed * (allowance + 0.5) - consumed - 0.5) / np.sqrt(observed * (allowance + consumed + 1))
    return Outcome(safety, shortage, mean, np.sqrt(mean + rate_variance), np.sqrt(rate_variance), special.ndtr(score))
