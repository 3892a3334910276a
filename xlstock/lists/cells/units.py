"""Units of time, and times that carry one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """A length of time, in calendar days."""

    name: str
    days: float

    def __str__(self) -> str:
        return self.name


DAY = Unit("day", 1.0)
WEEK = Unit("week", 7.0)
MONTH = Unit("month", 365.25 / 12)
QUARTER = Unit("quarter", 365.25 / 4)
YEAR = Unit("year", 365.25)
PERIODS = {unit.name: unit for unit in (DAY, WEEK, MONTH, QUARTER, YEAR)}


@dataclass(frozen=True)
class Duration:
    """With no unit, it is a number of the list's periods."""

    number: float
    unit: Unit | None = None
