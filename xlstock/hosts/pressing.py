"""Showing how far a button has come, in the spreadsheet program, and letting the user cancel it."""

import time
from collections.abc import Iterator, Sequence

from xlstock.errors import XlstockError
from xlstock.hosts.host import ShowsProgress
from xlstock.progress import QUIET_SECONDS, Item, Progress

# The least time between two reports on one stage.
PAUSE_SECONDS = 0.3


class Cancelled(XlstockError):
    def __init__(self) -> None:
        super().__init__("it was cancelled, and nothing has been changed")


class HostProgress(Progress):
    """A press can be cancelled until it starts to write."""

    def __init__(self, host: ShowsProgress) -> None:
        super().__init__()
        self.host = host
        self.last = 0.0

    def stage(self, name: str, long: bool = False) -> None:
        self.last = time.monotonic()
        if (long or self.last - self.start > QUIET_SECONDS) and self.host.show_progress(name, True):
            raise Cancelled

    def each(self, items: Sequence[Item], name: str) -> Iterator[Item]:
        for done, item in enumerate(items):
            if not done or time.monotonic() - self.last > PAUSE_SECONDS:
                self.stage(f"{name}: {done / len(items):.0%}" if len(items) > 1 else name)
            yield item

    def start_writing(self) -> None:
        self.stage("Writing the sheets", long=True)
        self.host.show_progress("Writing the sheets", False)

    def __enter__(self) -> "HostProgress":
        try:
            self.stage("Reading your sheets", long=True)
        except Cancelled:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.host.show_progress("", False)
