"""Putting sheets that XlsxWriter has drawn into another .xlsx package, all of whose other parts stay as they are."""

import io
import tempfile
import zipfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from lxml import etree

from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.drawing import draw
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.package import (
    child,
    drop_calculation_order,
    is_calculation_order,
    open_package,
    parse_xml,
    serialised,
    sheet_parts,
)

WORKBOOK = "xl/workbook.xml"
LINKS = "xl/_rels/workbook.xml.rels"
TYPES = "[Content_Types].xml"
STYLES = "xl/styles.xml"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
# Number formats below this are built in.
FIRST_OWN_FORMAT = 164


def _drawn(layouts: list[Layout]) -> zipfile.ZipFile:
    """In constant memory, so that each sheet holds its own texts."""
    with tempfile.TemporaryDirectory() as scratch:
        book = look.new_workbook(path := Path(scratch, "sheets.xlsx"), constant_memory=True, tmpdir=scratch)
        styles = look.Styles(book)
        for layout in layouts:
            draw(book, styles, layout)
        book.close()
        return zipfile.ZipFile(io.BytesIO(path.read_bytes()))


def _append(styles: Any, added: Any, table: str) -> int:
    """Add one table of the styles to the other's. Gives the number of its first entry."""
    entries = styles.find(f"{{*}}{table}")
    first = len(entries)
    entries.extend(list(added.find(f"{{*}}{table}")))
    entries.set("count", str(len(entries)))
    return first


def _add_styles(styles: Any, added: Any) -> int:
    if (formats := styles.find("{*}numFmts")) is None:
        styles.insert(0, formats := child(styles, "numFmts"))
    shift = max([FIRST_OWN_FORMAT, *(int(each.get("numFmtId")) + 1 for each in formats)]) - FIRST_OWN_FORMAT
    for each in added.iterfind(".//*[@numFmtId]"):
        if (number := int(each.get("numFmtId"))) >= FIRST_OWN_FORMAT:
            each.set("numFmtId", str(number + shift))
    formats.extend(added.findall("{*}numFmts/{*}numFmt"))
    formats.set("count", str(len(formats)))
    for table, key in (("fonts", "fontId"), ("fills", "fillId"), ("borders", "borderId")):
        first = _append(styles, added, table)
        for style in added.iterfind("{*}cellXfs/{*}xf"):
            style.set(key, str(int(style.get(key)) + first))
    return _append(styles, added, "cellXfs")


def _restyled(sheet: bytes, first_style: int) -> bytes:
    root = parse_xml(sheet)
    for cell in root.iterfind("{*}sheetData/*/*[@s]"):
        cell.set("s", str(int(cell.get("s")) + first_style))
    # Two selected tabs would be edited as a group.
    for view in root.iterfind("{*}sheetViews/*"):
        view.attrib.pop("tabSelected", None)
    return serialised(root)


def _add_sheet(roots: dict[str, Any], name: str, taken: set[str]) -> str:
    """Gives the part that is to hold it."""
    part = next(each for number in count(1) if (each := f"xl/worksheets/sheet{number}.xml") not in taken)
    links = roots[LINKS]
    link = next(each for number in count(1) if (each := f"rId{number}") not in {other.get("Id") for other in links})
    links.append(
        child(links, "Relationship", Id=link, Type=f"{RELATIONSHIPS}/worksheet", Target=part.removeprefix("xl/"))
    )
    roots[TYPES].append(child(roots[TYPES], "Override", PartName=f"/{part}", ContentType=SHEET_TYPE))
    sheets = roots[WORKBOOK].find("{*}sheets")
    number = max(int(sheet.get("sheetId")) for sheet in sheets) + 1
    sheets.append(child(sheets, "sheet", name=name, sheetId=str(number), **{f"{{{RELATIONSHIPS}}}id": link}))
    return part


def _take_names(workbook: Any, added: Any, places: list[int]) -> None:
    """The print areas and filters of the new sheets, which stand at those places."""
    if (names := workbook.find("{*}definedNames")) is None:
        earlier = [each for each in workbook if etree.QName(each).localname in ("sheets", "externalReferences")]
        earlier[-1].addnext(names := child(workbook, "definedNames"))
    names[:] = [
        name
        for name in names
        if not (name.get("name").startswith("_xlnm.") and int(name.get("localSheetId", -1)) in places)
    ]
    for name in added.findall("{*}definedNames/*"):
        name.set("localSheetId", str(places[int(name.get("localSheetId"))]))
        names.append(name)


def _with_texts(sheet: bytes, texts: Mapping[tuple[int, int], str]) -> bytes:
    """Each goes into a row that the sheet already has, and keeps its cell's style."""
    root = parse_xml(sheet)
    rows = {int(row.get("r")) - 1: row for row in root.find("{*}sheetData")}
    for (number, column), text in texts.items():
        address = Area(number, column).plain
        row = rows[number]
        place = sum((len(cell.get("r")), cell.get("r")) < (len(address), address) for cell in row)
        cell = child(row, "c", r=address, t="inlineStr")
        if place < len(row) and row[place].get("r") == address:
            cell.set("s", row[place].get("s", "0"))
            del row[place]
        cell.append(child(cell, "is"))
        cell[0].append(child(cell, "t"))
        cell[0][0].text = text
        row.insert(place, cell)
    return serialised(root)


def with_sheets(data: bytes, layouts: list[Layout], texts: Mapping[str, Mapping[tuple[int, int], str]]) -> bytes:
    """The workbook with those sheets, which have no charts, in place of their namesakes or else at its end; and with
    those `texts`, by row and column, in other sheets.
    """
    package = open_package(data)
    drawn = _drawn(layouts)
    parts = sheet_parts(package)
    roots = {part: parse_xml(package.read(part)) for part in (WORKBOOK, LINKS, TYPES, STYLES)}
    first_style = _add_styles(roots[STYLES], parse_xml(drawn.read(STYLES)))
    contents = {part: package.read(part) for part in package.namelist() if not is_calculation_order(part)}
    for listing in (roots[TYPES], roots[LINKS]):
        drop_calculation_order(listing)
    for name, cells in texts.items():
        contents[parts[name]] = _with_texts(contents[parts[name]], cells)
    for name, drawn_part in sheet_parts(drawn).items():
        part = parts[name] = parts.get(name) or _add_sheet(roots, name, set(contents))
        contents[part] = _restyled(drawn.read(drawn_part), first_style)
        contents.pop("{}/_rels/{}.rels".format(*part.rsplit("/", 1)), None)
    _take_names(roots[WORKBOOK], parse_xml(drawn.read(WORKBOOK)), [list(parts).index(each.name) for each in layouts])
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as out:
        for part, content in contents.items():
            out.writestr(part, serialised(roots[part]) if part in roots else content)
    return stream.getvalue()
