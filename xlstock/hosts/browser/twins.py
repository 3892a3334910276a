"""Noticing last week's export beside this week's. In a workbook the one is pasted over the other, but here a file with
a date in its name, or a "(1)", replaces nothing. The old stock might then be read, or open orders counted twice.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from xlstock.errors import XlstockError
from xlstock.files import parsing
from xlstock.findings import named
from xlstock.lists.cells.labels import label
from xlstock.lists.cells.text import folded, is_blank
from xlstock.lists.own_sheets import set_apart
from xlstock.lists.sources.grid import Page
from xlstock.lists.sources.opening import Source

TOP_ROWS = 20
ADVICE = 'If one is last week\'s, remove it, or set it to "not used" on Set-up; then press Order now.'


def _headers(page: Page) -> tuple[str, ...]:
    """Of the first full row, without the periods, which change from week to week."""
    with suppress(XlstockError), parsing():
        rows = ([cell for cell in row if not is_blank(cell)] for row in page.read().rows[:TOP_ROWS])
        return tuple(folded(cell) for cell in max(rows, key=len, default=[]) if not label(cell))
    return ()


def twin_checks(sources: Sequence[Source]) -> list[str]:
    """It is only a doubt, since like files may be the sales of two years, or the stock of two shops."""
    theirs = set_apart(sources)[0]
    alike: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for source in theirs if len(theirs) > 1 else ():
        for page in source.pages:
            if page.visible and (headers := _headers(page)):
                alike[headers][source.name] = f'"{page.name}" in {source.name}' if page.name else source.name
    groups = [named(twins.values()) for twins in alike.values() if len(twins) > 1]
    return [f"Check: these have the same columns: {'; also '.join(groups)}. {ADVICE}"] * bool(groups)
