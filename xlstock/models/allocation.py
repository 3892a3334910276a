"""The least total cost within one limit, for items whose cost and use are convex in their level.

A price on the limit splits the problem by item, and proves a lower bound on the cost. The price is narrowed until the
limit is just met. Whole-unit items that are nearly indifferent at that price are then searched together, keeping only
the combinations that no other beats on both cost and use. If that search finishes, the answer is exact.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.errors import require
from xlstock.laws.search import lowest_real

MOST_UNDECIDED = 300
MOST_COMBINATIONS = 20_000_000
WIDEST_REACH = 4096


class Items(Protocol):
    whole: Mask
    loose: Floats  # the best levels with no limit
    tight: Floats  # the levels that use least
    price_scale: float

    def best(self, price: float, index: Indices, low: Floats, high: Floats) -> Floats:
        """The levels that minimise cost + price * use, known to lie between `low` and `high`."""

    def cost(self, levels: Floats, index: Indices) -> Floats: ...

    def use(self, levels: Floats, index: Indices) -> Floats: ...


@dataclass(frozen=True)
class Allocation:
    level: Floats
    cost: float
    used: float
    shadow_price: float
    gap: float


@dataclass(frozen=True)
class _Priced:
    price: float
    levels: Floats
    uses: Floats


def _bracket(items: Items, index: Indices, limit: float, guess: float, stride: float) -> tuple[_Priced, _Priced]:
    """The best levels at two prices that all but touch: the first over the limit, the second within it."""
    over, within = (
        _Priced(price, levels[index], items.use(levels[index], index))
        for price, levels in ((0.0, items.loose), (np.inf, items.tight))
    )
    if over.uses.sum() <= limit:
        return over, over
    if index.size > 8000:
        sample = np.random.default_rng(0).choice(index.size, 3000, replace=False)
        share = (limit - within.uses.sum()) / (over.uses - within.uses).sum()
        scaled = (within.uses + share * (over.uses - within.uses))[sample].sum()
        guess = _bracket(items, index[sample], scaled, guess, stride)[1].price or guess
        stride = 1.03

    def room(price: float) -> float:
        nonlocal over, within
        if over.price < price < within.price:
            moving = np.flatnonzero(over.levels != within.levels)
            ends = over.levels[moving], within.levels[moving]
            low = np.minimum(*ends)
            high = np.maximum(*ends)
            levels = within.levels.copy()
            uses = within.uses.copy()
            levels[moving] = np.clip(items.best(price, index[moving], low, high), low, high)
            uses[moving] = items.use(levels[moving], index[moving])
            trial = _Priced(price, levels, uses)
            over, within = (over, trial) if uses.sum() <= limit else (trial, within)
        return limit - (over if price <= over.price else within).uses.sum()

    while (over.price == 0 or within.price == np.inf) and 1e-250 < guess < 1e250:
        guess = guess / stride if room(guess) >= 0 else guess * stride
        stride = min(stride * stride, 1e20)
    require(within.price < np.inf, "the costs and uses are too extreme to share the limit out")
    ends = np.array([over.price]), np.array([within.price])
    lowest_real(lambda price, _: np.array([room(each) for each in price]), *ends, 1e-7 if index.size > 2500 else 1e-13)
    return over, within


def _fill(items: Items, index: Indices, over: _Priced, within: _Priced, limit: float) -> Floats:
    """Levels between the two sides of the bracket that use as much of the limit as they can."""
    levels = within.levels.copy()
    room = limit - within.uses.sum()
    moving = over.levels != within.levels
    units = np.flatnonzero(moving & items.whole[index])
    extra = np.cumsum((over.uses - within.uses)[units])
    fitting = int(np.sum(extra <= room))
    levels[units[:fitting]] = over.levels[units[:fitting]]
    room -= extra[fitting - 1] if fitting else 0.0
    for part, whole in ((units[fitting : fitting + 1], True), (np.flatnonzero(moving & ~items.whole[index]), False)):
        if part.size:
            margin = 0.0 if whole else 2e-13 * abs(limit)
            levels[part] = _advance(items, index[part], levels[part], over.levels[part], room - margin, whole)
            room -= (items.use(levels[part], index[part]) - within.uses[part]).sum()
    return levels


def _advance(items: Items, index: Indices, start: Floats, end: Floats, room: float, whole: bool) -> Floats:
    """The levels furthest from `start` towards `end` that need no more than `room` more."""
    allowed = items.use(start, index).sum() + room

    def held_back(share: float) -> Floats:
        move = (end - start) * (1 - share)
        return start + (np.trunc(move) if whole else move)

    def spare(shares: Floats, _: Indices) -> Floats:
        return np.array([allowed - items.use(held_back(share), index).sum() for share in shares])

    return held_back(lowest_real(spare, np.zeros(1), np.ones(1))[0])


class _Search:
    """Combinations of whole-unit levels that could beat a known answer by the bound at `base.price`."""

    def __init__(self, items: Items, base: _Priced, costs: Floats, gap: float) -> None:
        self.items = items
        self.base = base
        self.costs = costs
        self.gap = gap
        units = np.flatnonzero(items.whole)
        regret = np.minimum(*(self._change(base.levels[units] + step, units)[2] for step in (-1, 1)))
        undecided = units[np.argsort(regret)][: np.sum(regret <= gap)]
        self.complete = undecided.size <= MOST_UNDECIDED
        self.budget = MOST_COMBINATIONS if self.complete and units.size <= 2000 else MOST_COMBINATIONS // 10
        self.undecided = undecided[: MOST_UNDECIDED if self.complete else 40][::-1]
        self.steps: list[tuple[Indices, Floats]] = []

    def _change(self, levels: Floats, index: Indices) -> tuple[Floats, Floats, Floats]:
        """The change in use, in cost, and in their priced sum."""
        ends = self.items.loose[index], self.items.tight[index]
        allowed = np.clip(levels, np.minimum(*ends), np.maximum(*ends))
        use = self.items.use(allowed, index) - self.base.uses[index]
        cost = self.items.cost(allowed, index) - self.costs[index]
        return use, cost, np.where(allowed == levels, cost + self.base.price * use, np.inf)

    def _options(self, item: int) -> tuple[Floats, Floats, Floats]:
        for reach in (4, 64, WIDEST_REACH):
            levels = self.base.levels[item] + np.arange(-reach, reach + 1)
            use, cost, regret = self._change(levels, np.full(levels.size, item))
            if min(regret[0], regret[-1]) > self.gap:
                break
        else:
            self.complete = False
        keep = (regret <= self.gap) | (levels == self.base.levels[item])
        return levels[keep], use[keep], cost[keep]

    def run(self, least_room: float, most_room: float) -> tuple[Floats, Floats]:
        """The change in use and in cost of each combination that is left."""
        options = [self._options(item) for item in self.undecided]
        price = self.base.price
        use = np.zeros(1)
        cost = np.zeros(1)
        for step, (levels, more_use, more_cost) in enumerate(options):
            later = options[step + 1 :]
            can_free = sum(each[1].min() for each in later)
            can_take = sum(each[1].max() for each in later)
            uses = (use[:, None] + more_use).ravel()
            costs = (cost[:, None] + more_cost).ravel()
            self.budget -= uses.size
            regret = costs + price * np.maximum(uses, least_room - can_take)
            keep = np.flatnonzero((regret <= self.gap) & (uses + can_free <= most_room))
            keep = keep[np.lexsort((costs[keep], uses[keep]))]
            keep = keep[costs[keep] < np.minimum.accumulate(np.append(np.inf, costs[keep]))[:-1]]
            most = max(200, self.budget // (2 * later[0][0].size)) if later else keep.size
            if keep.size > most:
                self.complete = False
                keep = keep[np.linspace(0, keep.size - 1, most).astype(int)]
            self.steps.append((keep // levels.size, levels[keep % levels.size]))
            use = uses[keep]
            cost = costs[keep]
        return use, cost

    def levels(self, combination: int) -> Floats:
        levels = self.base.levels.copy()
        for item, (parents, chosen) in zip(self.undecided[::-1], self.steps[::-1]):
            levels[item] = chosen[combination]
            combination = parents[combination]
        return levels


def _improve(
    items: Items, base: _Priced, costs: Floats, limit: float, levels: Floats, cost: float
) -> tuple[Floats, float]:
    """Better levels if the search finds them, and a bound on the cost."""
    room = limit - base.uses.sum()
    bound = costs.sum() - base.price * room
    real = np.flatnonzero(~items.whole)
    if real.size > 2000:
        return levels, bound
    search = _Search(items, base, costs, cost - bound + 1e-12 * abs(cost))
    freed = (base.uses[real] - items.use(items.tight[real], real)).sum()
    use, change = search.run(-np.inf if real.size else room, room + freed)
    # Each combination leaves the continuous items some room. Every price tried bounds what they cost in it.
    fixed = costs.sum() - costs[real].sum() + change
    left = room + base.uses[real].sum() - use
    floors = fixed + (costs[real].sum() - base.price * (room - use) if real.size else 0.0)
    for _ in range(30):
        if not floors.size or floors.min() >= cost - 1e-11 * abs(cost):
            break
        pick = int(np.argmin(floors))
        trial = search.levels(pick)
        total = fixed[pick]
        if real.size:
            over, within = _bracket(items, real, left[pick], base.price, 1.1)
            trial[real] = _fill(items, real, over, within, left[pick])
            total += items.cost(trial[real], real).sum()
            priced = items.cost(within.levels, real).sum() + within.price * (within.uses.sum() - left)
            floors = np.maximum(floors, fixed + priced)
        floors[pick] = np.inf
        if total < cost:
            levels = trial
            cost = total
    return levels, max(bound, min(cost, floors.min(initial=np.inf))) if search.complete else bound


def allocate(items: Items, limit: float) -> Allocation:
    """The best levels within the limit, and how far at most their cost is above the least possible."""
    index = np.arange(items.loose.size)
    require(np.isfinite(items.loose).all(), "a level is too large to work out")
    # Whole units whose decimal uses add up to the limit must fit, whichever way the sum rounds.
    roomy = limit + (1e-13 if items.whole.all() else -1e-14) * abs(limit)
    over, within = _bracket(items, index, roomy, items.price_scale, 2.0)
    costs = items.cost(within.levels, index)
    levels = within.levels
    bound = costs.sum() - within.price * (roomy - within.uses.sum())
    if over is not within:
        levels = _fill(items, index, over, within, roomy)
        cost = items.cost(levels, index).sum()
        if items.whole.any() and cost - bound > 1e-11 * abs(cost):
            levels, bound = _improve(items, within, costs, roomy, levels, cost)
        bound = max(bound, items.cost(over.levels, index).sum() + over.price * (over.uses.sum() - roomy))
    cost = items.cost(levels, index).sum()
    used = items.use(levels, index).sum()
    gap = cost - bound if cost - bound > 1e-10 * abs(cost) else 0.0
    return Allocation(levels, float(cost), float(min(used, limit)), float(within.price), float(gap))
