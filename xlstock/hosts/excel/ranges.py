"""Reaching Excel's cells in few calls, none of them too large."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from xlstock.xlsx.addresses import Area
from xlstock.xlsx.stripes import Stripes

ENGLISH = 1033
# IDispatch::Invoke's flags.
GET = 2
PUT = 4
CONSTANTS = 2
# More cells than this in one call can time out, or run a 32-bit Excel out of memory.
MOST_READ = 1_000_000
MOST_WRITTEN = 100_000
# More blocks than this are quicker to reach all at once.
FEW_BLOCKS = 6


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


def colour(code: str) -> int:
    return int.from_bytes(bytes.fromhex(code[1:]), "little")


def cells_at(sheet: Any, area: Any) -> Any:
    return sheet.Range(Area(*area).address)


def in_parts(area: Area, most_cells: int) -> Iterator[Area]:
    step = max(most_cells // area.columns, 1)
    for done in range(0, area.rows, step):
        yield area._replace(row=area.row + done, rows=min(step, area.rows - done))


def assign(sheet: Any, area: Area, member: str, rows: list[list[Any]]) -> None:
    """Set the cells' Value2 or Formula."""
    for part in in_parts(area, MOST_WRITTEN):
        block = tuple(map(tuple, rows[part.row - area.row :][: part.rows]))
        setattr(cells_at(sheet, part), member, block if part.rows * part.columns > 1 else block[0][0])


def _as_one_range(sheet: Any, stripes: Stripes, spare_column: int) -> Any:
    """An address holds only 255 characters, and its separator depends on the locale. So the rows are marked in an empty
    column, and Excel is asked for the marks.
    """
    rows = range(min(stripes.rows), max(stripes.rows) + 1)
    marks = Area(rows[0], spare_column, len(rows))
    try:
        assign(sheet, marks, "Value2", [[1.0 if row in stripes.rows else None] for row in rows])
        marked = cells_at(sheet, marks).SpecialCells(CONSTANTS).EntireRow
    finally:
        cells_at(sheet, marks).Clear()
    across = cells_at(sheet, marks._replace(column=stripes.column, columns=stripes.columns))
    return sheet.Application.Intersect(marked, across)


def treat(sheet: Any, stripes: Stripes, spare_column: int, action: Callable[[Any, dict[str, Any]], None]) -> None:
    """Give the action all the blocks at once; or one by one, if they are few or if Excel refuses."""
    if len(blocks := stripes.blocks) > FEW_BLOCKS:
        with suppress(Exception):
            action(_as_one_range(sheet, stripes, spare_column), stripes.treatment)
            return
    for block in blocks:
        action(cells_at(sheet, block), stripes.treatment)
