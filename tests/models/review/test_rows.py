"""The solvers for whole lists, against a simulated shelf, plain enumeration, and the solvers for one article."""

import numpy as np
import pytest
from scipy import stats

import xlstock
from tests.reference import over
from xlstock.laws import LAWS
from xlstock.models.review import min_max_rows
from xlstock.models.review import pipelines as grids
from xlstock.models.review.min_max_rows import Batching, best_policies
from xlstock.models.review.pipelines import Pipelines, Stretches, cycle_risks, orders_for_risk


def pipelines(law, on_hand, arriving, means, dispersion):
    on_hand, arriving, means = np.atleast_1d(on_hand), np.atleast_2d(arriving), np.atleast_2d(means)
    total = means.sum(axis=1)
    most = on_hand + arriving.sum(axis=1) + total + 6 * np.sqrt(total * dispersion) + 3
    variances = means * np.reshape(1.0 * dispersion, (-1, 1))
    waits = Stretches(1.0 * means[:, :-1], variances[:, :-1], 1.0 * arriving)
    cycle = Stretches(1.0 * means[:, -1:], variances[:, -1:], np.zeros((total.size, 1)))
    return Pipelines(np.full(total.size, LAWS.index(law)), 1.0 * on_hand, waits, cycle, most)


@pytest.mark.parametrize("budget", [grids.BUDGET, 0])
@pytest.mark.parametrize(
    ("law", "dispersion"), [("poisson", 1), ("negbin", 4), ("normal-units", 0.6), ("gamma", 3), ("normal", 0.5)]
)
@pytest.mark.parametrize("size", [4, 60, 100_000])
def test_an_order_runs_its_risk_on_a_simulated_shelf(law, dispersion, size, budget, monkeypatch):
    monkeypatch.setattr(grids, "BUDGET", budget)
    rng = np.random.default_rng(size)
    means, arriving = size * np.array([1, 2.5, 0.5, 3]), size * np.array([3, 0, 1])
    rows = pipelines(law, size // 2, arriving, means, dispersion)
    order = orders_for_risk(rows, np.array([0.1]))
    stock = size // 2
    for mean, more in zip(means, arriving):
        stock = np.maximum(stock - over(law, mean, (mean * dispersion) ** 0.5, 1, 200_000, rng), 0) + more
    need = over(law, means[-1], (means[-1] * dispersion) ** 0.5, 1, 200_000, rng) - stock
    assert order[0] == pytest.approx(np.quantile(need, 0.9), abs=0.03 * need.std() + (budget == 0) * 0.6)
    assert cycle_risks(rows, order)[0] == pytest.approx(np.mean(need > order), abs=0.012 if budget == 0 else 0.004)


def test_whole_orders_are_those_of_lost_sales_order():
    rng = np.random.default_rng(3)
    mean, dispersion, risk = rng.lognormal(1, 1.3, 300), rng.uniform(1.1, 6, 300), rng.uniform(0.01, 0.4, 300)
    on_hand, due = rng.poisson(mean), rng.poisson(mean[:, None], (300, 2))
    rows = pipelines("negbin", on_hand, np.pad(due, ((0, 0), (0, 1))), mean[:, None] * [0.5, 1, 1, 1], dispersion)
    expected = xlstock.lost_sales_order(
        on_hand, due, mean, (mean * dispersion) ** 0.5, 1, 1 / risk - 0.5, 1, 2.5, "negbin"
    )
    assert orders_for_risk(rows, risk).tolist() == expected.tolist()


def test_a_hundred_arrivals_of_a_hundred_thousand():
    rng, stock = np.random.default_rng(4), 100_000
    rows = pipelines("poisson", stock, [100_000] * 99 + [0], [100_000] * 101, 1)
    for more in rows.waits.arriving[0]:
        stock = np.maximum(stock - rng.poisson(100_000, 20_000), 0) + more
    need = rng.poisson(100_000, 20_000) - stock
    assert orders_for_risk(rows, np.array([0.05]))[0] == pytest.approx(np.quantile(need, 0.95), abs=0.03 * need.std())


def batching(law, *figures):
    arrays = np.broadcast_arrays(*(np.atleast_1d(1.0 * figure) for figure in figures))
    return Batching(np.full(arrays[0].size, LAWS.index(law)), *arrays)


def chain_cost(low, high, period, cover, holding, backorder, order_cost):
    """From the stationary law of the position after ordering."""
    positions = np.arange(high, low, -1)
    moves = period.pmf(positions[:, None] - positions)
    orders = 1 - moves.sum(axis=1)
    moves[:, 0] += orders
    chances = np.linalg.lstsq(
        np.vstack([moves.T - np.eye(positions.size), np.ones(positions.size)]), np.eye(positions.size + 1)[-1]
    )[0]
    demand = np.arange(cover.ppf(1 - 1e-12) + 1)
    net = positions[:, None] - demand
    return chances @ (np.maximum(holding * net, -backorder * net) @ cover.pmf(demand) + order_cost * orders)


@pytest.mark.parametrize(
    ("mean", "cover", "backorder", "order_cost"), [(2, 1, 9, 20), (0.3, 3, 30, 4), (6, 2, 4, 0), (5, 1, 0.5, 40)]
)
def test_no_neighbouring_min_and_max_is_cheaper(mean, cover, backorder, order_cost):
    policy = best_policies(batching("poisson", mean, mean**0.5, cover, 1, backorder, order_cost))
    low, high = int(policy.min[0]), int(policy.max[0])
    terms = stats.poisson(mean), stats.poisson(mean * cover), 1, backorder, order_cost
    costs = [
        chain_cost(low + a, high + b, *terms) for a in range(-3, 4) for b in range(-3, 4) if low + a < high + b >= 0
    ]
    assert policy.cost[0] == pytest.approx(chain_cost(low, high, *terms)) == pytest.approx(min(costs))


@pytest.mark.parametrize("law", ["negbin", "normal-units", "gamma", "normal"])
@pytest.mark.parametrize("budget", [min_max_rows.BUDGET, 0])
def test_policies_are_those_of_min_max(law, budget, monkeypatch):
    monkeypatch.setattr(min_max_rows, "BUDGET", budget)
    rng = np.random.default_rng(5)
    mean = rng.lognormal(3, 1.2, 40)
    sd, lead, backorder, order_cost = (
        mean**0.5 * rng.uniform(1.05, 1.5, 40),
        rng.integers(4, size=40),
        rng.uniform(2, 40, 40),
        rng.uniform(1, 300, 40),
    )
    found = best_policies(batching(law, mean, sd, lead + 1, 1, backorder, order_cost))
    expected = xlstock.min_max(mean, sd, 1, backorder, order_cost, lead, law)
    exact = budget > 0 and law not in ("gamma", "normal")
    assert found.cost == pytest.approx(expected.cost, rel=1e-8 if exact else 0.01)
    assert np.all(np.abs(found.min - expected.min) <= (0 if exact else 1 + 0.02 * (expected.max - expected.min)))
    assert not exact or found.max.tolist() == expected.max.tolist()


def test_a_coarse_grid_costs_next_to_nothing(monkeypatch):
    monkeypatch.setattr(min_max_rows, "BUDGET", 0)
    policy = best_policies(batching("negbin", 40, 12, 2, 1, 9, 600))
    cost = chain_cost(
        int(policy.min[0]),
        int(policy.max[0]),
        stats.nbinom(40 / 2.6, 1 / 3.6),
        stats.nbinom(80 / 2.6, 1 / 3.6),
        1,
        9,
        600,
    )
    assert cost == pytest.approx(xlstock.min_max(40, 12, 1, 9, 600, 1, "negbin").cost, rel=1e-3)
