"""Meeting the suppliers' minimum order values within a budget: which suppliers to top up, and which to hold back.

The budget is shared out with no regard to minimums. Each supplier that falls under its own is then held to it or held
back, whichever costs less at the shadow price of money, and the budget is shared out again. Those choices bear on each
other, so all but a long list is also solved as a whole, in `supplier_programme.py`, and the cheaper answer is kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.planner.ordering.order_lines import CENT, Allocation, OrderLines, topped_up, within_budget
from xlstock.planner.ordering.supplier_programme import solve

MOST_PROGRAMME_LINES = 1_000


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
    """Each line's order, and each supplier's Choice."""

    order: Floats
    choices: Indices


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


def _without_spare_top_ups(orders: SupplierOrders, order: Floats) -> Floats:
    """A top-up is taken back as far as the supplier's other lines have since grown."""
    lines = orders.lines
    order = order.copy()
    spare = orders.values(order) - orders.minimums
    topped = np.flatnonzero((order > lines.wanted) & (spare[orders.suppliers] >= lines.lots.step * lines.unit_cost))
    for row in topped.tolist():
        supplier = orders.suppliers[row]
        least = np.maximum(order[[row]] - spare[supplier] / lines.unit_cost[row], lines.wanted[row])
        kept = min(lines.lots[np.array([row])].at_least(least)[0], order[row])
        spare[supplier] -= (order[row] - kept) * lines.unit_cost[row]
        order[row] = kept
    return order


def _settled(orders: SupplierOrders, forced: dict[int, bool]) -> Purchase:
    """Orders that keep to the budget and the minimums. `forced` says of some suppliers whether to meet theirs."""
    lines = orders.lines
    bound = forced | dict.fromkeys(np.flatnonzero(orders.committed > 0).tolist(), True)
    choices = np.full(orders.minimums.size, Choice.NOTHING)
    choices[[supplier for supplier, meet in forced.items() if not meet]] = Choice.HOLD_BACK
    must_meet = np.isin(np.arange(choices.size), [supplier for supplier, meet in bound.items() if meet])
    least = np.zeros(lines.wanted.size)
    while True:
        most = np.where(choices[orders.suppliers] == Choice.HOLD_BACK, 0.0, np.maximum(lines.wanted, least))
        shared = within_budget(lines, least, most, orders.budget)
        values = orders.values(shared.order)
        under = (choices == Choice.NOTHING) & ((values > 0) | must_meet) & (values < orders.minimums * (1 - CENT))
        if not under.any():
            return Purchase(_without_spare_top_ups(orders, shared.order), choices)
        room = orders.budget - lines.value(least)
        top_ups = [_top_up(orders, supplier, shared, room) for supplier in np.flatnonzero(under).tolist()]
        for each in _to_settle(top_ups, bound, shared.price):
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


def _is_allowed(orders: SupplierOrders, order: Floats, choices: Indices) -> bool:
    """Whether an order that was solved to a tolerance keeps to the budget and the minimums exactly."""
    reached = orders.values(order) >= orders.minimums * (1 - CENT)
    return bool(reached[choices == Choice.MEET].all() and orders.lines.value(order) <= orders.budget * (1 + CENT))


def _from_programme(orders: SupplierOrders, first: Purchase) -> Iterator[Purchase]:
    """Purchases from the suppliers that the programme chooses. One that had to stay under its minimum still does."""
    stays_under = first.choices == Choice.STAY_UNDER
    gaps = np.maximum(orders.minimums - orders.committed, 0.0) * ~stays_under
    found = solve(orders.lines, orders.suppliers, gaps, orders.committed > 0, orders.budget)
    if found is None:
        return
    yield _settled(orders, {each: bool(found.ordered_from[each]) for each in np.flatnonzero(gaps > 0).tolist()})
    chosen = np.where(found.ordered_from, Choice.MEET, Choice.HOLD_BACK)
    choices = np.where(gaps > 0, chosen, np.where(stays_under, Choice.STAY_UNDER, Choice.NOTHING))
    if found.order is not None and _is_allowed(orders, found.order, choices):
        yield Purchase(_without_spare_top_ups(orders, found.order), choices)


def meet_minimums(orders: SupplierOrders) -> Purchase:
    """The cheapest orders found that keep to the budget and, for each supplier, reach its minimum or are nothing."""
    first = _settled(orders, {})
    contested = np.any(first.choices != Choice.NOTHING) and 0 < orders.budget < np.inf
    if not contested or orders.suppliers.size > MOST_PROGRAMME_LINES:
        return first
    return min([first, *_from_programme(orders, first)], key=lambda each: float(orders.lines.cost(each.order).sum()))
