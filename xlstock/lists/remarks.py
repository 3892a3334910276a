"""What is said of each row of a list, and of the list as a whole, as it is read and planned."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from xlstock.arrays import Flags, Floats, Indices, Mask, Objects, filled, no_texts
from xlstock.findings import Findings
from xlstock.lists.cells.units import Unit
from xlstock.lists.roles import Role

# The same words for every row, or a function that gives them for one.
Wording = str | Callable[[int], str]


@dataclass(frozen=True)
class Figures:
    """One figure for each article, in the list's own period. It is NaN where the cell is blank or bad.

    `title` is the column's header, or None if the list has no such column. `unit` is the one that the header names.
    `faults` says what is wrong with each bad cell, which matters only to a row that needs it. For a time,
    `row_units` has the unit in which each row gave it; None stands for the period.
    """

    role: Role
    title: str | None
    values: Floats
    faults: dict[int, str]
    unit: Unit | None = None
    row_units: Objects | None = None

    @property
    def given(self) -> bool:
        return self.title is not None


def _positions(rows: Indices | Mask) -> Indices:
    return np.flatnonzero(rows) if rows.dtype == bool else np.asarray(rows, dtype=int)


def _worded(wording: Wording, rows: Indices) -> str | Objects:
    if isinstance(wording, str):
        return wording
    return np.array([wording(row) for row in rows.tolist()], dtype=object)


class Remarks:
    """Each row's notes, and its first fault, which stops it being planned. A fault spoils no other row."""

    def __init__(self, row_numbers: Indices, findings: Findings) -> None:
        self.row_numbers = row_numbers
        self.findings = findings
        self.faults = no_texts(len(row_numbers))
        self.notes = no_texts(len(row_numbers))
        self.good = np.ones(len(row_numbers), dtype=bool)
        self.doubtful = np.zeros(len(row_numbers), dtype=bool)
        self.used = {Role.ARTICLE}

    def copy(self) -> Self:
        """The same remarks, for a run to add its own to."""
        fresh = copy(self)
        fresh.findings = Findings(self.findings)
        fresh.faults = self.faults.copy()
        fresh.notes = self.notes.copy()
        fresh.good = self.good.copy()
        fresh.doubtful = self.doubtful.copy()
        fresh.used = set(self.used)
        return fresh

    def fault(self, rows: Indices | Mask, reason: Wording) -> None:
        chosen = _positions(rows)
        chosen = chosen[self.good[chosen]]
        self.faults[chosen] = _worded(reason, chosen)
        self.good[chosen] = False

    def fault_each(self, reasons: dict[int, str], needed: Flags = True) -> None:
        rows = np.array(list(reasons), dtype=int)
        self.fault(rows[np.broadcast_to(needed, self.good.shape)[rows]], reasons.__getitem__)

    def note(self, rows: Indices | Mask, text: Wording) -> None:
        chosen = _positions(rows)
        separators = np.where(self.notes[chosen] == "", "", "; ").astype(object)
        self.notes[chosen] += separators + _worded(text, chosen)

    def doubt(self, rows: Indices | Mask, text: Wording) -> None:
        """A note that the planner should see before signing."""
        self.note(rows, text)
        self.doubtful[rows] = True

    def check(self, text: str, rows: Indices | Mask, column: str | None = None) -> None:
        """A doubt about those rows."""
        self.findings.check(text, column or "", self.row_numbers[rows].tolist())

    def use(self, figures: Figures, default: float | None = None, needed: Flags = True) -> Floats:
        """A column's figures, with the default for a blank. A bad cell faults its row, if that row needs it."""
        if figures.given:
            self.used.add(figures.role)
        self.fault_each(figures.faults, needed)
        return filled(figures.values, default).copy()

    def texts(self) -> list[str]:
        """What stands in each row's note column."""
        return np.where(self.good, self.notes, self.faults).tolist()

    def first_faults(self, most: int = 5) -> list[str]:
        bad = np.flatnonzero(~self.good)
        lines = [f"Row {self.row_numbers[row]}: {self.faults[row]}" for row in bad[:most]]
        if bad.size > most:
            lines.append(f"and {bad.size - most:,} more; see the note column.")
        return lines
