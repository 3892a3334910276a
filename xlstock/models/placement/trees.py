"""The decisions and the ties between them. What hangs on as a tree is solved exactly, and folded into its root."""

from dataclasses import dataclass, field

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.models.placement.chain import ROUNDING
from xlstock.models.placement.choices import Choices


@dataclass
class Decisions:
    """Each has its `costs` for every time, which are infinite for one that it may not take. Breaking a tie costs
    `forbidden`, which is more than any plan does.

    A tie is a stage, between its two decisions; or a link, along which a service time is at most the inbound one.
    `folded` has each decision that has been taken out, with the one that it hung on, or -1.
    """

    choices: Choices
    forbidden: float
    costs: Floats
    ties: list[set[int]]
    folded: list[tuple[int, int]] = field(default_factory=list)

    @classmethod
    def of(cls, choices: Choices) -> "Decisions":
        chain = choices.chain
        forbidden = 2 * chain.cost(np.zeros(chain.times.size)) + 1e-300
        costs = np.full((len(choices.allowed), choices.times.size), np.inf)
        for decision, allowed in enumerate(choices.allowed):
            costs[decision, allowed] = 0.0
        ties = [{decision ^ 1} for decision in range(len(costs))]
        for supplier, customer in zip(chain.suppliers.tolist(), chain.customers.tolist()):
            ties[2 * supplier + 1].add(2 * customer)
            ties[2 * customer].add(2 * supplier + 1)
        return cls(choices, forbidden, costs, ties)

    def stage_costs(self, stage: int, inbound: Indices, own: Indices) -> Floats:
        """A row for each of those inbound times, and a column for each of its own."""
        chain = self.choices.chain
        times = self.choices.times
        net = times[inbound, None] + (chain.times[stage] - times[own])
        rounding = ROUNDING * (times[-1] + chain.times[stage])
        return np.where(net < -rounding, self.forbidden, chain.weights[stage] * np.sqrt(net * (net > rounding)))

    def across_stage(self, decision: int, costs: Floats) -> Floats:
        """The least of those costs and the stage's, for each time of its other decision."""
        allowed = self.choices.allowed
        own = allowed[decision][np.isfinite(costs[allowed[decision]])]
        other = allowed[decision ^ 1]
        least = np.full(costs.size, costs.min() + self.forbidden)
        if decision % 2:
            least[other] = np.min(self.stage_costs(decision // 2, other, own) + costs[own], axis=1)
        else:
            least[other] = np.min(self.stage_costs(decision // 2, own, other) + costs[own, None], axis=0)
        return least

    @staticmethod
    def across_links(decision: int, costs: Floats) -> Floats:
        """The same for a row of costs for each of some links."""
        if decision % 2:
            return np.minimum.accumulate(costs, axis=-1)
        return np.minimum.accumulate(costs[..., ::-1], axis=-1)[..., ::-1]

    def given(self, decision: int, other: int, chosen: int) -> Floats:
        """What a tie adds to each of a decision's times, once the other's is chosen."""
        places = np.arange(self.costs.shape[1])
        if other != decision ^ 1:
            return self.forbidden * (places > chosen if decision % 2 else places < chosen)
        if decision % 2:
            return self.stage_costs(decision // 2, np.array([chosen]), places)[0]
        return self.stage_costs(decision // 2, places, np.array([chosen]))[:, 0]

    def fold_trees(self) -> float:
        """Gives the cost of the parts that were trees altogether."""
        cost = 0.0
        leaves = [decision for decision, ties in enumerate(self.ties) if len(ties) == 1]
        for leaf in leaves:
            if not self.ties[leaf]:
                self.folded.append((leaf, -1))
                cost += self.costs[leaf].min()
                continue
            root = self.ties[leaf].pop()
            across = self.across_stage if root == leaf ^ 1 else self.across_links
            self.costs[root] += across(leaf, self.costs[leaf])
            self.ties[root].remove(leaf)
            self.folded.append((leaf, root))
            leaves += [root] * (len(self.ties[root]) == 1)
        return cost

    def unfold(self, chosen: Indices) -> None:
        """Choose for the folded decisions, given the others."""
        for leaf, root in reversed(self.folded):
            costs = self.costs[leaf] + (0.0 if root < 0 else self.given(leaf, root, chosen[root]))
            chosen[leaf] = np.argmax(costs <= costs.min() * (1 + 1e-13))

    def meshes(self) -> list[list[int]]:
        """What is left, in connected parts; each in the order of supply."""
        part = np.full(len(self.ties), -1)
        parts: list[list[int]] = []
        for decision in (2 * stage + own for stage in self.choices.chain.order for own in (0, 1)):
            if self.ties[decision] and part[decision] < 0:
                part[decision] = len(parts)
                reached = [decision]
                for each in reached:
                    new = [other for other in self.ties[each] if part[other] < 0]
                    part[new] = len(parts)
                    reached += new
                parts.append([])
            if part[decision] >= 0:
                parts[part[decision]].append(decision)
        return parts
