"""The columns that are periods: the history, and the stock offered, promotions and forecasts beside it."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlstock.arrays import Indices
from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.labels import CUMULATIVE, QUANTITY_WORDS, Label, Scale, Series, label
from xlstock.lists.cells.units import PERIODS
from xlstock.lists.periods.spacing import strays
from xlstock.lists.periods.timeline import Timeline, check_distinct, check_length, timeline
from xlstock.lists.roles import DEMAND_ROLES, Role
from xlstock.lists.sheets.columns import Uses
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.table import Block, DatedBlock, Table

Labels = dict[int, Label]


def _run_flag(sheet: Sheet, places: list[int]) -> str:
    return f'--column history="{sheet.title(places[0])}..{sheet.title(places[-1])}"'


def _one_of_several(sheet: Sheet, candidates: Labels) -> Labels:
    """Where each period has several columns, such as "Qty" and "Sales", those that say that they count units."""
    if len({(period.number, period.month_first) for period in candidates.values()}) == len(candidates):
        return candidates
    by_words: dict[tuple[str, ...], Labels] = defaultdict(dict)
    for place, period in candidates.items():
        by_words[period.words][place] = period
    counts = [group for words, group in by_words.items() if not QUANTITY_WORDS.isdisjoint(words)]
    if len(counts) == 1:
        return counts[0]
    if len(by_words) > 1 and min(map(len, by_words.values())) > 1:
        choices = "; ".join(f'"{sheet.title(next(iter(group)))}" and the like' for group in by_words.values())
        raise XlstockError(
            f"it has several histories ({choices}); name the one in units, "
            f"as in {_run_flag(sheet, list(next(iter(by_words.values()))))}, or with a --column history for each period"
        )
    return candidates


def _history_labels(sheet: Sheet) -> Labels:
    periods = sheet.header.periods
    plain = {place: period for place, period in periods.items() if period.series is Series.DEMAND}
    if plain:
        return _one_of_several(sheet, plain)
    unknown = {place: period for place, period in periods.items() if period.series is Series.UNKNOWN}
    if not unknown or (sheet.header.roles & DEMAND_ROLES and all(period.weak for period in unknown.values())):
        return {}
    chosen = _one_of_several(sheet, unknown)
    if len({period.words for period in chosen.values()}) > 1:
        raise XlstockError(
            f"it is not plain which columns are the history; name them, as in {_run_flag(sheet, list(chosen))}"
        )
    first = next(iter(chosen))
    if not CUMULATIVE.isdisjoint(chosen[first].words):
        raise XlstockError(
            f'"{sheet.title(first)}" and the like are running totals; export each period by itself. '
            f"If each is one period's demand, give {_run_flag(sheet, list(chosen))}"
        )
    sheet.check(f'"{sheet.title(first)}" and the like are taken as the history of demand, in units.', place=first)
    return chosen


def _without_strays(sheet: Sheet, labels: Labels) -> Labels:
    first = next(iter(labels.values()))
    unit = PERIODS["day"] if first.scale is Scale.DATE else PERIODS.get(first.scale.value)
    if (
        not unit
        or not first.in_calendar
        or any(period.number is None or period.month_and_day for period in labels.values())
    ):
        return labels
    stray = strays(np.array([round((period.number or 0) * unit.days) for period in labels.values()]))
    for place in np.array(list(labels))[stray].tolist():
        sheet.check(
            f'"{sheet.title(place)}" lies far from the other periods, and is not read as that date.', place=place
        )
    return {place: period for (place, period), far in zip(labels.items(), stray) if not far}


def _fill_gaps(sheet: Sheet, periods: dict[int, int]) -> None:
    """Columns of figures that stand just where periods are absent are those periods, whatever their headers say."""
    other_series = {place for place, period in sheet.header.periods.items() if period.series is not Series.DEMAND}
    for left, right in pairwise(sorted(periods)):
        between = range(left + 1, right)
        step = periods[right] - periods[left]
        unknown = not any(sheet.meaning(place) or place in other_series for place in between)
        if between and abs(step) == len(between) + 1 and unknown and all(map(sheet.holds_numbers, between)):
            periods.update({place: periods[left] + (place - left) * np.sign(step) for place in between})
            titles = named(f'"{sheet.title(place)}"' for place in between)
            sheet.check(f"{titles} is taken for the period that its place in the history gives it.", place=left + 1)


def _block(sheet: Sheet, periods: dict[int, int]) -> Block:
    places = sorted(periods)
    cells, codes = sheet.block(places)
    titles = [sheet.header.cells[place] for place in places]
    return Block(titles, cells, codes, np.array([periods[place] for place in places]), list(map(float, places)))


def _timeline_of(sheet: Sheet, labels: Labels) -> Timeline:
    cells = [sheet.header.cells[place] for place in labels]
    return timeline(list(labels.values()), cells, sheet.reading, sheet.findings)


def _told_history(sheet: Sheet) -> tuple[Labels, Timeline]:
    """Its columns go by their headers if all of those are periods, and else come oldest first as they were named."""
    places = [place for place, found in sheet.header.meanings.items() if found.role is Role.HISTORY]
    labels = {place: period for place in places if (period := label(sheet.header.cells[place]))}
    kinds = {(period.scale, period.wraps, period.relative) for period in labels.values()}
    if len(labels) == len(places) and len(kinds) == 1:
        line = _timeline_of(sheet, labels)
    else:
        check_length(len(places))
        labels = {place: Label(Scale.COUNT, None) for place in places}
        line = Timeline(None, np.arange(len(places)))
        sheet.note(
            f'The history runs from "{sheet.title(places[0])}", its oldest period, to "{sheet.title(places[-1])}".'
        )
    return labels, replace(line, unit=line.unit or sheet.header.meanings[places[0]].unit)


def _beside(sheet: Sheet, history: Labels, places: Indices, others: Labels, series: Series) -> dict[int, int]:
    """The periods of another series, counted as the history's are."""
    first = next(iter(history.values()), None)
    if first and first.number is not None and not first.wraps:
        both = {place: replace(period, words=()) for place, period in (history | others).items()}
        line = _timeline_of(sheet, both).places
        if np.array_equal(line[: len(history)] - line[0], places - places[0]):
            return dict(zip(others, (line[len(history) :] - line[0] + places[0]).tolist()))
    # With no year, a forecast is for the periods to come, and any other figure for the period of the same name.
    known = {period.number: place for period, place in zip(history.values(), places.tolist())}
    coming = iter(range(places.max(initial=-1) + 1, places.max(initial=-1) + 1 + len(others)))
    return {
        place: known[period.number] if series is not Series.FORECAST and period.number in known else next(coming)
        for place, period in others.items()
    }


def dated_forecasts(sheet: Sheet) -> DatedBlock | None:
    """The columns of forecasts by period, if their headers say on which dates each period begins and ends."""
    labels = {place: period for place, period in sheet.header.periods.items() if period.series is Series.FORECAST}
    if not labels or any(period.wraps or not period.in_calendar for period in labels.values()):
        return None
    line = _timeline_of(sheet, labels)
    if line.unit is None or line.ends is None:
        return None
    starts = [Calendar(line.unit, int(end)).date_at(np.array(-1.0)) for end in line.ends]
    block = _block(sheet, {place: column for column, place in enumerate(labels)})
    return DatedBlock(block, np.array(starts), line.ends, np.ones(sheet.count))


def place_periods(sheet: Sheet, table: Table, uses: Uses) -> None:
    header = sheet.header
    history: Labels = {}
    places = np.zeros(0, dtype=int)
    line = None
    if Role.HISTORY in header.roles:
        history, line = _told_history(sheet)
    elif history := _history_labels(sheet):
        history = _without_strays(sheet, history)
        line = _timeline_of(sheet, history)
    if line:
        places = line.places
        check_distinct(places, [header.cells[place] for place in history])
        periods = dict(zip(history, places.tolist()))
        if Role.HISTORY not in header.roles:
            _fill_gaps(sheet, periods)
            if sheet.holds_money(next(iter(history))):
                raise XlstockError(
                    f"its history is money, not units; to use it anyway, give {_run_flag(sheet, list(history))}"
                )
        table.blocks[Series.DEMAND] = _block(sheet, periods)
        table.period = line.unit
        table.end = None if line.ends is None else int(line.ends.max())
    for series in (Series.OFFERED, Series.PROMOTION, Series.FORECAST):
        others = {place: period for place, period in header.periods.items() if period.series is series}
        if others and (history or series is Series.FORECAST):
            table.blocks[series] = _block(sheet, _beside(sheet, history, places, others, series))
            table.period = table.period or (None if history else _timeline_of(sheet, others).unit)
    if not history and (forecasts := dated_forecasts(sheet)):
        table.dated_forecasts = forecasts
        table.end = int(forecasts.starts.min())
    for place, period in header.periods.items():
        if period.series is Series.MONEY:
            uses.leave_out(place, "it is money, not units")
