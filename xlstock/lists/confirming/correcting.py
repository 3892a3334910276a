"""What follows from a role that the buyer has just given: another column loses it, and unused tables get a new try."""

from collections.abc import Collection
from dataclasses import replace

from xlstock.lists.cells.headers import meaning
from xlstock.lists.cells.text import folded
from xlstock.lists.roles import LINE_ROLES, NUMBER_ROLES, STOCK_ROLES, Role
from xlstock.lists.set_up import CHANGED, NOT_USED, SIDE_TABLES, ColumnSetUp, SetUp, TableKind, TableSetUp

# Several columns of a table may have one of these.
SHARED = frozenset({Role.ON_HAND, Role.DATE, Role.HISTORY, Role.STATUS, Role.LOCATION, Role.IGNORE})
SHARED |= {Role.ADDRESS, Role.CLOSED_FROM, Role.CLOSED_TO}
# One column gives each of these, of all the tables.
ONCE_IN_ALL = NUMBER_ROLES - SHARED - LINE_ROLES - STOCK_ROLES - {Role.RECEIVED}


def _newly_given(table: TableSetUp) -> set[str]:
    return {column.role for column in table.columns if column.remark == CHANGED and column.role and not column.last}


def _displaced(column: ColumnSetUp, taken: Collection[str]) -> ColumnSetUp:
    """A price that stood in for the cost is the price again."""
    if column.remark == CHANGED or column.last or column.role not in taken:
        return column
    usual = meaning(column.header)
    is_price = usual is not None and usual.role is Role.PRICE and Role.PRICE not in taken
    return ColumnSetUp(column.header, Role.PRICE if is_price else NOT_USED)


def _corrected(table: TableSetUp, elsewhere: set[str]) -> TableSetUp:
    """A table with a quantity has lines, and not an article in each column."""
    given = _newly_given(table)
    if table.kind is TableKind.BY_DATE and Role.QUANTITY in given:
        table = replace(table, kind=TableKind.LINES)
        given.add(Role.ARTICLE)
    shared = SHARED | {Role.ARTICLE} if table.kind is TableKind.BY_DATE else SHARED
    # A supplier's terms stand beside an article's own.
    taken = (given if table.kind in SIDE_TABLES else given | elsewhere) - shared - {NOT_USED}
    return replace(table, columns=tuple(_displaced(column, taken) for column in table.columns))


def _was_left_out_by_us(table: TableSetUp) -> bool:
    """Such a table shows its columns with no roles. One that the buyer has set aside has roles, or no columns."""
    untouched = (column for column in table.columns if column.remark != CHANGED)
    return table.kind is TableKind.NOT_USED and bool(table.columns) and not any(column.role for column in untouched)


def _tried_again(table: TableSetUp, keys: set[str]) -> TableSetUp:
    """A correction may be all that it lacked. A header that now names the article elsewhere does so here too."""
    columns = (
        replace(column, role=Role.ARTICLE) if not column.role and folded(column.header) in keys else column
        for column in table.columns
    )
    return replace(table, kind=None, columns=tuple(columns))


def with_corrections(set_up: SetUp) -> SetUp:
    changed = [column for table in set_up.tables for column in table.columns if column.remark == CHANGED]
    keys = {folded(column.header) for column in changed if column.role == Role.ARTICLE}
    tables = [_tried_again(table, keys) if changed and _was_left_out_by_us(table) else table for table in set_up.tables]
    in_use = (table for table in tables if table.kind not in (TableKind.NOT_USED, *SIDE_TABLES))
    elsewhere = {role for table in in_use for role in _newly_given(table) if role in ONCE_IN_ALL}
    return replace(set_up, tables=tuple(_corrected(table, elsewhere) for table in tables))
