"""A plan as a planner reads it."""

import numpy as np

from xlstock.arrays import Floats
from xlstock.lists.articles import Model
from xlstock.planner.standing.plan import Plan
from xlstock.planner.targets import service_in_words
from xlstock.reports.report import Chart, Column, Groups, Listing, Report
from xlstock.xlsx.layout import ChartKind
from xlstock.xlsx.look import AMOUNT, SHARE, UNITS, WHOLE

BUY_FROM_ORDER = "To buy today, use Order now (xlstock order): it follows the coming demand and the due dates."


def quantity_format(*quantities: Floats) -> str:
    """The number format for those columns: with no decimals if all are whole."""
    return WHOLE if all(np.all(np.nan_to_num(column) % 1 == 0) for column in quantities) else AMOUNT


def _columns(plan: Plan, value: Floats) -> list[Column]:
    good = plan.remarks.good
    columns = [
        Column("level", plan.level, quantity_format(plan.level)),
        Column("order", plan.order, quantity_format(plan.level, plan.order)),
    ]
    if not np.isnan(plan.reorder_point).all():
        columns.append(Column("reorder_point", plan.reorder_point, quantity_format(plan.level)))
    columns += [
        Column("safety_stock", plan.safety_stock, UNITS),
        Column("expected_service", plan.expected.service, SHARE),
        Column("expected_fill_rate", plan.expected.fill_rate, SHARE),
        Column("stock_value", value, AMOUNT),
        Column("law", plan.law),
    ]
    if plan.articles.history is not None:
        demand = plan.demands.process
        columns += [
            Column("demand_mean", np.where(good, demand.mean, np.nan), AMOUNT),
            Column("demand_sd", np.where(good, demand.sd, np.nan), AMOUNT),
            Column("demand_class", np.where(good, plan.demands.demand_class, "")),
        ]
    return [*columns, Column("note", plan.remarks.texts())]


def _by_kind(plan: Plan, unit_cost: Floats) -> Listing:
    good = plan.remarks.good
    classes = plan.demands.demand_class
    kinds = Groups(np.where(classes == "", plan.law, classes)[good])
    columns = [
        Column("Kind of demand", kinds.names),
        Column("Articles", kinds.sizes, WHOLE),
        Column("Units at the levels", kinds.totals(plan.level[good]), WHOLE),
        Column("Stock value", kinds.totals((plan.level * unit_cost)[good]), WHOLE),
        Column("Value of orders", kinds.totals((plan.order * unit_cost)[good]), WHOLE),
        Column("Mean service to expect", kinds.totals(plan.expected.service[good]) / kinds.sizes, SHARE),
    ]
    return Listing("By kind of demand", columns)


def _mean_service(plan: Plan) -> str:
    share = f"{np.nanmean(plan.expected.service):.1%}"
    models = plan.projection.terms.model[plan.remarks.good]
    if np.any(models == Model.MIN_MAX):
        return f"{service_in_words(share, models)}, on average"
    return f"a mean cycle service of {share}"


def _sentence(plan: Plan, value: Floats) -> str:
    good = plan.remarks.good
    sentence = f"{good.sum():,} of {good.size:,} articles are planned."
    if good.any():
        worth = "" if np.isnan(value).all() else f" worth {np.nansum(value):,.0f}"
        sentence += f" The levels hold {np.nansum(plan.level):,.0f} units{worth}, for {_mean_service(plan)}."
    if not np.isnan(plan.order).all():
        sentence += f" {np.sum(plan.order > 0):,} need an order now to reach their level. {BUY_FROM_ORDER}"
    return sentence


def plan_report(plan: Plan, source: str) -> Report:
    unit_cost = plan.articles.our_cost
    value = plan.level * unit_cost
    valued = not np.isnan(value).all()
    by_kind = _by_kind(plan, unit_cost)
    return Report(
        title=f"Stock plan for {source}",
        sentence=_sentence(plan, value),
        listings=[Listing("Plan", _columns(plan, value), plan.articles.user_columns)],
        tables=[by_kind],
        chart=Chart(
            title=f"{'Stock value' if valued else 'Units'} by kind of demand",
            kind=ChartKind.COLUMN,
            table=by_kind,
            x="Kind of demand",
            ys=("Stock value" if valued else "Units at the levels",),
        ),
        articles=plan.articles,
        remarks=plan.remarks,
    )
