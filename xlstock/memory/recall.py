"""All that a workbook remembers, brought to bear on today's list."""

from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, filled
from xlstock.findings import Findings, named
from xlstock.lists.articles import Articles
from xlstock.lists.cells.text import Cell, is_blank, shown
from xlstock.lists.own_sheets import ARTICLES, ATTENTION, BUY, MEMORY, PLACED, REMEMBERING, TRANSFERS, OwnPages
from xlstock.lists.remarks import Figures
from xlstock.memory.answers import with_answers
from xlstock.memory.arrangement import Arrangement, arrangement_of
from xlstock.memory.cells import amount_in, as_date, day_in
from xlstock.memory.checks import remark_on_ledger
from xlstock.memory.comparing import movements_since
from xlstock.memory.entries import Entry, day_of, entries_on
from xlstock.memory.following import follow, issued_since, seems_misdated, with_placed
from xlstock.memory.keys import Finder, Key
from xlstock.memory.ledger import Ledger, count_in, ledger_on
from xlstock.memory.one_article import Followed
from xlstock.memory.past_runs import Past, past_on
from xlstock.memory.stock_outs import with_stock_seen
from xlstock.memory.worked_table import WorkedTable, worked_table

Tables = dict[str, WorkedTable | None]


@dataclass(frozen=True)
class Memory:
    """`keys` are those of today's rows. `listed_order` has the user's own list's order overrides, lapsed or not,
    and `listed_price` its prices.
    """

    keys: list[Key]
    entries: list[Entry]
    arrangements: dict[str, Arrangement]
    ledger: Ledger
    followed: Followed
    past: Past
    listed_order: Floats
    listed_price: Floats

    @property
    def by_row(self) -> dict[int, Entry]:
        return {entry.row: entry for entry in self.entries if entry.row is not None}


def tables_on(pages: OwnPages) -> Tables:
    return {name: worked_table(pages.get(name)) for name in REMEMBERING}


def latest_book(books: dict[str, OwnPages]) -> str:
    """Of several workbooks, the one with most orders placed, or else of the latest day. Blank if there is none."""

    def age(name: str) -> tuple[int, int]:
        tables = tables_on(books[name])
        return max(map(count_in, tables.values())), day_of(tables[BUY]) or day_of(tables[ARTICLES]) or 0

    return max(reversed(books), key=age) if len(books) > 1 else next(iter(books), "")


def _latest(books: dict[str, OwnPages], findings: Findings) -> Tables:
    latest = latest_book(books)
    if len(books) > 1:
        findings.check(f"several workbooks hold earlier orders, and only the latest, {latest}, is used.")
    return tables_on(books.get(latest, {}))


def _matched(entries: list[Entry], finder: Finder) -> None:
    """One with a row's very spelling comes first."""
    taken = set()
    spelt = set(finder.keys) if entries else set()
    for entry in sorted(entries, key=lambda entry: entry.key not in spelt):
        row = finder.row(entry.key, anywhere=True)
        if row not in taken:
            entry.row = row
            taken.add(row)


def _lapse(entries: list[Entry], ledger: Ledger, articles: Articles) -> None:
    """Clear the orders that were for another day or have been placed, and the levels whose time is over."""
    findings = articles.remarks.findings
    placed = ledger.by_source()
    unplaced = []
    differing = []
    ended = []
    for entry in entries:
        line = placed.get((entry.stamp, entry.key))
        typed = f"{entry.key.article} ({shown(entry.order)})"
        if line and amount_in(entry.order) not in (None, *line.quantities):
            differing.append(typed)
        if line or entry.day not in (None, articles.today):
            unplaced += [typed] if amount_in(entry.order) and not line else []
            entry.order = ""
            entry.terms = {}
        if (day_in(entry.until) or articles.today) < articles.today:
            ended += [] if is_blank(entry.level) else [f"{entry.key.article} ({shown(entry.level)})"]
            entry.level = entry.until = ""
    if unknown := [entry.key.article for entry in entries if entry.row is None and amount_in(entry.order)]:
        findings.check(f"you have typed an order for what is not in the list, so it is not on Buy: {named(unknown)}.")
    if differing:
        findings.check(f"typed after the line was placed, and so not used: {named(differing)}. Change it on Placed.")
    if unplaced:
        findings.note(f"Orders that you typed for an earlier day have lapsed: {named(unplaced)}.")
    if ended:
        findings.note(f"Levels of yours that have come to their last day: {named(ended)}.")


def _overridden(figures: Figures, cells: dict[int, Cell], names: list[str]) -> Figures:
    typed = {row: cell for row, cell in cells.items() if not is_blank(cell)}
    if not typed:
        return figures
    values = figures.values.copy()
    faults = dict(figures.faults)
    for row, cell in typed.items():
        if (quantity := amount_in(cell)) is None:
            kind = figures.role.partition("_")[0]
            faults[row] = f'your {kind} for {names[row]} is "{shown(cell)}"; it must be a number of 0 or more'
        else:
            values[row] = quantity
    return replace(figures, title=figures.title or str(figures.role), values=values, faults=faults)


def _listed_orders(articles: Articles, past: Past) -> Figures:
    """An order in the user's own list lapses too: once it has stood there for an earlier run, or has been placed."""
    listed = articles.order_override
    has_lapsed = listed.values == (past.snapshot.listed_order if past.snapshot else np.nan)
    articles.remarks.note(has_lapsed, lambda row: f"your order of {listed.values[row]:,.10g} was for an earlier day")
    if articles.placed_today is not None:
        has_lapsed |= articles.placed_today > 0
    return replace(listed, values=np.where(has_lapsed, np.nan, listed.values))


def _with_entries(articles: Articles, entries: dict[int, Entry], past: Past) -> Articles:
    """They win over any override in the list itself."""
    until = articles.override_until.copy()
    for row, entry in entries.items():
        if not (is_blank(entry.level) and is_blank(entry.until)):
            until[row] = day_in(entry.until) or np.nan
        if np.isnan(until[row]) and not is_blank(entry.until):
            reason = f'"{shown(entry.until)}" is no date for the override to last until; type one such as 2026-01-31'
            articles.remarks.fault(np.array([row]), reason)
    return replace(
        articles,
        level_override=_overridden(
            articles.level_override, {row: each.level for row, each in entries.items()}, articles.names
        ),
        order_override=_overridden(
            _listed_orders(articles, past), {row: each.order for row, each in entries.items()}, articles.names
        ),
        override_until=until,
    )


def _with_typed_prices(articles: Articles, entries: dict[int, Entry]) -> Articles:
    price = articles.buying.price.copy()
    for row, entry in entries.items():
        if (typed := amount_in(entry.terms.get("unit_cost", ""))) is not None:
            price[row] = typed
    unit_cost = replace(articles.unit_cost, values=price * filled(articles.buying.rate, 1.0))
    return replace(articles, buying=replace(articles.buying, price=price), unit_cost=unit_cost)


def recall(books: dict[str, OwnPages], articles: Articles, exact_codes: bool) -> tuple[Articles, Memory]:
    """The list with its overrides, its placed orders and its stock-outs; and what the next sheets are to carry on."""
    findings = articles.remarks.findings
    tables = _latest(books, findings)
    finder = Finder(articles, exact_codes)
    ledger = ledger_on(tables[PLACED], *tables.values())
    # Next week's stock under this week's date must leave no trace, or the run that corrects it finds no delivery.
    if is_misdated := seems_misdated(ledger, articles, finder):
        findings.check(
            f"the stock has changed since you placed orders, and today is still taken to be {as_date(articles.today)}. "
            "If it is later, export the sales up to today, or give --today."
        )
    past = past_on(tables[MEMORY], finder, articles.today, keeps_today=is_misdated)
    entries = entries_on(tables[ARTICLES], tables[BUY], tables[TRANSFERS], tables[ATTENTION])
    _matched(entries, finder)
    _lapse(entries, ledger, articles)
    movements = movements_since(articles, past, issued_since(ledger, articles, finder, past.last_day))
    if is_misdated:
        followed = replace(follow(deepcopy(ledger), articles, finder, movements), today=[])
    else:
        followed = follow(ledger, articles, finder, movements)
    for line in ledger.lines:
        line.trail.planned_on = line.to_come
    remark_on_ledger(ledger, tables[PLACED] is not None, followed, past, findings)
    memory = Memory(
        keys=finder.keys,
        entries=[entry for entry in entries if not entry.is_empty],
        arrangements={name: arrangement_of(tables[name]) for name in (BUY, TRANSFERS, ATTENTION, PLACED, ARTICLES)},
        ledger=ledger,
        followed=followed,
        past=past,
        listed_order=articles.order_override.values,
        listed_price=articles.buying.price,
    )
    articles = _with_entries(with_placed(articles, followed), memory.by_row, past)
    articles = _with_typed_prices(articles, memory.by_row)
    articles = with_answers(articles, {row: entry.answers for row, entry in memory.by_row.items()})
    return with_stock_seen(articles, past.spells, [run.run_on for run in past.runs]), memory
