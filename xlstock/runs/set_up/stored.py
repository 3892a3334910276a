"""How a set-up is spelt where it is stored: on the sheet, and in a settings file."""

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import folded, tokens
from xlstock.lists.cells.units import DAY, MONTH, QUARTER, WEEK, WORKING_DAY, YEAR, unit_among
from xlstock.lists.set_up import UNDECIDED, ColumnSetUp, TableKind
from xlstock.runs.set_up.wording import ROLES

# Format 1 had settings alone.
FORMAT = 2
IN_PERIODS = "periods"
UNITS = [*(f"{unit}s" for unit in (DAY, WORKING_DAY, WEEK, MONTH, QUARTER, YEAR)), IN_PERIODS]
RUN = " .. "
FIXED = " (these only)"
_ROLES = {folded(name): role for role, (shown, _) in ROLES.items() for name in (role, shown)}


def check_format(number: object) -> None:
    if number not in range(1, FORMAT + 1):
        raise XlstockError(f"its format is {number}, which a later release of xlstock wrote; install that")


def header_text(column: ColumnSetUp) -> str:
    return f"{column.header}{RUN}{column.last}{FIXED * (not column.rolls)}" if column.last else column.header


def unit_text(column: ColumnSetUp) -> str:
    return IN_PERIODS if column.in_periods else f"{column.unit}s" if column.unit else ""


def column_from(header: str, role: str, unit: str, is_run: bool) -> ColumnSetUp:
    """A column, from its three texts. A blank role is one that is still to be guessed."""
    if role and folded(role) not in _ROLES:
        raise XlstockError(f'"{role}" is no role for "{header}"; choose one from the list')
    in_periods = folded(unit) == IN_PERIODS
    time = unit_among(tokens(unit))
    if unit and not (time or in_periods):
        raise XlstockError(f'"{unit}" is no unit of time for "{header}"; choose one from the list')
    first, _, last = header.removesuffix(FIXED).partition(RUN) if is_run else (header, "", "")
    rolls = is_run and not header.endswith(FIXED)
    return ColumnSetUp(first, _ROLES.get(folded(role), UNDECIDED), time, in_periods, last, rolls)


def kind_from(name: str, text: str) -> TableKind | None:
    if text and folded(text) not in list(TableKind):
        raise XlstockError(f'"{text}" is no kind of table for "{name}"; choose one from the list')
    return TableKind(folded(text)) if text else None
