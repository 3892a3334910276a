"""Recomputing a workbook's decision tables, in any host.

Every name belongs to its sheet, so a copied sheet refreshes from its own inputs. Beside the inputs' names a sheet has:
xlstock_template (its key and format version), table_NAME for each table, xlstock_state_NAME (why it was not refreshed,
and how many cells it was given), xlstock_inputs and xlstock_list with their copies xlstock_inputs_seen and
xlstock_list_seen, and xlstock_chart.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from xlstock.errors import InputError, XlstockError, require
from xlstock.functions.cells import read_cell
from xlstock.templates.book import Book
from xlstock.templates.spec import FORMAT, Entries, Input, Plot, Rows, Sheet, Table, Values
from xlstock.xlsx.addresses import Area


@dataclass
class Outcome:
    refreshed: int = 0
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return "\n".join([f"Refreshed {self.refreshed} table{'s' * (self.refreshed != 1)}.", *self.problems])


def _blank(cell: Any) -> bool:
    return cell is None or cell == ""


def _plain(cell: Any) -> Any:
    if _blank(cell) or isinstance(cell, str):
        return cell or None
    return float(cell) + 0.0 if np.isfinite(cell) else None


class SheetRefresh:
    def __init__(self, book: Book, name: str, spec: Sheet) -> None:
        self.book = book
        self.name = name
        self.spec = spec
        self.names = book.names(name)

    def area(self, name: str) -> Area:
        if name not in self.names:
            raise InputError(
                f"the name {name} is missing or its cells were deleted; copy your inputs to a new template"
            )
        return self.names[name]

    def _read(self, name: str) -> Rows:
        return self.book.read(self.name, self.area(name))

    def _cell(self, wanted: Input, cell: Any) -> Any:
        if wanted.allowed is None:
            return "" if _blank(cell) else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
        return read_cell(wanted.arg, cell)

    @cached_property
    def values(self) -> Values:
        """The inputs, checked. A list gives a Python list for each column, without its empty rows."""
        values = {
            each.name: self._cell(each, self._read(each.name)[0][0])
            for each in self.spec.inputs
            if isinstance(each, Input)
        }
        for block in self.spec.blocks:
            if isinstance(block, Entries):
                rows = list(zip(*([row[0] for row in self._read(each.name)] for each in block.columns)))
                used = [place for place, row in enumerate(rows) if not all(map(_blank, row))]
                require(bool(used), f'the list "{block.title}" is empty')
                columns: list[list[Any]] = [[] for _ in block.columns]
                for place in range(used[-1] + 1):
                    try:
                        for column, wanted, cell in zip(columns, block.columns, rows[place]):
                            column.append(self._cell(wanted, cell))
                    except InputError as error:
                        raise InputError(f"row {self.area(block.columns[0].name).row + place + 1}: {error}") from None
                values |= {each.name: column for each, column in zip(block.columns, columns)}
        return Values(**values)

    def place(self, name: str, rows: Rows) -> None:
        """Put the rows in a named block, which grows only into empty cells and clears what it gives up."""
        old = self.area(name)
        new = Area(old.row, old.column, len(rows), len(rows[0]))
        below = Area(old.row + old.rows, old.column, new.rows - old.rows, new.columns)
        beside = Area(old.row, old.column + old.columns, min(old.rows, new.rows), new.columns - old.columns)
        for extra, what in ((below, "rows below"), (beside, "columns to the right of")):
            if extra.rows > 0 and extra.columns > 0:
                where = extra.address.replace("$", "")
                require(self.book.is_empty(self.name, extra), f"it would grow over cells in {where}; insert {what} it")
        if beside.columns > 0:
            for row, count in ((0, 1), (1, old.rows - 1))[: old.rows]:
                source = Area(old.row + row, old.last[1])
                self.book.copy_format(self.name, source, Area(old.row + row, beside.column, count, beside.columns))
        for column in range(new.column, new.column + new.columns) if below.rows > 0 else ():
            self.book.copy_format(self.name, Area(old.last[0], column), Area(below.row, column, below.rows, 1))
        if new.rows < old.rows or new.columns < old.columns:
            self.book.write(self.name, old, [[None] * old.columns] * old.rows)
        self.book.write(self.name, new, [list(map(_plain, row)) for row in rows])
        if new != old:
            self.book.define(self.name, name, new)
            self.names[name] = new

    def _plot(self, plot: Plot, rows: Rows) -> None:
        last = len(rows[0]) - 1
        columns = [column if isinstance(column, int) else 1 + round(column * (last - 1)) for column in plot.columns]
        count = self.area("xlstock_chart").rows - 1
        chosen = np.round(np.linspace(1, len(rows) - 1, count)).astype(int)
        titles = [plot.series.format(f"{cell:g}" if isinstance(cell, float) else cell) for cell in rows[0]]
        self.place(
            "xlstock_chart", [[row[column] for column in columns] for row in (titles, *(rows[at] for at in chosen))]
        )

    def _table(self, table: Table, values: Values) -> int:
        """Gives how many cells now hold something."""
        name = f"table_{table.name}"
        given = self._read(f"xlstock_state_{table.name}")[0][1]
        holding = sum(not _blank(cell) for row in self._read(name) for cell in row)
        require(not isinstance(given, float) or holding <= given, "cells were typed inside it; move them out")
        with np.errstate(all="ignore"):
            rows = table.compute(values)
        self.place(name, rows)
        if self.spec.plot and self.spec.plot.table == table.name:
            self._plot(self.spec.plot, rows)
        return sum(_plain(cell) is not None for row in rows for cell in row)

    def run(self, outcome: Outcome) -> None:
        for table in self.spec.tables:
            state = self.area(f"xlstock_state_{table.name}")
            try:
                self.book.write(
                    self.name, state._replace(rows=1, columns=2), [[None, float(self._table(table, self.values))]]
                )
                outcome.refreshed += table.name != "decision"
            except InputError as error:
                self.book.write(self.name, Area(state.row, state.column), [[f"Not refreshed: {error}"]])
                if not any(
                    problem.startswith(f'Sheet "{self.name}"') and problem.endswith(f"{error}.")
                    for problem in outcome.problems
                ):
                    outcome.problems.append(f'Sheet "{self.name}", "{table.title}": {error}.')
        for name in self.names.keys() & {"xlstock_inputs", "xlstock_list"}:
            self.place(f"{name}_seen", self._read(name))
        self._print_all()

    def _print_all(self) -> None:
        """Stretch the print area over tables that have grown."""
        if printed := self.names.get("print_area"):
            corners = [area.last for name, area in self.names.items() if name.startswith("table_")]
            row, column = map(max, zip(printed.last, *corners))
            if (row, column) != printed.last:
                grown = printed._replace(rows=row - printed.row + 1, columns=column - printed.column + 1)
                self.book.define(self.name, "print_area", grown)


def refresh(book: Book, specs: Mapping[str, Sheet]) -> Outcome:
    """Refresh every template sheet. A table that cannot be refreshed keeps its values, and says why."""
    outcome = Outcome()
    found = False
    for name in book.sheets():
        if (mark := book.names(name).get("xlstock_template")) is None:
            continue
        found = True
        (key, version) = book.read(name, mark._replace(rows=1, columns=2))[0]
        try:
            require(
                isinstance(version, float),
                "its hidden template mark was overwritten; copy your inputs to a new template",
            )
            require(key in specs and version <= FORMAT, "it comes from a later xlstock; upgrade to refresh it")
            SheetRefresh(book, name, specs[key]).run(outcome)
        except InputError as error:
            outcome.problems.append(f'Sheet "{name}": {error}.')
    if not found:
        raise XlstockError("this workbook has no xlstock tables; start from a template")
    return outcome
