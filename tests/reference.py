"""Demand laws built from scipy.stats alone, for checking xlstock against something that shares no code with it."""

import numpy as np
from scipy import stats

WHOLE = ["poisson", "negbin", "normal-units"]
CONTINUOUS = ["normal", "gamma", "half-normal"]


def frozen(law, mean, sd):
    if law == "gamma":
        return stats.gamma((mean / sd) ** 2, scale=sd * sd / mean)
    if law == "half-normal":
        scale = sd / np.sqrt(1 - 2 / np.pi)
        return stats.halfnorm(mean - scale * np.sqrt(2 / np.pi), scale)
    if law == "negbin" and sd * sd > mean:
        return stats.nbinom(mean * mean / (sd * sd - mean), mean / (sd * sd))
    return stats.poisson(mean) if law in ("poisson", "negbin") else stats.norm(mean, sd)


def pmf(law, mean, sd, size=400):
    counts = np.arange(size)
    if mean == 0 or (sd == 0 and law == "normal-units"):
        return 1.0 * (counts == round(mean))
    if law == "normal-units":
        return np.diff(stats.norm.cdf(counts + 0.5, mean, sd), prepend=0)
    return frozen(law, mean, sd).pmf(counts)


def draw(law, mean, sd, size, rng):
    if mean == 0:
        return np.zeros(size)
    values = frozen(law, mean, sd).rvs(size, random_state=rng)
    return np.maximum(np.round(values), 0) if law == "normal-units" else values.astype(float)


def over(law, mean, sd, time, size, rng):
    return draw(law, mean * time, sd * np.sqrt(time), size, rng)


def short(chances, level):
    return np.maximum(np.arange(chances.size) - np.asarray(level)[..., None], 0) @ chances


def left(chances, level):
    return np.maximum(np.asarray(level)[..., None] - np.arange(chances.size), 0) @ chances


def agrees(figure, samples, slack=0.0):
    """Whether a figure is within 4.5 standard errors of the mean of independent samples."""
    return abs(figure - np.mean(samples)) <= 4.5 * np.std(samples) / np.sqrt(len(samples)) + slack * abs(figure) + 1e-9
