"""The demand behind sales that an empty shelf cut short, by the EM algorithm on a level that moves."""

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.forecast.dated.panel import Seasons
from xlstock.forecast.dated.sums import around
from xlstock.laws import Demand
from xlstock.laws.demand import GAMMA, NEGBIN

# Where most periods sold out the estimate would climb without end, so the steps are few.
STEPS = 6
# The level around a period forgets the others at this rate, and the article's mean weighs as so many periods in it.
DISCOUNT = 0.1
MEAN_WEIGHT = 1.0
# The variance grows as the level to this power.
POWER = 1.5
# Beyond so many sds the law's tail is taken to be as it is there.
FAR_SDS = 4
# A period that began with nothing on hand is raised by this share of what it lacks of the level.
REFILLED_SHARE = 0.5
# Demand is estimated at no more than so many times the sales around it. A longer gap than so many periods, or weeks of
# days, is a plain stock-out and is left out of those sales.
MOST_UPLIFT = 2.0
LONGEST_PAUSE = 3


def _mean_excess(sales: Floats, mean: Floats, variance: Floats, whole: Mask) -> Floats:
    """By how much demand exceeds the sales on average, given that it reached them."""
    sd = np.sqrt(variance)
    law = np.where(whole & (variance > mean), NEGBIN, GAMMA)
    demand = Demand.of(law, mean, sd)
    floor = np.minimum(sales, np.ceil(mean + FAR_SDS * sd))
    reached = demand.risk(floor - (law == NEGBIN))
    return np.where(reached > 1e-12, demand.short(floor) / reached, np.maximum(mean - sales, 0.0))


def above_floors(sales: Floats, floors: Mask, refilled: Mask, pace: float) -> tuple[Floats, Floats]:
    """Histories with the expected demand in place of each floor, and the variance that this hides.

    A period that was `refilled` began with nothing on hand and ended with some. Low sales then are a floor, but high
    ones show that the goods came in time.
    """
    observed = ~np.isnan(sales) & np.maximum.accumulate(sales > 0, axis=1)
    demand = np.where(observed, sales, 0.0)
    hidden = np.zeros(sales.shape)
    weights = around(1.0 * observed, DISCOUNT * pace) + MEAN_WEIGHT
    cells = np.nonzero((floors | refilled) & observed)
    whole = np.all(demand % 1 == 0, axis=1)[cells[0]]
    for _ in range(STEPS):
        mean = demand.sum(axis=1, keepdims=True) / observed.sum(axis=1, keepdims=True)
        level = (around(demand, DISCOUNT * pace) + MEAN_WEIGHT * mean) / weights
        squares = np.sum(observed * (demand - level) ** 2 + hidden, axis=1)
        dispersion = squares / np.sum(observed * level**POWER, axis=1)
        variance = dispersion[cells[0]] * level[cells] ** POWER
        excess = _mean_excess(sales[cells], level[cells], variance, whole)
        excess = np.where(floors[cells], excess, REFILLED_SHARE * np.maximum(level[cells] - sales[cells], 0.0))
        demand[cells] = sales[cells] + excess
        hidden[cells] = np.minimum(excess**2, variance)
    return np.where(observed & (demand > sales + 1e-7), demand, sales), np.where(hidden > 1e-12, hidden, 0.0)


def credible_shares(demand: Floats, sales: Floats, seasons: Seasons) -> Floats:
    """The share of each period's estimated demand that the sales around it bear out.

    Goods that leave soon after they come are out of stock on most days, but may lose no sales.
    """
    from scipy import ndimage  # noqa: PLC0415  (it is slow to load, and no formula comes here)

    left_out = np.isnan(demand)
    in_a_gap = ndimage.binary_opening(left_out, np.ones((1, LONGEST_PAUSE * (seasons.week or 1) + 1)))
    counted = ~np.isnan(sales) & ~in_a_gap

    def rate(values: Floats, weights: Mask) -> Floats:
        discount = DISCOUNT / (seasons.week or 1)
        return around(np.where(weights, values, 0.0), discount) / around(1.0 * weights, discount)

    return np.fmin(MOST_UPLIFT * rate(sales, counted) / rate(demand, ~left_out), 1.0)
