"""What a unit held and a unit short cost each row, so that rows can be weighed when money is short."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, blanks
from xlstock.lists.articles import Model
from xlstock.models.review.segments import CycleCosts
from xlstock.planner.policies import by_policy
from xlstock.planner.terms import Items

# Rows that are planned for a target are all taken to cost the same share of their unit cost to hold. With no row
# planned on costs to say what share that is, it is this a period; then only its being the same for all matters.
NOMINAL_HOLDING = 0.02


@dataclass(frozen=True)
class MarginalCosts(ByRow):
    """`holding` is for a unit and a period, and `cycle` for a unit and one order cycle."""

    holding: Floats
    cycle: CycleCosts


def _holding(items: Items) -> Floats:
    costs = items.terms.costs
    on_costs = ~items.terms.has_target & (costs.holding > 0)
    rates = (costs.holding / costs.unit)[on_costs & (costs.unit > 0)]
    return np.where(on_costs, costs.holding, (np.median(rates) if rates.size else NOMINAL_HOLDING) * costs.unit)


def _accepted_risk(items: Items, level: Floats) -> Floats:
    """The chance of running short that a row's target accepts. A max, being a batch higher, says nothing of it."""
    terms = items.terms
    demand = items.cycle().closing
    last_unit_used = np.where(terms.model == Model.MIN_MAX, 1.0, demand.used(level - items.whole))
    return np.maximum(np.fmin(1 - np.fmax(terms.service, terms.fill_rate), last_unit_used), 1e-9)


def marginal_costs(items: Items, level: Floats) -> MarginalCosts:
    """A row with a target gets the shortage cost at which its level would be the cheapest."""
    terms = items.terms
    holding = _holding(items)
    cycle = CycleCosts(blanks(items.count), blanks(items.count), blanks(items.count))
    for policy, rows in by_policy(terms.model):
        cycle.put(rows, policy.cycle_costs(holding[rows], terms.costs.shortage[rows], terms.review[rows]))
    risk = _accepted_risk(items, level)
    implied = (cycle.opening + cycle.closing * (1 - risk)) / risk
    return MarginalCosts(
        holding, CycleCosts(cycle.opening, cycle.closing, np.where(terms.has_target, implied, cycle.shortage))
    )
