"""The days on which a run found an article with nothing on hand. Its sales then are a floor on demand."""

import datetime as dt
import re
from contextlib import suppress

import numpy as np

from xlstock.arrays import Floats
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


def offered_with(articles: Articles, spells: dict[int, Spells]) -> Floats | None:
    """The stock on offer: just what was sold, in each period that began or ended with nothing on hand."""
    history = articles.history
    calendar = articles.calendar
    found = [(row, *spell) for row, own in spells.items() for spell in own if not articles.life_cycle.discontinued[row]]
    if history is None or calendar is None or not (found and articles.history_is_dated):
        return articles.offered
    rows, first, last = np.array(found).T
    count = history.shape[1]

    def period_of(days: Floats) -> Floats:
        return np.floor(count + calendar.lag + calendar.periods_until(days.astype(int)) + 1e-9)

    edges = np.zeros((articles.count, count + 1), dtype=np.int16)
    np.add.at(edges, (rows, period_of(first - 1).clip(0, count).astype(int)), 1)
    np.add.at(edges, (rows, (period_of(last) + 1).clip(0, count).astype(int)), -1)
    sold_out = np.cumsum(edges, axis=1)[:, :count] > 0
    # With no other period to go by, the floor is all that there is.
    sold_out &= np.any(~sold_out & (history > 0), axis=1, keepdims=True)
    offered = np.where(sold_out, np.maximum(np.nan_to_num(history), 0.0), np.inf)
    return offered if articles.offered is None else np.minimum(offered, articles.offered)
