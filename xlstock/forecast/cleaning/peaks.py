"""A few periods far above the rest of their row. They are too many to limit as freaks, and are only asked about."""

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.forecast.cleaning.freaks import FEWEST_DEMANDS, GROSS_MARGIN, MIN_DEMANDS, clears_the_margin, ranking_of
from xlstock.forecast.dated.panel import SEASON_SHIFT, Seasons

# More than so many are the article's own pattern, or a new level.
MAX_PEAKS = 5
# Peaks drive a level if it is so many times what the other periods ask for, each at so many sds above its mean.
DRIVEN = 1.3
LEVEL_SDS = 2


def _recur(periods: Indices, selling: Indices, seasons: Seasons) -> Mask:
    """Whether two of a row's periods are at the same time of different years, or they are most of one weekday's."""
    first, second = np.triu_indices(periods.shape[1], 1)
    apart = np.abs(periods[:, first] - periods[:, second])
    recur = np.zeros(len(periods), dtype=bool)
    if year := seasons.year:
        is_alike = np.minimum(apart % year, -apart % year) <= max(SEASON_SHIFT * year, 1)
        recur |= np.any(is_alike & (apart > year / 2), axis=1)
    if week := seasons.week:
        recur |= np.all(apart % week == 0, axis=1) & (selling < 2 * week * periods.shape[1])
    return recur


def find_peaks(demand: Floats, exempt: Mask, seasons: Seasons) -> Mask:
    """Two or more periods that each clear the margin of a single freak. The `exempt` periods are passed over."""
    _, order, ranked, demands, selling = ranking_of(demand, exempt)
    peaks = np.zeros(demand.shape, dtype=bool)
    for count in range(2, min(MAX_PEAKS + 1, demand.shape[1])):
        rest = ranked[:, count].clip(1e-12)
        median = np.clip(
            ranked[np.arange(len(ranked)), np.minimum((selling + count) // 2, demand.shape[1] - 1)], 0, rest
        )
        least = ranked[:, count - 1]
        found = clears_the_margin(least, 2 * rest - median, median / rest)
        found &= demands - count >= np.where(least > GROSS_MARGIN * rest, FEWEST_DEMANDS, max(MIN_DEMANDS, 2 * count))
        rows = np.flatnonzero(found & ~_recur(order[:, :count], selling, seasons))
        peaks[rows[:, None], order[rows, :count]] = True
    return peaks


def drive_the_level(demand: Floats, peaks: Mask, cover: Floats, mean: Floats, variance: Floats) -> Mask:
    """`mean` and `variance` are forecast for the `cover`. Each row has other demands than its peaks."""
    rest = np.where(np.maximum.accumulate(demand > 0, axis=1) & ~peaks, demand, np.nan)
    usual = np.nanmean(rest, axis=1) * cover + LEVEL_SDS * np.sqrt(np.nanvar(rest, axis=1) * cover)
    return mean + LEVEL_SDS * np.sqrt(variance) > DRIVEN * usual
