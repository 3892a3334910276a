"""The formulas that a planner looks for first."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlstock.arrays import Floats, Objects, Reals
from xlstock.errors import require
from xlstock.functions.arguments import (
    CHARGE,
    HOLDING_COST,
    LAW,
    LEAD_TIME,
    LEAD_TIME_SD,
    MEAN,
    MEASURE,
    MONEY,
    QUANTITY,
    SD,
    SHARE,
    SIGNED,
    TARGET,
    TIME,
    aligned,
    check_count,
    may_be_0,
    process,
)
from xlstock.functions.declaration import Arg, Domain, Function, Rows, Shape, declarer
from xlstock.laws import is_whole
from xlstock.laws.path import Path, PathTables
from xlstock.models import classes
from xlstock.models.reorder import lots, points
from xlstock.models.review.periodic import Cycle, cycle_service_level, fill_rate_level

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

MOST_PERIODS = 10_000
MOST_BREAKS = 100
ORDER_QUANTITY = Arg("quantity", "The quantity of each order.", Domain(1e-12, 1e12, "a number above 0, up to 1e12"))
DEMAND = Arg("demand", "Demand in one unit of time, such as a year.", QUANTITY)
ORDER_COST = Arg("order_cost", "Cost of placing an order.", MONEY)
BACKORDER_COST = Arg("backorder_cost", "Cost of owing one unit for one unit of time.", CHARGE)


def _check_whole(law: str, name: str, value: Reals) -> None:
    require(not is_whole(law) or np.floor(value) == value, f"{name} must be a whole number under the {law} law")


@declare(
    MEAN,
    SD,
    LEAD_TIME,
    TARGET,
    MEASURE,
    Arg("review", "Time between orders; 0 if stock is watched all the time.", TIME).default(0.0),
    LAW,
    LEAD_TIME_SD,
    example=(100, 30, 4, 0.95),
)
def safety_stock(
    mean: Floats,
    sd: Floats,
    lead_time: Floats,
    target: Floats,
    measure: str,
    review: Floats,
    law: str,
    lead_time_sd: Floats,
) -> Floats:
    """The safety stock for a service target: what to hold beyond mean demand over the lead time and review period."""
    require(measure != "fill" or review > 0, "a fill rate needs a review period; with none, use REORDER_POINT")
    cycle = Cycle.of(process(law, mean, sd), review, lead_time, lead_time_sd)
    level = (fill_rate_level if measure == "fill" else cycle_service_level)(cycle, target)
    return level - mean * (lead_time + review)


@declare(
    MEAN,
    SD,
    LEAD_TIME,
    TARGET,
    MEASURE,
    ORDER_QUANTITY.default(np.nan, "none; only a fill rate needs it"),
    LAW,
    LEAD_TIME_SD,
    example=(100, 30, 4, 0.95),
)
def reorder_point(
    mean: Floats,
    sd: Floats,
    lead_time: Floats,
    target: Floats,
    measure: str,
    quantity: Floats,
    law: str,
    lead_time_sd: Floats,
) -> Floats:
    """The reorder point for a service target: order when stock on hand and on order falls to it. It includes the safety
    stock.
    """
    demand = process(law, mean, sd).over(lead_time, lead_time_sd)
    if measure == "cycle":
        return points.point_for_cycle_service(demand, target)
    require(~np.isnan(quantity), "a fill rate needs the quantity of each order")
    _check_whole(law, "quantity", quantity)
    return points.point_for_fill_rate(demand, target, quantity)


@declare(DEMAND, ORDER_COST, HOLDING_COST, example=(1200, 45, 3))
def eoq(demand: Floats, order_cost: Floats, holding_cost: Floats) -> Floats:
    """The economic order quantity (EOQ), at which ordering and holding together cost least."""
    return lots.economic_quantity(demand, order_cost, holding_cost)


@declare(
    DEMAND,
    ORDER_COST,
    Arg("holding_rate", "Cost of holding for one unit of time, as a share of the price.", CHARGE),
    Arg(
        "breaks",
        "The quantity from which each price holds, rising. The first is the least order.",
        QUANTITY,
        shape=Shape.LIST,
    ),
    Arg("prices", "The price from each break on.", CHARGE, shape=Shape.LIST),
    Arg(
        "kind",
        "all-units: the whole order gets the price. incremental: only the units beyond its break do.",
        ("all-units", "incremental"),
    ).default("all-units"),
    example=(1200, 45, 0.25, [0, 250, 1000], [12, 11.8, 11.6], "all-units", "quantity"),
    fields={
        "quantity": "the quantity to order",
        "price": "the mean price paid",
        "cost": "purchases, ordering and holding in one unit of time",
    },
    limits=f"{MOST_BREAKS} breaks.",
)
def eoq_discount(
    demand: Floats, order_cost: Floats, holding_rate: Floats, breaks: Floats, prices: Floats, kind: str
) -> lots.Discounted:
    """The economic order quantity (EOQ) when the price falls with the quantity."""
    check_count(breaks.size, MOST_BREAKS, "breaks")
    require(
        prices.size == breaks.size, f"prices has {prices.size} entries; it needs one for each break ({breaks.size})"
    )
    require(np.all(np.diff(breaks) > 0), "the breaks must rise")
    require(np.all(np.diff(prices) <= 0), "a price must not be above the one before it")
    return lots.with_discounts(demand, order_cost, holding_rate, breaks, prices, kind == "incremental")


@declare(
    MEAN,
    SD,
    LEAD_TIME,
    HOLDING_COST,
    BACKORDER_COST,
    ORDER_COST,
    LAW,
    example=(100, 30, 4, 0.05, 2, 45, "normal", "reorder_point"),
    fields={
        "reorder_point": "order at this position or below; negative where it pays to let backorders gather",
        "quantity": "the quantity to order",
        "cost": "the cost of a unit of time",
    },
)
def reorder_policy(
    mean: Floats,
    sd: Floats,
    lead_time: Floats,
    holding_cost: Floats,
    backorder_cost: Floats,
    order_cost: Floats,
    law: str,
) -> points.Policy:
    """The cheapest reorder point and order quantity together, when stock is watched all the time."""
    return points.best_policy(process(law, mean, sd).over(lead_time), holding_cost, backorder_cost, order_cost * mean)


@declare(
    Arg("reorder_point", "The position at which an order is placed.", SIGNED),
    ORDER_QUANTITY,
    MEAN,
    SD,
    LEAD_TIME,
    may_be_0(HOLDING_COST),
    may_be_0(BACKORDER_COST),
    ORDER_COST,
    LAW,
    example=(450, 400, 100, 30, 4, 0.05, 2, 45, "normal", "fill_rate"),
    fields={
        "cost": "the cost of a unit of time",
        "fill_rate": "the share of demand served at once",
        "backorders": "the units owed, on average",
        "on_hand": "the stock, on average",
    },
)
def reorder_report(
    reorder_point: Floats,
    quantity: Floats,
    mean: Floats,
    sd: Floats,
    lead_time: Floats,
    holding_cost: Floats,
    backorder_cost: Floats,
    order_cost: Floats,
    law: str,
) -> points.ReorderResult:
    """What to expect from a reorder point and an order quantity."""
    _check_whole(law, "reorder_point", reorder_point)
    _check_whole(law, "quantity", quantity)
    demand = process(law, mean, sd).over(lead_time)
    return points.outcome(demand, reorder_point, quantity, holding_cost, backorder_cost, order_cost * mean)


@declare(
    Arg("demands", "The demand of each period.", QUANTITY, shape=Shape.LIST),
    ORDER_COST,
    replace(HOLDING_COST, help="Cost of each unit in stock at the end of a period.", allowed=MONEY),
    Arg("prices", "The price in each period, or one for all.", MONEY, shape=Shape.LIST).default(0.0),
    example=([40, 10, 0, 80, 60], 100, 1, None, "order"),
    item="period",
    item_fields={"order": "the quantity to receive"},
    fields={"cost": "orders, purchases and holding in all"},
    solo=True,
    limits=f"{MOST_PERIODS:,} periods.",
)
def lot_sizes(demands: Floats, order_cost: float, holding_cost: float, prices: Floats) -> lots.Lots:
    """The cheapest orders for known demands that differ from period to period, by Wagner and Whitin's method."""
    check_count(demands.size, MOST_PERIODS, "periods")
    return lots.wagner_whitin(demands, order_cost, holding_cost, *aligned(demands.size, "period", prices=prices))


def _one_forecast_each(known: dict[str, Any], size: tuple[int, ...]) -> bool:
    return size[1] == 1 and np.size(known["stock"]) == size[0]


@declare(
    Arg("stock", "The stock on hand.", SIGNED),
    Arg(
        "forecasts",
        "The demand of the coming periods, a row for each article. Past the last, their mean goes on.",
        QUANTITY,
        shape=Shape.ROWS,
        single_values=_one_forecast_each,
    ),
    example=(70, [20, 30, 40]),
)
def stock_cover(stock: Floats, forecasts: Rows) -> Floats:
    """How many periods the stock lasts: the days, weeks or months of cover."""
    stock, index = np.broadcast_arrays(stock, forecasts.index)
    rows = forecasts.table[index.ravel()]
    totals = np.pad(np.cumsum(rows, axis=1), ((0, 0), (1, 0)))
    tables = PathTables.of_certain(totals, rows.mean(axis=1))
    certain = Path(tables, np.arange(index.size), law=np.zeros(index.size, dtype=int), start=np.zeros(index.size))
    cover = np.where(stock < 0, 0.0, certain.time_to_sell(stock.ravel()).reshape(stock.shape))
    require(np.isfinite(cover), "the forecasts are all 0, so the stock never runs out")
    return cover


@declare(
    Arg(
        "values",
        "Each article's value, such as its yearly demand times its cost: the whole list, as one range.",
        MONEY,
        shape=Shape.ROWS,
        single_values=lambda known, size: True,
    ),
    Arg("a_share", "An article is A while all larger ones hold less than this share.", SHARE).default(classes.A_SHARE),
    Arg("b_share", "The same, for B.", SHARE).default(classes.B_SHARE),
    example=([700, 40, 200, 60],),
)
def abc_class(values: Rows, a_share: Floats, b_share: Floats) -> Objects:
    """A for the few articles that carry most of the value, C for the many that carry little, and B between."""
    require(a_share <= b_share, "a_share is above b_share")
    return classes.class_of(classes.larger_shares(values.table[:, 0])[values.index], a_share, b_share)
