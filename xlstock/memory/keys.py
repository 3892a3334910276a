"""Finding an article of an earlier run in today's list."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from xlstock.lists.articles import Articles
from xlstock.lists.cells.codes import code_key
from xlstock.lists.roles import Role


class Key(NamedTuple):
    """`repeat` counts the list's earlier rows of the same article at the same place."""

    article: str
    location: str = ""
    repeat: int = 0


def numbered(names: list[tuple[str, str]]) -> list[Key]:
    seen: Counter[tuple[str, str]] = Counter()
    keys = []
    for name in names:
        keys.append(Key(*name, seen[name]))
        seen[name] += 1
    return keys


class Finder:
    """A key is that of the row with the same spelling, or else with the same code as tables are joined on it."""

    def __init__(self, articles: Articles, exact: bool) -> None:
        places = articles.labels.get(Role.LOCATION, [""] * articles.count)
        self.keys = numbered(list(zip(articles.names, places)))
        self._exact = exact
        self._rows = {key: row for row, key in enumerate(self.keys)}

    def _loose(self, key: Key) -> tuple[str, str]:
        return code_key(key.article.removeprefix("'"), self._exact), code_key(key.location)

    @cached_property
    def _loose_rows(self) -> dict[Key, int]:
        return {key: row for row, key in enumerate(numbered(list(map(self._loose, self.keys))))}

    @cached_property
    def _lone_rows(self) -> dict[str, int]:
        """The articles that have one row. Its place may be no more than a shelf, which can change."""
        codes = [key.article for key in self._loose_rows]
        counts = Counter(codes)
        return {code: row for row, code in enumerate(codes) if counts[code] == 1}

    def row(self, key: Key, anywhere: bool = False) -> int | None:
        """With `anywhere`, an article that has one row is found whatever its place."""
        if key in self._rows:
            return self._rows[key]
        loose = Key(*self._loose(key), key.repeat)
        return self._loose_rows.get(loose, self._lone_rows.get(loose.article) if anywhere else None)
