"""Several sheets that are one table between them: lines with their order heads, and a sheet for each year."""

from dataclasses import replace

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.headers import Meaning, Trust
from xlstock.lists.cells.labels import MONTHS, Label, Series, label
from xlstock.lists.cells.text import Cell, folded, is_blank, shown, words_of
from xlstock.lists.roles import Role
from xlstock.lists.set_up import Decisions, TableKind
from xlstock.lists.shapes.dates import dates_of
from xlstock.lists.shapes.line_columns import quantity_claims
from xlstock.lists.sheets.header import A_YEAR
from xlstock.lists.sheets.sheet import Sheet

# Order heads must be there for this share of the lines.
LEAST_HEADED = 0.5


def _merged(main: Sheet, parts: list[Sheet]) -> Sheet:
    """A copy of the main sheet that stands for them all."""
    return replace(main, parts=[each for part in parts for each in part.originals], decisions=Decisions())


def _document_columns(lines: Sheet, heads: Sheet) -> tuple[int, int] | None:
    """The column of each that holds the order's number: as named, or one that is unique in the heads and shared."""
    told = lines.claiming(Role.DOCUMENT), heads.claiming(Role.DOCUMENT)
    if all(told):
        return told[0][0], told[1][0]
    for theirs in heads.places:
        keys = list(map(code_key, heads.column(theirs).texts.tolist()))
        if theirs in heads.header.dated or len(set(keys)) < heads.count:
            continue
        for ours in lines.places:
            sample = list(map(code_key, lines.sample(ours)))
            is_like = folded(lines.title(ours)) == folded(heads.title(theirs)) or "order" in words_of(lines.title(ours))
            if is_like and sample and np.isin(sample, keys).mean() >= LEAST_HEADED:
                return ours, theirs
    return None


def _names_articles(sheet: Sheet) -> bool:
    return any(not sheet.header.meanings[place].vague for place in sheet.claiming(Role.ARTICLE))


def _with_heads(lines: Sheet, heads: Sheet, ours: int, theirs: int) -> Sheet:
    """Each line, with the cells of its head. The heads' names and codes are an order's, and no article's."""
    titles = set(map(folded, lines.header.titles))
    added = [
        place
        for place in heads.places
        if place != theirs
        and folded(heads.title(place)) not in titles
        and heads.role(place) not in (Role.ARTICLE, Role.NAME, Role.PRICE, Role.UNIT_COST, Role.QUANTITY, Role.DEMAND)
    ]
    head_of = {code_key(row[theirs]): [row[place] for place in added] for row in heads.rows}
    keys = list(map(code_key, lines.column(ours).texts.tolist()))
    moved = {place: new for new, place in enumerate(added, len(lines.header.cells))}
    for sheet, place in ((lines, ours), (heads, theirs)):
        sheet.header.meanings[place] = Meaning(Role.DOCUMENT, Trust.TOLD, confirmed=True)
    header = replace(
        lines.header,
        cells=[*lines.header.cells, *(heads.title(place) for place in added)],
        meanings=lines.header.meanings
        | {moved[at]: found for at, found in heads.header.meanings.items() if at in moved},
        dated=tuple(moved[place] for place in heads.header.dated if place in moved),
        unused=lines.header.unused | {moved[place] for place in heads.header.unused if place in moved},
    )
    headless = np.array([key not in head_of for key in keys])
    if headless.any():
        text = f"{counted(headless.sum(), 'line')} left out, for want of an order in {heads.origin.name}"
        lines.check(f"{text}: {lines.rows_named(headless)}.", headless)
    lines.note(
        f'Each line has the date and the other cells of its order in {heads.origin.name}, by "{lines.title(ours)}".'
    )
    heads.decisions.kind = TableKind.ORDER_HEADS
    rows = [[*row, *head_of.get(key, [""] * len(added))] for row, key in zip(lines.rows, keys)]
    return replace(_merged(lines, [lines, heads]), header=header, rows=rows).without(headless)


def with_heads_joined(sheets: list[Sheet]) -> list[Sheet]:
    """Lines that have an article and a quantity but no date take theirs from a sheet of dated orders."""
    sheets = list(sheets)
    for heads in list(sheets):
        may_be_heads = heads.header.dated and not _names_articles(heads)
        if not (heads.confirmed_kind is TableKind.ORDER_HEADS or (heads.confirmed_kind is None and may_be_heads)):
            continue
        for place, lines in enumerate(sheets):
            undated = not (lines.header.dated or lines.header.periods) and lines.count and lines is not heads
            counted_lines = undated and (quantity_claims(lines) or lines.claiming(Role.ON_ORDER))
            if counted_lines and (columns := _document_columns(lines, heads)):
                sheets[place] = _with_heads(lines, heads, *columns)
                sheets = [sheet for sheet in sheets if sheet is not heads]
                break
    return sheets


def _stem(sheet: Sheet) -> list[str]:
    return [word for word in words_of(sheet.origin.name) if not word.isdigit() and word not in MONTHS and word != "q"]


def _end_to_end(sheets: list[Sheet]) -> Sheet | None:
    """Lists of transactions for one stretch of time after another, such as "Sales 2024" and "Sales 2025", as one."""
    first = sheets[0]
    titles = list(map(folded, first.header.cells))
    for sheet in sheets:
        if list(map(folded, sheet.header.cells)) != titles or not sheet.header.dated or sheet.mark != first.mark:
            return None
    whole = replace(
        _merged(first, sheets),
        rows=[row for sheet in sheets for row in sheet.rows],
        numbers=np.concatenate([sheet.numbers for sheet in sheets]),
        faults={},
    )
    starts = np.cumsum([0, *(sheet.count for sheet in sheets)]).tolist()
    dates = dates_of(whole, whole.header.dated, find_strays=False)
    spans = []
    for sheet, start, end in zip(sheets, starts, starts[1:]):
        whole.faults.update({start + row: reason for row, reason in sheet.faults.items()})
        times = dates.times[start:end][dates.known[start:end]]
        spans.append((times.min(initial=np.iinfo(times.dtype).max), times.max(initial=0)))
    spans.sort()
    return None if any(earlier[1] >= later[0] for earlier, later in zip(spans, spans[1:])) else whole


def _dated_periods(sheet: Sheet) -> dict[int, tuple[Cell, Label]]:
    """Its history's titles with their labels; empty unless all are dated. The sheet's name may give the year."""
    year = A_YEAR.search(sheet.origin.name)
    found = {}
    for place, period in sheet.header.periods.items():
        if period.series in (Series.DEMAND, Series.UNKNOWN):
            title = f"{sheet.title(place)} {year[0]}" if year and period.wraps else sheet.header.cells[place]
            dated = label(title) if period.wraps else period
            if not (dated and dated.in_calendar and dated.number):
                return {}
            found[place] = title, replace(dated, series=period.series)
    return found


def _row_keys(sheet: Sheet) -> list[tuple[str, ...]]:
    first = sheet.claiming(Role.ARTICLE)[:1] or sheet.claiming(Role.NAME)[:1] or [0]
    places = [*first, *sheet.claiming(Role.LOCATION)[:1]]
    return [tuple(code_key(row[place], sheet.reading.exact_codes) for place in places) for row in sheet.rows]


def _side_by_side(sheets: list[Sheet]) -> Sheet | None:
    """Sheets with a row for each article and a year's periods across, as one. The latest gives all else."""
    periods = list(map(_dated_periods, sheets))
    numbers = [(period.scale, period.number) for own in periods for _, period in own.values()]
    keys = list(map(_row_keys, sheets))
    if len(set(numbers)) < len(numbers) and all(sheet.confirmed_kind for sheet in sheets):
        titles = [(sheet, title) for sheet, own in zip(sheets, periods) for title, _ in own.values()]
        sheet, title = next(each for at, each in enumerate(titles) if numbers[at] in numbers[:at])
        raise XlstockError(f'the period "{shown(title)}" of {sheet.origin.name} appears twice')
    if not all(periods) or len(set(numbers)) < len(numbers) or any(len(set(own)) < len(own) for own in keys):
        return None
    ranked = sorted(range(len(sheets)), key=lambda at: -max(period.number or 0 for _, period in periods[at].values()))
    latest = sheets[ranked[0]]
    cells = list(latest.header.cells)
    labels = dict(latest.header.periods)
    rows: dict[tuple[str, ...], list[Cell]] = {}
    row_numbers: dict[tuple[str, ...], int] = {}
    faults: dict[tuple[str, ...], str] = {}
    width = len(cells) + sum(len(periods[at]) for at in ranked[1:])
    for at in ranked:
        sheet = sheets[at]
        sheet.decisions.series |= dict.fromkeys(periods[at], Series.DEMAND)
        places = list(periods[at]) if sheet is latest else range(len(cells), len(cells) + len(periods[at]))
        cells += [""] * (max(places) + 1 - len(cells))
        for place, (title, period) in zip(places, periods[at].values()):
            cells[place] = title
            labels[place] = period
        own_place = {folded(title): place for place, title in enumerate(sheet.header.titles)}
        shared = {place: own_place.get(folded(title)) for place, title in enumerate(latest.header.titles)}
        for position, (key, row) in enumerate(zip(keys[at], sheet.rows)):
            if key not in rows:
                described = [
                    row[own] if own is not None and place not in labels else "" for place, own in shared.items()
                ]
                rows[key] = [*described, *[""] * (width - len(described))]
                row_numbers[key] = int(sheet.numbers[position])
            for place, own in zip(places, periods[at]):
                rows[key][place] = row[own]
            if position in sheet.faults:
                faults[key] = f"{sheet.origin.name}: {sheet.faults[position]}"
    # An article that a year's sheet does not list sold nothing then.
    absent = 0
    for at in ranked:
        own_places = [place for place, period in labels.items() if period in {each for _, each in periods[at].values()}]
        for key in rows.keys() - set(keys[at]):
            absent += 1
            for place in own_places:
                rows[key][place] = "0" if is_blank(rows[key][place]) else rows[key][place]
    if absent:
        latest.note(
            f"An article that is not on a sheet sold nothing in its periods; that is so {counted(absent, 'time')}."
        )
    return replace(
        _merged(latest, sheets),
        header=replace(latest.header, cells=cells, periods=labels),
        rows=list(rows.values()),
        numbers=np.array(list(row_numbers.values())),
        faults={position: faults[key] for position, key in enumerate(rows) if key in faults},
    )


def as_one_history(sheets: list[Sheet]) -> Sheet | None:
    """Sheets of demand for times that do not overlap. Unless they are confirmed, their names must be alike too."""
    confirmed = all(sheet.confirmed_kind for sheet in sheets)
    if not confirmed and any(_stem(sheet) != _stem(sheets[0]) for sheet in sheets):
        return None
    whole = _end_to_end(sheets) if sheets[0].header.dated else _side_by_side(sheets)
    if whole:
        say = whole.findings.note if confirmed else whole.findings.check
        say(f"{named(sheet.origin.name for sheet in sheets)} are read as one list of demand, end to end.")
    return whole
