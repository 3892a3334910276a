"""Forecasts of demand that was drawn from a known law."""

import numpy as np
import pytest
from scipy import stats

import xlstock
from xlstock.forecast.cleaning.cleaned import Evidence, clean
from xlstock.forecast.dated import forecast as dated
from xlstock.forecast.dated import sampling
from xlstock.forecast.dated.panel import Seasons

MONTHS = Seasons(year=12)
WEEKS = Seasons(year=52)
SEASON = np.array([20, 20, 30, 50, 80, 120, 140, 120, 70, 40, 25, 20])
CHRISTMAS = np.array([0] * 9 + [10, 60, 100])
PEAK = np.where(np.arange(52) == 50, 200, 20)


def forecast(history, horizon, seasons, **more):
    history = np.atleast_2d(history).astype(float)
    evidence = Evidence.none(history.shape)
    evidence.planned[:] = more["promotions"][:, : history.shape[1]] if "promotions" in more else False
    return dated.forecast(clean(history, seasons, evidence), horizon, seasons, **more)


def drawn(means, seed=0):
    return np.random.default_rng(seed).poisson(means).astype(float)


@pytest.mark.parametrize(
    ("means", "known", "seasons"),
    [
        (np.full(48, 100), 36, MONTHS),
        (50 + 5 * np.arange(40), 36, MONTHS),
        (400 - 6 * np.arange(40), 36, MONTHS),
        (np.tile(SEASON, 4), 36, MONTHS),
        (np.tile(CHRISTMAS, 4), 32, MONTHS),
        (np.tile(PEAK, 3), 152, WEEKS),
        (np.tile([10, 10, 10, 10, 20, 50, 0], 13), 84, Seasons(7, 364)),
        (np.repeat([20, 60], [40, 14]), 50, WEEKS),
    ],
    ids=["steady", "rising", "falling", "season", "off season", "peak seen twice", "weekdays", "step"],
)
def test_one_article_alone(means, known, seasons):
    found = np.mean([forecast(drawn(means[:known], seed), len(means) - known, seasons).means for seed in range(4)], 0)
    assert found[0] == pytest.approx(means[known:], rel=0.2, abs=3)
    assert found.sum() == pytest.approx(means[known:].sum(), rel=0.1)


def test_a_peak_that_the_whole_list_had_once_is_expected_in_full():
    found = forecast(drawn(np.tile(PEAK, (40, 2))[:, :100]), 4, WEEKS)
    assert found.means.mean(axis=0) == pytest.approx(PEAK[48:], abs=5)


def test_a_peak_that_one_article_had_once_may_come_again_if_it_was_real():
    history = drawn(np.tile(PEAK, 2)[None, :100])
    evidence = Evidence.none(history.shape)
    evidence.real[0, 50] = True
    found = dated.forecast(clean(history, WEEKS, evidence), 3, WEEKS)
    assert found.means.sum() + 1.64 * np.sqrt(found.variances[0, 3]) > 200
    assert xlstock.next_level(history[0], 2, 0.95, season=52) < 100
    assert xlstock.next_level(history[0, :90], 2, 0.95, season=52) < 150


@pytest.mark.parametrize(("year", "known", "seasons"), [(CHRISTMAS, 32, MONTHS), (PEAK, 152, WEEKS)])
def test_an_article_keeps_its_own_season_among_steady_ones(year, known, seasons):
    means = np.vstack([np.tile(year, 3), np.full((40, 3 * len(year)), 20)])
    found = forecast(drawn(means[:, :known]), 4, seasons)
    assert found.means[0].sum() == pytest.approx(means[0, known:].sum(), rel=0.25)
    assert found.means[1:].mean() == pytest.approx(20, rel=0.05)


def test_a_new_article_borrows_the_season_of_its_group():
    groups = np.arange(30) % 2
    means = np.array([np.tile(np.roll(5 * SEASON, 6 * group), 3) for group in groups])
    history = drawn(means[:, :28])
    history[:2, :24] = np.nan
    found = forecast(history, 4, MONTHS, groups=groups)
    assert found.means[:2].sum(axis=1) == pytest.approx(means[:2, 28:32].sum(axis=1), rel=0.25)


def test_launches_ends_and_stock_outs():
    history = drawn(np.full((3, 36), 50))
    history[0, :30] = 0
    history[1, 24:] = 0
    history[2, 30:34] = np.nan
    found = forecast(history, 3, MONTHS)
    assert found.means.mean(axis=1) == pytest.approx([50, 0, 50], rel=0.12)
    assert found.ended.tolist() == [False, True, False]


def test_a_promotion_stays_out_of_the_base():
    promotions = np.isin(np.arange(40), [35, 37])[None] * 1.0
    found = forecast(drawn(100 + 400 * promotions[:, :36]), 3, MONTHS, promotions=promotions)
    assert found.means[0] == pytest.approx([100, 500, 100], rel=0.15)


def test_promotions_stay_aligned_when_the_oldest_periods_are_dropped():
    known = max(dated.MAX_YEARS * MONTHS.year, dated.MIN_PERIODS) + 31
    promotions = (np.random.default_rng(1).random((5, known + 6)) < 0.2) * 1.0
    promotions[:, known:] = [0, 1, 0, 0, 1, 0]
    means = 100 + 300 * promotions
    found = forecast(drawn(means[:, :known]), 6, MONTHS, promotions=promotions)
    assert found.means == pytest.approx(means[:, known:], rel=0.15)


@pytest.mark.parametrize("mean", [0.5, 5000.0])
def test_fractional_demand_has_its_variance_in_its_own_unit(mean):
    """Independent gamma demand with an sd of a fifth of its mean, whose variances add up over a span."""
    variance = (mean / 5) ** 2
    found = forecast(np.random.default_rng(0).gamma(25, mean / 25, (40, 60)), 4, Seasons())
    assert found.period_variances.mean(axis=0) == pytest.approx(variance, rel=0.3)
    assert found.variances.mean(axis=0) == pytest.approx(variance * np.arange(5), rel=0.3)


def test_the_spread_of_a_sum_has_the_errors_correlation_in_it():
    """Where the level wanders, six periods' errors do not cancel out."""
    rng = np.random.default_rng(0)
    demand = rng.poisson(200 * np.exp(np.cumsum(rng.normal(0, 0.08, (400, 66)), axis=1)))
    found = forecast(demand[:, :60], 6, MONTHS)
    scores = (demand[:, 60:].sum(axis=1) - found.means.sum(axis=1)) / np.sqrt(found.variances[:, 6])
    assert scores.std() == pytest.approx(1, abs=0.15)
    assert np.median(found.variances[:, 6] / found.variances[:, 1]) > 2 * 6


def test_lumpy_demand_gets_its_service():
    rng = np.random.default_rng(0)
    shape = 500, 130
    demand = (rng.random(shape) < rng.uniform(0.05, 0.4, (500, 1))) * rng.geometric(
        1 / rng.uniform(1, 30, (500, 1)), shape
    )
    levels = xlstock.next_level(demand[:, :90], 3, 0.95, season=52)
    assert np.mean(demand[:, 90:].reshape(500, -1, 4).sum(axis=2) <= levels[:, None]) == pytest.approx(0.95, abs=0.02)


def test_an_article_that_went_quiet_in_its_first_year_is_doubted_more():
    once_busy = drawn(np.repeat([100, 5], [10, 30]))
    always_quiet = drawn(np.full(40, 5))
    doubted, usual = (forecast(history, 1, WEEKS).widening_95[0, 0] for history in (once_busy, always_quiet))
    assert doubted > 1.2 * usual


def test_low_and_high_hold_nine_periods_in_ten():
    means = np.tile(5 * SEASON, (200, 4))
    low, high = (xlstock.demand_forecast(drawn(means[:, :40]), 3, 12, field) for field in ("low", "high"))
    assert stats.poisson.cdf(high, means[:, 40:43]).mean() == pytest.approx(0.95, abs=0.025)
    assert stats.poisson.cdf(low, means[:, 40:43]).mean() == pytest.approx(0.05, abs=0.025)


def test_the_order_of_the_rows_changes_nothing(monkeypatch):
    monkeypatch.setattr(sampling, "PART_CELLS", 1)
    rng = np.random.default_rng(0)
    history = drawn(rng.lognormal(2, 1, (600, 1)) * np.ones(30))
    shuffled = rng.permutation(600)
    assert np.array_equal(forecast(history, 2, MONTHS).means[shuffled], forecast(history[shuffled], 2, MONTHS).means)


@pytest.mark.parametrize("seed", range(60))
def test_any_history_gets_a_sane_forecast(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice([1, 2, 30]), rng.choice([1, 2, 3, 5, 12, 13, 25, 60])
    history = rng.poisson(rng.lognormal(0, 2, (shape[0], 1)) * rng.gamma(0.7, 1, shape)) * rng.choice([1, 0.013, 1e7])
    history[:, 1:][rng.random(shape)[:, 1:] < rng.choice([0, 0.5])] = np.nan
    found = forecast(history, rng.integers(1, 30), [Seasons(), MONTHS, Seasons(7, 364), Seasons(year=4)][seed % 4])
    assert np.all(found.means >= 0)
    assert np.all(found.means.mean(axis=1) <= 3 * np.nanmax(history) + 1e-9)
    assert np.all(np.diff(found.variances, axis=1) >= 0)
    assert np.all(np.isfinite(found.variances))
