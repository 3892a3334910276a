"""Gathering the blocks of a sheet that are treated alike, so that a host can treat them all in one step."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from xlstock.xlsx.addresses import Area


@dataclass
class Stripes:
    """Some `rows`, across the same columns, with one `treatment`: a style, or any other settings by name."""

    column: int
    columns: int
    treatment: dict[str, Any]
    rows: set[int] = field(default_factory=set)

    @property
    def blocks(self) -> list[Area]:
        """With neighbouring rows together."""
        firsts = sorted(row for row in self.rows if row - 1 not in self.rows)
        lasts = sorted(row for row in self.rows if row + 1 not in self.rows)
        return [Area(first, self.column, last - first + 1, self.columns) for first, last in zip(firsts, lasts)]

    def contests(self, area: Area, treatment: dict[str, Any]) -> bool:
        """Whether it matters which of the two comes first."""
        is_beside = area.column >= self.column + self.columns or self.column >= area.column + area.columns
        differs = any(self.treatment.get(name, value) != value for name, value in treatment.items())
        return differs and not is_beside and not self.rows.isdisjoint(range(area.row, area.row + area.rows))


def as_stripes(treated: Iterable[tuple[Area, dict[str, Any]]]) -> list[Stripes]:
    """In an order that gives each cell what it would have had from the blocks one by one."""
    found: list[Stripes] = []
    for area, treatment in treated:
        alike = None
        for stripes in reversed(found):
            if (stripes.column, stripes.columns, stripes.treatment) == (area.column, area.columns, treatment):
                alike = stripes
                break
            if stripes.contests(area, treatment):
                break
        if alike is None:
            found.append(alike := Stripes(area.column, area.columns, treatment))
        alike.rows.update(range(area.row, area.row + area.rows))
    return found
