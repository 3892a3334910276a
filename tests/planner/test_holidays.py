"""Holidays and events, in firms whose true demand on those days is known."""

import datetime as dt

import numpy as np
import pytest
from dateutil.easter import easter

from tests.planner.lists import listed, weeks

WEEKDAYS = [0.8, 0.8, 0.9, 0.9, 1.2, 1.6, 0.8]
# By the days from Easter Sunday. The bakery is shut on Good Friday, on Easter Monday and at Christmas.
AT_EASTER = {-3: 2.0, -2: 0.0, -1: 1.8, 1: 0.0}


def bakery_means(days):
    lifts = [AT_EASTER.get((day - easter(day.year)).days, 1.0) * ((day.month, day.day) != (12, 25)) for day in days]
    return np.linspace(10, 80, 20)[:, None] * lifts * [WEEKDAYS[day.weekday()] for day in days]


def bakery(run, today, *flags):
    """The run, and the true mean of that day."""
    days = [today - dt.timedelta(back) for back in range(800, -1, -1)]
    means = bakery_means(days)
    sales = np.random.default_rng(0).poisson(means[:, :-1])
    return run(listed(sales.tolist(), days[:-1]), "--lead-time", "0", *flags, job="order"), means[:, -1]


@pytest.mark.parametrize("from_easter", [-3, -2, -1, 1, 2, 12, 14])
def test_easter_moves_and_takes_its_peak_along(run, from_easter):
    """The last two days are where Easter fell a year before."""
    result, means = bakery(run, easter(2026) + dt.timedelta(from_easter), "--country", "DE")
    assert sum(result.column("forecast")) == pytest.approx(means.sum(), rel=0.08)
    demand = np.random.default_rng(1).poisson(means, (200, means.size))
    assert np.mean(demand <= result.levels) >= 0.92


def test_a_feast_is_followed_in_weeks(run):
    def means(count):
        mondays = map(dt.date.fromisoformat, weeks(count))
        return np.tile([90 if (easter(day.year) - day).days == 6 else 50 for day in mondays], (20, 1))

    known = weeks(200).index("2025-04-14")
    text = listed(np.random.default_rng(0).poisson(means(known)).tolist(), weeks(known))
    result = run(text, "--lead-time", "0", "--country", "GB", job="order")
    assert np.mean(result.column("forecast")) == pytest.approx(90, rel=0.08)
    assert "Good Friday" in result.said


@pytest.mark.parametrize(
    ("event", "forecasts"),
    [
        ("Fair: 2023-05-22 to 2023-05-28, 2024-02-26 to 2024-03-03", (200, 50)),
        ("Fair: 2023-05-22 to 2023-05-28", (50, 50)),
        ("Opening: 2024-02-26 to 2024-03-03 +40%", (70, 70)),
        ("Works: 2024-02-26 to 2024-03-03 closed", (0, 0)),
    ],
)
def test_events(run, event, forecasts):
    """Half the articles sold four times as much at the fair. Today is 26 February 2024."""
    means = np.full((20, 60), 50)
    means[:10, 20] = 200 if "Fair" in event else 50
    text = listed(np.random.default_rng(0).poisson(means).tolist(), weeks(60))
    result = run(text, "--lead-time", "0", "--event", event, job="order")
    assert np.reshape(result.column("forecast"), (2, 10)).mean(axis=1) == pytest.approx(forecasts, rel=0.1)
    assert not any("freak" in row["note"] for row in result.rows)


def test_an_event_that_nothing_is_known_of_gets_a_check(run):
    result = run(listed([[50, 52] * 30], weeks(60)), "--event", "Fair: 2024-02-27", job="order")
    assert '"Fair" changes nothing' in result.checks


@pytest.mark.parametrize(
    ("flag", "text", "cause"),
    [
        ("--country", "Narnia", "two letters"),
        ("--country", "DE-XX", "no region of DE"),
        ("--event", "Fair: 2024-02-30", "does not exist"),
        ("--event", "Fair: 2024-03-09 to 2024-03-01", "must end after"),
        ("--event", "Fair: 2024-03-09 double", "a name and dates"),
    ],
)
def test_a_mistyped_country_or_event_is_refused(run, capsys, flag, text, cause):
    with pytest.raises(SystemExit):
        run(listed([[50, 52] * 30], weeks(60)), flag, text, job="order")
    assert cause in capsys.readouterr().err


def test_a_bulk_order_on_a_holiday_is_not_its_lift(run):
    today = easter(2026) - dt.timedelta(3)
    days = [today - dt.timedelta(back) for back in range(800, -1, -1)]
    means = bakery_means(days)
    sales = np.random.default_rng(0).poisson(means[:, :-1])
    sales[10, days.index(easter(2025) - dt.timedelta(3))] += 500
    result = run(listed(sales.tolist(), days[:-1]), "--lead-time", "0", "--country", "DE", job="order")
    assert result.column("forecast")[10] < 1.8 * means[10, -1] or "bulk order" in result.rows[10]["note"]


@pytest.mark.parametrize(
    ("event", "cause"),
    [("Fair: 2013-03-04 +50%", "before the history"), ("Works: 2023-03-06 to 2023-03-12 closed", "much was sold")],
)
def test_an_event_that_does_not_fit_the_history_gets_a_check(run, event, cause):
    assert cause in run(listed([[50, 52] * 30], weeks(60)), "--event", event, job="order").checks


def test_events_are_one_however_their_name_is_typed(run):
    sales = np.random.default_rng(0).poisson(np.where(np.arange(60) == 20, 200, 50), (20, 60))
    events = "--event", "Spring Fair: 2023-05-22 to 2023-05-28", "--event", "spring  fair: 2024-02-26 to 2024-03-03"
    result = run(listed(sales.tolist(), weeks(60)), "--lead-time", "0", *events, job="order")
    assert np.mean(result.column("forecast")) == pytest.approx(200, rel=0.1)


@pytest.mark.parametrize("effect", ["+25%", "closed"])
def test_an_event_is_not_said_to_change_your_own_forecast(run, effect):
    text = listed([[50, 52] * 30] * 2 + [[""] * 60], weeks(60), forecast=["", 40, 40])
    result = run(text, "--lead-time", "0", "--event", f"Fair: 2024-02-26 to 2024-03-03 {effect}", job="order")
    ours, *own = (row["note"] for row in result.rows)
    assert result.column("forecast")[1:] == [40, 40]
    assert "holidays or events: " in ours and "your forecast" not in ours
    assert all("do not change your forecast" in note and "%" not in note for note in own)
