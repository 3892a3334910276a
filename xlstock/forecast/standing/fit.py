"""The demand that a standing level must serve: one law for each article, for the coming 12 periods as a whole."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, Reals
from xlstock.forecast.law_choice import suitable_law
from xlstock.forecast.sales import net_of_returns, uncapped
from xlstock.forecast.standing.discounting import CrostonEstimator, Estimate, Hyperparameters, movement_prior
from xlstock.forecast.standing.learning import can_learn_from, periods_ahead, systematic_sample, tune
from xlstock.forecast.standing.movement import PRIOR
from xlstock.laws import Process
from xlstock.laws.demand import GAMMA

# Syntetos and Boylan's bounds on the periods between demands, and on the sizes' variance over their squared mean.
INTERMITTENT = 1.32
ERRATIC = 0.49
# Reactivation is learnt from no fewer articles than this, and none counts for more than so many times its estimate.
MIN_EXAMPLES = 10
MAX_REVIVAL = 5
# A movement is named when it is this likely and, if it is a trend, takes the mean this far from the history's.
CLEAR_PROBABILITY = 0.95
CLEAR_CHANGE = 1.15


class DemandClass(IntEnum):
    """Syntetos and Boylan's four classes of demand, and three more: new, discontinued and never sold."""

    SMOOTH = 0
    ERRATIC = 1
    INTERMITTENT = 2
    LUMPY = 3
    NEW = 4
    DISCONTINUED = 5
    NO_DEMAND = 6


CLASSES = tuple(kind.name.lower().replace("_", " ") for kind in DemandClass)


@dataclass(frozen=True)
class Fit:
    """Each article's fitted demand law, its class, and what stands out in its history.

    `law` is a position in LAWS, and `demand_class` a DemandClass. The mean is NaN where nothing can be estimated.

    `trend` is 1 where demand has plainly risen and -1 where it has fallen; `swings` marks a season or passing swings.
    `leaning` is the factor by which the rest of the list has moved the mean.
    """

    law: Indices
    estimate: Estimate
    trend: Floats
    swings: Mask
    leaning: Floats
    demand_class: Indices
    periods: Floats
    capped: Indices

    def process(self, index: Indices, cover: Reals) -> Process:
        """Those articles' demand, for a level that has to last `cover` periods."""
        estimate = self.estimate
        return Process(self.law[index], estimate.mean[index], estimate.sd[index], estimate.error_over(cover, index))


@dataclass(frozen=True)
class _Reactivation:
    """The demand to expect of articles that never sold, or that seem to have ended.

    One that never sold has a demand of `size` in a `share` of periods. One that seemed to have ended goes on to meet
    the share `revival` of its estimate.
    """

    share: float = 0.0
    size: float = 1.0
    revival: float = 0.0

    @property
    def mean(self) -> float:
        """The mean demand per period of an article that never sold."""
        return self.share * self.size

    @property
    def sd(self) -> float:
        """The sd of that demand, with sizes that follow a geometric law."""
        return float(np.sqrt(self.mean * (2 * self.size - 1 if self.size > 1 else self.size)))


def _reactivation(sample: Floats, parameters: Hyperparameters) -> _Reactivation:
    """What followed, in this list's own past, for articles that had no demand or that seemed to have ended.

    With too few examples, neither is expected to sell again.
    """
    ahead = periods_ahead(sample.shape[1])
    sample = sample[~np.isnan(sample[:, -ahead:]).any(axis=1)]
    if not can_learn_from(sample):
        return _Reactivation()
    train = CrostonEstimator(sample[:, :-ahead])
    test = sample[:, -ahead:]
    after_no_demand = test[(train.demand_count == 0) & (train.periods > 0)]
    share = 0.0
    size = 1.0
    revival = 0.0
    if len(after_no_demand) >= MIN_EXAMPLES and after_no_demand.any():
        share = float(np.mean(after_no_demand > 0))
        size = float(np.median(after_no_demand[after_no_demand > 0]))
    if train.ended.sum() >= MIN_EXAMPLES:
        estimated = np.maximum(train.estimate(parameters).mean[train.ended], 1e-100)
        actual_over_estimate = test.mean(axis=1)[train.ended] / estimated
        revival = min(float(np.mean(np.minimum(actual_over_estimate, MAX_REVIVAL))), 1.0)
    return _Reactivation(share, size, revival)


def _clear_movement(estimator: CrostonEstimator) -> tuple[Floats, Mask]:
    """Each article's clear trend (1, -1 or 0), and whether it clearly has a season or passing swings."""
    trend = np.zeros(estimator.demand_count.size)
    swings = np.zeros(estimator.demand_count.size, dtype=bool)
    rows = estimator.regular
    if rows.size:
        moving = estimator.movement_forecast
        change = np.log(moving.size * estimator.demand_count[rows] / estimator.demand.sum(axis=1)[rows])
        clear = (np.abs(change) > np.log(CLEAR_CHANGE)) & (moving.move_probability > CLEAR_PROBABILITY)
        trend[rows] = np.sign(change) * clear
        swings[rows] = moving.swing_probability > CLEAR_PROBABILITY
    return trend * ~estimator.ended, swings & ~estimator.ended


def _demand_classes(estimator: CrostonEstimator) -> Indices:
    """Each article's DemandClass."""
    intermittent = estimator.periods > INTERMITTENT * estimator.demand_count
    erratic = (estimator.spread.own > ERRATIC) & (estimator.demand_count > 1)
    first_that_holds = {
        DemandClass.NO_DEMAND: estimator.demand_count == 0,
        DemandClass.DISCONTINUED: estimator.ended,
        DemandClass.NEW: estimator.new,
        DemandClass.LUMPY: intermittent & erratic,
        DemandClass.INTERMITTENT: intermittent,
        DemandClass.ERRATIC: erratic,
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), DemandClass.SMOOTH)


def fit(history: Floats, offered: Floats | None = None) -> Fit:
    """Fit a demand law to each article's history.

    Where sales reached the stock `offered`, demand is taken to have been that or more.
    """
    sales = net_of_returns(history)
    fractional = np.any(sales > np.floor(sales), axis=1)
    uncensored = uncapped(sales, offered)
    sample = systematic_sample(uncensored.demand)
    parameters = tune(sample)
    prior = movement_prior(sample) if can_learn_from(sample) else PRIOR
    estimator = CrostonEstimator(uncensored.demand, uncensored.hidden, prior)
    estimate = estimator.estimate(parameters)
    reactivation = _reactivation(sample, parameters)
    survival = np.where(estimator.ended, reactivation.revival, 1.0)
    never_sold = estimator.demand_count == 0
    mean = np.where(never_sold, reactivation.mean, estimate.mean * survival)
    sd = np.where(never_sold, reactivation.sd, estimate.sd * np.sqrt(survival))
    errors = np.where(never_sold, reactivation.mean, estimate.errors * np.sqrt(survival))
    trend, swings = _clear_movement(estimator)
    return Fit(
        law=np.where(fractional, GAMMA, suitable_law(mean, sd)),
        estimate=Estimate(
            np.where(estimator.periods > 0, mean, np.nan), sd * (sd > 1e-9 * mean), errors * (errors > 1e-9 * mean)
        ),
        trend=trend,
        swings=swings,
        leaning=np.where(estimator.ended, 1.0, estimator.shrinkage_factor(parameters)),
        demand_class=_demand_classes(estimator),
        periods=estimator.periods,
        capped=uncensored.capped,
    )
