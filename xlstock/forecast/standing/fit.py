"""The demand that a standing level must serve: one law for each article, for the coming 12 periods as a whole."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, Reals
from xlstock.forecast.law_choice import suitable_law
from xlstock.forecast.sales import net_of_returns, uncapped
from xlstock.forecast.standing.discounting import Estimate, Histories, Settings, movement_chances
from xlstock.forecast.standing.learning import learn, periods_ahead, sample_of, teaches
from xlstock.forecast.standing.movement import CHANCES
from xlstock.laws import Process
from xlstock.laws.demand import GAMMA

# Syntetos and Boylan's bounds on the periods between demands, and on the sizes' variance over their squared mean.
INTERMITTENT = 1.32
ERRATIC = 0.49
FEWEST_EXAMPLES = 10
# A movement is named when it is this likely and, if it is a trend, takes the mean this far from the history's.
PLAIN_CHANCE = 0.95
PLAIN_CHANGE = 1.15


class DemandClass(IntEnum):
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
    """`law` is a position in LAWS, and `demand_class` a DemandClass. The mean is NaN where nothing can be estimated.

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
        found = self.estimate
        return Process(self.law[index], found.mean[index], found.sd[index], found.error_over(cover, index))


@dataclass(frozen=True)
class _SecondLives:
    """The share of periods in which an article that had no demand has one, and its size; and the share of its
    estimate that an article which seemed to have ended goes on to meet.
    """

    share: float = 0.0
    size: float = 1.0
    revival: float = 0.0

    @property
    def mean(self) -> float:
        return self.share * self.size

    @property
    def sd(self) -> float:
        """With sizes that follow a geometric law."""
        return float(np.sqrt(self.mean * (2 * self.size - 1 if self.size > 1 else self.size)))


def _second_lives(sample: Floats, settings: Settings) -> _SecondLives:
    """What followed, in this list's own past, for articles that had no demand or that seemed to have ended.

    With too few examples, neither is expected to sell again.
    """
    ahead = periods_ahead(sample.shape[1])
    sample = sample[~np.isnan(sample[:, -ahead:]).any(axis=1)]
    if not teaches(sample):
        return _SecondLives()
    earlier = Histories(sample[:, :-ahead])
    later = sample[:, -ahead:]
    woken = later[(earlier.demands == 0) & (earlier.periods > 0)]
    share = 0.0
    size = 1.0
    revival = 0.0
    if len(woken) >= FEWEST_EXAMPLES and woken.any():
        share = float(np.mean(woken > 0))
        size = float(np.median(woken[woken > 0]))
    if earlier.ended.sum() >= FEWEST_EXAMPLES:
        met = later.mean(axis=1)[earlier.ended] / np.maximum(earlier.estimate(settings).mean[earlier.ended], 1e-100)
        revival = min(float(np.mean(np.minimum(met, 5))), 1.0)
    return _SecondLives(share, size, revival)


def _plain_movement(found: Histories) -> tuple[Floats, Mask]:
    trend = np.zeros(found.demands.size)
    swings = np.zeros(found.demands.size, dtype=bool)
    rows = found.regular
    if rows.size:
        change = np.log(found.outlook.size * found.demands[rows] / found.demand.sum(axis=1)[rows])
        trend[rows] = np.sign(change) * (np.abs(change) > np.log(PLAIN_CHANGE)) * (found.outlook.moves > PLAIN_CHANCE)
        swings[rows] = found.outlook.swings > PLAIN_CHANCE
    return trend * ~found.ended, swings & ~found.ended


def _demand_classes(found: Histories) -> Indices:
    rare = found.periods > INTERMITTENT * found.demands
    uneven = (found.spread.own > ERRATIC) & (found.demands > 1)
    first_that_holds = {
        DemandClass.NO_DEMAND: found.demands == 0,
        DemandClass.DISCONTINUED: found.ended,
        DemandClass.NEW: found.new,
        DemandClass.LUMPY: rare & uneven,
        DemandClass.INTERMITTENT: rare,
        DemandClass.ERRATIC: uneven,
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), DemandClass.SMOOTH)


def fit(history: Floats, offered: Floats | None = None) -> Fit:
    """Each article's demand. Where sales reached the stock `offered`, demand is taken to have been that or more."""
    sales = net_of_returns(history)
    fractional = np.any(sales > np.floor(sales), axis=1)
    behind = uncapped(sales, offered)
    sample = sample_of(behind.demand)
    settings = learn(sample)
    found = Histories(behind.demand, behind.hidden, movement_chances(sample) if teaches(sample) else CHANCES)
    estimate = found.estimate(settings)
    second_lives = _second_lives(sample, settings)
    going_on = np.where(found.ended, second_lives.revival, 1.0)
    idle = found.demands == 0
    mean = np.where(idle, second_lives.mean, estimate.mean * going_on)
    sd = np.where(idle, second_lives.sd, estimate.sd * np.sqrt(going_on))
    errors = np.where(idle, second_lives.mean, estimate.errors * np.sqrt(going_on))
    trend, swings = _plain_movement(found)
    return Fit(
        law=np.where(fractional, GAMMA, suitable_law(mean, sd)),
        estimate=Estimate(
            np.where(found.periods > 0, mean, np.nan), sd * (sd > 1e-9 * mean), errors * (errors > 1e-9 * mean)
        ),
        trend=trend,
        swings=swings,
        leaning=np.where(found.ended, 1.0, found.leaning(settings)),
        demand_class=_demand_classes(found),
        periods=found.periods,
        capped=behind.capped,
    )
