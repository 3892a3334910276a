"""The shortage, summed or integrated over all the levels above a given one: the second-order loss.

Each form follows from E max(X - y, 0)^2 and Stein's identity for its law.
"""

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Reals
from xlstock.laws.demand import CERTAIN, GAMMA, HALF_NORMAL, NEGBIN, NORMAL, POISSON, UNITS, Demand

# A rounded normal law with a smaller sd than this is summed term by term, over so many sds each way.
NARROW = 5.0
REACH = 9


def _normal(level: Floats, mean: Reals, sd: Reals) -> Floats:
    law = Demand(NORMAL, mean, sd, False)
    return ((mean - level) * law.short(level) + sd**2 * law.risk(level)) / 2


def _plain_normal(level: Floats, law: Demand) -> Floats:
    return _normal(level, law.location, law.spread)


def _gamma(level: Floats, law: Demand) -> Floats:
    short = law.short(level)
    return ((law.mean - level) * short + law.sd**2 / law.mean * (short + level * law.risk(level))) / 2


def _half_normal(level: Floats, law: Demand) -> Floats:
    scale = law.sd / np.sqrt(1 - 2 / np.pi)
    floor = law.mean - scale * np.sqrt(2 / np.pi)
    return np.where(level > floor, 2 * _normal(level, floor, scale), (law.sd**2 + (law.mean - level) ** 2) / 2)


def _counted(level: Floats, law: Demand) -> Floats:
    short = law.short(level)
    reached = law.risk(level - 1)
    square = (law.mean - level) * short + law.mean * reached + law.spread * (short + level * reached)
    return (square - short) / 2


def _certain(level: Floats, law: Demand) -> Floats:
    short = law.short(level)
    return short * (short - law.whole) / 2


def _wide_units(level: Floats, mean: Floats, sd: Floats) -> Floats:
    """By the Euler-Maclaurin formula for midpoints."""
    start = level + 1
    z = (start - mean) / sd
    density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / sd
    first = special.ndtr(-z) - density / 2
    third = density * (3 * z / sd + (1 - z * z) / sd**2 / 2)
    return _normal(start, mean, sd) + Demand(NORMAL, mean, sd, False).short(start) / 2 + first / 24 - 7 * third / 5760


def _narrow_units(level: Floats, mean: Floats, sd: Floats) -> Floats:
    """Demand is all but sure to pass the counts below its reach."""
    first = np.maximum(np.floor(mean - REACH * sd), level + 1)
    total = (first - level) * (first - level - 1) / 2
    for step in range(int(2 * REACH * sd.max(initial=0)) + 3):
        total += (first + step - level) * special.ndtr((mean - first - step - 0.5) / sd)
    return total


def _units(level: Floats, law: Demand) -> Floats:
    """Negative demand counts as none, so below 0 the shortage rises in a straight line."""
    level, mean, sd = np.broadcast_arrays(level, law.location, law.spread)
    above = np.maximum(level, -1.0)
    total = _wide_units(above, mean, sd)
    narrow = sd < NARROW
    total[narrow] = _narrow_units(above[narrow], mean[narrow], sd[narrow])
    below = above - level
    return total + below * (law.mean + (below + 1) / 2)


_FORMS = {
    NORMAL: _plain_normal,
    GAMMA: _gamma,
    HALF_NORMAL: _half_normal,
    POISSON: _counted,
    NEGBIN: _counted,
    UNITS: _units,
    CERTAIN: _certain,
}


def short_above(demand: Demand, level: Floats) -> Floats:
    """The integral of `short` from the level on; in whole units, its sum from level + 1 on. The demand is flat."""
    total = np.empty(level.shape)
    kinds = np.broadcast_to(demand.kind, level.shape)
    for kind in np.unique(kinds).tolist():
        rows = np.flatnonzero(kinds == kind)
        total[rows] = _FORMS[kind](level[rows], demand[rows])
    return np.maximum(total, 0.0)
