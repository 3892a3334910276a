"""Whole-unit demand that mostly follows one law, and now and then surges far past it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.laws.demand import Demand
from xlstock.laws.search import lowest_whole


@dataclass(frozen=True)
class Surging:
    """A flat list of articles. Each has a row of surges: geometric laws with those `means`, and those `chances`."""

    usual: Demand
    means: Floats
    chances: Floats

    def __getitem__(self, rows: Any) -> "Surging":
        return Surging(self.usual[rows], self.means[rows], self.chances[rows])

    def _mixed(self, usual: Floats, surges: Floats) -> Floats:
        return usual * (1 - self.chances.sum(axis=1)) + np.sum(self.chances * surges, axis=1)

    def _reached(self, count: Reals) -> Floats:
        """Each surge's chance of that many units or more."""
        return np.exp(-np.reshape(count, (-1, 1)) * np.log1p(1 / self.means))

    def surge_masses(self, count: Reals) -> Floats:
        return self._reached(count) / (1 + self.means)

    @property
    def mean(self) -> Floats:
        return self._mixed(self.usual.mean, self.means)

    def risk(self, level: Reals) -> Floats:
        return self._mixed(self.usual.risk(level), self._reached(level + 1))

    def service(self, level: Reals) -> Floats:
        return self._mixed(self.usual.service(level), 1 - self._reached(level + 1))

    def mass(self, count: Reals) -> Floats:
        return self._mixed(self.usual.mass(count), self.surge_masses(count))

    def short(self, level: Reals) -> Floats:
        return self._mixed(self.usual.short(level), self.means * self._reached(level))

    def rough_quantile(self, risk: Reals) -> Floats:
        beyond = np.log(np.maximum(self.chances / np.reshape(risk, (-1, 1)), 1.0)) * self.means
        return np.fmax(self.usual.rough_quantile(risk), beyond.max(axis=1))

    def quantile(self, risk: Reals) -> Floats:
        risks = np.broadcast_to(risk, len(self.means))
        return lowest_whole(lambda level, rows: self[rows].risk(level) <= risks[rows], self.rough_quantile(risks))
