"""What today's list would hold and spend at other service targets."""

from dataclasses import dataclass

import numpy as np

from xlstock.planner.backtest import TARGETS, aimed_at
from xlstock.planner.deciding import decide_levels, decide_orders
from xlstock.planner.order import Order
from xlstock.progress import Progress


@dataclass(frozen=True)
class Point:
    """With every row at one cycle service, and no override, budget or supplier's minimum.

    The figures are values, or units where no row has a cost.
    """

    service: float
    safety_stock: float
    levels: float
    orders: float


@np.errstate(all="ignore")
def trade_off(order: Order, progress: Progress) -> list[Point]:
    worth = 1.0 if np.isnan(order.unit_cost).all() else order.unit_cost
    points = []
    for service in progress.each(TARGETS, "Trying other targets"):
        remarks = order.remarks.copy()
        cases = aimed_at(order.coming.cases, service)
        levels = decide_levels(cases, remarks)
        orders = order.lots.at_least(decide_orders(cases, levels, order.stock, remarks))
        safety_stock = np.maximum(np.fmin(levels.level, levels.reorder_point) - order.forecast, 0.0)
        points.append(
            Point(service, *(float(np.nansum(each * worth)) for each in (safety_stock, levels.level, orders)))
        )
    return points
