"""Kernels of the continuous laws. Each takes a level, the mean and the spread, and checks nothing."""

import numpy as np
from scipy import special

from xlstock.arrays import Floats
from xlstock.laws.special import ROOT_2PI, gamma_tail, normal_loss, normal_score, poisson_mass


class Kernel:
    """Certain demand, and the interface of every law."""

    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        """P(X > level)."""
        return 1.0 * (mean > level)

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        """P(X <= level)."""
        return 1.0 * (mean <= level)

    def short(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        """E max(X - level, 0)."""
        return np.maximum(mean - level, 0.0)

    def left(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        """E max(level - X, 0)."""
        return np.maximum(level - mean, 0.0)

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        """The level with that risk; for a whole-unit law, a guess at it."""
        return np.where(service > 0, mean, 0.0)

    def settle(self, guess: Floats, risk: Floats, mean: Floats, spread: Floats) -> Floats:
        """The whole quantile where a shortcut can tell it from the guess, and else NaN."""
        return np.full(guess.shape, np.nan)

    def expected(self, mean: Floats, spread: Floats) -> Floats:
        return mean

    def variance(self, mean: Floats, spread: Floats) -> Floats:
        return spread * spread

    def mass(self, count: Floats, mean: Floats, spread: Floats) -> Floats:
        return self.risk(count - 1, mean, spread) - self.risk(count, mean, spread)

    def used(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        """How fast `short` falls as the level rises: the chance that the next unit is used."""
        return self.risk(level, mean, spread)

    def unused(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        """How fast `left` rises with the level."""
        return self.service(level, mean, spread)


class Normal(Kernel):
    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return special.ndtr((mean - level) / spread)

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return special.ndtr((level - mean) / spread)

    def short(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return spread * normal_loss((level - mean) / spread)

    def left(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return spread * normal_loss((mean - level) / spread)

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        return mean + spread * normal_score(risk, service)


class Gamma(Kernel):
    @staticmethod
    def _standard(level: Floats, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
        shape = (mean / spread) ** 2
        return shape, np.maximum(level, 0.0) / mean * shape

    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return gamma_tail(*self._standard(level, mean, spread), upper=True)

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return gamma_tail(*self._standard(level, mean, spread), upper=False)

    def short(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        shape, x = self._standard(level, mean, spread)
        return np.maximum((mean - level) * gamma_tail(shape, x, upper=True) + mean * poisson_mass(shape, x), 0.0)

    def left(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        shape, x = self._standard(level, mean, spread)
        below = gamma_tail(shape, x, upper=False)
        near_zero = level * below - mean * special.gammainc(shape + 1, np.minimum(x, 1.0))
        return np.maximum(np.where(x < 1, near_zero, (level - mean) * below + mean * poisson_mass(shape, x)), 0.0)

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        shape = (mean / spread) ** 2
        x = special.gammainccinv(shape, risk)
        low = risk > 0.999
        if np.any(low):
            x = np.where(low, special.gammaincinv(shape, service), x)
            # scipy's inverse shares the fault that gamma_tail mends, so Newton's method finishes the job there.
            mend = low & (shape > 5e4) & (service > 1e-300)
            for _ in range(4 * bool(np.any(mend))):
                below = gamma_tail(shape, x, upper=False)
                x = np.where(mend, x - np.log(below / service) * below * x / (shape * poisson_mass(shape, x)), x)
        return x / shape * mean


class HalfNormal(Kernel):
    """A floor plus a scale times the size of a standard normal."""

    MEAN = 2 / ROOT_2PI
    SD = np.sqrt(1 - 2 / np.pi)

    def _above_floor(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return np.maximum((level - mean) / spread * self.SD + self.MEAN, 0.0)

    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return 2 * special.ndtr(-self._above_floor(level, mean, spread))

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return special.erf(self._above_floor(level, mean, spread) / np.sqrt(2))

    def short(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        u = self._above_floor(level, mean, spread)
        return np.where(u > 0, 2 * spread / self.SD * normal_loss(u), mean - level)

    def left(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        u = self._above_floor(level, mean, spread)
        return spread / self.SD * (u * special.erf(u / np.sqrt(2)) + self.MEAN * np.expm1(-u * u / 2))

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        level = mean + spread / self.SD * (-special.ndtri(risk / 2) - self.MEAN)
        return np.where(service > 0, level, 0.0)
