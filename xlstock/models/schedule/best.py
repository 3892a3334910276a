"""Every order fixed now: the cheapest schedule, with a proven bound on how far it can be from the best.

It minimises price * sum of orders + h * E max(net, 0) + p * E max(-net, 0) over the periods; under a risk limit every
period must also have P(net < 0) within it.

Source: M. Barbut (1957).
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.models.batch import Clock
from xlstock.models.schedule.horizon import Horizon
from xlstock.models.schedule.programme import Programme
from xlstock.models.schedule.search import improved, repaired

TIME_LIMIT = 4.0
# A gap below this share of the cost is within the solvers' own tolerances.
PROVEN = 1e-7


@dataclass(frozen=True)
class Schedule:
    order: Floats
    stockout_risk: Floats
    stock: Floats
    shortage: Floats
    cost: float
    gap: float
    status: str


def _largest_orders(horizon: Horizon) -> Floats:
    """The upper bounds, with one that covers the whole horizon where there is none. Refuses a limit they miss."""
    terms = horizon.terms
    demand = horizon.demand
    enough = np.ceil(demand.quantile(np.array([1e-13])).max()) + 1
    require(np.isfinite(enough), "demand is too large to count in whole units")
    most = np.minimum(terms.most, np.maximum(enough, terms.least))
    missed = horizon.risks(most) > horizon.allowed_risk
    if terms.risk == 0:
        missed |= demand.sd > 0
    require(not missed.any(), f"no schedule keeps period {np.argmax(missed) + 1} within the risk limit")
    return most


def best_schedule(horizon: Horizon) -> Schedule:
    terms = horizon.terms
    demand = horizon.demand
    require(terms.holding_cost + terms.price > 0, "holding_cost and price are both 0, so no order is too large")
    most = _largest_orders(horizon)
    programme = Programme(horizon, most)
    clock = Clock(TIME_LIMIT)
    orders = most
    bound = 0.0
    integer = False

    def gap() -> float:
        cost = horizon.cost(orders)
        return cost - bound if cost - bound > PROVEN * cost + 1e-12 * terms.shortage_cost * demand.mean[-1] else 0.0

    for attempt in range(60):
        found, proven = programme.solve(integer, clock.left if attempt else max(clock.left, 20.0))
        bound = max(bound, proven)
        added = 0
        if found is not None:
            trial = repaired(horizon, found, most)
            orders = min(trial, orders, key=horizon.cost)
            if gap() and (integer or attempt in (0, 3)):
                orders = min(orders, improved(horizon, trial, most, clock), key=horizon.cost)
            shifts = (-2, -1, 0, 1) if demand.whole else (0,)
            added = sum(programme.tangents(horizon.supply(each) + k) for each in (found, orders) for k in shifts)
        if not gap() or clock.left < 0.2 or (integer and not added):
            break
        if not added or attempt >= 3:
            if not programme.exact:
                break
            integer = demand.whole or programme.binaries > 0
    status = "optimal"
    if gap():
        reason = "the time limit stopped the solver" if clock.left < 0.2 else "best found, not proven"
        status = f"{reason}; no schedule is more than {100 * gap() / horizon.cost(orders):.2g}% cheaper"
    supply = horizon.supply(orders)
    shortage = np.sum(horizon.chance * demand.short(supply), axis=1)
    stock = np.maximum(np.sum(horizon.chance * supply, axis=1) - demand.mean + shortage, 0.0)
    return Schedule(orders, horizon.risks(orders), stock, shortage, horizon.cost(orders), gap(), status)
