"""What a seasonal supply programme costs.

Period i tops stock up to n_i = e_i + y_i, of which the reserve e_i is never touched; demand past the cover y_i is
bought at the emergency price. Covers are arrays with a row for each period and a column for each candidate.

With v the mean order and t the mean closing stock, a period costs

    price * v + emergency_price * short(y) + storage_cost * t + interest * (e + (y + left(y)) / 2)
    + level_penalty * |v - target_flow| + variance_penalty * Var min(X, y)
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.laws import Demand
from xlstock.laws.integrals import SalesVariance, StraightLine


def before(values: Floats) -> Floats:
    """Each period's predecessor's values. The year repeats."""
    return np.roll(values, 1, axis=0)


def after(values: Floats) -> Floats:
    return np.roll(values, -1, axis=0)


@dataclass(frozen=True)
class Year:
    """`demand` is flat, with one entry a period; the other arrays are columns."""

    demand: Demand
    prices: Floats
    emergency_prices: Floats
    interest: Floats
    storage_cost: float
    reserves: Floats
    level_penalty: float
    variance_penalty: float
    target_flow: float
    method: str

    @cached_property
    def periods(self) -> Demand:
        return self.demand[:, None]

    @cached_property
    def _line(self) -> StraightLine:
        return StraightLine(self.demand)

    @cached_property
    def _variance(self) -> SalesVariance:
        return SalesVariance(self.demand)

    def orders(self, covers: Floats) -> Floats:
        return covers + self.reserves - before(self.reserves + self.periods.left(covers))

    def parts(self, covers: Floats) -> dict[str, Floats]:
        """Each period's costs that depend on its own cover alone. Closing stock is credited at the next price."""
        short = self.periods.short(covers)
        left = covers - self.periods.mean + short
        closing = self.reserves + left
        stock = self._line.stock(covers) if self.method == "exact" else (covers + left) / 2
        return {
            "purchase_cost": self.prices * (covers + self.reserves) - after(self.prices) * closing,
            "emergency_cost": self.emergency_prices * short,
            "storage_cost": self.storage_cost * closing,
            "interest_cost": self.interest * (self.reserves + stock),
            "variance_cost": self.variance_penalty * self._variance.sales(covers)
            if self.variance_penalty
            else 0 * left,
        }

    def own_cost(self, covers: Floats) -> Floats:
        return sum(self.parts(covers).values(), np.zeros(covers.shape))

    def own_slope(self, covers: Floats) -> Floats:
        unused = self.periods.unused(covers)
        stock = self._line.stock_slope(covers) if self.method == "exact" else (1 + unused) / 2
        slope = self.prices + (self.storage_cost - after(self.prices)) * unused + self.interest * stock
        slope = slope - self.emergency_prices * self.periods.used(covers)
        return slope + self.variance_penalty * self._variance.sales_slope(covers) if self.variance_penalty else slope

    @cached_property
    def offset(self) -> Floats:
        """The cover that, with nothing left from the period before, makes the order equal the target flow."""
        return self.target_flow + before(self.reserves) - self.reserves

    def sides(self, earlier: Floats, covers: Floats) -> tuple[Floats, Floats]:
        """Two smooth functions of a period's cover and the one before; the larger is its distance from the target."""
        shape = (-1,) + (1,) * (covers.ndim - 1)
        previous = self.demand[np.roll(np.arange(len(covers)), 1).reshape(shape)]
        surplus = covers - self.offset.reshape(shape)
        under = previous.left(earlier) - surplus
        return under, (2 * previous.left(earlier - surplus) if self.method == "orders" else 0.0) - under

    def side_slopes(self, covers: Floats) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
        """For each of `sides`, its slope in the earlier cover and in the period's own."""
        carried = before(self.periods.unused(covers))
        excess: Reals = 0.0
        if self.method == "orders":
            excess = 2 * before(self.periods.unused(covers - after(covers - self.offset)))
        return (carried, -np.ones(covers.shape)), (excess - carried, np.ones(covers.shape) - excess)

    def distance(self, covers: Floats) -> Floats:
        return np.maximum(*self.sides(before(covers), covers))

    def cost(self, covers: Floats) -> Floats:
        return np.sum(self.own_cost(covers) + self.level_penalty * self.distance(covers), axis=0)
