"""A workbook held in memory. It calculates the formulas that we wrote, and takes the stored values of all others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from xlstock.errors import InputError
from xlstock.templates.formulas import Unsupported, calculate, references_in, spelt
from xlstock.xlsx.addresses import Area, unquoted

MOST_CELLS_READ = 1_000_000
Place = tuple[int, int]


@dataclass
class Formula:
    """`stored` is the value that a spreadsheet program last gave it. We have just set that of one that is `settled`."""

    text: str
    stored: Any = None
    settled: bool = False


def _differs(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) > 1e-9 * max(abs(first), abs(second))
    return (first or None) != (second or None)


class MemoryBook:
    """A formula of the user's whose stored value may be stale reads as an InputError that says so."""

    def __init__(self) -> None:
        self.cells: dict[str, dict[Place, Any]] = defaultdict(dict)
        self.defined: dict[str, dict[str, Area]] = defaultdict(dict)
        self.calculates_on_saving = True
        self._ours: dict[str, set[str]] = defaultdict(set)
        self._known: dict[tuple[str, Place], Any] = {}

    def sheets(self) -> list[str]:
        return list(self.defined)

    def names(self, sheet: str) -> dict[str, Area]:
        return dict(self.defined[sheet])

    def grid(self, sheet: str) -> dict[Place, Any]:
        return self.cells[sheet]

    def adopt(self, sheet: str, formulas: Sequence[str]) -> None:
        self._ours[sheet] = set(map(spelt, formulas))
        self._known.clear()

    def is_ours(self, sheet: str, cell: Formula) -> bool:
        return spelt(cell.text) in self._ours[sheet]

    def value(self, sheet: str, place: Place) -> Any:
        cell = self.grid(sheet).get(place)
        if not isinstance(cell, Formula):
            return cell
        if (sheet, place) not in self._known:
            # The stored value also ends a circular reference.
            self._known[sheet, place] = cell.stored
            if self.is_ours(sheet, cell):
                self._known[sheet, place] = self._calculated(sheet, cell)
            elif not cell.settled and self._may_be_stale(sheet, cell):
                self._known[sheet, place] = InputError(
                    f"is a formula of yours, in {Area(*place).plain}, whose stored value may be out of date; "
                    "open the file in a spreadsheet, recalculate and save it"
                )
        return self._known[sheet, place]

    def _calculated(self, sheet: str, cell: Formula) -> Any:
        try:
            return calculate(cell.text, lambda reference: self._look_up(sheet, reference))
        except Unsupported:
            return "#N/A" if cell.stored is None else cell.stored

    def _precedents(self, sheet: str, cell: Formula) -> Iterator[tuple[str, Area]]:
        for reference in references_in(cell.text):
            with suppress(Unsupported):
                yield self._meant(sheet, reference)

    def _may_be_stale(self, sheet: str, cell: Formula) -> bool:
        """If it was never calculated, or rests on something that has changed since or that a refresh will change."""
        if cell.stored is None or not self.calculates_on_saving:
            return True
        for other, area in self._precedents(sheet, cell):
            if any(name.startswith("table_") and table.meets(area) for name, table in self.defined[other].items()):
                return True
            formulas = self.formulas(other, area)
            if any(_differs(self.value(other, place), self.grid(other)[place].stored) for place in formulas):
                return True
        # Plain arithmetic is the same in every program, so another result shows that its cells have changed.
        with suppress(Unsupported):
            if not any(map(str.isalpha, "".join(part[-1:] for part in cell.text.split("(")[:-1]))):
                return _differs(calculate(cell.text, lambda reference: self._look_up(sheet, reference)), cell.stored)
        return False

    def _meant(self, sheet: str, reference: str) -> tuple[str, Area]:
        other, _, address = reference.rpartition("!")
        sheet = unquoted(other) or sheet
        if sheet not in self.defined:
            raise Unsupported
        try:
            return sheet, self.defined[sheet].get(address.lower()) or Area.parse(address)
        except ValueError:
            raise Unsupported from None

    def _look_up(self, sheet: str, reference: str) -> Any:
        sheet, area = self._meant(sheet, reference)
        if area.rows * area.columns > MOST_CELLS_READ:
            raise Unsupported
        rows = [["#N/A" if isinstance(cell, InputError) else cell for cell in row] for row in self.read(sheet, area)]
        return rows if area.rows * area.columns > 1 else rows[0][0]

    def read(self, sheet: str, area: Area) -> list[list[Any]]:
        return [[self.value(sheet, place) for place in row] for row in area.places()]

    def formulas(self, sheet: str, area: Area) -> dict[Place, str]:
        grid = self.grid(sheet)
        places = [place for row in area.places() for place in row] if area.rows * area.columns < len(grid) else grid
        return {
            place: cell.text
            for place in places
            if isinstance(cell := grid.get(place), Formula) and area.holds(Area(*place))
        }

    def is_empty(self, sheet: str, area: Area) -> bool:
        grid = self.grid(sheet)
        return all(grid.get(place) is None for row in area.places() for place in row)

    def has_merged(self, sheet: str, area: Area) -> bool:
        return False

    def is_protected(self, sheet: str) -> bool:
        """Protection guards against typing, and a refreshed copy is no typing."""
        return False

    def insert(self, sheet: str, place: int, count: int, downwards: bool) -> bool:
        return False

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        for places, row in zip(area.places(), rows):
            self.grid(sheet).update(zip(places, row))
        self._known.clear()

    def write_formula(self, sheet: str, cell: Area, text: str, value: str) -> None:
        self.grid(sheet)[cell[:2]] = Formula(text, value, settled=True)
        self._known.clear()

    def restore_formula(self, sheet: str, cell: Area, text: str) -> bool:
        self.write_formula(sheet, cell, text, "")
        return True

    def define(self, sheet: str, name: str, area: Area) -> None:
        self.defined[sheet][name] = area

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        """Cells in memory have no formats."""
