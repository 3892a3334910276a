"""The Windows path, through xlwings' real dll and COM. `.ci/windows` runs this under Wine, in a folder of its own."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pythoncom
import winerror
from simulated_excel import Com, excel_with
from win32com.server import exception, policy, util

from xlstock import functions
from xlstock.hosts.excel import addin
from xlstock.hosts.excel.probe import Server
from xlstock.lists.examples import EXAMPLE_FIRM

ADDIN = Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART", addin.NAME)
NAMES = ["Item"]
FORMAT_LOCALES = set()


def command(*words):
    launcher = Path(sys.executable).with_name("xlstock.exe")
    done = subprocess.run([launcher, *words], stdin=subprocess.PIPE, capture_output=True, text=True, errors="replace")
    return done.returncode, done.stdout + done.stderr


def served(value):
    return util.wrap(value, usePolicy=Served) if isinstance(value, Com) else value


class Served(policy.BasicWrapPolicy):
    """An object of the simulated Excel, as a COM server with no type library presents it."""

    def _wrap_(self, target):
        self._com_interfaces_ = []
        self._obj_ = target

    def _getdispid_(self, name, _):
        if name not in NAMES:
            NAMES.append(name)
        return NAMES.index(name)

    def _invokeex_(self, member, locale, flags, given, *_):
        if member == pythoncom.DISPID_NEWENUM:
            return util.NewEnum(list(map(served, self._obj_)))
        name = NAMES[member]
        given = [
            util.unwrap(each) if isinstance(each, pythoncom.TypeIIDs[pythoncom.IID_IDispatch]) else each
            for each in given
        ]
        if name == "NumberFormat":
            FORMAT_LOCALES.add(locale)
        if flags & (pythoncom.DISPATCH_PROPERTYPUT | pythoncom.DISPATCH_PROPERTYPUTREF):
            return setattr(self._obj_, name, given[0])
        is_method = name in ("AutoFit", "Item") or self._obj_.has_method(name)
        if is_method and not flags & pythoncom.DISPATCH_METHOD:
            raise exception.COMException(scode=winerror.DISP_E_MEMBERNOTFOUND)
        try:
            found = self._obj_ if name == "Item" else getattr(self._obj_, name)
        except Exception as error:
            raise exception.COMException(str(error)) from None
        # pywin32 takes the first item of a tuple for the result, so a block of cells needs one round it.
        return (served(found(*given) if flags & pythoncom.DISPATCH_METHOD else found),)


class Application(Served):
    """xlwings asks an argument for the name of its type."""

    def _GetTypeInfo_(self, *_):
        return 0, pythoncom.LoadTypeLib("stdole2.tlb").GetTypeInfoOfGuid(pythoncom.IID_IUnknown)

    def _GetTypeInfoCount_(self):
        return 1


def test_the_commands():
    for words in (
        "order --example",
        "order --example --ahead 8w -o example-order.xlsx --overwrite",
        "place example-order.xlsx -o placed.xlsx --csv purchase-orders",
        "plan --example",
        "backtest --example",
        "spares --example",
        "new spares",
        "refresh spares.xlsx",
        "install excel",
    ):
        code, said = command(*words.split())
        assert (code, "Wrote" in said) == (0, True), said
    code, said = command("doctor")
    assert (code, "Excel: In order." in said) == (0, True), said


def test_every_function():
    assert Path(addin.read_pin(ADDIN).python).samefile(sys.executable)
    server = Server(ADDIN)
    for name, function in functions.FUNCTIONS.items():
        given = [*function.example, *[None] * (len(function.args) - len(function.example))]
        answer = server.call("xlstock.udfs", name, *given)
        assert np.ravel(answer).tolist() == np.ravel(functions.call(name, given)).tolist(), name
    assert server.call("xlstock.udfs", "GSTOCK", "abc") == "#VALUE!"
    column = "xlstock:whole columns", (("Demand",), (100.0,), (None,))
    assert server.call("xlstock.udfs", "EOQ", column, 2.0, 1.0) == (("EOQ",), (20.0,))


def test_a_damaged_binding_cache_does_no_harm():
    cache = Path(tempfile.gettempdir(), "gen_py", "{}.{}".format(*sys.version_info))
    cache.mkdir(parents=True, exist_ok=True)
    (cache / "dicts.dat").write_bytes(b"half a file")
    try:
        code, said = command("doctor")
    finally:
        (cache / "dicts.dat").unlink()
    assert (code, "Excel: In order." in said) == (0, True), said


def test_the_buttons():
    server = Server(ADDIN)

    def press(excel, name):
        return server.call("xlstock.hosts.excel.adapter", "press", util.wrap(excel, usePolicy=Application), name, "")

    excel = Com(excel_with({}, "late-deliveries.xlsx")[0].application)
    excel.ActiveSheet.Range("stock_count").Value2 = 30.0
    assert not press(excel, "refresh")
    assert len(excel.ActiveSheet.Range("table_orders").Value2) == 31
    assert press(excel, "explain").startswith("Select a cell")

    excel = Com(excel_with({})[0].application)
    rows = tuple(map(tuple, csv.reader(EXAMPLE_FIRM[0].read_text().splitlines())))[:3]
    excel.ActiveSheet.Range("A1:EA3").Value2 = rows
    assert press(excel, "plan").startswith("2 of 2 articles are planned")
    assert press(excel, "order").startswith("Nothing has been ordered yet")
    assert press(excel, "order").startswith("2 of 2 articles are planned")
    excel.ActiveWorkbook.Worksheets("Articles").Activate()
    excel.ActiveSheet.Range("A2").Select()
    assert not press(excel, "why")
    assert excel.ActiveSheet.Range("A1").Value2 == "Why this number: G1010"
    assert sorted(FORMAT_LOCALES) == [1033]

    excel = Com(excel_with({})[0].application)
    weeks = [f"2026-01-{day:02}" for day in (5, 12, 19, 26)]
    excel.ActiveSheet.Range("A1:H2").Value2 = (
        ("Article", "Supplier", "On hand", "Lead time (days)", *weeks),
        ("A", "Acme", 0.0, 7.0, 10.0, 10.0, 10.0, 10.0),
    )
    for _ in range(2):
        press(excel, "order")
    assert "XS-00001" in press(excel, "place")
    assert press(excel, "place").startswith("Nothing more has been placed")


def test_a_python_that_cannot_start_fails_within_seconds():
    (broken := Path("broken/Scripts").absolute()).mkdir(parents=True)
    (broken / "python.exe").write_text("not a program")
    for library in Path(sys.prefix).glob("xlwings*.dll"):
        (broken.parent / library.name).write_bytes(library.read_bytes())
    addin.build(broken.parent / addin.NAME, str(broken / "python.exe"))
    code, said = command("doctor", "--to", str(broken.parent))
    assert (code, "cannot start Python" in said, "no answer" in said) == (1, True, False), said


if __name__ == "__main__":
    for name, test in list(globals().items()):
        if name.startswith("test_"):
            started = time.monotonic()
            test()
            print(f"{name} passed in {time.monotonic() - started:.0f} s")
    assert command("uninstall", "excel")[0] == 0
    print("All passed.")
