"""Stock levels and orders. Each sheet function is here in lower case, on numpy arrays.

>>> import xlstock
>>> xlstock.newsvendor_s(2.5, None, 25, 35, "poisson")
3.0
"""

from collections.abc import Callable
from typing import Any

from xlstock.errors import InputError, XlstockError

__version__ = "1.0.0"
__all__ = ["InputError", "XlstockError"]


def __getattr__(name: str) -> Callable[..., Any]:
    from xlstock.functions import PYTHON_API

    if name not in PYTHON_API:
        raise AttributeError(f"module 'xlstock' has no attribute {name!r}")
    globals().update(PYTHON_API)
    return PYTHON_API[name]


def __dir__() -> list[str]:
    from xlstock.functions import PYTHON_API

    return sorted({*globals(), *PYTHON_API})
