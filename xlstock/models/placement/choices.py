"""The service times that are worth trying.

The cost is concave, so some cheapest plan is a vertex: each of its times is 0 or a limit, plus and minus the times of
the stages along a path. Where all times are multiples of one step, so are those. Where they are not, a small chain's
paths are all followed. A large one has its times rounded down to a grid, which can only lower its cost.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.models.placement.chain import Chain

# Of the times tried, summed over the links: it bounds the memory, and the time of one sweep.
MOST_CELLS = 6_000_000
# Of the pairs of inbound and own service times, summed over the stages.
MOST_PAIRS = 300_000_000
MOST_TIMES = 2_000
FEWEST_TIMES = 40
MOST_PATH_STEPS = 300_000
# Steps are tried in which a unit has so many parts: decimals, and days, hours or months.
PARTS = 1, 2, 4, 5, 7, 10, 12, 20, 24, 28, 30, 50, 52, 60, 100, 200, 365, 1_000
DIGITS = 11


@dataclass(frozen=True)
class Choices:
    """`chain` is the one that is solved, which `is_exact` or else costs no more. Its stage j has two decisions: number
    2j is its inbound service time, and 2j + 1 its own. `allowed` has each one's places among the `times`.
    """

    chain: Chain
    times: Floats
    allowed: list[Indices]
    is_exact: bool


def _highest(chain: Chain) -> Floats:
    return np.column_stack([chain.inbound(chain.slowest), chain.slowest]).ravel()


def _on_a_grid(chain: Chain, step: float, is_exact: bool) -> Choices:
    times = np.floor(chain.times / step + 1e-6) * step
    chain = replace(chain, times=times, longest=np.ceil(chain.longest / step - 1e-6) * step)
    counts = np.round(_highest(chain) / step).astype(int) + 1
    return Choices(chain, step * np.arange(counts.max()), list(map(np.arange, counts)), is_exact)


def _common_step(chain: Chain) -> float | None:
    figures = np.append(chain.times, chain.longest[chain.longest < chain.slowest + chain.times])
    for parts in PARTS:
        whole = np.round(figures * parts)
        if np.allclose(whole, figures * parts, rtol=1e-12, atol=0):
            return max(int(np.gcd.reduce(whole.astype(np.int64))), 1) / parts
    return None


def _along_paths(chain: Chain, most: int) -> Choices | None:
    """None if there are too many."""
    highest = _highest(chain)
    scale = max(highest.max(), 1e-300)
    neighbours = defaultdict(list)
    ties = [(2 * stage, 2 * stage + 1, time) for stage, time in enumerate(chain.times.tolist())]
    ties += [
        (2 * supplier + 1, 2 * customer, 0.0)
        for supplier, customer in zip(chain.suppliers.tolist(), chain.customers.tolist())
    ]
    for first, second, time in ties:
        neighbours[first].append((second, time))
        neighbours[second].append((first, -time))
    waiting = [(decision, 0.0, 1 << decision) for decision in range(highest.size)]
    waiting += [(2 * stage + 1, limit, 2 << 2 * stage) for stage, limit in enumerate(chain.longest.tolist())]
    found: list[dict[float, float]] = [{} for _ in highest]
    for _ in range(MOST_PATH_STEPS):
        if not waiting:
            break
        decision, time, visited = waiting.pop()
        if -1e-13 * scale <= time <= highest[decision] + 1e-13 * scale:
            found[decision][round(abs(time) / scale, DIGITS)] = abs(time)
            onward = ((other, time + more) for other, more in neighbours[decision] if not visited >> other & 1)
            # A path that comes to 0 is followed from there already.
            waiting += [(other, then, visited | 1 << other) for other, then in onward if then]
    keys = sorted({key: time for own in found for key, time in own.items()}.items())
    if waiting or len(keys) > most:
        return None
    places = {key: place for place, (key, _) in enumerate(keys)}
    allowed = [np.array(sorted(places[key] for key in own)) for own in found]
    return Choices(chain, np.array([time for _, time in keys]), allowed, is_exact=True)


def choices_of(chain: Chain) -> Choices:
    most = int(np.clip(MOST_CELLS // max(chain.suppliers.size, 1), FEWEST_TIMES, MOST_TIMES))
    highest = _highest(chain)
    span = max(highest.max(), 1e-300)
    pairs = float((highest[::2] / span) @ (highest[1::2] / span))
    most = int(np.clip(np.sqrt(MOST_PAIRS / max(pairs, 1e-9)), FEWEST_TIMES, most))
    step = _common_step(chain)
    if step and span / step < most:
        return _on_a_grid(chain, step, is_exact=True)
    if chain.times.size**2 < MOST_PATH_STEPS and (exact := _along_paths(chain, 4 * most)):
        return exact
    power = 10 ** np.floor(np.log10(span / most))
    return _on_a_grid(chain, next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= span / most), False)
