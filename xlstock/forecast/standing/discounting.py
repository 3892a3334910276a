"""Estimates from demand histories: how often there is a demand, and how large it is.

Old periods count for less, and an article with few demands leans on the rest of its list. Rows are articles, oldest
period first, and NaN is a missing period.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from xlstock.arrays import Floats, Indices, Mask, Reals
from xlstock.forecast.standing import movement
from xlstock.forecast.standing.movement import SPANS

# A run of zeros that chance explains less often than this is the time before a launch, or after an end.
LAUNCH_CHANCE = 0.01
END_CHANCE = 1e-4
# A spread needs more periods than a mean does, so its memory is long.
SLOW_FADING = 0.01
# An article that sells in this share of its periods is a regular seller, and any other is intermittent.
REGULAR = 0.75
# The list may move an article's frequency or size by no more than so many standard errors of its own figure. This is
# Efron and Morris's limited translation, which protects the few articles that are unlike the rest.
MOST_LEANING = 1.0
# So few demands cannot show that they have become more frequent, however fast the rest of the list changes.
FEW_DEMANDS = 3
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

    mean: Floats
    sd: Floats
    errors: Floats

    def error_over(self, span: Reals, index: Indices | slice) -> Floats:
        """Those articles' standard error over any span."""
        place = np.interp(span, SPANS, np.arange(SPANS.size))
        below = np.minimum(np.floor(place), SPANS.size - 2).astype(int)
        return self.errors[below, index] * (below + 1 - place) + self.errors[below + 1, index] * (place - below)


@dataclass(frozen=True)
class Frequency:
    """The share of periods with a demand, how many equal periods that rests on, and the share in the list."""

    share: Floats
    periods: Floats
    in_list: Floats


@dataclass(frozen=True)
class Size:
    """The mean size of a demand, how many equal demands that rests on, and log(mean / geometric mean)."""

    mean: Floats
    count: Floats
    skew: Floats


@dataclass(frozen=True)
class Spread:
    """The sizes' variance over their squared mean, its degrees of freedom, and the list's figure at that size."""

    own: Floats
    freedom: Floats
    in_list: Floats


def _weighted(values: Floats, weights: Floats | Mask) -> float:
    total = weights.sum()
    return float(values @ weights / total) if total > 0 else 0.0


def idle_start(seen: Mask, active: Mask, chance: float) -> Mask:
    """The periods before an article's first demand, where that wait is too long for chance or for an off season."""
    idle = np.zeros(seen.shape, dtype=bool)
    rows = np.flatnonzero(~active[:, :2].any(axis=1))
    seen = seen[rows]
    active = active[rows]
    waiting = np.arange(seen.shape[1]) < np.argmax(active, axis=1)[:, None]
    wait = np.sum(waiting & seen, axis=1)
    periods = seen.sum(axis=1)
    demands = active.sum(axis=1)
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


def has_ended(seen: Mask, active: Mask) -> Mask:
    """Whether an article's latest zeros are too many for chance, and for a shutdown or a holiday."""
    after_end = idle_start(seen[:, ::-1], active[:, ::-1], END_CHANCE).sum(axis=1)
    return after_end >= max(6, min(seen.shape[1] // 6, 60))


def _believable_shares(own: Frequency) -> tuple[Floats, Floats]:
    """Wilson's interval, MOST_LEANING standard errors each way."""
    doubt = MOST_LEANING**2 / own.periods
    centre = own.share + doubt / 2
    reach = np.sqrt(doubt * np.maximum(own.share * (1 - own.share), 0.0) + doubt**2 / 4)
    return (centre - reach) / (1 + doubt), (centre + reach) / (1 + doubt)


class Histories:
    """Discounted sums are kept, so that many settings can be tried quickly."""

    def __init__(self, history: Floats, hidden: Floats | None = None, chances: Floats = movement.CHANCES) -> None:
        """`hidden` is variance that the history's figures do not show. `chances` are those of the movements."""
        seen = ~np.isnan(history)
        before_launch = idle_start(seen, history > 0, LAUNCH_CHANCE)
        self.new = before_launch[:, 0]
        seen = seen & ~before_launch
        self.ended = has_ended(seen, history > 0)
        self.demand = np.where(seen, history, 0.0)
        self.hidden = hidden
        self.seen = seen.astype(float)
        self.active = (self.demand > 0).astype(float)
        self.logs = np.log(self.demand, out=np.zeros(history.shape), where=self.demand > 0)
        self.demands = self.active.sum(axis=1)
        self.periods = self.seen.sum(axis=1)
        self.slow = min(SLOW_FADING, 1 / history.shape[1])
        self.regular = np.flatnonzero((self.demands >= REGULAR * self.periods) & (self.demands > 3))
        self.chances = chances
        self._frequencies: dict[float, Frequency] = {}
        self._sizes: dict[float, Size] = {}

    def _weights(self, fading: float) -> Floats:
        return np.maximum((1 - fading) ** np.arange(self.demand.shape[1])[::-1], 1e-100)

    def frequency(self, fading: float) -> Frequency:
        if fading not in self._frequencies:
            weight = self._weights(fading)
            total = np.maximum(self.seen @ weight, 1e-140)
            share = self.active @ weight / total
            periods = total**2 / np.maximum(self.seen @ weight**2, 1e-280)
            # Articles that sell in most periods say nothing of the intermittent ones, nor the other way round.
            rare = self.demands < REGULAR * self.periods
            shared = np.where(rare, _weighted(share, rare & (self.demands > 0)), share)
            self._frequencies[fading] = Frequency(share, np.maximum(periods, 1.0), in_list=shared)
        return self._frequencies[fading]

    def size(self, fading: float) -> Size:
        if fading not in self._sizes:
            weight = self._weights(fading)
            total = np.maximum(self.active @ weight, 1e-140)
            count = total**2 / np.maximum(self.active @ weight**2, 1e-280)
            mean = np.where(self.demands > 0, self.demand @ weight / total, 1.0)
            self._sizes[fading] = Size(mean, np.maximum(count, 1.0), skew=np.log(mean) - self.logs @ weight / total)
        return self._sizes[fading]

    @cached_property
    def outlook(self) -> movement.Outlook:
        """For the regular sellers, of which there must be one."""
        hidden = np.zeros(self.demands.size) if self.hidden is None else self.hidden.sum(axis=1)
        return movement.outlook(
            self.demand[self.regular], self.chances, hidden[self.regular] / self.demands[self.regular]
        )

    def _follow_movement(self, size: Floats, spread: Floats, errors: Floats) -> None:
        """Blend each regular seller's outlook into its steady figures, in place, as far as its demands favour it.

        `spread` is a size's relative variance, and `errors` that of the coming mean size over each of SPANS.
        """
        rows = self.regular
        moving = self.outlook
        spans = SPANS[:, None]
        steady = size[rows] ** 2 * (spread[rows] / spans + errors[:, rows])
        stays = 1 - moving.moves
        blend = stays * size[rows] + moving.moves * moving.size
        variance = stays * (steady + (size[rows] - blend) ** 2)
        variance += moving.moves * (moving.variance + (moving.size - blend) ** 2)
        variance /= blend**2
        # What fades between one period and the longest span is a period's own spread, and the rest is error.
        size[rows] = blend
        spread[rows] = np.maximum(variance[0] - variance[-1], 0.0) / (1 - 1 / SPANS[-1])
        # A season cancels out over that span, so it leaves the mean no less sure.
        least = np.minimum(errors[:, rows], variance[-1] * SPANS[-1] / self.demands[rows])
        errors[:, rows] = np.maximum(variance - spread[rows] / spans, least)

    def at_size(self, values: Floats) -> Floats:
        """For each article, the mean of `values` over the list's articles whose demands are about as large."""
        size = self.size(self.slow)
        logs = np.log(size.mean) - size.skew
        nearest = np.searchsorted((SIZE_CLASSES[1:] + SIZE_CLASSES[:-1]) / 2, logs)
        weights = np.maximum(self.demands - 1, 1e-9)
        totals = np.bincount(nearest, weights, SIZE_CLASSES.size)
        sums = np.bincount(nearest, weights * values, SIZE_CLASSES.size)
        return np.interp(logs, SIZE_CLASSES[totals > 0], sums[totals > 0] / totals[totals > 0])

    @cached_property
    def spread(self) -> Spread:
        size = self.size(self.slow).mean
        count = self.size(self.slow).count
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
        return Spread(np.where(freedom > 0, np.maximum(own, floor), geometric), freedom, in_list=shared)

    @property
    def idle(self) -> Floats:
        """The share of each article's periods that had no demand."""
        return 1 - self.demands / np.maximum(self.periods, 1)

    @cached_property
    def alike_periods(self) -> float:
        """The periods that the list's frequency is worth. They are few if its articles differ more than by chance."""
        rare = (self.demands < REGULAR * self.periods) & (self.demands > 0)
        ever = self.frequency(self.slow)
        usual = _weighted(ever.share, rare)
        apart = _weighted((ever.share - usual) ** 2 - usual * (1 - usual) / ever.periods, rare)
        return usual * (1 - usual) / apart if apart > 0 else np.inf

    def _own_frequency(self, fading: float) -> Frequency:
        lately = self.frequency(fading)
        ever = self.frequency(self.slow)
        by_chance = (self.demands <= FEW_DEMANDS) & (lately.share > ever.share) & (fading > self.slow)
        return Frequency(
            np.where(by_chance, ever.share, lately.share),
            np.where(by_chance, ever.periods, lately.periods),
            lately.in_list,
        )

    def _pooled_frequency(self, settings: Settings) -> Frequency:
        own = self._own_frequency(settings.fading)
        shared_periods = min(settings.shared_periods, self.alike_periods)
        periods = own.periods + shared_periods
        share = (own.share * own.periods + own.in_list * shared_periods) / periods
        limited = np.clip(share, *_believable_shares(own))
        # An article that was held back from the list is no surer for it.
        return Frequency(limited, np.where(limited == share, periods, own.periods), own.in_list)

    def _pooled_size(self, settings: Settings) -> Floats:
        own = self.size(settings.size_fading)
        size = own.mean
        if settings.tempering:
            size = size * np.exp(settings.tempering * self.idle * (self.at_size(own.skew) - own.skew))
        typical_log = _weighted(np.log(size), self.idle * (self.demands > 0))
        pull = settings.shared_sizes * self.idle / (own.count + settings.shared_sizes)
        reach = MOST_LEANING * np.sqrt(np.maximum(self.spread.own, self.spread.in_list) / own.count)
        return size * np.exp(np.clip(pull * (typical_log - np.log(size)), -reach, reach))

    def _pooled_spread(self, settings: Settings) -> Floats:
        spread = self.spread
        evidence = np.maximum(spread.freedom, 1.0)
        known = evidence + settings.shared_spread
        pooled = (spread.own * evidence + spread.in_list * settings.shared_spread) / known
        return pooled * (settings.widening * (1 + (1 - self.idle) * (spread.freedom > 0) * movement.student(known)))

    def leaning(self, settings: Settings) -> Floats:
        """The factor by which the list has moved each article's mean."""
        own = self._own_frequency(settings.fading).share * self.size(settings.size_fading).mean
        pooled = self._pooled_frequency(settings).share * self._pooled_size(settings)
        return np.where(self.demands > 0, pooled / np.maximum(own, 1e-100), 1.0)

    def estimate(self, settings: Settings) -> Estimate:
        frequency = self._pooled_frequency(settings)
        share = frequency.share
        size = self._pooled_size(settings)
        spread = self._pooled_spread(settings)
        # Errors are relative variances until the last line.
        errors = np.tile(settings.wander * spread / self.size(settings.size_fading).count, (SPANS.size, 1))
        if self.regular.size:
            self._follow_movement(size, spread, errors)
        errors += settings.wander * (1 - share) / np.maximum(share * frequency.periods, 0.5) + settings.drift**2
        mean = share * size * settings.growth * (self.demands > 0)
        relative_variance = (spread + 1 - share) / np.maximum(share, 1e-100)
        return Estimate(mean, sd=mean * np.sqrt(relative_variance), errors=mean * np.sqrt(errors))


def movement_chances(history: Floats) -> Floats:
    """How common each kind of movement is among a list's regular sellers."""
    found = Histories(history)
    return movement.chances_among(found.demand[found.regular]) if found.regular.size else movement.CHANCES
