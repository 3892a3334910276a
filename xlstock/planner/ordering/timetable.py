"""When each row's orders are placed and arrive, counted off on the calendar."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices
from xlstock.lists.articles import Articles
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
    """The lead time and the review period, in periods of average length, and how each is counted off."""

    lead_time: Floats
    lead_time_counting: Indices
    review: Floats
    review_counting: Indices

    def _days(self, calendar: Calendar, number: Floats) -> tuple[Floats, Floats]:
        """The days until that review, and until its order arrives."""
        today = np.zeros(number.size)
        placed = calendar.days_after(today, number * self.review, self.review_counting)
        # Months are added in one step, or 31 January would come to 28 March by way of February.
        alike = (self.review_counting == Counting.MONTHS) & (self.lead_time_counting == Counting.MONTHS)
        wait = self.lead_time + alike * number * self.review
        return placed, calendar.days_after(np.where(alike, today, placed), wait, self.lead_time_counting)

    def review_number(self, calendar: Calendar, number: Floats) -> Review:
        """Each row's review of that number. Today's is 0."""
        placed, arrives = self._days(calendar, number)
        time = calendar.periods_in(placed)
        arrival = calendar.periods_in(arrives)
        cycle = calendar.periods_in(self._days(calendar, number + 1)[1]) - arrival
        # Two orders may arrive on the same day, as after a weekend. Each then covers its usual time.
        return Review(placed, arrives, time, arrival - time, np.where(cycle > 1e-6 * self.review, cycle, self.review))


def timetable_of(articles: Articles, terms: Terms) -> Timetable:
    def counting(times: Figures) -> Indices:
        units = [None] * articles.count if times.row_units is None else times.row_units.tolist()
        countings = {unit: Counting.of(unit or articles.period) for unit in set(units)}
        return np.array([countings[unit] for unit in units], dtype=int)

    return Timetable(terms.lead_time, counting(articles.lead_time), terms.review, counting(articles.review))
