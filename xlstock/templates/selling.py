"""Templates for one selling period: newsvendor, break-even and stock in stages."""

from typing import Any

import xlstock
from xlstock.functions.arguments import CHARGE, QUANTITY, SIGNED_MONEY
from xlstock.functions.arguments import SHARE as A_SHARE
from xlstock.laws.search import rounded_up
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
)
from xlstock.xlsx.look import AMOUNT, COST, GENERAL, SHARE, UNITS, WHOLE

PRICES = [
    money("price", "Selling price", 1.2),
    money("unit_cost", "Unit cost", 0.5),
    money("salvage", "Salvage value", 0.3, "a unit left over", allowed=SIGNED_MONEY),
    money("backup_cost", "Backup cost", None, "a unit; blank for none", blank=None),
]
_TERMS = "mean,sd,holding_cost,shortage_cost,law"


def _level_span(v: Values) -> tuple[float, float]:
    """Your level is taken in, unless it is far off."""
    low, high = xlstock.service_level_s(v.mean, v.sd, [0.07, 0.995], law=v.law).tolist()
    low = min(low, v.best_level)
    high = max(high, v.best_level, low + 1e-3 * v.mean)
    yours = v.your_level if 2 * low - high <= v.your_level <= 2 * high - low else v.best_level
    return min(low, yours), max(high, yours)


LEVELS = Axis("level", "Level", _level_span, 20, whole=in_whole_units)


def _cost_at(v: Values, level: float) -> tuple[float, float]:
    return level, xlstock.newsvendor_report(level, v.mean, v.sd, v.holding_cost, v.shortage_cost, v.law, "cost")


def _by_level(v: Values) -> Rows:
    levels = LEVELS.points(v)
    found = xlstock.newsvendor_report(levels, v.mean, v.sd, v.holding_cost, v.shortage_cost, v.law)
    return by_columns(
        Level=levels,
        Cost=found.cost,
        Chance_of_no_shortage=1 - found.stockout_risk,
        Fill_rate=found.fill_rate,
        Units_short=found.shortage,
        Units_left=found.leftover,
    )


NEWSVENDOR = Sheet(
    "newsvendor",
    "Newsvendor",
    "How much to stock for one selling period",
    explained(
        '"Stock "&ROUND(best_level,1)&" units each period; your level of '
        '"&your_level&" would cost "&FIXED(periods_a_year*('
        f'NEWSVENDOR_REPORT(your_level,{_TERMS},"cost")-NEWSVENDOR_REPORT(best_level,{_TERMS},"cost")),0)&" '
        'a year more."',
        f'"NEWSVENDOR_S",{_TERMS}',
    ),
    [
        "The article",
        *mean_and_sd(300, 20, "a period"),
        law("normal-units"),
        *PRICES,
        Input("periods_a_year", "Periods in a year", 300, QUANTITY),
        Input("your_level", "Your level", 340, QUANTITY, "units, to compare"),
        "Worked out",
        money("holding_cost", "Cost of a unit left over", "=unit_cost-salvage", "cost less salvage", allowed=CHARGE),
        money(
            "shortage_cost",
            "Cost of a unit short",
            '=IF(backup_cost="",price,backup_cost)-unit_cost',
            "price or backup, less cost",
        ),
        Input("best_level", "Best level", f"=NEWSVENDOR_S({_TERMS})", QUANTITY, "units", WHOLE),
    ],
    [
        [
            consequences(
                f'NEWSVENDOR_REPORT({{level}},{_TERMS},"{{field}}")',
                "periods_a_year",
                [
                    ("Chance of running short", SHARE, "[stockout_risk]", False),
                    ("Fill rate", SHARE, "[fill_rate]", False),
                    ("Units sold from stock", WHOLE, "[served]", True),
                    ("Units short", WHOLE, "[shortage]", True),
                    ("Units left over", WHOLE, "[leftover]", True),
                    ("Cost of both", COST, "[cost]", True),
                    ("Margin", COST, "(price-unit_cost)*([served]+[shortage])-[cost]", True),
                ],
            )
        ],
        [Table("levels", "Cost and service by level, for one period", _by_level, (GENERAL, COST, SHARE, SHARE, UNITS))],
    ],
    Plot(
        "Cost and service by level",
        "levels",
        (0, 1, 2),
        "Level",
        "Cost a period",
        "Chance of no shortage",
        marks=(
            Mark("Best level", lambda v: _cost_at(v, v.best_level)),
            Mark("Your level", lambda v: _cost_at(v, v.your_level)),
        ),
    ),
    axes=[LEVELS],
)


def _statement(v: Values, price: float | None = None) -> Any:
    price = v.price if price is None else price
    return xlstock.break_even(
        v.levels, v.means, v.sds, price, v.unit_cost, v.salvage, v.periods, v.fixed_cost, v.backup_cost, v.law
    )


def _income(v: Values) -> Rows:
    found = _statement(v)
    return [
        ["Item", "Expected"],
        ["Sales", found.sales],
        ["Leftovers sold off", found.salvage_income],
        ["Purchases", -found.purchases],
        ["Purchases from the backup", -found.backup_purchases],
        ["Fixed cost", -v.fixed_cost],
        ["Profit", found.profit],
        ["Its standard deviation", found.profit_sd],
        ["Chance of a profit", found.probability],
        ["Break-even price", found.get("price")],
    ]


def _verdict(v: Values) -> str:
    found = _statement(v)
    outcome = f"a {'profit' if found.profit >= 0 else 'loss'} of {abs(found.profit):,.0f}"
    even = "No price breaks even"
    if "price" in found:
        even = f"Charge at least {rounded_up(100 * found.price) / 100:,.2f} to break even"
    return f"{even}; at {v.price:,.2f}, expect {outcome}, with a {found.probability:.0%} chance of a profit."


def _price_span(v: Values) -> tuple[float, float]:
    """Your price and the one that breaks even, and as far round them as the profit is in doubt."""
    found = _statement(v)
    even = found.get("price", v.price)
    doubt = max(3 * found.profit_sd * v.price / max(found.sales, 1e-9), 0.005 * v.price, 0.05)
    return min(v.price, even) - doubt, max(v.price, even) + doubt


PRICE_AXIS = Axis("price", "Price", _price_span, 20)


def _by_price(v: Values) -> Rows:
    prices = PRICE_AXIS.points(v)
    found = [_statement(v, price) for price in prices]
    return by_columns(
        Price=prices, Expected_profit=[f.profit for f in found], Chance_of_a_profit=[f.probability for f in found]
    )


BREAK_EVEN = Sheet(
    "break-even",
    "Break-even",
    "Whether a year of selling periods pays",
    _verdict,
    [
        "The business",
        money("price", "Selling price", 10.2),
        money("unit_cost", "Unit cost", 5.4),
        money("salvage", "Salvage value", 1, "a unit left over", allowed=SIGNED_MONEY),
        PRICES[3],
        Input("fixed_cost", "Fixed cost", 3473000, PRICES[0].allowed, "for all the periods", WHOLE),
        law("normal"),
    ],
    [
        [
            Entries(
                "Kinds of period",
                [
                    Input("kinds", "Kind", ["Term days", "Holiday days"], None),
                    Input("periods", "How many", [150, 100], QUANTITY),
                    Input("means", "Mean demand", [3180, 2900], QUANTITY),
                    Input("sds", "Standard deviation", [150, 240], QUANTITY, blank=None),
                    Input("levels", "Level stocked", [3248, 3091], QUANTITY),
                ],
                6,
            )
        ],
        [Table("income", "Income statement", _income, (WHOLE,) * 7 + (SHARE, AMOUNT), by_row=True)],
        [Table("prices", "Profit by price, with the same levels and demand", _by_price, (AMOUNT, WHOLE, SHARE))],
    ],
    Plot(
        "Profit by price",
        "prices",
        (0, 1, 2),
        "Price",
        "Expected profit",
        "Chance of a profit",
        x_format="0.00",
        marks=(
            Mark("Break-even price", lambda v: (_statement(v).get("price"), 0.0 if "price" in _statement(v) else None)),
            Mark("Your price", lambda v: (v.price, _statement(v).profit)),
        ),
    ),
    axes=[PRICE_AXIS],
)


def _staged(v: Values, count: int | None = None) -> tuple[Any, Any]:
    """The best levels and their report, with all the stages or only the first few."""
    terms = v.mean, v.sd, v.holding_costs[:count], v.recoveries[:count], v.shortage_cost, v.law
    levels = xlstock.echelon_levels(*terms)
    return levels, xlstock.echelon_report(levels, *terms)


def _stage_decision(v: Values) -> str:
    (levels, staged) = _staged(v)
    alone = _staged(v, 1)[1]
    held = [
        f"{quantity(level)} as {name or f'stage {k}'}"
        for k, (level, name) in enumerate(zip(levels, v.stages), 1)
        if level
    ]
    return (
        f"Hold {', '.join(held) or 'nothing'}: that saves {alone.cost - staged.cost:,.0f} against finished goods only."
    )


def _by_stage(v: Values) -> Rows:
    levels, found = _staged(v)
    return by_columns(
        Level=levels, Units_used=found.used, Units_left=found.leftover, Chance_it_is_used_up=found.stockout_risk
    )


def _against_finished_goods(v: Values) -> Rows:
    both = _staged(v), _staged(v, 1)
    figures = {
        name.capitalize(): [found[name] for _, found in both] for name in ("cost", "margin", "shortage", "fill_rate")
    }
    return by_columns(
        Policy=["In stages", "Finished goods only"], Units_held=[levels.sum() for levels, _ in both], **figures
    )


ECHELON = Sheet(
    "echelon",
    "Stages",
    "Finished goods, and material for customers who will wait",
    _stage_decision,
    [
        "The article",
        *mean_and_sd(10000, 2000, "a season"),
        law("normal"),
        money("shortage_cost", "Cost of a unit short", 200, "the margin lost"),
    ],
    [
        [
            Entries(
                "Stages, finished goods first",
                [
                    Input("stages", "Stage", ["dresses", "cloth"], None),
                    money("holding_costs", "Cost of a unit left", [70, 30], allowed=CHARGE),
                    Input("recoveries", "Share who wait for it", [1, 0.3], A_SHARE, format="0%"),
                ],
                10,
            ),
            Table("stages", "What to hold", _by_stage, (WHOLE, WHOLE, WHOLE, SHARE), 4),
        ],
        [
            Table(
                "policies",
                "Against finished goods only",
                _against_finished_goods,
                (GENERAL, WHOLE, WHOLE, WHOLE, WHOLE, SHARE),
            )
        ],
    ],
    Plot("Expected cost", "policies", (0, 2), "", "Cost", kind="column", points=2),
)
