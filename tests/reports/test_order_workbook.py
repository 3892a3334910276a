"""The sheets of `xlstock order`, read as the buyer would."""

import csv
import datetime as dt

import numpy as np
import openpyxl
import pytest
from scipy import stats

from tests.books import firm_sheets
from tests.memory.shop import lines
from tests.planner.lists import listed
from xlstock.lists.examples import EXAMPLE
from xlstock.lists.own_sheets import name_of
from xlstock.templates.formulas import calculate

CERTAIN = [[10] * 24] * 6
FIRM = listed(
    CERTAIN,
    supplier=["Acme", "Birch", "Acme", "Birch", "Acme", "Acme"],
    supplier_minimum=[20, "", "", "", "", ""],
    lead_time=2,
    on_hand=[25, 15, 5, 100, 200, "?"],
    unit_cost=[2, 3, 4, 50, 1, 1],
)


@pytest.fixture
def book(run):
    def sheets(*given, **more):
        found = run(*given, **{"job": "order", "out": "out.xlsx"} | more)
        assert found.code == 0, found.error
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(found.path, data_only=True)}

    return sheets


def by_article(rows):
    return {row[0]: dict(zip(map(name_of, rows[0]), row)) for row in rows[1:]}


def test_buy_has_each_suppliers_lines_the_most_urgent_first_with_totals(book, tmp_path):
    sheets = book(FIRM, "--buy-list", "buy.csv")
    assert list(sheets) == ["Buy", "Attention", "Articles", "Summary", "Set-up", "Memory"]
    assert [row[:5] for row in sheets["Buy"][4:]] == [
        ("Acme", "A2", 25, 4, 100),
        ("Acme", "A0", 5, 2, 10),
        ("Birch", "A1", 15, 3, 45),
        (None, None, None, None, None),
        ("By supplier", None, None, "Minimum", "Value"),
        ("Acme", None, None, 20, 110),
        ("Birch", None, None, None, 45),
        (None, None, None, None, None),
        ("Total", None, None, None, 155),
        ("Of it, shown by the filter", None, None, None, 155),
    ]
    assert sheets["Buy"][4][5] == dt.datetime(2025, 3, 1)
    assert [lines(sheets["Buy"])[0][name] for name in ("on_hand", "on_order", "sold", "cover")] == [5, 0, 10, 0.5]
    saved = csv.DictReader((tmp_path / "buy.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(line["article"], line["order"]) for line in saved] == [("A2", "25"), ("A0", "5"), ("A1", "15")]


def test_attention_has_orders_first_and_then_the_largest_sums(book):
    rows = book(FIRM, open="PO,article,quantity,due\nP7,A1,7,2024-10-01\n")["Attention"]
    assert rows[1][0] == "Chase: 1. Put right: 1. Hurry: 1. Sell off: 2."
    assert [(line["do"], line["article"], line["units"], line["value"]) for line in lines(rows)] == [
        ("Chase", "A1", 7, 21),
        ("Put right", "A5", None, None),
        ("Sell off", "A3", 70, 3500),
        ("Sell off", "A4", 170, 170),
        ("Hurry", "A2", 15, 60),
    ]
    assert rows[4][2:5] == ("Birch", "P7", dt.datetime(2024, 10, 1))


def test_the_summary_has_other_targets_without_a_second_run(book):
    rows = {row[0]: row[1:4] for row in book("article,mean,law,on_hand,unit_cost\nA,10,poisson,4,3\n")["Summary"]}
    for target in (0.95, 0.98):
        level = stats.poisson.ppf(target, 10)
        assert rows[target] == (3 * (level - 10), 3 * level, 3 * (level - 4))


def test_overrides_on_last_weeks_workbook_are_used_and_stay(book, tmp_path):
    book(FIRM)
    last_week = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header = [name_of(cell.value) for cell in last_week["Articles"][1]]
    for row, title, typed in ((2, "level_override", 40), (3, "order_override", 9), (4, "order_override", "few")):
        last_week["Articles"].cell(row, header.index(title) + 1, typed)
    last_week.save(tmp_path / "last.xlsx")
    rows = by_article(book(FIRM.replace("A1,", "B1,"), last=tmp_path / "last.xlsx")["Articles"])
    assert [rows["A0"][title] for title in ("level", "order", "our_level", "level_override")] == [40, 15, 30, 40]
    assert (rows["A2"]["order"], rows["A2"]["order_override"]) == (None, "few")
    assert (rows["A1"]["order_override"], rows["B1"]["order"]) == (9, 15)


def test_a_settings_sheet_serves_the_command_unless_a_flag_says_otherwise(book, run):
    sheets = {"List": [["article", "mean", "law", "Wait"], ["A", 10, "poisson", 1]]}
    settings = [["Cycle service", 0.8], ["A column holds", "lead_time=Wait"], ["Most that levels may be worth", 1]]
    for flags, target in (((), 0.8), (("--service", "99"), 0.99)):
        rows = book(sheets | {"xlstock settings": settings}, *flags)["Articles"]
        assert by_article(rows)["A"]["level"] == stats.poisson.ppf(target, 20)
    assert '"Colour" is no setting' in run(sheets | {"xlstock settings": [["Colour", "red"]]}).error


@pytest.mark.parametrize(
    ("job", "article", "flags"),
    [
        ("order", "G1060", ()),
        ("order", "Spade", ("--model", "lost-sales", "--budget", "3000")),
        ("order", "g1010", ("--model", "min-max", "--order-quantity", "200")),
        ("order", "G1230", ()),
        ("plan", "105", ()),
    ],
)
def test_the_sum_behind_a_number_adds_up_to_it(book, job, article, flags):
    sheets = book(firm_sheets() if job == "order" else EXAMPLE, "--why", article, *flags, job=job)
    why = sheets["Why"]
    row = by_article(sheets["Articles" if job == "order" else "Plan"])[why[0][0].split()[3]]
    reached = 0
    totals = {}
    for words, units, *_ in why[4 : next(place for place, cells in enumerate(why) if cells[0] == "Order") + 1]:
        if words in ("Forecast", "Level", "Order") or words.startswith("Level less"):
            assert units == pytest.approx(reached)
            totals[words] = units
        else:
            reached += units
    assert (totals["Level"], totals["Order"]) == (row["level"], row["order"])
    if "min-max" not in flags:
        formula = next(cells[0] for cells in why if "To check" in str(cells[0])).partition("type ")[2]
        assert calculate(formula, None) == row["level"]
    figures = np.array([cells[2:5] for cells in why[-8:]], dtype=float)
    assert np.all((figures[:, 1] <= figures[:, 0]) & (figures[:, 0] <= figures[:, 2] + 1))


@pytest.mark.parametrize(
    ("typed_on", "listed_as", "flags", "order"),
    [
        ("00123", "123", (), 9),
        (123, "00123", (), 9),
        ("ab-1", "AB-1 ", (), 9),
        ("00123", "123", ("--codes", "exact"), 5),
    ],
)
def test_an_override_follows_its_article_through_another_spelling(book, typed_on, listed_as, flags, order):
    header = ["article", "order_value", "runs_out", "excess_value", "expected_service", "order_override"]
    last_week = {"Articles": [header, [typed_on, "", "", "", "", 9]]}
    rows = by_article(book(f"article,mean,sd,on_hand\n{listed_as},5,0,0\n", *flags, last=last_week)["Articles"])
    assert rows[listed_as.strip()]["order"] == order


LATE = """article,mean,sd,lead_time,review,on_hand,unit_cost,supplier,order_override
A,10,0,1,4,10,2,Acme,
B,7,0,0,1,0,3,Birch,2
"""
ON_A_MONDAY = "--period", "week", "--today", "2026-03-30"
DUE_ON_DAY_34 = "article,quantity,due\nA,40,2026-05-03\n"


def test_attention_names_the_open_order_to_bring_forward_and_the_order_that_is_too_small(book):
    rows = book(LATE, *ON_A_MONDAY, open=DUE_ON_DAY_34)["Attention"]
    advice = {(line["do"], line["article"]): line for line in lines(rows)}
    assert advice["Bring forward", "A"]["why"] == (
        "Ask for it by 2026-04-06, when stock runs out. Today's order of 39 could then be smaller."
    )
    assert (advice["Order more", "B"]["units"], advice["Order more", "B"]["value"]) == (5, 15)
    assert "out before the next can arrive on 2026-04-06" in advice["Order more", "B"]["why"]


def test_why_follows_the_stock_by_date(book):
    rows = book(LATE, *ON_A_MONDAY, "--why", "A", open=DUE_ON_DAY_34)["Why"]
    figures = {row[0]: row[1:5] for row in rows}
    assert figures["To last until the 40 due 2026-05-03"][0] == figures["Order"][0] == 39
    assert figures["Today's order arrives"] == (dt.datetime(2026, 4, 6), 0, 39, 39)
    assert figures["An open order arrives"] == (
        dt.datetime(2026, 5, 3),
        pytest.approx(3 / 7, abs=1e-5),
        40,
        pytest.approx(40 + 3 / 7),
    )


def test_the_ahead_sheet_adds_the_lines_up_by_month_and_supplier(book, tmp_path):
    """A orders 39 today, 1 on 27 April and 40 on 25 May. B orders 2, then 12, then 7 each Monday."""
    sheets = book(LATE, *ON_A_MONDAY, "--ahead", "9w", open=DUE_ON_DAY_34)
    rows = [row[:5] for row in sheets["Ahead"]]
    assert [row[:4] for row in rows[6:10]] == [
        ("2026-03", 2, 41, 84),
        ("2026-04", 5, 34, 101),
        ("2026-05", 5, 68, 164),
        ("Total", 12, 143, 349),
    ]
    assert [row for row in rows if row[0] in ("Acme", "Birch")] == [
        ("Birch", 6, 99, 84, 189),
        ("Acme", 78, 2, 80, 160),
        ("Acme", 39, 1, 40, 80),
        ("Birch", 2, 33, 28, 63),
    ]
    (tmp_path / "out.xlsx").rename(last := tmp_path / "last.xlsx")
    assert len(openpyxl.load_workbook(last)["Ahead"]._charts) == 1
    assert book(LATE, *ON_A_MONDAY, last=last, open=DUE_ON_DAY_34)["Articles"] == sheets["Articles"]
