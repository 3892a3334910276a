"""Keeping linear algebra to one thread.

Our matrices are small, so more threads gain nothing. On a busy machine they wait for each other, and a run takes
several times as long.
"""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def one_thread() -> Iterator[None]:
    """A block, or a decorated function, that runs so. The calling program gets its own setting back."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, user_api="blas"):
        yield
