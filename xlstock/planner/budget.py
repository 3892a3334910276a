"""Lowering standing levels, where that costs least, until their value fits a budget."""

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.errors import XlstockError
from xlstock.lists.articles import Model
from xlstock.lists.remarks import Remarks
from xlstock.models.allocation import allocate
from xlstock.models.review.shared_limit import Articles as SharingArticles
from xlstock.planner.policies import by_policy
from xlstock.planner.policies.backorder import StockCosts
from xlstock.planner.terms import Cases

# A budget needs a holding cost for every article. Where none is given it is this share of the unit cost a period;
# only its being the same for all of them matters.
NOMINAL_HOLDING = 0.02


def _stock_costs(cases: Cases) -> StockCosts:
    terms = cases.terms
    holding = np.where(terms.costs.holding > 0, terms.costs.holding, NOMINAL_HOLDING * terms.costs.unit)
    held = StockCosts(blanks(cases.count), blanks(cases.count))
    for policy, rows in by_policy(terms.model):
        held.put(rows, policy.stock_costs(holding[rows], terms.review[rows]))
    return held


def _shared_out(cases: Cases, wanted: Floats, room: float) -> Floats:
    """A row with a target has the shortage cost that its level implies."""
    terms = cases.terms
    cycle = cases.cycle()
    cycle.closing.whole = cycle.closing.whole | cases.rounded
    held = _stock_costs(cases)
    last_unit_used = cycle.closing.used(wanted - cycle.closing.whole)
    risk = np.maximum(np.fmin(1 - np.fmax(terms.service, terms.fill_rate), last_unit_used), 1e-9)
    implied = (held.opening + held.closing * (1 - risk)) / risk
    shortage_cost = np.where(terms.has_target, implied, terms.costs.shortage)
    sharing = SharingArticles(
        cycle, held.opening, held.closing, shortage_cost, uses=terms.costs.unit, on_level=True, most=wanted
    )
    return allocate(sharing, room).level


def within_budget(cases: Cases, wanted: Floats, budget: float, remarks: Remarks) -> Floats:
    """Levels that are nowhere above those wanted. Min-max rows keep theirs."""
    unit_cost = cases.terms.costs.unit
    remarks.fault(np.isnan(unit_cost), "a budget needs this row's unit cost")
    value = np.where(remarks.good, wanted * unit_cost, 0.0)
    kept = cases.terms.model == Model.MIN_MAX
    if value[kept].sum() > budget:
        raise XlstockError(f"its min-max rows alone are worth {value[kept].sum():,.2f}, which is over the budget")
    if value.sum() <= budget:
        remarks.findings.note(f"The levels are worth {value.sum():,.2f}, which is within the budget of {budget:,.2f}.")
        return wanted
    rows = np.flatnonzero((value > 0) & ~kept)
    level = wanted.copy()
    level[rows] = _shared_out(cases[rows], wanted[rows], budget - value[kept].sum())
    lowered = level < wanted
    remarks.note(lowered, "lowered to fit the budget")
    remarks.findings.note(
        f"The levels would be worth {value.sum():,.2f}; "
        f"{lowered.sum():,} were lowered to fit the budget of {budget:,.2f}."
    )
    return level
