"""Lowering standing levels, where that costs least, until their value fits a budget."""

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import XlstockError
from xlstock.lists.articles import Model
from xlstock.lists.remarks import Remarks
from xlstock.models.allocation import allocate
from xlstock.models.review.shared_limit import Articles as SharingArticles
from xlstock.planner.marginal_costs import marginal_costs
from xlstock.planner.terms import Items


def _shared_out(items: Items, wanted: Floats, room: float) -> Floats:
    costs = marginal_costs(items, wanted).cycle
    cycle = items.cycle().flat()[0]
    cycle.closing.whole = cycle.closing.whole | items.rounded
    sharing = SharingArticles(
        cycle, costs.opening, costs.closing, costs.shortage, items.terms.costs.unit, on_level=True, most=wanted
    )
    return allocate(sharing, room).level


def within_budget(items: Items, wanted: Floats, budget: float, remarks: Remarks) -> Floats:
    """Levels that are nowhere above those wanted. Min-max rows keep theirs."""
    unit_cost = items.terms.costs.unit
    remarks.fault(np.isnan(unit_cost), "a budget needs this row's unit cost")
    value = np.where(remarks.good, wanted * unit_cost, 0.0)
    kept = items.terms.model == Model.MIN_MAX
    if value[kept].sum() > budget:
        raise XlstockError(f"its min-max rows alone are worth {value[kept].sum():,.2f}, which is over the budget")
    if value.sum() <= budget:
        remarks.findings.note(f"The levels are worth {value.sum():,.2f}, which is within the budget of {budget:,.2f}.")
        return wanted
    rows = np.flatnonzero((value > 0) & ~kept)
    level = wanted.copy()
    level[rows] = _shared_out(items[rows], wanted[rows], budget - value[kept].sum())
    lowered = level < wanted
    remarks.note(lowered, "lowered to fit the budget")
    remarks.findings.note(
        f"The levels would be worth {value.sum():,.2f}; "
        f"{lowered.sum():,} were lowered to fit the budget of {budget:,.2f}."
    )
    return level
