import itertools

import numpy as np
import pytest

import xlstock
from tests.reference import CONTINUOUS, WHOLE, agrees, draw, left, pmf, short


@pytest.mark.parametrize("law", WHOLE)
def test_newsvendor_matches_brute_force(law):
    rng = np.random.default_rng(2)
    for mean, sd, h, p in rng.uniform([0.1, 0.3, 0.1, 0.1], [30, 8, 5, 40], (40, 4)):
        chances, levels = pmf(law, mean, sd, 6000), np.arange(150)
        assert xlstock.newsvendor_s(mean, sd, h, p, law) == np.argmin(
            h * left(chances, levels) + p * short(chances, levels)
        )


def test_equal_costs_take_the_lowest_level():
    # Geometric demand with P(X > 1) = 1/4 exactly.
    assert xlstock.newsvendor_s(1, 2**0.5, 1, 3, "negbin") == 1
    assert xlstock.newsvendor_s(300, 0, 1, 0) == 0


@pytest.mark.parametrize("law", WHOLE + CONTINUOUS)
@pytest.mark.parametrize("backup", [None, 8.0])
def test_break_even_matches_a_simulated_year(law, backup):
    rng = np.random.default_rng(3)
    profits = -100.0
    for level, mean, sd, periods in ((22, 20, 6, 3), (7, 9, 4, 2)):
        x = draw(law, mean, sd, (200_000, periods), rng)
        extra = 0 if backup is None else (10 - backup) * np.maximum(x - level, 0)
        profits += np.sum(10 * np.minimum(x, level) + np.maximum(level - x, 0) - 5 * level + extra, axis=1)
    found = xlstock.break_even([22, 7], [20, 9], [6, 4], 10, 5, 1, [3, 2], 100, backup, law)
    assert agrees(found.profit, profits)
    assert agrees(found.profit_sd**2, (profits - profits.mean()) ** 2)
    at_price = xlstock.break_even([22, 7], [20, 9], [6, 4], found.price, 5, 1, [3, 2], 100, backup, law, "profit")
    assert at_price == pytest.approx(0, abs=1e-9)


def stage_costs(levels, x, holding, shares, shortage):
    """Serve the demand stage by stage."""
    missed, served, cost = x, 0, 0
    for level, h, share in zip(levels, holding, shares):
        used = np.minimum(level, share * missed)
        missed, served, cost = missed - used / share, served + used, cost + h * (level - used)
    return cost + shortage * (x - served)


@pytest.mark.parametrize("seed", range(12))
def test_whole_stage_levels_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    holding, shares = rng.uniform(1, 10, 3), [1, *np.sort(rng.uniform(0.1, 1, 2))[::-1]]
    chances, x = pmf("poisson", 7, 0, 45), np.arange(45)
    grid = np.array(list(itertools.product(range(16), repeat=3))).T[..., None]
    best = (stage_costs(grid, x, holding, shares, 25) @ chances).min()
    levels = xlstock.echelon_levels(7, None, holding, shares, 25, "poisson")
    assert stage_costs(levels, x, holding, shares, 25) @ chances == pytest.approx(best)
    assert xlstock.echelon_report(levels, 7, None, holding, shares, 25, "poisson", "cost") == pytest.approx(best)


@pytest.mark.parametrize("seed", range(8))
def test_no_nearby_stage_levels_are_cheaper(seed):
    rng = np.random.default_rng(seed)
    terms = 100, 30, rng.uniform(1, 10, 6), [1, *np.sort(rng.uniform(0.05, 1, 5))[::-1]], 30, "gamma"
    levels = xlstock.echelon_levels(*terms)
    cost = xlstock.echelon_report(levels, *terms, "cost")
    assert agrees(cost, stage_costs(levels, draw("gamma", 100, 30, 100_000, rng), *terms[2:5]))
    for nudge in rng.normal(size=(60, 6)) * 10 ** rng.uniform(-1, 1.5, (60, 1)):
        assert xlstock.echelon_report(np.maximum(levels + nudge, 0), *terms, "cost") >= cost - 1e-9
