"""The Buy sheet: only what to order, by supplier, the most urgent first."""

import re

import numpy as np

from xlstock.arrays import Indices
from xlstock.findings import counted
from xlstock.planner.ordering.order import Order
from xlstock.reports.ordering.articles import arrival_dates, dates_at, label_columns, supplier_names, today
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.reports.rows import sheet_rows
from xlstock.reports.tables import add_header, format_columns, titled
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import AMOUNT, DATE

# Nearly every line is rounded to a pack, which would hide the notes that matter.
ROUNDING = re.compile(r"order raised from \S+ for the minimum or pack(; )?")
WIDTHS = {"supplier": 25, "article": 12, "name": 27, "location": 14, "arrives": 14, "runs_out": 14, "note": 50}


def by_supplier(order: Order) -> list[Indices]:
    """Each supplier's rows to order. The most urgent runs out soonest, counted from its delivery."""
    rows = np.flatnonzero(order.remarks.good & (order.order > 0))
    slack = np.nan_to_num(order.stock.runs_out - order.items.terms.lead_time, nan=np.inf)
    groups: dict[int, list[int]] = {}
    for row in rows[np.lexsort((slack[rows], ~order.stock.out_before_order[rows]))].tolist():
        groups.setdefault(order.suppliers.numbers[row], []).append(row)
    return list(map(np.array, groups.values()))


def buy_listing(order: Order) -> Listing:
    """A line for each order, and nothing else, for another system to take in."""
    rows = np.concatenate([np.zeros(0, dtype=int), *by_supplier(order)])
    calendar = order.articles.calendar
    columns = [
        Column("supplier", supplier_names(order)[rows]),
        *label_columns(order, rows),
        Column("order", order.order[rows], quantity_format(order.order[rows])),
        Column("unit_cost", order.unit_cost[rows], AMOUNT),
        Column("order_value", order.value[rows], AMOUNT),
        Column("arrives", arrival_dates(order, rows), DATE),
        Column("runs_out", dates_at(calendar, order.stock.runs_out[rows]), DATE),
        Column("note", [ROUNDING.sub("", note).strip("; ") for note in order.remarks.notes[rows]]),
    ]
    return Listing("Buy", columns)


def buy_layout(order: Order, sentence: str) -> Layout:
    listing = buy_listing(order)
    columns = listing.columns
    remark = "A date in red is before the order can arrive. To change a line, type an override on the Articles sheet."
    layout = titled("Buy", [WIDTHS.get(column.title, 12) for column in columns], f"Buy{today(order)}", sentence, remark)
    layout.header = add_header(
        layout, [Column(each.title.replace("_", " ").capitalize(), [], each.format) for each in columns]
    ).row
    body = Area(len(layout.rows), 0)
    lines = sheet_rows(listing)
    values = order.value

    def add_total(words: str, rows: Indices, note: str) -> None:
        cells: list[object] = [""] * len(columns)
        cells[0] = words
        cells[listing.place("order_value")] = (
            "" if np.isnan(values[rows]).all() else round(float(np.nansum(values[rows])), 2)
        )
        cells[-1] = "; ".join(filter(None, [counted(rows.size, "line"), note]))
        layout.add([cells], look.TOTAL)

    groups = by_supplier(order)
    for rows in groups:
        area = layout.add([next(lines) for _ in rows], look.RULED)
        # The short ones come first.
        late = int(order.stock.out_before_order[rows].sum())
        layout.paint(Area(area.row, listing.place("runs_out"), late), look.ALARM)
        minimum = order.suppliers.minimums[rows].max()
        if len(groups) > 1 or minimum:
            add_total(
                "Supplier's total",
                rows,
                f"their minimum is {minimum:,.10g}" * bool(minimum),
            )
    if groups:
        unpriced = sum(int(np.isnan(values[rows]).sum()) for rows in groups)
        add_total("Total", np.concatenate(groups), f"{unpriced:,} with no cost" * bool(unpriced))
    format_columns(layout, body._replace(rows=len(layout.rows) - body.row), columns)
    return layout
