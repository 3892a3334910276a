"""Two regressions that fit a score to a loss: a ridge regression, and a small neural network for what that leaves.

Both are shrunk towards a score of 0, which leaves the forecast as it is. The network has a fixed seed, so every run
gives the same answer.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.forecast.dated.sums import SINGLE

# From the scores of some cases, and which cases they are, to the loss's first and second derivatives in each score.
Loss = Callable[[Floats, Indices | slice], tuple[Floats, Floats]]

# The ridge regression takes this fixed number of steps.
NEWTON_STEPS = 5
# Every coefficient's ridge penalty grows by this much with each case.
PENALTY_PER_CASE = 0.003
# The network's size and training. Its learning rate rises over the warm-up, and falls in a straight line to 0.
HIDDEN_UNITS = 32
BATCH_SIZE = 512
TRAINING_STEPS = 500
LEARNING_RATE = 0.006
WARM_UP_STEPS = 20
# The weight decay is DECAY_CASES / cases + MIN_DECAY. The input layer has a share of it.
DECAY_CASES = 30
MIN_DECAY = 0.003
INPUT_DECAY_SHARE = 0.1
# Adam's smoothing rates for the gradient and its square: 1 - beta1 and 1 - beta2.
FIRST_MOMENT_RATE = 0.1
SECOND_MOMENT_RATE = 0.01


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
    coefficients = np.zeros(inputs.shape[1], dtype=SINGLE)
    squares = inputs * inputs
    for _ in range(NEWTON_STEPS):
        derivative, curvature = (part.astype(SINGLE) for part in loss(inputs @ coefficients, slice(None)))
        hessian = (inputs * curvature[:, None]).T @ inputs
        by_block = np.add.reduceat(inputs * derivative[:, None], block_starts)
        variance = np.maximum(np.sum(by_block**2, axis=0), squares.T @ derivative**2)
        penalty = ridge.noise * variance / (np.diag(hessian) + 1e-6) + ridge.floor + PENALTY_PER_CASE * len(inputs)
        gradient = by_block.sum(axis=0) + penalty * coefficients
        coefficients -= np.linalg.solve((hessian + np.diag(penalty)).astype(float), gradient).astype(SINGLE)
    return coefficients


@dataclass(frozen=True)
class Network:
    """A neural network with one hidden layer of rectified units, beside a linear term."""

    input_weights: Floats
    bias: Floats
    output_weights: Floats
    linear: Floats

    def hidden(self, inputs: Floats) -> Floats:
        """The hidden units' activations for each case."""
        return np.maximum(inputs @ self.input_weights + self.bias, 0)

    def __call__(self, inputs: Floats) -> Floats:
        return self.hidden(inputs) @ self.output_weights + inputs @ self.linear


def fit_network(inputs: Floats, loss: Loss, start: Floats) -> Network:
    """Train a network by Adam, with weight decay. Its score adds to the cases' scores in `start`."""
    rng = np.random.default_rng(0)
    count, width = inputs.shape
    input_weights = (rng.normal(size=(width, HIDDEN_UNITS)) / np.sqrt(width)).astype(SINGLE)
    network = Network(input_weights, *(np.zeros(size, dtype=SINGLE) for size in (HIDDEN_UNITS, HIDDEN_UNITS, width)))
    weights = network.input_weights, network.bias, network.output_weights, network.linear
    first_moments = [np.zeros_like(weight) for weight in weights]
    second_moments = [np.zeros_like(weight) for weight in weights]
    decay = DECAY_CASES / count + MIN_DECAY
    for step in range(1, TRAINING_STEPS + 1):
        cases = rng.integers(count, size=BATCH_SIZE)
        batch = inputs[cases]
        hidden = network.hidden(batch)
        scores = start[cases] + hidden @ network.output_weights + batch @ network.linear
        derivative = (loss(scores, cases)[0] / BATCH_SIZE).astype(SINGLE)
        back = derivative[:, None] * network.output_weights * (hidden > 0)
        gradients = (
            batch.T @ back + INPUT_DECAY_SHARE * decay * network.input_weights,
            back.sum(axis=0),
            hidden.T @ derivative + decay * network.output_weights,
            batch.T @ derivative + decay * network.linear,
        )
        rate = LEARNING_RATE * min(1, step / WARM_UP_STEPS) * (1 - step / TRAINING_STEPS)
        for weight, first_moment, second_moment, gradient in zip(weights, first_moments, second_moments, gradients):
            first_moment += FIRST_MOMENT_RATE * (gradient - first_moment)
            second_moment += SECOND_MOMENT_RATE * (gradient * gradient - second_moment)
            unbiased = second_moment / (1 - (1 - SECOND_MOMENT_RATE) ** step)
            weight -= rate * first_moment / (np.sqrt(unbiased) + 1e-8)
    return network
