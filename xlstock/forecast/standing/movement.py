"""How the demand of a regular seller moves: a level that wanders, a trend, a season or passing swings, or one step.

Each mix of the first three is a model: a Gaussian process for the logarithm of demand. Forecasts are averaged over the
models by their posterior probabilities. Demands are taken newest first, so that the leading rows of one Cholesky factor
serve a history of any length. A period without a demand is passed over.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from xlstock.arrays import Codes, Floats, Indices, Mask

# The most demands that count as evidence, and the coming periods that a level has to serve.
MAX_DEMANDS = 60
AHEAD = 12
# The numbers of periods over which the variance of mean demand is worked out.
SPANS = np.array([1, 2, 4, 8, AHEAD])
# Variances, as multiples of a period's own noise, each with its prior probability. A swing's are (passing, seasonal).
LEVEL_VARIANCES = {0.0: 0.6, 0.03: 0.2, 0.3: 0.15, 3.0: 0.05}
SLOPE_VARIANCES = {0.0: 0.7, 0.003: 0.2, 0.06: 0.1}
SWING_VARIANCES = {(0.0, 0.0): 0.7, (2.0, 0.0): 0.1, (0.0, 1.0): 0.12, (0.0, 10.0): 0.08}
MODELS = list(product(LEVEL_VARIANCES, SLOPE_VARIANCES, SWING_VARIANCES))
# The first model is steady demand, which has a further prior probability. After the MODELS come steady demand with one
# step in it, and with one outlier, which is no movement. The size of either has the variance JUMP_VARIANCE.
STEADY_PRIOR = 0.55
STEP_PRIOR = 0.02
OUTLIER_PRIOR = 0.03
JUMP_VARIANCE = 50.0
PRIOR = np.array(
    [LEVEL_VARIANCES[level] * SLOPE_VARIANCES[slope] * SWING_VARIANCES[swing] for level, slope, swing in MODELS]
)
PRIOR = np.append(
    (1 - STEADY_PRIOR - STEP_PRIOR - OUTLIER_PRIOR) * PRIOR + STEADY_PRIOR * (np.arange(len(MODELS)) == 0),
    [STEP_PRIOR, OUTLIER_PRIOR],
)
# This prior weighs as much as so many articles of a list.
PRIOR_WEIGHT = 20.0
EM_ITERATIONS = 20  # to estimate a list's own prior
# The share of a slope, of a passing swing and of a season's shape that is kept from one period to the next.
SLOPE_PERSISTENCE = 0.99
SWING_PERSISTENCE = 0.6
SEASON_PERSISTENCE = 0.997
SEASON_LENGTH = 12
# A season is mostly a smooth wave and partly each period's own, in these shares.
SEASON_SMOOTH = 0.7
SEASON_SHARP = 0.3
# The present level is unknown, and this huge prior variance says so.
DIFFUSE_VARIANCE = 1e6
# This share of their mean is added to demands, or the smallest ones would rule the logarithms.
LOG_OFFSET = 0.5
# A launch or a collapse cannot keep its pace, so no model forecasts a size more than this factor beyond those seen.
MAX_EXTRAPOLATION = 1.5
# Articles are worked on so many at a time.
BLOCK_ROWS = 250

_MOVING = slice(1, -1)
_SWINGING = np.flatnonzero([any(swing) for _, _, swing in MODELS])


@dataclass(frozen=True)
class MovementForecast:
    """The probabilities that an article's demand moves and that it swings, and its mean size if it moves.

    `variance` is that of the mean size over each of SPANS, from any start in the coming periods.
    """

    move_probability: Floats
    swing_probability: Floats
    size: Floats
    variance: Floats


def covariance(level_variance: float, slope_variance: float, swing: tuple[float, float]) -> Floats:
    """One model's covariance of log demand about the present level, in units of the noise variance.

    Rows and columns are the coming periods and then the past ones, latest first.
    """
    time = np.arange(AHEAD, -MAX_DEMANDS, -1)
    lag = np.abs(time[:, None] - time)
    steps = (time[:, None] >= time).astype(float) - (time <= 0)
    season = SEASON_SMOOTH * np.exp(-2 * np.sin(np.pi * lag / SEASON_LENGTH) ** 2)
    season += SEASON_SHARP * (lag % SEASON_LENGTH == 0)
    # A season adds up to nothing over its length.
    season -= season[0, :SEASON_LENGTH].mean()
    return (
        np.eye(time.size)
        + steps @ (level_variance * np.eye(time.size) + slope_variance * SLOPE_PERSISTENCE**lag) @ steps.T
        + swing[0] * SWING_PERSISTENCE**lag
        + swing[1] * season / season[0, 0] * SEASON_PERSISTENCE**lag
    )


# For each span, the mean over it from each start in the coming periods, going round.
_WINDOW_MEANS = np.array([((np.arange(AHEAD) - np.arange(AHEAD)[:, None]) % AHEAD < span) / span for span in SPANS])
# Harmonics are the eigenvectors of every such mean, so a path's variance over each span is a sum over its harmonics.
_ANGLES = 2 * np.pi * np.outer(np.arange(AHEAD), np.arange(AHEAD)) / AHEAD
_HARMONICS = (np.cos(_ANGLES) + np.sin(_ANGLES)) / AHEAD
_HARMONIC_GAINS = AHEAD * np.sum((_WINDOW_MEANS @ _HARMONICS) ** 2, axis=1) * (np.arange(AHEAD) > 0)


@dataclass(frozen=True)
class _Filters:
    """Each model's linear maps from log demands to innovations, and from those to the coming path's harmonics.

    The other two go by the number of demands: half the log determinant, and the variance left over each span.
    """

    to_innovations: Floats
    to_harmonics: Floats
    half_log_determinant: Floats
    residual_variance: Floats


@cache
def _filters() -> _Filters:
    joint = np.array([covariance(*model) for model in MODELS]) + DIFFUSE_VARIANCE
    whiten = np.linalg.inv(np.linalg.cholesky(joint[:, AHEAD:, AHEAD:]))
    gains = whiten @ joint[:, AHEAD:, :AHEAD]
    before = np.sum(_WINDOW_MEANS @ joint[:, None, :AHEAD, :AHEAD] * _WINDOW_MEANS, axis=(2, 3)) / AHEAD
    explained = np.cumsum(np.mean((gains[:, None] @ _WINDOW_MEANS.mT) ** 2, axis=3), axis=2)
    determinant = -np.cumsum(np.log(np.diagonal(whiten, axis1=1, axis2=2)), axis=1)
    return _Filters(whiten, _HARMONICS.T @ gains.mT, determinant, residual_variance=before[..., None] - explained)


class _Jump:
    """The model of a step or an outlier: steady demand, but for one group of demands at another level.

    A row is a candidate group, of `size` demands whose logarithms add up to `total`. `noise` is that of steady demand,
    and `log_likelihood` is relative to steady demand's.
    """

    def __init__(self, count: Indices, noise: Floats, total: Floats, size: Codes, possible: Mask) -> None:
        self.count = count
        self.total = total
        self.others = np.maximum(1 - size / count, 0.0)
        self.posterior_variance = 1 / (1 / JUMP_VARIANCE + size * self.others)
        kept = np.maximum(1 - self.posterior_variance * total**2 / (noise * (count - 1)), 1e-12)
        log_likelihoods = np.where(
            possible, (np.log(self.posterior_variance / JUMP_VARIANCE) - (count - 1) * np.log(kept)) / 2, -1e9
        )
        self.noise = noise * kept
        best = log_likelihoods.max(axis=0)
        self.weights = np.exp(np.maximum(log_likelihoods - best, -200))
        self.log_likelihood = best + np.log(self.weights.sum(axis=0) / possible.sum(axis=0))

    def level(self) -> tuple[Floats, Floats, Floats]:
        """The noise, and the mean and variance of the group's level, averaged over the candidate groups."""
        weights = self.weights / self.weights.sum(axis=0)
        level = self.posterior_variance * self.total * self.others
        mean = np.sum(weights * level, axis=0)
        variance = self.noise * (1 / self.count + self.posterior_variance * self.others**2) + (level - mean) ** 2
        return np.sum(weights * self.noise, axis=0), mean, np.sum(weights * variance, axis=0)


class Likelihoods:
    """The likelihood of some articles' latest demands under every model, by model and then article."""

    def __init__(self, demand: Floats) -> None:
        """Score `demand`, which has a row for each article, oldest period first, with three demands or more."""
        latest = np.argsort(demand[:, ::-1] <= 0, axis=1, kind="stable")[:, :MAX_DEMANDS]
        self.sizes = np.take_along_axis(demand[:, ::-1], latest, axis=1).T.copy()
        self.observed = self.sizes > 0
        self.count = self.observed.sum(axis=0)
        length = len(self.sizes)
        self.mean = self.sizes.sum(axis=0) / self.count
        logs = np.log(self.sizes + LOG_OFFSET * self.mean)
        self.centre = np.sum(logs * self.observed, axis=0) / self.count
        logs = (logs - self.centre) * self.observed
        self.innovations = _filters().to_innovations[:, :length, :length] @ logs
        self.innovations[:, self.count.min() :] *= self.observed[self.count.min() :]
        self.noise = (np.einsum("mta,mta->ma", self.innovations, self.innovations) + 1e-20) / (self.count - 1)
        log_likelihood = -(self.count - 1) / 2 * np.log(self.noise) - _filters().half_log_determinant[:, self.count - 1]
        since = np.arange(1, length + 1)[:, None]
        possible = (since > 1) & (since < self.count)
        self.step = _Jump(self.count, self.noise[0], np.cumsum(logs, axis=0), since, possible)
        outlier = _Jump(self.count, self.noise[0], logs, 1, self.observed)
        log_likelihood = log_likelihood - log_likelihood[0]
        log_likelihood = np.vstack([log_likelihood, self.step.log_likelihood, outlier.log_likelihood])
        # Equal demands show no movement, whatever the determinants say.
        log_likelihood[1:, self.noise[0] < 1e-18] -= 100
        self.likelihood = np.exp(np.maximum(log_likelihood - log_likelihood.max(axis=0), -200))

    def predict_logs(self) -> tuple[Floats, Floats]:
        """The predictive mean and variances of log demand, under each model and then after a step."""
        harmonics = _filters().to_harmonics[..., : len(self.sizes)] @ self.innovations
        residual_variance = _filters().residual_variance.take(self.count - 1, axis=2)
        variance = self.noise[:, None] * residual_variance + _HARMONIC_GAINS @ harmonics**2
        noise, level, error = self.step.level()
        means = self.centre + np.vstack([harmonics[:, 0], level])
        return means, np.vstack([variance, [noise / SPANS[:, None] + error]])

    def movement_forecast(self, prior: Floats, hidden_variance: Floats) -> MovementForecast:
        """The forecast of demand sizes, averaged over the moving models by their posterior probabilities."""
        logs, variance = self.predict_logs()
        # Sizes need not be lognormal, so the way back from logarithms is measured on the article's own. It holds as far
        # as their spread is still to come.
        offset = LOG_OFFSET * self.mean
        dof = self.count - 1
        share = np.minimum(variance[:, 0] / self.noise[0], 1.0)
        spread = np.sum((self.sizes - self.mean) ** 2 * self.observed, axis=0) / dof + hidden_variance
        sizes = np.exp(logs + (np.log(self.mean + offset) - self.centre) * share) - offset
        least = np.min(self.sizes, axis=0, where=self.observed, initial=np.inf)
        most = self.sizes.max(axis=0)
        sizes = np.clip(sizes, least / MAX_EXTRAPOLATION, most * MAX_EXTRAPOLATION)
        scale = (sizes + offset) ** 2 * (spread / (self.mean + offset) ** 2 / self.noise[0]) ** share

        posterior = prior[:, None] * self.likelihood
        # A short history is widened for its length already, so it needs plainer evidence.
        posterior[_MOVING] *= np.minimum(self.count / AHEAD, 1.0) ** 2
        weights = posterior[_MOVING] / posterior[_MOVING].sum(axis=0)
        size = np.sum(weights * sizes[1:], axis=0)
        variance = np.einsum("ma,msa->sa", weights * scale[1:], variance[1:]) * (1 + student_widening(dof))
        variance += np.sum(weights * (sizes[1:] - size) ** 2, axis=0)
        posterior /= posterior.sum(axis=0)
        return MovementForecast(posterior[_MOVING].sum(axis=0), posterior[_SWINGING].sum(axis=0), size, variance)


def student_widening(dof: Floats | Indices) -> Floats:
    """The share by which Student's t widens the normal's variance at 95%, at `dof` degrees of freedom."""
    return 1.85 / dof + 3.5 / dof**2


def _blocks(demand: Floats) -> list[slice]:
    return [slice(start, start + BLOCK_ROWS) for start in range(0, len(demand), BLOCK_ROWS)]


def empirical_prior(demand: Floats) -> Floats:
    """How common each model is among these articles (empirical Bayes), by the EM algorithm from PRIOR."""
    likelihood = np.hstack([Likelihoods(demand[part]).likelihood for part in _blocks(demand)])
    prior = PRIOR
    for _ in range(EM_ITERATIONS):
        found = prior * (likelihood @ (1 / (prior @ likelihood)))
        prior = (found + PRIOR_WEIGHT * PRIOR) / (len(demand) + PRIOR_WEIGHT)
    return prior


def movement_forecast(demand: Floats, prior: Floats, hidden_variance: Floats) -> MovementForecast:
    """Forecast each article's demand size, given that it moves, and the probability that it does.

    `hidden_variance` is variance in a demand's size that censored figures do not show.
    """
    parts = [Likelihoods(demand[part]).movement_forecast(prior, hidden_variance[part]) for part in _blocks(demand)]
    return MovementForecast(
        move_probability=np.concatenate([part.move_probability for part in parts]),
        swing_probability=np.concatenate([part.swing_probability for part in parts]),
        size=np.concatenate([part.size for part in parts]),
        variance=np.hstack([part.variance for part in parts]),
    )
