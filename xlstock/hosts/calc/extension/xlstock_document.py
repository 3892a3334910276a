"""A Calc document as a Host, for the worker to call. An area arrives as [row, column, rows, columns]."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.lang import Locale
from xlstock_blanks import cells_meant
from xlstock_drawing import CHARACTER, Drawing
from xlstock_progress import ProgressWindow

Area = Sequence[int]
ENGLISH = Locale("en", "US", "")
# Values, dates, text and formulas.
FORMULAS = 16
CONTENTS = 1 | 2 | 4 | FORMULAS


def _area(address: Any) -> Area:
    return (
        address.StartRow,
        address.StartColumn,
        address.EndRow - address.StartRow + 1,
        address.EndColumn - address.StartColumn + 1,
    )


def _rows(cells: Any) -> list[list[Any]]:
    """Calc gives a blank as "" and an error as None."""
    return [["#N/A" if cell is None else None if cell == "" else cell for cell in row] for row in cells.getDataArray()]


def _data(rows: list[list[Any]]) -> tuple[tuple[Any, ...], ...]:
    return tuple(
        tuple("" if cell is None else cell if isinstance(cell, str) else float(cell) for cell in row) for row in rows
    )


class Document:
    def __init__(self, desktop: Any, service: Callable[[str], Any]) -> None:
        self.desktop = desktop
        self.document = desktop.getCurrentComponent()
        self.progress = ProgressWindow(service, self.document)

    def answer(self, method: str, *arguments: Any) -> Any:
        return getattr(self, method)(*arguments)

    def _sheet(self, name: str) -> Any:
        return self.document.Sheets.getByName(name)

    def _range(self, sheet: str, area: Area) -> Any:
        row, column, rows, columns = area
        return self._sheet(sheet).getCellRangeByPosition(column, row, column + columns - 1, row + rows - 1)

    def sheets(self) -> list[str]:
        return list(self.document.Sheets.getElementNames())

    def names(self, sheet: str) -> dict[str, Area]:
        own = self._sheet(sheet).NamedRanges
        index = self._sheet(sheet).RangeAddress.Sheet
        found = {name.lower(): own.getByName(name).getReferredCells() for name in own.getElementNames()}
        areas = {
            name: _area(cells.RangeAddress)
            for name, cells in found.items()
            if cells and cells.RangeAddress.Sheet == index
        }
        printed = self._sheet(sheet).getPrintAreas()
        return areas | ({"print_area": _area(printed[0])} if len(printed) == 1 else {})

    def read(self, sheet: str, area: Area) -> list[list[Any]]:
        return _rows(self._range(sheet, area))

    def is_empty(self, sheet: str, area: Area) -> bool:
        return self._range(sheet, area).queryContentCells(CONTENTS).Count == 0

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        """Cell by cell, since undoing a whole block leaves its values in the cells that had been empty."""
        target = self._range(sheet, area)
        for row, (old_cells, new_cells) in enumerate(zip(target.getDataArray(), _data(rows))):
            for column, (old, new) in enumerate(zip(old_cells, new_cells)):
                if old != new:
                    cell = target.getCellByPosition(column, row)
                    (cell.setFormula if new == "" else cell.setString if isinstance(new, str) else cell.setValue)(new)
        if self._sheet(sheet).isProtected() and target.getDataArray() != _data(rows):
            raise PermissionError("its cells are locked")

    def formulas(self, sheet: str, area: Area) -> list[tuple[int, int, str]]:
        blocks = map(_area, self._range(sheet, area).queryContentCells(FORMULAS).RangeAddresses)
        return [
            (row, column, text)
            for block in blocks
            for row, texts in enumerate(self._range(sheet, block).getFormulaArray(), block[0])
            for column, text in enumerate(texts, block[1])
        ]

    def widths(self, sheet: str, count: int) -> list[float]:
        columns = map(self._sheet(sheet).Columns.getByIndex, range(count))
        return [column.Width / CHARACTER * column.IsVisible for column in columns]

    def rows_in_view(self, sheet: str, area: Area) -> list[tuple[int, int]]:
        blocks = map(_area, self._range(sheet, area).queryVisibleCells().RangeAddresses)
        return [(block[0], block[2]) for block in blocks]

    def comments(self, sheet: str) -> list[tuple[int, int, str]]:
        """One that was loaded from an .xlsx has no text until its shape is asked for."""
        found = self._sheet(sheet).Annotations
        return [(each.Position.Row, each.Position.Column, each.AnnotationShape.String) for each in found]

    def show_progress(self, text: str, may_cancel: bool) -> bool:
        return self.progress.show(text, may_cancel)

    def has_merged(self, sheet: str, area: Area) -> bool:
        """Merged cells inside the block have a format of their own, and those across its edge widen a cursor."""
        cells = self._range(sheet, area)
        cursor = self._sheet(sheet).createCursorByRange(cells)
        cursor.collapseToMergedArea()
        corners = (alike.getCellByPosition(0, 0) for alike in cells.CellFormatRanges)
        return _area(cursor.RangeAddress) != tuple(area) or any(corner.IsMerged for corner in corners)

    def insert(self, sheet: str, place: int, count: int, downwards: bool) -> bool:
        (self._sheet(sheet).Rows if downwards else self._sheet(sheet).Columns).insertByIndex(place, count)
        return True

    def write_formula(self, sheet: str, cell: Area, text: str) -> None:
        self._range(sheet, cell).getCellByPosition(0, 0).setFormula(text)

    def define(self, sheet: str, name: str, area: Area) -> None:
        if name == "print_area":
            self._sheet(sheet).setPrintAreas((self._range(sheet, area).RangeAddress,))
        elif self._sheet(sheet).NamedRanges.hasByName(name):
            self._sheet(sheet).NamedRanges.getByName(name).setContent(self._range(sheet, area).AbsoluteName)
        else:
            corner = self._sheet(sheet).getCellByPosition(0, 0).CellAddress
            self._sheet(sheet).NamedRanges.addNewByName(name, self._range(sheet, area).AbsoluteName, corner, 0)

    def undefine(self, sheet: str, name: str) -> None:
        self._sheet(sheet).NamedRanges.removeByName(name)

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        self._range(sheet, area).NumberFormat = self._range(sheet, cell).NumberFormat

    def active_sheet(self) -> str:
        return self.document.CurrentController.ActiveSheet.Name

    def used_area(self, sheet: str) -> Area:
        cursor = self._sheet(sheet).createCursor()
        cursor.gotoEndOfUsedArea(False)
        return 0, 0, cursor.RangeAddress.EndRow + 1, cursor.RangeAddress.EndColumn + 1

    def file_path(self) -> str:
        return uno.fileUrlToSystemPath(self.document.URL) if self.document.URL.startswith("file:") else ""

    def _active_cell(self) -> Any:
        selection = self.document.CurrentSelection
        return selection.getCellByPosition(0, 0) if hasattr(selection, "getCellByPosition") else None

    def active_row(self) -> int:
        return cell.CellAddress.Row if (cell := self._active_cell()) else 0

    def activate(self, sheet: str) -> None:
        if not (self.is_visible(sheet) or self.is_structure_protected()):
            self._sheet(sheet).IsVisible = True
        if self.is_visible(sheet):
            self.document.CurrentController.setActiveSheet(self._sheet(sheet))

    def is_protected(self, sheet: str) -> bool:
        return self._sheet(sheet).isProtected()

    def is_structure_protected(self) -> bool:
        return self.document.isProtected()

    def days_behind(self) -> int:
        start = self.document.NullDate
        return (dt.date(start.Year, start.Month, start.Day) - dt.date(1899, 12, 30)).days

    def is_visible(self, sheet: str) -> bool:
        return self._sheet(sheet).IsVisible

    def rename(self, sheet: str, name: str) -> None:
        self._sheet(sheet).Name = name

    def draw(self, layout: dict[str, Any]) -> None:
        name = layout["name"]
        if name not in self.sheets():
            self.document.Sheets.insertNewByName(name, self.document.Sheets.Count)
        drawing = Drawing(self.document, self._sheet(name), lambda area: self._range(name, area), self._format_key)
        if self._sheet(name).isProtected():
            raise PermissionError(f'the sheet "{name}" is protected')
        filters = drawing.chosen_filters()
        drawing.clear(self.used_area(name))
        self._range(name, (0, 0, len(layout["rows"]), len(layout["widths"]))).setDataArray(_data(layout["rows"]))
        for row, column, texts in layout["formulas"]:
            self._range(name, (row, column, len(texts), 1)).setFormulaArray(tuple((text,) for text in texts))
        drawing.dress(layout)
        drawing.filter_again(layout, filters)

    def format_of(self, sheet: str, cell: Area) -> str:
        formats = self.document.NumberFormats
        return formats.getByKey(formats.getFormatForLocale(self._range(sheet, cell).NumberFormat, ENGLISH)).FormatString

    def _format_key(self, code: str) -> int:
        formats = self.document.NumberFormats
        key = formats.queryKey(code, ENGLISH, False)
        return key if key >= 0 else formats.addNewConverted(code, ENGLISH, ENGLISH)

    def active_formula(self) -> str:
        return cell.getFormula() if (cell := self._active_cell()) else ""

    def active_is_array(self) -> bool:
        return self.active_formula().startswith("{")

    def look_up(self, reference: str) -> list[list[Any]] | None:
        other, _, address = reference.rpartition("!")
        try:
            sheet = self._sheet(other.strip("'").replace("''", "'") or self.active_sheet())
            return _rows(cells_meant(self.document, sheet, address) or sheet.getCellRangeByName(address))
        except Exception:
            return None

    def open_copy(self, path: str) -> None:
        copy = PropertyValue(Name="AsTemplate", Value=True)
        self.desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, (copy,)).calculateAll()
