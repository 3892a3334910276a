"""When each row's orders are placed and arrive, counted off on the calendar."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, any_in_row
from xlstock.lists.articles import Articles, Model
from xlstock.lists.calendar import Calendar, Counting
from xlstock.lists.remarks import Figures
from xlstock.planner.terms import Terms


@dataclass(frozen=True)
class Review(ByRow):
    """One review of each row. `day` and `arrival_day` are in days from today, and `time` is `day` in periods.

    `lead_time` and `cycle` are the periods of demand from then until its order arrives, and on until the next does.
    """

    day: Floats
    arrival_day: Floats
    time: Floats
    lead_time: Floats
    cycle: Floats

    def applied_to(self, terms: Terms) -> Terms:
        return replace(terms, lead_time=self.lead_time, review=self.cycle)


@dataclass(frozen=True)
class Timetable(ByRow):
    """The lead time and the review period, in periods of average length, and how each is counted off.

    A row with `order_days` is reviewed on each of them, unless the `days_between` its orders are a week or more.
    Those, and its closures, are as in `Buying`.
    """

    lead_time: Floats
    lead_time_counting: Indices
    review: Floats
    review_counting: Indices
    order_days: Mask
    days_between: Floats
    closed_from: Indices
    reopens: Indices

    def _order_day(self, calendar: Calendar, number: Floats) -> Floats:
        """The days until the order day of that number. Every row must have some."""
        from_today = np.roll(self.order_days, -((calendar.today - 1) % 7), axis=1)
        this_week = np.argsort(~from_today, axis=1, kind="stable")
        weeks, place = np.divmod(number.astype(int), from_today.sum(axis=1))
        each_one = 7 * weeks + this_week[np.arange(number.size), place]
        # A month between orders is four weeks and a bit, which would put most of them off for a fifth.
        apart = this_week[:, 0] + 7 * np.round(number * self.days_between / 7)
        return np.where(self.days_between >= 7, apart, each_one)

    def _after_closures(self, calendar: Calendar, placed: Floats, arrives: Floats) -> Floats:
        working = self.lead_time_counting == Counting.WORKING_DAYS
        for closed_from, reopens in zip(self.closed_from.T - calendar.today, self.reopens.T - calendar.today):
            if (rows := placed < reopens).any():
                later = calendar.put_off(placed, arrives, (closed_from, reopens), working)
                arrives = np.where(rows, later, arrives)
        return arrives

    def _days(self, calendar: Calendar, number: Floats) -> tuple[Floats, Floats]:
        """The days until that review, and until its order arrives."""
        today = np.zeros(number.size)
        placed = calendar.days_after(today, number * self.review, self.review_counting)
        # Months are added in one step, or 31 January would come to 28 March by way of February.
        alike = (self.review_counting == Counting.MONTHS) & (self.lead_time_counting == Counting.MONTHS)
        if (fixed := any_in_row(self.order_days)).any():
            placed[fixed] = self[fixed]._order_day(calendar, number[fixed])
            alike &= ~fixed
        wait = self.lead_time + alike * number * self.review
        arrives = calendar.days_after(np.where(alike, today, placed), wait, self.lead_time_counting)
        return placed, self._after_closures(calendar, placed, arrives)

    def review_number(self, calendar: Calendar, number: Floats) -> Review:
        """Each row's review of that number. Today's is 0, and is decided today even if its order day is later."""
        placed, arrives = self._days(calendar, number)
        time = calendar.periods_in(placed) * (number > 0)
        arrival = calendar.periods_in(arrives)
        cycle = calendar.periods_in(self._days(calendar, number + 1)[1]) - arrival
        # Two orders may arrive on the same day, as after a weekend or a closure. Each then covers its usual time.
        usual = np.where(any_in_row(self.order_days), np.minimum(self.review, 7 / calendar.period.days), self.review)
        return Review(placed, arrives, time, arrival - time, np.where(cycle > 1e-6 * self.review, cycle, usual))


def timetable_of(articles: Articles, terms: Terms) -> Timetable:
    def counting(times: Figures) -> Indices:
        units = [None] * articles.count if times.row_units is None else times.row_units.tolist()
        countings = {unit: Counting.of(unit or articles.period) for unit in set(units)}
        return np.array([countings[unit] for unit in units], dtype=int)

    buying = articles.buying
    waits = (terms.model != Model.ONE_PERIOD)[:, None]
    return Timetable(
        lead_time=terms.lead_time,
        lead_time_counting=counting(articles.lead_time),
        review=terms.review,
        review_counting=counting(articles.review),
        order_days=buying.order_days & waits,
        days_between=np.round(articles.review.values * (articles.period.days if articles.period else 0.0), 6),
        closed_from=buying.closed_from * waits,
        reopens=buying.reopens * waits,
    )
