"""Orders from sales that are not demand, against the demand that they were made from."""

import numpy as np
import pytest
from scipy import stats

from tests.planner.lists import listed, weeks

# For three weeks of Poisson demand at 20 a week.
TRUE_LEVEL = stats.poisson.ppf(0.95, 60)


def steady(count=12, periods=104, seed=0):
    return np.random.default_rng(seed).poisson(20, (count, periods))


@pytest.fixture
def order(run):
    def ordered(sales, *flags, **columns):
        text = listed(sales.tolist(), weeks(sales.shape[1]), **{"on_hand": 50} | columns)
        return run(text, "--lead-time", "2", *flags, job="order")

    return ordered


@pytest.mark.parametrize("count", [1, 40])
@pytest.mark.parametrize("freak_weeks", [[103], [100], [53], [3], [30, 95]])
def test_a_bulk_order_is_named_and_barely_moves_the_level(order, count, freak_weeks):
    sales = steady(count)
    sales[0, freak_weeks] = 1000
    result = order(sales)
    assert result.levels[0] == pytest.approx(TRUE_LEVEL, rel=0.2)
    assert all(f"1,000 sold in the week from {weeks(104)[week]}" in result.rows[0]["note"] for week in freak_weeks)
    assert not any("freak" in row["note"] for row in result.rows[1:])


def test_a_peak_that_came_in_both_years_is_no_freak(order):
    sales = steady(periods=140)
    sales[0, [37, 89]] = 300
    assert order(sales).levels[0] > 250


@pytest.mark.parametrize(
    ("periods", "peak_weeks", "sold"), [(104, [102, 103], 150), (104, [99, 100, 101], 1000), (20, [4, 15], 300)]
)
def test_peaks_too_many_for_freaks_that_raise_the_level_get_a_check(order, periods, peak_weeks, sold):
    sales = steady(periods=periods)
    sales[0, peak_weeks] = sold
    result = order(sales)
    assert result.levels[0] > 1.3 * TRUE_LEVEL
    assert "rests on a few periods far above the others" in result.checks
    assert all(
        f"{sold:,} sold in the week from {weeks(periods)[week]}" in result.rows[0]["note"] for week in peak_weeks
    )
    assert not any("far above" in row["note"] for row in result.rows[1:])


def test_lumpy_articles_are_seldom_taken_for_freaks(order):
    rng = np.random.default_rng(0)
    result = order((rng.random((200, 104)) < 0.2) * rng.geometric(1 / 30, (200, 104)))
    assert sum("freak" in row["note"] or "far above" in row["note"] for row in result.rows) <= 2


@pytest.mark.parametrize("out_for", [1, 3, 8, 17])
def test_zeros_with_nothing_on_hand_leave_the_forecast(order, out_for):
    sales = steady()
    sales[:2, -out_for:] = 0
    result = order(sales, on_hand=[0] + [50] * 11)
    assert result.column("forecast")[0] == pytest.approx(60, rel=0.1)
    assert result.levels[0] >= 0.95 * TRUE_LEVEL
    assert ("still sold" in result.checks) == (out_for >= 8)
    assert out_for < 8 or result.levels[1] < 0.7 * TRUE_LEVEL


def test_a_stock_out_that_is_over_leaves_the_level(order):
    sales = steady()
    sales[0, -10:-2] = 0
    assert order(sales).levels[0] == pytest.approx(TRUE_LEVEL, rel=0.15)


def test_an_article_long_without_stock_is_not_bought(order):
    sales = steady()
    sales[0, -40:] = 0
    assert order(sales, on_hand=0).column("order")[0] == 0


def test_a_balance_shows_which_sales_were_cut_short(run):
    """Each article gets 16 on Mondays, and sells them all in most weeks."""
    demand = steady(8, 60)
    lines = ["Date,Article,In,Out,Balance"]
    for row, wanted in enumerate(demand):
        held = 0
        for week, (day, units) in enumerate(zip(weeks(60), wanted)):
            received = 16 if week >= 30 else max(40 - held, 0)
            sold = min(units, held + received)
            lines += [f"{day},A{row},{received},0,{held + received}", f"{day},A{row},0,{sold},{held + received - sold}"]
            held += received - sold
    result = run("\n".join(lines), "--lead-time", "14d", "--period", "week", job="order")
    assert np.mean(result.column("forecast")) == pytest.approx(60, rel=0.1)


@pytest.mark.parametrize("first", [51, 80, 100])
def test_a_gap_in_the_whole_list_is_left_out(order, first):
    sales = steady(30)
    sales[:, first : first + 3] = 0
    result = order(sales)
    assert np.mean(result.column("forecast")) == pytest.approx(60, rel=0.05)
    assert f"3 weeks from {weeks(104)[first]}" in result.checks


def test_a_closure_of_every_year_is_no_gap(order):
    sales = steady(30, 130)
    sales[:, [26, 27, 78, 79]] = 0
    result = order(sales)
    assert np.mean(result.column("forecast")) < 40
    assert "gap" not in result.checks


@pytest.mark.parametrize("late_by", [1, 3, 5])
def test_a_season_that_starts_late_is_awaited(order, late_by):
    sales = steady(periods=124 + late_by)
    week_of_year = np.arange(sales.shape[1]) % 52
    sales[0, (week_of_year < 20) | (week_of_year >= 40)] = 0
    sales[0, 124:] = 0
    result = order(sales)
    assert result.column("forecast")[0] == pytest.approx(60, rel=0.35)
    assert "later than last year" in result.rows[0]["note"]


@pytest.mark.parametrize(("known", "lead_time", "service"), [(104, 2, 0.99), (26, 12, 0.95), (13, 3, 0.95)])
def test_a_promise_is_kept_where_the_level_wanders(run, known, lead_time, service):
    rng = np.random.default_rng(0)
    shape = 600, known + lead_time + 1
    levels = 30 * np.exp(np.cumsum(0.03 * rng.standard_t(4, shape), axis=1))
    demand = rng.poisson(levels * rng.gamma(6, 1 / 6, shape))
    text = listed(demand[:, :known].tolist(), weeks(known))
    result = run(text, "--lead-time", str(lead_time), "--service", str(service), job="order")
    assert np.mean(demand[:, known:].sum(axis=1) > result.levels) <= 1.5 * (1 - service)


def test_a_bulk_order_in_a_new_articles_first_weeks(order):
    sales = steady()
    sales[0, :-5] = 0
    sales[0, -2] = 1000
    assert order(sales).levels[0] < 2 * TRUE_LEVEL


@pytest.mark.parametrize("history", [[20] * 102 + [900, 1000], [0] * 101 + [20, 1000, 20]])
def test_a_peak_that_cannot_be_judged_counts_and_gets_a_check(order, history):
    sales = steady()
    sales[0] = history
    result = order(sales)
    assert result.levels[0] > 500
    assert "the level of A0 rests on one or two periods" in result.checks


@pytest.mark.parametrize(
    "history", [[0] * 86 + [100] * 7 + [0] * 11, [40] * 70 + list(range(40, 0, -2)) + [0] * 14], ids=["short", "faded"]
)
def test_an_article_that_looks_ended_is_asked_about_and_not_bought_for_its_past(order, history):
    sales = steady()
    sales[0] = history
    result = order(sales, on_hand=0)
    assert result.column("order")[0] == 0
    assert "of which 0 planned as still sold" in result.checks


def test_goods_that_leave_soon_after_they_come_are_not_planned_for_every_day(run):
    lines = ["Date,Article,In,Out,Balance"]
    for day, units in zip(weeks(40), steady(1, 40)[0]):
        next_day = np.datetime64(day) + 1
        lines += [f"{day},A,{units},0,{units}", f"{day},A,0,5,{units - 5}", f"{next_day},A,0,{units - 5},0"]
    lines += [f"{day},B,0,5,{9000 - 5 * at}" for at, day in enumerate(np.datetime64("2023-01-02") + np.arange(280))]
    result = run("\n".join(lines), "--lead-time", "14d", "--review", "7d", "--period", "day", job="order")
    assert 50 < result.column("forecast")[0] < 2.3 * 60
    assert "seldom in stock" in result.rows[0]["note"]


def test_a_first_season_that_sold_out_is_bought_for_when_it_comes_round(order):
    sales = steady(periods=138)
    sales[0] = [0] * 86 + [100] * 7 + [0] * 45
    assert order(sales, on_hand=0).column("order")[0] > 50
