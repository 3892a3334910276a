"""Kernels of the whole-unit laws. A level may be a fraction: `short` and `left` are straight between whole units."""

import numpy as np
from scipy import special

from xlstock.arrays import Floats
from xlstock.laws.continuous import Kernel, Normal
from xlstock.laws.special import beta_tail, density, gamma_tail, normal_loss, normal_score, poisson_mass


def _count(level: Floats) -> Floats:
    return np.floor(np.maximum(level, 0.0))


class Counting(Kernel):
    """A law whose `short` and `left` follow from its tails and from `_swing`, E(X - mean; X > level)."""

    def _swing(self, count: Floats, mean: Floats, spread: Floats) -> Floats:
        raise NotImplementedError

    def _rough_masses(self, count: Floats, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
        """P(X = count) and P(X = count + 1), to six digits or better for counts up to a million; else NaN."""
        raise NotImplementedError

    def settle(self, guess: Floats, risk: Floats, mean: Floats, spread: Floats) -> Floats:
        # One tail and two masses give the risks either side of the guess, at half the cost of a second tail.
        count = np.clip(np.ceil(guess), 0, 1e6)
        room = risk - self.risk(count, mean, spread)
        at, above = self._rough_masses(count, mean, spread)
        here = (room >= 0) & ((room < 0.9999 * at) | (count == 0))
        return np.where(here, count, np.where((room < 0) & (-room < 0.9999 * above), count + 1, np.nan))

    def short(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        loss = (mean - level) * self.risk(level, mean, spread) + self._swing(_count(level), mean, spread)
        return np.where(level > 0, np.maximum(loss, 0.0), mean - level)

    def left(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        service = self.service(level, mean, spread)
        rest = (level - mean) * service + self._swing(_count(level), mean, spread)
        return np.maximum(np.where(level >= 1, rest, level * service), 0.0)


class Poisson(Counting):
    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return np.where(level < 0, 1.0, gamma_tail(_count(level) + 1, mean, upper=False))

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return np.where(level < 0, 0.0, gamma_tail(_count(level) + 1, mean, upper=True))

    def _swing(self, count: Floats, mean: Floats, spread: Floats) -> Floats:
        return mean * poisson_mass(count, mean)

    def _rough_masses(self, count: Floats, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
        at = np.exp(count * np.log(mean) - mean - special.gammaln(count + 1))
        return at, at * mean / (count + 1)

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        t = np.clip(normal_score(risk, service), -40, 40)
        return mean + t * np.sqrt(mean) + (t * t - 1) / 6 - 0.5

    def variance(self, mean: Floats, spread: Floats) -> Floats:
        return mean


class NegativeBinomial(Counting):
    """Its `spread` is variance / mean - 1, which stays exact however close the law is to Poisson."""

    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        tail = beta_tail(_count(level) + 1, mean / spread, spread / (1 + spread), 1 / (1 + spread))
        return np.where(level < 0, 1.0, tail)

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        tail = beta_tail(mean / spread, _count(level) + 1, 1 / (1 + spread), spread / (1 + spread))
        return np.where(level < 0, 0.0, tail)

    def mass(self, count: Floats, mean: Floats, spread: Floats) -> Floats:
        size = mean / spread
        total = size + count
        share = total / (1 + spread)
        binomial = poisson_mass(size, share) * poisson_mass(count, share * spread) / poisson_mass(total, total)
        return size / total * binomial

    def _swing(self, count: Floats, mean: Floats, spread: Floats) -> Floats:
        return self.mass(count, mean, spread) * (mean + count * spread)

    def _rough_masses(self, count: Floats, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
        size = np.where(mean < 1e7 * spread, mean / spread, np.nan)
        odds = spread / (1 + spread)
        ways = special.gammaln(count + size) - special.gammaln(size) - special.gammaln(count + 1)
        at = np.exp(ways + count * np.log(odds) - size * np.log1p(spread))
        return at, at * odds * (count + size) / (count + 1)

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        # Wilson and Hilferty's cube, on the shifted gamma law with the same first three moments.
        t = np.clip(normal_score(risk, service), -40, 40)
        sd = np.sqrt(mean * (1 + spread))
        skew = (1 + 2 * spread) / sd
        root = np.maximum(1 + skew * (6 * t - skew) / 36, 0.0)
        return mean + sd * 2 / skew * (root * root * root - 1) - 0.5

    def variance(self, mean: Floats, spread: Floats) -> Floats:
        return mean * (1 + spread)


_MIDPOINT_TERMS = (1 / 24, -7 / 5760, 31 / 967680, -127 / 154828800, 73 / 3503554560, -1414477 / 2678117105664000)


def _rounded_tail(distance: Floats, sd: Floats) -> Floats:
    """The sum of P(sd Z > distance + i + 1/2) over i = 0, 1, 2..., for distance >= -1/2.

    Euler and Maclaurin's formula gives it where the terms change slowly; elsewhere 40 terms hold all of it.
    """
    distance, sd = np.broadcast_arrays(distance, sd)
    t = np.minimum(distance / sd, 40.0)
    wide = np.maximum(sd, 3.0)
    even = 1.0
    odd = t
    correction = 0.0
    for order, weight in enumerate(_MIDPOINT_TERMS):
        correction = correction + weight * even / wide ** (2 * order + 1)
        even = t * odd - (2 * order + 1) * even
        odd = t * even - (2 * order + 2) * odd
    total = np.array(sd * normal_loss(t) - density(t) * correction)
    steep = ((sd < 3) | (t > sd)) & (t < 40)
    start = distance[steep] + 0.5
    scale = sd[steep]
    summed = 0.0
    for i in range(40):
        term = special.ndtr(-(start + i) / scale)
        summed = summed + term
        if np.all(term <= 1e-17 * summed):
            break
    total[steep] = summed
    return total


class NormalUnits(Kernel):
    """The normal law rounded to the nearest unit, with negatives at 0."""

    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return np.where(level < 0, 1.0, special.ndtr((mean - np.floor(level) - 0.5) / spread))

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return np.where(level < 0, 0.0, special.ndtr((np.floor(level) + 0.5 - mean) / spread))

    @staticmethod
    def _centre(mean: Floats, spread: Floats) -> Floats:
        """The mean once rounded, before negatives go to 0; a Fourier term in exp(-2 (pi sd)^2) sets it apart."""
        if np.all(spread > 1.5):
            return mean
        nearest = np.round(mean)
        return nearest + _rounded_tail(nearest - mean, spread) - _rounded_tail(mean - nearest, spread)

    def expected(self, mean: Floats, spread: Floats) -> Floats:
        return self._centre(mean, spread) + _rounded_tail(mean, spread)

    def short(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        count = _count(level)
        tail = _rounded_tail(np.abs(count - mean), spread)
        at_count = np.where(count >= mean, tail, self._centre(mean, spread) - count + tail)
        return np.maximum(at_count - (level - count) * self.risk(level, mean, spread), 0.0)

    def left(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        count = _count(level)
        tail = _rounded_tail(np.abs(count - mean), spread) - _rounded_tail(mean, spread)
        at_count = np.where(count > mean, count - self._centre(mean, spread) + tail, tail)
        return np.maximum(at_count + (level - count) * self.service(level, mean, spread), 0.0)

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        return mean + spread * np.clip(normal_score(risk, service), -40, 40) - 0.5


class NormalCorrected(Normal):
    """The textbook's continuity correction. It is no true law: `short` does not fall by `risk` with each unit."""

    def risk(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return super().risk(level + 0.5, mean, spread)

    def service(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return super().service(level + 0.5, mean, spread)

    def short(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return super().short(level + 0.5, mean, spread)

    def left(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return super().left(level + 0.5, mean, spread) - 0.5

    def quantile(self, risk: Floats, service: Floats, mean: Floats, spread: Floats) -> Floats:
        return np.maximum(super().quantile(risk, service, mean, spread) - 0.5, 0.0)

    def used(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return self.short(level, mean, spread) - self.short(level + 1, mean, spread)

    def unused(self, level: Floats, mean: Floats, spread: Floats) -> Floats:
        return super().left(level + 1.5, mean, spread) - super().left(level + 0.5, mean, spread)
