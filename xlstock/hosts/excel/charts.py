"""Drawing a layout's chart on an Excel sheet."""

from typing import Any

from xlstock.hosts.excel.ranges import cells_at, colour
from xlstock.xlsx.addresses import Area

CHART_TYPES = {"column": 51, "line": 4, "scatter": 74}
LEGEND_BELOW = -4107
LABELS_LOW = -4134


def add_chart(sheet: Any, graph: dict[str, Any]) -> None:
    def below_header(area: Area) -> Any:
        return cells_at(sheet, Area(area.row + 1, area.column, max(area.rows - 1, 1)))

    place = cells_at(sheet, graph["place"])
    chart = sheet.ChartObjects().Add(place.Left, place.Top, place.Width, place.Height).Chart
    chart.ChartType = CHART_TYPES[graph["kind"]]
    for series in graph["series"]:
        drawn = chart.SeriesCollection().NewSeries()
        drawn.Name = "=" + Area(*series["cells"][:2]).on(sheet.Name)
        drawn.XValues = below_header(graph["across"])
        drawn.Values = below_header(series["cells"])
        (drawn.Format.Fill if graph["kind"] == "column" else drawn.Format.Line).ForeColor.RGB = colour(series["colour"])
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
