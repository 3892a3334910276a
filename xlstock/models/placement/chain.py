"""A supply chain, and the cost of its service times.

A stage quotes a service time S to its customers, and waits for the longest of its suppliers', SI. It holds stock for
its net time SI + T - S, at a cost of `weight` times the square root of that.
"""

from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np

from xlstock.arrays import Floats, Indices, places_by
from xlstock.errors import InputError

# Net times that are this small a share of the longest path are rounding.
ROUNDING = 1e-11


def supply_order(names: list[str], suppliers: Indices, customers: Indices) -> list[int]:
    """The stages, each after all that supply it."""
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(names)), ()))
    for supplier, customer in zip(suppliers.tolist(), customers.tolist()):
        sorter.add(customer, supplier)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        circle = ", which supplies ".join(names[stage] for stage in error.args[1])
        raise InputError(f"the links go round in a circle: {circle}") from None


@dataclass(frozen=True)
class Chain:
    """`longest` is each stage's longest service time, or infinity. `order` has each stage after its suppliers."""

    times: Floats
    weights: Floats
    longest: Floats
    suppliers: Indices
    customers: Indices
    order: list[int]

    @cached_property
    def suppliers_of(self) -> list[Indices]:
        return [self.suppliers[links] for links in places_by(self.customers, self.times.size)]

    def feasible(self, wanted: Floats) -> Floats:
        """Service times as near to those as the stages' own times and limits allow."""
        service = np.minimum(wanted, self.longest)
        for stage in self.order:
            inbound = service[self.suppliers_of[stage]].max(initial=0.0)
            service[stage] = max(min(service[stage], inbound + self.times[stage]), 0.0)
        return service

    @cached_property
    def slowest(self) -> Floats:
        """The longest service time that each stage could quote."""
        return self.feasible(np.full(self.times.size, np.inf))

    def inbound(self, service: Floats) -> Floats:
        inbound = np.zeros(service.size)
        np.maximum.at(inbound, self.customers, service[self.suppliers])
        return inbound

    def net_times(self, service: Floats) -> Floats:
        net = self.inbound(service) + self.times - service
        return np.where(net > ROUNDING * (self.slowest + self.times).max(), net, 0.0)

    def cost(self, service: Floats) -> float:
        return float(self.weights @ np.sqrt(self.net_times(service)))
