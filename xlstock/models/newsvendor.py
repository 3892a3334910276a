"""One selling period: what is left is sold off. A level S costs h * left(S) + p * short(S)."""

from dataclasses import dataclass

import numpy as np

from xlstock.errors import require
from xlstock.laws import Array, Demand


@dataclass(frozen=True)
class Outcome:
    safety_stock: Array
    stockout_risk: Array
    shortage: Array
    served: Array
    fill_rate: Array
    leftover: Array
    holding_cost: Array
    shortage_cost: Array
    cost: Array
    margin: Array


def share_served(served: Array, demanded: Array) -> Array:
    """A fill rate. Where nothing is demanded, all of it is served."""
    return np.where(demanded > 0, served / np.where(demanded > 0, demanded, 1.0), 1.0)


def best_level(demand: Demand, holding_cost: Array, shortage_cost: Array) -> Array:
    """The cheapest level.

    >>> float(best_level(Demand.of("poisson", 2.5, 0), 25, 35))
    3.0
    """
    return demand.balance(holding_cost, shortage_cost)


def outcome(level: Array, demand: Demand, holding_cost: Array, shortage_cost: Array) -> Outcome:
    mean, short, left, served = demand.mean, demand.short(level), demand.left(level), demand.served(level)
    cost = holding_cost * left + shortage_cost * short
    return Outcome(
        safety_stock=level - mean,
        stockout_risk=demand.risk(level),
        shortage=short,
        served=served,
        fill_rate=share_served(served, mean),
        leftover=left,
        holding_cost=holding_cost * left,
        shortage_cost=shortage_cost * short,
        cost=cost,
        margin=shortage_cost * mean - cost,
    )


def implied_shortage_cost(level: Array, demand: Demand, holding_cost: Array) -> Array:
    """The shortage cost at which the level would be the best one."""
    risk = demand.risk(level)
    require(risk > 0, "this level never runs short, so no finite shortage cost makes it the best one")
    return holding_cost * demand.service(level) / risk
