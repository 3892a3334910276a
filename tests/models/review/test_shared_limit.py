import itertools

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import xlstock
from tests.reference import WHOLE, left, pmf, short
from xlstock.laws import LAWS


@pytest.mark.parametrize("seed", range(30))
def test_whole_units_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    means, sds, h, p, uses = rng.uniform([1, 1, 0.1, 1, 0.5], [5, 3, 1, 9, 5], (3, 5)).T
    laws, lead, levels = list(rng.choice(WHOLE, 3)), seed % 2, np.arange(35)
    limit = rng.uniform(0, 5) * uses.sum()
    costs, used = [], []
    for i, law in enumerate(laws):
        opening = left(pmf(law, means[i] * lead, sds[i]), levels)
        cover = pmf(law, means[i] * (lead + 1), sds[i] * (lead + 1) ** 0.5)
        costs.append(h[i] * (opening + left(cover, levels)) / 2 + p[i] * short(cover, levels))
        used.append(uses[i] * opening)
    best = sum(np.ix_(*costs))[sum(np.ix_(*used)) <= limit].min()
    found = xlstock.shared_limit(means, sds, h, p, uses, limit, laws, True, 1, lead)
    assert (found.cost, found.gap) == pytest.approx((best, 0))
    assert sum(use[int(level)] for use, level in zip(used, found.level)) <= limit


@pytest.mark.parametrize("limit", [3, 17, 40, 61])
def test_mixed_laws_match_a_search_over_the_whole_units(limit):
    def cost(first, second):
        room = limit - 3 * first - 2 * second
        rest = minimize_scalar(lambda s: xlstock.newsvendor_report(s, 30, 8, 0.3, 2, "gamma", "cost"), bounds=(0, room))
        rest = min(rest.fun, xlstock.newsvendor_report(room, 30, 8, 0.3, 2, "gamma", "cost"))
        return rest + xlstock.newsvendor_report([first, second], [4, 6], None, 1, [7, 5], "poisson", "cost").sum()

    best = min(cost(a, b) for a, b in itertools.product(range(8), range(10)) if 3 * a + 2 * b <= limit)
    laws = ["poisson", "poisson", "gamma"]
    found = xlstock.shared_limit([4, 6, 30], [None, None, 8], [1, 1, 0.3], [7, 5, 2], [3, 2, 1], limit, laws)
    assert (found.cost, found.gap) == pytest.approx((best, 0), abs=1e-6)


@pytest.mark.parametrize("limit", [0, 1e-6, 10, 300, 620, 900])
@pytest.mark.parametrize("law", ["normal", "normal-units"])
def test_a_tight_limit_is_filled_and_never_exceeded(limit, law):
    found = xlstock.shared_limit([300, 250, 400], [5, 30, 50], 0.2, [0.7, 0.8, 0.6], 1, limit, law)
    assert limit - (1e-6 if law == "normal" else 0.5) <= found.level.sum() <= limit
    assert found.level.min() >= 0


def test_a_loose_limit_changes_nothing():
    found = xlstock.shared_limit([300, 250], [20, 30], 0.2, 0.7, 1, 1e6)
    assert found.level == pytest.approx(xlstock.newsvendor_s([300, 250], [20, 30], 0.2, 0.7))
    assert found.shadow_price == 0


@pytest.mark.parametrize("law", LAWS)
def test_a_limit_of_0_with_a_lead_time_holds_nothing(law):
    found = xlstock.shared_limit([2.5, 2], [7.8, 6.2], 0.2, 10, 1, 0, law, True, 20, 10)
    assert (found.level.tolist(), found.used) == ([0, 0], 0)


def test_what_is_surely_sold_before_it_arrives_takes_no_room():
    found = xlstock.shared_limit([10, 80], [0, 5], 0.2, 10, 1, 0, ["normal", "gamma"], True, 1, 3)
    assert found.level.tolist() == [30, 0]


def test_the_shadow_price_is_what_more_room_saves():
    found = xlstock.shared_limit([30, 25], [9, 8], 0.2, [3, 5], [1, 2], [60, 60.001], "gamma", True, 1, 2)
    assert -np.diff(found.cost)[0] / 0.001 == pytest.approx(found.shadow_price[0], rel=1e-3)


@pytest.mark.parametrize("lead", [0, 1])
def test_a_long_list_comes_with_a_small_proven_gap(lead):
    rng = np.random.default_rng(7)
    means, h, p, uses = rng.uniform([1, 0.1, 1, 0.5], [80, 1, 9, 5], (9000, 4)).T
    limit = 0.7 * means @ uses
    found = xlstock.shared_limit(means, means / 3, h, p, uses, limit, list(rng.choice(LAWS, 9000)), True, 1, lead)
    assert limit * (1 - 1e-4) <= found.used <= limit
    assert found.gap < 1e-5 * found.cost
