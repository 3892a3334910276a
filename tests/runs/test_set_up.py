"""The set-up: shown, put right, and kept to from one week to the next."""

import datetime as dt
import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.books import ROOT
from tests.planner.lists import listed, months, weeks
from xlstock.lists.roles import Role
from xlstock.runs.flags import ADDERS
from xlstock.runs.set_up.wording import ROLES, in_sheet_words
from xlstock.runs.settings import flags_of

MONDAY = dt.date(2025, 1, 6)
STOCK = "Item,Stock,Price,Paid\nA,5,9,2\nB,0,8,3\n"
FLAGS = "--review", "1w", "--lead-time", "1w"


def sales(count=40):
    """Ten of A and four of B in each of so many weeks, on changing days."""
    days = [MONDAY + dt.timedelta(7 * week + [0, 2, 6][week % 3]) for week in range(count)]
    return "Date,Item,Qty\n" + "".join(f"{day},A,10\n{day},B,4\n" for day in days)


def answer(path, **answers):
    book = openpyxl.load_workbook(path)
    for label, value in answers.items():
        next(row for row in book["Set-up"].rows if row[0].value == label)[1].value = value
    book.save(path)
    return path


@pytest.fixture
def order(run):
    return lambda *given, **more: run(*given, job="order", **more)


@pytest.fixture
def set_up(order, tmp_path):
    """Run once, and give the workbook with those answers typed beside their labels."""

    def workbook(*given, answers=None, **more):
        assert (found := order(*given, out="first.xlsx", **more)).code == 0, found.error
        return answer(shutil.move(found.path, tmp_path / "last.xlsx"), **answers or {})

    return workbook


def shown(path):
    return {row[0]: row[1:5] for row in reversed(list(openpyxl.load_workbook(path)["Set-up"].values))}


def test_the_sheet_and_the_command_show_the_figures_that_a_buyer_knows(order):
    found = order(sales(), *FLAGS, out="o.xlsx", stock=STOCK, open="Item,Qty,Due\nB,7,2025-10-14\n")
    rows = shown(found.path)
    labels = "Articles", "Units sold lately", "Their cost", "Units in stock", "Value of the stock", "Value on order"
    assert [rows[label][0] for label in labels] == [2, 56, 40 * 9 + 16 * 8, 5, 45, 56]
    assert (rows["History"][:2], rows["Largest by value, 1"][0]) == (("40 weeks", "2025-01-06 to 2025-10-12"), "A")
    assert (rows["stock"][0], rows["Price"][:3], rows["Paid"][0]) == (
        "stock or item list",
        ("unit cost", None, "9; 8"),
        "not used",
    )
    assert "  stock: stock or item list\n" in found.said
    assert "  Units sold lately: 56 (2025-09-15 to 2025-10-12)\n" in found.said


def test_a_review_period_that_is_assumed_is_said(order):
    found = order(sales(), out="o.xlsx")
    assert "you are taken to order every month" in found.said
    assert "you are taken to order every month" in shown(found.path)["How often do you order?"][1]


@pytest.mark.parametrize("way", ["as a file", "by --settings"])
def test_corrections_and_answers_on_the_sheet_are_obeyed_and_kept(order, set_up, way):
    answers = {
        "Price": "selling price",
        "Paid": "unit cost",
        "How often do you order?": "1w",
        "Do customers wait?": "no",
    }
    last = set_up(sales(), "--lead-time", "1w", stock=STOCK, answers=answers)
    for _ in range(2):
        given = ((), {"last": last}) if way == "as a file" else (("--settings", str(last)), {})
        found = order(sales(), *given[0], stock=STOCK, **given[1])
        assert (found.column("order"), found.column("order_value")) == ([10, 4], [20, 12])
        shutil.move(order(sales(), *given[0], out="next.xlsx", stock=STOCK, **given[1]).path, last)


def test_a_settings_file_keeps_the_reading_and_says_its_format(order):
    first = order(sales(), *FLAGS, "--column", "unit_cost=Paid", "--save-settings", "ours.toml", stock=STOCK)
    assert "format = 2" in Path("ours.toml").read_text()
    more = STOCK.replace("Paid\n", "Paid,Reserved\n").replace("2\n", "2,5\n").replace("3\n", "3,5\n")
    assert order(sales(), "--settings", "ours.toml", stock=more).rows == first.rows
    assert '"Stock" (on hand)' in order(sales(), "--settings", "ours.toml", stock=STOCK.replace("Stock", "Free")).error
    Path("ours.toml").write_text(Path("ours.toml").read_text().replace("format = 2", "format = 3"))
    assert "later release" in order(sales(), "--settings", "ours.toml").error


@pytest.mark.parametrize(
    "header", ["Reserved", "Lead time", "Unit cost", "On hand", "Status", "Location", "2025-01", "Forecast"]
)
@pytest.mark.parametrize("where", ["sales", "stock"])
def test_a_new_column_changes_nothing(order, set_up, header, where):
    def widened(text):
        first, *rest = text.splitlines()
        return "\n".join([f"{header},{first}", *(f"{['3', 'Cancelled'][header == 'Status']},{line}" for line in rest)])

    last = set_up(sales(), *FLAGS, stock=STOCK)
    tables = {"sales": sales(), "stock": STOCK}
    tables[where] = widened(tables[where])
    found = order(tables["sales"], stock=tables["stock"], last=last)
    assert found.rows == order(sales(), *FLAGS, stock=STOCK).rows
    assert f'"{header}" is new' in found.said


@pytest.mark.parametrize("confirmed", [False, True])
def test_a_forecast_for_one_new_article_leaves_the_list_in_weeks(order, set_up, confirmed):
    last = {"last": set_up(sales(), *FLAGS, stock=STOCK)} if confirmed else {}
    stock = "Item,Stock,Price,Paid,Forecast\nA,5,9,2,\nB,0,8,3,\nNew,0,1,1,6\n"
    found = order(sales(), *FLAGS, stock=stock, **last)
    assert (found.levels[:2], found.column("forecast")[2]) == ([20, 8], 12)


def test_the_period_stays_as_the_list_grows_until_another_review_period_is_given(order, set_up):
    last = set_up(sales(20))
    assert "History: 40 weeks" in order(sales(40), last=last).said
    assert "months" in order(sales(40)).said
    assert "History: 40 weeks" in order(sales(40), "--review", "1w", last=set_up(sales(40))).said


def test_next_weeks_periods_join_the_history_and_a_change_of_period_stops(order, set_up):
    last = set_up(listed([[7] * 8], weeks(8), on_hand=0))
    assert "History: 8 weeks (2023-01-09" in order(listed([[7] * 8], weeks(9)[1:], on_hand=0), last=last).said
    assert "the set-up has it by week" in order(listed([[7] * 8], months(8), on_hand=0), last=last).error


@pytest.mark.parametrize(
    ("stock", "words"),
    [
        ({"stock": STOCK.replace("Stock", "On hand")}, '"Stock" .on hand., and there is no such column now.*"On hand"'),
        ({"stock": "Item,Stock,Paid\nA,5,2\n"}, '"Price" .unit cost., and there is no such column'),
        ({"stock": "Item,Stock,Price,Paid\n"}, "stock.csv: it has a header and no rows"),
        ({"stock": STOCK.replace("A,", "X,").replace("B,", "Y,")}, "none of its articles"),
        ({}, '"stock" .stock or item list., and there is no such table'),
    ],
)
def test_what_is_missing_or_renamed_stops_the_run_by_name(order, set_up, stock, words):
    assert re.search(words, order(sales(), last=set_up(sales(), stock=STOCK), **stock).error)


def test_a_renamed_file_and_moved_columns_are_found_and_a_flag_settles_a_renamed_column(order, set_up):
    last = set_up(sales(), *FLAGS, stock=STOCK)
    expected = order(sales(), *FLAGS, stock=STOCK).rows
    assert order(sales(), last=last, export_42="Report of Monday\nPrice,Item,Stock\n9,A,5\n8,B,0\n").rows == expected
    renamed = STOCK.replace("Stock", "Free")
    assert order(sales(), "--column", "on_hand=Free", last=last, stock=renamed).rows == expected


def test_open_orders_may_come_be_empty_and_go_with_a_word_each_time(order, set_up):
    orders = "Item,Qty,Due\nA,7,2025-10-14\n"
    found = order(sales(), last=set_up(sales(), *FLAGS, stock=STOCK), stock=STOCK, open=orders)
    assert (found.column("order")[0], '"open" is new, and is taken for open orders' in found.checks) == (8, True)
    last = set_up(sales(), *FLAGS, stock=STOCK, open=orders)
    assert order(sales(), last=last, stock=STOCK, open="Item,Qty,Due\n").column("order")[0] == 15
    assert '"open" are not there this time' in order(sales(), last=last, stock=STOCK).checks


def test_the_order_of_day_and_month_is_remembered_for_a_week_that_leaves_it_in_doubt(order, set_up):
    last = set_up(sales(), *FLAGS, stock=STOCK, open="Item,Qty,Due\nA,7,25/10/2025\n")
    doubtful = "Item,Qty,Due\nA,7,10/11/2025\nB,1,03/11/2025\nB,1,01/12/2025\n"
    assert "too late" in order(sales(), last=last, stock=STOCK, open=doubtful).rows[0]["note"]


def test_a_table_can_be_set_to_another_kind_or_left_out(order, set_up):
    last = set_up(sales(), *FLAGS, stock=STOCK, open="Item,Qty,Due\nA,7,2025-10-14\n", answers={"open": "not used"})
    assert order(sales(), last=last, stock=STOCK, open="Item,Qty,Due\nA,7,2025-10-14\n").column("order")[0] == 15


def test_a_budget_and_a_today_typed_as_flags_are_for_that_run_alone(order, set_up):
    stock = STOCK.replace("B,0", "B,1")
    last = set_up(sales(), *FLAGS, "--budget", "10", "--today", "2025-06-02", stock=stock)
    assert order(sales(), last=last, stock=stock).rows == order(sales(), *FLAGS, stock=stock).rows


def test_a_doubt_that_is_marked_as_seen_is_raised_no_more_until_it_changes(order, set_up):
    stock = "Item,Stock,Cost\nA,5,1\nB,1,1\nY,1,1\n"
    last = set_up(sales(), *FLAGS, "--period", "week", stock=stock, answers={"Check": "seen"})
    assert order(sales(), last=last, stock=stock).checks == ""
    assert "no demand is listed" in order(sales(), last=last, stock=stock.replace("Y", "Z")).checks


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"Paid": "colour"}, '"colour" is no role for "Paid"'),
        ({"stock": "pile"}, "no kind of table"),
        ({"This sheet's format": 9}, "later release"),
    ],
)
def test_a_bad_entry_on_the_sheet_is_named(order, set_up, answers, words):
    assert words in order(sales(), last=set_up(sales(), stock=STOCK, answers=answers), stock=STOCK).error


def test_a_role_that_cannot_be_used_is_said(order, set_up):
    last = set_up(sales(), stock=STOCK, answers={"Paid": "due"})
    assert '"Paid" is named as due, and is not used' in order(sales(), last=last, stock=STOCK).checks


def test_every_role_is_in_the_dropdown():
    assert set(Role) <= ROLES.keys()


SOURCE = "\n".join(
    path.read_text(encoding="utf-8") for path in (ROOT / "xlstock").rglob("*.py") if "hosts" not in path.parts
)


PIP_FLAGS = {"platform", "python-version", "no-deps", "only-binary"}


def test_every_flag_and_role_that_a_message_names_exists():
    flags = {flag for command in ADDERS for flag in flags_of(command)} | {"version", "to", "wait", "supplier", "csv"}
    flags |= {"pyodide", "port", "no-browser"} | PIP_FLAGS
    assert set(re.findall(r"(?<![\w-])--([a-z][a-z-]*[a-z])\b(?!-)", SOURCE)) - {"service-"} <= flags
    assert set(re.findall(r'--column "?(\w+)[=:]', SOURCE)) <= set(Role)


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ('If it is the stock, give --column on_hand="Qty".', 'If it is the stock, give "Qty" the role "on hand".'),
        ('name it with --column article="HEADER"', 'name it with the role "article"'),
        ('give --column "lead_time:days=Wait".', 'set the unit of "Wait" to days.'),
        ("give --by location.", 'give "Plan by: location".'),
        ('as in --unit "Box=12".', 'as in "Pieces in a unit: Box=12".'),
        ("give --period to change that (--lead-time)", 'give "Period" to change that ("How long does delivery take?")'),
    ],
)
def test_a_sheet_names_settings_and_no_flags(message, words):
    assert in_sheet_words(message) == words


def firm(**columns):
    return listed(np.full((6, 12), 100), **{"on_hand": 100, "unit_cost": 5, "lead_time": 1} | columns)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"price": 4}, "usually 1.2 times the price"),
        ({"lead_time": 7}, "7 times the 3,000 that is usual"),
        ({"on_hand": 9000}, "years of stock"),
    ],
)
def test_figures_that_do_not_fit_each_other_are_a_doubt(order, columns, words):
    assert order(firm()).checks == ""
    assert words in order(firm(**columns)).checks


@pytest.mark.parametrize(
    ("columns", "words"), [({"price": 0.5}, "10 times the price"), ({"lead_time": 45}, "over 3 years")]
)
def test_figures_that_are_far_apart_stop_the_run_until_they_are_trusted_or_seen(order, set_up, columns, words):
    assert words in order(firm(**columns)).error
    assert words in order(firm(**columns), "--trust").checks
    assert (
        order(firm(**columns), last=set_up(firm(**columns), "--trust", answers={"Stops the order": "seen"})).code == 0
    )


def test_a_role_that_is_given_is_taken_from_the_column_that_had_it(order, set_up):
    last = set_up(sales(), *FLAGS, stock=STOCK, answers={"Paid": "unit cost"})
    found = order(sales(), out="next.xlsx", stock=STOCK, last=last)
    rows = shown(found.path)
    assert (rows["Price"][0], rows["Value of the stock"][0], found.checks) == ("selling price", 10, "")


def test_a_second_column_of_stock_is_added_with_a_doubt(order, set_up):
    found = order(sales(), stock=STOCK, last=set_up(sales(), *FLAGS, stock=STOCK, answers={"Paid": "on hand"}))
    assert (found.column("position"), "are added up" in found.checks) == ([7, 3], True)


def test_tables_that_cannot_be_read_are_put_right_on_a_sheet_of_their_own(order, tmp_path):
    foreign = (
        sales().replace("Date,Item,Qty", "Tanggal,Barang,Jumlah,Harga").replace("0\n", "0,9\n").replace("4\n", "4,9\n")
    )
    stock = "Kode,Sisa\nA,5\nB,0\n"
    refused = order(foreign, *FLAGS, out="o.xlsx", stock=stock)
    assert (refused.code, refused.path.exists(), "o-set-up.xlsx" in refused.said) == (1, False, True)
    last = answer(tmp_path / "o-set-up.xlsx", Jumlah="quantity", Kode="article", Sisa="on hand")
    assert order(foreign, stock=stock, last=last).column("order") == [15, 8]


def test_a_table_that_was_left_out_shows_its_columns(order, set_up):
    stock = "Kode,Sisa\nA,5\nB,0\n"
    answers = {"stock": "stock or item list", "Kode": "article", "Sisa": "on hand"}
    assert order(sales(), stock=stock, last=set_up(sales(), *FLAGS, stock=stock, answers=answers)).column("order") == [
        15,
        8,
    ]


def test_lines_that_were_taken_for_articles_in_columns_need_two_corrections(order, set_up):
    text = "Tanggal,Nama,Jumlah,Harga\n" + "".join(
        f"{MONDAY + dt.timedelta(day)},K{'ab'[day % 2]},3,90\n" for day in range(70)
    )
    last = set_up(text, answers={"Nama": "article", "Jumlah": "quantity"})
    assert [row["article"] for row in order(text, last=last).rows] == ["Ka", "Kb"]


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("Stock Hull", 7, "is not counted as stock"),
        ("Status", "Blocked", "count like any other"),
        ("Expiry", "2020-01-01", "expired"),
    ],
)
def test_a_new_column_that_matters_is_doubted_every_week_and_never_used(order, set_up, tmp_path, column, cell, words):
    last = set_up(sales(), *FLAGS, stock=STOCK)
    wider = f"Item,Stock,Price,Paid,{column}\nA,5,9,2,{cell}\nB,0,8,3,{cell}\n"
    for _ in range(2):
        found = order(sales(), stock=wider, last=last)
        assert (found.column("order"), words in found.checks) == ([15, 8], True)
        shutil.move(order(sales(), out="next.xlsx", stock=wider, last=last).path, last)


def test_a_renamed_warehouse_raises_a_seen_doubt_again(order, set_up):
    ledger = sales().replace("Qty\n", "Qty,Whse\n").replace("10\n", "10,WH1\n").replace("4\n", "4,WH1\n")
    ledger += "2025-10-06,A,1,WH2\n"
    last = set_up(ledger, *FLAGS, "--period", "week", answers={"Check": "seen"})
    assert "pooled" not in order(ledger, last=last).checks
    assert "WH1, WH3" in order(ledger.replace("WH2", "WH3"), last=last).checks


def test_a_blank_sheet_of_open_orders_has_none(order, set_up):
    last = set_up(sales(), *FLAGS, stock=STOCK, open="Item,Qty,Due\nA,7,2025-10-14\n")
    assert order(sales(), last=last, stock=STOCK, open="No records found\n").column("order") == [15, 8]


def test_sheets_for_each_year_are_held_to_their_years_and_headers(order, set_up):
    def year(number, *more):
        return [["Item", *(f"{number}-{month:02}" for month in range(1, 12)), *more], ["A", *[5] * (11 + len(more))]]

    old = {"Sales 2023": year(2023, "2023-12")}
    last = set_up(old | {"Sales 2024": year(2024)})
    assert "History: 24 months" in order(old | {"Sales 2024": year(2024, dt.date(2024, 12, 1))}, last=last).said
    assert '"Sales 2024" (demand, by article)' in order(old | {"Sales 2025": year(2025)}, last=last).error
    assert (
        '"2024-11" of Sales 2024 appears twice' in order(old | {"Sales 2024": year(2024, "2024-11")}, last=last).error
    )
    odd = old | {"Sales 2024": year(2024, "December")}
    found = order(odd, out="odd.xlsx", last=last)
    assert "head it as the others are" in found.checks
    assert 'Head it like "2024-11"' in order(odd, last=answer(found.path, December="history")).error


def test_answers_that_give_way_or_go_stale_are_said(order, set_up):
    last = set_up(sales(), *FLAGS, answers={"Today": "2025-09-01"})
    assert 'fix "today" at 2025-09-01' in order(sales(), last=last).checks
    assert "review is 2w, which wins over the 1w" in order(sales(), "--review", "2w", last=last).said


def test_a_correction_brings_in_a_table_that_was_left_out_for_want_of_it(order, set_up):
    last = set_up(sales(), *FLAGS, items="Item,Sisa,Hari\nA,5,1\nB,0,1\n", answers={"Sisa": "on hand"})
    assert order(sales(), items="Item,Sisa,Hari\nA,5,1\nB,0,1\n", last=last).column("order") == [15, 8]


def test_a_header_that_is_named_as_the_article_is_that_in_every_table(order, set_up):
    text = sales().replace("Item", "book_id").replace(",A,", ",1,").replace(",B,", ",2,")
    stock = "book_id,Stock\n1,5\n2,0\n"
    last = set_up(text, *FLAGS, stock=stock, answers={"book_id": "article"})
    assert order(text, stock=stock, last=last).column("order") == [15, 8]
