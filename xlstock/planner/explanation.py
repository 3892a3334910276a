"""How one row's order comes about: a sum from its forecast on, and its demand and stock over time."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.forecast.law_choice import law_for
from xlstock.laws import Demand, Process
from xlstock.lists.articles import Articles, Model
from xlstock.lists.remarks import Remarks
from xlstock.planner.dispatch import policy_levels, policy_orders
from xlstock.planner.ordering.order import Order
from xlstock.planner.projection import Projection
from xlstock.planner.standing.plan import Plan
from xlstock.planner.stock import SAME_TIME
from xlstock.planner.terms import Items

TAIL = 0.05
FEWEST_AHEAD = 8
MOST_AHEAD = 400
MOST_EVENTS = 40
ROUNDED = "Raised to the minimum order, or to whole packs"
OWED = "Plus what is owed to customers"
PICKED = "It is picked from its components, which are held instead"
BEYOND_LIFE = "It would not sell within its shelf life"
ENDED = "It is discontinued or replaced"


@dataclass(frozen=True)
class Step:
    """A line of the sum. A `total` is the one before it plus the steps between them."""

    words: str
    units: float
    total: bool = False


@dataclass(frozen=True)
class Outlook:
    """Each coming period's demand, and the stock at its end as far as today's order has to last."""

    mean: Floats
    low: Floats
    high: Floats
    stock: Floats


@dataclass(frozen=True)
class Event:
    """A delivery, or the end of the cycle: the stock just before it, and the sales lost so far."""

    words: str
    time: float
    stock_before: float
    arriving: float
    lost: float


@dataclass(frozen=True)
class Explanation:
    """`items` has the one row. A standing level has no `events`."""

    articles: Articles
    remarks: Remarks
    row: int
    items: Items
    level: float
    order: float
    steps: list[Step]
    outlook: Outlook
    events: list[Event]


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
    return float(policy_levels(items).level[0])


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
    if items.certain[0]:
        swings = "Rounding, and what the target lets go unserved"
    if terms.model[0] == Model.MIN_MAX:
        swings = "Safety stock, and the gap from the min to the max"
    if isinstance(demand, Process):
        adding.to(
            _level(replace(punctual, demand=replace(demand, mean_error=np.zeros(1)))),
            swings,
            always=not items.certain[0],
        )
        adding.to(_level(punctual), "Safety stock for doubt in the mean")
    else:
        adding.to(_level(punctual), swings, always=not items.certain[0])
    adding.to(_level(items), "Safety stock for late deliveries")
    adding.to(level, changed_by)
    adding.total("Level")


def _taken_off(order: Order, row: int) -> dict[str, float]:
    adjustments = order.adjustments
    return {
        OWED: order.owed[row],
        "Plus what has expired, or will before it is sold": adjustments.expiring[row],
        "Plus today's placed transfers and kits, taken to be still here": adjustments.not_issued[row],
        "Plus what its shops or kits lack already": adjustments.below[row],
        "Less what is in kits that are ready, net of those owed": -adjustments.in_kits[row],
        "Less the sales that its shops will lose meanwhile": -adjustments.lost_below[row],
    }


def _to_the_need(
    adding: _Sum, projection: Projection, level: float, taken_off: dict[str, float], needed: float
) -> None:
    """`needed` is the need if every open order came in time. The projection's stock is net of what is `taken_off`."""
    position = projection.position[0]
    reached = level - projection.on_hand[0] - sum(taken_off.values())
    adding.to(reached, "Less the stock on hand", always=True)
    for words, units in taken_off.items():
        reached += units
        adding.to(reached, words)
    adding.to(level - position, "Less the open orders due before the next order arrives", always=True)
    adding.total(f"Level less the position of {round(position, adding.decimals):,.10g}")
    if adding.reached < 0:
        adding.to(0.0, "The position is above the level")
    if needed > adding.reached:
        adding.to(needed, "For the days on which the open orders come")
    elif projection.terms.model[0] == Model.MIN_MAX:
        adding.to(needed, "The position is still above the min")
    else:
        lost = projection.lost_sales(projection.terms.lead_time)[0]
        adding.to(max(adding.reached - lost, needed), "Sales that will be lost before it arrives")
        adding.to(needed, "Less safety stock, since a shortage until then is not carried over")


def _to_todays_order(adding: _Sum, order: Order, row: int) -> None:
    needs = order.needs
    if not np.isnan(needs.needed[row]):
        in_time = needs.needed[row] - order.late.bridge[row]
        if np.isfinite(needs.sells_in_time[row]) and np.isnan(order.overrides.level[row]):
            one = np.array([row])
            in_time = max(in_time, policy_orders(order.projection[one], needs.levels[one])[0] - order.late.bridge[row])
        _to_the_need(adding, order.projection[np.array([row])], order.level[row], _taken_off(order, row), in_time)
        adding.to(needs.needed[row] - order.late.bridge[row], BEYOND_LIFE)
    if order.late.bridge[row]:
        adding.to(needs.needed[row], f"To last until {order.late.named(row, order.articles.calendar)}")
    typed = not np.isnan(order.overrides.order[row])
    stopped = ENDED if order.overrides.discontinued[row] else "It has been ordered today"
    adding.to(needs.wanted[row], "Your own order" if typed else stopped if not needs.wanted[row] else ROUNDED)
    raised = order.order[row] > needs.wanted[row]
    cut = "Its warehouse is short" if order.articles.network.transferred[row] else "Cut for the budget, or held back"
    adding.to(order.order[row], "For the supplier's minimum" if raised else cut)
    adding.total("Order")


def _outlook(projection: Projection, variances: Floats) -> Outlook:
    """The projection has today's order in it."""
    items = projection.items
    covered = int(min(np.ceil(items.terms.cover[0] - 1e-9), MOST_AHEAD))
    ends = np.arange(max(covered + 2, FEWEST_AHEAD) + 1.0)
    mean = np.diff(items.demand.total(ends[None])[0])
    variance = variances[np.minimum(np.arange(mean.size), variances.size - 1)]
    demand = Demand.of(law_for(mean, variance, ~items.whole | (mean > 1e9)), mean, np.sqrt(variance))
    stock = blanks(mean.size)
    stock[:covered] = projection[np.zeros(covered, dtype=int)].stock_before(ends[1 : covered + 1])
    return Outlook(mean, low=demand.quantile(1 - TAIL), high=demand.quantile(TAIL), stock=stock)


def _events(projection: Projection, order: float) -> list[Event]:
    """From today to the end of the cycle. The projection is without today's order."""
    terms = projection.terms
    arrivals = projection.arrivals
    counted = (arrivals.are_before(terms.cover) & (arrivals.quantities > 0))[0]
    deliveries = [
        (time, "An open order arrives", quantity)
        for time, quantity in zip(arrivals.times[0, counted][:MOST_EVENTS], arrivals.quantities[0, counted])
    ]
    if order > 0:
        deliveries.append((terms.lead_time[0], "Today's order arrives", order))
    lines = [(0.0, "Today", 0.0), *sorted(deliveries), (terms.cover[0], "The next order can arrive", 0.0)]
    times = np.array([time for time, _, _ in lines])
    each = projection.with_order(np.array([order]))[np.zeros(times.size, dtype=int)]
    events: list[Event] = []
    for (time, words, quantity), stock, lost in zip(lines, each.stock_before(times), each.lost_sales(times)):
        same_day = sum(earlier.arriving for earlier in events if abs(earlier.time - time) < SAME_TIME)
        events.append(Event(words, time, stock + same_day, quantity, lost))
    return events


@np.errstate(all="ignore")
def explain(decided: Order | Plan, row: int) -> Explanation:
    """The sum and the projection behind one row's figures. The row must have been planned."""
    one = np.array([row])
    projection = decided.projection[one]
    items = projection.items
    level = float(decided.level[row])
    order = float(decided.order[row])
    adding = _Sum(decimals=1 if items.whole[0] else 3)
    is_ended = decided.articles.life_cycle.discontinued[row] and not level
    events = []
    if isinstance(decided, Order):
        is_picked = decided.overrides.picked[row]
        _to_the_level(adding, items, level, ENDED if is_ended else PICKED if is_picked else "Your own level")
        if not np.isnan(order):
            _to_todays_order(adding, decided, row)
        if not (np.isnan(projection.on_hand[0]) or is_picked):
            events = _events(projection, order)
        variances = decided.period_variances[row]
        variances = variances[min(int(items.path.start[0]), variances.size - 1) :]
        if (decided.articles.network.is_source | decided.articles.network.is_component)[row]:
            variances = np.diff(items.path.tables.variances[row])
    else:
        _to_the_level(adding, items, level, ENDED if is_ended else "Lowered to fit the budget")
        if not np.isnan(order):
            _to_the_need(adding, projection, level, {OWED: decided.owed[row]}, decided.needed[row])
            adding.to(order, ROUNDED)
            adding.total("Order")
        variances = np.asarray(decided.demands.process.sd)[one] ** 2
    outlook = _outlook(projection.with_order(np.array([order])), variances)
    return Explanation(decided.articles, decided.remarks, row, items, level, order, adding.steps, outlook, events)
