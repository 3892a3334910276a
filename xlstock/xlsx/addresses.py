"""Blocks of cells and their addresses. openpyxl is slow to load, so it waits until an address is needed."""

from typing import NamedTuple


def unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet


class Area(NamedTuple):
    """A block of cells, counted from 0."""

    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @classmethod
    def parse(cls, address: str) -> "Area":
        from openpyxl.utils.cell import range_boundaries

        left, top, right, bottom = range_boundaries(address)
        if None in (left, top):
            raise ValueError(f"{address} is not a block of cells")
        return cls(top - 1, left - 1, bottom - top + 1, right - left + 1)

    @classmethod
    def named(cls, sheet: str, refers_to: str) -> "Area | None":
        """The block that a name's formula refers to, if it is a plain one on that sheet."""
        owner, _, address = refers_to.lstrip("=").rpartition("!")
        try:
            return cls.parse(address) if unquoted(owner) == sheet else None
        except ValueError:
            return None

    def on(self, sheet: str) -> str:
        return "'{}'!{}".format(sheet.replace("'", "''"), self.address)

    @property
    def address(self) -> str:
        from openpyxl.utils.cell import get_column_letter

        corners = ((self.row + 1, self.column + 1), (self.row + self.rows, self.column + self.columns))
        return ":".join(dict.fromkeys(f"${get_column_letter(column)}${row}" for row, column in corners))

    @property
    def plain(self) -> str:
        """The address with no dollar signs."""
        return self.address.replace("$", "")

    def holds(self, other: "Area") -> bool:
        return all(self[axis] <= other[axis] and other.last[axis] <= self.last[axis] for axis in (0, 1))

    def meets(self, other: "Area") -> bool:
        return all(self[axis] <= other.last[axis] and other[axis] <= self.last[axis] for axis in (0, 1))

    @property
    def last(self) -> tuple[int, int]:
        return self.row + self.rows - 1, self.column + self.columns - 1

    def places(self) -> list[list[tuple[int, int]]]:
        return [[(self.row + i, self.column + j) for j in range(self.columns)] for i in range(self.rows)]
