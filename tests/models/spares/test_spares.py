from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import xlstock
from xlstock.models.spares.part import learn_prior


@pytest.mark.parametrize("observed", [1, 3, 4, 9, 19, 99, 999])
@pytest.mark.parametrize("power", [1, 2, 3, 4])
def test_exact_ties_are_decided_as_fractions_decide_them(observed, power):
    # With nothing consumed, risk(A) = (D + 1)^-(A + 1).
    ratio = Fraction(1, (observed + 1) ** power)
    assert xlstock.bayes_spares(0, observed, 1, ratio.denominator) == power
    assert xlstock.bayes_spares_for(0, observed, float(1 - ratio)) == power - 1


@pytest.mark.parametrize(
    ("consumed", "observed", "low", "high", "allowance"),
    [(3, 10, 0.1, 0.4, 2), (0, 0.01, 0, 50, 30), (900, 2, 0, 1.5, 3), (0, 800, 2, None, 4), (2.5, 1, 1, None, 12)],
)
def test_a_bounded_prior_matches_mpmath(consumed, observed, low, high, allowance):
    peak = min(max(consumed / observed, low), high or np.inf)
    end = high or low + 90 / observed

    def integral(figure):
        def weighted(rate):
            return figure(rate) * (rate / (peak or 1)) ** consumed * mp.exp(-observed * (rate - peak))

        return mp.quad(weighted, mp.linspace(low, end, 40))

    total = integral(lambda rate: 1)
    found = xlstock.bayes_report(allowance, consumed, observed, low, high)
    safety = integral(lambda rate: mp.gammainc(allowance + 1, rate, regularized=True)) / total
    assert (found.safety, found.demand_mean) == pytest.approx(
        (float(safety), float(integral(lambda r: r) / total)), rel=1e-8
    )
    assert xlstock.bayes_spares_for(consumed, observed, found.safety - 1e-9, low, high) == allowance


def test_equal_bounds_are_a_known_rate():
    assert xlstock.bayes_report(3, 9, 1, 2, 2, "safety") == pytest.approx(stats.poisson.cdf(3, 2))


def small_kit(seed):
    rng = np.random.default_rng(seed)
    consumed, prices = rng.integers(0, 7, 4), rng.integers(5, 200, 4)
    owned, scrap, counts = rng.integers(0, 6, 4) * (seed % 2), prices * rng.uniform(0, 0.6, 4), np.arange(16)
    safeties = np.exp(sum(np.ix_(*(stats.nbinom.logcdf(counts, c + 1, 3 / 4) for c in consumed))))
    spends = sum(np.ix_(*((counts - o) * np.where(counts > o, p, s) for o, p, s in zip(owned, prices, scrap))))
    return (consumed, 3, prices, None, owned, scrap), safeties, spends


@pytest.mark.parametrize("seed", range(12))
def test_kits_for_a_budget_and_for_a_safety_match_enumeration(seed):
    parts, safeties, spends = small_kit(seed)
    assert xlstock.spares_kit(*parts, budget=700).safety == pytest.approx(safeties[spends <= 700].max())
    assert xlstock.spares_kit(*parts, safety=0.9).spend == pytest.approx(spends[safeties >= 0.9].min())


def test_a_kit_for_each_stockout_cost_is_each_parts_own_allowance():
    consumed, prices = np.array([0, 3, 12]), np.array([900, 120, 15])
    found = xlstock.spares_kit(consumed, 4, prices, [1e3, 1e5])
    assert np.array_equal(found.allowance, xlstock.bayes_spares(consumed, 4, prices, [[1e3], [1e5]]))
    assert found.safety == pytest.approx(
        xlstock.bayes_report(found.allowance, consumed, 4, field="safety").prod(axis=1)
    )


def test_surplus_is_judged_at_its_scrap_value():
    kept = xlstock.spares_kit([0, 0, 0], 4, 500, 1000, 6, [0, 10, 500], field="allowance")
    assert kept.tolist() == [6, xlstock.bayes_spares(0, 4, 10, 1000), xlstock.bayes_spares(0, 4, 500, 1000)]


def test_the_prior_of_a_simulated_list_is_recovered():
    rng = np.random.default_rng(10)
    observed = rng.uniform(2, 12, 20_000)
    prior = learn_prior(rng.poisson(rng.gamma(0.4, 1 / 3, 20_000) * observed).astype(float), observed)
    assert (prior.shape, prior.periods) == pytest.approx((0.4, 3), rel=0.06)


def test_a_long_kit_keeps_its_budget_and_reaches_its_safety():
    rng = np.random.default_rng(11)
    parts = rng.poisson(rng.gamma(0.5, 6, 10_000)), 5, np.round(rng.lognormal(4, 1.5, 10_000), 2), None
    cheapest = xlstock.spares_kit(*parts, safety=0.9)
    assert 0.9 <= cheapest.safety < 0.9001
    safest = xlstock.spares_kit(*parts, budget=cheapest.spend)
    assert safest.spend <= cheapest.spend * (1 + 1e-12)
    assert safest.safety == pytest.approx(0.9, abs=1e-4)
