"""What to order today, for the lead time and review period that start now."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Indices, Objects, filled
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.planner.defaults import terms_of
from xlstock.planner.dispatch import decide_levels, decide_orders, expect, service_after
from xlstock.planner.marginal_costs import marginal_costs
from xlstock.planner.ordering.demand import DemandForecast, forecast_demand
from xlstock.planner.ordering.purchasing import OrderLines, buy
from xlstock.planner.ordering.stock_status import StockStatus, stock_status
from xlstock.planner.stock import Lots, in_packs, lots_of, stock_of
from xlstock.planner.targets import with_targets
from xlstock.planner.terms import Defaults, Items, Levels, Stock
from xlstock.progress import Progress


@dataclass(frozen=True)
class OrderOptions:
    """`budget` is the most to spend now, and `season` a season's length in periods."""

    budget: float | None = None
    season: int | None = None


@dataclass(frozen=True)
class Order:
    """NaN is an empty cell. `our_level` and `our_order` are what the planner's overrides replace.

    `needed` is the order before minimums and packs, and `wanted` before the budget and the suppliers' minimums.
    `service` is the chance of no shortage in the cycle that starts when the order arrives.
    """

    articles: Articles
    remarks: Remarks
    items: Items
    coming: DemandForecast
    stock: Stock
    lots: Lots
    needed: Floats
    wanted: Floats
    supplier_minimum: Floats
    level: Floats
    reorder_point: Floats
    order: Floats
    our_level: Floats
    our_order: Floats
    forecast: Floats
    service: Floats
    health: StockStatus

    @property
    def unit_cost(self) -> Floats:
        return self.items.terms.costs.unit


def _suppliers(articles: Articles, rows: Indices, remarks: Remarks) -> tuple[Objects, Indices, Floats]:
    """Their names, each row's, and their minimums. With no supplier column, the whole list has one supplier."""
    minimum = remarks.use(articles.supplier_minimum, default=0.0)[rows]
    labels = articles.labels.get(Role.SUPPLIER, np.full(articles.count, "the supplier", dtype=object))[rows]
    keys = np.array([label.casefold() for label in labels], dtype=str)
    _, first, suppliers = np.unique(keys, return_index=True, return_inverse=True)
    minimums = np.zeros(first.size)
    np.maximum.at(minimums, suppliers, minimum)
    differing = np.unique(suppliers[(minimum > 0) & (minimum != minimums[suppliers])])
    if differing.size:
        remarks.findings.check(
            f"the rows of {named(labels[first[differing]])} give different minimums; the highest is used."
        )
    return labels[first], suppliers, np.where(labels[first] == "", 0.0, minimums)


def _minimum_of_each(articles: Articles) -> Floats:
    """For each row, its supplier's minimum, wherever that is given."""
    if not articles.supplier_minimum.given:
        return np.zeros(articles.count)
    _, suppliers, minimums = _suppliers(articles, np.arange(articles.count), articles.remarks.copy())
    return minimums[suppliers]


def _bought(articles: Articles, baskets: OrderLines, rows: Indices, budget: float | None, remarks: Remarks) -> Floats:
    names, suppliers, minimums = _suppliers(articles, rows, remarks)
    bought = buy(baskets, suppliers, minimums, budget)
    position = dict(zip(rows.tolist(), range(rows.size)))

    def minimum(row: int) -> str:
        return f"the supplier's minimum of {minimums[suppliers[position[row]]]:,.10g}"

    def wanted(row: int) -> str:
        return f"{baskets.wanted[position[row]]:,.10g}"

    cut = bought.cut & ~bought.held_back & (bought.order < baskets.wanted)
    remarks.note(rows[cut], lambda row: f"cut from {wanted(row)} to fit the budget")
    remarks.note(rows[bought.topped_up], lambda row: f"topped up from {wanted(row)} to reach {minimum(row)}")
    remarks.note(
        rows[bought.held_back], lambda row: f"{wanted(row)} held back: the order would be under {minimum(row)}"
    )
    remarks.note(rows[bought.under_minimum], lambda row: f"the order is under {minimum(row)}")
    for marked, what in ((bought.held_back, "held back, for being under"), (bought.under_minimum, "under")):
        if marked.any():
            remarks.check(
                f"the orders for {named(names[np.unique(suppliers[marked])])} are {what} the minimum.", rows[marked]
            )
    if budget is not None:
        needed = baskets.value(baskets.wanted)
        if baskets.value(bought.order) > budget * (1 + 1e-9):
            remarks.findings.check(f"your own orders alone are over the budget of {budget:,.2f}.")
        remarks.findings.note(
            f"The orders wanted are worth {needed:,.2f}; {counted(cut.sum(), 'order')} cut for the budget of "
            f"{budget:,.2f}."
        )
    return bought.order


def _fitted(
    articles: Articles,
    items: Items,
    levels: Levels,
    needed: Floats,
    wanted: Floats,
    stock: Stock,
    lots: Lots,
    budget: float | None,
    remarks: Remarks,
) -> Floats:
    """The orders once the budget and the suppliers' minimums have had their say."""
    unit_cost = items.terms.costs.unit
    if budget is not None:
        remarks.fault(np.isnan(unit_cost) & (wanted > 0), "a budget needs this row's unit cost")
    elif not np.any(articles.supplier_minimum.values > 0) and not articles.supplier_minimum.faults:
        return wanted
    unpriced = remarks.good & np.isnan(unit_cost) & (wanted > 0)
    remarks.note(unpriced, "it has no unit cost, so it does not count towards a supplier's minimum")
    rows = np.flatnonzero(remarks.good & ~np.isnan(wanted + unit_cost + stock.position))
    if not rows.size:
        return wanted
    own = items[rows]
    baskets = OrderLines(
        wanted=wanted[rows],
        fixed=~np.isnan(articles.order_override.values[rows]),
        unit_cost=unit_cost[rows],
        lots=lots[rows],
        # Sales that will be lost before an order arrives count as stock here.
        position=np.where(needed > 0, levels.level - needed, stock.position)[rows],
        rate=own.demand.total(own.terms.cover) / own.terms.cover,
        stakes=marginal_costs(own, levels.level[rows]),
    )
    # An override on a row whose stock is not known is spent all the same.
    elsewhere = np.nansum(np.delete(np.where(remarks.good, wanted * unit_cost, 0.0), rows))
    order = wanted.copy()
    order[rows] = _bought(articles, baskets, rows, None if budget is None else budget - elsewhere, remarks)
    return order


def _with_typed_levels(ours: Levels, typed: Floats) -> Levels:
    """A min-max row's min stays below its max."""
    level = filled(typed, ours.level)
    return Levels(
        level, np.where(ours.reorder_point >= level, np.minimum(ours.reorder_point, level), ours.reorder_point)
    )


@np.errstate(all="ignore")
def order(articles: Articles, defaults: Defaults, options: OrderOptions, progress: Progress) -> Order:
    if not articles.unit_cost.given and (options.budget is not None or articles.supplier_minimum.given):
        raise XlstockError(
            f"{'a budget' if options.budget is not None else 'a supplier minimum'} needs a unit_cost column"
        )
    remarks = articles.remarks.copy()
    remarks.used.add(Role.SUPPLIER)
    terms = terms_of(articles, defaults, remarks)
    stock = stock_of(articles, terms, remarks)
    typed_level = remarks.use(articles.level_override)
    typed_order = remarks.use(articles.order_override)
    coming = forecast_demand(articles, terms, options.season, remarks, progress)
    coming = replace(coming, items=with_targets(coming.items, articles, defaults, remarks))
    progress.stage("Ordering")
    lots = lots_of(articles, coming.items, remarks)
    ours = decide_levels(coming.items, remarks)
    needed = our_need = decide_orders(coming.items, ours, stock, remarks)
    items = replace(coming.items, typed_level=~np.isnan(typed_level))
    levels = _with_typed_levels(ours, typed_level)
    if items.typed_level.any():
        needed = decide_orders(items, levels, stock, remarks)
    remarks.note(items.typed_level, lambda row: f"your level, in place of our {ours.level[row]:,.10g}")
    our_order = lots.at_least(our_need)
    remarks.note(~np.isnan(typed_order + our_order), lambda row: f"your order, in place of our {our_order[row]:,.10g}")
    wanted = filled(typed_order, in_packs(np.where(np.isnan(typed_order), needed, np.nan), lots, remarks))
    quantity = _fitted(articles, items, levels, needed, wanted, stock, lots, options.budget, remarks)

    def shown(figures: Floats) -> Floats:
        return np.where(remarks.good, figures, np.nan)

    at_level = expect(items, levels, remarks).service
    overridden = ~np.isnan(typed_level) | ~np.isnan(typed_order)
    return Order(
        articles=articles,
        remarks=remarks,
        items=items,
        coming=coming,
        stock=stock,
        lots=lots,
        needed=needed,
        wanted=wanted,
        supplier_minimum=_minimum_of_each(articles),
        level=shown(levels.level),
        reorder_point=shown(levels.reorder_point),
        order=shown(quantity),
        our_level=shown(np.where(overridden, ours.level, np.nan)),
        our_order=shown(np.where(overridden, our_order, np.nan)),
        forecast=shown(items.demand.total(terms.cover)),
        service=filled(service_after(items, stock, quantity, remarks), at_level),
        health=stock_status(articles, coming, stock, lots, shown(levels.level), quantity),
    )
