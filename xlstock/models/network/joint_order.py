"""The cheapest base cycle T for articles that share an order, with article i in every m(i)-th one.

The cost is (order_cost + sum of line_cost / m) / T + T / 2 * sum of m * demand * holding_cost. At any T each article's
best m follows from its own cycle, and it steps up as T falls. So going down through those steps meets every set of
multiples that can be best (Goyal, 1974), until the order cost alone rules a shorter cycle out.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import require

# The steps that are weighed at a time, and in all.
BATCH = 200_000
MOST_STEPS = 100_000_000
GUESSES = 60
TIE = 1e-13


@dataclass(frozen=True)
class JointOrder:
    cycle: float
    multiple: Floats
    quantity: Floats
    cost: float


@dataclass(frozen=True)
class _Articles:
    """`holding` is demand times holding cost."""

    line_costs: Floats
    holding: Floats
    order_cost: float

    @property
    def own_cycles(self) -> Floats:
        return np.sqrt(2 * self.line_costs / self.holding)

    def multiples_at(self, cycle: float) -> Floats:
        """The lowest m with m (m + 1) at least the square of its own cycle over that one."""
        return np.maximum(np.ceil(np.sqrt(0.25 + (self.own_cycles / cycle) ** 2) - 0.5), 1.0)

    def sums(self, multiples: Floats) -> tuple[float, float]:
        return self.order_cost + float(np.sum(self.line_costs / multiples)), float(multiples @ self.holding)

    def cost(self, multiples: Floats) -> float:
        ordering, holding = self.sums(multiples)
        return float(np.sqrt(2 * ordering * holding))

    def cycle(self, multiples: Floats) -> float:
        ordering, holding = self.sums(multiples)
        return float(np.sqrt(2 * ordering / holding))

    def best_between(self, first: Floats, last: Floats) -> Floats:
        """The cheapest multiples on the way from the first to the last."""
        counts = (last - first).astype(int)
        article = np.repeat(np.arange(counts.size), counts)
        before = first[article] + np.arange(article.size) - (np.cumsum(counts) - counts)[article]
        ranked = np.argsort(before * (before + 1) / self.own_cycles[article] ** 2, kind="stable")
        article = article[ranked]
        before = before[ranked]
        ordering, holding = self.sums(first)
        saved = np.cumsum(self.line_costs[article] / (before * (before + 1)))
        steps = 1 + int(np.argmin((ordering - saved) * (holding + np.cumsum(self.holding[article]))))
        return first + np.bincount(article[:steps], minlength=counts.size)


def _best_multiples(articles: _Articles) -> Floats:
    done: Floats = np.ones(articles.holding.size)
    cycle = articles.cycle(done)
    guesses = (articles.multiples_at(each) for each in cycle * np.geomspace(1, 1e-3, GUESSES))
    best = min([done, *guesses], key=articles.cost)
    alone = float(np.sum(np.sqrt(2 * articles.line_costs * articles.holding)))
    done = articles.multiples_at(cycle)
    weighed = 0.0
    # No plan costs less than each article would alone, plus the order cost over its cycle.
    while articles.cost(best) * (1 - TIE) > alone + articles.order_cost / cycle:
        shortest = articles.order_cost / (articles.cost(best) - alone)
        cycle = max(1 / (1 / cycle + BATCH / articles.own_cycles.sum()), shortest)
        following = articles.multiples_at(cycle)
        weighed += max(np.sum(following - done), BATCH / 10)
        require(
            weighed <= MOST_STEPS, "the order cost is too small beside the line costs; order each article by its EOQ"
        )
        if np.any(following > done):
            found = articles.best_between(done, following)
            best = found if articles.cost(found) < articles.cost(best) * (1 - TIE) else best
        done = following
    return best


def joint_order(demands: Floats, holding_costs: Floats, line_costs: Floats, order_cost: float) -> JointOrder:
    """An article with no demand is in no order, and has the multiple 0."""
    used = demands > 0
    require(used.any(), "every demand is 0")
    require(
        order_cost > 0 or used.sum() == 1, "with an order cost of 0 nothing is shared; order each article by its EOQ"
    )
    require(order_cost + line_costs[used].sum() > 0, "with no order cost and no line cost, no cycle is too short")
    articles = _Articles(line_costs[used], (demands * holding_costs)[used], order_cost)
    multiples = np.zeros(demands.size)
    multiples[used] = _best_multiples(articles) if used.sum() > 1 else 1.0
    cycle = articles.cycle(multiples[used])
    return JointOrder(cycle, multiples, multiples * cycle * demands, articles.cost(multiples[used]))
