"""Recomputing a workbook's decision tables, in any host.

Every name belongs to its sheet, so a copied sheet refreshes from its own inputs. Beside the inputs' names a sheet has:

- xlstock_template: its key and format version. The ledger follows in the same row.
- table_NAME for each table; xlstock_state_NAME, why it was not refreshed and how many cells it was given; and
  xlstock_check_NAME, the sum that its status line compares.
- xlstock_inputs, xlstock_axes and xlstock_list, each with a copy such as xlstock_list_seen.
- xlstock_chart and xlstock_marks: the chart's points.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from xlstock.errors import InputError, XlstockError, require
from xlstock.findings import named
from xlstock.templates import format_1, ledger, status
from xlstock.templates.book import Book
from xlstock.templates.inputs import is_blank, named_area, values_of
from xlstock.templates.room import make_room
from xlstock.templates.spec import FORMAT, Plot, Rows, Sheet, Table, Values
from xlstock.templates.status_lines import StatusLines
from xlstock.xlsx.addresses import Area

# After the mark's two cells come so many for the tables' checks, and then the ledger.
CHECK_CELLS = 8
LEDGER_CELLS = 11
MOST_NAMES = 13


@dataclass
class RefreshResult:
    refreshed: int = 0
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return "\n".join([f"Refreshed {self.refreshed} table{'s' * (self.refreshed != 1)}.", *self.problems])


def _plain(cell: Any) -> Any:
    if is_blank(cell) or isinstance(cell, str):
        return cell or None
    return float(cell) + 0.0 if isinstance(cell, int | float | np.number) and np.isfinite(cell) else None


def _filled(rows: Rows) -> int:
    return sum(not is_blank(cell) for row in rows for cell in row)


class SheetRefresh:
    def __init__(self, book: Book, name: str, spec: Sheet) -> None:
        self.book = book
        self.name = name
        self.spec = spec
        self.names = book.names(name)

    def area(self, name: str) -> Area:
        return named_area(self.names, name)

    def _read(self, name: str) -> Rows:
        return self.book.read(self.name, self.area(name))

    def _define(self, name: str, area: Area) -> None:
        if self.names.get(name) != area:
            self.book.define(self.name, name, area)
            self.names[name] = area

    def _after_the_mark(self, offset: int, count: int = 1) -> Area:
        mark = self.area("xlstock_template")
        return Area(mark.row, mark.column + 2 + offset, 1, count)

    @cached_property
    def values(self) -> Values:
        return values_of(self.spec, self.names, lambda area: self.book.read(self.name, area))

    @cached_property
    def written(self) -> dict[str, ledger.Digests]:
        return ledger.unpacked(self.book.read(self.name, self._after_the_mark(CHECK_CELLS, LEDGER_CELLS))[0])

    def _without_a_ledger(self, table: Table, found: Rows) -> list[ledger.Place]:
        """Where the last table cannot be worked out again, only its count of cells, and stray text, can be told."""
        reason, given = self._read(f"xlstock_state_{table.name}")[0][:2]
        last = format_1.as_last_written(self.book, self.name, self.spec, table, found)
        changed = [] if last is None else ledger.changed_cells(ledger.digests(found), ledger.digests(last))
        # A list's deleted row takes its copy along, and a failed refresh leaves an older table. Much then differs.
        refreshed = is_blank(reason)
        has_list = "xlstock_list" in self.names
        few_differ = len(changed) <= _filled(found) // 20 + (len(found) > 1)
        nearly_same = few_differ and _filled(found) == given
        if last is not None and refreshed and (not has_list or nearly_same):
            return changed
        require(not isinstance(given, float) or _filled(found) <= given, "cells were typed inside it; move them out")
        numeric = [
            j
            for j, column in enumerate(zip(*found[1:]))
            if 2 * sum(isinstance(cell, float) for cell in column) > len(column)
        ]
        return [
            (i, j)
            for i, row in enumerate(found[1:], 1)
            for j in numeric
            if isinstance(row[j], str) and row[j] not in ("", "none", "-0.0")
        ]

    def _check_is_ours(self, table: Table) -> None:
        area = self.area(f"table_{table.name}")
        found = self.book.read(self.name, area)
        theirs = {(row - area.row, column - area.column) for row, column in self.book.formulas(self.name, area)}
        if table.name in self.written:
            theirs |= set(ledger.changed_cells(ledger.digests(found), self.written[table.name]))
        elif _filled(found):
            theirs |= set(self._without_a_ledger(table, found))
        addresses = named(Area(area.row + row, area.column + column).plain for row, column in sorted(theirs))
        require(not theirs, f"what was typed inside it is kept, in {addresses}; move or clear that")
        merged = table.name != status.DECISION and self.book.has_merged(self.name, area)
        require(not merged, f"cells in {area.plain} are merged; unmerge them")

    def _copy_formats(self, old: Area, new: Area) -> None:
        """New rows and columns take the formats of the last old ones."""
        wider = new.columns - old.columns
        for row, count in ((0, 1), (1, old.rows - 1))[: old.rows] if wider > 0 else ():
            source = Area(old.row + row, old.last[1])
            self.book.copy_format(self.name, source, Area(old.row + row, old.column + old.columns, count, wider))
        for column in range(new.column, new.column + new.columns) if new.rows > old.rows else ():
            below = Area(old.row + old.rows, column, new.rows - old.rows, 1)
            self.book.copy_format(self.name, Area(old.last[0], column), below)

    def place(self, name: str, rows: Rows) -> None:
        """Put the rows in a named block that has room for them. It clears what it gives up."""
        old = self.area(name)
        new = Area(old.row, old.column, len(rows), len(rows[0]))
        self._copy_formats(old, new)
        if new.rows < old.rows or new.columns < old.columns:
            self.book.write(self.name, old, [[None] * old.columns] * old.rows)
        self.book.write(self.name, new, [list(map(_plain, row)) for row in rows])
        self._define(name, new)

    def _plot(self, plot: Plot, rows: Rows) -> None:
        rows = plot.rows(self.values) if plot.rows else rows
        last = len(rows[0]) - 1
        columns = [column if isinstance(column, int) else 1 + round(column * (last - 1)) for column in plot.columns]
        count = self.area("xlstock_chart").rows - 1
        chosen = np.round(np.linspace(1, len(rows) - 1, count)).astype(int)
        if plot.kind == "line":
            self._plot_by_name(rows, count)
            return
        titles = [plot.series.format(f"{cell:g}" if isinstance(cell, float) else cell) for cell in rows[0]]
        points = [[row[column] for column in columns] for row in (titles, *(rows[at] for at in chosen))]
        self.place("xlstock_chart", points)
        if plot.marks and "xlstock_marks" in self.names:
            self.place("xlstock_marks", [[figure for mark in plot.marks for figure in mark.point(self.values)]])

    def _plot_by_name(self, rows: Rows, count: int) -> None:
        """A line over named periods is drawn from a fixed number of points, with each name at the one nearest to it."""
        last = len(rows) - 2
        places = np.linspace(0, last, count)
        lines = [
            np.interp(places, np.arange(last + 1), np.array(column[1:], dtype=float)) for column in list(zip(*rows))[1:]
        ]
        names: list[str] = [" "] * count
        for period in range(0, last + 1, last // MOST_NAMES + 1):
            names[round(period * (count - 1) / max(last, 1))] = rows[period + 1][0]
        self.place("xlstock_chart", [rows[0], *map(list, zip(names, *lines))])

    def _computed(self, table: Table) -> Rows:
        """The table's new rows, once there is room for them."""
        self._check_is_ours(table)
        with np.errstate(all="ignore"):
            rows = [list(map(_plain, row)) for row in table.compute(self.values)]
        try:
            make_room(self.book, self.name, f"table_{table.name}", len(rows), len(rows[0]))
        finally:
            self.names = self.book.names(self.name)
        return rows

    def _fill(self, table: Table, rows: Rows) -> None:
        self.place(f"table_{table.name}", rows)
        self.written[table.name] = ledger.digests(rows)
        if self.spec.plot and self.spec.plot.table == table.name:
            with np.errstate(all="ignore"):
                self._plot(self.spec.plot, rows)

    def _remember(self, tables: dict[str, Rows], reasons: dict[str, str]) -> None:
        """Store what the status lines compare, and the ledger."""
        inputs = 0.0
        for name in self.names.keys() & set(status.INPUT_BLOCKS):
            rows = self._read(name)
            inputs += status.weight(rows)
            self.place(f"{name}_seen", rows)
        for offset, table in enumerate(self.spec.tables):
            state = self._status_lines.state(table)
            reason = status.NOT_REFRESHED + reasons[table.name] if table.name in reasons else None
            self.book.write(self.name, state, [[reason]])
            self._define(f"xlstock_check_{table.name}", self._after_the_mark(offset))
            if rows := tables.get(table.name, []):
                own = len(rows[0][0]) if table.name == status.DECISION else status.weight(rows)
                self.book.write(self.name, self._after_the_mark(offset), [[inputs + own]])
                self.book.write(self.name, state._replace(column=state.column + 1), [[float(_filled(rows))]])
        self._status_lines.renew(reasons)
        for offset, chunk in enumerate(ledger.packed(self.written, LEDGER_CELLS), CHECK_CELLS):
            self.book.write(self.name, self._after_the_mark(offset), [[chunk]])

    @property
    def _status_lines(self) -> StatusLines:
        return StatusLines(self.book, self.name, self.spec, self.names)

    def run(self, outcome: RefreshResult) -> None:
        """Room is made for every table before any is written, since rows that are inserted may cut through another."""
        tables: dict[str, Rows] = {}
        self._status_lines.restore_the_top_line(outcome.problems)
        reasons = self._status_lines.stopped_by_formulas(outcome.problems)
        for writing in (False, True):
            for table in (table for table in self.spec.tables if table.name not in reasons):
                try:
                    if writing:
                        self._fill(table, tables[table.name])
                        outcome.refreshed += table.name != status.DECISION
                    else:
                        tables[table.name] = self._computed(table)
                except InputError as error:
                    if str(error) not in reasons.values():
                        outcome.problems.append(f'Sheet "{self.name}", "{table.title}": {error}.')
                    reasons[table.name] = str(error)
        self._remember({name: rows for name, rows in tables.items() if name not in reasons}, reasons)
        self._print_all()

    def _print_all(self) -> None:
        """Stretch the print area over tables that have grown."""
        if printed := self.names.get("print_area"):
            corners = [area.last for name, area in self.names.items() if name.startswith("table_")]
            row, column = map(max, zip(printed.last, *corners))
            self._define(
                "print_area", printed._replace(rows=row - printed.row + 1, columns=column - printed.column + 1)
            )


def spec_of(book: Book, sheet: str, specs: Mapping[str, Sheet]) -> Sheet | None:
    """None for a sheet that is no template."""
    if (mark := book.names(sheet).get("xlstock_template")) is None:
        return None
    key, version = book.read(sheet, mark._replace(rows=1, columns=2))[0]
    require(isinstance(version, float), "its hidden template mark was overwritten; copy your inputs to a new template")
    require(key in specs and version <= FORMAT, "it comes from a later xlstock; upgrade to refresh it")
    return format_1.as_in_format_1(specs[key]) if version == 1 else specs[key]


def refresh(book: Book, specs: Mapping[str, Sheet]) -> RefreshResult:
    """Refresh every template sheet. A table that cannot be refreshed keeps its values, and says why."""
    outcome = RefreshResult()
    sheets = [sheet for sheet in book.sheets() if "xlstock_template" in book.names(sheet)]
    if not sheets:
        raise XlstockError("this workbook has no xlstock tables; start from a template")
    for sheet in sheets:
        try:
            if spec := spec_of(book, sheet, specs):
                require(not book.is_protected(sheet), "it is protected, and has not been changed; unprotect it first")
                book.adopt(sheet, [*spec.formulas, *format_1.OLD_FORMULAS.get(spec.key, ())])
                SheetRefresh(book, sheet, spec).run(outcome)
        except InputError as error:
            outcome.problems.append(f'Sheet "{sheet}": {error}.')
    return outcome
