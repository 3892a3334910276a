"""The sheets of an .xlsx or .xls workbook.

calamine reads .xlsx quickly, but gives an error cell and a formula with no stored value as blanks, and 00123 shown by
a number format as 123. A scan of the sheet's XML finds those cells, and its size before memory is set aside for it.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from xlstock.errors import XlstockError
from xlstock.lists.cells.numbers import Unreadable
from xlstock.lists.sources.grid import Grid, check_size
from xlstock.xlsx.package import open_package, parse_xml, sheet_parts

UNCALCULATED = Unreadable("", "is a formula with no stored value; open the file in a spreadsheet and save it")
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_WIDE_COLUMN = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>]*[^/>]>|c r="([A-Z]{2,3})\d+">')
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")

# Each sheet's name, whether it is visible, and how to read it.
Sheets = list[tuple[str, bool, Callable[[], Grid]]]


def error_cell(shown: str) -> Unreadable:
    return Unreadable(shown, f"holds the error {shown}")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _padded_styles(package: zipfile.ZipFile) -> dict[bytes, int]:
    """The cell styles that show leading zeros, with their number of digits."""
    if "xl/styles.xml" not in package.namelist():
        return {}
    styles = parse_xml(package.read("xl/styles.xml"))
    codes = {each.get("numFmtId"): each.get("formatCode") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b' s="%d"' % number: len(code) for number, code in enumerate(used) if re.fullmatch("00+", code)}


def _pieces(package: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The XML in pieces that end with a row."""
    rest = b""
    with package.open(part) as stream:
        while block := stream.read(1 << 23):
            whole, end, rest = (rest + block).rpartition(b"row>")
            yield whole + end


def _scan(package: zipfile.ZipFile, part: str) -> dict[tuple[int, int], Any]:
    """The cells that calamine would misread, by row and column. Refuses a sheet that is too large."""
    special: dict[tuple[int, int], Any] = {}
    padded = _padded_styles(package)
    zeros = []
    calculated = False
    rows = 1
    columns = 26
    for piece in _pieces(package, part):
        columns = max([columns, *(_column(b"".join(found)) for found in set(_WIDE_COLUMN.findall(piece)))])
        end = max(piece.rfind(b"v>"), piece.rfind(b"is>"))
        if last := _PLACE.findall(piece, max(piece.rfind(b"c r=", 0, end), 0), max(end, 0)):
            rows = max(rows, int(last[-1][1]))
        check_size(rows, columns)
        if not any(sign in piece for sign in (b't="e"', b't="b"', b"<f", b":f", *padded)):
            continue
        for attributes, content in _CELL.findall(piece):
            formula = _FORMULA.search(content)
            value = _VALUE.search(content)
            digits = next((digits for style, digits in padded.items() if style in b" " + attributes), 0)
            if not (formula or digits or b't="e"' in attributes or b't="b"' in attributes):
                continue
            if not (found := _PLACE.search(attributes)):
                raise XlstockError(
                    "its formulas and errors have no cell addresses; open it in a spreadsheet and save it"
                )
            place = int(found[2]) - 1, _column(found[1]) - 1
            if b't="e"' in attributes:
                special[place] = error_cell(value[1].decode() if value else "#N/A")
            elif value and b't="b"' in attributes:
                special[place] = "TRUE" if value[1] == b"1" else "FALSE"
            elif formula and not value and b't="str"' not in attributes:
                special[place] = UNCALCULATED
            elif value and digits and value[1].isdigit() and b't="s"' not in attributes:
                special[place] = value[1].decode().zfill(digits)
            if formula and value and value[1] == b"0":
                zeros.append(place)
            elif formula:
                calculated = True
    # Programs that write formulas without calculating them store 0 for each, and ask for a calculation on opening.
    if not calculated and b'fullCalcOnLoad="1"' in package.read("xl/workbook.xml"):
        special |= dict.fromkeys(zeros, UNCALCULATED)
    return special


def xlsx_sheets(data: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    package = open_package(data)
    parts = sheet_parts(package)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(name: str) -> Grid:
        special = _scan(package, parts[name])
        rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for (row, column), cell in special.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = cell
        return Grid(rows, f'sheet "{name}"')

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [(sheet.name, sheet.visible == SheetVisibleEnum.Visible, partial(read, sheet.name)) for sheet in sheets]


def xls_sheets(data: bytes) -> Sheets:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise XlstockError("it is protected by a password; save a copy without one")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    codes = [getattr(book.format_map.get(style.format_key), "format_str", "") for style in book.xf_list]
    padded = {number: len(code) for number, code in enumerate(codes) if re.fullmatch("00+", code)}

    def value(sheet: Any, row: int, column: int, kind: int, cell: Any) -> Any:
        if kind == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell, book.datemode)
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell, "#N/A"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell else "FALSE"
        digits = padded.get(sheet.cell_xf_index(row, column)) if padded and kind == xlrd.XL_CELL_NUMBER else None
        return f"{cell:0{digits}.0f}" if digits and cell % 1 == 0 else cell

    def read(sheet: Any) -> Grid:
        rows = [
            [
                value(sheet, row, column, *cell)
                for column, cell in enumerate(zip(sheet.row_types(row), sheet.row_values(row)))
            ]
            for row in range(sheet.nrows)
        ]
        return Grid(rows, f'sheet "{sheet.name}"')

    return [(sheet.name, not sheet.visibility, partial(read, sheet)) for sheet in book.sheets()]
