"""The little that a refresh needs of a workbook, whichever program holds it."""

from collections.abc import Sequence
from typing import Any, Protocol

from xlstock.xlsx.addresses import Area


class Book(Protocol):
    """A cell is a float, a text, None for a blank, or a text that starts with # for an error."""

    def sheets(self) -> list[str]: ...

    def names(self, sheet: str) -> dict[str, Area]:
        """The names that belong to the sheet and refer to a block on it, in lower case; print_area is one."""

    def read(self, sheet: str, area: Area) -> list[list[Any]]: ...

    def is_empty(self, sheet: str, area: Area) -> bool:
        """Whether it holds neither values nor formulas."""

    def formulas(self, sheet: str, area: Area) -> dict[tuple[int, int], str]:
        """Those in the block, by their places on the sheet."""

    def is_protected(self, sheet: str) -> bool: ...

    def has_merged(self, sheet: str, area: Area) -> bool: ...

    def insert(self, sheet: str, place: int, count: int, downwards: bool) -> bool:
        """Insert whole rows, or columns, before the one at that place. Gives whether it could."""

    def adopt(self, sheet: str, formulas: Sequence[str]) -> None:
        """These formulas are ours. A book with no program behind it calculates no others."""

    def write_formula(self, sheet: str, cell: Area, text: str, value: str) -> None:
        """In Excel's English syntax, with the value that it has."""

    def restore_formula(self, sheet: str, cell: Area, text: str) -> bool:
        """Put one of ours in an empty cell. Gives whether the cells that rest on it can be read at once."""

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        """Text stays text, and None clears a cell."""

    def define(self, sheet: str, name: str, area: Area) -> None:
        """Point one of the sheet's names, or a new one, at a block."""

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        """Give the block that cell's number format."""
