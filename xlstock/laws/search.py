"""The lowest level that meets a condition, for many articles at once.

A condition is called with levels and the index of the articles that they belong to, so finished articles cost nothing.
"""

from collections.abc import Callable

import numpy as np

from xlstock.arrays import Flags, Floats, Indices, Mask, Reals

# Figures this close, relatively, are equal: round inputs land on exact ties, and rounding noise must not decide them.
TIE = 1e-12
LARGEST_WHOLE = 2.0**52

Condition = Callable[[Floats, Indices], Mask]
# How far a level is from meeting a condition; 0 or more meets it.
Surplus = Callable[[Floats, Indices], Floats]


def shortfall(target: Reals) -> Floats:
    """1 - target, plus the rounding of a target that was typed in decimals."""
    return np.subtract(1, target) + np.spacing(target) / 2


def rounded_up(quantity: Reals) -> Floats:
    """The next whole unit, unless the quantity is above a whole one by rounding noise alone."""
    return np.ceil(quantity * (1 - 100 * TIE))


def lowest_whole(enough: Condition, guess: Floats, low: Reals = 0.0, high: Reals = np.inf) -> Floats:
    """The lowest whole level from `low` on that is `enough`, or else `high`. NaN if it is too large to count."""
    fails = np.full(guess.shape, low - 1.0)
    holds = np.full(guess.shape, high, dtype=float)
    answer = holds.copy()
    index = np.flatnonzero(holds - fails > 1)
    fails = fails[index]
    holds = holds[index]
    probe = np.clip(np.ceil(np.nan_to_num(guess[index])), fails + 1, np.minimum(holds - 1, LARGEST_WHOLE))
    stride = 1.0
    while index.size:
        good = enough(probe, index)
        fails = np.where(good, fails, probe)
        holds = np.where(good, probe, holds)
        answer[index] = holds
        open_ = np.flatnonzero((holds - fails > 1) & (fails < LARGEST_WHOLE))
        probe = np.minimum(np.where(good, probe - stride, probe + stride), LARGEST_WHOLE)[open_]
        index = index[open_]
        fails = fails[open_]
        holds = holds[open_]
        probe = np.where((probe > fails) & (probe < holds), probe, np.floor((fails + holds) / 2))
        stride *= 2
    answer[answer > LARGEST_WHOLE] = np.nan
    return answer


def lowest_real(surplus: Surplus, low: Floats, high: Floats, tolerance: float = 1e-13) -> Floats:
    """The lowest level in [low, high] whose `surplus` is 0 or more, or else `high`.

    This is Chandrupatla's bracketing method. scipy's version stops at any zero and costs a millisecond to start;
    here the end that meets the condition is kept, so flat stretches and jumps come out on the right side.
    """
    answer = np.array(high, dtype=float)
    index = np.flatnonzero(answer > low)
    a: Floats = np.broadcast_to(low, answer.shape)[index]
    b: Floats = answer[index]
    fa: Floats = surplus(a, index)
    fb = surplus(b, index)
    answer[index[fa >= 0]] = a[fa >= 0]
    open_ = (fa < 0) & (fb >= 0)
    with np.errstate(all="ignore"):
        share: Floats = np.clip(fa / (fa - fb), 0.05, 0.95)
    # a is the newest point, b is across the root from it, c is the one dropped, and f their surplus.
    for _ in range(200):
        index = index[open_]
        a, b, fa, fb, share = (each[open_] for each in (a, b, fa, fb, share))
        if not index.size:
            break
        x = a + share * (b - a)
        fx = surplus(x, index)
        same = (fx >= 0) == (fa >= 0)
        c: Floats = np.where(same, a, b)
        fc: Floats = np.where(same, fa, fb)
        b = np.where(same, b, a)
        fb = np.where(same, fb, fa)
        a = x
        fa = fx
        answer[index] = np.where(fa >= 0, a, b)
        with np.errstate(all="ignore"):
            least = tolerance * np.maximum(np.abs(a), np.abs(b)) / np.abs(b - a)
            xi = (a - b) / (c - b)
            phi = (fa - fb) / (fc - fb)
            curve = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            share = np.clip(np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), curve, 0.5), least, 1 - least)
        open_ = least < 0.5
    return answer


def lowest_level(surplus: Surplus, whole: Flags, low: Reals, high: Floats, tolerance: float = 1e-13) -> Floats:
    """The lowest level in [low, high] whose `surplus` is 0 or more; a whole one for the articles marked `whole`."""
    low = np.broadcast_to(low, high.shape)
    whole = np.broadcast_to(whole, high.shape)
    answer = np.empty(high.shape)
    units = np.flatnonzero(whole)
    real = np.flatnonzero(~whole)
    if units.size:
        start = low[units]
        end = high[units]
        answer[units] = lowest_whole(lambda level, i: surplus(level, units[i]) >= 0, end - 1, start, end)
    if real.size:
        answer[real] = lowest_real(lambda level, i: surplus(level, real[i]), low[real], high[real], tolerance)
    return answer
