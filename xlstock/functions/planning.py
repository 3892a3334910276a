"""Plans over time: the seasonal programme, and deliveries that may be late."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import InputError, require
from xlstock.functions.arguments import (
    BELOW_1,
    HOLDING_COST,
    LAW,
    MEANS,
    MONEY,
    QUANTITY,
    SDS,
    SHARE,
    SHORTAGE_COST,
    SIGNED,
    aligned,
    check_count,
    demand,
    spread,
)
from xlstock.functions.declaration import Arg, Domain, Function, Shape, declarer
from xlstock.laws import LAWS, is_whole
from xlstock.models.batch import Clock
from xlstock.models.review import delivery
from xlstock.models.schedule.best import TIME_LIMIT, Schedule, best_schedule
from xlstock.models.schedule.horizon import MOST_DELAY, MOST_PERIODS, DemandSoFar, Horizon, Terms
from xlstock.models.seasonal import programme as seasonal
from xlstock.models.seasonal.cost import Year

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

CLOSING_COST = replace(HOLDING_COST, help="Cost of each unit in stock at the end of a period.", allowed=MONEY)
PRICE = Arg("price", "The price of a unit ordered.", MONEY)


def _by_period(name: str, help: str, allowed: Domain = MONEY) -> Arg:
    return Arg(name, f"{help}: one for each period, or one for all.", allowed, shape=Shape.LIST)


@declare(
    MEANS,
    SDS,
    _by_period("prices", "The price of a unit ordered"),
    _by_period("emergency_prices", "The price of a unit bought past the level"),
    _by_period("interest", "The interest, in money, on a unit held through the period"),
    Arg("storage_cost", "Cost of each unit in stock at the end of a period.", MONEY),
    _by_period("reserves", "Stock that is never touched", QUANTITY).default(0.0),
    Arg("level_penalty", "Cost of each unit by which an order is off the target flow.", MONEY).default(0.0),
    Arg("variance_penalty", "Cost of each unit of variance in what is drawn from stock.", MONEY).default(0.0),
    Arg("target_flow", "The order that suits the supplier.", QUANTITY).default(None, "mean demand"),
    LAW,
    Arg(
        "method",
        "average: interest on the stock halfway. exact: on stock that falls in a straight line. "
        "orders: the levelling penalty is on actual orders, not mean ones.",
        ("average", "exact", "orders"),
    ).default("average"),
    example=(
        [100, 140, 180, 120],
        [15, 25, 30, 20],
        [10, 10.2, 10.3, 10.1],
        [14, 15, 16, 14],
        0.3,
        0.4,
        [5, 5, 10, 5],
        0.3,
        0,
        132,
        "half-normal",
        "average",
        "order",
    ),
    item="period",
    item_fields={
        "level": "the guaranteed level, reserve included",
        "order": "the mean order; negative where the model sells stock back",
        "emergency": "units bought at the emergency price",
        "closing_stock": "stock at the end",
        "stockout_risk": "the chance of an emergency purchase",
        "resale_risk": "the chance that closing stock is above the next level",
    },
    fields={
        "cost": "the year's cost, which is the sum of the next six",
        "purchase_cost": "the orders",
        "emergency_cost": "emergency purchases",
        "storage_cost": "storage",
        "interest_cost": "interest",
        "levelling_cost": "the levelling penalty",
        "variance_cost": "the variance penalty",
        "penalty_low": "the levelling penalty at which a first mean order reaches the target",
        "penalty_high": "that from which all do; an error unless the target is below mean demand",
        "warning": f"names the periods whose resale risk is over {seasonal.NOTABLE_RESALE:.0%}",
    },
    solo=True,
    limits=f"{seasonal.MOST_PERIODS} periods.",
)
def seasonal_plan(
    means: Floats,
    sds: Floats,
    storage_cost: float,
    level_penalty: float,
    variance_penalty: float,
    target_flow: float | None,
    law: str,
    method: str,
    **lists: Floats,
) -> seasonal.Programme:
    """The cheapest guaranteed level for each period of a year that repeats, with a penalty on uneven orders."""
    check_count(means.size, seasonal.MOST_PERIODS, "periods")
    sds, *columns = aligned(means.size, "period", sds=sds, **lists)
    year = Year(
        demand=demand(law, means, sds).flat(means.shape),
        storage_cost=storage_cost,
        level_penalty=level_penalty,
        variance_penalty=variance_penalty,
        target_flow=means.mean() if target_flow is None else target_flow,
        method=method,
        **{name: column[:, None] for name, column in zip(lists, columns)},
    )
    return seasonal.Programme(year)


@declare(
    Arg("stock", "The stock at the start of this period.", QUANTITY),
    Arg("in_transit", "With lead time 1, a late order that surely arrives next period.", QUANTITY, np.nan),
    MEANS,
    SDS,
    CLOSING_COST,
    SHORTAGE_COST,
    _by_period("on_time", "The chance that an order is on time, and not one period late", SHARE),
    Arg("periods", "How many periods to plan.", Domain(1, 1e6, "a whole number from 1", whole=True)).default(
        np.nan, "as many as the means; endless for one mean with a discount below 1"
    ),
    Arg("lead_time", "0 or 1 periods, when on time.", Domain(0, 1, "0 or 1", whole=True)).default(0.0),
    Arg("discount", "What money next period is worth now.", Domain(1e-9, 1, "above 0 and at most 1")).default(1.0),
    PRICE.default(0.0),
    LAW,
    example=(3, 0, 4, None, 1, 9, 0.7, 6, 0, 1, 0, "poisson", "order"),
    fields={
        "order": "how much to order now",
        "cost": "the expected cost from now on",
        "critical_stock": "the lowest stock at which nothing is ordered",
        "best_stock": "the cheapest stock to start from",
    },
    limits=(
        f"{delivery.MOST_PERIODS} periods. Under a whole-unit law the stock position may need to reach "
        f"{delivery.MOST_POINTS[0]:,} units with lead time 0 and {delivery.MOST_POINTS[1]:,} with lead time 1; "
        "somewhat less over a long horizon."
    ),
)
def delivery_policy(
    stock: Floats, in_transit: Floats, means: Floats, sds: Floats, on_time: Floats, law: str, **terms: Floats
) -> delivery.Decision:
    """How much to order this period from a supplier who may be one period late, when unmet demand is lost."""
    names = "holding_cost", "shortage_cost", "lead_time", "discount", "price", "periods"
    stock, in_transit, *numbers = np.broadcast_arrays(stock, in_transit, *(terms[name] for name in names))
    require((numbers[2] == 0) | ~np.isnan(in_transit), "in_transit is blank; type 0 where nothing is late")
    require((numbers[2] == 1) | ~(in_transit > 0), "in_transit needs lead_time 1; with lead time 0, add it to stock")
    in_transit = np.nan_to_num(in_transit)
    require(
        (not is_whole(law)) | ((stock % 1 == 0) & (in_transit % 1 == 0)),
        "stock and in_transit must be whole under this law",
    )
    lists = {"means": means, "sds": np.atleast_1d(spread(law, sds)), "on_time": on_time}
    cases, owner = np.unique(np.nan_to_num(np.reshape(numbers, (len(names), -1))).T, axis=0, return_inverse=True)
    figures = np.full((4, stock.size), np.nan)
    clock = Clock()
    for case, row in enumerate(cases):
        states = np.flatnonzero(owner.ravel() == case)
        try:
            problem = _delivery_problem(law, lists, *row)
            figures[:, states] = delivery.decide(problem, stock.flat[states], in_transit.flat[states])
        except InputError:
            if len(cases) == 1:
                raise
        if clock.left < 0:
            break
    return delivery.Decision(*figures.reshape(4, *stock.shape))


def _delivery_problem(
    law: str,
    lists: dict[str, Floats],
    holding: float,
    shortage: float,
    lead_time: float,
    discount: float,
    price: float,
    periods: float,
) -> delivery.Problem:
    longest = max(values.size for values in lists.values())
    endless = not periods and longest == 1 and discount < 1
    count = int(periods) or (lists["means"].size if lists["means"].size > 1 else longest)
    check_count(count, delivery.MOST_PERIODS, "periods")
    used = {name: values[:count] if periods else values for name, values in lists.items()}
    means, sds, on_time = (tuple(values) for values in aligned(count, "period", **used))
    return delivery.Problem(
        LAWS.index(law), means, sds, on_time, holding, shortage, int(lead_time), discount, price, endless
    )


@declare(
    MEANS,
    SDS,
    Arg("opening_stock", "The stock before the first period; negative for backorders.", SIGNED),
    PRICE,
    CLOSING_COST,
    Arg("shortage_cost", "Cost of each unit owed at the end of a period.", MONEY).default(None, "none"),
    Arg("risk", "The highest chance of being short in any period.", Domain(0, BELOW_1, "from 0 to below 1")).default(
        None, "no limit"
    ),
    Arg(
        "delays",
        "The chances that an order is 0, 1, 2... periods late: one row, or a row for each order.",
        SHARE,
        shape=Shape.TABLE,
    ).default(np.nan, "never late"),
    _by_period("min_order", "The smallest order", QUANTITY).default(0.0),
    _by_period("max_order", "The largest order", QUANTITY).default(np.inf, "no bound"),
    LAW,
    example=([2, 4, 3, 5], 0, 4, 1, 0.5, 8, None, [0.6, 0.3, 0.1], 0, 12, "normal-units", "cost"),
    item="period",
    item_fields={
        "order": "the order placed",
        "stockout_risk": "the chance of being short at the end",
        "stock": "the stock on hand at the end",
        "shortage": "units owed at the end",
    },
    fields={
        "cost": "the expected total",
        "gap": "the most by which `cost` can exceed the least possible; 0 when it is proven best",
        "status": "`optimal`, or why it is not proven, with the gap in per cent",
    },
    solo=True,
    limits=(
        f"{MOST_PERIODS} periods and {MOST_DELAY} periods' delay. "
        f"The search stops after {TIME_LIMIT:g} seconds; read `status`."
    ),
)
def order_schedule(
    means: Floats,
    sds: Floats,
    opening_stock: float,
    price: float,
    holding_cost: float,
    shortage_cost: float | None,
    risk: float | None,
    delays: Floats,
    min_order: Floats,
    max_order: Floats,
    law: str,
) -> Schedule:
    """The cheapest orders for every period, all fixed now, when demand or deliveries are uncertain."""
    check_count(means.size, MOST_PERIODS, "periods")
    require(
        shortage_cost is not None or risk is not None, "give a shortage_cost or a risk, or nothing is worth ordering"
    )
    delays = np.ones((1, 1)) if np.isnan(delays).all() else np.nan_to_num(delays)
    if delays.shape[1] == 1 and not np.all(delays == 1):
        delays = delays.T
    require(np.all(np.abs(delays.sum(axis=1) - 1) < 1e-6), "each row of delays must add up to 1")
    lists = {"sds": np.atleast_1d(spread(law, sds)), "delays": delays, "min_order": min_order, "max_order": max_order}
    sds, delays, least, most = aligned(means.size, "period", **lists)
    if is_whole(law):
        least = np.ceil(least)
        most = np.floor(most)
    require(
        np.all(least <= most), f"no order lies between min_order and max_order in period {np.argmax(least > most) + 1}"
    )
    terms = Terms(opening_stock, price, holding_cost, shortage_cost or 0.0, risk, least, most)
    return best_schedule(Horizon(DemandSoFar(law, means, sds), delays, terms))
