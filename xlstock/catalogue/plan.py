"""The level and the order for every article of a list."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from xlstock.catalogue.articles import Articles, Remarks
from xlstock.catalogue.options import Defaults
from xlstock.catalogue.progress import Progress
from xlstock.catalogue.terms import LOST_SALES, MIN_MAX, ONE_PERIOD, Demands, Terms, read_demands, read_terms
from xlstock.errors import InputError, XlstockError
from xlstock.functions.evaluate import BREAKDOWNS, NO_ANSWER
from xlstock.laws import LAWS, Array, Demand, Process, is_whole
from xlstock.laws.demand import NEGBIN, POISSON
from xlstock.models import min_max
from xlstock.models.allocation import allocate
from xlstock.models.history import rounded_up, target_level
from xlstock.models.lost_sales import Pipeline, System, even_shares
from xlstock.models.periodic import Cycle, cheapest_level
from xlstock.models.shared_limit import Articles as Shared

# A budget needs a holding cost for every article. Where none is given it is this share of the unit cost a period;
# only its being the same for all of them matters.
NOMINAL_HOLDING = 0.02

Parts = TypeVar("Parts", Terms, Process)


def some(parts: Parts, rows: Array) -> Parts:
    values: list[Any] = [getattr(parts, each.name)[rows] for each in fields(parts)]
    return type(parts)(*values)


@dataclass(frozen=True)
class Plan:
    """NaN is an empty cell. `reorder_point` is for min-max rows."""

    articles: Articles
    demands: Demands
    terms: Terms
    level: Array
    order: Array
    reorder_point: Array
    safety_stock: Array
    service: Array
    fill_rate: Array
    law: Array


def _cycle(process: Process, terms: Terms) -> Cycle:
    return Cycle.of(process, terms.review, terms.lead_time, terms.lead_time_sd)


def _law_in_use(law: Array, cover: Demand) -> Array:
    """An uncertain mean or lead time widens a Poisson law into a negative binomial one."""
    return np.where((law == POISSON) & (cover.kind == NEGBIN), NEGBIN, law)


def _stock_costs(terms: Terms, holding: Array) -> tuple[Array, Array]:
    """The cost of a unit of opening stock and of closing stock."""
    half = holding * terms.review / 2
    return np.where(terms.model == ONE_PERIOD, 0.0, half), np.where(terms.model == ONE_PERIOD, holding, half)


def levels(demands: Demands, terms: Terms, rows: Array) -> Array:
    """The level for those rows' targets or costs. With both targets it meets both."""
    level = np.zeros(rows.size)
    for target, by_fill_rate in ((terms.service, False), (terms.fill_rate, True)):
        if (part := ~np.isnan(target[rows])).any():
            own = some(terms, rows[part])
            timing = own.review, own.lead_time, own.lead_time_sd
            found = target_level(some(demands.process, rows[part]), target[rows[part]], by_fill_rate, *timing)
            level[part] = np.maximum(level[part], found)
    if (part := ~terms.has_target[rows]).any():
        own = some(terms, rows[part])
        opening, closing = _stock_costs(own, own.holding_cost)
        # With lost sales this is the stock from which the myopic order is 0: the cycle's own stock is all that is held.
        flat, opening = np.where(own.model == LOST_SALES, opening, 0.0), np.where(own.model == LOST_SALES, 0.0, opening)
        level[part] = cheapest_level(
            _cycle(some(demands.process, rows[part]), own), opening, closing, own.shortage_cost, flat
        )
    return np.where(demands.rounded[rows], rounded_up(level), level)


def _one_by_one(
    process: Process,
    terms: Terms,
    rows: Array,
    remarks: Remarks,
    solve: Callable[[int, int, float, float], None],
    progress: Progress,
) -> None:
    """`solve(row, law, mean, sd)` for each row, with all its uncertainty folded into the sd."""
    own = some(terms, rows)
    cover = _cycle(some(process, rows), own).closing
    laws, sds = _law_in_use(process.law[rows], cover), cover.sd / np.sqrt(own.review + own.lead_time)
    steps: Iterator[Any] = progress.each(list(zip(rows, laws, np.broadcast_to(sds, rows.shape))), "Solving")
    for row, law, sd in steps:
        try:
            solve(row, int(law), process.mean[row], sd)
        except BREAKDOWNS as error:
            remarks.fault(np.array([row]), str(error) if isinstance(error, InputError) else NO_ANSWER)


def _within_budget(articles: Articles, demands: Demands, terms: Terms, level: Array, budget: float) -> None:
    """Lower the levels until their value fits. A row with a target has the shortage cost that its level implies."""
    articles.remarks.fault(np.isnan(terms.unit_cost), "a budget needs this row's unit cost")
    value = np.where(articles.remarks.good, level * terms.unit_cost, 0.0)
    room = budget - value[terms.model == MIN_MAX].sum()
    if room < 0:
        raise XlstockError(f"its min-max rows alone are worth {budget - room:,.2f}, which is over the budget")
    if value.sum() <= budget:
        articles.said.append(f"The levels are worth {value.sum():,.2f}, which is within the budget of {budget:,.2f}.")
        return
    rows = np.flatnonzero((value > 0) & (terms.model != MIN_MAX))
    own, wanted = some(terms, rows), level[rows]
    cycle = _cycle(some(demands.process, rows), own)
    cycle.closing.whole = cycle.closing.whole | demands.rounded[rows]
    opening, closing = _stock_costs(
        own, np.where(own.holding_cost > 0, own.holding_cost, NOMINAL_HOLDING * own.unit_cost)
    )
    last = wanted - cycle.closing.whole
    risk = np.maximum(np.fmin(1 - np.fmax(own.service, own.fill_rate), cycle.closing.used(last)), 1e-9)
    implied = (opening + closing * (1 - risk)) / risk
    shortage = np.where(own.has_target, implied, own.shortage_cost)
    level[rows] = allocate(Shared(cycle, opening, closing, shortage, own.unit_cost, True, wanted), room).level
    cut = rows[level[rows] < wanted]
    articles.remarks.note(cut, "lowered to fit the budget")
    articles.said.append(
        f"The levels would be worth {value.sum():,.2f}; {cut.size:,} were lowered to fit the budget of {budget:,.2f}."
    )


def _lost_sales_orders(
    articles: Articles,
    demands: Demands,
    terms: Terms,
    level: Array,
    stock: tuple[Array, Array],
    order: Array,
    progress: Progress,
) -> None:
    """The myopic order, at the cost ratio that makes the level the stock from which nothing is ordered."""
    rows = np.flatnonzero((terms.model == LOST_SALES) & articles.remarks.good & (order > 0) & (terms.lead_time > 0))
    if not rows.size:
        return
    cover, risk = _cycle(some(demands.process, rows), some(terms, rows)).closing, np.ones(articles.count)
    holding = terms.holding_cost * terms.review
    aimed: Array = np.where(np.isnan(terms.service), holding / (terms.shortage_cost + holding / 2), 1 - terms.service)
    aimed = np.where(np.isnan(terms.fill_rate), aimed, np.nan)
    risk[rows] = np.clip(np.fmax(aimed[rows], cover.risk(level[rows])), 1e-9, 1.0)

    def solve(row: int, law: int, mean: float, sd: float) -> None:
        review = terms.review[row]
        system = System(law, mean, sd, 1 / review, 1 / risk[row] - 0.5, review, terms.lead_time[row])
        pipeline, count, (on_hand, due) = Pipeline(system), system.outstanding, (max(part[row], 0.0) for part in stock)
        shares = even_shares(due, count)
        order[row] = min(
            order[row], pipeline.myopic_order(*pipeline.stock_at_arrival(on_hand + due * (not count), shares))
        )

    _one_by_one(demands.process, terms, rows, articles.remarks, solve, progress)


def _stock(articles: Articles) -> tuple[Array, Array]:
    on_hand, on_order = articles.numbers("on_hand", signed=True), articles.numbers("on_order", 0.0)
    if articles.has("on_hand"):
        articles.remarks.note(np.isnan(on_hand), "the stock on hand is blank, so there is no order")
        articles.said.append("The order is the level less the stock on hand and on order. A blank on order is none.")
    else:
        articles.said.append("There is no on_hand column, so no orders are given.")
    return on_hand, on_order


def _in_packs(articles: Articles, order: Array, whole: Array) -> Array:
    least, pack = articles.numbers("min_order", 0.0), articles.numbers("pack_size", 0.0)
    order = np.where(whole, rounded_up(order), order)
    packed: Array = np.where(order > 0, np.maximum(order, least), order)
    packed = np.where(pack > 0, rounded_up(packed / pack) * pack, packed)
    articles.remarks.note(
        packed > order * (1 + 1e-9), lambda row: f"order raised from {order[row]:.6g} for the minimum or pack"
    )
    return packed


@np.errstate(all="ignore")
def plan(articles: Articles, defaults: Defaults, progress: Progress) -> Plan:
    remarks = articles.remarks
    terms, stock = read_terms(articles, defaults), _stock(articles)
    progress.stage("Fitting demand")
    demands = read_demands(articles, terms, articles.history(), articles.offered())
    level, reorder_point = np.full((2, articles.count), np.nan)
    rows = np.flatnonzero(remarks.good & (terms.model != MIN_MAX))
    level[rows] = levels(demands, terms, rows)

    def batch(row: int, law: int, mean: float, sd: float) -> None:
        # The model's period is the review period, and its costs are on each period's closing stock and backorders.
        review = terms.review[row]
        costs = terms.holding_cost[row] * review, terms.shortage_cost[row], terms.order_cost[row]
        found = min_max.best_policy(
            Process(law, mean * review, sd * review**0.5), *costs, terms.lead_time[row] / review
        )
        reorder_point[row], level[row] = rounded_up(np.array(found[:2])) if demands.rounded[row] else found[:2]

    if (rows := np.flatnonzero(remarks.good & (terms.model == MIN_MAX))).size:
        _one_by_one(demands.process, terms, rows, remarks, batch, progress)
    remarks.fault(~np.isfinite(level), NO_ANSWER)
    if defaults.budget is not None:
        if not articles.has("unit_cost"):
            raise XlstockError("a budget needs a unit_cost column")
        _within_budget(articles, demands, terms, level, defaults.budget)
    position = stock[0] + stock[1]
    order = np.where(position > reorder_point, 0.0, np.maximum(level - position, 0.0))
    _lost_sales_orders(articles, demands, terms, level, stock, order, progress)
    order = _in_packs(articles, order, demands.rounded | is_whole(demands.process.law))

    rows, figures, law = (
        np.flatnonzero(remarks.good),
        np.full((3, articles.count), np.nan),
        np.full(articles.count, "", object),
    )
    if rows.size:
        process = some(demands.process, rows)
        cycle = _cycle(process, some(terms, rows))
        # A min-max row's figures are those of its worst cycle, which starts just above the reorder point.
        start = np.fmin(level, reorder_point + is_whole(demands.process.law))[rows]
        figures[:, rows] = (
            start - cycle.closing.mean,
            cycle.closing.service(start),
            np.clip(cycle.fill_rate(start), 0, 1),
        )
        law[rows] = np.array(LAWS, dtype=object)[_law_in_use(process.law, cycle.closing)]
    level, order, reorder_point = np.where(remarks.good, [level, order, reorder_point], np.nan)
    return Plan(articles, demands, terms, level, order, reorder_point, figures[0], figures[1], figures[2], law)
