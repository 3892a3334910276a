"""The Transfers sheet: what to send to each location today. Each location's lines print on pages of their own."""

import numpy as np

from xlstock.arrays import Indices, no_texts
from xlstock.findings import counted
from xlstock.lists.own_sheets import TRANSFERS
from xlstock.lists.roles import Role
from xlstock.memory.cells import as_date
from xlstock.memory.entries import PICKED
from xlstock.memory.recall import Memory
from xlstock.planner.ordering.order import Order
from xlstock.reports.ordering import articles as parts
from xlstock.reports.ordering.buy import origins_of, to_show, typed_terms
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column
from xlstock.reports.worked import FIRST_LINE, Arranged, Draft, add_strays, arranged, paint_lines, worked_layout
from xlstock.xlsx import look
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import DATE

REMARK = "Type over a quantity to change it; then press Place orders. Red: out before it arrives."
# Excel takes no more page breaks than this.
MOST_PAGES = 1_000


def _columns(order: Order, memory: Memory, rows: Indices) -> list[Column]:
    """A line that was placed today stays, with its number, so that the picking list can be printed again."""
    articles = order.articles
    labels = articles.labels
    placed = dict(memory.followed.today)
    entries = memory.by_row
    quantities = Column("order", order.order[rows]).cells()
    arrives = parts.arrival_dates(order, rows)
    numbers = no_texts(rows.size)
    for line, row in enumerate(rows.tolist()):
        if row in placed and not order.order[row] > 0:
            quantities[line] = placed[row].quantity
            arrives[line] = as_date(placed[row].due)
            numbers[line] = placed[row].number
        elif quantities[line] == "":
            quantities[line] = entries[row].order
    on_hand = articles.on_hand.values[rows]
    packs = np.where(order.lots.step > 1, order.lots.step, np.nan)[rows]
    return [
        Column("location", labels[Role.LOCATION][rows], heading="Location (to)", width=14),
        Column("supplied_by", order.suppliers.names[rows], width=13),
        Column("article", [articles.names[row] for row in rows.tolist()], width=11),
        *([Column("name", labels[Role.NAME][rows], width=24)] if Role.NAME in labels else []),
        Column("order", quantities, quantity_format(order.order[rows]), True, "Order (send)", width=8),
        *([] if np.isnan(packs).all() else [Column("pack_size", packs, quantity_format(packs), width=7)]),
        Column(PICKED, no_texts(rows.size), width=8),
        Column("arrives", arrives, DATE, width=11),
        Column("on_hand", on_hand, quantity_format(on_hand), heading="On hand (there)", width=9),
        *([Column("order_on", parts.order_dates(order, rows), DATE, width=11)] if order.order_day[rows].any() else []),
        Column("note", parts.telling_notes(order, rows), width=28),
        Column("placed_as", numbers, width=10),
    ]


def _page_starts(table: Arranged) -> list[int]:
    """All are on one run of pages where the buyer has sorted the locations apart."""
    columns = table.listing.columns
    routes = list(zip(*(columns[table.listing.place(name)].values for name in ("supplied_by", "location"))))
    starts = [FIRST_LINE + line for line, route in enumerate(routes) if not line or route != routes[line - 1]]
    return [0, *starts[1:]] if len(starts) == len(set(routes)) <= MOST_PAGES else [0]


def transfers_layout(order: Order, memory: Memory) -> Layout:
    """By warehouse, location and article, which is the order in which they are picked."""
    articles = order.articles
    among = to_show(order, memory)
    among[[row for row, _ in memory.followed.today]] = True
    rows = np.flatnonzero(among & articles.network.transferred)
    sources = order.suppliers.names
    places = articles.labels[Role.LOCATION]
    rows = np.array(sorted(rows.tolist(), key=lambda row: (sources[row], places[row], articles.names[row])), dtype=int)
    entries = memory.by_row
    draft = Draft(
        name=TRANSFERS,
        columns=_columns(order, memory, rows),
        keys=[memory.keys[row] for row in rows.tolist()],
        theirs=[entries[row].theirs if row in entries else {} for row in rows.tolist()],
        record=parts.run_record(order, memory),
        more={"origin": origins_of(order, memory, rows)},
        typed=typed_terms(memory, rows),
    )
    table = arranged(draft, memory.arrangements[TRANSFERS], FIRST_LINE)
    sentence = f"{counted(rows.size, 'line')} to pick, for {counted(len(set(places[rows])), 'location')}."
    if cut := np.sum(articles.network.transferred & (order.order < order.needs.wanted)):
        sentence += f" Cut or left out, because the warehouse is short: {cut:,}."
    layout = worked_layout(table, f"Transfers{parts.today(order)}", sentence, REMARK)
    layout.page_starts = _page_starts(table)
    paint_lines(layout, table, order.stock.out_before_order[rows].tolist(), "on_hand", look.ALARM)
    add_strays(layout, table)
    return layout
