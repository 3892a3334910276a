"""Web pages and Excel 2003's XML, which many systems export under the name .xls."""

import datetime as dt
import email
import email.policy
from functools import partial
from typing import Any

from lxml import etree

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import Cell
from xlstock.lists.sources import grid
from xlstock.lists.sources.grid import UNCALCULATED, Grid, Page, SparseRows

SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
SS = f"{{{SPREADSHEET}}}"
# A browser takes no wider span either.
WIDEST_SPAN = 1000


def _span(element: Any, attribute: str) -> int:
    given = element.get(attribute, "").strip()
    return min(int(given), WIDEST_SPAN) if given.isdigit() and int(given) else 1


def _html_cell(element: Any) -> Cell:
    """Excel keeps a number's full value beside the digits that it shows."""
    shown = " ".join("".join(element.itertext()).split())
    stored = element.get("x:num")
    return float(stored) if stored and not (shown.startswith("0") and shown.isdigit()) else shown


def _html_grid(tables: list[Any]) -> Grid:
    """A cell that spans several rows stands in each of them, and one that spans columns in the first."""
    cells = SparseRows()
    taken: set[tuple[int, int]] = set()
    rows = (row for table in tables for row in table.iter("tr"))
    for number, row in enumerate(rows):
        column = 0
        for element in row.iterchildren("td", "th"):
            while (number, column) in taken:
                column += 1
            width = _span(element, "colspan")
            cell = _html_cell(element)
            cells.put(number, column, cell)
            for below in range(number + 1, number + _span(element, "rowspan")):
                cells.put(below, column, "" if element.tag == "th" and number == 0 else cell)
                taken.update((below, place) for place in range(column, column + width))
            column += width
    return Grid(cells.rows, "a web page's table", all_text=True)


def _html_pages(text: str) -> list[Page]:
    root = etree.fromstring(text.encode(), etree.HTMLParser(encoding="utf-8", huge_tree=True))
    if root is not None:
        for line_break in root.iter("br"):
            line_break.text = " "
    tables = [] if root is None else [table for table in root.iter("table") if table.find(".//table") is None]
    if not any(table.find(".//tr") is not None for table in tables):
        raise XlstockError("it is a web page or XML with no table; open it in a spreadsheet and save it as .xlsx")
    # A long list comes as a table for each printed page, and a title or a header may have a table of its own.
    return [Page("", partial(_html_grid, tables))]


def _xml_cell(element: Any) -> Cell:
    data = element.find(f"{SS}Data")
    if data is None:
        return UNCALCULATED if element.get(f"{SS}Formula") else ""
    kind = data.get(f"{SS}Type")
    text = "".join(data.itertext())
    if kind == "Error":
        return grid.error_cell(text)
    if kind == "Boolean":
        return grid.truth(text == "1")
    try:
        if kind == "Number":
            return float(text)
        return dt.datetime.fromisoformat(text) if kind == "DateTime" else text
    except ValueError:
        return text


def _xml_grid(name: str, sheet: Any) -> Grid:
    cells = SparseRows()
    number = 0
    for row in sheet.iter(f"{SS}Row"):
        number = int(row.get(f"{SS}Index", number + 1))
        column = 0
        for element in row.iterchildren(f"{SS}Cell"):
            column = int(element.get(f"{SS}Index", column + 1))
            cells.put(number - 1, column - 1, _xml_cell(element))
            column += int(element.get(f"{SS}MergeAcross", 0))
        number += int(row.get(f"{SS}Span", 0))
    return grid.sheet_grid(name, cells.rows)


def _xml_pages(text: str) -> list[Page]:
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
    pages = []
    for sheet in etree.fromstring(text.lstrip().encode(), parser).iter(f"{SS}Worksheet"):
        name = sheet.get(f"{SS}Name", "")
        hidden = "Hidden" in (sheet.findtext("{*}WorksheetOptions/{*}Visible") or "")
        pages.append(Page(name, partial(_xml_grid, name, sheet), visible=not hidden))
    return pages


def markup_pages(data: bytes, text: str) -> list[Page]:
    if not text.lstrip().startswith("<"):
        parts = email.message_from_bytes(data, policy=email.policy.default).walk()
        text = "".join(part.get_content() for part in parts if part.get_content_type() == "text/html")
    if SPREADSHEET in text[:5000] and "<html" not in text[:5000].lower():
        return _xml_pages(text)
    return _html_pages(text or "<p>")
