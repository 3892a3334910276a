"""The sheets of an .xlsx workbook.

calamine reads them quickly, but gives an error cell and a formula with no stored value as blanks, and 00123 shown by
a number format as 123. It also sets memory aside for the whole block up to the farthest cell. A scan of the sheet's
XML finds those cells, and the block's size; a sheet that is mostly empty goes to openpyxl instead.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import Cell
from xlstock.lists.sources import grid
from xlstock.lists.sources.grid import UNCALCULATED, Grid, Page, Rows, SparseRows
from xlstock.lists.sources.xlsx_look import xlsx_look
from xlstock.xlsx.package import parse_xml, sheet_parts

_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_WIDE_COLUMN = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>]*[^/>]>|c r="([A-Z]{2,3})\d+">')
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
PIECE_BYTES = 1 << 23


@dataclass
class _Scan:
    """A sheet's size, and the cells that calamine would misread, by row and column."""

    rows: int = 1
    columns: int = 26
    cells: int = 0
    special: dict[tuple[int, int], Cell] = field(default_factory=dict)
    formulas_at_zero: list[tuple[int, int]] = field(default_factory=list)
    calculated: bool = False


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _padded_styles(package: zipfile.ZipFile) -> dict[bytes, int]:
    """The cell styles that show leading zeros, with their number of digits."""
    if "xl/styles.xml" not in package.namelist():
        return {}
    styles = parse_xml(package.read("xl/styles.xml"))
    codes = {entry.get("numFmtId"): entry.get("formatCode") for entry in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b' s="%d"' % number: len(code) for number, code in enumerate(used) if re.fullmatch("00+", code)}


def _pieces(package: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The XML in pieces that end with a row."""
    rest = b""
    with package.open(part) as stream:
        while block := stream.read(PIECE_BYTES):
            whole, end, rest = (rest + block).rpartition(b"row>")
            yield whole + end


def _measure(piece: bytes, scan: _Scan) -> None:
    wide = (_column_number(b"".join(letters)) for letters in set(_WIDE_COLUMN.findall(piece)))
    scan.columns = max([scan.columns, *wide])
    scan.cells += piece.count(b"c>")
    last_value = max(piece.rfind(b"v>"), piece.rfind(b"is>"), 0)
    if last := _PLACE.findall(piece, max(piece.rfind(b"c r=", 0, last_value), 0), last_value):
        scan.rows = max(scan.rows, int(last[-1][1]))


def _inspect(attributes: bytes, content: bytes, padded: dict[bytes, int], scan: _Scan) -> None:
    formula = _FORMULA.search(content)
    digits = next((digits for style, digits in padded.items() if style in b" " + attributes), 0)
    if not (formula or digits or b't="e"' in attributes or b't="b"' in attributes):
        return
    address = _PLACE.search(attributes)
    if not address:
        raise XlstockError("its formulas and errors have no cell addresses; open it in a spreadsheet and save it")
    place = int(address[2]) - 1, _column_number(address[1]) - 1
    stored = _VALUE.search(content)
    value = stored[1].decode() if stored else ""
    if b't="e"' in attributes:
        scan.special[place] = grid.error_cell(value or "#N/A")
    elif value and b't="b"' in attributes:
        scan.special[place] = grid.truth(value == "1")
    elif formula and not value and b't="str"' not in attributes:
        scan.special[place] = UNCALCULATED
    elif digits and value.isdigit() and b't="s"' not in attributes:
        scan.special[place] = value.zfill(digits)
    if formula and value == "0":
        scan.formulas_at_zero.append(place)
    elif formula:
        scan.calculated = True


def _scan(package: zipfile.ZipFile, part: str) -> _Scan:
    scan = _Scan()
    padded = _padded_styles(package)
    for piece in _pieces(package, part):
        _measure(piece, scan)
        if any(sign in piece for sign in (b't="e"', b't="b"', b"<f", b":f", *padded)):
            for attributes, content in _CELL.findall(piece):
                _inspect(attributes, content, padded, scan)
    # Programs that write formulas without calculating them store 0 for each, and ask for a calculation on opening.
    if not scan.calculated and b'fullCalcOnLoad="1"' in package.read("xl/workbook.xml"):
        scan.special |= dict.fromkeys(scan.formulas_at_zero, UNCALCULATED)
    return scan


def _ragged_rows(data: bytes, name: str) -> Rows:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        rows = SparseRows()
        for number, cells in enumerate(sheet.values):
            for place, cell in enumerate(cells):
                if cell is not None:
                    rows.put(number, place, cell)
    return rows.rows


def calamine_pages(book: CalamineWorkbook, read: "partial[Grid]") -> list[Page]:
    """A page for each worksheet, which `read` reads from its name."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [Page(sheet.name, partial(read, sheet.name), sheet.visible == SheetVisibleEnum.Visible) for sheet in sheets]


def mended(name: str, rows: Rows, special: dict[tuple[int, int], Cell]) -> Grid:
    sparse = SparseRows(rows)
    for (row, column), cell in special.items():
        sparse.put(row, column, cell)
    return grid.sheet_grid(name, sparse.rows)


def _read(data: bytes, package: zipfile.ZipFile, book: CalamineWorkbook, name: str) -> Grid:
    scan = _scan(package, sheet_parts(package)[name])
    if grid.is_mostly_empty(scan.rows, scan.columns, scan.cells):
        return mended(name, _ragged_rows(data, name), scan.special)
    grid.check_size(scan.rows, scan.columns)
    return mended(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False), scan.special)


def xlsx_pages(data: bytes, package: zipfile.ZipFile) -> list[Page]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    pages = calamine_pages(book, partial(_read, data, package, book))
    return [replace(page, look=partial(xlsx_look, package, page.name)) for page in pages]
