"""How the buyer has arranged one of our tables, so that the next is arranged alike."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from xlstock.lists.cells.text import Cell, is_blank
from xlstock.memory.cells import stored
from xlstock.memory.keys import Key
from xlstock.memory.worked_table import RECORD, TOTAL, WorkedTable
from xlstock.xlsx.layout import Formula

# A column's name, and whether it descends.
SortKey = tuple[str, bool]
# Programs differ a little in how they sort text, so this share of the lines may seem out of order.
MISSORTED = 0.03
MOST_SORT_KEYS = 2


@dataclass(frozen=True)
class Arrangement:
    """Columns go by their names. A formula that stood in most lines of its column is `filled_down`; any other is kept
    with its article. `strays` are the buyer's cells outside the lines, a row at a time.
    """

    names: list[str] = field(default_factory=list)
    widths: dict[str, float] = field(default_factory=dict)
    formats: dict[str, str] = field(default_factory=dict)
    sort: list[SortKey] = field(default_factory=list)
    filled_down: dict[str, str] = field(default_factory=dict)
    formulas: dict[tuple[Key, str], Formula] = field(default_factory=dict)
    strays: list[dict[str, Cell]] = field(default_factory=list)


def _rank(cell: Cell) -> tuple[bool, float | str]:
    value = stored(cell)
    return (True, value.casefold()) if isinstance(value, str) else (False, value)


def sorted_rows(rows: list[int], cells: Sequence[Cell], descending: bool) -> list[int]:
    """As a spreadsheet sorts: numbers before text, and blanks last either way."""
    filled = [row for row in rows if stored(cells[row]) != ""]
    blank = [row for row in rows if stored(cells[row]) == ""]
    return sorted(filled, key=lambda row: _rank(cells[row]), reverse=descending) + blank


def _sort_strength(table: WorkedTable, pairs: list[tuple[int, int]], key: SortKey) -> int:
    """How many of those pairs of neighbours that sort explains; -1 if it cannot have left them so."""
    name, descending = key
    explained = 0
    allowed = MISSORTED * len(pairs)
    for upper, lower in pairs:
        first = _rank(table.cell(upper, name))
        second = _rank(table.cell(lower, name))
        if first == second:
            continue
        if second[1] == "" or (first[1] != "" and (first > second) == descending):
            explained += 1
        elif not (first[0] and second[0]) or (allowed := allowed - 1) < 0:
            return -1
    return explained


def _sort(table: WorkedTable) -> list[SortKey]:
    """The sort shows in the order of the lines. It is the last one until they are moved again."""
    lines = [line for line in table.lines if "rank" in line.written]
    rank = {line.row: line.written["rank"] for line in lines}
    if all(rank[upper] < rank[lower] for upper, lower in pairwise(rank)):
        return [(name, descending) for name, descending in table.record.get("sort", []) if name in table.places]
    in_view = {row: place for row, place in rank.items() if row not in table.look.hidden_rows}
    # A sort moves only the lines that a filter shows.
    return _sort_that_gave(table, rank) or _sort_that_gave(table, in_view)


def _sort_that_gave(table: WorkedTable, rank: dict[int, int]) -> list[SortKey]:
    """`rank` has the place that each row had before."""
    pairs = list(pairwise(rank))
    # Of columns that explain it equally well, ours come first: the buyer's often follow from them.
    names = sorted((name for name in table.places if name != RECORD), key=lambda name: name in table.theirs)
    candidates = [(name, descending) for name in names for descending in (False, True)]
    sort: list[SortKey] = []
    while len(sort) < MOST_SORT_KEYS and any(rank[upper] > rank[lower] for upper, lower in pairs):
        strengths = [_sort_strength(table, pairs, key) for key in candidates]
        if max(strengths) <= 0:
            break
        sort.append(candidates[strengths.index(max(strengths))])
        name = sort[-1][0]
        pairs = [(upper, lower) for upper, lower in pairs if table.cell(upper, name) == table.cell(lower, name)]
    return sort


def _strays(table: WorkedTable) -> list[dict[str, Cell]]:
    lines = {line.row for line in table.lines}
    strays = []
    for row in (row for row in range(len(table.rows)) if row not in lines and row != table.header):
        names = table.theirs if table.cell(row, RECORD) == TOTAL else table.places.keys() - {RECORD}
        cells = {name: cell for name in table.places if name in names and not is_blank(cell := table.typed(row, name))}
        if row < table.header:
            # The first cell of such a row is our title or sentence.
            cells = dict(list(cells.items())[1:])
        elif cells and table.cell(row, RECORD) == TOTAL:
            cells["supplier"] = table.cell(row, "supplier")
        if cells:
            strays.append(cells)
    return strays


def arrangement_of(table: WorkedTable | None) -> Arrangement:
    """A table with no record had another shape, which is not kept."""
    if table is None or not table.record:
        return Arrangement()
    look = table.look
    filled_down = {} if table.lines else dict(table.record.get("filled_down", {}))
    formulas: dict[tuple[Key, str], Formula] = {}
    formats = {}
    for name in table.theirs:
        cells = {
            line: cell for line, each in enumerate(table.lines) if not is_blank(cell := table.typed(each.row, name))
        }
        own = {line: cell for line, cell in cells.items() if isinstance(cell, Formula)}
        for text, count in Counter(cell.text for cell in own.values()).most_common(1):
            filled_down |= {name: text} if 2 * count > len(table.lines) else {}
        formulas |= {(table.lines[line].key, name): cell for line, cell in own.items()}
        if cells and look.format_of:
            formats[name] = look.format_of(table.lines[min(cells)].row, table.places[name])
    widths = {name: look.widths[place] for name, place in table.places.items() if place in look.widths}
    return Arrangement(list(table.places), widths, formats, _sort(table), filled_down, formulas, _strays(table))
