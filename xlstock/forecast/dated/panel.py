"""Some articles' histories, laid out for forecasting: time runs down the first axis, and articles along the last."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.sums import SINGLE, running
from xlstock.forecast.standing.discounting import LAUNCH_CHANCE, idle_start

# Zeros before a first demand count in full once chance explains them much more often than this.
BY_CHANCE = 0.05
# A promoted period says half as much of the base as any other once its article has had so many promotions.
PROMOTIONS_TO_KNOW = 2.0


@dataclass(frozen=True)
class Seasons:
    """The periods in a week and in a year; 0 for no such season."""

    week: int = 0
    year: int = 0

    @property
    def pace(self) -> float:
        """Rates of fading are slower by this factor for days."""
        return 0.3 if self.week else 1.0


class Panel:
    """`observed` is 1 where a period is not missing, and `selling` where it also follows the article's first demand.

    Arrays with a row for each time from 0 to the present hold what was known before that time.
    """

    def __init__(
        self, history: Floats, seasons: Seasons, groups: Indices | None, promotions: Floats | None, horizon: int
    ) -> None:
        self.seasons = seasons
        self.count, self.periods = history.shape
        self.length = self.periods + horizon
        self.groups = None if groups is None else np.unique(groups, return_inverse=True)[1]
        self.demand = np.ascontiguousarray(np.nan_to_num(history).T, dtype=SINGLE)
        self.observed = np.ascontiguousarray(~np.isnan(history).T, dtype=SINGLE)
        self.total = running(self.demand)
        self.demands = running(self.demand > 0)
        self.selling = self.observed * (self.demands[1:] > 0)
        self.age = running(self.selling)
        self.promoted = np.zeros((self.length, self.count), dtype=SINGLE)
        if promotions is not None:
            self.promoted[: promotions.shape[1]] = promotions.T[: self.length] > 0

    @cached_property
    def launched(self) -> Floats:
        """1 where a period was observed and, with hindsight, is not before a launch."""
        return self.observed * ~idle_start(self.observed.T > 0, self.demand.T > 0, LAUNCH_CHANCE).T

    @cached_property
    def telling(self) -> Floats:
        """How much each period says of the base: 1, or less for a promotion whose lift is not yet known."""
        promoted = self.promoted[: self.periods]
        doubt = PROMOTIONS_TO_KNOW / (running(promoted * self.selling)[:-1] + PROMOTIONS_TO_KNOW)
        return (1 - promoted * doubt).astype(SINGLE)

    @cached_property
    def foreseeable(self) -> Floats:
        """What a period's error counts for: nothing unless it was observed, with a demand before it to go by."""
        counting = self.observed * self.telling * (self.demands[:-1] > 0)
        # The first year was forecast with no season, so its errors say little where the season is plain.
        year = self.seasons.year
        if year:
            without = self._step(self.seasons.week)
            counting[:year] *= np.clip((self._step(self.seasons.week, year) + 1e-9) / (without + 1e-9), 0.2, 1.0) ** 3
        return counting

    @cached_property
    def waited(self) -> Floats:
        return running(self.observed - self.selling)

    @cached_property
    def wait_counts(self) -> Floats:
        """How far the zeros before the first demand are a slow seller's chance, and not the time before a launch."""
        chance = ((self.age + 0.5) / (self.age + self.waited + 0.5)) ** self.demands
        return (chance / (chance + BY_CHANCE)).astype(SINGLE)

    @cached_property
    def exposure(self) -> Floats:
        """The periods in which the article could have sold."""
        return np.maximum(self.age + self.wait_counts * self.waited, 0.3)

    @cached_property
    def average(self) -> Floats:
        """Above 0 even with no demand, so that it can serve as a scale."""
        return ((self.total + 0.3 * (self.total == 0)) / self.exposure).astype(SINGLE)

    @cached_property
    def mean(self) -> Floats:
        return ((self.total[-1] + 0.5) / (self.age[-1] + 0.5)).astype(SINGLE)

    def _step(self, *cycles: int) -> Floats:
        """The usual change from one period to the next; or to the same period of the next cycle, if that is less."""
        pairs = self.selling[1:] * self.selling[:-1]
        step = np.sum(np.abs(np.diff(self.demand, axis=0)) * pairs, axis=0) / np.maximum(pairs.sum(axis=0), 1)
        for lag in filter(None, cycles):
            earlier = self.demand[:-lag]
            later = self.demand[lag:]
            pairs = self.selling[lag:] * self.selling[:-lag]
            # Two zeros say nothing of the noise, and two large demands much.
            evidence = np.sum(pairs * np.sqrt((earlier + later) / (2 * self.mean)), axis=0)
            step = np.minimum(step, (np.sum(np.abs(later - earlier) * pairs, axis=0) + step) / (evidence + 1))
        return step

    def noise_within(self, *cycles: int) -> Floats:
        """Variance over mean, from steps to which a trend adds little, nor a season of those cycles."""
        step = self._step(*cycles)
        return np.maximum(np.pi / 4 * step**2 / self.mean, np.where(self.mean < 1, 1.0, 1e-3)).astype(SINGLE)

    @cached_property
    def noise(self) -> Floats:
        """What blurs the shape of the year. For days that includes the weekdays, on which its holidays move about."""
        return self.noise_within() if self.seasons.week else self.noise_within(self.seasons.year)

    @cached_property
    def weight(self) -> Floats:
        """What a unit of an article's demand counts for among the others'. No large article may rule them all."""
        return 1 / (self.noise + 0.05 * self.mean)
