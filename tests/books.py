"""Reading and editing workbooks as another program would."""

import csv
import datetime as dt
import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel

from xlstock.lists.examples import EXAMPLE_FIRM
from xlstock.templates.ledger import PREFIX as LEDGER

ROOT = Path(__file__).parents[1]


def stored(path):
    """Every value that a file stores, by sheet and address; but for the ledger, which follows the last digits."""
    sheets = openpyxl.load_workbook(path, data_only=True)
    return {
        (s.title, c.coordinate): c.value
        for s in sheets
        for row in s.iter_rows()
        for c in row
        if c.value not in (None, "") and not str(c.value).startswith(LEDGER)
    }


def nearly(cells):
    """Cells to compare with, whose numbers may differ as solvers do from one machine to another."""
    return {
        at: cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-5, abs=1e-7) for at, cell in cells.items()
    }


def filled_cells(rows):
    """By place, with dates as serial numbers."""
    cells = {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row) if cell not in (None, "")}
    return {place: to_excel(cell) if isinstance(cell, dt.date) else cell for place, cell in cells.items()}


def firm_sheets():
    """The example firm's exports, as the sheets of one workbook."""

    def typed(cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return dt.date.fromisoformat(cell)
        return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell

    tables = ([list(map(typed, row)) for row in csv.reader(path.read_text().splitlines())] for path in EXAMPLE_FIRM)
    return dict(zip(("Sales", "Items", "Open orders", "Suppliers"), tables))


def address(sheet, name):
    return sheet.defined_names[name].attr_text.rpartition("!")[2].replace("$", "")


def named(path, sheet, name):
    """The stored values of one of a sheet's named blocks."""
    sheet = openpyxl.load_workbook(path, data_only=True)[sheet]
    where = address(sheet, name)
    return [[cell.value for cell in row] for row in sheet[where]] if ":" in where else sheet[where].value


def edited(source, target, sheet=None, **inputs):
    """A copy with other values in the named cells; a list fills a named column from the top."""
    book = openpyxl.load_workbook(source)
    sheet = book[sheet] if sheet else book.active
    for name, value in inputs.items():
        cells = sheet[address(sheet, name) if name in sheet.defined_names else name]
        for (cell,), entry in zip(cells, value) if isinstance(value, list) else [((cells,), value)]:
            cell.value = entry
    book.save(target)
    return target
