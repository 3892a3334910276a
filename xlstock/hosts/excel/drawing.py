"""Drawing a layout on an Excel sheet."""

from contextlib import suppress
from typing import Any

from xlstock.xlsx.addresses import Area

ALIGNMENTS = {"left": -4131, "center": -4108, "right": -4152, "top": -4160, "vcenter": -4108}
CHART_TYPES = {"column": 51, "line": 4, "scatter": 74}
BOTTOM_EDGE = 9
INSIDE_HORIZONTAL = 12
LEGEND_BELOW = -4107
LABELS_LOW = -4134
LIST_RULE = 3
PORTRAIT = 1
LANDSCAPE = 2
MANUAL_BREAK = -4135
AND = 1
OR = 2
ENGLISH = 1033
# IDispatch::Invoke's flags.
GET = 2
PUT = 4


def number_format(cells: Any, code: str | None = None) -> str:
    """Get it, or set it, in English. pywin32 would otherwise speak in the system's locale."""
    dispatch = getattr(cells, "_oleobj_", None)
    if dispatch is None:
        if code is not None:
            cells.NumberFormat = code
        return cells.NumberFormat
    member = dispatch.GetIDsOfNames("NumberFormat")
    return (
        dispatch.Invoke(member, ENGLISH, GET, True)
        if code is None
        else dispatch.Invoke(member, ENGLISH, PUT, False, code)
    )


def _colour(code: str) -> int:
    return int.from_bytes(bytes.fromhex(code[1:]), "little")


def _cells(sheet: Any, area: Any) -> Any:
    return sheet.Range(Area(*area).address)


def _paint(sheet: Any, area: Area, style: dict[str, Any]) -> None:
    cells = _cells(sheet, area)
    for key, value in style.items():
        if key in ("bottom_color", "border_color"):
            for edge in (BOTTOM_EDGE, INSIDE_HORIZONTAL)[: min(area.rows, 2)]:
                cells.Borders(edge).Color = _colour(value)
        elif key == "num_format":
            number_format(cells, value)
        elif key in ("bold", "italic", "font_size"):
            setattr(cells.Font, key.removeprefix("font_").capitalize(), value)
        elif key in ("font_color", "bg_color"):
            (cells.Font if key == "font_color" else cells.Interior).Color = _colour(value)
        elif key == "text_wrap":
            cells.WrapText = True
        elif key in ("align", "valign"):
            setattr(cells, "HorizontalAlignment" if key == "align" else "VerticalAlignment", ALIGNMENTS[value])
    if style.get("indent"):
        cells.IndentLevel = style["indent"]


def _graph(sheet: Any, graph: dict[str, Any]) -> None:
    def below_header(area: Area) -> Any:
        return _cells(sheet, Area(area.row + 1, area.column, max(area.rows - 1, 1)))

    place = _cells(sheet, graph["place"])
    chart = sheet.ChartObjects().Add(place.Left, place.Top, place.Width, place.Height).Chart
    chart.ChartType = CHART_TYPES[graph["kind"]]
    for series in graph["series"]:
        drawn = chart.SeriesCollection().NewSeries()
        drawn.Name = "=" + Area(*series["cells"][:2]).on(sheet.Name)
        drawn.XValues = below_header(graph["across"])
        drawn.Values = below_header(series["cells"])
        (drawn.Format.Fill if graph["kind"] == "column" else drawn.Format.Line).ForeColor.RGB = _colour(
            series["colour"]
        )
        drawn.Format.Line.Weight = 1 if series["thin"] else 2
    chart.HasTitle = True
    chart.ChartTitle.Text = graph["title"]
    chart.HasLegend = len(graph["series"]) > 1
    if len(graph["series"]) > 1:
        chart.Legend.Position = LEGEND_BELOW
    for number, axis in enumerate((graph["x_axis"], graph["y_axis"]), 1):
        drawn = chart.Axes(number)
        drawn.TickLabelPosition = LABELS_LOW
        drawn.HasTitle = bool(axis["title"])
        if axis["title"]:
            drawn.AxisTitle.Text = axis["title"]
        if axis["least"] is not None:
            drawn.MinimumScale = axis["least"]
            drawn.MaximumScale = axis["most"]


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
                chosen[_cells(sheet, (table.Row - 1, table.Column + field - 2)).Value2] = criteria
    return chosen


def filter_again(sheet: Any, layout: dict[str, Any], chosen: dict[Any, list[Any]]) -> None:
    for field, heading in enumerate(layout["rows"][layout["header"]] if layout["filtered"] else (), 1):
        if heading in chosen:
            with suppress(Exception):
                _cells(sheet, layout["filtered"]).AutoFilter(field, *chosen[heading])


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


def dress(application: Any, sheet: Any, layout: dict[str, Any]) -> None:
    """Everything but the cells' values, which are already there."""
    for column, width in enumerate(layout["widths"]):
        _cells(sheet, Area(0, column)).ColumnWidth = width
    for area, style in layout["paints"]:
        _paint(sheet, area, style)
    for area in layout["merged"]:
        _cells(sheet, area).Merge()
    whole = _cells(sheet, Area(0, 0, len(layout["rows"]), len(layout["widths"])))
    whole.EntireRow.AutoFit()
    for row, height in layout["heights"]:
        _cells(sheet, Area(row, 0)).RowHeight = height
    for area, choices in layout["choices"]:
        _cells(sheet, area).Validation.Add(LIST_RULE, 1, 1, ",".join(choices))
    for area, source in layout["lists"]:
        _cells(sheet, area).Validation.Add(LIST_RULE, 1, 1, f"={Area(*source).address}")
    if layout["filtered"]:
        _cells(sheet, layout["filtered"]).AutoFilter(1)
    sheet.Activate()
    window = application.ActiveWindow
    window.DisplayGridlines = bool(layout["filtered"]) and not layout["header"]
    window.FreezePanes = False
    if layout["header"] is not None:
        window.Split = False
        window.ScrollRow = window.ScrollColumn = 1
        _cells(sheet, Area(layout["header"] + 1, layout["frozen_columns"])).Select()
        window.FreezePanes = True
    # The figures are all there by now. A page cannot be set up without a printer, nor a chart added to a shared book.
    with suppress(Exception):
        for graph in layout["graphs"]:
            _graph(sheet, graph)
    with suppress(Exception):
        page = sheet.PageSetup
        page.Orientation = PORTRAIT if layout["page_starts"] else LANDSCAPE
        page.Zoom = False
        page.FitToPagesWide = 1
        page.FitToPagesTall = False
        header = 0 if layout["header"] is None else layout["header"] + 1
        page.PrintTitleRows = f"${1 if layout['page_starts'] else header}:${header}" if header else ""
        for first in layout["page_starts"][:1]:
            page.PrintArea = Area(first, 0, len(layout["rows"]) - first, len(layout["widths"])).address
            sheet.ResetAllPageBreaks()
        for row in layout["page_starts"][1:]:
            _cells(sheet, Area(row, 0)).EntireRow.PageBreak = MANUAL_BREAK
