"""A report's summary sheet: its sentence, its doubts, its small tables, a chart, and how the list was read."""

import re

import numpy as np

from xlstock.findings import Severity
from xlstock.reports.report import Chart, Column, Report
from xlstock.reports.tables import add_table, titled
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Axis, Graph, Layout, Series

CHART_ROWS = 16
CHART_COLUMNS = 6


def _axis(title: str, columns: list[Column]) -> Axis:
    format = re.sub(r"\.0+", "", columns[0].format)
    if "%" not in format:
        return Axis(title, format)
    lowest = min([0.9, *(cell for column in columns for cell in column.cells() if isinstance(cell, int | float))])
    return Axis(title, format, float(np.floor(lowest * 10) / 10), 1.0)


def _graph(chart: Chart, cells: Area, place: Area) -> Graph:
    table = chart.table
    ys = [table.columns[table.place(title)] for title in chart.ys]

    def column(title: str) -> Area:
        return cells._replace(column=table.place(title), columns=1)

    return Graph(
        title=chart.title,
        kind=chart.kind,
        place=place,
        across=column(chart.x),
        series=[Series(column(title), colour) for title, colour in zip(chart.ys, look.SERIES)],
        x_axis=_axis(chart.x, [table.columns[table.place(chart.x)]]),
        y_axis=_axis(chart.y_title or chart.ys[0], ys),
    )


def summary_layout(report: Report, name: str = "Summary") -> Layout:
    """The chart stands beside the tables, so that the first screen has both."""
    columns = max(len(table.columns) for table in report.tables)
    layout = titled(name, [30, *[16] * (columns - 1), 3, *[13] * CHART_COLUMNS], report.title, report.sentence)
    for doubt in [*map(str, report.findings.doubts), *report.remarks.first_faults()]:
        layout.paragraph(report.wording(doubt), look.DOUBT)
    place = Area(layout.skip().row + 1, columns + 1, CHART_ROWS, CHART_COLUMNS)
    for table in report.tables:
        cells = add_table(layout, table)
        if table is report.chart.table:
            layout.graphs.append(_graph(report.chart, cells, place))
        layout.skip()
    layout.skip(max(place.last[0] + 2 - len(layout.rows), 0))
    layout.heading("Assumptions")
    for finding in report.findings:
        if finding.severity is Severity.NOTE:
            layout.paragraph(report.wording(str(finding)), {})
    layout.skip()
    layout.heading("How each column was read")
    read = layout.add(report.columns_read())
    layout.paint(read._replace(columns=1), {"text_wrap": True})
    return layout
