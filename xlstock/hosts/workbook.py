"""The workbook in front of the user: reading its sheets as a source, and replacing our own."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import PurePath

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.hosts.dates import in_its_date_system, with_dates
from xlstock.hosts.host import Host
from xlstock.lists.own_sheets import (
    ARTICLES,
    AS_WRITTEN,
    BUY,
    KEPT,
    PLACED,
    REMEMBERING,
    SET_UP,
    SIGNATURE,
    TOP_ROWS,
    is_ours,
    sheet_name,
)
from xlstock.lists.sources.grid import Grid, Look, Page, Rows, check_size, sheet_grid
from xlstock.lists.sources.opening import Source
from xlstock.memory.worked_table import RECORD, worked_table
from xlstock.reports.worked import SAME_WIDTH
from xlstock.runs.set_up.reading_back import UNIT, VALUE
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout

# A sheet that we drew has a name that starts so, and ends with the fingerprint of its cells.
MARK = "xlstock_drawn_"
MOST_COLUMNS = 200
SOURCE = "xlstock_read_"
SAMPLED_ROWS = 200
OVERRIDES = "level_override", "order_override"
TYPED_ON_ARTICLES = *OVERRIDES, "override_until", "level", "order", RECORD


def cells_of(host: Host, sheet: str) -> Rows:
    area = host.used_area(sheet)
    check_size(area.rows, area.columns)
    return [["" if cell is None else cell for cell in row] for row in host.read(sheet, area)]


def grid_of(host: Host, sheet: str) -> Grid:
    return sheet_grid(sheet, with_dates(host, sheet, cells_of(host, sheet)))


def _widths(host: Host, sheet: str, count: int) -> dict[int, float]:
    return dict(enumerate(host.widths(sheet, min(count, MOST_COLUMNS))))


def hidden_rows(host: Host, sheet: str) -> frozenset[int]:
    area = host.used_area(sheet)
    in_view = (row for first, count in host.rows_in_view(sheet, area) for row in range(first, first + count))
    return frozenset(range(area.rows)).difference(in_view)


def look_of(host: Host, sheet: str) -> Look:
    area = host.used_area(sheet)
    return Look(
        widths=_widths(host, sheet, area.columns),
        hidden_rows=hidden_rows(host, sheet),
        formulas=host.formulas(sheet, area),
        comments={(row, column): text for row, column, text in host.comments(sheet)},
        format_of=lambda row, column: host.format_of(sheet, Area(row, column)),
    )


def _page(host: Host, sheet: str) -> Page:
    return Page(sheet, partial(grid_of, host, sheet), host.is_visible(sheet), partial(look_of, host, sheet))


def source_of(host: Host, only: tuple[str, ...] = ("",)) -> Source:
    """The sheets whose names start with one of those. Templates hold no list."""
    sheets = [each for each in host.sheets() if each.startswith(only) and "xlstock_template" not in host.names(each)]
    return Source(PurePath(host.file_path()).name or "this workbook", [_page(host, sheet) for sheet in sheets])


def top_rows(host: Host, sheet: str) -> Rows:
    return host.read(sheet, Area(0, 0, TOP_ROWS, min(host.used_area(sheet).columns, MOST_COLUMNS)))


def wrote(host: Host, sheet: str) -> bool:
    """Whether the sheet is one of our reports."""
    return is_ours(sheet, top_rows(host, sheet))


def _has_record(host: Host, sheet: str) -> bool:
    return any(str(cell).startswith(AS_WRITTEN) for row in top_rows(host, sheet) for cell in row)


def _our_cells(sheet: str, rows: Rows) -> Rows:
    """Without those that are for the buyer to type in."""
    if sheet.startswith(SET_UP):
        # A setting's row may be copied, for one more of its kind.
        distinct = {tuple(cell for place, cell in enumerate(row) if place not in (VALUE, UNIT)) for row in rows}
        return list(map(list, distinct))
    table = worked_table(Page(sheet, lambda: sheet_grid(sheet, rows))) if sheet.startswith(ARTICLES) else None
    if table is None or not table.record:
        typed = {place for place, title in enumerate(rows[0]) if title in OVERRIDES}
        return [[cell for place, cell in enumerate(row) if place not in typed] for row in rows]
    ours = [table.places[name] for name in sorted(table.places.keys() - {*table.theirs, *TYPED_ON_ARTICLES})]
    article = table.places.get("article", 0)
    return [[row[place] for place in ours] if row[article] != "" else row for row in rows[table.header + 1 :]]


def _mark(host: Host, sheet: str) -> str:
    """Sorting the rows, or typing an override, a note or an answer, does not change it."""
    rows = _our_cells(sheet, cells_of(host, sheet))
    lines = sorted(
        "\t".join(f"{cell:.9g}" if isinstance(cell, float) else str(cell) for cell in row).rstrip() for row in rows
    )
    text = re.sub(r"\s+", " ", "\n".join(lines)).strip()
    return MARK + _digest(text)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def names_starting(host: Host, sheet: str, start: str) -> list[str]:
    return [name for name in host.names(sheet) if name.startswith(start)]


def define_alone(host: Host, sheet: str, start: str, name: str) -> None:
    """Give the sheet that name, in place of any other with that start."""
    for other in names_starting(host, sheet, start):
        host.undefine(sheet, other)
    host.define(sheet, name, Area(0, 0))


def free_name(host: Host, stem: str) -> str:
    taken = {sheet.casefold() for sheet in host.sheets()}
    names = (f"{stem[:20]} {KEPT}{f' {number}' * (number > 1)})" for number in count(1))
    return next(name for name in names if name.casefold() not in taken)


def our_sheet(host: Host, name: str) -> str:
    return sheet_name(name, host.sheets(), partial(wrote, host))


def has(host: Host, name: str) -> bool:
    return our_sheet(host, name) in host.sheets()


def _is_read_back(host: Host, name: str, sheet: str) -> bool:
    """Whether all that the buyer may have typed on it is carried on to its next version."""
    return name in REMEMBERING and name != ARTICLES and _has_record(host, sheet)


def _is_unchanged(host: Host, name: str, sheet: str) -> bool:
    return _is_read_back(host, name, sheet) or _mark(host, sheet) in names_starting(host, sheet, MARK)


def _with_their_widths(host: Host, sheet: str, layout: Layout) -> Layout:
    """A table has them already, by its columns' names."""
    if layout.filtered:
        return layout
    theirs = _widths(host, sheet, min(layout.width, host.used_area(sheet).columns))
    widths = [(ours, theirs.get(place, ours)) for place, ours in enumerate(layout.widths)]
    return replace(layout, widths=[own if ours and abs(own - ours) >= SAME_WIDTH else ours for ours, own in widths])


class Protected(XlstockError):
    """Raised before anything has been changed."""


def check_unprotected(host: Host, sheets: Iterable[str]) -> None:
    there = host.sheets()
    if locked := [f'"{sheet}"' for sheet in dict.fromkeys(sheets) if sheet in there and host.is_protected(sheet)]:
        which = f"the sheets {named(locked, 12)} are" if len(locked) > 1 else f"the sheet {locked[0]} is"
        raise Protected(f"nothing has been changed: {which} protected. Take that off, and press the button again")


def check_can_put(host: Host, layouts: list[Layout]) -> None:
    names = {layout.name: our_sheet(host, layout.name) for layout in layouts}
    check_unprotected(host, names.values())
    if host.is_structure_protected():
        there = host.sheets()
        is_in_place = all(sheet in there and _is_unchanged(host, name, sheet) for name, sheet in names.items())
        if not is_in_place or (any(layout.choices for layout in layouts) and host.needs_a_sheet_for_choices()):
            raise Protected(
                "nothing has been changed: a sheet must be added, and the workbook's structure is protected. "
                "Take that off, and press the button again"
            )


def put(host: Host, layouts: list[Layout]) -> list[str]:
    """Draw the sheets over their last versions, and show the first. Gives what the planner should be told.

    Articles takes over what was typed on the others, so it is replaced before them.
    """
    check_can_put(host, layouts)
    told = []
    names = {layout.name: our_sheet(host, layout.name) for layout in layouts}
    there = set(host.sheets())
    turn = {ARTICLES: -2, PLACED: -1} if names.get(BUY) in there or BUY not in names else {}
    for layout in sorted(layouts, key=lambda layout: turn.get(layout.name, 0)):
        sheet = names[layout.name]
        if sheet in there and _is_unchanged(host, layout.name, sheet):
            layout = _with_their_widths(host, sheet, layout)
        elif sheet in there:
            host.rename(sheet, kept := free_name(host, layout.name))
            for mark in names_starting(host, kept, MARK):
                host.undefine(kept, mark)
            told.append(f'"{sheet}" had been changed, so it is kept as "{kept}".')
        told += host.draw(replace(in_its_date_system(host, layout), name=sheet).plain())
        if not _is_read_back(host, layout.name, sheet):
            define_alone(host, sheet, MARK, _mark(host, sheet))
    host.activate(names[layouts[0].name])
    return told


def _source_name(host: Host, sheet: str) -> str:
    """Its start stands for the sheet, and its end for its size and its top rows, which next week's export changes."""
    area = host.used_area(sheet)
    rows = host.read(sheet, area._replace(rows=min(area.rows, SAMPLED_ROWS)))
    cells = [f"{cell:.9g}" if isinstance(cell, float) else cell for row in rows for cell in row]
    return SOURCE + _digest(sheet) + _digest(str([area, cells]))


def note_sources(host: Host, sheet: str, sources: list[str]) -> None:
    """Remember on that sheet what those others held when it was drawn."""
    for name in names_starting(host, sheet, SOURCE):
        host.undefine(sheet, name)
    for source in sources:
        host.define(sheet, _source_name(host, source), Area(0, 0))


def changed_sources(host: Host, sheet: str) -> list[str]:
    noted = names_starting(host, sheet, SOURCE)
    sources = (each for each in host.sheets() if any(name.startswith(SOURCE + _digest(each)) for name in noted))
    return [source for source in sources if _source_name(host, source) not in noted]


def write_texts(host: Host, sheet: str, texts: dict[tuple[int, int], str]) -> None:
    """Down a column, a block at a time. No block spans filtered rows, among which Excel would misplace it."""
    hidden = hidden_rows(host, sheet) if texts else frozenset()
    blocks: list[tuple[int, int, list[list[str]]]] = []
    for row, column in sorted(texts):
        if (row - 1, column) not in texts or {row - 1, row} & hidden:
            blocks.append((row, column, []))
        blocks[-1][2].append([texts[row, column]])
    for row, column, cells in blocks:
        host.write(sheet, Area(row, column, len(cells)), cells)


def replace_sentence(host: Host, name: str, sentence: str) -> None:
    """On that sheet of ours, if it is there. It is no change of the buyer's."""
    sheet = our_sheet(host, name)
    rows = top_rows(host, sheet) if sheet in host.sheets() else []
    for row, cells in enumerate(rows[1:], 1):
        for column in (place for place, cell in enumerate(cells) if str(cell).startswith(SIGNATURE)):
            was_unchanged = not _is_read_back(host, name, sheet) and _is_unchanged(host, name, sheet)
            host.write(sheet, Area(row - 1, column), [[sentence]])
            if was_unchanged:
                define_alone(host, sheet, MARK, _mark(host, sheet))
