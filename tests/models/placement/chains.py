"""Made-up supply chains, as the two blocks that NETWORK_STOCK takes."""

import numpy as np


def random_chain(random, count, suppliers, decimals=0, longest_time=20):
    """Four tiers. A stage has up to so many suppliers, among the stages of earlier tiers."""
    tiers = np.sort(np.append(np.arange(4), random.integers(0, 4, count - 4)))
    links = [
        [f"S{supplier}", f"S{stage}", float(random.integers(1, 3))]
        for stage in np.flatnonzero(tiers > 0)
        for supplier in np.unique(random.choice(np.flatnonzero(tiers < tiers[stage]), suppliers))
    ]
    supplying = {link[0] for link in links}
    stages = []
    for stage in range(count):
        time, longest = (random.uniform(0, longest_time, 2) * [1, random.random() < 0.5]).round(decimals).tolist()
        sells = f"S{stage}" not in supplying or random.random() < 0.1
        demand = [random.uniform(1, 20), random.uniform(0.8, 0.99), longest] if sells else [None] * 3
        stages.append([f"S{stage}", time, random.lognormal(1, 1.5), *demand])
    return stages, links
