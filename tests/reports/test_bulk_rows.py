import datetime as dt
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from xlstock.lists.articles import UserColumn
from xlstock.progress import Progress
from xlstock.reports import rows
from xlstock.reports.files import bulk_rows
from xlstock.xlsx import look

NUMBERS = [0, -3, 1.5, 0.1 + 0.2, 1e-300, 1.2e22, 123456789012345, True]
DATES = [dt.date(2024, 2, 29), dt.datetime(2024, 1, 2, 12), dt.date(1900, 2, 1)]
TEXTS = ["", "=1+1", "007", " a", "b\n", "a\r\nb\tc", '<c r="A1"/>&amp;\'', "{0}%s", "\0\x1f\uffff", "_x0041_", "é倉😀"]


def sheet_xml(path):
    with zipfile.ZipFile(path) as package:
        return package.read("xl/worksheets/sheet1.xml").decode()


@pytest.mark.parametrize("count", [1, 7, 8, 200])
def test_the_rows_are_those_that_xlsxwriter_writes(count, tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "BLOCK", 7)
    rng, cells = np.random.default_rng(41), np.array([*NUMBERS, *DATES, *TEXTS, "x" * 40_000], dtype=object)
    theirs = [UserColumn("title", cells, rng.integers(len(cells), size=count)) for _ in range(28)]
    ours = [rng.choice(np.array(NUMBERS + TEXTS, dtype=object), count).tolist()]
    for name in ("plain", "frame"):
        with look.new_workbook(tmp_path / f"{name}.xlsx", constant_memory=True) as book:
            sheet, dates, own = book.add_worksheet(), *(book.add_format({"num_format": code}) for code in ("d", "0%"))
            styles = [dates] * len(theirs) + [own]
            for place, style in enumerate(styles):
                sheet.write_string(0, place, "title", style)
            for row in range(count) if name == "plain" else []:
                for place, cell in enumerate([*(cells[column.codes[row]] for column in theirs), ours[0][row]]):
                    style = styles[place] if place == len(theirs) or isinstance(cell, dt.date) else None
                    if cell != "":
                        put = sheet.write_number if cell is True else sheet.write
                        put(row + 1, place, cell, style)
            for place, style in enumerate(styles) if name == "frame" else []:
                sheet.write_blank(count, place, None, style)
    bulk_rows.fill(tmp_path / "frame.xlsx", {1: rows.Rows(count, theirs, ours)}, tmp_path / "bulk.xlsx", Progress())
    plain, bulk = (re.split("(?=<c )", sheet_xml(tmp_path / f"{name}.xlsx")) for name in ("plain", "bulk"))
    assert bulk == plain
    assert openpyxl.load_workbook(tmp_path / "bulk.xlsx").active.max_row == count + 1
