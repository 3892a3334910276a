"""The profit of many independent selling periods, against a fixed cost.

A period earns price * min(X, S) + salvage * max(S - X, 0) - unit_cost * S.

Source: V. Giard's chapter on periodic-review policies.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.laws import Demand
from xlstock.laws.integrals import SalesVariance


@dataclass(frozen=True)
class Statement:
    """The expected income statement. `units_sold` counts those that a backup serves."""

    selling_price: float
    units_sold: float
    sales: float
    salvage_income: float
    purchases: float
    backup_purchases: float
    profit: float
    profit_sd: float

    @property
    def probability(self) -> float:
        """The chance of a profit, by the normal approximation."""
        return float(special.ndtr(self.profit / self.profit_sd) if self.profit_sd > 0 else self.profit > 0)

    @property
    def price(self) -> float:
        """The price at which the expected profit is 0, with levels and demand as they are."""
        require(self.units_sold > 0, "nothing is sold at these levels, so no price breaks even")
        return self.selling_price - self.profit / self.units_sold


def statement(
    levels: Floats,
    demand: Demand,
    price: float,
    unit_cost: float,
    salvage: float,
    periods: Floats,
    fixed_cost: float,
    backup_cost: float | None,
) -> Statement:
    """A period earns price * min(X, S) + salvage * max(S - X, 0) - unit_cost * S, and the backup's margin past S."""
    demand = demand.flat(levels.shape)
    short = demand.short(levels)
    left = demand.left(levels)
    backed = 0.0 if backup_cost is None else float(periods @ short)
    sold = float(periods @ demand.served(levels)) + backed
    salvaged = salvage * float(periods @ left)
    bought = unit_cost * float(periods @ levels)
    backup = (backup_cost or 0.0) * backed

    per_sale = price - salvage
    per_short = 0.0 if backup_cost is None else price - backup_cost
    spread = SalesVariance(demand)
    column = levels[:, None]
    variance = (per_sale**2 * spread.sales(column) + per_short**2 * spread.shortage(column))[:, 0]
    variance = np.where(demand.certain, 0.0, variance + 2 * per_sale * per_short * left * short)
    return Statement(
        selling_price=price,
        units_sold=sold,
        sales=price * sold,
        salvage_income=salvaged,
        purchases=bought,
        backup_purchases=backup,
        profit=price * sold + salvaged - bought - backup - fixed_cost,
        profit_sd=float(np.sqrt(max(float(periods @ variance), 0.0))),
    )
