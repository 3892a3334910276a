"""Running a one-article solver over arrays, within a time limit."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from xlstock.arrays import Floats, Indices, Reals
from xlstock.errors import InputError

# One call gives up after this many seconds, so that no cell freezes a spreadsheet.
PATIENCE = 30.0


class Clock:
    """The time that a solver has left."""

    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = PATIENCE if seconds is None else seconds
        self.end = time.monotonic() + self.seconds

    @property
    def left(self) -> float:
        return self.end - time.monotonic()

    def check(self, advice: str) -> None:
        if self.left < 0:
            raise InputError(f"no answer was reached in {self.seconds:g} seconds; {advice}")


def each(solve: Callable[..., ArrayLike], *arrays: Reals | Indices, figures: int = 0) -> Floats:
    """`solve` on each distinct element of the broadcast arrays. With `figures`, it gives that many, on a first axis.

    A lone element raises its error. Among many, one that fails or is not reached in time is NaN.
    """
    shape = np.broadcast(*arrays).shape
    rows = list(
        zip(*(np.broadcast_to(np.nan_to_num(array, nan=0.0, posinf=np.inf), shape).ravel() for array in arrays))
    )
    answers: dict[tuple[float, ...], ArrayLike] = dict.fromkeys(rows, np.full(figures or (), np.nan))
    clock = Clock()
    for row in answers:
        try:
            answers[row] = solve(*row) if clock.left > 0 else answers[row]
        except (InputError, ArithmeticError):
            if len(answers) == 1:
                raise
    result = np.array([answers[row] for row in rows], dtype=float)
    return result.T.reshape(figures, *shape) if figures else result.reshape(shape)
