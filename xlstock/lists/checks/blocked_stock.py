"""Statuses which say that stock is blocked, damaged or the like."""

from collections.abc import Iterator

import numpy as np

from xlstock.arrays import Mask
from xlstock.findings import counted, named
from xlstock.lists.cells.kinds import STATUS_HEADERS, UNUSABLE_WORDS
from xlstock.lists.cells.text import vocabulary, words_of
from xlstock.lists.roles import Role
from xlstock.lists.sheets.columns import Uses
from xlstock.lists.tidying.filters import filters_by_column

_STATE_HEADERS = STATUS_HEADERS | vocabulary("type disposition condition bestandsart")


def blocked_rows(uses: Uses) -> Iterator[tuple[int, Mask]]:
    """Each column that has such a status, and the rows that have it."""
    sheet = uses.sheet
    for place in filter(sheet.may_tell_status, filter(uses.is_free, sheet.places)):
        if _STATE_HEADERS.isdisjoint(words_of(sheet.title(place))) or place in filters_by_column(sheet):
            continue
        column = sheet.column(place)
        states = [set(words_of(text)) for text in column.cells.texts]
        held = np.array([bool(state & UNUSABLE_WORDS and not state & {"not", "no"}) for state in states])[column.codes]
        if held.any():
            yield place, held


def doubt_blocked_stock(uses: Uses) -> None:
    """Where each article has one row, a status such as "Blocked" may be the article's, so its stock is counted."""
    if Role.ON_HAND not in uses.places:
        return
    sheet = uses.sheet
    for place, held in blocked_rows(uses):
        if (rows := held & (sheet.column(uses.places[Role.ON_HAND]).values > 0)).any():
            column = sheet.column(place)
            values = named(dict.fromkeys(column.texts[rows].tolist()))
            sheet.check(
                f'stock whose "{column.name}" is {values} counts as on hand, in {counted(rows.sum(), "row")}, as that '
                "may be said of the article. If the stock cannot be used, put 0 for it.",
                rows,
                place,
            )
