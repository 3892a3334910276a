"""One selling period: what is left is sold off. A level S costs h * left(S) + p * short(S).

Source: V. Giard's chapter on periodic-review policies.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.errors import require
from xlstock.laws import Demand
from xlstock.laws.search import TIE


@dataclass(frozen=True)
class NewsvendorResult:
    safety_stock: Floats
    stockout_risk: Floats
    shortage: Floats
    served: Floats
    fill_rate: Floats
    leftover: Floats
    holding_cost: Floats
    shortage_cost: Floats
    cost: Floats
    margin: Floats


def share_served(served: Reals, demanded: Reals) -> Floats:
    """A fill rate. Where nothing is demanded, all of it is served."""
    return np.where(demanded > 0, served / np.where(demanded > 0, demanded, 1.0), 1.0)


def best_level(demand: Demand, holding_cost: Reals, shortage_cost: Reals) -> Floats:
    """The cheapest level.

    >>> float(best_level(Demand.of("poisson", 2.5, 0), 25, 35))
    3.0
    """
    return demand.balance(holding_cost, shortage_cost)


def outcome(level: Floats, demand: Demand, holding_cost: Reals, shortage_cost: Reals) -> NewsvendorResult:
    mean = demand.mean
    short = demand.short(level)
    left = demand.left(level)
    served = demand.served(level)
    cost = holding_cost * left + shortage_cost * short
    return NewsvendorResult(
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


def implied_shortage_cost(level: Floats, demand: Demand, holding_cost: Reals) -> Floats:
    """The shortage cost at which the level would be the best one."""
    risk = demand.risk(level)
    require(risk > 0, "this level never runs short, so no finite shortage cost makes it the best one")
    return holding_cost * demand.service(level) / risk


def empirical_level(history: Floats, rows: Indices, holding_cost: Reals, shortage_cost: Reals) -> Floats:
    """The newsvendor level for those rows, when each past period is as likely as any other to come again."""
    ordered = np.sort(history, axis=1)
    count = np.sum(~np.isnan(ordered), axis=1)[rows]
    covered = np.ceil(count * shortage_cost / (holding_cost + shortage_cost) * (1 - TIE)).astype(int)
    return np.where(covered > 0, ordered[rows, covered - 1], 0.0)
