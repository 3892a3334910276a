"""A ridge regression that fits a score to a loss. It is shrunk towards 0, which leaves the forecast as it is."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlstock.arrays import Floats, Indices

# From the cases' scores to the loss's first and second derivatives in each score.
Loss = Callable[[Floats], tuple[Floats, Floats]]

# The ridge regression takes this fixed number of steps.
NEWTON_STEPS = 5
# Every coefficient's ridge penalty grows by this much with each case.
PENALTY_PER_CASE = 0.003


@dataclass(frozen=True)
class RidgePenalty:
    """A coefficient's ridge penalty: `floor`, plus `noise` times its gradient's variance over its curvature."""

    noise: float
    floor: float


def fit_ridge(inputs: Floats, loss: Loss, block_starts: Indices, ridge: RidgePenalty) -> Floats:
    """The coefficients of a ridge regression, by Newton's method.

    `block_starts` are where each block of cases from about the same time starts. Cases from one time share its luck. An
    input that all of them share too, such as the list's recent bias, has far less evidence behind it than their number
    suggests. Its gradient then varies more between blocks, and it is penalised more.
    """
    coefficients = np.zeros(inputs.shape[1])
    blocks = list(pairwise([*block_starts, len(inputs)]))
    squares = inputs * inputs
    for _ in range(NEWTON_STEPS):
        derivative, curvature = loss(inputs @ coefficients)
        weighted = inputs * np.sqrt(curvature)[:, None]
        hessian = weighted.T @ weighted
        by_block = np.array([derivative[start:end] @ inputs[start:end] for start, end in blocks])
        variance = np.maximum(np.sum(by_block**2, axis=0), squares.T @ derivative**2)
        penalty = ridge.noise * variance / (np.diag(hessian) + 1e-6) + ridge.floor + PENALTY_PER_CASE * len(inputs)
        gradient = by_block.sum(axis=0) + penalty * coefficients
        coefficients -= np.linalg.solve(hessian + np.diag(penalty), gradient)
    return coefficients
