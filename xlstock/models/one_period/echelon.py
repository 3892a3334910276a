"""Stock held in stages: finished goods, then material for the customers who will wait.

Stage k covers demand up to y_k = y_(k-1) + S_k / r_k. The cost is h_k on each stage's unused units plus p on all
demand unserved. Stages lie along the first axis of every array here.

Source: V. Giard's chapter on periodic-review policies, which has two stages.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.errors import require
from xlstock.laws import Demand
from xlstock.models.one_period.newsvendor import share_served

MOST_STAGES = 50


@dataclass(frozen=True)
class EchelonResult:
    used: Floats
    leftover: Floats
    stockout_risk: Floats
    shortage: float
    fill_rate: float
    cost: float
    margin: float


def check_stages(recoveries: Floats, *others: Floats) -> None:
    same = all(other.size == recoveries.size for other in others)
    require(same, f"recoveries has {recoveries.size} entries, and each list must have one for each stage")
    require(recoveries.size <= MOST_STAGES, f"there are {recoveries.size} stages; {MOST_STAGES} is the most")
    require(recoveries[0] == 1, "recoveries must start with 1: the first stage serves everyone at once")
    require(np.all(np.diff(recoveries) <= 0), "recoveries must not rise from one stage to the next")


def _covers(demand: Demand, holding_costs: Floats, recoveries: Floats, shortage_cost: Reals) -> Floats:
    """The best y_k: the highest, over stages i <= k, of the lowest level at which a later stage does better than i."""
    none = np.zeros_like(recoveries[:1])
    share = np.concatenate([recoveries, none])
    weight = np.concatenate([recoveries * holding_costs, none])
    covers = np.zeros(recoveries.shape)
    for i in range(len(recoveries)):
        over = weight[i] - weight[i + 1 :]
        under = shortage_cost * (share[i] - share[i + 1 :])
        handover = np.where(over > 0, demand.balance(np.where(over > 0, over, 1.0), under), np.inf)
        handover = np.where(share[i] > 0, handover, 0.0)
        covers[i:] = np.maximum(covers[i:], np.minimum.accumulate(handover[::-1])[::-1])
    return covers


def real_levels(demand: Demand, holding_costs: Floats, recoveries: Floats, shortage_cost: Reals) -> Floats:
    """The best levels if they may be fractions. A stage that does not pay gets 0."""
    return recoveries * np.diff(_covers(demand, holding_costs, recoveries, shortage_cost), axis=0, prepend=0.0)


def best_levels(demand: Demand, holding_costs: Floats, recoveries: Floats, shortage_cost: float) -> Floats:
    """One article's best levels. Whole ones come from a search, stage by stage, round the best real covers."""
    if not demand.whole:
        return real_levels(demand, holding_costs, recoveries, shortage_cost)
    reach = min(np.ceil(1 / recoveries[recoveries > 0].min()) + 2, 40)
    levels = np.zeros((1, 0))
    cover = np.zeros(1)
    cost = np.zeros(1)
    targets = _covers(demand, holding_costs, recoveries, shortage_cost)
    require(np.isfinite(targets).all(), "the levels are too large to count in whole units")
    for stage, (holding, share, target) in enumerate(zip(holding_costs, recoveries, targets)):
        near = np.round((target - cover) * share)[:, None] + np.arange(-reach, reach + 1)
        stock = np.hstack([0 * cover[:, None], np.maximum(near, 0.0) * (share > 0)])
        after = cover[:, None] + stock / (share or 1.0)
        short = demand.short(cover)[:, None] if stage else demand.mean
        used = share * (short - demand.short(after))
        total = (cost[:, None] + holding * (stock - used) - shortage_cost * used).ravel()
        order = np.argsort(total, kind="stable")
        distinct = order[np.unique(np.round(after.ravel()[order], 9), return_index=True)[1]]
        keep = np.sort(distinct[np.argsort(np.abs(after.ravel()[distinct] - target))[:1500]])
        levels = np.column_stack([levels[keep // stock.shape[1]], stock.ravel()[keep]])
        cover = after.ravel()[keep]
        cost = total[keep]
    cheapest = levels[cost <= cost.min() + 1e-13 * abs(cost.min())]
    return cheapest[np.argmin(cheapest.sum(axis=1))]


def outcome(
    levels: Floats, demand: Demand, holding_costs: Floats, recoveries: Floats, shortage_cost: float
) -> EchelonResult:
    covers = np.cumsum(np.divide(levels, recoveries, out=np.zeros(levels.shape), where=recoveries > 0))
    short = demand.short(covers)
    used = recoveries * np.diff(demand.served(covers), prepend=0.0)
    shortage = float(-np.diff(recoveries, append=0.0) @ short)
    cost = float(holding_costs @ (levels - used)) + shortage_cost * shortage
    return EchelonResult(
        used=used,
        leftover=levels - used,
        stockout_risk=demand.risk(covers),
        shortage=shortage,
        fill_rate=float(share_served(used.sum(), demand.mean)),
        cost=cost,
        margin=shortage_cost * float(demand.mean) - cost,
    )
