"""What today's list would hold and spend at other service targets."""

from dataclasses import dataclass

import numpy as np

from xlstock.planner.backtests.standing import TARGETS, with_service_target
from xlstock.planner.dispatch import decide_levels, decide_orders
from xlstock.planner.ordering.order import Order
from xlstock.progress import Progress


@dataclass(frozen=True)
class ServicePoint:
    """With every row at one cycle service, and no override, budget or supplier's minimum.

    The figures are values, or units where no row has a cost.
    """

    service: float
    safety_stock: float
    levels: float
    orders: float


@np.errstate(all="ignore")
def service_curve(order: Order, progress: Progress) -> list[ServicePoint]:
    worth = 1.0 if np.isnan(order.unit_cost).all() else order.unit_cost
    points = []
    for service in progress.each(TARGETS, "Trying other targets"):
        remarks = order.remarks.copy()
        items = with_service_target(order.coming.items, service)
        levels = decide_levels(items, remarks)
        orders = order.lots.at_least(decide_orders(items, levels, order.stock, remarks))
        safety_stock = np.maximum(np.fmin(levels.level, levels.reorder_point) - order.forecast, 0.0)
        points.append(
            ServicePoint(service, *(float(np.nansum(each * worth)) for each in (safety_stock, levels.level, orders)))
        )
    return points
