"""Excel's object model as a Host, and the UDF through which the ribbon reaches the commands."""

import ctypes
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xlwings as xw
from xlwings.utils import fullname_url_to_local_path

from xlstock.errors import XlstockError
from xlstock.functions.cells import COM_ERRORS
from xlstock.hosts import commands
from xlstock.hosts.excel import drawing
from xlstock.hosts.excel.ranges import MOST_READ, assign, cells_at, in_parts, number_format
from xlstock.lists.own_sheets import CHOICES, SIGNATURE
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.serials import DAYS_TO_1904

VISIBLE = -1
VERY_HIDDEN = 2
SWITCHES = "ScreenUpdating", "EnableEvents", "DisplayAlerts"
VISIBLE_CELLS = 12
ESCAPE_KEY = 0x1B
KEY_IS_DOWN = 0x8000
ERROR_NAMES = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!"}


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).upper()
    return ERROR_NAMES.get(value & 0xFFFF, "#N/A") if type(value) is int and value in COM_ERRORS else value


def _rows(cells: Any) -> list[list[Any]]:
    """Value2, since Value rounds a cell in a currency format to four decimals."""
    values = cells.Value2
    return [list(map(_cell, row)) for row in (values if isinstance(values, tuple) else ((values,),))]


def _as_typed(cell: Any) -> Any:
    """Excel reads what is assigned as if it were typed, and an apostrophe keeps text from becoming anything else."""
    return f"'{cell}" if isinstance(cell, str) else cell


@contextmanager
def _quiet(application: Any) -> Iterator[None]:
    """With alerts off, a long run does not bring up "waiting for another application"."""
    before = {}
    try:
        for switch in SWITCHES:
            # One that Excel will not turn off only makes the press slower.
            with suppress(Exception):
                value = getattr(application, switch)
                setattr(application, switch, False)
                before[switch] = value
        yield
    finally:
        for switch, value in before.items():
            setattr(application, switch, value)


def _is_escape_held() -> bool:
    if sys.platform != "win32":
        return False
    return bool(ctypes.windll.user32.GetAsyncKeyState(ESCAPE_KEY) & KEY_IS_DOWN)


class Excel:
    def __init__(self, application: Any) -> None:
        self.application = application
        self._choices: dict[tuple[str, ...], str] = {}

    @property
    def book(self) -> Any:
        if self.application.ActiveWorkbook is None:
            raise XlstockError("open a workbook first, and enable editing if it is in Protected View")
        return self.application.ActiveWorkbook

    def _range(self, sheet: str, area: Area) -> Any:
        return cells_at(self.book.Worksheets(sheet), area)

    def sheets(self) -> list[str]:
        return [sheet.Name for sheet in self.book.Worksheets if sheet.Name != CHOICES]

    def names(self, sheet: str) -> dict[str, Area]:
        found = ((name.Name, Area.named(sheet, name.RefersTo)) for name in self.book.Worksheets(sheet).Names)
        return {name.rpartition("!")[2].lower(): area for name, area in found if area}

    def read(self, sheet: str, area: Area) -> list[list[Any]]:
        return [row for part in in_parts(area, MOST_READ) for row in _rows(self._range(sheet, part))]

    def is_empty(self, sheet: str, area: Area) -> bool:
        return self.application.WorksheetFunction.CountA(self._range(sheet, area)) == 0

    def formulas(self, sheet: str, area: Area) -> dict[tuple[int, int], str]:
        parts = (self._formulas(sheet, part) for part in in_parts(area, MOST_READ))
        return {place: text for part in parts for place, text in part.items()}

    def _formulas(self, sheet: str, area: Area) -> dict[tuple[int, int], str]:
        cells = self._range(sheet, area)
        texts = cells.Formula if area.rows * area.columns > 1 else ((cells.Formula,),)
        found = {
            place: text
            for places, row in zip(area.places(), texts)
            for place, text in zip(places, row)
            if str(text).startswith("=")
        }
        # Text that starts with an equals sign is its own formula.
        values = _rows(cells) if found else []
        return {(i, j): text for (i, j), text in found.items() if values[i - area.row][j - area.column] != text}

    def has_merged(self, sheet: str, area: Area) -> bool:
        """Excel gives Null where only some are."""
        return self._range(sheet, area).MergeCells is not False

    def insert(self, sheet: str, place: int, count: int, downwards: bool) -> bool:
        self._check_unprotected(sheet)
        if downwards:
            self._range(sheet, Area(place, 0, count)).EntireRow.Insert()
        else:
            self._range(sheet, Area(0, place, 1, count)).EntireColumn.Insert()
        return True

    def adopt(self, sheet: str, formulas: Sequence[str]) -> None:
        """Excel calculates them all."""

    def write_formula(self, sheet: str, cell: Area, text: str, value: str) -> None:
        self._range(sheet, cell).Formula = text.replace("_xlfn.", "")

    def restore_formula(self, sheet: str, cell: Area, text: str) -> bool:
        """Excel calculates nothing else until the button has finished."""
        self.write_formula(sheet, cell, text, "")
        return False

    def is_protected(self, sheet: str) -> bool:
        return bool(self.book.Worksheets(sheet).ProtectContents)

    def is_structure_protected(self) -> bool:
        return bool(self.book.ProtectStructure)

    def needs_a_sheet_for_choices(self) -> bool:
        return all(sheet.Name != CHOICES for sheet in self.book.Worksheets)

    def days_behind(self) -> int:
        with suppress(Exception):
            return DAYS_TO_1904 * bool(self.book.Date1904)
        return 0

    def _check_unprotected(self, sheet: str) -> None:
        if self.is_protected(sheet):
            raise XlstockError(f'the sheet "{sheet}" is protected; unprotect it first')

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        self._check_unprotected(sheet)
        assign(self.book.Worksheets(sheet), area, "Value2", [list(map(_as_typed, row)) for row in rows])

    def _name(self, sheet: str, name: str) -> Any:
        return next(
            (each for each in self.book.Worksheets(sheet).Names if each.Name.lower().endswith(f"!{name}")), None
        )

    def define(self, sheet: str, name: str, area: Area) -> None:
        if (known := self._name(sheet, name)) is None:
            self.book.Worksheets(sheet).Names.Add(name, f"={area.on(sheet)}")
        else:
            known.RefersTo = f"={area.on(sheet)}"

    def undefine(self, sheet: str, name: str) -> None:
        self._name(sheet, name).Delete()

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        number_format(self._range(sheet, area), self.format_of(sheet, cell))

    def active_sheet(self) -> str:
        return self.book.ActiveSheet.Name

    def used_area(self, sheet: str) -> Area:
        used = self.book.Worksheets(sheet).UsedRange
        return Area(0, 0, used.Row + used.Rows.Count - 1, used.Column + used.Columns.Count - 1)

    def file_path(self) -> str:
        """A workbook on OneDrive or SharePoint has a web address, and usually a copy on this machine."""
        name = self.book.FullName
        if name.lower().startswith("https://"):
            with suppress(Exception):
                return fullname_url_to_local_path(name)
        return name if Path(name).is_absolute() else ""

    def active_row(self) -> int:
        return self.application.ActiveCell.Row - 1

    def activate(self, sheet: str) -> None:
        if not (self.is_visible(sheet) or self.is_structure_protected()):
            self.book.Worksheets(sheet).Visible = VISIBLE
        if self.is_visible(sheet):
            self.book.Worksheets(sheet).Activate()

    def is_visible(self, sheet: str) -> bool:
        return self.book.Worksheets(sheet).Visible == VISIBLE

    def format_of(self, sheet: str, cell: Area) -> str:
        return number_format(self._range(sheet, cell))

    def _add_sheet(self, name: str) -> None:
        sheets = self.book.Worksheets
        sheets.Add(None, sheets(sheets.Count)).Name = name

    def _cells_listing(self, choices: Sequence[str]) -> str:
        """The name of their cells on our hidden sheet, which has a row for each list. Typed out, they would need the
        locale's list separator.
        """
        key = tuple(choices)
        if key not in self._choices:
            if self.needs_a_sheet_for_choices():
                self._add_sheet(CHOICES)
                self.write(CHOICES, Area(0, 0), [[f"{SIGNATURE} These are the choices in its dropdowns."]])
                self.book.Worksheets(CHOICES).Visible = VERY_HIDDEN
            lists = [tuple(filter(None, row)) for row in self.read(CHOICES, self.used_area(CHOICES))]
            area = Area(lists.index(key) if key in lists else len(lists), 0, 1, len(key))
            self.write(CHOICES, area, [list(key)])
            self._choices[key] = f"xlstock_choices_{area.row}"
            self.book.Names.Add(self._choices[key], f"={area.on(CHOICES)}")
        return self._choices[key]

    def _write_formulas(self, layout: dict[str, Any]) -> None:
        """A column at a time, with the values that stand between its formulas."""
        by_column: dict[int, dict[int, str]] = {}
        for row, column, texts in layout["formulas"]:
            by_column.setdefault(column, {}).update(enumerate(texts, row))
        for column, formulas in by_column.items():
            rows = range(min(formulas), max(formulas) + 1)
            cells = [[formulas.get(row) or _as_typed(layout["rows"][row][column])] for row in rows]
            assign(self.book.Worksheets(layout["name"]), Area(rows[0], column, len(rows)), "Formula", cells)

    def draw(self, layout: dict[str, Any]) -> list[str]:
        name = layout["name"]
        if name not in self.sheets():
            self._add_sheet(name)
        self._check_unprotected(name)
        sheet = self.book.Worksheets(name)
        filters = drawing.filters_on(sheet)
        drawing.undress(sheet)
        # The old cells go in the same step in which the new come, so that no failure leaves the sheet empty.
        used = self.used_area(name)
        width = max(used.columns, len(layout["widths"]))
        rows: list[list[Any]] = [*layout["rows"], *[[]] * (used.rows - len(layout["rows"]))]
        self.write(name, Area(0, 0, len(rows), width), [row + [None] * (width - len(row)) for row in rows])
        self._write_formulas(layout)
        drawing.dress(sheet, layout, self._cells_listing)
        drawing.filter_again(sheet, layout, filters)
        if self.is_visible(name):
            drawing.set_up_the_window(self.application, sheet, layout)
        return drawing.add_charts_and_pages(self.application, sheet, layout)

    def widths(self, sheet: str, count: int) -> list[float]:
        return [float(self._range(sheet, Area(0, column)).ColumnWidth) for column in range(count)]

    def rows_in_view(self, sheet: str, area: Area) -> list[tuple[int, int]]:
        """SpecialCells takes a lone cell for the whole sheet, so it is given two columns at least."""
        cells = self._range(sheet, area._replace(columns=max(area.columns, 2))).SpecialCells(VISIBLE_CELLS)
        return [(block.Row - 1, block.Rows.Count) for block in cells.Areas]

    def comments(self, sheet: str) -> list[tuple[int, int, str]]:
        found = self.book.Worksheets(sheet).Comments
        return [(each.Parent.Row - 1, each.Parent.Column - 1, each.Text()) for each in found]

    def show_progress(self, text: str, may_cancel: bool) -> bool:
        """Excel waits for us and takes no clicks meanwhile, so Cancel is the Esc key."""
        self.application.StatusBar = f"xlstock: {text}...{' Hold Esc to cancel.' * may_cancel}" if text else False
        return may_cancel and _is_escape_held()

    def rename(self, sheet: str, name: str) -> None:
        self.book.Worksheets(sheet).Name = name

    def active_is_array(self) -> bool:
        """Excel spills."""
        return True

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
    with _quiet(application):
        return commands.run(Excel(application), command, argument or "")
