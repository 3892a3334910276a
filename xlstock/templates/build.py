"""Laying a template out as a workbook, with every value already worked out."""

import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from xlstock.errors import XlstockError
from xlstock.functions import WHY
from xlstock.functions.declaration import REQUIRED
from xlstock.templates import status
from xlstock.templates.formulas import calls_in
from xlstock.templates.inputs import values_of
from xlstock.templates.memory import Formula, MemoryBook
from xlstock.templates.refresh import RefreshResult, SheetRefresh
from xlstock.templates.spec import FORMAT, MOST_ROWS, Entries, Figures, Input, Plot, Sheet, Table, Values
from xlstock.templates.status import UP_TO_DATE
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area

FIRST_ROW = 4
CHART_COLUMN = 4
# So many rows of inputs, chart and axes fit a laptop's first screen.
CHART_ROWS = 15, 16
# Hidden columns lie past the widest table: the marks, the inputs' copy, the chart's points and the other copies.
HIDDEN = 66
# Most of the points of a line over named periods have no name.
BY_NAME = {"interval_unit": 1, "major_tick_mark": "none", "num_font": {"size": 9, "rotation": -90}}


def write_cell(sheet: Any, place: tuple[int, int], cell: Any, value: Any, style: Any) -> None:
    """Excel shows an @ before an add-in's function, unless the formula is stored as a dynamic array. Calc works
    such a formula out on opening, so that it shows if the add-in is missing.
    """
    if isinstance(cell, Formula) and (calls_in(cell.text) or f"{WHY}(" in cell.text):
        sheet.write_dynamic_array_formula(*place, *place, cell.text, style, value)
    elif isinstance(cell, Formula):
        sheet.write_formula(*place, cell.text, style, value)
    else:
        sheet.write(*place, cell, style)


class _Page:
    """One sheet. Cells go to memory first, where a refresh fills the tables, and are then written with their styles."""

    def __init__(self, book: Any, styles: look.Styles, spec: Sheet) -> None:
        self.book = book
        self.styles = styles
        self.spec = spec
        self.sheet = book.add_worksheet(spec.name)
        self.memory = MemoryBook()
        self.looks: dict[tuple[int, int], dict[str, Any]] = {}
        self.chart_rows = 0
        self.last_row = 0
        self.examples = Values()

    def put(self, row: int, column: int, cell: Any, style: dict[str, Any] | None = None) -> None:
        cell = Formula(cell) if isinstance(cell, str) and cell.startswith("=") else cell
        self.memory.write(self.spec.name, Area(row, column), [[float(cell) if type(cell) is int else cell]])
        self.looks[row, column] = style or {}

    def name(self, name: str, area: Area) -> Area:
        self.memory.define(self.spec.name, name, area)
        return area

    def _entry(self, area: Area, wanted: Input) -> None:
        """Name an input's cells, and have the spreadsheet check what is typed there."""
        self.name(wanted.name, area)
        allowed = wanted.allowed
        rule = {"error_title": "xlstock", "ignore_blank": wanted.blank is not REQUIRED or area.rows > 1}
        if allowed is None or str(wanted.example).startswith("="):
            return
        if isinstance(allowed, tuple):
            rule |= {"validate": "list", "source": list(allowed)}
        else:
            bounds = {"criteria": "between", "minimum": allowed.low, "maximum": allowed.high}
            rule |= {"validate": "integer" if allowed.whole else "decimal"} | bounds
        self.sheet.data_validation(
            *area[:2], *area.last, rule | {"error_message": f"This must be {wanted.arg.allowed_words}."}
        )

    def inputs(self) -> int:
        for row, each in enumerate(self.spec.inputs, FIRST_ROW):
            if isinstance(each, str):
                self.put(row, 0, each, look.HEADING)
                continue
            typed = {} if str(each.example).startswith("=") else look.INPUT
            self.put(row, 0, each.label)
            self.put(row, 1, each.example, typed | {"num_format": each.format, "align": "right", "shrink": True})
            self.put(row, 2, each.unit, look.REMARK | {"indent": 1})
            self._entry(Area(row, 1), each)
        block = self.name("xlstock_inputs", Area(FIRST_ROW, 1, len(self.spec.inputs), 1))
        self.name("xlstock_inputs_seen", block._replace(column=HIDDEN + 2))
        left = len(self.spec.inputs)
        grid = len(self.spec.axes) + 1 if self.spec.axes else 0
        on_the_left = left + grid <= CHART_ROWS[0] + 1
        if self.spec.plot:
            self.chart_rows = (
                max(left + grid, CHART_ROWS[0]) if on_the_left else min(max(left - grid, CHART_ROWS[0]), CHART_ROWS[1])
            )
        if grid:
            self.axes(
                *(
                    (FIRST_ROW + left, 0, 1)
                    if on_the_left
                    else (FIRST_ROW + self.chart_rows, CHART_COLUMN, CHART_COLUMN + 2)
                )
            )
        return FIRST_ROW + max(left + grid * on_the_left, self.chart_rows + grid * (not on_the_left)) + 1

    def axes(self, row: int, label_column: int, column: int) -> None:
        self.put(row, label_column, "Table (blank: automatic)", look.REMARK)
        for offset, title in enumerate(("First", "Step", "How many")):
            self.put(row, column + offset, title, look.REMARK | {"align": "right"})
        for line, axis in enumerate(self.spec.axes, row + 1):
            self.put(line, label_column, axis.label)
            for offset, each in enumerate(axis.inputs):
                self.put(line, column + offset, None, look.INPUT)
                self._entry(Area(line, column + offset), each)
        block = self.name("xlstock_axes", Area(row + 1, column, len(self.spec.axes), 3))
        self.name("xlstock_axes_seen", block._replace(column=HIDDEN + 17))

    def _examples(self) -> Values:
        """The inputs as a refresh will read them, which tells how much room each table needs."""
        name = self.spec.name
        self.memory.adopt(name, self.spec.formulas)
        values = values_of(
            replace(self.spec, bands=()), self.memory.names(name), lambda area: self.memory.read(name, area)
        )
        for block in self.spec.blocks:
            vars(values).update({each.name: each.example for each in getattr(block, "columns", ())})
        return values

    def entries(self, row: int, block: Entries) -> int:
        self.put(row + 1, block.column, "For more rows, insert them above the last one.", look.REMARK)
        for column, each in enumerate(block.columns, block.column):
            self.put(row + 2, column, each.label, look.HEADER)
            style = look.INPUT | {"num_format": "@" if each.allowed is None else each.format, "shrink": True}
            for place, cell in enumerate([*each.example, *[None] * block.rows][: block.rows], row + 3):
                self.put(place, column, cell, style)
            self._entry(Area(row + 3, column, block.rows, 1), each)
        # Lists that lie side by side are watched as one block.
        first = self.memory.names(self.spec.name).get("xlstock_list", Area(row + 3, block.column)).column
        area = self.name("xlstock_list", Area(row + 3, first, block.rows, block.column + len(block.columns) - first))
        self.name("xlstock_list_seen", area._replace(column=HIDDEN + 8))
        return block.rows + 3

    def figures(self, row: int, block: Figures) -> int:
        for column, title in enumerate(block.header, block.column):
            self.put(row + 1, column, title, look.HEADER | {"align": "right"})
        rule = {"bottom": 1, "bottom_color": look.PALE}
        for place, (label, style, *formulas) in enumerate(block.rows, row + 2):
            self.put(place, block.column, label, rule)
            for column, formula in enumerate(
                [*formulas, *[None] * len(block.header)][: len(block.header) - 1], block.column + 1
            ):
                self.put(place, column, formula, rule | {"num_format": style, "align": "right"})
        self.sheet.set_row(row + 1, 32)
        return len(block.rows) + 2

    def status(self, row: int, column: int, table: str) -> None:
        """The first refresh completes its formula."""
        place = 1 + [each.name for each in self.spec.tables].index(table)
        state = self.name(f"xlstock_state_{table}", Area(place, HIDDEN, 1, 2))._replace(columns=1).address
        self.put(row, column, status.formula(table, state, ["xlstock_inputs"]), look.REMARK)
        alarm = self.book.add_format({"font_color": "#C00000", "bold": True})
        self.sheet.conditional_format(
            row, column, row, column, {"type": "cell", "criteria": "!=", "value": f'"{UP_TO_DATE}"', "format": alarm}
        )

    def table(self, row: int, block: Table, room: int, last: bool) -> int:
        """`room` is the columns that it may grow into, and only a table in the last band may grow far down."""
        self.status(row + 1, block.column, block.name)
        rows = block.compute(self.examples)
        area = self.name(f"table_{block.name}", Area(row + 2, block.column, len(rows), len(rows[0])))
        worded = isinstance(rows[-1][0], str)
        for i, places in enumerate(area.places()[1:]):
            for j, place in enumerate(places):
                style = block.formats[min(i if block.by_row else j, len(block.formats) - 1)]
                text = isinstance(rows[i + 1][j], str)
                self.looks[place] = {
                    "num_format": style,
                    "align": "left" if worded and j == 0 else "right",
                    "shrink": not text or j == 0,
                }
        # The header's fill and the rules follow the values, so they grow and shrink with the table.
        heading = {
            "bold": True,
            "text_wrap": True,
            "valign": "vcenter",
            "num_format": block.header_format,
        }
        self.looks |= {(area.row, area.column + j): heading | {"align": "right"} for j in range(worded, room)}
        self.looks.setdefault(area[:2], heading | {"align": "left"})
        paints = (
            (area.row, area.row, {"bg_color": look.NAVY, "font_color": "#FFFFFF"}),
            (
                area.row + 1,
                area.row + (MOST_ROWS if last else max(area.rows - 1, self.list_rows(row))),
                {"bottom": 1, "bottom_color": look.PALE},
            ),
        )
        for top, bottom, paint in paints:
            filled = Area(top, area.column).address.replace("$", "") + '<>""'
            rule = {"type": "formula", "criteria": f"={filled}", "format": self.book.add_format(paint)}
            self.sheet.conditional_format(top, area.column, bottom, area.column + room - 1, rule)
        self.sheet.set_row(area.row, 32)
        return area.rows + 2

    def list_rows(self, row: int) -> int:
        beside = self.memory.names(self.spec.name).get("xlstock_list")
        return beside.rows if beside and beside.row == row + 3 else 0

    def marks(self, chart: Any, plot: Plot) -> None:
        """Their figures lie side by side in one hidden row."""
        area = self.name("xlstock_marks", Area(FIRST_ROW, HIDDEN + 8, 1, 2 * len(plot.marks)))
        for place, (mark, colour, shape) in enumerate(zip(plot.marks, look.MARKS, ("circle", "diamond"))):
            x, y = ([self.spec.name, area.row, area.column + 2 * place + offset] for offset in (0, 1))
            dot = {"type": shape, "size": 10, "fill": {"color": colour}, "border": {"color": colour}}
            paint = {"line": {"none": True}, "marker": dot}
            chart.add_series({"name": mark.label, "categories": x + x[1:], "values": y + y[1:]} | paint)

    def chart(self, plot: Plot) -> None:
        area = self.name("xlstock_chart", Area(FIRST_ROW, HIDDEN + 3, plot.points + 1, len(plot.columns)))
        chart = self.book.add_chart({"type": plot.kind} | ({"subtype": "straight"} if plot.kind == "scatter" else {}))

        def column(offset: int) -> list[Any]:
            return [self.spec.name, area.row + 1, area.column + offset, area.last[0], area.column + offset]

        for offset, colour in zip(range(1, area.columns), look.SERIES):
            paint = {"fill": {"color": colour}, "gap": 80} if plot.kind == "column" else look.line(colour, plot.markers)
            second = bool(plot.second_axis) and offset == area.columns - 1
            name = [self.spec.name, area.row, area.column + offset]
            chart.add_series(
                {"name": name, "categories": column(0), "values": column(offset), "y2_axis": second} | paint
            )
        if plot.marks:
            self.marks(chart, plot)
        axes: tuple[dict[str, Any], ...] = (
            {"name": plot.x_title, "num_format": plot.x_format},
            {"name": plot.y_title, "num_format": plot.y_format},
        )
        axes[0].update({"min": 1} if plot.x_title == "Period" else {})
        axes[0].update(BY_NAME if plot.kind == "line" else {})
        axes[0].update({"max": 1} if "%" in plot.x_format else {})
        axes[1].update({"max": 1} if "%" in plot.y_format else {})
        axes[1].update({"min": 0} if plot.kind == "column" else {})
        look.dress_chart(chart, plot.title, axes[0], axes[1], area.columns > 2 or bool(plot.marks))
        if plot.second_axis:
            chart.set_y2_axis(
                {"name": plot.second_axis, "num_format": "0%", "max": 1, "name_font": {"bold": False, "size": 9}}
            )
        chart.set_size(
            {"width": (min(self.spec.width, 11) - CHART_COLUMN) * 96 - 20, "height": self.chart_rows * 20 - 6}
        )
        self.sheet.insert_chart(
            FIRST_ROW, CHART_COLUMN, chart, {"x_offset": 16, "object_position": 2, "description": plot.title}
        )

    def lay_out(self) -> None:
        spec = self.spec
        self.put(0, 0, spec.title, look.TITLE)
        self.put(0, HIDDEN, spec.key)
        self.put(0, HIDDEN + 1, FORMAT)
        self.name("xlstock_template", Area(0, HIDDEN, 1, 2))
        self.put(1, 0, spec.sentence if isinstance(spec.sentence, str) else None, look.SENTENCE)
        if isinstance(spec.sentence, str):
            self.status(2, 0, spec.tables[0].name)
        else:
            self.name("table_decision", Area(1, 0))
            self.status(2, 0, "decision")
        self.put(3, 0, "Type in the yellow cells, then press Refresh tables.", look.REMARK)
        row = self.inputs()
        self.last_row = row
        self.examples = self._examples()
        if spec.plot:
            self.chart(spec.plot)
        for band in spec.bands:
            heights = []
            for block, end in zip(band, [*(each.column - 1 for each in band[1:]), HIDDEN - 1]):
                self.put(row, block.column, block.title, look.HEADING)
                if isinstance(block, Table):
                    heights.append(self.table(row, block, end - block.column, band is spec.bands[-1]))
                else:
                    heights.append(self.entries(row, block) if isinstance(block, Entries) else self.figures(row, block))
            row += max(heights) + 1

    def _show_small_fractions(self) -> None:
        """Whole units show no decimal, but 2.4 litres must not show as 2."""
        decimal = self.book.add_format({"num_format": look.UNITS})
        columns: dict[int, list[int]] = {}
        for (row, column), style in sorted(self.looks.items()):
            if style.get("num_format") == look.WHOLE:
                columns.setdefault(column, []).append(row)
        for column, rows in columns.items():
            for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
                top, *others = (row for _, row in run)
                cell = Area(top, column).plain
                rule = {"type": "formula", "criteria": f"=AND(ABS({cell})<100,ROUND({cell},1)<>ROUND({cell},0))"}
                self.sheet.conditional_format(top, column, top + len(others), column, rule | {"format": decimal})

    def write(self) -> None:
        spec = self.spec
        sheet = self.sheet
        outcome = RefreshResult()
        SheetRefresh(self.memory, spec.name, spec).run(outcome)
        if outcome.problems:
            raise XlstockError(str(outcome))
        sheet.merge_range(1, 0, 1, min(spec.width, 11) - 1, "", self.styles(look.SENTENCE))
        cells = self.memory.grid(spec.name)
        for place in sorted(cells.keys() | self.looks.keys()):
            write_cell(
                sheet, place, cells.get(place), self.memory.value(spec.name, place), self.styles(self.looks.get(place))
            )
        for name, area in self.memory.names(spec.name).items():
            self.book.define_name(f"'{spec.name}'!{name}", f"='{spec.name}'!{area.address}")
        self._show_small_fractions()
        sheet.set_row(1, 40)
        sheet.set_column(0, 0, 36)
        sheet.set_column(1, HIDDEN - 1, 13)
        sheet.set_column(HIDDEN, HIDDEN + 20, None, None, {"hidden": True})
        sheet.hide_gridlines(2)
        sheet.freeze_panes(3, 0)
        sheet.print_area(0, 0, max(self.last_row, max(self.looks)[0]), spec.width - 1)
        look.one_page_wide(sheet)
        if spec.width <= 12:
            sheet.set_portrait()


def in_memory() -> tuple[Any, io.BytesIO]:
    stream = io.BytesIO()
    return look.new_workbook(stream, in_memory=True, use_zip64=False), stream


def build(sheets: Sequence[Sheet]) -> bytes:
    book, stream = in_memory()
    styles = look.Styles(book)
    for spec in sheets:
        page = _Page(book, styles, spec)
        page.lay_out()
        page.write()
    book.close()
    return stream.getvalue()
