"""How often a warehouse may be short, for its shops to have the service that they were promised.

The shops' demand X over their own cover is taken as one normal variable, which holds if scarce stock is shared out at
equal risks (Eppen and Schrage, 1981). They order up to S. The warehouse has k standard deviations of safety stock
against the pooled demand D of its lead time. The risk that it adds to theirs is P(X <= S, X + D - E[D] > S + k sd(D)).
On costs, Clark and Scarf's optimum is where that is its holding cost over a shop's holding and shortage cost.
"""

import numpy as np
from scipy import special

from xlstock.arrays import Floats

NODES = 32
ROUNDS = 30
# In standard deviations. A warehouse never plans for less than its forecast: shops cannot give stock back, which the
# model takes them to.
SAFETY_FACTORS = 0.0, 6.0
DEEPEST = 8.0


def _added_risk(safety_factor: Floats, shop_factor: Floats, spread_ratio: Floats) -> Floats:
    """Integrated over the warehouse's shortage, in its own standard deviations."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    reach = np.minimum(DEEPEST - safety_factor, DEEPEST)[:, None]
    shortage = reach * (nodes + 1) / 2
    density = np.exp(-((safety_factor[:, None] + shortage) ** 2) / 2) / np.sqrt(2 * np.pi)
    added = special.ndtr(spread_ratio[:, None] * shortage - shop_factor[:, None]) - special.ndtr(-shop_factor[:, None])
    return np.sum(reach / 2 * weights * density * added, axis=1)


def warehouse_service(shop_risk: Floats, added_risk: Floats, spread_ratio: Floats) -> Floats:
    """The chance that the warehouse fills every transfer of a cycle, at which it adds just that risk to the shops'.

    `spread_ratio` is sd(D) over sd(X).
    """
    shop_factor = -special.ndtri(shop_risk)
    low, high = (np.full(shop_risk.size, bound) for bound in SAFETY_FACTORS)
    for _ in range(ROUNDS):
        middle = (low + high) / 2
        is_enough = _added_risk(middle, shop_factor, spread_ratio) <= added_risk
        low = np.where(is_enough, low, middle)
        high = np.where(is_enough, middle, high)
    return special.ndtr(high)
