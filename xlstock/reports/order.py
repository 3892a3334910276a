"""Today's orders as a planner reads them."""

import datetime as dt

import numpy as np

from xlstock.arrays import Floats
from xlstock.findings import counted
from xlstock.lists.calendar import Calendar
from xlstock.lists.roles import Role
from xlstock.planner.health import Status
from xlstock.planner.order import Order
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Chart, ChartKind, Column, Groups, Listing, Report
from xlstock.xlsx.look import AMOUNT, DATE, SHARE, UNITS, WHOLE

# Stock that lasts longer than this many years is given no date.
MOST_YEARS = 50


def dates_at(calendar: Calendar | None, times: Floats) -> list[dt.date | str]:
    dates = np.full(times.size, "", dtype=object)
    if calendar:
        dated = times * calendar.period.days < MOST_YEARS * 365
        days, places = np.unique(calendar.day_at(times[dated]), return_inverse=True)
        dates[dated] = np.array([dt.date.fromordinal(day) for day in days.tolist()], dtype=object)[places]
    return dates.tolist()


def article_columns(order: Order) -> list[Column]:
    health = order.health
    labels = order.articles.labels
    quantity = quantity_format(order.level, order.order)
    columns = [Column("article", order.articles.names)]
    columns += [Column(role, labels[role]) for role in (Role.NAME, Role.LOCATION, Role.SUPPLIER) if role in labels]
    columns += [Column("level", order.level, quantity), Column("order", order.order, quantity)]
    if not np.isnan(order.reorder_point).all():
        columns.append(Column("reorder_point", order.reorder_point, quantity))
    if order.articles.level_override.given or order.articles.order_override.given:
        columns += [Column("our_level", order.our_level, quantity), Column("our_order", order.our_order, quantity)]
    return [
        *columns,
        Column("order_value", order.order * order.unit_cost, AMOUNT),
        Column("forecast", order.forecast, UNITS),
        Column("safety_stock", order.level - order.forecast, UNITS),
        Column(
            "position",
            np.where(order.remarks.good, order.stock.position, np.nan),
            quantity_format(order.stock.position),
        ),
        Column("cover", health.cover, UNITS),
        Column("runs_out", dates_at(order.articles.calendar, health.runs_out), DATE),
        Column("status", health.status),
        Column("excess_value", health.excess * order.unit_cost, AMOUNT),
        Column("abc", health.abc),
        Column("expected_service", order.service, SHARE),
        Column("note", order.remarks.texts()),
    ]


def _by_status(order: Order) -> Listing:
    good = order.remarks.good
    statuses = Groups(np.where(order.health.status == "", "no stock given", order.health.status)[good])
    columns = [
        Column("Status", statuses.names),
        Column("Articles", statuses.sizes, WHOLE),
        Column("Value of orders", statuses.totals((order.order * order.unit_cost)[good]), WHOLE),
        Column("Stock value", statuses.totals((order.stock.on_hand.clip(0) * order.unit_cost)[good]), WHOLE),
        Column("Of it in excess", statuses.totals((order.health.excess * order.unit_cost)[good]), WHOLE),
    ]
    return Listing("By status", columns)


def sentence(order: Order) -> str:
    good = order.remarks.good
    words = f"{good.sum():,} of {good.size:,} articles are planned."
    if np.isnan(order.order).all():
        return words
    value = order.order * order.unit_cost
    worth = "" if np.isnan(value).all() else f", for {np.nansum(value):,.2f}"
    words += f" Order {counted(np.sum(order.order > 0), 'article')} now{worth}."
    if short := np.sum(order.health.status == Status.SHORT):
        words += f" {short:,} will be out before an order can arrive."
    return words


def order_report(order: Order, source: str) -> Report:
    by_status = _by_status(order)
    return Report(
        title=f"Orders for {source}",
        sentence=sentence(order),
        listings=[Listing("Articles", article_columns(order))],
        tables=[by_status],
        chart=Chart(title="Articles by status", kind=ChartKind.COLUMN, table=by_status, x="Status", ys=("Articles",)),
        articles=order.articles,
        remarks=order.remarks,
    )
