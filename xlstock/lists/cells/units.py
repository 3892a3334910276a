"""Units of time, times that carry one, and the words for them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Reals
from xlstock.lists.cells.text import vocabulary


@dataclass(frozen=True)
class Unit:
    """A length of time, in calendar days."""

    name: str
    days: float

    def __str__(self) -> str:
        return self.name

    def count(self, number: Reals, unit: "Unit") -> Floats:
        """How many of this unit there are in that many of the other.

        Working days count one for one, whether the week has five or six.
        """
        if unit.name == self.name:
            return np.asarray(number, dtype=float)
        return np.round(np.multiply(number, unit.days) / self.days, 13)


DAY = Unit("day", 1.0)
WORKING_DAY = Unit("working day", 7 / 5)
WEEK = Unit("week", 7.0)
FORTNIGHT = Unit("fortnight", 14.0)
HALF_MONTH = Unit("half-month", 365.25 / 24)
FOUR_WEEKS = Unit("four-week period", 28.0)
MONTH = Unit("month", 365.25 / 12)
QUARTER = Unit("quarter", 365.25 / 4)
YEAR = Unit("year", 365.25)
PERIODS = {unit.name: unit for unit in (DAY, WEEK, MONTH, QUARTER, YEAR)}
MONTHS_IN = {MONTH: 1, QUARTER: 3, YEAR: 12}


@dataclass(frozen=True)
class Duration:
    """With no unit, it is a number of the list's periods."""

    number: float
    unit: Unit | None = None


_WORDS = {
    DAY: "d day days daily cd j jour jours journalier journaliere tag tage tagen taglich kalendertage kalendertagen "
    "dia dias diario diaria giorno giorni gg dag dagen kalenderdagen",
    WORKING_DAY: "wd bd workday workdays weekdays arbeitstag arbeitstage arbeitstagen werktage werktagen werkdagen",
    WEEK: "w wk wks week weeks weekly sem semaine semaines hebdomadaire woche wochen wochentlich "
    "semana semanas semanal settimana settimane settimanale weken",
    MONTH: "m mo mth mths month months monthly mois mensuel mensuelle monat monate monaten monatlich "
    "mes meses mensual mensal mese mesi mensile maand maanden",
    QUARTER: "qtr quarter quarters quarterly trimestre trimestres quartal quartale kwartaal",
    YEAR: "y yr yrs year years yearly annual annum pa an ans annee annuel annuelle jahr jahre jahrlich "
    "ano anos anual anno anni annuo annuale jaar",
}
UNIT_WORDS = {word: unit for unit, words in _WORDS.items() for word in words.split()}
WORKING_WORDS = vocabulary(
    "working work business ouvre ouvres ouvrables habil habiles laborables util uteis lavorativi"
)
CALENDAR_WORDS = vocabulary("calendar cal calendaires naturales corridos calendario solari")
TIME_WORDS = UNIT_WORDS.keys() | WORKING_WORDS | CALENDAR_WORDS


def unit_among(words: Sequence[str]) -> Unit | None:
    """The first unit of time that the words name."""
    unit = next((UNIT_WORDS[word] for word in words if word in UNIT_WORDS), None)
    return WORKING_DAY if unit is DAY and not WORKING_WORDS.isdisjoint(words) else unit
