"""Telling a blank cell from a 0.

Calc hands an add-in a single blank cell as 0.0, and does not say which cell is calling. So when a 0.0 arrives, the
document's formulas are searched for the calls that could be this one: those whose constants and plain cells match the
arguments received. Cells that hold formulas are never read, since that would start a calculation inside this one.
"""

from __future__ import annotations

import re
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

FORMULA_CELLS = 16
BLANK = object()
UNKNOWN = object()
# An index that was slow to build is kept while calls follow each other this closely, as they do in one recalculation.
SLOW_BUILD = 0.02
SAME_PASS = 0.1

_PIECES = re.compile(r"\"(?:[^\"]|\"\")*\"|'(?:[^']|'')*'|[\w.]+\(|[(){};]")
_ADDRESS = re.compile(r"(?:\$?('(?:[^']|'')*'|[^.'$]+)\.)?(\$?[A-Z]{1,3}\$?\d+)")


def calls(formula: str, name: str) -> Iterator[list[str]]:
    """The text of each argument, for each call to that function in a formula."""
    opened: list[tuple[bool, list[int]]] = []
    for piece in _PIECES.finditer(formula):
        text = piece[0]
        if text[0] in "\"'":
            continue
        if text[-1] in "({":
            opened.append((text[:-1].rpartition(".")[2].upper() == name, [piece.end()]))
        elif opened:
            opened[-1][1].append(piece.end())
            if text != ";":
                ours, edges = opened.pop()
                if ours:
                    yield [formula[start : end - 1].strip() for start, end in zip(edges, edges[1:])]


def cells_meant(document: Any, sheet: Any, name: str) -> Any:
    """The cells that a name refers to on a sheet, or None."""
    for names in (sheet.NamedRanges, document.NamedRanges):
        if names.hasByName(name):
            return names.getByName(name).getReferredCells()
    return None


def _content(document: Any, sheet: Any, text: str) -> Any:
    """What an argument's text is known to give."""
    if not text:
        return None
    if re.fullmatch(r"-?\d+(\.\d+)?", text):
        return float(text)
    if re.fullmatch(r'"[^"]*"', text):
        return text[1:-1]
    cells = None
    if address := _ADDRESS.fullmatch(text):
        other = address[1] and address[1].strip("'").replace("''", "'")
        if not other or document.Sheets.hasByName(other):
            cells = (document.Sheets.getByName(other) if other else sheet).getCellRangeByName(address[2])
    elif re.fullmatch(r"[\w.]+", text):
        cells = cells_meant(document, sheet, text)
    if cells is None or not hasattr(cells, "getValue"):
        return UNKNOWN
    kind = cells.getType().value
    return BLANK if kind == "EMPTY" else cells.getValue() if kind == "VALUE" else UNKNOWN


def _key(value: Any) -> Any:
    """A formula's text shows 15 digits of a constant."""
    return f"{value + 0.0:.12g}" if isinstance(value, float) else value


class Index:
    """Every call to one function in a document: by the places of its known arguments, then by their values."""

    def __init__(self, document: Any, name: str) -> None:
        started = time.monotonic()
        self.sites: dict[tuple[int, ...], dict[tuple[Any, ...], set[tuple[int, ...]]]] = defaultdict(
            lambda: defaultdict(set)
        )
        for sheet in document.Sheets:
            known: dict[str, Any] = {}
            blocks = sheet.queryContentCells(FORMULA_CELLS)
            for formula in {
                text for k in range(blocks.Count) for row in blocks.getByIndex(k).getFormulaArray() for text in row
            }:
                for arguments in calls(formula, name) if name in formula.upper() else ():
                    known.update({text: _content(document, sheet, text) for text in arguments if text not in known})
                    self._add([known[text] for text in arguments])
        self.last_used = time.monotonic()
        self.worth_keeping = self.last_used - started > SLOW_BUILD

    def _add(self, contents: list[Any]) -> None:
        places = tuple(k for k, content in enumerate(contents) if content is not UNKNOWN)
        values = tuple(_key(0.0 if contents[k] is BLANK else contents[k]) for k in places)
        self.sites[(len(contents), *places)][values].add(tuple(k for k in places if contents[k] is BLANK))

    @property
    def fresh(self) -> bool:
        return self.worth_keeping and time.monotonic() - self.last_used < SAME_PASS

    def touch(self) -> None:
        """Note that a call has just been answered."""
        self.last_used = time.monotonic()

    def readings(self, arguments: Sequence[Any]) -> list[list[Any]]:
        """The arguments, with None for the blanks, as each call that could be this one would have them."""
        found: set[tuple[int, ...]] = set()
        for (count, *places), by_values in self.sites.items():
            if count <= len(arguments) and all(argument is None for argument in arguments[count:]):
                found |= by_values.get(tuple(_key(arguments[k]) for k in places), set())
        return [
            [None if k in blanks else argument for k, argument in enumerate(arguments)]
            for blanks in sorted(found or [()])
        ]
