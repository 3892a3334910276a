"""An ensemble of exponential smoothing forecasts, combined by their past losses.

Each member pairs a yearly seasonal profile with a method: simple exponential smoothing at one rate, or a damped trend.
At each time the members are weighted by how well each had done until then, on the article itself and on the list.
"""

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.forecast.dated.panel import Panel
from xlstock.forecast.dated.seasons import PROFILE_PRIOR, seasonal_indices
from xlstock.forecast.dated.sums import discounted

# The smoothing parameters (alpha) of the levels; for days, and for any longer period.
DAILY_SMOOTHING_RATES = np.array([0.36, 0.15, 0.052, 0.02, 0.0045])
SMOOTHING_RATES = np.array([0.6, 0.3, 0.13, 0.05, 0.015])
# A trend is the slope from a slower level to a faster one. These are their places among the rates.
FASTER = [1, 2]
SLOWER = [3, 4]
# The prior weight of each level, and then of each trend.
METHOD_PRIOR = np.array([0.1, 0.2, 0.3, 0.25, 0.15, 0.05, 0.05])
# The trend's damping parameter (phi), and the most that a slope may be as a share of the level.
DAMPING = 0.95
MAX_SLOPE = 0.1
# A ridge penalty on a slope, against the squared gap between the mean ages of its two levels.
SLOPE_RIDGE = 0.1
# A trend counts as smoothing this many times as fast as its faster level.
TREND_RATE_FACTOR = 1.5
# The weight, in periods, that the article's plain average has in every level.
MEAN_WEIGHT = 0.05
# Periods whose seasonal indices are lower than this are out of season.
OFF_SEASON = 0.5
# Past losses are discounted at these rates. A member's weight falls by these powers of its loss on the article, and on
# the list.
DAILY_LOSS_DISCOUNT = 0.006
LOSS_DISCOUNT = 0.05
OWN_POWER = 0.35
LIST_POWER = 1.0
# The list's mean score is shrunk towards 0 as if by so many more articles.
LIST_PSEUDO_COUNT = 3
# Added to a member's relative loss, and to the root of its forecast, so that a 0 in either stays finite.
LOSS_FLOOR = 1e-3
# The log of the least weight. Smaller numbers are slow to work with.
MIN_LOG_WEIGHT = -30.0
# A seasonal profile is also judged on all its years, by this power, since a peak tests it only once in each.
PROFILE_POWER = 0.5
# Those losses are discounted at this rate a year.
PROFILE_DISCOUNT = 0.3
# Only what the log of its gain has beyond these margins counts.
PROFILE_MARGIN = 0.3
QUIET_MARGIN = 0.4


def mean_damped_steps(horizon: Indices) -> Floats:
    """The mean multiple of its slope that a damped trend adds, over the first `horizon` periods."""
    taken = np.cumsum(np.append(0.0, DAMPING ** np.arange(1, horizon.max())))
    return np.cumsum(taken)[horizon - 1] / horizon


def _make_up_off_season(levels: Floats, expected: Floats, periods: Floats) -> None:
    """Out of season a fast level has forgotten what it knew and learnt little, so the slowest makes up for it."""
    lacking = (OFF_SEASON * periods - expected).clip(0)
    if lacking.any():
        lacking /= expected + lacking
        lacking *= levels[:, -1:] - levels
        levels += lacking


class Ensemble:
    """Every member's state and weight at each time, and the one-step forecasts of their combination.

    `levels`, `slopes` and `weights` go by time, profile, method and article. Only the trend methods have slopes.
    `fitted` holds the one-step forecasts, and `residuals` their weighted errors.
    """

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.seasons = panel.seasons
        self.rates = DAILY_SMOOTHING_RATES if self.seasons.week else SMOOTHING_RATES
        seasonal = seasonal_indices(panel)
        self.groups = seasonal.groups
        self.indices = seasonal.by_profile
        self.levels, self.slopes = self._smooth()
        # In the first year no profile but the first was known, though the others needed it to find their levels.
        for by_profile in (self.indices, self.levels, self.slopes):
            by_profile[: self.seasons.year, 1:] = by_profile[: self.seasons.year, :1]
        self.weights, self.fitted = self._combine()
        self.residuals = (panel.demand - self.fitted) * np.sqrt(panel.error_weight)

    @property
    def has_year(self) -> bool:
        """Whether yearly seasonal profiles were estimated, which takes a year of history."""
        return self.indices.shape[1] > 1

    def _smooth(self) -> tuple[Floats, Floats]:
        """The levels and slopes. A level is discounted demand over the discounted indices of the same periods."""
        panel = self.panel
        rates = self.rates[:, None]
        period_weights = panel.selling * panel.base_weight
        actual = discounted((panel.demand * period_weights)[:, None], rates)
        actual += MEAN_WEIGHT * panel.expanding_mean[:, None]
        periods = discounted(period_weights[:, None], rates)
        ages = (discounted(periods[:-1] * (1 - rates), rates) + periods) / (periods + 1e-6)
        age_gap = np.maximum(ages[:, SLOWER] - ages[:, FASTER], 0.0)
        # Over a short history the two levels have much the same age, and their difference shows no slope.
        slope_factors = age_gap / (age_gap**2 + SLOPE_RIDGE)
        before_first_demand = panel.observed - panel.selling
        shape = self.indices.shape[1], self.rates.size, panel.count
        levels = np.empty((panel.periods + 1, shape[0], METHOD_PRIOR.size, panel.count))
        slopes = np.empty((panel.periods + 1, shape[0], len(FASTER), panel.count))
        while_selling = np.zeros(shape)
        before_selling = np.zeros(shape)
        for time in range(panel.periods + 1):
            expected = before_selling * panel.leading_zero_weight[time]
            expected += while_selling
            expected += MEAN_WEIGHT
            plain = np.divide(actual[time], expected, out=levels[time, :, : self.rates.size])
            _make_up_off_season(plain, expected, periods[time])
            faster = plain[:, FASTER]
            max_slope = MAX_SLOPE * self.seasons.pace * faster
            slope = np.clip((faster - plain[:, SLOWER]) * slope_factors[time], -max_slope / 2, max_slope)
            trending = np.maximum(faster + slope * ages[time, FASTER], faster / 2)
            levels[time, :, self.rates.size :] = trending
            slopes[time] = np.maximum(slope, trending * (DAMPING - 1))
            if time < panel.periods:
                indices = self.indices[time, :, None]
                while_selling *= 1 - rates
                while_selling += indices * period_weights[time]
                before_selling *= 1 - rates
                before_selling += indices * before_first_demand[time]
        return levels, slopes

    def _combine(self) -> tuple[Floats, Floats]:
        """The members' weights at each time, and the combined one-step forecast.

        Time goes a step at a time, so that each step's arrays stay in the processor's cache.
        """
        panel = self.panel
        discount = DAILY_LOSS_DISCOUNT if self.seasons.week else LOSS_DISCOUNT
        evidence = discounted(panel.error_weight * (panel.demand > 0), discount)
        loss_weights = np.sqrt(panel.expanding_mean[:-1]) * panel.error_weight
        profile_prior = np.array(list(PROFILE_PRIOR.values())[: self.levels.shape[1]])
        log_prior = np.log(profile_prior[:, None] * METHOD_PRIOR)
        profile_scores = self._profile_scores()
        weights = np.empty_like(self.levels)
        combined = np.empty_like(panel.demand)
        losses = np.zeros_like(self.levels[0])
        for time in range(panel.periods + 1):
            log_relative_loss = np.log(losses / (losses.mean(axis=(0, 1)) + 1e-9) + LOSS_FLOOR) * evidence[time]
            list_penalty = LIST_POWER * log_relative_loss.sum(axis=2, keepdims=True) / (panel.count + LIST_PSEUDO_COUNT)
            scores = log_prior[:, :, None] - list_penalty
            scores = scores - OWN_POWER * log_relative_loss + profile_scores[time, :, None]
            odds = np.exp(np.maximum(scores - scores.max(axis=(0, 1)), MIN_LOG_WEIGHT))
            np.divide(odds, odds.sum(axis=(0, 1)), out=weights[time])
            if time < panel.periods:
                forecasts = self.levels[time] * self.indices[time, :, None]
                combined[time] = np.einsum("vra,vra->a", weights[time], forecasts)
                # Tweedie's deviance for a variance in step with the mean to the power 1.5, in the article's own scale.
                roots = np.sqrt(forecasts)
                losses *= 1 - discount
                losses += (np.sqrt(panel.demand[time]) - roots) ** 2 / (roots + LOSS_FLOOR) * loss_weights[time]
        return weights, combined

    def _profile_scores(self) -> Floats:
        """By time, profile and article: how far a profile has clearly beaten no season, on the roots of demand."""
        panel = self.panel
        if not self.has_year:
            return np.zeros((panel.periods + 1, 1, 1))
        roots = np.sqrt(self.levels[:-1, :, SLOWER[0]] * self.indices[: panel.periods])
        year = self.seasons.year
        tested = 1.0 * (np.arange(panel.periods) >= year)[:, None]
        discount = PROFILE_DISCOUNT / year
        losses = (np.sqrt(panel.demand)[:, None] - roots) ** 2 * (tested * panel.error_weight)[:, None]
        past = discounted(losses, discount) + 1e-9
        gain = np.log(past[:, :1] / past) - PROFILE_MARGIN
        periods = discounted(tested * panel.error_weight, discount)[:, None]
        nonzero = discounted(tested * panel.error_weight * (panel.demand > 0), discount)[:, None]
        # One lumpy article is often quiet by chance, so its quiet periods count only towards a larger gain.
        own = nonzero * np.maximum(gain, 0.0) + (periods - nonzero) * np.maximum(gain - QUIET_MARGIN, 0.0)
        in_list = np.sum(periods * gain, axis=2, keepdims=True) / (panel.count + LIST_PSEUDO_COUNT)
        return PROFILE_POWER * (own + np.maximum(in_list, 0.0))

    def levels_at(self, origins: Indices, articles: Indices, steps: Reals) -> Floats:
        """By case, profile and method: the level, plus `steps` times its slope."""
        levels = self.levels[origins, :, :, articles]
        levels[:, :, self.rates.size :] += self.slopes[origins, :, :, articles] * np.reshape(steps, (-1, 1, 1))
        return levels

    def predict(self, profiles: int | None = None) -> Floats:
        """The combined forecast for each article and coming period; `profiles` limits it to the first so many."""
        weights = self.weights[-1, :profiles] + 1e-30
        weights /= weights.sum(axis=(0, 1))
        level = np.sum(weights * self.levels[-1, :profiles], axis=1)
        slope = np.sum(weights[:, self.rates.size :] * self.slopes[-1, :profiles], axis=1)
        indices = self.indices[self.panel.periods :, :profiles]
        steps = np.cumsum(np.append(0.0, DAMPING ** np.arange(1, len(indices))))
        return np.sum(indices * (level + steps[:, None, None] * slope), axis=1).T

    def smoothing_rate(self, origins: Indices, articles: Indices) -> Floats:
        """The members' weighted mean smoothing rate, for each case."""
        rates = np.append(self.rates, self.rates[FASTER] * TREND_RATE_FACTOR)
        return self.weights[origins, :, :, articles].sum(axis=1) @ rates
