"""Columns of periods give the firm's own history, in the right order and with the right length of period."""

import datetime as dt

import numpy as np
import pytest

from tests.lists.samples import HISTORY, MONTHS, across, dates
from xlstock.errors import XlstockError
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells import units

MONDAY = dt.date(2025, 1, 6)
WEEKS = dates(MONDAY, [7] * 7)
TITLES = {
    "four-week period": [dates(MONDAY, [28] * 7), [f"P{n % 13 + 1:02} {2024 + n // 13}" for n in range(8, 16)]],
    "fortnight": [dates(MONDAY, [14] * 7)],
    "half-month": [[dt.date(2025, 1 + n // 2, (1, 16)[n % 2]) for n in range(8)]],
    "10-day period": [dates(MONDAY, [10] * 7)],
    "working day": [dates(MONDAY, [1, 1, 1, 1, 3, 1, 1]), dates(dt.date(2025, 1, 9), [1, 3, 1, 1, 1, 1, 3])],
    "day": [dates(MONDAY, [1] * 7), [f"{day:%d-%b}" for day in dates(dt.date(2025, 2, 25), [1] * 7)]],
    "week": [
        dates(MONDAY, [7, 8, 6, 7, 7, 7, 7]),
        dates(MONDAY + dt.timedelta(1), [6, 7, 7, 7, 7, 6, 8]),
        [f"{day:%b %d}" for day in WEEKS],
        [f"{day.day} {day:%b}" for day in dates(dt.date(2024, 12, 2), [7] * 7)],
        [f"w/c {day:%d/%m/%Y}" for day in WEEKS],
        [f"Semana {n}" for n in range(1, 9)],
        [f"Week -{n}" for n in range(8, 0, -1)],
    ],
    "month": [
        dates(MONDAY, [28, 28, 35, 28, 28, 35, 28]),
        dates(dt.date(2025, 2, 1), [28, 35, 28, 28, 35, 28, 28]),
        [f"{month} 06" for month in "Jan Feb Mar Apr May Jun Jul Aug".split()],
        [f"{month}-25" for month in "ene feb mar abr may jun jul ago".split()],
        [f"{month}/24" for month in "mai jun jul ago set out nov dez".split()],
        [f"{month} 2024" for month in "maggio giugno luglio agosto settembre ottobre novembre dicembre".split()],
        "mrt apr mei jun jul aug sep okt".split(),
        "Septiembre Octubre Noviembre Diciembre Enero Febrero Marzo Abril".split(),
        "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień".split(),
        [f"2025年{month}月" for month in range(1, 9)],
        [f"{month:02}/25" for month in range(1, 9)],
        [f"vendas_mes_{n}" for n in range(1, 9)],
        [f"Sales ({month})" for month in MONTHS],
        [f"Shipments {month}" for month in MONTHS],
        [*(f"{n} months ago" for n in range(7, 1, -1)), "Last month", "This month"],
        ["ene-25", "2025-02-01", "2025-03-01", "abr-25", "2025-05-01", "2025-06-01", "2025-07-01", "ago-25"],
        [*MONTHS[:3], "Apirl 25", *MONTHS[4:]],
        [*MONTHS[:3], "2052-04", *MONTHS[4:]],
    ],
    "None": [
        [*(f"last -{n}" for n in range(7, 0, -1)), "latest"],
        [f"Vendite{n}" for n in range(1, 9)],
        [f"x{n}" for n in range(1, 9)],
    ],
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("period", "titles"),
    [(period, titles) for period in TITLES for titles in TITLES[period]],
    ids=lambda given: str(given[3]) if isinstance(given, list) else given,
)
def test_the_same_history(read, period, titles, order):
    found = read(across(titles[::order], history={name: row[::order] for name, row in HISTORY.items()}))
    assert (found.histories, found.period) == (HISTORY, period)


@pytest.mark.parametrize(("period", "titles"), [(period, TITLES[period][0]) for period in list(TITLES)[:-1]])
def test_the_same_down_a_column(read, period, titles):
    rows = [f"{day},{belt},{cog}" for day, belt, cog in zip(titles, *HISTORY.values())]
    found = read("\n".join(["Date,Belt,Cog", *rows]))
    assert (found.histories, found.period) == (HISTORY, period)


@pytest.mark.parametrize(
    "before",
    [
        "sep=,\n",
        "March 2025\n",
        "May,,,\n",
        "Sales for Jan 2025 to Aug 2025\n\n",
        "From,Jan 2025,to,Aug 2025\nPlant,1000\n",
        "Share,0.9804777861852771\nCount,12\n\n",
        "2025-09-01\nStock report\n",
    ],
)
@pytest.mark.parametrize("titles", [MONTHS, "Jan Feb Mar Apr May Jun Jul Aug".split()])
def test_a_title_is_no_period(read, before, titles):
    assert read(across(titles, before=before)).histories == HISTORY


def test_a_banner_over_some_of_the_periods(read):
    text = across(
        [f"week {n}" for n in range(1, 9)], first="", before="SKU,DEMAND HISTORY (UNITS),,,2025,2025,2025,2025,2025\n"
    )
    assert read(text).histories == HISTORY


def test_a_banner_tells_forecasts_from_history(read):
    found = read(across(MONTHS, first="", before="SKU,Actual,,,,,,Forecast,\n"))
    assert found.histories == {name: row[:6] for name, row in HISTORY.items()}
    assert found.articles.forecasts.tolist() == [row[6:] for row in HISTORY.values()]


def test_money_beside_each_periods_units(read):
    doubled = {name: np.column_stack([row, np.multiply(row, 9.5)]).ravel().tolist() for name, row in HISTORY.items()}
    assert (
        read(across([f"{what} {month}" for month in MONTHS for what in ("Qty", "Sales")], history=doubled)).histories
        == HISTORY
    )
    two_rows = across(["Qty", "Value"] * 8, first="", before="Item," + ",,".join(MONTHS) + ",\n", history=doubled)
    assert read(two_rows).histories == HISTORY


def test_a_history_in_money_is_refused(read):
    with pytest.raises(XlstockError, match="money"):
        read(across(MONTHS, history={"Belt": [f"${qty}" for qty in HISTORY["Belt"]]}))


def test_a_row_for_each_year(read):
    text = (
        "Item,Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\nA,2024,1,2,3,4,5,6,7,8,9,10,11,12\n"
        "A,2025,13,14,,,,,,,,,,\n"
    )
    assert read(text).histories == {"A": list(range(1, 15))}


@pytest.mark.parametrize("code", ["P00{}", "W00{}", "M{}", "S-{}", "D0{}"])
def test_codes_are_not_periods(read, code):
    history = {code.format(n): [n, 5, 9] for n in range(1, 5)}
    assert (
        read(across(["venda_mes_1", "venda_mes_2", "venda_mes_3"], first="Thing", history=history)).histories == history
    )


@pytest.mark.parametrize("flags", [["history=a..h"], [f"history={letter}" for letter in "abcdefgh"]])
def test_column_names_the_history(read, flags):
    assert read(across("abcdefgh"), *(f"--column={flag}" for flag in flags)).histories == HISTORY


def test_a_history_that_is_named_newest_last_and_with_a_unit(read):
    found = read(across("abcdefgh"), "--column", "history:weeks=h..a")
    assert (found.histories["Belt"], found.period) == (HISTORY["Belt"][::-1], "week")


def test_an_unknown_column_beside_the_history_is_a_doubt(read):
    assert '"Xyz 25"' in read(across([*MONTHS[:7], "Xyz 25"])).checks


def test_uneven_dates_are_asked_about(read):
    text = across(dates(MONDAY, [9, 4, 12, 6, 8, 3, 11]))
    with pytest.raises(XlstockError, match="--period"):
        read(text)
    assert read(text, "--period", "week").histories == HISTORY


@pytest.mark.parametrize("nothing", [0, ""])
@pytest.mark.parametrize("flags", [(), ("--blank", "zero")])
def test_months_still_to_come(read, nothing, flags):
    year = [f"2025-{month:02}" for month in range(1, 13)]
    found = read(across(year, history={name: row + [nothing] * 4 for name, row in HISTORY.items()}), *flags)
    assert found.histories == HISTORY
    assert '"2025-09"' in found.checks
    assert found.articles.calendar.today == dt.date(2025, 9, 1).toordinal()


@pytest.mark.parametrize(
    "history",
    [
        {"A": [9, 8, 9, 7, 9, 8, 0, 0]},
        {"A": [0, 1, 0, 2, 0, 1, 0, 0], "B": [1, 0, 0, 0, 1, 0, 0, 0]},
        {"A": [9, 0, 0, 7, 9, 8, 0, 0], "B": [9, 0, 0, 7, 9, 8, 0, 0]},
    ],
)
def test_zeros_that_may_be_true_are_kept(read, history):
    assert read(across(MONTHS, history=history)).histories == history


def test_months_after_the_real_date_are_to_come_even_for_one_article(read):
    today = dt.date.today()
    months = [f"{month // 12}-{month % 12 + 1:02}" for month in today.year * 12 + today.month - 1 + np.arange(-5, 3)]
    assert read(across(months, history={"A": [9, 8, 9, 7, 9, 2, 0, 0]})).histories == {"A": [9, 8, 9, 7, 9]}


def test_today_ends_the_history(read):
    found = read(across(MONTHS), "--today", "2025-07-16")
    assert found.histories["Belt"] == HISTORY["Belt"][:6]
    assert found.articles.calendar.lag == pytest.approx(15 / 31)


@pytest.mark.parametrize(
    "unit", [units.DAY, units.WORKING_DAY, units.WEEK, units.FOUR_WEEKS, units.MONTH, units.QUARTER]
)
def test_days_and_periods_convert_both_ways(unit):
    calendar = Calendar(unit, MONDAY.toordinal())
    days = np.array([day.toordinal() for day in dates(MONDAY, [1] * 800) if day.weekday() < 5])
    assert calendar.date_at(calendar.periods_until(days)).tolist() == days.tolist()


def test_a_month_is_a_calendar_month_and_a_weekend_no_working_day():
    assert Calendar(units.MONTH, dt.date(2026, 1, 1).toordinal()).periods_until(dt.date(2026, 3, 1).toordinal()) == 2
    assert Calendar(units.WORKING_DAY, MONDAY.toordinal()).periods_until(MONDAY.toordinal() + 14) == 10


def test_month_names_with_a_gap_run_on_into_the_new_year(read):
    found = read("Item,Oct,Nov,Feb,Mar\nA,1,2,3,4\n")
    assert str(found.histories["A"]) == "[1.0, 2.0, nan, nan, 3.0, 4.0]"


@pytest.mark.parametrize("days", ["2025-01-01,2025-04-01,2025-07-01", "2025-03-31,2025-06-30,2025-09-30"])
def test_quarters_end_where_the_calendars_do(read, days):
    today = read(f"Item,{days}\nA,1,2,3\n").articles.calendar.today
    assert today == dt.date(2025, 10, 1).toordinal()


def test_a_weekly_history_is_not_read_as_days(read):
    with pytest.raises(XlstockError, match="by week"):
        read("Item,2025-01-06,2025-01-13,2025-01-20\nA,1,2,3\n", "--period", "day")
