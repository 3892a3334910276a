"""A sheet, described once for whichever program draws it. Styles use XlsxWriter's names."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from enum import StrEnum, auto
from typing import Any

from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.serials import as_stored

Style = dict[str, Any]
# In points, for text of the usual size.
LINE_HEIGHT = 15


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
    A dropdown offers some `choices`; or, in `lists`, those in other cells, as Excel holds only 255 characters.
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
    filtered: bool = False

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

    def paragraph(self, text: str, style: Style) -> None:
        """Across the whole sheet, on as many lines as it needs."""
        area = self.add([[text]])._replace(columns=self.width)
        self.paint(area, {"text_wrap": True, "valign": "top"} | style)
        self.merged.append(area)
        size = style.get("font_size", 11) / 11
        lines = int(len(text) * size / sum(self.widths)) + 1
        self.heights[area.row] = LINE_HEIGHT * size * lines + 10 * ("bg_color" in style)

    def heading(self, text: str) -> None:
        self.add([[text]], look.HEADING)

    def plain(self) -> dict[str, Any]:
        """As lists and dictionaries, with every row as long as the sheet is wide and None for a blank."""
        rows = [[None if cell == "" else cell for cell in row] + [None] * (self.width - len(row)) for row in self.rows]
        return vars(self) | {
            "rows": rows,
            "heights": list(self.heights.items()),
            "graphs": list(map(asdict, self.graphs)),
        }
