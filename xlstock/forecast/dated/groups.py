"""Which articles share a season: as the list says, or as their own past shows.

Likeness is a matter of degree. Clusters with hard edges would be drawn afresh whenever an article was added.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.panel import Panel
from xlstock.forecast.dated.sums import centred_sums, seasonal_sums

# A shorter list is one group.
MIN_ARTICLES = 24
# Articles are compared with one another by way of some of them: as many as make so many pairs, and at least so many.
MAX_PAIRS = 400_000
MIN_LANDMARKS = 100
# The profiles' principal components count less from about this one on.
COMPONENTS = 8
# A landmark's weight falls by e with this squared distance, as a share of the usual distance of the nearest ones.
BANDWIDTH = 0.5
NEAREST_SHARE = 0.02
MIN_NEAREST = 6
# After the first year's, groups are found anew at most so many times, a year apart.
MAX_REGROUPINGS = 3
# In a profile, what a year keeps of the next one's weight, and the demand added to both sides of each ratio.
PROFILE_RETENTION = 0.8
PSEUDO_DEMAND = 0.5
# A year of more periods than this is of days, and its profile is summed by week.
MAX_PROFILE_PERIODS = 60


@dataclass(frozen=True)
class Pool:
    """Each article's row of shares in some groups. With none, the whole list is one group."""

    shares: Floats | None = None

    @cached_property
    def _readers(self) -> Floats:
        """By group and article, scaled so that an article counts once in its own sum."""
        assert self.shares is not None
        return self.shares.T / np.sum(self.shares**2, axis=1)

    def sums(self, values: Floats) -> Floats:
        """For each article, the sum over the articles, each as far as it shares that one's groups."""
        return values.sum(axis=-1, keepdims=True) if self.shares is None else values @ self.shares @ self._readers


@dataclass(frozen=True)
class Groups:
    """A pool for each stretch of time from one of `starts` on."""

    starts: list[int]
    pools: list[Pool]

    @classmethod
    def given(cls, numbers: Indices) -> "Groups":
        return cls([0], [Pool(1.0 * (numbers[:, None] == np.arange(numbers.max() + 1)))])

    def pooled(self, values: Floats) -> Floats:
        """For each time and article, the sum over its group."""
        stretches = pairwise([*self.starts, len(values)])
        return np.concatenate([pool.sums(values[start:end]) for (start, end), pool in zip(stretches, self.pools)])

    def pooled_latest(self, values: Floats) -> Floats:
        """For each article, the sum over its present group; `values` has no time axis."""
        return self.pools[-1].sums(values)


WHOLE_LIST = Groups([0], [Pool()])


def moving_baseline(demand: Floats, exposure: Floats, cycle: int) -> Floats:
    """Each period's demand without its season: the centred moving average over a cycle, times its exposure."""
    return centred_sums(demand, cycle) / np.maximum(centred_sums(exposure, cycle), 1e-6) * exposure


def _profile_points(demand: Floats, exposure: Floats, year: int) -> Floats:
    """A point for each article: the main principal components of its seasonal profile, at a length under 1."""
    known = len(demand)
    actual = seasonal_sums(demand, year, known + year, PROFILE_RETENTION)[known:]
    baseline = seasonal_sums(moving_baseline(demand, exposure, year), year, known + year, PROFILE_RETENTION)[known:]
    profile = np.sqrt((actual + PSEUDO_DEMAND) / (baseline + PSEUDO_DEMAND))
    if year > MAX_PROFILE_PERIODS:
        profile = centred_sums(profile, 7)[::7]
    profile = (profile - profile.mean(axis=0)).T
    variances, components = np.linalg.eigh(profile.T @ profile)
    halving = variances[-COMPONENTS - 1 :][0] + 1e-6
    points = profile @ (components * variances**2 / (variances**2 + halving**2))
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    return points / (lengths + np.median(lengths) + 1e-6)


def _alike(points: Floats) -> Pool:
    """Share each article among the landmarks near it. These are the panel's first articles, which are a fair sample."""
    landmarks = points[: max(MAX_PAIRS // len(points), MIN_LANDMARKS)]
    distances = np.sum(points**2, axis=1, keepdims=True) + np.sum(landmarks**2, axis=1) - 2 * points @ landmarks.T
    near = np.quantile(distances, max(NEAREST_SHARE, MIN_NEAREST / len(points)), axis=1, keepdims=True)
    weights = np.exp(-np.minimum(distances / (BANDWIDTH * near + 1e-6), 30))
    return Pool(weights / weights.sum(axis=1, keepdims=True))


def seasonal_groups(panel: Panel, exposure: Floats, year: int) -> Groups:
    """The groups that share a season: those given, or else the articles whose seasonal profiles are alike.

    Likeness rests, at each time after the first year, only on what came before. Otherwise it would seem to predict the
    very noise that it was found in, and the backtest would trust it.
    """
    if panel.groups is not None:
        return Groups.given(panel.groups)
    if panel.count < MIN_ARTICLES or not 0 < year <= panel.periods:
        return WHOLE_LIST
    later = range(panel.periods - year // 2, year + year // 4, -year)[:MAX_REGROUPINGS]
    cuts = [year, *reversed(later)]
    return Groups([0, *cuts[1:]], [_alike(_profile_points(panel.demand[:cut], exposure[:cut], year)) for cut in cuts])
