"""A layout's graph as SVG shapes, which the page has only to draw."""

import math
from dataclasses import dataclass, field

import numpy as np

from xlstock.arrays import Floats
from xlstock.hosts.browser.formats import formatted
from xlstock.lists.cells.text import Cell, shown
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Axis, ChartKind, Graph, Layout

WIDTH = 640
HEIGHT = 330
# The plot's edges.
LEFT = 72
RIGHT = WIDTH - 36
TOP = 34
BOTTOM = HEIGHT - 66
TICKS = 5
GRID = "#E6E6E6"
# Roughly, in the chart's type.
CHARACTER = 6.5


@dataclass(frozen=True)
class Shape:
    tag: str
    attributes: dict[str, object] = field(default_factory=dict)
    text: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    shapes: list[Shape]
    box: str = f"0 0 {WIDTH} {HEIGHT}"


def _text(x: float, y: float, text: str, anchor: str = "middle", **more: object) -> Shape:
    return Shape("text", {"x": x, "y": y, "text-anchor": anchor} | more, text)


def _below_header(layout: Layout, cells: Area) -> list[Cell]:
    return [row[cells.column] if row else "" for row in layout.rows[cells.row + 1 : cells.row + cells.rows]]


def _numbers(cells: list[Cell]) -> Floats:
    return np.array([cell if isinstance(cell, int | float) else np.nan for cell in cells], dtype=float)


def _ticks(values: Floats, axis: Axis, from_zero: bool) -> Floats:
    """Round figures, the first and last of which hold all the values."""
    known = values[np.isfinite(values)]
    known = np.append(known, 0.0) if from_zero or not known.size else known
    low = known.min() if axis.least is None else axis.least
    high = max(known.max() if axis.most is None else axis.most, low + (1e-9 if "%" in axis.format else 1.0))
    rough = (high - low) / TICKS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough * (1 - 1e-9))
    step = step if "%" in axis.format or "." in axis.format else max(step, 1.0)
    return np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1) * step


def _scaled(values: Floats, ticks: Floats, start: float, end: float) -> Floats:
    return np.interp(values, ticks[[0, -1]], (start, end)).round(1)


def _across(graph: Graph, cells: list[Cell]) -> tuple[Floats, list[Shape]]:
    """Where each point stands, and the labels under the plot."""
    if graph.kind is ChartKind.SCATTER:
        ticks = _ticks(_numbers(cells), graph.x_axis, from_zero=False)
        places = _scaled(_numbers(cells), ticks, LEFT, RIGHT)
        labels = list(zip(_scaled(ticks, ticks, LEFT, RIGHT).tolist(), ticks.tolist()))
    else:
        places = (LEFT + (np.arange(len(cells)) + 0.5) * (RIGHT - LEFT) / max(len(cells), 1)).round(1)
        labels = list(zip(places.tolist(), cells))[:: max(math.ceil(len(cells) / (TICKS + 1)), 1)]
    return places, [_text(x, BOTTOM + 17, formatted(cell, graph.x_axis.format)) for x, cell in labels]


def _marks(graph: Graph, number: int, xs: Floats, ys: Floats, zero: float) -> list[Shape]:
    series = graph.series[number]
    is_known = np.isfinite(xs + ys)
    points = list(zip(xs[is_known].tolist(), ys[is_known].tolist()))
    if graph.kind is ChartKind.COLUMN:
        width = 0.7 * (RIGHT - LEFT) / max(xs.size * len(graph.series), 1)
        shift = (number - len(graph.series) / 2) * width
        bars = ({"x": x + shift, "y": min(y, zero), "width": width, "height": abs(zero - y)} for x, y in points)
        return [Shape("rect", bar | {"fill": series.colour}) for bar in bars]
    # A line breaks at a blank. Each stretch starts with a step of no length, so that a lone point shows.
    starts = (is_known & ~np.append(False, is_known[:-1]))[is_known]
    path = "".join(f"M{x} {y}h0" if is_start else f"L{x} {y}" for (x, y), is_start in zip(points, starts))
    pen = {"stroke": series.colour, "stroke-width": 1.5 if series.thin else 2.5, "stroke-linecap": "round"}
    dots = points if graph.kind is ChartKind.SCATTER else []
    return [
        Shape("path", {"d": path, "fill": "none"} | pen),
        *(Shape("circle", {"cx": x, "cy": y, "r": 3.5, "fill": series.colour}) for x, y in dots),
    ]


def _legend(layout: Layout, graph: Graph) -> list[Shape]:
    shapes = []
    x = float(LEFT)
    for series in graph.series if len(graph.series) > 1 else ():
        name = shown(layout.rows[series.cells.row][series.cells.column])
        shapes.append(Shape("rect", {"x": x, "y": HEIGHT - 18, "width": 14, "height": 4, "fill": series.colour}))
        shapes.append(_text(x + 18, HEIGHT - 12, name, "start"))
        x += 34 + CHARACTER * len(name)
    return shapes


def chart_of(layout: Layout, graph: Graph) -> Chart:
    xs, shapes = _across(graph, _below_header(layout, graph.across))
    values = [_numbers(_below_header(layout, series.cells)) for series in graph.series]
    ticks = _ticks(np.concatenate(values), graph.y_axis, from_zero=True)
    for tick, y in zip(ticks.tolist(), _scaled(ticks, ticks, BOTTOM, TOP).tolist()):
        shapes.append(Shape("path", {"d": f"M{LEFT} {y}H{RIGHT}", "stroke": GRID if tick else "#999999"}))
        shapes.append(_text(LEFT - 8, y + 4, formatted(tick, graph.y_axis.format), "end"))
    zero = float(_scaled(np.zeros(1), ticks, BOTTOM, TOP)[0])
    for number, own in enumerate(values):
        shapes += _marks(graph, number, xs, _scaled(own, ticks, BOTTOM, TOP), zero)
    shapes += [
        _text(WIDTH / 2, 18, graph.title, **{"font-weight": "bold"}),
        _text((LEFT + RIGHT) / 2, BOTTOM + 35, graph.x_axis.title),
        _text(-(TOP + BOTTOM) / 2, 13, graph.y_axis.title, transform="rotate(-90)"),
    ]
    return Chart(graph.title, shapes + _legend(layout, graph))
