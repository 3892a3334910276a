"""A report's summary sheet: its sentence, its small tables, a chart, and how the list was read."""

import re
from typing import Any

import numpy as np

from xlstock.lists.cells.text import shown
from xlstock.reports.report import Chart, ChartKind, Column, Listing, Report
from xlstock.reports.rows import sheet_rows
from xlstock.xlsx import look

NAME = "Summary"
CHART_ROWS = 16


def put(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    """Write a number as a number, and anything else as text."""
    if isinstance(cell, int | float):
        sheet.write_number(row, column, cell, style)
    elif (text := shown(cell)).startswith("<r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


def _axis(title: str, columns: list[Column]) -> dict[str, Any]:
    options = {"name": title, "num_format": re.sub(r"\.0+", "", columns[0].format)}
    if "%" not in columns[0].format:
        return options
    lowest = min([0.9, *(cell for column in columns for cell in column.cells() if cell != "")])
    return options | {"min": np.floor(lowest * 10) / 10, "max": 1}


def _chart(book: Any, spec: Chart, first_row: int) -> Any:
    table = spec.table
    scatter = spec.kind is ChartKind.SCATTER
    chart = book.add_chart({"type": spec.kind.value} | ({"subtype": "straight_with_markers"} if scatter else {}))
    last_row = first_row + max(table.count, 1) - 1
    x = table.columns[table.place(spec.x)]
    ys = [table.columns[table.place(title)] for title in spec.ys]

    def cells_of(column: Column) -> list[Any]:
        place = table.place(column.title)
        return [NAME, first_row, place, last_row, place]

    for y, colour in zip(ys, look.SERIES):
        paint = look.line(colour, markers=True) if scatter else {"fill": {"color": colour}, "gap": 60}
        data = {"categories_data": x.cells(), "values_data": y.cells()}
        chart.add_series({"name": y.title, "categories": cells_of(x), "values": cells_of(y)} | data | paint)
    look.dress_chart(chart, spec.title, _axis(x.title, [x]), _axis(spec.y_title or ys[0].title, ys), len(ys) > 1)
    chart.set_size({"width": 760, "height": 300})
    return chart


def _write_table(sheet: Any, styles: look.Styles, table: Listing, row: int) -> None:
    """Its name, its header, and its rows from `row` + 2."""
    sheet.write_string(row, 0, table.name, styles(look.HEADING))
    sheet.set_row(row + 1, 32)
    sheet.write_row(row + 1, 0, table.header, styles(look.HEADER))
    for line, cells in enumerate(sheet_rows(table), row + 2):
        for place, (cell, column) in enumerate(zip(cells, table.columns)):
            put(sheet, line, place, cell, styles(num_format=column.format, bottom=1, bottom_color=look.PALE))


def add_summary(book: Any, styles: look.Styles, report: Report) -> None:
    sheet = book.add_worksheet(NAME)
    width = max(8, *(len(table.columns) for table in report.tables))
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 30)
    sheet.set_column(1, width - 1, 15)
    sheet.write_string(0, 0, report.title, styles(look.TITLE))
    sheet.set_row(1, 38)
    sheet.merge_range(1, 0, 1, width - 1, report.sentence, styles(look.SENTENCE))
    row = 3
    for table in report.tables:
        _write_table(sheet, styles, table, row)
        first_row = row + 2
        row = first_row + table.count + 1
        if table is report.chart.table:
            sheet.insert_chart(row, 0, _chart(book, report.chart, first_row))
            row += CHART_ROWS
    sheet.write_string(row, 0, "Assumptions", styles(look.HEADING))
    for finding in report.findings:
        row += 1
        sheet.write_string(row, 0, str(finding))
    row += 2
    sheet.write_string(row, 0, "How each column was read", styles(look.HEADING))
    for title, meaning in report.columns_read():
        row += 1
        put(sheet, row, 0, title)
        sheet.write_string(row, 1, meaning)
    look.one_page_wide(sheet)
    sheet.set_portrait()
