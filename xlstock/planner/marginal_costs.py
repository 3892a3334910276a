"""What is at stake when a row gets more or less than it asks for, as when money is short."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, blanks
from xlstock.models.review.periodic import Cycle, cheapest_level
from xlstock.planner.policies import by_policy
from xlstock.planner.policies.backorder import StockCosts
from xlstock.planner.terms import Items

# Rows that are planned for a target are all taken to cost the same share of their unit cost to hold. With no row
# planned on costs to say what share that is, it is this a period; then only its being the same for all matters.
NOMINAL_HOLDING = 0.02


@dataclass(frozen=True)
class MarginalCosts(ByRow):
    """The cost of a cycle at position y.

    It is held.opening * left_L(y) + held.closing * left_(T+L)(y) + shortage * short_(T+L)(y).
    """

    cycle: Cycle
    holding: Floats
    held: StockCosts
    shortage: Floats

    def cost(self, position: Floats) -> Floats:
        short = self.cycle.closing.short(position)
        left = position - self.cycle.closing.mean + short
        return self.held.opening * self.cycle.opening.left(position) + self.held.closing * left + self.shortage * short

    def best_position(self, rent: Floats) -> Floats:
        """If each unit of it costs that much more."""
        return cheapest_level(self.cycle, self.held.opening, self.held.closing, self.shortage, rent, tolerance=1e-6)


def _holding(items: Items) -> Floats:
    costs = items.terms.costs
    on_costs = ~items.terms.has_target & (costs.holding > 0)
    rates = (costs.holding / costs.unit)[on_costs & (costs.unit > 0)]
    return np.where(on_costs, costs.holding, (np.median(rates) if rates.size else NOMINAL_HOLDING) * costs.unit)


def marginal_costs(items: Items, level: Floats) -> MarginalCosts:
    """A row with a target has the shortage cost at which its level would be the cheapest."""
    terms = items.terms
    cycle = items.cycle().flat()[0]
    cycle.closing.whole = cycle.closing.whole | items.rounded
    holding = _holding(items)
    held = StockCosts(blanks(items.count), blanks(items.count))
    for policy, rows in by_policy(terms.model):
        held.put(rows, policy.stock_costs(holding[rows], terms.review[rows]))
    last_unit_used = cycle.closing.used(level - cycle.closing.whole)
    risk = np.maximum(np.fmin(1 - np.fmax(terms.service, terms.fill_rate), last_unit_used), 1e-9)
    implied = (held.opening + held.closing * (1 - risk)) / risk
    return MarginalCosts(cycle, holding, held, shortage=np.where(terms.has_target, implied, terms.costs.shortage))
