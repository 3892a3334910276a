"""A lower bound on the cost of a part that is no tree, and a plan for it.

Costs are shifted along the ties, which changes no plan's total, until each decision's cheapest time nearly agrees with
its neighbours'. The sum of the cheapest is the bound. This is Kolmogorov's tree-reweighted message passing (2006).
"""

import numpy as np

from xlstock.arrays import Floats, Indices, places_by
from xlstock.models.placement.trees import Decisions

# What handling one decision takes, as a number of cells worked on.
OVERHEAD = 12_000


class Mesh:
    """`members` are in the order of supply. A message is what one tie adds to the decision that it was last sent to."""

    def __init__(self, decisions: Decisions, members: list[int]) -> None:
        self.decisions = decisions
        self.members = members
        place_of = {decision: place for place, decision in enumerate(members)}
        pairs = [(place_of[own], place_of[other]) for own in members for other in sorted(decisions.ties[own])]
        self.ends = np.array([pair for pair in pairs if pair[0] < pair[1]])
        self.onward = places_by(self.ends[:, 0], len(members))
        self.backward = places_by(self.ends[:, 1], len(members))
        self.chains = np.maximum(*(np.bincount(ends, minlength=len(members)) for ends in self.ends.T))
        self.size = decisions.costs.shape[1]
        allowed = decisions.choices.allowed
        stages = (own for own in members if own ^ 1 in decisions.ties[own])
        self.sweep_work = sum(allowed[own].size * allowed[own ^ 1].size for own in stages)
        self.sweep_work += 2 * (len(self.ends) * self.size + OVERHEAD * len(members))

    def _pass(self, costs: Floats, messages: Floats, forwards: bool, beliefs: Floats) -> float:
        bound = 0.0
        sending, receiving = (self.onward, self.backward) if forwards else (self.backward, self.onward)
        for place in range(len(self.members))[:: 1 if forwards else -1]:
            decision = self.members[place]
            ties = sending[place]
            earlier = messages[ties]
            belief = costs[place] + messages[receiving[place]].sum(axis=0) + earlier.sum(axis=0)
            bound += belief.min()
            beliefs[place] = belief = belief - belief.min()
            if not ties.size:
                continue
            shares = belief / self.chains[place] - earlier
            is_a_stage = decision % 2 != forwards
            sent = (
                self.decisions.across_stage(decision, shares[0])[None]
                if is_a_stage
                else self.decisions.across_links(decision, shares)
            )
            least = sent.min(axis=1, keepdims=True)
            messages[ties] = np.minimum(sent - least, self.decisions.forbidden)
            bound += least.sum()
        return bound

    def sweep(self, costs: Floats, messages: Floats) -> tuple[float, Floats]:
        """Improve the messages. Gives the bound, and what each decision's times cost beyond its cheapest."""
        beliefs = np.empty(costs.shape)
        self._pass(costs, messages, True, beliefs)
        return self._pass(costs, messages, False, beliefs), beliefs

    def plan(self, costs: Floats, messages: Floats) -> tuple[float, Indices]:
        """Its cost and its times. Each decision follows the earlier ones, and the later ones' messages."""
        decisions = self.decisions
        chosen = np.zeros(len(self.members), dtype=int)
        total = 0.0
        for place, decision in enumerate(self.members):
            own = costs[place]
            if (earlier := self.ends[self.backward[place], 0]).size:
                latest = earlier[np.argmax(chosen[earlier])]
                own = own + decisions.given(decision, self.members[latest], chosen[latest])
            chosen[place] = np.argmin(own + messages[self.onward[place]].sum(axis=0))
            total += own[chosen[place]]
        return total, chosen
