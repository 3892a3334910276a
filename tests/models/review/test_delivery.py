from functools import cache

import numpy as np
import pytest

import xlstock
from tests.reference import CONTINUOUS, WHOLE, agrees, draw, frozen, left, pmf, short
from xlstock.models.review import delivery


@pytest.mark.parametrize("seed", range(12))
def test_matches_a_plain_recursion(seed):
    rng, lead, law = np.random.default_rng(seed), seed % 2, WHOLE[seed % 3]
    means, on_time = rng.uniform(0.5, 2.5, 4), rng.choice([0, 0.4, 0.8, 1], 4)
    h, p, discount, price = rng.uniform([0.2, 3, 0.8, 0], [1, 12, 1, 2])
    chances = [pmf(law, mean, 1.3, 80) for mean in means]

    @cache
    def charge(t, stock):
        return h * left(chances[t], stock) + p * short(chances[t], stock)

    @cache
    def onward(t, stock, added, late):
        rest = 1 - chances[t][:stock].sum()
        sold = sum(chances[t][x] * value(t + 1, stock - x + added, late)[0] for x in range(stock))
        return charge(t, stock) + discount * (sold + rest * value(t + 1, added, late)[0])

    @cache
    def value(t, stock, late):
        if t == 4:
            return 0, 0
        options = []
        for q in range(max(17 - stock - late, 1)):
            prompt = onward(t, stock, late + q, 0) if lead else onward(t, stock + q, 0, 0)
            slow = onward(t, stock, late, q) if lead else onward(t, stock, q, 0)
            options.append((round(price * q + on_time[t] * prompt + (1 - on_time[t]) * slow, 11), q))
        return min(options)

    for late in (0, 2, 19) if lead else (0,):
        found = xlstock.delivery_policy(
            np.arange(22), late, means, 1.3, h, p, on_time, None, lead, discount, price, law
        )
        costs, orders = zip(*(value(0, stock, late) for stock in range(22)))
        assert found.cost == pytest.approx(costs)
        assert found.order.tolist() == list(orders)
        assert (found.critical_stock[0], found.best_stock[0]) == (orders.index(0), np.argmin(costs))


@pytest.mark.parametrize("law", WHOLE + CONTINUOUS)
@pytest.mark.parametrize("periods", [6, None])
def test_the_answer_has_its_known_shape(law, periods):
    stocks = np.arange(0, 90, 1 if law in WHOLE else 0.37)
    found = xlstock.delivery_policy(stocks, 0, 20, 6, 1, 9, 0.7, periods, 0, 0.95, 0, law)
    falls = -np.diff(found.order) / np.diff(stocks)
    assert np.all((falls >= -1e-9) & (falls <= 1 + 1e-9))
    assert np.array_equal(found.order == 0, stocks >= found.critical_stock)
    assert found.best_stock[0] <= found.critical_stock[0]


@pytest.mark.parametrize("law", ["poisson", "negbin", *CONTINUOUS])
def test_a_sure_instant_delivery_meets_its_closed_form(law):
    level = frozen(law, 100, 20).ppf((9 - 3) / (9 + 0.5 - 0.9 * 3))
    found = xlstock.delivery_policy([0, 40], 0, 100, 20, 0.5, 9, 1, None, 0, 0.9, 3, law)
    assert found.order == pytest.approx([level, level - 40], abs=0.01)
    assert found.critical_stock[0] == pytest.approx(level, abs=0.01)


@pytest.mark.parametrize("lead", [0, 1])
def test_an_endless_horizon_is_the_limit_of_a_long_one(lead):
    costs = xlstock.delivery_policy(3, 0, 4, None, 1, 9, 0.7, [None, 200], lead, 0.9, 1, "poisson", "cost")
    assert costs[0] == pytest.approx(costs[1], rel=1e-7)


@pytest.mark.parametrize("lead", [0, 1])
def test_following_the_orders_gives_the_cost_under_a_continuous_law(lead):
    rng, means, size = np.random.default_rng(19), [30, 50, 40, 20], 100_000
    stock, late, total = np.full(size, 25.0), np.zeros(size), 0
    for t, mean in enumerate(means):
        order = xlstock.delivery_policy(
            stock, np.round(late), means[t:], 12, 1, 9, 0.7, None, lead, 1, 0.5, "gamma", "order"
        )
        prompt, x = order * (rng.random(size) < 0.7), draw("gamma", mean, 12, size, rng)
        there = stock + prompt * (not lead)
        total += 0.5 * order + np.maximum(there - x, 0) + 9 * np.maximum(x - there, 0)
        stock, late = np.maximum(there - x, 0) + (late + prompt if lead else order - prompt), (order - prompt) * lead
    assert agrees(xlstock.delivery_policy(25, 0, means, 12, 1, 9, 0.7, None, lead, 1, 0.5, "gamma", "cost"), total)


def test_a_column_of_stocks_is_one_solve():
    delivery._solution.cache_clear()
    xlstock.delivery_policy(
        np.arange(9)[:, None], [0, 1, 2], [5, 6, 7], None, 1, 9, 0.8, None, 1, 1, 0, "poisson", "order"
    )
    assert delivery._solution.cache_info().misses == 1


def test_too_large_a_problem_is_refused():
    with pytest.raises(xlstock.InputError, match="continuous law"):
        xlstock.delivery_policy(0, 0, 5000, None, 1, 9, 0.8, 52, 1, 1, 0, "poisson")
