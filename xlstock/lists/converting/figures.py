"""A table's columns as figures, with times and rates brought to the list's own period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Mask, Objects, blanks, filled
from xlstock.lists.cells.text import is_blank, squeezed
from xlstock.lists.cells.units import YEAR, Duration, Unit
from xlstock.lists.remarks import Figures, Remarks
from xlstock.lists.roles import Role
from xlstock.lists.tables.table import Column, Table


def time_units(column: Column, otherwise: Objects | Unit | None = None) -> Objects:
    """Each row's unit of time: its cell's, or else its header's, or else the one given. None is the list's period."""
    numbers = column.cells.numbers
    heading = column.meaning.unit if column.meaning else None
    fallback = np.asarray(heading or otherwise, dtype=object)
    return np.where(numbers.has_unit[column.codes], numbers.units[column.codes], fallback)


def in_days(table: Table, role: Role, default: Duration | None) -> Floats:
    """A time for each row; NaN where it has no unit, and so is in periods."""
    days = blanks(table.count)
    given = np.zeros(table.count, dtype=bool)
    if role in table.columns:
        column = table.columns[role]
        units = time_units(column)
        given = column.filled
        for unit in set(units.tolist()) - {None}:
            days[units == unit] = column.values[units == unit] * unit.days
    if default and default.unit:
        days[~given] = default.number * default.unit.days
    elif role is Role.LEAD_TIME and not (default and default.number):
        days[~given] = 0.0
    return days


class Converter:
    """Where nothing says how long a period is, the first unit of time that is met settles it, aloud."""

    def __init__(self, table: Table, period: Unit | None, remarks: Remarks) -> None:
        self.table = table
        self.period = period
        self.remarks = remarks

    def absent(self, role: Role) -> Figures:
        return Figures(role, None, blanks(self.table.count), {})

    def _figures(self, role: Role, values: Floats, suffixed: Mask, signed: bool = False) -> Figures:
        column = self.table.columns[role]
        numbers = column.cells.numbers
        faults = {}
        for row in np.flatnonzero(numbers.bad[column.codes] | suffixed | ((values < 0) & (not signed))).tolist():
            code = column.codes[row]
            if numbers.reasons[code]:
                faults[row] = f"{column.name} {numbers.reasons[code]}"
            elif suffixed[row]:
                faults[row] = f'{column.name} holds "{column.cells.distinct[code]}", not a plain number'
            else:
                faults[row] = f"{column.name} is negative ({values[row]:g})"
        values[list(faults)] = np.nan
        return Figures(role, column.name, values, faults, column.meaning.unit if column.meaning else None)

    def plain(self, role: Role, signed: bool = False) -> Figures:
        if role not in self.table.columns:
            return self.absent(role)
        column = self.table.columns[role]
        numbers = column.cells.numbers
        return self._figures(role, column.values, (numbers.has_unit | numbers.percent)[column.codes], signed)

    def owed(self, role: Role) -> Figures:
        """Some systems write what is owed to customers as less than nothing."""
        figures = self.plain(role, signed=True)
        return replace(figures, values=np.abs(figures.values))

    def share(self, role: Role) -> Figures:
        """95 means 95%. So does 0.95, unless it is a holding rate that could not be so high."""
        if role not in self.table.columns:
            return self.absent(role)
        column = self.table.columns[role]
        numbers = column.cells.numbers
        values = column.values
        signed = numbers.percent[column.codes]
        in_hundredths = values > 1
        if role is Role.HOLDING_RATE and column.meaning:
            a_year = values * YEAR.days / (column.meaning.unit or YEAR).days
            in_hundredths |= a_year > 1
            if column.meaning.percent and np.any((a_year >= 1) & ~signed):
                in_hundredths[:] = True
        values = np.where(in_hundredths & ~signed, values / 100, values)
        return self._figures(role, values, numbers.has_unit[column.codes])

    def _settled(self, unit: Unit, what: str) -> Unit:
        if self.period is None:
            self.period = unit
            text = f"{what} is in {unit}s, so demand is taken to be per {unit} too. If not, give --period."
            self.remarks.findings.check(text)
            self.remarks.note(np.arange(self.table.count), f"demand is taken to be per {unit}")
        return self.period

    def in_periods(self, time: Duration, what: str) -> float:
        return float(self._settled(time.unit, what).count(time.number, time.unit)) if time.unit else time.number

    def time(self, role: Role, default: Duration | None, otherwise: Objects | Unit | None = None) -> Figures:
        """With the default in its blanks. `otherwise` is the unit where neither the cell nor the header has one."""
        figures = self.absent(role)
        units = np.full(self.table.count, None)
        if role in self.table.columns:
            column = self.table.columns[role]
            values = column.values
            units = time_units(column, otherwise)
            for unit in sorted(set(units.tolist()) - {None}, key=lambda unit: unit.days):
                values[units == unit] = self._settled(unit, f'"{column.name}"').count(values[units == unit], unit)
            figures = self._figures(role, values, column.cells.numbers.percent[column.codes])
        units = np.where(np.isnan(figures.values), np.asarray(default and default.unit, dtype=object), units)
        if default is not None:
            values = filled(figures.values, self.in_periods(default, "--" + role.replace("_", "-")))
            figures = replace(figures, values=values)
        return replace(figures, row_units=units)

    def span(self, role: Role) -> Duration | None:
        """The time that a column's figures are for, if its header says."""
        found = self.table.meaning(role)
        return Duration(found.span, found.unit) if found and found.unit else None

    def rate(self, role: Role, span: Duration | None, power: float = 1.0) -> Figures:
        """Figures for that span of time, as figures for a period."""
        figures = self.plain(role)
        if not (span and figures.given):
            return figures
        return replace(figures, values=figures.values / self.in_periods(span, f'"{figures.title}"') ** power)

    def words(self, role: Role, allowed: Sequence[str], also: dict[str, str], may_be_own: bool = False) -> Figures:
        """Each cell's position among the allowed words.

        With `may_be_own`, a column of many words and none of ours is the user's own, and is not used.
        """
        if role not in self.table.columns:
            return self.absent(role)
        column = self.table.columns[role]
        cells = column.cells.distinct
        spellings = {word: word for word in allowed} | also
        known = {squeezed(word): allowed.index(meant) for word, meant in spellings.items()}
        positions = np.array([known.get(squeezed(str(cell)), np.nan) for cell in cells], dtype=float)
        if may_be_own and np.isnan(positions).all() and np.unique(column.codes).size > 3:
            return self.absent(role)
        unknown = np.isnan(positions) & np.array([not is_blank(cell) and cell != "auto" for cell in cells])
        faults = {
            row: f'{role} "{cells[column.codes[row]]}" is not one of {", ".join(allowed)}'
            for row in np.flatnonzero(unknown[column.codes]).tolist()
        }
        return Figures(role, column.name, positions[column.codes], faults)
