"""A sheet's header as the confirmed set-up has it, with nothing guessed."""

from collections import defaultdict
from dataclasses import replace

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.headers import Meaning, Trust, meaning, told_meaning
from xlstock.lists.cells.labels import Label, Scale, Series, label
from xlstock.lists.cells.text import folded, is_blank
from xlstock.lists.options import Reading
from xlstock.lists.roles import LIFE_CYCLE_ROLES, Role
from xlstock.lists.set_up import CHANGED, MISSING, NEW, NOT_USED, ColumnSetUp, TableKind, TableSetUp
from xlstock.lists.sheets.date_columns import in_date_order
from xlstock.lists.sheets.header import Header, header_with, periods_among, told_places
from xlstock.lists.sources.grid import Rows

SERIES_OF = {
    Role.HISTORY: Series.DEMAND,
    Role.FORECAST: Series.FORECAST,
    Role.PROMOTION: Series.PROMOTION,
    Role.OFFERED: Series.OFFERED,
}
# A new column under one of these very names was typed for us, so to use it is no guess.
OUR_OWN = frozenset({Role.LEVEL_OVERRIDE, Role.ORDER_OVERRIDE, Role.OVERRIDE_UNTIL, *LIFE_CYCLE_ROLES})
OUR_OWN |= {Role.SUPPLIED_BY, Role.TRANSFER_PACK}


def run_key(period: Label) -> tuple[object, ...]:
    """What the headers of one run of periods share from week to week."""
    scale = "relative" if period.relative else Scale.MONTH if period.scale is Scale.DATE else period.scale
    return scale, period.wraps and not period.relative, period.series, period.words


def columns_by_place(header: Header, table: TableSetUp) -> dict[int, ColumnSetUp]:
    """The table's single columns that the header has. Those with one title are taken in their order."""
    waiting = defaultdict(list)
    for column in table.columns:
        if not column.last:
            waiting[folded(column.header)].append(column)
    return {place: waiting[folded(title)].pop(0) for place, title in enumerate(header.titles) if waiting[folded(title)]}


def run_places(header: Header, run: ColumnSetUp) -> list[int]:
    """The columns of a run of periods: all of its kind if it rolls, and else those from its first to its last."""
    first = label(run.header)
    if not (run.rolls and first):
        return told_places(f"{run.header}..{run.last}", Role.HISTORY, header.cells)
    return [place for place, cell in enumerate(header.cells) if (own := label(cell)) and run_key(own) == run_key(first)]


def _meaning_of(column: ColumnSetUp, header: Header, place: int) -> Meaning | None:
    cell = header.cells[place]
    if column.role == Role.STATUS:
        return None
    if column.role == NOT_USED:
        return Meaning(Role.IGNORE, Trust.SURE) if meaning(cell) else None
    found = told_meaning(Role(column.role), cell, column.unit, confirmed=True)
    return replace(found, unit=None, span=1.0) if column.in_periods else found


def _bind_runs(header: Header, table: TableSetUp, taken: set[int]) -> set[int]:
    """Give the header its periods. Gives all the columns that the runs account for."""
    accounted: set[int] = set()
    series: dict[int, Series] = {}
    for run in (column for column in table.columns if column.last and column.role):
        places = [place for place in run_places(header, run) if place not in taken]
        accounted |= set(places)
        if run.role == Role.HISTORY and not run.rolls:
            header.meanings |= {at: told_meaning(Role.HISTORY, header.cells[at], run.unit, True) for at in places}
        elif run.role in SERIES_OF:
            series |= dict.fromkeys(places, SERIES_OF[Role(run.role)])
        elif run.role not in (NOT_USED, Role.IGNORE):
            raise XlstockError(f'the periods from "{run.header}" on can be history, forecast, promotion or not used')
        if run.role == Role.HISTORY and places:
            # A column of figures that stands in a gap of the history may be the period that is absent.
            accounted |= set(range(min(places), max(places)))
    header.periods = periods_among(header.cells, series)
    return accounted


def _new_meaning(header: Header, place: int, roles: set[Role]) -> Meaning | None:
    """A new column is not used, but for an override; and a forecast, for the articles that have no history."""
    cell = header.cells[place]
    found = meaning(cell)
    if found and folded(cell).replace(" ", "_") in OUR_OWN and found.role not in roles:
        return told_meaning(found.role, cell, None, confirmed=True)
    if found and found.role is Role.FORECAST and found.trust is Trust.SURE and not roles & {Role.MEAN, Role.FORECAST}:
        return told_meaning(Role.MEAN, cell, None, confirmed=True)
    return None


def _missing(header: Header, table: TableSetUp, found: dict[int, ColumnSetUp]) -> list[str]:
    """The headers of the columns in use that are gone, unless another column has been given the role."""
    present = {id(column) for column in found.values()}
    flagged = {each.role for each in header.meanings.values() if each.trust is Trust.TOLD and not each.confirmed}
    renamed = {column.role for column in found.values()} - {Role.ON_HAND, Role.DATE, Role.HISTORY}
    # Several columns may share those three roles, so one that is gone gives way only to a newcomer, once it is shown.
    taken_over = {column.role for column in found.values() if column.remark in (NEW, CHANGED)}
    gone = []
    for column in table.columns:
        if column.role in ("", NOT_USED, Role.IGNORE, *flagged, *renamed) or id(column) in present:
            continue
        if column.remark == MISSING and column.role in taken_over:
            continue
        if not column.last:
            gone.append(f'"{column.header}" ({column.role.replace("_", " ")})')
        elif column.role == Role.HISTORY and not run_places(header, column):
            gone.append(f'the periods such as "{column.header}" (history)')
    return gone


def _check_one_history(header: Header) -> None:
    """A column that is named as history would take the place of all the periods that are known by their headers."""
    lone = [place for place, found in header.meanings.items() if found.role is Role.HISTORY and found.confirmed]
    run = [place for place, period in header.periods.items() if period.series is Series.DEMAND]
    if lone and run:
        raise XlstockError(
            f'"{header.titles[lone[0]]}" has the role history, but is not headed as the other periods are. '
            f'Head it like "{header.titles[run[-1]]}"'
        )


def _dated(header: Header, guess: Header, table: TableSetUp) -> tuple[int, ...]:
    def told(role: Role) -> list[int]:
        return [place for place, each in header.meanings.items() if each.role is role and each.trust is Trust.TOLD]

    if table.kind in (TableKind.BY_ARTICLE, TableKind.SUPPLIERS):
        return ()
    may_be_due = table.kind in (TableKind.OPEN_ORDERS, TableKind.ORDER_HEADS)
    dates = told(Role.DATE) or (told(Role.DUE) if may_be_due else [])
    if dates or all(column.role for column in table.columns):
        return in_date_order(dates, header.cells)
    return tuple(place for place in guess.dated if place not in header.unused)


def bound_header(rows: Rows, guess: Header | None, table: TableSetUp, reading: Reading) -> Header:
    """The header with the confirmed roles. A flag wins over them, and a column with no role yet is guessed."""
    guess = header_with([column.header for column in table.columns if not column.last], rows, guess, reading)
    if guess is None:
        raise XlstockError("it is empty, though the set-up has a use for it")
    flagged = {place: each for place, each in guess.meanings.items() if each.trust is Trust.TOLD}
    flagged_roles = {each.role for each in flagged.values()} - {Role.IGNORE}
    header = replace(guess, meanings=dict(flagged), periods={}, unused=set(), new=set(), confirmed=table)
    found = columns_by_place(header, table)
    for place, column in found.items():
        if column.role in flagged_roles:
            column = replace(column, role=NOT_USED)
        own = _meaning_of(column, header, place) if column.role else guess.meanings.get(place)
        if place not in flagged:
            header.meanings |= {place: own} if own else {}
            header.unused |= {place} if column.role == NOT_USED else set()
    accounted = {*found, *flagged}
    accounted |= _bind_runs(header, table, accounted) if Role.HISTORY not in flagged_roles else set()
    if any(column.last and not column.role for column in table.columns):
        header.periods = {
            place: each for place, each in guess.periods.items() if place not in accounted
        } | header.periods
        accounted |= header.periods.keys()
    # In a list with an article in each column, a new column is a new article.
    for place in range(len(header.cells)) if table.kind is not TableKind.BY_DATE else ():
        if place not in accounted and not is_blank(header.cells[place]):
            header.meanings[place] = _new_meaning(header, place, header.roles) or Meaning(Role.IGNORE, Trust.TOLD)
            header.new.add(place)
    _check_one_history(header)
    header.dated = _dated(header, guess, table)
    header.missing = _missing(header, table, found)
    return header


def check_nothing_is_missing(header: Header) -> None:
    if not header.missing:
        return
    new = named(f'"{header.titles[place]}"' for place in sorted(header.new))
    advice = f"If it is now one of {new}, give that its role" if new else "Export it again"
    raise XlstockError(
        f"the set-up has {named(header.missing)}, and there is no such column now. {advice}; "
        f'or else set the old one to "{NOT_USED}"'
    )
