"""Which articles are discontinued, which replace them, and which are new and like another."""

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, blanks
from xlstock.findings import counted, named
from xlstock.lists.articles import LifeCycle
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.marks import ACTIVE, NO, days_in, says_ended
from xlstock.lists.cells.text import folded, words_of
from xlstock.lists.options import Reading
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import LIFE_CYCLE_ROLES, Role
from xlstock.lists.shapes.master_columns import ended_rows
from xlstock.lists.tables.table import Table


def _discontinued(table: Table, reading: Reading, today: int) -> Mask:
    """Among statuses, those that say so; else any mark, but for a date that is still to come."""
    if Role.DISCONTINUED not in table.columns:
        return np.zeros(table.count, dtype=bool)
    column = table.columns[Role.DISCONTINUED]
    texts = column.cells.texts
    if not ACTIVE.isdisjoint(words_of(column.title)):
        return ended_rows(column)
    has_statuses = any(says_ended(text) or folded(text) in ACTIVE for text in texts)
    marked = [
        says_ended(text) or folded(text) == "yes" if has_statuses else bool(text) and folded(text) not in NO
        for text in texts
    ]
    days = days_in(column.cells.distinct, reading.dates)
    return np.where(np.isnan(days), marked, days <= today)[column.codes]


def _links(table: Table, role: Role, reading: Reading, remarks: Remarks) -> tuple[Mask, Indices]:
    """The rows that name another article in that column, and its row: at the same place if it has one, else -1."""
    rows = np.full(table.count, -1)
    if not table.columns.keys() >= {role, Role.ARTICLE}:
        return rows >= 0, rows
    others = table.columns[role].texts
    keys = [code_key(name, reading.exact_codes) for name in table.columns[Role.ARTICLE].texts]
    places = table.columns[Role.LOCATION].texts if Role.LOCATION in table.columns else [""] * table.count
    anywhere = {key: row for row, key in reversed(list(enumerate(keys)))}
    placed = {(key, folded(place)): row for row, (key, place) in enumerate(zip(keys, places))}
    linked = np.zeros(table.count, dtype=bool)
    for row in np.flatnonzero(others != "").tolist():
        key = code_key(others[row], reading.exact_codes)
        linked[row] = key != keys[row] and (key in anywhere or folded(others[row]) not in NO)
        if linked[row]:
            rows[row] = placed.get((key, folded(places[row])), anywhere.get(key, -1))
    words = "is replaced by" if role is Role.REPLACED_BY else "is like"
    if (lost := linked & (rows < 0)).any():
        remarks.doubt(lost, lambda row: f'it {words} "{others[row]}", which is not in the list')
        column = table.columns[role].name
        remarks.check(f'"{column}" names articles that are not in the list, such as {others[lost][0]}.', lost, column)
    return linked, rows


def _ends_of_chains(following: Indices) -> Indices:
    """Each row's last link; itself if it has none, and -1 if its chain runs into a circle."""
    ends = np.where(following >= 0, following, np.arange(following.size))
    for _ in range(following.size.bit_length() if np.any(following >= 0) else 0):
        ends = ends[ends]
    return np.where(following[ends] >= 0, -1, ends)


def life_cycle_of(table: Table, reading: Reading, today: int, remarks: Remarks) -> LifeCycle:
    remarks.used |= LIFE_CYCLE_ROLES
    replaced, following = _links(table, Role.REPLACED_BY, reading, remarks)
    last = _ends_of_chains(following)
    remarks.fault(last < 0, "the articles that replace it go round in a circle")
    like = _links(table, Role.LIKE, reading, remarks)[1]
    circular = _ends_of_chains(like) < 0
    remarks.doubt(circular, "the articles that it is like go round in a circle, so none is used")
    discontinued = replaced | _discontinued(table, reading, today)
    # Until the buyer has confirmed the reading, it is a guess that a column means this.
    say = remarks.findings.note if reading.set_up.tables else remarks.findings.check
    for words, rows in (("discontinued", discontinued & ~replaced), ("replaced", replaced)):
        if rows.any() and Role.ARTICLE in table.columns:
            names = dict.fromkeys(table.columns[Role.ARTICLE].texts[rows].tolist())
            say(f"{counted(len(names), 'article')} taken to be {words}, and not ordered: {named(names)}.")
    return LifeCycle(discontinued, np.where(following >= 0, last, -1), np.where(circular, -1, like))


def last_days_of_levels(table: Table, reading: Reading, remarks: Remarks) -> Floats:
    if Role.OVERRIDE_UNTIL not in table.columns:
        return blanks(table.count)
    remarks.used.add(Role.OVERRIDE_UNTIL)
    column = table.columns[Role.OVERRIDE_UNTIL]
    days = days_in(column.cells.distinct, reading.dates)[column.codes]
    texts = column.texts
    remarks.fault(column.filled & np.isnan(days), lambda row: f'{column.name} holds "{texts[row]}", which is no date')
    return days
