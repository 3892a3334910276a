"""Giving each article its supplier's terms, where it has none of its own."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Indices, Mask
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.text import folded
from xlstock.lists.roles import Role
from xlstock.lists.shapes.suppliers import from_suppliers, key_columns
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.joining import JOINED
from xlstock.lists.tables.table import Table


def supplier_of_each(table: Table) -> dict[str, str]:
    """By the keys of their codes."""
    if not table.columns.keys() >= {Role.ARTICLE, Role.SUPPLIER}:
        return {}
    pairs = zip(table.columns[Role.ARTICLE].texts, table.columns[Role.SUPPLIER].texts)
    return {code_key(article): code_key(supplier) for article, supplier in pairs if supplier}


def _takers(main: Table, other: Table, rows: Indices, role: Role) -> Mask:
    """The rows that may take that term. A rate and a minimum are for the supplier's own currency."""
    takers = rows >= 0
    if main.network and role not in (Role.CURRENCY, Role.RATE):
        takers &= main.network.bought
    if role in (Role.RATE, Role.SUPPLIER_MINIMUM) and Role.CURRENCY in main.columns.keys() & other.columns.keys():
        ours = main.columns[Role.CURRENCY].texts
        theirs = other.columns[Role.CURRENCY].take(rows).texts
        takers &= np.array([not own or folded(own) == folded(usual) for own, usual in zip(ours, theirs)])
    if role is Role.SUPPLIER_MINIMUM and role in main.columns:
        # A minimum on any of a supplier's articles holds for all of them.
        takers &= ~np.isin(rows, rows[main.columns[role].filled])
    return takers


def join_suppliers(main: Table, sheet: Sheet) -> bool:
    """Gives whether the sheet had any use."""
    if not key_columns(sheet):
        raise XlstockError('no column names the supplier; name it with --column supplier="HEADER"')
    if Role.SUPPLIER not in main.columns:
        sheet.check('it is left out, since no table says who supplies each article (--column supplier="HEADER").')
        return False
    names = main.columns[Role.SUPPLIER]
    keys = list(map(code_key, names.cells.distinct))
    key = max(key_columns(sheet), key=lambda at: len(set(keys) & set(map(code_key, sheet.column(at).cells.distinct))))
    other = from_suppliers(sheet, key)
    row_of = {code_key(name): row for row, name in enumerate(other.columns.pop(Role.SUPPLIER).texts) if name}
    rows = np.array([row_of.get(each, -1) for each in keys])[names.codes]
    unlisted = list(dict.fromkeys(names.texts[(rows < 0) & names.filled].tolist()))
    if unlisted and (other.columns or np.all(rows < 0)):
        sheet.check(f"it has no row for {counted(len(unlisted), 'supplier')}: {named(unlisted)}.")
    start = JOINED * (1 + max(column.place for column in main.columns.values()) // JOINED)
    takers = {role: _takers(main, other, rows, role) for role in other.columns}
    for role, column in other.columns.items():
        column = replace(column.take(np.where(takers[role], rows, -1)), place=start + column.place)
        if role in main.columns:
            main.others.append(replace(main.columns[role], meaning=None))
            column = replace(main.columns[role].or_else(column, role), place=column.place)
        main.columns[role] = column
    for row, supplier in enumerate(np.where(main.network.bought if main.network else True, rows, -1).tolist()):
        if supplier in other.closures:
            main.closures[row] = main.closures.get(row, []) + other.closures[supplier]
        if supplier in other.faults:
            main.faults.setdefault(row, other.faults[supplier])
    main.accounts += other.accounts
    return True
