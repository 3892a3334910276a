"""What the buyer has typed for each article, on Buy, Transfers, Attention or Articles. The last keeps it all."""

import re
from dataclasses import dataclass, field

from xlstock.lists.cells.text import Cell, is_blank, shown
from xlstock.memory.answers import ANSWER, ANSWERS, SUBJECT, with_answer
from xlstock.memory.cells import are_alike, day_in
from xlstock.memory.keys import Key
from xlstock.memory.worked_table import THEIRS, YOUR_NOTE, Line, WorkedTable
from xlstock.xlsx.layout import Formula

# What may be typed over on a line of Buy, for that day's purchase order.
TERMS = "supplier", "unit_cost", "arrives", "currency", "order_on"
# Cells of ours that follow from others, or that Place orders fills in.
_DERIVED = "order_value", "our_value", "placed_as"
# The picker's tick on Transfers, which is for that day alone.
PICKED = "picked"


@dataclass
class Entry:
    """Each is as typed. `order` and `terms` are for the run of `day`, whose `stamp` they have; `theirs` has the cells
    of the buyer's own columns, and `answers` what they have said of its history. `row` is the article's in today's
    list, if it has one.
    """

    key: Key
    level: Cell = ""
    until: Cell = ""
    order: Cell = ""
    terms: dict[str, Cell] = field(default_factory=dict)
    day: int | None = None
    stamp: str = ""
    theirs: dict[str, Cell] = field(default_factory=dict)
    answers: str = ""
    row: int | None = None

    @property
    def is_empty(self) -> bool:
        cells = self.level, self.until, self.order, self.answers, *self.theirs.values()
        return all(map(is_blank, cells)) and not self.terms

    def add(self, name: str, cell: Cell) -> None:
        """To what that column of theirs already has."""
        earlier = self.theirs.get(name, "")
        if not is_blank(cell) and shown(cell) not in shown(earlier):
            self.theirs[name] = cell if is_blank(earlier) else f"{shown(earlier)}; {shown(cell)}"


class Entries(dict[Key, Entry]):
    def __missing__(self, key: Key) -> Entry:
        self[key] = Entry(key)
        return self[key]


def day_of(table: WorkedTable | None) -> int | None:
    """That of the run which drew it. Without a record, Buy's title may say."""
    if table is None:
        return None
    dated = re.search(r"\d{4}-\d\d-\d\d$", shown(next(iter(table.rows[0]), "")))
    return day_in(table.record.get("day") or (dated[0] if dated else ""))


def _from_articles(table: WorkedTable, day: int | None, entries: Entries) -> None:
    """A figure typed over our order or level is an override too."""
    theirs = table.theirs
    for line in table.lines:
        entry = Entry(line.key, day=day, stamp=table.record.get("stamp", ""))
        entry.level = table.cell(line.row, "level_override")
        entry.until = table.cell(line.row, "override_until")
        entry.order = table.cell(line.row, "order_override")
        entry.answers = shown(table.cell(line.row, ANSWERS))
        for name in ("level", "order") if line.written else ():
            if table.was_changed(line, name):
                setattr(entry, name, table.cell(line.row, name))
        for name in theirs:
            if not (is_blank(table.cell(line.row, name)) or isinstance(table.typed(line.row, name), Formula)):
                entry.theirs[name] = table.typed(line.row, name)
        if line.row in table.comments:
            entry.add(YOUR_NOTE, table.comments[line.row])
        if not entry.is_empty:
            entries[line.key] = entry


def _take_notes(table: WorkedTable, line: Line, entries: Entries, kept: set[str]) -> None:
    """A cell that was changed here wins, unless it was changed elsewhere too; then both stay.

    `kept` are the columns that Articles has.
    """
    for name in table.theirs:
        cell = table.typed(line.row, name)
        if isinstance(cell, Formula):
            continue
        if table.was_changed(line, name):
            if are_alike(entries[line.key].theirs.get(name, ""), line.written.get(name, "")):
                entries[line.key].theirs[name] = ""
            entries[line.key].add(name, cell)
        elif name not in kept:
            entries[line.key].add(name, cell)


def _take_remarks(table: WorkedTable, line: Line, entries: Entries, meant: tuple[str, ...]) -> None:
    """What was typed over another cell of ours, or in a comment, goes into their note."""
    if line.row in table.comments:
        entries[line.key].add(YOUR_NOTE, table.comments[line.row])
    for name, place in table.places.items():
        is_ours = name in line.written and not name.startswith(THEIRS) and name not in meant
        if is_ours and table.was_changed(line, name) and (text := shown(table.cell(line.row, name))):
            added = text.removeprefix(shown(line.written[name])).strip(" ;,") if name in ("note", "why") else ""
            entries[line.key].add(YOUR_NOTE, added or f"{shown(table.rows[table.header][place])}: {text}")


def _take_order(buy: WorkedTable, line: Line, entries: Entries) -> None:
    terms = {name: buy.cell(line.row, name) for name in TERMS if line.written and buy.was_changed(line, name)}
    if terms or buy.was_changed(line, "order"):
        entry = entries[line.key]
        if buy.was_changed(line, "order"):
            entry.order = buy.cell(line.row, "order")
        elif entry.day != day_of(buy):
            entry.order = ""
        entry.terms = terms
        entry.day = day_of(buy)
        entry.stamp = buy.record["stamp"]


def _is_a_question(attention: WorkedTable, line: Line) -> bool:
    return shown(attention.cell(line.row, "do")).endswith("?")


def _take_answer(attention: WorkedTable, line: Line, entries: Entries) -> None:
    """Other words go into their note; but beside a question they are kept as an answer, so that a Check names them."""
    if typed := shown(attention.cell(line.row, ANSWER)):
        entry = entries[line.key]
        answers = with_answer(entry.answers, typed, line.written.get(SUBJECT, ""), attention.record.get("day", ""))
        if answers is not None:
            entry.answers = answers
        elif not _is_a_question(attention, line):
            entry.add(YOUR_NOTE, typed)
        elif typed not in entry.answers:
            entry.answers = "; ".join(filter(None, [entry.answers, typed]))


def answered_on(attention: WorkedTable | None) -> set[Key]:
    """The articles with an answer beside a question. The next run takes it off that sheet."""
    if attention is None:
        return set()
    questions = (line for line in attention.lines if _is_a_question(attention, line))
    return {line.key for line in questions if shown(attention.cell(line.row, ANSWER))}


def _from_unrecorded_buy(buy: WorkedTable, articles: WorkedTable, entries: Entries) -> None:
    ours = {line.key: articles.cell(line.row, "order") for line in articles.lines}
    for line in buy.lines:
        if line.key in ours and not are_alike(buy.cell(line.row, "order"), ours[line.key]):
            entries[line.key].order = buy.cell(line.row, "order")
            entries[line.key].day = day_of(buy)
        for name in buy.theirs:
            entries[line.key].add(name, buy.cell(line.row, name))


def entries_on(
    articles: WorkedTable | None, buy: WorkedTable | None, transfers: WorkedTable | None, attention: WorkedTable | None
) -> list[Entry]:
    entries = Entries()
    if articles:
        _from_articles(articles, day_of(articles) or day_of(buy), entries)
    if articles and buy and not buy.record:
        _from_unrecorded_buy(buy, articles, entries)
    kept = set(articles.theirs if articles else ())
    on_a_line = "order", PICKED, *TERMS, *_DERIVED
    for table, meant in ((buy, on_a_line), (transfers, on_a_line), (attention, (ANSWER,))):
        if table is None or not table.record:
            continue
        for line in table.lines:
            _take_notes(table, line, entries, kept)
            _take_remarks(table, line, entries, meant)
            if table is not attention:
                _take_order(table, line, entries)
            else:
                _take_answer(table, line, entries)
    return [entry for entry in entries.values() if not entry.is_empty]
