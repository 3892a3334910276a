"""Stock levels and orders. `order` and `plan` take whole lists. Each sheet function is here too, in lower case.

>>> import xlstock
>>> xlstock.newsvendor_s(2.5, None, 25, 35, "poisson")
3.0
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from xlstock.errors import InputError, XlstockError

if TYPE_CHECKING:
    from xlstock.runs.python import order, plan

__version__ = "1.2.0"
__all__ = ["InputError", "XlstockError", "order", "plan"]


def __getattr__(name: str) -> Callable[..., Any]:
    if name in ("order", "plan"):
        from xlstock.runs import python

        return getattr(python, name)
    from xlstock.functions import PYTHON_API

    if name not in PYTHON_API:
        raise AttributeError(f"module 'xlstock' has no attribute {name!r}")
    globals().update(PYTHON_API)
    return PYTHON_API[name]


def __dir__() -> list[str]:
    from xlstock.functions import PYTHON_API

    return sorted({*globals(), *__all__, *PYTHON_API})
