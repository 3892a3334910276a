"""The features of a forecast, from what was known when it was made, which the correction is regressed on.

A *case* is an article, a forecast origin, and a span of periods from that origin on. Nearly every feature is a
logarithm of a ratio, so that what is learnt from one article serves another of any size.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Reals
from xlstock.forecast.dated.ensemble import Ensemble, mean_damped_steps
from xlstock.forecast.dated.groups import WHOLE_LIST, Groups
from xlstock.forecast.dated.sums import cumulative, discounted

# An error's variance grows as the forecast to this power.
POWER = 1.5
# Discount rates: a long and a short memory, and a longer one still for the sizes of demands.
SLOW_DISCOUNT = 0.02
FAST_DISCOUNT = 0.2
SIZE_DISCOUNT = 0.01
# Before any error is seen, the variance is PRIOR_SPREAD * (mean + PRIOR_SQUARED_CV * mean^2). That guess weighs as
# PRIOR_WEIGHT periods.
PRIOR_SPREAD = 0.3
PRIOR_SQUARED_CV = 0.1
PRIOR_WEIGHT = 0.5
# A forecast that serves as a scale, or in a ratio, has a floor of this share of the article's mean.
FLOOR_SHARE = 0.05
# A regular seller's variance is widened by this over its age, and is at least this share of min(mean, 1).
YOUNG_WIDENING = 2
MIN_VARIANCE_SHARE = 0.9
# The size-biased mean size is shrunk, by so many demands, to a geometric law's, or this many mean sizes if more.
SIZE_PRIOR_WEIGHT = 2
MIN_SIZE_BIAS = 1.2
# The relative variance of a lumpy article's rate is RATE_VARIANCE / (its demands + PSEUDO_DEMANDS).
RATE_VARIANCE = 2
PSEUDO_DEMANDS = 0.5
# Lumpiness falls in a straight line with the frequency of demand: from 1 at a frequency of 0.3 to 0 at 0.8.
LUMPINESS_INTERCEPT = 1.6
LUMPINESS_SLOPE = 2
# The discount rates of the group's and the list's bias, and the weight that shrinks each towards none.
POOLED_BIAS_DISCOUNTS = (0.5, 0.1)
POOLED_BIAS_WEIGHT = 5


@dataclass(frozen=True)
class Cases:
    """Forecasts to make: for each, its origin, its article, and the number of periods that it adds up."""

    origins: Indices
    articles: Indices
    spans: Indices


@dataclass(frozen=True)
class Features(ByRow):
    """The ensemble's mean and variance for each case, and the case's features.

    `log_ratios` say how far other forecasts lie from that mean, and `descriptors` what kind of case it is. Both have a
    column for each feature; the first descriptor is the log of the ensemble's relative sd.
    """

    mean: Floats
    variance: Floats
    log_ratios: Floats
    descriptors: Floats


def variance_inflation(rate: Floats, span: Reals | Indices) -> Floats:
    """The variance of the error summed over a span, as a multiple of that of independent one-step errors.

    The errors are correlated because the level wanders, as simple exponential smoothing at that rate supposes.
    """
    return 1 + rate * (span - 1) + rate**2 * (span - 1) * (2 * span - 1) / 6


class _CaseStatistics:
    """The ensemble's forecast and the article's statistics for each case, as at the case's origin."""

    def __init__(self, ensemble: Ensemble, cases: Cases) -> None:
        self.ensemble = ensemble
        self.panel = ensemble.panel
        self.cases = cases
        self.at = cases.origins, cases.articles
        self.span = cases.spans
        self.only_now = bool(np.all(cases.origins == self.panel.periods))
        self.expanding_mean = self.panel.expanding_mean[self.at]
        self.demand_count = self.panel.demand_count[self.at]
        self.age = self.panel.age[self.at]
        self.first_year = (cases.origins < ensemble.seasons.year) & ensemble.has_year
        self.index_sums = cumulative(ensemble.indices)
        self.weights = ensemble.weights[cases.origins, :, :, cases.articles]
        self.levels = ensemble.levels_at(*self.at, mean_damped_steps(self.span))
        self.indices = self.shifted_indices(0)
        self.forecasts = self.levels * self.indices[:, :, None]
        self.mean = np.einsum("cvr,cvr->c", self.weights, self.forecasts)

    def shifted_indices(self, shift: int) -> Floats:
        """Each profile's seasonal indices, summed over the span moved that many periods."""
        start = np.maximum(self.cases.origins + shift, 0)
        end = np.minimum(start + self.span, self.panel.length)
        articles = self.cases.articles
        sums = self.index_sums[end, :, articles] - self.index_sums[start, :, articles]
        return np.where(self.first_year[:, None], sums[:, :1], sums)

    def discounted(self, values: Floats, rate: float, pool: Groups | None = None) -> Floats:
        """For each case, the discounted sum of what came before it: its article's, or its pool's."""
        rate *= self.ensemble.seasons.pace
        if self.only_now:
            last = ((1 - rate) ** np.arange(len(values))[::-1]) @ values
            return np.broadcast_to(pool.pooled_latest(last) if pool else last, last.shape)[self.cases.articles]
        sums = discounted(values, rate)
        return np.broadcast_to(pool.pooled(sums) if pool else sums, sums.shape)[self.at]

    def ratio(self, numerator: Floats, denominator: Floats, rate: float, prior: Reals, weight: Reals) -> Floats:
        """The ratio of two sums discounted at `rate`, shrunk towards a `prior` that has that `weight`."""
        return (self.discounted(numerator, rate) + prior * weight) / (self.discounted(denominator, rate) + weight)

    def log_ratio(self, forecast: Floats) -> Floats:
        """The log of another forecast over the ensemble's."""
        floor = FLOOR_SHARE * self.expanding_mean * self.span + 1e-3
        return np.log((forecast + floor) / (self.mean + floor))

    def over_span(self, values: Floats) -> Floats:
        """The sum of the values over each case's span."""
        sums = cumulative(values)
        return sums[self.cases.origins + self.span, self.cases.articles] - sums[self.at]

    @cached_property
    def active(self) -> Floats:
        """By time and article: 1 where there was a demand."""
        return 1.0 * (self.panel.demand > 0)

    @cached_property
    def frequency(self) -> Floats:
        """The share of periods with a demand."""
        return self.ratio(self.active, self.panel.selling, SLOW_DISCOUNT, prior=0.5, weight=0.5)

    @cached_property
    def size(self) -> Floats:
        """The mean size of a demand."""
        return self.ratio(self.panel.demand, self.active, SIZE_DISCOUNT, prior=1.0, weight=1e-9)

    @cached_property
    def error_scale(self) -> Floats:
        """The variance that each past error would have had at a dispersion of 1."""
        fitted = np.maximum(self.ensemble.fitted, FLOOR_SHARE * self.panel.expanding_mean[:-1])
        return fitted**POWER * self.panel.error_weight

    @cached_property
    def prior_dispersion(self) -> Floats:
        """The dispersion that is assumed before any error is seen."""
        mean = self.expanding_mean
        return PRIOR_SPREAD * (mean + PRIOR_SQUARED_CV * mean**2) / mean**POWER

    @cached_property
    def dispersion(self) -> Floats:
        """The Tweedie dispersion: the squared one-step errors over the forecasts to the POWER."""
        weight = PRIOR_WEIGHT * self.expanding_mean**POWER
        return self.ratio(self.ensemble.residuals**2, self.error_scale, SLOW_DISCOUNT, self.prior_dispersion, weight)

    @cached_property
    def mean_abs_error(self) -> Floats:
        """The scaled mean absolute error, which one huge error sways less than it does `dispersion`."""
        residuals = np.abs(self.ensemble.residuals)
        weight = PRIOR_WEIGHT * self.expanding_mean ** (POWER / 2)
        return self.ratio(residuals, np.sqrt(self.error_scale), SLOW_DISCOUNT, np.sqrt(self.prior_dispersion), weight)

    @cached_property
    def smoothing_rate(self) -> Floats:
        """The ensemble's mean smoothing rate."""
        return self.ensemble.smoothing_rate(*self.at)

    @cached_property
    def regular_variance(self) -> Floats:
        """The variance over the span for a regular seller, from the article's own one-step errors."""
        per_period = self.dispersion * np.maximum(self.mean / self.span, FLOOR_SHARE * self.expanding_mean) ** POWER
        widening = 1 + YOUNG_WIDENING / np.maximum(self.age, 1)
        variance = per_period * self.span * variance_inflation(self.smoothing_rate, self.span) * widening
        return np.maximum(variance, MIN_VARIANCE_SHARE * np.minimum(self.mean, 1))

    @cached_property
    def lumpy_variance(self) -> Floats:
        """The variance over the span for lumpy demand, from its sizes and the uncertainty of a rate on few demands."""
        mean_square = self.ratio(self.panel.demand**2, self.active, SIZE_DISCOUNT, prior=1.0, weight=1e-9)
        size_biased_mean = mean_square / self.size
        geometric = np.maximum(2 * self.size - 1, MIN_SIZE_BIAS * self.size)
        weighted = size_biased_mean * self.demand_count + SIZE_PRIOR_WEIGHT * geometric
        size_biased_mean = weighted / (self.demand_count + SIZE_PRIOR_WEIGHT)
        lumps = self.mean * np.maximum(size_biased_mean - self.mean / self.span, 1)
        return lumps + RATE_VARIANCE * self.mean**2 / (self.demand_count + PSEUDO_DEMANDS)

    @cached_property
    def lumpiness(self) -> Floats:
        """The weight of `lumpy_variance` against `regular_variance`, from 0 to 1."""
        return np.clip(LUMPINESS_INTERCEPT - LUMPINESS_SLOPE * self.frequency, 0, 1)

    @cached_property
    def variance(self) -> Floats:
        """The geometric blend of the two variances, plus the variance between the seasonal profiles' forecasts.

        That last part is large when a peak has been seen only once.
        """
        by_profile = np.einsum("cvr,cr->cv", self.forecasts, self.weights.sum(axis=1))
        uncertainty = np.sum(self.weights.sum(axis=2) * (by_profile - self.mean[:, None]) ** 2, axis=1)
        return self.regular_variance ** (1 - self.lumpiness) * self.lumpy_variance**self.lumpiness + uncertainty


def _member_ratios(stats: _CaseStatistics) -> dict[str, Floats]:
    """Log ratios for each method's and each profile's forecast, the season, and the season a period early or late."""
    by_rate = np.einsum("cvr,cv->rc", stats.forecasts, stats.weights.sum(axis=2))
    by_profile = np.einsum("cvr,cr->vc", stats.forecasts, stats.weights.sum(axis=1))
    log_ratios = {f"rate {place}": stats.log_ratio(forecast) for place, forecast in enumerate(by_rate)}
    log_ratios |= {f"profile {place}": stats.log_ratio(forecast) for place, forecast in enumerate(by_profile)}
    log_ratios["season"] = np.log(np.sum(stats.weights.sum(axis=2) * stats.indices, axis=1) / stats.span)
    # A holiday may come a period earlier or later than last year.
    moves = not (stats.ensemble.seasons.week or stats.panel.promoted.any())
    level = np.einsum("cvr,cvr->cv", stats.weights, stats.levels)
    for name, shift in (("early", -1), ("late", 1)):
        shifted = np.sum(level * stats.shifted_indices(shift), axis=1)
        log_ratios[name] = stats.log_ratio(shifted) * moves * ~stats.first_year
    return log_ratios


def _bias_ratios(stats: _CaseStatistics) -> dict[str, Floats]:
    """Log ratios of recent demand to its forecasts (the article's, its group's and the list's), and yearly growth."""
    panel = stats.panel
    actual = panel.demand * panel.error_weight
    fitted = stats.ensemble.fitted * panel.error_weight
    log_ratios = {
        "bias": np.log(stats.ratio(actual, fitted, rate=0.1, prior=1.0, weight=stats.expanding_mean)),
        "last bias": np.log(stats.ratio(actual, fitted, rate=0.7, prior=1.0, weight=0.3 * stats.expanding_mean)),
    }
    for name, pool in (("list", WHOLE_LIST), ("group", stats.ensemble.groups)):
        for rate in POOLED_BIAS_DISCOUNTS:
            pool_actual = stats.discounted(actual * panel.pooling_weight, rate, pool) + POOLED_BIAS_WEIGHT
            pool_fitted = stats.discounted(fitted * panel.pooling_weight, rate, pool) + POOLED_BIAS_WEIGHT
            log_ratios[f"{name} bias {rate}"] = np.log(pool_actual / pool_fitted)
    origins, articles = stats.at
    year = stats.ensemble.seasons.year
    level = stats.ensemble.levels[:, 0, 2]
    floor = FLOOR_SHARE * stats.expanding_mean
    growth = np.log((level[stats.at] + floor) / (level[np.maximum(origins - year, 0), articles] + floor))
    log_ratios["growth in a year"] = np.clip(growth, -1, 1) * (origins > year)
    return log_ratios


def _robust_ratios(stats: _CaseStatistics) -> dict[str, Floats]:
    """Log ratios for forecasts that a few huge demands sway less."""
    panel = stats.panel
    plain = (panel.cumulative_demand[stats.at] + 0.5) / (panel.age[stats.at] + panel.leading_zeros[stats.at] + 0.5)
    logs = np.log(panel.demand / stats.ensemble.indices[: panel.periods, 0] + 0.1 * panel.expanding_mean[1:] + 1e-9)
    typical = np.exp(stats.ratio(logs * panel.selling, panel.selling, rate=0.06, prior=0.0, weight=1e-6))
    typical *= np.sum(stats.weights.sum(axis=2) * stats.indices, axis=1)
    recent = stats.ratio(stats.active, panel.selling, FAST_DISCOUNT, prior=stats.frequency, weight=1.0)
    typical_ratio = np.log(typical / (stats.mean + 0.1 * stats.expanding_mean * stats.span))
    return {
        "plain average": np.clip(np.log(plain * stats.span / stats.mean), -2, 2),
        "typical": stats.frequency * np.clip(typical_ratio, -2, 2),
        "frequency lately": np.log(recent / stats.frequency),
    }


def _intermittent_features(stats: _CaseStatistics) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Log ratios and descriptors of intermittent demand, from Croston's split into frequency and size."""
    panel = stats.panel
    intermittency = (1 - stats.frequency) * (stats.demand_count > 0)
    log_size = stats.ratio(
        np.log(np.maximum(panel.demand, 1e-9)) * stats.active, stats.active, SIZE_DISCOUNT, prior=0.0, weight=1e-9
    )
    frequency = stats.ratio(stats.active, panel.observed, SLOW_DISCOUNT, prior=0.5, weight=0.2)
    age_at_last = np.maximum.accumulate(np.vstack([panel.age[:1], stats.active * panel.age[1:]]), axis=0)
    since = stats.age - age_at_last[stats.at]
    uncertainty = 1 / np.sqrt(stats.demand_count + PSEUDO_DEMANDS)
    croston_ratio = log_size + np.log(frequency * stats.span / stats.mean)
    log_ratios = {
        "typical size by frequency": intermittency * np.clip(croston_ratio, -3, 3),
        "skew of sizes": intermittency * (np.log(stats.size) - log_size),
    }
    descriptors = {
        "frequency": stats.frequency,
        "log frequency": np.log(frequency),
        "since a demand": np.log1p(since),
        "demands missed": np.log1p(since * stats.frequency),
        "few demands": uncertainty,
        "young": 1 / np.sqrt(stats.age + 1),
        "waited by chance": panel.leading_zero_weight[stats.at] * (panel.leading_zeros[stats.at] > 0),
        "size": intermittency * log_size,
        "size on few demands": intermittency * log_size * uncertainty,
        "single units": intermittency * np.exp(-log_size),
        "errors against lumps": stats.lumpiness * np.log(stats.regular_variance / stats.lumpy_variance),
    }
    return log_ratios, descriptors


def _errors_a_year_ago(stats: _CaseStatistics) -> Floats:
    """The log of the absolute errors around the same span a year ago, over the article's usual ones."""
    origins, articles = stats.at
    year = stats.ensemble.seasons.year
    end = np.clip(origins + stats.span - year + 1, 0, origins) * (year > 0)
    start = np.clip(origins - year - 1, 0, end)
    residuals = cumulative(np.abs(stats.ensemble.residuals))
    scales = cumulative(np.sqrt(stats.error_scale))
    prior = 2 * stats.expanding_mean ** (POWER / 2)
    actual = (residuals[end, articles] - residuals[start, articles]) / stats.mean_abs_error
    return np.log((actual + prior) / (scales[end, articles] - scales[start, articles] + prior))


def _error_descriptors(stats: _CaseStatistics, relative_sd: Floats) -> dict[str, Floats]:
    """Descriptors of the article's past errors, and of how far the ensemble's members disagree."""
    residuals = stats.ensemble.residuals
    scale = stats.expanding_mean**POWER
    recent = stats.ratio(
        np.abs(residuals), np.sqrt(stats.error_scale), FAST_DISCOUNT, stats.mean_abs_error, np.sqrt(scale)
    )
    upward = stats.ratio(
        np.maximum(residuals, 0) ** 2, stats.error_scale, SLOW_DISCOUNT, stats.dispersion / 2, 2 * scale
    )
    disagreement = np.sqrt(
        np.einsum("cvr,cvr->c", stats.weights, (stats.forecasts / stats.mean[:, None, None] - 1) ** 2)
    )
    return {
        "errors lately": np.log(recent / stats.mean_abs_error),
        "even errors": np.log(stats.mean_abs_error / np.sqrt(stats.dispersion)),
        "upward errors": np.log(upward / stats.dispersion),
        "errors a year ago": _errors_a_year_ago(stats),
        "disagreement": disagreement,
        "disagreement against spread": np.log1p(disagreement / relative_sd),
        "smoothing rate": stats.smoothing_rate,
        "variance inflation": np.log(variance_inflation(stats.smoothing_rate, stats.span)),
    }


def _surprise_features(stats: _CaseStatistics, relative_sd: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Log ratios and descriptors of promotions, and of demand above the forecast: the article's and its group's."""
    panel = stats.panel
    counted = panel.error_weight
    fitted = stats.ensemble.fitted
    surprises = counted * np.maximum(panel.demand - fitted, 0) / np.maximum(fitted, 0.3 * panel.expanding_mean[1:])
    own = stats.ratio(surprises, counted, SLOW_DISCOUNT, prior=0.2, weight=0.1)
    groups = stats.ensemble.groups
    group_surprises = stats.discounted(surprises, SLOW_DISCOUNT, groups) + 0.02
    in_group = group_surprises / (stats.discounted(counted, SLOW_DISCOUNT, groups) + 0.1)
    descriptors = {"surprises": np.log(own / relative_sd), "group's surprises": np.log(in_group / own)}
    origins, articles = stats.at
    promoted = stats.over_span(panel.promoted) / stats.span
    past = panel.promoted[: panel.periods]
    when_on = stats.ratio(surprises * past, counted * past, rate=0.01, prior=own, weight=2.0)
    when_off = stats.ratio(surprises * (1 - past), counted * (1 - past), SLOW_DISCOUNT, prior=own, weight=2.0)
    descriptors["promoted"] = promoted
    descriptors["any promotion"] = 1.0 * (promoted > 0)
    descriptors["surprises in kind"] = np.log(np.where(promoted > 0, when_on, when_off) / own) * past.any()
    sums = cumulative(panel.promoted)
    in_list = sums.mean(axis=1)
    # A promotion may sell what the last ones did, whatever the level has done since.
    volume_on = stats.ratio(
        panel.demand * past, panel.selling * past, rate=0.03, prior=2 * stats.expanding_mean, weight=0.2
    )
    volume_off = stats.ratio(
        panel.demand * (1 - past), panel.selling * (1 - past), rate=0.05, prior=stats.expanding_mean, weight=0.2
    )
    volume = stats.span * (promoted * volume_on + (1 - promoted) * volume_off)
    log_ratios = {
        "volume in kind": stats.log_ratio(volume) * past.any(),
        "just promoted": (sums[stats.at] - sums[np.maximum(origins - 2, 0), articles]) / 2,
        "rivals promoted": (in_list[origins + stats.span] - in_list[origins]) / stats.span - in_list[origins] / origins,
    }
    return log_ratios, descriptors


def features_for(ensemble: Ensemble, cases: Cases) -> Features:
    """The ensemble's forecast and the features for each case."""
    stats = _CaseStatistics(ensemble, cases)
    panel = ensemble.panel
    relative_sd = np.sqrt(stats.variance) / stats.mean
    intermittent_ratios, intermittent_descriptors = _intermittent_features(stats)
    surprise_ratios, surprise_descriptors = _surprise_features(stats, relative_sd)
    log_ratios = (
        _member_ratios(stats) | _bias_ratios(stats) | _robust_ratios(stats) | intermittent_ratios | surprise_ratios
    )
    descriptors = {
        "spread": np.log(relative_sd),
        "span": np.log(stats.span),
        "volume": np.clip(np.log(stats.mean / stats.span), -4, 6),
        "above average": np.clip(np.log(stats.mean / stats.span / stats.expanding_mean), -3, 3),
        "missing lately": 1 - stats.ratio(panel.selling, np.ones_like(panel.selling), rate=0.3, prior=1.0, weight=1e-3),
        "first year": 1.0 * stats.first_year,
        "in or out of season": np.abs(log_ratios["season"]),
        "near a peak": np.abs(log_ratios["early"]) + np.abs(log_ratios["late"]),
        "moving": np.abs(log_ratios["rate 0"]),
    }
    descriptors |= intermittent_descriptors | _error_descriptors(stats, relative_sd) | surprise_descriptors
    return Features(
        mean=stats.mean,
        variance=stats.variance,
        log_ratios=np.array(list(log_ratios.values())).T,
        descriptors=np.array(list(descriptors.values())).T,
    )
