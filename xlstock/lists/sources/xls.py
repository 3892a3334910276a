"""The sheets of an old binary .xls workbook."""

import io
import re
from functools import partial
from typing import Any

import xlrd

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import Cell
from xlstock.lists.sources import grid
from xlstock.lists.sources.grid import Grid, Page


def _read(book: Any, sheet: Any) -> Grid:
    codes = [getattr(book.format_map.get(style.format_key), "format_str", "") for style in book.xf_list]
    padded = {style: len(code) for style, code in enumerate(codes) if re.fullmatch("00+", code)}

    def cell(row: int, column: int, kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(value, book.datemode)
        if kind == xlrd.XL_CELL_ERROR:
            return grid.error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return grid.truth(value)
        digits = padded.get(sheet.cell_xf_index(row, column)) if padded and kind == xlrd.XL_CELL_NUMBER else None
        return f"{value:0{digits}.0f}" if digits and value % 1 == 0 else value

    rows = []
    for row in range(sheet.nrows):
        stored = zip(sheet.row_types(row), sheet.row_values(row))
        rows.append([cell(row, column, kind, value) for column, (kind, value) in enumerate(stored)])
    return grid.sheet_grid(sheet.name, rows)


def xls_pages(data: bytes) -> list[Page]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise XlstockError("it is protected by a password; save a copy without one")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [Page(sheet.name, partial(_read, book, sheet), not sheet.visibility) for sheet in book.sheets()]
