"""The widths, hidden rows, formulas and comments of a sheet of an .xlsx workbook."""

import re
import zipfile

from xlstock.lists.sources.grid import Look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.package import link_kinds, parse_xml, sheet_parts

# A stored width includes a cell's padding, in characters.
PADDING = 0.71
MOST_COLUMNS = 1000
_COLUMN = re.compile(rb"<(?:\w+:)?col ([^>]*)>")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def _widths(xml: bytes) -> dict[int, float]:
    widths: dict[int, float] = {}
    for found in _COLUMN.findall(xml, 0, max(xml.find(b"sheetData"), 0)):
        column = dict(re.findall(r'(\w+)="([^"]*)"', found.decode()))
        width = 0.0 if column.get("hidden") in ("1", "true") else max(float(column.get("width", 9)) - PADDING, 0.1)
        widths |= dict.fromkeys(range(int(column["min"]) - 1, min(int(column["max"]), MOST_COLUMNS)), width)
    return widths


def _formulas(xml: bytes) -> dict[tuple[int, int], str]:
    """Not those that reach beyond the sheet, since they would mean nothing in another workbook."""
    if not _FORMULA.search(xml):
        return {}
    from xlstock.xlsx.inserting import unshare

    unshare(root := parse_xml(xml))
    found = ((formula.getparent().get("r"), formula.text) for formula in root.iterfind("{*}sheetData/*/*/{*}f"))
    return {Area.parse(place)[:2]: f"={text}" for place, text in found if place and text and "!" not in text}


def _comments(package: zipfile.ZipFile, part: str) -> dict[tuple[int, int], str]:
    parts = (other for other, kind in link_kinds(package, part).items() if kind == "comments")
    found = (comment for other in parts for comment in parse_xml(package.read(other)).iter("{*}comment"))
    return {Area.parse(each.get("ref"))[:2]: "".join(text.text or "" for text in each.iter("{*}t")) for each in found}


def xlsx_look(package: zipfile.ZipFile, name: str) -> Look:
    part = sheet_parts(package)[name]
    xml = package.read(part)
    hidden = frozenset(int(number) - 1 for number in _HIDDEN_ROW.findall(xml))
    return Look(_widths(xml), hidden, _formulas(xml), _comments(package, part))
