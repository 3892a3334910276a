"""Finding the article that the buyer asks about, and explaining it."""

import re
from collections.abc import Sequence

import numpy as np

from xlstock.errors import XlstockError
from xlstock.lists.articles import Articles
from xlstock.lists.cells.codes import code_key
from xlstock.lists.roles import Role
from xlstock.memory.cells import as_date
from xlstock.planner.explanation import explain
from xlstock.planner.ordering.order import Order
from xlstock.planner.standing.plan import Plan
from xlstock.reports.ordering.chain import chain_of
from xlstock.reports.why import why_layout
from xlstock.xlsx.layout import Layout

STANDING = "It explains a standing level."


def _with_place_apart(cells: Sequence[object]) -> Sequence[object]:
    """A lone text may name a location too, as "A100 at Leeds"."""
    parts = re.fullmatch(r"(.+?)(?: at |@)(.+)", str(cells[0])) if len(cells) == 1 else None
    return [*cells, *parts.groups()] if parts else cells


def row_named(articles: Articles, cells: Sequence[object]) -> int:
    """The row of the article that one of the cells names. Of several, it is the one whose other labels they have too,
    the earlier the better; or else one that is bought.
    """
    keys = [code_key(cell, False) for cell in _with_place_apart(cells) if cell not in (None, "")]
    labels = [articles.labels[role] for role in (Role.NAME, Role.LOCATION) if role in articles.labels]
    is_transferred = articles.network.transferred

    def misfit(row: int, code: str) -> tuple[int, ...]:
        found = [keys.index(key) for key in (code_key(each[row], False) for each in labels) if key in keys]
        return -len(found), keys.index(code), sum(found), is_transferred[row]

    for column in (np.array(articles.names, dtype=object), *labels[:1]):
        codes = [code_key(name, False) for name in column]
        if rows := [(row, code) for row, code in enumerate(codes) if code in keys]:
            return min(rows, key=lambda each: misfit(*each))[0]
    raise XlstockError(
        f'no article is called "{cells[0]}"' if len(cells) == 1 else "select a cell in an article's row first"
    )


def why(decided: Order | Plan, row: int) -> Layout:
    if not decided.remarks.good[row] or np.isnan(decided.level[row]):
        raise XlstockError(f"{decided.articles.names[row]} could not be planned: {decided.remarks.faults[row]}")
    remark = f"It explains the run of {as_date(decided.articles.today)}." if isinstance(decided, Order) else STANDING
    return why_layout(explain(decided, row), remark, chain_of(decided, row) if isinstance(decided, Order) else None)
