"""Slow-moving spares, one part at a time and as a kit."""

from typing import Any

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require
from xlstock.functions.arguments import CHANCE, CHARGE, MONEY, QUANTITY, aligned, check_count
from xlstock.functions.declaration import Arg, Domain, Function, Shape, declarer
from xlstock.models.spares import part as spares
from xlstock.models.spares.kit import Choice, Kit

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

MOST_PARTS = 200_000
COUNT = Domain(0, 1e9, "a whole number from 0 to 1e9", whole=True)
CONSUMED = Arg("consumed", "Parts used so far.", Domain(0, 1e9, "a number from 0 to 1e9"))
OBSERVED = Arg(
    "observed",
    "The periods over which they were used. One period is the span that the allowance must cover.",
    Domain(1e-6, 1e12, "a number above 0, from 1e-6 to 1e12"),
)
BOUNDS = (
    Arg("rate_min", "The lowest use a period that is believed possible.", QUANTITY).default(0.0),
    Arg("rate_max", "The highest.", QUANTITY).default(np.inf, "no bound"),
)
PART_COST = Arg("part_cost", "The price of one spare.", CHARGE)
STOCKOUT_COST = Arg("stockout_cost", "The cost of needing a spare and having none.", MONEY)
SAFETY = Arg("safety", "The chance of not running out in a period, such as 99%.", CHANCE)


@declare(CONSUMED, OBSERVED, PART_COST, STOCKOUT_COST, *BOUNDS, example=(7, 2.5, 120, 90000))
def bayes_spares(**inputs: Floats) -> Floats:
    """How many spares to hold, from the few used so far: the lowest allowance whose risk is below the cost ratio."""
    return spares.best_allowance(**inputs)


@declare(CONSUMED, OBSERVED, SAFETY, *BOUNDS, example=(0, 0.4, 0.95))
def bayes_spares_for(**inputs: Floats) -> Floats:
    """The lowest allowance of spares that reaches a safety."""
    return spares.allowance_for(**inputs)


@declare(
    Arg("allowance", "The spares held.", QUANTITY),
    CONSUMED,
    OBSERVED,
    *BOUNDS,
    example=(15, 10, 1, None, None, "safety"),
    fields={
        "safety": "the chance of not running out in a period",
        "shortage": "spares short in a period",
        "demand_mean": "the mean use in the next period",
        "demand_sd": "its standard deviation",
        "rate_sd": "the standard deviation of the unknown rate",
        "safety_normal": "the hand approximation to `safety`, which ignores the bounds",
    },
)
def bayes_report(**inputs: Floats) -> spares.SparePartResult:
    """What to expect from an allowance of spares."""
    return spares.outcome(**inputs)


def kit_of(
    consumed: Floats, observed: Floats, part_costs: Floats, current: Floats, scrap_values: Floats, prior: str
) -> Kit:
    check_count(consumed.size, MOST_PARTS, "parts")
    lists = {"observed": observed, "part_costs": part_costs, "current": current, "scrap_values": scrap_values}
    observed, *rest = aligned(consumed.size, "part", **lists)
    belief = spares.learn_prior(consumed, observed) if prior == "learnt" else spares.FLAT
    return Kit(belief.next_use(consumed, observed), *rest)


@declare(
    CONSUMED.listed("consumed", "Parts used so far, for each part type."),
    OBSERVED.listed("observed", "The periods observed for each, or one figure for all."),
    PART_COST.listed("part_costs", "The price of each."),
    Arg(
        "stockout_cost",
        "The cost of a stock-out; a row gives kits side by side. Blank with a budget or safety.",
        CHARGE,
        None,
    ),
    Arg("current", "How many of each are owned.", COUNT, shape=Shape.LIST).default(0.0),
    Arg("scrap_values", "What scrapping one of each brings in.", MONEY, shape=Shape.LIST).default(0.0),
    Arg("budget", "The most to spend, net of scrap: gives the safest kit for it.", MONEY).default(None, "none"),
    Arg("safety", "The whole-kit safety to reach: gives the cheapest kit for it.", CHANCE).default(None, "none"),
    Arg("prior", "flat, or learnt from the list itself.", ("flat", "learnt")).default("flat"),
    example=([0, 3, 12], 4, [900, 120, 15], 20000, None, None, None, None, None, "allowance"),
    item="part",
    item_fields={"allowance": "how many to hold"},
    fields={
        "cost": "the kit's value at price",
        "spend": "purchases less income from scrap, to get there from `current`",
        "stockouts": "spares short in a period, over the whole kit",
        "safety": "the chance that no part runs out in a period",
    },
    solo=True,
    limits=f"{MOST_PARTS:,} part types.",
)
def spares_kit(stockout_cost: float | None, budget: float | None, safety: float | None, **parts: Any) -> Choice:
    """The allowances for a whole kit of spares: for a stock-out cost, a budget or a whole-kit safety."""
    require([stockout_cost, budget, safety].count(None) == 2, "give exactly one of stockout_cost, budget and safety")
    kit = kit_of(**parts)
    if stockout_cost is not None:
        return kit.for_stockout_cost(stockout_cost)
    return kit.for_budget(budget) if budget is not None else kit.for_safety(safety or 0.0)
