"""The plan ahead: its lines, and a sheet of units and money by month and supplier."""

import datetime as dt

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.findings import counted
from xlstock.lists.calendar import ROUNDING
from xlstock.lists.periods.spacing import months_of
from xlstock.planner.ordering.ahead import PlannedOrders
from xlstock.planner.ordering.order import Order
from xlstock.reports.ordering.articles import as_dates, has_currencies, label_columns, supplier_names, today
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Groups, Listing
from xlstock.reports.tables import add_table, titled
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Axis, ChartKind, Graph, Layout, Series
from xlstock.xlsx.look import AMOUNT, DATE, WHOLE

AHEAD = "Ahead"
REMARK = "An order counts in the month in which it is placed. The budget and typed orders are for today alone."
CHART_ROWS = 14
# The chart stands to the right of the table of months.
CHART_COLUMNS = range(5, 11)


def _values(order: Order, planned: PlannedOrders) -> Floats:
    return planned.quantity * order.unit_cost[planned.rows]


def _first_and_last_day(order: Order) -> tuple[int, int]:
    calendar = order.articles.calendar
    assert calendar is not None
    return calendar.today, calendar.today + int(np.ceil(order.days_ahead - ROUNDING)) - 1


def ahead_listing(order: Order, planned: PlannedOrders) -> Listing:
    """A line for each order, today's first."""
    columns = [
        *label_columns(order, planned.rows),
        Column("order_on", as_dates(planned.placed), DATE),
        Column("arrives", as_dates(np.minimum(planned.arrives, dt.date.max.toordinal())), DATE),
        Column("order", planned.quantity, quantity_format(planned.quantity)),
        Column("order_value", planned.quantity * order.articles.buying.price[planned.rows], AMOUNT),
        Column("supplier", supplier_names(order)[planned.rows]),
    ]
    if has_currencies(order):
        columns.append(Column("currency", order.articles.buying.currency[planned.rows]))
        columns.append(Column("our_value", _values(order, planned), AMOUNT))
    return Listing(AHEAD, columns)


def ahead_sentence(order: Order, planned: PlannedOrders) -> str:
    values = _values(order, planned)
    unpriced = np.isnan(values)
    worth = "" if unpriced.all() else f", worth {np.nansum(values):,.2f}"
    words = (
        f"If demand comes as forecast, there will be {counted(values.size, 'order line')} from today to "
        f"{dt.date.fromordinal(_first_and_last_day(order)[1])}{worth}."
    )
    if unpriced.any() and not unpriced.all():
        words += f" No cost is known for {counted(unpriced.sum(), 'line')}."
    if left_out := np.isnan(order.order + order.projection.on_hand).sum():
        words += f" Left out, as not planned or with no stock figure: {counted(left_out, 'article')}."
    return words


def _by_supplier(name: str, suppliers: Groups, months: Indices, names: list[str], figures: Floats) -> Listing:
    """A row for each supplier, the largest first, and a column for each month."""
    table = np.column_stack([suppliers.totals(np.nan_to_num(figures) * (months == at)) for at in range(len(names))])
    ranked = np.argsort(-table.sum(axis=1), kind="stable")
    columns = [Column("Supplier", [suppliers.names[place] or "None named" for place in ranked.tolist()])]
    columns += [Column(month, column[ranked], WHOLE) for month, column in zip(names, table.T)]
    return Listing(name, [*columns, Column("Total", table.sum(axis=1)[ranked], WHOLE)])


def ahead_layout(order: Order, planned: PlannedOrders) -> Layout:
    """The months beside their chart, and below them the suppliers."""
    first, last = months_of(np.array(_first_and_last_day(order))).tolist()
    names = [f"{month // 12}-{month % 12 + 1:02}" for month in range(first, last + 1)]
    months = months_of(planned.placed) - first
    values = _values(order, planned)
    measures = {"Units": planned.quantity} | ({} if np.isnan(values).all() else {"Spend": values})
    widths = [26, *[12] * max(len(names) + 1, CHART_COLUMNS[-1])]
    layout = titled(AHEAD, widths, f"Plan ahead{today(order)}", ahead_sentence(order, planned), REMARK)

    columns = [Column("Month", [*names, "Total"])]
    for title, figures in ({"Order lines": np.ones(values.size)} | measures).items():
        totals = np.bincount(months, np.nan_to_num(figures), len(names))
        columns.append(Column(title, np.append(totals, totals.sum()), WHOLE))
    place = Area(layout.skip().row + 1, CHART_COLUMNS[0], CHART_ROWS, len(CHART_COLUMNS))
    cells = add_table(layout, Listing("By month", columns))
    layout.paint(Area(cells.last[0], 0, 1, cells.columns), look.TOTAL)
    across = cells._replace(rows=cells.rows - 1, columns=1)
    shown = columns[-1].title
    series = [Series(across._replace(column=len(columns) - 1), look.SERIES[0])]
    axes = Axis("", look.GENERAL), Axis(shown, WHOLE)
    layout.graphs.append(Graph(f"{shown} by month", ChartKind.COLUMN, place, across, series, *axes))
    layout.skip(max(place.last[0] + 1 - len(layout.rows), 0))

    suppliers = Groups(supplier_names(order)[planned.rows])
    for title, figures in reversed(measures.items()) if any(suppliers.names) else ():
        layout.skip()
        add_table(layout, _by_supplier(f"{title} by supplier", suppliers, months, names, figures))
    return layout


def no_plan_ahead() -> Layout:
    """What replaces an earlier run's plan, which would otherwise pass for today's."""
    return titled(AHEAD, [26, 70], "Plan ahead", 'There is none. To get one, fill in "Plan ahead" on the Set-up sheet.')
