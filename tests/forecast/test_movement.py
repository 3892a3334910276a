import numpy as np
import pytest
from scipy import special, stats

import xlstock
from xlstock.forecast.standing import movement
from xlstock.forecast.standing.movement import AHEAD, JUMP_VARIANCE, LOG_OFFSET, MODELS, SPANS, Likelihoods, covariance

MONTHS = np.arange(48)


def scale_free_likelihood(logs, spread):
    """With the level and the noise unknown, by generalised least squares."""
    inverse, ones = np.linalg.inv(spread), np.ones(len(logs))
    weight = ones @ inverse @ ones
    level = ones @ inverse @ logs / weight
    noise = (logs - level) @ inverse @ (logs - level) / (len(logs) - 1)
    return -((len(logs) - 1) * np.log(noise) + np.linalg.slogdet(spread)[1] + np.log(weight)) / 2, level, noise


@pytest.fixture(scope="module")
def histories():
    """Of three lengths, one with gaps, and their lifted logarithms with the latest first."""
    demand = np.random.default_rng(31).poisson(40 + MONTHS[:30] + 9 * np.sin(MONTHS[:30] / 2), (3, 30)).astype(float)
    demand[1, :21] = demand[2, [4, 17, 29]] = 0
    sizes = [row[row > 0][::-1] for row in demand]
    return Likelihoods(demand), [np.log(row + LOG_OFFSET * row.mean()) for row in sizes]


@pytest.mark.parametrize("article", range(3))
def test_every_likelihood_matches_dense_algebra(histories, article):
    likelihoods, logs = histories[0], histories[1][article]
    count, past = len(logs), slice(AHEAD, AHEAD + len(logs))
    fits = [scale_free_likelihood(logs, covariance(*model)[past, past])[0] for model in MODELS]
    for groups in (np.tri(count)[1:-1], np.eye(count)):
        each = [
            scale_free_likelihood(logs, np.eye(count) + JUMP_VARIANCE * np.outer(group, group))[0] for group in groups
        ]
        fits.append(special.logsumexp(each) - np.log(len(each)))
    assert np.log(likelihoods.likelihood[:, article]) == pytest.approx(np.array(fits) - max(fits), abs=1e-3)


@pytest.mark.parametrize("article", range(3))
def test_the_prediction_matches_kriging(histories, article):
    (means, variances), logs = histories[0].predict_logs(), histories[1][article]
    past = slice(AHEAD, AHEAD + len(logs))
    for place, model in enumerate(MODELS):
        joint = covariance(*model)
        _, level, noise = scale_free_likelihood(logs, joint[past, past])
        inverse = np.linalg.inv(joint[past, past])
        gain = joint[:AHEAD, past] @ inverse
        path, loose = level + gain @ (logs - level), 1 - gain.sum(axis=1)
        left = joint[:AHEAD, :AHEAD] - gain @ joint[past, :AHEAD] + np.outer(loose, loose) / inverse.sum()
        assert means[place, article] == pytest.approx(path.mean(), abs=1e-5)
        for span, variance in zip(SPANS, variances[place, :, article]):
            windows = [(start + np.arange(span)) % AHEAD for start in range(AHEAD)]
            within = np.mean([left[np.ix_(window, window)].mean() for window in windows])
            between = np.var([path[window].mean() for window in windows])
            assert variance == pytest.approx(noise * within + between, rel=1e-4)


def test_a_list_shows_how_common_a_season_is():
    rng = np.random.default_rng(32)
    wave = 40 * np.sin(MONTHS * np.pi / 6 + rng.uniform(0, 6, (600, 1))) * (np.arange(600) < 200)[:, None]
    chances = movement.empirical_prior(rng.poisson(100 + wave).astype(float))
    assert sum(chance for chance, model in zip(chances, MODELS) if model[2][1]) == pytest.approx(1 / 3, abs=0.04)


@pytest.mark.parametrize(
    "mean",
    [
        200 + 0 * MONTHS,
        200 + 80 * np.sin(MONTHS * np.pi / 6),
        200 + 80 * np.cos(MONTHS * np.pi / 6),
        100 * 1.02**MONTHS,
        np.where(MONTHS < 30, 100, 200),
        np.where(MONTHS < 30, 200, 100),
    ],
    ids=["steady", "season", "season from its peak", "growth", "step up", "step down"],
)
def test_one_article_alone_keeps_its_promise_through_the_coming_year(mean):
    histories = np.random.default_rng(33).poisson(mean[:36], (150, 36)).astype(float)
    levels = np.array([xlstock.history_level(history, 2, 0.95) for history in histories])
    coming = np.convolve(mean[36:], np.ones(3), "valid")
    assert stats.poisson.cdf(levels[:, None], coming).mean() > 0.925
    assert levels.mean() < 1.15 * stats.poisson.ppf(0.95, coming.max())


def test_a_season_adds_little_to_a_whole_years_cover():
    history = np.random.default_rng(34).poisson(200 + 80 * np.sin(MONTHS * np.pi / 6))
    quarter, year = xlstock.history_level(history, [2, 11], 0.95) / [600, 2400]
    assert quarter > 1.3
    assert 1 < year < 1.15


@pytest.mark.parametrize("freak", [15, 600])
def test_one_freak_period_at_the_end_is_no_new_level(freak):
    history = [*np.random.default_rng(35).poisson(100, 35), freak]
    assert xlstock.demand_fit(history, field="mean") == pytest.approx(np.mean(history), rel=0.08)


def test_a_launch_is_not_taken_to_double_for_ever():
    assert 1024 < xlstock.demand_fit(2.0 ** np.arange(12), field="mean") <= 1.5 * 2048


def test_any_positive_history_gives_finite_figures_in_proportion_to_its_unit():
    rng = np.random.default_rng(36)
    for _ in range(150):
        count = rng.integers(4, 80)
        history = rng.choice(10 ** rng.uniform(-6, 9, rng.integers(2, 6)), count) * (rng.random(count) > 0.05)
        history = np.sort(history) if rng.random() < 0.5 else history
        if np.count_nonzero(history) > 2:
            small, large = (movement.movement_forecast(history[None] * k, movement.PRIOR, np.zeros(1)) for k in (1, 64))
            assert np.isfinite(xlstock.history_level(history, 2, 0.95))
            assert np.all(small.variance >= 0)
            assert large.size == pytest.approx(64 * small.size, rel=1e-3)
