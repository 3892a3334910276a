"""Signs that the lines which count as demand are not all of one kind, or are there twice."""

import re

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.findings import counted, named
from xlstock.lists.cells import kinds
from xlstock.lists.cells.text import Factored, folded, shown, vocabulary, words_of
from xlstock.lists.shapes.by_date import describes_the_day
from xlstock.lists.shapes.dates import Dates
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped

# A column may sort the lines into so many kinds, each with some lines.
MOST_KINDS = 8
FEWEST_LINES = 3
# Lines this many times the size of their article's usual one are of another kind.
OTHER_SIZE = 2.5
# Repeated lines are worth a word if they hold this share of the units.
MATERIAL = 0.02
RECENT_DAYS = 28
RECENT_PERIODS = 2
FEWEST_DOUBLED = 4
_DOCUMENTS = vocabulary("doc document documento voucher comprobante beleg")


def _few_kinds(sheet: Sheet, place: int, headed: bool) -> tuple[list[str], Indices] | None:
    """A column's values, if they are few; or what its document numbers start with, if that is."""
    sample = set(map(shown, sheet.sample(place)))
    as_they_are = headed or len(sample) <= MOST_KINDS
    if not as_they_are and len({re.sub(r"\d+", "#", text) for text in sample}) not in range(2, MOST_KINDS + 1):
        return None
    if sheet.holds_numbers(place) and not (as_they_are and all(text.isdigit() for text in sample)):
        return None
    return sheet.texts(place) if as_they_are else sheet.stems(place)


def doubt_splits(sheet: Sheet, places: list[int], article: Indices, sizes: Floats, lines: Mask) -> None:
    """A column that we do not understand may still sort the lines into kinds."""
    lines = lines & (sizes > 0)
    logs = np.log(sizes[lines])
    usual = np.bincount(article[lines], logs) / np.maximum(np.bincount(article[lines]), 1)
    relative = logs - usual[article[lines]]
    for place in places:
        title = sheet.title(place)
        words = set(words_of(title))
        headed = folded(title) in kinds.KIND_HEADERS or bool(words & kinds.KIND_HEADERS and words & _DOCUMENTS)
        found = None if describes_the_day(title) else _few_kinds(sheet, place, headed)
        if found is None:
            continue
        names, codes = found
        counts = np.bincount(codes[lines])
        common = counts >= FEWEST_LINES
        means = np.bincount(codes[lines], relative)[common] / counts[common]
        sized = 1 < common.sum() <= MOST_KINDS and np.ptp(means) > np.log(OTHER_SIZE)
        if sized or (headed and np.count_nonzero(counts) > 1):
            totals = np.bincount(codes[lines], sizes[lines])
            shares = named(f"{names[code] or '(blank)'} {totals[code]:,.10g}" for code in np.flatnonzero(counts))
            sheet.check(
                f'"{title}" sorts the lines into kinds, and all count as demand (units: {shares}). '
                f'To count only some, give --where "{title}=VALUE".',
                place=place,
            )


def recent(times: Indices, lines: Mask, in_days: bool) -> Mask:
    """The lines of the last weeks or periods, which weigh most on the forecast."""
    return times > times[lines].max(initial=0) - (RECENT_DAYS if in_days else RECENT_PERIODS)


def _of_doubled_days(repeats: Mask, times: Indices, demand: Floats) -> Mask:
    """The repeats on the days on which every line is there twice. Chance repeats a line, but not a day's worth."""
    days, day = np.unique(times, return_inverse=True)
    doubled = 2 * np.bincount(day, repeats, days.size) >= np.bincount(day, demand > 0, days.size)
    doubled = repeats & doubled[day]
    run = doubled.sum() >= FEWEST_DOUBLED and doubled.sum() > 0.8 * np.sum(
        repeats & (times >= times[doubled].min()) & (times <= times[doubled].max())
    )
    return doubled & run


def doubt_repeats(sheet: Sheet, unused: list[int], article: Indices, dates: Dates, demand: Floats) -> None:
    """Lines that agree in every cell, as where overlapping exports were pasted.

    They are judged by their share of the latest demand too, since that is what today's order follows.
    """
    times = dates.times
    alike = grouped(article, times, np.unique(demand, return_inverse=True)[1])
    candidates = np.flatnonzero((alike.sizes[alike.group] > 1) & (demand > 0))
    same = Factored().codes((tuple(sheet.rows[row]) for row in candidates.tolist()), candidates.size)
    repeats = np.zeros(sheet.count, dtype=bool)
    repeats[np.delete(candidates, np.unique(same, return_index=True)[1])] = True
    if not repeats.any():
        return
    # With no document's number, two sales may well look alike.
    if not any(2 * len(set(sheet.sample(place))) > len(sheet.sample(place)) > 0 for place in unused):
        repeats = _of_doubled_days(repeats, times, demand)
    latest = demand * recent(times, demand > 0, in_days=dates.line is None)
    share = max(demand[repeats].sum() / demand.sum(), latest[repeats].sum() / latest.sum())
    if share > MATERIAL:
        sheet.check(
            f"{counted(repeats.sum(), 'line')}, with {demand[repeats].sum():,.10g} units, repeat an earlier one in "
            f"every cell, and raise the demand that orders follow by {share / (1 - share):.0%}: "
            f"{sheet.rows_named(repeats)}. If two exports overlap, delete them.",
            repeats,
        )
