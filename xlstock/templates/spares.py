"""Templates for slow-moving spares: one part, and a kit."""

import numpy as np

import xlstock
from xlstock.functions import spares as declared
from xlstock.functions.arguments import CHANCE, CHARGE, MONEY, QUANTITY, SPAN
from xlstock.models.spares.kit import CURVE_SAFETIES, Choice, Kit
from xlstock.templates.spec import (
    Axis,
    Entries,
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
    money,
    two_way,
)
from xlstock.xlsx.look import AMOUNT, COST, FINE_SHARE, GENERAL, SHARE, WHOLE

_TERMS = "consumed,observed,part_cost,stockout_cost,rate_min,rate_max"
_REPORT = '=BAYES_REPORT({},consumed,observed,rate_min,rate_max,"{}")'


CONSUMED = Axis("consumed", "Parts used", lambda v: (0.0, max(2 * v.consumed, 12)), 15, whole=lambda _: True)
OBSERVED = Axis(
    "observed",
    "Periods",
    lambda v: (v.observed / 4, 2.5 * v.observed),
    12,
    across=True,
    allowed=SPAN,
)


def _by_use(v: Values) -> Rows:
    consumed = CONSUMED.points(v)
    periods = v.observed * np.array([0.5, 1, 2])
    allowances = xlstock.bayes_spares(consumed[:, None], periods, v.part_cost, v.stockout_cost, v.rate_min, v.rate_max)
    return two_way("", consumed, periods, allowances)


def _by_history(v: Values) -> Rows:
    consumed = CONSUMED.points(v)
    observed = OBSERVED.points(v)
    body = xlstock.bayes_spares(consumed[:, None], observed, v.part_cost, v.stockout_cost, v.rate_min, v.rate_max)
    return two_way("Parts used (down), periods observed (across)", consumed, observed, body)


SPARES = Sheet(
    "spares",
    "Spares",
    "How many of a slow-moving spare to hold",
    explained(
        '"Hold "&allowance&" spares: the chance of not running out in a period is then '
        f'"&FIXED(100*{_REPORT.format("allowance", "safety")[1:]},2)&"%."',
        f'"BAYES_SPARES",{_TERMS}',
    ),
    [
        "The part",
        Input("consumed", "Parts used so far", 3, declared.CONSUMED.allowed),
        Input("observed", "Periods observed", 4, declared.OBSERVED.allowed, "spans without resupply"),
        money("part_cost", "Price of a spare", 120, "", allowed=CHARGE),
        money("stockout_cost", "Cost of a stock-out", 90000, ""),
        Input("rate_min", "Lowest credible use", None, QUANTITY, "a period; blank for 0", blank=None),
        Input("rate_max", "Highest credible use", None, QUANTITY, "a period; blank for no bound", blank=None),
        Input("your_allowance", "Your allowance", 3, QUANTITY, "to compare"),
        "Worked out",
        Input("allowance", "Best allowance", f"=BAYES_SPARES({_TERMS})", QUANTITY, "spares"),
    ],
    [
        [
            Figures(
                "What to expect in a period",
                ["", "Best allowance", "Your allowance"],
                [
                    [label, style, *(formula.replace("@", held) for held in ("allowance", "your_allowance"))]
                    for label, style, formula in (
                        ("Spares held", WHOLE, "=@"),
                        ("Chance of not running out", FINE_SHARE, _REPORT.format("@", "safety")),
                        ("Spares short", "0.000", _REPORT.format("@", "shortage")),
                        (
                            "Cost of spares and stock-outs",
                            COST,
                            _REPORT.format("@", "shortage") + "*stockout_cost+@*part_cost",
                        ),
                    )
                ],
            )
        ],
        [Table("allowances", "The allowance, by parts used and periods observed", _by_history, (GENERAL, WHOLE))],
    ],
    Plot(
        "The allowance by parts used",
        "allowances",
        (0, 0.0, 0.35, 1.0),
        "Parts used",
        "Allowance",
        series="{} observed",
        rows=_by_use,
        marks=(
            Mark("Best allowance", lambda v: (v.consumed, v.allowance)),
            Mark("Yours", lambda v: (v.consumed, v.your_allowance)),
        ),
    ),
    axes=[CONSUMED, OBSERVED],
)


PRIORS = {"alone": "flat", "by the list": "learnt"}


def _kit(v: Values) -> Kit:
    lists = v.consumed, v.observed, v.part_costs, v.current, v.scrap_values
    consumed, observed, *rest = (np.array(each, dtype=float) for each in lists)
    return declared.kit_of(consumed, observed, rest[0], rest[1], rest[2], PRIORS[v.prior])


def _choices(v: Values) -> dict[str, Choice]:
    kit = _kit(v)
    costs = {"Main": v.stockout_cost, "Low": v.stockout_cost_low, "High": v.stockout_cost_high}
    choices = {f"{name} stock-out cost": kit.for_stockout_cost(cost) for name, cost in costs.items()}
    return choices | {"For the budget": kit.for_budget(v.budget), "For the safety": kit.for_safety(v.safety)}


def _figures(choices: list[Choice]) -> dict[str, list[float]]:
    titles = {
        "Value_at_price": "cost",
        "To_spend": "spend",
        "Stock-outs_to_expect": "stockouts",
        "Whole-kit_safety": "safety",
    }
    return {title: [getattr(choice, field) for choice in choices] for title, field in titles.items()}


def _side_by_side(v: Values) -> Rows:
    kit = _kit(v)
    choices = _choices(v) | {"Current": kit.judge(kit.owned)}
    return by_columns(Kit=list(choices), **_figures(list(choices.values())))


def _curve(v: Values) -> Rows:
    kit = _kit(v)
    return by_columns(Safety_asked=CURVE_SAFETIES, **_figures([kit.for_safety(safety) for safety in CURVE_SAFETIES]))


def _allowances(v: Values) -> Rows:
    return by_columns(**{name: choice.allowance for name, choice in _choices(v).items()})


def _moves(v: Values) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each part's change towards the main kit, its spend and its gain."""
    kit = _kit(v)
    allowance = kit.for_stockout_cost(v.stockout_cost).allowance
    return allowance - kit.owned, kit.outlay(allowance), kit.gains(allowance, v.stockout_cost)


def _changes(v: Values) -> Rows:
    change, spend, gain = _moves(v)
    ranked = [place for place in np.argsort(-gain, kind="stable") if change[place]]
    return by_columns(
        Part=[v.parts[place] for place in ranked], Change=change[ranked], Spend=spend[ranked], Gain=gain[ranked]
    )


def _by_class(v: Values) -> Rows:
    change, spend, gain = _moves(v)
    names = list(dict.fromkeys(v.classes))
    members = np.array(names)[:, None] == np.array(v.classes)
    return by_columns(
        Class=[name or "no class" for name in names],
        Parts_changed=members @ (change != 0).astype(float),
        Spend=members @ spend,
        Gain=members @ gain,
    )


def _decision(v: Values) -> str:
    kit = _kit(v)
    best = kit.for_stockout_cost(v.stockout_cost)
    now = kit.judge(kit.owned)
    action = f"Spend {best.spend:,.0f} on" if best.spend >= 0 else f"Recover {-best.spend:,.0f} by"
    return (
        f"{action} the changes listed below: the chance that no part runs out goes "
        f"from {now.safety:.1%} to {best.safety:.1%}."
    )


def _marked(v: Values, current: bool) -> tuple[float, float]:
    kit = _kit(v)
    choice = kit.judge(kit.owned) if current else kit.for_stockout_cost(v.stockout_cost)
    return choice.safety, choice.spend


_KIT_FORMATS = (WHOLE, WHOLE, AMOUNT, SHARE)
_PARTS = ["Pump seal", "Drive belt", "Bearing", "Gearbox", "Relay", "Sensor", "Control board", "Fuse"]

KIT = Sheet(
    "spares-kit",
    "Spares kit",
    "A whole kit of spares",
    _decision,
    [
        "The kit",
        money("stockout_cost", "Cost of a stock-out", 20000, "the main kit", allowed=CHARGE),
        money("stockout_cost_low", "A lower one", 5000, "to compare", allowed=CHARGE),
        money("stockout_cost_high", "A higher one", 100000, "to compare", allowed=CHARGE),
        money("budget", "A budget", 1500, "to spend, net of scrap"),
        Input("safety", "A whole-kit safety", 0.95, CHANCE, "that no part runs out", "0.0%"),
        Input(
            "prior",
            "Judge each part",
            "alone",
            tuple(PRIORS),
            "by the list: 10 parts or more",
            blank="alone",
            former_words={old: new for new, old in PRIORS.items()},
        ),
    ],
    [
        [
            Entries(
                "Parts",
                [
                    Input("parts", "Part", _PARTS, None),
                    Input("classes", "Class", ["mechanical"] * 4 + ["electrical"] * 4, None),
                    Input("consumed", "Used so far", [6, 11, 3, 0, 4, 2, 1, 19], declared.CONSUMED.allowed),
                    Input("observed", "Periods observed", [5] * 8, declared.OBSERVED.allowed),
                    money("part_costs", "Price", [85, 22, 140, 5200, 35, 310, 1900, 2], allowed=CHARGE),
                    Input("current", "Owned", [3, 4, 2, 3, 2, 1, 1, 10], declared.COUNT, blank=0.0),
                    Input(
                        "scrap_values", "Scrap value", [0, 0, 20, 1500, 0, 30, 200, 0], MONEY, format=AMOUNT, blank=0.0
                    ),
                ],
                16,
            ),
            Table("allowances", "Allowances", _allowances, (WHOLE,), 8),
        ],
        [
            Table("kits", "Kits side by side", _side_by_side, (GENERAL, *_KIT_FORMATS)),
            Table("curve", "The cheapest kit for each safety", _curve, ("0.0%", *_KIT_FORMATS), 8),
        ],
        [
            Table("changes", "Changes to reach the main kit, best first", _changes, (GENERAL, "+0;-0", WHOLE)),
            Table("classes", "Their totals by class", _by_class, (GENERAL, WHOLE), 8),
        ],
    ],
    Plot(
        "What whole-kit safety costs",
        "curve",
        (4, 2),
        "Whole-kit safety",
        "To spend",
        markers=True,
        x_format="0%",
        marks=(Mark("Main kit", lambda v: _marked(v, False)), Mark("Current kit", lambda v: _marked(v, True))),
    ),
    width=13,
)
