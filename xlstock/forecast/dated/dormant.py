"""Articles that have never sold, or seem to have stopped. Their own past cannot say what is to come."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.forecast.dated.sums import running
from xlstock.forecast.standing.discounting import has_ended

FEWEST_EXAMPLES = 10
# With 90% confidence, something that never happened in n periods happens less than this over n a period.
NEVER_SEEN = 2.3


def ended(history: Floats, year: int) -> Mask:
    """A long run of zeros is no end if it was as quiet a year before, as out of season."""
    stopped = has_ended(~np.isnan(history), history > 0)
    periods = history.shape[1]
    for row in np.flatnonzero(stopped).tolist() if 0 < year <= periods else ():
        quiet = int(np.argmax(history[row, ::-1] > 0))
        year_before = history[row, max(periods - year - quiet, 0) : periods - year]
        stopped[row] = quiet >= year or not year_before.size or np.any(year_before[-max(quiet // 2, 1) :] > 0)
    return stopped


@dataclass(frozen=True)
class Waking:
    """The chance in each period that an article which never sold starts to, and its demand over spans from then.

    `mean` and `square` are the first two moments of that demand over 0, 1, 2... periods, for any article that never
    sold, whether it starts or not.
    """

    chance: float
    mean: Floats
    square: Floats

    def allowed(self, quiet_periods: Floats) -> Floats:
        """The share of the list's figures that an article's own run of zeros leaves believable."""
        return np.minimum(NEVER_SEEN / np.maximum(quiet_periods * self.chance, 1e-9), 1.0)


def waking(history: Floats, horizon: int) -> Waking:
    """From what followed, in the later half of the list's past, for the articles that had not sold until then."""
    totals = running(np.nan_to_num(history).T)
    periods = history.shape[1]
    spans = np.arange(min(horizon, periods // 4) + 1)
    quiet = (totals == 0) & (running(~np.isnan(history).T) > 2)
    times, articles = np.nonzero(quiet[periods // 2 : periods - spans[-1]])
    followed = totals[times[:, None] + periods // 2 + spans, articles[:, None]]
    if np.unique(articles).size < FEWEST_EXAMPLES or np.unique(articles[followed[:, -1] > 0]).size < 3:
        return Waking(0.0, np.zeros(horizon + 1), np.zeros(horizon + 1))
    # One large launch must not set the stock of every sleeper.
    followed = np.minimum(followed, np.quantile(followed[:, -1][followed[:, -1] > 0], 0.9))
    longer = np.maximum(np.arange(horizon + 1) / spans[-1], 1.0)
    known = np.minimum(np.arange(horizon + 1), spans[-1])
    return Waking(
        chance=float(np.mean(followed[:, 1] > 0)),
        mean=followed.mean(axis=0)[known] * longer,
        square=np.mean(followed**2, axis=0)[known] * longer**2,
    )
