"""Finding the article that the buyer asks about, and explaining it."""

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
from xlstock.reports.why import why_layout
from xlstock.xlsx.layout import Layout

STANDING = "It explains a standing level."


def row_named(articles: Articles, cells: Sequence[object]) -> int:
    """The row of the article that one of the cells names; of several, the one whose other labels they have too."""
    keys = [code_key(cell, False) for cell in cells if cell not in (None, "")]
    labels = [articles.labels[role] for role in (Role.NAME, Role.LOCATION) if role in articles.labels]
    for column in (np.array(articles.names, dtype=object), *labels[:1]):
        codes = [code_key(name, False) for name in column]
        rows = [row for row, code in enumerate(codes) if code in keys]
        if rows:
            return min(
                rows,
                key=lambda row: (-sum(code_key(each[row], False) in keys for each in labels), keys.index(codes[row])),
            )
    raise XlstockError(
        f'no article is called "{cells[0]}"' if len(cells) == 1 else "select a cell in an article's row first"
    )


def why(decided: Order | Plan, row: int) -> Layout:
    if not decided.remarks.good[row] or np.isnan(decided.level[row]):
        raise XlstockError(f"{decided.articles.names[row]} could not be planned: {decided.remarks.faults[row]}")
    remark = f"It explains the run of {as_date(decided.articles.today)}." if isinstance(decided, Order) else STANDING
    return why_layout(explain(decided, row), remark)
