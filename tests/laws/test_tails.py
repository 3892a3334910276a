"""Each law against mpmath, far into both tails."""

import mpmath as mp
import numpy as np
import pytest

import xlstock
from xlstock.laws import LAWS, Demand

mp.mp.dps = 60


def loss(t):
    return mp.npdf(t) - t * mp.ncdf(-t)


def figures(law, mean, sd, level):
    demand = Demand.of(law, mean, sd)
    with np.errstate(all="ignore"):
        return [float(method(np.float64(level))) for method in (demand.risk, demand.service, demand.short, demand.left)]


def summed(mass, step, level, low):
    """Risk, service, short and left from the terms either side of the level. `step` is mass(k + 1) / mass(k)."""
    sums = []
    for direction in (1, -1):
        k = int(level) + (direction > 0)
        term, chance, distance = mass(k), mp.mpf(0), mp.mpf(0)
        while k >= low and term > chance * mp.mpf(10) ** -22:
            chance, distance = chance + term, distance + term * abs(k - mp.mpf(level))
            term = term * step(k) if direction > 0 else term / step(k - 1) if k > low else 0
            k += direction
        sums.append((chance, distance))
    return [float(sums[side][part]) for part in (0, 1) for side in (0, 1)]


@pytest.mark.parametrize("t", [-40, -8, -1, 0, 0.3, 3, 6, 8, 15, 25, 37])
def test_normal_loss_keeps_its_digits(t):
    assert xlstock.gstock(t) == pytest.approx(float(loss(t)), rel=1e-12, abs=0)


def test_normal_loss_inverse_undoes_it():
    g = np.geomspace(1e-300, 1e6, 3000)
    np.testing.assert_allclose(xlstock.gstock(xlstock.gstock_inv(g)), g, rtol=2e-12)


@pytest.mark.parametrize("mean", [1e-4, 2.5, 80, 6e4, 1e7])
@pytest.mark.parametrize("score", [-12, -4.7, -0.5, 0, 1, 4.7, 20])
def test_poisson(mean, score):
    level = max(round(mean + score * max(mean, 1) ** 0.5), 0) + 0.25
    m = mp.mpf(mean)
    exact = summed(lambda k: mp.exp(k * mp.log(m) - m - mp.loggamma(k + 1)), lambda k: m / (k + 1), level, 0)
    assert figures("poisson", mean, 0, level) == pytest.approx(exact, rel=1e-9, abs=1e-300)


@pytest.mark.parametrize(("mean", "sd"), [(0.05, 1), (4, 3.5), (300, 20), (1e5, 400), (9, 3.000001)])
@pytest.mark.parametrize("score", [-10, -1, 0, 2, 25])
def test_negative_binomial(mean, sd, score):
    level, p = max(round(mean + score * sd), 0), mean / mp.mpf(sd) ** 2
    size = mean * p / (1 - p)

    def mass(k):
        return mp.exp(mp.loggamma(k + size) - mp.loggamma(size) - mp.loggamma(k + 1)) * p**size * (1 - p) ** k

    exact = summed(mass, lambda k: (k + size) / (k + 1) * (1 - p), level, 0)
    assert figures("negbin", mean, sd, level) == pytest.approx(exact, rel=1e-9, abs=1e-300)


@pytest.mark.parametrize(("mean", "sd"), [(0.3, 0.2), (2, 1.4), (2, 2.9), (5, 3.1), (300, 20)])
@pytest.mark.parametrize("score", [-10, -1, 0, 0.7, 3.5, 25])
def test_rounded_normal(mean, sd, score):
    level = max(round(mean + score * sd), 0) + 0.5

    def mass(k):
        low, high = (k - 0.5 - mp.mpf(mean)) / sd, (k + 0.5 - mp.mpf(mean)) / sd
        return mp.ncdf(high) if k == 0 else mp.ncdf(-low) - mp.ncdf(-high) if k > mean else mp.ncdf(high) - mp.ncdf(low)

    exact = summed(mass, lambda k: mass(k + 1) / mass(k), level, 0)
    assert figures("normal-units", mean, sd, level) == pytest.approx(exact, rel=1e-9, abs=1e-300)


@pytest.mark.parametrize(("mean", "sd"), [(1, 5), (40, 30), (100, 2), (1000, 2)])
@pytest.mark.parametrize("score", [-15, -4.8, 0, 3, 30])
def test_gamma(mean, sd, score):
    level, shape = max(mean + score * sd, mean * 1e-9), (mp.mpf(mean) / sd) ** 2
    x = level * shape / mean

    def below(a):
        return mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1)) * mp.hyp1f1(1, a + 1, x, maxterms=10**6)

    with mp.workdps(260):
        service, partial = below(shape), mean * below(shape + 1)
        exact = [1 - service, service, mean - partial - level * (1 - service), level * service - partial]
    assert figures("gamma", mean, sd, level) == pytest.approx([float(each) for each in exact], rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("u", [1e-3, 0.5, 2, 20])
def test_half_normal(u):
    scale = 15 / mp.sqrt(1 - 2 / mp.pi)
    level = float(100 + scale * (u - mp.sqrt(2 / mp.pi)))
    exact = [2 * mp.ncdf(-u), 2 * mp.ncdf(u) - 1, 2 * scale * loss(u), level - 100 + 2 * scale * loss(u)]
    assert figures("half-normal", 100, 15, level) == pytest.approx([float(each) for each in exact], rel=1e-9, abs=0)


@pytest.mark.parametrize("law", LAWS)
def test_a_quantile_is_the_lowest_level_with_that_risk(law):
    rng = np.random.default_rng(1)
    mean = 10 ** rng.uniform(-1, 7, 3000)
    demand = Demand.of(law, mean, mean**0.5 * 10 ** rng.uniform(-0.3, 0.7, 3000))
    risk = 10 ** -rng.uniform(0.1, 30, 3000)
    level = demand.quantile(risk)
    if demand.whole:
        assert np.all(demand.risk(level) <= risk * (1 + 1e-9))
        assert np.all((demand.risk(level - 1) > risk) | (level == 0))
    else:
        np.testing.assert_allclose(demand.risk(level), risk, rtol=1e-7)


@pytest.mark.parametrize("law", ["normal", "gamma", "poisson", "negbin"])
def test_a_tiny_shortage_cost_reads_the_lower_tail(law):
    level = xlstock.newsvendor_s(1e7, 4000, 1e20, 1, law)
    assert float(Demand.of(law, 1e7, 4000).service(level)) == pytest.approx(1e-20, rel=5e-3, abs=0)


def test_mixed_laws_match_each_alone():
    laws, means, sds = np.arange(7).repeat(2), np.full(14, 9.0), np.tile([4.0, 0.0], 7)
    together = Demand.of(laws, means, sds)
    for place, law in enumerate(laws):
        alone = Demand.of(LAWS[law], means[place], sds[place])
        assert together.short(11.0)[place] == pytest.approx(float(alone.short(11.0)))
        assert together.balance(1.0, 7.0)[place] == pytest.approx(float(alone.balance(1.0, 7.0)))
