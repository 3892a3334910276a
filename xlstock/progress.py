"""Showing how far a long run has come: a bar on a terminal, a line for each stage anywhere else."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
QUIET_SECONDS = 1.0


class Progress:
    """Says nothing until a run has lasted a second, and nothing at all unless `shown`."""

    def __init__(self, shown: bool = False) -> None:
        self.shown = shown
        self.start = time.monotonic()
        self.said: set[str] = set()

    def stage(self, name: str, long: bool = False) -> None:
        if self.shown and name not in self.said and (long or time.monotonic() - self.start > QUIET_SECONDS):
            self.said.add(name)
            print(f"{name}...", file=sys.stderr, flush=True)

    def each(self, items: Sequence[Item], name: str) -> Iterator[Item]:
        if not (self.shown and sys.stderr.isatty()):
            self.stage(name)
            return iter(items)
        from tqdm import tqdm

        delay = max(QUIET_SECONDS - (time.monotonic() - self.start), 0.0)
        return iter(tqdm(items, name, leave=False, delay=delay, bar_format="{l_bar}{bar}| {remaining} left"))
