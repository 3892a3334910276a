"""The Attention sheet: what to do beside ordering. Placed orders come first, and within each part the largest sums."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Mask, no_texts
from xlstock.lists.own_sheets import ATTENTION, EXPIRING
from xlstock.lists.roles import Role
from xlstock.memory.answers import ANSWER, ON_A_PERIOD, ON_THE_ARTICLE, SUBJECT
from xlstock.memory.cells import as_date
from xlstock.memory.recall import Memory
from xlstock.planner.ordering.expediting import Action
from xlstock.planner.ordering.order import Order
from xlstock.planner.ordering.stock_status import Status
from xlstock.reports.ordering.articles import arrival_dates, dates_at, run_record, supplier_names, telling_notes, today
from xlstock.reports.ordering.order_advice import CONFIRM, Advice, advice_on_orders
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column
from xlstock.reports.worked import FIRST_LINE, Draft, add_strays, arranged, paint_lines, worked_layout
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import DATE, WHOLE

# Of each kind of advice on articles. Every order that needs some is listed.
MOST_ROWS = 200
PUT_RIGHT = "Put right"
MOVE = "Move"
FREAK = "Real or one-off?"
STILL_SOLD = "Still sold?"
CHOICES = {FREAK: ON_A_PERIOD, STILL_SOLD: ON_THE_ARTICLE}
REMARK = "Orders that you have placed come first, and then articles; in each part, the largest sums."


@dataclass(frozen=True)
class _Kind:
    """Advice for some articles."""

    do: str
    rows: Mask
    units: Floats
    why: Callable[[int], str]


def _kinds(order: Order, hurried: Mask) -> list[_Kind]:
    """`hurried` marks the rows that have an order to chase or to bring forward."""
    stock = order.stock
    remarks = order.remarks
    articles = order.articles
    notes = telling_notes(order, np.arange(articles.count))
    terms = order.items.terms
    network = articles.network
    supplies_others = network.is_source | network.is_component
    is_cut = network.transferred & (order.order < order.needs.wanted)
    expiring = order.expiry.expiring

    def when(time: float) -> str:
        date = dates_at(articles.calendar, np.array([time]))[0]
        return f"on {date}" if date else f"in {time:.1f} {articles.period_name}s"

    def short(row: int) -> str:
        out = (
            "Out now"
            if min(order.on_hand[row], order.projection.on_hand[row]) <= 0
            else f"Runs out {when(stock.runs_out[row])}"
        )
        if supplies_others[row] and order.on_hand[row] > 0:
            out = f"Too little for its shops or kits {when(stock.runs_out[row]) if stock.runs_out[row] > 0 else 'now'}"
        if is_cut[row]:
            return f"{out}, and {order.suppliers.names[row]} is short."
        if not order.order[row] > 0:
            return f"{out}. Ask for what is on order sooner."
        if not terms.lead_time[row]:
            return f"{out}, until today's order comes."
        date = arrival_dates(order, np.array([row]))[0]
        return (
            f"{out}; today's order arrives {f'on {date}' if date else when(terms.lead_time[row])}. Ask for it sooner."
        )

    def too_little(row: int) -> str:
        bought = f"With an order of {order.order[row]:,.10g}" if order.order[row] else "With no order"
        reason = notes[row] or "the position is still above the min"
        return f"{bought}, it is out before the next can arrive {when(terms.cover[row])} ({reason})."

    def surplus(row: int) -> str:
        if order.overrides.discontinued[row]:
            return "Discontinued, and it has more than will sell in three months."
        if stock.status[row] == Status.DEAD:
            return "Dead: no demand for a year, or it has ended."
        return f"Lasts {stock.cover[row]:,.0f} {articles.period_name}s; its level is {order.level[row]:,.10g}."

    def noted(row: int) -> str:
        return f"{notes[row][:1].upper()}{notes[row][1:]}."

    def topped_up(_: int) -> str:
        return "Bought only to reach the supplier's minimum, and not needed this quarter."

    def overridden(row: int) -> str:
        until = articles.override_until[row]
        lasts = "It stays until you clear it" if np.isnan(until) else f"It holds through {as_date(until)}"
        lasts = lasts if np.isnan(order.overrides.order[row]) else "It is for today alone"
        return f"{noted(row)} Expect {order.service[row]:.0%} service. {lasts}."

    def expires(_: int) -> str:
        return f"It has expired, or will before it is sold. The sheet {EXPIRING} has its lots."

    idle = np.isin(stock.status, [Status.EXCESS, Status.DEAD])
    held_back = (order.needs.wanted > 0) & (order.order == 0) & ~(stock.cycle_shortfall > 0) & ~is_cut
    too_few = np.ceil(stock.cycle_shortfall.round(6))
    # A doubt about what is in stock, and is not being bought, can wait.
    can_wait = order.overrides.discontinued | ((order.order == 0) & (order.level > 0))
    doubtful = remarks.good & remarks.doubtful & ~can_wait
    doubtful[[question.row for question in order.questions if not question.is_freak]] = False
    return [
        _Kind(PUT_RIGHT, ~remarks.good, order.projection.on_hand, lambda row: f"Not planned: {notes[row]}."),
        _Kind(
            "Hurry", stock.out_before_order & ~hurried & (stock.shortfall > 0), np.ceil(stock.shortfall.round(6)), short
        ),
        _Kind("Order more", (too_few > 0) & ~is_cut, too_few, too_little),
        _Kind("Find more", (too_few > 0) & is_cut & ~articles.life_cycle.discontinued, too_few, too_little),
        _Kind("Expiring", remarks.good & (expiring > 0), expiring, expires),
        _Kind("Sell off", idle, stock.excess, surplus),
        _Kind("Check the top-up", stock.excess_topped_up > 0, stock.excess_topped_up, topped_up),
        _Kind("Order if it can't wait", held_back, order.needs.wanted, noted),
        _Kind("Check the article", doubtful, np.where(order.order > 0, order.order, np.nan), noted),
        _Kind("Check your override", order.needs.is_typed, order.order, overridden),
    ]


def _largest_first(advice: list[Advice]) -> list[Advice]:
    return sorted(advice, key=lambda each: (-np.nan_to_num(each.value), -np.nan_to_num(each.units)))


def _questions(order: Order, memory: Memory) -> list[Advice]:
    suppliers = supplier_names(order)
    costs = order.unit_cost
    advice = []
    for question in order.questions:
        row = question.row
        words = f"{question.words[:1].upper()}{question.words[1:]}."
        if question.is_freak:
            do = FREAK
            units = question.units
            words += ' "Real" counts all of it, and "one-off" leaves it out.'
        else:
            do = STILL_SOLD
            units = order.order[row] or np.nan
        advice.append(
            Advice(
                do, memory.keys[row], row, units, units * costs[row], words, suppliers[row], subject=question.subject
            )
        )
    return _largest_first(advice)


def _moves(order: Order, memory: Memory) -> list[Advice]:
    moves = order.moves
    places = order.articles.labels.get(Role.LOCATION, no_texts(0))
    costs = order.unit_cost
    advice = []
    for giver, taker, units, lot in zip(moves.givers.tolist(), moves.takers.tolist(), moves.units, moves.lots):
        if lot >= 0:
            reason = f"where it would expire on {as_date(order.expiry.lots.day[lot])}"
        else:
            reason = f"which has {order.stock.excess[giver]:,.10g} too many"
        words = f"Bring it from {places[giver]}, {reason}."
        words += " If you do, order that much less." * bool(order.order[taker] > 0)
        advice.append(Advice(MOVE, memory.keys[taker], taker, units, units * costs[giver], words, places[giver]))
    return _largest_first(advice)


def _advice(order: Order, memory: Memory) -> tuple[list[Advice], Counter[str]]:
    """The lines, and how many there are of each kind before any is left out."""
    on_orders = _largest_first(advice_on_orders(order, memory))
    confirmations = [each for each in on_orders if each.do == CONFIRM]
    on_orders = [each for each in on_orders if each.do != CONFIRM]
    hurried = np.zeros(order.articles.count, dtype=bool)
    hurried[[each.row for each in on_orders if each.do == Action.BRING_FORWARD and each.row is not None]] = True
    counts = Counter(each.do for each in on_orders)
    suppliers = supplier_names(order)
    on_articles = []
    for kind in _kinds(order, hurried):
        value = kind.units * order.unit_cost
        rows = np.flatnonzero(kind.rows)
        rows = rows[np.lexsort((-np.nan_to_num(kind.units[rows]), -np.nan_to_num(value[rows])))]
        counts[kind.do] = rows.size
        for row in rows[:MOST_ROWS].tolist():
            on_articles.append(
                Advice(kind.do, memory.keys[row], row, kind.units[row], value[row], kind.why(row), suppliers[row])
            )
    questions = _moves(order, memory) + _questions(order, memory)
    for do in (MOVE, *CHOICES):
        own = [each for each in questions if each.do == do]
        counts[do] = len(own)
        on_articles += own[:MOST_ROWS]
    counts[CONFIRM] = len(confirmations)
    on_articles = sorted(_largest_first(on_articles), key=lambda each: each.do != PUT_RIGHT)
    return on_orders + on_articles + confirmations[:MOST_ROWS], +counts


def _columns(order: Order, advice: list[Advice]) -> list[Column]:
    labels = order.articles.labels
    units = np.array([each.units for each in advice], dtype=float)
    columns = [
        Column("do", [each.do for each in advice], width=20),
        Column("article", [each.key.article for each in advice], width=12),
    ]
    if Role.NAME in labels:
        names = ["" if each.row is None else labels[Role.NAME][each.row] for each in advice]
        columns.append(Column("name", names, width=24))
    if Role.LOCATION in labels:
        columns.append(Column("location", [each.key.location for each in advice], width=14))
    return [
        *columns,
        Column("supplier", [each.supplier for each in advice], width=21),
        Column("order_no", [each.number for each in advice], heading="Order no.", width=11),
        Column("due", [each.due for each in advice], DATE, width=11),
        Column("units", units, quantity_format(units), width=8),
        Column("value", np.array([each.value for each in advice], dtype=float), WHOLE, width=9),
        Column("why", [each.why for each in advice], width=62),
        *([Column(ANSWER, [""] * len(advice), is_input=True, width=11)] if order.questions else []),
    ]


def attention_layout(order: Order, memory: Memory) -> Layout:
    advice, counts = _advice(order, memory)
    theirs = {entry.key: entry.theirs for entry in memory.entries}
    theirs |= {memory.keys[row]: entry.theirs for row, entry in memory.by_row.items()}
    keys = [each.key for each in advice]
    draft = Draft(
        ATTENTION,
        _columns(order, advice),
        keys,
        [theirs.get(key, {}) for key in keys],
        run_record(order, memory),
        more={SUBJECT: [each.subject for each in advice]},
    )
    table = arranged(draft, memory.arrangements[ATTENTION], FIRST_LINE)
    sentence = ". ".join(f"{do}: {count:,}" for do, count in counts.items()) or "Nothing needs your attention"
    cut = f" Only the {MOST_ROWS} largest of a kind are here; Articles has the rest." * (len(advice) < counts.total())
    layout = worked_layout(table, f"Attention{today(order)}", f"{sentence}.", REMARK + cut)
    paint_lines(layout, table, [each.do in (*Action, PUT_RIGHT) for each in advice], "do", {"bold": True})
    paint_lines(layout, table, [each.do in (Action.CHASE, PUT_RIGHT) for each in advice], "do", look.ALARM)
    for line, rank in enumerate(table.ranks):
        if choices := CHOICES.get(advice[rank].do):
            layout.choices.append((Area(FIRST_LINE + line, table.listing.place(ANSWER)), list(map(str, choices))))
    add_strays(layout, table)
    return layout
