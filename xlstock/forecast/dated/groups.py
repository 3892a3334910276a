"""Which articles share a season: as the list says, or as their own past shows."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.panel import Panel
from xlstock.forecast.dated.sums import centred_sums, pooled, seasonal_sums

# Clustering makes one group for so many articles, up to the most groups.
GROUP_SIZE = 12
MAX_GROUPS = 40
# K-means runs on so many principal components of the seasonal profiles.
COMPONENTS = 8
KMEANS_ITERATIONS = 12
# After the first year's, groups are found anew at most so many times, a year apart.
MAX_REGROUPINGS = 3
# In a profile, what a year keeps of the next one's weight, and the demand added to both sides of each ratio.
PROFILE_RETENTION = 0.8
PSEUDO_DEMAND = 0.5
# A year of more periods than this is of days, and its profile is summed by week.
MAX_PROFILE_PERIODS = 60


@dataclass(frozen=True)
class Groups:
    """Each article's group, for each stretch of time from one of `starts` on. None is the whole list."""

    starts: list[int]
    members: list[Indices | None]

    def pooled(self, values: Floats) -> Floats:
        """For each time and article, the sum over its group."""
        stretches = pairwise([*self.starts, len(values)])
        sums = [pooled(values[start:end], members) for (start, end), members in zip(stretches, self.members)]
        return np.concatenate(sums)

    def pooled_latest(self, values: Floats) -> Floats:
        """For each article, the sum over its present group; `values` has no time axis."""
        return pooled(values, self.members[-1])


WHOLE_LIST = Groups([0], [None])


def moving_baseline(demand: Floats, exposure: Floats, cycle: int) -> Floats:
    """Each period's demand without its season: the centred moving average over a cycle, times its exposure."""
    return centred_sums(demand, cycle) / np.maximum(centred_sums(exposure, cycle), 1e-6) * exposure


def _clusters(demand: Floats, exposure: Floats, year: int, count: int) -> Indices:
    """Each article's cluster, by k-means on the principal components of the profiles, from fixed starts."""
    known = len(demand)
    actual = seasonal_sums(demand, year, known + year, PROFILE_RETENTION)[known:]
    baseline = seasonal_sums(moving_baseline(demand, exposure, year), year, known + year, PROFILE_RETENTION)[known:]
    profile = np.sqrt((actual + PSEUDO_DEMAND) / (baseline + PSEUDO_DEMAND))
    if year > MAX_PROFILE_PERIODS:
        profile = centred_sums(profile, 7)[::7]
    profile = (profile - profile.mean(axis=0)).T.astype(float)
    components = np.linalg.eigh(profile.T @ profile)[1][:, : -COMPONENTS - 1 : -1]
    points = profile @ (components * np.where(components[0] < 0, -1, 1))
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    points /= lengths + np.median(lengths) + 1e-9
    spread_out = ((np.arange(count) + 0.5) * len(points) / count).astype(int)
    centres = points[np.argsort(points[:, 0], kind="stable")[spread_out]]
    for _ in range(KMEANS_ITERATIONS):
        nearest = np.argmin(np.sum(centres**2, axis=1) - 2 * points @ centres.T, axis=1)
        belongs = nearest[:, None] == np.arange(count)
        centres = belongs.T @ points / np.maximum(belongs.sum(axis=0), 1)[:, None]
    return nearest


def seasonal_groups(panel: Panel, exposure: Floats, year: int) -> Groups:
    """The groups that share a season: those given, or else clusters of the articles' seasonal profiles.

    Clusters rest, at each time after the first year, only on what came before. Otherwise they would seem to predict the
    very noise that they were formed on, and the backtest would trust them.
    """
    if panel.groups is not None:
        return Groups([0], [panel.groups])
    count = min(panel.count // GROUP_SIZE, MAX_GROUPS)
    if count < 2 or not 0 < year <= panel.periods:
        return WHOLE_LIST
    later = range(panel.periods - year // 2, year + year // 4, -year)[:MAX_REGROUPINGS]
    cuts = [year, *reversed(later)]
    return Groups([0, *cuts[1:]], [_clusters(panel.demand[:cut], exposure[:cut], year, count) for cut in cuts])
