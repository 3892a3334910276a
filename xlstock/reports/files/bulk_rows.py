"""Filling a workbook's long lists in bulk. XlsxWriter's work on each cell would take most of a large plan's time.

XlsxWriter writes all the rest, and leaves a stencil as each list's last row: an empty cell in every column,
with the style of dates in the user's columns and each column's own in ours. The rows that replace it have
the XML that XlsxWriter would have given them.
"""

import datetime as dt
import html
import re
import zipfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import IO

from xlstock.progress import Progress
from xlstock.reports.rows import Rows
from xlstock.xlsx.layout import Formula
from xlstock.xlsx.serials import as_stored

LONGEST_TEXT = 32_767
# What XML cannot hold is written as _xHHHH_, and so is the underscore of text that already looks like that.
_CODED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_STENCIL_CELL = re.compile(r'<c r="([A-Z]+)\d+"( s="\d+")/>')
_EMPTY_CELL = re.compile(r'<c r="\w+"/>')


def _tail(cell: object, style: str, date_style: str) -> str:
    """A cell's XML, from after its address."""
    if isinstance(cell, int | float):
        return f"{style}><v>{cell:.16G}</v></c>"
    if isinstance(cell, Formula):
        return f"{style}><f>{html.escape(cell.text[1:], quote=False)}</f></c>"
    if isinstance(cell, dt.date):
        return _tail(as_stored(cell), date_style, date_style)
    if not (text := str(cell)):
        return "/>"
    text = _CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:LONGEST_TEXT])
    text = html.escape(text, quote=False)
    spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f'{style} t="inlineStr"><is><t{spaces}>{text}</t></is></c>'


def _write_sheet(sheet: str, rows: Rows, file: IO[str], progress: Progress) -> None:
    start = sheet.rindex("<row ")
    end = sheet.rindex("</sheetData>")
    letters, styles = zip(*_STENCIL_CELL.findall(sheet[start:end]))
    layout = "".join(f'<c r="{letter}{{0}}"{{{place}}}' for place, letter in enumerate(letters, 1))
    row = f'<row r="{{0}}">{layout}</row>'.format
    rows = rows.with_theirs(lambda cells: [_tail(cell, "", styles[0]) for cell in cells])
    file.write(sheet[:start])
    our_styles = styles[len(rows.theirs) :]
    for block in rows.blocks(progress):
        ours = [[_tail(cell, style, style) for cell in cells] for cells, style in zip(block.ours, our_styles)]
        numbers = map(str, count(block.first + 2))
        file.write(_EMPTY_CELL.sub("", "".join(map(row, numbers, *block.theirs, *ours))))
    file.write(sheet[end:])


def fill(source: Path, lists: Mapping[int, Rows], target: Path, progress: Progress) -> None:
    """Copy the workbook with those rows in its sheets of those numbers. Scratch files go beside the source."""
    parts = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in lists.items() if rows.count}
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as new:
        for name in old.namelist():
            if name not in parts:
                new.writestr(name, old.read(name))
                continue
            # By way of a file, so that the package takes the zip64 form only if its size demands it.
            with (sheet := source.with_name("sheet.xml")).open("w", encoding="utf-8", newline="") as file:
                _write_sheet(old.read(name).decode(), parts[name], file, progress)
            progress.stage("Packing")
            new.write(sheet, name)
