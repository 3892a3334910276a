"""ABC classes: the few articles that carry most of the value, and the many that carry little."""

import numpy as np

from xlstock.arrays import Floats, Objects, Reals

A_SHARE = 0.8
B_SHARE = 0.95


def larger_shares(values: Floats) -> Floats:
    """For each value, the share of the total that all larger ones hold. A NaN has no part in it, and gets NaN."""
    known = np.nan_to_num(values)
    ascending = np.sort(known)
    larger = np.append(np.cumsum(ascending[::-1])[::-1], 0.0)[np.searchsorted(ascending, known, side="right")]
    shares = larger / known.sum() * (1 + 1e-12) if known.any() else np.ones(known.size)
    return np.where(np.isnan(values), np.nan, shares)


def class_of(larger_share: Floats, a_share: Reals = A_SHARE, b_share: Reals = B_SHARE) -> Objects:
    """A while the share of all larger values is under `a_share`, and so on. Equal values are in the same class.

    >>> class_of(larger_shares(np.array([70.0, 20.0, 6.0, 4.0]))).tolist()
    ['A', 'A', 'B', 'C']
    """
    holds = [np.isnan(larger_share), larger_share < a_share, larger_share < b_share]
    return np.select(holds, ["", "A", "B"], "C").astype(object)
