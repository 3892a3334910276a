"""The numbers in a table's cells. Each distinct cell is parsed once, however often it occurs."""

from itertools import chain
from operator import itemgetter

import numpy as np

from xlstock.arrays import Indices, Objects, blanks, no_texts
from xlstock.lists.cells.numbers import Factored, is_blank, parse
from xlstock.lists.options import Reading
from xlstock.lists.roles import WORD_ROLES
from xlstock.lists.table import Table, mark_of

LARGEST = 1e12


class ParsedCells:
    """`values`, `suffixes` and `reasons` have an entry for each of `cells`; the codes say which cell stands where.

    A blank has the value NaN. So has a cell that is no number, whose reason says why.
    """

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table = table
        self._factored = Factored()
        self.codes = {
            role: self._factored.codes(table.column(role), len(table.rows))
            for role in table.columns
            if role not in WORD_ROLES
        }
        self.history_codes = self._block(list(table.history))
        self.offered_codes = self._block(list(table.offered))
        self.cells = list(self._factored)
        self.mark = mark_of(self.cells, table, reading)
        self.values = blanks(len(self.cells))
        self.suffixes = no_texts(len(self.cells))
        self.reasons = no_texts(len(self.cells))
        for code, cell in enumerate(self.cells):
            try:
                if not is_blank(cell):
                    self.values[code], self.suffixes[code] = parse(cell, self.mark)
            except ValueError as error:
                self.reasons[code] = str(error)
        self.reasons[np.abs(self.values) > LARGEST] = f"is larger than {LARGEST:g}, which is the most"

    def _block(self, places: list[int]) -> Indices:
        rows = self._table.rows
        if not places:
            return np.zeros((len(rows), 0), dtype=int)
        in_a_run = places == list(range(places[0], places[-1] + 1))
        pick = itemgetter(slice(places[0], places[-1] + 1)) if in_a_run else itemgetter(*places)
        cells = chain.from_iterable(map(pick, rows))
        return self._factored.codes(cells, len(rows) * len(places)).reshape(len(rows), -1)

    def typed(self) -> Objects:
        """Each cell as a number where it is a plain one, and else as it stands."""
        plain = (self.reasons == "") & ~np.isnan(self.values) & np.isin(self.suffixes, ("", "%"))
        typed = np.array(self.cells, dtype=object)
        typed[plain] = self.values[plain]
        return typed
