"""A table that the buyer works on: with their own columns, arranged as they left the last, and a record of itself."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlstock.lists.cells.text import Cell, shown
from xlstock.memory.arrangement import Arrangement, sorted_rows
from xlstock.memory.cells import stored, value_of
from xlstock.memory.keys import Key
from xlstock.memory.worked_table import RECORD, THEIRS, YOUR_NOTE, as_json, heading_of_record
from xlstock.reports.report import Column, Listing
from xlstock.reports.tables import SAMPLE, add_header, titled, width_for
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import ROW, Formula, Layout

# The lines of a worked sheet start under its title, its sentence, its remark and its header.
FIRST_LINE = 4
NOTE_WIDTH = 24
# In characters. Saving a workbook changes a width by less than this.
SAME_WIDTH = 1.2
_IN_LINE = re.compile(r"\{@(.*?)\}" + re.escape(ROW))


@dataclass(frozen=True)
class Draft:
    """Our `columns`, in our order. For each line there is its article's key, and its cells in the buyer's columns.

    `formulas` work out some of our columns. Each line's record has its cells in the columns that are `watched`, all of
    them if that is None, and its `more`. `typed` has cells that are shown in place of ours. `record` is the table's.
    """

    name: str
    columns: list[Column]
    keys: Sequence[Key]
    theirs: Sequence[Mapping[str, Cell]]
    record: dict[str, object]
    their_names: Sequence[str] = ()
    formulas: dict[str, str] = field(default_factory=dict)
    watched: tuple[str, ...] | None = None
    more: dict[str, Sequence[object]] = field(default_factory=dict)
    typed: Mapping[int, Mapping[str, Cell]] = field(default_factory=dict)


@dataclass(frozen=True)
class Arranged:
    """`ranks` has each line's place in the draft."""

    listing: Listing
    ranks: list[int]
    strays: list[dict[str, Cell]]


def _their_column(draft: Draft, name: str, arrangement: Arrangement) -> Column:
    filled_down = Formula(arrangement.filled_down[name]) if name in arrangement.filled_down else ""
    cells = [own.get(name, "") for own in draft.theirs]
    if filled_down or arrangement.formulas:
        formulas = (arrangement.formulas.get((key, name), filled_down) for key in draft.keys)
        cells = [formula if cell == "" else cell for cell, formula in zip(cells, formulas)]
    has_dates = any(isinstance(value_of(cell), dt.date) for cell in cells if cell)
    format = arrangement.formats.get(name, look.DATE if has_dates else look.GENERAL)
    return Column(name, cells, format, True, name.removeprefix(THEIRS), NOTE_WIDTH if name == YOUR_NOTE else 14)


def _records(draft: Draft, columns: Sequence[Column], ranks: list[int]) -> tuple[list[str], list[str]]:
    """The names of what each line's record holds, and the records."""
    kept: dict[str, Sequence[object]] = {
        "rank": np.argsort(ranks).tolist(),
        "article": [key.article for key in draft.keys],
        "repeat": [key.repeat for key in draft.keys],
    }
    for column in columns:
        is_watched = draft.watched is None or column.title in draft.watched
        if is_watched and column.title not in (*kept, *draft.formulas):
            kept[column.title] = list(map(stored, column.values))
    kept |= draft.more
    return list(kept), list(map(as_json, zip(*kept.values())))


def _in_their_order(names: list[str], theirs: list[str]) -> list[str]:
    """A column that they have not had comes after the one that it follows in our order."""
    ordered = [name for name in theirs if name in names]
    for name, before in zip(names, [None, *names]):
        if name not in ordered:
            ordered.insert(ordered.index(before) + 1 if before else 0, name)
    return ordered


def letter(place: int) -> str:
    return Area(0, place).plain[:-1]


def _resolved(cell: Cell, letters: Mapping[str, str], row: int) -> Cell:
    if not isinstance(cell, Formula):
        return cell
    text = _IN_LINE.sub(lambda found: letters[found[1]] + ROW if found[1] in letters else "#REF!", cell.text)
    return Formula(Formula(text).in_row(row), cell.value)


def _width(column: Column, arrangement: Arrangement) -> float:
    ours = width_for(column.heading, column.values[:SAMPLE]) if column.width is None else column.width
    theirs = arrangement.widths.get(column.title, ours)
    return ours if abs(theirs - ours) < SAME_WIDTH or not ours else round(theirs, 1)


def arranged(draft: Draft, arrangement: Arrangement, first_row: int) -> Arranged:
    """`first_row` is that of the sheet on which the lines start."""
    ours = [
        replace(column, values=column.cells(), heading=column.heading or _heading(column)) for column in draft.columns
    ]
    their_names = [name for name in (YOUR_NOTE, *arrangement.names, *draft.their_names) if name.startswith(THEIRS)]
    theirs = [_their_column(draft, name, arrangement) for name in dict.fromkeys(their_names)]
    cells: dict[str, list[Cell]] = {column.title: list(column.values) for column in (*ours, *theirs)}
    for line, typed in draft.typed.items():
        for name in typed.keys() & cells.keys():
            cells[name][line] = typed[name]
    ranks = list(range(len(draft.keys)))
    for name, descending in reversed(arrangement.sort):
        ranks = sorted_rows(ranks, cells[name], descending) if name in cells else ranks
    kept, cells[RECORD] = _records(draft, ours + theirs, ranks)
    record = draft.record | {"ours": [column.title for column in ours], "kept": kept, "sort": arrangement.sort}
    heading = heading_of_record(record | {"filled_down": arrangement.filled_down})
    columns = {each.title: each for each in (*ours, Column(RECORD, [], heading=heading, width=0), *theirs)}
    names = _in_their_order(list(columns), arrangement.names)
    letters: dict[str, str] = {}
    finished = []
    for name in names:
        values = [cells[name][line] for line in ranks]
        if name in draft.formulas:
            values = [Formula(draft.formulas[name], value) for value in values]
        if Formula in map(type, values):
            letters = letters or {name: letter(place) for place, name in enumerate(names)}
            values = [_resolved(cell, letters, row) for row, cell in enumerate(values, first_row)]
        finished.append(replace(columns[name], values=values, width=_width(columns[name], arrangement)))
    return Arranged(Listing(draft.name, finished), ranks, arrangement.strays)


def _heading(column: Column) -> str:
    return column.title.replace("_", " ").capitalize()


def worked_layout(table: Arranged, title: str, sentence: str | Formula, remark: str) -> Layout:
    """The lines are all that its filter has, so that they can be sorted."""
    columns = table.listing.columns
    layout = titled(table.listing.name, [column.width or 0 for column in columns], title, sentence, remark)
    layout.header = add_header(layout, columns).row
    count = layout.add(zip(*(column.values for column in columns)), look.RULED).rows
    layout.filtered = Area(layout.header, 0, count + 1, len(columns))
    for place, column in enumerate(columns):
        text = {"text_wrap": column.title != RECORD, "align": "left", "indent": int(place > 0)}
        style = text if column.format == look.GENERAL else {"num_format": column.format}
        style = {key: value for key, value in style.items() if value} | (look.INPUT if column.is_input else {})
        layout.paint(Area(FIRST_LINE, place, count), style | {"valign": "top"})
    return layout


def paint_lines(layout: Layout, table: Arranged, marked: Sequence[bool], name: str, style: dict[str, object]) -> None:
    """The cells of that column in the `marked` lines of the draft."""
    start = 0
    for line, is_marked in enumerate([*(marked[rank] for rank in table.ranks), False]):
        if not is_marked:
            layout.paint(Area(FIRST_LINE + start, table.listing.place(name), line - start), style)
            start = line + 1


def add_strays(layout: Layout, table: Arranged) -> None:
    """What the buyer had typed outside the lines, each cell under its own column."""
    names = [column.title for column in table.listing.columns]
    letters = {name: letter(place) for place, name in enumerate(names)}
    layout.skip(bool(table.strays))
    for stray in table.strays:
        cells = {name: cell for name, cell in stray.items() if name in names and name != "article"}
        if displaced := [cell for name, cell in stray.items() if name not in cells]:
            texts = (shown(value_of(cell)) for cell in (*displaced, cells.get(YOUR_NOTE, "")))
            cells[YOUR_NOTE] = "; ".join(filter(None, texts))
        layout.add([[_resolved(cells.get(name, ""), letters, len(layout.rows)) for name in names]])
