"""Against enumeration, quadrature and a simulated shelf."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import xlstock

COUNTS = np.arange(3000)


def masses(law, mean, sd):
    if law == "normal-units":
        return np.diff(stats.norm.cdf(COUNTS + 0.5, mean, sd), prepend=0)
    return (
        stats.poisson.pmf(COUNTS, mean)
        if law == "poisson"
        else stats.nbinom.pmf(COUNTS, mean**2 / (sd**2 - mean), mean / sd**2)
    )


def density(law, mean, sd):
    scale = sd / np.sqrt(1 - 2 / np.pi)
    return {
        "normal": stats.norm(mean, sd),
        "gamma": stats.gamma((mean / sd) ** 2, scale=sd**2 / mean),
        "half-normal": stats.halfnorm(mean - scale * np.sqrt(2 / np.pi), scale),
    }[law]


@pytest.mark.parametrize("law", ["poisson", "negbin", "normal-units"])
@pytest.mark.parametrize("seed", range(8))
def test_whole_units_against_every_policy(law, seed):
    mean, spread, holding, backorder, order_cost = np.random.default_rng(seed).uniform(
        [0.2, 1.1, 0.5, 0.2, 0], [25, 2.5, 3, 20, 30]
    )
    sd = spread * mean**0.5
    positions = np.arange(-150, 250)
    chances = masses(law, mean, sd)
    short = np.maximum(COUNTS - positions[:, None], 0) @ chances
    left = np.maximum(positions[:, None] - COUNTS, 0) @ chances
    sums = np.cumsum(holding * left + backorder * short)
    by_quantity = {size: (order_cost * mean + sums[size:] - sums[:-size]) / size for size in range(1, 150)}
    quantity = min(by_quantity, key=lambda size: by_quantity[size].min())
    place = by_quantity[quantity].argmin()
    terms = mean, sd, 1, holding, backorder, order_cost, law
    best = xlstock.reorder_policy(*terms)
    assert (best.reorder_point, best.quantity) == (positions[place], quantity)
    assert best.cost == pytest.approx(by_quantity[quantity].min(), rel=1e-6)
    held = slice(place + 1, place + 1 + quantity)
    found = xlstock.reorder_report(best.reorder_point, quantity, *terms)
    assert (found.backorders, found.on_hand) == pytest.approx((short[held].mean(), left[held].mean()), abs=1e-6)
    fill_rates = 1 - (short[:-quantity] - short[quantity:]) / quantity
    assert xlstock.reorder_point(mean, sd, 1, 0.77, "fill", quantity, law) == positions[np.argmax(fill_rates >= 0.77)]


@pytest.mark.parametrize("law", ["normal", "gamma", "half-normal"])
@pytest.mark.parametrize(("backorder", "order_cost"), [(9, 4), (0.5, 60)])
def test_fractions_against_quadrature(law, backorder, order_cost):
    """At the best policy both ends cost what it does on average."""
    demand = density(law, 40, 12)
    grid = np.linspace(-200, 400, 240_001)
    left = integrate.cumulative_trapezoid(demand.cdf(grid), grid, initial=0)
    costs = left + backorder * (left - grid + 40)
    best = xlstock.reorder_policy(40, 12, 1, 1, backorder, order_cost, law)
    ends = best.reorder_point, best.reorder_point + best.quantity
    area = np.diff(np.interp(ends, grid, integrate.cumulative_trapezoid(costs, grid, initial=0)))[0]
    assert [*np.interp(ends, grid, costs), (40 * order_cost + area) / best.quantity] == pytest.approx(
        [best.cost] * 3, rel=1e-6
    )
    point = optimize.brentq(lambda r: np.diff(np.interp([r, r + 30], grid, left))[0] / 30 - 0.9, -50, 200)
    assert xlstock.reorder_point(40, 12, 1, 0.9, "fill", 30, law) == pytest.approx(point, abs=1e-4)


def test_a_simulated_shelf():
    """Units are asked for one at a time. Every fifth sets off an order, which serves the five from r + 1 later on."""
    times = np.cumsum(np.random.default_rng(0).exponential(1 / 3, 400_000))
    point = 6
    units = np.arange(20, times.size)
    waits = times[(units - point) // 5 * 5 - 1] + 2 - times[units]
    found = xlstock.reorder_report(point, 5, 3, None, 2, 1, 1, 0, "poisson")
    assert found.fill_rate == pytest.approx(np.mean(waits <= 0), abs=0.005)
    assert found.backorders == pytest.approx(3 * np.maximum(waits, 0).mean(), rel=0.04)
    assert found.on_hand == pytest.approx(3 * np.maximum(-waits, 0).mean(), rel=0.02)


def test_certain_demand_is_the_economic_quantity_with_backorders():
    best = xlstock.reorder_policy(100, 0, 2, 1, 3, 24)
    assert (best.reorder_point, best.quantity, best.cost) == pytest.approx((180, 80, 60))


def test_with_no_order_cost_it_is_a_base_stock():
    assert list(xlstock.reorder_policy(100, 10, 1, 1, 9, 0).values())[:2] == pytest.approx(
        [stats.norm.ppf(0.9, 100, 10), 0]
    )
    assert list(xlstock.reorder_policy(5, None, 1, 1, 9, 0, "poisson").values())[:2] == [
        stats.poisson.ppf(0.9, 5) - 1,
        1,
    ]


def test_safety_stock_is_the_textbooks_where_that_is_right():
    spread = np.sqrt(4 * 30**2 + (100 * 0.5) ** 2)
    assert xlstock.safety_stock(100, 30, 4, 0.95, lead_time_sd=0.5) == pytest.approx(stats.norm.ppf(0.95) * spread)
    with pytest.raises(xlstock.InputError, match="review period"):
        xlstock.safety_stock(100, 30, 4, 0.95, "fill")
