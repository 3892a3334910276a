"""A report as a workbook: a sheet for each listing, and the summary. Text stays text."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import shown
from xlstock.progress import Progress
from xlstock.reports.bulk_rows import fill
from xlstock.reports.report import Listing, Report
from xlstock.reports.rows import Rows
from xlstock.reports.summary_sheet import add_summary
from xlstock.xlsx import look

SHEET_ROWS = 1_048_575
SHEET_COLUMNS = 16_384
# The rows that decide a column's width, and the most periods that are shown without being folded away.
SAMPLE = 200
PERIODS_SHOWN = 6


def _width(title: Any, cells: Iterable[Any]) -> int:
    if title == "note":
        return 70
    longest_cell = max((len(cell) for cell in cells if isinstance(cell, str)), default=9)
    longest_word = max(map(len, shown(title).split()), default=0)
    return min(max(longest_cell, longest_word), 40) + 4


def _size_columns(sheet: Any, listing: Listing) -> None:
    periods = {place for place, column in enumerate(listing.user_columns) if column.is_period}
    folded = periods if len(periods) > PERIODS_SHOWN else set()
    samples: list[Iterable[Any]] = [column.cells[column.codes[:SAMPLE]] for column in listing.user_columns]
    samples += [column.values[:SAMPLE] for column in listing.columns]
    for place, (title, sample) in enumerate(zip(listing.header, samples)):
        outline = {"level": 1, "hidden": True} if place in folded else {"collapsed": place - 1 in folded}
        sheet.set_column(place, place, _width(title, sample), None, outline)


def _add_listing(book: Any, styles: look.Styles, listing: Listing) -> None:
    """All but the rows, for which it leaves the stencil that `bulk_rows` needs."""
    sheet = book.add_worksheet(listing.name)
    header = listing.header
    theirs = len(listing.user_columns)
    _size_columns(sheet, listing)
    sheet.set_row(0, 32)
    for place, title in enumerate(header):
        style = styles(look.HEADER, bg_color=look.NAVY if place >= theirs else look.GREY)
        sheet.write_string(0, place, shown(title), style)
    stencil = [styles(num_format=look.DATE)] * theirs
    for column in listing.columns:
        stencil.append(styles(indent=1) if column.format == look.GENERAL else styles(num_format=column.format))
    for place, style in enumerate(stencil if listing.count else []):
        sheet.write_blank(listing.count, place, None, style)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, listing.count, len(header) - 1)
    sheet.repeat_rows(0)
    look.one_page_wide(sheet)


def write_workbook(report: Report, path: Path, progress: Progress) -> None:
    if any(listing.count > SHEET_ROWS or len(listing.header) > SHEET_COLUMNS for listing in report.listings):
        raise XlstockError(f"a sheet holds {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns at most; write a .csv")
    with tempfile.TemporaryDirectory() as scratch:
        frame = Path(scratch, "frame.xlsx")
        book = look.new_workbook(frame, constant_memory=True, tmpdir=scratch)
        styles = look.Styles(book)
        for listing in report.listings:
            _add_listing(book, styles, listing)
        add_summary(book, styles, report)
        book.close()
        fill(frame, [Rows.of(listing).for_a_sheet() for listing in report.listings], path, progress)
