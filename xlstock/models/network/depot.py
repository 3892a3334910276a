"""Repairable spares at a depot and its bases, under VARI-METRIC (Sherbrooke, 1986; Graves, 1985).

The units in repair at the depot are Poisson. A base waits for its own repairs, for units on their way, and for its
share of the depot's backorders. That sum is taken as negative binomial, with its exact mean and variance. For each
depot stock, the rest goes a unit at a time to the base where it saves most, which is exact since backorders are convex.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.laws import Demand
from xlstock.laws.second_loss import short_above

# Of the splits tried, the bases and the units that each could use.
MOST_CELLS = 60_000_000
NEGLIGIBLE = 1e-300
TIE = 1e-12


@dataclass(frozen=True)
class DepotSpares:
    depot: float
    bases: Floats
    base_backorders: Floats
    backorders: float


def _pipelines(sent: Floats, own: Floats, in_repair: float, depot: int) -> Demand:
    """`sent` is each base's failures that go to the depot, and `own` its mean wait in units for all else."""
    repairs = Demand.of("poisson", np.array([in_repair]), 0.0)
    level = np.array([float(depot)])
    mean = repairs.short(level)[0]
    # The variance beyond the mean, from the backorders' second factorial moment.
    excess = max(2 * short_above(repairs, level)[0] - mean**2, 0.0)
    share = sent / max(sent.sum(), NEGLIGIBLE)
    means = own + share * mean
    return Demand.of("negbin", means[:, None], np.sqrt(means + share**2 * excess)[:, None])


def _split(pipelines: Demand, units: int, reach: int) -> tuple[Floats, Floats]:
    """Each base's stock and backorders. No base can use more than `reach` units; any left over are spread evenly."""
    savings = pipelines.risk(np.arange(min(units, reach), dtype=float))
    count = len(savings)
    ranked = np.argsort(-savings.T.ravel(), kind="stable")[:units]
    stock = np.bincount(ranked % count, minlength=count).astype(float)
    over = units - ranked.size
    stock += over // count + (np.arange(count) < over % count)
    return stock, np.maximum(pipelines.short(stock[:, None])[:, 0], 0.0)


def depot_spares(
    rates: Floats, ship_times: Floats, depot_time: float, stock: int, local_share: Floats, local_time: Floats
) -> DepotSpares:
    """Among equal splits, that with the least at the depot."""
    sent = rates * (1 - local_share)
    own = rates * local_share * local_time + sent * ship_times
    in_repair = sent.sum() * depot_time
    most_at_depot = int(min(stock, in_repair + 12 * np.sqrt(in_repair) + 40 * (in_repair > 0)))
    busiest = np.max(own + sent * depot_time)
    reach = int(min(stock, busiest + 12 * np.sqrt(busiest) + 40))
    require(
        (most_at_depot + 1) * rates.size * reach <= MOST_CELLS,
        "there are too many units in repair and in stock to try every split",
    )
    best = None
    for depot in range(most_at_depot + 1):
        bases, backorders = _split(_pipelines(sent, own, in_repair, depot), stock - depot, reach)
        if best is None or backorders.sum() < best.backorders * (1 - TIE):
            best = DepotSpares(depot, bases, backorders, float(backorders.sum()))
    assert best is not None
    return best
