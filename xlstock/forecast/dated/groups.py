"""Which articles share a season: as the list says, or as their own past shows."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.panel import Panel
from xlstock.forecast.dated.sums import around, earlier_cycles, pooled

GROUP_SIZE = 12
MOST_GROUPS = 40
SHAPES = 8
ROUNDS = 12
MOST_STRETCHES = 3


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

    def pooled_now(self, values: Floats) -> Floats:
        return pooled(values, self.members[-1])


WHOLE_LIST = Groups([0], [None])


def without_season(demand: Floats, exposure: Floats, cycle: int) -> Floats:
    """What each period would have had, if demand were even over the cycle around it."""
    return around(demand, cycle) / np.maximum(around(exposure, cycle), 1e-6) * exposure


def _clusters(demand: Floats, exposure: Floats, year: int, count: int) -> Indices:
    """By k-means on the main shapes of the articles' years, from starts that depend on no random draw."""
    known = len(demand)
    sold = earlier_cycles(demand, year, known + year, 0.8)[known:]
    even = earlier_cycles(without_season(demand, exposure, year), year, known + year, 0.8)[known:]
    profile = np.sqrt((sold + 0.5) / (even + 0.5))
    if year > 60:
        profile = around(profile, 7)[::7]
    profile = (profile - profile.mean(axis=0)).T.astype(float)
    shapes = np.linalg.eigh(profile.T @ profile)[1][:, : -SHAPES - 1 : -1]
    points = profile @ (shapes * np.where(shapes[0] < 0, -1, 1))
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    points /= lengths + np.median(lengths) + 1e-9
    spread_out = ((np.arange(count) + 0.5) * len(points) / count).astype(int)
    centres = points[np.argsort(points[:, 0], kind="stable")[spread_out]]
    for _ in range(ROUNDS):
        nearest = np.argmin(np.sum(centres**2, axis=1) - 2 * points @ centres.T, axis=1)
        belongs = nearest[:, None] == np.arange(count)
        centres = belongs.T @ points / np.maximum(belongs.sum(axis=0), 1)[:, None]
    return nearest


def groups_of(panel: Panel, exposure: Floats, year: int) -> Groups:
    """Groups that the list finds for itself rest, at each time, only on what came before.

    Otherwise they would seem to foretell the very noise that they were formed on, and the replay would trust them.
    """
    if panel.groups is not None:
        return Groups([0], [panel.groups])
    count = min(panel.count // GROUP_SIZE, MOST_GROUPS)
    if count < 2 or not 0 < year <= panel.periods:
        return WHOLE_LIST
    later = range(panel.periods - year // 2, year + year // 4, -year)[:MOST_STRETCHES]
    cuts = [year, *reversed(later)]
    return Groups([0, *cuts[1:]], [_clusters(panel.demand[:cut], exposure[:cut], year, count) for cut in cuts])
