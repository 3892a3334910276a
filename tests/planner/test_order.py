"""`xlstock order`, against figures worked by hand and simulated shelves."""

import numpy as np
import openpyxl
import pytest
from scipy import stats

import xlstock
from tests.planner.chain import Place, play
from tests.planner.lists import listed, months, weeks
from xlstock.lists.examples import EXAMPLE
from xlstock.lists.own_sheets import name_of

# Ten a month for certain, from January 2023 to December 2024.
CERTAIN = [10] * 24
SEASON = np.array([20, 20, 30, 50, 80, 120, 140, 120, 70, 40, 25, 20])


@pytest.fixture
def order(run):
    return lambda *given, **more: run(*given, job="order", **more)


def texts(found, column):
    return [row[column] for row in found.rows]


def test_every_column_for_certain_demand(order):
    stock = [0, 15, 25, 40, 100, 7]
    history = [CERTAIN] * 5 + [[0] * 24]
    found = order(listed(history, lead_time=2, on_hand=stock, unit_cost=[100, 20, 10, 3, 2, 5]))
    assert found.levels == found.column("forecast") == [30] * 5 + [0]
    assert found.column("safety_stock") == [0] * 6
    assert found.column("order") == [30, 15, 5, 0, 0, 0]
    assert found.column("order_value") == [3000, 300, 50, 0, 0, 0]
    assert found.column("cover") == [0, 1.5, 2.5, 4, 10, None]
    assert [day[:7] for day in texts(found, "runs_out")] == ["2025-01", "2025-02", "2025-03", "2025-05", "2025-11", ""]
    assert texts(found, "status") == ["short", "short", "order", "ok", "excess", "dead"]
    assert found.column("excess_value") == [0, 0, 0, 0, 140, 35]
    assert texts(found, "abc") == list("AABCCC")
    assert "Order 3 articles now, for 3,350.00. 2 will be out" in found.said


def test_open_orders_count_by_their_dates(order):
    lines = "article,quantity,due\nA0,20,2025-01-20\nA1,20,2025-02-25\nA2,20,2025-06-01\nA3,20,2024-11-01\n"
    found = order(listed([CERTAIN] * 4, lead_time=2, on_hand=8), open=lines)
    assert found.column("order") == [2, 2, 22, 2]
    assert texts(found, "status") == ["order", "short", "short", "order"]
    assert "too late" in found.rows[2]["note"]
    assert "overdue" in found.rows[3]["note"]
    assert "overdue" in found.checks


def test_sales_lost_before_an_arrival_are_not_ordered_for(order):
    """A0 sells 10 and 10 from its 25. A1 has only 5 in January, and so still has 10 when the order comes."""
    lines = "article,quantity,due\nA0,20,2025-01-01\nA1,20,2025-02-01\n"
    found = order(listed([CERTAIN] * 3, lead_time=2, on_hand=5), "--model", "lost-sales", open=lines)
    assert found.column("order") == [5, 0, 10]


def test_lost_sales_on_costs_come_nearer_the_optimum_than_one_cycle_by_itself_does():
    """Zipkin (2008) has 4.40 for the best policy here, and 4.56 for the myopic one."""
    shop = Place("Shop", "", 2, 5, 5**0.5, holding_cost=1)
    _, short, left = play([shop], weeks=20, count=3_000, model="lost-sales", shortage_cost=4.5)
    assert 4.37 < np.mean(left + 4 * short) < 4.50


def test_a_lost_sales_order_on_a_simulated_shelf(order):
    header = f"article,law,lead_time,on_hand,holding_cost,{','.join(f'forecast {month}' for month in months(3, 24))}\n"
    lines = "article,quantity,due\nA,9,2025-02-01\n"
    flags = "--model", "lost-sales", "--today", "2025-01-01", "--period", "month", "--service", "90"
    found = order(header + "A,poisson,2,3,1,8,8,8\n", *flags, open=lines)
    first, second, third = np.random.default_rng(0).poisson(8, (3, 200_000))
    left = np.maximum(np.maximum(3 - first, 0) + 9 - second, 0)

    def service(quantity):
        return np.mean(third <= left + quantity)

    best = next(quantity for quantity in range(30) if service(quantity) >= 0.9)
    assert found.column("order") == [best]
    assert found.column("expected_service")[0] == pytest.approx(service(best), abs=0.005)


def test_the_level_follows_the_season_and_keeps_its_promise_at_the_peak(order):
    rng = np.random.default_rng(0)
    means = np.tile(SEASON, 4) * rng.lognormal(0, 0.5, (150, 1))
    history = rng.poisson(means)
    for known in (41, 46):
        found = order(listed(history[:, :known], lead_time=1))
        coming = means[:, known : known + 2].sum(axis=1)
        assert np.median(found.column("forecast") / coming) == pytest.approx(1, abs=0.03)
        assert stats.poisson.cdf(found.levels, coming).mean() == pytest.approx(0.95, abs=0.025)


def test_today_moves_the_span_that_is_covered(order):
    text = listed([np.tile(SEASON, 3)], lead_time=0)
    assert order(text, "--today", "2026-07-01").column("forecast")[0] == pytest.approx(140, rel=0.05)


def test_the_planners_forecast_wins_and_the_spread_stays_the_historys(order):
    history = np.random.default_rng(0).poisson(100, (1, 24))
    ours = order(listed(history, lead_time=1))
    own = order(listed(history, lead_time=1, **{"forecast 2025-01": 120, "forecast 2025-02": 90}))
    assert own.column("forecast") == [210]
    assert own.column("safety_stock")[0] == pytest.approx(ours.column("safety_stock")[0], abs=2)
    assert "your forecast" in own.rows[0]["note"]


def test_promotion_columns_lift_the_periods_that_they_mark(order):
    marks = np.isin(np.arange(25), [3, 11, 19, 24]) * 1
    history = np.random.default_rng(0).poisson(100 + 200 * marks[:24], (2, 24))
    columns = {f"promotion {month}": int(mark) for month, mark in zip(months(25), marks)}
    found = order(listed(history, lead_time=0, **columns | {"promotion 2025-01": [1, 0]}))
    assert found.column("forecast") == pytest.approx([300, 100], rel=0.1)


def test_overrides_are_used_as_typed_beside_ours(order):
    text = "article,mean,law,lead_time,on_hand,pack_size,level_override,order_override\n"
    found = order(text + "A,10,poisson,1,5,1,22,\nB,10,poisson,1,5,10,,7\nC,10,poisson,1,5,1,,\n")
    assert (found.levels, found.column("order")) == ([22, 28, 28], [17, 7, 23])
    assert (found.column("our_level"), found.column("our_order")) == ([28, 28, None], [23, 30, None])
    assert found.column("expected_service") == pytest.approx(stats.poisson.cdf([22, 12, 28], 20), abs=1e-6)


def test_a_bad_row_spoils_no_other(order):
    found = order(listed([CERTAIN] * 3, lead_time=[1, "soon", 1], on_hand=[0, 0, "#N/A"]))
    assert found.column("order") == [20, None, None]
    assert '"soon"' in found.rows[1]["note"]
    assert texts(found, "status") == ["short", "", ""]


@pytest.mark.parametrize("job", ["order", "plan"])
def test_a_rare_part_is_not_given_the_demand_of_its_list(run, job):
    """The gear motor used 2 in 36 months, and the pump impeller 11."""
    found = run(EXAMPLE, job=job)
    motor, impeller = found.rows[25:27]
    rate = float(motor["forecast"]) / 4 if job == "order" else float(motor["demand_mean"])
    assert rate < 4 / 36
    assert ("2 in the whole history" if job == "order" else "leans on the list") in motor["note"]
    assert float(motor["level"]) < float(impeller["level"])


@pytest.mark.parametrize("periods", [months(40), weeks(120)])
def test_next_level_is_the_level_of_the_command(order, periods):
    rng = np.random.default_rng(0)
    history = rng.poisson(rng.lognormal(1, 1.5, (30, 1)) * rng.gamma(3, 1 / 3, (30, len(periods))))
    lead_times = rng.integers(0, 6, 30)
    found = order(listed(history, periods, lead_time=lead_times.tolist()), "--fill-rate", "97")
    assert found.levels == xlstock.next_level(history, lead_times, 0.97, "fill").tolist()


def test_the_workbook_keeps_text_as_text_and_dates_as_dates(order):
    found = order(listed([CERTAIN], article="=1+1", lead_time=1, on_hand=15, unit_cost=2), out="out.xlsx")
    book = openpyxl.load_workbook(found.path)
    row = {name_of(title.value): cell for title, cell in zip(*book["Articles"].rows)}
    assert (row["article"].value, row["article"].data_type) == ("=1+1", "s")
    assert (row["runs_out"].value.year, row["runs_out"].value.month) == (2025, 2)
    assert next(line[1:5] for line in book["Summary"].values if line[0] == "order") == (1, 10, 30, 0)


def test_stock_that_has_not_sold_for_a_year_is_dead(order):
    found = order(listed([[1, 0] * 2 + [0] * 20, [0] * 14 + [1] + [0] * 9], on_hand=9, unit_cost=2))
    assert texts(found, "status") == ["dead", "excess"]


def test_a_faulty_row_has_no_part_in_the_others_forecasts(order):
    history = np.random.default_rng(0).poisson(np.tile(SEASON, 3), (4, 36))
    alone = order(listed(history[:3], lead_time=1))
    assert order(listed(history, lead_time=[1, 1, 1, "x"])).column("forecast")[:3] == alone.column("forecast")
