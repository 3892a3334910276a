"""Each column's figures reach the typed list in units, and in the list's own period."""

import math

import numpy as np
import pytest

from tests.lists.samples import HISTORY, MONTHS, across
from xlstock.errors import XlstockError

WEEKS = [f"2025-W{week:02}" for week in range(1, 9)]
WEEKDAYS = [f"2025-01-{day:02}" for day in (6, 7, 8, 9, 10, 13, 14, 15)]


def beside(titles, cells, periods=WEEKS):
    return across([titles, *periods], history={"Belt": [cells, *HISTORY["Belt"]]})


@pytest.mark.parametrize(
    ("title", "cell", "weeks"),
    [
        ("Lead time (calendar days)", 14, 2),
        ("Lead time (working days)", 10, 2),
        ("Lead time in business days", 10, 2),
        ("Lieferzeit (Arbeitstage)", 10, 2),
        ("Délai (jours ouvrés)", 10, 2),
        ("Plazo de entrega (días)", 14, 2),
        ("Levertijd (weken)", 2, 2),
        ("Del. time (days)", 14, 2),
        ("Planned Deliv. Time [d]", 14, 2),
        ("supplier_lead_time_days", 14, 2),
        ("Lead times", "10 working days", 2),
        ("Lead time (days)", "2w", 2),
    ],
)
def test_lead_times(read, title, cell, weeks):
    assert read(beside(title, cell)).figures("lead_time") == {"Belt": weeks}


@pytest.mark.parametrize(
    ("title", "periods"), [("Lead time (days)", 10), ("Lead time (working days)", 14), ("Lead time", 14)]
)
def test_lead_times_against_weekdays(read, title, periods):
    assert read(beside(title, 14, WEEKDAYS)).figures("lead_time") == {"Belt": periods}


@pytest.mark.parametrize("flag", ["lead_time:days=Wait", "lead_time (days)=Wait", "Wait=lead_time:d"])
def test_column_names_a_unit(read, flag):
    assert read(beside("Wait", 21), "--column", flag).figures("lead_time") == {"Belt": 3}


@pytest.mark.parametrize(
    ("titles", "cells", "flags", "weeks"),
    [
        ("Lead time (days),Lead time SD", "28,7", (), 1),
        ("Lead time,Lead time SD", "28d,7", (), 1),
        ("Lead time SD", "7", ("--lead-time", "28d"), 1),
        ("Lead time (days),Lead time SD (weeks)", "28,2", (), 2),
        ("Lead time,Std dev of lead time", "4,2", (), 2),
    ],
)
def test_a_spread_takes_its_lead_times_unit(read, titles, cells, flags, weeks):
    assert read(beside(titles, cells), *flags).figures("lead_time_sd") == {"Belt": weeks}


@pytest.mark.parametrize(
    ("title", "flags", "period", "mean"),
    [
        ("Units Sold Last 30 Days", (), "day", 2),
        ("Sales 30d", ("--period", "week"), "week", 14),
        ("Usage (last 12 months)", (), "month", 5),
        ("Annual demand", ("--period", "month"), "month", 5),
        ("Moved past 6 weeks", ("--column", "mean=Moved past 6 weeks"), "week", 10),
    ],
)
def test_a_total_over_a_span_is_a_rate(read, title, flags, period, mean):
    found = read(f"Item,{title}\nA,60\n", *flags)
    assert (found.period, found.figures("mean")) == (period, {"A": pytest.approx(mean)})


def test_of_several_spans_the_nearest_to_a_year_is_used_and_the_others_are_named(read):
    found = read("Item,Sold last 7 days,Sold last 90 days,Sold last 30 days\nA,1,180,9\n")
    assert found.figures("mean") == {"A": 2}
    assert "Sold last 7 days" in found.checks


def test_an_sd_has_its_means_span(read):
    found = read("Item,Annual demand,SD\nA,120,12\n", "--period", "month")
    assert found.figures("sd") == {"A": pytest.approx(12 / math.sqrt(12))}


@pytest.mark.parametrize(
    ("title", "cells", "rates"),
    [
        ("Holding rate (% per month)", [1.1, 1, 0.9], [0.011, 0.01, 0.009]),
        ("Holding rate % per month", [0.9, 0.5], [0.009, 0.005]),
        ("Holding rate %", [1], [0.01]),
        ("Holding rate %", [0.25, 0.2], [0.25, 0.2]),
        ("Holding rate", [25, 0.2, "1%"], [0.25, 0.2, 0.01]),
    ],
)
def test_rates_in_per_cent(read, title, cells, rates):
    found = read(f"mean,{title}\n" + "".join(f"5,{cell}\n" for cell in cells))
    assert list(found.figures("holding_rate").values()) == pytest.approx(rates)


@pytest.mark.parametrize(
    "title",
    [
        "Inventory_Level",
        "Stock level",
        "Qty in stock",
        "Closing stock",
        "Unrestricted",
        "Existencias",
        "Voorraad",
        "Stock 31.12.2025",
        "Available",
    ],
)
def test_stock(read, title):
    assert read(beside(title, 40)).figures("on_hand") == {"Belt": 40}


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Weeks of stock", 6),
        ("Days on hand", 6),
        ("Stock (days)", 6),
        ("Stock value", 600),
        ("Inventory (€)", 600),
        ("Stock USD", 600),
        ("Stock", "$600.00"),
        ("On hand value", 600),
    ],
)
def test_stock_in_money_or_time_is_not_units(read, title, cell):
    found = read(beside(title, cell))
    assert not found.articles.on_hand.given
    assert title in found.checks
    assert read(beside(f"{title},SOH", f"{cell},40")).figures("on_hand") == {"Belt": 40}


@pytest.mark.parametrize("title", ["Safety stock", "Opening stock", "Stock status", "Stockout days", "Min stock"])
def test_other_figures_are_not_the_stock(read, title):
    assert not read(beside(title, 5)).articles.on_hand.given


@pytest.mark.parametrize(
    ("titles", "cells", "position"),
    [
        ("On hand,Reserved,Backlog", "40,5,20", 15),
        ("On hand,Allocated", "40,-5", 35),
        ("Available,Committed", "35,5", 35),
        ("On hand,Available,Committed,Incoming", "40,35,5,7", 42),
        ("On hand,Backorder", "40,Yes", 40),
    ],
)
def test_what_is_owed_lowers_the_position(run, titles, cells, position):
    assert run(f"mean,sd,{titles}\n100,0,{cells}\n").column("order") == [100 - position]


def test_a_forecast_wins_over_past_sales(run):
    assert run("Item,Units sold,Demand forecast,sd\nA,120,150,0\nB,80,,0\n").levels == [150, 80]


@pytest.mark.parametrize(("titles", "cells"), [("Forecast", "60"), ("Forecast 2025-09,Forecast 2025-10", "50,70")])
def test_a_forecast_wins_over_a_history_which_gives_the_spread(run, titles, cells):
    history = [100, 140, 60, 120, 80, 130, 70, 100]
    plain, found = (
        run(across(MONTHS, history={"A": history})),
        run(across([*MONTHS, titles], history={"A": [*history, cells]})),
    )
    assert (found.column("demand_mean"), found.column("demand_sd")) == ([60], plain.column("demand_sd"))
    assert "your forecast" in found.rows[0]["note"]


def test_two_sure_headers_that_differ_are_asked_about(read):
    with pytest.raises(XlstockError, match="both"):
        read(beside("Stock,On hand", "1,2"))


def test_a_history_of_negative_issues(read):
    assert read(across(MONTHS, history={name: np.negative(row) for name, row in HISTORY.items()})).histories == HISTORY


@pytest.mark.parametrize(
    ("title", "flags", "used", "periods"),
    [
        ("Annual usage", (), 6, 1),
        ("Annual usage", ("--observed", "3y"), 18, 3),
        ("Annual usage", ("--observed", "24", "--period", "month"), 12, 24),
        ("Used last 24 months", (), 6, 24),
        ("Average monthly usage", ("--observed", "10"), 60, 10),
        ("Used", ("--observed", "4"), 6, 4),
    ],
)
def test_the_use_of_spares(read, title, flags, used, periods):
    found = read(f"Part,Price,{title}\nA,10,6\n", *flags, job="spares")
    assert (found.figures("consumed"), found.figures("observed")) == ({"A": pytest.approx(used)}, {"A": periods})


def total(*names):
    return ",".join(map(str, np.sum([THREE[name] for name in names], axis=0)))


THREE = HISTORY | {"Nut": [30, 0, 10, 25, 0, 5, 40, 15]}
BELT, COG, NUT, DRIVE, ALL = total("Belt"), total("Cog"), total("Nut"), total("Belt", "Cog"), total(*THREE)
PIVOTS = {
    "tabular": (
        f"Group,Item\nDrive,Belt,{BELT}\n,Cog,{COG}\nDrive Total,,{DRIVE}\nFix,Nut,{NUT}\n"
        f"Fix Total,,{NUT}\nGrand Total,,{ALL}"
    ),
    "in the article's column": f"Item\nBelt,{BELT}\nCog,{COG}\nTotal Drive,{DRIVE}\nNut,{NUT}\nSubtotal Fix,{NUT}",
    "unlabelled": f"Group,Item\nDrive,Belt,{BELT}\nDrive,Cog,{COG}\nDrive,,{DRIVE}\nFix,Nut,{NUT}",
    "compact": f"Row Labels\nDrive,{DRIVE}\nBelt,{BELT}\nCog,{COG}\nFix,{NUT}\nNut,{NUT}\nGrand Total,{ALL}",
    "compact, with no total": f"Item\nDrive,{DRIVE}\nBelt,{BELT}\nCog,{COG}\nFix,{NUT}\nNut,{NUT}",
    "German": f"Gruppe,Artikel\nA,Belt,{BELT}\n,Cog,{COG}\nA Ergebnis,,{DRIVE}\nB,Nut,{NUT}\nGesamtergebnis,,{ALL}",
    "stores under articles": (
        f"Item\nBelt,{BELT}\nNorth,{BELT}\nCog,{COG}\nNorth,{COG}\nNut,{NUT}\nSouth,{NUT}\nTotal,{ALL}"
    ),
}


@pytest.mark.parametrize("form", PIVOTS)
def test_subtotals_are_left_out(read, form):
    assert read(PIVOTS[form].replace("\n", "," + ",".join(MONTHS) + "\n", 1)).histories == THREE


@pytest.mark.parametrize(
    "history",
    [
        {"Total Care Shampoo": [5] * 8} | HISTORY,
        {"A": [5] * 8, "B": [5] * 8, "C": [5] * 8, "D": [5] * 8},
        {"A": [1] + [0] * 7, "B": [1] + [0] * 7, "C": [0] * 7 + [1]},
    ],
)
def test_articles_that_only_look_like_totals_are_kept(read, history):
    assert read(across(MONTHS, history=history)).histories == history


def test_stock_on_purchase_and_sales_orders(read):
    found = read("No.,Description,Mean,Inventory,Qty. on Purch. Order,Qty. on Sales Order\n7,Belt,5,40,6,9\n")
    assert [found.figures(name)["Belt"] for name in ("on_hand", "on_order", "reserved")] == [40, 6, 9]


@pytest.mark.parametrize(
    ("headers", "cells"), [("Lead time,Lead time unit", "3,Week(s)"), ("Planned Deliv. Time,Plant", "21,North")]
)
def test_a_lead_time_whose_unit_is_not_in_its_header(read, headers, cells):
    assert read(f"Item,Mean,{headers}\nBelt,5,{cells}\n", "--period", "day").figures("lead_time") == {"Belt": 21}


def test_a_history_that_may_be_money_is_a_doubt(read):
    takings = {f"{item},2.49": [round(2.49 * units, 2) for units in row] for item, row in HISTORY.items()}
    units = {f"{item},2.49": row for item, row in HISTORY.items()}
    assert "may be money" in read(across(MONTHS, first="Item,Price", history=takings)).checks
    assert "money" not in read(across(MONTHS, first="Item,Price", history=units)).checks
    assert "speaks of money" in read(across(MONTHS, before="Sum of Revenue,Column Labels\n")).checks


def test_running_totals_are_refused(read):
    with pytest.raises(XlstockError, match="running totals"):
        read(across([f"YTD {month}" for month in MONTHS]))


def test_posting_periods(read):
    found = read(across([f"{month:03}.2025" for month in range(1, 9)]))
    assert (found.histories, found.period) == (HISTORY, "month")
