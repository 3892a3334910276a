"""Croston-style estimates from demand histories: how often there is a demand, and how large it is.

Old periods are discounted exponentially, and an article with few demands is shrunk towards the rest of its list. Rows
are articles, oldest period first, and NaN is a missing period.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, Reals
from xlstock.forecast.life_cycle import FEW_DEMANDS, LAUNCH_P_VALUE, before_launch, has_ended
from xlstock.forecast.standing import movement
from xlstock.forecast.standing.movement import SPANS

# A spread needs more periods than a mean does, so its memory is long.
SLOW_DISCOUNT = 0.01
# An article that sells in this share of its periods, and so many times, is a regular seller. Below that share
# it is intermittent.
REGULAR_SHARE = 0.75
MIN_REGULAR_DEMANDS = 4
# The list may move an article's frequency or size by no more than so many standard errors of its own figure. This is
# Efron and Morris's limited translation, which protects the few articles that are unlike the rest.
MAX_SHRINKAGE = 1.0
# The floor on an article's spread of sizes falls to nothing at so many degrees of freedom.
SPREAD_FLOOR_FREEDOM = 6
# The list's spread and skew are averaged in classes around these sizes, and interpolated between them.
LOG_SIZE_CLASSES = np.log([1.0, 1.3, 2, 4, 10, 30, 100, 1000, 1e5])


@dataclass(frozen=True)
class Hyperparameters:
    """The estimator's discount rates, shrinkage weights and scale factors.

    The defaults serve a list too short to learn from.
    """

    frequency_discount: float = 0.02  # the share of its weight that a period loses with each later one
    size_discount: float = 0.02  # the same, for sizes
    frequency_shrinkage: float = 0.0  # periods of the list's frequency that are added to each article's own
    size_shrinkage: float = 0.0  # demands of the list's typical size that are added to an intermittent article's
    spread_shrinkage: float = 0.0  # demands with the spread that the list shows at that size
    skew_shrinkage: float = 0.0  # how far a mean size moves to the geometric mean, which an outlier sways less
    variance_factor: float = 1.0  # a factor on the variance of a steady demand's size
    error_factor: float = 1.0  # the variance of the future mean, as a multiple of that of the estimated one
    drift_sd: float = 0.0  # a further uncertainty of the future mean, as a share of it
    growth: float = 1.0  # the future mean over the estimated one


@dataclass(frozen=True)
class Estimate:
    """The mean and sd of a future period's demand, and the standard error of the mean over each of SPANS.

    That error differs by span where high periods come together, as in a season.
    """

    mean: Floats
    sd: Floats
    errors: Floats

    def error_over(self, span: Reals, index: Indices | slice) -> Floats:
        """The standard error of the mean over `span` periods for the articles in `index`, interpolated in SPANS."""
        place = np.interp(span, SPANS, np.arange(SPANS.size))
        below = np.minimum(np.floor(place), SPANS.size - 2).astype(int)
        return self.errors[below, index] * (below + 1 - place) + self.errors[below + 1, index] * (place - below)


@dataclass(frozen=True)
class Frequency:
    """The share of periods with a demand, its effective sample size in periods, and the share in the list."""

    share: Floats
    periods: Floats
    in_list: Floats


@dataclass(frozen=True)
class Size:
    """The mean size of a demand, its effective sample size in demands, and log(mean / geometric mean)."""

    mean: Floats
    count: Floats
    skew: Floats


@dataclass(frozen=True)
class Spread:
    """The squared coefficient of variation of sizes, its degrees of freedom, and the list's at that size."""

    own: Floats
    dof: Floats
    in_list: Floats


def _weighted_mean(values: Floats, weights: Floats | Mask) -> float:
    total = weights.sum()
    return float(values @ weights / total) if total > 0 else 0.0


def _wilson_interval(own: Frequency) -> tuple[Floats, Floats]:
    """Wilson's interval for the share of periods with a demand, MAX_SHRINKAGE standard errors each way."""
    z2_over_n = MAX_SHRINKAGE**2 / own.periods
    centre = own.share + z2_over_n / 2
    half_width = np.sqrt(z2_over_n * np.maximum(own.share * (1 - own.share), 0.0) + z2_over_n**2 / 4)
    return (centre - half_width) / (1 + z2_over_n), (centre + half_width) / (1 + z2_over_n)


class CrostonEstimator:
    """Estimates each article's demand as a frequency times a size, under any hyperparameters.

    Discounted sums are cached, so that many hyperparameters can be tried quickly.
    """

    def __init__(self, history: Floats, hidden_variance: Floats | None = None, prior: Floats = movement.PRIOR) -> None:
        """Set aside the periods before each launch, and find the regular sellers.

        `hidden_variance` is variance that censored figures do not show. `prior` is over the models of `movement.py`.
        """
        observed = ~np.isnan(history)
        unlaunched = before_launch(observed, history > 0, LAUNCH_P_VALUE)
        self.new = unlaunched[:, 0]
        observed = observed & ~unlaunched
        self.ended = has_ended(observed, history > 0)
        self.demand = np.where(observed, history, 0.0)
        self.hidden_variance = hidden_variance
        self.observed = observed.astype(float)
        self.active = (self.demand > 0).astype(float)
        self.logs = np.log(self.demand, out=np.zeros(history.shape), where=self.demand > 0)
        self.demand_count = self.active.sum(axis=1)
        self.periods = self.observed.sum(axis=1)
        self.slow_discount = min(SLOW_DISCOUNT, 1 / history.shape[1])
        frequent = self.demand_count >= REGULAR_SHARE * self.periods
        self.regular = np.flatnonzero(frequent & (self.demand_count >= MIN_REGULAR_DEMANDS))
        self.prior = prior
        self._frequencies: dict[float, Frequency] = {}
        self._sizes: dict[float, Size] = {}

    def _weights(self, discount: float) -> Floats:
        return np.maximum((1 - discount) ** np.arange(self.demand.shape[1])[::-1], 1e-100)

    def frequency(self, discount: float) -> Frequency:
        """The share of periods with a demand, with old periods discounted at that rate."""
        if discount not in self._frequencies:
            weight = self._weights(discount)
            total = np.maximum(self.observed @ weight, 1e-140)
            share = self.active @ weight / total
            periods = total**2 / np.maximum(self.observed @ weight**2, 1e-280)
            # Articles that sell in most periods say nothing of the intermittent ones, nor the other way round.
            intermittent = self.demand_count < REGULAR_SHARE * self.periods
            shared = np.where(intermittent, _weighted_mean(share, intermittent & (self.demand_count > 0)), share)
            self._frequencies[discount] = Frequency(share, np.maximum(periods, 1.0), in_list=shared)
        return self._frequencies[discount]

    def size(self, discount: float) -> Size:
        """The mean size of a demand, with old periods discounted at that rate."""
        if discount not in self._sizes:
            weight = self._weights(discount)
            total = np.maximum(self.active @ weight, 1e-140)
            count = total**2 / np.maximum(self.active @ weight**2, 1e-280)
            mean = np.where(self.demand_count > 0, self.demand @ weight / total, 1.0)
            self._sizes[discount] = Size(mean, np.maximum(count, 1.0), skew=np.log(mean) - self.logs @ weight / total)
        return self._sizes[discount]

    @cached_property
    def movement_forecast(self) -> movement.MovementForecast:
        """The regular sellers' forecast if their demand moves. There must be at least one of them."""
        rows = self.regular
        hidden = np.zeros(self.demand_count.size) if self.hidden_variance is None else self.hidden_variance.sum(axis=1)
        return movement.movement_forecast(self.demand[rows], self.prior, hidden[rows] / self.demand_count[rows])

    def _blend_in_movement(self, size: Floats, spread: Floats, errors: Floats) -> None:
        """Blend each regular seller's movement forecast into its steady figures, in place, by its probability.

        `spread` is a size's relative variance, and `errors` that of the coming mean size over each of SPANS.
        """
        rows = self.regular
        moving = self.movement_forecast
        spans = SPANS[:, None]
        steady = size[rows] ** 2 * (spread[rows] / spans + errors[:, rows])
        stays = 1 - moving.move_probability
        blend = stays * size[rows] + moving.move_probability * moving.size
        variance = stays * (steady + (size[rows] - blend) ** 2)
        variance += moving.move_probability * (moving.variance + (moving.size - blend) ** 2)
        variance /= blend**2
        # What fades between one period and the longest span is a period's own spread, and the rest is error.
        size[rows] = blend
        spread[rows] = np.maximum(variance[0] - variance[-1], 0.0) / (1 - 1 / SPANS[-1])
        # A season cancels out over that span, so it leaves the mean no less sure.
        least = np.minimum(errors[:, rows], variance[-1] * SPANS[-1] / self.demand_count[rows])
        errors[:, rows] = np.maximum(variance - spread[rows] / spans, least)

    def mean_at_like_size(self, values: Floats) -> Floats:
        """For each article, the mean of `values` over the list's articles whose demands are about as large."""
        size = self.size(self.slow_discount)
        logs = np.log(size.mean) - size.skew
        nearest = np.searchsorted((LOG_SIZE_CLASSES[1:] + LOG_SIZE_CLASSES[:-1]) / 2, logs)
        weights = np.maximum(self.demand_count - 1, 1e-9)
        totals = np.bincount(nearest, weights, LOG_SIZE_CLASSES.size)
        sums = np.bincount(nearest, weights * values, LOG_SIZE_CLASSES.size)
        return np.interp(logs, LOG_SIZE_CLASSES[totals > 0], sums[totals > 0] / totals[totals > 0])

    @cached_property
    def spread(self) -> Spread:
        """The spread of each article's demand sizes, at the slow discount rate."""
        size = self.size(self.slow_discount).mean
        count = self.size(self.slow_discount).count
        weight = self._weights(self.slow_discount)
        squares = (self.demand - size[:, None]) ** 2 * self.active
        variance = (squares if self.hidden_variance is None else squares + self.hidden_variance) @ weight
        dof = np.where(self.demand_count > 1, count - 1, 0.0)
        own = variance / np.maximum(self.active @ weight, 1e-140) / size**2 * count / np.maximum(dof, 0.5)
        # One demand shows no spread at all. With nothing to borrow it gets that of a geometric law.
        geometric = np.maximum(1 - 1 / size, 0.0)
        shared = self.mean_at_like_size(own) if dof.any() else geometric
        # A few equal demands do not prove that there is no spread: it starts from that of a Poisson law.
        floor = geometric / size * np.maximum(1 - dof / SPREAD_FLOOR_FREEDOM, 0.0)
        return Spread(np.where(dof > 0, np.maximum(own, floor), geometric), dof, in_list=shared)

    @property
    def zero_share(self) -> Floats:
        """The share of each article's periods that had no demand."""
        return 1 - self.demand_count / np.maximum(self.periods, 1)

    @cached_property
    def max_frequency_shrinkage(self) -> float:
        """The most periods that the list's frequency is worth: few if its articles differ more than by chance."""
        intermittent = (self.demand_count < REGULAR_SHARE * self.periods) & (self.demand_count > 0)
        long_run = self.frequency(self.slow_discount)
        mean_share = _weighted_mean(long_run.share, intermittent)
        beyond_chance = (long_run.share - mean_share) ** 2 - mean_share * (1 - mean_share) / long_run.periods
        between_variance = _weighted_mean(beyond_chance, intermittent)
        return mean_share * (1 - mean_share) / between_variance if between_variance > 0 else np.inf

    def _own_frequency(self, discount: float) -> Frequency:
        """The discounted frequency, capped at the long-run one for an article with few demands."""
        recent = self.frequency(discount)
        long_run = self.frequency(self.slow_discount)
        few = self.demand_count <= FEW_DEMANDS
        by_chance = few & (recent.share > long_run.share) & (discount > self.slow_discount)
        return Frequency(
            np.where(by_chance, long_run.share, recent.share),
            np.where(by_chance, long_run.periods, recent.periods),
            recent.in_list,
        )

    def _shrunk_frequency(self, parameters: Hyperparameters) -> Frequency:
        """The frequency shrunk towards the list's, within Wilson's interval of the article's own."""
        own = self._own_frequency(parameters.frequency_discount)
        frequency_shrinkage = min(parameters.frequency_shrinkage, self.max_frequency_shrinkage)
        periods = own.periods + frequency_shrinkage
        share = (own.share * own.periods + own.in_list * frequency_shrinkage) / periods
        limited = np.clip(share, *_wilson_interval(own))
        # An article that was held back from the list is no surer for it.
        return Frequency(limited, np.where(limited == share, periods, own.periods), own.in_list)

    def _shrunk_size(self, parameters: Hyperparameters) -> Floats:
        """The mean size, with its skew and then its log shrunk towards the list's."""
        own = self.size(parameters.size_discount)
        size = own.mean
        if parameters.skew_shrinkage:
            skew_gap = self.mean_at_like_size(own.skew) - own.skew
            size = size * np.exp(parameters.skew_shrinkage * self.zero_share * skew_gap)
        typical_log = _weighted_mean(np.log(size), self.zero_share * (self.demand_count > 0))
        shrinkage = parameters.size_shrinkage * self.zero_share / (own.count + parameters.size_shrinkage)
        half_width = MAX_SHRINKAGE * np.sqrt(np.maximum(self.spread.own, self.spread.in_list) / own.count)
        return size * np.exp(np.clip(shrinkage * (typical_log - np.log(size)), -half_width, half_width))

    def _shrunk_spread(self, parameters: Hyperparameters) -> Floats:
        """The spread of sizes shrunk towards the list's, and widened for having been estimated."""
        spread = self.spread
        evidence = np.maximum(spread.dof, 1.0)
        known = evidence + parameters.spread_shrinkage
        pooled = (spread.own * evidence + spread.in_list * parameters.spread_shrinkage) / known
        widening = 1 + (1 - self.zero_share) * (spread.dof > 0) * movement.student_widening(known)
        return pooled * (parameters.variance_factor * widening)

    def shrinkage_factor(self, parameters: Hyperparameters) -> Floats:
        """The factor by which shrinkage towards the list has moved each article's mean."""
        own = self._own_frequency(parameters.frequency_discount).share * self.size(parameters.size_discount).mean
        pooled = self._shrunk_frequency(parameters).share * self._shrunk_size(parameters)
        return np.where(self.demand_count > 0, pooled / np.maximum(own, 1e-100), 1.0)

    def estimate(self, parameters: Hyperparameters) -> Estimate:
        """Each article's demand in a future period, under those hyperparameters."""
        frequency = self._shrunk_frequency(parameters)
        share = frequency.share
        size = self._shrunk_size(parameters)
        spread = self._shrunk_spread(parameters)
        # Errors are relative variances until the last line.
        errors = np.tile(parameters.error_factor * spread / self.size(parameters.size_discount).count, (SPANS.size, 1))
        if self.regular.size:
            self._blend_in_movement(size, spread, errors)
        effective_demands = np.maximum(share * frequency.periods, 0.5)
        errors += parameters.error_factor * (1 - share) / effective_demands + parameters.drift_sd**2
        mean = share * size * parameters.growth * (self.demand_count > 0)
        relative_variance = (spread + 1 - share) / np.maximum(share, 1e-100)
        return Estimate(mean, sd=mean * np.sqrt(relative_variance), errors=mean * np.sqrt(errors))


def movement_prior(history: Floats) -> Floats:
    """The prior over the movement models, estimated from a list's regular sellers."""
    estimator = CrostonEstimator(history)
    regular = estimator.regular
    return movement.empirical_prior(estimator.demand[regular]) if regular.size else movement.PRIOR
