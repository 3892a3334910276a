"""The errors that xlstock raises. Their messages are written for the planner."""

from typing import Any

import numpy as np


class XlstockError(Exception):
    """Something that the user can put right: a file, an install or an input."""


class InputError(XlstockError, ValueError):
    """An input that has no answer. `where` marks the elements at fault when the rest can be answered."""

    def __init__(self, message: str, where: Any = True) -> None:
        super().__init__(message)
        self.where = where


def require(holds: Any, message: str) -> None:
    """Refuse the elements for which `holds` is false."""
    if not (holds.all() if isinstance(holds, np.ndarray) else holds):
        raise InputError(message, np.logical_not(holds))
