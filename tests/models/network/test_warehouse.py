import itertools

import numpy as np
import pytest
from scipy import stats

from xlstock.laws.demand import POISSON
from xlstock.models.network.rationing import Claims, ration
from xlstock.models.network.warehouse import warehouse_service


@pytest.mark.parametrize(("risk", "added", "ratio"), [(0.04, 0.01, 0.6), (0.075, 0.025, 1.5), (0.005, 0.002, 3.0)])
def test_the_warehouse_adds_just_the_risk_that_it_is_allowed(risk, added, ratio):
    service = warehouse_service(*(np.array([each]) for each in (risk, added, ratio)))[0]
    in_shops, pooled = np.random.default_rng(0).standard_normal((2, 4_000_000))
    shortage = ratio * np.maximum(pooled - stats.norm.ppf(service), 0)
    assert np.mean(in_shops + shortage > stats.norm.isf(risk)) == pytest.approx(risk + added, rel=0.02)


def test_a_warehouse_never_plans_for_less_than_its_forecast():
    assert warehouse_service(np.array([0.05]), np.array([0.5]), np.array([0.1])) == pytest.approx(0.5, abs=1e-6)


def claims_of(random, count, warehouses=1, step=1):
    mean = random.uniform(0.5, 9, count)
    steps = np.broadcast_to(step, count).astype(float)
    return Claims(
        warehouse=random.integers(0, warehouses, count),
        wanted=random.integers(1, 7, count) * np.maximum(steps, 0.7),
        least=np.zeros(count),
        step=steps,
        position=random.integers(0, 6, count).astype(float),
        worth=random.uniform(1, 4, count),
        law=np.full(count, POISSON),
        mean=mean,
        sd=np.sqrt(mean),
    )


def shortage_cost(claims, given):
    units = np.arange(80)[:, None]
    short = np.maximum(units - claims.position - np.asarray(given), 0)
    return np.sum(claims.worth * stats.poisson.pmf(units, claims.mean) * short)


@pytest.mark.parametrize("seed", range(25))
def test_a_short_warehouse_shares_as_well_as_any_split_does(seed):
    random = np.random.default_rng(seed)
    claims = claims_of(random, 3)
    stock = random.integers(1, claims.wanted.sum())
    given = ration(claims, np.array([float(stock)]))
    splits = itertools.product(*(range(int(most) + 1) for most in claims.wanted))
    best = min(shortage_cost(claims, split) for split in splits if sum(split) == stock)
    assert (given.sum(), shortage_cost(claims, given)) == (stock, pytest.approx(best, rel=2e-3))


@pytest.mark.parametrize("seed", range(10))
def test_no_more_is_sent_than_there_is_and_no_pack_is_kept_that_is_wanted(seed):
    random = np.random.default_rng(seed)
    claims = claims_of(random, 300, warehouses=40, step=random.choice([0, 1, 6, 10], 300))
    stock = random.integers(0, 150, 40).astype(float)
    given = ration(claims, stock)
    left = (stock - np.bincount(claims.warehouse, given, 40))[claims.warehouse]
    packed = claims.step > 0
    assert np.all((left > -1e-6) & (given >= 0) & (given <= claims.wanted + 1e-9))
    assert np.all(given[packed] % claims.step[packed] == 0)
    assert np.all((given > claims.wanted - 1e-6) | (left < np.maximum(claims.step, 1e-6)))
