"""The standing level and the order for every article of a list."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Mask, Objects, no_texts
from xlstock.errors import XlstockError
from xlstock.laws import LAWS, is_whole
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.planner.budget import within_budget
from xlstock.planner.deciding import decide_levels, decide_orders, expect
from xlstock.planner.defaults import terms_of
from xlstock.planner.demand import Demands, standing_demand
from xlstock.planner.policies.one_by_one import laws_in_use
from xlstock.planner.terms import Defaults, Expected, Stock
from xlstock.progress import Progress


@dataclass(frozen=True)
class Plan:
    """NaN is an empty cell. `reorder_point` is for min-max rows."""

    articles: Articles
    remarks: Remarks
    demands: Demands
    level: Floats
    order: Floats
    reorder_point: Floats
    expected: Expected
    law: Objects


def _stock(articles: Articles, remarks: Remarks) -> Stock:
    stock = Stock(on_hand=remarks.use(articles.on_hand), on_order=remarks.use(articles.on_order, default=0.0))
    if articles.on_hand.given:
        remarks.note(np.isnan(stock.on_hand), "the stock on hand is blank, so there is no order")
        remarks.findings.note("The order is the level less the stock on hand and on order. A blank on order is none.")
    else:
        remarks.findings.note("There is no on_hand column, so no orders are given.")
    return stock


def _in_packs(articles: Articles, needed: Floats, whole: Mask, remarks: Remarks) -> Floats:
    """An order is raised to the minimum, and then to whole packs."""
    least = remarks.use(articles.min_order, default=0.0)
    pack = remarks.use(articles.pack_size, default=0.0)
    needed = np.where(whole, rounded_up(needed), needed)
    order = np.where(needed > 0, np.maximum(needed, least), needed)
    order = np.where(pack > 0, rounded_up(order / pack) * pack, order)
    raised = order > needed * (1 + 1e-9)
    remarks.note(raised, lambda row: f"order raised from {needed[row]:.6g} for the minimum or pack")
    return order


@np.errstate(all="ignore")
def plan(articles: Articles, defaults: Defaults, budget: float | None, progress: Progress) -> Plan:
    """`budget` is the most that the levels together may be worth."""
    if budget is not None and not articles.unit_cost.given:
        raise XlstockError("a budget needs a unit_cost column")
    remarks = articles.remarks.copy()
    terms = terms_of(articles, defaults, remarks)
    stock = _stock(articles, remarks)
    progress.stage("Fitting demand")
    demands = standing_demand(articles, terms, remarks)
    cases = demands.cases
    levels = decide_levels(cases, remarks, progress)
    if budget is not None:
        levels = replace(levels, level=within_budget(cases, levels.level, budget, remarks))
    needed = decide_orders(cases, levels, stock, remarks, progress)
    order = _in_packs(articles, needed, cases.rounded | is_whole(cases.demand.law), remarks)
    good = remarks.good
    law = no_texts(articles.count)
    if good.any():
        law[good] = np.array(LAWS, dtype=object)[laws_in_use(cases[good])]
    return Plan(
        articles=articles,
        remarks=remarks,
        demands=demands,
        level=np.where(good, levels.level, np.nan),
        order=np.where(good, order, np.nan),
        reorder_point=np.where(good, levels.reorder_point, np.nan),
        expected=expect(cases, levels, remarks),
        law=law,
    )
