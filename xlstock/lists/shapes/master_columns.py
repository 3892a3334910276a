"""The columns of an item master that only their cells, or their neighbours, give away."""

import numpy as np

from xlstock.arrays import Mask
from xlstock.lists.cells.kinds import STATUS_HEADERS
from xlstock.lists.cells.marks import ACTIVE, ENDED, NO, YES, says_ended
from xlstock.lists.cells.text import folded, vocabulary, words_of
from xlstock.lists.roles import Role
from xlstock.lists.sheets.columns import Uses
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import Grouping, grouped
from xlstock.lists.tables.table import Cells, Column, Table

LIFE_CYCLE = "whether the article is discontinued"
_STATUS = STATUS_HEADERS | vocabulary("lifecycle life phase")
# Under a header with one of these, a status is not the article's own.
_OTHERS = vocabulary("supplier vendor order payment customer web online promotion date")


def _varies_within(sheet: Sheet, place: int, other: int) -> bool:
    """Whether rows that agree in the other column differ in this one."""
    filled = sheet.column(place).filled
    codes = sheet.column(other).codes[filled]
    return grouped(codes, sheet.column(place).codes[filled]).count > np.unique(codes).size if codes.size else False


def settle_supplier_columns(sheet: Sheet) -> None:
    """ "Preferred supplier" may hold yes or no, "Supplier code" may be the article's, and "Rate" a price."""
    suppliers = sheet.claiming(Role.SUPPLIER)
    for place in filter(sheet.may_guess, suppliers):
        others = [other for other in sheet.claiming(Role.SUPPLIER) if other != place]
        cells = set(map(folded, sheet.sample(place)))
        is_our_name = folded(sheet.title(place)) == Role.SUPPLIER_CODE
        if others and cells and cells <= YES | NO and "preferred" in words_of(sheet.title(place)):
            sheet.take_for(place, Role.PREFERRED)
        elif others and "code" in words_of(sheet.title(place)):
            if is_our_name or _varies_within(sheet, place, others[0]):
                sheet.take_for(place, Role.SUPPLIER_CODE)
        elif is_our_name and len(cells) == len(sheet.sample(place)) > 3:
            sheet.take_for(place, Role.SUPPLIER_CODE)
    for currency in sheet.claiming(Role.CURRENCY)[:1]:
        for place in filter(sheet.may_guess, sheet.places):
            if folded(sheet.title(place)) == Role.RATE and not _varies_within(sheet, place, currency):
                sheet.take_for(place, Role.RATE)


def ended_rows(column: Column) -> Mask:
    """The rows that a status, or a column such as "Active" or "Inactive", marks as no longer bought."""
    words = set(words_of(column.title))
    marks = YES if words & ENDED else NO - {"-", "–", "n/a"} if words & ACTIVE else frozenset()
    return np.array([folded(text) in marks or says_ended(text) for text in column.cells.texts])[column.codes]


def tells_life_cycle(title: str) -> bool:
    words = set(words_of(title))
    return bool(words & (_STATUS | ENDED | ACTIVE)) and not words & _OTHERS


def take_statuses(uses: Uses, table: Table, articles: Grouping | None = None) -> None:
    """Mark as discontinued each article all of whose rows have a status that says so."""
    sheet = uses.sheet
    ended = np.zeros(sheet.count, dtype=bool)
    for place in filter(sheet.may_tell_status, sheet.places):
        if place not in uses.places.values() and not sheet.meaning(place) and tells_life_cycle(sheet.title(place)):
            uses.said.setdefault(place, LIFE_CYCLE)
            ended |= ended_rows(sheet.column(place))
    if articles:
        ended = np.bincount(articles.group, ~ended) == 0
    if ended.any():
        marks = Column("Discontinued", Cells(["", "yes"]), ended.astype(np.int32), place=len(sheet.all_places))
        table.columns[Role.DISCONTINUED] = with_marks_of(table.columns.get(Role.DISCONTINUED), marks)


def with_marks_of(column: Column | None, other: Column) -> Column:
    """An article that either column marks as discontinued is so."""
    if column is None:
        return other
    rows = np.flatnonzero([bool(text) and folded(text) not in NO | ACTIVE for text in other.texts])
    return column.with_cells(rows, other.cells.as_written[other.codes[rows]])
