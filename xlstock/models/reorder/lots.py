"""How much to order at once, when demand is known.

Steady demand D costs order_cost * D / Q + h * Q / 2 a unit of time, and with discounts also its purchases. Demand that
varies costs its orders, its purchases, and h on each period's closing stock.

Source: F. W. Harris (1913); H. Wagner and T. Whitin (1958).
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.laws.search import TIE


@dataclass(frozen=True)
class Discounted:
    quantity: Floats
    price: Floats
    cost: Floats


@dataclass(frozen=True)
class Lots:
    order: Floats
    cost: float


def economic_quantity(demand: Reals, order_cost: Reals, holding_cost: Reals) -> Floats:
    return np.sqrt(2 * np.multiply(demand, order_cost) / holding_cost)


def with_discounts(
    demand: Floats, order_cost: Floats, holding_rate: Floats, breaks: Floats, prices: Floats, incremental: bool
) -> Discounted:
    """The best quantity at each price, and then the best of those. Prices do not rise from one break to the next."""
    demand, order_cost, rate = (np.asarray(given)[..., None] for given in (demand, order_cost, holding_rate))
    # What the earlier units of an order cost beyond the last price is like a further cost of the order.
    premium = np.cumsum(-np.diff(prices, prepend=prices[0]) * breaks) * incremental
    ends = np.append(breaks[1:], np.inf)
    quantity = np.clip(economic_quantity(demand, order_cost + premium, rate * prices), breaks, ends)
    orders = np.where(quantity > 0, demand / quantity, 0.0)
    paid = prices + np.where(quantity > 0, premium / quantity, 0.0)
    cost = demand * paid + order_cost * orders + rate * paid * quantity / 2
    best = np.argmin(cost, axis=-1)[..., None]
    return Discounted(*(np.take_along_axis(figure, best, axis=-1)[..., 0] for figure in (quantity, paid, cost)))


def wagner_whitin(demands: Floats, order_cost: float, holding_cost: float, prices: Floats) -> Lots:
    """Each order covers a run of whole periods. Among plans of equal cost, orders come as late as they can.

    >>> wagner_whitin(np.array([90.0, 120, 80, 70]), 500, 2, np.zeros(4)).order.tolist()
    [210.0, 0.0, 150.0, 0.0]
    """
    count = demands.size
    least = np.zeros(count + 1)
    last_order = np.arange(count)
    # For each period, the least cost so far if the last order is placed in it.
    if_ordered = np.zeros(count)
    for period, demand in enumerate(demands.tolist()):
        if_ordered[period] = least[period] + order_cost
        options = if_ordered[: period + 1]
        options += demand * (prices[: period + 1] + holding_cost * np.arange(period, -1, -1))
        least[period + 1] = options.min() if demand else least[period]
        if demand:
            last_order[period] = np.flatnonzero(options <= least[period + 1] * (1 + TIE))[-1]
    order = np.zeros(count)
    end = count
    while end:
        start = int(last_order[end - 1])
        order[start] = demands[start:end].sum()
        end = start
    return Lots(order, float(least[-1]))
