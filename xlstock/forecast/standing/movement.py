"""How the demand of a regular seller moves: a level that wanders, a trend, a season or passing swings, or one step.

Each mix of the first three is a Gaussian process for the logarithm of demand. An article's latest demands say how
likely each mix is, and what it foretells. They are taken newest first, so that the leading rows of one Cholesky factor
serve a history of any length. A period without a demand is passed over.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from xlstock.arrays import Codes, Floats, Indices, Mask

# The most demands that count as evidence, and the coming periods that a level has to serve.
EVIDENCE = 60
AHEAD = 12
# The numbers of periods over which the variance of mean demand is worked out.
SPANS = np.array([1, 2, 4, 8, AHEAD])
# Variances, as multiples of that of a period's own noise, each with its chance. A swing's are (passing, seasonal).
WANDERS = {0.0: 0.6, 0.03: 0.2, 0.3: 0.15, 3.0: 0.05}
SLOPES = {0.0: 0.7, 0.003: 0.2, 0.06: 0.1}
SWINGS = {(0.0, 0.0): 0.7, (2.0, 0.0): 0.1, (0.0, 1.0): 0.12, (0.0, 10.0): 0.08}
MIXES = list(product(WANDERS, SLOPES, SWINGS))
# The first mix is steady demand, which has a further chance. After the mixes come steady demand with one step in it,
# and with one freak period, which is no movement. The size of either has the variance JUMP.
STEADY = 0.55
STEP = 0.02
FREAK = 0.03
JUMP = 50.0
CHANCES = np.array([WANDERS[wander] * SLOPES[slope] * SWINGS[swing] for wander, slope, swing in MIXES])
CHANCES = np.append((1 - STEADY - STEP - FREAK) * CHANCES + STEADY * (np.arange(len(MIXES)) == 0), [STEP, FREAK])
# These chances weigh as much as so many articles of a list.
CHANCES_WEIGHT = 20.0
# The share of a slope, of a passing swing and of a season's shape that is kept from one period to the next.
SLOPE_KEPT = 0.99
SWING_KEPT = 0.6
SEASON_KEPT = 0.997
SEASON = 12
# Demands are lifted by this share of their mean, or the smallest ones would rule the logarithms.
LIFT = 0.5
# A launch or a collapse cannot keep its pace, so no mix foretells a size more than this factor beyond those seen.
REACH = 1.5
BLOCK = 250

_MOVING = slice(1, -1)
_SWINGING = np.flatnonzero([any(swing) for _, _, swing in MIXES])


@dataclass(frozen=True)
class Outlook:
    """The chances that an article's demand moves and that it swings, and what is to come if it moves.

    `variance` is that of the mean size over each of SPANS, from any start in the coming periods.
    """

    moves: Floats
    swings: Floats
    size: Floats
    variance: Floats


def covariance(wander: float, slope: float, swing: tuple[float, float]) -> Floats:
    """Of the coming periods and then the past ones, latest first, about the present level."""
    time = np.arange(AHEAD, -EVIDENCE, -1)
    apart = np.abs(time[:, None] - time)
    steps = (time[:, None] >= time).astype(float) - (time <= 0)
    # A season is mostly a smooth wave and partly each period's own, and adds up to nothing over its length.
    season = 0.7 * np.exp(-2 * np.sin(np.pi * apart / SEASON) ** 2) + 0.3 * (apart % SEASON == 0)
    season -= season[0, :SEASON].mean()
    return (
        np.eye(time.size)
        + steps @ (wander * np.eye(time.size) + slope * SLOPE_KEPT**apart) @ steps.T
        + swing[0] * SWING_KEPT**apart
        + swing[1] * season / season[0, 0] * SEASON_KEPT**apart
    )


# For each span, the mean over it from each start in the coming periods, going round.
_MEANS = np.array([((np.arange(AHEAD) - np.arange(AHEAD)[:, None]) % AHEAD < span) / span for span in SPANS])
# Waves are the eigenvectors of every such mean, so a path's variance over each span is a sum over its waves.
_ANGLES = 2 * np.pi * np.outer(np.arange(AHEAD), np.arange(AHEAD)) / AHEAD
_WAVES = (np.cos(_ANGLES) + np.sin(_ANGLES)) / AHEAD
_WAVE_GAINS = AHEAD * np.sum((_MEANS @ _WAVES) ** 2, axis=1) * (np.arange(AHEAD) > 0)


@dataclass(frozen=True)
class _Filters:
    """For each mix: the maps from demands to surprises, and from those to the coming path's waves. Then, by the number
    of demands: half the log determinant, and the variance left over each span.
    """

    to_surprises: Floats
    to_waves: Floats
    half_log_determinant: Floats
    unexplained: Floats


@cache
def _filters() -> _Filters:
    # The present level is unknown, and a huge variance says so.
    joint = np.array([covariance(*mix) for mix in MIXES]) + 1e6
    whiten = np.linalg.inv(np.linalg.cholesky(joint[:, AHEAD:, AHEAD:]))
    gains = whiten @ joint[:, AHEAD:, :AHEAD]
    before = np.sum(_MEANS @ joint[:, None, :AHEAD, :AHEAD] * _MEANS, axis=(2, 3)) / AHEAD
    explained = np.cumsum(np.mean((gains[:, None] @ _MEANS.mT) ** 2, axis=3), axis=2)
    determinant = -np.cumsum(np.log(np.diagonal(whiten, axis1=1, axis2=2)), axis=1)
    return _Filters(whiten, _WAVES.T @ gains.mT, determinant, unexplained=before[..., None] - explained)


class _Jump:
    """Steady demand, but for one group of `size` demands whose logarithms add up to `total`; a row is a group.

    `noise` is that of steady demand, and `fit` the log likelihood over steady demand's.
    """

    def __init__(self, count: Indices, noise: Floats, total: Floats, size: Codes, possible: Mask) -> None:
        self.count = count
        self.total = total
        self.others = np.maximum(1 - size / count, 0.0)
        self.unknown = 1 / (1 / JUMP + size * self.others)
        kept = np.maximum(1 - self.unknown * total**2 / (noise * (count - 1)), 1e-12)
        fits = np.where(possible, (np.log(self.unknown / JUMP) - (count - 1) * np.log(kept)) / 2, -1e9)
        self.noise = noise * kept
        best = fits.max(axis=0)
        self.weights = np.exp(np.maximum(fits - best, -200))
        self.fit = best + np.log(self.weights.sum(axis=0) / possible.sum(axis=0))

    def level(self) -> tuple[Floats, Floats, Floats]:
        """Averaged over the groups: the noise, and the mean and variance of the group's level."""
        weights = self.weights / self.weights.sum(axis=0)
        level = self.unknown * self.total * self.others
        mean = np.sum(weights * level, axis=0)
        variance = self.noise * (1 / self.count + self.unknown * self.others**2) + (level - mean) ** 2
        return np.sum(weights * self.noise, axis=0), mean, np.sum(weights * variance, axis=0)


class Evidence:
    """Some articles' latest demands under every mix. Mixes are on the first axis, and articles on the last."""

    def __init__(self, demand: Floats) -> None:
        """`demand` has a row for each article, oldest period first, with three demands or more."""
        latest = np.argsort(demand[:, ::-1] <= 0, axis=1, kind="stable")[:, :EVIDENCE]
        self.sizes = np.take_along_axis(demand[:, ::-1], latest, axis=1).T.copy()
        self.seen = self.sizes > 0
        self.count = self.seen.sum(axis=0)
        length = len(self.sizes)
        self.mean = self.sizes.sum(axis=0) / self.count
        logs = np.log(self.sizes + LIFT * self.mean)
        self.centre = np.sum(logs * self.seen, axis=0) / self.count
        logs = (logs - self.centre) * self.seen
        self.surprises = _filters().to_surprises[:, :length, :length] @ logs
        self.surprises[:, self.count.min() :] *= self.seen[self.count.min() :]
        self.noise = (np.einsum("mta,mta->ma", self.surprises, self.surprises) + 1e-20) / (self.count - 1)
        fit = -(self.count - 1) / 2 * np.log(self.noise) - _filters().half_log_determinant[:, self.count - 1]
        since = np.arange(1, length + 1)[:, None]
        possible = (since > 1) & (since < self.count)
        self.step = _Jump(self.count, self.noise[0], np.cumsum(logs, axis=0), since, possible)
        fit = np.vstack([fit - fit[0], self.step.fit, _Jump(self.count, self.noise[0], logs, 1, self.seen).fit])
        # Equal demands show no movement, whatever the determinants say.
        fit[1:, self.noise[0] < 1e-18] -= 100
        self.likelihood = np.exp(np.maximum(fit - fit.max(axis=0), -200))

    def foretold(self) -> tuple[Floats, Floats]:
        """The mean and the variances of the coming logarithms, under each mix and then after a step."""
        waves = _filters().to_waves[..., : len(self.sizes)] @ self.surprises
        variance = self.noise[:, None] * _filters().unexplained.take(self.count - 1, axis=2) + _WAVE_GAINS @ waves**2
        noise, level, error = self.step.level()
        return self.centre + np.vstack([waves[:, 0], level]), np.vstack([variance, [noise / SPANS[:, None] + error]])

    def outlook(self, chances: Floats, hidden: Floats) -> Outlook:
        logs, variance = self.foretold()
        # Sizes need not be lognormal, so the way back from logarithms is measured on the article's own. It holds as far
        # as their spread is still to come.
        lift = LIFT * self.mean
        freedom = self.count - 1
        share = np.minimum(variance[:, 0] / self.noise[0], 1.0)
        spread = np.sum((self.sizes - self.mean) ** 2 * self.seen, axis=0) / freedom + hidden
        sizes = np.exp(logs + (np.log(self.mean + lift) - self.centre) * share) - lift
        least = np.min(self.sizes, axis=0, where=self.seen, initial=np.inf)
        most = self.sizes.max(axis=0)
        sizes = np.clip(sizes, least / REACH, most * REACH)
        scale = (sizes + lift) ** 2 * (spread / (self.mean + lift) ** 2 / self.noise[0]) ** share

        odds = chances[:, None] * self.likelihood
        # A short history is widened for its length already, so it needs plainer evidence.
        odds[_MOVING] *= np.minimum(self.count / AHEAD, 1.0) ** 2
        weights = odds[_MOVING] / odds[_MOVING].sum(axis=0)
        size = np.sum(weights * sizes[1:], axis=0)
        variance = np.einsum("ma,msa->sa", weights * scale[1:], variance[1:]) * (1 + student(freedom))
        variance += np.sum(weights * (sizes[1:] - size) ** 2, axis=0)
        odds /= odds.sum(axis=0)
        return Outlook(odds[_MOVING].sum(axis=0), odds[_SWINGING].sum(axis=0), size, variance)


def student(freedom: Floats | Indices) -> Floats:
    """The share by which Student's law widens the normal's variance at 95%, when a spread was estimated."""
    return 1.85 / freedom + 3.5 / freedom**2


def _blocks(demand: Floats) -> list[slice]:
    return [slice(start, start + BLOCK) for start in range(0, len(demand), BLOCK)]


def chances_among(demand: Floats) -> Floats:
    """How common each mix is among these articles, by expectation-maximisation from CHANCES."""
    likelihood = np.hstack([Evidence(demand[part]).likelihood for part in _blocks(demand)])
    chances = CHANCES
    for _ in range(20):
        found = chances * (likelihood @ (1 / (chances @ likelihood)))
        chances = (found + CHANCES_WEIGHT * CHANCES) / (len(demand) + CHANCES_WEIGHT)
    return chances


def outlook(demand: Floats, chances: Floats, hidden: Floats) -> Outlook:
    """`hidden` is variance in a demand's size that the figures do not show."""
    parts = [Evidence(demand[part]).outlook(chances, hidden[part]) for part in _blocks(demand)]
    return Outlook(
        moves=np.concatenate([part.moves for part in parts]),
        swings=np.concatenate([part.swings for part in parts]),
        size=np.concatenate([part.size for part in parts]),
        variance=np.hstack([part.variance for part in parts]),
    )
