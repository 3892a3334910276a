import itertools

import numpy as np
import pytest

import xlstock
from tests.reference import CONTINUOUS, agrees, draw, left, pmf, short
from xlstock.models.schedule import best as schedule


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("law", "sd"), [("normal-units", 0), ("poisson", 0), ("negbin", 1.8), ("normal-units", 1)])
@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(("shortage", "risk"), [(7, None), (None, 0.2), (2, 0.3)])
def test_matches_enumeration(seed, law, sd, late, shortage, risk):
    rng = np.random.default_rng(seed)
    means, least = rng.integers(1, 4, 4), seed % 2
    delays = rng.dirichlet([6, 1, 1], 4) if late else np.ones((4, 1))
    orders = np.array(list(itertools.product(range(least, 8), repeat=4)))
    costs, allowed, so_far = 1.0 * orders.sum(axis=1), True, np.ones(1)
    for t in range(4):
        so_far, chance_short = np.convolve(so_far, pmf(law, means[t], sd, 90))[:90], 0
        for lags in itertools.product(range(delays.shape[1]), repeat=t + 1):
            chance, supply = delays[range(t + 1), lags].prod(), 5 + orders[:, : t + 1] @ (np.arange(t + 1) + lags <= t)
            costs += (
                chance * (0.5 * left(so_far, np.arange(40)) + (shortage or 0) * short(so_far, np.arange(40)))[supply]
            )
            chance_short += chance * (1 - np.cumsum(so_far))[supply]
        allowed &= chance_short <= (risk or 1) + 1e-9
    found = xlstock.order_schedule(means, sd, 5, 1, 0.5, shortage, risk, delays, least, 7, law)
    assert (found.cost, found.status) == (pytest.approx(costs[allowed].min()), "optimal")


@pytest.mark.parametrize("law", CONTINUOUS)
@pytest.mark.parametrize(("shortage", "risk"), [(7, None), (None, 0.1)])
def test_continuous_laws_match_simulation_and_beat_nearby_schedules(law, shortage, risk):
    rng, means, delays = np.random.default_rng(20), [30, 50, 20, 40], [0.7, 0.2, 0.1]
    found = xlstock.order_schedule(means, 9, 50, 1, 0.5, shortage, risk, delays, None, None, law)
    so_far = np.cumsum([draw(law, mean, 9, 200_000, rng) for mean in means], axis=0)
    arrival = np.arange(4)[:, None] + rng.choice(3, (4, 200_000), p=delays)
    net = np.array([50 + found.order @ (arrival <= t) for t in range(4)]) - so_far
    assert agrees(
        found.cost, found.order.sum() + np.sum(0.5 * np.maximum(net, 0) + (shortage or 0) * np.maximum(-net, 0), axis=0)
    )
    assert all(agrees(figure, row < 0) for figure, row in zip(found.stockout_risk, net))
    assert found.stockout_risk.max() <= (risk or 1) + 1e-9
    assert found.gap <= (0.02 if risk else 0) * found.cost
    for nudge in rng.normal(0, 2, (6, 4)):
        fixed = np.maximum(found.order + nudge, 0)
        rival = xlstock.order_schedule(means, 9, 50, 1, 0.5, shortage or 0, None, delays, fixed, fixed, law)
        assert rival.cost >= found.cost or rival.stockout_risk.max() > (risk or 1)


def test_a_risk_limit_with_sure_deliveries_is_each_periods_quantile():
    found = xlstock.order_schedule([30, 50, 20], 9, 0, 1, 0.5, None, 0.05)
    assert np.cumsum(found.order) == pytest.approx(np.cumsum([30, 50, 20]) + 1.6448536 * 9 * np.sqrt([1, 2, 3]))


def test_names_the_first_period_that_cannot_be_met():
    with pytest.raises(xlstock.InputError, match="period 3 "):
        xlstock.order_schedule([3, 3, 20, 30], 0, 0, 1, 1, None, 0, None, 0, 6)


def test_a_time_limit_is_reported_with_its_gap(monkeypatch):
    monkeypatch.setattr(schedule, "TIME_LIMIT", 0.0)
    found = xlstock.order_schedule([3, 5, 2, 6, 4], None, 9, 1, 0.5, None, 0.1, [0.8, 0.1, 0.1], law="poisson")
    assert "time limit" in found.status
    assert found.gap > 0
    assert found.stockout_risk.max() <= 0.1 + 1e-9
