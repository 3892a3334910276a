"""Correcting the ensemble's mean and spread, by regressions on its errors in a backtest.

The mean is fitted to Tweedie's deviance, so that it stays a mean. The spread is then fitted to the quantile loss of
levels for several services, which is what a wrong spread costs, and for counts also to their likelihood. The far tail
is heavier than that spread says, and gets a factor of its own.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.network import Network, fit_network
from xlstock.forecast.dated.regression import Loss, RidgePenalty, fit_ridge
from xlstock.forecast.dated.signals import POWER, Features
from xlstock.forecast.quantiles import GammaQuantiles
from xlstock.laws.special import density


@dataclass(frozen=True)
class _Aim:
    """What a spread is fitted to: the quantile loss at some services, with their weights, and the likelihood."""

    services: tuple[float, ...]
    weights: tuple[float, ...]
    likelihood_weight: float


BODY = _Aim((0.6, 0.8, 0.9, 0.95), (0.3, 0.6, 1.2, 2.0), likelihood_weight=0.2)
TAIL = _Aim((0.98, 0.99), (3.0, 5.0), likelihood_weight=0.0)
# The ridge penalties of the three regressions.
MEAN_RIDGE = RidgePenalty(noise=800, floor=150)
SPREAD_RIDGE = RidgePenalty(noise=120, floor=50)
TAIL_RIDGE = RidgePenalty(noise=240, floor=100)
# A network counts half with so many articles, and again with so many cases that do not overlap. With less than the
# least weight it is not trained.
NETWORK_ARTICLES = 100
NETWORK_CASES = 2_000
MIN_NETWORK_WEIGHT = 0.02
# The last so many descriptors are of promotions, which have few cases and a spread of their own.
PROMOTION_DESCRIPTORS = 3
PROMOTION_SCALE = 3
# What is fitted to the past fits the future a little worse, and the more so the shorter the past.
OPTIMISM = 0.15
# A case whose features lie this far outside all that the past has shown gets half the correction.
HALVING_DISTANCE = 3.0
# A feature is divided by its scale plus this, and then clipped to so many scales each way.
SCALE_FLOOR = 0.02
FEATURE_CLIP = 4
# The spread's intercept has this value, and so is penalised less.
SPREAD_INTERCEPT = 3
# Bounds on the log of the factor on the mean, on the sd and on the tail, and on any of them while it is fitted.
LOG_MEAN_BOUNDS = (-3, 2)
LOG_SD_BOUNDS = (-2, 2)
LOG_TAIL_BOUNDS = (0, 0.7)
LOG_FIT_BOUNDS = (-6, 6)
# Caps, so that no few cases rule a fit.
WEIGHT_QUANTILE = 0.99  # on the cases' weights
MAX_RELATIVE_SD = 3  # on an sd over its mean
MAX_SCALED_SD = 3  # on an sd over its case's scale, as a weight in the likelihood
OUTLIER_SDS = 30  # on demand in the mean's loss, in sds above the mean
MIN_OUTLIER_SD = 0.1  # the least sd over mean that this last cap counts with
# Limits in the negative binomial likelihood.
MIN_DISPERSION = 1.05  # the least variance over mean
NEGBIN_OUTLIER_SDS = 10  # demand is capped so many sds above the mean,
NEGBIN_OUTLIER_UNITS = 3  # plus so many units
MAX_GRADIENT = 30
NEGBIN_CURVATURE_FLOOR = 0.05
# A level's gradient is a finite difference over this factor on the sd, and its square on the variance.
SD_STEP = 1.1
VARIANCE_STEP = 1.21
# The quantile loss's kink is smoothed over this share of the sd, and its curvature has this floor.
KINK_WIDTH = 0.15
CURVATURE_FLOOR = 1e-3


@dataclass(frozen=True)
class Backtest:
    """Past forecasts in order of time, with the demand that followed, their weights and their errors' scale.

    `block_starts` are where each block of cases from about the same time starts. `batches` are the network's. The
    independent times and cases allow for spans that overlap.
    """

    features: Features
    demand: Floats
    weights: Floats
    scale: Floats
    block_starts: Indices
    batches: Indices
    articles: int
    independent_times: float
    independent_cases: float


@dataclass(frozen=True)
class _Scaler:
    """Standardises the features. Log ratios are not centred, so that 0 stays 0."""

    ratio_scales: Floats
    descriptor_means: Floats
    descriptor_scales: Floats
    lowest: Floats
    highest: Floats

    @classmethod
    def of(cls, features: Features) -> "_Scaler":
        """The scales and ranges of those features."""
        ratio_scales = np.sqrt(np.mean(features.log_ratios**2, axis=0))
        both = np.hstack([features.log_ratios, features.descriptors])
        descriptors = features.descriptors
        return cls(
            ratio_scales + SCALE_FLOOR,
            descriptors.mean(axis=0),
            descriptors.std(axis=0) + SCALE_FLOOR,
            both.min(axis=0),
            both.max(axis=0),
        )

    def in_range(self, features: Features) -> Floats:
        """1 for a case within the range learnt from, and near 0 far outside it, as when a sharp peak first returns."""
        both = np.hstack([features.log_ratios, features.descriptors])
        scales = np.append(self.ratio_scales, self.descriptor_scales)
        outside = (both - np.clip(both, self.lowest, self.highest)) / scales
        return 1 / (1 + np.sum(outside**2, axis=1) / HALVING_DISTANCE**2)

    def design(self, features: Features) -> "_Design":
        """The design matrices for those features."""
        log_ratios = np.clip(features.log_ratios / self.ratio_scales, -FEATURE_CLIP, FEATURE_CLIP)
        descriptors = np.clip(
            (features.descriptors - self.descriptor_means) / self.descriptor_scales, -FEATURE_CLIP, FEATURE_CLIP
        )
        one = np.ones((len(log_ratios), 1))
        of_promotions = PROMOTION_SCALE * descriptors[:, -PROMOTION_DESCRIPTORS:]
        return _Design(
            for_mean=np.hstack([one, log_ratios, descriptors / 2, log_ratios * descriptors[:, :1] / 2]),
            for_spread=np.hstack([SPREAD_INTERCEPT * one, log_ratios / 2, descriptors, of_promotions]),
            for_network=np.hstack([log_ratios, descriptors]),
        )


@dataclass(frozen=True)
class _Design:
    """The design matrix of each regression. A column that is made larger is penalised less."""

    for_mean: Floats
    for_spread: Floats
    for_network: Floats


@dataclass(frozen=True)
class _Regression:
    """A ridge regression, plus some of a network fitted to what it leaves."""

    coefficients: Floats
    network: Network | None
    network_weight: float

    @classmethod
    def fit(
        cls, linear: Floats, for_network: Floats, loss: Loss, backtest: Backtest, ridge: RidgePenalty
    ) -> "_Regression":
        coefficients = fit_ridge(linear, loss, backtest.block_starts, ridge)
        weight = backtest.articles / (backtest.articles + NETWORK_ARTICLES)
        weight *= backtest.independent_cases / (backtest.independent_cases + NETWORK_CASES)
        weight = max(weight - MIN_NETWORK_WEIGHT, 0.0)
        if not weight:
            return cls(coefficients, None, 0.0)
        derivative, curvature = loss(linear @ coefficients)
        return cls(coefficients, fit_network(for_network, derivative, curvature, backtest.batches), weight)

    def __call__(self, linear: Floats, for_network: Floats) -> Floats:
        score = linear @ self.coefficients
        return score + self.network_weight * self.network(for_network) if self.network else score


def _mean_loss(backtest: Backtest, relative_sd: Floats, unit: float) -> Loss:
    """The Tweedie deviance of the mean. A score of 1 adds `unit`, the list's usual relative sd, to its log."""
    features = backtest.features
    case_weights = backtest.weights * np.sqrt(features.variance) / backtest.scale
    case_weights = np.minimum(case_weights, np.quantile(case_weights, WEIGHT_QUANTILE))
    precision = case_weights / case_weights.mean() * (unit / np.maximum(relative_sd, unit / 2)) ** 2
    actual_ratio = np.minimum(
        backtest.demand / features.mean, 1 + OUTLIER_SDS * np.maximum(relative_sd, MIN_OUTLIER_SD)
    )

    def loss(score: Floats) -> tuple[Floats, Floats]:
        root = np.exp(np.clip(score * unit, *LOG_FIT_BOUNDS) / 2)
        gradient = precision * (root - actual_ratio / root) / unit
        curvature = precision * (root + actual_ratio / root) / 2
        return gradient, curvature

    return loss


def _negbin_derivatives(demand: Floats, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """The gradient and rough curvature of the negative binomial's negative log likelihood, in the log of its sd."""
    variance = np.maximum(sd * sd, MIN_DISPERSION * mean)
    size = mean * mean / (variance - mean)
    demand = np.minimum(demand, mean + NEGBIN_OUTLIER_SDS * np.sqrt(variance) + NEGBIN_OUTLIER_UNITS)
    by_size = special.digamma(demand + size) - special.digamma(size) - np.log1p(mean / size)
    by_size += (mean - demand) / (size + mean)
    gradient = np.clip(2 * by_size * size * variance / (variance - mean), -MAX_GRADIENT, MAX_GRADIENT)
    wide = sd * sd > mean
    return gradient * wide, 2 * np.minimum(1, 2 * mean * mean / variance + NEGBIN_CURVATURE_FLOOR) * wide


def _spread_loss(backtest: Backtest, means: Floats, sds: Floats, aim: _Aim) -> Loss:
    """The smoothed quantile loss, plus some negative log likelihood. A score is the log of a factor on the sd."""
    services = np.array(aim.services)[:, None]
    service_weights = np.array(aim.weights)[:, None]
    quantiles = GammaQuantiles(services[:, 0])
    densities = density(special.ndtri(services))
    case_weights = backtest.weights / backtest.scale
    capped_sds = np.minimum(sds, np.quantile(sds / backtest.scale, WEIGHT_QUANTILE) * backtest.scale)
    case_weights /= np.mean(case_weights * capped_sds)
    likelihood_weights = aim.likelihood_weight * case_weights * np.minimum(sds, MAX_SCALED_SD * backtest.scale)

    def loss(score: Floats) -> tuple[Floats, Floats]:
        sd = sds * np.exp(np.clip(score, *LOG_FIT_BOUNDS))
        least = np.minimum(means, 1)
        levels = quantiles(means, np.maximum(sd * sd, least))
        level_gradients = (quantiles(means, np.maximum(VARIANCE_STEP * sd * sd, least)) - levels) / np.log(SD_STEP)
        covered = special.expit((levels - backtest.demand) / (KINK_WIDTH * sd))
        gradient = case_weights * np.sum(service_weights * (covered - services) * level_gradients, axis=0)
        curvature = (
            case_weights * np.sum(service_weights * densities * level_gradients**2, axis=0) / sd + CURVATURE_FLOOR
        )
        if not aim.likelihood_weight:
            return gradient, curvature
        negbin_gradient, negbin_curvature = _negbin_derivatives(backtest.demand, means, sd)
        return gradient + likelihood_weights * negbin_gradient, curvature + likelihood_weights * negbin_curvature

    return loss


@dataclass(frozen=True)
class CorrectionFactors:
    """Factors on the ensemble's mean and on its sd, and a further one on the sd for the far tail."""

    mean: Floats
    sd: Floats
    tail: Floats


class Correction:
    """Regressions, fitted to a backtest, that give those factors for each forecast."""

    def __init__(self, backtest: Backtest) -> None:
        features = backtest.features
        self.scaler = _Scaler.of(features)
        design = self.scaler.design(features)
        relative_sd = np.minimum(np.sqrt(features.variance) / features.mean, MAX_RELATIVE_SD)
        self.unit = float(np.median(relative_sd))
        loss = _mean_loss(backtest, relative_sd, self.unit)
        self.of_mean = _Regression.fit(design.for_mean, design.for_network, loss, backtest, MEAN_RIDGE)
        factor = self._mean_factor(design)
        means = features.mean * factor
        sds = np.sqrt(features.variance * factor**POWER)
        loss = _spread_loss(backtest, means, sds, BODY)
        self.of_spread = _Regression.fit(design.for_spread, design.for_network, loss, backtest, SPREAD_RIDGE)
        loss = _spread_loss(backtest, means, sds * self._spread_factor(design), TAIL)
        self.of_tail = fit_ridge(design.for_spread, loss, backtest.block_starts, TAIL_RIDGE)
        self.widening = 1 + OPTIMISM / np.sqrt(backtest.independent_times)

    def _mean_factor(self, design: _Design) -> Floats:
        return np.exp(np.clip(self.unit * self.of_mean(design.for_mean, design.for_network), *LOG_MEAN_BOUNDS))

    def _spread_factor(self, design: _Design) -> Floats:
        return np.exp(np.clip(self.of_spread(design.for_spread, design.for_network), *LOG_SD_BOUNDS))

    def __call__(self, features: Features) -> CorrectionFactors:
        """The correction for each case with those features."""
        design = self.scaler.design(features)
        in_range = self.scaler.in_range(features)
        factor = self._mean_factor(design) ** in_range
        spread = self._spread_factor(design) ** in_range
        tail = np.exp(np.clip(design.for_spread @ self.of_tail, *LOG_TAIL_BOUNDS))
        return CorrectionFactors(factor, sd=factor ** (POWER / 2) * spread * self.widening, tail=tail)
