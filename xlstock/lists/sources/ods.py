"""The sheets of an OpenDocument .ods workbook.

It is read here, since calamine gives an error cell as a blank and sets memory aside up to the farthest cell.
"""

import datetime as dt
import zipfile
from functools import partial
from typing import Any

from lxml import etree

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import Cell
from xlstock.lists.sources import grid
from xlstock.lists.sources.grid import UNCALCULATED, Grid, Page, SparseRows

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def _text(element: Any) -> str:
    for spaces in element.iter(f"{TEXT}s"):
        spaces.text = " "
    return "\n".join("".join(line.itertext()) for line in element.iterfind(f"{TEXT}p"))


def _cell(element: Any) -> Cell:
    kind = element.get(f"{OFFICE}value-type")
    if element.get(f"{CALC}value-type") == "error":
        return grid.error_cell(_text(element))
    if kind in ("float", "percentage", "currency"):
        shown = element.findtext(f"{TEXT}p") or ""
        padded = len(shown) > 1 and shown.startswith("0") and shown.isdigit()
        return shown if padded else float(element.get(f"{OFFICE}value"))
    if kind == "date":
        return dt.datetime.fromisoformat(element.get(f"{OFFICE}date-value"))
    if kind == "boolean":
        return grid.truth(element.get(f"{OFFICE}boolean-value") == "true")
    if not kind and not len(element) and element.get(f"{TABLE}formula"):
        return UNCALCULATED
    return _text(element)


class _Table:
    """One sheet as it is read. One that is too large keeps its error until it is asked for."""

    def __init__(self) -> None:
        self.cells = SparseRows()
        self.next_row = 0
        self.error: XlstockError | None = None

    def add(self, row: Any) -> None:
        repeats = int(row.get(f"{TABLE}number-rows-repeated", 1))
        column = 0
        for element in row:
            width = int(element.get(f"{TABLE}number-columns-repeated", 1))
            cell = _cell(element)
            if cell != "":
                grid.check_size(repeats, width)
                for number in range(self.next_row, self.next_row + repeats):
                    for place in range(column, column + width):
                        self.cells.put(number, place, cell)
            column += width
        self.next_row += repeats

    def read(self, name: str) -> Grid:
        if self.error:
            raise self.error
        return grid.sheet_grid(name, self.cells.rows)


def ods_pages(package: zipfile.ZipFile) -> list[Page]:
    pages = []
    hidden_styles = set()
    table = _Table()
    tags = f"{TABLE}table", f"{TABLE}table-row", f"{STYLE}table-properties"
    with package.open("content.xml") as stream:
        for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False):
            if element.tag == f"{TABLE}table":
                name = element.get(f"{TABLE}name")
                visible = element.get(f"{TABLE}style-name") not in hidden_styles
                pages.append(Page(name, partial(table.read, name), visible))
                table = _Table()
            elif element.tag == f"{TABLE}table-row" and not table.error:
                try:
                    table.add(element)
                except XlstockError as error:
                    table.error = error
            elif element.get(f"{TABLE}display") == "false":
                hidden_styles.add(element.getparent().get(f"{STYLE}name"))
            element.clear()
    return pages
