"""The cheapest covers for a seasonal programme.

The cost has kinks and need not be convex. Each period meets only its neighbours, so a shortest path round the year
on a grid finds the right valley; SLSQP then finishes from there and from other starts, with a variable for each
period's distance from the target flow.
"""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.errors import require
from xlstock.laws import Demand
from xlstock.laws.search import lowest_level
from xlstock.models.seasonal.cost import Year, after, before


def highest_covers(year: Year) -> Floats:
    """Covers that no good programme exceeds, even one that stores a whole season's surplus."""
    periods = year.periods
    surplus = np.abs(periods.mean - year.target_flow).sum() + year.target_flow + np.ptp(year.reserves)
    highest = np.maximum(periods.quantile(1e-12), 0.0) + surplus + 1e-9
    return np.ceil(highest) if periods.whole else highest


def _spread_of_covers(year: Year, count: int) -> Floats:
    """Candidates from 0 to the far tail, closest together where demand is likeliest."""
    risks = np.concatenate([np.linspace(0.999, 0.02, count - 8), np.geomspace(1e-2, 1e-12, 7)])
    return np.hstack([np.zeros(year.reserves.shape), np.maximum(year.periods.quantile(risks), 0.0)])


def separate_covers(year: Year, push: Reals = 0.0, carry: Reals = 0.0) -> Floats:
    """For each period and each column of `push`, the cover y that minimises own cost + push * y - carry * left(y)."""
    shape = np.broadcast_shapes(year.reserves.shape, np.shape(push))
    push = np.broadcast_to(push, shape)
    carry = np.broadcast_to(carry, shape)
    grid = np.hstack([_spread_of_covers(year, 48), highest_covers(year)])
    costs = year.own_cost(grid)[:, None] + push[..., None] * grid[:, None]
    best = np.argmin(costs - carry[..., None] * year.periods.left(grid)[:, None], axis=2)
    middle = np.take_along_axis(grid, best, 1)
    low = np.where(grid[:, None] < middle[..., None], grid[:, None], 0.0).max(axis=2)
    high = np.where(grid[:, None] > middle[..., None], grid[:, None], grid[:, None, -1:]).min(axis=2)

    def slope(levels: Floats, index: Indices) -> Floats:
        covers = middle.copy()
        covers.flat[index] = levels
        return (year.own_slope(covers) + push - carry * year.periods.unused(covers)).flat[index]

    covers = lowest_level(slope, year.demand.whole, low.ravel(), high.ravel(), 1e-10).reshape(shape)
    return np.where(year.periods.certain & np.isclose(covers, year.periods.mean, 1e-9, 0), year.periods.mean, covers)


def covers_on_target(year: Year) -> Floats | None:
    """The covers at which every mean order equals the target flow, or None if there are none."""
    periods = [year.demand[place] for place in range(len(year.reserves))]
    if not year.target_flow < year.demand.mean.mean() * (1 - 1e-12) and not np.all(year.demand.certain):
        return None

    def follow(last: Floats) -> Floats:
        covers = [last]
        for period, offset in zip(periods[-1:] + periods[:-1], year.offset[:, 0]):
            covers.append(offset + period.left(covers[-1]))
        return np.array(covers[1:])

    low = 0.0
    high = float(highest_covers(year).max())
    for _ in range(4):
        trials = np.linspace(low, high, 200)
        gaps = trials - follow(trials)[-1] + 1e-13 * high
        if gaps[-1] < 0:
            return None
        place = max(int(np.argmax(gaps >= 0)), 1)
        low = trials[place - 1]
        high = trials[place]
    covers = follow(np.array([np.interp(0, gaps[place - 1 : place + 1], [low, high])]))
    return np.maximum(covers, 0.0) if covers.min() > -1e-9 else None


def _shortest_round(year: Year, grid: Floats) -> Floats:
    """The cheapest choice of one candidate from each row. On a large grid only the likeliest starts are tried."""
    count, size = grid.shape
    links = year.level_penalty * np.maximum(*year.sides(before(grid)[:, :, None], grid[:, None, :]))
    links += year.own_cost(grid)[:, None, :]
    starts = np.arange(size)
    if count * size**3 > 1e7:
        forward = backward = np.zeros(size)
        for place in list(range(count)) * 2:
            forward = np.min(forward[:, None] + links[place], 0)
            backward = np.min(links[~place] + backward, 1)
        starts = np.union1d(np.argsort(forward + backward)[: max(4, int(1e7 / (count * size**2)))], [size // 2])
    totals = [links[0][starts]]
    for link in links[1:]:
        totals.append(np.min(totals[-1][:, :, None] + link, axis=1))
    best = int(np.argmin(totals[-1][np.arange(starts.size), starts]))
    chosen = [starts[best]]
    for place in range(count - 1, 0, -1):
        chosen.append(np.argmin(totals[place - 1][best] + links[place][:, chosen[-1]]))
    return np.take_along_axis(grid, np.array(chosen[::-1])[:, None], 1)


def _descend(year: Year, start: Floats) -> Floats:
    from scipy.optimize import minimize

    count = len(start)
    places = np.arange(len(start))
    unit = float(np.mean(year.demand.sd) + 0.01 * np.mean(year.demand.mean)) or 1.0
    money = float(np.mean(np.abs(year.emergency_prices - year.prices) + year.interest) + year.storage_cost) or 1.0
    base = year.own_cost(start).sum()

    def covers(x: Floats) -> Floats:
        return np.maximum(x[:count, None], 0.0) * unit

    def cost(x: Floats) -> float:
        return ((year.own_cost(covers(x)).sum() - base) / unit + year.level_penalty * x[count:].sum()) / money

    def slope(x: Floats) -> Floats:
        return np.append(year.own_slope(covers(x)), np.full(count, year.level_penalty)) / money

    def slack(x: Floats) -> Floats:
        return (x[count:] - np.array(year.sides(before(covers(x)), covers(x)))[..., 0] / unit).ravel()

    def slack_slopes(x: Floats) -> Floats:
        matrix = np.zeros((2, count, 2 * count))
        for side, (earlier, own) in enumerate(year.side_slopes(covers(x))):
            matrix[side, places, places - 1 + count * (places == 0)] -= earlier[:, 0]
            matrix[side, places, places] -= own[:, 0]
            matrix[side, places, count + places] = 1
        return matrix.reshape(2 * count, -1)

    found = minimize(
        cost,
        np.append(start, year.distance(start)) / unit,
        jac=slope,
        method="SLSQP",
        bounds=[(0, None)] * count + [(None, None)] * count,
        constraints={"type": "ineq", "fun": slack, "jac": slack_slopes},
        options={"ftol": 1e-9, "maxiter": 150 if count <= 60 else 60},
    )
    return covers(found.x) if np.isfinite(found.x).all() else start


def _cheapest(year: Year, candidates: list[Floats]) -> Floats:
    covers = np.hstack(candidates)
    return covers[:, [np.argmin(year.cost(covers))]]


def _smoothed(year: Year, least_sd: float) -> Year:
    """The year under a continuous law with some spread in every period, for SLSQP to work on."""
    demand = year.demand
    smooth = Demand.of("normal", np.maximum(demand.mean, least_sd), np.maximum(demand.sd, least_sd)).flat(demand.shape)
    if not demand.whole:
        smooth = Demand(np.where(demand.certain, smooth.kind, demand.kind), demand.location, smooth.spread, False)
    return replace(year, demand=smooth)


def _real_covers(year: Year) -> Floats:
    plain = separate_covers(year)
    level = covers_on_target(year)
    highest = highest_covers(year)
    low = np.minimum(plain, year.offset.clip(0)) / 2
    grid = np.hstack([_spread_of_covers(year, 24), low + (highest - low) * np.linspace(0, 1, 24) ** 2, plain])
    starts = [_shortest_round(year, grid), _cheapest(year, [plain] if level is None else [plain, level])]
    return _cheapest(year, starts + [_descend(year, start) for start in starts])


def _refine(year: Year, covers: Floats, steps: Indices) -> Floats:
    """Shortest rounds among covers that many `steps` from the present ones, until nothing is gained."""
    for _ in range(20):
        better = _shortest_round(year, np.maximum(covers + steps, 0.0))
        if not year.cost(better) < year.cost(covers) - 1e-13 * abs(year.cost(covers)):
            break
        covers = better
    return covers


def best_covers(year: Year) -> Floats:
    """A column of covers; whole units under a whole-unit law."""
    carrying = year.prices + year.interest + year.storage_cost
    # A rise that only equals the cost of carrying still has an answer when demand is certain.
    margin = np.where(year.periods.certain, 1e-14, -1e-14)
    rising = np.flatnonzero(after(year.prices) >= carrying * (1 + margin))
    require(
        not rising.size,
        f"after period {rising[:1].sum() + 1} the price rises by as much as interest and storage cost, or more, "
        "so no stock is too large",
    )
    scale = float(np.mean(year.demand.mean + year.demand.sd) + year.target_flow) or 1.0
    require(np.isfinite(highest_covers(year)).all(), "demand is too large to count in whole units")
    if not year.level_penalty:
        covers = separate_covers(year)
        if not year.demand.whole:
            return covers
        near = np.maximum(np.round(covers) + np.arange(-2, 3), 0.0)
        costs = year.own_cost(near)
        return np.take_along_axis(near, np.argmax(costs <= costs.min(1)[:, None] + 1e-13 * abs(costs), 1)[:, None], 1)
    if year.demand.whole:
        covers = np.round(_real_covers(_smoothed(year, scale * 1e-3)))
        reach = 40 if year.method != "orders" else 20
        return _refine(year, covers, np.arange(-reach, reach + 1))
    if not np.any(year.demand.certain):
        return _real_covers(year)
    covers = _real_covers(_smoothed(year, scale * 1e-2))
    for share in (1e-3, 1e-4, 1e-6, 1e-8):
        covers = _descend(_smoothed(year, scale * share), covers)
    snapped = np.where(np.abs(covers - year.periods.mean) < scale * 1e-5, year.periods.mean, covers)
    return _cheapest(year, [snapped, covers, separate_covers(year)])
