"""Correcting the blend's mean and spread, by what its forecasts in the list's own past got wrong.

The mean is fitted to Tweedie's deviance, so that it stays a mean. The spread is then fitted to the quantile loss of
levels for several services, which is what a wrong spread costs, and for counts also to their likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.fitting import Loss, Network, Restraint, linear_fit, network_fit
from xlstock.forecast.dated.signals import POWER, Signals
from xlstock.forecast.dated.sums import SINGLE
from xlstock.forecast.standing.learning import RoughLevels

SERVICES = np.array([0.6, 0.8, 0.9, 0.95, 0.98])
SERVICE_WEIGHTS = np.array([0.3, 0.6, 1.0, 1.5, 1.0])[:, None]
LIKELIHOOD_WEIGHT = 0.2
MEAN_RESTRAINT = Restraint(noise=1000, floor=200)
SPREAD_RESTRAINT = Restraint(noise=120, floor=50)
# The network is trusted by half once it has this many articles, and this many cases whose spans do not overlap.
NETWORK_ARTICLES = 100
NETWORK_CASES = 2000
LEAST_TRUST = 0.1
# What is fitted to the past fits the future a little worse, and the more so the shorter the past.
OPTIMISM = 0.15
# A case whose signals lie this far outside all that the past has shown gets half the correction.
STRANGENESS = 3.0

_LEVELS = RoughLevels(SERVICES)
_DENSITIES = np.exp(-(special.ndtri(SERVICES)[:, None] ** 2) / 2) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Replayed:
    """Past cases in order of time, with the demand that followed, each one's weight, and the scale of its errors."""

    signals: Signals
    demand: Floats
    weights: Floats
    scale: Floats
    stretches: Indices
    independent_cases: float
    independent_times: float
    articles: int


@dataclass(frozen=True)
class _Scaling:
    """Brings the signals to a like size. A pull of 0 stays 0."""

    pull_sizes: Floats
    trait_centres: Floats
    trait_sizes: Floats
    lowest: Floats
    highest: Floats

    @classmethod
    def of(cls, signals: Signals) -> "_Scaling":
        pull_sizes = np.sqrt(np.mean(signals.pulls**2, axis=0))
        both = np.hstack([signals.pulls, signals.traits])
        traits = signals.traits
        return cls(
            pull_sizes + 0.02, traits.mean(axis=0), traits.std(axis=0) + 0.02, both.min(axis=0), both.max(axis=0)
        )

    def familiar(self, signals: Signals) -> Floats:
        """1 for a case like those that were learnt from, and near 0 for one like the first return of a sharp peak."""
        both = np.hstack([signals.pulls, signals.traits])
        outside = (both - np.clip(both, self.lowest, self.highest)) / np.append(self.pull_sizes, self.trait_sizes)
        return 1 / (1 + np.sum(outside**2, axis=1) / STRANGENESS**2)

    def inputs(self, signals: Signals) -> "_Inputs":
        pulls = np.clip(signals.pulls / self.pull_sizes, -4, 4)
        traits = np.clip((signals.traits - self.trait_centres) / self.trait_sizes, -4, 4)
        one = np.ones((len(pulls), 1), dtype=SINGLE)
        return _Inputs(
            for_mean=np.hstack([one, pulls, traits / 2, pulls * traits[:, :1] / 2]),
            for_spread=np.hstack([3 * one, pulls / 2, traits]),
            for_network=np.hstack([pulls, traits]),
        )


@dataclass(frozen=True)
class _Inputs:
    """An input that is made larger is held back less."""

    for_mean: Floats
    for_spread: Floats
    for_network: Floats


@dataclass(frozen=True)
class _Score:
    coefficients: Floats
    network: Network | None
    trust: float

    def __call__(self, linear: Floats, for_network: Floats) -> Floats:
        score = linear @ self.coefficients
        return score + self.trust * self.network(for_network) if self.network else score


def _fitted(linear: Floats, for_network: Floats, loss: Loss, past: Replayed, restraint: Restraint) -> _Score:
    coefficients = linear_fit(linear, loss, past.stretches, restraint)
    trust = past.articles / (past.articles + NETWORK_ARTICLES)
    trust *= past.independent_cases / (past.independent_cases + NETWORK_CASES)
    network = network_fit(for_network, loss, linear @ coefficients) if trust > LEAST_TRUST else None
    return _Score(coefficients, network, trust)


def _mean_loss(past: Replayed, relative_sd: Floats, unit: float) -> Loss:
    """A score of 1 moves the mean by the `unit`, the list's usual relative spread."""
    signals = past.signals
    stake = past.weights * np.sqrt(signals.variance) / past.scale
    stake = np.minimum(stake, np.quantile(stake, 0.99))
    precision = stake / stake.mean() * (unit / np.maximum(relative_sd, unit / 2)) ** 2
    met = np.minimum(past.demand / signals.mean, 1 + 30 * np.maximum(relative_sd, 0.1))

    def loss(score: Floats, cases: Indices | slice) -> tuple[Floats, Floats]:
        root = np.exp(np.clip(score * unit, -6, 6) / 2)
        return precision[cases] * (root - met[cases] / root) / unit, precision[cases] * (root + met[cases] / root) / 2

    return loss


def _likelihood_slope(demand: Floats, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """Of minus the negative binomial's log likelihood, in the log of its sd; and about its curvature."""
    variance = np.maximum(sd * sd, 1.05 * mean)
    size = mean * mean / (variance - mean)
    demand = np.minimum(demand, mean + 10 * np.sqrt(variance) + 3)
    by_size = special.digamma(demand + size) - special.digamma(size) - np.log1p(mean / size)
    by_size += (mean - demand) / (size + mean)
    slope = np.clip(2 * by_size * size * variance / (variance - mean), -30, 30)
    wide = sd * sd > mean
    return slope * wide, 2 * np.minimum(1, 2 * mean * mean / variance + 0.05) * wide


def _spread_loss(past: Replayed, means: Floats, sds: Floats) -> Loss:
    """A score is the log of a factor on the sd."""
    stakes = past.weights / past.scale
    stakes /= np.mean(stakes * np.minimum(sds, np.quantile(sds / past.scale, 0.99) * past.scale))
    likelihood_stakes = LIKELIHOOD_WEIGHT * stakes * np.minimum(sds, 3 * past.scale)

    def loss(score: Floats, cases: Indices | slice) -> tuple[Floats, Floats]:
        mean = means[cases]
        demand = past.demand[cases]
        sd = sds[cases] * np.exp(np.clip(score, -6, 6))
        least = np.minimum(mean, 1)
        levels = _LEVELS(mean, np.maximum(sd * sd, least))
        rises = (_LEVELS(mean, np.maximum(1.21 * sd * sd, least)) - levels) / np.log(1.1)
        covered = special.expit((levels - demand) / (0.15 * sd))
        slope = stakes[cases] * np.sum(SERVICE_WEIGHTS * (covered - SERVICES[:, None]) * rises, axis=0)
        curvature = stakes[cases] * np.sum(SERVICE_WEIGHTS * _DENSITIES * rises**2, axis=0) / sd + 1e-3
        more_slope, more_curvature = _likelihood_slope(demand, mean, sd)
        return slope + likelihood_stakes[cases] * more_slope, curvature + likelihood_stakes[cases] * more_curvature

    return loss


@dataclass(frozen=True)
class Corrected:
    """Factors on the blend's mean and on its sd."""

    mean: Floats
    sd: Floats


class Correction:
    def __init__(self, past: Replayed) -> None:
        signals = past.signals
        self.scaling = _Scaling.of(signals)
        inputs = self.scaling.inputs(signals)
        relative_sd = np.minimum(np.sqrt(signals.variance) / signals.mean, 3)
        self.unit = float(np.median(relative_sd))
        loss = _mean_loss(past, relative_sd, self.unit)
        self.mean_score = _fitted(inputs.for_mean, inputs.for_network, loss, past, MEAN_RESTRAINT)
        factor = self._mean_factor(inputs)
        loss = _spread_loss(past, signals.mean * factor, np.sqrt(signals.variance * factor**POWER))
        self.spread_score = _fitted(inputs.for_spread, inputs.for_network, loss, past, SPREAD_RESTRAINT)
        self.widening = 1 + OPTIMISM / np.sqrt(past.independent_times)

    def _mean_factor(self, inputs: _Inputs) -> Floats:
        return np.exp(np.clip(self.unit * self.mean_score(inputs.for_mean, inputs.for_network), -3, 2), dtype=float)

    def __call__(self, signals: Signals) -> Corrected:
        inputs = self.scaling.inputs(signals)
        familiar = self.scaling.familiar(signals)
        factor = self._mean_factor(inputs) ** familiar
        spread = np.exp(familiar * np.clip(self.spread_score(inputs.for_spread, inputs.for_network), -2, 2))
        return Corrected(factor, sd=factor ** (POWER / 2) * spread * self.widening)
