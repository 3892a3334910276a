"""Demand for many articles at once, each under its own law."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from xlstock.arrays import Codes, Flags, Floats, Mask, Reals
from xlstock.laws import continuous, whole
from xlstock.laws.search import TIE, lowest_whole

LAWS = ("normal", "gamma", "half-normal", "poisson", "negbin", "normal-units", "normal-corrected")
NORMAL, GAMMA, HALF_NORMAL, POISSON, NEGBIN, UNITS, CORRECTED, CERTAIN = range(8)
KERNELS = (
    continuous.Normal(),
    continuous.Gamma(),
    continuous.HalfNormal(),
    whole.Poisson(),
    whole.NegativeBinomial(),
    whole.NormalUnits(),
    whole.NormalCorrected(),
    continuous.Kernel(),
)

# A law's name, its position in LAWS, or an array of positions.
Law: TypeAlias = str | Codes


def _flattened(values: Any, shape: tuple[int, ...]) -> Any:
    return np.broadcast_to(values, shape).flatten()


def _code(law: Law) -> Codes:
    return LAWS.index(law) if isinstance(law, str) else law


def is_whole(law: Law) -> Flags:
    """Whether levels under the law are whole units."""
    return _code(law) >= POISSON


def _pick(values: Any, index: Any) -> Any:
    return values[index] if np.ndim(values) else values


@dataclass(slots=True)
class Demand:
    """Demand over one span of time. Its parts are scalars or arrays, and broadcast against the levels asked about."""

    kind: Codes
    location: Reals
    spread: Reals
    whole: Flags

    @classmethod
    def of(cls, law: Law, mean: Reals, sd: Reals) -> Demand:
        """The named law with that mean and sd. Poisson ignores `sd`, which may then be NaN."""
        code = _code(law)
        mean = np.asarray(mean, dtype=float)[()]
        sd = np.asarray(sd, dtype=float)[()]
        if isinstance(code, int) and code == NORMAL and sd.all():
            return cls(NORMAL, mean, sd, False)
        counted = (code == POISSON) | (code == NEGBIN)
        with np.errstate(all="ignore"):
            excess = sd * sd / mean - 1
        kind = np.where((code == NEGBIN) & ~(excess > 1e-14), POISSON, code)
        certain = np.where(counted, mean == 0, (sd == 0) | ((code == GAMMA) & (mean == 0)))
        if certain.any():
            kind = np.where(certain, CERTAIN, kind)
            mean = np.where(certain & (code >= UNITS), np.floor(mean + 0.5), mean)
        spread = np.where(kind == NEGBIN, excess, np.where(certain | counted, 0.0, sd))
        if kind.size and (kind == kind.flat[0]).all():
            return cls(int(kind.flat[0]), mean, spread[()], code >= POISSON)
        return cls(kind, mean, spread, code >= POISSON)

    def _apply(self, method: str, *values: Reals) -> Floats:
        if not isinstance(self.kind, np.ndarray):
            return getattr(KERNELS[self.kind], method)(*values, self.location, self.spread)
        kinds, *arrays = np.broadcast_arrays(self.kind, *values, self.location, self.spread)
        result = np.empty(kinds.shape)
        for kind in np.flatnonzero(np.bincount(np.ravel(self.kind))):
            part = kinds == kind
            result[part] = getattr(KERNELS[kind], method)(*(array[part] for array in arrays))
        return result

    def __getitem__(self, index: Any) -> Demand:
        """Some of the articles. Every part must be a scalar or have the full shape, as after `flat`."""
        return Demand(*(_pick(part, index) for part in (self.kind, self.location, self.spread, self.whole)))

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast(self.kind, self.location, self.spread, self.whole).shape

    def flat(self, shape: tuple[int, ...]) -> Demand:
        """Broadcast to `shape`, then laid out in one dimension."""
        return Demand(
            kind=_flattened(self.kind, shape) if np.ndim(self.kind) else self.kind,
            location=_flattened(self.location, shape),
            spread=_flattened(self.spread, shape),
            whole=_flattened(self.whole, shape) if np.ndim(self.whole) else self.whole,
        )

    def proper(self) -> Demand:
        """With `normal-corrected`, which has no distribution to follow, read as `normal-units`."""
        kind = np.where(self.kind == CORRECTED, UNITS, self.kind)
        return Demand(kind if kind.ndim else int(kind), self.location, self.spread, self.whole)

    @property
    def certain(self) -> Flags:
        return self.kind == CERTAIN

    @property
    def mean(self) -> Floats:
        return self._apply("expected")

    @property
    def sd(self) -> Floats:
        """The standard deviation, before any rounding to units."""
        return np.sqrt(self._apply("variance"))

    def risk(self, level: Reals) -> Floats:
        """P(X > level)."""
        return self._apply("risk", level)

    def service(self, level: Reals) -> Floats:
        """P(X <= level)."""
        return self._apply("service", level)

    def short(self, level: Reals) -> Floats:
        """E max(X - level, 0)."""
        return self._apply("short", level)

    def left(self, level: Reals) -> Floats:
        """E max(level - X, 0)."""
        return self._apply("left", level)

    def served(self, level: Reals) -> Floats:
        """E min(X, level), by whichever difference keeps its digits."""
        mean = self.mean
        return np.where(level < mean, level - self.left(level), mean - self.short(level))

    def used(self, level: Reals) -> Floats:
        """The fall in `short` for one more unit; `risk`, under every law but `normal-corrected`."""
        return self._apply("used", level)

    def unused(self, level: Reals) -> Floats:
        """The rise in `left` for one more unit."""
        return self._apply("unused", level)

    def quantile(self, risk: Reals, service: Reals | None = None) -> Floats:
        """The lowest level with that risk or less. Give `service`, 1 - risk, when the risk may be close to 1."""
        return self._lowest("risk", "service", risk, 1 - risk if service is None else service)

    def rough_quantile(self, risk: Reals) -> Floats:
        """A quick guess at `quantile`, to start a search from."""
        return self._apply("quantile", risk, 1 - risk)

    def mass(self, count: Reals) -> Floats:
        """P(X = count), under a whole-unit law."""
        return self._apply("mass", count)

    def balance(self, over: Reals, under: Reals) -> Floats:
        """The lowest level, from 0, that minimises over * left + under * short. `over` must be above 0."""
        total = over + under
        return np.maximum(self._lowest("used", "unused", over / total, under / total), 0.0)

    def _lowest(self, falling: str, rising: str, risk: Reals, service: Reals) -> Floats:
        level = self._apply("quantile", risk, service)
        if not (self.whole if isinstance(self.whole, bool) else self.whole.any()):
            return level
        shape = np.broadcast(level, self.whole).shape
        level = _flattened(level, shape)
        risks: Floats = _flattened(risk, shape)
        services: Floats = _flattened(service, shape)
        unsettled: Mask = _flattened(self.whole, shape)
        demand = self.flat(shape)
        if level.size > 100 and np.all(unsettled) and risks.max() <= 0.999:
            settled = demand._apply("settle", level, risks * (1 + TIE))
            unsettled = np.isnan(settled)
            level = np.where(unsettled, level, settled)
        # A risk close to 1 has lost its digits, so there the search goes by the service.
        by_risk = unsettled & (risks <= 0.999)
        if by_risk.any():
            level[by_risk] = demand[by_risk]._search(falling, 1, risks[by_risk] * (1 + TIE), level[by_risk])
        by_service = unsettled & (risks > 0.999)
        if by_service.any():
            bound = services[by_service] * (1 - TIE)
            level[by_service] = demand[by_service]._search(rising, -1, bound, level[by_service])
        return level.reshape(shape)

    def _search(self, method: str, sign: int, bound: Floats, guess: Floats) -> Floats:
        return lowest_whole(lambda level, i: sign * self[i]._apply(method, level) <= sign * bound[i], guess)


@dataclass(slots=True)
class Process:
    """Demand as it builds up over time. `mean_error` is the standard error of a mean that was estimated."""

    law: Law
    mean: Reals
    sd: Reals
    mean_error: Reals = 0.0

    def __getitem__(self, index: Any) -> Process:
        """Some of the articles."""
        return Process(*(_pick(part, index) for part in (self.law, self.mean, self.sd, self.mean_error)))

    def total(self, time: Reals) -> Floats:
        """The mean demand over that time. A flat list of articles may each have a row of times."""
        in_rows = np.ndim(time) == 2 and np.ndim(self.mean) == 1
        return np.multiply(np.reshape(self.mean, (-1, 1)) if in_rows else self.mean, time)

    def time_to_sell(self, quantity: Floats) -> Floats:
        """When mean demand first exceeds the quantity; infinity if it never does."""
        with np.errstate(all="ignore"):
            return np.where(np.greater(self.mean, 0), np.maximum(quantity, 0.0) / self.mean, np.inf)

    def over(self, time: Reals, time_sd: Reals = 0.0) -> Demand:
        """Demand over a time that may itself vary. A Poisson law that gains variance becomes negative binomial."""
        code = _code(self.law)
        extra = np.where(time > 0, (self.mean * time_sd) ** 2 + (self.mean_error * time) ** 2, 0.0)
        if not extra.any():
            return Demand.of(code, self.mean * time, self.sd * np.sqrt(time))
        variance = np.where(code == NEGBIN, np.maximum(self.sd**2, self.mean), self.sd**2)
        variance = np.where(code == POISSON, self.mean, variance)
        code = np.where(code == POISSON, NEGBIN, code)
        return Demand.of(code if code.ndim else int(code), self.mean * time, np.sqrt(variance * time + extra))
