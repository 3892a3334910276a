"""Choosing the demand law that suits a mean and a spread."""

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.laws.demand import GAMMA, NEGBIN, POISSON, UNITS


def suitable_law(mean: Floats, sd: Floats) -> Indices:
    """The whole-unit law for that mean and sd: negative binomial if wider than Poisson, rounded normal if narrower."""
    variance = sd * sd
    narrow = (variance < mean * np.where(mean >= 10, 0.999, 0.5)) & ((mean >= 1) | (sd == 0)) & (mean > 0)
    return np.where(narrow, UNITS, np.where(variance > mean * 1.001, NEGBIN, POISSON))


def law_for(mean: Floats, variance: Floats, fractional: Mask) -> Indices:
    """A whole-unit law that can be as wide as a longer span needs; gamma for a history with fractions."""
    law = suitable_law(mean, np.sqrt(variance))
    return np.where(fractional, GAMMA, np.where((law == POISSON) & (variance != mean), NEGBIN, law))
