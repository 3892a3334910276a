"""Learning the estimator's hyperparameters by backtests on a list's own past.

Each candidate estimates from earlier periods and sets levels, which are scored on the periods that followed by the
quantile loss, at several service levels and lead times. Nothing here is fitted to any other data.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import cache

import numpy as np

from xlstock.arrays import Floats
from xlstock.forecast.quantiles import GammaQuantiles
from xlstock.forecast.standing.discounting import CrostonEstimator, Hyperparameters, movement_prior

# The sample that is learnt from has about so many cells, within these numbers of articles.
SAMPLE_CELLS = 300_000
MIN_SAMPLE = 300
MAX_SAMPLE = 5000
# Levels are scored at these services and covers, on at most so many windows of the held-out periods.
SERVICES = np.array([0.9, 0.95, 0.98])
COVERS = (2, 8)
WINDOWS = 12
# An article is backtested only if it has so many periods before the split.
MIN_TRAIN_PERIODS = 3
# With less than this nothing is learnt, and each article is fitted on its own.
MIN_PERIODS = 8
MIN_ARTICLES = 25
# A list of this many articles weighs as much as the defaults do.
DEFAULTS_WEIGHT = 15.0


@dataclass(frozen=True)
class _Grid:
    """The values that a hyperparameter may take, and the share of the loss that a step along them must save."""

    values: tuple[float, ...]
    min_gain: float


_DISCOUNTS = _Grid((0.0, 0.01, 0.02, 0.04, 0.07, 0.11, 0.17, 0.25, 0.4), min_gain=1e-3)
# The last four only scale the answer, and a few huge demands always favour more, so they need plainer evidence.
GRIDS = {
    "frequency_discount": _DISCOUNTS,
    "size_discount": _DISCOUNTS,
    "frequency_shrinkage": _Grid((0.0, 3.0, 10.0, 30.0, 100.0, 300.0), min_gain=1e-4),
    "size_shrinkage": _Grid((0.0, 0.2, 0.35, 0.5, 1.0, 2.0), min_gain=1e-4),
    "spread_shrinkage": _Grid((0.0, 3.0, 10.0, 30.0, 100.0), min_gain=1e-4),
    "skew_shrinkage": _Grid((0.0, 0.3, 0.6, 1.0), min_gain=1e-4),
    "variance_factor": _Grid((0.1, 0.25, 0.5, 0.75, 1.0, 1.3, 1.7, 2.3, 3.0), min_gain=5e-3),
    "error_factor": _Grid((0.0, 0.5, 1.0, 2.0, 4.0), min_gain=5e-3),
    "drift_sd": _Grid((0.0, 0.03, 0.06, 0.1, 0.15, 0.22, 0.32, 0.45), min_gain=5e-3),
    "growth": _Grid((0.7, 0.8, 0.9, 0.95, 1.0, 1.03, 1.07, 1.15), min_gain=5e-3),
}
# The passes of the coordinate search over all the hyperparameters.
ROUNDS = 4

_QUANTILES = GammaQuantiles(SERVICES)


class _Backtest:
    """One split of the past into the periods that are trained on and the held-out ones that followed."""

    def __init__(self, history: Floats, split: int, end: int) -> None:
        train = history[:, :split]
        test = history[:, split:end]
        usable = (np.sum(~np.isnan(train), axis=1) >= MIN_TRAIN_PERIODS) & (train > 0).any(axis=1)
        usable &= ~np.isnan(test).any(axis=1)
        train = train[usable]
        test = test[usable]
        self.count = len(train)
        self.estimator = CrostonEstimator(train, prior=movement_prior(train))
        totals = np.pad(np.cumsum(test, axis=1), ((0, 0), (1, 0)))
        scale = np.nanmean(train, axis=1) + 1 / split
        self.covers = []
        for cover in sorted({min(span, max(test.shape[1] * 2 // 3, 1)) for span in COVERS}):
            sums = totals[:, cover:] - totals[:, :-cover]
            sums = sums[:, np.unique(np.linspace(0, sums.shape[1] - 1, WINDOWS).astype(int))]
            self.covers.append((cover, sums.T.astype(np.float32, order="C"), 1 / np.sqrt(scale * cover)))

    def loss(self, parameters: Hyperparameters) -> float:
        """The scaled quantile (pinball) loss per article of the levels that those hyperparameters set."""
        estimate = self.estimator.estimate(parameters)
        loss = 0.0
        for cover, sums, weight in self.covers:
            error = estimate.error_over(cover, slice(None))
            levels = _QUANTILES(estimate.mean * cover, estimate.sd**2 * cover + (error * cover) ** 2)
            reached = np.maximum(sums, levels[:, None].astype(np.float32)).mean(axis=1) - sums.mean(axis=0)
            loss += np.sum(reached - SERVICES[:, None] * (levels - sums.mean(axis=0)), axis=0) @ weight
        return loss / self.count


def systematic_sample(history: Floats) -> Floats:
    """A sample of articles spread evenly from the slowest to the fastest, whatever the order of the rows."""
    count, periods = history.shape
    keys = np.where(history > 0, history, 0.0) @ (1 + np.sqrt(np.arange(periods) + 0.5) / periods)
    size = min(count, max(SAMPLE_CELLS // periods, MIN_SAMPLE), MAX_SAMPLE)
    return history[np.argsort(keys)[np.linspace(0, count - 1, size).astype(int)]]


def periods_ahead(periods: int) -> int:
    """How many of the latest periods a backtest holds out."""
    return max(periods // 4, 2)


def can_learn_from(sample: Floats) -> bool:
    """Whether a list is large enough to learn from."""
    return sample.shape[1] >= MIN_PERIODS and len(sample) >= MIN_ARTICLES


def _line_search(
    parameters: Hyperparameters, name: str, direction: int, loss: Callable[[Hyperparameters], float]
) -> Hyperparameters:
    """Move one hyperparameter along its grid for as long as each step lowers the loss enough."""
    grid = GRIDS[name]
    while 0 <= (position := grid.values.index(getattr(parameters, name)) + direction) < len(grid.values):
        trial = replace(parameters, **{name: grid.values[position]})
        if not loss(trial) < loss(parameters) * (1 - grid.min_gain):
            break
        parameters = trial
    return parameters


def tune(sample: Floats) -> Hyperparameters:
    """The hyperparameters with the least backtest loss, by coordinate search, shrunk towards the defaults."""
    periods = sample.shape[1]
    if not can_learn_from(sample):
        discount = min(Hyperparameters.frequency_discount, 1 / periods)
        return Hyperparameters(discount, discount)
    ahead = periods_ahead(periods)
    backtests = [_Backtest(sample, end - ahead, end) for end in (periods, periods - ahead // 2)]
    backtests = [backtest for backtest in backtests if backtest.count]
    if not backtests:
        return Hyperparameters()

    @cache
    def loss(parameters: Hyperparameters) -> float:
        return sum(backtest.loss(parameters) for backtest in backtests)

    best = Hyperparameters()
    for _ in range(ROUNDS):
        for name in GRIDS:
            best = _line_search(_line_search(best, name, 1, loss), name, -1, loss)
    credibility = backtests[0].count / (backtests[0].count + DEFAULTS_WEIGHT)
    pairs = zip(astuple(Hyperparameters()), astuple(best))
    return Hyperparameters(*(default + credibility * (learnt - default) for default, learnt in pairs))
