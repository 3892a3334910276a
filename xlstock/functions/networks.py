"""Stock at several places: stages in series, a whole supply chain, a depot and its bases, and a shared order."""

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import InputError, require
from xlstock.functions.arguments import (
    BELOW_1,
    CHARGE,
    HOLDING_COST,
    LAW,
    LEAD_TIME,
    MEAN,
    MONEY,
    QUANTITY,
    SD,
    SHARE,
    TIME,
    aligned,
    check_count,
    process,
)
from xlstock.functions.declaration import Arg, Domain, Function, Shape, declarer
from xlstock.functions.records import Records
from xlstock.models.network import depot, serial
from xlstock.models.network import joint_order as joint
from xlstock.models.placement.stages import NetworkStock, Stages

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

MOST_IN_SERIES = 100
MOST_STAGES = 3_000
MOST_LINKS = 50_000
MOST_BASES = 2_000
MOST_ARTICLES = 100_000
STAGE_COLUMNS = (
    Arg("name", "", ()),
    Arg("time", "", TIME),
    Arg("added cost", "", MONEY),
    Arg("sd", "", QUANTITY, np.nan),
    Arg("cycle service", "", Domain(0.5, BELOW_1, "from 50% to below 100% (type 95% as 95% or 0.95)"), np.nan),
    Arg("longest service time", "", TIME, np.nan),
)
LINK_COLUMNS = (
    Arg("supplier", "", ()),
    Arg("customer", "", ()),
    Arg("quantity", "", Domain(1e-9, 1e9, "a number above 0"), 1.0),
)


@declare(
    MEAN,
    SD,
    LEAD_TIME.listed("lead_times", "The time to supply each stage from the next one up, the customer's stage first."),
    HOLDING_COST.listed(
        "holding_costs", "Of a unit at each stage, or on its way to the next one down, a unit of time."
    ),
    Arg("backorder_cost", "Of a unit that a customer waits for, for one unit of time.", CHARGE),
    LAW,
    example=(16, None, [0.25, 0.25, 0.5], [1, 0.75, 0.25], 9, "poisson", "echelon_level"),
    item="stage",
    item_fields={
        "echelon_level": "the level for its stock, all that is below it and all on its way to it, less backorders",
        "level": "its own part of that",
    },
    fields={"cost": "holding and backorder cost in a unit of time"},
    solo=True,
    limits=f"{MOST_IN_SERIES} stages. Under a continuous law the levels are good to about a thousandth of an sd.",
)
def serial_stock(
    mean: float, sd: float, lead_times: Floats, holding_costs: Floats, backorder_cost: float, law: str
) -> serial.SerialStock:
    """The cheapest levels for stages in series, each supplied by the next, when stock is watched all the time."""
    count = max(lead_times.size, holding_costs.size)
    check_count(count, MOST_IN_SERIES, "stages")
    lead_times, holding_costs = aligned(count, "stage", lead_times=lead_times, holding_costs=holding_costs)
    return serial.serial_stock(process(law, mean, sd), lead_times, holding_costs, backorder_cost)


def _numbered(names: list[str]) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for number, name in enumerate(names):
        if numbers.setdefault(name.casefold(), number) != number:
            raise InputError(f'two stages are named "{name}"')
    return numbers


def stages_of(stages: Records, links: Records) -> Stages:
    """Letter case does not tell names apart."""
    require(bool(stages), "stages has no rows")
    check_count(len(stages), MOST_STAGES, "stages")
    check_count(len(links), MOST_LINKS, "links")
    names = [stage[0] for stage in stages]
    numbers = _numbered(names)
    quantities: dict[tuple[int, int], float] = {}
    for supplier, customer, quantity in links:
        link = f"the link from {supplier} to {customer}"
        for name in (supplier, customer):
            require(name.casefold() in numbers, f'{link} names "{name}", which is no stage')
        ends = numbers[supplier.casefold()], numbers[customer.casefold()]
        require(ends not in quantities, f"{link} is given twice; give it once, with its quantity")
        quantities[ends] = quantity
    times, added_costs, sds, services, longest = np.array([stage[1:] for stage in stages], dtype=float).T
    for stage in np.flatnonzero((sds > 0) & np.isnan(services + longest)).tolist():
        raise InputError(f'"{names[stage]}" has outside demand, so it needs a cycle service and a longest service time')
    for stage in np.flatnonzero(np.isnan(sds) & ~np.isnan(services)).tolist():
        raise InputError(f'"{names[stage]}" has a cycle service and no sd; type 0 for certain demand')
    require(not np.isnan(sds).all(), "no stage has outside demand; give those that do an sd")
    suppliers, customers = np.array(list(quantities), dtype=int).reshape(-1, 2).T
    units = np.array(list(quantities.values()), dtype=float)
    return Stages(names, times, added_costs, sds, services, longest, suppliers, customers, units)


@declare(
    Arg(
        "stages",
        "A row for each: name, time, added cost; with outside demand also sd, cycle service and longest service time.",
        (),
        shape=Shape.RECORDS,
        columns=STAGE_COLUMNS,
    ),
    Arg(
        "links",
        "A row for each: supplier, customer, and if not 1 the supplier's units in one of the customer's.",
        (),
        None,
        shape=Shape.RECORDS,
        columns=LINK_COLUMNS,
    ),
    Arg("holding_rate", "The cost of holding, as a share of a stage's cumulative cost.", MONEY).default(1.0),
    example=(
        [["Parts", 20, 10, "", "", ""], ["Plant", 5, 30, "", "", ""], ["Shop", 2, 5, 40, 0.95, 3]],
        [["Parts", "Plant"], ["Plant", "Shop"]],
        0.25,
        "safety_stock",
    ),
    item="stage",
    item_fields={
        "service_time": "the time within which it promises to deliver",
        "safety_stock": "its safety stock",
        "inbound_time": "the longest of its suppliers' service times",
        "net_time": "the time that its stock covers",
        "stage_cost": "the cost of that stock",
    },
    fields={
        "cost": "the cost of all the safety stock",
        "gap": "the most by which a cheaper plan could exist; 0 where this one is proven",
    },
    solo=True,
    limits=f"{MOST_STAGES:,} stages and {MOST_LINKS:,} links, with no circle. Either block may have a header. A stage "
    "that leads to no outside demand holds nothing, so see that no link is missing.",
)
def network_stock(stages: Records, links: Records, holding_rate: float) -> NetworkStock:
    """Where in a supply chain to hold safety stock, when each stage promises its customers a service time."""
    return stages_of(stages, links).best(holding_rate)


@declare(
    Arg(
        "rates", "Each base's failures in one unit of time.", Domain(0, 1e6, "a number from 0 to 1e6"), shape=Shape.LIST
    ),
    Arg("ship_times", "From the depot to each base, or one time for all.", TIME, shape=Shape.LIST),
    Arg("depot_time", "From a failure until the depot has repaired that unit.", TIME),
    Arg("stock", "The spares to share out.", Domain(0, 1e9, "a whole number from 0 to 1e9", whole=True)),
    Arg("local_share", "The share of its failures that a base repairs itself.", SHARE, shape=Shape.LIST).default(0.0),
    Arg("local_time", "The time that such a repair takes.", TIME, shape=Shape.LIST).default(0.0),
    example=([0.02, 0.1, 0.3], [2, 15, 5], 25, 20, None, None, "bases"),
    item="base",
    item_fields={"bases": "its spares", "base_backorders": "the units that it waits for, on average"},
    fields={"depot": "the spares to keep at the depot", "backorders": "the units that all the bases wait for"},
    solo=True,
    limits=f"{MOST_BASES:,} bases; about a thousand units in repair.",
)
def depot_spares(
    rates: Floats, ship_times: Floats, depot_time: float, stock: float, local_share: Floats, local_time: Floats
) -> depot.DepotSpares:
    """The split of repairable spares between a depot and its bases that leaves the fewest backorders."""
    check_count(rates.size, MOST_BASES, "bases")
    lists = {"ship_times": ship_times, "local_share": local_share, "local_time": local_time}
    ship_times, local_share, local_time = aligned(rates.size, "base", **lists)
    return depot.depot_spares(rates, ship_times, depot_time, int(stock), local_share, local_time)


@declare(
    MEAN.listed("demands", "Each article's demand in one unit of time."),
    HOLDING_COST.listed("holding_costs", "Of a unit of each for one unit of time, or one figure for all."),
    Arg("line_costs", "Of having each on an order, or one figure for all.", MONEY, shape=Shape.LIST),
    Arg("order_cost", "Of an order, whatever is on it.", MONEY),
    example=([1200, 300, 20], [2, 1, 1], 15, 100, "multiple"),
    item="article",
    item_fields={
        "multiple": "it is on every so many orders; 0 with no demand",
        "quantity": "how much of it is ordered then",
    },
    fields={"cycle": "the time between orders", "cost": "order, line and holding cost in a unit of time"},
    solo=True,
    limits=f"{MOST_ARTICLES:,} articles.",
)
def joint_order(demands: Floats, holding_costs: Floats, line_costs: Floats, order_cost: float) -> joint.JointOrder:
    """How often to order from one supplier, and on which of those orders to have each article, at the least cost."""
    check_count(demands.size, MOST_ARTICLES, "articles")
    holding_costs, line_costs = aligned(demands.size, "article", holding_costs=holding_costs, line_costs=line_costs)
    return joint.joint_order(demands, holding_costs, line_costs, order_cost)
