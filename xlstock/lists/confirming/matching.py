"""Finding each confirmed table among this week's. A file's name may change every week, so its headers count most."""

from collections.abc import Sequence

from xlstock.lists.cells.text import folded
from xlstock.lists.set_up import SetUp, TableKind, TableSetUp
from xlstock.lists.sheets.header import A_YEAR, Header

# A table under another name must have this share of the confirmed headers.
LEAST_SHARED = 0.6


def shared_headers(table: TableSetUp, header: Header | None) -> float:
    """The share of the table's headers that this one has. A run of periods counts as one."""
    if header is None or not table.columns:
        return 0.0
    titles = set(map(folded, header.titles))
    found = (bool(header.periods) if column.rolls else folded(column.header) in titles for column in table.columns)
    return sum(found) / len(table.columns)


def _likeness(table: TableSetUp, name: str, header: Header | None) -> float:
    """0 for no match. Among tables with all the headers, one with fewer others is more alike."""
    same_name = folded(table.name) == folded(name)
    shared = shared_headers(table, header)
    if not same_name and (shared < LEAST_SHARED or table.kind is TableKind.NOT_USED):
        return 0.0
    titles = {folded(column.header) for column in table.columns}
    others = 0 if header is None else sum(folded(title) not in titles for title in header.titles) - len(header.periods)
    return shared + 0.55 * same_name + 0.01 / (1 + max(others, 0))


def _is_another_years(set_up: SetUp, table: TableSetUp, name: str) -> bool:
    """Of a sheet for each year, next year's cannot stand in for one that is gone."""
    demand = [each for each in set_up.tables if each.kind and each.kind.is_demand]
    ours = A_YEAR.search(table.name)
    theirs = A_YEAR.search(name)
    return bool(len(demand) > 1 and table in demand and ours and theirs and ours[0] != theirs[0])


def matched_tables(set_up: SetUp, pages: Sequence[tuple[str, Header | None]]) -> dict[int, int]:
    """For each page that has one, by its place, the place of its confirmed table. The best pairs are made first."""
    pairs = [
        (-likeness, page, place)
        for page, (name, header) in enumerate(pages)
        for place, table in enumerate(set_up.tables)
        if (likeness := _likeness(table, name, header)) and not _is_another_years(set_up, table, name)
    ]
    matches: dict[int, int] = {}
    for _, page, place in sorted(pairs):
        if page not in matches and place not in matches.values():
            matches[page] = place
    return matches
