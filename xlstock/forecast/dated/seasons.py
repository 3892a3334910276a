"""Factors on demand for promotions, weekdays and the time of year.

Each factor for a period rests only on what came before that period, so past forecasts can be replayed honestly. Each is
a ratio of demand met to demand expected, drawn towards a broader one (the group's, then the list's) where it has
little to go on.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.forecast.dated.groups import WHOLE_LIST, Groups, groups_of, without_season
from xlstock.forecast.dated.panel import Panel, Seasons
from xlstock.forecast.dated.sums import SINGLE, earlier_cycles, faded, smoothed

# Before any is seen, a promotion is taken to lift demand by a half. That guess weighs as so many promotions.
USUAL_LIFT = 1.5
GUESS_WEIGHT = 0.2
# A broader lift weighs as so many of an article's own promotions.
LIFT_WEIGHT = 3.0
LIFT_FADING = 0.04
# What a week, or a year, keeps of the weight of the one after it.
WEEKS_KEPT = (0.85, 0.98)
YEAR_KEPT = 0.75
# What the broader factor weighs, in units of noise: against a pool's, an article's smoothed, and its own period's.
POOL_WEIGHT = 20.0
SMOOTH_WEIGHT = 10.0
SHARP_WEIGHT = 2.0
# A pool's departures count beyond this many times its noise, and loosen the broader factor's hold by this share.
NOISE_MARGIN = 4.0
LOOSENING = 0.5
# The views of the year that compete, with the trust in each beforehand.
VIEWS = {"none": 0.2, "list": 0.2, "group": 0.25, "own, smoothed": 0.25, "own, sharp": 0.1, "own alone": 0.1}
CANDIDATES = (4, 7, 12, 52)


@dataclass(frozen=True)
class Factors:
    """`by_view` has a factor for each time, view and article. There is one view until a year has been seen."""

    by_view: Floats
    groups: Groups


def _drawn_to(broader: Reals, weight: Reals, met: Floats, even: Floats, reach: int = 0) -> Floats:
    expected = even * broader
    return broader * (smoothed(met, reach) + weight) / (smoothed(expected, reach) + weight)


def _loosened(weight: float, met: Floats, expected: Floats, year: int) -> Floats:
    """The broader factor weighs less where the first year departed from it far more than noise explains."""
    first = slice(year, 2 * year)
    beyond_noise = np.sum((met[first] - expected[first]) ** 2 - NOISE_MARGIN * expected[first], axis=0)
    variance = np.maximum(beyond_noise, 0.0) / (np.sum(expected[first] ** 2, axis=0) + 1e-9)
    return weight / (1 + LOOSENING * weight * variance)


def _promotion_factors(panel: Panel) -> Floats:
    promoted = panel.promoted[: panel.periods]
    on = panel.selling * promoted
    off = panel.selling - on
    base = (faded(panel.demand * off, 0.05) + 0.1 * panel.mean) / (faded(off, 0.05) + 0.1)
    met = faded(panel.demand * on, LIFT_FADING) / panel.mean
    expected = faded(on * base[:-1], LIFT_FADING) / panel.mean
    lift = (WHOLE_LIST.pooled(met) + GUESS_WEIGHT * USUAL_LIFT) / (WHOLE_LIST.pooled(expected) + GUESS_WEIGHT)
    if panel.groups is not None:
        groups = Groups([0], [panel.groups])
        lift = (groups.pooled(met) + 3 * LIFT_WEIGHT * lift) / (groups.pooled(expected) + 3 * LIFT_WEIGHT)
    lift = (met + LIFT_WEIGHT * lift) / (expected + LIFT_WEIGHT)
    return 1 + panel.promoted * (lift[np.minimum(np.arange(panel.length), panel.periods)] - 1)


def _weekday_factors(panel: Panel, exposure: Floats, week: int) -> Floats:
    even = without_season(panel.demand, exposure, week)
    weight = 10 * panel.noise_within(week) + 0.5 * panel.mean
    factors = np.zeros((panel.length, panel.count), dtype=SINGLE)
    for kept in WEEKS_KEPT:
        met = earlier_cycles(panel.demand, week, panel.length, kept)
        expected = earlier_cycles(even, week, panel.length, kept)
        met[:week] = expected[:week] = 0
        in_list = (WHOLE_LIST.pooled(met * panel.weight) + 10) / (WHOLE_LIST.pooled(expected * panel.weight) + 10)
        factors += (met + weight * in_list) / (expected + weight) / len(WEEKS_KEPT)
    return np.maximum(factors, 1e-3)


def _views_of_the_year(panel: Panel, exposure: Floats, seasons: Seasons, groups: Groups) -> list[Reals]:
    """In the order of VIEWS."""
    year = seasons.year
    reach = max(1, round(year / 26))
    met = earlier_cycles(panel.demand, year, panel.length, YEAR_KEPT)
    even = earlier_cycles(without_season(panel.demand, exposure, year), year, panel.length, YEAR_KEPT)

    def of_a_pool(pool: Groups, broader: Reals, sharp_weight: float) -> Floats:
        sums = pool.pooled(met * panel.weight), pool.pooled(even * panel.weight)
        smooth = _drawn_to(broader, POOL_WEIGHT, *sums, reach)
        return _drawn_to(smooth, _loosened(sharp_weight, sums[0], sums[1] * smooth, year), *sums)

    # A single day's figure is mostly weather and the like, however many articles share it.
    in_list = of_a_pool(WHOLE_LIST, 1.0, POOL_WEIGHT * (4 if seasons.week else 1))
    in_group = in_list if groups is WHOLE_LIST else of_a_pool(groups, in_list, POOL_WEIGHT)
    smooth = _drawn_to(in_group, SMOOTH_WEIGHT * panel.noise, met, even, reach)
    sharp = _drawn_to(smooth, SHARP_WEIGHT * panel.noise, met, even)
    alone = _drawn_to(1.0, SMOOTH_WEIGHT * panel.noise, met, even, 2 * reach)
    return [1.0, in_list, in_group, smooth, sharp, np.where(smoothed(even, 2 * reach) > 0, alone, in_group)]


def factors_of(panel: Panel) -> Factors:
    seasons = panel.seasons
    known: Floats = np.ones((panel.length, panel.count), dtype=SINGLE)
    if panel.promoted.any():
        known = _promotion_factors(panel)
    if seasons.week:
        known = known * _weekday_factors(panel, panel.launched * known[: panel.periods], seasons.week)
    exposure = panel.launched * known[: panel.periods]
    groups = groups_of(panel, exposure, seasons.year)
    views = _views_of_the_year(panel, exposure, seasons, groups) if 0 < seasons.year <= panel.periods else [1.0]
    return Factors(np.maximum(np.stack([known * view for view in views], axis=1), 1e-4), groups)


def of_length(periods: int) -> Seasons:
    """A season of 5 to 7 periods is a week of days, which also have a year."""
    if 5 <= periods <= 7:
        return Seasons(week=periods, year=52 * periods)
    return Seasons(year=periods if periods > 1 else 0)


def likeliest(history: Floats) -> Seasons:
    """For periods of unknown length: the usual season whose steps from period to period most plainly recur."""
    steps = np.nan_to_num(np.diff(np.sqrt(history[:: len(history) // 2000 + 1]), axis=1))
    steps = steps / np.sqrt(np.mean(steps**2, axis=1, keepdims=True) + 1e-12) if steps.size else steps
    best = 52 if history.shape[1] >= 104 else 12
    plainest = 0.0
    for length in CANDIDATES:
        products = steps[:, length:] * steps[:, :-length]
        if products.size and products.mean() > max(3 / np.sqrt(products.size), 0.05, 1.25 * plainest):
            best = length
            plainest = float(products.mean())
    return of_length(best)
