"""A template workbook's sheets as layouts, to look at. Without the add-in, a spreadsheet shows some cells as errors."""

import io
import warnings
from typing import Any

import openpyxl

from xlstock.files import parsing
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout, Style

USUAL_WIDTH = 9.0
MOST_ROWS = 2200
MOST_COLUMNS = 60


def _colour(colour: Any) -> str | None:
    return f"#{colour.rgb[-6:]}" if colour is not None and colour.type == "rgb" else None


def _style(cell: Any) -> Style:
    style = {
        "num_format": cell.number_format,
        "bold": cell.font.b,
        "italic": cell.font.i,
        "font_size": cell.font.sz,
        "font_color": _colour(cell.font.color),
        "bg_color": _colour(cell.fill.fgColor) if cell.fill.fill_type == "solid" else None,
        "align": cell.alignment.horizontal in ("left", "center", "right") and cell.alignment.horizontal,
        "text_wrap": cell.alignment.wrap_text,
    }
    return {name: value for name, value in style.items() if value}


def _widths(sheet: Any) -> list[float]:
    widths = [USUAL_WIDTH] * min(sheet.max_column, MOST_COLUMNS)
    for columns in sheet.column_dimensions.values():
        for place in range(columns.min - 1, min(columns.max, len(widths))):
            widths[place] = 0.0 if columns.hidden else columns.width
    return widths


def _in_the_pages_words(value: Any) -> Any:
    return value.replace("press Refresh tables", "drop the saved file here") if isinstance(value, str) else value


def _layout(sheet: Any) -> Layout:
    layout = Layout(sheet.title, _widths(sheet))
    for cells in sheet.iter_rows(max_row=min(sheet.max_row, MOST_ROWS), max_col=layout.width):
        values = ["" if cell.value is None or not width else cell.value for cell, width in zip(cells, layout.widths)]
        row = layout.add([list(map(_in_the_pages_words, values))]).row
        for column, cell in enumerate(cells):
            if cell.has_style and layout.widths[column]:
                layout.paint(Area(row, column), _style(cell))
    layout.merged = [Area.parse(block.coord) for block in sheet.merged_cells.ranges]
    while layout.rows and all(cell == "" for cell in layout.rows[-1]):
        layout.rows.pop()
    return layout


def template_layouts(data: bytes) -> list[Layout]:
    """With their stored values, and no charts."""
    with parsing(), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
        return [_layout(sheet) for sheet in book.worksheets if "xlstock_template" in sheet.defined_names]
