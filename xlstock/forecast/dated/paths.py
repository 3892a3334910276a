"""From a forecast to the demand that the stock models take."""

import numpy as np

from xlstock.arrays import Mask, Reals
from xlstock.forecast.dated.forecast import Forecast
from xlstock.forecast.law_choice import law_for
from xlstock.laws.path import Path

# A forecast has no more periods than this, and a list's no more cells; later demand goes on at its average rate.
MOST_PERIODS = 800
MOST_CELLS = 6_000_000


def horizon_for(articles: int, cover: float, in_a_year: float) -> int:
    """The periods to forecast: a year, or the longest cover and a little more."""
    wanted = max(np.ceil(cover) + 1, min(np.ceil(in_a_year), MOST_CELLS // articles), 2)
    return int(min(wanted, MOST_PERIODS, max(4 * MOST_CELLS // articles, 12)))


def path_of(found: Forecast, cover: Reals, fractional: Mask, lag: float = 0.0) -> Path:
    """Under the law that suits demand over the cover, which starts `lag` periods after the history's end."""
    count = len(found.means)
    path = Path(
        law=np.zeros(count, dtype=int),
        totals=np.pad(np.cumsum(found.means, axis=1), ((0, 0), (1, 0))),
        variances=found.variances,
        later=found.means.mean(axis=1),
        start=np.full(count, lag),
    )
    path.law[:] = law_for(path.total(cover), path.variance(cover), fractional)
    return path
