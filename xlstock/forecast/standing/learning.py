"""Learning the estimator's settings from a list's own past.

Each candidate estimates from earlier periods and sets levels, which are scored on the periods that followed by the
quantile loss, at several service levels and lead times. Nothing here is fitted to any other data.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from xlstock.arrays import Floats
from xlstock.forecast.standing.discounting import Histories, Settings, movement_chances

SAMPLE_CELLS = 300_000
SERVICES = np.array([0.9, 0.95, 0.98])
# With less than this nothing is learnt, and each article is fitted on its own.
FEWEST_PERIODS = 8
FEWEST_ARTICLES = 25
# A list of this many articles weighs as much as the defaults do.
DEFAULTS_WEIGHT = 15.0


@dataclass(frozen=True)
class _Ladder:
    """The values that a setting may take, and the share of the loss that a step along them must save."""

    values: tuple[float, ...]
    least_gain: float


_FADINGS = _Ladder((0.0, 0.01, 0.02, 0.04, 0.07, 0.11, 0.17, 0.25, 0.4), least_gain=1e-3)
# The last four only scale the answer, and a few huge demands always favour more, so they need plainer evidence.
LADDERS = {
    "fading": _FADINGS,
    "size_fading": _FADINGS,
    "shared_periods": _Ladder((0.0, 3.0, 10.0, 30.0, 100.0, 300.0), least_gain=1e-4),
    "shared_sizes": _Ladder((0.0, 0.2, 0.35, 0.5, 1.0, 2.0), least_gain=1e-4),
    "shared_spread": _Ladder((0.0, 3.0, 10.0, 30.0, 100.0), least_gain=1e-4),
    "tempering": _Ladder((0.0, 0.3, 0.6, 1.0), least_gain=1e-4),
    "widening": _Ladder((0.1, 0.25, 0.5, 0.75, 1.0, 1.3, 1.7, 2.3, 3.0), least_gain=5e-3),
    "wander": _Ladder((0.0, 0.5, 1.0, 2.0, 4.0), least_gain=5e-3),
    "drift": _Ladder((0.0, 0.03, 0.06, 0.1, 0.15, 0.22, 0.32, 0.45), least_gain=5e-3),
    "growth": _Ladder((0.7, 0.8, 0.9, 0.95, 1.0, 1.03, 1.07, 1.15), least_gain=5e-3),
}
ROUNDS = 4

_SHAPES = np.linspace(-9, 6, 121)


class RoughLevels:
    """Levels for some services under a gamma law: close to the whole-unit laws, and far quicker."""

    def __init__(self, services: Floats) -> None:
        shapes = np.exp(_SHAPES)
        self._scores = (special.gammaincinv(shapes, services[:, None]) - shapes) / np.exp(_SHAPES / 2)

    def __call__(self, mean: Floats, variance: Floats) -> Floats:
        """A row for each service."""
        shape = np.log(np.maximum(mean, 1e-100) ** 2 / np.maximum(variance, 1e-200))
        place = np.clip((shape - _SHAPES[0]) / (_SHAPES[1] - _SHAPES[0]), 0, _SHAPES.size - 1.001)
        below = place.astype(int)
        scores = self._scores.take(below, axis=1)
        scores += (place - below) * (self._scores.take(below + 1, axis=1) - scores)
        return np.maximum(mean + np.sqrt(variance) * scores, 0.0)


_rough_levels = RoughLevels(SERVICES)


class _Replay:
    """One split of the past into what was known and what followed."""

    def __init__(self, history: Floats, split: int, end: int) -> None:
        earlier = history[:, :split]
        later = history[:, split:end]
        usable = (np.sum(~np.isnan(earlier), axis=1) >= 3) & (earlier > 0).any(axis=1) & ~np.isnan(later).any(axis=1)
        earlier = earlier[usable]
        later = later[usable]
        self.count = len(earlier)
        self.histories = Histories(earlier, chances=movement_chances(earlier))
        totals = np.pad(np.cumsum(later, axis=1), ((0, 0), (1, 0)))
        scale = np.nanmean(earlier, axis=1) + 1 / split
        self.covers = []
        for cover in sorted({min(span, max(later.shape[1] * 2 // 3, 1)) for span in (2, 8)}):
            sums = totals[:, cover:] - totals[:, :-cover]
            sums = sums[:, np.unique(np.linspace(0, sums.shape[1] - 1, 12).astype(int))]
            self.covers.append((cover, sums.T.astype(np.float32, order="C"), 1 / np.sqrt(scale * cover)))

    def loss(self, settings: Settings) -> float:
        found = self.histories.estimate(settings)
        loss = 0.0
        for cover, sums, weight in self.covers:
            error = found.error_over(cover, slice(None))
            levels = _rough_levels(found.mean * cover, found.sd**2 * cover + (error * cover) ** 2)
            reached = np.maximum(sums, levels[:, None].astype(np.float32)).mean(axis=1) - sums.mean(axis=0)
            loss += np.sum(reached - SERVICES[:, None] * (levels - sums.mean(axis=0)), axis=0) @ weight
        return loss / self.count


def sample_of(history: Floats) -> Floats:
    """Articles spread evenly from the slowest to the fastest, whatever the order of the rows."""
    count, periods = history.shape
    keys = np.where(history > 0, history, 0.0) @ (1 + np.sqrt(np.arange(periods) + 0.5) / periods)
    size = min(count, max(SAMPLE_CELLS // periods, 300), 5000)
    return history[np.argsort(keys)[np.linspace(0, count - 1, size).astype(int)]]


def periods_ahead(periods: int) -> int:
    """How many of the latest periods a replay holds back."""
    return max(periods // 4, 2)


def teaches(sample: Floats) -> bool:
    """Whether a list is large enough to learn from."""
    return sample.shape[1] >= FEWEST_PERIODS and len(sample) >= FEWEST_ARTICLES


def _climbed(settings: Settings, name: str, direction: int, loss: Callable[[Settings], float]) -> Settings:
    """With one setting moved along its ladder for as long as each step pays."""
    ladder = LADDERS[name]
    while 0 <= (rung := ladder.values.index(getattr(settings, name)) + direction) < len(ladder.values):
        trial = replace(settings, **{name: ladder.values[rung]})
        if not loss(trial) < loss(settings) * (1 - ladder.least_gain):
            break
        settings = trial
    return settings


def learn(sample: Floats) -> Settings:
    """The settings that would have served this list best, by steps from the defaults."""
    periods = sample.shape[1]
    if not teaches(sample):
        fading = min(Settings.fading, 1 / periods)
        return Settings(fading, fading)
    ahead = periods_ahead(periods)
    replays = [_Replay(sample, end - ahead, end) for end in (periods, periods - ahead // 2)]
    replays = [replay for replay in replays if replay.count]
    if not replays:
        return Settings()

    @cache
    def loss(settings: Settings) -> float:
        return sum(replay.loss(settings) for replay in replays)

    best = Settings()
    for _ in range(ROUNDS):
        for name in LADDERS:
            best = _climbed(_climbed(best, name, 1, loss), name, -1, loss)
    trust = replays[0].count / (replays[0].count + DEFAULTS_WEIGHT)
    return Settings(*(usual + trust * (learnt - usual) for usual, learnt in zip(astuple(Settings()), astuple(best))))
