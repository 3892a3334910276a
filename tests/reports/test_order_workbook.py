"""The sheets of `xlstock order`, read as the buyer would."""

import csv
import datetime as dt

import numpy as np
import openpyxl
import pytest
from scipy import stats

from tests.books import firm_sheets
from tests.planner.lists import listed
from xlstock.lists.examples import EXAMPLE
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
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(found.path)}

    return sheets


def by_article(rows):
    return {row[0]: dict(zip(rows[0], row)) for row in rows[1:]}


def test_buy_has_each_suppliers_lines_the_most_urgent_first_with_totals(book, tmp_path):
    sheets = book(FIRM, "--buy-list", "buy.csv")
    assert list(sheets) == ["Buy", "Attention", "Articles", "Summary"]
    assert [row[:5] for row in sheets["Buy"][4:]] == [
        ("Acme", "A2", 25, 4, 100),
        ("Acme", "A0", 5, 2, 10),
        ("Supplier's total", None, None, None, 110),
        ("Birch", "A1", 15, 3, 45),
        ("Supplier's total", None, None, None, 45),
        ("Total", None, None, None, 155),
    ]
    assert sheets["Buy"][4][5] == dt.datetime(2025, 3, 1)
    assert sheets["Buy"][6][-1] == "2 lines; their minimum is 20"
    lines = csv.DictReader((tmp_path / "buy.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(line["article"], line["order"]) for line in lines] == [("A2", "25"), ("A0", "5"), ("A1", "15")]


def test_attention_ranks_each_kind_by_money(book):
    rows = book(FIRM, open="article,quantity,due\nA4,7,2024-10-01\n")["Attention"]
    assert rows[1][0] == "1 not planned, 2 running out, 1 overdue, 2 in excess or dead."
    assert [row[:3] for row in rows if str(row[0])[1:].isdigit()] == [
        ("A5", None, None),
        ("A2", 15, 60),
        ("A1", 5, 15),
        ("A4", 7, 7),
        ("A3", 70, 3500),
        ("A4", 170, 170),
    ]


def test_the_summary_has_other_targets_without_a_second_run(book):
    rows = {row[0]: row[1:4] for row in book("article,mean,law,on_hand,unit_cost\nA,10,poisson,4,3\n")["Summary"]}
    for target in (0.95, 0.98):
        level = stats.poisson.ppf(target, 10)
        assert rows[target] == (3 * (level - 10), 3 * level, 3 * (level - 4))


def test_overrides_on_last_weeks_workbook_are_used_and_stay(book, tmp_path):
    book(FIRM)
    last_week = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header = [cell.value for cell in last_week["Articles"][1]]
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
