import numpy as np
import pytest

import xlstock
from tests.reference import CONTINUOUS, WHOLE, agrees, draw, left, over, pmf, short


@pytest.mark.parametrize("law", ["poisson", "negbin", "normal", "gamma"])
@pytest.mark.parametrize("method", ["average", "exact", "timed"])
def test_report_matches_simulated_cycles(law, method):
    rng = np.random.default_rng(4)
    start, x = 34 - over(law, 10, 3.5, 1.5, 400_000, rng), over(law, 10, 3.5, 2, 400_000, rng)
    safe = np.where(x > start, np.maximum(x, 1e-9), 1)
    line = np.where(start < 0, 0, np.where(x <= start, start - x / 2, start**2 / (2 * safe)))
    backlog = np.where(start < 0, x / 2 - start, np.where(x > start, (x - start) ** 2 / (2 * safe), 0))
    stock = (np.maximum(start, 0) + np.maximum(start - x, 0)) / 2 if method == "average" else line
    charged = 2 * backlog if method == "timed" else np.maximum(x - start, 0)
    found = xlstock.order_up_to_report(34, 10, 3.5, 0.3, 5, 2, 1.5, law, method)
    assert agrees(found.average_stock, stock)
    assert agrees(found.cost, 0.6 * stock + 5 * charged)
    assert agrees(found.stockout_risk, x > start)
    assert agrees(found.fill_rate * 20, np.minimum(x, np.maximum(start, 0)))


@pytest.mark.parametrize("law", [*WHOLE, *CONTINUOUS, "normal-corrected"])
@pytest.mark.parametrize("method", ["average", "exact", "timed"])
@pytest.mark.parametrize(("shortage", "lead"), [(6, 0), (6, 2.5), (0.4, 1)])
def test_no_level_is_cheaper(law, method, shortage, lead):
    terms = 6, 3, 0.5, shortage, 2, lead, law, method
    level = xlstock.order_up_to(*terms)
    others = np.maximum(level + np.array([-7, -2, -1, 1, 2, 7]) * (0.1 if law in CONTINUOUS else 1), 0)
    costs = xlstock.order_up_to_report([level, 0, *others], *terms, field="cost")
    assert costs[0] <= costs.min() * (1 + 1e-9)


def test_nothing_is_held_when_shortage_costs_less_than_half_a_period_of_holding():
    assert xlstock.order_up_to(300, 20, 1, 0.5) == 0


@pytest.mark.parametrize("method", ["average", "exact"])
def test_certain_demand_is_covered_exactly(method):
    assert xlstock.order_up_to(10, 0, 0.1, 9, 2, 3, "normal", method) == pytest.approx(50, abs=1e-6)


def test_an_uncertain_lead_time_widens_poisson_demand():
    widened = xlstock.service_level_s(10, None, 0.95, "cycle", 1, 3, "poisson", 1)
    assert widened == xlstock.service_level_s(40, 140**0.5, 0.95, law="negbin")


@pytest.mark.parametrize("law", WHOLE + CONTINUOUS)
@pytest.mark.parametrize("measure", ["cycle", "fill"])
def test_service_level_is_the_lowest_that_reaches_the_target(law, measure):
    mean, spread, target, lead = np.random.default_rng(5).uniform([2, 0.2, 0.6, 0], [50, 0.8, 0.999, 9], (200, 4)).T
    level = xlstock.service_level_s(mean, mean * spread, target, measure, 1, lead, law)
    for shift, reached in ((0, True), (1 if law in WHOLE else 1e-4, False)):
        found = xlstock.order_up_to_report(level - shift, mean, mean * spread, 1, 1, 1, lead, law)
        service = found.fill_rate if measure == "fill" else 1 - found.stockout_risk
        assert np.all((service >= target - 1e-10) == reached)


def chain_cost(low, high, period, closing):
    """The long-run cost of (s, S) with an order cost of 20, from the stationary law of the position."""
    states = np.arange(low + 1, high + 1)
    drop = states[:, None] - states
    moves = np.where(drop >= 0, period[np.abs(drop)], 0)
    orders = 1 - moves.sum(axis=1)
    moves[:, -1] += orders
    system = np.vstack([moves.T - np.eye(states.size), np.ones(states.size)])
    share = np.linalg.lstsq(system, np.eye(states.size + 1)[-1])[0]
    return share @ (closing(states) + 20 * orders)


@pytest.mark.parametrize(
    ("law", "mean", "sd", "p", "lead"),
    [("poisson", 3, 0, 9, 0), ("negbin", 2, 2.5, 4, 2), ("normal-units", 6, 1, 9, 0), ("poisson", 0.2, 0, 0.5, 1)],
)
def test_min_max_matches_every_pair(law, mean, sd, p, lead):
    period, cover = pmf(law, mean, sd), pmf(law, mean * (lead + 1), sd * (lead + 1) ** 0.5)

    def cost(low, high):
        return chain_cost(low, high, period, lambda y: left(cover, y) + p * short(cover, y))

    found = xlstock.min_max(mean, sd, 1, p, 20, lead, law)
    assert found.cost == pytest.approx(min(cost(low, high) for low in range(-8, 12) for high in range(low + 1, 28)))
    assert found.cost == pytest.approx(cost(int(found.min), int(found.max)))


@pytest.mark.parametrize("law", ["normal", "gamma", "poisson"])
def test_min_max_matches_simulation(law):
    found, rng = xlstock.min_max(20, 5, 1, 9, 64, 2, law), np.random.default_rng(6)
    net, due, costs = np.full(2000, found.max), [np.zeros(2000)] * 2, []
    for x in draw(law, 20, 5, (400, 2000), rng):
        position = net + sum(due)
        due = [*due, np.where(position <= found.min, found.max - position, 0)]
        net = net + due.pop(0) - x
        costs.append(64 * (due[-1] > 0) + np.maximum(net, 0) + 9 * np.maximum(-net, 0))
    assert agrees(found.cost, np.mean(costs[100:], axis=0))


def test_min_max_with_certain_demand_orders_whole_periods():
    found = xlstock.min_max(10, 0, 1, 100, 45)
    assert (found.max, found.cost) == pytest.approx((30, 25))
