"""Slow-moving spares: Poisson use at an unknown rate, after C parts were used in D periods.

With a gamma prior the next period's use is negative binomial; the flat prior is the one of shape 1 and no periods.
A flat prior between bounds gives a mixture of Poisson laws, which is integrated numerically.

An allowance A costs part_cost * A + stockout_cost * short(A).

Source: D. Grouchko (1964).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Mask
from xlstock.errors import require
from xlstock.laws import Demand
from xlstock.laws.demand import NEGBIN
from xlstock.laws.integrals import NODES, WEIGHTS
from xlstock.laws.search import TIE, lowest_real, lowest_whole, shortfall
from xlstock.models.batch import each

MOST_PANELS = 20_000


@dataclass(frozen=True)
class SparePartResult:
    safety: Floats
    shortage: Floats
    demand_mean: Floats
    demand_sd: Floats
    rate_sd: Floats
    safety_normal: Floats


@dataclass(frozen=True)
class Prior:
    """What is believed of a rate beforehand: as if `shape` parts had been used in `periods` periods."""

    shape: float = 1.0
    periods: float = 0.0

    def next_use(self, consumed: Floats, observed: Floats) -> Demand:
        return Demand(NEGBIN, (consumed + self.shape) / (observed + self.periods), 1 / (observed + self.periods), True)


FLAT = Prior()


def learn_prior(consumed: Floats, observed: Floats) -> Prior:
    """The gamma prior under which the list's own counts are most likely."""
    from scipy.optimize import minimize

    require(consumed.size >= 10, f"a prior is learnt from 10 parts or more, and the list has {consumed.size}")
    require(consumed.sum() > 0, "no part on the list was ever used, so there is no prior to learn")
    pairs, repeats = np.unique(consumed + 1j * observed, return_counts=True)
    counts = pairs.real
    spans = pairs.imag
    weights = repeats / consumed.size

    def misfit(logs: Floats) -> tuple[float, Floats]:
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


def _bounded_rates(consumed: float, observed: float, low: float, high: float) -> tuple[Floats, Floats]:
    """Rates and their posterior weights. Panels are even in the rate's root, where every Poisson law is as wide."""
    if low == high:
        return np.array([low]), np.ones(1)
    peak = min(max(consumed / observed, low), high)

    def fall(rate: Floats) -> Floats:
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


def _bounded_figures(consumed: float, observed: float, low: float, high: float, allowance: float) -> Floats:
    rates, weights = _bounded_rates(consumed, observed, low, high)
    use = Demand.of("poisson", rates, 0.0)
    mean = weights @ rates
    variance = weights @ (rates - mean) ** 2
    return np.array([weights @ use.service(allowance), weights @ use.short(allowance), mean, variance])


def _is_bounded(rate_min: Floats, rate_max: Floats) -> Mask:
    require(rate_min <= rate_max, "rate_min is above rate_max")
    return np.asarray((rate_min > 0) | (rate_max < np.inf))


def _allowance(consumed: Floats, observed: Floats, risk: Floats, rate_min: Floats, rate_max: Floats) -> Floats:
    low, high, consumed, observed, risk = np.broadcast_arrays(rate_min, rate_max, consumed, observed, risk)
    bounded = _is_bounded(low, high)
    allowance = np.array(FLAT.next_use(consumed, observed).quantile(np.minimum(risk, 1.0)))
    if bounded.any():
        allowance[bounded] = each(
            _bounded_allowance, *(part[bounded] for part in (consumed, observed, low, high, risk))
        )
    return allowance


def strictly_below(ratio: Floats) -> Floats:
    """The risk to aim at so that an exact tie with `ratio` counts as too high."""
    return ratio * (1 - 4 * TIE)


def best_allowance(
    consumed: Floats, observed: Floats, part_cost: Floats, stockout_cost: Floats, rate_min: Floats, rate_max: Floats
) -> Floats:
    """The lowest A with risk(A) < part_cost / stockout_cost.

    >>> float(best_allowance(0.0, 9.0, 1.0, 1e6, 0.0, np.inf))
    6.0
    """
    return _allowance(consumed, observed, strictly_below(np.divide(part_cost, stockout_cost)), rate_min, rate_max)


def allowance_for(consumed: Floats, observed: Floats, safety: Floats, rate_min: Floats, rate_max: Floats) -> Floats:
    """The lowest A with 1 - risk(A) >= safety."""
    return _allowance(consumed, observed, shortfall(safety), rate_min, rate_max)


def outcome(
    allowance: Floats, consumed: Floats, observed: Floats, rate_min: Floats, rate_max: Floats
) -> SparePartResult:
    low, high, consumed, observed, allowance = np.broadcast_arrays(rate_min, rate_max, consumed, observed, allowance)
    bounded = _is_bounded(low, high)
    use = FLAT.next_use(consumed, observed)
    figures = np.array([use.service(allowance), use.short(allowance), use.mean, use.mean / observed])
    if bounded.any():
        parts = (part[bounded] for part in (consumed, observed, low, high, allowance))
        figures[:, bounded] = each(_bounded_figures, *parts, figures=4)
    safety, shortage, mean, rate_variance = figures
    score = (observed * (allowance + 0.5) - consumed - 0.5) / np.sqrt(observed * (allowance + consumed + 1))
    return SparePartResult(
        safety, shortage, mean, np.sqrt(mean + rate_variance), np.sqrt(rate_variance), special.ndtr(score)
    )
