"""One article's demand on an even grid, for the models that follow a whole distribution."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats
from xlstock.laws.demand import Demand

# The probability left off each end of a grid.
TAIL = 1e-15


def support(demand: Demand, tail: float = TAIL) -> tuple[Floats, Floats]:
    """The levels between which all but `tail` of each end of the demand lies."""
    return demand.quantile(1 - tail, tail), demand.quantile(tail)


def grid_risk(demand: Demand, step: float, count: int, start: float = 0.0) -> Floats:
    """P(X > start + k step) for k below `count`, once demand is moved onto that grid.

    Demand between two points is shared between them so as to keep its mean. The sharing adds step^2 / 6 to the
    variance of a smooth law, so that much is taken off first.
    """
    points = start + step * np.arange(count + 1)
    if demand.whole and step == 1 and start == round(start):
        return demand.risk(points[:-1])
    if not demand.whole and demand.spread > step:
        demand = replace(demand, spread=np.sqrt(demand.spread**2 - step * step / 6))
    return np.minimum.accumulate(np.clip(-np.diff(demand.short(points)) / step, 0.0, 1.0))


def masses(risk: Floats) -> Floats:
    """The probability of each grid point, from `grid_risk`; one more point holds the rest."""
    return -np.diff(risk, prepend=1.0, append=0.0)


def leftover_matrix(risk: Floats) -> Floats:
    """Row s is the distribution of max(s - X, 0), in grid steps."""
    points = np.arange(risk.size)
    gap = points[:, None] - points
    matrix = np.where(gap >= 0, masses(risk)[np.abs(gap)], 0.0)
    matrix[:, 0] = np.concatenate([[1.0], risk[:-1]])
    return matrix


def convolve(first: Floats, second: Floats) -> Floats:
    """np.convolve, by Fourier transform when the arrays are long."""
    if first.size * second.size < 4_000_000:
        return np.convolve(first, second)
    size = first.size + second.size - 1
    padded = 1 << size.bit_length()
    return np.fft.irfft(np.fft.rfft(first, padded) * np.fft.rfft(second, padded), padded)[:size]


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20... (or their tenths) from `least` on, so that round inputs fall on the grid."""
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least))


def lowest_point(costs: Floats, smooth: bool) -> Floats:
    """Where each row of `costs` is least, in grid steps, taking the first among equals.

    With `smooth`, a parabola places it between the points; it may then lie below 0, for the caller to clip.
    """
    least = costs.min(axis=-1, keepdims=True)
    first = np.argmax(costs <= least + 1e-12 * np.abs(least), axis=-1)
    if not smooth or costs.shape[-1] < 3:
        return first.astype(float)
    middle = np.clip(first, 1, costs.shape[-1] - 2)
    before, at, after = (np.take_along_axis(costs, middle[..., None] + k, -1)[..., 0] for k in (-1, 0, 1))
    with np.errstate(all="ignore"):
        bend = before - 2 * at + after
        vertex = middle + (before - after) / (2 * bend)
    return np.where(np.isfinite(bend) & (bend > 0), np.clip(vertex, first - 2, first + 1), first)
