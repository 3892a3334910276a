"""A sheet, described once for whichever program draws it. Styles use XlsxWriter's names."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field
from enum import StrEnum, auto
from itertools import accumulate
from typing import Any

from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.serials import as_stored

Style = dict[str, Any]
# In points, for text of the usual size.
LINE_HEIGHT = 15
ROW = "{row}"
# In characters: what a laptop shows of a sheet.
SCREEN_WIDTH = 180


@dataclass(frozen=True)
class Formula:
    """In Excel's English syntax, with ROW for the number of the row that it stands in; and the value that it has."""

    text: str
    value: Any = ""

    def in_row(self, row: int) -> str:
        return self.text.replace(ROW, str(row + 1))


class ChartKind(StrEnum):
    COLUMN = auto()
    LINE = auto()
    SCATTER = auto()


@dataclass(frozen=True)
class Axis:
    title: str
    format: str
    least: float | None = None
    most: float | None = None


@dataclass(frozen=True)
class Series:
    """Its `cells` are a column, headed by its name."""

    cells: Area
    colour: str
    thin: bool = False


@dataclass(frozen=True)
class Graph:
    """It is drawn over the cells of `place`. The column `across` has a header too."""

    title: str
    kind: ChartKind
    place: Area
    across: Area
    series: Sequence[Series]
    x_axis: Axis
    y_axis: Axis


@dataclass
class Layout:
    """Rows are added from the top. A later paint goes over an earlier one.

    Widths are in characters, and 0 hides a column. The rows down to `header` stay in view, and head each page.
    The cells that are `filtered` have a filter's buttons, and a filter that the user has set on them stays. A sheet
    with `page_starts` is printed upright, from the first of those rows on, with its title on each page too.
    A dropdown offers some `choices`; or, in `lists`, those in other cells, as Excel holds only 255 characters.
    A host with no spreadsheet program calls `retotal` when a line has been typed on.
    """

    name: str
    widths: Sequence[float]
    rows: list[list[Any]] = field(default_factory=list)
    paints: list[tuple[Area, Style]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)
    graphs: list[Graph] = field(default_factory=list)
    choices: list[tuple[Area, Sequence[str]]] = field(default_factory=list)
    lists: list[tuple[Area, Area]] = field(default_factory=list)
    header: int | None = None
    frozen_columns: int = 0
    filtered: Area | None = None
    page_starts: list[int] = field(default_factory=list)
    retotal: Callable[["Layout"], None] | None = field(default=None, compare=False)

    @property
    def width(self) -> int:
        return len(self.widths)

    def add(self, rows: Iterable[Sequence[Any]], style: Style | None = None) -> Area:
        """Gives the cells that the rows took."""
        first = len(self.rows)
        self.rows += [list(map(as_stored, row)) for row in rows]
        area = Area(first, 0, len(self.rows) - first, max(map(len, self.rows[first:]), default=0))
        if style:
            self.paint(area, style)
        return area

    def paint(self, area: Area, style: Style) -> None:
        if area.rows > 0 and area.columns > 0:
            self.paints.append((area, style))

    def skip(self, count: int = 1) -> Area:
        return self.add([[]] * count)._replace(columns=self.width)

    def paragraph(self, text: str | Formula, style: Style) -> None:
        """Across the sheet as far as a screen shows it, on as many lines as it needs."""
        edges = [edge for edge in accumulate(self.widths) if edge <= max(SCREEN_WIDTH, self.widths[0])]
        area = self.add([[text]])._replace(columns=len(edges))
        self.paint(area, {"text_wrap": True, "valign": "top"} | style)
        self.merged += [area] * (area.columns > 1)
        size = style.get("font_size", 11) / 11
        lines = int(len(text if isinstance(text, str) else text.value) * size / max(edges[-1], 1)) + 1
        self.heights[area.row] = LINE_HEIGHT * size * lines + 10 * ("bg_color" in style)

    def heading(self, text: str) -> None:
        self.add([[text]], look.HEADING)

    def plain(self) -> dict[str, Any]:
        """As lists and dictionaries, with every row as long as the sheet is wide and None for a blank.

        Its formulas are apart, as runs down a column: the first one's row, the column, and their texts.
        """
        rows = [[None if cell == "" else cell for cell in row] + [None] * (self.width - len(row)) for row in self.rows]
        places = sorted(
            (column, row)
            for row, cells in enumerate(rows)
            for column, cell in enumerate(cells)
            if type(cell) is Formula
        )
        formulas: list[tuple[int, int, list[str]]] = []
        for (column, row), before in zip(places, [None, *places]):
            if before != (column, row - 1):
                formulas.append((row, column, []))
            formulas[-1][2].append(self.rows[row][column].in_row(row))
            rows[row][column] = None
        return vars(self) | {
            "rows": rows,
            "retotal": None,
            "formulas": formulas,
            "heights": list(self.heights.items()),
            "graphs": list(map(asdict, self.graphs)),
        }
