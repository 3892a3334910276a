"""The Attention sheet: what an order alone will not put right, each kind ranked by money."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.planner.ordering.order import Order
from xlstock.planner.ordering.stock_status import Status
from xlstock.reports.ordering.articles import arrival_dates, dates_at, label_columns, today
from xlstock.reports.report import Column, Listing
from xlstock.reports.tables import add_table, titled
from xlstock.xlsx import look
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import UNITS, WHOLE

MOST_ROWS = 200


@dataclass(frozen=True)
class _Kind:
    """One table of the sheet. `counted` follows the number of its rows in the sheet's sentence."""

    title: str
    counted: str
    rows: Mask
    units_title: str
    units: Floats
    why: Callable[[int], str]


def _overdue(order: Order) -> Floats:
    lines = order.articles.open_orders
    if lines is None:
        return np.zeros(order.articles.count)
    return np.bincount(lines.rows, lines.quantities * (lines.due < 0), order.articles.count).astype(float)


def _kinds(order: Order) -> list[_Kind]:
    stock = order.stock
    remarks = order.remarks
    articles = order.articles
    notes = remarks.texts()
    overdue = _overdue(order)
    terms = order.items.terms

    def when(time: float) -> str:
        return str(dates_at(articles.calendar, np.array([time]))[0] or f"in {time:.1f} {articles.period_name}s")

    def short(row: int) -> str:
        out = "Out now" if order.projection.on_hand[row] <= 0 else f"Runs out {when(stock.runs_out[row])}"
        due = order.projection.arrivals[np.array([row])]
        chased = (
            (due.quantities > 0)
            & (due.times >= stock.runs_out[row] * (stock.shortfall[row] > 0))
            & due.are_before(terms.lead_time[[row]])
        )
        if chased.any() and articles.open_orders is not None:
            coming = f"{due.quantities[chased][0]:,.10g} on order should come {when(due.times[chased][0])}"
            return f"{out}; {coming}. Chase that."
        if not terms.lead_time[row]:
            return f"{out}, until today's order comes."
        arrives = arrival_dates(order, np.array([row]))[0] or when(terms.lead_time[row])
        return f"{out}; an order placed today arrives {arrives}. Ask for it sooner."

    def too_little(row: int) -> str:
        bought = f"With an order of {order.order[row]:,.10g}" if order.order[row] else "With no order"
        reason = notes[row] or "the position is still above the min"
        return f"{bought}, it is out before the next can arrive, {when(terms.cover[row])} ({reason})."

    def too_late(row: int) -> str:
        late = order.late.named(row, articles.calendar)
        return f"Today's order has to last until {late}. Ask for that sooner, and order less."

    def surplus(row: int) -> str:
        if stock.status[row] == Status.DEAD:
            return "Dead: no demand for a year, or it has ended."
        return f"Lasts {stock.cover[row]:,.0f} {articles.period_name}s; its level is {order.level[row]:,.10g}."

    def overridden(row: int) -> str:
        return f"{notes[row]}; expect {order.service[row]:.0%} service"

    idle = np.isin(stock.status, [Status.EXCESS, Status.DEAD])
    doubtful = remarks.good & (
        remarks.doubtful | ((order.needs.wanted > 0) & (order.order == 0) & ~(stock.cycle_shortfall > 0))
    )
    return [
        _Kind(
            "Could not be planned", "not planned", ~remarks.good, "On hand", order.projection.on_hand, notes.__getitem__
        ),
        _Kind(
            "Out before an order can arrive",
            "running out",
            stock.out_before_order,
            "Units short",
            np.ceil(stock.shortfall.round(6)),
            short,
        ),
        _Kind(
            "Too little is ordered",
            "ordered short",
            stock.cycle_shortfall > 0,
            "Units short",
            np.ceil(stock.cycle_shortfall.round(6)),
            too_little,
        ),
        _Kind(
            "Open orders that come too late",
            "waiting for a late order",
            order.late.bridge > 0,
            "Units more needed",
            order.late.bridge,
            too_late,
        ),
        _Kind(
            "Overdue orders",
            "overdue",
            overdue > 0,
            "Units overdue",
            overdue,
            lambda row: "Counted as about to arrive. Chase or cancel.",
        ),
        _Kind("Excess and dead stock", "in excess or dead", idle, "Units too many", stock.excess, surplus),
        _Kind(
            "Topped up into excess",
            "topped up into excess",
            stock.excess_topped_up > 0,
            "Units added",
            stock.excess_topped_up,
            lambda row: "Bought only to reach the supplier's minimum, and not needed this quarter.",
        ),
        _Kind("Doubtful rows", "doubtful", doubtful, "Order wanted", order.needs.wanted, notes.__getitem__),
        _Kind(
            "Your overrides, which stay until you clear them",
            "overridden",
            order.needs.is_typed,
            "Order",
            order.order,
            overridden,
        ),
    ]


def attention_layout(order: Order) -> Layout:
    kinds = [kind for kind in _kinds(order) if kind.rows.any()]
    sentence = ", ".join(f"{kind.rows.sum():,} {kind.counted}" for kind in kinds) or "Nothing needs your attention"
    labels = len(label_columns(order, np.zeros(0, dtype=int)))
    widths = [*[13, 30, 14][:labels], 12, 12, 90]
    layout = titled("Attention", widths, f"Attention{today(order)}", f"{sentence}.", "The most money comes first.")
    for kind in kinds:
        layout.skip()
        value = kind.units * order.unit_cost
        rows = np.flatnonzero(kind.rows)
        rows = rows[np.lexsort((-np.nan_to_num(kind.units[rows]), -np.nan_to_num(value[rows])))]
        shown = rows[:MOST_ROWS]
        whole = np.all(np.nan_to_num(kind.units[shown]) % 1 == 0)
        columns = [
            *(Column(column.title.capitalize(), column.values) for column in label_columns(order, shown)),
            Column(kind.units_title, kind.units[shown], WHOLE if whole else UNITS),
            Column("Value at cost", value[shown], WHOLE),
            Column("Why", list(map(kind.why, shown.tolist()))),
        ]
        add_table(layout, Listing(kind.title, columns))
        if rows.size > shown.size:
            layout.add([[f"and {rows.size - shown.size:,} more: filter the Articles sheet."]], look.REMARK)
    return layout
