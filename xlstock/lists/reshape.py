"""Lists with a row for each date, turned into a row for each article."""

import datetime as dt
from typing import Any

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import XlstockError
from xlstock.findings import Findings
from xlstock.lists.cells.numbers import Factored, is_blank, parse
from xlstock.lists.cells.periods import Label, Timeline, days_of, label, months_of, spacing, timeline
from xlstock.lists.cells.words import DAYS, UNITS, tokens
from xlstock.lists.header import Header, is_number, shown
from xlstock.lists.options import Reading
from xlstock.lists.roles import Role
from xlstock.lists.sources.grid import check_size
from xlstock.lists.table import TOTAL, Table, check_distinct, mark_of

# Columns that describe the day, not an article.
CALENDAR = {"weekday", "weekend", "holiday", "closed", "is", "ferie", "feiertag", "wochentag", "promo", "promotion"}
WEATHER = {"wind", "clouds", "rain", "sunshine", "temperature", "humidity", "vent", "pluie", "regen", "temperatur"}


def _labels(cells: list[Any]) -> list[Label | None]:
    """The labels of a date column; None for a cell that is not of the column's kind."""
    labels = [label(cell) for cell in cells]
    kinds = [each.kind for each in labels if each]
    kind = max(set(kinds), key=kinds.count)
    return [each if each and each.kind == kind else None for each in labels]


def from_dated_rows(table: Table, header: Header, reading: Reading) -> Table:
    """One row a period, with an article in each column."""
    dated = header.dated or 0
    cells = [row[dated] for row in table.rows]
    labels = _labels(cells)
    kept = []
    for place, (row, each) in enumerate(zip(table.rows, labels)):
        if each is None and sum(not is_blank(cell) for cell in row) == 1:
            continue
        if each is None or place in table.faults:
            reason = table.faults.get(place) or f'"{shown(cells[place])}" is not a date or a period'
            raise XlstockError(f"row {table.numbers[place]}: {reason}")
        kept.append((each, cells[place], row))
    dates = [cell for _, cell, _ in kept]
    line = timeline([each for each, _, _ in kept], dates, reading.dates)
    check_distinct(line, dates)
    rows = []
    skipped = []
    for place, title in enumerate(table.header):
        column = [row[place] for _, _, row in kept]
        words = set(tokens(shown(title)))
        told = header.meanings[place].role if place in header.meanings and header.meanings[place].rank < 0 else ""
        other: Any = words & CALENDAR or (words and words <= WEATHER | UNITS.keys() and len(shown(title)) > 2)
        other = other or TOTAL.fullmatch(shown(title)) or is_blank(title) or not any(map(is_number, column))
        if place != dated and (told == "article" or not (told or other)):
            rows.append([title, *column])
        elif place != dated and not is_blank(title):
            skipped.append(shown(title))
    if not rows:
        raise XlstockError("it has dates and no column of demand beside them")
    findings = table.findings
    findings.note(f"One row a {line.unit or 'period'}, with an article in each column.")
    if skipped:
        findings.note(f'Not taken as articles: {", ".join(skipped)}. Add one with --column article="HEADER".')
    history = dict(enumerate(line.places.tolist(), 1))
    numbers = list(range(1, len(rows) + 1))
    return Table(
        [Role.ARTICLE, *dates],
        rows,
        numbers,
        table.delimiter,
        {Role.ARTICLE: 0},
        {},
        history,
        period=line.unit,
        findings=findings,
    )


def _count(days: Floats, unit: str) -> Floats:
    if unit in ("day", "week"):
        return (days - 1) // int(DAYS[unit])
    return months_of(days) // round(DAYS[unit] / DAYS["month"])


def _first_day(count: int, unit: str) -> dt.date:
    if unit in ("day", "week"):
        return dt.date.fromordinal(count * int(DAYS[unit]) + 1)
    year, month = divmod(count * round(DAYS[unit] / DAYS["month"]), 12)
    return dt.date(year, month + 1, 1)


def _by_period(days: Floats, density: float, period: str | None, findings: Findings) -> tuple[Timeline, list[str]]:
    """Each distinct date's period, or -1 where the dates cover only part of it; and the periods' titles."""
    natural = spacing(days)[0]
    span = np.ptp(days) + 1
    unit = period or natural
    if natural == "day" and not period and density * days.size / span < 0.5:
        unit = "month" if span > 180 else "week" if span > 42 else "day"
    if DAYS[unit] < DAYS[natural]:
        raise XlstockError(f"its dates are a {natural} apart, so they cannot be added up by {unit}")
    counts = _count(days, unit)
    first = int(counts.min())
    last = int(counts.max())
    # A period at either end is incomplete if more of it is bare than any stretch between two dates.
    longest = np.diff(np.unique(days)).max(initial=0)
    if unit != natural and last - first > 2:
        first += int(days.min() - _first_day(first, unit).toordinal() > longest)
        last -= int(_first_day(last + 1, unit).toordinal() - 1 - days.max() > longest)
        if last - first < np.ptp(counts):
            findings.note(f"Left out an incomplete first or last {unit}.")
    Timeline(unit, np.array([last - first])).check_length()
    titles = [_first_day(count, unit).isoformat()[: 7 if unit == "month" else 10] for count in range(first, last + 1)]
    return Timeline(unit, np.where((counts >= first) & (counts <= last), counts - first, -1)), titles


def from_transactions(table: Table, header: Header, reading: Reading) -> Table:
    """A row for each date, article and quantity. A period with no row had no demand."""
    table.columns[Role.DATE] = header.dated or 0
    role = Role.DEMAND if Role.DEMAND in table.columns and Role.QUANTITY not in table.columns else Role.QUANTITY
    count = len(table.rows)
    dates = Factored()
    names = Factored()
    amounts = Factored()
    date_codes = dates.codes(table.column(Role.DATE), count)
    amount_codes = amounts.codes(table.column(role), count)
    article = names.codes(map(shown, table.column(Role.ARTICLE)), count)
    labels = _labels(list(dates))
    known = [code for code, each in enumerate(labels) if each]
    good = [each for each in labels if each]
    cells = [cell for cell, each in zip(dates, labels) if each]
    findings = table.findings
    if good[0].kind == "date":
        density = np.unique(article.astype(np.int64) * len(dates) + date_codes).size / len(names) / len(dates)
        line, titles = _by_period(days_of(good, cells, reading.dates), density, reading.period, findings)
    else:
        line = timeline(good, cells, reading.dates)
        line.check_length()
        titled = dict(zip(line.places.tolist(), map(shown, cells)))
        titles = [titled.get(place, f"period {place + 1}") for place in range(line.length)]
    check_size(len(names), len(titles))
    period_of = np.full(len(dates), -2)
    period_of[known] = line.places
    period = period_of[date_codes]

    mark = mark_of(amounts, table, reading)
    values = np.zeros(len(amounts))
    reasons = {}
    for code, cell in enumerate(amounts):
        try:
            values[code] = parse(cell, mark)[0] if not is_blank(cell) or reading.blank != "zero" else 0.0
        except ValueError as error:
            reasons[code] = "is blank" if is_blank(cell) else str(error)
    faults = {int(article[place]): f"row {table.numbers[place]}: {reason}" for place, reason in table.faults.items()}
    for place in np.flatnonzero(np.isin(amount_codes, list(reasons)) | (period == -2)).tolist():
        reason = f"{table.title(role)} {reasons.get(amount_codes[place])}"
        reason = (
            f'"{shown(table.rows[place][table.columns[Role.DATE]])}" is not a date' if period[place] == -2 else reason
        )
        faults.setdefault(int(article[place]), f"row {table.numbers[place]}: {reason}")
    if "" in names:
        faults[names[""]] = "these transactions name no article"
    history = np.zeros((len(names), len(titles)))
    np.add.at(history, (article[period >= 0], period[period >= 0]), values[amount_codes][period >= 0])

    # Each other known column takes its latest value for the article.
    kept = {name: place for name, place in table.columns.items() if name not in (Role.DATE, Role.QUANTITY, Role.DEMAND)}
    rows: list[list[Any]] = [[""] * len(kept) for _ in names]
    latest = np.argsort(period, kind="stable").tolist()
    for column, place in enumerate(kept.values()):
        for row in latest:
            if not is_blank(table.rows[row][place]):
                rows[article[row]][column] = table.rows[row][place]
    findings.note(
        f"Added up {count:,} transactions by {line.unit or 'period'} (--period); one with none had no demand."
    )
    return Table(
        header=[*(table.header[place] for place in kept.values()), *titles],
        rows=[row + demand for row, demand in zip(rows, history.tolist())],
        numbers=[table.numbers[place] for place in np.unique(article, return_index=True)[1]],
        delimiter=table.delimiter,
        columns={name: place for place, name in enumerate(kept)},
        units=table.units,
        history={len(kept) + place: place for place in range(len(titles))},
        period=line.unit,
        faults=faults,
        findings=findings,
    )
