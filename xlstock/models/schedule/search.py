"""Making a schedule cheaper while it keeps to its limits. These searches are local; they prove nothing."""

import numpy as np

from xlstock.arrays import Floats
from xlstock.models.batch import Clock
from xlstock.models.schedule.horizon import Horizon


def repaired(horizon: Horizon, orders: Floats, most: Floats) -> Floats:
    """The orders within their bounds, moved towards the largest ones just far enough to meet the risk limit."""
    whole = horizon.demand.whole
    orders = np.clip(np.round(orders) if whole else orders, horizon.terms.least, most)
    if horizon.meets_limit(orders):
        return orders
    totals = np.cumsum(orders)
    room = np.cumsum(most - orders)
    for lift in (
        np.unique(np.ceil(np.geomspace(1, room[-1] + 1, 60))) if whole else room[-1] * np.geomspace(1e-14, 1, 80)
    ):
        lifted = np.diff(totals + np.minimum(room, lift), prepend=0.0)
        if horizon.meets_limit(lifted):
            return lifted
    return most


def _best_nearby(horizon: Horizon, orders: Floats, most: Floats, shifts: Floats) -> Floats:
    """The best schedule whose running totals each differ from these by one of `shifts`, by dynamic programming."""
    count = horizon.count
    depth = max(horizon.delay, 1)
    size = shifts.size
    # A state is the shift of this period's total and of each of the `depth` before it, oldest first.
    states = shifts[np.indices((size,) * (depth + 1)).reshape(depth + 1, -1)]
    changes = np.diff(states, axis=0)[::-1]
    moves = states[-1] - (1 - horizon.patterns) @ changes[: horizon.delay]
    distinct, places = np.unique(np.round(moves / (shifts[1] - shifts[0])), return_inverse=True)
    supply = (horizon.supply(orders)[..., None] + distinct * (shifts[1] - shifts[0])).reshape(count, -1)
    places = places.reshape(moves.shape) + distinct.size * np.arange(len(moves))[:, None]
    weights = np.repeat(horizon.chance, distinct.size, axis=1)
    costs = (weights * horizon.scenario_costs(supply))[:, places].sum(axis=1)
    costs[-1] += horizon.terms.price * states[-1]
    new = orders[:, None] + changes[0]
    barred = (new < horizon.terms.least[:, None] - 1e-9) | (new > most[:, None] + 1e-9)
    if horizon.terms.risk is not None:
        barred |= (weights * horizon.demand.risk(supply))[:, places].sum(axis=1) > horizon.allowed_risk
    costs[barred] = np.inf
    total = np.full(size**depth, np.inf)
    oldest = []
    total[size**depth // 2] = 0.0
    for period_costs in costs:
        options = (np.repeat(total, size) + period_costs).reshape(size, -1)
        oldest.append(options.argmin(axis=0))
        total = options.min(axis=0)
    state = int(total.argmin())
    path = []
    for choice in oldest[::-1]:
        path.append(shifts[state % size])
        state = (choice[state] * size**depth + state) // size
    return np.clip(orders + np.diff(path[::-1], prepend=0.0), horizon.terms.least, most)


def _descend(horizon: Horizon, orders: Floats, most: Floats) -> Floats:
    """SLSQP, for a continuous law."""
    from scipy.optimize import minimize

    terms = horizon.terms
    demand = horizon.demand
    unit = float(demand.sd[-1])
    money = terms.holding_cost + terms.shortage_cost + terms.price
    nudge = 1e-4 * np.maximum(demand.sd, 1e-6 * unit)[:, None]
    base = horizon.cost(orders)

    def slope(x: Floats) -> Floats:
        rate = terms.holding_cost - (terms.holding_cost + terms.shortage_cost) * demand.risk(horizon.supply(x * unit))
        return (terms.price + np.einsum("ts,tsq->q", horizon.chance * rate, horizon.arrived)) / money

    def slack(x: Floats) -> Floats:
        return np.log((terms.risk or 1.0) / (horizon.risks(x * unit) + 1e-30))

    def slack_slopes(x: Floats) -> Floats:
        supply = horizon.supply(x * unit)
        density = (demand.risk(supply - nudge) - demand.risk(supply + nudge)) / (2 * nudge)
        falls = np.einsum("ts,tsq->tq", horizon.chance * density, horizon.arrived)
        return falls * unit / (horizon.risks(x * unit) + 1e-30)[:, None]

    found = minimize(
        lambda x: (horizon.cost(x * unit) - base) / (unit * money),
        orders / unit,
        jac=slope,
        method="SLSQP",
        bounds=list(zip(terms.least / unit, most / unit)),
        constraints=[{"type": "ineq", "fun": slack, "jac": slack_slopes}] if terms.risk else [],
        options={"ftol": 1e-14, "maxiter": 200},
    )
    return repaired(horizon, found.x * unit, most) if np.isfinite(found.x).all() else orders


def improved(horizon: Horizon, orders: Floats, most: Floats, clock: Clock) -> Floats:
    """The same or a cheaper schedule, from orders that meet every limit."""
    demand = horizon.demand
    reach = max(int((4e5 / horizon.chance.size) ** (1 / (max(horizon.delay, 1) + 1)) - 1) // 2, 1)
    reach = min(reach, 12)
    stride = (demand.mean[-1] / horizon.count + demand.sd[-1]) / reach
    if horizon.terms.risk is None or not horizon.delay:
        stride = float(demand.whole)  # the cost is convex, and the start is close
    finest = 0.5 if demand.whole else stride / 100
    while stride > finest and clock.left > 0:
        step = np.ceil(stride) if demand.whole else stride
        nearby = _best_nearby(horizon, orders, most, step * np.arange(-reach, reach + 1))
        if horizon.meets_limit(nearby) and horizon.cost(nearby) < horizon.cost(orders) * (1 - 1e-12):
            orders = nearby
        else:
            stride = np.floor(step / 2) if demand.whole else stride / 2
    if not demand.whole and not demand.certain:
        orders = min(orders, _descend(horizon, orders, most), key=horizon.cost)
    return orders
