"""From a demand history to a law or a level."""

from types import SimpleNamespace

import numpy as np

from xlstock.arrays import Floats, Indices, blank_rows
from xlstock.errors import require
from xlstock.forecast.sales import net_of_returns
from xlstock.forecast.standing import fit as standing
from xlstock.functions.arguments import (
    LEAD_TIME,
    LEFTOVER_COST,
    MEASURE,
    QUANTITY,
    REVIEW,
    SHORTAGE_COST,
    SIGNED,
    TARGET,
)
from xlstock.functions.declaration import Arg, Function, Rows, Shape, declarer
from xlstock.laws import LAWS
from xlstock.laws.search import rounded_up
from xlstock.models.one_period.newsvendor import empirical_level
from xlstock.models.review.periodic import target_level

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

HISTORY = Arg(
    "history",
    "Demand by period, oldest first: a row for each article, or one column. A blank is a missing period, "
    "and a negative is a return.",
    SIGNED,
    np.nan,
    shape=Shape.ROWS,
)
OFFERED = Arg(
    "offered",
    "The stock on offer, laid out as the history or as one figure. Sales that reach it were capped.",
    QUANTITY,
    shape=Shape.TABLE,
).default(np.inf, "sales were never capped")
EXAMPLE = [4, 0, 7, 3, 0, 5, 9, 2, 4, 0, 6, 5]


def check_not_blank(table: Floats, index: Indices) -> None:
    require(~blank_rows(table)[index], "history is blank: it needs at least one period")


def _fit(history: Rows, offered: Floats) -> standing.Fit:
    rows, periods = history.table.shape
    offered = offered.T if rows == 1 and offered.shape[1] == 1 else offered
    require(
        offered.shape[0] in (1, rows) and offered.shape[1] in (1, periods),
        "offered must be laid out as history is, or be one figure for each article",
    )
    check_not_blank(history.table, history.index)
    found = standing.fit(history.table, offered if np.isfinite(offered).any() else None)
    require(
        ~np.isnan(found.estimate.mean[history.index]),
        "sales were capped in every period, so demand cannot be estimated",
    )
    return found


@declare(
    HISTORY,
    OFFERED,
    example=(EXAMPLE, None, "mean"),
    fields={
        "law": "the whole-unit law that suits it; gamma if the history has fractions",
        "mean": "the mean demand of a coming period",
        "sd": "its standard deviation",
        "demand_class": ", ".join(standing.CLASSES),
        "mean_error": "the standard error of `mean`, which HISTORY_LEVEL also allows for",
    },
)
def demand_fit(history: Rows, offered: Floats) -> SimpleNamespace:
    """The law, mean, spread and class of demand behind a history. Give all articles as one range,
    so that they learn from each other; filled down, each stands alone."""
    found = _fit(history, offered)
    index = history.index
    return SimpleNamespace(
        law=np.array(LAWS)[found.law[index]],
        mean=found.estimate.mean[index],
        sd=found.estimate.sd[index],
        demand_class=np.array(standing.CLASSES)[found.demand_class[index]],
        mean_error=found.estimate.errors[-1, index],
    )


@declare(HISTORY, LEFTOVER_COST, SHORTAGE_COST, example=(EXAMPLE, 1, 4))
def newsvendor_history(history: Rows, holding_cost: Floats, shortage_cost: Floats) -> Floats:
    """The cheapest level for one selling period, if each past period is as likely as any other to come again."""
    index, holding_cost, shortage_cost = np.broadcast_arrays(history.index, holding_cost, shortage_cost)
    check_not_blank(history.table, index)
    return empirical_level(net_of_returns(history.table), index, holding_cost, shortage_cost)


@declare(HISTORY, LEAD_TIME, TARGET, MEASURE, REVIEW.default(1.0), OFFERED, example=(EXAMPLE, 2, 0.95))
def history_level(
    history: Rows, lead_time: Floats, target: Floats, measure: str, review: Floats, offered: Floats
) -> Floats:
    """The standing level for a service target, from a history; times are in its periods. Give all articles as one
    range, so that they learn from each other as in xlstock plan. Filled down, each stands alone and many levels differ.
    """
    process = _fit(history, offered).process(history.index, lead_time + review)
    return rounded_up(target_level(process, target, measure == "fill", review, lead_time))
