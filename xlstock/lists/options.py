"""What the user can say about how to read a list."""

from dataclasses import dataclass, field
from enum import Enum

from xlstock.lists.cells.units import Duration
from xlstock.lists.roles import Role


class Purpose(Enum):
    """What a list is read for. It decides what a lone column of demand means, and which times matter."""

    STOCK = "stock"
    SPARES = "spares"


@dataclass(frozen=True)
class Reading:
    """How to read a file where it does not say.

    `columns` maps a header to what its column holds. The durations stand for the rows that have none of their own.
    """

    purpose: Purpose = Purpose.STOCK
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    period: str | None = None
    blank: str | None = None
    columns: dict[str, Role] = field(default_factory=dict)
    lead_time: Duration | None = None
    review: Duration | None = None
    observed: Duration | None = None
    cover: Duration = Duration(1.0)
