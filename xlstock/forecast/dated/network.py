"""A small neural network for what a ridge regression leaves, trained so that a small change of data changes it little.

Its units are smooth, its loss is the regression's to second order, and each case has a batch that is its own. With
kinks, or with batches drawn anew, a rounding error grows in training until it changes orders.
"""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices

HIDDEN_UNITS = 32
# How far from 0 a unit's bend reaches.
SOFTNESS = 0.5
BATCHES = 24
# The learning rate rises over the warm-up, and falls in a straight line to 0.
TRAINING_STEPS = 240
LEARNING_RATE = 0.01
WARM_UP_STEPS = 20
# The weight decay is DECAY_CASES / cases + MIN_DECAY. The input layer has a share of it.
DECAY_CASES = 30
MIN_DECAY = 0.003
INPUT_DECAY_SHARE = 0.1
# Adam's smoothing rates for the gradient and its square, and the gradient below which its steps shrink.
FIRST_MOMENT_RATE = 0.1
SECOND_MOMENT_RATE = 0.01
SMALL_GRADIENT = 1e-3


@dataclass(frozen=True)
class Network:
    """One hidden layer of Barron's squareplus units, beside a linear term."""

    input_weights: Floats
    bias: Floats
    output_weights: Floats
    linear: Floats

    @classmethod
    def untrained(cls, width: int) -> "Network":
        random = np.random.RandomState(0)  # numpy promises never to change this generator's numbers
        input_weights = random.normal(size=(width, HIDDEN_UNITS)) / np.sqrt(width)
        return cls(input_weights, np.zeros(HIDDEN_UNITS), np.zeros(HIDDEN_UNITS), np.zeros(width))

    def hidden(self, inputs: Floats) -> tuple[Floats, Floats]:
        """The hidden units' activations for each case, and their slopes."""
        sums = inputs @ self.input_weights + self.bias
        roots = np.sqrt(sums * sums + SOFTNESS**2)
        activations = (sums + roots) / 2
        return activations, activations / roots

    def __call__(self, inputs: Floats) -> Floats:
        return self.hidden(inputs)[0] @ self.output_weights + inputs @ self.linear

    def gradients(self, inputs: Floats, derivative: Floats, curvature: Floats, decay: float) -> tuple[Floats, ...]:
        """For each of the weights, of a loss with that derivative and curvature in each case's score at 0."""
        activations, slopes = self.hidden(inputs)
        derivative = derivative + curvature * (activations @ self.output_weights + inputs @ self.linear)
        back = derivative[:, None] * self.output_weights * slopes
        return (
            inputs.T @ back + INPUT_DECAY_SHARE * decay * self.input_weights,
            back.sum(axis=0),
            activations.T @ derivative + decay * self.output_weights,
            inputs.T @ derivative + decay * self.linear,
        )


def fit_network(inputs: Floats, derivative: Floats, curvature: Floats, batch_of: Indices) -> Network:
    """Train by Adam, with weight decay. `batch_of` has a number under BATCHES for each case."""
    network = Network.untrained(inputs.shape[1])
    weights = network.input_weights, network.bias, network.output_weights, network.linear
    first_moments = [np.zeros_like(weight) for weight in weights]
    second_moments = [np.zeros_like(weight) for weight in weights]
    share = BATCHES / len(inputs)
    members = [batch_of == batch for batch in range(BATCHES)]
    batches = [(inputs[cases], share * derivative[cases], share * curvature[cases]) for cases in members]
    decay = DECAY_CASES / len(inputs) + MIN_DECAY
    for step in range(1, TRAINING_STEPS + 1):
        gradients = network.gradients(*batches[step % BATCHES], decay)
        rate = LEARNING_RATE * min(1, step / WARM_UP_STEPS) * (1 - step / TRAINING_STEPS)
        for weight, first_moment, second_moment, gradient in zip(weights, first_moments, second_moments, gradients):
            first_moment += FIRST_MOMENT_RATE * (gradient - first_moment)
            second_moment += SECOND_MOMENT_RATE * (gradient * gradient - second_moment)
            unbiased = second_moment / (1 - (1 - SECOND_MOMENT_RATE) ** step)
            weight -= rate * first_moment / (np.sqrt(unbiased) + SMALL_GRADIENT)
    return network
