"""Excel's object model as a Host, and the UDF through which the ribbon reaches the commands."""

from typing import Any

import xlwings as xw

from xlstock.errors import XlstockError
from xlstock.functions.cells import COM_ERRORS
from xlstock.hosts import commands
from xlstock.xlsx.addresses import Area

ERROR_NAMES = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!"}


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).upper()
    return ERROR_NAMES.get(value & 0xFFFF, "#N/A") if type(value) is int and value in COM_ERRORS else value


def _rows(cells: Any) -> list[list[Any]]:
    """Value2, since Value rounds a cell in a currency format to four decimals."""
    values = cells.Value2
    return [list(map(_cell, row)) for row in (values if isinstance(values, tuple) else ((values,),))]


class Excel:
    def __init__(self, application: Any) -> None:
        self.application = application

    @property
    def book(self) -> Any:
        if self.application.ActiveWorkbook is None:
            raise XlstockError("open a workbook first, and enable editing if it is in Protected View")
        return self.application.ActiveWorkbook

    def _range(self, sheet: str, area: Area) -> Any:
        return self.book.Worksheets(sheet).Range(area.address)

    def sheets(self) -> list[str]:
        return [sheet.Name for sheet in self.book.Worksheets]

    def names(self, sheet: str) -> dict[str, Area]:
        found = ((name.Name, Area.named(sheet, name.RefersTo)) for name in self.book.Worksheets(sheet).Names)
        return {name.rpartition("!")[2].lower(): area for name, area in found if area}

    def read(self, sheet: str, area: Area) -> list[list[Any]]:
        return _rows(self._range(sheet, area))

    def is_empty(self, sheet: str, area: Area) -> bool:
        return self.application.WorksheetFunction.CountA(self._range(sheet, area)) == 0

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        if self.book.Worksheets(sheet).ProtectContents:
            raise XlstockError(f'the sheet "{sheet}" is protected; unprotect it first')
        # Excel reads what is assigned as if it were typed, and an apostrophe keeps text from becoming anything else.
        cells = tuple(tuple(f"'{cell}" if isinstance(cell, str) else cell for cell in row) for row in rows)
        self._range(sheet, area).Value2 = cells if area.rows * area.columns > 1 else cells[0][0]

    def define(self, sheet: str, name: str, area: Area) -> None:
        names = self.book.Worksheets(sheet).Names
        next(each for each in names if each.Name.lower().endswith(f"!{name}")).RefersTo = f"={area.on(sheet)}"

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        self.set_format(sheet, area, self.format_of(sheet, cell))

    def active_sheet(self) -> str:
        return self.book.ActiveSheet.Name

    def used_area(self, sheet: str) -> Area:
        used = self.book.Worksheets(sheet).UsedRange
        return Area(0, 0, used.Row + used.Rows.Count - 1, used.Column + used.Columns.Count - 1)

    def add_sheet(self, name: str) -> None:
        self.book.Worksheets.Add(None, self.book.ActiveSheet).Name = name

    def format_of(self, sheet: str, cell: Area) -> str:
        return self._range(sheet, cell).NumberFormat

    def set_format(self, sheet: str, area: Area, code: str) -> None:
        self._range(sheet, area).NumberFormat = code

    def make_header(self, sheet: str, area: Area) -> None:
        self._range(sheet, area).Font.Bold = True
        self._range(sheet, area).EntireColumn.AutoFit()

    def active_formula(self) -> str:
        return str(self.book and self.application.ActiveCell.Formula)

    def look_up(self, reference: str) -> list[list[Any]] | None:
        found = self.book.ActiveSheet.Evaluate(reference)
        return _rows(found) if hasattr(found, "Value2") else None

    def open_copy(self, path: str) -> None:
        self.application.Workbooks.Add(path)


@xw.func
@xw.arg("application", "raw")
def press(application: Any, command: str, argument: str) -> str:
    """Run a ribbon button's command, and give the message to show."""
    return commands.run(Excel(application), command, argument or "")
