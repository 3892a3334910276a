"""Inserting whole rows or columns in a workbook's XML, and moving every reference with its cells."""

import re
from dataclasses import dataclass
from typing import Any

from lxml import etree
from openpyxl.formula.translate import Translator
from openpyxl.utils.cell import column_index_from_string, get_column_letter

from xlstock.xlsx.addresses import Area, unquoted

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
# A string or a bracket, which is left alone; or else perhaps a sheet, and a block, whole columns or whole rows.
_REFERENCE = re.compile(
    r'"[^"]*"|\[[^\]]*\](?:[\w.]*![$:\w]+)?|(?<![\w.$])(?:(\'(?:[^\']|\'\')*\'|[\w.]+)!)?'
    rf"({_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(!])|'(?:[^']|'')*'"
)
FORMULAS = ("f", "formula", "formula1", "formula2", "definedName")
# What else a sheet may link to. Comments, tables and controls keep positions in ways that are not followed here.
HARMLESS_LINKS = ("drawing", "hyperlink", "printerSettings")


@dataclass(frozen=True)
class Insertion:
    """`count` rows before the row at `place`, counted from 0; or, if not `downwards`, columns."""

    sheet: str
    place: int
    count: int
    downwards: bool

    def moved(self, position: int) -> int:
        return min(position + self.count * (position >= self.place), (LAST_ROW if self.downwards else LAST_COLUMN) - 1)

    def in_addresses(self, text: str) -> str:
        if self.downwards:
            return re.sub(r"\d+", lambda found: str(self.moved(int(found[0]) - 1) + 1), text)
        return re.sub(
            "[A-Z]+", lambda found: get_column_letter(self.moved(column_index_from_string(found[0]) - 1) + 1), text
        )

    def in_formula(self, text: str, home: str | None) -> str:
        """`home` is the sheet that a bare address means."""

        def move(found: re.Match[str]) -> str:
            if not found[2] or unquoted(found[1] or home or "") != self.sheet and (found[1] or home) != self.sheet:
                return found[0]
            return found[0].removesuffix(found[2]) + self.in_addresses(found[2])

        return _REFERENCE.sub(move, text)

    def in_formulas(self, root: Any, home: str | None) -> None:
        for element in root.iter(*(f"{{*}}{name}" for name in FORMULAS)):
            element.text = element.text and self.in_formula(element.text, home)

    def _in_columns(self, root: Any) -> None:
        """The new columns are as wide as the one before them."""
        for column in root.iterfind("{*}cols/{*}col"):
            last = int(column.get("max")) - 1
            column.set("min", str(self.moved(int(column.get("min")) - 1) + 1))
            column.set("max", str(self.moved(last + 1) if last + 1 == self.place else self.moved(last) + 1))

    def in_its_sheet(self, root: Any) -> None:
        """Every row and cell must have its address."""
        for element in root.iter(etree.Element):
            name = etree.QName(element).localname
            for key in {"ref", "sqref"} | ({"r"} if name in ("c", "row") else set()):
                if key in element.attrib:
                    element.set(key, self.in_addresses(element.get(key)))
            if name == "sqref":
                element.text = self.in_addresses(element.text)
        for brk in root.iterfind("{*}rowBreaks/{*}brk" if self.downwards else "{*}colBreaks/{*}brk"):
            brk.set("id", str(self.moved(int(brk.get("id")))))
        if not self.downwards:
            self._in_columns(root)

    def in_drawing(self, root: Any) -> None:
        """A picture or a chart moves as a whole, with its first corner."""
        tag = "{*}row" if self.downwards else "{*}col"
        for anchor in root:
            corners = [corner for end in ("from", "to") for corner in anchor.iterfind(f"{{*}}{end}/{tag}")]
            if corners and int(corners[0].text) >= self.place:
                for corner in corners:
                    corner.text = str(self.moved(int(corner.text)))


def unshare(root: Any) -> None:
    """Give every cell its own formula, since rows inserted among those that share one would break the pattern."""
    shared = [formula for formula in root.iterfind("{*}sheetData/{*}row/{*}c/{*}f") if formula.get("t") == "shared"]
    origins = {each.get("si"): Translator(f"={each.text}", each.getparent().get("r")) for each in shared if each.text}
    for formula in shared:
        formula.text = origins[formula.get("si")].translate_formula(formula.getparent().get("r"))[1:]
        for key in ("t", "si", "ref"):
            formula.attrib.pop(key, None)


def merged_areas(root: Any) -> list[Area]:
    return [Area.parse(merged.get("ref")) for merged in root.iterfind("{*}mergeCells/{*}mergeCell")]
