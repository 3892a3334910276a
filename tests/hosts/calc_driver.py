"""Drives a running LibreOffice for the tests. It runs under the system's Python, which has uno.

Each line of input is [method, arguments...], and gets a line with the result.
"""

import contextlib
import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.sheet import TableFilterField
from com.sun.star.table import TableSortField

ERRORS = {503: "#NUM!", 519: "#VALUE!", 32767: "#N/A"}


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def wait_for(attempt, what):
    deadline = time.monotonic() + 120
    while not (found := attempt()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited two minutes for {what}")
        time.sleep(0.02)
    return found


class Office:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)

        def connect():
            with contextlib.suppress(NoConnectException):
                return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")

        self.context = wait_for(connect, "LibreOffice to start")
        self.desktop = self.service("com.sun.star.frame.Desktop")
        self.document = None

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def _turn_to(self, document):
        """A new window becomes the current one some time after its load returns, and the toolbar acts on that one."""
        self.document = document
        wait_for(lambda: self.desktop.getCurrentComponent() == document, "the new window to come to the front")

    def cells(self, address):
        return self.document.CurrentController.ActiveSheet.getCellRangeByName(address)

    def open(self, path=None):
        for document in list(self.desktop.Components):
            document.close(True)
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self._turn_to(self.desktop.loadComponentFromURL(url, "_blank", 0, ()))
        self.document.calculateAll()

    def save(self, path):
        self.document.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName="Calc MS Excel 2007 XML"))

    def type(self, entries):
        for address, text in entries.items():
            (self.cells(address).setArrayFormula if ":" in address else self.cells(address).setFormula)(str(text))

    def put(self, address, rows):
        self.cells(address).setDataArray(rows)

    def read(self, address):
        cells = self.cells(address)
        rows = [
            [self._error(cells.getCellByPosition(j, i)) if cell is None else cell for j, cell in enumerate(row)]
            for i, row in enumerate(cells.getDataArray())
        ]
        return rows if len(rows) * len(rows[0]) > 1 else rows[0][0]

    def _error(self, cell):
        return ERRORS.get(cell.getError(), f"Err:{cell.getError()}")

    def shown(self, address):
        return self.cells(address).String

    def error_cells(self):
        return [found for sheet in self.document.Sheets if (found := sheet.queryFormulaCells(4).RangeAddressesAsString)]

    def activate(self, name):
        self.document.CurrentController.setActiveSheet(self.document.Sheets.getByName(name))

    def copy_sheet(self, name, copy):
        self.document.Sheets.copyByName(name, copy, self.document.Sheets.Count)
        self.activate(copy)

    def insert_rows(self, address, count):
        self.document.CurrentController.ActiveSheet.Rows.insertByIndex(self.cells(address).RangeAddress.EndRow, count)

    def area(self, name):
        found = self.cells(name).RangeAddress
        return found.StartRow, found.StartColumn, found.EndRow, found.EndColumn

    def on_sheet(self, part, method, *arguments):
        """Such as Rows, insertByIndex."""
        getattr(getattr(self.document.CurrentController.ActiveSheet, part), method)(*arguments)

    def merge(self, address):
        self.cells(address).merge(True)

    def formulas(self, address):
        return self.cells(address).getFormulaArray()

    def call(self, path, *arguments):
        """Get a property of the document, or call one of its methods, by its dotted path."""
        found = self.document
        for step in path.split("."):
            found = getattr(found, step)
        return found(*arguments) if callable(found) else found

    def select(self, address):
        self.document.CurrentController.select(self.cells(address))

    def table(self, name):
        cursor = self.document.Sheets.getByName(name).createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return cursor.getDataArray()

    def _filtered(self):
        sheet = self.document.CurrentController.ActiveSheet.RangeAddress.Sheet
        return self.document.getPropertyValue("UnnamedDatabaseRanges").getByTable(sheet)

    def sort(self, column, ascending):
        """As the filter's button does."""
        fields = uno.Any("[]com.sun.star.table.TableSortField", (TableSortField(Field=column, IsAscending=ascending),))
        self._filtered().ReferredCells.sort(properties(SortFields=fields, ContainsHeader=True))

    def filter(self, column=0, text=None):
        equal = uno.Enum("com.sun.star.sheet.FilterOperator", "EQUAL")
        wanted = () if text is None else (TableFilterField(Field=column, Operator=equal, StringValue=text),)
        self._filtered().getFilterDescriptor().setFilterFields(wanted)
        self._filtered().refresh()

    def in_view(self, name):
        sheet = self.document.Sheets.getByName(name)
        return [row for number, row in enumerate(self.table(name)) if sheet.Rows.getByIndex(number).IsVisible]

    def width(self, address, width=None):
        column = self.cells(address).Columns
        column.Width = width or column.Width
        return column.Width

    def comment(self, address, text):
        self.document.CurrentController.ActiveSheet.Annotations.insertNew(self.cells(address).CellAddress, text)

    def charts(self, name):
        return self.document.Sheets.getByName(name).Charts.Count

    def print_to(self, path):
        self.document.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName="calc_pdf_Export"))

    def buttons(self):
        provider = self.service("com.sun.star.configuration.ConfigurationProvider")
        where = properties(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeToolBar/org.xlstock")
        items = provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", where)
        return {items.getByName(name).Title: items.getByName(name).URL for name in sorted(items.ElementNames)}

    def press(self, label, argument=""):
        """As a click on the toolbar does: on Calc's main thread.

        On another, a command and a repaint can each wait for ever, one for Calc's lock and one for Python's.
        """
        url = self.buttons()[label] + (f":{argument}" if argument else "")
        before = list(self.desktop.Components)
        self.service("com.sun.star.frame.DispatchHelper").executeDispatch(
            self.document.CurrentController.Frame, url, "", 0, properties(OnMainThread=True)
        )
        for document in self.desktop.Components:
            if document not in before:
                self._turn_to(document)

    def wizard(self, name):
        entry = {
            each.Name: each.Value for each in self.service("com.sun.star.sheet.FunctionDescriptions").getByName(name)
        }
        return entry["Description"], [[each.Name, each.Description, each.IsOptional] for each in entry["Arguments"]]

    def quit(self):
        self.desktop.terminate()


if __name__ == "__main__":
    office = Office(sys.argv[1])
    while line := sys.stdin.readline():
        method, *arguments = json.loads(line)
        try:
            print(json.dumps({"result": getattr(office, method)(*arguments)}), flush=True)
        except Exception:
            print(json.dumps({"failure": traceback.format_exc()}), flush=True)
