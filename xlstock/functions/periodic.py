"""Periodic review where unmet demand waits, and several articles under one limit."""

from xlstock.arrays import Floats, Indices
from xlstock.functions.arguments import (
    CHARGE,
    HOLDING_COST,
    LAW,
    LEAD_TIME,
    LEAD_TIME_SD,
    LEVEL,
    MEAN,
    MEASURE,
    MONEY,
    REVIEW,
    SD,
    SDS,
    SHORTAGE_COST,
    TARGET,
    aligned,
    check_count,
    may_be_0,
    process,
    spread,
)
from xlstock.functions.declaration import Arg, Function, Shape, declarer
from xlstock.laws import Process
from xlstock.laws.integrals import MOST_UNITS
from xlstock.models.allocation import Allocation
from xlstock.models.batch import each
from xlstock.models.review import min_max as policies
from xlstock.models.review import periodic
from xlstock.models.review.periodic import Cycle
from xlstock.models.review.shared_limit import share_limit
from xlstock.models.review.straight_line import Review

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

MOST_ARTICLES = 200_000
TIMING = REVIEW.default(1.0), LEAD_TIME.default(0.0)
METHOD = Arg(
    "method",
    "average: stock is halfway between opening and closing. exact: it falls in a straight line. "
    "timed: as exact, with the shortage cost per unit of time.",
    ("average", "exact", "timed"),
).default("average")
UNIT_LIMIT = f"By `exact` or `timed`, whole-unit demand may range over {MOST_UNITS:,} values."


@declare(
    MEAN,
    SD,
    HOLDING_COST,
    SHORTAGE_COST,
    *TIMING,
    LAW,
    METHOD,
    LEAD_TIME_SD,
    example=(10, 11.16, 0.3, 10, 20, 10),
    limits=UNIT_LIMIT,
)
def order_up_to(
    mean: Floats,
    sd: Floats,
    holding_cost: Floats,
    shortage_cost: Floats,
    review: Floats,
    lead_time: Floats,
    law: str,
    method: str,
    lead_time_sd: Floats,
) -> Floats:
    """The cheapest level to order up to at each review, when unmet demand waits."""
    if method == "average":
        cycle = Cycle.of(process(law, mean, sd), review, lead_time, lead_time_sd)
        return periodic.order_up_to(cycle, holding_cost, shortage_cost, review)

    def solve(mean: float, sd: float, holding: float, shortage: float, *timing: float) -> float:
        return Review(Process(law, mean, sd), method == "timed", *timing).best_level(holding, shortage)

    return each(solve, mean, spread(law, sd), holding_cost, shortage_cost, review, lead_time, lead_time_sd)


@declare(
    LEVEL,
    MEAN,
    SD,
    may_be_0(HOLDING_COST),
    SHORTAGE_COST,
    *TIMING,
    LAW,
    METHOD,
    LEAD_TIME_SD,
    example=(306, 10, 11.16, 0.3, 10, 20, 10, "normal", "average", 0, "fill_rate"),
    fields={
        "safety_stock": "the level less mean demand over review + lead time",
        "stockout_risk": "the chance of being short just before a delivery",
        "shortage": "units short then",
        "opening_risk": "the chance of still being short just after a delivery",
        "opening_stock": "stock then",
        "average_stock": "stock through the period",
        "fill_rate": "the share of demand served at once",
        "holding_cost": "its cost over one review period",
        "shortage_cost": "the cost of shortage in one review period",
        "cost": "the two costs together",
    },
    limits=UNIT_LIMIT,
)
def order_up_to_report(
    level: Floats,
    mean: Floats,
    sd: Floats,
    holding_cost: Floats,
    shortage_cost: Floats,
    review: Floats,
    lead_time: Floats,
    law: str,
    method: str,
    lead_time_sd: Floats,
) -> periodic.PeriodicResult:
    """What to expect in one review period from ordering up to a level."""

    def figures(level: float, mean: float, sd: float, *timing: float) -> tuple[float, float]:
        return Review(Process(law, mean, sd), method == "timed", *timing).figures(level)

    cycle = Cycle.of(process(law, mean, sd), review, lead_time, lead_time_sd)
    own: Floats | tuple[()] = ()
    if method != "average":
        own = each(figures, level, mean, spread(law, sd), review, lead_time, lead_time_sd, figures=2)
    return periodic.outcome(level, cycle, holding_cost, shortage_cost, review, *own)


@declare(MEAN, SD, TARGET, MEASURE, *TIMING, LAW, LEAD_TIME_SD, example=(10, 6, 0.95, "cycle", 5, 10, "negbin"))
def service_level_s(
    mean: Floats,
    sd: Floats,
    target: Floats,
    measure: str,
    review: Floats,
    lead_time: Floats,
    law: str,
    lead_time_sd: Floats,
) -> Floats:
    """The lowest level to order up to that reaches a service target."""
    cycle = Cycle.of(process(law, mean, sd), review, lead_time, lead_time_sd)
    return (periodic.fill_rate_level if measure == "fill" else periodic.cycle_service_level)(cycle, target)


@declare(
    MEAN,
    SD,
    Arg("holding_cost", "Cost of each unit in stock at the end of a period.", CHARGE),
    Arg("backorder_cost", "Cost of each unit owed at the end of a period.", CHARGE),
    Arg("order_cost", "Cost of placing an order.", MONEY),
    TIMING[1],
    LAW,
    example=(10, None, 1, 9, 64, 0, "poisson", "max"),
    fields={
        "min": "order at this position or below; negative where it pays to let backorders gather",
        "max": "the position to order up to",
        "cost": "the long-run cost a period",
    },
    limits=f"Under a whole-unit law, {policies.MOST_POSITIONS:,} positions to search.",
)
def min_max(
    mean: Floats,
    sd: Floats,
    holding_cost: Floats,
    backorder_cost: Floats,
    order_cost: Floats,
    lead_time: Floats,
    law: str,
) -> policies.Policy:
    """The cheapest reorder point and level, when each order has a cost of its own."""

    def solve(mean: float, sd: float, *rest: float) -> tuple[float, float, float]:
        return policies.best_policy(Process(law, mean, sd), *rest)

    inputs = mean, spread(law, sd), holding_cost, backorder_cost, order_cost, lead_time
    return policies.Policy(*each(solve, *inputs, figures=3))


@declare(
    MEAN.listed("means", "Mean demand of each article."),
    SDS,
    HOLDING_COST.listed(
        "holding_costs", "For each, the cost of a unit left over or, if storable, held a unit of time."
    ),
    SHORTAGE_COST.listed("shortage_costs", "For each, the cost of a unit short."),
    Arg("uses", "How much of the limit one unit of each takes.", MONEY, shape=Shape.LIST),
    Arg("limit", "The space or money that they share.", MONEY),
    LAW.listed("laws", "The demand law of each, or one for all. Default: normal."),
    Arg("storable", "TRUE if what is left is kept for the next period.", ("false", "true")).default("false", "FALSE"),
    *TIMING,
    example=(
        [300, 250, 400],
        [20, 30, 50],
        [0.2, 0.25, 0.15],
        [0.7, 0.8, 0.6],
        1,
        900,
        None,
        None,
        None,
        None,
        "level",
    ),
    item="article",
    item_fields={"level": "its level"},
    fields={
        "cost": "the summed cost",
        "used": "how much of the limit is taken",
        "shadow_price": "what one more unit of the limit would save",
        "gap": "the most by which `cost` can exceed the least possible; 0 when it is proven best",
    },
    solo=True,
    limits=f"{MOST_ARTICLES:,} articles.",
)
def shared_limit(
    means: Floats,
    sds: Floats,
    holding_costs: Floats,
    shortage_costs: Floats,
    uses: Floats,
    limit: float,
    laws: Indices,
    storable: str,
    review: float,
    lead_time: float,
) -> Allocation:
    """The cheapest levels for several articles that share a shelf, a store or a budget."""
    check_count(means.size, MOST_ARTICLES, "articles")
    lists = {"sds": sds, "laws": laws, "holding_costs": holding_costs, "shortage_costs": shortage_costs, "uses": uses}
    sds, laws, holding_costs, shortage_costs, uses = aligned(means.size, "article", **lists)
    articles = process(laws, means, sds)
    return share_limit(articles, holding_costs, shortage_costs, uses, limit, storable == "true", review, lead_time)
