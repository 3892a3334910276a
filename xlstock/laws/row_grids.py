"""Many articles' demand on even grids, a row for each, for the models that solve a whole list at once."""

from collections.abc import Iterator

import numpy as np
from scipy import fft, special

from xlstock.arrays import Floats, Indices, Mask
from xlstock.laws.demand import NEGBIN, POISSON, Demand

# A batch has about this many grid points, so that its arrays stay in the processor's cache.
BATCH_POINTS = 100_000
FEWEST_POINTS = 8


def grid_sizes(wanted: Floats, coarse: int, finest: int, budget: float) -> Indices:
    """Each row's number of points: the power of two that it wants, as far as `budget` points in all allow.

    The rows that want more than that get `coarse` points, or more if there is room, up to `finest`.
    """
    sizes = 2 ** np.ceil(np.log2(np.clip(wanted, FEWEST_POINTS, 2 * finest)))
    most = finest
    while most > coarse and np.minimum(sizes, most).sum() > budget:
        most //= 2
    return np.minimum(sizes, most).astype(int)


def batches(sizes: Indices, kinds: Indices | int = 0) -> Iterator[tuple[Indices, int]]:
    """Rows of the same size and kind, a batch at a time, with that size."""
    keys = sizes + np.multiply(kinds, 2 * sizes.max(initial=0))
    for key in np.unique(keys):
        rows = np.flatnonzero(keys == key)
        size = int(sizes[rows[0]])
        for part in np.array_split(rows, min(rows.size, rows.size * size // BATCH_POINTS + 1)):
            yield part, size


def convolve_rows(first: Floats, second: Floats, count: int) -> Floats:
    """The first `count` terms of each pair of rows' convolution."""
    size = fft.next_fast_len(first.shape[1] + second.shape[1] - 1, real=True)
    return fft.irfft(fft.rfft(first, size) * fft.rfft(second, size), size)[:, :count]


def _counting_risks(demand: Demand, start: Floats, count: int) -> Floats:
    """Under Poisson and negative binomial laws, each mass follows from the one before at little cost."""
    mean = np.asarray(demand.location)[:, None]
    spread = np.where(demand.kind == NEGBIN, demand.spread, 0.0)[:, None]
    units = start[:, None] + np.arange(count)
    first = np.maximum(units[:, :1], 0.0)
    size = mean / np.maximum(spread, 1e-300)
    nearly_poisson = size > 1e9
    size = np.minimum(size, 1e9)
    spread = mean / size
    ways = -np.log(size + first) - special.betaln(size, first + 1)
    log_mass = ways + first * np.log(spread) - (size + first) * np.log1p(spread)
    log_mass = np.where(nearly_poisson, first * np.log(mean) - mean - special.gammaln(first + 1), log_mass)
    spread = np.where(nearly_poisson, 0.0, spread)
    ratios = (mean + spread * (units - 1)) / ((1 + spread) * np.maximum(units, 1.0))
    masses = np.exp(log_mass + np.cumsum(np.log(np.where(units > first, ratios, 1.0)), axis=1)) * (units >= 0)
    return np.maximum(demand.risk(start - 1)[:, None] - np.cumsum(masses, axis=1), 0.0)


def row_risks(law: Indices, mean: Floats, sd: Floats, start: Floats, step: Floats, count: int) -> Floats:
    """P(X > start + k step) for k below `count`, once each row's demand is moved onto its grid.

    As in `lattice.grid_risk`, demand between two points is shared between them so as to keep its mean and variance.
    """
    whole: Mask = (law >= POISSON) & (step == 1) & (start % 1 == 0)
    sharing = np.where(whole | (sd <= step), 0.0, step * step / 6)
    demand = Demand.of(law, mean, np.sqrt(sd * sd - sharing)).proper().flat(mean.shape)
    counting = whole & ((demand.kind == POISSON) | (demand.kind == NEGBIN))
    risks = np.empty((mean.size, count))
    if counting.any():
        risks[counting] = _counting_risks(demand[counting], start[counting], count)
    for rows, on_the_grid in ((whole & ~counting, True), (~whole, False)):
        if not rows.any():
            continue
        points = start[rows, None] + step[rows, None] * np.arange(count + 1)
        own = demand[rows][:, None]
        if on_the_grid:
            risks[rows] = own.risk(points[:, :-1])
        else:
            falls = -np.diff(own.short(points), axis=1) / step[rows, None]
            risks[rows] = np.minimum.accumulate(np.clip(falls, 0.0, 1.0), axis=1)
    return risks


def row_masses(risks: Floats) -> Floats:
    """The chance of each point. The first also holds all below it, and the last all above."""
    return -np.diff(risks[:, :-1], prepend=1.0, append=0.0, axis=1)
