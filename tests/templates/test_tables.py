import csv
import re

import openpyxl
import pytest

import xlstock
from tests.books import ROOT, edited, named
from xlstock.cli import main

BOOK = ROOT / "workbooks/tables.xlsx"


def test_agrees_with_every_printed_cell_to_one_unit_of_the_last_digit():
    with (ROOT / "tests/figures/printed_tables.csv").open() as file:
        printed = list(csv.reader(file))
    tables = {
        name: {row[0]: row[1:] for row in named(BOOK, name, "table_grid")} for name in {row[0] for row in printed}
    }
    checked = 0
    for name, head, *cells in printed:
        for ours, theirs in zip(tables[name][float(head)], cells):
            if theirs:
                digits, checked = len(theirs.partition(".")[2]), checked + 1
                assert abs(round(ours * 10**digits) - round(float(theirs) * 10**digits)) <= 1, (name, head)
    assert checked == 2135


def test_table_a_has_the_row_that_the_printed_one_lacks():
    rows = {row[0]: row[1:] for row in named(BOOK, "A", "table_grid")}
    assert rows["-0.0"][9] == pytest.approx(xlstock.gstock(-0.09))


@pytest.mark.parametrize(
    ("sheet", "figure"),
    [
        ("A", xlstock.gstock(0.77)),
        ("B fine", xlstock.gstock_from_risk(0.22)),
        ("C fine", 100 * xlstock.gstock_to_risk(0.025)),
        ("D fine", xlstock.gstock_inv(0.025)),
    ],
)
def test_the_example_in_each_heading_is_right(sheet, figure):
    quoted = re.findall(r"\d\.(\d+)", heading := openpyxl.load_workbook(BOOK)[sheet]["A2"].value)
    assert any(f"{figure:.{len(digits)}f}" in heading for digits in quoted if len(digits) > 1)


def test_any_grid(tmp_path):
    edited(
        BOOK, tmp_path / "in.xlsx", "D fine", row_first=1, row_step=0.5, row_count=3, column_step=0.1, column_count=14
    )
    assert main(["refresh", str(tmp_path / "in.xlsx"), "-o", str(tmp_path / "out.xlsx")]) == 0
    table = named(tmp_path / "out.xlsx", "D fine", "table_grid")
    assert (len(table), len(table[0]), table[-1][-1]) == (4, 15, pytest.approx(xlstock.gstock_inv(3.3)))
