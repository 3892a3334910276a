"""At a position of r or less, order Q. Unmet demand waits, and X is demand over the lead time.

The position y is uniform on r to r + Q, or on r + 1 ... r + Q in whole units. A unit of time costs
order_cost * mean / Q, plus the average over y of G(y) = h * left(y) + backorder_cost * short(y).

Source: Y.-S. Zheng (1992), and A. Federgruen and Y.-S. Zheng (1992).
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.laws import Demand
from xlstock.laws.search import TIE, lowest_level, shortfall
from xlstock.laws.second_loss import short_above

MOST_ROUNDS = 100


@dataclass(frozen=True)
class ReorderResult:
    cost: Floats
    fill_rate: Floats
    backorders: Floats
    on_hand: Floats


@dataclass(frozen=True)
class Policy:
    reorder_point: Floats
    quantity: Floats
    cost: Floats


@dataclass(frozen=True)
class _Costs:
    """`ordering` is the cost of an order times the mean demand."""

    demand: Demand
    holding: Floats
    backorder: Floats
    ordering: Floats

    def __getitem__(self, rows: Indices) -> "_Costs":
        return _Costs(self.demand[rows], self.holding[rows], self.backorder[rows], self.ordering[rows])

    def at(self, position: Floats) -> Floats:
        return self.holding * self.demand.left(position) + self.backorder * self.demand.short(position)

    def outcome(self, point: Floats, quantity: Floats) -> ReorderResult:
        demand = self.demand
        middle = point + (quantity + demand.whole) / 2
        # Over a sliver of positions, differences would have no digits left.
        sliver = np.logical_not(demand.whole) & (quantity <= 1e-4 * demand.sd)
        backorders = (short_above(demand, point) - short_above(demand, point + quantity)) / quantity
        backorders = np.maximum(np.where(sliver, demand.short(middle), backorders), 0.0)
        on_hand = np.maximum(middle - demand.mean + backorders, 0.0)
        ordering = np.where(self.ordering > 0, self.ordering / quantity, 0.0)
        return ReorderResult(
            cost=ordering + self.holding * on_hand + self.backorder * backorders,
            fill_rate=np.where(sliver, demand.service(middle), np.clip(1 - _missed(demand, point, quantity), 0, 1)),
            backorders=backorders,
            on_hand=on_hand,
        )


def _flat(demand: Demand, *others: Reals) -> tuple[Demand, tuple[int, ...], list[Floats]]:
    shape = np.broadcast_shapes(demand.shape, *map(np.shape, others))
    return demand.proper().flat(shape), shape, [np.broadcast_to(other, shape).ravel() for other in others]


def _missed(demand: Demand, point: Floats, quantity: Floats) -> Floats:
    """The share of demand that is not served at once."""
    return (demand.short(point) - demand.short(point + quantity)) / quantity


def point_for_cycle_service(demand: Demand, target: Floats) -> Floats:
    """The lowest r with P(X <= r) >= target."""
    return demand.quantile(np.where(demand.whole, shortfall(target), 1 - target), target)


def point_for_fill_rate(demand: Demand, target: Floats, quantity: Floats) -> Floats:
    """The lowest r that serves that share of demand at once. It lies within Q below the one for cycle service."""
    demand, shape, (target, quantity) = _flat(demand, target, quantity)
    allowed = shortfall(target) * (1 + 100 * TIE * demand.whole)
    high = point_for_cycle_service(demand, target)

    def surplus(point: Floats, rows: Indices) -> Floats:
        return allowed[rows] - _missed(demand[rows], point, quantity[rows])

    return lowest_level(surplus, demand.whole, high - quantity, high).reshape(shape)


def outcome(
    demand: Demand, point: Floats, quantity: Floats, holding_cost: Floats, backorder_cost: Floats, ordering: Floats
) -> ReorderResult:
    demand, shape, (point, quantity, *costs) = _flat(demand, point, quantity, holding_cost, backorder_cost, ordering)
    found = _Costs(demand, *costs).outcome(point, quantity)
    return ReorderResult(*(figure.reshape(shape) for figure in vars(found).values()))


def _positions_under(costs: _Costs, best: Floats, bound: Floats) -> tuple[Floats, Floats]:
    """The r and Q whose positions are those that cost less than the bound. G is least at `best`."""
    whole = costs.demand.whole
    bound = bound * (1 - 100 * TIE * whole)
    low = np.minimum(np.floor(costs.demand.mean - bound / costs.backorder), best)
    high = np.maximum(np.ceil(costs.demand.mean + bound / costs.holding), best + whole)
    first = lowest_level(lambda position, i: bound[i] - costs[i].at(position), whole, low, best)
    beyond = lowest_level(lambda position, i: costs[i].at(position) - bound[i], whole, best + whole, high)
    return first - whole, beyond - first


def best_policy(demand: Demand, holding_cost: Floats, backorder_cost: Floats, ordering: Floats) -> Policy:
    """The best policy keeps just the positions that cost less than it does. Each round starts from the last cost."""
    demand, shape, (holding, backorder, ordering) = _flat(demand, holding_cost, backorder_cost, ordering)
    costs = _Costs(demand, holding, backorder, ordering)
    risk = holding / (holding + backorder)
    service = backorder / (holding + backorder)
    best = demand.quantile(risk, service)
    quantity = np.sqrt(2 * ordering / (holding * service))
    quantity = np.where(demand.whole, np.maximum(np.ceil(quantity), 1), quantity)
    point = best - np.where(demand.whole, np.floor(risk * quantity) + 1, risk * quantity)
    cost = costs.outcome(point, quantity).cost
    rows = np.flatnonzero((ordering > 0) & np.isfinite(cost))
    for _ in range(MOST_ROUNDS):
        if not rows.size:
            break
        before = cost[rows]
        point[rows], quantity[rows] = _positions_under(costs[rows], best[rows], before)
        cost[rows] = costs[rows].outcome(point[rows], quantity[rows]).cost
        rows = rows[cost[rows] < before * (1 - 1e-11)]
    return Policy(point.reshape(shape), quantity.reshape(shape), cost.reshape(shape))
