"""What a run has to tell the planner beside its figures: what it assumed, and what it doubts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import SupportsFloat

MOST_NAMED = 5


class Severity(Enum):
    NOTE = "note"  # how the list was read or planned
    CHECK = "check"  # a doubt that may change what is ordered


@dataclass(frozen=True)
class Finding:
    """`column` is the header that it concerns, if any, and `rows` are numbered as in the user's file."""

    severity: Severity
    text: str
    column: str = ""
    rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        return f"Check: {self.text}" if self.severity is Severity.CHECK else self.text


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

    @property
    def doubts(self) -> list[Finding]:
        return [finding for finding in self if finding.severity is Severity.CHECK]


def counted(count: SupportsFloat, thing: str) -> str:
    """Such as "1 line" or "2,400 lines"."""
    return f"{float(count):,.10g} {thing}{'' if count == 1 else 's'}"


def named(things: Iterable[object], most: int = MOST_NAMED) -> str:
    """The first few, and how many more there are."""
    names = list(map(str, things))
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
