import itertools

import numpy as np
import pytest

import xlstock
from xlstock import udfs


@pytest.mark.parametrize("kind", ["all-units", "incremental"])
@pytest.mark.parametrize("seed", range(8))
def test_discounts_against_every_quantity(kind, seed):
    rng = np.random.default_rng(seed)
    breaks = np.cumsum(rng.integers([0, 20, 20], [2, 300, 900])) * 1.0
    prices = 10 - np.cumsum(rng.uniform(0, 0.6, 3))
    demand, order_cost = rng.uniform([50, 1], [3000, 80])
    quantities = np.arange(max(8 * breaks[0], 1), 40_000) / 8
    paid = prices[np.searchsorted(breaks, quantities, side="right") - 1]
    if kind == "incremental":
        bands = np.clip(quantities[:, None], [0, *breaks[1:]], [*breaks[1:], np.inf]) - [0, *breaks[1:]]
        paid = bands @ prices / quantities
    costs = demand * paid + order_cost * demand / quantities + 0.3 * paid * quantities / 2
    found = xlstock.eoq_discount(demand, order_cost, 0.3, breaks, prices, kind)
    assert found.quantity == pytest.approx(quantities[costs.argmin()], abs=0.125)
    assert (found.price, found.cost) == pytest.approx((paid[costs.argmin()], costs.min()), rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_lot_sizes_against_every_set_of_order_dates(seed):
    rng = np.random.default_rng(seed)
    demands = rng.integers(1, 60, 7) * (rng.random(7) < 0.7)
    prices = rng.integers(1, 5, 7) * (seed % 2)
    waits = np.arange(7) - np.arange(7)[:, None]
    serving = np.where(waits >= 0, prices[:, None] + 0.7 * waits, 1e9)
    dates = map(np.array, itertools.product([False, True], repeat=7))
    least = min(40 * chosen.sum() + serving[chosen].min(axis=0, initial=1e9) @ demands for chosen in dates)
    found = xlstock.lot_sizes(demands, 40, 0.7, prices)
    stock = np.cumsum(found.order - demands)
    assert stock.min() >= 0
    assert [found.cost, 40 * np.count_nonzero(found.order) + found.order @ prices + 0.7 * stock.sum()] == pytest.approx(
        [least] * 2
    )


def test_cover_takes_a_row_or_one_figure_for_each_article():
    assert udfs.STOCK_COVER([[10], [90], [-1]], [[10, 0, 20], [10, 20, 30], [1, 1, 1]]) == [[2], [4.5], [0]]
    assert udfs.STOCK_COVER([[10], [9], [1]], [[4], ["x"], [0]]) == [[2.5], ["#VALUE!"], ["#NUM!"]]


def test_classes_keep_their_places_and_a_bad_cell_to_itself():
    assert udfs.ABC_CLASS([[5], [80], ["x"], [15], [0]]) == [["C"], ["A"], ["#VALUE!"], ["B"], ["C"]]
    assert xlstock.abc_class([10, 10, 10, 10], 0.5, 0.6).tolist() == list("AAAA")
    assert udfs.ABC_CLASS(7) == "A"
