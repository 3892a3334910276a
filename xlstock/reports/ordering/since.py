"""Since last week: the largest changes and their causes, how the last forecast did, and the weeks so far."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.findings import counted
from xlstock.lists.own_sheets import SINCE
from xlstock.lists.roles import Role
from xlstock.memory.cells import as_date
from xlstock.memory.comparing import Outcome
from xlstock.memory.past_runs import RunTotals, Snapshot
from xlstock.planner.ordering.order import Order
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.reports.tables import add_table, titled
from xlstock.xlsx import look
from xlstock.xlsx.layout import Axis, ChartKind, Graph, Layout, Series
from xlstock.xlsx.look import SHARE, WHOLE

MOST_ROWS = 8
MOST_RUNS = 104
CHART_ROWS = 14
WIDTHS = (13, 30, 12, 12, 13, 72)
CHANGE = "+#,##0;-#,##0;0"


def _causes(parts: dict[str, float]) -> str:
    """The parts that matter, the largest first."""
    largest = max(map(abs, parts.values()))
    ranked = sorted(parts.items(), key=lambda part: -abs(part[1]))
    words = "; ".join(f"{cause}: {units:+,.0f}" for cause, units in ranked if abs(units) >= max(largest / 5, 0.5))
    return words[:1].upper() + words[1:]


def _level_causes(order: Order, then: Snapshot, now: Snapshot, row: int) -> str:
    if order.overrides.discontinued[row]:
        return "Replaced" if order.articles.life_cycle.successor[row] >= 0 else "Discontinued"
    if np.isnan(then.level[row]) or np.isnan(now.level[row]):
        return "New, or not planned then" if np.isnan(then.level[row]) else "It cannot be planned now"
    rate_then = then.forecast[row] / then.span[row]
    rate = now.forecast[row] / now.span[row]
    period = order.articles.period_name
    ours = now.our_level[row] - then.our_level[row]
    parts = {
        f"forecast from {rate_then:,.1f} to {rate:,.1f} a {period}": (rate - rate_then) * now.span[row],
        f"time to cover from {then.span[row]:.3g} to {now.span[row]:.3g} {period}s": rate_then
        * (now.span[row] - then.span[row]),
        "safety stock": ours - (now.forecast[row] - then.forecast[row]),
        "your own level": now.level[row] - then.level[row] - ours,
    }
    return _causes(parts)


def _order_causes(order: Order, then: Snapshot, now: Snapshot, row: int) -> str:
    if order.overrides.discontinued[row] or np.isnan(then.order[row] + now.order[row] + then.position[row]):
        return _level_causes(order, then, now, row)
    if not np.isnan(order.overrides.order[row]):
        return "Your own order"
    level = now.level[row] - then.level[row]
    stock = np.nan_to_num(then.on_hand[row] - now.on_hand[row])
    coming = then.position[row] - now.position[row] - stock
    rest = now.order[row] - then.order[row] - level - stock - coming
    is_stocked = now.position[row] >= now.level[row] or then.position[row] > then.level[row]
    parts = {
        f"{'higher' if level > 0 else 'lower'} level": level,
        f"{'less' if stock > 0 else 'more'} on hand": stock,
        f"{'less' if coming > 0 else 'more'} on order": coming,
        "stock beyond the level, packs" if is_stocked else "packs, minimums, the budget or a typed order": rest,
    }
    return _causes(parts)


def _worth(order: Order) -> Floats:
    return np.ones(order.articles.count) if np.isnan(order.unit_cost).all() else np.nan_to_num(order.unit_cost)


def _table(
    order: Order, name: str, titles: tuple[str, str], figures: tuple[Floats, Floats], cause: Callable[[int], str]
) -> Listing:
    change = (np.nan_to_num(figures[1]) - np.nan_to_num(figures[0])) * _worth(order)
    rows: Indices = np.argsort(-np.abs(change), kind="stable")[: min(MOST_ROWS, np.count_nonzero(change))]
    labels = [order.articles.labels[role] for role in (Role.NAME, Role.LOCATION) if role in order.articles.labels]
    causes = list(map(cause, rows.tolist()))
    columns = [
        Column("Article", [order.articles.names[row] for row in rows]),
        Column("Name", [", ".join(filter(None, (label[row] for label in labels))) for row in rows]),
        *(Column(title, each[rows], quantity_format(each[rows])) for title, each in zip(titles, figures)),
        Column("Difference" if np.isnan(order.unit_cost).all() else "Difference in value", change[rows], CHANGE),
        Column("Why" * any(causes), causes),
    ]
    return Listing(name, columns)


def _sentence(runs: list[RunTotals], outcome: Outcome) -> str:
    then, now = runs[-2:]
    words = []
    if not np.isnan(now.stock_value + then.stock_value):
        words.append(f"Stock is worth {now.stock_value:,.0f}, against {then.stock_value:,.0f} then.")
    if not np.isnan(now.in_stock + then.in_stock):
        words.append(f"{now.in_stock:.0%} of articles are in stock, against {then.in_stock:.0%}.")
    if not np.isnan(outcome.error):
        words.append(
            f"The forecast for the {counted(outcome.periods, now.period).removeprefix('1 ')} since was "
            f"{now.was_forecast:,.0f} units, and {now.sold:,.0f} were sold; article by article it was out by "
            f"{outcome.error:.0%}."
        )
    return " ".join(words) or "The history has no new period with a date, so the forecast cannot be checked."


def _add_weeks(layout: Layout, runs: list[RunTotals]) -> None:
    def figures(name: str) -> Floats:
        return np.array([getattr(run, name) for run in runs])

    columns = [
        Column("Run on", [str(as_date(run.run_on)) for run in runs]),
        Column("Service: articles in stock", figures("in_stock"), SHARE),
        Column("Stock value", figures("stock_value"), WHOLE),
        Column("On order", figures("value_on_order"), WHOLE),
        Column("Forecast error", figures("forecast_error"), SHARE),
    ]
    charts = layout.skip(CHART_ROWS)
    layout.skip()
    cells = add_table(layout, Listing("Over the weeks", columns))
    across = cells._replace(columns=1)
    least = float(np.floor(np.nanmin([0.9, *figures("in_stock")]) * 10) / 10)
    drawn = (
        ("Articles in stock", charts._replace(columns=len(WIDTHS) - 1), 1, Axis("", "0%", least, 1.0)),
        ("Stock value", charts._replace(column=len(WIDTHS) - 1, columns=1), 2, Axis("", WHOLE)),
    )
    for title, place, column, axis in drawn:
        series = [Series(across._replace(column=column), look.SERIES[column - 1])]
        layout.graphs.append(Graph(title, ChartKind.LINE, place, across, series, Axis("", look.GENERAL), axis))


def since_layout(order: Order, then: Snapshot | None, now: Snapshot, runs: list[RunTotals], outcome: Outcome) -> Layout:
    """`runs` ends with today's."""
    title = f"From {as_date(runs[-2].run_on)} to {as_date(runs[-1].run_on)}"
    layout = titled(
        SINCE,
        WIDTHS,
        title,
        _sentence(runs, outcome),
        "The largest sums come first. Last time's orders are as they were proposed.",
    )
    tables = []
    if then is not None:
        levels = "Level then", "Level now"
        orders = "Order then", "Order now"
        tables += [
            _table(
                order,
                "Orders that changed most",
                orders,
                (then.order, now.order),
                partial(_order_causes, order, then, now),
            ),
            _table(
                order,
                "Levels that changed most",
                levels,
                (then.level, now.level),
                partial(_level_causes, order, then, now),
            ),
        ]

        def missed(row: int) -> str:
            was_out = min(then.on_hand[row], now.on_hand[row]) <= 0 and outcome.sold[row] < outcome.forecast[row]
            return "It had nothing on hand, so more may have been wanted" * bool(was_out)

        figures = outcome.forecast.round(1), outcome.sold
        tables.append(_table(order, "Where the forecast was furthest out", ("Forecast", "Sold"), figures, missed))
    for table in tables:
        if table.count:
            layout.skip()
            add_table(layout, table)
    layout.skip()
    _add_weeks(layout, runs[-MOST_RUNS:])
    return layout


def nothing_to_compare() -> Layout:
    """What replaces an earlier comparison, which would otherwise pass for today's."""
    return titled(SINCE, WIDTHS, SINCE, "No run of an earlier day is remembered.")
