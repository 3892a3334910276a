"""The extension in the real LibreOffice."""

import datetime as dt
import os
import random
import signal
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import xlstock
from tests.books import ROOT, filled_cells, firm_sheets, named, nearly, stored
from tests.hosts.real_calc import needs_calc
from tests.running import write_workbook
from xlstock import functions
from xlstock.cli import main
from xlstock.functions.declaration import REQUIRED
from xlstock.hosts.calc.extension.xlstock_link import Link, WorkerLost
from xlstock.hosts.calc.worker import excel_syntax
from xlstock.hosts.commands import COMMANDS, TEMPLATE_NAMES
from xlstock.lists.own_sheets import name_of
from xlstock.templates import TEMPLATES
from xlstock.templates.self_test import formula_text, summed
from xlstock.templates.status import STALE, TYPED_OVER, UP_TO_DATE, WORDS
from xlstock.xlsx.addresses import Area

pytestmark = needs_calc


def typed(name, arguments):
    return "=" + formula_text(name, arguments).replace(",", ";")


def test_every_function_calculates_from_cells(calc):
    calc.open()
    for row, (name, function) in enumerate(functions.FUNCTIONS.items()):
        references = []
        for k, value in enumerate(function.example):
            block = np.atleast_2d(np.array(value, dtype=object))
            area = Area(60 * row + 4 * k, 0, *block.shape)
            references.append(area.plain)
            if value is not None:
                calc.put(references[-1], block.tolist())
        formula, expected = summed(f"{name}({';'.join(references)})", functions.call(name, function.example))
        calc.type({"Z1": f"={formula}"})
        assert calc.read("Z1") == pytest.approx(expected), name


def test_errors_are_real_and_keep_to_their_own_cell(calc):
    calc.open()
    calc.put("A1:A4", [[0.2], ["abc"], [""], [-1]])
    calc.type({"B1:B4": "=GSTOCK_INV(A1:A4)", "C1": "=GSTOCK(NA())", "C2": '=XLSTOCK_WHY("GSTOCK_INV";A4)'})
    assert calc.read("B1:B4") == [[xlstock.gstock_inv(0.2)], ["#VALUE!"], ["#VALUE!"], ["#NUM!"]]
    assert calc.read("C1:C2") == [["#N/A"], ["g is -1; it must be a number above 0"]]


def test_an_error_cell_inside_a_range_is_never_read_as_a_blank(calc):
    calc.open()
    calc.type({"A1": 4, "A2": "=NA()", "A3": 6, "B1": "=HISTORY_LEVEL(A1:A3;1;0.9)", "C1:C3": "=GSTOCK(A1:A3)"})
    assert all(isinstance(cell, str) for cell in (calc.read("B1"), calc.read("C1"), calc.read("C2")))


def test_errors_can_be_caught(calc):
    calc.open()
    calc.type({"A1": "=IFERROR(GSTOCK_INV(-1);7)", "A2": "=ISERROR(GSTOCK_INV(-1))", "A3": "=ISNUMBER(GSTOCK(1))"})
    assert calc.read("A1:A3") == [[7], [1], [1]]


def test_a_column_against_a_row_and_a_labelled_table(calc):
    calc.open()
    calc.type({"A2": 100, "A3": 200, "B1": 10, "C1": 20, "B2:C3": "=NEWSVENDOR_S(A2:A3;B1:C1;1;9)"})
    calc.type({"E1:F3": typed("MIN_MAX", (10, None, 1, 9, 64, 0, "poisson"))})
    assert calc.read("B2:C3") == xlstock.newsvendor_s([[100], [200]], [10, 20], 1, 9).tolist()
    assert calc.read("E1:F2") == [["min", 6], ["max", 40]]


def test_a_whole_column_is_trimmed_and_may_have_a_header(calc):
    calc.open()
    calc.put("A1:A3", [["Demand"], [100], [400]])
    calc.type({"B1:B3": "=EOQ(A:A;2;1)"})
    assert calc.read("B1:B3") == [["EOQ"], [20], [40]]


def test_a_blank_cell_is_not_a_zero(calc):
    calc.open()
    calc.type({"A1": 300, "A2": 200, "B2": 0, "C1": "=NEWSVENDOR_S(A1;B1;1;9)", "C2": "=NEWSVENDOR_S(A2;B2;1;9)"})
    calc.type({"D1": '=XLSTOCK_WHY("NEWSVENDOR_S";A1;B1;1;9)', "D2": "=BAYES_SPARES(3;4;1;1000;B5;$Sheet1.$B$6)"})
    assert calc.read("C1:C2") == [["#NUM!"], [200]]
    assert "sd is blank" in calc.read("D1")
    assert calc.read("D2") == xlstock.bayes_spares(3, 4, 1, 1000)
    calc.type({"B1": 0, "B2": ""})
    assert calc.read("C1:C2") == [[300], ["#NUM!"]]


def test_a_blank_and_a_zero_that_cannot_be_told_apart_are_an_error(calc):
    calc.open()
    calc.type({"B2": 0, "C2": "=NEWSVENDOR_S(300;B2;1;9)", "C1": "=NEWSVENDOR_S(300;B1;1;9)"})
    assert calc.read("C1") == "#VALUE!"


def test_a_long_filled_down_column_finds_its_blanks(calc, tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, 1501):
        book.active.append([row, None if row % 500 == 0 else 0, f"=NEWSVENDOR_S(A{row},B{row},1,9)"])
    book.save(tmp_path / "long.xlsx")
    calc.open(tmp_path / "long.xlsx")
    assert calc.read("C1:C1500") == [["#NUM!" if row % 500 == 0 else row] for row in range(1, 1501)]


def test_the_wizard_has_the_help(calc):
    function = functions.FUNCTIONS["ORDER_UP_TO"]
    assert calc.wizard("ORDER_UP_TO") == [
        function.summary,
        [[arg.name, arg.help, arg.blank is not REQUIRED] for arg in function.args],
    ]


def test_a_worker_that_hangs_gives_an_error_and_one_that_died_restarts(calc):
    calc.open()
    calc.type({"A1": "=GSTOCK(1)"})
    assert calc.read("A1") == xlstock.gstock(1)
    os.kill(calc.workers()[0], signal.SIGSTOP)
    calc.type({"A2": "=GSTOCK(2)"})
    assert calc.read("A2") == "#N/A"
    calc.type({"A3": "=GSTOCK(3)"})
    assert calc.read("A3") == xlstock.gstock(3)
    os.kill(calc.workers()[0], signal.SIGKILL)
    calc.type({"A4": "=GSTOCK(4)", "A5": "=GSTOCK(5)"})
    assert calc.read("A5") == xlstock.gstock(5)


def test_a_worker_that_dies_while_answering_is_lost_not_waited_for():
    with pytest.raises(WorkerLost):
        Link([sys.executable, "-c", "input()"]).request({"call": "GSTOCK"}, 60)


@pytest.mark.parametrize("name", TEMPLATE_NAMES)
def test_every_shipped_workbook_recalculates_and_refreshes_to_what_it_stores(calc, name, tmp_path):
    calc.open(shipped := ROOT / f"workbooks/{name}.xlsx")
    assert calc.error_cells() == []
    if name in TEMPLATES:
        calc.press("Refresh tables")
        calc.save(tmp_path / "saved.xlsx")
        assert stored(tmp_path / "saved.xlsx") == nearly(stored(shipped))


def test_a_copied_sheet_goes_stale_and_refreshes_from_its_own_inputs(calc, tmp_path):
    calc.open(ROOT / "workbooks/newsvendor.xlsx")
    calc.copy_sheet("Newsvendor", "Rye bread")
    calc.type({"mean": 280, "level_count": 30})
    assert "Stock 295 units" in calc.read("A2")
    calc.save(tmp_path / "stale.xlsx")
    assert [sheet for (sheet, _), cell in stored(tmp_path / "stale.xlsx").items() if cell == STALE] == ["Rye bread"] * 2
    calc.press("Refresh tables")
    calc.save(saved := tmp_path / "fresh.xlsx")
    assert list(stored(saved).values()).count(UP_TO_DATE) == 4
    for sheet, mean, rows in (
        ("Newsvendor", 300, len(named(ROOT / "workbooks/newsvendor.xlsx", "Newsvendor", "table_levels"))),
        ("Rye bread", 280, 31),
    ):
        table = named(saved, sheet, "table_levels")
        assert len(table) == rows
        assert table[-1][1] == pytest.approx(
            xlstock.newsvendor_report(table[-1][0], mean, 20, 0.2, 0.7, "normal-units", "cost")
        )


def test_a_file_saved_by_calc_refreshes_without_it_and_opens_again(calc, tmp_path):
    calc.open(ROOT / "workbooks/echelon.xlsx")
    calc.insert_rows("stages", 3)
    calc.put("stages", [[name] for name in ["dresses", "cloth", "yarn", *[""] * 10]])
    calc.put("holding_costs", [[cost] for cost in [70, 30, 10, *[""] * 10]])
    calc.put("recoveries", [[share] for share in [1, 0.5, 0.2, *[""] * 10]])
    calc.save(tmp_path / "edited.xlsx")
    subprocess.run(
        [sys.executable, "-m", "xlstock", "refresh", "edited.xlsx", "-o", "out.xlsx"], cwd=tmp_path, check=True
    )
    calc.open(tmp_path / "out.xlsx")
    assert calc.read("A2").startswith("Hold 10,745 as dresses, 550 as cloth, 298 as yarn")
    assert calc.read("A3") == UP_TO_DATE


SHOWN = "A1:Z150"


def statuses(calc):
    return [cell for row in calc.read(SHOWN) for cell in row if str(cell).startswith(WORDS)]


def test_a_refresh_is_one_undo_step(calc):
    calc.open(ROOT / "workbooks/newsvendor.xlsx")
    calc.type({"level_count": 30, "B66": "mine"})
    before = calc.formulas("A1:CZ150"), calc.area("table_levels")
    calc.press("Refresh tables")
    after = calc.formulas("A1:CZ150"), calc.area("table_levels")
    assert len(calc.read("table_levels")) == 31
    calc.call("UndoManager.undo")
    assert (calc.formulas("A1:CZ150"), calc.area("table_levels")) == before
    calc.call("UndoManager.redo")
    assert (calc.formulas("A1:CZ150"), calc.area("table_levels")) == after
    assert set(statuses(calc)) == {UP_TO_DATE}


@pytest.mark.parametrize("folder", ["workbooks", "tests/templates/format_1"])
def test_a_deleted_row_of_a_list_is_not_up_to_date(calc, folder):
    calc.open(ROOT / folder / "spares-kit.xlsx")
    calc.press("Refresh tables")
    assert calc.read("A2").startswith("Recover 1,585")
    calc.on_sheet("Rows", "removeByIndex", calc.area("parts")[0] + 3, 1)
    assert UP_TO_DATE not in statuses(calc)
    calc.press("Refresh tables")
    assert calc.read("A2").startswith("Spend 1,415")
    assert set(statuses(calc)) == {UP_TO_DATE}


@pytest.mark.parametrize(
    ("seed", "path"),
    list(enumerate(["workbooks/newsvendor", "workbooks/shared-limit", "tests/templates/format_1/newsvendor"])),
)
def test_whatever_is_done_to_a_template_nothing_is_lost_and_up_to_date_is_true(calc, seed, path):
    rng = random.Random(seed)
    calc.open(ROOT / f"{path}.xlsx")
    listed = "shared" in path
    table = "table_limits" if listed else "table_levels"

    def near_the_table():
        top, left, bottom, right = calc.area(table)
        return rng.randint(top + 1, bottom + 6), rng.randint(left + 1, right + 1)

    def address(row, column):
        return f"{openpyxl.utils.get_column_letter(column + 1)}{row + 1}"

    def mine():
        return sorted(cell for row in calc.formulas(SHOWN) for cell in row if "mine" in cell or "777.5" in cell)

    def clear_mine():
        cells = ((address(i, j), cell) for i, row in enumerate(calc.formulas(SHOWN)) for j, cell in enumerate(row))
        calc.type({place: "" for place, cell in cells if "mine" in cell or "777.5" in cell})

    def refresh():
        before = mine()
        calc.press("Refresh tables")
        assert mine() == before

    def type_over_a_formula():
        ours = ("NEWSVENDOR", "unit_cost", "best_level")
        cells = [(address(i, j), cell) for i, row in enumerate(calc.formulas(SHOWN)) for j, cell in enumerate(row)]
        if places := [place for place, cell in cells if cell.startswith("=") and any(map(cell.__contains__, ours))]:
            calc.type({rng.choice(places): 777.5})

    edits = [
        type_over_a_formula,
        type_over_a_formula,
        lambda: calc.type({"limit" if listed else "mean": rng.randint(700, 900)}),
        lambda: calc.type({"limit_count" if listed else "level_count": rng.randint(5, 30)}),
        lambda: calc.type({address(*near_the_table()): rng.choice(["mine", 777.5, '=IF(1>2;"mine";"")'])}),
        lambda: calc.on_sheet("Rows", "insertByIndex", near_the_table()[0], 2),
        lambda: calc.on_sheet("Rows", "removeByIndex", calc.area("means")[0] + 1 if listed else near_the_table()[0], 1),
        lambda: calc.on_sheet("Columns", "insertByIndex", near_the_table()[1], 1),
        lambda: calc.merge(f"{address(calc.area(table)[2] + 3, 1)}:{address(calc.area(table)[2] + 4, 2)}"),
        lambda: calc.call("UndoManager.isUndoPossible") and calc.call("UndoManager.undo"),
        clear_mine,
        refresh,
    ]
    for step in range(12):
        if step == 9:
            calc.copy_sheet(calc.call("CurrentController.ActiveSheet.Name"), "Copy")
            calc.call("UndoManager.clear")
        rng.choice(edits)()
        if step % 3 == 2:
            refresh()
        if statuses(calc)[0] == UP_TO_DATE and (step > 1 or "format_1" not in path):
            assert set(statuses(calc)) == {UP_TO_DATE}, step
            assert not any("777.5" in cell for row in calc.formulas(SHOWN)[: calc.area(table)[0]] for cell in row), step
        if statuses(calc)[-1] == UP_TO_DATE and (step or "format_1" not in path):
            shown = [[cell for cell in row if cell != ""] for row in calc.read(table) if any(row)]
            if listed:
                terms = [
                    [cell for (cell,) in calc.read(name) if cell != ""]
                    for name in ("means", "sds", "holding_costs", "shortage_costs")
                ]
                costs = [xlstock.shared_limit(*terms, 1, row[0], "normal-units").cost for row in shown[1:]]
            else:
                costs = xlstock.newsvendor_report(
                    [row[0] for row in shown[1:]], calc.read("mean"), 20, 0.2, 0.7, "normal-units"
                ).cost
            assert [row[1] for row in shown[1:]] == pytest.approx(costs), step
    clear_mine()
    refresh()
    refresh()
    assert set(statuses(calc)) == {UP_TO_DATE}


def test_a_figure_that_is_typed_over_shows_at_once_and_can_be_put_back(calc):
    calc.open(ROOT / "workbooks/newsvendor.xlsx")
    row = 1 + [cells[0] for cells in calc.read(SHOWN)].index("Units short")
    before = calc.read(f"B{row}"), calc.read("A2")
    calc.type({f"B{row}": 0})
    assert calc.read("A3") == TYPED_OVER
    calc.type({f"B{row}": "", "best_level": ""})
    for _ in range(2):
        calc.press("Refresh tables")
    assert (calc.read(f"B{row}"), calc.read("A2"), calc.read("A3")) == (*before, UP_TO_DATE)


def test_a_workbook_that_counts_from_1904_has_the_same_orders_and_dates(calc, tmp_path):
    def ordered(epoch):
        book = openpyxl.Workbook()
        book.epoch = epoch
        weeks = [dt.date(2026, 1, 5) + dt.timedelta(weeks=week) for week in range(8)]
        book.active.append(["Article", "Supplier", "On hand", "Lead time (days)", *weeks])
        book.active.append(["A", "Acme", 0, 7, *[10] * 8])
        book.save(tmp_path / "firm.xlsx")
        calc.open(tmp_path / "firm.xlsx")
        for label in ("Order now", "Order now", "Place orders", "Order now"):
            calc.press(label)
        calc.save(tmp_path / "saved.xlsx")
        saved = openpyxl.load_workbook(tmp_path / "saved.xlsx", data_only=True)
        return saved.sheetnames, [cell for row in saved["Placed"].values for cell in row if isinstance(cell, dt.date)]

    usual = ordered(dt.datetime(1899, 12, 30))
    assert ordered(dt.datetime(1904, 1, 1)) == usual
    assert dt.datetime(2026, 3, 9) in usual[1]


def test_the_toolbar_has_every_command(calc):
    assert list(calc.buttons()) == [command.label for command in COMMANDS.values()]


def test_self_test_passes(calc):
    calc.open()
    calc.press("Self-test")
    assert [row for row in calc.read("A5:D90") if row[3] not in ("pass", "")] == []
    assert calc.read("A2") == f"All {len(functions.FUNCTIONS) + 4} checks pass."


def test_new_from_template_and_help_open_their_workbooks(calc):
    calc.open()
    calc.press("New from template", "spares")
    assert calc.read("A2").startswith("Hold 6 spares")
    calc.press("Help")
    assert calc.read("A2") == "What do I order today?"


def test_plan_this_sheet_writes_a_new_sheet_and_keeps_text_as_text(calc):
    calc.open()
    calc.put("A1:C4", [["article", "mean", "sd"], ["=1+1", 10, 6], ["007", "x", 1], ["C", 4, 1]])
    calc.type({"C4": "=NA()"})
    calc.press("Plan this sheet")
    calc.press("Plan this sheet")
    assert calc.call("Sheets.ElementNames") == ["Sheet1", "Set-up", "Plan", "Plan summary"]
    header, first, second, third = calc.table("Plan")
    assert (header[:2], header[-3:]) == (["article", "level"], ["note", "mean", "sd"])
    assert [*first[:2], *first[-2:]] == ["=1+1", xlstock.service_level_s(10, 6, 0.95, law="negbin"), 10, 6]
    assert [*second[:2], *second[-2:]] == ["007", "", "x", 1]
    assert third[-3] == "sd holds the error #N/A"
    assert calc.shown("E2") == "95.2%"
    calc.activate("Sheet1")
    assert calc.read("D1") == ""


def test_a_planners_monday(calc, tmp_path):
    """From exports to a buy list, with a setting and an override; then the same a week later, after a save."""
    write_workbook(book := tmp_path / "firm.xlsx", firm_sheets() | {"Summary": [["my own notes"]]})
    calc.open(book)
    calc.press("Order now")
    assert calc.call("Sheets.ElementNames")[-1] == "Set-up"
    (tmp_path / "shown").mkdir()
    calc.save(shown := tmp_path / "shown" / book.name)
    main(["order", str(shown), "-o", str(tmp_path / "command.xlsx")])
    calc.press("Order now")
    ours = ["Buy", "Attention", "Articles", "Summary (xlstock)"]
    assert calc.call("Sheets.ElementNames") == [*firm_sheets(), "Summary", "Set-up", *ours, "Memory"]
    for name, sheet in zip(ours, openpyxl.load_workbook(tmp_path / "command.xlsx", data_only=True)):
        assert filled_cells(calc.table(name)) == nearly(filled_cells(sheet.values)), name
    assert calc.charts("Summary (xlstock)") == 1

    def articles():
        header, *rows = calc.table("Articles")
        return {row[0]: dict(zip(map(name_of, header), row)) for row in rows}

    before = articles()
    calc.activate("Set-up")
    calc.type({"B8": 0.99})
    calc.activate("Articles")
    column = openpyxl.utils.get_column_letter(list(before["G1060"]).index("order_override") + 1)
    calc.type({f"{column}7": 120})
    calc.activate("Items")
    calc.type({"K1": "=Articles.D7"})
    calc.press("Order now")
    assert articles()["G1010"]["level"] > before["G1010"]["level"]
    assert articles()["G1060"]["order"] == 120 < articles()["G1060"]["our_order"]
    assert articles()["G1060"]["expected_service"] < 0.5
    assert calc.table("Items")[0][10] == 120

    calc.activate("Articles")
    calc.select("C7")
    calc.press("Why this number?")
    assert calc.read("A1") == "Why this number: G1060 Potting compost, 50 l"
    assert calc.charts("Why") == 1
    calc.press("Buy list as CSV")
    (buy_list,) = tmp_path.glob("firm-buy-*.csv")
    assert 'Northern Composts,G1060,"Potting compost, 50 l",120,3.6,432,2026-04-13,' in buy_list.read_text()
    if folder := os.environ.get("XLSTOCK_PICTURES"):
        calc.print_to(f"{folder}/monday.pdf")

    calc.activate("Summary (xlstock)")
    calc.type({"P6": "phoned them"})
    calc.save(saved := tmp_path / "saved.xlsx")
    calc.open(saved)
    calc.press("Order now")
    assert articles()["G1060"]["order"] == 120
    assert calc.table("Summary (kept)")[5][15] == "phoned them"
    assert [name for name in calc.call("Sheets.ElementNames") if "kept" in name] == ["Summary (kept)"]
    assert calc.table("Summary") == [["my own notes"]]
    assert calc.charts("Summary (xlstock)") == 1


def answer(calc, label, text, column="B"):
    """Type beside the first such label of the Set-up sheet."""
    calc.activate("Set-up")
    calc.type({f"{column}{[row[0] for row in calc.table('Set-up')].index(label) + 1}": text})


def shown_on_set_up(calc):
    return {row[0]: row[1] for row in reversed(calc.table("Set-up"))}


def test_a_wrong_guess_is_put_right_once_and_a_renamed_column_stops_the_run(calc, tmp_path):
    items = [["Item", "Stock", "Price", "Paid", "Lead time"], ["A", 5, 9, 2, 14]]
    sales = [
        ["Item", "2026-01-05", "2026-01-12", "2026-01-19", *(f"2026-02-{day:02}" for day in (2, 9, 16, 23))],
        ["A", *[10] * 7],
    ]
    write_workbook(book := tmp_path / "firm.xlsx", {"Sales": sales, "Items": items, "Notes": [["Call Acme"]]})
    calc.open(book)
    calc.press("Order now")
    assert (shown_on_set_up(calc)["Price"], shown_on_set_up(calc)["Value of the stock"]) == ("unit cost", 45)
    answer(calc, "Price", "selling price")
    answer(calc, "Paid", "unit cost")
    answer(calc, "Lead time", "days", column="C")
    answer(calc, "What service do you aim at?", "=0.9+0.08")
    calc.press("Order now")
    assert calc.table("Buy")[4][1:5] == ["A", 25, 2, 50]
    if folder := os.environ.get("XLSTOCK_PICTURES"):
        calc.print_to(f"{folder}/set-up.pdf")

    calc.save(saved := tmp_path / "saved.xlsx")
    sheet = openpyxl.load_workbook(saved)["Set-up"]
    sources = {
        rule.formula1.rpartition("!")[2]
        for rule in sheet.data_validations.dataValidation
        if "$A$" in (rule.formula1 or "")
    }
    assert [row[0].value for row in sheet[sources.pop()]][:3] == ["not used", "ignore", "article"]
    calc.open(saved)
    calc.activate("Items")
    calc.type({"B1": "Free", "B2": 0})
    calc.press("Order now")
    assert 'the set-up has "Stock" (on hand), and there is no such column' in calc.table("Set-up")[1][0]
    assert calc.table("Buy")[4][2] == 25
    answer(calc, "Free", "on hand")
    calc.press("Order now")
    assert calc.table("Buy")[4][1:5] == ["A", 30, 2, 60]
    calc.save(last := tmp_path / "last.xlsx")
    assert openpyxl.load_workbook(last)["Set-up"]["B8"].value == "=0.9+0.08"
    assert not [name for name in calc.call("Sheets.ElementNames") if "kept" in name]


def test_a_settings_sheet_of_format_1_is_migrated_whole(calc, tmp_path):
    book = openpyxl.load_workbook(ROOT / "tests/released/settings-sheet-1.xlsx")
    old = book["xlstock settings"]
    next(row for row in old.rows if row[0].value == "A column holds")[1].value = "ignore=Pack size"
    for name, rows in firm_sheets().items():
        list(map(book.create_sheet(name).append, rows))
    book.save(path := tmp_path / "old.xlsx")
    main(["order", str(path), "-o", str(tmp_path / "command.xlsx")])
    calc.open(path)
    calc.press("Order now")
    shown = shown_on_set_up(calc)
    labels = (
        "How often do you order?",
        "What service do you aim at?",
        "Most to spend now",
        "Pieces in a unit",
        "Pack size",
    )
    assert [shown[label] for label in labels] == ["2w", 0.98, 9000, "Box=12", "ignore"]
    assert filled_cells(calc.table("xlstock settings (kept)")) == filled_cells(old.values)
    calc.press("Order now")
    expected = openpyxl.load_workbook(tmp_path / "command.xlsx", data_only=True)["Buy"]
    assert filled_cells(calc.table("Buy")) == nearly(filled_cells(expected.values))


def test_the_plan_ahead_is_the_commands_and_goes_when_it_is_no_longer_asked_for(calc, tmp_path):
    write_workbook(book := tmp_path / "firm.xlsx", firm_sheets())
    main(["order", str(book), "--ahead", "26w", "-o", str(tmp_path / "command.xlsx")])
    calc.open(book)
    calc.press("Order now")
    answer(calc, "Plan ahead", "26w")
    calc.press("Order now")
    expected = openpyxl.load_workbook(tmp_path / "command.xlsx", data_only=True)["Ahead"]
    assert (filled_cells(calc.table("Ahead")), calc.charts("Ahead")) == (filled_cells(expected.values), 1)
    if folder := os.environ.get("XLSTOCK_PICTURES"):
        calc.print_to(f"{folder}/ahead.pdf")

    answer(calc, "Plan ahead", "")
    calc.press("Order now")
    assert (calc.table("Ahead")[1][0][:13], calc.charts("Ahead")) == ("There is none", 0)


def test_calc_formulas_are_read_as_excel_ones():
    typed_in_calc = "{=ORG.XLSTOCK.FUNCTIONS.ECHELON_S1S2($'My; sheet'.A1;Data.$B$2:B3;{1;2|3;4.5};\"a;b\")}"
    assert excel_syntax(typed_in_calc) == "=ECHELON_S1S2('My; sheet'!A1,Data!$B$2:B3,{1,2;3,4.5},\"a;b\")"


@pytest.mark.parametrize("name", ["reorder-point", "newsvendor"])
def test_without_the_add_in_a_live_sentence_says_so(name, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'bare').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "csv", str(ROOT / f"workbooks/{name}.xlsx")]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "the xlstock add-in is not loaded" in (tmp_path / f"{name}.csv").read_text(errors="replace").splitlines()[1]
