"""A seasonal supply programme: the guaranteed level for each period of a year that repeats.

It minimises the year's cost, as `cost.py` gives it.

Source: B. Roy's seasonal programme.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from xlstock.arrays import Floats
from xlstock.errors import InputError, require
from xlstock.laws.special import density, normal_loss
from xlstock.models.seasonal.cost import Year, after
from xlstock.models.seasonal.search import best_covers, covers_on_target, separate_covers

MOST_PERIODS = 120
# The resale risk from which the model's assumption, that surplus is sold back at cost, is flagged.
NOTABLE_RESALE = 0.05


class Programme:
    """The cheapest programme for a year, with its figures."""

    def __init__(self, year: Year) -> None:
        self.year = year
        periods = year.periods
        covers = best_covers(year)
        levels = covers + year.reserves
        room = after(levels) - year.reserves
        # Closing stock passes the next level when demand is below covers - room.
        resale = np.where(room < 0, 1.0, periods.service(np.nextafter(covers - room, -np.inf)))
        self.level = levels[:, 0]
        self.order = year.orders(covers)[:, 0]
        self.emergency = periods.short(covers)[:, 0]
        self.closing_stock = (year.reserves + periods.left(covers))[:, 0]
        self.stockout_risk = periods.risk(covers)[:, 0]
        self.resale_risk = resale[:, 0]
        self.cost = float(year.cost(covers)[0])
        self.levelling_cost = float(year.level_penalty * year.distance(covers).sum())
        parts = {name: float(part.sum()) for name, part in year.parts(covers).items()}
        self.purchase_cost = parts["purchase_cost"]
        self.emergency_cost = parts["emergency_cost"]
        self.storage_cost = parts["storage_cost"]
        self.interest_cost = parts["interest_cost"]
        self.variance_cost = parts["variance_cost"]

    @property
    def warning(self) -> str:
        flagged = np.flatnonzero(self.resale_risk > NOTABLE_RESALE) + 1
        if not flagged.size:
            return "none"
        return (
            f"Stock left after period {', '.join(map(str, flagged[:12]))} may be above the next level "
            f"(a chance of up to {self.resale_risk.max():.0%}). The cost assumes that it is sold back at cost."
        )

    @cached_property
    def penalty_low(self) -> float:
        """Until an order reaches the target, each stays on its own side of it, and the periods separate."""
        year = replace(self.year, method=self.year.method.replace("orders", "average"))
        distance = year.orders(separate_covers(year)) - year.target_flow
        if np.any(np.abs(distance) <= 1e-9 * year.target_flow):
            return 0.0
        side = np.sign(distance)
        scale = float(np.max(year.emergency_prices + year.prices + year.interest) + year.storage_cost)
        penalties = np.append(0.0, scale * np.geomspace(1e-5, 1e3, 20))
        for _ in range(4):
            covers = separate_covers(year, side * penalties, after(side) * penalties)
            nearest = np.min(side * (year.orders(covers) - year.target_flow), axis=0)
            reached = nearest <= 1e-10 * year.target_flow
            require(reached.any(), "no levelling penalty brings an order to the target flow")
            last = max(int(np.argmax(reached)), 1)
            ends = penalties[[last, last - 1]]
            penalties = np.linspace(ends[1], ends[0], 13)
        return float(np.interp(0.0, nearest[[last, last - 1]], ends))

    @cached_property
    def penalty_high(self) -> float:
        """The largest multiplier of the constraints that hold every order at the target."""
        year = self.year
        covers = covers_on_target(year)
        if covers is None:
            raise InputError("no penalty puts every order on the target flow unless that is below mean demand")
        balance = np.eye(len(covers)) - year.periods.unused(covers) * np.roll(np.eye(len(covers)), 1, axis=1)
        require(np.linalg.cond(balance) < 1e13, "with certain demand there is no single such penalty")
        return float(np.abs(np.linalg.solve(balance, year.own_slope(covers))).max())


def half_normal_table(service: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Roy's omega, j, j' and M: in scales, the cover above the floor, what is left, what is short, and risk * j."""
    omega = special.ndtri((1 + service) / 2)
    left = omega * service + 2 * density(omega) - 2 * density(0.0)
    return omega, left, 2 * normal_loss(omega), (1 - service) * left
