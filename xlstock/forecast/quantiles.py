"""Fast approximate quantiles of demand, for fits that score many stock levels by the quantile loss."""

import numpy as np
from scipy import special

from xlstock.arrays import Floats

# The logs of the gamma shapes at which standardised quantiles are tabulated.
_LOG_SHAPES = np.linspace(-9, 6, 121)


class GammaQuantiles:
    """Gamma quantiles at fixed probabilities, from a table: close to the whole-unit laws, and far quicker."""

    def __init__(self, probabilities: Floats) -> None:
        shapes = np.exp(_LOG_SHAPES)
        self._scores = (special.gammaincinv(shapes, probabilities[:, None]) - shapes) / np.exp(_LOG_SHAPES / 2)

    def __call__(self, mean: Floats, variance: Floats) -> Floats:
        """The quantiles of demand with that mean and variance, with a row for each probability."""
        log_shape = np.log(np.maximum(mean, 1e-100) ** 2 / np.maximum(variance, 1e-200))
        place = np.clip((log_shape - _LOG_SHAPES[0]) / (_LOG_SHAPES[1] - _LOG_SHAPES[0]), 0, _LOG_SHAPES.size - 1.001)
        below = place.astype(int)
        scores = self._scores.take(below, axis=1)
        scores += (place - below) * (self._scores.take(below + 1, axis=1) - scores)
        return np.maximum(mean + np.sqrt(variance) * scores, 0.0)
