"""Periodic review where unmet demand is lost."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlstock.arrays import Floats, Reals
from xlstock.errors import require
from xlstock.functions.arguments import (
    HOLDING_COST,
    LAW,
    LEAD_TIME,
    MEAN,
    QUANTITY,
    REVIEW,
    SD,
    SHORTAGE_COST,
    spread,
)
from xlstock.functions.declaration import Arg, Function, Rows, Shape, declarer
from xlstock.laws import LAWS
from xlstock.models.batch import each
from xlstock.models.review import lost_sales_policy as policies
from xlstock.models.review.lost_sales import MOST_OUTSTANDING, LostSalesResult, Pipeline, System, outstanding

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)


def _one_quantity_each(known: dict[str, Any], size: tuple[int, ...]) -> bool:
    """With at most one order outstanding, on_order broadcasts. With more, each row lists them."""
    counts = outstanding(known["review"], known["lead_time"])
    counts = counts[np.isfinite(counts)]
    return not np.any(counts > 1) or (size[1] == 1 and not np.all(counts == size[0]))


ON_HAND = Arg("on_hand", "The stock when the order is placed.", QUANTITY)
ON_ORDER = Arg(
    "on_order",
    "The order still on its way. Where the lead time is over two review periods, a row that lists them, oldest first.",
    QUANTITY,
    np.nan,
    shape=Shape.ROWS,
    single_values=_one_quantity_each,
)
ARTICLE = MEAN, SD, HOLDING_COST, SHORTAGE_COST, REVIEW, LEAD_TIME, LAW
METHOD = Arg(
    "method",
    "myopic: the cheapest for the cycle that the order starts. optimal: in the long run.",
    ("myopic", "optimal"),
).default("myopic")
LIMITS = (
    f"{MOST_OUTSTANDING} orders outstanding. `optimal` takes up to {policies.MOST_CHOICES:,} pairs of state and order, "
    f"and {policies.MOST_STOCKS:,} whole units of stock."
)

_pipeline = lru_cache(maxsize=64)(Pipeline)


def _orders_due(system: System, listed: Floats) -> Floats:
    count = system.outstanding
    given = listed[: np.flatnonzero(~np.isnan(listed)).max(initial=-1) + 1]
    if count == 0:
        require(
            not np.any(given > 0),
            "on_order is not 0, but no order is outstanding when lead_time is within review; add it to on_hand",
        )
        return given[:0]
    require(given.size and not np.isnan(given).any(), "on_order is blank; type 0 where nothing is on order")
    if given.size == 1 and given[0] == 0:
        return np.zeros(count)
    require(
        given.size == count,
        f"on_order lists {given.size}, but {count} orders are outstanding at this lead time; list them in a row",
    )
    return given


def _by_state(
    solve: Callable[..., ArrayLike],
    order: Reals,
    on_hand: Floats,
    on_order: Rows,
    article: dict[str, Any],
    figures: int = 0,
) -> Floats:
    """`solve(system, order, on_hand, orders due)` for each element."""

    def one(order: float, on_hand: float, row: float, *numbers: float) -> ArrayLike:
        system = System(LAWS.index(article["law"]), *numbers)
        return solve(system, order, on_hand, _orders_due(system, on_order.table[int(row)]))

    return each(one, order, on_hand, on_order.index, *_numbers(article), figures=figures)


def _numbers(article: dict[str, Any]) -> list[Reals]:
    return [spread(article["law"], article["sd"]) if arg is SD else article[arg.name] for arg in ARTICLE[:-1]]


@declare(ON_HAND, ON_ORDER, *ARTICLE, METHOD, example=(8, 0, 0.5, None, 0.46, 140, 20, 10, "poisson"), limits=LIMITS)
def lost_sales_order(on_hand: Floats, on_order: Rows, method: str, **article: Any) -> Floats:
    """How much to order now, when customers who find no stock go elsewhere."""

    def solve(system: System, _: float, stock: float, due: Floats) -> float:
        if method == "optimal":
            return policies.optimal_order(system, stock, due)
        pipeline = _pipeline(system)
        return pipeline.myopic_order(*pipeline.stock_at_arrival(stock, due))

    return _by_state(solve, 0.0, on_hand, on_order, article)


@declare(
    Arg("order", "The quantity ordered now.", QUANTITY),
    ON_HAND,
    ON_ORDER,
    *ARTICLE,
    example=(13, 8, 0, 0.5, None, 0.46, 140, 20, 10, "poisson", "opening_stock"),
    fields={
        "opening_stock": "stock just after the order arrives",
        "closing_stock": "stock one review period later",
        "average_stock": "halfway between the two",
        "shortage": "sales lost in that cycle",
        "stockout_risk": "the chance of losing any",
        "fill_rate": "the share of its demand served",
        "cost": "its holding and shortage cost",
    },
    limits=f"{MOST_OUTSTANDING} orders outstanding.",
)
def lost_sales_report(order: Reals, on_hand: Floats, on_order: Rows, **article: Any) -> LostSalesResult:
    """What to expect in the cycle that starts when an order arrives, with lost sales."""

    def solve(system: System, quantity: float, stock: float, due: Floats) -> tuple[float, ...]:
        pipeline = _pipeline(system)
        return pipeline.figures(quantity, *pipeline.stock_at_arrival(stock, due))

    return LostSalesResult(*_by_state(solve, order, on_hand, on_order, article, figures=7))


@declare(*ARTICLE, METHOD, example=(5, None, 1, 9.5, 1, 2, "poisson", "optimal"), limits=LIMITS)
def lost_sales_cost(method: str, **article: Any) -> Floats:
    """The long-run cost a cycle of ordering as LOST_SALES_ORDER says."""

    def solve(*numbers: float) -> float:
        return policies.long_run_cost(System(LAWS.index(article["law"]), *numbers), method == "optimal")

    return each(solve, *_numbers(article))
