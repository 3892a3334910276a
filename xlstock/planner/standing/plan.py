"""The standing level and the order for every article of a list."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Objects, blanks, no_texts
from xlstock.errors import XlstockError
from xlstock.functions.evaluate import NO_ANSWER
from xlstock.laws import LAWS
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.planner.defaults import terms_of
from xlstock.planner.dispatch import decide_levels, expect, policy_orders
from xlstock.planner.lots import lots_of, note_rounding
from xlstock.planner.projection import Projection
from xlstock.planner.standing.budget import within_budget
from xlstock.planner.standing.demand import StandingDemand, own_forecast, standing_demand
from xlstock.planner.stock import stock_of
from xlstock.planner.succession import with_life_cycle
from xlstock.planner.targets import with_targets
from xlstock.planner.terms import Defaults, Expected, safety_stock_of
from xlstock.progress import Progress


@dataclass(frozen=True)
class Plan:
    """NaN is an empty cell. `reorder_point` is for min-max rows. `needed` is the order before minimums and packs."""

    articles: Articles
    remarks: Remarks
    demands: StandingDemand
    projection: Projection
    owed: Floats
    needed: Floats
    level: Floats
    order: Floats
    reorder_point: Floats
    safety_stock: Floats
    expected: Expected
    law: Objects


@np.errstate(all="ignore")
def plan(articles: Articles, defaults: Defaults, budget: float | None, progress: Progress) -> Plan:
    """Fit each row's demand, and decide its level. `budget` is the most that the levels together may be worth."""
    if budget is not None and not articles.unit_cost.given:
        raise XlstockError("a budget needs a unit_cost column")
    articles = with_life_cycle(articles)
    remarks = articles.remarks
    terms = terms_of(articles, defaults, remarks)
    stock = stock_of(articles, terms, remarks)
    progress.stage("Fitting demand")
    demands = standing_demand(articles, terms, own_forecast(articles, remarks), remarks)
    items = with_targets(demands.items, articles, defaults, remarks)
    demands = replace(demands, items=items)
    levels = decide_levels(items, remarks)
    ended = articles.life_cycle.discontinued
    levels = levels.with_none_for(ended)
    if budget is not None:
        levels = replace(levels, level=within_budget(items, levels.level, budget, remarks))
    # A system that orders up to a level adds the open orders up, whenever they are due.
    projection = Projection(items, stock.on_hand, stock.arrivals).as_if_in_time()
    needed = np.where(ended, 0 * stock.on_hand, policy_orders(projection, levels))
    remarks.fault(~np.isnan(stock.on_hand) & ~np.isfinite(needed), NO_ANSWER)
    lots = lots_of(articles, items, remarks)
    note_rounding(needed, lots, remarks)
    good = remarks.good
    law = no_texts(articles.count)
    safety_stock = blanks(articles.count)
    if good.any():
        planned = items[good]
        law[good] = np.array(LAWS, dtype=object)[planned.laws_in_use()]
        safety_stock[good] = safety_stock_of(planned, levels[good], planned.demand.total(planned.terms.cover))
    return Plan(
        articles=articles,
        remarks=remarks,
        demands=demands,
        projection=projection,
        owed=stock.owed,
        needed=needed,
        level=np.where(good, levels.level, np.nan),
        order=np.where(good, lots.order_for(needed), np.nan),
        reorder_point=np.where(good, levels.reorder_point, np.nan),
        safety_stock=safety_stock * ~ended + 0.0,
        expected=expect(items, levels, good),
        law=law,
    )
