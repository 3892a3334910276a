"""A linear or mixed-integer programme, for HiGHS, whose least cost is a lower bound on any schedule's.

Each scenario's expected shortage is bounded below by tangents, added where they are needed. Under a risk limit each
scenario's risk is a staircase with a binary for each step, or is bounded by lines where that would be too many.
"""

from typing import Any

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, Reals
from xlstock.models.schedule.horizon import Horizon

MOST_BINARIES = 6_000


class Programme:
    """Its variables are the orders so far, then each scenario's shortage, then each scenario's risk, then binaries."""

    def __init__(self, horizon: Horizon, most: Floats) -> None:
        from scipy import sparse

        self.horizon = horizon
        self.sparse = sparse
        terms = horizon.terms
        count = horizon.count
        self.scenarios = horizon.chance.size
        self.live = horizon.chance.ravel() > 0
        steps = np.eye(count) - np.eye(count, k=-1)
        self.supply = sparse.csr_array(horizon.arrived.reshape(-1, count) @ steps)
        self.blocks: list[tuple[Any, Floats, Floats]] = []
        self.binaries = 0
        self.exact = True
        self.shortages = count + np.arange(self.scenarios)
        self.risks = count + self.scenarios + np.arange(self.scenarios)
        self._add(sparse.coo_array(steps), terms.least, most)
        chance = horizon.chance.ravel()
        self.costs = np.concatenate(
            [
                terms.holding_cost * (chance @ self.supply) + terms.price * (np.arange(count) == count - 1),
                (terms.holding_cost + terms.shortage_cost) * chance,
                np.zeros(self.scenarios),
            ]
        )
        self.constant = terms.holding_cost * np.sum(terms.opening_stock - horizon.demand.mean)
        self._seen: set[tuple[int, float]] = set()
        self._lines(self.shortages, self.live, 1.0, horizon.demand.mean[:, None])
        if not horizon.demand.certain:
            for risk in (0.9, 0.6, 0.35, 0.2, 0.1, 0.05, 0.02, 0.005, 1e-3):
                self.tangents(np.broadcast_to(horizon.demand.quantile(np.array([risk])), horizon.chance.shape))
        if terms.risk is not None:
            self._limit_risk()

    def _add(self, matrix: Any, low: Reals, high: Reals = np.inf) -> None:
        rows = matrix.shape[0]
        self.blocks.append((self.sparse.coo_array(matrix), np.broadcast_to(low, rows), np.broadcast_to(high, rows)))

    def _rows(self, scenarios: Indices, slopes: Floats, columns: Indices, weights: Reals, low: Floats) -> None:
        """slopes * supply + weights * (the variable in `columns`) >= low, a row for each of those scenarios."""
        part = self.sparse.coo_array(self.supply[scenarios] * slopes[:, None])
        rows = np.arange(scenarios.size)
        entries = np.append(part.data, np.broadcast_to(weights, rows.shape))
        places = np.append(part.row, rows), np.append(part.col, columns)
        matrix = self.sparse.coo_array(
            (entries, places), shape=(rows.size, columns.max(initial=self.horizon.count) + 1)
        )
        self._add(matrix, low - slopes * self.horizon.terms.opening_stock)

    def _lines(self, variables: Indices, wanted: Mask, falls: Reals, heights: Floats) -> None:
        """variable >= height - fall * supply, in the `wanted` scenarios."""
        index = np.flatnonzero(wanted)
        falls, heights = (np.broadcast_to(each, self.horizon.chance.shape).ravel()[index] for each in (falls, heights))
        self._rows(index, falls, variables[index], 1.0, heights)

    def tangents(self, supply: Floats) -> int:
        """Bound each scenario's shortage by its tangent at that supply. Gives how many were new."""
        demand = self.horizon.demand
        supply = np.floor(supply + 1e-9) if demand.whole else supply
        falls = demand.risk(supply)
        keys = list(enumerate(np.round(supply.ravel(), 9).tolist()))
        new = np.array([key not in self._seen for key in keys]) & self.live & (np.abs(falls - 0.5) < 0.5 - 1e-9).ravel()
        self._seen.update(keys)
        self._lines(self.shortages, new, falls, demand.short(supply) + falls * supply)
        return int(new.sum())

    def _limit_risk(self) -> None:
        horizon = self.horizon
        demand = self.horizon.demand
        limit = horizon.terms.risk or 0.0
        shape = horizon.chance.shape
        # A scenario's risk is shared by all that are no better, so each has a least supply of its own.
        shared = horizon.chance @ horizon.no_better
        binding = shared > horizon.allowed_risk
        need = demand.quantile(np.where(binding, limit / np.maximum(shared, 1e-300), 0.5))
        need = np.where(binding, need, -np.inf)
        index = np.flatnonzero(binding)
        self._rows(index, np.ones(index.size), self.risks[index], 0.0, need.ravel()[index])
        if np.all(np.sum(horizon.chance > 0, axis=1) == 1):
            return
        settled = np.append(np.full(horizon.delay, -np.inf), np.maximum.accumulate(need[:, -1]))[: horizon.count]
        floor = np.maximum(np.maximum(need, settled[:, None]), horizon.supply(horizon.terms.least))
        periods = np.repeat(np.arange(horizon.count), shape[1])
        self._add(self.sparse.coo_array((-horizon.chance.ravel(), (periods, self.risks))), -horizon.allowed_risk)
        if demand.certain:
            self._staircase(floor, np.broadcast_to(demand.mean[:, None, None], (*shape, 1)))
            return
        top = demand.quantile(np.array([limit * 1e-7]))
        units = np.maximum(top - np.floor(floor), 0) * (horizon.chance > 0)
        self.exact = demand.whole and units.sum() <= MOST_BINARIES
        if self.exact:
            self._staircase(
                floor, np.minimum(np.floor(floor)[..., None] + np.arange(1, units.max() + 2), top[..., None])
            )
        self._risk_lines(floor, top)

    def _risk_lines(self, floor: Floats, top: Floats) -> None:
        """Lines that lie under each scenario's risk at every supply from its floor on."""
        horizon = self.horizon
        grid = floor[..., None] + np.maximum(top - floor, 0.0)[..., None] * np.linspace(0, 1, 1500)
        # The risk falls, so its value at the right of each step bounds it over the whole step.
        risk = horizon.demand.risk(grid.reshape(horizon.count, -1)).reshape(grid.shape)
        risk = np.concatenate([risk[..., 1:], 0 * risk[..., :1]], axis=2)
        if horizon.demand.whole:
            opening = horizon.terms.opening_stock
            grid = opening + np.ceil(grid - opening - 1e-9)
        for steepness in np.geomspace(0.4, 0.002, 14):
            falls = steepness / np.maximum(horizon.demand.sd, 1e-9)[:, None]
            self._lines(self.risks, self.live, falls, np.min(risk + falls[..., None] * grid, axis=2))

    def _staircase(self, floor: Floats, steps: Floats) -> None:
        """A binary for each step that a scenario's supply may reach; its risk is that of the highest one reached."""
        horizon = self.horizon
        first = self.costs.size
        edges = np.concatenate([floor[..., None], np.maximum(steps, floor[..., None])], axis=2)
        risk = horizon.demand.risk(edges.reshape(horizon.count, -1)).reshape(edges.shape)
        rises, drops = (np.diff(each, axis=2).reshape(self.scenarios, -1) for each in (edges, -risk))
        owner, step = np.nonzero((rises > 0) & self.live[:, None])
        self.binaries = owner.size
        columns = first + np.arange(owner.size)
        self.costs = np.pad(self.costs, (0, owner.size))
        size = self.scenarios, self.costs.size

        def spread(values: Floats, rows: Indices, places: Indices) -> Any:
            return self.sparse.coo_array((values, (rows, places)), shape=size).tocsr()

        supply = self.supply.tocoo()
        everyone = np.arange(self.scenarios)
        reached = spread(supply.data, supply.row, supply.col) - spread(rises[owner, step], owner, columns)
        self._add(reached[self.live], floor.ravel()[self.live] - horizon.terms.opening_stock)
        lowered = spread(np.ones(self.scenarios), everyone, self.risks) + spread(drops[owner, step], owner, columns)
        self._add(lowered[self.live], risk[..., 0].ravel()[self.live])
        lower = columns[:-1][owner[:-1] == owner[1:]]
        higher = columns[1:][owner[:-1] == owner[1:]]
        if horizon.demand.certain:
            # A scenario that is covered covers every better one.
            same_period = (owner // horizon.chance.shape[1])[:, None] == owner // horizon.chance.shape[1]
            pattern = owner % horizon.chance.shape[1]
            worse, better = np.nonzero(
                same_period & horizon.no_better[np.ix_(pattern, pattern)] & (owner[:, None] != owner)
            )
            lower = columns[better]
            higher = columns[worse]
        rows = np.tile(np.arange(lower.size), 2)
        entries = np.repeat([1.0, -1.0], lower.size)
        self._add(self.sparse.coo_array((entries, (rows, np.append(lower, higher))), shape=(lower.size, size[1])), 0.0)

    def solve(self, integer: bool, seconds: float) -> tuple[Floats | None, float]:
        """The orders found, or None, and the lower bound."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        size = self.costs.size
        count = self.horizon.count
        blocks = [self.sparse.coo_array((m.data, (m.row, m.col)), shape=(m.shape[0], size)) for m, _, _ in self.blocks]
        low, high = (np.concatenate([block[side] for block in self.blocks]) for side in (1, 2))
        binary = np.arange(size) >= size - self.binaries
        scale = np.abs(self.costs).max() or 1.0
        found = milp(
            self.costs / scale * 1000,
            constraints=LinearConstraint(self.sparse.vstack(blocks), low, high),
            bounds=Bounds(0, np.where(binary, 1, np.inf)),
            integrality=integer * (binary | (self.horizon.demand.whole & (np.arange(size) < count))),
            options={"time_limit": max(seconds, 0.05), "mip_rel_gap": 1e-10},
        )
        bound = found.fun if found.status == 0 else found.get("mip_dual_bound")
        orders = None if found.x is None else np.diff(found.x[:count], prepend=0.0)
        return orders, -np.inf if bound is None else bound * scale / 1000 + self.constant
