"""What a run has to tell the planner beside its figures: what it assumed, and what it doubts."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum
from typing import SupportsFloat

MOST_NAMED = 5


class Severity(Enum):
    NOTE = "note"  # how the list was read or planned
    CHECK = "check"  # a doubt that may change what is ordered
    STOP = "stop"  # figures so far apart that nothing is ordered until the buyer has seen them


@dataclass(frozen=True)
class Finding:
    """`column` is the header that it concerns, if any, and `rows` are numbered as in the user's file.

    A doubt that the buyer has `seen` is raised no more.
    """

    severity: Severity
    text: str
    column: str = ""
    rows: tuple[int, ...] = ()
    seen: bool = False

    @property
    def is_doubt(self) -> bool:
        return self.severity is not Severity.NOTE and not self.seen

    def __str__(self) -> str:
        return f"Check: {self.text}" if self.is_doubt else f"Seen: {self.text}" if self.seen else self.text


class Findings:
    """In the order in which they were made, each once."""

    def __init__(self, earlier: Iterable[Finding] = ()) -> None:
        self._found = dict.fromkeys(earlier)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self._found)

    def add(self, finding: Finding) -> None:
        self._found[finding] = None

    def note(self, text: str, column: str = "", rows: Iterable[int] = ()) -> None:
        self.add(Finding(Severity.NOTE, text, column, tuple(map(int, rows))))

    def check(self, text: str, column: str = "", rows: Iterable[int] = ()) -> None:
        self.add(Finding(Severity.CHECK, text, column, tuple(map(int, rows))))

    def stop(self, text: str, column: str = "", rows: Iterable[int] = ()) -> None:
        self.add(Finding(Severity.STOP, text, column, tuple(map(int, rows))))

    def mark_seen(self, is_seen: Callable[[Finding], bool]) -> None:
        self._found = dict.fromkeys(
            replace(each, seen=True) if each.is_doubt and is_seen(each) else each for each in self
        )

    @property
    def all_doubts(self) -> list[Finding]:
        """Those that have been seen too."""
        return [finding for finding in self if finding.severity is not Severity.NOTE]

    @property
    def doubts(self) -> list[Finding]:
        return [finding for finding in self if finding.is_doubt]


def counted(count: SupportsFloat, thing: str) -> str:
    """Such as "1 line" or "2,400 lines"."""
    return f"{float(count):,.10g} {thing}{'' if count == 1 else 's'}"


def named(things: Iterable[object], most: int = MOST_NAMED) -> str:
    """The first few, and how many more there are."""
    names = list(map(str, things))
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
