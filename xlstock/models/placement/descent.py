"""Improving a plan that was found on rounded times. The cost is concave, so the plan that is cheapest at its slopes
costs no more than it does.
"""

import numpy as np

from xlstock.arrays import Floats
from xlstock.models.batch import Clock
from xlstock.models.placement.chain import Chain

MOST_STEPS = 6
# At a net time of 0 the slope is infinite, so it is taken at this share of the longest time.
NEARLY_NONE = 1e-8
SECONDS_FOR_A_STEP = 3.0


def improved(chain: Chain, service: Floats, clock: Clock) -> Floats:
    from scipy import optimize, sparse

    count = service.size
    each = sparse.eye_array(count, format="csr")
    net = sparse.hstack([each, -each])
    constraints = sparse.vstack([-net, sparse.hstack([-each[chain.customers], each[chain.suppliers]])])
    limits = np.append(chain.times, np.zeros(chain.suppliers.size))
    bounds = np.column_stack([np.zeros(2 * count), np.append(chain.inbound(chain.slowest), chain.slowest)])
    for step in range(MOST_STEPS):
        if step and clock.left < 0:
            break
        slopes = chain.weights / np.sqrt(chain.net_times(service) + NEARLY_NONE * chain.times.max())
        prices = slopes / max(slopes.mean(), 1e-300) @ net
        found = optimize.linprog(prices, constraints, limits, bounds=bounds, options={"time_limit": SECONDS_FOR_A_STEP})
        if not (found.success and chain.cost(trial := chain.feasible(found.x[count:])) < chain.cost(service)):
            break
        service = trial
    return service
