"""Samples of a list that stay as they are when its rows are reordered, or a few are added.

Whatever would be drawn at random is drawn by a fingerprint of the article's own history.
"""

import numpy as np
from numpy.typing import NDArray

from xlstock.arrays import Floats, Indices

Fingerprints = NDArray[np.uint64]

# The cells and the least rows that one part of a list has room for.
PART_CELLS = 300_000
PART_ROWS = 500
# A group is split into bundles, so that at least so many would fit in a part.
BUNDLES_PER_PART = 10


def _mixed(keys: Fingerprints) -> Fingerprints:
    """Steele, Lea and Flood's SplitMix64: every bit of a key moves every bit of the result."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))


def fingerprints(history: Floats) -> Fingerprints:
    """A number for each row, from its demands to about the nearest unit, so that no rounding error changes it."""
    keys = np.zeros(len(history), dtype=np.uint64)
    for demand in history.T:
        keys = _mixed(keys + np.fmax(demand + 0.618, 0.0).astype(np.uint64))
    return keys


def draws(keys: Fingerprints, occasions: Indices) -> Floats:
    """A number between 0 and 1 for each key on each occasion, spread as if at random."""
    return (_mixed(keys ^ _mixed(occasions.astype(np.uint64))) >> np.uint64(11)) / 2.0**53


def _power_of_two(least: Floats) -> Fingerprints:
    """A count that seldom changes as the list grows."""
    return (2 ** np.frexp(np.maximum(np.ceil(least) - 1, 0))[1]).astype(np.uint64)


def parts_of(keys: Fingerprints, periods: int, groups: Indices | None) -> list[Indices]:
    """Split a list's rows into parts that are each a fair sample of it.

    A group stays together, unless it is large. Each part's rows are in the order of their fingerprints.
    """
    count = _power_of_two(np.array(keys.size / max(PART_CELLS // periods, PART_ROWS)))
    bundles = keys
    if groups is not None:
        lowest = np.full(groups.max() + 1, keys.max())
        np.minimum.at(lowest, groups, keys)
        pieces = _power_of_two(np.bincount(groups) * BUNDLES_PER_PART * float(count) / keys.size)
        bundles = _mixed(lowest[groups]) + keys % pieces[groups]
    order = np.argsort(keys, kind="stable")
    places = bundles[order] % count
    return [order[places == place] for place in np.unique(places)]
