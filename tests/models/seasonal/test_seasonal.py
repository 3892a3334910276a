import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

import xlstock
from tests.reference import CONTINUOUS, WHOLE, agrees, draw, frozen, pmf
from xlstock.models.seasonal.programme import half_normal_table

MEANS, SDS = np.array([100, 140, 180, 120.0]), np.array([15, 25, 30, 20.0])
PRICES, EMERGENCY, RESERVES = np.array([10, 10.2, 10.3, 10.1]), np.array([14, 15, 16, 14.0]), np.array([5, 5, 10, 5.0])


def plan(penalty=0.0, variance=0.0, law="half-normal", method="average", scale=1.0, sds=SDS):
    demand = MEANS * scale, sds * scale**0.5
    return xlstock.seasonal_plan(
        *demand, PRICES, EMERGENCY, 0.3, 0.4, RESERVES, penalty, variance, 132 * scale, law, method
    )


def year_cost(covers, x, weights, penalty, variance, method, target):
    """The stated cost, with each period's demand given as points (a row of `x`) and their weights."""
    y = covers[:, None]

    def mean(values):
        return np.sum(values * weights, axis=1)

    closing = RESERVES[:, None] + np.maximum(y - x, 0)
    orders = y + RESERVES[:, None] - np.roll(closing, 1, axis=0)
    order = np.sum(orders * np.roll(weights, 1, axis=0), axis=1)
    off = (
        np.sum(np.abs(orders - target) * np.roll(weights, 1, axis=0), axis=1)
        if method == "orders"
        else abs(order - target)
    )
    line = (
        np.where(x <= y, y - x / 2, y * y / (2 * np.maximum(x, 1e-9)))
        if method == "exact"
        else (y + np.maximum(y - x, 0)) / 2
    )
    drawn = np.minimum(x, y)
    costs = PRICES * order + penalty * off + variance * (mean(drawn**2) - mean(drawn) ** 2)
    return np.sum(costs + EMERGENCY * mean(x - drawn) + 0.4 * mean(closing) + 0.3 * (RESERVES + mean(line)))


@pytest.mark.parametrize("law", CONTINUOUS)
@pytest.mark.parametrize("method", ["average", "exact", "orders"])
@pytest.mark.parametrize(("penalty", "variance"), [(0, 0.02), (0.4, 0), (3, 0.05)])
def test_beats_perturbed_and_restarted_answers(law, method, penalty, variance):
    rng, found = np.random.default_rng(16), plan(penalty, variance, law, method)
    x = frozen(law, MEANS[:, None], SDS[:, None]).ppf((np.arange(3000) + 0.5) / 3000)

    def cost(covers):
        return year_cost(np.abs(covers), x, np.full(x.shape, 1 / 3000), penalty, variance, method, 132)

    covers = found.level - RESERVES
    assert found.cost == pytest.approx(cost(covers), rel=5e-5)
    rivals = [cost(covers + nudge) for nudge in rng.normal(size=(30, 4)) * 10 ** rng.uniform(-0.5, 1.5, (30, 1))]
    rivals.append(minimize(cost, rng.uniform(80, 260, 4), method="Nelder-Mead", options={"maxfev": 300}).fun)
    assert cost(covers) <= min(rivals) * (1 + 1e-5)


@pytest.mark.parametrize("law", WHOLE)
@pytest.mark.parametrize(
    ("penalty", "variance", "method"), [(0, 0.1, "exact"), (0.5, 0, "average"), (4, 0.1, "orders")]
)
def test_whole_units_match_enumeration(law, penalty, variance, method):
    found = plan(penalty, variance, law, method, 0.02)
    weights = np.array([pmf(law, mean * 0.02, sd * 0.02**0.5, 170) for mean, sd in zip(MEANS, SDS)])
    x, covers = np.tile(np.arange(170.0), (4, 1)), found.level - RESERVES
    nearby = (np.maximum(covers + step, 0) for step in itertools.product(range(-3, 4), repeat=4))
    assert found.cost == pytest.approx(
        min(year_cost(y, x, weights, penalty, variance, method, 2.64) for y in nearby), rel=1e-6
    )


def test_a_simulation_of_the_rule_gives_its_cost():
    found, rng = plan(0.3, 0, "gamma", "orders"), np.random.default_rng(17)
    stock, total, resold = 0.0, 0.0, []
    for step in range(3, 8):
        i = step % 4
        order, x = found.level[i] - stock, draw("gamma", MEANS[i], SDS[i], 300_000, rng)
        cover = found.level[i] - RESERVES[i]
        stock = RESERVES[i] + np.maximum(cover - x, 0)
        if step > 3:
            total += PRICES[i] * order + 0.3 * abs(order - 132) + EMERGENCY[i] * np.maximum(x - cover, 0)
            total += 0.4 * stock + 0.3 * (found.level[i] + stock) / 2
            resold.append(np.mean(order < 0))
    assert agrees(found.cost, total)
    assert np.roll(found.resale_risk, 1) == pytest.approx(resold, abs=1e-3)
    assert found.cost == pytest.approx(sum(value for name, value in found.items() if name.endswith("_cost")))


@pytest.mark.parametrize("variance", [0, 0.02])
def test_the_thresholds_are_where_orders_reach_the_target(variance):
    found = plan(0, variance)

    def on_target(penalty):
        return int(np.sum(np.abs(plan(penalty, variance).order - 132) < 1e-4))

    assert [on_target(found.penalty_low * k) for k in (0.99, 1.01)] == [0, 1]
    assert [on_target(found.penalty_high * k) for k in (0.99, 1.01)] == [3, 4]


def test_orders_cannot_all_equal_mean_demand():
    with pytest.raises(xlstock.InputError, match="below mean demand"):
        xlstock.seasonal_plan(MEANS, SDS, PRICES, EMERGENCY, 0.3, 0.4, field="penalty_high")


@pytest.mark.parametrize("penalty", [0, 0.2, 2])
def test_certain_demand_beats_perturbed_answers(penalty):
    found, rng = plan(penalty, sds=0 * SDS), np.random.default_rng(18)
    covers = found.level - RESERVES + np.vstack([np.zeros(4), rng.normal(size=(300, 4)) * rng.uniform(0, 20, (300, 1))])
    costs = [year_cost(y, MEANS[:, None], np.ones((4, 1)), penalty, 0, "average", 132) for y in covers]
    assert found.cost == pytest.approx(min(costs), rel=1e-7)


@pytest.mark.parametrize("sds", [SDS, 0])
@pytest.mark.parametrize("prices", [[10, 10, 12, 10], [10, 10, 12, 14]])
def test_a_price_that_outruns_holding_costs_is_refused_at_its_first_period(sds, prices):
    with pytest.raises(xlstock.InputError, match="after period 2 "):
        xlstock.seasonal_plan(MEANS, sds, prices, 15, 0.3, 0.4)


def test_resale_is_flagged_where_it_matters():
    assert "after period 1 " in xlstock.seasonal_plan([200, 20], [80, 3], 10, 15, 0.3, 0.4, field="warning")
    assert plan().warning == "none"


def test_half_normal_table():
    assert half_normal_table(0.95)[:2] == pytest.approx((1.959964, 1.1810), abs=5e-5)
