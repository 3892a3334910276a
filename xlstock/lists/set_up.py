"""What each table is taken for, and each of its columns. Once the buyer has confirmed it, nothing in it is guessed."""

from dataclasses import dataclass, field
from enum import StrEnum

from xlstock.errors import XlstockError
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.units import Unit

# A column's role is a Role, or one of these. One that is not used may still raise a doubt; an ignored one never does.
NOT_USED = "not used"
UNDECIDED = ""
NEW = "New"
MISSING = "Missing"
CHANGED = "Changed"
ABSENT = "Not there this time"


class TableKind(StrEnum):
    BY_ARTICLE = "demand, by article"
    BY_DATE = "demand, by date"
    LINES = "demand, in lines"
    ORDER_HEADS = "order heads"
    FACTS = "stock or item list"
    OPEN_ORDERS = "open orders"
    SUPPLIERS = "suppliers"
    LOCATIONS = "locations"
    KITS = "kits"
    NOT_USED = "not used"

    @property
    def is_demand(self) -> bool:
        return self in (TableKind.BY_ARTICLE, TableKind.BY_DATE, TableKind.LINES)


# Tables whose rows are no articles.
SIDE_TABLES = TableKind.SUPPLIERS, TableKind.LOCATIONS, TableKind.KITS


@dataclass(frozen=True)
class ColumnSetUp:
    """One column; or, with a `last` header, a run of periods. A run that `rolls` takes in next week's periods too.

    `unit` is the unit of time of its figures. `in_periods` says that they have none, whatever the header says.
    `samples` and `remark` are for the buyer's eye. The remark CHANGED is for a role that the buyer has just given.
    """

    header: str
    role: str = UNDECIDED
    unit: Unit | None = None
    in_periods: bool = False
    last: str = ""
    rolls: bool = False
    samples: str = field(default="", compare=False)
    remark: str = field(default="", compare=False)


@dataclass(frozen=True)
class TableSetUp:
    """`kind` is None where it is not decided. `forms` has what the table's own cells showed, by the flag that would say
    so: its decimal mark, the order of its dates, and the sign of its demand. One that `is_new` is used, and was not in
    the set-up that the reading was given.
    """

    name: str
    kind: TableKind | None
    columns: tuple[ColumnSetUp, ...] = ()
    forms: dict[str, str] = field(default_factory=dict)
    remark: str = field(default="", compare=False)
    is_new: bool = field(default=False, compare=False)

    @property
    def is_decided(self) -> bool:
        """A list of open orders that has had no rows yet leaves nothing to decide."""
        roles = [bool(column.role) for column in self.columns]
        is_empty = self.kind is TableKind.OPEN_ORDERS and not any(roles)
        return self.kind is TableKind.NOT_USED or is_empty or bool(self.kind and all(roles))


@dataclass(frozen=True)
class SetUp:
    """`period` names the one in which demand is counted. `timing` has the answers on which it was chosen."""

    tables: tuple[TableSetUp, ...] = ()
    period: str = ""
    timing: str = ""


@dataclass
class Decisions:
    """What has been decided about one sheet as it is read. `series` has the columns that are used as periods, and
    `read_as` names the sheet that stands for it in the accounts, if several were merged.
    """

    read_as: str = ""
    kind: TableKind | None = None
    series: dict[int, Series] = field(default_factory=dict)
    forms: dict[str, str] = field(default_factory=dict)


class ReadingError(XlstockError):
    """A reading that stopped, with as much of the set-up as there is to put it right on."""

    def __init__(self, message: str, draft: SetUp) -> None:
        super().__init__(message)
        self.draft = draft
