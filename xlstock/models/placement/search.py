"""The cheapest service times: trees exactly, and the rest by branch and bound.

The search is limited by its work, so that every machine gives the same plan; the clock stops only a very slow one.
"""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.models.batch import Clock
from xlstock.models.placement.chain import Chain
from xlstock.models.placement.choices import choices_of
from xlstock.models.placement.descent import improved
from xlstock.models.placement.mesh import Mesh
from xlstock.models.placement.trees import Decisions

# In cells worked on: about ten seconds.
MOST_WORK = 2e9
SECONDS = 22.0
# A plan within this share of the bound is proven.
PROVEN = 1e-9
# A node is split once so many sweeps have closed less than this share of its gap.
SWEEPS = 5
STALLED = 0.05


@dataclass(frozen=True)
class Placement:
    """No plan costs less than `cost` less `gap`."""

    service_time: Floats
    cost: float
    gap: float


@dataclass
class _Search:
    """Over one mesh. A node allows each decision the times from its `low` to its `high`."""

    mesh: Mesh
    work: float
    clock: Clock
    cost: float = np.inf

    def __post_init__(self) -> None:
        self.costs = self.mesh.decisions.costs[self.mesh.members]
        self.messages = np.zeros((len(self.mesh.ends), self.mesh.size))
        self.chosen: Indices = np.zeros(len(self.costs), dtype=int)

    @property
    def is_spent(self) -> bool:
        return self.work <= 0 or self.clock.left < 0

    def _is_closed(self, bound: float) -> bool:
        return bound >= self.cost * (1 - PROVEN)

    def _bound(self, low: Indices, high: Indices) -> tuple[float, Floats]:
        places = np.arange(self.mesh.size)
        costs = np.where((places >= low[:, None]) & (places <= high[:, None]), self.costs, np.inf)
        bounds = []
        while True:
            bound, beliefs = self.mesh.sweep(costs, self.messages)
            bounds.append(bound)
            self.work -= self.mesh.sweep_work
            if (plan := self.mesh.plan(costs, self.messages))[0] < self.cost:
                self.cost, self.chosen = plan
            has_stalled = len(bounds) > SWEEPS and bound - bounds[-1 - SWEEPS] < STALLED * (self.cost - bound)
            if self._is_closed(bound) or has_stalled or self.is_spent:
                return max(bounds), beliefs

    def _split(self, beliefs: Floats, gap: float) -> tuple[int, int] | None:
        """The well-connected decision whose two best times are closest in cost, and the last time of its lower half."""
        best, second = np.argsort(beliefs, axis=1, kind="stable")[:, :2].T
        regret = beliefs[np.arange(best.size), second]
        if np.isinf(regret).all():
            return None
        ties = np.bincount(self.mesh.ends.ravel())
        decision = int(np.argmax(ties * np.sqrt(np.abs(best - second)) / (regret + gap / best.size)))
        return decision, int(best[decision] + second[decision] - 1) // 2

    def run(self) -> float:
        """Gives the lower bound."""
        number = count()
        nodes = [(0.0, next(number), np.zeros_like(self.chosen), np.full_like(self.chosen, self.mesh.size))]
        while nodes and (np.isinf(self.cost) or not (self._is_closed(nodes[0][0]) or self.is_spent)):
            inherited, _, low, high = heapq.heappop(nodes)
            bound, beliefs = self._bound(low, high)
            bound = max(bound, inherited)
            if not self._is_closed(bound) and (split := self._split(beliefs, self.cost - bound)):
                is_split = np.arange(low.size) == split[0]
                heapq.heappush(nodes, (bound, next(number), low, np.where(is_split, split[1], high)))
                heapq.heappush(nodes, (bound, next(number), np.where(is_split, split[1] + 1, low), high))
        return nodes[0][0] if nodes and not self._is_closed(nodes[0][0]) else self.cost


def cheapest(chain: Chain, work: float = MOST_WORK) -> Placement:
    """The smallest meshes go first, and leave the work that they do not need to the larger."""
    clock = Clock(SECONDS)
    choices = choices_of(chain)
    decisions = Decisions.of(choices)
    bound = decisions.fold_trees()
    chosen = np.zeros(2 * chain.times.size, dtype=int)
    meshes = sorted(decisions.meshes(), key=len)
    for done, members in enumerate(meshes):
        share = work / (len(meshes) - done)
        search = _Search(Mesh(decisions, members), share, clock)
        bound += search.run()
        work -= share - search.work
        chosen[members] = search.chosen
    decisions.unfold(chosen)
    service = choices.times[chosen[1::2]]
    if choices.is_exact:
        service = chain.feasible(service)
    else:
        holds_none = choices.chain.net_times(choices.chain.feasible(service)) == 0
        service = improved(chain, chain.feasible(np.where(holds_none, np.inf, service)), clock)
    cost = chain.cost(service)
    return Placement(service, cost, cost - bound if cost - bound > PROVEN * cost else 0.0)
