import numpy as np
import pytest
from scipy import optimize, stats

import xlstock
from xlstock.forecast.censored import uncap


def made_up(kind, rng, count=1500, periods=60):
    scale = rng.lognormal(4, 1, (count, 1))
    if kind == "lumpy":
        return (rng.random((count, periods)) < rng.uniform(0.05, 0.3, (count, 1))) * rng.geometric(
            1 / (1 + scale / 9), (count, periods)
        )
    trend = np.exp(np.cumsum(rng.normal(0, 0.06, (count, periods)), axis=1)) if kind == "drifting" else 1
    return rng.poisson(scale * trend * rng.gamma(25, 1 / 25, (count, periods)))


@pytest.mark.parametrize(("kind", "known"), [("steady", 48), ("steady", 6), ("lumpy", 48), ("drifting", 48)])
def test_levels_keep_their_promise_and_beat_the_usual_formula(kind, known):
    history = made_up(kind, np.random.default_rng(12))
    past, future = history[:, 48 - known : 48].astype(float), history[:, 48:].reshape(-1, 4, 3).sum(axis=2)
    ours = xlstock.history_level(past, 2, 0.95)[:, None]
    usual = np.ceil(3 * past.mean(axis=1) + 1.645 * 3**0.5 * past.std(axis=1, ddof=1))[:, None]

    def loss(level):
        return np.mean(
            np.maximum(0.95 * (future - level), 0.05 * (level - future)).T / (past.mean(axis=1) + 0.1) ** 0.5
        )

    assert np.mean(future <= ours) == pytest.approx(0.95, abs=0.025)
    assert loss(ours) < loss(usual)


def test_the_order_of_the_rows_does_not_matter():
    history = made_up("lumpy", np.random.default_rng(13), 300).astype(float)
    assert np.array_equal(xlstock.history_level(history, 2, 0.9), xlstock.history_level(history[::-1], 2, 0.9)[::-1])


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        ([9, 11, 10, 12, 8, 10], "smooth"),
        ([1, 30, 2, 1, 50, 3], "erratic"),
        ([0, 2, 0, 0, 2, 0, 3, 0], "intermittent"),
        ([0, 1, 0, 0, 40, 0, 2, 0], "lumpy"),
        ([0] * 18 + [20, 22, 19, 21, 20, 23], "new"),
        ([20, 22, 19, 21] * 4 + [0] * 10, "discontinued"),
        ([0] * 12, "no demand"),
        (([0] * 7 + [9] * 5) * 4, "intermittent"),
    ],
)
def test_demand_class(history, expected):
    assert xlstock.demand_fit(history, field="demand_class") == expected


def test_a_new_article_is_planned_from_its_launch():
    assert xlstock.demand_fit([0] * 18 + [20, 22, 19, 21, 20, 23], field="mean") == pytest.approx(20.8, abs=0.2)


@pytest.mark.parametrize("history", [[0] * 12, [0], [20, 22, 19, 21] * 4 + [0] * 10])
def test_nothing_is_stocked_without_demand(history):
    assert xlstock.history_level(history, 2, 0.95) == 0


def test_a_short_history_gets_a_higher_level():
    one, two, few, many = (xlstock.history_level(([10, 14, 7, 9] * 9)[:count], 1, 0.95) for count in (1, 2, 4, 36))
    assert one > two > few > many > 20


def test_constant_demand_needs_no_safety_stock():
    assert xlstock.history_level([[7] * 24, [2.1] * 24], 1, 0.95).ravel().tolist() == [14, 5]


def test_a_return_cancels_the_demand_before_it():
    assert xlstock.demand_fit([5, 9, 4, -6, 5, None, 6]) == xlstock.demand_fit([5, 7, 0, 0, 5, None, 6])


def test_the_empirical_level_matches_brute_force():
    rng = np.random.default_rng(14)
    for _ in range(50):
        history, (h, p), levels = rng.integers(0, 30, 12), rng.integers(1, 6, 2), np.arange(30)[:, None]
        costs = np.sum(h * np.maximum(levels - history, 0) + p * np.maximum(history - levels, 0), axis=1)
        assert xlstock.newsvendor_history(history, h, p) == np.argmin(costs)


@pytest.mark.parametrize("poisson", [True, False])
def test_uncapping_maximises_the_likelihood(poisson):
    rng = np.random.default_rng(15)
    demand = rng.poisson(4, 200) if poisson else rng.normal(100, 20, 200)
    offered = rng.integers(3, 7, 200) if poisson else rng.uniform(90, 120, 200)
    sales, capped = np.minimum(demand, offered).astype(float), demand >= offered

    def misfit(x):
        if poisson:
            return -np.sum(np.where(capped, stats.poisson.logsf(sales - 1, x[0]), stats.poisson.logpmf(sales, x[0])))
        return -np.sum(np.where(capped, stats.norm.logsf(sales, *x), stats.norm.logpdf(sales, *x)))

    best = optimize.minimize(misfit, [sales.mean(), 10], method="Nelder-Mead", options={"xatol": 1e-8}).x
    filled, hidden = uncap(sales[None], capped[None], np.array([poisson]))
    assert filled.mean() == pytest.approx(best[0], rel=1e-5)
    assert poisson or np.sqrt(filled.var() + hidden.mean()) == pytest.approx(best[1], rel=1e-5)
    assert xlstock.demand_fit(sales, offered, "mean") == pytest.approx(demand.mean(), rel=0.08)


def test_sales_that_were_always_capped_are_refused():
    with pytest.raises(xlstock.InputError, match="capped in every period"):
        xlstock.demand_fit([5, 5, 5], 5)


@pytest.mark.parametrize(("before", "after"), [(10, 50), (50, 10)])
def test_one_article_follows_a_level_that_has_moved(before, after):
    histories = np.random.default_rng(22).poisson([before] * 24 + [after] * 12, (20, 36)).astype(float)
    assert xlstock.demand_fit(histories, field="mean").mean() == pytest.approx(after, rel=0.15)
    assert stats.poisson.cdf(xlstock.history_level(histories, 2, 0.95), 3 * after).mean() > 0.95


def test_a_holiday_at_the_end_is_no_end_of_demand():
    assert xlstock.demand_fit([20, 22, 19, 21] * 20 + [0] * 6, field="demand_class") == "smooth"


def test_the_rows_of_a_short_list_do_not_affect_each_other():
    history = made_up("lumpy", np.random.default_rng(23), 12).astype(float)
    assert xlstock.history_level(history, 2, 0.9).tolist() == [xlstock.history_level(row, 2, 0.9) for row in history]
