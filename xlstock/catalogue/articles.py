"""A table's cells as arrays of figures. A cell that cannot be read gives its row a fault, and spoils no other."""

from collections.abc import Callable, Sequence
from itertools import chain
from operator import itemgetter

import numpy as np

from xlstock.catalogue.header import shown
from xlstock.catalogue.numbers import Factored, as_share, in_periods, is_blank, parse
from xlstock.catalogue.options import Reading
from xlstock.catalogue.table import Table, mark_of
from xlstock.catalogue.words import DAYS, squeezed
from xlstock.errors import XlstockError
from xlstock.laws import Array

LARGEST = 1e12
WORD_ROLES = ("article", "law", "model", "part_class", "date")
TIME_ROLES = ("lead_time", "lead_time_sd", "review", "observed")
SHARE_ROLES = ("service", "fill_rate", "holding_rate")


class Remarks:
    """Each row's first fault, which stops it being planned, and its notes."""

    def __init__(self, count: int) -> None:
        self.faults, self.notes = np.full(count, "", dtype=object), np.full(count, "", dtype=object)
        self.good = np.ones(count, dtype=bool)

    def fault(self, rows: Array, reason: str | Callable[[int], str]) -> None:
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        rows = rows[self.good[rows]]
        self.faults[rows] = reason if isinstance(reason, str) else [reason(row) for row in rows]
        self.good[rows] = False

    def note(self, rows: Array, text: str | Callable[[int], str]) -> None:
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        texts = text if isinstance(text, str) else np.array([text(row) for row in rows], dtype=object)
        self.notes[rows] += np.where(self.notes[rows] == "", "", "; ").astype(object) + texts

    def texts(self) -> list[str]:
        return np.where(self.good, self.notes, self.faults).tolist()


class Articles:
    """`said` gathers how the list was read. `used` holds the roles that were asked for."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading, self.count = table, reading, len(table.rows)
        self.remarks, self.said, self.used = Remarks(self.count), list(table.said), {"article"}
        self.period = table.period or reading.period or table.units.get("mean") or table.units.get("demand")
        self.remarks.fault(np.array(list(table.faults), dtype=int), table.faults.__getitem__)
        self._cells = Factored()
        self._codes = {
            role: self._cells.codes(table.column(role), self.count) for role in table.columns if role not in WORD_ROLES
        }
        self._blocks = [self._block(list(places)) for places in (table.history, table.offered)]
        self._parse_cells()
        self._note_duplicates()
        self.stand_in("price", "unit_cost")

    def stand_in(self, given: str, wanted: str) -> None:
        """Read one role's column as another's, where that has none of its own."""
        if self.has(given) and not self.has(wanted):
            for by_role in (self.table.columns, self.table.units, self._codes):
                by_role[wanted] = by_role.pop(given)  # type: ignore[assignment]

    def _block(self, places: list[int]) -> Array:
        if not places:
            return None
        in_a_run = places == list(range(places[0], places[-1] + 1))
        cells = map(itemgetter(slice(places[0], places[-1] + 1)) if in_a_run else itemgetter(*places), self.table.rows)
        return self._cells.codes(chain.from_iterable(cells), self.count * len(places)).reshape(self.count, -1)

    def _parse_cells(self) -> None:
        self.mark = mark_of(self._cells, self.table, self.reading)
        if self.mark == ",":
            self.said.append("Numbers have a decimal comma.")
        self._distinct = list(self._cells)
        self._values, self._suffixes = np.full(len(self._cells), np.nan), np.full(len(self._cells), "", dtype=object)
        self._reasons = np.full(len(self._cells), "", dtype=object)
        for code, cell in enumerate(self._distinct):
            try:
                if not is_blank(cell):
                    self._values[code], self._suffixes[code] = parse(cell, self.mark)
            except ValueError as error:
                self._reasons[code] = str(error)
        self._reasons[np.abs(self._values) > LARGEST] = f"is larger than {LARGEST:g}, which is the most"

    def _note_duplicates(self) -> None:
        if "article" not in self.table.columns:
            return
        names, listed = Factored(), self.names()
        if len(set(listed) - {""}) == self.count:
            return
        codes = names.codes(listed, self.count)
        if "" in names:
            self.remarks.note(codes == names[""], "no article is named")
        repeated = (np.bincount(codes)[codes] > 1) & (codes != names.get("", -1))
        self.remarks.note(repeated, "duplicate: this article is on several rows, each planned on its own")
        if repeated.any():
            self.said.append(
                f"Check: {repeated.sum():,} rows share their article with another; each is planned on its own."
            )

    def names(self) -> list[str]:
        return list(
            map(shown, self.table.column("article"))
            if "article" in self.table.columns
            else map(str, self.table.numbers)
        )

    def spread(self, rows: Array, values: Array) -> Array:
        """Those rows' values as a whole column, NaN in every other row."""
        column = np.full(self.count, np.nan)
        column[rows] = values
        return column

    def has(self, role: str) -> bool:
        return role in self.table.columns

    def numbers(self, role: str, default: float | None = None, signed: bool = False, needed: Array = True) -> Array:
        """A column's figures, with the default or NaN for a blank. Times are in periods, and 95 is a share of 0.95.

        A bad cell is a fault only in the rows where it is `needed`.
        """
        fallback = np.nan if default is None else default
        if not self.has(role):
            return np.full(self.count, fallback, dtype=float)
        self.used.add(role)
        codes, title = self._codes[role], self.table.title(role)
        values, suffixes, reasons = self._values[codes], self._suffixes[codes], self._reasons[codes]
        suffixed = (self._suffixes != "")[codes]
        if role in TIME_ROLES:
            units = np.where(suffixed, suffixes, self.table.units.get(role) or "")
            for unit in set(units) & DAYS.keys():
                values[units == unit] = self.in_periods(values[units == unit], unit, f'"{title}"')
            suffixed = suffixes == "%"
        elif role in SHARE_ROLES:
            values, suffixed = np.where(suffixed, values, as_share(values)), suffixed & (suffixes != "%")
        wrong, negative = (self._reasons != "")[codes], (values < 0) & (not signed)
        self.remarks.fault(wrong & needed, lambda row: f"{title} {reasons[row]}")
        self.remarks.fault(
            suffixed & needed, lambda row: f'{title} holds "{self._distinct[codes[row]]}", not a plain number'
        )
        self.remarks.fault(negative & needed, lambda row: f"{title} is negative ({values[row]:g})")
        return np.where(np.isnan(values) | wrong | negative | suffixed, fallback, values)

    def in_periods(self, time: Array, unit: str | None, what: str) -> Array:
        """A time in periods. Where nothing says how long a period is, the first unit met settles it, aloud."""
        if unit and not self.period:
            self._settle_period(unit, what)
        return in_periods(time, unit, self.period)

    def _settle_period(self, unit: str, what: str) -> None:
        self.period = unit
        self.said.append(
            f"Check: {what} is in {unit}s, so demand is taken to be per {unit} too. If not, give --period."
        )
        self.remarks.note(np.ones(self.count, dtype=bool), f"demand is taken to be per {unit}")

    def time(self, role: str, typed: str | None) -> Array:
        """A column of times, with what was typed as a flag for its blanks."""
        values = self.numbers(role)
        if typed is None:
            return values
        return np.where(np.isnan(values), self.typed_time(role, typed), values)

    def typed_time(self, role: str, typed: str) -> float:
        flag = "--" + role.replace("_", "-")
        try:
            number, unit = parse(typed, ".")
        except ValueError:
            number, unit = -1, ""
        if number < 0 or unit == "%":
            raise XlstockError(f'{flag} is "{typed}"; it must be a number of periods, or a time such as 14d, 2w or 3m')
        return self.in_periods(number, unit, flag)

    def rate(self, role: str, unit: str | None, power: float = 1.0, needed: Array = True) -> Array:
        """A column of figures per `unit` of time, as figures per period."""
        if unit and not self.period:
            self._settle_period(unit, f'"{self.table.title(role)}"')
        return self.numbers(role, needed=needed) / in_periods(1.0, unit, self.period) ** power

    def words(self, role: str, allowed: Sequence[str], also: dict[str, str], may_be_own: bool = False) -> Array:
        """Each cell's position among the allowed words, or -1 for a blank.

        With `may_be_own`, a column of many words and none of ours is the user's own, and is not used.
        """
        if not self.has(role):
            return np.full(self.count, -1)
        known = {
            squeezed(word): allowed.index(meant) for word, meant in ({word: word for word in allowed} | also).items()
        }
        cells = Factored()
        codes, distinct = cells.codes(self.table.column(role), self.count), list(cells)
        places = np.array(
            [-1 if is_blank(cell) or cell == "auto" else known.get(squeezed(str(cell)), -2) for cell in cells]
        )
        if may_be_own and places.max() < 0 and len(distinct) > 3:
            return np.full(self.count, -1)
        self.used.add(role)
        listed = ", ".join(allowed)
        self.remarks.fault(places[codes] == -2, lambda row: f'{role} "{distinct[codes[row]]}" is not one of {listed}')
        return np.maximum(places[codes], -1)

    def _periods(self, block: Array, places: dict[int, int]) -> Array:
        dashes = np.array([isinstance(cell, str) and cell.strip() in ("-", "–", "—") for cell in self._distinct])
        wrong = ((self._reasons != "") & ~dashes) | (self._suffixes != "")
        columns = list(places)

        def reason(row: int) -> str:
            first = int(np.argmax(wrong[block[row]]))
            return (
                f"{shown(self.table.header[columns[first]])} "
                f"{self._reasons[block[row, first]] or 'is not a plain number'}"
            )

        if wrong.any():
            self.remarks.fault(wrong[block].any(axis=1), reason)
        values, periods = np.where(wrong, np.nan, self._values)[block], list(places.values())
        length = max(self.table.history.values()) + 1
        if periods == list(range(length)):
            return values
        laid = np.full((self.count, length), np.nan)
        laid[:, periods] = values
        return laid

    def history(self) -> Array:
        """Demand by period, oldest first and NaN where missing; None if the list has no history."""
        if not self.table.history:
            return None
        history, periods = self._periods(self._blocks[0], self.table.history), list(self.table.history.values())
        if len(periods) < history.shape[1]:
            self.said.append(
                f"{history.shape[1] - len(periods):,} periods inside the history are absent, and count as missing."
            )
        missing = np.isnan(history)
        blanks = missing.sum(axis=1) - (history.shape[1] - len(periods))
        if self.reading.blank == "zero":
            history[:, periods] = np.nan_to_num(history[:, periods])
            self.said.append("A blank period counts as no demand.")
        elif blanks[self.remarks.good].any():
            self.remarks.note(
                (blanks > 0) & (blanks < len(periods)), lambda row: f"{blanks[row]} blank periods left out"
            )
            doubt = (
                "Check: the history has blanks and no zeros. "
                if not (history == 0).any() and not self.reading.blank
                else ""
            )
            self.said.append(
                f"{doubt}{blanks.sum():,} blank periods count as missing; if they mean no demand, give --blank zero."
            )
        self.remarks.note((history < 0).any(axis=1), "returns are netted against earlier demand")
        return history

    def offered(self) -> Array:
        """The stock on offer in each period, which caps sales; None if the list does not say."""
        if self.table.offered:
            return np.nan_to_num(self._periods(self._blocks[1], self.table.offered), nan=np.inf)
        return self.numbers("offered", np.inf)[:, None] if self.has("offered") else None

    def user_columns(self) -> dict[int, tuple[Array, Array]]:
        """For the columns of figures: each distinct cell, as a number where it is a plain one, and each row's code."""
        plain = (self._reasons == "") & ~np.isnan(self._values) & np.isin(self._suffixes, ("", "%"))
        cells = np.array(
            [value if good else cell for cell, value, good in zip(self._distinct, self._values.tolist(), plain)],
            dtype=object,
        )
        columns = {self.table.columns[role]: (cells, codes) for role, codes in self._codes.items()}
        for block, places in zip(self._blocks, (self.table.history, self.table.offered)):
            columns |= {place: (cells, block[:, at]) for at, place in enumerate(places)}
        return columns

    def columns_read(self) -> list[tuple[str, str]]:
        """Each column's header and what it was read as."""
        table, read = self.table, []
        roles = {place: role for role, place in table.columns.items() if role in self.used}
        for place, title in enumerate(table.header):
            block = table.history if place in table.history else table.offered if place in table.offered else None
            if block is None:
                unit = table.units.get(roles.get(place, ""))
                read.append(
                    (
                        shown(title) or f"column {place + 1}",
                        roles.get(place, "not used") + (f" ({unit})" if unit else ""),
                    )
                )
            elif place == min(block):
                first, last = (shown(table.header[end(block, key=block.__getitem__)]) for end in (min, max))
                what = "history" if block is table.history else "stock offered"
                read.append((f"{first} to {last}", f"{what}, {len(block):,} {self.period or 'period'}s"))
        return read
