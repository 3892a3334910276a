"""Which cells of a table are the ones that a refresh wrote, unchanged.

A short digest of each cell is kept in the sheet's hidden cells, so it is copied and undone along with the table. Rows
and columns may since have been inserted, deleted or sorted.
"""

import base64
import binascii
import json
import zlib
from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

Digests = list[list[int]]
Place = tuple[int, int]

BLANK = 0
PREFIX = "xlstock:"
# A cell holds 32,767 characters.
CHUNK = 32_000
MOST_UNPACKED = 5_000_000
# Rows that are compared in full, to name the very cells that differ in them.
MOST_COMPARED = 50


def _digest(cell: Any) -> int:
    """Files keep 15 digits of a number. Of these, it takes few enough that none is likely to be rounded otherwise."""
    if cell is None or cell == "":
        return BLANK
    text = f"{float(f'{cell:.15g}') + 0.0:.8g}" if isinstance(cell, int | float) else f"'{cell}"
    return 1 + zlib.crc32(text.encode(errors="replace")) % 9_999_999


def digests(rows: Sequence[Sequence[Any]]) -> Digests:
    return [list(map(_digest, row)) for row in rows]


def packed(tables: dict[str, Digests], cells: int) -> list[str | None]:
    """For that many cells. The largest tables are left out if there is no room for all."""
    text = base64.b64encode(zlib.compress(json.dumps(tables, separators=(",", ":")).encode())).decode()
    if len(text) > cells * CHUNK:
        largest = max(tables, key=lambda name: sum(map(len, tables[name])))
        return packed({name: table for name, table in tables.items() if name != largest}, cells)
    chunks = [text[start : start + CHUNK] for start in range(0, cells * CHUNK, CHUNK)]
    return [PREFIX + chunk if chunk else None for chunk in chunks]


def unpacked(cells: Sequence[Any]) -> dict[str, Digests]:
    """Nothing, where the cells were cleared or spoilt."""
    text = "".join(cell.removeprefix(PREFIX) for cell in cells if isinstance(cell, str))
    try:
        tables = json.loads(zlib.decompressobj().decompress(base64.b64decode(text), MOST_UNPACKED))
        return {name: [list(map(int, row)) for row in rows] for name, rows in tables.items() if rows}
    except (binascii.Error, zlib.error, ValueError, TypeError, AttributeError):
        return {}


def _columns(found: Digests, written: Digests) -> dict[int, int]:
    """Each column's place when it was written. One that has been inserted has none."""
    in_place = {now for now, then in zip(found[0], written[0]) if now == then}
    moved = (set(found[0]) & set(written[0])) - in_place
    if len(found[0]) == len(written[0]) and not moved:
        return {column: column for column in range(len(found[0]))}
    blocks = SequenceMatcher(None, found[0], written[0], autojunk=False).get_matching_blocks()
    return {block.a + step: block.b + step for block in blocks for step in range(block.size)}


def changed_cells(found: Digests, written: Digests) -> list[Place]:
    """The cells that hold something which a refresh did not put there. Each written row answers for one row at most."""
    columns = _columns(found, written)
    changed = [(i, j) for i, row in enumerate(found) for j, cell in enumerate(row) if cell and j not in columns]
    unclaimed: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for place, row in enumerate(written):
        unclaimed[tuple(row[column] for column in columns.values())].append(place)
    unmatched = []
    for place, row in enumerate(found):
        cells = tuple(row[column] for column in columns)
        if unclaimed[cells]:
            unclaimed[cells].pop()
        elif any(cells):
            unmatched.append((place, cells))
    left = {place: cells for cells, places in unclaimed.items() for place in places}
    for place, cells in unmatched:
        nearest = sorted(left, key=lambda other: abs(other - place))[:MOST_COMPARED]
        options = {other: [j for j, a, b in zip(columns, cells, left[other]) if a and a != b] for other in nearest}
        best = min(options, key=lambda other: len(options[other]), default=None)
        differing = [j for j, cell in zip(columns, cells) if cell] if best is None else options[best]
        if best is not None and len(differing) < sum(map(bool, cells)):
            del left[best]
        changed += [(place, column) for column in differing]
    return sorted(changed)
