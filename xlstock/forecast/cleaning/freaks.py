"""Freak periods: bulk orders and slips of the pen, far above anything else that their article has sold."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.forecast.dated.panel import SEASON_SHIFT, Seasons

# The limit is the next largest period, plus that one's distance from the median: twice it, for a lumpy article.
# A period is a freak only at so many times that limit, and so many of Poisson's sds above it.
STEADY_MARGIN = 1.3
LUMPY_MARGIN = 2.5
MARGIN_SDS = 3
# It takes so many other demands to tell; or fewer, at a gross margin.
MIN_DEMANDS = 5
FEWEST_DEMANDS = 3
GROSS_MARGIN = 10
# A regular seller's freak counts as no more than the limit that so many like periods on each side would set.
NEIGHBOURS = 13
# A regular seller may have up to so many freaks, one for so many demands, if they clear the wider margin.
MAX_FREAKS = 3
DEMANDS_PER_FREAK = 15
# A peak that may be a freak is asked about for this share of a year.
SUSPECT_SHARE = 0.5
# A group needs so many other sellers to speak for an article. None of them counts for more than so many times its mean.
MIN_PEERS = 2
MAX_PEER_RATIO = 30


@dataclass(frozen=True)
class Freaks:
    """Each freak's row and period, its row's limit, and what is `ordinary` for its time.

    One that is not sure has too few other demands to go by, or is one of two in a row, which may be a new level.
    """

    rows: Indices
    periods: Indices
    limits: Floats
    ordinary: Floats
    is_sure: Mask


class Ranking(NamedTuple):
    """`sizes` are -1 where a period is exempt or missing. `order` has each row's periods, the largest first, and
    `ranked` their sizes. `demands` counts the periods that sold, and `since_launch` all from the first of them on.
    """

    sizes: Floats
    order: Indices
    ranked: Floats
    demands: Indices
    since_launch: Indices


def ranking_of(demand: Floats, exempt: Mask) -> Ranking:
    sizes = np.where(exempt | np.isnan(demand), -1.0, demand)
    order = np.argsort(-sizes, axis=1, kind="stable")
    ranked = np.take_along_axis(sizes, order, axis=1)
    since_launch = np.sum(np.maximum.accumulate(sizes > 0, axis=1) & (sizes >= 0), axis=1)
    return Ranking(sizes, order, ranked, np.sum(ranked > 0, axis=1), since_launch)


def clears_the_margin(size: Floats, limit: Floats, steadiness: Floats | float) -> Mask:
    """`steadiness` goes from 0 for a lumpy article to 1 for a steady one."""
    margin = LUMPY_MARGIN - steadiness * (LUMPY_MARGIN - STEADY_MARGIN)
    return size > np.maximum(margin * limit, limit + MARGIN_SDS * np.sqrt(np.abs(limit)))


def _are_isolated(periods: Indices, year: int) -> Mask:
    """Whether no two of a row's periods are neighbours, or at the same time of year."""
    first, second = np.triu_indices(periods.shape[1], 1)
    apart = np.abs(periods[:, first] - periods[:, second])
    if year:
        apart = np.minimum(apart % year, -apart % year)
    return np.all(apart > max(SEASON_SHIFT * year, 1), axis=1)


def _local_limits(sizes: Floats, rows: Indices, periods: Indices, step: int) -> Floats:
    """From the like periods around each, which are `step` apart; infinite where most of those had no demand."""
    around = periods[:, None] + step * np.arange(-NEIGHBOURS, NEIGHBOURS + 1)
    near = sizes[rows[:, None], around.clip(0, sizes.shape[1] - 1)]
    unusable = (around < 0) | (around >= sizes.shape[1]) | (near < 0) | (near >= sizes[rows, periods, None])
    others = np.ma.array(near, mask=unusable)
    medians = np.ma.median(others, axis=1).filled(0.0)
    return np.where(medians > 0, 2 * others.max(axis=1).filled(0.0) - medians, np.inf)


def find_freaks(demand: Floats, exempt: Mask, seasons: Seasons) -> Freaks:
    """The periods that stand alone above their rows. The `exempt` are neither freaks nor a measure of one."""
    year = seasons.year
    sizes, order, ranked, demands, since_launch = ranking_of(demand, exempt)
    median = ranked[np.arange(len(ranked)), since_launch // 2]
    counts = np.zeros(len(ranked), dtype=int)
    limits = np.zeros(len(ranked))
    is_sure = np.zeros(len(ranked), dtype=bool)
    for count in range(1, min(MAX_FREAKS + 1, demand.shape[1])):
        limit = 2 * ranked[:, count] - np.minimum(median, ranked[:, count])
        steadiness = np.clip(median / ranked[:, count], 0, 1) if count == 1 else 0.0
        found = clears_the_margin(ranked[:, count - 1], limit, steadiness)
        is_gross = found & (ranked[:, count - 1] > GROSS_MARGIN * ranked[:, count]) & (demands > count)
        found &= demands - count >= np.where(is_gross, FEWEST_DEMANDS, MIN_DEMANDS)
        suspect = is_gross & (demand.shape[1] - order[:, 0] <= max(SUSPECT_SHARE * year, MIN_DEMANDS))
        if count > 1:
            found &= (median > 0) & (demands >= DEMANDS_PER_FREAK * count) & _are_isolated(order[:, :count], year)
            suspect &= (count == 2) & (np.abs(order[:, 0] - order[:, 1]) == 1)
        chosen = found | suspect
        counts[chosen] = count
        limits[chosen] = limit[chosen]
        is_sure[chosen] = found[chosen]
    rows, ranks = np.nonzero(np.arange(MAX_FREAKS) < counts[:, None])
    periods = order[rows, ranks]
    ordinary = limits[rows]
    if rows.size:
        ordinary = np.minimum(ordinary, _local_limits(sizes, rows, periods, seasons.week or 1))
    return Freaks(rows, periods, limits[rows], ordinary, is_sure[rows])


def peer_lifts(demand: Floats, groups: Indices | None, freaks: Freaks) -> Floats:
    """For each freak: how many times their usual demand the rest of its group, or of the list, had in that period."""
    means = np.nansum(demand, axis=1) / np.maximum(np.sum(~np.isnan(demand), axis=1), 1)
    groups = np.zeros(len(demand), dtype=int) if groups is None else groups
    lifts = np.ones(freaks.rows.size)
    for period in np.unique(freaks.periods):
        chosen = freaks.periods == period
        rows = freaks.rows[chosen]
        counted = (means > 0) & ~np.isnan(demand[:, period])
        ratios = np.where(counted, np.minimum(demand[:, period] / np.maximum(means, 1e-12), MAX_PEER_RATIO), 0.0)
        in_list = (ratios.sum() - ratios[rows]) / max(counted.sum() - 1, 1) * (counted.sum() > MIN_PEERS)
        peers = np.bincount(groups, counted)[groups[rows]] - 1
        in_group = (np.bincount(groups, ratios)[groups[rows]] - ratios[rows]) / np.maximum(peers, 1)
        lifts[chosen] = np.maximum(in_list, in_group * (peers >= MIN_PEERS))
    return lifts
