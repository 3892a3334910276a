"""Holidays and the planner's events: how each moves an article's demand, learnt from the times that it came before.

An occasion's lift is its demand over that of the ordinary periods around it. The lifts are taken out of the history
before it is forecast, and put into the periods to come, so that a feast that moves takes its peak along.

The list's lift is shrunk towards that of like days, and each article's towards the list's. The three days before a
holiday and the day after, or the week before, get lifts too. In monthly data only feasts that change month count.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from xlstock.arrays import Floats, Indices, Mask
from xlstock.forecast.dated.forecast import Forecast
from xlstock.forecast.dated.panel import POOLING_MEAN_SHARE, Seasons
from xlstock.forecast.dated.signals import POWER
from xlstock.forecast.dated.sums import around

# The ordinary level forgets a period, or a week of days, at this rate.
DISCOUNT = 0.25
# What an occurrence keeps of the weight of that a year later.
YEAR_RETENTION = 0.75
# The variances of a lift: the least of an occasion's about its kind's, that of an event's about 1, the least of one
# time's about the occasion's, and the least of an article's about its list's.
BETWEEN_OCCASIONS = 0.12**2
BETWEEN_EVENTS = 1.0
BETWEEN_TIMES = 0.1**2
BETWEEN_ARTICLES = 0.05**2
# A change that was seen once may be this much larger or smaller the next time, as a relative variance.
OF_A_CHANGE = 0.4**2
# An occasion departs from its kind by itself only beyond this many times its noise.
OCCASION_MARGIN = 2.0
# An article departs from its list by itself only beyond this many times its noise.
NOISE_MARGIN = 6.0
# One period lifts an article at most so many times as much as another of the occasion's did, or as the list was lifted.
MOST_APART = 3.0
# A firm was shut if it sold at most this share of the usual, and the usual is so many units, counting few an article.
SHUT_SHARE = 0.02
LEAST_USUAL = 8
MOST_COUNTED = 10
# A holiday not yet seen is taken as shut if this share of those seen were, and at least two.
MOSTLY_SHUT = 0.8
# A period with less than this share of the usual demand says nothing of it.
LEAST_LIFT = 0.25


@dataclass(frozen=True)
class Occasion:
    """The `periods` that it falls in, counted from the history's first, and the share of each that it takes up.

    Occasions of one `kind`, such as the eves of holidays, learn from each other; a planner's event has none. `stated`
    is the lift that the planner expects: 0 for a closure, and NaN where it is to be learnt.
    """

    name: str
    periods: Indices
    shares: Floats
    kind: str = ""
    stated: float = np.nan

    def within(self, start: int, end: int) -> "Occasion":
        kept = (self.periods >= start) & (self.periods < end)
        return replace(self, periods=self.periods[kept], shares=self.shares[kept])


def _ordinary_level(values: Floats, weights: Floats, seasons: Seasons) -> Floats:
    """The mean of the other periods around each, as they are weighted; of the same weekday, where there are days."""
    level = np.empty_like(values)
    step = seasons.week or 1
    for weekday in range(min(step, values.shape[1])):
        like = np.s_[:, weekday::step]
        level[like] = around(values[like] * weights[like], DISCOUNT) / (around(weights[like], DISCOUNT) + 1e-12)
    return level


def touched(occasions: list[Occasion], length: int) -> Mask:
    """The periods in which any of them falls."""
    marked = np.zeros(length, dtype=bool)
    for occasion in occasions:
        marked[occasion.within(0, length).periods] = True
    return marked


def with_closures(occasions: list[Occasion], sales: Floats, seasons: Seasons) -> list[Occasion]:
    """A holiday on which the firm was last shut is a closure. A day left blank for the whole list was shut too."""
    known = sales.shape[1]
    activity = np.nansum(np.minimum(sales, MOST_COUNTED), axis=0)[None]
    observed = np.any(~np.isnan(sales), axis=0)
    usual = _ordinary_level(activity, 1.0 * (observed & ~touched(occasions, known))[None], seasons)[0]
    telling = (usual >= LEAST_USUAL) & (observed | bool(seasons.week))
    is_shut = activity[0] <= SHUT_SHARE * usual
    # A whole week with no sales may as well be a gap in the export.
    in_a_gap = ndimage.binary_opening(is_shut, np.ones(seasons.week or 1))
    seen = []
    for occasion in occasions:
        periods = occasion.within(0, known).periods
        seen.append(periods[telling[periods] & ~(in_a_gap[periods] & bool(occasion.kind))])
    by_kind: dict[str, list[bool]] = {}
    for occasion, periods in zip(occasions, seen):
        by_kind.setdefault(occasion.kind, []).extend(is_shut[periods[-1:]])
    found = []
    for occasion, periods in zip(occasions, seen):
        others = by_kind[occasion.kind]
        shuts = is_shut[periods[-1]] if periods.size else sum(others) >= max(MOSTLY_SHUT * len(others), 2)
        if occasion.kind and shuts:
            # It may have been open in an earlier year.
            closed = ~np.isin(occasion.periods, periods[~is_shut[periods]])
            occasion = replace(occasion, periods=occasion.periods[closed], shares=occasion.shares[closed], stated=0.0)
        elif np.isnan(occasion.stated) and periods.size and is_shut[periods].all():
            occasion = replace(occasion, stated=0.0)
        found.append(occasion)
    return found


def open_shares(occasions: list[Occasion], length: int) -> Floats:
    """The share of each period that no closure takes up."""
    shares = np.ones(length)
    for closure in (each.within(0, length) for each in occasions if each.stated == 0):
        shares[closure.periods] -= closure.shares
    return shares.clip(0)


@dataclass(frozen=True)
class Lift:
    """An occasion's lift for the list and for each article, and the variance of the next one about the latter."""

    occasion: Occasion
    of_list: float
    by_article: Floats
    variances: Floats
    was_seen: bool


class _Ordinary:
    """What each article would have sold in each period with no occasion, and its variance over its mean."""

    def __init__(self, demand: Floats, ordinary: Mask, seasons: Seasons) -> None:
        self.selling = ~np.isnan(demand) & np.maximum.accumulate(demand > 0, axis=1)
        self.demand = np.nan_to_num(demand)
        weights = 1.0 * (self.selling & ordinary)
        self.level = _ordinary_level(self.demand, weights, seasons)
        total = np.sum(weights * self.level, axis=1)
        self.noise = (np.sum(weights * (self.demand - self.level) ** 2, axis=1) + 1e-6) / (total + 1e-6)
        mean = total / np.maximum(weights.sum(axis=1), 1)
        self.pooling_weight = (total > 0) / (self.noise + POOLING_MEAN_SHARE * mean)
        ages = np.arange(demand.shape[1])[::-1] / (seasons.year or np.inf)
        self.recency = YEAR_RETENTION ** np.floor(ages)
        # The weather and the like move a whole list at once, so one period says little however much it sold.
        actual = self.pooling_weight @ (weights * self.demand)
        expected = self.pooling_weight @ (weights * self.level)
        self.shared_noise = max(np.sum((actual - expected) ** 2 - expected), 0.0) / (np.sum(expected**2) + 1e-9)

    def times_seen(self, occasion: Occasion) -> float:
        """In whole periods of the last year."""
        past = occasion.within(0, self.demand.shape[1])
        return float(np.sum(self.selling[:, past.periods].any(axis=0) * self.recency[past.periods] * past.shares**2))

    def sums(self, occasion: Occasion) -> tuple[Floats, Floats]:
        """By article: the demand in the occasion's share of its past periods, and what is ordinary for that."""
        past = occasion.within(0, self.demand.shape[1])
        level = self.level[:, past.periods]
        weights = self.selling[:, past.periods] * self.recency[past.periods] * past.shares
        demand = self.demand[:, past.periods]
        if past.periods.size > 1:
            second = np.sort(np.where(weights > 0, demand / (level + 1e-9), -1.0), axis=1)[:, -2:-1]
            in_list = (self.pooling_weight @ demand + 1) / (self.pooling_weight @ level + 1)
            most = MOST_APART * np.maximum(second, in_list) * np.maximum(level, 1)
            demand = np.where(second >= 0, np.minimum(demand, most), demand)
        actual = demand - (1 - past.shares) * level
        return np.sum(weights * actual, axis=1).clip(0), np.sum(weights * past.shares * level, axis=1)

    def pooled(self, occasion: Occasion, sums: tuple[Floats, Floats]) -> tuple[float, float]:
        """The list's lift, and the variance of its error."""
        actual, expected = (float(each @ self.pooling_weight) for each in sums)
        expected = max(expected, 1e-9)
        return actual / expected, 1 / expected + BETWEEN_TIMES + self.shared_noise / (self.times_seen(occasion) + 1e-9)

    def lift(self, occasion: Occasion, sums: tuple[Floats, Floats], prior: float) -> Lift:
        """The list's is shrunk towards the `prior`, and each article's towards the list's."""
        found, error = self.pooled(occasion, sums)
        # The planner would not name an event that did little.
        about_prior = BETWEEN_OCCASIONS if occasion.kind else BETWEEN_EVENTS
        about_prior += max((found - prior) ** 2 - OCCASION_MARGIN * error, 0.0)
        trust = about_prior / (about_prior + error)
        of_list = prior + trust * (found - prior)
        actual = sums[0]
        expected = sums[1] * of_list
        squares = (actual - expected) ** 2
        noise = self.noise * np.maximum(expected, actual / 2) + 1e-12
        precision = expected**2 / noise
        excess = np.minimum(squares / noise, NOISE_MARGIN) - 1
        in_list = max(np.sum(excess * (expected > 0)) / (precision.sum() + 1e-9), BETWEEN_ARTICLES)
        variance = in_list + np.maximum(squares - NOISE_MARGIN * noise, 0.0) / (expected**2 + 1e-12)
        credibility = variance * precision / (variance * precision + 1)
        by_article = of_list * (1 + credibility * (actual - expected) / (expected + 1e-12))
        doubt = np.minimum((1 - credibility) * variance, 1) * of_list**2
        doubt += OF_A_CHANGE * (by_article - 1) ** 2 / max(self.times_seen(occasion), 1)
        # A lift near 1 adds no doubt that the ordinary periods lack.
        doubt += trust * error * min(abs(of_list - 1) * 4, 1)
        return Lift(occasion, of_list, by_article, doubt, was_seen=bool(np.any(sums[1] > 0)))


def learn_lifts(occasions: list[Occasion], demand: Floats, exempt: Mask, seasons: Seasons) -> list[Lift]:
    """Of every occasion but the closures. Periods that are `exempt` were promoted, and teach nothing of them."""
    learnt = [occasion for occasion in occasions if occasion.stated != 0]
    if not learnt:
        return []
    known = demand.shape[1]
    events = touched([each for each in occasions if not each.kind], known)
    ordinary = _Ordinary(np.where(exempt, np.nan, demand), ~touched(occasions, known), seasons)

    def alone(occasion: Occasion) -> Occasion:
        """A holiday that falls in an event is left to it."""
        kept = ~np.isin(occasion.periods, np.flatnonzero(events)) | (not occasion.kind)
        return replace(occasion, periods=occasion.periods[kept], shares=occasion.shares[kept])

    learnt = list(map(alone, learnt))
    sums = [ordinary.sums(occasion) for occasion in learnt]
    by_kind: dict[str, list[tuple[float, float]]] = {}
    for occasion, own in zip(learnt, sums):
        found, error = ordinary.pooled(occasion, own)
        by_kind.setdefault(occasion.kind, []).append((found, 1 / (error + BETWEEN_OCCASIONS)))
    priors = {"": 1.0}
    for kind, seen in by_kind.items():
        # As much is to be said for no lift as one occasion says.
        lifts, weights = np.array([*seen, (1.0, 1 / (BETWEEN_OCCASIONS + BETWEEN_TIMES))]).T
        priors.setdefault(kind, float(np.average(lifts.clip(0.5, 1.5), weights=weights)))
    return [ordinary.lift(occasion, own, priors[occasion.kind]) for occasion, own in zip(learnt, sums)]


def without_lifts(demand: Floats, lifts: list[Lift]) -> Floats:
    """The demand of ordinary periods."""
    if not lifts:
        return demand
    factors = np.ones(demand.shape)
    for lift in lifts:
        past = lift.occasion.within(0, demand.shape[1])
        factors[:, past.periods] *= 1 + past.shares * (lift.by_article[:, None] - 1)
    return np.where(factors >= LEAST_LIFT, demand / factors, np.nan)


def with_lifts(found: Forecast, occasions: list[Occasion], lifts: list[Lift], known: int) -> Forecast:
    """The forecast with the coming occasions in it. `known` is the number of periods before its first."""
    count, horizon = found.means.shape
    factors = np.tile(open_shares(occasions, known + horizon)[known:], (count, 1))
    doubts = np.zeros((count, horizon))
    for coming in (each.within(known, known + horizon) for each in occasions if each.stated > 0):
        factors[:, coming.periods - known] *= 1 + coming.shares * (coming.stated - 1)
    for lift in lifts:
        coming = lift.occasion.within(known, known + horizon)
        if np.isnan(coming.stated):
            factors[:, coming.periods - known] *= 1 + coming.shares * (lift.by_article[:, None] - 1)
            doubts[:, coming.periods - known] += coming.shares**2 * lift.variances[:, None]
    means = found.means * factors
    added = doubts * (factors > 0) * found.means**2 * (found.period_variances > 0)
    growth = np.nan_to_num(np.cumsum(means, axis=1) / np.cumsum(found.means, axis=1), nan=1.0) ** POWER
    variances = np.maximum.accumulate(found.variances[:, 1:] * growth + np.cumsum(added, axis=1), axis=1)
    return replace(
        found,
        means=means,
        own_means=found.own_means * factors,
        period_variances=found.period_variances * factors**POWER + added,
        variances=np.pad(variances, ((0, 0), (1, 0))),
    )
