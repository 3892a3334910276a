import itertools

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

import xlstock
from tests.reference import CONTINUOUS, WHOLE, agrees, left, over, pmf, short
from xlstock.models.review import lost_sales_policy
from xlstock.models.review.lost_sales import System

GEOMETRIC_SD = 30**0.5
# Zipkin (2008): the optimal cost at lead times 1 to 4, by penalty. Only the Poisson figures to lead time 3, and the
# last, are confirmed from a source; the others guard against change.
ZIPKIN = {
    ("poisson", 4): (4.04, 4.40, 4.60, 4.73),
    ("poisson", 9): (5.44, 6.09, 6.53, 6.84),
    ("poisson", 19): (6.68, 7.66, 8.36, 8.89),
    ("poisson", 39): (7.84, 9.11, 10.04, 10.79),
    ("negbin", 4): (9.82, 10.24, 10.47, 10.61),
    ("negbin", 9): (14.51, 15.50, 16.14, 16.58),
    ("negbin", 19): (19.22, 20.89, 22.06, 22.95),
    ("negbin", 39): (23.87, 26.21, 27.96, 29.36),
}


@pytest.mark.parametrize(("law", "penalty"), ZIPKIN)
def test_reproduces_zipkins_table(law, penalty):
    costs = xlstock.lost_sales_cost(5, GEOMETRIC_SD, 1, penalty + 0.5, 1, [1, 2, 3, 4], law, "optimal") - 2.5
    assert costs == pytest.approx(ZIPKIN[law, penalty], abs=0.011)


@pytest.mark.parametrize("law", WHOLE + CONTINUOUS)
@pytest.mark.parametrize(("lead", "due"), [(0, []), (1.2, []), (3, [9]), (7.5, [4, 14, 11])])
def test_report_matches_simulation(law, lead, due):
    rng, stock = np.random.default_rng(8), 7.0
    for time, arriving in zip([lead - 2 * len(due)] + [2] * len(due), [*due, 8]):
        stock = np.maximum(stock - over(law, 5, 2.6, time, 300_000, rng), 0) + arriving
    x = over(law, 5, 2.6, 2, 300_000, rng)
    found = xlstock.lost_sales_report(8, 7, due or 0, 5, 2.6, 0.2, 6, 2, lead, law)
    assert agrees(found.opening_stock, stock)
    assert agrees(found.shortage, np.maximum(x - stock, 0))
    assert agrees(found.cost, 0.2 * (stock + np.maximum(stock - x, 0)) + 6 * np.maximum(x - stock, 0))
    order = xlstock.lost_sales_order(7, due or 0, 5, 2.6, 0.2, 6, 2, lead, law)
    nearby = np.maximum(order + np.array([0, -1, 1]) * (1 if law in WHOLE else 0.01), 0)
    assert np.argmin(xlstock.lost_sales_report(nearby, 7, due or 0, 5, 2.6, 0.2, 6, 2, lead, law, "cost")) == 0


@pytest.mark.parametrize("law", ["poisson", "gamma"])
@pytest.mark.parametrize("method", ["myopic", "optimal"])
def test_long_run_cost_matches_following_the_orders(law, method):
    terms, rng = (5, 2, 1, 9, 1, 1.5, law, method), np.random.default_rng(9)
    grain = 1 if law == "poisson" else 0.5
    stock, due, costs = np.full(3000, 5.0), np.full(3000, 5.0), []
    grid = np.arange(0, 26, grain)
    table = xlstock.lost_sales_order(grid[:, None], grid[None, :], *terms)
    for _ in range(80):
        order = map_coordinates(table, [stock / grain, due / grain], order=1, mode="nearest")
        opening = np.maximum(stock - over(law, 5, 2, 0.5, 3000, rng), 0) + due
        stock, due = np.maximum(opening - over(law, 5, 2, 0.5, 3000, rng), 0), order
        x = over(law, 5, 2, 1, 3000, rng)
        costs.append((opening + np.maximum(opening - x, 0)) / 2 + 9 * np.maximum(x - opening, 0))
    assert agrees(xlstock.lost_sales_cost(*terms), np.mean(costs[20:], axis=0))


def test_optimal_orders_match_unbounded_value_iteration():
    chances, size, most = pmf("poisson", 1.2, 0, 30), 26, 8
    cost = (np.arange(size) + left(chances, np.arange(size))) / 2 + 15 * short(chances, np.arange(size))
    values = np.zeros((size, most, most))
    for _ in range(150):
        options = np.zeros((size, most, most, most))
        for stock, first in itertools.product(range(size), range(most)):
            after = np.minimum(np.maximum(stock - np.arange(30), 0) + first, size - 1)
            options[stock, first] = cost[stock] + np.tensordot(chances, values[after], 1)
        gain, values = options.min(axis=3)[0, 0, 0], options.min(axis=3) - options.min(axis=3)[0, 0, 0]
    terms = 1.2, None, 1, 15, 1, 3, "poisson", "optimal"
    assert xlstock.lost_sales_cost(*terms) == pytest.approx(gain)
    for stock, first, second in itertools.product(range(6), range(7), range(7)):
        assert xlstock.lost_sales_order(stock, [first, second], *terms) == options[stock, first, second].argmin()


def test_a_policy_is_solved_once_for_many_cells():
    lost_sales_policy.optimal_policy.cache_clear()
    for stock in range(5):
        xlstock.lost_sales_order(stock, 2, 3, None, 1, 9, 1, 2, "poisson", "optimal")
    assert lost_sales_policy.optimal_policy.cache_info().misses == 1


def test_too_large_a_policy_is_refused_with_its_size_and_advice():
    with pytest.raises(xlstock.InputError, match=r"about \S+ states.*myopic"):
        xlstock.lost_sales_cost(50, None, 1, 39, 1, 8, "poisson", "optimal")


def test_the_simulated_myopic_cost_is_close_to_the_exact_one():
    system = System(3, 5.0, 0.0, 1.0, 9.5, 1.0, 3.0)
    exact = lost_sales_policy.long_run_cost(system, False)
    assert lost_sales_policy._simulated_myopic_cost(system) == pytest.approx(exact, rel=0.01)


def test_certain_demand_orders_what_the_cycle_needs():
    assert xlstock.lost_sales_order(25, 10, 10, 0, 1, 9, 1, 2, "normal", ["myopic", "optimal"]) == pytest.approx([0, 0])
    assert xlstock.lost_sales_order(13, 10, 10, 0, 1, 9, 1, 2) == pytest.approx(7)


@pytest.mark.parametrize(
    ("on_order", "lead", "words"), [(5, 1, "no order is outstanding"), ([1, 2], 4, "3 orders"), (None, 2, "blank")]
)
def test_orders_that_do_not_fit_the_lead_time_are_refused(on_order, lead, words):
    with pytest.raises(xlstock.InputError, match=words):
        xlstock.lost_sales_order(3, on_order, 5, 2, 1, 9, 1, lead)
