"""From the stages and links as a planner gives them to the chain that is solved."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices, places_by
from xlstock.models.placement.chain import Chain, supply_order
from xlstock.models.placement.search import MOST_WORK, cheapest


@dataclass(frozen=True)
class NetworkStock:
    """The first five have an entry for each stage. `stage_cost` is that of its safety stock."""

    service_time: Floats
    safety_stock: Floats
    inbound_time: Floats
    net_time: Floats
    stage_cost: Floats
    cost: float
    gap: float
    item_names: list[str]


@dataclass(frozen=True)
class Stages:
    """`sds`, `services` and `longest` are NaN where there is no outside demand, or no limit.

    A unit of each link's customer takes `quantities` of its supplier.
    """

    names: list[str]
    times: Floats
    added_costs: Floats
    sds: Floats
    services: Floats
    longest: Floats
    suppliers: Indices
    customers: Indices
    quantities: Floats

    @cached_property
    def order(self) -> list[int]:
        return supply_order(self.names, self.suppliers, self.customers)

    @cached_property
    def unit_costs(self) -> Floats:
        """Each stage's own, with that of all that goes into it."""
        costs = self.added_costs.copy()
        links = places_by(self.customers, len(self.names))
        for stage in self.order:
            costs[stage] += self.quantities[links[stage]] @ costs[self.suppliers[links[stage]]]
        return costs

    @cached_property
    def safety_stocks(self) -> Floats:
        """For a net time of 1. Outside demands are independent, and each is passed up along all its paths."""
        selling = np.flatnonzero(self.sds > 0)
        needs = np.zeros((len(self.names), selling.size))
        needs[selling, np.arange(selling.size)] = self.sds[selling] * special.ndtri(self.services[selling])
        links = places_by(self.suppliers, len(self.names))
        for stage in reversed(self.order):
            needs[stage] += self.quantities[links[stage]] @ needs[self.customers[links[stage]]]
        return np.linalg.norm(needs, axis=1)

    @property
    def chain(self) -> Chain:
        longest = np.where(np.isnan(self.longest), np.inf, self.longest)
        return Chain(
            self.times, self.unit_costs * self.safety_stocks, longest, self.suppliers, self.customers, self.order
        )

    @property
    def longest_path(self) -> float:
        return float(replace(self.chain, longest=np.full(self.times.size, np.inf)).slowest.max())

    def best(self, holding_rate: float, work: float = MOST_WORK) -> NetworkStock:
        chain = self.chain
        found = cheapest(chain, work)
        net_time = chain.net_times(found.service_time)
        return NetworkStock(
            service_time=found.service_time.round(12),
            safety_stock=self.safety_stocks * np.sqrt(net_time),
            inbound_time=chain.inbound(found.service_time).round(12),
            net_time=net_time.round(12),
            stage_cost=holding_rate * chain.weights * np.sqrt(net_time),
            cost=float(holding_rate * found.cost),
            gap=float(holding_rate * found.gap),
            item_names=self.names,
        )
