"""The little that a refresh needs of a workbook, whichever program holds it."""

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

    def write(self, sheet: str, area: Area, rows: list[list[Any]]) -> None:
        """Text stays text, and None clears a cell."""

    def define(self, sheet: str, name: str, area: Area) -> None:
        """Point one of the sheet's names, or a new one, at a block."""

    def undefine(self, sheet: str, name: str) -> None: ...

    def copy_format(self, sheet: str, cell: Area, area: Area) -> None:
        """Give the block that cell's number format."""
