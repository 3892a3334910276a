"""Which suppliers to order from within a budget, as a mixed-integer programme.

Each line's cost is straight between some of its quantities, and a variable says how much of each piece is bought. Each
supplier is either ordered from, to its minimum at least, or not at all. A short list's lots are whole too.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.planner.ordering.order_lines import OrderLines

# Up to so many lines, lots are kept whole. Past that they are small beside the whole, and only slow the search.
MOST_LINES_IN_LOTS = 40
# The pieces of a line up to its wanted order, in a short list and in a longer one. Half as many lie beyond it.
FINE_PIECES = 32
COARSE_PIECES = 8
# The search stops at a count and not at a time, so that every machine finds the same orders.
MOST_NODES = 200
CLOSE_ENOUGH = 1e-3


@dataclass(frozen=True)
class ProgrammeResult:
    """`ordered_from` has an entry for each supplier. `order` is None where its lots were not kept whole."""

    ordered_from: Mask
    order: Floats | None


def _quantities(lines: OrderLines, gaps: Floats, pieces: int) -> Floats:
    """A column for each line: 0, its least lot, and on to what would fill its supplier's gap; closest at the wanted."""
    most = np.clip(np.where(lines.unit_cost > 0, gaps / lines.unit_cost, 0.0), lines.wanted, lines.most)
    below = lines.wanted * (1 - np.linspace(1, 0, pieces + 1)[:, None] ** 2)
    above = lines.wanted + (most - lines.wanted) * np.linspace(0, 1, pieces // 2 + 1)[1:, None] ** 2
    least = np.minimum(np.maximum(lines.lots.least, lines.lots.step), most)
    return lines.lots.at_least(np.vstack([below[0], least, np.maximum(below[1:], least), np.maximum(above, least)]))


def solve(lines: OrderLines, suppliers: Indices, gaps: Floats, required: Mask, budget: float) -> ProgrammeResult | None:
    """`gaps` is what each supplier's lines must be worth if there are any, and `required` says that there must be."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    count = suppliers.size
    in_lots = count <= MOST_LINES_IN_LOTS
    quantities = _quantities(lines, gaps[suppliers], FINE_PIECES if in_lots else COARSE_PIECES)
    all_lengths = np.diff(quantities, axis=0).T
    line, piece = np.nonzero(all_lengths > 0)
    if not line.size:
        return None
    lengths = all_lengths[line, piece]
    costs = np.diff(lines.cost(quantities), axis=0).T[line, piece]
    values = lengths * lines.unit_cost[line]
    each = np.arange(line.size)
    is_first = np.diff(line, prepend=-1) != 0

    # The variables are the pieces' shares, the suppliers' yes or no, and the lines' numbers of lots.
    yes = line.size + np.arange(gaps.size)
    lots = line.size + gaps.size + np.arange(count)

    def matrix(rows: int, *entries: tuple[Floats | float, Indices, Indices]) -> "sparse.csr_array":
        parts = [
            sparse.coo_array((figures + 0.0 * row, (row, column)), (rows, lots[-1] + 1))
            for figures, row, column in entries
        ]
        return sum(parts[1:], parts[0]).tocsr()

    step = np.where(lines.lots.step > 0, lines.lots.step, 1.0)
    before = np.where(is_first, yes[suppliers[line]], each - 1)
    constraints = [
        LinearConstraint(matrix(1, (values, 0 * each, each)), ub=budget),
        LinearConstraint(matrix(gaps.size, (values, suppliers[line], each), (-gaps, yes - yes[0], yes)), lb=0),
        LinearConstraint(matrix(line.size, (1.0, each, each), (-1.0, each, before)), ub=0),
        LinearConstraint(matrix(count, (lengths, line, each), (-step, lots - lots[0], lots)), lb=0, ub=0),
    ]
    whole = np.concatenate(
        [is_first & (lines.lots.least[line] > 0) & in_lots, gaps > 0, (lines.lots.step > 0) & in_lots]
    )
    found = milp(
        np.concatenate([costs / max(np.abs(costs).sum(), 1e-300) * 1e4, np.zeros(gaps.size + count)]),
        constraints=constraints,
        integrality=whole,
        bounds=Bounds(
            np.concatenate([0 * each, required | (gaps <= 0), np.zeros(count)]),
            np.concatenate([np.ones(line.size + gaps.size), np.full(count, np.inf)]),
        ),
        options={"node_limit": MOST_NODES, "mip_rel_gap": CLOSE_ENOUGH},
    )
    if found.x is None:
        return None
    order = np.where(lines.lots.step > 0, np.round(found.x[lots]) * step, found.x[lots].clip(0).round(9))
    return ProgrammeResult(found.x[yes] > 0.5, order + 0.0 if in_lots else None)
