"""What to do about orders that have been placed, in the buyer's words."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlstock.findings import counted
from xlstock.memory.cells import as_date
from xlstock.memory.keys import Key
from xlstock.memory.one_article import Doubt, Notice
from xlstock.memory.recall import Memory
from xlstock.planner.ordering.expediting import Action, Expediting, expediting
from xlstock.planner.ordering.order import Order
from xlstock.reports.ordering.articles import dates_at, supplier_names

CONFIRM = "Confirm receipt"
_ACTIONS = {
    Doubt.NEVER_SHOWN: str(Action.CHASE),
    Doubt.CANCELLED_BUT_LISTED: str(Action.CANCEL),
    Doubt.TAKEN_AS_RECEIVED: CONFIRM,
}


@dataclass(frozen=True)
class Advice:
    """A line of Attention. `row` is its article's, if that is in the list. `value` is NaN where it is not known.

    `subject` names the period that a question is about.
    """

    do: str
    key: Key
    row: int | None
    units: float
    value: float
    why: str
    supplier: str = ""
    number: str = ""
    due: dt.date | str = ""
    subject: str = ""


def _why(order: Order, found: Expediting, line: int, ours: set[str]) -> str:
    lines = found.lines
    row = lines.rows[line]
    runs_out, needed = dates_at(order.articles.calendar, np.array([found.runs_out[line], found.needed[line]]))
    out = "there is none left" if found.runs_out[line] <= 0 else f"stock runs out on {runs_out}"
    action = found.action[line]
    if action == Action.CHASE:
        late = counted(order.articles.today - lines.due_day[line], "day")
        return f"{late} overdue{f'; without it {out}' * bool(runs_out)}. It is counted as about to arrive."
    if action == Action.BRING_FORWARD:
        sooner = f"at once: {out}" if found.runs_out[line] <= 0 else f"by {runs_out}, when stock runs out"
        smaller = found.runs_out[line] >= order.items.terms.lead_time[row] or order.late.bridge[row] > 0
        saving = f" Today's order of {order.order[row]:,.10g} could then be smaller."
        return f"Ask for it {sooner}.{saving * bool(smaller and order.order[row] > 0)}"
    afterwards = " Then change it on Placed." * (lines.numbers[line] in ours)
    if action == Action.PUT_OFF:
        return f"It is not needed until {needed}.{afterwards}"
    reason = "The article is discontinued" if order.overrides.discontinued[row] else "It is not needed within a year"
    return f"{reason}.{afterwards}"


def _on_open_orders(order: Order, memory: Memory) -> list[Advice]:
    found = expediting(order)
    if found is None:
        return []
    lines = found.lines
    suppliers = supplier_names(order)
    ours = {line.number for line in memory.ledger.lines}
    cost = order.unit_cost
    return [
        Advice(
            do=found.action[line],
            key=memory.keys[row],
            row=row,
            units=lines.quantities[line],
            value=lines.quantities[line] * cost[row],
            why=_why(order, found, line, ours),
            supplier=lines.suppliers[line] or suppliers[row],
            number=lines.numbers[line],
            due="" if np.isnan(lines.due_day[line]) else as_date(lines.due_day[line]),
        )
        for line, row in enumerate(found.listed_rows.tolist())
        if found.action[line]
    ]


def _notice_in_words(notice: Notice) -> str:
    other = notice.other
    listed = f"{other.number or 'one'} for {other.quantity:,.10g}" if other else ""
    delivered = notice.line.quantity - notice.line.outstanding
    part = f"The stock shows {delivered:,.10g} of it. The rest" if delivered else "It"
    return {
        Doubt.NEVER_SHOWN: f"{part} is past due, and your open orders do not show it, so it no longer counts. "
        "On Placed, give it a new due date, or mark it as received or cancelled.",
        Doubt.TAKEN_AS_RECEIVED: "It is due, and the stock and the sales show a delivery, so it is marked as received. "
        'If it has not come, set it to "placed" on Placed, with a new due date.',
        Doubt.MAY_HAVE_COME: "The stock and the sales suggest that it has come, but it counts as on order until it is "
        "due. If it has come, mark it as received on Placed.",
        Doubt.GONE_EARLY: "It has left your open orders early, and the stock does not show it. It no longer counts. "
        'If it is still coming, set it to "placed" on Placed.',
        Doubt.MAY_BE_LISTED: f"Your open orders have a new line, {listed}, and both are counted. If it is this order, "
        'give it that quantity on Placed, or that number under "Shown as".',
        Doubt.CANCELLED_BUT_LISTED: "It is cancelled on Placed, so it does not count, but your open orders still show "
        "it. Cancel it there, and with the supplier.",
        Doubt.CHANGED_BUT_LISTED: f"It counts as you have changed it on Placed, but your open orders still have "
        f"{listed}. Change it there too.",
        Doubt.UNKNOWN_ARTICLE: "Its article is not in the list. If the code has changed, change it on Placed.",
    }[notice.doubt]


def _on_notice(order: Order, memory: Memory, notice: Notice) -> Advice:
    line = notice.line
    row = notice.row
    return Advice(
        do=_ACTIONS.get(notice.doubt, "Check the order"),
        key=line.key if row is None else memory.keys[row],
        row=row,
        units=line.outstanding,
        value=np.nan if row is None else line.outstanding * order.unit_cost[row],
        why=_notice_in_words(notice),
        supplier=line.text("supplier"),
        number=line.number,
        due=as_date(line.due) if line.due else "",
    )


def advice_on_orders(order: Order, memory: Memory) -> list[Advice]:
    return _on_open_orders(order, memory) + [_on_notice(order, memory, notice) for notice in memory.followed.notices]
