"""How one row's order comes about: a sum from its forecast on, and its demand and stock over time."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.forecast.law_choice import law_for
from xlstock.laws import Demand, Process
from xlstock.lists.articles import Articles, Model
from xlstock.lists.remarks import Remarks
from xlstock.planner.ordering.order import Order
from xlstock.planner.policies import by_policy
from xlstock.planner.standing.plan import Plan
from xlstock.planner.terms import Items, Stock

TAIL = 0.05
FEWEST_AHEAD = 8
MOST_AHEAD = 400


@dataclass(frozen=True)
class Step:
    """A `total` is the one before it plus the steps between them."""

    words: str
    units: float
    total: bool = False


@dataclass(frozen=True)
class Outlook:
    """For each coming period. The stock at its end is known only as far as today's order has to last."""

    mean: Floats
    low: Floats
    high: Floats
    stock: Floats


@dataclass(frozen=True)
class Explanation:
    """`items` has the one row."""

    articles: Articles
    remarks: Remarks
    row: int
    items: Items
    level: float
    order: float
    steps: list[Step]
    outlook: Outlook


class _Sum:
    """Each step takes the running total to a given figure, so the rounded steps add up."""

    def __init__(self, decimals: int) -> None:
        self.decimals = decimals
        self.steps: list[Step] = []
        self.reached = 0.0

    def to(self, figure: float, words: str, always: bool = False) -> None:
        step = round(round(figure, self.decimals) - self.reached, self.decimals)
        self.reached += step
        if step or always:
            self.steps.append(Step(words, step))

    def total(self, words: str) -> None:
        self.steps.append(Step(words, round(self.reached, self.decimals), total=True))


def _level(items: Items) -> float:
    policy = next(iter(by_policy(items.terms.model)))[0]
    return float(policy.levels(items).level[0])


def _to_the_level(adding: _Sum, items: Items, level: float, changed_by: str) -> None:
    terms = items.terms
    demand = items.demand
    adding.to(demand.total(terms.lead_time)[0], "Forecast until an order arrives (the lead time)", always=True)
    adding.to(demand.total(terms.cover)[0], "Forecast from then until the next one does", always=True)
    adding.total("Forecast")
    punctual = replace(items, terms=replace(terms, lead_time_sd=np.zeros(1)))
    swings = (
        "Safety stock for swings in demand"
        if isinstance(demand, Process)
        else "Safety stock for errors in the forecast"
    )
    if terms.model[0] == Model.MIN_MAX:
        swings = "Safety stock, and the gap from the min to the max"
    if isinstance(demand, Process):
        adding.to(_level(replace(punctual, demand=replace(demand, mean_error=np.zeros(1)))), swings, always=True)
        adding.to(_level(punctual), "Safety stock for doubt in the mean")
    else:
        adding.to(_level(punctual), swings, always=True)
    adding.to(_level(items), "Safety stock for late deliveries")
    adding.to(level, changed_by)
    adding.total("Level")


def _to_the_need(adding: _Sum, items: Items, level: float, stock: Stock, needed: float) -> None:
    adding.to(level - stock.on_hand[0] - stock.owed[0], "Less the stock on hand", always=True)
    adding.to(level - stock.on_hand[0], "Plus what is owed to customers")
    adding.to(level - stock.position[0], "Less the open orders that come in time", always=True)
    adding.total(f"Level less the position of {stock.position[0]:,.10g}")
    if adding.reached < 0:
        adding.to(needed, "The position is above the level")
    elif items.terms.model[0] == Model.MIN_MAX:
        adding.to(needed, "The position is still above the min")
    else:
        adding.to(needed, "Sales that will be lost before it arrives")


def _outlook(items: Items, variances: Floats, stock: Stock, order: float) -> Outlook:
    terms = items.terms
    covered = int(min(np.ceil(terms.cover[0]), MOST_AHEAD))
    ends = np.arange(max(covered + 2, FEWEST_AHEAD) + 1.0)
    mean = np.diff(items.demand.total(ends[None])[0])
    variance = variances[np.minimum(np.arange(mean.size), variances.size - 1)]
    demand = Demand.of(law_for(mean, variance, ~items.whole | (mean > 1e9)), mean, np.sqrt(variance))
    arrivals = stock.arrivals(terms)
    due = np.append(arrivals.times[0], terms.lead_time[0])
    arriving = np.bincount(
        np.clip(due + 1e-9, 0, covered).astype(int), np.append(arrivals.quantities[0], order), covered
    )
    floor = 0.0 if terms.model[0] in (Model.LOST_SALES, Model.ONE_PERIOD) else -np.inf
    left = blanks(mean.size)
    held = stock.on_hand[0]
    for period in range(covered):
        left[period] = held = np.maximum(held + arriving[period] - mean[period], floor)
    return Outlook(mean, low=demand.quantile(1 - TAIL), high=demand.quantile(TAIL), stock=left)


@np.errstate(all="ignore")
def explain(decided: Order | Plan, row: int) -> Explanation:
    """The row must have been planned."""
    one = np.array([row])
    ordering = isinstance(decided, Order)
    items = (decided.coming.items if isinstance(decided, Order) else decided.demands.items)[one]
    stock = decided.stock[one]
    level = float(decided.level[row])
    order = float(decided.order[row])
    adding = _Sum(decimals=1 if items.whole[0] else 3)
    _to_the_level(adding, items, level, "Your own level" if ordering else "Lowered to fit the budget")
    if not np.isnan(stock.position[0]):
        _to_the_need(adding, items, level, stock, decided.needed[row])
        if isinstance(decided, Order) and not np.isnan(decided.articles.order_override.values[row]):
            adding.to(order, "Your own order")
        adding.to(
            decided.wanted[row] if isinstance(decided, Order) else order,
            "Raised to the minimum order, or to whole packs",
        )
        adding.to(order, "For the supplier's minimum" if order > adding.reached else "Cut for the budget, or held back")
        adding.total("Order")
    if isinstance(decided, Order):
        variances = decided.coming.period_variances[row, int(decided.coming.path.start[row]) :]
    else:
        variances = np.asarray(decided.demands.process.sd)[one] ** 2
    outlook = _outlook(items, variances if variances.size else np.zeros(1), stock, np.nan_to_num(order))
    return Explanation(decided.articles, decided.remarks, row, items, level, order, adding.steps, outlook)
