"""Sharing out a warehouse's stock when it is short: each unit goes where it is likeliest to save a shortage.

A unit is worth a claim's `worth` times the chance that its demand reaches that unit. All claims on a warehouse are
filled down to one such price, which is found by bisection. Whole packs that are left over go one at a time.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import ByRow, Floats, Indices
from xlstock.laws import Demand

# The price is sought as the safety factor of a warehouse's worthiest claim, between minus this and this.
WIDEST = 7.0
ROUNDS = 14
MOST_PACK_ROUNDS = 200
ROUNDING = 1e-9


@dataclass(frozen=True)
class Claims(ByRow):
    """Each is on one `warehouse`, for no more than is `wanted`: 0, or from `least` on in steps of `step`.

    `position` is the stock that its demand finds without it. A step of 0 allows any fraction.
    """

    warehouse: Indices
    wanted: Floats
    least: Floats
    step: Floats
    position: Floats
    worth: Floats
    law: Indices
    mean: Floats
    sd: Floats

    @property
    def demand(self) -> Demand:
        return Demand.of(self.law, self.mean, self.sd)

    def totals(self, units: Floats, count: int) -> Floats:
        return np.bincount(self.warehouse, units, count).astype(float)

    def in_lots(self, units: Floats) -> Floats:
        """Rounded down."""
        steps = np.floor(units / np.where(self.step > 0, self.step, 1.0) + ROUNDING) * self.step
        lots = np.where((self.step > 0) & (units < self.wanted), steps, units)
        return np.where((lots + ROUNDING >= self.least) | (units >= self.wanted), lots, 0.0)

    def next_lot(self, units: Floats) -> Floats:
        """What each would have after one more."""
        lot = np.maximum(units + self.step, self.least)
        steps = np.ceil(lot / np.where(self.step > 0, self.step, 1.0) - ROUNDING) * self.step
        return np.minimum(np.where(self.step > 0, steps, self.wanted), self.wanted)


def _at_price(claims: Claims, safety_factor: Floats, relative_worth: Floats) -> Floats:
    risk = special.ndtr(-safety_factor) / relative_worth
    level = claims.demand.quantile(np.minimum(risk, special.ndtr(WIDEST)))
    return np.clip(level - claims.position, 0.0, claims.wanted) * (risk < 1)


def _fractions(claims: Claims, available: Floats) -> Floats:
    """With no regard to packs. Units between which no price tells are shared in proportion."""
    count = available.size
    highest = np.zeros(count)
    np.maximum.at(highest, claims.warehouse, claims.worth)
    relative_worth = claims.worth / highest[claims.warehouse]
    low = np.full(count, -WIDEST)
    high = np.full(count, WIDEST)
    fitting = np.zeros(claims.wanted.size)
    over = claims.wanted
    for _ in range(ROUNDS):
        middle = (low + high) / 2
        moving = np.flatnonzero(over > fitting)
        trial = fitting.copy()
        if moving.size:
            trial[moving] = _at_price(claims[moving], middle[claims.warehouse[moving]], relative_worth[moving])
        fits = claims.totals(trial, count) <= available
        low = np.where(fits, middle, low)
        high = np.where(fits, high, middle)
        fitting = np.where(fits[claims.warehouse], trial, fitting)
        over = np.where(fits[claims.warehouse], over, trial)
    share = (available - claims.totals(fitting, count)) / np.maximum(claims.totals(over - fitting, count), ROUNDING)
    return fitting + np.clip(share, 0.0, 1.0)[claims.warehouse] * (over - fitting)


def _with_rest_shared(claims: Claims, given: Floats, available: Floats) -> Floats:
    """In each round a warehouse gives one more lot, to the claim for which that is worth most."""
    given = given.copy()
    left = available - claims.totals(given, available.size)
    rows = np.arange(given.size)
    for _ in range(MOST_PACK_ROUNDS):
        own = claims[rows]
        following = own.next_lot(given[rows])
        following = np.where(own.step > 0, following, np.minimum(following, given[rows] + left[own.warehouse]))
        lot = following - given[rows]
        able = (lot > ROUNDING) & (lot <= left[own.warehouse] + ROUNDING) & (own.in_lots(following) > 0)
        if not able.any():
            break
        rows = rows[able]
        own = own[able]
        lot = lot[able]
        level = own.position + given[rows]
        worth = own.worth * (own.demand.short(level) - own.demand.short(level + lot)) / lot
        ranked = np.lexsort((level / np.maximum(own.mean, ROUNDING), -worth.round(9), own.warehouse))
        best = ranked[np.diff(own.warehouse[ranked], prepend=-1) != 0]
        given[rows[best]] += lot[best]
        left[own.warehouse[best]] -= lot[best]
    return given


def ration(claims: Claims, available: Floats) -> Floats:
    """What each claim gets. `available` has each warehouse's stock, which its claims together never exceed."""
    given = claims.wanted.copy()
    is_short = claims.totals(claims.wanted, available.size) > available + ROUNDING
    given[is_short[claims.warehouse]] = 0.0
    rows = np.flatnonzero((is_short & (available > 0))[claims.warehouse] & (claims.wanted > 0))
    if rows.size:
        own = claims[rows]
        given[rows] = _with_rest_shared(own, own.in_lots(_fractions(own, available)), available)
    return given
