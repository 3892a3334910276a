import itertools

import numpy as np
import pytest
from scipy import optimize, stats

import xlstock


def chain_cost(echelon_levels, demands, holding_costs, backorder_cost):
    """`demands` has draws of each lead time's. Each stage's position is its level, or what the one above can give."""
    cost = 0.0
    stock = np.inf
    for level, demand, holding in reversed(list(zip(echelon_levels, demands, -np.diff(holding_costs, append=0)))):
        stock = np.minimum(stock, level) - demand
        cost = cost + holding * stock
    return cost + (backorder_cost + holding_costs[0]) * np.maximum(-stock, 0)


@pytest.mark.parametrize("seed", range(8))
def test_stages_in_series_are_the_cheapest_of_all_levels(seed):
    """Some stages have no lead time, and some are cheaper than the one above."""
    random = np.random.default_rng(seed)
    times, holding, backorder = random.choice([0, 0.5, 1], 3), random.uniform(0.5, 3, 3), random.uniform(2, 30)
    holding = holding if seed % 2 else -np.sort(-holding)
    demands = np.indices([14] * 3).reshape(3, -1)
    chances = np.prod(stats.poisson.pmf(demands, 1.5 * times[:, None]), axis=0)

    def cost(levels):
        return chances @ chain_cost(levels, demands, holding, backorder)

    found = xlstock.serial_stock(1.5, None, times, holding, backorder, "poisson")
    best = min(map(cost, itertools.combinations_with_replacement(range(13), 3)))
    assert (found.cost, cost(found.echelon_level)) == pytest.approx((best, best), rel=1e-6, abs=1e-7)
    assert np.cumsum(found.level).tolist() == found.echelon_level.tolist()


@pytest.mark.parametrize("law", ["normal", "gamma"])
def test_stages_in_series_under_a_continuous_law(law):
    times, holding = np.array([1, 0.3, 2]), np.array([7, 4, 2])
    chances = stats.qmc.Sobol(3, seed=0).random(2**17).T
    means, sds = 50 * times[:, None], 12 * np.sqrt(times)[:, None]
    demands = (
        stats.norm.ppf(chances, means, sds)
        if law == "normal"
        else stats.gamma.ppf(chances, (means / sds) ** 2, scale=sds**2 / means)
    )
    found = xlstock.serial_stock(50, 12, times, holding, 37, law)
    best = optimize.minimize(
        lambda levels: chain_cost(levels, demands, holding, 37).mean(), [60, 80, 180], method="Nelder-Mead"
    )
    assert (found.cost, found.echelon_level) == (pytest.approx(best.fun, rel=2e-4), pytest.approx(best.x, abs=0.3))


def test_one_stage_is_the_newsvendor_and_certain_demand_needs_no_safety_stock():
    found = xlstock.serial_stock(1e9, 30, 4, 2, 18)
    assert found.echelon_level - 4e9 == pytest.approx([60 * stats.norm.ppf(0.9)], abs=0.01)
    assert found.cost == pytest.approx(20 * 60 * stats.norm.pdf(stats.norm.ppf(0.9)), rel=1e-4)
    certain = xlstock.serial_stock(10, 0, [1, 2], [3, 2], 9)
    assert (certain.level.tolist(), certain.cost) == ([10, 20], 20)


@pytest.mark.parametrize("seed", range(30))
def test_a_joint_order_is_the_cheapest_of_all_multiples(seed):
    random = np.random.default_rng(seed)
    demands, line_costs, order_cost = random.lognormal(3, 1, 3), random.lognormal(2, 1, 3), random.lognormal(0.5, 2)
    multiples = 1 + np.indices([60] * 3).reshape(3, -1).T
    best = np.sqrt(2 * (order_cost + np.sum(line_costs / multiples, axis=1)) * (multiples @ demands)).min()
    found = xlstock.joint_order(demands, 1, line_costs, order_cost)
    ordering = (order_cost + np.sum(line_costs / found.multiple)) / found.cycle
    assert (found.cost, ordering + found.cycle * found.multiple @ demands / 2) == pytest.approx((best, best), rel=1e-12)


def test_no_cycle_is_cheaper_for_a_thousand_articles():
    demands, line_costs = np.random.default_rng(0).lognormal([[5], [2]], [[2], [1]], (2, 1_000))
    found = xlstock.joint_order(demands, 1, line_costs, 20)
    for cycle in found.cycle * np.geomspace(0.05, 20, 2_000):
        near = np.maximum(np.floor(np.sqrt(2 * line_costs / demands) / cycle) + [[0], [1]], 1) * cycle
        assert 20 / cycle + np.min(line_costs / near + near * demands / 2, axis=0).sum() >= found.cost * (1 - 1e-12)


def test_an_article_with_no_demand_is_on_no_order():
    found = xlstock.joint_order([0, 100], 1, [50, 8], 10)
    assert (found.multiple.tolist(), found.cost) == ([0, 1], pytest.approx(60))


def backorders_by_simulation(rates, ship_times, depot_time, depot, bases, random):
    """Each failure orders a unit, which the depot ships as soon as it has one."""
    span = 400_000 / rates.sum()
    failures = np.sort(random.uniform(0, span, 400_000))
    base = random.choice(rates.size, failures.size, p=rates / rates.sum())
    shipped = np.maximum(failures, np.append(np.zeros(depot), failures + depot_time)[: failures.size])
    waits = 0.0
    for at, stock in enumerate(bases):
        ready = np.append(np.zeros(int(stock)), shipped[base == at] + ship_times[at])[: np.sum(base == at)]
        waits += np.maximum(ready - failures[base == at], 0).sum()
    return waits / span


@pytest.mark.parametrize("stock", [6, 14, 18])
def test_a_depots_backorders_are_those_of_a_simulated_fleet(stock):
    rates, ship_times = np.array([0.02, 0.1, 0.3]), np.array([2, 15, 5])
    found = xlstock.depot_spares(rates, ship_times, 25, stock)
    simulated = backorders_by_simulation(rates, ship_times, 25, int(found.depot), found.bases, np.random.default_rng(0))
    assert (found.depot + found.bases.sum(), found.backorders) == (stock, pytest.approx(simulated, rel=0.03))


@pytest.mark.parametrize("seed", range(10))
def test_a_depots_split_is_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    rates, ship_times, shares = random.uniform(0.02, 0.2, 2), random.uniform(0, 9, 2), random.uniform(0, 0.6, 2)
    stock = int(random.integers(0, 12))
    sent, units = rates * (1 - shares), np.arange(150)

    def backorders(depot, first):
        waiting, chances = np.maximum(units - depot, 0), stats.poisson.pmf(units, 20 * sent.sum())
        mean, part = chances @ waiting, sent / sent.sum()
        means = rates * shares * 4 + sent * ship_times + part * mean
        variances = means + part**2 * (chances @ waiting**2 - mean**2 - mean) + 1e-9
        laws = stats.nbinom.pmf(units[:, None], means**2 / (variances - means), means / variances)
        return np.sum(laws * np.maximum(units[:, None] - [first, stock - depot - first], 0))

    best = min(backorders(depot, first) for depot in range(stock + 1) for first in range(stock - depot + 1))
    found = xlstock.depot_spares(rates, ship_times, 20, stock, shares, 4)
    assert (found.backorders, backorders(found.depot, found.bases[0])) == pytest.approx((best, best), rel=1e-5)
