"""The buttons in a simulated Excel, on workbooks as offices have them: large, protected, hidden, or dated from 1904."""

import datetime as dt
import random
from collections import Counter
from types import SimpleNamespace

import pytest

from tests.books import ROOT
from tests.hosts import simulated_excel
from tests.hosts.simulated_excel import Com, excel_with
from tests.memory.shop import column, exports, monday
from tests.running import write_workbook
from xlstock.hosts import commands
from xlstock.hosts.excel import adapter, drawing, ranges
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.stripes import as_stripes


@pytest.fixture
def office(tmp_path):
    def opened(sheets=None, book=None, presses=2):
        if book is None:
            write_workbook(book := tmp_path / "firm.xlsx", sheets or exports(0, {"A": 30, "B": 30}))
        application = Com(excel_with({}, book)[0].application)
        found = SimpleNamespace(application=application, book=application.ActiveWorkbook)
        found.sheet = found.book.Worksheets
        found.press = lambda command: adapter.press(application, command, "")
        found.shown = lambda sheet, name: column(found.sheet(sheet).UsedRange.Value2, name)
        found.everything = lambda: [
            (sheet.Name, sheet.UsedRange.Formula, [name.Name for name in sheet.Names]) for sheet in found.sheet
        ]
        for _ in range(presses):
            found.press("order")
        return found

    return opened


def with_suppliers(count):
    sheets = exports(0, {f"A{number}": 0 for number in range(2 * count)})
    supplier = sheets["Items"][0].index("Supplier")
    for number, row in enumerate(sheets["Items"][1:]):
        row[supplier] = f"Supplier {number // 2}"
    return {name: sheets[name] for name in ("Sales", "Items")}


def test_the_calls_do_not_grow_with_the_suppliers(office, monkeypatch):
    calls = Counter()

    def counted(sheet, area):
        calls[count] += 1
        return sheet.Range(Area(*area).address)

    for module in (ranges, drawing):
        monkeypatch.setattr(module, "cells_at", counted)
    for count in (9, 27):
        excel = office(with_suppliers(count))
        assert f"XS-{count:05}" in str(excel.press("place") + str(excel.sheet("Placed").UsedRange.Value2))
    assert calls[27] == calls[9]


def test_rows_that_are_reached_together_look_as_they_would_one_by_one(office, monkeypatch):
    def look(few):
        monkeypatch.setattr(ranges, "FEW_BLOCKS", few)
        excel = office(with_suppliers(4))
        excel.press("place")
        sheets = map(excel.sheet, ("Buy", "Purchase orders"))
        return [
            (cell.Formula, cell.Font.Bold, cell.Interior.Color, cell.NumberFormat, cell.WrapText, cell.MergeCells)
            for sheet in sheets
            for cell in sheet.Range("A1:Z60").Cells
        ]

    assert look(1) == look(1000)


@pytest.mark.parametrize("seed", range(20))
def test_stripes_give_each_cell_its_last_paint(seed):
    rng = random.Random(seed)
    paints = [
        (
            Area(rng.randrange(12), rng.randrange(2), rng.randint(1, 3), rng.randint(1, 2)),
            {rng.choice("ab"): rng.random() < 0.5},
        )
        for _ in range(40)
    ]

    def painted(paints):
        return {
            (place, name): value
            for area, style in paints
            for row in area.places()
            for place in row
            for name, value in style.items()
        }

    assert painted((block, each.treatment) for each in as_stripes(paints) for block in each.blocks) == painted(paints)


def test_large_transfers_are_split(office, monkeypatch):
    whole = office().everything()
    monkeypatch.setattr(ranges, "MOST_WRITTEN", 70)
    monkeypatch.setattr(adapter, "MOST_READ", 70)
    assert [sheet[:2] for sheet in office().everything()] == [sheet[:2] for sheet in whole]


def test_excel_is_quiet_meanwhile_and_as_it_was_after_a_crash(office, monkeypatch):
    excel = office(presses=0)
    excel.application.EnableEvents = False
    seen = []

    def switches():
        return [getattr(excel.application, name) for name in adapter.SWITCHES]

    monkeypatch.setattr(commands, "run", lambda *_: seen.extend(switches()) or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        excel.press("order")
    assert (seen, switches()) == ([False] * 3, [True, False, True])


def test_a_workbook_that_counts_from_1904_has_the_same_dates(office, monkeypatch):
    def mondays(start):
        def typed(day):
            return float((day - start).days)

        excel = office(presses=0)
        weeks = excel.sheet("Sales").Range("B1:AA1")
        weeks.Value2 = (tuple(typed(monday(week)) for week in range(-26, 0)),)
        weeks.NumberFormat = "yyyy-mm-dd"
        for command in ("order", "order", "place"):
            excel.press(command)
        due = excel.shown("Placed", "due")["A"]
        excel.press("order")
        assert excel.shown("Placed", "due")["A"] == due
        assert not [sheet.Name for sheet in excel.sheet if "kept" in sheet.Name]
        return excel.sheet("Buy").Range("A1").Value2, start + dt.timedelta(due), excel.shown("Articles", "order")

    usual = mondays(dt.date(1899, 12, 30))
    monkeypatch.setitem(simulated_excel.LACKING, "Date1904", True)
    assert mondays(dt.date(1904, 1, 1)) == usual


@pytest.mark.parametrize(
    ("sheet", "command"), [("Summary", "order"), ("Articles", "order"), ("Set-up", "order"), ("Buy", "place")]
)
def test_a_protected_sheet_is_refused_before_anything_changes(office, sheet, command):
    excel = office()
    excel.sheet(sheet).Protect()
    before = excel.everything()
    assert f'"{sheet}" is protected' in excel.press(command)
    assert excel.everything() == before
    excel.sheet(sheet).Unprotect()
    assert "kept" not in excel.press(command)


def test_a_protected_structure_stops_only_what_needs_a_new_sheet(office):
    excel = office()
    excel.book.Protect("", True)
    before = excel.everything()
    assert "structure is protected" in excel.press("place")
    assert excel.everything() == before
    assert excel.press("order").startswith("2 of 2 articles are planned")


def test_a_hidden_sheet_is_remembered_and_stays_hidden_unless_it_is_the_answer(office):
    excel = office()
    excel.press("place")
    for sheet in ("Placed", "Buy", "Memory"):
        excel.sheet(sheet).Visible = 0
    excel.press("order")
    assert excel.shown("Articles", "order") == {"A": 0, "B": 0}
    assert [excel.sheet(sheet).Visible for sheet in ("Placed", "Buy", "Memory")] == [0, -1, 0]


def test_a_chart_that_fails_is_named(office, monkeypatch):
    excel = office()
    monkeypatch.setattr(drawing, "add_chart", lambda *_: 1 / 0)
    assert "would not draw the chart" in excel.press("order")


def test_a_dropdown_takes_its_choices_from_cells(office):
    excel = office()
    excel.press("place")
    sheet = excel.sheet("Placed")
    rows = sheet.UsedRange.Value2
    row, place = next((i, cells.index("placed")) for i, cells in enumerate(rows) if "placed" in cells)
    name = sheet.Range(Area(row, place).address).Validation.Formula1
    assert {"received", "cancelled"} <= set(excel.book.Names(name[1:]).RefersToRange.Value2[0])


def test_a_workbook_on_onedrive_is_found_on_this_machine(tmp_path, monkeypatch):
    (book := tmp_path / "Stock.xlsx").touch()
    monkeypatch.setenv("OneDriveConsumer", str(tmp_path))
    for name, path in (("Stock.xlsx", str(book)), ("Gone.xlsx", "")):
        workbook = SimpleNamespace(FullName=f"https://d.docs.live.net/0123abcd/{name}")
        assert adapter.Excel(SimpleNamespace(ActiveWorkbook=workbook)).file_path() == path


def test_a_protected_template_is_left_as_it_is(office):
    excel = office(book=ROOT / "workbooks/echelon.xlsx", presses=0)
    excel.application.ActiveSheet.Protect()
    assert "it is protected, and has not been changed" in excel.press("refresh")
