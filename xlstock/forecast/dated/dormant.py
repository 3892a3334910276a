"""Articles that have never sold, or seem to have stopped. Their own past cannot say what is to come."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.forecast.dated.panel import SEASON_SHIFT
from xlstock.forecast.dated.sums import cumulative
from xlstock.forecast.life_cycle import has_ended

# First sales are learnt from at least so many articles that had not sold, of which so many went on to.
MIN_EXAMPLES = 10
MIN_STARTS = 3
# An article is an example once it has been observed for so many periods.
MIN_ZERO_PERIODS = 3
# What followed is capped at this quantile, so that one large launch does not set the stock of every unsold article.
CAP_QUANTILE = 0.9
# With 90% confidence, something that never happened in n periods happens less than this over n a period.
ZERO_COUNT_BOUND = 2.3


def ended(history: Floats, year: int) -> Mask:
    """Whether each article is discontinued. A long run of zeros is no end if it was as quiet a year before."""
    stopped = has_ended(~np.isnan(history), history > 0)
    periods = history.shape[1]
    for row in np.flatnonzero(stopped).tolist() if 0 < year <= periods else ():
        quiet = int(np.argmax(history[row, ::-1] > 0))
        year_before = history[row, max(periods - year - quiet, 0) : periods - year]
        stopped[row] = quiet >= year or not year_before.size or np.any(year_before[-max(quiet // 2, 1) :] > 0)
    return stopped


def season_is_near(history: Floats, year: int, periods: int) -> Mask:
    """Whether, a year ago, each article's sales began within so many periods of this time, or had just begun."""
    if not year:
        return np.zeros(len(history), dtype=bool)
    then = history.shape[1] - year
    margin = max(round(SEASON_SHIFT * year), 1)
    before = history[:, max(then - 2 * margin, 0) : max(then - margin, 0)]
    coming = history[:, max(then, 0) : max(then + min(periods + margin, year // 2), 0)]
    return np.any(coming > 0, axis=1) & ~np.any(before > 0, axis=1)


@dataclass(frozen=True)
class FirstSales:
    """The demand to expect of an article that has never sold.

    `hazard` is the probability that it starts to sell in a period. `mean` and `second_moment` are the first two moments
    of its demand over 0, 1, 2... periods, whether it starts or not.
    """

    hazard: float
    mean: Floats
    second_moment: Floats

    def credible_share(self, zero_periods: Floats) -> Floats:
        """The share of the list's figures that an article's own run of zeros leaves believable."""
        return np.minimum(ZERO_COUNT_BOUND / np.maximum(zero_periods * self.hazard, 1e-9), 1.0)


def first_sales(history: Floats, horizon: int) -> FirstSales:
    """Estimate first sales from the later half of the list's past, on the articles that had not sold until then."""
    totals = cumulative(np.nan_to_num(history).T)
    periods = history.shape[1]
    spans = np.arange(min(horizon, periods // 4) + 1)
    quiet = (totals == 0) & (cumulative(~np.isnan(history).T) >= MIN_ZERO_PERIODS)
    origins, articles = np.nonzero(quiet[periods // 2 : periods - spans[-1]])
    followed = totals[origins[:, None] + periods // 2 + spans, articles[:, None]]
    if np.unique(articles).size < MIN_EXAMPLES or np.unique(articles[followed[:, -1] > 0]).size < MIN_STARTS:
        return FirstSales(0.0, np.zeros(horizon + 1), np.zeros(horizon + 1))
    followed = np.minimum(followed, np.quantile(followed[:, -1][followed[:, -1] > 0], CAP_QUANTILE))
    longer = np.maximum(np.arange(horizon + 1) / spans[-1], 1.0)
    known = np.minimum(np.arange(horizon + 1), spans[-1])
    return FirstSales(
        hazard=float(np.mean(followed[:, 1] > 0)),
        mean=followed.mean(axis=0)[known] * longer,
        second_moment=np.mean(followed**2, axis=0)[known] * longer**2,
    )
