"""A screenful of a sheet, as the page is to show it. `page/messages.d.ts` has the same records."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from xlstock.hosts.browser.chart import Chart, chart_of
from xlstock.hosts.browser.formats import formatted
from xlstock.hosts.browser.sheet import Sheet
from xlstock.lists.cells.text import shown
from xlstock.lists.own_sheets import SIGNATURE
from xlstock.memory.arrangement import sorted_rows
from xlstock.memory.cells import value_of
from xlstock.reports.tables import REMARK_ROW
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Style

LINES_A_PAGE = 100
# A sheet that is no list is cut only where it is very long.
ROWS_A_PAGE = 600
USUAL_SIZE = 11
# Text longer than the first may wrap, and longer than the second is given more room.
LONG_TEXT = 21
PROSE = 48


@dataclass(frozen=True)
class Query:
    """It changes only what is seen, and never what is placed or saved."""

    sheet: str
    page: int = 0
    find: str = ""
    sort: int | None = None
    descending: bool = False


@dataclass
class CellView:
    """A cell that can be typed in has a `label`, which says what it is for. `style` and `choices` are places in the
    view's lists.
    """

    column: int
    text: str
    style: int
    kind: str
    columns: int = 1
    rows: int = 1
    label: str = ""
    choices: int | None = None
    explains: bool = False
    chart: Chart | None = None


@dataclass(frozen=True)
class RowView:
    row: int
    cells: list[CellView]


@dataclass(frozen=True)
class View:
    """`heading` is the title, the sentence and the remark. Only a list has a `header`."""

    sheet: str
    heading: list[str]
    widths: list[float]
    header: RowView | None
    rows: list[RowView]
    styles: list[dict[str, str]]
    choices: list[Sequence[str]]
    page: int
    pages: int
    extent: str


def _css(style: Style) -> dict[str, str]:
    rules = {
        "color": style.get("font_color"),
        "background-color": style.get("bg_color"),
        "font-weight": style.get("bold") and "600",
        "font-style": style.get("italic") and "italic",
        "font-size": "font_size" in style and f"{style['font_size'] / USUAL_SIZE:.2f}em",
        "text-align": style.get("align"),
        "border-bottom": style.get("bottom") and f"1px solid {look.PALE}",
    }
    return {name: value for name, value in rules.items() if value}


def heading_of(sheet: Sheet) -> list[str]:
    texts = [formatted(row[0]) if row else "" for row in sheet.layout.rows[: REMARK_ROW + 1]]
    is_titled = len(texts) > REMARK_ROW and texts[REMARK_ROW].startswith(SIGNATURE)
    return [text.removeprefix(SIGNATURE).strip() for text in texts] if is_titled else []


def text_of(sheet: Sheet, row: int, column: int) -> str:
    """What can be typed over is shown unrounded, since it is what will be ordered."""
    format = sheet.format_of(row, column)
    cell = sheet.cell(row, column)
    text = formatted(cell, format)
    if format == look.DATE or not isinstance(cell, int | float) or not sheet.can_type(row, column):
        return text
    plain = text.replace(",", "")
    return plain if not plain.endswith("%") and float(plain) == cell else formatted(cell)


@dataclass
class _Painter:
    """Turns rows into their views, and gathers the dropdowns' lists."""

    sheet: Sheet
    choices: list[Sequence[str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        layout = self.sheet.layout
        self.shown = [column for column, width in enumerate(layout.widths) if width]
        self.merged = {area[:2]: area for area in layout.merged}

    def _label(self, row: int, column: int) -> str:
        sheet = self.sheet
        if sheet.table is None:
            return shown(sheet.cell(row, 0)) + ", unit" * (column > 1)
        names = (shown(sheet.table.cell(row, name)) for name in ("article", "location"))
        return f"{shown(sheet.cell(sheet.table.header, column))}, {' at '.join(filter(None, names))}"

    def _kind(self, row: int, column: int) -> str:
        """It decides how the cell is aligned, and how far it may be squeezed."""
        if self.sheet.format_of(row, column) == look.DATE:
            return "date"
        cell = value_of(self.sheet.cell(row, column))
        if isinstance(cell, int | float):
            return "number"
        length = len(shown(cell)) if row in self.sheet.lines else 0
        return "prose" if length > PROSE else "long" if length > LONG_TEXT else "text"

    def _cell(self, row: int, column: int) -> CellView:
        sheet = self.sheet
        cell = CellView(column, text_of(sheet, row, column), int(sheet.paints[0][row, column]), self._kind(row, column))
        cell.explains = bool(cell.text) and row in sheet.lines and sheet.names.get(column) == "article"
        if sheet.can_type(row, column):
            cell.label = self._label(row, column)
            if choices := sheet.choices.get((row, column)):
                self.choices += [choices] * (choices not in self.choices)
                cell.choices = self.choices.index(choices)
        return cell

    def _reach(self, row: int, column: int) -> int:
        """The last column that a cell takes up. As in a spreadsheet, text runs on over blank cells."""
        sheet = self.sheet
        if area := self.merged.get((row, column)):
            return area.last[1]
        style = sheet.style(row, column)
        cell = value_of(sheet.cell(row, column))
        stays = row in sheet.lines or style.get("text_wrap") or style.get("align") == "right"
        if stays or not (cell and isinstance(cell, str)) or sheet.can_type(row, column):
            return column

        def is_free(place: int) -> bool:
            is_alike = sheet.style(row, place).get("bg_color") == style.get("bg_color")
            return is_alike and sheet.cell(row, place) == "" and not self._graph_over(row, place)

        return (
            next((place for place in range(column + 1, sheet.layout.width) if not is_free(place)), sheet.layout.width)
            - 1
        )

    def _graph_over(self, row: int, column: int) -> bool:
        return any(graph.place.holds(Area(row, column)) for graph in self.sheet.layout.graphs)

    def row(self, row: int) -> RowView:
        layout = self.sheet.layout
        graphs = {graph.place.column: graph for graph in layout.graphs if graph.place.row == row}
        cells: list[CellView] = []
        reach = -1
        for column in self.shown:
            if column <= reach:
                cells[-1].columns += 1
            elif graph := graphs.get(column):
                cells.append(CellView(column, "", 0, "text", rows=graph.place.rows, chart=chart_of(layout, graph)))
                reach = graph.place.last[1]
            elif not self._graph_over(row, column):
                cells.append(self._cell(row, column))
                reach = self._reach(row, column)
        return RowView(row, cells)


def _lines_found(sheet: Sheet, query: Query, shown_columns: list[int]) -> list[int]:
    lines = list(sheet.lines)
    if words := query.find.casefold().split():
        rows = sheet.layout.rows
        texts = ((row, [rows[row][place] for place in shown_columns]) for row in lines)
        joined = ((row, " ".join(cell for cell in cells if type(cell) is str).casefold()) for row, cells in texts)
        lines = [row for row, text in joined if all(word in text for word in words)]
    if query.sort is not None:
        column = [sheet.cell(row, query.sort) for row in range(sheet.lines.stop)]
        lines = sorted_rows(lines, column, query.descending)
    return lines


def view_of(sheet: Sheet, query: Query) -> View:
    """A list's totals follow its last line."""
    layout = sheet.layout
    painter = _Painter(sheet)
    heading = heading_of(sheet)
    header = layout.filtered.row if layout.filtered else None
    size = ROWS_A_PAGE if header is None else LINES_A_PAGE
    found = range(len(heading), len(layout.rows)) if header is None else _lines_found(sheet, query, painter.shown)
    foot = range(0) if header is None or query.find else range(sheet.lines.stop, len(layout.rows))
    rows = [*found, *foot]
    # A few rows of totals are not left alone on a page.
    pages = max(math.ceil((len(rows) if len(foot) > size / 2 else len(found)) / size), 1)
    page = min(max(query.page, 0), pages - 1)
    first = page * size
    last = min(first + size, len(found))
    extent = f"{first + 1:,} to {last:,} of {len(found):,}" if first < last else "Totals" if found else "No lines"
    return View(
        sheet=sheet.name,
        heading=heading,
        widths=[layout.widths[column] for column in painter.shown],
        header=None if header is None else painter.row(header),
        rows=[painter.row(row) for row in rows[first : None if page == pages - 1 else first + size]],
        styles=list(map(_css, sheet.paints[1])),
        choices=painter.choices,
        page=page,
        pages=pages,
        extent=extent + f", among {len(sheet.lines):,}" * bool(query.find),
    )
