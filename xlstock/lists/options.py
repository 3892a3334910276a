"""What the user can say about how to read a list."""

from dataclasses import dataclass, field
from enum import Enum

from xlstock.lists.cells.units import Duration, Unit
from xlstock.lists.roles import Role
from xlstock.lists.set_up import SetUp


class Purpose(Enum):
    """What a list is read for. It decides what a lone column of demand means, and which times matter."""

    STOCK = "stock"
    SPARES = "spares"


@dataclass(frozen=True)
class Told:
    """What the user says that the column with this header holds. For a history, "FIRST..LAST" names a run."""

    header: str
    role: Role
    unit: Unit | None = None


@dataclass(frozen=True)
class Filter:
    """Keep the rows whose cell under that header is the value, or those in which it is not."""

    header: str
    value: str
    keep: bool = True


@dataclass(frozen=True)
class Reading:
    """How to read the files where they do not say.

    The durations stand for the rows that have none of their own. `measures` gives the pieces in a unit of measure,
    `outgoing` the sign of a demand, and `today` is a day as date.toordinal counts them. `weeks` says whether a date
    ends its week, and `unlisted` what an article has that is not in the list of stock. With `counts_lines`, each line
    of demand is one unit. `currency` is the firm's own.
    Only a reading that `follows_links` asks what supplies what. `warehouse_sales` and `kit_sales` then say what a
    warehouse's history and a component's hold.
    `set_up` is what the buyer has confirmed; the other fields win over it.
    """

    purpose: Purpose = Purpose.STOCK
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    period: Unit | None = None
    blank: str | None = None
    columns: tuple[Told, ...] = ()
    filters: tuple[Filter, ...] = ()
    by_location: bool = False
    exact_codes: bool = False
    outgoing: str | None = None
    measures: dict[str, float] = field(default_factory=dict)
    today: int | None = None
    lead_time: Duration | None = None
    review: Duration | None = None
    observed: Duration | None = None
    cover: Duration = Duration(1.0)
    weeks: str | None = None
    unlisted: str | None = None
    counts_lines: bool = False
    currency: str = ""
    follows_links: bool = False
    warehouse: str = ""
    transfer_time: Duration | None = None
    warehouse_sales: str | None = None
    kit_sales: str | None = None
    set_up: SetUp = SetUp()

    @property
    def timing(self) -> str:
        """The answers that decide by which period transactions are added up, in words."""
        times = {"review": self.review, "lead time": self.lead_time}
        return ", ".join(f"{name} {time.number:g} {time.unit or 'period'}" for name, time in times.items() if time)
