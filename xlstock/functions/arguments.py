"""The domains and arguments that many functions share."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlstock.arrays import Reals
from xlstock.errors import require
from xlstock.functions.declaration import Arg, Domain
from xlstock.laws import LAWS, Demand, Law, Process

TINY = 1e-300
BELOW_1 = float(np.nextafter(1, 0))

ANY = Domain(-1e300, 1e300, "a number")
SIGNED = Domain(-1e12, 1e12, "a number between -1e12 and 1e12")
QUANTITY = Domain(0, 1e12, "a number from 0 to 1e12")
MONEY = Domain(0, 1e100, "a number from 0 to 1e100")
SIGNED_MONEY = Domain(-1e100, 1e100, "a number between -1e100 and 1e100")
CHARGE = Domain(1e-100, 1e100, "a number above 0, from 1e-100 to 1e100")
TIME = Domain(0, 1e6, "a time from 0 to 1e6")
SPAN = Domain(1e-6, 1e6, "a time above 0, from 1e-6 to 1e6")
SHARE = Domain(0, 1, "a share from 0 to 1 (type 30% as 30% or 0.3)")
CHANCE = Domain(TINY, BELOW_1, "above 0 and below 1 (type 95% as 95% or 0.95)")

LEVEL = Arg("level", "The stock level.", QUANTITY)
MEAN = Arg("mean", "Mean demand in one unit of time.", QUANTITY)
SD = Arg("sd", "Standard deviation of that demand; 0 is certain demand. Poisson ignores it.", QUANTITY, np.nan)
MEANS = MEAN.listed("means", "Mean demand of each period.")
SDS = SD.listed("sds", "Standard deviation of each, or one for all. Poisson ignores it.")
LEFTOVER_COST = Arg("holding_cost", "Cost of a unit left over: unit cost less salvage value.", CHARGE)
HOLDING_COST = Arg("holding_cost", "Cost of holding one unit for one unit of time.", CHARGE)
SHORTAGE_COST = Arg("shortage_cost", "Cost of each unit short, such as the margin lost.", MONEY)
LAW = Arg("law", f"The demand law: {', '.join(LAWS)}.", LAWS).default("normal")
REVIEW = Arg("review", "Time between orders.", SPAN)
LEAD_TIME = Arg("lead_time", "Time from an order to its delivery.", TIME)
LEAD_TIME_SD = Arg("lead_time_sd", "Standard deviation of the lead time.", TIME).default(0.0)
TARGET = Arg("target", "The service to reach, such as 95%.", CHANCE)
MEASURE = Arg(
    "measure",
    "cycle: the share of cycles with no shortage. fill: the share of demand served at once.",
    ("cycle", "fill"),
).default("cycle")


def may_be_0(cost: Arg) -> Arg:
    """For a report, where a cost of 0 still has an answer."""
    return replace(cost, allowed=MONEY)


def spread(law: Law, sd: Reals) -> Reals:
    """The sd, which may be blank only where the law ignores it."""
    if isinstance(law, str) and law == "poisson":
        return 0.0
    ignored = False if isinstance(law, str) else law == LAWS.index("poisson")
    require(ignored | (sd == sd), "sd is blank, and only the poisson law does without it; type 0 for certain demand")
    return sd if ignored is False else np.where(ignored, 0.0, sd)


def demand(law: Law, mean: Reals, sd: Reals) -> Demand:
    return Demand.of(law, mean, spread(law, sd))


def process(law: Law, mean: Reals, sd: Reals) -> Process:
    return Process(law, mean, spread(law, sd))


def check_count(count: int, most: int, items: str) -> None:
    require(count <= most, f"there are {count:,} {items}; {most:,} is the most")


def aligned(count: int, item: str, **lists: NDArray[Any]) -> list[NDArray[Any]]:
    """Each list with `count` entries; a single value stands for all."""
    for name, values in lists.items():
        require(len(values) in (1, count), f"{name} has {len(values)} entries; it needs one for each {item} ({count})")
    return [np.broadcast_to(values, (count, *values.shape[1:])) for values in lists.values()]
