"""The built add-in, read back; and its VBA and our adapter, run in a simulated Excel."""

import json
import re
import sys
import zipfile
from importlib import resources
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from lxml import etree
from oletools.olevba import VBA_Parser
from pyopenvba import check_file
from pyopenvba.interpreter._parse import parse_module
from pyvbaanalysis import analyze_office_file

import xlstock
from tests.books import ROOT, filled_cells, firm_sheets, nearly
from tests.hosts.simulated_excel import Com, excel_with, from_vba, to_vba
from tests.memory.shop import column, exports, monday
from tests.running import write_workbook
from xlstock import functions, udfs
from xlstock.cli import main
from xlstock.functions import wizard
from xlstock.hosts import setup
from xlstock.hosts.commands import COMMANDS, TEMPLATE_NAMES
from xlstock.hosts.excel import addin
from xlstock.templates.formulas import calls_in
from xlstock.templates.status import UP_TO_DATE

PYTHON = "C:\\Users\\Zoë & co\\xlstock\\Scripts\\python.exe"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    addin.build(path := tmp_path_factory.mktemp("excel") / addin.NAME, PYTHON)
    return path


@pytest.fixture(scope="module")
def modules(built):
    return {name.partition(".")[0]: code for _, _, name, code in VBA_Parser(str(built)).extract_macros()}


@pytest.fixture(scope="module")
def ribbon(built):
    return etree.fromstring(zipfile.ZipFile(built).read("customUI/customUI.xml"))


def excel(modules, book=None):
    return excel_with({name: modules[name] for name in ("xlstock_udfs", "xlstock_commands")}, book)


def press(application, tag):
    application.add_module(
        f'Function Press{len(application.interpreter.modules)}()\nDim m As String\nRunXlstockCommand "{tag}", '
        f"m\nPress{len(application.interpreter.modules)} = m\nEnd Function\n"
    )
    return application.run(f"Press{len(application.interpreter.modules) - 1}")


def test_the_add_in_holds_our_modules_and_the_licence_of_xlwings(built, modules):
    assert set(modules) == {"ThisWorkbook", "Sheet2", "xlwings", "xlstock_udfs", "xlstock_commands"}
    assert modules["xlstock_udfs"].splitlines()[1:] == (ROOT / "udfs.bas").read_text().splitlines()[1:]
    assert "Redistribution and use in source and binary forms" in modules["xlwings"]
    assert check_file(built).ok


def test_the_vba_is_clean(built, modules):
    for name, problems in analyze_office_file(built).items():
        serious = [each.message for each in problems if each.severity.value == "error" or name != "xlwings"]
        assert serious == [], name
    for name in ("ThisWorkbook", "xlstock_udfs", "xlstock_commands"):
        assert parse_module(modules[name].replace("WithEvents ", "")).procedures
        assert max(map(len, modules[name].splitlines())) < 1000
        assert not re.search(r"(.* _\r?\n){24}", modules[name])


def test_no_workbook_can_choose_what_runs(built, modules):
    launcher = re.sub(r"(?m)^\s*'.*$", "", modules["xlwings"])
    assert not re.search(r"Workbook|RunPython|\.conf|PYTHONPATH|(?m:^\s*Declare)", launcher)
    assert re.findall(r"(?m)^(?:Public )?(?:Function|Sub) (\w+)", launcher) == ["XLPy"]
    assert " -P -E -c " in launcher and "cmd.exe" not in launcher
    assert addin.read_pin(built).python == PYTHON
    assert re.findall(r'CallUDF\("([\w.]+)"', modules["xlstock_udfs"] + modules["xlstock_commands"]) == [
        "xlstock.udfs",
        "xlstock.hosts.excel.adapter",
    ]


def test_the_ribbon_keeps_to_its_schema(ribbon):
    schema = (
        resources.files("openxml_audit") / "data/openxml/schemas/schemas_microsoft_com_office_2006_01_customui.json"
    )
    types = {each["Name"]: each for each in json.loads(schema.read_text())["Types"]}

    def check(element, kind):
        allowed = {each["QName"][1:] for each in types[kind].get("Attributes", ())}
        assert set(element.attrib) <= allowed, element.attrib
        children = {each["Name"].rpartition(":")[2]: each["Name"] for each in types[kind].get("Children", ())}
        for child in element:
            check(child, children[etree.QName(child).localname])

    check(ribbon, "mso:CT_CustomUI/mso:customUI")
    identifiers = ribbon.xpath("//@id")
    assert len(set(identifiers)) == len(identifiers)


def test_every_button_leads_to_a_command(ribbon, modules):
    buttons = ribbon.findall(".//{*}button")
    assert {each.get("tag") for each in buttons} == {*COMMANDS, *(f"new:{name}" for name in TEMPLATE_NAMES)} - {"new"}
    for button in buttons:
        assert f"Public Sub {button.get('onAction')}(ByVal control As Object)" in modules["xlstock_commands"]


def test_every_wrapper_runs(modules):
    application, _ = excel(modules)
    for name, function in functions.FUNCTIONS.items():
        result = from_vba(application.interpreter.run(name, list(map(to_vba, function.example))))
        assert np.ravel(result).tolist() == np.ravel(functions.call(name, function.example)).tolist(), name


def test_markers_become_real_errors(modules):
    application, server = excel(modules)
    Com(application.application).ActiveSheet.Range("A1:B2").Value2 = ((0.2, "x"), (None, -1.0))
    application.add_module(
        'Function Block()\nBlock = GSTOCK_INV(Range("A1:B2"))\nEnd Function\n'
        "Function Flat()\nFlat = GSTOCK_INV(Array(0.2, 0))\nEnd Function\n"
        'Function Why()\nWhy = XLSTOCK_WHY("GSTOCK", Range("A2"))\nEnd Function\n'
    )
    value, number, missing, t = -2146826273, -2146826252, -2146826246, xlstock.gstock_inv(0.2)
    assert from_vba(application.interpreter.run("Block", [])) == ((t, value), (value, number))
    assert from_vba(application.interpreter.run("Flat", [])) == (t, number)
    assert application.run("Why").startswith("t is blank")
    server.reachable = False
    assert from_vba(application.interpreter.run("GSTOCK", [1.0])) == missing
    server.reachable = True
    assert from_vba(application.interpreter.run("GSTOCK", [1.0])) == missing
    application.run("TryPythonAgain")
    assert from_vba(application.interpreter.run("GSTOCK", [1.0])) == xlstock.gstock(1)


def test_a_whole_column_is_trimmed_and_may_have_a_header(modules):
    application, _ = excel(modules)
    Com(application.application).ActiveSheet.Range("A1:A3").Value2 = (("Demand",), (100.0,), (400.0,))
    application.add_module('Function Whole()\nWhole = EOQ(Range("A:A"), 2, 1)\nEnd Function\n')
    assert from_vba(application.interpreter.run("Whole", [])) == (("EOQ",), (20,), (40,))
    column = (("Value",), (80.0,), (20.0,), *[(None,)] * (2**20 - 3))
    assert functions.call("LOT_SIZES", [column, 100, 1, None, "order"]) == [["LOT_SIZES"], [100], [0]]


def test_a_workbook_that_is_not_ours_is_left_alone(modules, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["=IF(1,2,_xludf.MY_MIN_MAX(1))", "=_xludf.EOQ(1,2,3)"])
    book.save(tmp_path / "book.xlsx")
    application, _ = excel(modules, tmp_path / "book.xlsx")
    cells = Com(application.application).ActiveSheet.Range("A1:B1")
    unlinked = "Public Saved\nFunction LinkSources(kind)\nEnd Function\n"
    sheets = "Function Worksheets()\nSet Worksheets = ActiveWorkbook.Worksheets\nEnd Function\n"
    application.add_module(unlinked + sheets, name="Unlinked", kind="class")
    application.add_module("Sub Opened()\nDim b As New Unlinked\nRelinkXlstock b\nEnd Sub\n")
    application.run("Opened")
    assert cells.Formula == (("=IF(1,2,_xludf.MY_MIN_MAX(1))", "=_xludf.EOQ(1,2,3)"),)
    application.add_module("Sub Again()\nReenterFormulas ActiveSheet, False\nEnd Sub\n")
    application.run("Again")
    assert cells.Formula == (("=IF(1,2,_xludf.MY_MIN_MAX(1))", "=EOQ(1,2,3)"),)


@pytest.mark.parametrize("formula", ["=GSTOCK(A1#)", "=xlstock.xlam!GSTOCK(A1#)", "='C:\\x\\xlstock.xlam'!GSTOCK(A1#)"])
def test_a_call_is_found_however_excel_spells_it(formula):
    assert calls_in(formula) == [("GSTOCK", "A1#")]


def test_only_slow_solvers_wait_for_the_wizard_to_close(monkeypatch):
    monkeypatch.setattr(wizard, "is_open", lambda: True)
    assert (udfs.LOT_SIZES([1, 2], 1, 1), udfs.EOQ(100, 2, 1)) == (wizard.WAITING, 20)


def test_store_python_is_refused(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(sys, "base_prefix", "C:\\Program Files\\WindowsApps\\PythonSoftwareFoundation.Python.3.13")
    assert main(["install", "excel", "--to", str(tmp_path)]) == 1
    assert "Microsoft Store" in capsys.readouterr().err


def test_the_ribbon_is_related_as_its_namespace_asks(built):
    assert b"2006/relationships/ui/extensibility" in zipfile.ZipFile(built).read("_rels/.rels")


def test_refresh_grows_a_table(modules):
    application, _ = excel(modules, ROOT / "workbooks/late-deliveries.xlsx")
    sheet = Com(application.application).ActiveSheet
    sheet.Range("stock_count").Value2 = 20.0
    assert sheet.Range("A3").Value2 != UP_TO_DATE
    assert press(application, "refresh") == ""
    table = sheet.Range("table_orders").Value2
    assert (len(table), table[1][1]) == (
        21,
        xlstock.delivery_policy(0, 0, 20, 7, 1, 19, 0.7, 12, 1, 1, 0, "negbin", "order"),
    )
    assert sheet.Range("A3").Value2 == UP_TO_DATE


def test_plan_this_sheet(modules):
    application, _ = excel(modules)
    Com(application.application).ActiveSheet.Range("A1:C2").Value2 = (("article", "mean", "sd"), ("'=1+1", 10.0, 6.0))
    assert press(application, "plan").startswith("1 of 1 articles are planned")
    sheet = Com(application.application).ActiveSheet
    assert sheet.Name == "Plan"
    assert sheet.Range("A2:B2").Value2 == (("=1+1", xlstock.service_level_s(10, 6, 0.95, law="negbin")),)


def test_order_now_gives_the_commands_sheets_and_replaces_only_its_own(modules, tmp_path):
    write_workbook(book := tmp_path / "firm.xlsx", firm_sheets())
    main(["order", str(book), "-o", str(tmp_path / "command.xlsx")])
    application, _ = excel(modules, book)
    sheets = Com(application.application).ActiveWorkbook.Worksheets
    assert press(application, "order").startswith("Nothing has been ordered yet")
    for _ in range(2):
        assert press(application, "order").startswith("25 of 25 articles are planned")
    expected = openpyxl.load_workbook(tmp_path / "command.xlsx", data_only=True)
    assert [sheet.Name for sheet in sheets if sheet.Visible == -1] == [
        *firm_sheets(),
        "Set-up",
        *expected.sheetnames[:-2],
        "Memory",
    ]
    for sheet in expected:
        drawn = filled_cells(sheets(sheet.title).UsedRange.Value2)
        assert list(drawn.values())[2:] == list(nearly(filled_cells(sheet.values)).values())[2:]
    sheets("Set-up").Range("B8").Value2 = 1.65
    message = press(application, "order")
    assert ('"What service do you aim at?"' in message, "--" in message) == (True, False)


def test_two_mondays_keep_the_filter_the_notes_and_the_placed_orders(modules, tmp_path):
    write_workbook(book := tmp_path / "firm.xlsx", exports(0, {"A": 30, "B": 30, "C": 30}))
    application, _ = excel(modules, book)
    sheets = Com(application.application).ActiveWorkbook.Worksheets

    def shown(sheet, name):
        return column(sheets(sheet).UsedRange.Value2, name)

    for _ in range(2):
        press(application, "order")
    sheets("Buy").Range("D5").Value2 = 600.0
    sheets("Articles").Range("A3").AddComment("fragile")
    sheets("Buy").Range("C1").ColumnWidth = 40
    sheets("Buy").AutoFilter.Range.AutoFilter(1, "Acme")
    assert sheets("Buy").Range("A2").Value2.startswith("Lines to order: 3, for 1,240.00.")
    assert "hidden by the filter: 1 line" in press(application, "place")
    assert press(application, "place").startswith("Nothing more has been placed")
    assert (shown("Placed", "quantity"), shown("Buy", "placed_as")["B"]) == ({"A": 600, "B": 10}, "XS-00001")

    sheets("Sales").Range("AB1:AB4").Value2 = ((str(monday(0)),), (10.0,), (10.0,), (10.0,))
    sheets("Items").Range("D2:D4").Value2 = ((20.0,), (20.0,), (20.0,))
    assert "Your filter on Buy hides 1 line" in press(application, "order")
    assert (shown("Buy", "order"), shown("Buy", "your_note")["B"]) == ({"C": 20, "B": 10}, "fragile")
    assert sheets("Buy").Range("C1").ColumnWidth == 40
    assert not [sheet.Name for sheet in sheets if "kept" in sheet.Name]


def test_a_cancelled_press_changes_nothing(modules, tmp_path, monkeypatch):
    write_workbook(book := tmp_path / "firm.xlsx", exports(0, {"A": 30}))
    application, _ = excel(modules, book)
    monkeypatch.setattr("xlstock.hosts.excel.adapter._is_escape_held", lambda: True)
    assert press(application, "order") == "It was cancelled, and nothing has been changed."
    assert Com(application.application).ActiveWorkbook.Worksheets.Count == 3
    assert Com(application.application).StatusBar is False


def test_explain_error(modules, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(['=ROUND(NEWSVENDOR_S(B1*2,C1,1,9,"normal"),0)', 300, -20])
    book.save(tmp_path / "book.xlsx")
    application, _ = excel(modules, tmp_path / "book.xlsx")
    assert press(application, "explain") == "NEWSVENDOR_S: sd is -20; it must be a number from 0 to 1e12."


@pytest.mark.parametrize(("tag", "title"), [("new:spares", "Spares"), ("help", "Help"), ("self_test", "Self-test")])
def test_buttons_that_open_a_workbook(tag, title):
    class Workbooks:
        def Add(self, path):
            opened.extend(openpyxl.load_workbook(path).sheetnames)

    opened = []
    from xlstock.hosts.excel.adapter import press as pressed

    assert (
        pressed(
            SimpleNamespace(Workbooks=Workbooks(), ScreenUpdating=True, EnableEvents=True, DisplayAlerts=True),
            *(tag + ":").split(":")[:2],
        )
        == ""
    )
    assert opened == [title]


def test_a_colleagues_link_is_pointed_at_this_add_in(modules):
    application, _ = excel(modules)
    book = """Public Saved As Boolean, Changed As String
Function LinkSources(kind)
LinkSources = Array("C:\\Prices.xlsx", "C:\\Users\\other\\XLSTART\\XLSTOCK.xlam")
End Function
Sub ChangeLink(old, target, kind)
Changed = Changed & old & ">" & target
End Sub
Function Worksheets()
Set Worksheets = New Collection
End Function
"""
    application.add_module(book, name="MailedBook", kind="class")
    application.add_module(
        "Function Relinked()\nDim b As New MailedBook\nRelinkXlstock b\nRelinked = b.Changed\nEnd Function\n"
    )
    assert application.run("Relinked") == "C:\\Users\\other\\XLSTART\\XLSTOCK.xlam>" + application.evaluate(
        "ThisWorkbook.FullName"
    )


def test_unbound_formulas_are_entered_again(modules, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["=_xludf.GSTOCK(1)", "=_xludf.OTHER_ONE(1)", "_xludf.GSTOCK(1)"])
    book.save(tmp_path / "book.xlsx")
    application, _ = excel(modules, tmp_path / "book.xlsx")
    application.add_module("Sub Again()\nReenterFormulas ActiveSheet, False\nEnd Sub\n")
    application.run("Again")
    formulas = Com(application.application).ActiveSheet.Range("A1:C1").Formula
    assert formulas == (("=GSTOCK(1)", "=_xludf.OTHER_ONE(1)", "_xludf.GSTOCK(1)"),)


def test_install_and_uninstall_use_the_folder_that_excel_loads(monkeypatch, tmp_path):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        folder = setup.excel_folder()
    assert folder == tmp_path / "Microsoft/Excel/XLSTART"
    monkeypatch.setattr(setup, "excel_folder", lambda: folder)
    assert main(["install", "excel"]) == 0
    assert addin.read_pin(folder / addin.NAME).python == sys.executable
    assert main(["uninstall", "excel"]) == 0
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (None, "In order"),
        ("dll", "is missing"),
        ("moved", "has moved"),
        ("xlwings", "built for xlwings"),
        ("xlstock", "built by xlstock"),
    ],
)
def test_doctor(fault, words, monkeypatch, tmp_path, capsys):
    (python := tmp_path / "Scripts/python.exe").parent.mkdir()
    monkeypatch.setattr(sys, "executable", str(python))
    main(["install", "excel", "--to", str(tmp_path)])
    for needed, absent in ((python, "moved"), (tmp_path / f"xlwings64-{setup.metadata.version('xlwings')}.dll", "dll")):
        if fault != absent:
            needed.touch()
    if fault == "xlwings":
        monkeypatch.setattr(setup.metadata, "version", lambda _: "9.9")
    if fault == "xlstock":
        monkeypatch.setattr(setup, "__version__", "9.9")
    assert main(["doctor", "--to", str(tmp_path)]) == bool(fault)
    assert words in capsys.readouterr().out
