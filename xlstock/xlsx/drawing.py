"""Drawing a layout in an XlsxWriter workbook. Text stays text."""

from typing import Any

import numpy as np

from xlstock.arrays import Indices
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import LINE_HEIGHT, Axis, ChartKind, Formula, Graph, Layout, Style
from xlstock.xlsx.serials import as_stored

PIXELS_A_CHARACTER = 7
PIXELS_A_POINT = 4 / 3


def _put(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if isinstance(cell, int | float):
        sheet.write_number(row, column, cell, style)
    elif isinstance(cell, Formula):
        sheet.write_formula(row, column, cell.in_row(row), style, as_stored(cell.value))
    elif cell and cell.startswith("<r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:], *[style] * bool(style))
    elif cell:
        sheet.write_string(row, column, cell, style)
    elif style:
        sheet.write_blank(row, column, None, style)


def painted(layout: Layout) -> tuple[Indices, list[Style]]:
    """Each cell's place among the styles that the paints add up to."""
    places = np.zeros((len(layout.rows), layout.width), dtype=int)
    known: dict[tuple[Any, ...], int] = {(): 0}
    for area, style in layout.paints:
        block = places[area.row : area.row + area.rows, area.column : area.column + area.columns]
        before = list(known)
        after = np.arange(len(before))
        for place in np.unique(block).tolist():
            after[place] = known.setdefault(tuple(sorted((dict(before[place]) | style).items())), len(known))
        block[:] = after[block]
    return places, list(map(dict, known))


def _axis(axis: Axis) -> dict[str, Any]:
    return {"name": axis.title, "num_format": axis.format, "min": axis.least, "max": axis.most}


def _chart(book: Any, layout: Layout, graph: Graph) -> Any:
    scatter = graph.kind is ChartKind.SCATTER
    chart = book.add_chart({"type": str(graph.kind)} | ({"subtype": "straight_with_markers"} if scatter else {}))

    def below_header(role: str, cells: Area) -> dict[str, Any]:
        last = max(cells.last[0], cells.row + 1)
        stored = [row[cells.column] if row else "" for row in layout.rows[cells.row + 1 : last + 1]]
        return {role: [layout.name, cells.row + 1, cells.column, last, cells.column], f"{role}_data": stored}

    for series in graph.series:
        paint = look.line(series.colour, markers=scatter, width=1 if series.thin else 2)
        if graph.kind is ChartKind.COLUMN:
            paint = {"fill": {"color": series.colour}, "gap": 60}
        name = {"name": layout.rows[series.cells.row][series.cells.column]}
        chart.add_series(name | below_header("categories", graph.across) | below_header("values", series.cells) | paint)
    look.dress_chart(chart, graph.title, _axis(graph.x_axis), _axis(graph.y_axis), len(graph.series) > 1)
    place = graph.place
    width = sum(PIXELS_A_CHARACTER * each + 5 for each in layout.widths[place.column : place.column + place.columns])
    height = sum(layout.heights.get(row, LINE_HEIGHT) for row in range(place.row, place.row + place.rows))
    chart.set_size({"width": width, "height": height * PIXELS_A_POINT})
    return chart


def draw(book: Any, styles: look.Styles, layout: Layout) -> None:
    """A row at a time, as a workbook in constant memory needs."""
    sheet = book.add_worksheet(layout.name)
    # XlsxWriter would search each formula for some 30 newer functions, which ours lack and a file's have spelt already.
    sheet._prepare_formula = lambda formula, *_: formula.removeprefix("=")
    sheet.hide_gridlines(2)
    for column, width in enumerate(layout.widths):
        sheet.set_column(column, column, width or None, None, {"hidden": not width})
    places, paints = painted(layout)
    formats = [styles(paint) if paint else None for paint in paints]
    merged = {area.row: area for area in layout.merged}
    for row, (cells, styled) in enumerate(zip(layout.rows, places.tolist())):
        if row in layout.heights:
            sheet.set_row(row, layout.heights[row])
        if area := merged.get(row):
            sheet.merge_range(*area[:2], *area.last, "", formats[styled[area.column]])
        for column, place in enumerate(styled):
            _put(sheet, row, column, cells[column] if column < len(cells) else None, formats[place])
    for graph in layout.graphs:
        sheet.insert_chart(*graph.place[:2], _chart(book, layout, graph), {"description": graph.title})
    for area, choices in layout.choices:
        sheet.data_validation(*area[:2], *area.last, {"validate": "list", "source": list(choices)})
    for area, source in layout.lists:
        sheet.data_validation(*area[:2], *area.last, {"validate": "list", "source": f"={source.address}"})
    if layout.header is not None:
        sheet.freeze_panes(layout.header + 1, layout.frozen_columns)
        sheet.repeat_rows(0 if layout.page_starts else layout.header, layout.header)
    if layout.filtered:
        sheet.autofilter(*layout.filtered[:2], *layout.filtered.last)
    look.one_page_wide(sheet)
    if layout.page_starts:
        sheet.set_portrait()
        sheet.print_area(layout.page_starts[0], 0, len(layout.rows) - 1, layout.width - 1)
        sheet.set_h_pagebreaks(layout.page_starts[1:])
