"""A plan as a planner reads it."""

import numpy as np

from xlstock.catalogue.articles import Articles
from xlstock.catalogue.look import AMOUNT, GENERAL, SHARE, UNITS, WHOLE
from xlstock.catalogue.numbers import Factored
from xlstock.catalogue.plan import Plan
from xlstock.catalogue.report import Chart, Column, Listing, Report
from xlstock.laws import Array


def unplanned(articles: Articles) -> list[str]:
    """The first few faults, by their row in the file."""
    bad = np.flatnonzero(~articles.remarks.good)
    lines = [f"Row {articles.table.numbers[row]}: {articles.remarks.faults[row]}" for row in bad[:5]]
    return lines + [f"and {bad.size - 5:,} more; see the note column."] * (bad.size > 5)


def totals_by(groups: Array, **figures: Array) -> tuple[list[str], dict[str, Array]]:
    """The distinct groups, and the sum of each figure in each. A group with no figure at all gets NaN."""
    names = Factored()
    codes = names.codes(groups, len(groups))
    sums = {
        name: np.where(np.bincount(codes, ~np.isnan(values)) > 0, np.bincount(codes, np.nan_to_num(values)), np.nan)
        for name, values in figures.items()
    }
    return list(names), sums


def plan_report(plan: Plan, source: str) -> Report:
    articles, good = plan.articles, plan.articles.remarks.good
    process, value = plan.demands.process, plan.level * plan.terms.unit_cost
    quantity = WHOLE if np.all(plan.level[good] % 1 == 0) else AMOUNT
    columns = [
        Column("level", plan.level, quantity),
        Column("order", plan.order, quantity if np.all(np.nan_to_num(plan.order) % 1 == 0) else AMOUNT),
    ]
    if not np.isnan(plan.reorder_point).all():
        columns.append(Column("reorder_point", plan.reorder_point, quantity))
    columns += [
        Column("safety_stock", plan.safety_stock, UNITS),
        Column("expected_service", plan.service, SHARE),
        Column("expected_fill_rate", plan.fill_rate, SHARE),
        Column("stock_value", value, AMOUNT),
        Column("law", plan.law),
    ]
    classes = np.where(good, plan.demands.demand_class, "")
    if articles.table.history:
        columns += [
            Column("demand_mean", np.where(good, process.mean, np.nan), AMOUNT),
            Column("demand_sd", np.where(good, process.sd, np.nan), AMOUNT),
            Column("demand_class", classes),
        ]
    columns.append(Column("note", articles.remarks.texts()))

    order_value = plan.order * plan.terms.unit_cost
    figures = {
        "count": np.ones(articles.count),
        "level": plan.level,
        "value": value,
        "orders": order_value,
        "service": plan.service,
    }
    names, sums = totals_by(
        np.where(classes == "", plan.law, classes)[good], **{k: v[good] for k, v in figures.items()}
    )
    summary = [
        Column("Kind of demand", names, GENERAL),
        Column("Articles", sums["count"], WHOLE),
        Column("Units at the levels", sums["level"], WHOLE),
        Column("Stock value", sums["value"], WHOLE),
        Column("Value of orders", sums["orders"], WHOLE),
        Column("Mean service to expect", sums["service"] / sums["count"], SHARE),
    ]
    sentence, valued = f"{good.sum():,} of {articles.count:,} articles are planned.", not np.isnan(value).all()
    if good.any():
        worth = f" worth {np.nansum(value):,.0f}" if valued else ""
        sentence += (
            f" The levels hold {np.nansum(plan.level):,.0f} units{worth}, for a mean cycle "
            f"service of {np.nanmean(plan.service):.1%}."
        )
    if not np.isnan(plan.order).all():
        sentence += f" {np.sum(plan.order > 0):,} need an order now."
    return Report(
        title=f"Stock plan for {source}",
        sentence=sentence,
        listings=[Listing("Plan", columns, articles)],
        tables=[Listing("By kind of demand", summary)],
        chart=Chart(f"{'Stock value' if valued else 'Units'} by kind of demand", "column", 0, 0, (3 if valued else 2,)),
        assumptions=articles.said,
        columns_read=articles.columns_read(),
        printed=unplanned(articles),
    )
