"""Sums over time. Here time runs down the first axis, and articles along the last."""

import numpy as np

from xlstock.arrays import Floats, Mask, Reals


def cumulative(values: Floats | Mask) -> Floats:
    """Cumulative sums in which row t is the sum of the rows before t, so there is one row more."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    if values[:1].size < 100:
        np.cumsum(values, axis=0, dtype=float, out=sums[1:])
        return sums
    # Over long rows this is several times quicker than cumsum.
    for time, row in enumerate(values):
        np.add(sums[time], row, out=sums[time + 1])
    return sums


def discounted(values: Floats, rate: Reals) -> Floats:
    """Exponentially discounted sums of the rows before each, laid out as by `cumulative`.

    Each row loses the share `rate` of its weight with every later one.
    """
    retention = 1 - np.asarray(rate)
    sums = np.zeros((len(values) + 1, *np.broadcast_shapes(values.shape[1:], retention.shape)))
    for time, row in enumerate(values):
        np.add(sums[time] * retention, row, out=sums[time + 1])
    return sums


def centred_sums(values: Floats, width: int) -> Floats:
    """The sum of the `width` rows centred on each, or of the nearest that many at either end."""
    width = min(width, len(values))
    sums = cumulative(values)
    starts = np.clip(np.arange(len(values)) - width // 2, 0, len(values) - width)
    return sums[starts + width] - sums[starts]


def triangular_sums(values: Floats, half_width: int) -> Floats:
    """Each row plus its neighbours, with weights that fall in a straight line to 0 beyond `half_width`."""
    sums = values.copy()
    for distance in range(1, half_width + 1):
        weight = 1 - distance / (half_width + 1)
        sums[distance:] += weight * values[:-distance]
        sums[:-distance] += weight * values[distance:]
    return sums


def seasonal_sums(values: Floats, cycle: int, length: int, retention: float) -> Floats:
    """For each of `length` times, the discounted sum of the values one, two or more cycles before.

    Each cycle has the share `retention` of the next one's weight. The first cycle has no earlier one, and gets its own
    values. Past a cycle beyond the last value, the sums repeat.
    """
    known = len(values)
    sums = np.zeros((max(length, known) + 2 * cycle, *values.shape[1:]))
    sums[cycle : known + cycle] = values
    for start in range(2 * cycle, known + cycle, cycle):
        sums[start : start + cycle] += retention * sums[start - cycle : start]
    sums[: min(cycle, known)] = values[:cycle]
    times = np.arange(length)
    return sums[np.where(times < known, times, known + (times - known) % cycle)]


def around(histories: Floats, rate: float) -> Floats:
    """The discounted sum of the other periods, earlier and later. Here time runs along the rows."""
    return (discounted(histories.T, rate)[:-1] + discounted(histories.T[::-1], rate)[-2::-1]).T
