"""Drawing a layout on a Calc sheet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import uno
from com.sun.star.awt import Rectangle
from com.sun.star.table import BorderLine2

# In hundredths of a millimetre.
CHARACTER = 200
POINT = 35.3
A4 = 21000, 29700
EVERYTHING = 1023
ALIGNMENTS = {"left": "LEFT", "center": "CENTER", "right": "RIGHT"}
HEIGHTS = {"top": 1, "vcenter": 2}
DIAGRAMS = {"column": "BarDiagram", "line": "LineDiagram", "scatter": "XYDiagram"}
PAGE_STYLE = "xlstock"


def _colour(code: str) -> int:
    return int(code[1:], 16)


def _with_its_type(value: Any) -> Any:
    """Calc gives a filter's text without its type, and would take it back as the number 0."""
    if not value.IsNumeric:
        value.FilterType = uno.getConstantByName("com.sun.star.sheet.FilterFieldType.STRING")
    return value


class Drawing:
    """`cells` gives a block of the sheet, and `number_format` the key of an English format."""

    def __init__(
        self, document: Any, sheet: Any, cells: Callable[[Sequence[int]], Any], number_format: Callable[[str], int]
    ) -> None:
        self.document = document
        self.sheet = sheet
        self.cells = cells
        self.number_format = number_format
        self.filters = document.getPropertyValue("UnnamedDatabaseRanges")

    def _filtered(self) -> Any:
        number = self.sheet.RangeAddress.Sheet
        return self.filters.getByTable(number) if self.filters.hasByTable(number) else None

    def chosen_filters(self) -> list[tuple[str, Any]]:
        """Each condition that the user has set in the filter, after its column's heading."""
        if (filtered := self._filtered()) is None:
            return []
        conditions = filtered.getFilterDescriptor().getFilterFields3()
        return [(filtered.ReferredCells.getCellByPosition(each.Field, 0).String, each) for each in conditions]

    def filter_again(self, layout: dict[str, Any], chosen: list[tuple[str, Any]]) -> None:
        headings = layout["rows"][layout["header"]] if layout["filtered"] else []
        conditions = []
        for heading, condition in chosen:
            if heading in headings:
                condition.Field = headings.index(heading)
                condition.Values = tuple(map(_with_its_type, condition.Values))
                conditions.append(condition)
        if conditions:
            filtered = self._filtered()
            descriptor = filtered.getFilterDescriptor()
            descriptor.ContainsHeader = True
            descriptor.setFilterFields3(tuple(conditions))
            filtered.refresh()

    def clear(self, used: Sequence[int]) -> None:
        for name in self.sheet.Charts.getElementNames():
            self.sheet.Charts.removeByName(name)
        if (filtered := self._filtered()) is not None:
            filtered.ReferredCells.filter(filtered.ReferredCells.createFilterDescriptor(True))
            filtered.AutoFilter = False
        self.cells(used).merge(False)
        self.sheet.clearContents(EVERYTHING)
        self.cells(used).Rows.IsVisible = True
        self.cells(used).Rows.OptimalHeight = True

    def _paint(self, cells: Any, style: dict[str, Any]) -> None:
        for key, value in style.items():
            if key in ("bottom_color", "border_color"):
                line = BorderLine2(Color=_colour(value), LineWidth=15, OuterLineWidth=15)
                border = cells.TableBorder2
                border.BottomLine = border.HorizontalLine = line
                border.IsBottomLineValid = border.IsHorizontalLineValid = True
                cells.TableBorder2 = border
            elif key == "num_format":
                cells.NumberFormat = self.number_format(value)
            elif key == "bold":
                cells.CharWeight = 150.0
            elif key == "italic":
                cells.CharPosture = uno.Enum("com.sun.star.awt.FontSlant", "ITALIC")
            elif key == "font_size":
                cells.CharHeight = float(value)
            elif key == "font_color":
                # The default style's colour from the theme would be saved in its place. UNO cannot make a colour
                # that has no theme, so it is borrowed from a cell with no fill.
                cells.CharComplexColor = self.sheet.getCellByPosition(0, 0).CellBackgroundComplexColor
                cells.CharColor = _colour(value)
            elif key == "bg_color":
                cells.CellBackColor = _colour(value)
            elif key == "text_wrap":
                cells.IsTextWrapped = True
            elif key == "valign":
                cells.VertJustify = HEIGHTS[value]
        if "align" in style or "indent" in style:
            cells.HoriJustify = uno.Enum("com.sun.star.table.CellHoriJustify", ALIGNMENTS[style.get("align", "left")])
            cells.ParaIndent = CHARACTER * style.get("indent", 0)

    def _axis(self, diagram: Any, letter: str, axis: dict[str, Any]) -> None:
        setattr(diagram, f"Has{letter}AxisTitle", bool(axis["title"]))
        if axis["title"]:
            getattr(diagram, f"{letter}AxisTitle").String = axis["title"]
        drawn = getattr(diagram, f"{letter}Axis")
        drawn.CharHeight = 9.0
        drawn.LabelPosition = uno.Enum("com.sun.star.chart.ChartAxisLabelPosition", "OUTSIDE_START")
        if axis["format"] != "General":
            drawn.LinkNumberFormatToSource = False
            drawn.NumberFormat = self.number_format(axis["format"])
        if axis["least"] is not None:
            drawn.Min = axis["least"]
            drawn.Max = axis["most"]

    def _graph(self, name: str, graph: dict[str, Any]) -> None:
        place = self.cells(graph["place"])
        frame = Rectangle(place.Position.X, place.Position.Y, place.Size.Width, place.Size.Height)
        columns = [graph["across"], *(series["cells"] for series in graph["series"])]
        self.sheet.Charts.addNewByName(
            name, frame, tuple(self.cells(each).RangeAddress for each in columns), True, True
        )
        chart = self.sheet.Charts.getByName(name).EmbeddedObject
        chart.lockControllers()
        chart.Diagram = chart.createInstance(f"com.sun.star.chart.{DIAGRAMS[graph['kind']]}")
        chart.HasMainTitle = True
        chart.Title.String = graph["title"]
        chart.Title.CharHeight = 11.0
        chart.HasLegend = len(graph["series"]) > 1
        if chart.HasLegend:
            chart.Legend.Alignment = uno.Enum("com.sun.star.chart.ChartLegendPosition", "BOTTOM")
            chart.Legend.FillStyle = uno.Enum("com.sun.star.drawing.FillStyle", "NONE")
            chart.Legend.LineStyle = uno.Enum("com.sun.star.drawing.LineStyle", "NONE")
        diagram = chart.Diagram
        diagram.Wall.FillStyle = uno.Enum("com.sun.star.drawing.FillStyle", "NONE")
        diagram.YMainGrid.LineColor = 0xE6E6E6
        self._axis(diagram, "X", graph["x_axis"])
        self._axis(diagram, "Y", graph["y_axis"])
        if graph["kind"] == "line":
            diagram.SymbolType = -3
        drawn = chart.FirstDiagram.getCoordinateSystems()[0].getChartTypes()[0].getDataSeries()
        for line, series in zip(drawn, graph["series"]):
            line.Color = _colour(series["colour"])
            line.LineWidth = 35 if series["thin"] else 70
        chart.unlockControllers()

    def _offer(self, cells: Any, source: str) -> None:
        rule = cells.Validation
        rule.Type = uno.Enum("com.sun.star.sheet.ValidationType", "LIST")
        rule.setFormula1(source)
        cells.Validation = rule

    def _set_up_the_page(self, layout: dict[str, Any]) -> None:
        """Pages that are to be sent have no header or footer of ours."""
        starts = layout["page_starts"]
        name = f"{PAGE_STYLE} upright" if starts else PAGE_STYLE
        styles = self.document.StyleFamilies.getByName("PageStyles")
        if not styles.hasByName(name):
            styles.insertByName(name, style := self.document.createInstance("com.sun.star.style.PageStyle"))
            style.IsLandscape = style.HeaderIsOn = style.FooterIsOn = not starts
            style.Width, style.Height = A4 if starts else A4[::-1]
            style.ScaleToPagesX = 1
            style.ScaleToPagesY = 0
        self.sheet.PageStyle = name
        if starts:
            printed = self.cells((starts[0], 0, len(layout["rows"]) - starts[0], len(layout["widths"])))
            self.sheet.setPrintAreas((printed.RangeAddress,))
            self.sheet.removeAllManualPageBreaks()
        for row in starts[1:]:
            self.sheet.Rows.getByIndex(row).IsStartOfNewPage = True

    def dress(self, layout: dict[str, Any]) -> None:
        """Everything but the cells' values, which are already there."""
        for column, width in enumerate(layout["widths"]):
            cells = self.sheet.Columns.getByIndex(column)
            cells.Width = round(CHARACTER * (width or 1))
            cells.IsVisible = width > 0
        for area, style in layout["paints"]:
            self._paint(self.cells(area), style)
        for area in layout["merged"]:
            self.cells(area).merge(True)
        whole = self.cells((0, 0, len(layout["rows"]), len(layout["widths"])))
        whole.Rows.OptimalHeight = True
        for row, height in layout["heights"]:
            self.sheet.Rows.getByIndex(row).Height = round(POINT * height)
        for number, graph in enumerate(layout["graphs"]):
            self._graph(f"xlstock {self.sheet.Name} {number}", graph)
        for area, choices in layout["choices"]:
            self._offer(self.cells(area), ";".join(f'"{choice}"' for choice in choices))
        for area, source in layout.get("lists", ()):
            self._offer(self.cells(area), self.cells(source).AbsoluteName)
        if layout["filtered"]:
            self.filters.setByTable(self.cells(layout["filtered"]).RangeAddress)
            self._filtered().AutoFilter = True
        if layout["header"] is not None:
            first = 0 if layout["page_starts"] else layout["header"]
            self.sheet.setTitleRows(self.cells((first, 0, layout["header"] + 1 - first, 1)).RangeAddress)
            self.sheet.setPrintTitleRows(True)
        if layout["header"] is not None and self.sheet.IsVisible:
            view = self.document.CurrentController
            view.setActiveSheet(self.sheet)
            view.setFirstVisibleRow(0)
            view.freezeAtPosition(layout["frozen_columns"], layout["header"] + 1)
        self._set_up_the_page(layout)
