"""The Buy sheet: what to order, by supplier, the most urgent first. The buyer can change a line where it stands."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from xlstock.arrays import Indices, Mask, no_texts
from xlstock.findings import counted
from xlstock.lists.cells.text import Cell, is_blank
from xlstock.lists.own_sheets import BUY
from xlstock.lists.roles import Role
from xlstock.memory.cells import stored
from xlstock.memory.following import total_on_order
from xlstock.memory.ledger import ASSEMBLY, TRANSFER, Origin, record_of
from xlstock.memory.recall import Memory
from xlstock.memory.worked_table import in_line
from xlstock.planner.ordering.order import Order
from xlstock.reports.key_figures import periods_in
from xlstock.reports.ordering import articles as parts
from xlstock.reports.ordering.buy_totals import add_totals, live_sentence, retotal
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.reports.worked import FIRST_LINE, Draft, add_strays, arranged, paint_lines, worked_layout
from xlstock.xlsx import look
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import AMOUNT, DATE

RECENT_DAYS = 28
WIDTHS = {"supplier": 21, "article": 11, "name": 24, "location": 14, "order_value": 11, "our_value": 11, "note": 34}
WIDTHS |= {"arrives": 11, "runs_out": 11, "order_on": 11, "placed_as": 10, "currency": 9}
FIGURE_WIDTH = 8
REMARK = "Type over an order to change it, or 0 to leave it out; then press Place orders. Red: out before it arrives."


def product(first: str, second: str) -> str:
    """The formula for two of a line's cells multiplied; blank unless both are numbers."""
    return f'=IF(COUNT({in_line(first)},{in_line(second)})=2,MAX({in_line(first)},0)*{in_line(second)},"")'


def _in_order(order: Order, among: Mask) -> Indices:
    """By supplier. The most urgent runs out soonest, counted from its delivery."""
    rows = np.flatnonzero(among)
    slack = np.nan_to_num(order.stock.runs_out - order.items.terms.lead_time, nan=np.inf)
    groups = defaultdict(list)
    for row in rows[np.lexsort((slack[rows], ~order.stock.out_before_order[rows]))].tolist():
        groups[order.suppliers.numbers[row]].append(row)
    return np.array([row for group in groups.values() for row in group], dtype=int)


def _first_columns(order: Order, rows: Indices) -> list[Column]:
    price = np.where(order.suppliers.is_bought, order.articles.buying.price, np.nan)[rows]
    return [
        Column("supplier", parts.supplier_names(order)[rows]),
        *parts.label_columns(order, rows),
        Column("order", order.order[rows], quantity_format(order.order[rows]), is_input=True),
        Column("unit_cost", price, AMOUNT),
        Column("order_value", order.order[rows] * price, AMOUNT),
        Column("arrives", parts.arrival_dates(order, rows), DATE),
        Column("runs_out", parts.dates_at(order.articles.calendar, order.stock.runs_out[rows]), DATE),
    ]


def _money_columns(order: Order, rows: Indices) -> list[Column]:
    buying = order.articles.buying
    if not parts.has_currencies(order):
        return []
    return [
        Column("currency", buying.currency[rows]),
        Column("rate", buying.rate[rows], "0.00##"),
        Column("our_value", order.value[rows], AMOUNT),
    ]


def typed_terms(memory: Memory, rows: Indices) -> dict[int, dict[str, Cell]]:
    """By line, the cells that the buyer has typed over for today."""
    entries = memory.by_row
    return {line: entries[row].terms for line, row in enumerate(rows.tolist()) if row in entries and entries[row].terms}


def buy_listing(order: Order, memory: Memory) -> Listing:
    """A line for each order, and nothing else, for another system to take in."""
    rows = _in_order(order, order.remarks.good & (order.bought > 0))
    codes = order.articles.buying.supplier_code
    columns = [
        *_first_columns(order, rows),
        Column("note", parts.telling_notes(order, rows)),
        Column("order_on", parts.order_dates(order, rows), DATE),
        *_money_columns(order, rows),
        *([Column("supplier_code", codes[rows])] if codes.any() else []),
    ]
    typed = typed_terms(memory, rows)
    for place, column in enumerate(columns if typed else []):
        cells = [typed.get(line, {}).get(column.title, cell) for line, cell in enumerate(column.cells())]
        columns[place] = replace(column, values=cells)
    return Listing(BUY, columns)


def _stock_columns(order: Order, rows: Indices) -> list[Column]:
    articles = order.articles
    figures = {"on_hand": articles.on_hand.values[rows], "on_order": parts.on_order(order)[rows]}
    columns = [Column(name, values, quantity_format(values)) for name, values in figures.items()]
    if articles.history is not None:
        periods = periods_in(articles, RECENT_DAYS)
        sold = articles.network.with_all_that_draws(np.nansum(articles.history[:, -periods:], axis=1))[rows]
        heading = f"Sold ({counted(periods, articles.period_name)})"
        columns.append(Column("sold", sold, quantity_format(sold), heading=heading, width=10))
    columns.append(parts.cover_column(order, rows))
    packs = np.where(order.lots.step != 1, order.lots.step, articles.pack_size.values)[rows]
    if np.any(packs > 0):
        columns.append(Column("pack_size", np.where(packs > 0, packs, np.nan), quantity_format(packs)))
    if Role.UNIT in articles.labels:
        columns.append(Column("unit", articles.labels[Role.UNIT][rows]))
    return columns


def origins_of(order: Order, memory: Memory, rows: Indices) -> list[dict[str, object]]:
    listed = order.listed
    buying = listed.buying
    on_order = total_on_order(listed)
    network = listed.network
    is_transferred = network.transferred
    available = (np.nan_to_num(order.to_send).clip(0)[network.source] * is_transferred).tolist()
    own_units = listed.labels.get(Role.UNIT, no_texts(listed.count))
    origins = (
        Origin(
            on_hand=stored(listed.on_hand.values[row]),
            on_order=float(on_order[row]),
            others=memory.followed.others.get(row, []),
            code=buying.supplier_code[row],
            unit=buying.purchase_unit[row],
            size=float(buying.purchase_size[row]),
            own_unit=own_units[row],
            address=buying.address[row],
            kind=TRANSFER if is_transferred[row] else ASSEMBLY if network.made[row] else "",
            available=available[row],
        )
        for row in rows.tolist()
    )
    return list(map(record_of, origins))


def _draft(order: Order, memory: Memory, rows: Indices) -> Draft:
    entries = memory.by_row
    money = _money_columns(order, rows)
    columns = [
        *_first_columns(order, rows),
        *_stock_columns(order, rows),
        *money[:1],
        Column("note", parts.telling_notes(order, rows)),
        *([Column("order_on", parts.order_dates(order, rows), DATE)] if order.order_day[rows].any() else []),
        *money[1:],
        Column("placed_as", no_texts(rows.size)),
    ]
    for place, column in enumerate(columns):
        if column.title == "unit_cost":
            column = replace(column, values=np.where(order.articles.network.made, np.nan, memory.listed_price)[rows])
        cells = column.cells()
        if column.title == "order":
            cells = [entries[row].order if cell == "" else cell for row, cell in zip(rows.tolist(), cells)]
        columns[place] = replace(column, values=cells, width=column.width or WIDTHS.get(column.title, FIGURE_WIDTH))
    return Draft(
        name=BUY,
        columns=columns,
        keys=[memory.keys[row] for row in rows.tolist()],
        theirs=[entries[row].theirs if row in entries else {} for row in rows.tolist()],
        record=parts.run_record(order, memory),
        formulas={"order_value": product("order", "unit_cost"), "our_value": product("order_value", "rate")},
        more={"origin": origins_of(order, memory, rows), "own_currency": order.articles.buying.currency[rows].tolist()},
        typed=typed_terms(memory, rows),
    )


def to_show(order: Order, memory: Memory) -> Mask:
    """The rows that have an order. A line that the buyer has typed on stays, even at 0."""
    among = order.remarks.good & (order.order > 0)
    among[[row for row, entry in memory.by_row.items() if not is_blank(entry.order)]] = True
    return among


def buy_layout(order: Order, memory: Memory, ending: str) -> Layout:
    """`ending` follows the total in the sheet's sentence."""
    rows = _in_order(order, to_show(order, memory) & ~order.articles.network.transferred)
    table = arranged(_draft(order, memory, rows), memory.arrangements[BUY], FIRST_LINE)
    layout = worked_layout(table, f"Buy{parts.today(order)}", live_sentence(table, ending), REMARK)
    layout.frozen_columns = min(table.listing.place("article") + 1, 2)
    paint_lines(layout, table, order.stock.out_before_order[rows].tolist(), "runs_out", look.ALARM)
    if rows.size:
        minimums = order.suppliers.minimums / order.suppliers.rates
        by_supplier = dict(zip(parts.supplier_names(order)[rows], minimums[rows].round(2).tolist()))
        add_totals(layout, table, by_supplier)
        layout.retotal = partial(retotal, table=table, ending=ending, minimums=by_supplier)
    add_strays(layout, table)
    return layout
