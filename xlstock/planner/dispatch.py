"""Dispatch each row to its policy, for its level, order and service. A row that is not asked about gets NaN."""

import numpy as np

from xlstock.arrays import Flags, Floats, Mask, blanks
from xlstock.functions.evaluate import NO_ANSWER
from xlstock.lists.remarks import Remarks
from xlstock.planner.policies import by_policy
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Expected, Items, Levels


def policy_levels(items: Items, among: Flags = True) -> Levels:
    levels = Levels(blanks(items.count), blanks(items.count))
    for policy, rows in by_policy(items.terms.model, among):
        levels.put(rows, policy.levels(items[rows]))
    return levels


def decide_levels(items: Items, remarks: Remarks) -> Levels:
    """The levels of the rows that are still good. One that has no answer gets a fault."""
    levels = policy_levels(items, remarks.good)
    remarks.fault(~np.isfinite(levels.level), NO_ANSWER)
    return levels


def _answerable(projection: Projection, figures: Floats) -> Mask:
    return np.isfinite(projection.on_hand + figures)


def policy_orders(projection: Projection, levels: Levels) -> Floats:
    """Each row's need, before minimums and packs. NaN where its stock or its level is not known."""
    orders = blanks(levels.level.size)
    for policy, rows in by_policy(projection.terms.model, _answerable(projection, levels.level)):
        orders[rows] = policy.orders(projection[rows], levels[rows])
    return orders


def orders_to_level(projection: Projection, levels: Levels, among: Mask) -> Floats:
    """What brings those rows' positions to their levels, with no regard to targets or dates."""
    orders = blanks(levels.level.size)
    for policy, rows in by_policy(projection.terms.model, among & _answerable(projection, levels.level)):
        orders[rows] = policy.orders_to_level(projection[rows], levels[rows])
    return orders


def service_after(projection: Projection, orders: Floats) -> Floats:
    """The chance of no shortage in the cycle that starts when each order arrives."""
    service = blanks(orders.size)
    for policy, rows in by_policy(projection.terms.model, _answerable(projection, orders)):
        service[rows] = policy.service_after(projection[rows], orders[rows])
    return service


def expect(items: Items, levels: Levels, among: Mask) -> Expected:
    """What those rows' levels should bring, review after review."""
    expected = Expected.blank(items.count)
    for policy, rows in by_policy(items.terms.model, among):
        expected.put(rows, policy.expected(items[rows], levels[rows]))
    return expected
