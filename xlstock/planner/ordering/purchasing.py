"""Fitting a review's orders to the budget and to the suppliers' minimum order values."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, Objects, filled
from xlstock.findings import counted, named
from xlstock.lists.articles import Articles, Model, label_keys
from xlstock.lists.cells.units import MONTH, YEAR, Unit
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.planner.lots import Lots
from xlstock.planner.marginal_costs import marginal_costs
from xlstock.planner.ordering.minimums import Choice, SupplierOrders, meet_minimums
from xlstock.planner.ordering.needs import Needs
from xlstock.planner.ordering.order_lines import OrderLines
from xlstock.planner.projection import Projection

# Goods that do not keep are topped up by no more than this share of their level.
PERISHABLE_TOP_UP = 0.25
MADE_HERE = "Made here"


@dataclass(frozen=True)
class Suppliers(ByRow):
    """For each row, its supplier's number, name and minimum order value in our money; and that row's `rates`.

    A row that is transferred or made is not `is_bought`, and no money bears on it.
    """

    numbers: Indices
    names: Objects
    minimums: Floats
    rates: Floats
    is_bought: Mask


@dataclass(frozen=True)
class Purchases:
    """For each row its order, and the Choice that was made about its supplier's minimum."""

    order: Floats
    choice: Indices


def suppliers_of(articles: Articles, remarks: Remarks) -> Suppliers:
    """A minimum on any of a supplier's rows holds for all. With no supplier column, the whole list has one supplier."""
    remarks.used.add(Role.SUPPLIER)
    stated = remarks.use(articles.supplier_minimum, default=0.0)
    if stated.any() and not articles.unit_cost.given:
        remarks.findings.check("a supplier minimum needs a unit_cost column, so none is applied.")
    labels = articles.labels.get(Role.SUPPLIER, np.full(articles.count, "the supplier", dtype=object))
    network = articles.network
    labels = np.where(network.made, MADE_HERE, labels)
    if network.transferred.any():
        labels = np.where(network.transferred, articles.labels[Role.LOCATION][network.source], labels)
    keys = label_keys(labels)
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    minimums = np.zeros(first.size)
    np.maximum.at(minimums, numbers, np.where(labels == "", 0.0, stated))
    remarks.doubt((labels == "") & (stated > 0), "it names no supplier, so its supplier minimum is not applied")
    differing = np.unique(numbers[(stated > 0) & (labels != "") & ~np.isclose(stated, minimums[numbers])])
    if differing.size:
        text = f"the rows of {named(labels[first[differing]])} give different minimums; the highest is used."
        remarks.findings.check(text)
    rates = filled(articles.buying.rate, 1.0)
    return Suppliers(numbers, labels[first][numbers], minimums[numbers], rates, articles.network.bought)


def _order_lines(projection: Projection, needs: Needs, lots: Lots, periods_in_a_year: float) -> OrderLines:
    """A top-up leaves no row with more than a year's demand beyond its level."""
    items = projection.items
    level = needs.levels.level
    # Sales that will be lost before an order arrives count as stock here.
    spared = np.where(needs.needed > 0, level - projection.position - needs.needed, 0.0)
    spared = np.maximum(spared, projection.lost_sales(items.terms.lead_time)) * (items.terms.model == Model.LOST_SALES)
    rate = items.demand.total(items.terms.cover) / items.terms.cover
    spare = np.maximum(projection.position - level, 0.0)
    room = np.where(items.terms.model == Model.ONE_PERIOD, PERISHABLE_TOP_UP * level, rate * periods_in_a_year) - spare
    return OrderLines(
        wanted=needs.wanted,
        most=np.maximum(lots.at_most(np.minimum(needs.wanted + room, needs.sells_in_time)), needs.wanted),
        spare=spare,
        unit_cost=items.terms.costs.unit,
        lots=lots,
        rate=rate,
        segments=projection.segments().with_more_supply(spared),
        costs=marginal_costs(items, level),
    )


def purchase(
    projection: Projection, needs: Needs, lots: Lots, suppliers: Suppliers, budget: float | None, period: Unit | None
) -> Purchases:
    """The planner's own orders and levels are paid first, and never changed. Nor is an order with no unit cost."""
    value = np.where(suppliers.is_bought, needs.wanted * projection.terms.costs.unit, np.nan)
    order = needs.wanted.copy()
    minimums = np.zeros(suppliers.numbers.max() + 1)
    minimums[suppliers.numbers] = suppliers.minimums
    values = np.bincount(suppliers.numbers, np.nan_to_num(value), minimums.size)
    under = (values > 0) & (values < minimums)
    if budget is not None and not under.any() and values.sum() <= budget:
        budget = None
    in_play: Mask = under[suppliers.numbers] | (budget is not None)
    rows = np.flatnonzero(in_play & ~np.isnan(value) & ~needs.is_fixed)
    choices = np.where(under, Choice.STAY_UNDER, Choice.NOTHING)
    if rows.size:
        committed = np.bincount(
            suppliers.numbers, np.nan_to_num(value) * needs.is_fixed * in_play, minimums.size
        ).astype(float)
        found = meet_minimums(
            SupplierOrders(
                lines=_order_lines(projection[rows], needs[rows], lots[rows], YEAR.days / (period or MONTH).days),
                suppliers=suppliers.numbers[rows],
                minimums=minimums,
                committed=committed,
                budget=np.inf if budget is None else budget - committed.sum(),
            )
        )
        order[rows] = found.order
        choices = found.choices
    return Purchases(order, np.where(suppliers.is_bought, choices[suppliers.numbers], Choice.NOTHING))


def remark_on_purchases(
    bought: Purchases, needs: Needs, suppliers: Suppliers, unit_cost: Floats, budget: float | None, remarks: Remarks
) -> None:
    """Say which orders the budget and the minimums changed."""
    wanted = needs.wanted
    unit_cost = np.where(suppliers.is_bought, unit_cost, 0.0)

    def minimum(row: int) -> str:
        return f"the supplier's minimum of {round(suppliers.minimums[row] / suppliers.rates[row], 2):,.10g}"

    def check(rows: Mask, what: str) -> None:
        if rows.any():
            remarks.check(f"the orders for {named(sorted(set(suppliers.names[rows])))} are {what} the minimum.", rows)

    unpriced = np.isnan(unit_cost) & (wanted > 0) & (suppliers.minimums > 0)
    remarks.note(unpriced, "it has no unit cost, so it does not count towards a supplier's minimum")
    held_back = (bought.choice == Choice.HOLD_BACK) & (bought.order < wanted)
    under = (bought.choice == Choice.STAY_UNDER) & (bought.order > 0)
    cut = (bought.order < wanted) & ~held_back
    values = np.bincount(suppliers.numbers, np.nan_to_num(wanted * unit_cost))[suppliers.numbers]
    cause = np.where(values >= suppliers.minimums, "the budget would leave the order", "the order would be")
    remarks.note(cut, lambda row: f"cut from {wanted[row]:,.10g} to fit the budget")
    remarks.note(bought.order > wanted, lambda row: f"topped up from {wanted[row]:,.10g} to reach {minimum(row)}")
    remarks.note(held_back, lambda row: f"{wanted[row]:,.10g} held back: {cause[row]} under {minimum(row)}")
    remarks.note(under, lambda row: f"the order is under {minimum(row)}")
    check(held_back, "held back, for being under")
    check(under, "under")
    if budget is None:
        return
    if np.nansum(bought.order * unit_cost) > budget * (1 + 1e-9):
        remarks.findings.check(f"your own orders and levels alone are over the budget of {budget:,.2f}.")
    cut |= held_back & (values >= suppliers.minimums)
    remarks.findings.note(
        f"The orders wanted are worth {np.nansum(wanted * unit_cost):,.2f}; {counted(cut.sum(), 'order')} cut for the "
        f"budget of {budget:,.2f}."
    )
