"""Templates for periodic review: unmet demand that waits, lost sales, and a shared limit."""

from dataclasses import replace
from typing import Any

import numpy as np

import xlstock
from xlstock.arrays import Floats
from xlstock.functions.arguments import CHANCE, CHARGE, LAW, MONEY, QUANTITY, SPAN, TIME
from xlstock.models.review.lost_sales import even_shares, outstanding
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
    consequences,
    explained,
    in_whole_units,
    law,
    mean_and_sd,
    money,
    quantity,
    two_way,
)
from xlstock.xlsx.look import COST, FINE, GENERAL, SHARE, UNITS, WHOLE

DAYS_A_YEAR = Input("days_a_year", "Days in a year", 260, SPAN, "on which you sell")
HOLDING_RATE = Input("holding_rate", "Holding rate", 0.25, CHARGE, "of the unit cost, a year", "0%")
HOLDING_COST = Input(
    "holding_cost", "Holding cost", "=unit_cost*holding_rate/days_a_year", CHARGE, "a unit a day", "0.0000"
)
_TERMS = "mean,sd,holding_cost,shortage_cost,review,lead_time,law"


def _timing(review: float, lead_time: float, unit: str = "days") -> list[Input]:
    return [
        Input("review", "Review period", review, SPAN, unit),
        Input("lead_time", "Lead time", lead_time, TIME, unit),
    ]


def _review_span(v: Values) -> tuple[float, float]:
    """Your review period, and the time that an economic order lasts."""
    economic = np.sqrt(2 * v.order_cost / (v.holding_cost * v.mean)) if v.mean else v.review
    return min(v.review, max(economic, v.review / 5)) / 3, 1.5 * max(v.review, min(economic, 5 * v.review))


REVIEWS = Axis("review", "Review period", _review_span, 18, allowed=SPAN, whole=lambda v: v.review >= 3)


def _by_review(v: Values) -> Rows:
    return _yearly_costs(v, REVIEWS.points(v))


def _cheapest_review(v: Values, reviews: Floats) -> tuple[float, float]:
    header, *rows = _yearly_costs(v, reviews)
    best = min(rows, key=lambda row: row[header.index("Total")])
    return best[0], best[header.index("Total")]


def _yearly_costs(v: Values, reviews: Floats) -> Rows:
    terms = (v.mean, v.sd, v.holding_cost, v.shortage_cost, reviews, v.lead_time, v.law)
    cycles = v.days_a_year / reviews
    if v.service is None:
        levels = xlstock.order_up_to(*terms)
    else:
        levels = xlstock.service_level_s(v.mean, v.sd, v.service, "cycle", reviews, v.lead_time, v.law)
    found = xlstock.order_up_to_report(levels, *terms)
    total = cycles * (found.cost + v.order_cost)
    return by_columns(
        Review_period=reviews,
        Best_level=levels,
        Holding=cycles * found.holding_cost,
        Shortage=cycles * found.shortage_cost,
        Ordering=cycles * v.order_cost,
        Total=total,
        Above_the_cheapest=total - total.min(),
        Fill_rate=found.fill_rate,
    )


PERIODIC = Sheet(
    "periodic",
    "Periodic review",
    "The level to order up to, when unmet demand waits",
    explained(
        '"Every "&review&" days, order up to "&ROUND(best_level,1)&" units; that serves "&FIXED(100*'
        f'ORDER_UP_TO_REPORT(best_level,{_TERMS},"average",0,"fill_rate"),1)&"% of demand at once."',
        f'"ORDER_UP_TO",{_TERMS}',
    ),
    [
        "The article",
        *mean_and_sd(10, 6, "a day"),
        law("negbin"),
        *_timing(20, 10),
        Input("service", "Service target", None, CHANCE, "blank: least cost", "0.0%", blank=None),
        money("price", "Selling price", 95),
        money("unit_cost", "Unit cost", 60),
        HOLDING_RATE,
        money("shortage_cost", "Cost of a unit short", 12),
        money("order_cost", "Cost of an order", 45, "an order"),
        DAYS_A_YEAR,
        Input("your_level", "Your level", 400, QUANTITY, "units, to compare"),
        "Worked out",
        HOLDING_COST,
        Input(
            "best_level",
            "Best level",
            f'=IF(service="",ORDER_UP_TO({_TERMS}),SERVICE_LEVEL_S(mean,sd,service,"cycle",review,lead_time,law))',
            QUANTITY,
            "units",
            WHOLE,
        ),
    ],
    [
        [
            consequences(
                f'ORDER_UP_TO_REPORT({{level}},{_TERMS},"average",0,"{{field}}")',
                "days_a_year/review",
                [
                    ("Safety stock", WHOLE, "[safety_stock]", False),
                    ("Average stock", WHOLE, "[average_stock]", False),
                    ("Chance of running short", SHARE, "[stockout_risk]", False),
                    ("Fill rate", SHARE, "[fill_rate]", False),
                    ("Units short", UNITS, "[shortage]", True),
                    ("Purchases", WHOLE, "mean*review*unit_cost", True),
                    ("Holding cost", COST, "[holding_cost]", True),
                    ("Shortage cost", COST, "[shortage_cost]", True),
                    ("Order cost", COST, "order_cost", True),
                    ("Margin after those three", WHOLE, "mean*review*(price-unit_cost)-[cost]-order_cost", True),
                ],
            )
        ],
        [Table("reviews", "Yearly cost by review period", _by_review, (GENERAL, *[WHOLE] * 6, SHARE))],
    ],
    Plot(
        "Yearly cost by review period",
        "reviews",
        (0, 5, 2, 4),
        "Review period, days",
        "Cost a year",
        marks=(
            Mark("Cheapest", lambda v: _cheapest_review(v, REVIEWS.points(v))),
            Mark("Yours", lambda v: _cheapest_review(v, np.array([v.review]))),
        ),
    ),
    axes=[REVIEWS],
)


METHODS = {"quick": "myopic", "exact": "optimal"}


def _stock_span(v: Values) -> tuple[float, float]:
    """Up to where nothing is ordered."""
    terms = v.yearly_demand / v.days_a_year, v.sd, v.holding_cost, v.shortage_cost, v.review, v.lead_time, v.law
    return 0.0, 1.1 * max(v.on_hand, xlstock.order_up_to(*terms))


STOCKS = Axis("stock", "On hand", _stock_span, 22, whole=in_whole_units)
DEMANDS = Axis("demand", "Yearly demand", lambda v: (v.yearly_demand / 3, 2 * v.yearly_demand), 7, across=True)
DUE = Axis(
    "due",
    "On order",
    lambda v: (0.0, max(v.on_order, 1.3 * v.yearly_demand * v.review / v.days_a_year)),
    6,
    across=True,
    whole=in_whole_units,
)


def _order(v: Values, on_hand: Any, on_order: Any, yearly: Any) -> Any:
    """With several orders outstanding, the quantity on order is shared evenly among them."""
    on_hand, on_order, yearly = np.broadcast_arrays(on_hand, on_order, yearly)
    count = int(outstanding(v.review, v.lead_time))
    sd = None if v.sd is None else v.sd * np.sqrt(yearly.ravel() / (v.yearly_demand or 1.0))
    stock = on_hand.ravel() + on_order.ravel() * (not count)
    due = on_order.ravel() * bool(count)
    if count > 1:
        due = even_shares(due, count)
    terms = (
        yearly.ravel() / v.days_a_year,
        sd,
        v.holding_cost,
        v.shortage_cost,
        v.review,
        v.lead_time,
        v.law,
        METHODS[v.method],
    )
    return xlstock.lost_sales_order(stock, due, *terms).reshape(on_hand.shape)


def _by_demand(v: Values) -> Rows:
    stocks = STOCKS.points(v)
    yearly = DEMANDS.points(v)
    return two_way(
        "On hand (down), yearly demand (across)", stocks, yearly, _order(v, stocks[:, None], v.on_order, yearly)
    )


def _by_outstanding(v: Values) -> Rows:
    stocks = STOCKS.points(v)
    due = DUE.points(v)
    return two_way("On hand, on order", stocks, due, _order(v, stocks[:, None], due, v.yearly_demand))


def _order_now(v: Values) -> str:
    order = quantity(float(_order(v, v.on_hand, v.on_order, v.yearly_demand)))
    return f"Order {order} units now, with {quantity(v.on_hand)} on hand and {quantity(v.on_order)} on order."


LOST_SALES = Sheet(
    "lost-sales",
    "Lost sales",
    "How much to order when customers do not wait",
    _order_now,
    [
        "The article",
        Input("yearly_demand", "Demand", 150, QUANTITY, "units a year"),
        replace(mean_and_sd(0, None, "")[1], label="Standard deviation, daily"),
        law("poisson"),
        *_timing(10, 15),
        money("unit_cost", "Unit cost", 480),
        HOLDING_RATE,
        money("shortage_cost", "Cost of a sale lost", 140),
        DAYS_A_YEAR,
        Input(
            "method",
            "Method",
            "quick",
            tuple(METHODS),
            "exact is slower",
            blank="quick",
            former_words={old: new for new, old in METHODS.items()},
        ),
        Input("on_hand", "Stock on hand", 3, QUANTITY, "units"),
        Input("on_order", "On order", 5, QUANTITY, "units, in all"),
        "Worked out",
        HOLDING_COST,
    ],
    [
        [
            Table("by_demand", "The order, by stock on hand and yearly demand", _by_demand, (GENERAL, WHOLE)),
            Table("by_outstanding", "The order, by stock on hand and on order", _by_outstanding, (GENERAL, WHOLE), 9),
        ]
    ],
    Plot(
        "The order by stock on hand",
        "by_outstanding",
        (0, 0.0, 0.5, 1.0),
        "On hand",
        "Order",
        series="{} on order",
        marks=[Mark("Your order now", lambda v: (v.on_hand, float(_order(v, v.on_hand, v.on_order, v.yearly_demand))))],
    ),
    axes=[STOCKS, DEMANDS, DUE],
    width=15,
)


def _shared(v: Values, limit: float) -> Any:
    storable = v.storable == "yes"
    timing = (v.review, v.lead_time) if storable else ()
    return xlstock.shared_limit(
        v.means, v.sds, v.holding_costs, v.shortage_costs, v.uses, limit, v.laws, storable, *timing
    )


def _share_out(v: Values) -> str:
    found = _shared(v, v.limit)
    worth = (
        f"one more unit of it would save about {found.shadow_price:,.3g}" if found.shadow_price else "it does not bind"
    )
    return (
        f"Stock the levels below: they use {quantity(found.used)} of the limit of "
        f"{quantity(v.limit)} and cost {found.cost:,.2f} a period; {worth}."
    )


def _levels(v: Values) -> Rows:
    return by_columns(Level=_shared(v, v.limit).level, With_no_limit=_shared(v, 1e100).level)


def _limit_span(v: Values) -> tuple[float, float]:
    """From below your limit to just past all that the articles want."""
    wanted = _shared(v, 1e100).used
    return 0.8 * min(v.limit, wanted), 1.03 * max(wanted, min(v.limit, 2 * wanted))


LIMITS = Axis("limit", "Limit", _limit_span, 20, allowed=MONEY)


def _with_no_limit(v: Values) -> tuple[float, float]:
    found = _shared(v, 1e100)
    return found.used, found.cost


def _by_limit(v: Values) -> Rows:
    limits = LIMITS.points(v)
    found = [_shared(v, limit) for limit in limits]
    titles = {
        "Cost": "cost",
        "Used": "used",
        "Worth_of_one_more_unit": "shadow_price",
        "Cost_may_be_too_high_by": "gap",
    }
    return by_columns(Limit=limits, **{title: [each[name] for each in found] for title, name in titles.items()})


SHARED_LIMIT = Sheet(
    "shared-limit",
    "Shared limit",
    "Several articles on one shelf or one budget",
    _share_out,
    [
        "The limit",
        Input("limit", "Space or money to share", 900, MONEY),
        Input("storable", "Is what is left kept?", "no", ("yes", "no"), "no: it is sold off"),
        *_timing(1, 0, "periods; only if kept"),
    ],
    [
        [
            Entries(
                "Articles",
                [
                    Input("articles", "Article", ["Morning paper", "Evening paper", "Sports paper"], None),
                    Input("means", "Mean demand", [300, 250, 400], QUANTITY),
                    Input("sds", "Standard deviation", [20, 30, 50], QUANTITY, blank=None),
                    money("holding_costs", "Cost of a unit left", [0.2, 0.25, 0.15], allowed=CHARGE),
                    money("shortage_costs", "Cost of a unit short", [0.7, 0.8, 0.6]),
                    Input("uses", "Limit used by a unit", [1, 1, 1], MONEY),
                    Input("laws", "Demand law", ["normal-units"] * 3, LAW.allowed, blank="normal"),
                ],
                12,
            ),
            Table("levels", "What to stock", _levels, (WHOLE,), 8),
        ],
        [Table("limits", "Cost against the limit", _by_limit, (GENERAL, COST, WHOLE, FINE))],
    ],
    Plot(
        "Cost against the limit",
        "limits",
        (0, 1),
        "Limit",
        "Cost a period",
        marks=(
            Mark("With no limit", _with_no_limit),
            Mark("Your limit", lambda v: (v.limit, _shared(v, v.limit).cost)),
        ),
    ),
    axes=[LIMITS],
)
