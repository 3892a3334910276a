"""The template for stock that is watched all the time."""

import numpy as np

import xlstock
from xlstock.functions.arguments import CHANCE, CHARGE, QUANTITY, SIGNED, TIME
from xlstock.laws.search import rounded_up
from xlstock.templates.periodic import DAYS_A_YEAR, HOLDING_RATE
from xlstock.templates.spec import (
    Figures,
    Input,
    Mark,
    Plot,
    Rows,
    Sheet,
    Table,
    Values,
    by_columns,
    explained,
    law,
    mean_and_sd,
    money,
)
from xlstock.xlsx.look import COST, SHARE, WHOLE

SERVICES = (0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 0.995)
_TERMS = "mean,sd,lead_time,service,measure,quantity,law"
_REPORT = '=REORDER_REPORT({0},{1},mean,sd,lead_time,unit_cost*holding_rate,0,order_cost*days_a_year,law,"{2}")'


def _by_service(v: Values) -> Rows:
    services = np.unique([*SERVICES, v.service])
    points = rounded_up(xlstock.reorder_point(v.mean, v.sd, v.lead_time, services, v.measure, v.quantity, v.law))
    found = _report(v, points, v.quantity)
    return by_columns(
        Service_target=services,
        Reorder_point=points,
        Safety_stock=points - v.mean * v.lead_time,
        Fill_rate=found.fill_rate,
        Cost_a_year=found.cost,
    )


def _report(v: Values, point: object, quantity: float) -> Values:
    costs = v.unit_cost * v.holding_rate, 0, v.order_cost * v.days_a_year
    return xlstock.reorder_report(point, quantity, v.mean, v.sd, v.lead_time, *costs, v.law)


def _marked(v: Values, point: float, quantity: float) -> tuple[float, float]:
    return point, _report(v, point, quantity).fill_rate


REORDER_POINT = Sheet(
    "reorder-point",
    "Reorder point",
    "When to reorder, how much, and the safety stock",
    explained(
        '"When stock on hand and on order falls to "&best_point&", order "&quantity&". That keeps a safety stock of "'
        '&FIXED(best_point-mean*lead_time,0)&"."',
        f'"REORDER_POINT",{_TERMS}',
    ),
    [
        "The article",
        *mean_and_sd(12, 7, "a day"),
        law("negbin"),
        Input("lead_time", "Lead time", 10, TIME, "days"),
        Input("service", "Service target", 0.95, CHANCE, "", "0.0%"),
        Input("measure", "Measured by", "cycle", ("cycle", "fill"), "cycles, or units served", blank="cycle"),
        money("unit_cost", "Unit cost", 18, allowed=CHARGE),
        HOLDING_RATE,
        money("order_cost", "Cost of an order", 45, "an order"),
        DAYS_A_YEAR,
        Input("your_point", "Your reorder point", 130, SIGNED, "units, to compare"),
        Input("your_quantity", "Your order quantity", 400, CHARGE, "units, to compare"),
        "Worked out",
        Input(
            "quantity",
            "Order quantity",
            "=MAX(1,ROUND(EOQ(mean*days_a_year,order_cost,unit_cost*holding_rate),0))",
            QUANTITY,
            "the EOQ; or type over it",
            WHOLE,
            may_be_typed=True,
        ),
        Input("best_point", "Reorder point", f"=ROUNDUP(REORDER_POINT({_TERMS}),0)", SIGNED, "units", WHOLE),
    ],
    [
        [
            Figures(
                "What to expect",
                ["", "Recommended", "Yours"],
                [
                    ["Reorder point", WHOLE, "=best_point", "=your_point"],
                    ["Order quantity", WHOLE, "=quantity", "=your_quantity"],
                    *(
                        [
                            label,
                            style,
                            _REPORT.format("best_point", "quantity", name),
                            _REPORT.format("your_point", "your_quantity", name),
                        ]
                        for label, style, name in (
                            ("Fill rate", SHARE, "fill_rate"),
                            ("Average stock", WHOLE, "on_hand"),
                            ("Holding and ordering, a year", COST, "cost"),
                        )
                    ),
                ],
            )
        ],
        [Table("services", "The reorder point by service", _by_service, (SHARE, WHOLE, WHOLE, SHARE, COST))],
    ],
    Plot(
        "Fill rate by reorder point",
        "services",
        (1, 3),
        "Reorder point",
        "Fill rate",
        y_format="0%",
        marks=(
            Mark("Recommended", lambda v: _marked(v, v.best_point, v.quantity)),
            Mark("Yours", lambda v: _marked(v, v.your_point, v.your_quantity)),
        ),
    ),
)
