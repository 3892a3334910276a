"""Multiplicative seasonal indices for weekdays and the time of year, and promotion lifts.

An index is a ratio of actual to expected demand, shrunk towards a broader one (the group's, then the list's) where it
has little to go on. It is built from earlier periods' demand, so that past forecasts can be backtested.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.forecast.dated.groups import WHOLE_LIST, Groups, moving_baseline, seasonal_groups
from xlstock.forecast.dated.panel import Panel, Seasons
from xlstock.forecast.dated.sampling import fingerprints
from xlstock.forecast.dated.sums import discounted, seasonal_sums, triangular_sums

# Before any is seen, a promotion is taken to lift demand by a half. That guess weighs as so many promotions.
USUAL_LIFT = 1.5
USUAL_LIFT_WEIGHT = 0.2
# A pooled lift weighs as so many of an article's own promotions, and the list's as so many of a group's.
LIFT_WEIGHT = 3.0
GROUP_LIFT_WEIGHT = 3 * LIFT_WEIGHT
# The discount rates of promoted periods, and of the others, which give the base that a lift is measured against.
LIFT_DISCOUNT = 0.04
BASE_DISCOUNT = 0.05
# That base starts from the article's mean, which weighs as so many periods.
BASE_PRIOR_WEIGHT = 0.1
# The list's weekday index is shrunk towards 1 with this weight, in units of noise. An article's is shrunk towards the
# list's with that weight too, and this share of its mean more.
WEEKDAY_WEIGHT = 10
WEEKDAY_MEAN_SHARE = 0.5
# What a week, or a year, keeps of the weight of the one after it.
WEEK_RETENTIONS = (0.85, 0.98)
YEAR_RETENTION = 0.75
# The shrinkage prior's weight, in units of noise: against a pool's, an article's smoothed, and its own period's.
POOL_WEIGHT = 20.0
SMOOTH_WEIGHT = 10.0
SHARP_WEIGHT = 2.0
# A single day's figure is mostly weather and the like, however many articles share it, so it is shrunk this much more.
DAILY_POOL_FACTOR = 4
# An index is smoothed over the year divided by this, each way.
SMOOTHING_DIVISOR = 26
# A pool's departures count beyond this many times its noise, and loosen the prior's hold by this share.
NOISE_MARGIN = 4.0
LOOSENING = 0.5
# The yearly seasonal profiles that compete in the ensemble, each with its prior weight.
PROFILE_PRIOR = {"none": 0.2, "list": 0.2, "group": 0.25, "own, smoothed": 0.25, "own, sharp": 0.1, "own alone": 0.1}
# Season lengths are tried in this order. One is taken if its autocorrelation is so many standard errors above 0, is
# at least this large, and is this many times that of the best shorter one.
CANDIDATE_LENGTHS = (4, 7, 12, 52)
MIN_Z_SCORE = 3
MIN_AUTOCORRELATION = 0.05
LONGER_SEASON_MARGIN = 1.25
# At most so many articles are looked at to find the length.
DETECTION_SAMPLE = 2000


@dataclass(frozen=True)
class SeasonalIndices:
    """Each article's seasonal indices, times its promotion lift, and the groups that they were pooled over.

    `by_profile` goes by time, yearly profile and article. There is one profile until a year has been seen.
    """

    by_profile: Floats
    groups: Groups


def _shrunk_index(prior: Reals, weight: Reals, actual: Floats, baseline: Floats, half_width: int = 0) -> Floats:
    """The index of `actual` over `baseline` demand, shrunk towards `prior` with that weight."""
    expected = baseline * prior
    return prior * (triangular_sums(actual, half_width) + weight) / (triangular_sums(expected, half_width) + weight)


def _adaptive_weight(weight: float, actual: Floats, expected: Floats, year: int) -> Floats:
    """The prior's weight, lowered where the first year departed from the prior far more than noise explains."""
    first = slice(year, 2 * year)
    beyond_noise = np.sum((actual[first] - expected[first]) ** 2 - NOISE_MARGIN * expected[first], axis=0)
    variance = np.maximum(beyond_noise, 0.0) / (np.sum(expected[first] ** 2, axis=0) + 1e-9)
    return weight / (1 + LOOSENING * weight * variance)


def _promotion_indices(panel: Panel) -> Floats:
    """By time and article: the lift known by then in a promoted period, and 1 in any other."""
    promoted = panel.promoted[: panel.periods]
    on = panel.selling * promoted
    off = panel.selling - on
    base = discounted(panel.demand * off, BASE_DISCOUNT) + BASE_PRIOR_WEIGHT * panel.mean
    base = base / (discounted(off, BASE_DISCOUNT) + BASE_PRIOR_WEIGHT)
    actual = discounted(panel.demand * on, LIFT_DISCOUNT) / panel.mean
    expected = discounted(on * base[:-1], LIFT_DISCOUNT) / panel.mean
    lift = WHOLE_LIST.pooled(actual) + USUAL_LIFT_WEIGHT * USUAL_LIFT
    lift = lift / (WHOLE_LIST.pooled(expected) + USUAL_LIFT_WEIGHT)
    if panel.groups is not None:
        groups = Groups.given(panel.groups)
        lift = (groups.pooled(actual) + GROUP_LIFT_WEIGHT * lift) / (groups.pooled(expected) + GROUP_LIFT_WEIGHT)
    lift = (actual + LIFT_WEIGHT * lift) / (expected + LIFT_WEIGHT)
    return 1 + panel.promoted * (lift[np.minimum(np.arange(panel.length), panel.periods)] - 1)


def _weekday_indices(panel: Panel, exposure: Floats, week: int) -> Floats:
    """By time and article: the day-of-week index, averaged over a short and a long memory."""
    baseline = moving_baseline(panel.demand, exposure, week)
    weight = WEEKDAY_WEIGHT * panel.noise_within(week) + WEEKDAY_MEAN_SHARE * panel.mean
    indices = np.zeros((panel.length, panel.count))
    for retention in WEEK_RETENTIONS:
        actual = seasonal_sums(panel.demand, week, panel.length, retention)
        expected = seasonal_sums(baseline, week, panel.length, retention)
        actual[:week] = 0
        expected[:week] = 0
        list_actual = WHOLE_LIST.pooled(actual * panel.pooling_weight)
        list_expected = WHOLE_LIST.pooled(expected * panel.pooling_weight)
        in_list = (list_actual + WEEKDAY_WEIGHT) / (list_expected + WEEKDAY_WEIGHT)
        indices += (actual + weight * in_list) / (expected + weight) / len(WEEK_RETENTIONS)
    return np.maximum(indices, 1e-3)


def _yearly_profiles(panel: Panel, exposure: Floats, seasons: Seasons, groups: Groups) -> list[Reals]:
    """The yearly seasonal indices under each profile, in the order of PROFILE_PRIOR."""
    year = seasons.year
    half_width = max(1, round(year / SMOOTHING_DIVISOR))
    actual = seasonal_sums(panel.demand, year, panel.length, YEAR_RETENTION)
    baseline = seasonal_sums(moving_baseline(panel.demand, exposure, year), year, panel.length, YEAR_RETENTION)

    def pooled_index(pool: Groups, prior: Reals, sharp_weight: float) -> Floats:
        pool_actual = pool.pooled(actual * panel.pooling_weight)
        pool_baseline = pool.pooled(baseline * panel.pooling_weight)
        smooth = _shrunk_index(prior, POOL_WEIGHT, pool_actual, pool_baseline, half_width)
        weight = _adaptive_weight(sharp_weight, pool_actual, pool_baseline * smooth, year)
        return _shrunk_index(smooth, weight, pool_actual, pool_baseline)

    in_list = pooled_index(WHOLE_LIST, 1.0, POOL_WEIGHT * (DAILY_POOL_FACTOR if seasons.week else 1))
    in_group = in_list if groups is WHOLE_LIST else pooled_index(groups, in_list, POOL_WEIGHT)
    smooth = _shrunk_index(in_group, SMOOTH_WEIGHT * panel.noise, actual, baseline, half_width)
    sharp = _shrunk_index(smooth, SHARP_WEIGHT * panel.noise, actual, baseline)
    alone = _shrunk_index(1.0, SMOOTH_WEIGHT * panel.noise, actual, baseline, 2 * half_width)
    alone = np.where(triangular_sums(baseline, 2 * half_width) > 0, alone, in_group)
    return [1.0, in_list, in_group, smooth, sharp, alone]


def seasonal_indices(panel: Panel) -> SeasonalIndices:
    """Estimate the promotion lifts, then the weekday indices, then the yearly ones, and multiply them."""
    seasons = panel.seasons
    known: Floats = np.ones((panel.length, panel.count))
    if panel.promoted.any():
        known = _promotion_indices(panel)
    if seasons.week:
        known = known * _weekday_indices(panel, panel.launched * known[: panel.periods], seasons.week)
    exposure = panel.launched * known[: panel.periods]
    groups = seasonal_groups(panel, exposure, seasons.year)
    profiles = _yearly_profiles(panel, exposure, seasons, groups) if 0 < seasons.year <= panel.periods else [1.0]
    return SeasonalIndices(np.maximum(np.stack([known * profile for profile in profiles], axis=1), 1e-4), groups)


def of_length(periods: int) -> Seasons:
    """The Seasons for a season of that length. One of 5 to 7 periods is a week of days, which also have a year."""
    if 5 <= periods <= 7:
        return Seasons(week=periods, year=52 * periods)
    return Seasons(year=periods if periods > 1 else 0)


def likeliest(history: Floats) -> Seasons:
    """Detect the season of undated periods, by the autocorrelation of their changes at each usual length.

    If none stands out, the periods are taken for weeks when there are 104 or more, and otherwise for months.
    """
    sold = history[np.any(history > 0, axis=1)]
    sample = sold[np.argsort(fingerprints(sold))[:DETECTION_SAMPLE]]
    changes = np.nan_to_num(np.diff(np.sqrt(sample), axis=1))
    changes = changes / np.sqrt(np.mean(changes**2, axis=1, keepdims=True) + 1e-12) if changes.size else changes
    best = 52 if history.shape[1] >= 104 else 12
    strongest = 0.0
    for length in CANDIDATE_LENGTHS:
        products = changes[:, length:] * changes[:, :-length]
        threshold = max(MIN_AUTOCORRELATION, LONGER_SEASON_MARGIN * strongest)
        if products.size and products.mean() > max(MIN_Z_SCORE / np.sqrt(products.size), threshold):
            best = length
            strongest = float(products.mean())
    return of_length(best)
