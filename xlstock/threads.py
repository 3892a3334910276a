"""Keeping linear algebra to one thread, and sharing whole jobs between two.

Our matrices are small, so more threads gain nothing. On a busy machine they wait for each other, and a run takes
several times as long.
"""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

# Each worker holds a part of the list in memory.
WORKERS = 2
# Python in a browser has none.
HAS_THREADS = sys.platform != "emscripten"


@contextmanager
def one_thread() -> Iterator[None]:
    """A block, or a decorated function, that runs so. The calling program gets its own setting back."""
    if not HAS_THREADS:
        yield
        return
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, user_api="blas"):
        yield


def side_by_side(work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """Each job's result, in order. Few are begun ahead, so that a cancelled run ends soon."""
    if not HAS_THREADS:
        yield from map(work, jobs)
        return
    begun: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(WORKERS) as workers:
        for job in jobs:
            # The context has numpy's setting for floating-point errors.
            begun.append(workers.submit(copy_context().run, work, job))
            if len(begun) > WORKERS:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
