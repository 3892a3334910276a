"""The stock policies that a row may follow. Each has the methods of `Backorder`.

Min-max and lost-sales rows are solved together on grids, which are single units except for the widest.
"""

from collections.abc import Iterator

import numpy as np

from xlstock.arrays import Flags, Indices
from xlstock.lists.articles import Model
from xlstock.planner.policies.backorder import Backorder
from xlstock.planner.policies.lost_sales import LostSales
from xlstock.planner.policies.min_max import MinMax
from xlstock.planner.policies.one_period import OnePeriod

POLICIES: dict[Model, Backorder] = {
    Model.BACKORDER: Backorder(),
    Model.LOST_SALES: LostSales(),
    Model.ONE_PERIOD: OnePeriod(),
    Model.MIN_MAX: MinMax(),
}


def by_policy(models: Indices, among: Flags = True) -> Iterator[tuple[Backorder, Indices]]:
    """Each policy in use, with its rows."""
    for model, policy in POLICIES.items():
        rows = np.flatnonzero((models == model) & among)
        if rows.size:
            yield policy, rows
