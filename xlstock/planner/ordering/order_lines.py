"""Order lines that money may change: what each quantity costs, and how they are cut to a budget or topped up."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats
from xlstock.models.review.segments import Segments
from xlstock.planner.lots import Lots
from xlstock.planner.marginal_costs import MarginalCosts

# The search for the shadow price of money: its rounds, and the logarithm of the range that it starts with.
PRICE_ROUNDS = 24
PRICE_RANGE = 40.0
# The rounds in which the last of a budget is handed out, a lot at a time.
FILLING_ROUNDS = 50
# The quantities that are weighed for each line of a top-up, and the most for all of one supplier's lines.
TOP_UP_STEPS = 200
MOST_TOP_UP_STEPS = 1_000_000
FEWEST_TOP_UP_STEPS = 16
# Sums of money this close, relatively, are equal.
CENT = 1e-12


@dataclass(frozen=True)
class OrderLines(ByRow):
    """`wanted` is the order with money no object, and `most` the largest that a top-up may make it.

    `rate` is the row's demand a period, and `spare` what it already has beyond its level.
    """

    wanted: Floats
    most: Floats
    spare: Floats
    unit_cost: Floats
    lots: Lots
    rate: Floats
    segments: Segments
    costs: MarginalCosts

    def value(self, order: Floats) -> float:
        return float(np.sum(order * self.unit_cost))

    def cost(self, order: Floats) -> Floats:
        """The expected holding and shortage cost. Stock beyond what is wanted is held until it is sold."""
        surplus = np.maximum(order - self.wanted, 0.0)
        carried = self.costs.holding * surplus * (surplus + 2 * self.spare) / np.maximum(2 * self.rate, 1e-300)
        return self.segments.cost(order, self.costs.cycle) + carried


@dataclass(frozen=True)
class Allocation:
    """`price` is the cost that one more unit of money would save; 0 where the budget does not bind."""

    order: Floats
    price: float


def _orders_at_price(lines: OrderLines, price: float, least: Floats, most: Floats) -> Floats:
    """The cheapest orders between those two, if each unit of money spent costs that much more.

    Ordering nothing can be cheaper than ordering the minimum, so the least is weighed beside the lots round the ideal.
    """
    rent = price * lines.unit_cost
    ideal = lines.segments.cheapest_order(lines.costs.cycle, lines.lots.whole, least, most, rent)
    choices = np.clip([least, lines.lots.at_most(ideal), lines.lots.at_least(ideal)], least, most)
    return np.take_along_axis(choices, np.argmin(lines.cost(choices) + rent * choices, axis=0)[None], axis=0)[0]


def _with_rest_spent(lines: OrderLines, order: Floats, most: Floats, room: float) -> Floats:
    """Spend what is left on the further lots that save most for their money."""
    order = order.copy()
    for _ in range(FILLING_ROUNDS):
        affordable = np.minimum(order + room / lines.unit_cost, most)
        next_lot = lines.lots.at_least(order + 1e-6 * np.maximum(order, 1))
        step = np.where(lines.lots.step > 0, next_lot, lines.lots.at_most(affordable))
        able = np.flatnonzero((step > order * (1 + 1e-9)) & (step <= affordable * (1 + CENT)))
        if not able.size:
            break
        own = lines[able]
        spend = (step - order)[able] * own.unit_cost
        for place in np.argsort((own.cost(step[able]) - own.cost(order[able])) / spend, kind="stable").tolist():
            if spend[place] <= room * (1 + CENT):
                room -= spend[place]
                order[able[place]] = step[able[place]]
    return order


def _cut_to_fit(lines: OrderLines, least: Floats, most: Floats, budget: float) -> Allocation:
    high = np.log(2 * np.max(lines.costs.cycle.shortage / lines.unit_cost) + 1e-300)
    low = high - PRICE_RANGE
    fitting = least
    over = most
    for _ in range(PRICE_ROUNDS):
        middle = (low + high) / 2
        moving = np.flatnonzero(over > fitting)
        trial = fitting.copy()
        trial[moving] = _orders_at_price(lines[moving], np.exp(middle), fitting[moving], over[moving])
        if lines.value(trial) <= budget:
            fitting = trial
            high = middle
        else:
            over = trial
            low = middle
    # Units that are sure to sell all save the same, so no price parts them: those lines share what is left.
    share = (budget - lines.value(fitting)) / lines.value(over - fitting)
    order = np.maximum(lines.lots.at_most(fitting + share * (over - fitting)), fitting)
    return Allocation(_with_rest_spent(lines, order, most, budget - lines.value(order)), float(np.exp(high)))


def within_budget(lines: OrderLines, least: Floats, most: Floats, budget: float) -> Allocation:
    """Orders between those two whose value fits, cut where that costs least. They are `least` if nothing fits."""
    order = most.copy()
    free = np.flatnonzero((most - least) * lines.unit_cost > 0)
    if lines.value(most) <= budget * (1 + CENT) or not free.size:
        return Allocation(order, 0.0)
    own = lines[free]
    room = max(budget - lines.value(least), 0.0) + own.value(least[free])
    cut = _cut_to_fit(own, least[free], most[free], room)
    order[free] = cut.order
    return Allocation(order, cut.price)


def _costs_of_rising(lines: OrderLines, levels: Floats) -> Floats:
    """The cost of each level, in a column for each line. Whole lots make most levels repeat, and those are spared."""
    is_new = np.diff(levels, axis=0, prepend=-np.inf) != 0
    costs = np.zeros_like(levels)
    costs[is_new] = lines[np.nonzero(is_new)[1]].cost(levels[is_new])
    last_new = np.maximum.accumulate(is_new * np.arange(len(levels))[:, None], axis=0)
    return np.take_along_axis(costs, last_new, axis=0)


def topped_up(lines: OrderLines, order: Floats, gap: float, room: float) -> Floats | None:
    """The order with the cheapest further lots that are worth the gap, and no more than the room. None if none are."""
    able = np.flatnonzero((lines.most > order) & (lines.unit_cost > 0))
    if not able.size or gap > room * (1 + CENT):
        return None
    own = lines[able]
    base = order[able]
    count = int(np.clip(MOST_TOP_UP_STEPS // able.size, FEWEST_TOP_UP_STEPS, TOP_UP_STEPS))
    # Any one line could fill the gap. The steps are finest where it has been raised least.
    steps = np.linspace(0, 1, count + 1)[1:, None] ** 2 * gap / own.unit_cost
    levels = np.vstack([base, np.minimum(own.lots.at_least(base + steps), own.most)])
    values = np.diff(levels, axis=0) * own.unit_cost
    costs_for_money = np.where(values > 0, np.diff(_costs_of_rising(own, levels), axis=0) / values, -np.inf)
    ranked = np.argsort(np.maximum.accumulate(costs_for_money, axis=0), axis=None, kind="stable")
    fitting = ranked[np.cumsum(values.flat[ranked]) < gap * (1 - CENT)]
    raised = levels[np.bincount(fitting % able.size, minlength=able.size), np.arange(able.size)]
    # The rest of the gap goes to the one line that closes it at least cost.
    spent = own.value(raised - base)
    closing = own.lots.at_least(raised + (gap - spent) / own.unit_cost)
    affordable = (spent + (closing - raised) * own.unit_cost <= room * (1 + CENT)) & (closing <= own.most)
    if not affordable.any():
        return None
    closer = np.argmin(np.where(affordable, own.cost(closing) - own.cost(raised), np.inf))
    raised[closer] = closing[closer]
    topped = order.copy()
    topped[able] = raised
    return topped
