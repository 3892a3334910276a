"""How much wider than its variance says a forecast must be taken, for a high service to be kept.

A backtest sees few spans that do not overlap, and nothing of what a short history has yet to show. Those doubts are
rare and large, so they raise a level for 99% far more than one for 95%, and one for 80% not at all.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats
from xlstock.forecast.dated.panel import Panel
from xlstock.forecast.dated.sums import discounted

# The level is in doubt once a span is over this share of the article's history.
SAFE_SPAN_SHARE = 0.08
# For the doubt about an unseen season, a year is at least so many periods.
MIN_YEAR = 12
# An article that has gone quiet within its first year may be out of season, so the doubt is at least this share of its
# busiest rate. The share is FOR_95's own; the rate is smoothed over about five periods, or five weeks of days.
BUSIEST_RATE_SHARE = 0.2
BUSIEST_RATE_DISCOUNT = 0.2
# The usual share of its demand that a cycle loses when it runs short.
SHARE_LOST = 0.5


def _busiest_rate(panel: Panel) -> Floats:
    """The highest that each article's smoothed demand a period has been, promotions aside."""
    discount = BUSIEST_RATE_DISCOUNT / (panel.seasons.week or 1)
    return discount * discounted(panel.demand * (1 - panel.promoted[: panel.periods]), discount).max(axis=0)


@dataclass(frozen=True)
class Caution:
    """The widening for one service.

    The variance grows by `long_span` times the span's share of the history. With under a year of history it gains a
    relative sd of `unseen_season`, or more if the article was once far busier, up to `unseen_cap` times itself. The
    fitted tail counts to `tail_power`.
    """

    long_span: float
    unseen_season: float
    unseen_cap: float
    tail_power: float
    margin: float

    def widening(self, panel: Panel, totals: Floats, variances: Floats, tails: Floats) -> Floats:
        """The factor on the variance, by article and span."""
        age = panel.age[-1, :, None]
        spans = np.arange(1, totals.shape[1] + 1)
        shares = spans / np.maximum(age, panel.periods / 2)
        long_span = self.long_span * np.clip(shares - SAFE_SPAN_SHARE, 0, 1)
        unseen_sd = np.maximum(self.unseen_season * totals, BUSIEST_RATE_SHARE * _busiest_rate(panel)[:, None] * spans)
        unseen = np.fmin(unseen_sd**2 / variances, self.unseen_cap)
        is_young = age < max(panel.seasons.year, MIN_YEAR)
        return (1 + long_span + is_young * unseen) * tails**self.tail_power * self.margin


FOR_95 = Caution(long_span=1.6, unseen_season=0.2, unseen_cap=1, tail_power=0.4, margin=1.0)
FOR_99 = Caution(long_span=3.5, unseen_season=0.35, unseen_cap=3, tail_power=2, margin=1.05)


def service_like(fill_rate: Floats) -> Floats:
    """A cycle service that needs about the same caution. A cycle that runs short loses only some of its demand."""
    return np.maximum(1 - (1 - fill_rate) / SHARE_LOST, 0.0)
