"""A listing as CSV: always UTF-8 with commas and decimal points, whatever the input was. Text stays text."""

import csv
import re
from pathlib import Path

from xlstock.arrays import Objects
from xlstock.lists.cells.numbers import is_number
from xlstock.lists.cells.text import shown
from xlstock.progress import Progress
from xlstock.reports.report import Listing
from xlstock.reports.rows import Rows

_LINE_LIKE_A_FORMULA = re.compile(r"\n[^\S\n]*[=+\-@]")


def _defused(cell: object) -> str:
    """A spreadsheet would run text that starts as a formula does; an apostrophe stops it."""
    if not isinstance(cell, str):
        return shown(cell)
    start = cell.lstrip()[:1]
    runs = start in ("=", "@") or (start in ("+", "-") and not is_number(cell))
    return f"'{cell}" if runs else cell


def _defused_column(cells: list[object]) -> list[object]:
    kinds = set(map(type, cells))
    if kinds <= {int, float}:
        return cells
    if kinds == {str} and not _LINE_LIKE_A_FORMULA.search("\n".join(["", *map(str, cells)])):
        return cells
    return [cell if type(cell) in (int, float) else _defused(cell) for cell in cells]


def _as_texts(cells: Objects) -> list[object]:
    all_text = set(map(type, cells)) == {str}
    return _defused_column(cells.tolist() if all_text else list(map(shown, cells)))


def write_csv(listing: Listing, path: Path, progress: Progress) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_defused, listing.header))
        for block in Rows.of(listing).with_theirs(_as_texts).blocks(progress):
            writer.writerows(zip(*block.theirs, *map(_defused_column, block.ours)))
