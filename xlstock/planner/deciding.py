"""Putting each question to each row's own policy. A row that has no answer gets a fault."""

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.functions.evaluate import NO_ANSWER
from xlstock.lists.remarks import Remarks
from xlstock.planner.policies import by_policy
from xlstock.planner.terms import Cases, Expected, Levels, Stock


def decide_levels(cases: Cases, remarks: Remarks) -> Levels:
    levels = Levels(blanks(cases.count), blanks(cases.count))
    for policy, rows in by_policy(cases.terms.model, remarks.good):
        levels.put(rows, policy.levels(cases[rows]))
    remarks.fault(~np.isfinite(levels.level), NO_ANSWER)
    return levels


def decide_orders(cases: Cases, levels: Levels, stock: Stock, remarks: Remarks) -> Floats:
    """Before minimums and packs. NaN where the stock is not known."""
    orders = blanks(cases.count)
    known = ~np.isnan(stock.on_hand)
    for policy, rows in by_policy(cases.terms.model, remarks.good & known):
        orders[rows] = policy.orders(cases[rows], levels[rows], stock[rows])
    remarks.fault(known & ~np.isfinite(orders), NO_ANSWER)
    return orders


def service_after(cases: Cases, stock: Stock, orders: Floats, remarks: Remarks) -> Floats:
    service = blanks(cases.count)
    for policy, rows in by_policy(cases.terms.model, remarks.good & ~np.isnan(stock.position + orders)):
        service[rows] = policy.service_after(cases[rows], stock[rows], orders[rows])
    return service


def expect(cases: Cases, levels: Levels, remarks: Remarks) -> Expected:
    expected = Expected.blank(cases.count)
    for policy, rows in by_policy(cases.terms.model, remarks.good):
        expected.put(rows, policy.expected(cases[rows], levels[rows]))
    return expected
