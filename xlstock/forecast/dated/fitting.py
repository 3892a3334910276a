"""Two ways to fit a score to a loss: a linear one, and a small neural network for what that leaves.

Both are held near a score of 0, which leaves the forecast as it is. The network has a fixed seed, so every run gives
the same answer.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.sums import SINGLE

# From the scores of some cases, and which cases they are, to the loss's slope and curvature in each score.
Loss = Callable[[Floats, Indices | slice], tuple[Floats, Floats]]

NEWTON_STEPS = 5
HIDDEN = 32
BATCH = 512
STEPS = 500
STEP_SIZE = 0.006
WARM_UP = 20


@dataclass(frozen=True)
class Restraint:
    """A coefficient's penalty is `floor`, plus `noise` times what its slope's variance is to its curvature."""

    noise: float
    floor: float


def linear_fit(inputs: Floats, loss: Loss, stretches: Indices, restraint: Restraint) -> Floats:
    """Ridge regression by Newton's method. `stretches` are where each run of cases from about the same time starts.

    Cases from one time share its luck. An input that all of them share too, such as the list's recent bias, has far
    less evidence behind it than their number suggests. Its slope then varies more between stretches, and it is held
    back more.
    """
    coefficients = np.zeros(inputs.shape[1], dtype=SINGLE)
    squares = inputs * inputs
    for _ in range(NEWTON_STEPS):
        slope, curvature = (part.astype(SINGLE) for part in loss(inputs @ coefficients, slice(None)))
        hessian = (inputs * curvature[:, None]).T @ inputs
        by_stretch = np.add.reduceat(inputs * slope[:, None], stretches)
        variance = np.maximum(np.sum(by_stretch**2, axis=0), squares.T @ slope**2)
        penalty = restraint.noise * variance / (np.diag(hessian) + 1e-6) + restraint.floor + 0.003 * len(inputs)
        gradient = by_stretch.sum(axis=0) + penalty * coefficients
        coefficients -= np.linalg.solve((hessian + np.diag(penalty)).astype(float), gradient).astype(SINGLE)
    return coefficients


@dataclass(frozen=True)
class Network:
    """One hidden layer of rectified units, beside a linear term."""

    into: Floats
    bias: Floats
    out: Floats
    linear: Floats

    def hidden(self, inputs: Floats) -> Floats:
        return np.maximum(inputs @ self.into + self.bias, 0)

    def __call__(self, inputs: Floats) -> Floats:
        return self.hidden(inputs) @ self.out + inputs @ self.linear


def network_fit(inputs: Floats, loss: Loss, start: Floats) -> Network:
    """By Adam, with weight decay. Its score adds to the cases' scores at the `start`."""
    rng = np.random.default_rng(0)
    count, width = inputs.shape
    into = (rng.normal(size=(width, HIDDEN)) / np.sqrt(width)).astype(SINGLE)
    network = Network(into, *(np.zeros(size, dtype=SINGLE) for size in (HIDDEN, HIDDEN, width)))
    weights = network.into, network.bias, network.out, network.linear
    momenta = [np.zeros_like(weight) for weight in weights]
    energies = [np.zeros_like(weight) for weight in weights]
    decay = 30 / count + 0.003
    for step in range(1, STEPS + 1):
        cases = rng.integers(count, size=BATCH)
        batch = inputs[cases]
        hidden = network.hidden(batch)
        slope = (loss(start[cases] + hidden @ network.out + batch @ network.linear, cases)[0] / BATCH).astype(SINGLE)
        back = slope[:, None] * network.out * (hidden > 0)
        gradients = (
            batch.T @ back + 0.1 * decay * network.into,
            back.sum(axis=0),
            hidden.T @ slope + decay * network.out,
            batch.T @ slope + decay * network.linear,
        )
        size = STEP_SIZE * min(1, step / WARM_UP) * (1 - step / STEPS)
        for weight, momentum, energy, gradient in zip(weights, momenta, energies, gradients):
            momentum += 0.1 * (gradient - momentum)
            energy += 0.01 * (gradient * gradient - energy)
            weight -= size * momentum / (np.sqrt(energy / (1 - 0.99**step)) + 1e-8)
    return network
