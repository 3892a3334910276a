"""The zip package of an .xlsx file."""

import io
import posixpath
import zipfile
from typing import Any

from lxml import etree

from xlstock.errors import XlstockError

MOST_UNPACKED = 2_500_000_000
# Real sheets pack 5 to 30 times.
MOST_PACKING = 150
SMALL_PART = 30_000_000


def parse_xml(data: bytes) -> Any:
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))


def serialised(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def child(parent: Any, name: str, /, **attributes: str) -> Any:
    """A new element in the parent's namespace."""
    return parent.makeelement(f"{{{etree.QName(parent).namespace}}}{name}", attributes)


def open_zip(data: bytes, most: int = MOST_UNPACKED) -> zipfile.ZipFile:
    """The package, unless it would unpack to a size that no list needs."""
    package = zipfile.ZipFile(io.BytesIO(data))
    size = sum(part.file_size for part in package.infolist())
    if size > most or size > max(SMALL_PART, MOST_PACKING * len(data)):
        raise XlstockError(
            f"it unpacks to {size / 1e6:,.0f} MB; the most is {most / 1e6:,.0f} MB, "
            f"and {MOST_PACKING} times its own size"
        )
    return package


def open_package(data: bytes, most: int = MOST_UNPACKED) -> zipfile.ZipFile:
    package = open_zip(data, most)
    if "xl/workbook.xml" not in package.namelist():
        raise XlstockError("it is not an Excel workbook; save it as .xlsx or .csv")
    return package


def _links(package: zipfile.ZipFile, part: str) -> list[tuple[Any, str]]:
    folder, name = posixpath.split(part)
    listing = f"{folder}/_rels/{name}.rels"
    links = parse_xml(package.read(listing)) if listing in package.namelist() else []
    return [(link, posixpath.normpath(posixpath.join("/", folder, link.get("Target")))[1:]) for link in links]


def link_kinds(package: zipfile.ZipFile, part: str) -> dict[str, str]:
    """What each part that a part refers to is, such as a drawing."""
    return {target: link.get("Type").rpartition("/")[2] for link, target in _links(package, part)}


def related(package: zipfile.ZipFile, part: str) -> dict[str, str]:
    """The parts that a part refers to, by relationship id."""
    return {link.get("Id"): target for link, target in _links(package, part)}


def sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    """The part of each sheet, by name and in order."""
    targets = related(package, "xl/workbook.xml")
    return {
        sheet.get("name"): targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        for sheet in parse_xml(package.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    }


def is_calculation_order(part: str) -> bool:
    """It may list a cell that no longer has a formula, and Excel rebuilds it when it is absent."""
    return part.endswith("calcChain.xml")


def drop_calculation_order(listing: Any) -> None:
    """From the content types, or from the workbook's relationships."""
    listing[:] = [
        entry for entry in listing if not is_calculation_order(entry.get("PartName", entry.get("Target", "")))
    ]
