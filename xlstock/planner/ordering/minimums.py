"""Meeting the suppliers' minimum order values within a budget: which suppliers to top up, and which to hold back.

The budget is shared out with no regard to minimums. Each supplier that falls under its own is then held to it or held
back, whichever costs less at the shadow price of money, and the budget is shared out again. Those choices bear on each
other, so the closest calls are then tried the other way.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.planner.ordering.order_lines import CENT, Allocation, OrderLines, topped_up, within_budget

# The most choices that are tried the other way; fewer where each try would weigh more lines than its share of these.
MOST_RETRIES = 12
RETRY_LINES = 12_000


class Choice(IntEnum):
    """What is done about a supplier's minimum. One whose order is the planner's own cannot be held back."""

    NOTHING = 0
    MEET = 1
    HOLD_BACK = 2
    STAY_UNDER = 3


@dataclass(frozen=True)
class SupplierOrders:
    """`suppliers` has each line's. `minimums` and `committed`, the value of the planner's own orders, have an entry
    for each supplier. `budget` is what those orders leave; infinity with none.
    """

    lines: OrderLines
    suppliers: Indices
    minimums: Floats
    committed: Floats
    budget: float

    @cached_property
    def rows_of(self) -> list[Indices]:
        counts = np.bincount(self.suppliers, minlength=self.minimums.size)
        return np.split(np.argsort(self.suppliers, kind="stable"), np.cumsum(counts)[:-1])

    def values(self, order: Floats) -> Floats:
        return self.committed + np.bincount(self.suppliers, order * self.lines.unit_cost, self.minimums.size)


@dataclass(frozen=True)
class Purchase:
    """`choices` has a Choice for each supplier, and `gains` what meeting its minimum was found to save."""

    order: Floats
    choices: Indices
    gains: dict[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class _TopUp:
    """A supplier's lines at its minimum. `gain` is what they save over no order, less the price of their money."""

    supplier: int
    order: Floats | None
    value: float
    gain: float


def _top_up(orders: SupplierOrders, supplier: int, shared: Allocation, room: float) -> _TopUp:
    rows = orders.rows_of[supplier]
    if not rows.size:
        return _TopUp(supplier, None, 0.0, -np.inf)
    lines = orders.lines[rows]
    value = lines.value(shared.order[rows])
    gap = orders.minimums[supplier] - orders.committed[supplier] - value
    order = topped_up(lines, shared.order[rows], gap, room - value)
    if order is None:
        return _TopUp(supplier, None, 0.0, -np.inf)
    saving = float(np.sum(lines.cost(0 * order) - lines.cost(order)))
    return _TopUp(supplier, order, lines.value(order), saving - shared.price * lines.value(order))


def _to_settle(top_ups: list[_TopUp], bound: dict[int, bool], price: float) -> list[_TopUp]:
    """Those to settle before the budget is shared out again, in order. `bound` says which must be met or held back."""
    ranked = sorted(top_ups, key=lambda each: (each.supplier not in bound, -each.gain / max(each.value, 1e-300)))
    if not price:
        return ranked
    if forced := [each for each in ranked if each.supplier in bound]:
        return forced
    # The money of the worst may be enough for the rest, and the best may leave too little for them.
    losing = [each for each in ranked if each.gain < 0]
    return losing[len(losing) // 2 :] if losing else ranked[: (len(ranked) + 1) // 2]


def _settled(orders: SupplierOrders, forced: dict[int, bool]) -> Purchase:
    """Orders that keep to the budget and the minimums. `forced` says of some suppliers whether to meet theirs."""
    lines = orders.lines
    bound = forced | dict.fromkeys(np.flatnonzero(orders.committed > 0).tolist(), True)
    choices = np.full(orders.minimums.size, Choice.NOTHING)
    choices[[supplier for supplier, meet in forced.items() if not meet]] = Choice.HOLD_BACK
    must_meet = np.isin(np.arange(choices.size), [supplier for supplier, meet in bound.items() if meet])
    least = np.zeros(lines.wanted.size)
    gains: dict[int, float] = {}
    while True:
        most = np.where(choices[orders.suppliers] == Choice.HOLD_BACK, 0.0, np.maximum(lines.wanted, least))
        shared = within_budget(lines, least, most, orders.budget)
        values = orders.values(shared.order)
        under = (choices == Choice.NOTHING) & ((values > 0) | must_meet) & (values < orders.minimums * (1 - CENT))
        if not under.any():
            return Purchase(shared.order, choices, gains)
        room = orders.budget - lines.value(least)
        top_ups = [_top_up(orders, supplier, shared, room) for supplier in np.flatnonzero(under).tolist()]
        for each in _to_settle(top_ups, bound, shared.price):
            gains[each.supplier] = each.gain
            if (
                each.order is not None
                and each.value <= room * (1 + CENT)
                and (each.supplier in bound or each.gain >= 0)
            ):
                choices[each.supplier] = Choice.MEET
                least[orders.rows_of[each.supplier]] = each.order
                room -= each.value
            else:
                choices[each.supplier] = Choice.STAY_UNDER if orders.committed[each.supplier] > 0 else Choice.HOLD_BACK


def meet_minimums(orders: SupplierOrders) -> Purchase:
    """The cheapest orders found that keep to the budget and, for each supplier, reach its minimum or are nothing."""
    best = _settled(orders, {})
    if np.isinf(orders.budget):
        return best
    forced: dict[int, bool] = {}
    tried = set(np.flatnonzero(orders.committed > 0).tolist())
    for _ in range(min(MOST_RETRIES, RETRY_LINES // max(orders.suppliers.size, 1))):
        untried = {supplier: abs(gain) for supplier, gain in best.gains.items() if supplier not in tried}
        if not untried:
            break
        supplier = min(untried, key=untried.__getitem__)
        tried.add(supplier)
        other_way = {supplier: bool(best.choices[supplier] != Choice.MEET)}
        trial = _settled(orders, forced | other_way)
        if orders.lines.cost(trial.order).sum() < orders.lines.cost(best.order).sum():
            best = trial
            forced |= other_way
    return best
