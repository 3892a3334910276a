"""A workbook held in memory, which calculates its own formulas."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from xlstock.templates.formulas import Unsupported, calculate
from xlstock.xlsx.addresses import Area, unquoted

MOST_CELLS_READ = 1_000_000


@dataclass
class Formula:
    """`stored` is the value that a spreadsheet program last gave it."""

    text: str
    stored: Any = None


class MemoryBook:
    def __init__(self) -> None:
        self.cells: dict[str, dict[tuple[int, int], Any]] = defaultdict(dict)
        self.defined: dict[str, dict[str, Area]] = defaultdict(dict)
        self._known: dict[tuple[str, tuple[int, int]], Any] = {}

    def sheets(self) -> list[str]:
        return list(self.defined)

    def names(self, sheet: str) -> dict[str, Area]:
        return dict(self.defined[sheet])

    def grid(self, sheet: str) -> dict[tuple[int, int], Any]:
        return self.cells[sheet]

    def value(self, sheet: str, place: tuple[int, int]) -> Any:
        cell = self.grid(sheet).get(place)
        if not isinstance(cell, Formula):
            return cell
        if (sheet, place) not in self._known:
            # The stored value also ends a circular reference.
            self._known[sheet, place] = "#N/A" if cell.stored is None else cell.stored
            with suppress(Unsupported):
                self._known[sheet, place] = calculate(cell.text, lambda reference: self._look_up(sheet, reference))
        return self._known[sheet, place]

    def _look_up(self, sheet: str, reference: str) -> Any:
        other, _, address = reference.rpartition("!")
        sheet = unquoted(other) or sheet
        if sheet not in self.defined:
            raise Unsupported
        try:
            area = self.defined[sheet].get(address.lower()) or Area.parse(address)
        except ValueError:
            raise Unsupported from None
        if area.rows * area.columns > MOST_CELLS_READ:
            raise Unsupported
        rows = self.read(sheet, area)
        return rows if area.rows * area.columns > 1 else rows[0][0]

    def read(self, sheet: str, area: Area) -> list[list[Any]]:
        return [[self.value(sheet, place) for place in row] for row in area.places()]

    def is_empty(self, sheet: str, area: Area) -> bool:
        grid = self.grid(sheet)
        return all(grid.get(place) is None for row in area.places() for place in row)

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        for places, row in zip(area.places(), rows):
            self.grid(sheet).update(zip(places, row))
        self._known.clear()

    def define(self, sheet: str, name: str, area: Area) -> None:
        self.defined[sheet][name] = area

    def undefine(self, sheet: str, name: str) -> None:
        del self.defined[sheet][name]

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        """Cells in memory have no formats."""
