"""Fitting today's orders to the money that may be spent, and to the suppliers' minimum order values."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.planner.marginal_costs import MarginalCosts
from xlstock.planner.stock import Lots

# The search for the price of money, and the most ways to top up that are weighed for a row.
PRICE_ROUNDS = 24
MOST_STEPS = 200


@dataclass(frozen=True)
class OrderLines(ByRow):
    """Rows that can be ordered. A `fixed` order is the planner's own, and is never changed.

    `position` is the one from which the wanted order gives the row its level. `rate` is its demand a period.
    """

    wanted: Floats
    fixed: Mask
    unit_cost: Floats
    lots: Lots
    position: Floats
    rate: Floats
    stakes: MarginalCosts

    def value(self, order: Floats) -> float:
        return float(order @ self.unit_cost)

    def cost(self, order: Floats) -> Floats:
        return self.stakes.cost(self.position + order)


def _at_a_price(rows: OrderLines, price: float) -> Floats:
    """The best orders if each unit of money spent costs that much more. With a minimum, nothing may beat the least."""
    rent = price * rows.unit_cost
    ideal = np.clip(rows.stakes.best_position(rent) - rows.position, 0.0, rows.wanted)
    options = np.array([0 * ideal, rows.lots.at_most(ideal), np.minimum(rows.lots.at_least(ideal), rows.wanted)])
    costs = np.array([rows.cost(option) + rent * option for option in options])
    return np.take_along_axis(options, costs.argmin(axis=0)[None], axis=0)[0]


def _filled_up(rows: OrderLines, order: Floats, room: float) -> Floats:
    """Spend what is left on the further lots that save most for their money."""
    order = order.copy()
    for _ in range(50):
        affordable = np.minimum(order + room / rows.unit_cost, rows.wanted)
        smallest = rows.lots.at_least(order + 1e-6 * np.maximum(order, 1))
        step = np.where(rows.lots.step > 0, smallest, rows.lots.at_most(affordable))
        able = np.flatnonzero((step > order * (1 + 1e-9)) & (step <= affordable * (1 + 1e-12)))
        if not able.size:
            break
        own = rows[able]
        spend = (step - order)[able] * own.unit_cost
        for place in np.argsort((own.cost(step[able]) - own.cost(order[able])) / spend, kind="stable").tolist():
            if spend[place] <= room:
                room -= spend[place]
                order[able[place]] = step[able[place]]
    return order


def within_budget(baskets: OrderLines, budget: float) -> Floats:
    """Orders, none above that wanted, whose value fits. They are cut where that costs least."""
    order = baskets.wanted.copy()
    if baskets.value(order) <= budget:
        return order
    free = np.flatnonzero(~baskets.fixed & (order * baskets.unit_cost > 0))
    room = max(budget - baskets.value(order * baskets.fixed), 0.0)
    if not free.size:
        return order
    rows = baskets[free]
    high = np.log(2 * np.max(rows.stakes.shortage / rows.unit_cost) + 1e-300)
    low = high - 40
    fitting = np.zeros(free.size)
    over = rows.wanted
    for _ in range(PRICE_ROUNDS):
        moving = np.flatnonzero(over != fitting)
        trial = fitting.copy()
        if moving.size:
            trial[moving] = _at_a_price(rows[moving], np.exp((low + high) / 2))
        if rows.value(trial) <= room:
            fitting = trial
            high = (low + high) / 2
        else:
            over = trial
            low = (low + high) / 2
    order[free] = _filled_up(rows, fitting, room - rows.value(fitting))
    return order


@dataclass(frozen=True)
class _TopUp:
    order: Floats
    cost: float


def _cheapest_top_up(rows: OrderLines, order: Floats, gap: float) -> _TopUp | None:
    """Further lots worth the gap. Stock beyond the level is held until it is sold, so slow sellers are dear."""
    able = np.flatnonzero(~rows.fixed & (rows.rate > 0) & (rows.unit_cost > 0))
    if not able.size:
        return None
    own = rows[able]
    base = order[able]
    enough = gap / own.unit_cost
    steps = np.linspace(0, 1, MOST_STEPS + 1)[:, None] ** 2 * enough
    levels = np.vstack([base, own.lots.at_least(base + steps[1:])])
    surplus = np.maximum(levels - np.maximum(own.wanted, base), 0.0)
    # A cycle's cost has the first cycle's holding; a surplus is then held while it runs down.
    costs = own.cost(levels) + own.stakes.holding * surplus**2 / (2 * own.rate)
    values = np.diff(levels, axis=0) * own.unit_cost
    with np.errstate(all="ignore"):
        dearness = np.maximum.accumulate(np.where(values > 0, np.diff(costs, axis=0) / values, -np.inf), axis=0)
    ranked = np.argsort(dearness, axis=None, kind="stable")
    fitting = ranked[np.cumsum(values.flat[ranked]) < gap * (1 - 1e-12)]
    taken = np.bincount(fitting % able.size, minlength=able.size)
    each = np.arange(able.size)
    # The rest of the gap goes to the one row that closes it at least cost.
    rest = gap - values.flat[fitting].sum()
    closing = np.argmax((levels - levels[taken, each]) * own.unit_cost >= rest * (1 - 1e-12), axis=0)
    extra = np.where(closing > taken, costs[closing, each] - costs[taken, each], np.inf)
    taken[extra.argmin()] = closing[extra.argmin()]
    topped = order.copy()
    topped[able] = levels[taken, each]
    return _TopUp(topped, float(np.sum(costs[taken, each] - costs[0])))


@dataclass(frozen=True)
class Bought:
    """`topped_up` and `held_back` mark the rows that a supplier's minimum changed, `cut` those that the budget did,
    and `under_minimum` those of a supplier whose order stays under it.
    """

    order: Floats
    cut: Mask
    topped_up: Mask
    held_back: Mask
    under_minimum: Mask


def _meet_minimum(baskets: OrderLines, rows: Indices, minimum: float, room: float, bought: Bought) -> None:
    own = baskets[rows]
    order = bought.order[rows]
    value = own.value(order)
    top_up = _cheapest_top_up(own, order, minimum - value)
    affordable = top_up is not None and own.value(top_up.order) - value <= room
    insisted = np.any(own.fixed & (order > 0))
    if top_up and affordable and (insisted or top_up.cost <= np.sum(own.cost(0 * order) - own.cost(order))):
        bought.order[rows] = top_up.order
        bought.topped_up[rows] = top_up.order > order
    elif insisted:
        bought.under_minimum[rows] = order > 0
    else:
        bought.order[rows] = 0.0
        bought.held_back[rows] = own.wanted > 0


def buy(baskets: OrderLines, suppliers: Indices, minimums: Floats, budget: float | None) -> Bought:
    """`minimums` has one for each supplier. The money of an order that is held back goes to the others."""
    count = baskets.wanted.size
    by_supplier = np.split(np.argsort(suppliers, kind="stable"), np.cumsum(np.bincount(suppliers))[:-1])
    held_back = np.zeros(count, dtype=bool)
    while True:
        wanted = replace(baskets, wanted=np.where(held_back, 0.0, baskets.wanted))
        order = wanted.wanted if budget is None else within_budget(wanted, budget)
        bought = Bought(
            order.copy(),
            order < wanted.wanted,
            np.zeros(count, dtype=bool),
            held_back.copy(),
            np.zeros(count, dtype=bool),
        )
        values = np.bincount(suppliers, order * baskets.unit_cost, minimums.size)
        short = np.flatnonzero((values > 0) & (values < minimums * (1 - 1e-12)))
        # The furthest from its minimum comes first, so that its money can bring the others up to theirs.
        for supplier in short[np.argsort(values[short] / minimums[short], kind="stable")].tolist():
            room = np.inf if budget is None else budget - baskets.value(bought.order)
            _meet_minimum(baskets, by_supplier[supplier], minimums[supplier], room, bought)
        if not bought.cut.any() or np.array_equal(bought.held_back, held_back):
            return bought
        held_back = bought.held_back
