"""The diary's dates as periods of the list, and what is said of them."""

import datetime as dt

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, filled
from xlstock.findings import Findings, named
from xlstock.forecast.occasions import Lift, Occasion
from xlstock.lists.articles import Articles
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.units import WEEK, YEAR
from xlstock.lists.diary import Diary, Event, public_holidays
from xlstock.lists.remarks import Remarks

# Holidays are looked up for so many years each way.
YEARS = 9
# The periods around a holiday that it moves, each with its words, the surest first.
DAYS_AROUND = {-1: "the day before", 1: "the day after", -2: "two days before", -3: "three days before"}
WEEKS_AROUND = {-1: "the week before"}
HOLIDAY = "holiday"
# Holidays and events are noted on a row whose forecast they move by this share.
NOTED_LIFT = 0.1
# A row is doubted if they raise it so many times as much as the usual row.
DOUBTED_LIFT = 1.8


def _placed(days: Indices, calendar: Calendar, known: int) -> tuple[Indices, Floats]:
    """Each day's period, counted from the history's first, and the share of that period which it is."""
    return calendar.period_of(days, known), calendar.periods_until(days + 1) - calendar.periods_until(days)


def _events(events: tuple[Event, ...], calendar: Calendar, known: int) -> list[Occasion]:
    """Those with one name and effect are one."""
    alike: dict[tuple[str, float | None], list[Event]] = {}
    for event in events:
        alike.setdefault(event.key, []).append(event)
    occasions = []
    for (_, lift), own in alike.items():
        periods, shares = _placed(np.array(sorted({day for event in own for day in event.days})), calendar, known)
        distinct, places = np.unique(periods[shares > 0], return_inverse=True)
        shares = np.minimum(np.bincount(places, shares[shares > 0]).round(9), 1.0)
        occasions.append(Occasion(own[0].name, distinct, shares, stated=np.nan if lift is None else lift))
    return occasions


def _holidays(country: str, calendar: Calendar, known: int) -> list[Occasion]:
    """A period belongs to one holiday at most. In a month or more, only a feast that moves is not in the season."""
    year = dt.date.fromordinal(calendar.today).year
    names = public_holidays(country, range(year - YEARS, year + YEARS + 1))
    periods, shares = _placed(np.array(sorted(names), dtype=int), calendar, known)
    found = [(names[day], period) for day, period, share in zip(sorted(names), periods.tolist(), shares) if share > 0]
    around = DAYS_AROUND if calendar.period.days < 2 else WEEKS_AROUND if calendar.period.days == WEEK.days else {}
    if not around:
        in_a_year = round(YEAR.days / calendar.period.days)
        times = {(name, period % in_a_year) for name, period in found}
        found = [(name, period) for name, period in found if sum(other == name for other, _ in times) > 1]
    owners: dict[int, tuple[str, str]] = {}
    for offset, kind in ({0: HOLIDAY} | around).items():
        for name, period in found:
            owners.setdefault(period + offset, (f"{kind} {name}" if offset else name, kind))
    by_owner: dict[tuple[str, str], list[int]] = {}
    for period, owner in sorted(owners.items()):
        by_owner.setdefault(owner, []).append(period)
    return [Occasion(name, np.array(own), np.ones(len(own)), kind) for (name, kind), own in by_owner.items()]


def _doubt_events(events: list[Occasion], articles: Articles, findings: Findings) -> None:
    assert articles.history is not None
    totals = np.nansum(articles.history, axis=0)
    for event in events:
        past = event.within(0, totals.size)
        if event.periods.size and event.periods.max() < 0:
            findings.check(f'the event "{event.name}" changes nothing, as all its dates are before the history.')
        elif event.stated == 0 and np.any(totals[past.periods[past.shares == 1]] > np.median(totals) / 2):
            findings.check(f'"{event.name}" is a closure, but much was sold during it. Those sales are left out.')


def occasions_of(diary: Diary, articles: Articles, findings: Findings) -> list[Occasion]:
    if not diary:
        return []
    calendar = articles.calendar
    if calendar is None:
        findings.check("nothing says how long a period is, so holidays and events are not used (--period).")
        return []
    known = 0 if articles.history is None else articles.history.shape[1]
    occasions = _events(diary.events, calendar, known)
    if articles.history_is_dated:
        _doubt_events(occasions, articles, findings)
        return occasions + (_holidays(diary.country, calendar, known) if diary.country else [])
    if diary.country or any(event.lift is None for event in diary.events):
        findings.check("there is no history with dates, so nothing can be learnt of holidays and events.")
    return [each.within(known, each.periods.max(initial=0) + 1) for each in occasions if not np.isnan(each.stated)]


def remark_on_occasions(occasions: list[Occasion], lifts: list[Lift], coming: range, findings: Findings) -> None:
    """Of those in the `coming` periods."""

    def is_coming(occasion: Occasion) -> bool:
        return bool(occasion.within(coming.start, coming.stop).periods.size)

    effects = [(each, "closed") for each in occasions if each.stated == 0]
    for lift in lifts:
        occasion = lift.occasion
        if not np.isnan(occasion.stated):
            effects.append((occasion, f"{occasion.stated - 1:+.0%}, as you expect"))
        elif lift.was_seen:
            effects.append((occasion, f"{lift.of_list - 1:+.0%}"))
        elif occasion.kind == HOLIDAY:
            effects.append((occasion, "not in the history, so like the other holidays"))
        elif not occasion.kind and occasion.periods.max(initial=0) >= coming.start:
            findings.check(
                f'the event "{occasion.name}" changes nothing, as the history does not show it. '
                'Give its earlier dates, or end it with "closed" or a change such as "+50%".'
            )
    effects = [(occasion, effect) for occasion, effect in effects if is_coming(occasion)]
    effects.sort(key=lambda pair: pair[0].within(coming.start, coming.stop).periods[0])
    if effects:
        listed = named((f"{occasion.name} ({effect})" for occasion, effect in effects), most=12)
        findings.note(f"Holidays and events that these orders must cover, with the list's demand: {listed}.")
    elif occasions:
        findings.note("No holiday or event falls in the time that these orders must cover.")


def _factors(lifted: Floats, plain: Floats, within: Mask) -> Floats:
    with np.errstate(all="ignore"):
        return np.sum(lifted * within, axis=1) / np.sum(plain * within, axis=1)


def note_lifts_left_out(
    lifted: Floats, plain: Floats, own: Floats, within: Mask, rows: Indices, remarks: Remarks
) -> None:
    """The planner's `own` forecast stands as it is, in the periods that have one."""
    missed = _factors(np.where(np.isnan(own), plain, lifted), plain, within)
    remarks.doubt(rows[np.abs(missed - 1) >= NOTED_LIFT], "holidays and events do not change your forecast")


def note_lifts(lifted: Floats, plain: Floats, own: Floats, within: Mask, rows: Indices, remarks: Remarks) -> None:
    """Of the periods that are `within` each row's cover, by our means with and without them, and the planner's own."""
    note_lifts_left_out(lifted, plain, own, within, rows, remarks)
    factors = _factors(filled(own, lifted), filled(own, plain), within)
    by_row = dict(zip(rows.tolist(), factors.tolist()))
    remarks.note(rows[np.abs(factors - 1) >= NOTED_LIFT], lambda row: f"holidays or events: {by_row[row] - 1:+.0%}")
    usual = max(float(np.median(np.nan_to_num(_factors(lifted, plain, within), nan=1.0))), 1.0)
    remarks.doubt(
        rows[factors > DOUBTED_LIFT * usual],
        'that is far more than for other articles; if it rests on a bulk order, answer "one-off" with its date',
    )
