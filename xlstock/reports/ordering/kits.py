"""The Can make sheet: how many of each kit the stock can make now, and which component stops it."""

import numpy as np

from xlstock.arrays import Floats
from xlstock.lists.own_sheets import CAN_MAKE
from xlstock.planner.ordering.order import Order
from xlstock.reports.ordering.articles import label_columns, on_order, today
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column
from xlstock.reports.tables import plain_list
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.look import UNITS, WHOLE

REMARK = "After today's transfers, and each kit as if it alone were made."


def can_make_layout(order: Order) -> Layout:
    """The kits that will last the shortest time come first."""
    articles = order.articles
    network = articles.network
    kits = order.buildable
    rate = order.items.demand.total(np.ones(articles.count))
    rows = np.flatnonzero(network.picked | network.made)
    with np.errstate(all="ignore"):
        rows = rows[np.argsort(np.nan_to_num((kits.count + order.on_hand)[rows] / rate[rows], nan=np.inf))]
    part = kits.stopped_by[rows]

    def of_the_part(title: str, figures: Floats) -> Column:
        own = np.where(part >= 0, figures[part], np.nan)
        return Column(title, own, quantity_format(own), width=10)

    columns = [
        *label_columns(order, rows),
        Column("Made", np.where(network.made[rows], "to stock", "when sold").astype(object), width=11),
        Column(f"Demand, next {articles.period_name}", rate[rows], UNITS, width=11),
        Column("Ready", order.on_hand[rows], quantity_format(order.on_hand[rows]), width=9),
        Column("Can make now", kits.count[rows], WHOLE, width=10),
        Column("Stopped by", [articles.names[row] if row >= 0 else "not known" for row in part.tolist()], width=14),
        of_the_part("Its stock", articles.on_hand.values),
        of_the_part("On order", on_order(order)),
        of_the_part("Ordered today", order.order),
    ]
    sentence = f"Kits: {rows.size:,}. Of which none can be made now: {np.sum(kits.count[rows] == 0):,}."
    return plain_list(CAN_MAKE, columns, f"Kits that can be made{today(order)}", sentence, REMARK)
