"""Estimates from demand histories: how often there is a demand, and how large it is.

Old periods count for less, and an article with few demands leans on the rest of its list. Rows are articles, oldest
period first, and NaN is a missing period.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from xlstock.laws import Array
from xlstock.models import movement
from xlstock.models.movement import SPANS

# A run of zeros that chance explains less often than this is the time before a launch, or after an end.
LAUNCH_CHANCE, END_CHANCE = 0.01, 1e-4
# A spread needs more periods than a mean does, so its memory is long.
SLOW_FADING = 0.01
# An article that sells in this share of its periods is a regular seller, and any other is intermittent.
REGULAR = 0.75
SIZE_CLASSES = np.log([1.0, 1.3, 2, 4, 10, 30, 100, 1000, 1e5])


@dataclass(frozen=True)
class Settings:
    """The defaults serve a list too short to learn from."""

    fading: float = 0.02  # the share of its weight that a period loses with each later one, for how often
    size_fading: float = 0.02  # the same, for how large
    shared_periods: float = 0.0  # periods of the list's frequency that are added to each article's own
    shared_sizes: float = 0.0  # demands of the list's typical size that are added to an intermittent article's
    shared_spread: float = 0.0  # demands with the spread that the list shows at that size
    tempering: float = 0.0  # how far a mean size moves towards the geometric mean, which one huge demand sways less
    widening: float = 1.0  # a factor on the variance of a steady demand's size
    wander: float = 1.0  # the variance of the future mean, as a multiple of that of the estimated one
    drift: float = 0.0  # a further uncertainty of the future mean, as a share of it
    growth: float = 1.0  # the future mean over the estimated one


@dataclass(frozen=True)
class Estimate:
    """The mean and sd of a future period's demand, and the standard error of the mean over each of SPANS.

    That error differs by span where high periods come together, as in a season.
    """

    mean: Array
    sd: Array
    errors: Array

    def error_over(self, span: Array, index: Array) -> Array:
        """Those articles' standard error over any span."""
        place = np.interp(span, SPANS, np.arange(SPANS.size))
        below = np.minimum(np.floor(place), SPANS.size - 2).astype(int)
        return self.errors[below, index] * (below + 1 - place) + self.errors[below + 1, index] * (place - below)


def _weighted(values: Array, weights: Array) -> float:
    total = weights.sum()
    return float(values @ weights / total) if total > 0 else 0.0


def idle_start(seen: Array, active: Array, chance: float) -> Array:
    """The periods before an article's first demand, where that wait is too long for chance or for an off season."""
    idle = np.zeros(seen.shape, dtype=bool)
    rows = np.flatnonzero(~active[:, :2].any(axis=1))
    seen, active = seen[rows], active[rows]
    waiting = np.arange(seen.shape[1]) < np.argmax(active, axis=1)[:, None]
    wait, periods, demands = np.sum(waiting & seen, axis=1), seen.sum(axis=1), active.sum(axis=1)
    # The chance that every demand comes after the wait, had they fallen at random among the periods.
    factorial = gammaln(np.arange(seen.shape[1] + 1) + 1)
    later = periods - wait
    unlikely = factorial[later] - factorial[later - demands] - factorial[periods] + factorial[periods - demands]
    suspects = np.flatnonzero(unlikely < np.log(chance))
    zeros = np.cumsum(seen[suspects] & ~active[suspects] & ~waiting[suspects], axis=1)
    longest = np.max(zeros - np.maximum.accumulate(zeros * active[suspects], axis=1), axis=1, initial=0)
    suspects = suspects[wait[suspects] > 1.5 * longest]
    idle[rows[suspects]] = waiting[suspects]
    return idle


class Histories:
    """Discounted sums are kept, so that many settings can be tried quickly."""

    def __init__(self, history: Array, hidden: Array = None, chances: Array = movement.CHANCES) -> None:
        """`hidden` is variance that the history's figures do not show. `chances` are those of the movements."""
        seen = ~np.isnan(history)
        before_launch = idle_start(seen, history > 0, LAUNCH_CHANCE)
        self.new, seen = before_launch[:, 0], seen & ~before_launch
        after_end = idle_start(seen[:, ::-1], history[:, ::-1] > 0, END_CHANCE).sum(axis=1)
        # A shutdown or a holiday is no end, however unlikely by chance.
        self.ended = after_end >= max(6, min(history.shape[1] // 6, 60))
        self.demand, self.hidden = np.where(seen, history, 0.0), hidden
        self.seen, self.active = seen.astype(float), (self.demand > 0).astype(float)
        self.logs = np.log(self.demand, out=np.zeros(history.shape), where=self.demand > 0)
        self.demands, self.periods = self.active.sum(axis=1), self.seen.sum(axis=1)
        self.slow = min(SLOW_FADING, 1 / history.shape[1])
        self.regular = np.flatnonzero((self.demands >= REGULAR * self.periods) & (self.demands > 3))
        self.chances = chances
        self._frequencies: dict[float, tuple[Array, Array, Array]] = {}
        self._sizes: dict[float, tuple[Array, Array, Array]] = {}

    def _weights(self, fading: float) -> Array:
        return np.maximum((1 - fading) ** np.arange(self.demand.shape[1])[::-1], 1e-100)

    def frequency(self, fading: float) -> tuple[Array, Array, Array]:
        """The share of periods with a demand, how many equal periods that rests on, and the list's share."""
        if fading not in self._frequencies:
            weight = self._weights(fading)
            total = np.maximum(self.seen @ weight, 1e-140)
            share, periods = self.active @ weight / total, total**2 / np.maximum(self.seen @ weight**2, 1e-280)
            # Articles that sell in most periods say nothing of the intermittent ones, nor the other way round.
            rare = self.demands < REGULAR * self.periods
            shared = np.where(rare, _weighted(share, rare & (self.demands > 0)), share)
            self._frequencies[fading] = share, np.maximum(periods, 1.0), shared
        return self._frequencies[fading]

    def size(self, fading: float) -> tuple[Array, Array, Array]:
        """The mean size of a demand, how many equal demands that rests on, and log(mean / geometric mean)."""
        if fading not in self._sizes:
            weight = self._weights(fading)
            total = np.maximum(self.active @ weight, 1e-140)
            count = total**2 / np.maximum(self.active @ weight**2, 1e-280)
            mean = np.where(self.demands > 0, self.demand @ weight / total, 1.0)
            self._sizes[fading] = mean, np.maximum(count, 1.0), np.log(mean) - self.logs @ weight / total
        return self._sizes[fading]

    @cached_property
    def outlook(self) -> movement.Outlook:
        """For the regular sellers, of which there must be one."""
        hidden = np.zeros(self.demands.size) if self.hidden is None else self.hidden.sum(axis=1)
        return movement.outlook(
            self.demand[self.regular], self.chances, hidden[self.regular] / self.demands[self.regular]
        )

    def _follow_movement(self, size: Array, spread: Array, errors: Array) -> None:
        """Blend each regular seller's outlook into its steady figures, in place, as far as its demands favour it.

        `spread` is a size's relative variance, and `errors` that of the coming mean size over each of SPANS.
        """
        rows, moving, spans = self.regular, self.outlook, SPANS[:, None]
        steady, stays = size[rows] ** 2 * (spread[rows] / spans + errors[:, rows]), 1 - moving.moves
        blend = stays * size[rows] + moving.moves * moving.size
        variance = stays * (steady + (size[rows] - blend) ** 2)
        variance += moving.moves * (moving.variance + (moving.size - blend) ** 2)
        variance /= blend**2
        # What fades between one period and the longest span is a period's own spread, and the rest is error.
        size[rows], spread[rows] = blend, np.maximum(variance[0] - variance[-1], 0.0) / (1 - 1 / SPANS[-1])
        # A season cancels out over that span, so it leaves the mean no less sure.
        least = np.minimum(errors[:, rows], variance[-1] * SPANS[-1] / self.demands[rows])
        errors[:, rows] = np.maximum(variance - spread[rows] / spans, least)

    def at_size(self, values: Array) -> Array:
        """For each article, the mean of `values` over the list's articles whose demands are about as large."""
        size, _, skew = self.size(self.slow)
        logs = np.log(size) - skew
        nearest = np.searchsorted((SIZE_CLASSES[1:] + SIZE_CLASSES[:-1]) / 2, logs)
        weights = np.maximum(self.demands - 1, 1e-9)
        totals, sums = (np.bincount(nearest, each, SIZE_CLASSES.size) for each in (weights, weights * values))
        return np.interp(logs, SIZE_CLASSES[totals > 0], sums[totals > 0] / totals[totals > 0])

    @cached_property
    def spread(self) -> tuple[Array, Array, Array]:
        """The sizes' variance over their squared mean, its degrees of freedom, and the list's figure at that size."""
        size, count, _ = self.size(self.slow)
        weight = self._weights(self.slow)
        squares = (self.demand - size[:, None]) ** 2 * self.active
        variance = (squares if self.hidden is None else squares + self.hidden) @ weight
        freedom = np.where(self.demands > 1, count - 1, 0.0)
        own = variance / np.maximum(self.active @ weight, 1e-140) / size**2 * count / np.maximum(freedom, 0.5)
        # One demand shows no spread at all. With nothing to borrow it gets that of a geometric law.
        geometric = np.maximum(1 - 1 / size, 0.0)
        shared = self.at_size(own) if freedom.any() else geometric
        # A few equal demands do not prove that there is no spread: it starts from that of a Poisson law.
        floor = geometric / size * np.maximum(1 - freedom / 6, 0.0)
        return np.where(freedom > 0, np.maximum(own, floor), geometric), freedom, shared

    def estimate(self, settings: Settings) -> Estimate:
        share, periods, shared_share = self.frequency(settings.fading)
        idle = 1 - self.demands / np.maximum(self.periods, 1)
        share = (share * periods + shared_share * settings.shared_periods) / (periods + settings.shared_periods)
        periods = periods + settings.shared_periods

        size, count, skew = self.size(settings.size_fading)
        if settings.tempering:
            size = size * np.exp(settings.tempering * idle * (self.at_size(skew) - skew))
        pull = settings.shared_sizes * idle / (count + settings.shared_sizes)
        size = size * np.exp(pull * (_weighted(np.log(size), idle * (self.demands > 0)) - np.log(size)))

        own, freedom, shared_spread = self.spread
        known = np.maximum(freedom, 1.0) + settings.shared_spread
        spread = (own * np.maximum(freedom, 1.0) + shared_spread * settings.shared_spread) / known
        spread *= settings.widening * (1 + (1 - idle) * (freedom > 0) * movement.student(known))

        errors = np.tile(settings.wander * spread / count, (SPANS.size, 1))
        if self.regular.size:
            self._follow_movement(size, spread, errors)
        mean = share * size * settings.growth * (self.demands > 0)
        relative = (spread + 1 - share) / np.maximum(share, 1e-100)
        errors += settings.wander * (1 - share) / np.maximum(share * periods, 0.5) + settings.drift**2
        return Estimate(mean, mean * np.sqrt(relative), mean * np.sqrt(errors))


def movement_chances(history: Array) -> Array:
    """How common each kind of movement is among a list's regular sellers."""
    found = Histories(history)
    return movement.chances_among(found.demand[found.regular]) if found.regular.size else movement.CHANCES
