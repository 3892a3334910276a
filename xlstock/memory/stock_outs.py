"""The days on which a run found an article with nothing on hand. Its sales then are a floor on demand."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlstock.arrays import covered
from xlstock.lists.articles import Articles
from xlstock.memory.cells import as_date

# The first and the last of some runs in a row.
Spells = list[tuple[int, int]]
# Runs that are further apart say nothing of the time between them.
LONGEST_GAP = 35
REMEMBERED_DAYS = 2 * 366


def spells_in(text: str) -> Spells:
    spells = []
    for first, last in re.findall(r"(\d{4}-\d\d-\d\d)(?: to (\d{4}-\d\d-\d\d))?", text):
        with suppress(ValueError):
            spells.append((dt.date.fromisoformat(first).toordinal(), dt.date.fromisoformat(last or first).toordinal()))
    return spells


def as_text(spells: Spells) -> str:
    return ", ".join(f"{as_date(first)}" + f" to {as_date(last)}" * (last > first) for first, last in spells)


def until(spells: Spells, last_run: int | None, today: int) -> Spells:
    """Without what was seen after the last earlier run, or too long ago."""
    kept = ((first, min(last, last_run or 0)) for first, last in spells)
    return [(first, last) for first, last in kept if first <= last and today - last <= REMEMBERED_DAYS]


def with_today(spells: Spells, last_run: int | None, today: int) -> Spells:
    if spells and spells[-1][1] == last_run and today - spells[-1][1] <= LONGEST_GAP:
        return [*spells[:-1], (spells[-1][0], today)]
    return [*spells, (today, today)]


def with_stock_seen(articles: Articles, spells: dict[int, Spells], run_days: list[int]) -> Articles:
    """With what the runs of those days found, beside what the list shows. A run sees what the day before left."""
    history = articles.history
    calendar = articles.calendar
    days = np.array([day for day in run_days if articles.today - day <= REMEMBERED_DAYS], dtype=int)
    if history is None or calendar is None or not (days.size and articles.history_is_dated):
        return articles
    found = [(row, *spell) for row, own in spells.items() for spell in own]
    rows, first, last = np.array(found, dtype=int).reshape(-1, 3).T
    known = history.shape[1]
    empty = covered(history.shape, rows, calendar.period_of(first - 1, known), calendar.period_of(last - 1, known) + 1)
    stocked = np.isin(np.arange(known), calendar.period_of(days - 1, known)) & ~empty
    if articles.ended_empty is not None and articles.ended_stocked is not None:
        empty |= articles.ended_empty
        stocked |= articles.ended_stocked
    return replace(articles, ended_empty=empty, ended_stocked=stocked)
