"""The sheets of a binary .xlsb workbook. calamine reads them, after a scan for their size and their error cells."""

import io
import struct
import zipfile
from collections.abc import Iterator
from functools import partial

from python_calamine import CalamineWorkbook

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import Cell
from xlstock.lists.sources import grid
from xlstock.lists.sources.grid import Grid, Page
from xlstock.lists.sources.xlsx import calamine_pages, mended
from xlstock.xlsx.package import related

# Record types, from [MS-XLSB]. A cell's record starts with its column and its style, in four bytes each.
ROW = 0
VALUES = range(2, 12)
ERRORS = (3, 11)
TRUTHS = (4, 10)
SHEET = 156
ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """A number written seven bits to the byte, and where the next thing starts."""
    number = shift = 0
    while data[at] & 0x80:
        number |= (data[at] & 0x7F) << shift
        shift += 7
        at += 1
    return number | data[at] << shift, at + 1


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each record's type, and where its content starts."""
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        yield kind, at
        at += size


def _whole(data: bytes, at: int) -> int:
    return struct.unpack_from("<I", data, at)[0]


def _text(data: bytes, at: int) -> str:
    return data[at + 4 : at + 4 + 2 * _whole(data, at)].decode("utf-16-le")


def _sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    data = package.read("xl/workbook.bin")
    targets = related(package, "xl/workbook.bin")
    parts = {}
    for kind, at in _records(data):
        if kind == SHEET:
            link = _text(data, at + 8)
            parts[_text(data, at + 12 + 2 * len(link))] = targets[link]
    return parts


def _read(package: zipfile.ZipFile, book: CalamineWorkbook, name: str) -> Grid:
    data = package.read(_sheet_parts(package)[name])
    special: dict[tuple[int, int], Cell] = {}
    row = rows = columns = cells = 0
    for kind, at in _records(data):
        if kind == ROW:
            row = _whole(data, at)
        elif kind in VALUES:
            column = _whole(data, at)
            rows = max(rows, row + 1)
            columns = max(columns, column + 1)
            cells += 1
            if kind in ERRORS:
                special[row, column] = grid.error_cell(ERROR_TEXTS.get(data[at + 8], "#N/A"))
            elif kind in TRUTHS:
                special[row, column] = grid.truth(data[at + 8])
    if grid.is_mostly_empty(rows, columns, cells):
        raise XlstockError(
            f"stray cells take it to {rows:,} rows by {columns:,} columns; delete them, or save it as .xlsx"
        )
    grid.check_size(rows, columns)
    return mended(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False), special)


def xlsb_pages(data: bytes, package: zipfile.ZipFile) -> list[Page]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return calamine_pages(book, partial(_read, package, book))
