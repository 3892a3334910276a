"""Writing a report as a workbook or as CSV. Users' text stays text in both."""

import csv
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from xlstock.catalogue import look
from xlstock.catalogue.bulk_rows import fill
from xlstock.catalogue.files import whole_or_nothing
from xlstock.catalogue.header import is_number, shown
from xlstock.catalogue.progress import Progress
from xlstock.catalogue.report import Chart, Column, Listing, Report
from xlstock.catalogue.rows import Rows
from xlstock.errors import XlstockError
from xlstock.laws import Array

SHEET_ROWS, SHEET_COLUMNS = 1_048_575, 16_384
_RISKY = re.compile(r"\n[^\S\n]*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,8})(\.\d{0,5}[1-9])?")


def _defused(cell: Any) -> Any:
    """A spreadsheet would run text that starts as a formula does; an apostrophe stops it."""
    if not isinstance(cell, str):
        return shown(cell)
    return (
        f"'{cell}"
        if cell.lstrip().startswith(("=", "+", "-", "@")) and not (cell.lstrip()[0] in "+-" and is_number(cell))
        else cell
    )


def _defused_column(cells: list[Any]) -> list[Any]:
    kinds = set(map(type, cells))
    if kinds <= {int, float} or (kinds == {str} and not _RISKY.search("\n".join(["", *cells]))):
        return cells
    return [cell if type(cell) in (int, float) else _defused(cell) for cell in cells]


def _user_columns(listing: Listing, for_sheet: bool) -> list[Any]:
    """The user's columns, with figures as numbers. A text file's other plain numbers are numbers in a sheet too."""
    if not listing.articles:
        return []
    table, figures, columns = listing.articles.table, listing.articles.user_columns(), []
    for place in range(len(table.header)):
        if place in figures:
            columns.append(figures[place])
            continue
        cells = [row[place] for row in table.rows]
        numeric = for_sheet and table.delimiter and place != table.columns.get("article")
        if numeric and all(cell == "" or _PLAIN_NUMBER.fullmatch(str(cell)) for cell in cells):
            cells = [cell and float(cell) for cell in cells]
        columns.append((np.array(cells, dtype=object), np.arange(len(cells))))
    return columns


def _rows(listing: Listing, for_sheet: bool = True) -> Rows:
    return Rows(listing.count, _user_columns(listing, for_sheet), [column.cells() for column in listing.columns])


def sheet_rows(listing: Listing) -> Iterator[tuple[Any, ...]]:
    """The rows below the header, as numbers, dates and text."""
    for _, theirs, ours in _rows(listing).blocks(Progress()):
        yield from zip(*theirs, *ours)


def _as_texts(cells: Array) -> list[Any]:
    return _defused_column(list(map(shown, cells)) if set(map(type, cells)) != {str} else cells.tolist())


def _write_csv(listing: Listing, path: Path, progress: Progress) -> None:
    """Always UTF-8 with commas and decimal points, whatever the input was."""
    rows = _rows(listing, for_sheet=False).with_theirs(_as_texts)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_defused, listing.header))
        for _, theirs, ours in rows.blocks(progress):
            writer.writerows(zip(*theirs, *map(_defused_column, ours)))


def _put(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    if isinstance(cell, int | float):
        sheet.write_number(row, column, cell, style)
    elif (text := str(cell)).startswith("<r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


def _listing_sheet(book: Any, styles: look.Styles, listing: Listing) -> None:
    """All but the rows, for which it leaves the stencil that `bulk_rows` needs."""
    header, sheet = listing.header, book.add_worksheet(listing.name)
    theirs = len(header) - len(listing.columns)
    table = listing.articles.table if listing.articles else None
    periods = {*table.history, *table.offered} if table else set()
    formats = [styles(num_format="yyyy-mm-dd")] * theirs + [
        styles(indent=1) if each.format == look.GENERAL else styles(num_format=each.format) for each in listing.columns
    ]
    samples = [[row[place] for row in table.rows[:200]] for place in range(theirs)] if table else []
    for place, (title, sample) in enumerate(zip(header, samples + [column.values[:200] for column in listing.columns])):
        longest = max((len(cell) for cell in sample if isinstance(cell, str)), default=9)
        width = 70 if title == "note" else min(max(longest, *map(len, shown(title).split() or [""])), 40) + 4
        folded = {"level": 1, "hidden": True} if place in periods and len(periods) > 6 else {}
        sheet.set_column(place, place, width, None, folded or {"collapsed": place - 1 in periods and len(periods) > 6})
    sheet.set_row(0, 32)
    for place, title in enumerate(header):
        style = styles(look.HEADER, bg_color=look.NAVY if place >= theirs else look.GREY)
        sheet.write_string(0, place, shown(title), style)
    for place, style in enumerate(formats if listing.count else []):
        sheet.write_blank(listing.count, place, None, style)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, listing.count, len(header) - 1)
    sheet.repeat_rows(0)
    look.one_page_wide(sheet)


def _summary_chart(book: Any, spec: Chart, table: Listing, first: int) -> Any:
    chart = book.add_chart(
        {"type": spec.kind} | ({"subtype": "straight_with_markers"} if spec.kind == "scatter" else {})
    )
    x, ys, last = table.columns[spec.x], [table.columns[y] for y in spec.ys], first + max(table.count, 1) - 1
    for place, y, colour in zip(spec.ys, ys, look.SERIES):
        paint = look.line(colour, True) if spec.kind == "scatter" else {"fill": {"color": colour}, "gap": 60}
        ranges = {
            "categories": ["Summary", first, spec.x, last, spec.x],
            "values": ["Summary", first, place, last, place],
        }
        chart.add_series({"name": y.title, "categories_data": x.cells(), "values_data": y.cells()} | ranges | paint)

    def axis(title: str, columns: list[Column]) -> dict[str, Any]:
        options = {"name": title, "num_format": re.sub(r"\.0+", "", columns[0].format)}
        if "%" not in columns[0].format:
            return options
        lowest = min([0.9, *(cell for column in columns for cell in column.cells() if cell != "")])
        return options | {"min": np.floor(lowest * 10) / 10, "max": 1}

    look.dress_chart(chart, spec.title, axis(x.title, [x]), axis(spec.y_title or ys[0].title, ys), len(ys) > 1)
    chart.set_size({"width": 760, "height": 300})
    return chart


def _summary_sheet(book: Any, styles: look.Styles, report: Report) -> None:
    sheet, width = book.add_worksheet("Summary"), max(8, *(len(table.columns) for table in report.tables))
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 30)
    sheet.set_column(1, width - 1, 15)
    sheet.write_string(0, 0, report.title, styles(look.TITLE))
    sheet.set_row(1, 38)
    sheet.merge_range(1, 0, 1, width - 1, report.sentence, styles(look.SENTENCE))
    row = 3
    for number, table in enumerate(report.tables):
        sheet.write_string(row, 0, table.name, styles(look.HEADING))
        sheet.set_row(row + 1, 32)
        sheet.write_row(row + 1, 0, table.header, styles(look.HEADER))
        for line, cells in enumerate(sheet_rows(table), row + 2):
            for place, (cell, column) in enumerate(zip(cells, table.columns)):
                _put(sheet, line, place, cell, styles(num_format=column.format, bottom=1, bottom_color=look.PALE))
        first, row = row + 2, row + 3 + table.count
        if number == report.chart.table:
            sheet.insert_chart(row, 0, _summary_chart(book, report.chart, table, first))
            row += 16
    sheet.write_string(row, 0, "Assumptions", styles(look.HEADING))
    for text in report.assumptions:
        sheet.write_string(row := row + 1, 0, text)
    sheet.write_string(row := row + 2, 0, "How each column was read", styles(look.HEADING))
    for title, meaning in report.columns_read:
        _put(sheet, row := row + 1, 0, title)
        sheet.write_string(row, 1, meaning)
    look.one_page_wide(sheet)
    sheet.set_portrait()


def write(report: Report, target: Path, progress: Progress) -> None:
    """CSV holds the first listing alone."""
    with whole_or_nothing(target) as draft:
        if target.suffix.lower() == ".csv":
            _write_csv(report.listings[0], draft, progress)
            return
        if any(each.count > SHEET_ROWS or len(each.header) > SHEET_COLUMNS for each in report.listings):
            raise XlstockError(f"a sheet holds {SHEET_ROWS:,} rows and {SHEET_COLUMNS:,} columns at most; write a .csv")
        with tempfile.TemporaryDirectory() as scratch:
            book = look.new_workbook(frame := Path(scratch, "frame.xlsx"), constant_memory=True, tmpdir=scratch)
            styles = look.Styles(book)
            for listing in report.listings:
                _listing_sheet(book, styles, listing)
            _summary_sheet(book, styles, report)
            book.close()
            fill(frame, list(map(_rows, report.listings)), draft, progress)
