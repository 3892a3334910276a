"""ABC classes: the few articles that carry most of the value, and the many that carry little."""

import numpy as np

from xlstock.arrays import Floats, Objects

A_SHARE = 0.8
B_SHARE = 0.95


def abc_classes(values: Floats, a_share: float = A_SHARE, b_share: float = B_SHARE) -> Objects:
    """A while the share of all larger values is under `a_share`, and so on. Equal values are in the same class.

    A NaN has no class.

    >>> abc_classes(np.array([70.0, 20.0, 6.0, 4.0])).tolist()
    ['A', 'A', 'B', 'C']
    """
    known = np.nan_to_num(values)
    ascending = np.sort(known)
    larger = np.append(np.cumsum(ascending[::-1])[::-1], 0.0)[np.searchsorted(ascending, known, side="right")]
    share = larger / known.sum() * (1 + 1e-12) if known.any() else np.ones(known.size)
    return np.select([np.isnan(values), share < a_share, share < b_share], ["", "A", "B"], "C").astype(object)
