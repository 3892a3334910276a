"""Correcting the ensemble's mean and spread, by regressions on its errors in a backtest.

The mean is fitted to Tweedie's deviance, so that it stays a mean. The spread is then fitted to the quantile loss of
levels for several services, which is what a wrong spread costs, and for counts also to their likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.regression import Loss, Network, RidgePenalty, fit_network, fit_ridge
from xlstock.forecast.dated.signals import POWER, Features
from xlstock.forecast.dated.sums import SINGLE
from xlstock.forecast.quantiles import GammaQuantiles

# The spread's loss: the quantile loss at these services, with these weights, and the likelihood with this one.
SERVICES = np.array([0.6, 0.8, 0.9, 0.95, 0.98])
SERVICE_WEIGHTS = np.array([0.3, 0.6, 1.0, 1.5, 1.0])[:, None]
LIKELIHOOD_WEIGHT = 0.2
# The ridge penalties of the two regressions.
MEAN_RIDGE = RidgePenalty(noise=1000, floor=200)
SPREAD_RIDGE = RidgePenalty(noise=120, floor=50)
# The network's weight is halved when it has this many articles, and again at this many cases that do not overlap.
NETWORK_ARTICLES = 100
NETWORK_CASES = 2000
# Below this weight no network is fitted.
MIN_NETWORK_WEIGHT = 0.1
# What is fitted to the past fits the future a little worse, and the more so the shorter the past.
OPTIMISM = 0.15
# A case whose features lie this far outside all that the past has shown gets half the correction.
HALVING_DISTANCE = 3.0
# A feature is divided by its scale plus this, and then clipped to so many scales each way.
SCALE_FLOOR = 0.02
FEATURE_CLIP = 4
# The spread's intercept has this value, and so is penalised less.
SPREAD_INTERCEPT = 3
# Bounds on the log of the factor on the mean, on that of the factor on the sd, and on either while it is fitted.
LOG_MEAN_BOUNDS = (-3, 2)
LOG_SD_BOUNDS = (-2, 2)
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

_QUANTILES = GammaQuantiles(SERVICES)
_DENSITIES = np.exp(-(special.ndtri(SERVICES)[:, None] ** 2) / 2) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Backtest:
    """Past forecasts in order of time, with the demand that followed, their weights and their errors' scale.

    `block_starts` are where each block of cases from about the same time starts. The two `independent_` counts allow
    for spans that overlap.
    """

    features: Features
    demand: Floats
    weights: Floats
    scale: Floats
    block_starts: Indices
    independent_cases: float
    independent_times: float
    articles: int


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
        one = np.ones((len(log_ratios), 1), dtype=SINGLE)
        return _Design(
            for_mean=np.hstack([one, log_ratios, descriptors / 2, log_ratios * descriptors[:, :1] / 2]),
            for_spread=np.hstack([SPREAD_INTERCEPT * one, log_ratios / 2, descriptors]),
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
    """A fitted ridge regression, plus a weighted network if there were cases enough for one."""

    coefficients: Floats
    network: Network | None
    network_weight: float

    def __call__(self, linear: Floats, for_network: Floats) -> Floats:
        score = linear @ self.coefficients
        return score + self.network_weight * self.network(for_network) if self.network else score


def _fit_regression(
    linear: Floats, for_network: Floats, loss: Loss, backtest: Backtest, ridge: RidgePenalty
) -> _Regression:
    """Fit the ridge regression, and then a network to what it leaves."""
    coefficients = fit_ridge(linear, loss, backtest.block_starts, ridge)
    network_weight = backtest.articles / (backtest.articles + NETWORK_ARTICLES)
    network_weight *= backtest.independent_cases / (backtest.independent_cases + NETWORK_CASES)
    network = fit_network(for_network, loss, linear @ coefficients) if network_weight > MIN_NETWORK_WEIGHT else None
    return _Regression(coefficients, network, network_weight)


def _mean_loss(backtest: Backtest, relative_sd: Floats, unit: float) -> Loss:
    """The Tweedie deviance of the mean. A score of 1 adds `unit`, the list's usual relative sd, to its log."""
    features = backtest.features
    case_weights = backtest.weights * np.sqrt(features.variance) / backtest.scale
    case_weights = np.minimum(case_weights, np.quantile(case_weights, WEIGHT_QUANTILE))
    precision = case_weights / case_weights.mean() * (unit / np.maximum(relative_sd, unit / 2)) ** 2
    actual_ratio = np.minimum(
        backtest.demand / features.mean, 1 + OUTLIER_SDS * np.maximum(relative_sd, MIN_OUTLIER_SD)
    )

    def loss(score: Floats, cases: Indices | slice) -> tuple[Floats, Floats]:
        root = np.exp(np.clip(score * unit, *LOG_FIT_BOUNDS) / 2)
        gradient = precision[cases] * (root - actual_ratio[cases] / root) / unit
        curvature = precision[cases] * (root + actual_ratio[cases] / root) / 2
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


def _spread_loss(backtest: Backtest, means: Floats, sds: Floats) -> Loss:
    """The smoothed quantile loss, plus some negative log likelihood. A score is the log of a factor on the sd."""
    case_weights = backtest.weights / backtest.scale
    capped_sds = np.minimum(sds, np.quantile(sds / backtest.scale, WEIGHT_QUANTILE) * backtest.scale)
    case_weights /= np.mean(case_weights * capped_sds)
    likelihood_weights = LIKELIHOOD_WEIGHT * case_weights * np.minimum(sds, MAX_SCALED_SD * backtest.scale)

    def loss(score: Floats, cases: Indices | slice) -> tuple[Floats, Floats]:
        mean = means[cases]
        demand = backtest.demand[cases]
        sd = sds[cases] * np.exp(np.clip(score, *LOG_FIT_BOUNDS))
        least = np.minimum(mean, 1)
        levels = _QUANTILES(mean, np.maximum(sd * sd, least))
        level_gradients = (_QUANTILES(mean, np.maximum(VARIANCE_STEP * sd * sd, least)) - levels) / np.log(SD_STEP)
        covered = special.expit((levels - demand) / (KINK_WIDTH * sd))
        weights = case_weights[cases]
        gradient = weights * np.sum(SERVICE_WEIGHTS * (covered - SERVICES[:, None]) * level_gradients, axis=0)
        curvature = weights * np.sum(SERVICE_WEIGHTS * _DENSITIES * level_gradients**2, axis=0) / sd + CURVATURE_FLOOR
        negbin_gradient, negbin_curvature = _negbin_derivatives(demand, mean, sd)
        negbin_weights = likelihood_weights[cases]
        return gradient + negbin_weights * negbin_gradient, curvature + negbin_weights * negbin_curvature

    return loss


@dataclass(frozen=True)
class CorrectionFactors:
    """Factors on the ensemble's mean and on its sd."""

    mean: Floats
    sd: Floats


class Correction:
    """Regressions, fitted to a backtest, that give a factor on each forecast's mean and one on its sd."""

    def __init__(self, backtest: Backtest) -> None:
        features = backtest.features
        self.scaler = _Scaler.of(features)
        design = self.scaler.design(features)
        relative_sd = np.minimum(np.sqrt(features.variance) / features.mean, MAX_RELATIVE_SD)
        self.unit = float(np.median(relative_sd))
        loss = _mean_loss(backtest, relative_sd, self.unit)
        self.mean_model = _fit_regression(design.for_mean, design.for_network, loss, backtest, MEAN_RIDGE)
        factor = self._mean_factor(design)
        loss = _spread_loss(backtest, features.mean * factor, np.sqrt(features.variance * factor**POWER))
        self.spread_model = _fit_regression(design.for_spread, design.for_network, loss, backtest, SPREAD_RIDGE)
        self.widening = 1 + OPTIMISM / np.sqrt(backtest.independent_times)

    def _mean_factor(self, design: _Design) -> Floats:
        score = self.mean_model(design.for_mean, design.for_network)
        return np.exp(np.clip(self.unit * score, *LOG_MEAN_BOUNDS), dtype=float)

    def __call__(self, features: Features) -> CorrectionFactors:
        """The correction for each case with those features."""
        design = self.scaler.design(features)
        in_range = self.scaler.in_range(features)
        factor = self._mean_factor(design) ** in_range
        spread = np.exp(in_range * np.clip(self.spread_model(design.for_spread, design.for_network), *LOG_SD_BOUNDS))
        return CorrectionFactors(factor, sd=factor ** (POWER / 2) * spread * self.widening)
