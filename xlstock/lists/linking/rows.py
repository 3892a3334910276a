"""A table's rows by article and location, with room for those that a link needs and no table lists."""

import numpy as np

from xlstock.lists.cells.codes import code_key
from xlstock.lists.roles import Role
from xlstock.lists.tables.table import Table


class Rows:
    """`articles` and `places` have each row's keys. `added` has, for each new row, a row of the same article."""

    def __init__(self, table: Table, exact: bool, by_place: bool) -> None:
        self.table = table
        self.articles = self._keys(Role.ARTICLE, exact)
        self.places = self._keys(Role.LOCATION, False) if by_place else [""] * table.count
        self.place_names = dict(zip(self.places, table.columns[Role.LOCATION].texts)) if by_place else {}
        self.added: list[int] = []
        backwards = range(table.count - 1, -1, -1)
        self.first = dict(zip(self.articles[::-1], backwards))
        self._rows = dict(zip(zip(self.articles[::-1], self.places[::-1]), backwards))

    def _keys(self, role: Role, exact: bool) -> list[str]:
        column = self.table.columns[role]
        return np.array([code_key(cell, exact) for cell in column.cells.distinct], dtype=object)[column.codes].tolist()

    def has(self, article: str, place: str) -> bool:
        return (article, place) in self._rows

    def row(self, article: str, place: str) -> int:
        """It is added if need be. The article must have a row somewhere."""
        if not self.has(article, place):
            self._rows[article, place] = len(self.articles)
            self.articles.append(article)
            self.places.append(place)
            self.added.append(self.first[article])
        return self._rows[article, place]

    def add_to_table(self) -> None:
        """With their codes, and with no stock."""
        table = self.table
        like = np.array(self.added, dtype=int)
        new = np.arange(table.count, table.count + like.size)
        if not new.size:
            return
        table.add_blank_rows(table.numbers[like])
        cells = {
            Role.ARTICLE: table.columns[Role.ARTICLE].texts[like].tolist(),
            Role.LOCATION: [self.place_names[self.places[row]] for row in new.tolist()],
            Role.ON_HAND: [0.0] * new.size,
        }
        for role in cells.keys() & table.columns.keys():
            table.columns[role] = table.columns[role].with_cells(new, cells[role])
        table.unsold = np.append(table.unsold, new)
