"""One of our tables as the buyer has left it: sorted, filtered, typed over, and with columns of their own.

A hidden column says how we wrote it. Its heading has a record of the whole table, and each of its cells one of the
line, both in JSON. So a line can be moved anywhere, and still be compared with what it was.
"""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xlstock.errors import XlstockError
from xlstock.files import parsing
from xlstock.lists.cells.text import Cell, Unreadable, is_blank, shown
from xlstock.lists.own_sheets import AS_WRITTEN, TOP_ROWS, name_of
from xlstock.lists.sources.grid import Look, Page, Rows
from xlstock.memory.cells import are_alike
from xlstock.memory.keys import Key, numbered
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import ROW, Formula

# Of all that the sheets remember. Those of release 1.1 and before have no record, and only their overrides count.
FORMAT = 1
RECORD = "as_written"
# What the hidden column holds in a row of totals.
TOTAL = "total"
# A column of the buyer's is known by its heading after this.
THEIRS = "theirs: "
YOUR_NOTE = f"{THEIRS}Your note"
_UNRECORDED = frozenset(
    [
        "article",
        "name",
        "location",
        "status",
        "order",
        "order_value",
        "level",
        "reorder_point",
        "position",
        "cover",
        "runs_out",
        "abc",
        "expected_service",
        "order_override",
        "level_override",
        "our_order",
        "our_level",
        "forecast",
        "safety_stock",
        "excess_value",
        "supplier",
        "note",
        "unit_cost",
        "arrives",
        "order_on",
        "on_hand",
        "on_order",
        "lead_time",
        "currency",
        "our_value",
        "override_until",
        "supplied_by",
        "can_make",
        "stopped_by",
        "expiring",
    ]  # noqa: SIM905
)
# In a formula: a text, a reference to another sheet, or the column and the row of a reference to this one.
_REFERENCE = re.compile(r""""[^"]*"|(?:'[^']*'|[\w.]+)![$\w]+(?::[$\w]+)?|(?<![\w.])(\$?[A-Z]{1,3})(\d+)(?![\w(])""")


def heading_of_record(record: dict[str, Any]) -> str:
    return f"{AS_WRITTEN} {as_json({'format': FORMAT} | record)}"


def as_json(record: object) -> str:
    return json.dumps(record, ensure_ascii=False, separators=(",", ":"))


def _from_json(text: Cell) -> Any:
    try:
        return json.loads(text)
    except (ValueError, TypeError):
        return None


def in_line(name: str) -> str:
    """What stands in a formula for its own line's cell in that column, wherever the two come to be."""
    return f"{{@{name}}}{ROW}"


@dataclass(frozen=True)
class Line:
    """`row` is its place on the sheet. `written` is empty for one that the buyer has added."""

    row: int
    key: Key
    written: dict[str, Any]


class WorkedTable:
    """`places` has each column's place by its name: ours as in a CSV, and the buyer's after THEIRS."""

    def __init__(self, page: Page, rows: Rows, header: int) -> None:
        self.sheet = page.name
        self.rows = rows
        self.header = header
        self._page = page
        headings = list(map(shown, rows[header]))
        recorded = next((heading for heading in headings if heading.startswith(AS_WRITTEN)), "")
        record = _from_json(recorded.removeprefix(AS_WRITTEN))
        self.record: dict[str, Any] = record if isinstance(record, dict) else {}
        if self.record.get("format", FORMAT) != FORMAT:
            raise XlstockError(f'a later release of xlstock wrote the sheet "{page.name}"; install that')
        self.places = self._places(headings + [""] * (max(map(len, rows[header:])) - len(headings)))

    def _places(self, headings: list[str]) -> dict[str, int]:
        ours = set(self.record.get("ours", _UNRECORDED))
        places: dict[str, int] = {}
        for place, heading in enumerate(headings):
            name = RECORD if heading.startswith(AS_WRITTEN) else name_of(heading)
            if name in places or name not in {*ours, RECORD}:
                if not heading and all(is_blank(row[place]) for row in self.rows[self.header :] if len(row) > place):
                    continue
                name = THEIRS + (heading or f"Column {Area(0, place).plain[:-1]}")
            while name in places:
                name += " (again)"
            places[name] = place
        return places

    @cached_property
    def look(self) -> Look:
        with parsing():
            return self._page.look()

    @property
    def theirs(self) -> list[str]:
        return [name for name in self.places if name.startswith(THEIRS)]

    def cell(self, row: int, name: str) -> Cell:
        """Its value; blank in a column that is not there."""
        cells = self.rows[row]
        place = self.places.get(name, len(cells))
        return cells[place] if place < len(cells) else ""

    def typed(self, row: int, name: str) -> Cell:
        """Its value, or its formula with that value."""
        cell = self.cell(row, name)
        cell = shown(cell) if isinstance(cell, Unreadable) else cell
        formula = self.look.formulas.get((row, self.places.get(name, -1)))
        return Formula(self._for_any_line(formula, row), cell) if formula else cell

    @cached_property
    def _names_by_letter(self) -> dict[str, str]:
        return {Area(0, place).plain[:-1]: name for name, place in self.places.items()}

    def _for_any_line(self, formula: str, row: int) -> str:
        """As in a sort, references to its own row go with it."""

        def moved(found: re.Match[str]) -> str:
            name = self._names_by_letter.get(found[1].lstrip("$")) if found[2] == str(row + 1) else None
            return in_line(name) if name else found[0]

        return _REFERENCE.sub(moved, formula)

    @cached_property
    def comments(self) -> dict[int, str]:
        """By row."""
        by_row: dict[int, str] = {}
        for (row, _), text in sorted(self.look.comments.items()):
            by_row[row] = " ".join(f"{by_row.get(row, '')} {text}".split())
        return by_row

    def was_changed(self, line: Line, name: str) -> bool:
        return name in self.places and not are_alike(self.cell(line.row, name), line.written.get(name, ""))

    def _written(self, row: int) -> dict[str, Any]:
        record = _from_json(self.cell(row, RECORD))
        return dict(zip(self.record.get("kept", ()), record)) if isinstance(record, list) else {}

    @cached_property
    def lines(self) -> list[Line]:
        """The rows that are about an article."""
        below = ((row, self._written(row)) for row in range(self.header + 1, len(self.rows)))
        found = [
            (row, written)
            for row, written in below
            if (written or not is_blank(self.cell(row, "article"))) and self.cell(row, RECORD) != TOTAL
            if any(not is_blank(self.cell(row, name)) for name in self.places if name != RECORD)
        ]
        keys = numbered([(shown(self.cell(row, "article")), shown(self.cell(row, "location"))) for row, _ in found])
        lines = []
        for (row, written), key in zip(found, keys):
            # A line that was copied, and given another article, is the buyer's own.
            is_ours = are_alike(written.get("article", key.article), key.article)
            repeat = written.get("repeat", 0) if self.record else key.repeat
            lines.append(Line(row, key._replace(repeat=repeat * is_ours), written if is_ours else {}))
        return lines


def worked_table(page: Page | None) -> WorkedTable | None:
    """None for a sheet that is not there, or has lost its header."""
    if page is None:
        return None
    rows = page.read().rows
    headers = [
        (not any(shown(cell).startswith(AS_WRITTEN) for cell in row), number)
        for number, row in enumerate(rows[:TOP_ROWS])
        if "article" in map(name_of, row) or any(shown(cell).startswith(AS_WRITTEN) for cell in row)
    ]
    return WorkedTable(page, rows, min(headers)[1]) if headers else None
