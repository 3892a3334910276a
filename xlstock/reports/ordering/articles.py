"""Each article's row of today's orders."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, Objects, no_texts
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.text import shown
from xlstock.lists.own_sheets import Override
from xlstock.lists.roles import Role
from xlstock.planner.ordering.order import Order
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.xlsx.look import AMOUNT, DATE, SHARE, UNITS

# Stock that lasts longer than this many years is given no date.
MOST_YEARS = 50
ABSENT = "not in the list this time; your override is kept"


def as_dates(days: Indices) -> Objects:
    """Dates for days that are counted as date.toordinal counts them."""
    distinct, places = np.unique(days, return_inverse=True)
    return np.array([dt.date.fromordinal(day) for day in distinct.tolist()], dtype=object)[places]


def dates_at(calendar: Calendar | None, times: Floats) -> list[dt.date | str]:
    """The date of each time in periods from today; a blank where there is none."""
    dates = no_texts(times.size)
    if calendar:
        dated = times * calendar.period.days < _most_days(calendar)
        dates[dated] = as_dates(calendar.date_at(times[dated]))
    return dates.tolist()


def arrival_dates(order: Order, rows: Indices) -> list[dt.date | str]:
    """The date on which each of those rows' orders arrives if it is placed today."""
    dates = no_texts(rows.size)
    if calendar := order.articles.calendar:
        days = order.arrival_day[rows]
        dated = days < _most_days(calendar)
        dates[dated] = as_dates(calendar.date_after(days[dated]))
    return dates.tolist()


def _most_days(calendar: Calendar) -> int:
    return min(MOST_YEARS * 365, dt.date.max.toordinal() - calendar.today - 365)


def supplier_names(order: Order) -> Objects:
    """Each row's supplier, in one spelling for each; blanks where the list names none."""
    return order.suppliers.names if Role.SUPPLIER in order.articles.labels else no_texts(order.articles.count)


def today(order: Order) -> str:
    """The words that date a sheet's title; none where the list has no dates."""
    calendar = order.articles.calendar
    return f" on {dt.date.fromordinal(calendar.today)}" if calendar else ""


def label_columns(order: Order, rows: Indices) -> list[Column]:
    """The columns that say which article each of those rows is."""
    labels = order.articles.labels
    names = Column("article", np.array(order.articles.names, dtype=object)[rows])
    return [names, *(Column(role, labels[role][rows]) for role in (Role.NAME, Role.LOCATION) if role in labels)]


def _override_columns(order: Order, placed: dict[int, Override], quantity: str) -> list[Column]:
    """The columns to type in. They hold only what was typed on our own sheet, so that a figure taken out of the
    user's list stays out.
    """
    levels = no_texts(order.articles.count)
    orders = no_texts(order.articles.count)
    for row, override in placed.items():
        levels[row] = _as_typed(override.level)
        orders[row] = _as_typed(override.order)
    columns = [Column(Role.ORDER_OVERRIDE, orders, is_input=True), Column(Role.LEVEL_OVERRIDE, levels, is_input=True)]
    if order.articles.level_override.given or order.articles.order_override.given:
        typed = order.needs.is_typed
        columns.append(Column("our_order", np.where(typed, order.needs.our_order, np.nan), quantity))
        columns.append(Column("our_level", np.where(typed, order.needs.our_level, np.nan), quantity))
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
    """A row for every article, and one for each override whose article is no longer in the list."""
    stock = order.stock
    reorder_point = order.needs.levels.reorder_point
    labels = order.articles.labels
    quantity = quantity_format(order.level, order.order)
    position = np.where(order.remarks.good, order.projection.position, np.nan)
    columns = [
        *label_columns(order, np.arange(order.articles.count)),
        Column("status", stock.status),
        Column("order", order.order, quantity),
        Column("order_value", order.value, AMOUNT),
        Column("level", order.level, quantity),
        *([] if np.isnan(reorder_point).all() else [Column("reorder_point", reorder_point, quantity)]),
        Column("position", position, quantity_format(position)),
        Column("cover", stock.cover, UNITS),
        Column("runs_out", dates_at(order.articles.calendar, stock.runs_out), DATE),
        Column("abc", order.abc),
        Column("expected_service", order.service, SHARE),
        *_override_columns(order, {each.row: each for each in overrides if each.row is not None}, quantity),
        Column("forecast", order.forecast, UNITS),
        Column("safety_stock", order.safety_stock, UNITS),
        Column("excess_value", stock.excess * order.unit_cost, AMOUNT),
        *([Column(Role.SUPPLIER, labels[Role.SUPPLIER])] if Role.SUPPLIER in labels else []),
        Column("note", order.remarks.texts()),
    ]
    absent = [each for each in overrides if each.row is None]
    return Listing("Articles", [_with_absent(column, absent) for column in columns] if absent else columns)
