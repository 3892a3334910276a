"""A table's columns of periods as arrays of figures, without the periods that have not happened yet."""

import datetime as dt

import numpy as np

from xlstock.arrays import Floats, any_in_row, blank_rows
from xlstock.findings import counted
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.text import folded, shown, vocabulary
from xlstock.lists.cells.units import YEAR
from xlstock.lists.linking.figures import need_no_sales
from xlstock.lists.options import Reading
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.lists.tables.table import Block, Table

DASHES = ("-", "–", "—")
_YES = vocabulary("x y yes true ja oui si")
_NO = vocabulary("n no false nein non")
# Periods in which every article has nothing are still to come, if chance explains them less often than this.
BY_CHANCE = 0.01
# A last period with less than this share of the usual total may be incomplete.
INCOMPLETE = 0.4
# So many of the last periods may have been pasted twice, if they hold this many times the most of those before.
LATEST = 3
DOUBLED = 1.6
# A short list is tested for that only if its totals vary by less than this share.
STEADY = 0.15


def laid_out(block: Block, length: int, remarks: Remarks, first: int = 0, flags: bool = False) -> Floats:
    """The figures of `length` periods from `first` on. NaN is a blank or an absent period, and a bad cell a fault."""
    numbers = block.cells.numbers
    values = numbers.values.copy()
    wrong = numbers.bad | numbers.has_unit | numbers.percent
    for code in np.flatnonzero(numbers.bad).tolist():
        text = folded(block.cells.distinct[code])
        if text in DASHES or (flags and text in _YES | _NO):
            wrong[code] = False
            values[code] = np.nan if text in DASHES else text in _YES

    def reason(row: int) -> str:
        column = int(np.argmax(wrong[block.codes[row]]))
        return f"{shown(block.titles[column])} {numbers.reasons[block.codes[row, column]] or 'is not a plain number'}"

    if wrong.any():
        remarks.fault(any_in_row(wrong[block.codes]), reason)
    figures = np.where(wrong, np.nan, values)[block.codes]
    periods = block.periods - first
    if np.array_equal(periods, np.arange(length)):
        return figures
    inside = (periods >= 0) & (periods < length)
    laid = np.full((len(figures), length), np.nan)
    laid[:, periods[inside]] = figures[:, inside]
    return laid


def _empty_at_the_end(history: Floats) -> int:
    """How many of the last periods hold nothing for any article, if that is no chance and no usual closure."""
    active = np.any(np.nan_to_num(history[:, -60:]) != 0, axis=0)
    if active[-1] or not active.any():
        return 0
    empty = int(np.argmax(active[::-1]))
    earlier = history[:, :-empty]
    if np.isnan(history[:, -empty:]).all():
        return empty
    closed = "".join("-" if busy else "0" for busy in np.any(np.nan_to_num(earlier) != 0, axis=0)).lstrip("0")
    if len(history) < 2 or "0" * empty in closed:
        return 0
    idle = (np.sum(earlier == 0, axis=1) + 0.5) / (np.sum(~np.isnan(earlier), axis=1) + 1)
    return empty if empty * np.log(idle).sum() < np.log(BY_CHANCE) else 0


def _still_to_come(table: Table, history: Floats, reading: Reading, remarks: Remarks) -> int:
    """How many of the last periods to leave out."""
    block = table.blocks[Series.DEMAND]
    length = history.shape[1]
    titles = dict(zip(block.periods.tolist(), map(shown, block.titles)))

    def from_on(count: int) -> str:
        return next(titles[period] for period in range(length - count, length) if period in titles)

    unfinished = 0
    if table.end and table.period:
        calendar = Calendar(table.period, reading.today or dt.date.today().toordinal(), start=table.end)
        unfinished = int(np.clip(np.ceil(calendar.periods_until(table.end) - 1e-9), 0, length))
    if reading.today and 0 < unfinished < length:
        remarks.findings.note(f'Left out the periods from "{from_on(unfinished)}" on, which do not end before --today.')
        return unfinished
    told = any(wish.role is Role.HISTORY for wish in reading.columns)
    if told or table.lines:
        return 0
    empty = _empty_at_the_end(history)
    if 0 < unfinished < length and not np.nan_to_num(history[:, length - unfinished + 1 :]).any():
        # The period that has begun is incomplete, unless it already holds as much as a whole one.
        totals = np.nansum(history, axis=0)
        begun = totals[-unfinished] < np.median(totals[:-unfinished][-12:])
        empty = max(empty, unfinished - (not begun))
    elif unfinished > 1:
        remarks.findings.check(
            f'the periods from "{from_on(unfinished)}" on are not over, but count as history (--today).'
        )
    if empty:
        why = "hold nothing for every article" if not np.nan_to_num(history[:, -empty:]).any() else "are not over"
        advice = f' To count them, give --column history="{titles[min(titles)]}..{titles[max(titles)]}".'
        remarks.findings.check(
            f'the periods from "{from_on(empty)}" on {why}, so they are left out as still to come.'
            + advice * table.has_period_headers
        )
    return empty


def _doubt_last_periods(history: Floats, year: int, remarks: Remarks) -> None:
    """They weigh most on the forecast. `year` is the periods in one; 0 if that is not known."""
    totals = np.nansum(history[:, -13:], axis=0)
    if len(history) >= 10 and totals.size > 6 and totals[-1] < INCOMPLETE * totals[:-1].min():
        remarks.findings.check("the last period holds far less than any before it. If it is incomplete, give --today.")
    before = np.nansum(history[:, -13:-LATEST], axis=0)
    has_a_usual = totals.size > 6 and (len(history) >= 10 or before.std() < STEADY * before.mean())
    for count in range(LATEST, 0, -1) if has_a_usual else ():
        year_before = np.nansum(history[:, -year - count - 1 : -year + 1], axis=0).max(initial=0) if year > 4 else 0
        if totals[-count:].min() > DOUBLED * max(before.max(), year_before) > 0:
            remarks.findings.check(
                f"the last {counted(count, 'period').removeprefix('1 ')} hold{'s' * (count == 1)} "
                f"{totals[-count:].mean() / before.mean():.1f} times the usual demand of the whole list, and orders "
                "rise with that. See whether those sales are there twice."
            )
            return


def _remark_on_blanks(history: Floats, block: Block, reading: Reading, remarks: Remarks) -> None:
    periods = block.periods[block.periods < history.shape[1]]
    absent = history.shape[1] - periods.size
    if absent:
        remarks.findings.note(f"{counted(absent, 'period')} inside the history are absent, and count as missing.")
    if reading.blank == "zero":
        history[:, periods] = np.nan_to_num(history[:, periods])
        remarks.findings.note("A blank period counts as no demand.")
        return
    blanks = np.isnan(history).sum(axis=1) - absent
    if not blanks[remarks.good].any():
        return
    remarks.note((blanks > 0) & (blanks < periods.size), lambda row: f"{blanks[row]} blank periods left out")
    text = f"{blanks[remarks.good].sum():,} blank periods count as missing; if they mean no demand, give --blank zero."
    if reading.blank or np.any(history == 0):
        remarks.findings.note(text)
    else:
        remarks.findings.check(f"the history has blanks and no zeros. {text}")


def history_of(table: Table, reading: Reading, remarks: Remarks) -> Floats | None:
    """Demand by period, oldest first. The table's `end` moves back past any periods that are left out."""
    block = table.blocks.get(Series.DEMAND)
    if block is None:
        return None
    history = laid_out(block, int(block.periods.max()) + 1, remarks)
    if table.network:
        history[need_no_sales(table) & blank_rows(history)] = 0.0
    negative = history < 0
    if negative.any() and negative.sum() > 4 * np.sum(history > 0) and reading.outgoing != "positive":
        history = 0.0 - history
        remarks.findings.note("Demand is written as negative quantities.")
    if coming := _still_to_come(table, history, reading, remarks):
        history = history[:, :-coming].copy()
        if table.end and table.period:
            table.end = int(Calendar(table.period, table.end).date_at(np.array(-coming, dtype=float)))
    _doubt_last_periods(history, round(YEAR.days / table.period.days) if table.period else 0, remarks)
    _remark_on_blanks(history, block, reading, remarks)
    remarks.note(any_in_row(history < 0), "returns are netted against earlier demand")
    return history
