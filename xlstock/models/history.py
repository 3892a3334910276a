"""From demand histories to laws and levels. Rows are articles, oldest period first; NaN is a missing period."""

from dataclasses import dataclass

import numpy as np

from xlstock.laws import Array, Process
from xlstock.laws.demand import GAMMA, NEGBIN, POISSON, UNITS
from xlstock.laws.search import TIE
from xlstock.models.censored import uncap
from xlstock.models.discounting import Estimate, Histories, Settings, movement_chances
from xlstock.models.learning import learn, periods_ahead, sample_of, teaches
from xlstock.models.movement import CHANCES
from xlstock.models.periodic import Cycle, cycle_service_level, fill_rate_level

CLASSES = ("smooth", "erratic", "intermittent", "lumpy", "new", "discontinued", "no demand")
# Syntetos and Boylan's bounds on the periods between demands, and on the sizes' variance over their squared mean.
INTERMITTENT, ERRATIC = 1.32, 0.49
FEWEST_EXAMPLES = 10
# A movement is named when it is this likely and, if it is a trend, takes the mean this far from the history's.
PLAIN_CHANCE, PLAIN_CHANGE = 0.95, 1.15


@dataclass(frozen=True)
class Fit:
    """`law` and `demand_class` are positions in LAWS and CLASSES. The mean is NaN where nothing can be estimated.

    `trend` is 1 where demand has plainly risen and -1 where it has fallen; `swings` marks a season or passing swings.
    """

    law: Array
    estimate: Estimate
    trend: Array
    swings: Array
    demand_class: Array
    periods: Array
    capped: Array

    def process(self, index: Array, cover: Array) -> Process:
        """Those articles' demand, for a level that has to last `cover` periods."""
        found = self.estimate
        return Process(self.law[index], found.mean[index], found.sd[index], found.error_over(cover, index))


def suitable_law(mean: Array, sd: Array) -> Array:
    """The whole-unit law for that mean and sd: negative binomial if wider than Poisson, rounded normal if narrower."""
    variance = sd * sd
    narrow = (variance < mean * np.where(mean >= 10, 0.999, 0.5)) & ((mean >= 1) | (sd == 0)) & (mean > 0)
    return np.where(narrow, UNITS, np.where(variance > mean * 1.001, NEGBIN, POISSON))


def net_of_returns(history: Array) -> Array:
    """A negative period is a return: it counts as 0 and cancels the latest demand before it."""
    rows = np.flatnonzero((history < 0).any(axis=1))
    if not rows.size:
        return history
    history, owed = history.copy(), np.zeros(rows.size)
    for period in range(history.shape[1] - 1, -1, -1):
        net = history[rows, period] - owed
        history[rows, period], owed = np.maximum(net, 0.0), np.where(np.isnan(net), owed, np.maximum(-net, 0.0))
    return history


def _uncapped(sales: Array, offered: Array) -> tuple[Array, Array, Array]:
    """The demand behind the sales, the variance hidden in it, and how many periods were capped."""
    sales = np.where(offered == 0, np.nan, sales)
    capped = sales >= offered
    free = np.sum(~np.isnan(sales) & ~capped, axis=1)
    known = np.nan_to_num(sales)
    count = np.maximum(np.sum(~np.isnan(sales), axis=1), 1)
    mean = known.sum(axis=1) / count
    poisson = (mean < 10) & ((known**2).sum(axis=1) / count - mean**2 <= mean) & np.all(known % 1 == 0, axis=1)
    demand, hidden = uncap(sales, capped & (free > 0)[:, None], poisson)
    return np.where((free > 0)[:, None], demand, np.nan), hidden, capped.sum(axis=1)


def _second_lives(sample: Array, settings: Settings) -> tuple[float, float, float]:
    """What followed, in this list's own past, for articles that had no demand or that seemed to have ended.

    Gives the frequency and the size of demand for the first, and the share of their estimate that the others met.
    With too few examples, neither is expected to sell again.
    """
    ahead = periods_ahead(sample.shape[1])
    sample = sample[~np.isnan(sample[:, -ahead:]).any(axis=1)]
    if not teaches(sample):
        return 0.0, 1.0, 0.0
    earlier, later = Histories(sample[:, :-ahead]), sample[:, -ahead:]
    woken = later[(earlier.demands == 0) & (earlier.periods > 0)]
    share, size, revival = 0.0, 1.0, 0.0
    if len(woken) >= FEWEST_EXAMPLES and woken.any():
        share, size = float(np.mean(woken > 0)), float(np.median(woken[woken > 0]))
    if earlier.ended.sum() >= FEWEST_EXAMPLES:
        met = later.mean(axis=1)[earlier.ended] / np.maximum(earlier.estimate(settings).mean[earlier.ended], 1e-100)
        revival = min(float(np.mean(np.minimum(met, 5))), 1.0)
    return share, size, revival


def _plain_movement(found: Histories) -> tuple[Array, Array]:
    trend, swings, rows = np.zeros(found.demands.size), np.zeros(found.demands.size, dtype=bool), found.regular
    if rows.size:
        change = np.log(found.outlook.size * found.demands[rows] / found.demand.sum(axis=1)[rows])
        trend[rows] = np.sign(change) * (np.abs(change) > np.log(PLAIN_CHANGE)) * (found.outlook.moves > PLAIN_CHANCE)
        swings[rows] = found.outlook.swings > PLAIN_CHANCE
    return trend * ~found.ended, swings & ~found.ended


def fit(history: Array, offered: Array = None) -> Fit:
    """Each article's demand. Where sales reached the stock `offered`, demand is taken to have been that or more."""
    history, hidden, capped = net_of_returns(history), None, np.zeros(len(history))
    fractional = np.any(history > np.floor(history), axis=1)
    if offered is not None:
        history, hidden, capped = _uncapped(history, offered)
    sample = sample_of(history)
    settings, found = (
        learn(sample),
        Histories(history, hidden, movement_chances(sample) if teaches(sample) else CHANCES),
    )
    estimate = found.estimate(settings)
    share, size, revival = _second_lives(sample, settings)
    scale, idle = np.where(found.ended, revival, 1.0), found.demands == 0
    mean = np.where(idle, share * size, estimate.mean * scale)
    sd = np.where(idle, np.sqrt(share * size * (2 * size - 1 if size > 1 else size)), estimate.sd * np.sqrt(scale))
    errors = np.where(idle, share * size, estimate.errors * np.sqrt(scale))
    trend, swings = _plain_movement(found)
    pattern = 2 * (found.periods > INTERMITTENT * found.demands) + ((found.spread[0] > ERRATIC) & (found.demands > 1))
    return Fit(
        law=np.where(fractional, GAMMA, suitable_law(mean, sd)),
        estimate=Estimate(
            np.where(found.periods > 0, mean, np.nan), sd * (sd > 1e-9 * mean), errors * (errors > 1e-9 * mean)
        ),
        trend=trend,
        swings=swings,
        demand_class=np.select([idle, found.ended, found.new], [6, 5, 4], pattern),
        periods=found.periods,
        capped=capped,
    )


def target_level(
    process: Process, target: Array, by_fill_rate: bool, review: Array, lead_time: Array, lead_time_sd: Array = 0.0
) -> Array:
    """The lowest level that meets a service target. Certain demand is covered in full, even if it is a fraction."""
    cycle = Cycle.of(process, review, lead_time, lead_time_sd)
    level = (fill_rate_level if by_fill_rate else cycle_service_level)(cycle, target)
    sure = cycle.closing.certain & cycle.closing.whole
    needed = process.mean * (lead_time + review * (target if by_fill_rate else 1.0))
    return np.where(sure, rounded_up(needed), level)


def rounded_up(quantity: Array) -> Array:
    """The next whole unit, unless the quantity is above a whole one by rounding noise alone."""
    return np.ceil(quantity * (1 - 100 * TIE))


def empirical_level(history: Array, rows: Array, holding_cost: Array, shortage_cost: Array) -> Array:
    """The newsvendor level for those rows, when each past period is as likely as any other to come again."""
    ordered = np.sort(net_of_returns(history), axis=1)
    count = np.sum(~np.isnan(ordered), axis=1)[rows]
    covered = np.ceil(count * shortage_cost / (holding_cost + shortage_cost) * (1 - TIE)).astype(int)
    return np.where(covered > 0, ordered[rows, covered - 1], 0.0)
