"""Drawing a layout on an Excel sheet, in a number of calls that does not grow with its rows."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from xlstock.hosts.excel.charts import add_chart
from xlstock.hosts.excel.ranges import cells_at, colour, number_format, treat
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.stripes import Stripes, as_stripes

ALIGNMENTS = {"left": -4131, "center": -4108, "right": -4152, "top": -4160, "vcenter": -4108}
BOTTOM_EDGE = 9
INSIDE_HORIZONTAL = 12
LIST_RULE = 3
PORTRAIT = 1
LANDSCAPE = 2
AND = 1
OR = 2
# Excel takes page breaks one at a time, so the add-in's own VBA goes through them.
BREAK_PAGES = "'xlstock.xlam'!XlstockBreakPages"


def _paint(cells: Any, style: dict[str, Any], has_inner_rows: bool) -> None:
    for key, value in style.items():
        if key in ("bottom_color", "border_color"):
            for edge in (BOTTOM_EDGE, INSIDE_HORIZONTAL)[: 1 + has_inner_rows]:
                cells.Borders(edge).Color = colour(value)
        elif key == "num_format":
            number_format(cells, value)
        elif key in ("bold", "italic", "font_size"):
            setattr(cells.Font, key.removeprefix("font_").capitalize(), value)
        elif key in ("font_color", "bg_color"):
            (cells.Font if key == "font_color" else cells.Interior).Color = colour(value)
        elif key == "text_wrap":
            cells.WrapText = True
        elif key in ("align", "valign"):
            setattr(cells, "HorizontalAlignment" if key == "align" else "VerticalAlignment", ALIGNMENTS[value])
    if style.get("indent"):
        cells.IndentLevel = style["indent"]


def _set_height(cells: Any, treatment: dict[str, Any]) -> None:
    cells.RowHeight = treatment["height"]


def _add_dropdown(cells: Any, treatment: dict[str, Any]) -> None:
    cells.Validation.Delete()
    cells.Validation.Add(LIST_RULE, 1, 1, f"={treatment['source']}")


def _lone_rows_and_others(stripes: Stripes) -> list[tuple[Stripes, bool]]:
    """Excel refuses a line between the rows of a block that has one row."""
    lone = {block.row for block in stripes.blocks if block.rows == 1}
    return [(replace(stripes, rows=lone), False), (replace(stripes, rows=stripes.rows - lone), True)]


def filters_on(sheet: Any) -> dict[Any, list[Any]]:
    """What the user has chosen in the filter, by each column's heading, as AutoFilter's arguments.

    Excel does not give back every kind, such as dates that were ticked in a tree. Such a column is then unfiltered.
    """
    chosen = {}
    for field, each in enumerate(sheet.AutoFilter.Filters if sheet.AutoFilterMode else (), 1):
        with suppress(Exception):
            if each.On:
                criteria = [each.Criteria1, each.Operator] if each.Operator else [each.Criteria1]
                criteria += [each.Criteria2] if each.Operator in (AND, OR) and each.Count > 1 else []
                table = sheet.AutoFilter.Range
                chosen[cells_at(sheet, (table.Row - 1, table.Column + field - 2)).Value2] = criteria
    return chosen


def filter_again(sheet: Any, layout: dict[str, Any], chosen: dict[Any, list[Any]]) -> None:
    for field, heading in enumerate(layout["rows"][layout["header"]] if layout["filtered"] else (), 1):
        if heading in chosen:
            with suppress(Exception):
                cells_at(sheet, layout["filtered"]).AutoFilter(field, *chosen[heading])


def undress(sheet: Any) -> None:
    """Take off all but the cells' values."""
    sheet.AutoFilterMode = False
    used = sheet.UsedRange
    used.EntireRow.Hidden = False
    used.EntireRow.AutoFit()
    used.UnMerge()
    used.ClearComments()
    used.Validation.Delete()
    sheet.Cells.ClearFormats()
    # Excel refuses to delete an empty collection.
    with suppress(Exception):
        sheet.ChartObjects().Delete()


def dress(sheet: Any, layout: dict[str, Any], cells_listing: Callable[[Sequence[str]], str]) -> None:
    """All but the values, which are already there. `cells_listing` gives the name of a dropdown's choices."""
    width = len(layout["widths"])
    for column, characters in enumerate(layout["widths"]):
        cells_at(sheet, Area(0, column)).ColumnWidth = characters
    for stripes in as_stripes(layout["paints"]):
        for part, has_inner_rows in _lone_rows_and_others(stripes):
            treat(sheet, part, width, partial(_paint, has_inner_rows=has_inner_rows))
    for area in (area for area in layout["merged"] if area.rows > 1):
        cells_at(sheet, area).Merge()
    for stripes in as_stripes((area, {}) for area in layout["merged"] if area.rows == 1):
        treat(sheet, stripes, width, lambda cells, _: cells.Merge(True))
    cells_at(sheet, Area(0, 0, len(layout["rows"]), width)).EntireRow.AutoFit()
    for stripes in as_stripes((Area(row, 0), {"height": height}) for row, height in layout["heights"]):
        treat(sheet, stripes, width, _set_height)
    rules = [(area, {"source": cells_listing(choices)}) for area, choices in layout["choices"]]
    rules += [(area, {"source": Area(*source).address}) for area, source in layout["lists"]]
    for stripes in as_stripes(rules):
        treat(sheet, stripes, width, _add_dropdown)
    if layout["filtered"]:
        cells_at(sheet, layout["filtered"]).AutoFilter(1)


def set_up_the_window(application: Any, sheet: Any, layout: dict[str, Any]) -> None:
    """The panes are not frozen at a selected cell, which goes wrong while the screen is not updated."""
    sheet.Activate()
    window = application.ActiveWindow
    window.DisplayGridlines = bool(layout["filtered"]) and not layout["header"]
    window.FreezePanes = False
    if layout["header"] is not None:
        window.Split = False
        window.ScrollRow = 1
        window.ScrollColumn = 1
        window.SplitRow = layout["header"] + 1
        window.SplitColumn = layout["frozen_columns"]
        window.FreezePanes = True


def _set_up_the_pages(application: Any, sheet: Any, layout: dict[str, Any]) -> None:
    starts = layout["page_starts"]
    header = 0 if layout["header"] is None else layout["header"] + 1
    application.PrintCommunication = False
    try:
        page = sheet.PageSetup
        page.Orientation = PORTRAIT if starts else LANDSCAPE
        page.Zoom = False
        page.FitToPagesWide = 1
        page.FitToPagesTall = False
        page.PrintTitleRows = f"${1 if starts else header}:${header}" if header else ""
        if starts:
            page.PrintArea = Area(starts[0], 0, len(layout["rows"]) - starts[0], len(layout["widths"])).address
    finally:
        application.PrintCommunication = True
    if starts:
        application.Run(BREAK_PAGES, sheet, " ".join(str(row + 1) for row in starts[1:]))


def add_charts_and_pages(application: Any, sheet: Any, layout: dict[str, Any]) -> list[str]:
    """Gives what failed. A page cannot be set up without a printer, nor a chart added to a shared workbook."""
    failures = []
    for graph in layout["graphs"]:
        try:
            add_chart(sheet, graph)
        except Exception:
            failures.append(
                f'Excel would not draw the chart "{graph["title"]}" on "{sheet.Name}". Its figures are there.'
            )
    try:
        _set_up_the_pages(application, sheet, layout)
    except Exception:
        if layout["page_starts"]:
            failures.append(f'Excel would not divide "{sheet.Name}" into pages. Look at the preview before you print.')
    return failures
