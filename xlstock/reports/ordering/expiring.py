"""The Expiring sheet: the lots that have expired or will before they are sold, and where they could sell."""

import numpy as np

from xlstock.findings import counted, named
from xlstock.lists.own_sheets import EXPIRING
from xlstock.lists.roles import Role
from xlstock.memory.cells import as_date
from xlstock.planner.ordering.order import Order
from xlstock.reports.ordering.articles import dates_at, label_columns, today
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column
from xlstock.reports.tables import plain_list
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import AMOUNT, DATE

REMARK = "The largest sums first. The first to expire is taken to be sold first, and none on its date of expiry."


def _what_to_do(order: Order, lots: list[int]) -> list[str]:
    moves = order.moves
    offers: dict[int, list[str]] = {}
    for lot, taker, units in zip(moves.lots.tolist(), moves.takers.tolist(), moves.units.tolist()):
        offers.setdefault(lot, []).append(f"{units:,.10g} at {order.articles.labels[Role.LOCATION][taker]}")

    def words(lot: int) -> str:
        if order.expiry.lots.time[lot] <= 0:
            return "Expired: take it off the shelf."
        return f"It could sell: {named(offers[lot], 4)}." if lot in offers else "Sell it off, or return it."

    return list(map(words, lots))


def expiring_layout(order: Order) -> Layout:
    expiry = order.expiry
    value = expiry.unsold * order.unit_cost[expiry.lots.rows]
    listed = np.flatnonzero((expiry.unsold > 0) & order.remarks.good[expiry.lots.rows])
    listed = listed[np.lexsort((expiry.lots.time[listed], -np.nan_to_num(value[listed])))]
    lots = expiry.lots[listed]
    unsold = expiry.unsold[listed]
    by_life = dates_at(order.articles.calendar, lots.time)
    dates = [worked_out if np.isnan(day) else as_date(day) for day, worked_out in zip(lots.day, by_life)]
    columns = [
        *label_columns(order, lots.rows),
        Column("Lot", np.where(np.isnan(lots.day), "by its shelf life", lots.names), width=16),
        Column("Expires", dates, DATE, width=12),
        Column("In the lot", lots.quantities, quantity_format(lots.quantities), width=10),
        Column("Unsold", unsold, quantity_format(unsold), width=10),
        Column("Value", value[listed], AMOUNT, width=12),
        Column("What to do", _what_to_do(order, listed.tolist()), width=44),
    ]
    worth = "" if np.isnan(value[listed]).all() else f", worth {np.nansum(value[listed]):,.2f}"
    sentence = f"{counted(listed.size, 'lot')} will not all be sold: {unsold.sum():,.0f} units{worth}."
    sentence += f" Already expired: {counted(np.sum(lots.time <= 0), 'lot')}." * bool(np.any(lots.time <= 0))
    sentence = sentence if listed.size else "All the stock should sell before it expires."
    return plain_list(EXPIRING, columns, f"Expiring unsold, as seen{today(order) or ' today'}", sentence, REMARK)
