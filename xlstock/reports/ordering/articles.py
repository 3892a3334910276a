"""Each article's row of today's orders."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, no_texts
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.text import shown
from xlstock.lists.own_sheets import Override, rows_of
from xlstock.lists.roles import Role
from xlstock.planner.ordering.order import Order
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.xlsx.look import AMOUNT, DATE, SHARE, UNITS

# Stock that lasts longer than this many years is given no date.
MOST_YEARS = 50
ABSENT = "not in the list this time; your override is kept"


def dates_at(calendar: Calendar | None, times: Floats) -> list[dt.date | str]:
    dates = np.full(times.size, "", dtype=object)
    if calendar:
        dated = times * calendar.period.days < MOST_YEARS * 365
        days, places = np.unique(calendar.day_at(times[dated]), return_inverse=True)
        dates[dated] = np.array([dt.date.fromordinal(day) for day in days.tolist()], dtype=object)[places]
    return dates.tolist()


def today(order: Order) -> str:
    """For the end of a title."""
    calendar = order.articles.calendar
    return f" on {dt.date.fromordinal(calendar.today)}" if calendar else ""


def label_columns(order: Order, rows: Indices) -> list[Column]:
    labels = order.articles.labels
    names = Column("article", np.array(order.articles.names, dtype=object)[rows])
    return [names, *(Column(role, labels[role][rows]) for role in (Role.NAME, Role.LOCATION) if role in labels)]


def _override_columns(order: Order, placed: dict[int, Override], quantity: str) -> list[Column]:
    """They hold only what was typed on our own sheet, so that a figure taken out of the user's list stays out."""
    levels = no_texts(order.articles.count)
    orders = no_texts(order.articles.count)
    for row, override in placed.items():
        levels[row] = _as_typed(override.level)
        orders[row] = _as_typed(override.order)
    columns = [Column(Role.ORDER_OVERRIDE, orders, is_input=True), Column(Role.LEVEL_OVERRIDE, levels, is_input=True)]
    if order.articles.level_override.given or order.articles.order_override.given:
        columns += [Column("our_order", order.our_order, quantity), Column("our_level", order.our_level, quantity)]
    return columns


def _as_typed(cell: object) -> object:
    return cell if isinstance(cell, int | float) else shown(cell)


def _with_absent(column: Column, absent: Sequence[Override]) -> Column:
    cells = [
        {
            "article": each.article,
            Role.LOCATION: each.location,
            Role.LEVEL_OVERRIDE: _as_typed(each.level),
            Role.ORDER_OVERRIDE: _as_typed(each.order),
            "note": ABSENT,
        }.get(column.title, "")
        for each in absent
    ]
    return replace(column, values=column.cells() + cells)


def article_listing(order: Order, overrides: Sequence[Override]) -> Listing:
    health = order.health
    labels = order.articles.labels
    quantity = quantity_format(order.level, order.order)
    rows = rows_of(overrides, order.articles)
    position = np.where(order.remarks.good, order.stock.position, np.nan)
    columns = [
        *label_columns(order, np.arange(order.articles.count)),
        Column("status", health.status),
        Column("order", order.order, quantity),
        Column("order_value", order.order * order.unit_cost, AMOUNT),
        Column("level", order.level, quantity),
        *([] if np.isnan(order.reorder_point).all() else [Column("reorder_point", order.reorder_point, quantity)]),
        Column("position", position, quantity_format(position)),
        Column("cover", health.cover, UNITS),
        Column("runs_out", dates_at(order.articles.calendar, health.runs_out), DATE),
        Column("abc", health.abc),
        Column("expected_service", order.service, SHARE),
        *_override_columns(order, {row: each for row, each in zip(rows, overrides) if row is not None}, quantity),
        Column("forecast", order.forecast, UNITS),
        Column("safety_stock", order.level - order.forecast, UNITS),
        Column("excess_value", health.excess * order.unit_cost, AMOUNT),
        *([Column(Role.SUPPLIER, labels[Role.SUPPLIER])] if Role.SUPPLIER in labels else []),
        Column("note", order.remarks.texts()),
    ]
    absent = [each for row, each in zip(rows, overrides) if row is None]
    return Listing("Articles", [_with_absent(column, absent) for column in columns] if absent else columns)
