"""A report as a workbook: a sheet for each listing, and the summary. Text stays text."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from xlstock.errors import XlstockError
from xlstock.progress import Progress
from xlstock.reports.files.bulk_rows import fill
from xlstock.reports.report import Listing, Report
from xlstock.reports.rows import Rows
from xlstock.reports.summary_sheet import summary_layout
from xlstock.reports.tables import SAMPLE, width_for
from xlstock.xlsx import look
from xlstock.xlsx.drawing import draw

if TYPE_CHECKING:
    from xlsxwriter.workbook import Workbook
    from xlsxwriter.worksheet import Worksheet

SHEET_ROWS = 1_048_575
SHEET_COLUMNS = 16_384
# The most periods that are shown without being folded away.
PERIODS_SHOWN = 6


def _size_columns(sheet: "Worksheet", styles: look.Styles, listing: Listing) -> None:
    periods = {place for place, column in enumerate(listing.user_columns) if column.is_period}
    folded = periods if len(periods) > PERIODS_SHOWN else set()
    samples: list[Iterable[object]] = [column.cells[column.codes[:SAMPLE]] for column in listing.user_columns]
    samples += [column.values[:SAMPLE] for column in listing.columns]
    widths = {place: column.width for place, column in enumerate(listing.columns, len(listing.user_columns))}
    inputs = {place for place, column in enumerate(listing.columns, len(listing.user_columns)) if column.is_input}
    for place, (title, sample) in enumerate(zip(listing.headings, samples)):
        outline = {"level": 1, "hidden": True} if place in folded else {"collapsed": place - 1 in folded}
        fill = styles(look.INPUT) if place in inputs else None
        width = widths.get(place)
        outline |= {"hidden": True} if width == 0 else {}
        sheet.set_column(place, place, width or width_for(title, sample), fill, outline)


def _add_listing(book: "Workbook", styles: look.Styles, listing: Listing) -> None:
    """All but the rows, for which it leaves the stencil that `bulk_rows` needs."""
    sheet = book.add_worksheet(listing.name)
    header = listing.headings
    theirs = len(listing.user_columns)
    _size_columns(sheet, styles, listing)
    sheet.set_row(0, 32)
    for place, title in enumerate(header):
        style = styles(look.HEADER, bg_color=look.NAVY if place >= theirs else look.GREY)
        sheet.write_string(0, place, title, style)
    stencil = [styles(num_format=look.DATE)] * theirs
    stencil += [styles(column.style) for column in listing.columns]
    for place, style in enumerate(stencil if listing.count else []):
        sheet.write_blank(listing.count, place, None, style)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, listing.count, len(header) - 1)
    sheet.repeat_rows(0)
    look.one_page_wide(sheet)


def write_workbook(report: Report, path: Path, progress: Progress) -> None:
    too_large = (listing.count > SHEET_ROWS or len(listing.header) > SHEET_COLUMNS for listing in report.listings)
    if any(too_large) or any(len(layout.rows) > SHEET_ROWS for layout in report.front):
        raise XlstockError(f"a sheet holds {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns at most; write a .csv")
    with tempfile.TemporaryDirectory() as scratch:
        frame = Path(scratch, "frame.xlsx")
        book = look.new_workbook(frame, constant_memory=True, tmpdir=scratch)
        styles = look.Styles(book)
        for layout in report.front:
            draw(book, styles, layout)
        for listing in report.listings:
            _add_listing(book, styles, listing)
        for layout in (summary_layout(report), *report.back):
            draw(book, styles, layout)
        for listing in report.records:
            _add_listing(book, styles, listing)
        numbers = {sheet.name: number for number, sheet in enumerate(book.worksheets(), 1)}
        book.close()
        lists = {numbers[each.name]: Rows.of(each).for_a_sheet() for each in (*report.listings, *report.records)}
        fill(frame, lists, path, progress)
