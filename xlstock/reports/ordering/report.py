"""Today's orders as a planner reads them."""

from collections.abc import Sequence

import numpy as np

from xlstock.findings import counted
from xlstock.lists.own_sheets import Override
from xlstock.planner.ordering.ahead import PlannedOrders
from xlstock.planner.ordering.order import Order
from xlstock.planner.ordering.service_curve import service_curve
from xlstock.progress import Progress
from xlstock.reports.ordering.ahead import ahead_layout
from xlstock.reports.ordering.articles import article_listing
from xlstock.reports.ordering.attention import attention_layout
from xlstock.reports.ordering.buy import buy_layout
from xlstock.reports.report import Chart, Column, Groups, Listing, Report
from xlstock.xlsx.layout import ChartKind
from xlstock.xlsx.look import SHARE, WHOLE


def _by_status(order: Order) -> Listing:
    good = order.remarks.good
    statuses = Groups(np.where(order.stock.status == "", "no stock given", order.stock.status)[good])
    figures = {
        "Articles": np.ones(good.size),
        "To spend": order.value,
        "Stock value": order.projection.on_hand.clip(0) * order.unit_cost,
        "Of it in excess": order.stock.excess * order.unit_cost,
    }
    columns = [Column("Status", [*statuses.names, "All"])]
    for title, values in figures.items():
        totals = statuses.totals(values[good])
        columns.append(Column(title, np.append(totals, np.nan if np.isnan(totals).all() else np.nansum(totals)), WHOLE))
    return Listing("By status", columns)


def _at_other_targets(order: Order, progress: Progress) -> Listing:
    points = service_curve(order, progress)
    unit = "units" if np.isnan(order.unit_cost).all() else "value"
    columns = [
        Column("Cycle service", np.array([point.service for point in points]), SHARE),
        Column(f"Safety stock, {unit}", np.array([point.safety_stock for point in points]), WHOLE),
        Column(f"Levels, {unit}", np.array([point.levels for point in points]), WHOLE),
        Column(f"Orders now, {unit}", np.array([point.orders for point in points]), WHOLE),
    ]
    return Listing("With one target for all, and no budget or override", columns)


def sentence(order: Order) -> str:
    """The decision in a line."""
    good = order.remarks.good
    words = f"{good.sum():,} of {good.size:,} articles are planned."
    if np.isnan(order.order).all():
        return words
    value = order.value
    worth = "" if np.isnan(value).all() else f", for {np.nansum(value):,.2f}"
    words += f" Order {counted(np.sum(order.order > 0), 'article')} now{worth}."
    if short := np.sum(order.stock.out_before_order):
        words += f" {short:,} will be out before an order can arrive."
    if later := np.sum((order.stock.cycle_shortfall > 0) & ~order.stock.out_before_order):
        words += f" {later:,} will run out later, as too little is ordered."
    return words


def order_report(
    order: Order,
    ahead: PlannedOrders | None,
    source: str,
    overrides: Sequence[Override],
    sheets: bool,
    progress: Progress,
) -> Report:
    """Today's orders, and the plan ahead if there is one. Without `sheets` it has only what a CSV needs."""
    curve = _at_other_targets(order, progress) if sheets else Listing("", [Column("", []), Column("", [])])
    front = [buy_layout(order, sentence(order)), attention_layout(order)] if sheets else []
    if sheets and ahead is not None:
        front.append(ahead_layout(order, ahead))
    return Report(
        title=f"Orders for {source}",
        sentence=sentence(order),
        front=front,
        listings=[article_listing(order, overrides)],
        tables=[_by_status(order), curve],
        chart=Chart(
            title="Stock against service",
            kind=ChartKind.SCATTER,
            table=curve,
            x=curve.columns[0].title,
            ys=(curve.columns[1].title,),
        ),
        articles=order.articles,
        remarks=order.remarks,
    )
