"""Refreshing an .xlsx file with no spreadsheet program.

Only the XML of the cells that change is edited. Loading and saving with a library would lose stored values, text
boxes, sparklines and more.
"""

import io
import re
import zipfile
from typing import Any

from lxml import etree

from xlstock.errors import XlstockError
from xlstock.files import parsing
from xlstock.functions.cells import ERRORS
from xlstock.templates import SHEETS
from xlstock.templates.memory import Formula, MemoryBook
from xlstock.templates.refresh import RefreshResult, refresh
from xlstock.xlsx import inserting
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.package import (
    child,
    drop_calculation_order,
    is_calculation_order,
    link_kinds,
    open_package,
    parse_xml,
    related,
    serialised,
    sheet_parts,
)

MOST_UNPACKED = 400_000_000
WORKBOOK = "xl/workbook.xml"


def _text(element: Any) -> str:
    return "".join(part.text or "" for part in (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")))


def _store(element: Any, value: Any, keep_formula: bool) -> None:
    for part in list(element):
        if not (keep_formula and etree.QName(part).localname == "f"):
            element.remove(part)
    for stale in ("t", "vm", *["cm"] * (not keep_formula)):
        element.attrib.pop(stale, None)
    if value is None:
        return
    element.append(holder := child(element, "is" if isinstance(value, str) and not keep_formula else "v"))
    if isinstance(value, bool):
        element.set("t", "b")
        holder.text = str(int(value))
    elif not isinstance(value, str):
        holder.text = repr(float(value))
    elif keep_formula:
        element.set("t", "e" if value in ERRORS else "str")
        holder.text = value
    else:
        element.set("t", "inlineStr")
        holder.append(text := child(holder, "t", **{"{http://www.w3.org/XML/1998/namespace}space": "preserve"}))
        text.text = value


class _SheetXml:
    def __init__(self, root: Any) -> None:
        self.root = root
        self.body = self.root.find("{*}sheetData")
        self.rows: dict[int, Any] = {}
        self.cells: dict[tuple[int, int], Any] = {}
        number = 0
        for row in self.body if self.body is not None else ():
            number = int(row.get("r", number + 1))
            column = -1
            row.set("r", str(number))
            self.rows[number - 1] = row
            for cell in row.iterfind("{*}c"):
                column = Area.parse(cell.get("r")).column if cell.get("r") else column + 1
                cell.set("r", cell.get("r") or Area(number - 1, column).plain)
                self.cells[number - 1, column] = cell

    def cell(self, place: tuple[int, int]) -> Any:
        if place not in self.cells:
            self.cells[place] = child(self.body, "c")
            self.rows.setdefault(place[0], child(self.body, "row", r=str(place[0] + 1)))
        return self.cells[place]

    def in_order(self) -> Any:
        """With rows and cells in order, as Excel requires."""
        for place in sorted(self.cells):
            self.cells[place].set("r", Area(*place).plain)
            self.rows[place[0]].append(self.cells[place])
        for _, row in sorted(self.rows.items()):
            row.attrib.pop("spans", None)
            self.body.append(row)
        for dimension in self.root.iterfind("{*}dimension"):
            rows, columns = (max(axis) + 1 for axis in zip((0, 0), *self.cells))
            dimension.set("ref", Area(0, 0, rows, columns).plain)
        return self.root


class FileBook(MemoryBook):
    def __init__(self, data: bytes) -> None:
        super().__init__()
        self.package = open_package(data, MOST_UNPACKED)
        self.parts = sheet_parts(self.package)
        self.workbook = parse_xml(self.package.read(WORKBOOK))
        self.xml: dict[str, _SheetXml] = {}
        self.changed: set[str] = set()
        strings = [part for part in related(self.package, WORKBOOK).values() if "sharedstrings" in part.lower()]
        self.strings = [_text(item) for part in strings for item in parse_xml(self.package.read(part))]
        self.defined.update({sheet: {} for sheet in self.parts})
        self.other_parts: dict[str, Any] = {}
        self.calculates_on_saving = not self.workbook.xpath(
            "*[@calcMode='manual'][@calcOnSave='0' or @calcOnSave='false']"
        )
        self._read_names()

    def _read_names(self) -> None:
        self.name_elements = {}
        for name in self.workbook.iterfind("{*}definedNames/{*}definedName[@localSheetId]"):
            sheet = list(self.parts)[int(name.get("localSheetId"))]
            if area := Area.named(sheet, name.text or ""):
                key = name.get("name").lower().removeprefix("_xlnm.")
                self.defined[sheet][key] = area
                self.name_elements[sheet, key] = name

    def _content(self, element: Any) -> Any:
        kind = element.get("t", "n")
        text = element.findtext("{*}v")
        formula = element.find("{*}f")
        value: Any = None
        if kind == "inlineStr":
            value = "".join(map(_text, element.iterfind("{*}is")))
        elif kind in ("str", "e", "d"):
            value = text
        elif text:
            value = self.strings[int(text)] if kind == "s" else text == "1" if kind == "b" else float(text)
        if formula is None:
            return value
        return Formula(f"={formula.text or '_SHARED()'}", "" if value is None and kind == "str" else value)

    def grid(self, sheet: str) -> dict[tuple[int, int], Any]:
        if sheet not in self.xml:
            with parsing():
                self._take(sheet, parse_xml(self.package.read(self.parts[sheet])))
        return self.cells[sheet]

    def _take(self, sheet: str, root: Any) -> None:
        self.xml[sheet] = _SheetXml(root)
        self.cells[sheet] = {place: self._content(cell) for place, cell in self.xml[sheet].cells.items()}

    def has_merged(self, sheet: str, area: Area) -> bool:
        self.grid(sheet)
        return any(map(area.meets, inserting.merged_areas(self.xml[sheet].root)))

    def _other_part(self, part: str) -> Any:
        if part not in self.other_parts:
            self.other_parts[part] = parse_xml(self.package.read(part))
        return self.other_parts[part]

    def insert(self, sheet: str, place: int, count: int, downwards: bool) -> bool:
        """Not in a sheet with comments, controls or a table object, nor in a workbook with a pivot table."""
        links = link_kinds(self.package, self.parts[sheet])
        parts = self.package.namelist()
        if not set(links.values()) <= set(inserting.HARMLESS_LINKS) or any("pivotCache" in part for part in parts):
            return False
        insertion = inserting.Insertion(sheet, place, count, downwards)
        with parsing():
            for name, part in self.parts.items():
                if name == sheet or name in self.changed or b"!" in self.package.read(part):
                    self.grid(name)
                    root = self.xml[name].in_order()
                    inserting.unshare(root)
                    insertion.in_formulas(root, name)
                    if name == sheet:
                        insertion.in_its_sheet(root)
                    self._take(name, root)
                    self.changed.add(name)
            for part in parts:
                if re.fullmatch(r"xl/charts/chart\w*\.xml", part):
                    insertion.in_formulas(self._other_part(part), None)
                elif links.get(part) == "drawing":
                    insertion.in_drawing(self._other_part(part))
            insertion.in_formulas(self.workbook, None)
        self._read_names()
        self._known.clear()
        return True

    def write_formula(self, sheet: str, cell: Area, text: str, value: str) -> None:
        super().write_formula(sheet, cell, text, value)
        element = self.xml[sheet].cell(cell[:2])
        if element.find("{*}f") is None:
            element.insert(0, child(element, "f"))
            self.changed.add(sheet)
        element.find("{*}f").text = text[1:]
        _store(element, value, keep_formula=True)

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        super().write(sheet, area, rows)
        self.changed.add(sheet)
        for places, row in zip(area.places(), rows):
            for place, value in zip(places, row):
                _store(self.xml[sheet].cell(place), value, keep_formula=False)

    def define(self, sheet: str, name: str, area: Area) -> None:
        super().define(sheet, name, area)
        if (sheet, name) not in self.name_elements:
            names = self.workbook.find("{*}definedNames")
            names.append(added := child(names, "definedName", localSheetId=str(list(self.parts).index(sheet))))
            added.set("name", name)
            self.name_elements[sheet, name] = added
        self.name_elements[sheet, name].text = area.on(sheet)

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        style = self.xml[sheet].cell(cell[:2]).get("s", "0")
        for row in area.places():
            for place in row:
                self.xml[sheet].cell(place).set("s", style)

    def saved(self) -> bytes:
        """The workbook with fresh values in our own formulas, asking to be recalculated on opening."""
        edited = {part: serialised(root) for part, root in self.other_parts.items()}
        for sheet in self.changed:
            for place, cell in self.grid(sheet).items():
                if isinstance(cell, Formula) and self.is_ours(sheet, cell):
                    _store(self.xml[sheet].cells[place], self.value(sheet, place), keep_formula=True)
            edited[self.parts[sheet]] = serialised(self.xml[sheet].in_order())
        if self.workbook.find("{*}calcPr") is None:
            self.workbook.find("{*}definedNames").addnext(child(self.workbook, "calcPr"))
        self.workbook.find("{*}calcPr").set("fullCalcOnLoad", "1")
        edited[WORKBOOK] = serialised(self.workbook)
        for part in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels"):
            root = parse_xml(self.package.read(part))
            drop_calculation_order(root)
            edited[part] = serialised(root)
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as out:
            for part in self.package.namelist():
                if not is_calculation_order(part):
                    out.writestr(part, edited.get(part) or self.package.read(part))
        return stream.getvalue()


def refresh_file(data: bytes) -> tuple[bytes, RefreshResult]:
    if not data.startswith(b"PK"):
        raise XlstockError("it is not an .xlsx workbook; save it as one")
    with parsing():
        book = FileBook(data)
    outcome = refresh(book, SHEETS)
    with parsing():
        return book.saved(), outcome
