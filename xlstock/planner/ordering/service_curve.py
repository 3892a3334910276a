"""What today's list would hold and spend at other service targets."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.planner.backtests.standing import TARGETS, with_service_target
from xlstock.planner.dispatch import policy_levels, policy_orders
from xlstock.planner.ordering.order import Order
from xlstock.planner.terms import safety_stock_of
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
        items = with_service_target(order.items, service)
        levels = policy_levels(items, order.remarks.good & ~order.overrides.unstocked)
        orders = order.lots.order_for(policy_orders(replace(order.projection, items=items), levels))
        orders = orders * order.suppliers.is_bought
        safety_stock = np.maximum(safety_stock_of(items, levels, order.forecast), 0.0)
        points.append(
            ServicePoint(service, *(float(np.nansum(each * worth)) for each in (safety_stock, levels.level, orders)))
        )
    return points
