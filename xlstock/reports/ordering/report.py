"""Today's orders as a planner reads them."""

import numpy as np

from xlstock.findings import counted
from xlstock.lists.articles import Model
from xlstock.lists.own_sheets import PLACED
from xlstock.memory.comparing import outcome_of, snapshot_of, totals_of
from xlstock.memory.recall import Memory
from xlstock.planner.ordering.ahead import PlannedOrders
from xlstock.planner.ordering.order import Order
from xlstock.planner.ordering.service_curve import service_curve
from xlstock.progress import Progress
from xlstock.reports.ordering.ahead import ahead_layout
from xlstock.reports.ordering.articles import article_listing, articles_sheet
from xlstock.reports.ordering.attention import attention_layout
from xlstock.reports.ordering.buy import buy_layout
from xlstock.reports.ordering.expiring import expiring_layout
from xlstock.reports.ordering.kits import can_make_layout
from xlstock.reports.ordering.memory_sheet import memory_listing
from xlstock.reports.ordering.placed import placed_layout
from xlstock.reports.ordering.since import since_layout
from xlstock.reports.ordering.transfers import transfers_layout
from xlstock.reports.report import Chart, Column, Groups, Listing, Report
from xlstock.xlsx.layout import ChartKind, Layout
from xlstock.xlsx.look import SHARE, WHOLE

NO_STOCK = ' Nothing is ordered, since no column has the role "on hand".'


def _by_status(order: Order) -> Listing:
    good = order.remarks.good
    statuses = Groups(np.where(order.stock.status == "", "no stock given", order.stock.status)[good])
    figures = {
        "Articles": np.ones(good.size),
        "To spend": order.value,
        "Stock value": order.on_hand.clip(0) * order.unit_cost,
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
    title = "With one target for all, and no budget or override"
    if np.any(order.remarks.good & (order.items.terms.model == Model.MIN_MAX)):
        title += " (min-max: by review period)"
    return Listing(title, columns)


def _worth(order: Order) -> str:
    """Currencies with no rate are named apart."""
    buying = order.articles.buying
    value = order.value
    sums = [] if np.isnan(value).all() else [f"{np.nansum(value):,.2f}"]
    theirs = np.where(np.isnan(buying.rate), np.nan_to_num(order.bought * buying.price), 0.0)
    sums += [
        f"{code} {theirs[buying.currency == code].sum():,.2f}" for code in sorted(set(buying.currency[theirs > 0]))
    ]
    return f", for {' and '.join(sums)}" if sums else ""


def _not_bought(order: Order) -> str:
    network = order.articles.network
    counts = {
        "Transfers": np.sum(order.order[network.transferred] > 0),
        "Kits to make": np.sum(order.order[network.made] > 0),
    }
    return "".join(f" {name}: {counted(count, 'line')}." for name, count in counts.items() if count)


def _shortages(order: Order) -> str:
    words = ""
    if short := np.sum(order.stock.out_before_order):
        words += f" {short:,} will be out before an order can arrive."
    if later := np.sum((order.stock.cycle_shortfall > 0) & ~order.stock.out_before_order):
        words += f" {later:,} will run out later, as too little is ordered."
    return words


def sentence(order: Order) -> str:
    """The decision in a line."""
    good = order.remarks.good
    words = f"{good.sum():,} of {good.size:,} articles are planned."
    if np.isnan(order.order).all():
        return words + NO_STOCK * (not order.articles.on_hand.given)
    words += f" Order {counted(np.sum(order.bought > 0), 'article')} now{_worth(order)}."
    return words + _not_bought(order) + _shortages(order)


def _sheets(order: Order, ahead: PlannedOrders | None, memory: Memory) -> tuple[list[Layout], Listing]:
    """Those that come before Articles, and the Memory."""
    unplanned = np.sum(~order.remarks.good)
    ending = _shortages(order) + f" {counted(unplanned, 'article')} could not be planned." * bool(unplanned)
    ending += NO_STOCK * (not order.articles.on_hand.given)
    if order.articles.placed_today is not None:
        ending += f" Placed today, and not shown here: {np.count_nonzero(order.articles.placed_today):,}."
    articles = order.articles
    front = [buy_layout(order, memory, ending)]
    if articles.network.transferred.any():
        front.append(transfers_layout(order, memory))
    front.append(attention_layout(order, memory))
    if articles.network.kits.parents.size:
        front.append(can_make_layout(order))
    if order.expiry.lots.rows.size:
        front.append(expiring_layout(order))
    past = memory.past
    now = snapshot_of(order, memory.listed_order)
    outcome = outcome_of(order, past)
    totals = totals_of(order, outcome)
    if past.runs:
        front.append(since_layout(order, past.snapshot, now, [*past.runs, totals], outcome))
    if ahead is not None:
        front.append(ahead_layout(order, ahead))
    if memory.ledger.count or memory.ledger.lines:
        front.append(placed_layout(memory.ledger, order.articles.today, memory.arrangements[PLACED]))
    return front, memory_listing(memory, now, totals, order.articles.network.picked)


def order_report(
    order: Order, ahead: PlannedOrders | None, source: str, memory: Memory, sheets: bool, progress: Progress
) -> Report:
    """Today's orders, and the plan ahead if there is one. Without `sheets` it has only what a CSV needs."""
    curve = _at_other_targets(order, progress) if sheets else Listing("", [Column("", []), Column("", [])])
    front, remembered = _sheets(order, ahead, memory) if sheets else ([], None)
    return Report(
        title=f"Orders for {source}",
        sentence=sentence(order),
        front=front,
        listings=[articles_sheet(order, memory) if sheets else article_listing(order, memory)],
        records=[remembered] if remembered else [],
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
