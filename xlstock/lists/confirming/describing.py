"""The set-up that a reading has come to: for the buyer to confirm, and for next week's to keep to."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from xlstock.findings import counted, named
from xlstock.lists.articles import Account
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.labels import Series, label
from xlstock.lists.cells.text import folded, is_blank, shown
from xlstock.lists.cells.units import Unit
from xlstock.lists.confirming.binding import SERIES_OF, columns_by_place, run_key, run_places
from xlstock.lists.roles import Role
from xlstock.lists.set_up import MISSING, NEW, NOT_USED, UNDECIDED, ColumnSetUp, TableKind, TableSetUp
from xlstock.lists.sheets.sheet import Sheet

SAMPLES = 4
LONGEST_SAMPLE = 24
# Figures that are in periods unless a unit is named, and figures that then follow another column's unit.
IN_PERIODS = (Role.LEAD_TIME, Role.REVIEW, Role.MEAN, Role.FORECAST, Role.HOLDING_COST, Role.SHELF_LIFE)
TIMED = (*IN_PERIODS, Role.LEAD_TIME_SD, Role.SD, Role.HOLDING_RATE, Role.CONSUMED, Role.DEMAND)
ROLE_OF = {series: role for role, series in SERIES_OF.items()}


def _samples(cells: Sequence[object]) -> str:
    texts = list(dict.fromkeys(shown(cell) for cell in cells if not is_blank(cell)))[:SAMPLES]
    texts = [text if len(text) <= LONGEST_SAMPLE else f"{text[: LONGEST_SAMPLE - 1]}…" for text in texts]
    while len("; ".join(texts)) > 2 * LONGEST_SAMPLE + 2:
        texts.pop()
    return "; ".join(texts)


def _runs(sheet: Sheet, decided: bool, taken: Collection[str] = ()) -> dict[int, tuple[ColumnSetUp, set[int]]]:
    """Each run of periods with its columns, by the place of its first. A title that is `taken` is none of a period."""
    header = sheet.header
    series = sheet.decisions.series
    alike = defaultdict(list)
    for place, cell in enumerate(header.cells):
        if (period := label(cell)) and (place in series or sheet.title(place) not in taken):
            alike[run_key(period)].append(place)
    known = [run for run in header.confirmed.columns if run.last] if header.confirmed else []
    periods = {*header.periods, *(place for run in known for place in run_places(header, run))}
    groups = [places for places in alike.values() if len(places) > 2 or not periods.isdisjoint(places)]
    groups = [
        [place for place in places if sheet.role(place) in (None, Role.HISTORY, Role.IGNORE)] for places in groups
    ]
    told = [place for place, found in header.meanings.items() if found.role is Role.HISTORY]
    literal = bool(told) and sorted(told) not in groups
    runs = {}
    for places in [*(each for each in groups if each and not (literal and set(each) & set(told))), *[told] * literal]:
        used = next(
            (series[place] for place in places if place in series), Series.DEMAND if places[0] in told else None
        )
        role = ROLE_OF[used] if used else NOT_USED
        run = ColumnSetUp(
            header=sheet.title(places[0]),
            role=role if decided or places[0] in told else UNDECIDED,
            unit=header.meanings[told[0]].unit if places is told else None,
            last=sheet.title(places[-1]),
            rolls=places is not told,
            samples=_samples([sheet.rows[0][place] for place in places[::-1]][:SAMPLES][::-1] if sheet.count else []),
            remark=counted(len(places), "column"),
        )
        inside = {place for place in series if min(places) < place < max(places) and series[place] is used}
        runs[min(places)] = run, {*places, *inside}
    return runs


def _column(sheet: Sheet, place: int, account: Account | None, period: Unit | None) -> ColumnSetUp:
    found = sheet.meaning(place)
    is_ignored = bool(found and found.role is Role.IGNORE and found.trust is Trust.TOLD)
    is_ignored = is_ignored and place not in sheet.header.new
    role: str = Role.IGNORE if is_ignored else account.taken if account and account.taken else NOT_USED
    if found and found.role is Role.DOCUMENT:
        role = Role.DOCUMENT
    unit = found.unit if found and role in TIMED else None
    in_periods = role in IN_PERIODS and not unit and not sheet.column(place).cells.numbers.has_unit.any()
    remark = account.meaning.partition("not used: ")[2] if account else ""
    if in_periods:
        remark = f"A period is a {period}" if period else "Nothing says how long a period is"
    return ColumnSetUp(
        header=sheet.title(place),
        role=role,
        unit=unit,
        in_periods=in_periods,
        samples=_samples(sheet.sample(place)) or "(empty)",
        remark=NEW if place in sheet.header.new else remark[:1].upper() + remark[1:],
    )


def _listed_places(sheet: Sheet, in_runs: set[int]) -> list[int]:
    places = (place for place in sheet.all_places if place not in in_runs)
    return [place for place in places if not is_blank(sheet.header.cells[place]) or sheet.sample(place)]


def described_table(sheet: Sheet, accounts: Sequence[Account], period: Unit | None) -> TableSetUp:
    """`accounts` are those of the sheet's columns, or of the sheet that it was merged into."""
    kind = sheet.decisions.kind or TableKind.NOT_USED
    if kind is TableKind.NOT_USED:
        return replace(draft_table(sheet), kind=kind)
    by_title = defaultdict(list)
    for account in accounts:
        by_title[folded(account.header)].append(account)
    runs = (
        {}
        if kind is TableKind.BY_DATE
        else _runs(sheet, True, {account.header for account in accounts if account.taken})
    )
    columns = {place: run for place, (run, _) in runs.items()}
    remark = counted(sheet.count, "row")
    for place in _listed_places(sheet, {place for _, places in runs.values() for place in places}):
        own = by_title[folded(sheet.title(place))]
        if own or kind is not TableKind.BY_DATE:
            columns[place] = _column(sheet, place, own.pop(0) if own else None, period)
    if kind is TableKind.BY_DATE:
        articles = [sheet.title(place) for place in _listed_places(sheet, set(columns))]
        remark += f"; every other column is an article: {named(articles, 3)}"
    return TableSetUp(
        sheet.origin.name, kind, tuple(columns[at] for at in sorted(columns)), sheet.decisions.forms, remark
    )


def draft_table(sheet: Sheet) -> TableSetUp:
    """A table whose reading did not finish. What was confirmed or named stands, and the rest is left to be guessed."""
    header = sheet.header
    confirmed = header.confirmed or TableSetUp("", None)
    known = columns_by_place(header, confirmed)
    known_runs = [run for run in confirmed.columns if run.last and run_places(header, run)]
    in_runs = {place for run in known_runs for place in run_places(header, run)}
    runs = {place: run for place, run in _runs(sheet, decided=False).items() if place not in in_runs}
    columns = {place: run for place, (run, _) in runs.items()}
    columns |= {min(run_places(header, run)): run for run in known_runs}
    for place in _listed_places(sheet, in_runs | {place for _, places in runs.values() for place in places}):
        found = sheet.meaning(place)
        column = known.get(place, ColumnSetUp(sheet.title(place)))
        if place in header.new and found and found.role is Role.IGNORE:
            column = replace(column, role=NOT_USED)
        elif found and found.trust is Trust.TOLD:
            column = replace(column, role=found.role, unit=found.unit if found.role in TIMED else None)
        guess = f"Looks like: {found.role}" if found and not column.role else ""
        is_new = place in header.new or column.remark == NEW
        columns[place] = replace(column, samples=_samples(sheet.sample(place)), remark=NEW if is_new else guess)
    present = [*known.values(), *known_runs]
    gone = [
        replace(column, remark=MISSING)
        for column in confirmed.columns
        if column not in present and column.role not in (UNDECIDED, NOT_USED, Role.IGNORE)
    ]
    listed = (*(columns[place] for place in sorted(columns)), *gone)
    return TableSetUp(sheet.origin.name, confirmed.kind, listed, confirmed.forms, counted(sheet.count, "row"))
