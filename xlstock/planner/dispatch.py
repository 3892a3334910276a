"""Putting each question to each row's own policy. A row that has no answer gets a fault."""

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.functions.evaluate import NO_ANSWER
from xlstock.lists.remarks import Remarks
from xlstock.planner.policies import by_policy
from xlstock.planner.terms import Expected, Items, Levels, Stock


def decide_levels(items: Items, remarks: Remarks) -> Levels:
    levels = Levels(blanks(items.count), blanks(items.count))
    for policy, rows in by_policy(items.terms.model, remarks.good):
        levels.put(rows, policy.levels(items[rows]))
    remarks.fault(~np.isfinite(levels.level), NO_ANSWER)
    return levels


def decide_orders(items: Items, levels: Levels, stock: Stock, remarks: Remarks) -> Floats:
    """Before minimums and packs. NaN where the stock is not known."""
    orders = blanks(items.count)
    known = ~np.isnan(stock.on_hand)
    for policy, rows in by_policy(items.terms.model, remarks.good & known):
        orders[rows] = policy.orders(items[rows], levels[rows], stock[rows])
    remarks.fault(known & ~np.isfinite(orders), NO_ANSWER)
    return orders


def service_after(items: Items, stock: Stock, orders: Floats, remarks: Remarks) -> Floats:
    service = blanks(items.count)
    for policy, rows in by_policy(items.terms.model, remarks.good & ~np.isnan(stock.position + orders)):
        service[rows] = policy.service_after(items[rows], stock[rows], orders[rows])
    return service


def expect(items: Items, levels: Levels, remarks: Remarks) -> Expected:
    expected = Expected.blank(items.count)
    for policy, rows in by_policy(items.terms.model, remarks.good):
        expected.put(rows, policy.expected(items[rows], levels[rows]))
    return expected
