"""Templates for plans over time: the seasonal programme, late deliveries, and a fixed schedule."""

from typing import Any

import numpy as np

import xlstock
from xlstock.functions import FUNCTIONS
from xlstock.functions.arguments import QUANTITY
from xlstock.functions.arguments import SHARE as A_SHARE
from xlstock.models.seasonal.programme import half_normal_table
from xlstock.templates.spec import (
    Axis,
    Entries,
    Input,
    Mark,
    Plot,
    Rows,
    Sheet,
    Table,
    Values,
    by_columns,
    in_whole_units,
    law,
    mean_and_sd,
    money,
    quantity,
    two_way,
)
from xlstock.xlsx.look import COST, GENERAL, SHARE, UNITS, WHOLE

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def _argument(function: str, name: str, label: str, example: Any, unit: str = "", style: str = GENERAL) -> Input:
    """An input that allows what the function's argument of that name does."""
    arg = next(arg for arg in FUNCTIONS[function].args if arg.name == name)
    return Input(name, label, example, arg.allowed, unit, style, None if arg.optional else arg.blank)


def _periods(names: list[str], means: list[int], sds: list[Any]) -> list[Input]:
    return [
        Input("period_names", "Period", names, None),
        Input("means", "Mean demand", means, QUANTITY),
        Input("sds", "Standard deviation", sds, QUANTITY, blank=None),
    ]


def _programme(v: Values, penalty: Any = None, field: str | None = None) -> Any:
    year = v.means, v.sds, v.prices, v.emergency_prices, v.interest, v.storage_cost, v.reserves
    penalty = v.level_penalty if penalty is None else penalty
    return xlstock.seasonal_plan(*year, penalty, v.variance_penalty, v.target_flow, v.law, v.method, field)


def _year(v: Values) -> str:
    found = _programme(v)
    orders = f"{quantity(found.order.min())} to {quantity(found.order.max())}"
    warning = "" if found.warning == "none" else f" {found.warning}"
    return (
        f"Top stock up to the levels below: orders then average from {orders} units, and "
        f"the year costs {found.cost:,.0f}.{warning}"
    )


def _by_period(v: Values) -> Rows:
    found = _programme(v)
    figures = {name.capitalize(): found[name] for name in FUNCTIONS["SEASONAL_PLAN"].item_fields}
    return by_columns(Period=np.arange(len(v.means)) + 1.0, **figures)


def _year_costs(v: Values) -> Rows:
    found = _programme(v)
    parts = {
        "Orders": "purchase_cost",
        "Emergency purchases": "emergency_cost",
        "Storage": "storage_cost",
        "Interest": "interest_cost",
        "Penalty on uneven orders": "levelling_cost",
        "Penalty on unsure orders": "variance_cost",
        "The year": "cost",
        "Penalty that evens a first order": "penalty_low",
        "Penalty that evens them all": "penalty_high",
    }
    return [["Item", "Amount"], *([label, found.get(field, "none")] for label, field in parts.items())]


PENALTIES = Axis("penalty", "Penalty", lambda v: (0.0, max(2 * v.level_penalty, 0.25 * np.mean(v.prices))), 14)


def _by_name(v: Values, **columns: Any) -> Rows:
    """A chart's rows, with the periods' own names."""
    names = [name or f"{number}" for number, name in enumerate(v.period_names, 1)]
    return by_columns(Period=names, Demand=v.means, **columns)


def _by_penalty(v: Values) -> Rows:
    penalties = PENALTIES.points(v)
    cost, paid, orders = zip(
        *([_programme(v, each, field) for field in ("cost", "levelling_cost", "order")] for each in penalties)
    )
    return by_columns(
        Penalty_on_uneven_orders=penalties,
        Cost=cost,
        Without_the_penalty=np.subtract(cost, paid),
        Smallest_order=np.min(orders, axis=1),
        Largest_order=np.max(orders, axis=1),
    )


def _half_normal(_: Values) -> Rows:
    services = np.array([0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99])
    return by_columns(
        Service=services, **dict(zip(("Cover, ω", "Left, j", "Short, j′", "M"), half_normal_table(services)))
    )


SEASONAL = Sheet(
    "seasonal",
    "Seasonal",
    "A supply programme for a seasonal year",
    _year,
    [
        "The article",
        money("storage_cost", "Storage", 0.4, "a unit of closing stock"),
        money("level_penalty", "Penalty on uneven orders", 0.3, "a unit off the target"),
        _argument("SEASONAL_PLAN", "variance_penalty", "Penalty on unsure orders", 0, "a unit of variance"),
        _argument("SEASONAL_PLAN", "target_flow", "The even order to aim at", 128, "blank for mean demand"),
        law("half-normal"),
        _argument("SEASONAL_PLAN", "method", "Method", "average", "pick from the list"),
    ],
    [
        [
            Entries(
                "The year",
                [
                    *_periods(
                        MONTHS,
                        [95, 100, 115, 135, 155, 175, 180, 165, 140, 120, 105, 95],
                        [14, 15, 17, 20, 24, 27, 28, 25, 21, 18, 16, 14],
                    ),
                    money("prices", "Price", [10, 10, 10.1, 10.2, 10.3, 10.4, 10.4, 10.3, 10.2, 10.1, 10, 10]),
                    money("emergency_prices", "Emergency price", [14] * 4 + [16] * 4 + [14] * 4),
                    money("interest", "Interest on a unit", [0.1] * 12),
                    Input("reserves", "Reserve", [5] * 12, QUANTITY, blank=0.0),
                ],
                14,
            ),
            Table("programme", "The programme", _by_period, (GENERAL, *[WHOLE] * 4, SHARE), 8),
        ],
        [
            Table("costs", "The year's cost", _year_costs, (COST,)),
            Table("half_normal", "The half-normal law, in scales above its floor", _half_normal, ("0%", "0.0000"), 8),
        ],
        [Table("penalties", "Cost against the penalty on uneven orders", _by_penalty, (GENERAL, WHOLE))],
    ],
    Plot(
        "Levels and mean orders through the year",
        "programme",
        (0, 1, 2, 3),
        "",
        "Units",
        kind="line",
        points=133,
        rows=lambda v: _by_name(v, Level=_programme(v).level, Mean_order=_programme(v).order),
    ),
    axes=[PENALTIES],
    width=15,
)


def _policy(v: Values, stock: Any, in_transit: Any, on_time: float) -> Any:
    """With no lead time, a late order is already there at the start of the period."""
    stock, in_transit = (stock, in_transit) if v.lead_time else (stock + in_transit, 0)
    terms = v.mean, v.sd, v.holding_cost, v.shortage_cost, on_time, v.periods, v.lead_time, v.discount, v.price, v.law
    return xlstock.delivery_policy(stock, in_transit, *terms)


def _order_now(v: Values) -> str:
    late, sure = (_policy(v, v.stock, v.in_transit, chance) for chance in (v.on_time, 1.0))
    return (
        f"Order {quantity(late.order)} units now; late deliveries cost "
        f"{late.cost - sure.cost:,.2f} more than a sure supplier over this horizon."
    )


def _suppliers(v: Values) -> Rows:
    found = [_policy(v, v.stock, v.in_transit, chance) for chance in (v.on_time, 1.0)]
    labels = {
        "Order now": "order",
        "Stock from which nothing is ordered": "critical_stock",
        "Cheapest stock to start from": "best_stock",
        "Expected cost": "cost",
    }
    rows = [(label, found[0][field], found[1][field]) for label, field in labels.items()]
    return [
        ["Figure", "This supplier", "A sure supplier", "Difference"],
        *([label, late, sure, late - sure] for label, late, sure in rows),
    ]


def _stock_span(v: Values) -> tuple[float, float]:
    return 0.0, 1.05 * max(v.stock, _policy(v, v.stock, v.in_transit, v.on_time).critical_stock)


STOCKS = Axis("stock", "Stock", _stock_span, 22, whole=in_whole_units)
TRANSIT = Axis(
    "transit", "In transit", lambda v: (0.0, max(v.in_transit, 2 * v.mean)), 10, across=True, whole=in_whole_units
)


def _by_state(v: Values) -> Rows:
    stocks = STOCKS.points(v)
    late = TRANSIT.points(v)
    return two_way(
        "Stock (down), in transit (across)", stocks, late, _policy(v, stocks[:, None], late, v.on_time).order
    )


LATE_DELIVERIES = Sheet(
    "late-deliveries",
    "Late deliveries",
    "Ordering from a supplier who may be a period late",
    _order_now,
    [
        "The article",
        *mean_and_sd(20, 7, "a period"),
        law("negbin"),
        money("holding_cost", "Holding cost", 1, "a unit of closing stock"),
        money("shortage_cost", "Cost of a sale lost", 19),
        money("price", "Price", 0, "a unit ordered"),
        Input("on_time", "Chance of being on time", 0.7, A_SHARE, "else one period late", "0%"),
        _argument("DELIVERY_POLICY", "lead_time", "Lead time", 1, "0 or 1 periods"),
        _argument("DELIVERY_POLICY", "periods", "Periods to plan", 12, "blank and discounted: endless"),
        _argument("DELIVERY_POLICY", "discount", "Discount factor", 1, "1 for none"),
        Input("stock", "Stock now", 30, QUANTITY, "units"),
        Input("in_transit", "Late order in transit", 0, QUANTITY, "units"),
    ],
    [
        [Table("suppliers", "What unreliability costs", _suppliers, (WHOLE, WHOLE, WHOLE, COST), by_row=True)],
        [Table("orders", "The order, by stock and order in transit", _by_state, (GENERAL, WHOLE))],
    ],
    Plot(
        "The order by stock",
        "orders",
        (0, 0.0, 0.5, 1.0),
        "Stock",
        "Order",
        series="{} in transit",
        marks=[Mark("Your order now", lambda v: (v.stock, _policy(v, v.stock, v.in_transit, v.on_time).order))],
    ),
    axes=[STOCKS, TRANSIT],
)


def _schedule(v: Values) -> Any:
    late = [v.late_1, v.late_2, v.late_3]
    terms = v.opening_stock, v.price, v.holding_cost, v.shortage_cost, v.risk, [round(1 - sum(late), 12), *late]
    return xlstock.order_schedule(v.means, v.sds, *terms, v.min_orders, v.max_orders, v.law)


def _commitment(v: Values) -> str:
    found = _schedule(v)
    proof = "" if found.status == "optimal" else f" ({found.status})"
    return (
        f"Commit to the orders below, {quantity(found.order.sum())} units in all, for an "
        f"expected cost of {found.cost:,.0f}{proof}."
    )


def _orders(v: Values) -> Rows:
    found = _schedule(v)
    return by_columns(
        Period=np.arange(len(v.means)) + 1.0,
        Order=found.order,
        Closing_stock=found.stock,
        Units_owed=found.shortage,
        Chance_of_being_short=found.stockout_risk,
    )


def _against_demand(v: Values) -> Rows:
    found = _schedule(v)
    return by_columns(
        Period=np.arange(len(v.means)) + 1.0, Demand=v.means, Order=found.order, Closing_stock=found.stock
    )


SCHEDULE = Sheet(
    "schedule",
    "Schedule",
    "Every order fixed now",
    _commitment,
    [
        "The article",
        _argument("ORDER_SCHEDULE", "opening_stock", "Opening stock", 60, "units"),
        money("price", "Price", 4, "a unit ordered"),
        money("holding_cost", "Holding cost", 0.5, "a unit of closing stock"),
        money("shortage_cost", "Cost of a unit owed", 8, "at a period's end, or blank", blank=None),
        _argument("ORDER_SCHEDULE", "risk", "Highest chance of being short", None, "in any period, or blank", "0%"),
        law("poisson"),
        "The chance that an order is late by",
        *(
            Input(f"late_{k}", f"{k} period{'s' * (k > 1)}", chance, A_SHARE, "", "0%", 0.0)
            for k, chance in ((1, 0.2), (2, 0.05), (3, 0))
        ),
    ],
    [
        [
            Entries(
                "The periods",
                [
                    *_periods(
                        [f"Week {k}" for k in range(1, 11)], [30, 34, 42, 55, 70, 64, 48, 36, 30, 28], [None] * 10
                    ),
                    Input("min_orders", "Smallest order", [0] * 10, QUANTITY, blank=None),
                    Input("max_orders", "Largest order", [60] * 10, QUANTITY, blank=None),
                ],
                16,
            ),
            Table("orders", "The schedule", _orders, (GENERAL, WHOLE, UNITS, UNITS, SHARE), 6),
        ]
    ],
    Plot(
        "Demand, orders and closing stock",
        "orders",
        (0, 1, 2, 3),
        "Period",
        "Units",
        markers=True,
        rows=_against_demand,
    ),
)
