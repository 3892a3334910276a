"""Stock by date: open orders within the cycle, the calendar, a late today, and the plan ahead."""

import datetime as dt

import numpy as np
import pytest

import xlstock
from tests.planner.lists import listed, months, weeks
from tests.planner.shelf import daily_demand, follow

MONDAY = dt.date(2026, 3, 30)


def one_article(open_orders=(), today=MONDAY, period="week", options=None, **columns):
    """Its row and its lines ahead. Each open order is a day from today and a quantity."""
    tables = [{"article": ["A"]} | {title: [cell] for title, cell in columns.items()}]
    if open_orders:
        days, quantities = zip(*open_orders)
        dates = [today + dt.timedelta(day) for day in days]
        tables.append({"article": ["A"] * len(days), "quantity": quantities, "due": dates})
    result = xlstock.order(*tables, today=today, period=period, **options or {})
    row = {title: cells[0] for title, cells in result.articles.items()}
    return row | {"arrives": next(iter(result.buy["arrives"]), None), "ahead": result.ahead}


@pytest.mark.parametrize("model", ["backorder", "lost-sales", "min-max"])
def test_an_order_lasts_until_an_open_order_that_comes_late_in_the_cycle(model):
    row = one_article([(34, 40)], mean=10, sd=0, lead_time=1, review=4, on_hand=10, model=model, order_quantity=60)
    assert (row["order"], row["status"], row["expected_service"]) == (39, "order", 1)
    assert row["runs_out"] == dt.date(2026, 4, 6)
    assert "39 more is needed to last until the 40 due 2026-05-03" in row["note"]


def test_an_empty_shelf_that_an_override_leaves_is_never_ok():
    row = one_article([(34, 40)], mean=10, sd=0, lead_time=1, review=4, on_hand=10, order_override=0)
    assert (row["status"], row["expected_service"], row["our_order"]) == ("short", 0, 39)


@pytest.mark.parametrize("model", ["backorder", "lost-sales"])
def test_the_target_holds_for_many_close_calls_together(model):
    """Each delivery brings what the days before it have used, so each is about as likely to come too late."""
    open_orders = [(day, 30) for day in range(10, 35, 3)]
    row = one_article(open_orders, mean=70, lead_time=1, review=4, on_hand=70, model=model)
    demand = daily_demand([10] * 35, 1, 100_000, np.random.default_rng(0))

    def service(order):
        return follow(demand, 70, [*open_orders, (7, order)], model == "backorder").service(7, 35)

    three_standard_errors = 0.002
    assert service(row["order"] - 1) - three_standard_errors < 0.95 <= service(row["order"]) + three_standard_errors
    assert row["expected_service"] == pytest.approx(service(row["order"]), abs=0.003)


@pytest.mark.parametrize("model", ["backorder", "lost-sales"])
def test_on_costs_the_order_is_the_cheapest_on_a_shelf(model):
    open_orders = [(20, 15), (33, 40)]
    costs = {"holding_cost": 0.7, "shortage_cost": 25}
    row = one_article(open_orders, mean=14, lead_time=1, review=4, on_hand=10, model=model, **costs)
    demand = daily_demand([2] * 35, 1, 40_000, np.random.default_rng(0))

    def cost(order):
        days = follow(demand, 10, [*open_orders, (7, order)], model == "backorder")
        return (0.1 * days.stock[:, 7:].clip(0) + 25 * days.missed[:, 7:]).sum(axis=1).mean()

    assert cost(row["order"]) <= 1.005 * min(cost(row["order"] + more) for more in range(-5, 6))


def test_a_delivery_on_every_day_of_a_long_cycle_is_followed():
    open_orders = [(day, 5) for day in range(1, 60)] * 2
    row = one_article(open_orders, mean=70, sd=0, lead_time=0, review="60 days", on_hand=10)
    assert (row["order"], row["runs_out"]) == (0, MONDAY + dt.timedelta(60))


@pytest.mark.parametrize(("open_orders", "order"), [((), 110), ([(7, 105)], 10), ([(7, 120)], 0), ([(17, 500)], 105)])
def test_under_lost_sales_a_backlog_is_still_delivered(open_orders, order):
    row = one_article(open_orders, mean=10, sd=0, lead_time=2, on_hand=0, backlog=100, model="lost-sales")
    assert row["order"] == order


@pytest.mark.parametrize("batch", [7, 35, 200])
@pytest.mark.parametrize("aim", [{"service": 0.9}, {"service": 0.999}])
def test_min_max_never_waits_for_a_shortage_that_is_certain(batch, aim):
    row = one_article(mean=10, sd=0, lead_time=2, on_hand=29, model="min-max", order_quantity=batch, **aim)
    assert (row["safety_stock"], row["order"], row["expected_service"]) == (0, batch, 1)


@pytest.mark.parametrize(
    "columns", [{"fill_rate": 0.9}, {"lead_time": "3 days"}, {"model": "one-period", "lead_time_sd": 1}]
)
def test_certain_demand_has_no_safety_stock(columns):
    assert one_article(**{"mean": 10, "sd": 0, "lead_time": 2, "on_hand": 0} | columns)["safety_stock"] == 0


@pytest.mark.parametrize(
    ("today", "period", "lead_time", "arrives"),
    [
        ("2026-02-01", "month", "14 days", "2026-02-15"),
        ("2026-01-15", "month", 1, "2026-02-15"),
        ("2026-01-31", "month", 1, "2026-02-28"),
        ("2026-02-02", "week", "1 month", "2026-03-02"),
        ("2026-04-02", "week", "3 working days", "2026-04-07"),
        ("2026-04-01", "quarter", "2 weeks", "2026-04-15"),
        ("2026-04-01", "day", "1 year", "2027-04-01"),
    ],
)
def test_a_lead_time_is_counted_off_on_the_calendar(today, period, lead_time, arrives):
    row = one_article(today=dt.date.fromisoformat(today), period=period, mean=10, lead_time=lead_time, on_hand=0)
    assert str(row["arrives"]) == arrives


@pytest.mark.parametrize("today", ["2026-01-31", "2026-02-15", "2026-12-01"])
def test_a_stated_month_is_a_month_of_demand_from_any_day(today):
    row = one_article(today=dt.date.fromisoformat(today), period="month", mean=1000, sd=0, lead_time=2, on_hand=0)
    assert row["level"] == 3000


def test_days_of_a_monthly_history_have_their_own_months_share(run):
    """From 1 February, 14 days and 21 more are all February and 7 days of March."""
    text = listed([[310] * 13], months(13, first=24), on_hand=0, **{"lead time (days)": 14})
    assert run(text, "--review", "21d", job="order").column("forecast") == [380]


@pytest.mark.parametrize("wander", [0, 6])
def test_a_today_long_after_the_history_keeps_the_promise_with_no_stock_to_spare(run, wander):
    rng = np.random.default_rng(0)
    demand = np.round(500 + np.cumsum(rng.normal(0, wander, (300, 130)), axis=1) + rng.normal(0, 8, (300, 130)))
    text = listed(demand[:, :120].astype(int), weeks(120), lead_time=1)
    found = run(text, "--season", "1", "--today", weeks(129)[-1], job="order")
    sd = (2 * 8**2 + (4 * 8 + 5) * wander**2) ** 0.5
    assert np.median(found.column("safety_stock")) == pytest.approx(1.645 * sd, rel=0.2)
    assert np.mean(demand[:, -2:].sum(axis=1) <= found.levels) == pytest.approx(0.95, abs=0.03)


def test_forecasts_by_month_are_followed_by_their_dates():
    forecasts = {"forecast 2026-01": 31, "forecast 2026-02": 280, "forecast 2026-03": 620}
    row = one_article(today=dt.date(2026, 2, 15), period="month", sd=0, lead_time=0, review="21 days", **forecasts)
    assert row["forecast"] == 140 + 140


def test_the_plan_ahead_starts_with_todays_order_and_keeps_a_typed_level():
    row = one_article(
        mean=10, sd=0, lead_time=1, on_hand=0, level_override=50, order_override=7, options={"ahead": "4w"}
    )
    assert row["ahead"]["order"] == [7, 53, 10, 10]
    assert row["ahead"]["order_on"] == [MONDAY + dt.timedelta(weeks=week) for week in range(4)]


def test_the_plan_ahead_buys_goods_that_do_not_keep_afresh():
    row = one_article(mean=10, on_hand=4, model="one-period", options={"ahead": 3})
    assert row["ahead"]["order"] == [11, 15, 15]


def test_the_plan_ahead_keeps_to_a_suppliers_minimum():
    supplier = {"unit_cost": 10, "supplier": "S", "supplier_minimum": 300}
    row = one_article(mean=10, sd=0, lead_time=0, on_hand=0, options={"ahead": "7w"}, **supplier)
    assert (row["ahead"]["order"], row["ahead"]["order_on"][1]) == ([30, 30, 30], dt.date(2026, 4, 20))


def test_the_plan_ahead_follows_the_season_and_changes_no_order_today(run, tmp_path):
    rng = np.random.default_rng(0)
    season = np.array([20, 20, 30, 50, 80, 120, 140, 120, 70, 40, 25, 20])
    text = listed(rng.poisson(np.tile(season, 4), (40, 48)), lead_time=1, on_hand=40)
    assert run(text, "--ahead", "24m", job="order").rows == run(text, job="order").rows
    lines = xlstock.order(tmp_path / "in.csv", ahead="12m").ahead
    arriving = np.bincount([date.month - 1 for date in lines["arrives"]], lines["order"]) / 40
    assert (arriving.argmax(), arriving.sum()) == (pytest.approx(6, abs=1), pytest.approx(season.sum(), rel=0.03))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--ahead", "8w"), "--period"),
        (("--ahead", "900m", "--period", "week"), "10 years"),
        (("--ahead-list", "ahead.csv"), "--ahead 26w"),
        (("--review", "0"), "review period must be above 0"),
        (("--review", "0.00001", "--period", "week", "--ahead", "8w"), "shorten --ahead"),
        (("--lead-time", "1e9", "--period", "month"), "longer than"),
    ],
)
def test_times_that_cannot_be_planned_are_refused_by_name(run, flags, words):
    assert words in run("article,mean,on_hand\nA,1,0\n", *flags, job="order").error


@pytest.mark.parametrize("job", ["order", "plan"])
@pytest.mark.parametrize("bad", ["0", "-1", "1e12", "soon"])
def test_a_bad_review_period_spoils_only_its_row(run, bad, job):
    found = run(listed([[10] * 12] * 2, lead_time=1, review=[bad, 1], on_hand=0, on_order=5), job=job)
    assert found.column("order") == [None, 15]


@pytest.mark.parametrize("today", ["9999-12-31", "0001-01-01"])
def test_a_today_outside_any_firms_life_is_refused(today):
    with pytest.raises(xlstock.InputError, match="today: .* 1900 to 2199"):
        xlstock.order(example=True, today=today)


def test_min_max_buys_what_is_owed_though_nothing_more_will_sell():
    assert one_article(mean=0, sd=0, on_hand=0, backlog=10, model="min-max", order_quantity=20)["order"] == 10


def test_a_lead_time_that_one_period_goods_cannot_use_is_a_doubt(run):
    text = "article,mean,sd,lead_time,on_hand\nA,70,5,2,70\n"
    assert "the lead time is not used for 1 one-period row" in run(text, "--model", "one-period", job="order").checks


@pytest.mark.parametrize(
    ("title", "flags", "today"),
    [
        ("Week ending {}", (), "03-02"),
        ("W/E {}", (), "03-02"),
        ("{}", ("--weeks", "ending"), "03-02"),
        ("{}", (), "03-08"),
    ],
)
def test_a_week_may_be_dated_by_its_last_day(run, title, flags, today):
    sundays = [title.format(dt.date(2026, 3, 1) - dt.timedelta(weeks=back)) for back in range(8)]
    found = run(
        listed([[70] * 8], sundays, on_hand=0), *flags, job="order", open="article,quantity,due\nA0,5,2026-03-04\n"
    )
    assert (f"Ordering on: 2026-{today}" in found.said, "--weeks ending" in found.checks) == (True, today == "03-08")


@pytest.mark.parametrize(("line", "words"), [("A,500,20-May", "has no year"), ("A,fifty,2026-03-10", '"fifty"')])
def test_an_open_order_that_cannot_be_read_spoils_its_article(run, line, words):
    text = "article,mean,sd,on_hand\nA,70,0,0\nB,70,0,0\n"
    found = run(text, "--period", "week", job="order", open_orders=f"article,quantity,due\n{line}\n")
    assert (found.column("order"), words in found.rows[0]["note"]) == ([None, 70], True)


def test_a_forecast_far_from_the_history_is_a_doubt(run):
    assert (
        "about 4.3 times what the history gives" in run(listed([[70] * 8], weeks(8), forecast=300), job="order").checks
    )
