"""Putting each question to each row's own policy. A row that has no answer gets a fault."""

import numpy as np

from xlstock.arrays import Floats, blanks, no_texts
from xlstock.functions.evaluate import NO_ANSWER
from xlstock.lists.remarks import Remarks
from xlstock.planner.policies import by_policy
from xlstock.planner.terms import Cases, Expected, Levels, Orders, Stock
from xlstock.progress import Progress


def decide_levels(cases: Cases, remarks: Remarks, progress: Progress) -> Levels:
    levels = Levels.blank(cases.count)
    for policy, rows in by_policy(cases.terms.model, remarks.good):
        levels.put(rows, policy.levels(cases[rows], progress))
    remarks.fault(levels.faults != "", levels.faults.item)
    remarks.fault(~np.isfinite(levels.level), NO_ANSWER)
    return levels


def decide_orders(cases: Cases, levels: Levels, stock: Stock, remarks: Remarks, progress: Progress) -> Floats:
    orders = Orders(blanks(cases.count), no_texts(cases.count))
    for policy, rows in by_policy(cases.terms.model, remarks.good):
        orders.put(rows, policy.orders(cases[rows], levels[rows], stock[rows], progress))
    remarks.fault(orders.faults != "", orders.faults.item)
    return orders.quantity


def expect(cases: Cases, levels: Levels, remarks: Remarks) -> Expected:
    expected = Expected.blank(cases.count)
    for policy, rows in by_policy(cases.terms.model, remarks.good):
        expected.put(rows, policy.expected(cases[rows], levels[rows]))
    return expected
