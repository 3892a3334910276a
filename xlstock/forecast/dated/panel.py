"""Some articles' histories, laid out for forecasting: time runs down the first axis, and articles along the last."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.sums import cumulative
from xlstock.forecast.life_cycle import LAUNCH_P_VALUE, before_launch

# Zeros before a first demand count in full once chance explains them much more often than this.
LEADING_ZERO_P_VALUE = 0.05
# A promoted period says half as much of the base as any other once its article has had so many promotions.
PROMOTIONS_TO_KNOW = 2.0
# The features' discount rates and the steepest slope are smaller by this factor for days.
DAILY_PACE = 0.3
# A first-year error weighs as the ratio of seasonal to plain change, no less than this, to this power.
MIN_FIRST_YEAR_RATIO = 0.2
FIRST_YEAR_POWER = 3
# These keep means above 0: the least exposure, the demand that stands in for none, and a pseudo-count for both.
MIN_EXPOSURE = 0.3
STAND_IN_DEMAND = 0.3
PSEUDO_COUNT = 0.5
# The least variance over mean, for an article that sells a unit a period or more. Any other has at least Poisson's.
MIN_NOISE = 1e-3
# This share of an article's mean is added to its noise in a pool, so that no large article rules the others.
POOLING_MEAN_SHARE = 0.05
# A season may come this share of a year earlier or later than the last.
SEASON_SHIFT = 0.08


@dataclass(frozen=True)
class Seasons:
    """The season lengths: the periods in a week and in a year, or 0 for no such season."""

    week: int = 0
    year: int = 0

    @property
    def pace(self) -> float:
        """The factor on the features' discount rates and on the steepest slope, which is below 1 for days."""
        return DAILY_PACE if self.week else 1.0


class Panel:
    """Some articles' demand and promotions, with the running statistics that the forecasts share.

    `observed` is 1 where a period is not missing, and `selling` where it is also not before the article's first demand.
    `age` counts the selling periods. Arrays with a row for each time from 0 to the present hold what was known before
    that time.
    """

    def __init__(
        self, history: Floats, seasons: Seasons, groups: Indices | None, promotions: Floats | None, horizon: int
    ) -> None:
        self.seasons = seasons
        self.count, self.periods = history.shape
        self.length = self.periods + horizon
        self.groups = None if groups is None else np.unique(groups, return_inverse=True)[1]
        self.demand = np.ascontiguousarray(np.nan_to_num(history).T, dtype=float)
        self.observed = np.ascontiguousarray(~np.isnan(history).T, dtype=float)
        self.cumulative_demand = cumulative(self.demand)
        self.demand_count = cumulative(self.demand > 0)
        self.selling = self.observed * (self.demand_count[1:] > 0)
        self.age = cumulative(self.selling)
        self.promoted = np.zeros((self.length, self.count))
        if promotions is not None:
            self.promoted[: promotions.shape[1]] = promotions.T[: self.length] > 0

    @cached_property
    def launched(self) -> Floats:
        """1 where a period was observed and, with hindsight, is not before a launch."""
        return self.observed * ~before_launch(self.observed.T > 0, self.demand.T > 0, LAUNCH_P_VALUE).T

    @cached_property
    def base_weight(self) -> Floats:
        """Each period's weight in the baseline level: 1, or less for a promotion whose lift is not yet known."""
        promoted = self.promoted[: self.periods]
        lift_uncertainty = PROMOTIONS_TO_KNOW / (cumulative(promoted * self.selling)[:-1] + PROMOTIONS_TO_KNOW)
        return 1 - promoted * lift_uncertainty

    @cached_property
    def error_weight(self) -> Floats:
        """The weight of each period's forecast error: 0 unless it was observed, with a demand before it to go by."""
        weights = self.observed * self.base_weight * (self.demand_count[:-1] > 0)
        # The first year was forecast with no season, so its errors say little where the season is plain.
        year = self.seasons.year
        if year:
            without = self._mean_abs_change(self.seasons.week)
            ratio = (self._mean_abs_change(self.seasons.week, year) + 1e-9) / (without + 1e-9)
            weights[:year] *= np.clip(ratio, MIN_FIRST_YEAR_RATIO, 1.0) ** FIRST_YEAR_POWER
        return weights

    @cached_property
    def leading_zeros(self) -> Floats:
        """The number of observed zeros before the first demand, at each time."""
        return cumulative(self.observed - self.selling)

    @cached_property
    def leading_zero_weight(self) -> Floats:
        """The weight of the leading zeros: near 1 if they are a slow seller's chance, near 0 if before a launch."""
        p_value = ((self.age + PSEUDO_COUNT) / (self.age + self.leading_zeros + PSEUDO_COUNT)) ** self.demand_count
        return p_value / (p_value + LEADING_ZERO_P_VALUE)

    @cached_property
    def exposure(self) -> Floats:
        """The number of periods in which the article could have sold, at each time."""
        return np.maximum(self.age + self.leading_zero_weight * self.leading_zeros, MIN_EXPOSURE)

    @cached_property
    def expanding_mean(self) -> Floats:
        """The mean demand per period up to each time. It is above 0 even with no demand, so it can be a scale."""
        total = self.cumulative_demand + STAND_IN_DEMAND * (self.cumulative_demand == 0)
        return total / self.exposure

    @cached_property
    def mean(self) -> Floats:
        """Each article's mean demand per period from its first demand to the present."""
        return (self.cumulative_demand[-1] + PSEUDO_COUNT) / (self.age[-1] + PSEUDO_COUNT)

    def _mean_abs_change(self, *cycles: int) -> Floats:
        """The mean absolute change from one period to the next; or over one of those cycles, if that is less."""
        pairs = self.selling[1:] * self.selling[:-1]
        change = np.sum(np.abs(np.diff(self.demand, axis=0)) * pairs, axis=0) / np.maximum(pairs.sum(axis=0), 1)
        for lag in filter(None, cycles):
            earlier = self.demand[:-lag]
            later = self.demand[lag:]
            pairs = self.selling[lag:] * self.selling[:-lag]
            # Two zeros say nothing of the noise, and two large demands much.
            evidence = np.sum(pairs * np.sqrt((earlier + later) / (2 * self.mean)), axis=0)
            change = np.minimum(change, (np.sum(np.abs(later - earlier) * pairs, axis=0) + change) / (evidence + 1))
        return change

    def noise_within(self, *cycles: int) -> Floats:
        """The noise's variance over the mean, from changes to which a trend or a season of those cycles adds little."""
        change = self._mean_abs_change(*cycles)
        return np.maximum(np.pi / 4 * change**2 / self.mean, np.where(self.mean < 1, 1.0, MIN_NOISE))

    @cached_property
    def noise(self) -> Floats:
        """The variance over the mean of the noise that blurs the yearly profile.

        For days that includes the weekdays, on which the year's holidays move about.
        """
        return self.noise_within() if self.seasons.week else self.noise_within(self.seasons.year)

    @cached_property
    def pooling_weight(self) -> Floats:
        """The weight of a unit of each article's demand in a sum over its group or list."""
        return 1 / (self.noise + POOLING_MEAN_SHARE * self.mean)
