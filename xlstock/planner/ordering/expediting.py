"""What to do about each open order: chase it, bring it forward, put it off or cancel it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, Objects
from xlstock.lists.articles import Articles, OpenOrders
from xlstock.lists.cells.units import YEAR
from xlstock.planner.ordering.order import Order

# An order is put off if it is not needed until this many days after it is due, and cancelled if not for a year.
PUT_OFF_DAYS = 28


class Action(StrEnum):
    CHASE = "Chase"
    BRING_FORWARD = "Bring forward"
    PUT_OFF = "Put off"
    CANCEL = "Cancel"


@dataclass(frozen=True)
class Expediting:
    """For each of the `lines`, an Action or "". `listed_rows` are their articles before successors took over.

    Without that line and any later one, stock `runs_out` after so many periods, and is down to its safety stock when
    the line is `needed`.
    """

    lines: OpenOrders
    listed_rows: Indices
    action: Objects
    runs_out: Floats
    needed: Floats


def _all_lines(articles: Articles) -> OpenOrders | None:
    if articles.open_orders and articles.placed:
        return articles.open_orders.followed_by(articles.placed)
    return articles.open_orders or articles.placed


def _supply_before(order: Order, lines: OpenOrders) -> Floats:
    """The stock on hand, plus the lines that come before each. The lines are in order of row and date."""
    running = np.cumsum(lines.quantities) - lines.quantities
    return order.projection.on_hand[lines.rows] + running - running[np.searchsorted(lines.rows, lines.rows)]


def _first_of_each_row(rows: Indices, among: Mask) -> Mask:
    first = np.zeros(rows.size, dtype=bool)
    first[np.flatnonzero(among)[np.unique(rows[among], return_index=True)[1]]] = True
    return first


@np.errstate(all="ignore")
def expediting(order: Order) -> Expediting | None:
    """None where there are no lines with dates."""
    lines = _all_lines(order.articles)
    listed = _all_lines(order.listed)
    calendar = order.articles.calendar
    if lines is None or listed is None or calendar is None or not lines.rows.size:
        return None
    in_order = np.lexsort((np.nan_to_num(lines.due, nan=-np.inf), lines.rows))
    lines = lines[in_order]
    rows = lines.rows
    terms = order.items.terms[rows]
    demand = order.items.demand[rows]
    due = np.maximum(lines.due, 0.0)
    supply = np.where(order.remarks.good[rows], _supply_before(order, lines), np.nan)
    runs_out = demand.time_to_sell(supply)
    needed = demand.time_to_sell(supply - np.maximum(order.safety_stock[rows], 0.0))
    days_early = (needed - due) * calendar.period.days
    is_spare = (supply - demand.total(np.nan_to_num(due)) >= order.level[rows]) & ~order.overrides.settled[rows]
    is_ended = order.overrides.discontinued[rows] & (supply >= 0)
    # Today's order bridges any later gap, unless it would itself be too late or is larger for it.
    could_shrink = (order.late.bridge[rows] > 0) | ((order.order[rows] > 0) & (due < terms.cover + terms.review))
    is_late = ((due - runs_out) * calendar.period.days >= 1) & ((runs_out < terms.lead_time) | could_shrink)
    first_that_holds = {
        Action.CANCEL: is_ended | (is_spare & (days_early > YEAR.days)),
        Action.CHASE: lines.due < 0,
        Action.BRING_FORWARD: _first_of_each_row(rows, is_late),
        Action.PUT_OFF: is_spare & (days_early > PUT_OFF_DAYS),
    }
    action = np.select(list(first_that_holds.values()), list(map(str, first_that_holds)), "").astype(object)
    return Expediting(lines, listed.rows[in_order], action, runs_out, needed)
