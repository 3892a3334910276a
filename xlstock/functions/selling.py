"""One selling period: the newsvendor, break-even, and stock held in stages."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from xlstock.arrays import Floats
from xlstock.functions.arguments import (
    CHARGE,
    LAW,
    LEFTOVER_COST,
    LEVEL,
    MEAN,
    MEANS,
    MONEY,
    QUANTITY,
    SD,
    SDS,
    SHARE,
    SHORTAGE_COST,
    SIGNED_MONEY,
    aligned,
    check_count,
    demand,
    may_be_0,
    spread,
)
from xlstock.functions.declaration import Arg, Function, Shape, declarer
from xlstock.laws import Demand, is_whole
from xlstock.models.batch import each
from xlstock.models.one_period import break_even as statements
from xlstock.models.one_period import echelon, newsvendor

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

MOST_KINDS = 1_000
HOLDING_COSTS = LEFTOVER_COST.listed("holding_costs", "Cost of a unit left unused, for each stage in turn.")
RECOVERIES = Arg(
    "recoveries", "The share of customers who wait for each stage; 1 for the first.", SHARE, shape=Shape.LIST
)
STAGE_LIMIT = f"{echelon.MOST_STAGES} stages."


@declare(MEAN, SD, LEFTOVER_COST, SHORTAGE_COST, LAW, example=(300, 20, 0.2, 0.7))
def newsvendor_s(mean: Floats, sd: Floats, holding_cost: Floats, shortage_cost: Floats, law: str) -> Floats:
    """The cheapest level for one selling period, after which what is left is sold off."""
    return newsvendor.best_level(demand(law, mean, sd), holding_cost, shortage_cost)


@declare(
    LEVEL,
    MEAN,
    SD,
    may_be_0(LEFTOVER_COST),
    SHORTAGE_COST,
    LAW,
    example=(3, 2.5, None, 25, 35, "poisson", "cost"),
    fields={
        "safety_stock": "the level less mean demand",
        "stockout_risk": "the chance of running short",
        "shortage": "units short",
        "served": "units sold",
        "fill_rate": "the share of demand served",
        "leftover": "units left",
        "holding_cost": "the cost of those left",
        "shortage_cost": "the cost of those short",
        "cost": "the two costs together",
        "margin": "the shortage cost on all demand, less `cost`",
    },
)
def newsvendor_report(
    level: Floats, mean: Floats, sd: Floats, holding_cost: Floats, shortage_cost: Floats, law: str
) -> newsvendor.NewsvendorResult:
    """What to expect from a level in one selling period."""
    return newsvendor.outcome(level, demand(law, mean, sd), holding_cost, shortage_cost)


@declare(LEVEL, MEAN, SD, LEFTOVER_COST, LAW, example=(330, 300, 20, 0.2))
def implied_shortage_cost(level: Floats, mean: Floats, sd: Floats, holding_cost: Floats, law: str) -> Floats:
    """The shortage cost at which this level would be the cheapest for one selling period."""
    return newsvendor.implied_shortage_cost(level, demand(law, mean, sd), holding_cost)


@declare(
    LEVEL.listed("levels", "The level in each kind of period."),
    replace(MEANS, help="Mean demand in each kind of period."),
    SDS,
    Arg("price", "The selling price of a unit.", MONEY),
    Arg("unit_cost", "The cost of a unit stocked.", MONEY),
    Arg("salvage", "What a unit left over brings in; negative if it costs to dispose of.", SIGNED_MONEY),
    Arg("periods", "How many periods there are of each kind.", QUANTITY, shape=Shape.LIST),
    Arg("fixed_cost", "The fixed cost of all the periods together.", MONEY),
    Arg("backup_cost", "The cost of a unit from a dearer source that serves the excess.", MONEY).default(None, "none"),
    LAW,
    example=(3191, 3040, 215, 10.3, 5.4, 1, 250, 3473000, None, "normal", "probability"),
    fields={
        "profit": "the expected total, less the fixed cost",
        "profit_sd": "its standard deviation",
        "probability": "the chance of a profit, by the normal approximation",
        "price": "the price at which the expected profit is 0",
        "units_sold": "units sold, the backup's included",
        "sales": "income from them",
        "salvage_income": "income from units left",
        "purchases": "the cost of the units stocked",
        "backup_purchases": "the cost of the backup's units",
    },
    solo=True,
    limits=f"{MOST_KINDS:,} kinds of period.",
)
def break_even(
    levels: Floats,
    means: Floats,
    sds: Floats,
    price: float,
    unit_cost: float,
    salvage: float,
    periods: Floats,
    fixed_cost: float,
    backup_cost: float | None,
    law: str,
) -> statements.Statement:
    """The expected profit of many selling periods, the chance of a profit, and the break-even price."""
    count = max(levels.size, means.size)
    check_count(count, MOST_KINDS, "kinds of period")
    levels, means, sds, periods = aligned(count, "kind of period", levels=levels, means=means, sds=sds, periods=periods)
    demands = demand(law, means, sds)
    return statements.statement(levels, demands, price, unit_cost, salvage, periods, fixed_cost, backup_cost)


@declare(
    MEAN,
    SD,
    Arg("holding_cost_1", "Cost of a finished unit left over.", CHARGE),
    Arg("holding_cost_2", "Cost of a unit's material left unused.", CHARGE),
    SHORTAGE_COST,
    Arg("recovery", "The share of the customers missed who will wait for a unit to be made.", SHARE),
    LAW,
    example=(10000, 2000, 70, 30, 200, 0.3),
    fields={"S1": "finished units to hold", "S2": "units of material to hold"},
    bare=True,
)
def echelon_s1s2(
    mean: Floats,
    sd: Floats,
    holding_cost_1: Floats,
    holding_cost_2: Floats,
    shortage_cost: Floats,
    recovery: Floats,
    law: str,
) -> SimpleNamespace:
    """The cheapest stocks of finished goods and of material for one selling period, side by side."""

    def whole(mean: float, sd: float, first: float, second: float, shortage: float, share: float) -> Floats:
        return echelon.best_levels(Demand.of(law, mean, sd), np.array([first, second]), np.array([1, share]), shortage)

    inputs = np.broadcast_arrays(mean, spread(law, sd), holding_cost_1, holding_cost_2, shortage_cost, recovery)
    if is_whole(law):
        levels = each(whole, *inputs, figures=2)
    else:
        shares = np.stack([np.ones(inputs[5].shape), inputs[5]])
        levels = echelon.real_levels(Demand.of(law, *inputs[:2]), np.stack(inputs[2:4]), shares, inputs[4])
    return SimpleNamespace(S1=levels[0], S2=levels[1])


@declare(
    MEAN,
    SD,
    HOLDING_COSTS,
    RECOVERIES,
    SHORTAGE_COST,
    LAW,
    example=(10000, 2000, [70, 30, 10], [1, 0.5, 0.2], 200),
    solo=True,
    limits=STAGE_LIMIT,
)
def echelon_levels(
    mean: float, sd: float, holding_costs: Floats, recoveries: Floats, shortage_cost: float, law: str
) -> Floats:
    """The cheapest stock at each of any number of stages. A stage that does not pay gets 0."""
    echelon.check_stages(recoveries, holding_costs)
    return echelon.best_levels(demand(law, mean, sd), holding_costs, recoveries, shortage_cost)


@declare(
    LEVEL.listed("levels", "The stock at each stage."),
    MEAN,
    SD,
    may_be_0(HOLDING_COSTS),
    RECOVERIES,
    SHORTAGE_COST,
    LAW,
    example=([11430, 246], 10000, 2000, [70, 30], [1, 0.3], 200, "normal", "shortage"),
    item="stage",
    item_fields={
        "used": "units used",
        "leftover": "units left",
        "stockout_risk": "the chance that the stage is used up",
    },
    fields={
        "shortage": "demand unserved",
        "fill_rate": "the share of demand served",
        "cost": "the cost of what is left and what is unserved",
        "margin": "the shortage cost on all demand, less `cost`",
    },
    solo=True,
    limits=STAGE_LIMIT,
)
def echelon_report(
    levels: Floats, mean: float, sd: float, holding_costs: Floats, recoveries: Floats, shortage_cost: float, law: str
) -> echelon.EchelonResult:
    """What to expect from stock held in stages."""
    echelon.check_stages(recoveries, holding_costs, levels)
    return echelon.outcome(levels, demand(law, mean, sd), holding_costs, recoveries, shortage_cost)
