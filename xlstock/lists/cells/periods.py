"""Period labels and dates, and putting them in order on an even timeline."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from xlstock.errors import XlstockError
from xlstock.lists.cells.words import tokens

MOST_PERIODS = 5_000
_MONTHS = (
    "jan january janv janvier januar, feb february fev fevr fevrier februar, mar march "
    "mars marz maerz mrz, apr april avr avril, "
    "may mai, jun june juin juni, jul july juil juillet juli, aug august aou aout, sep sept september septembre, "
    "oct october octobre okt oktober, nov november novembre, dec december decembre dez dezember"
)
MONTHS = {name: number for number, names in enumerate(_MONTHS.split(",")) for name in names.split()}
_COUNTERS = {
    "week": "w wk week kw cw s sem semaine woche",
    "month": "m month mois monat",
    "quarter": "q qtr quarter trimestre quartal",
    "day": "d day j jour tag",
    "year": "y year fy annee jahr",
    "": "p t h per period periode",
}
COUNTERS = {word: unit for unit, words in _COUNTERS.items() for word in words.split()}
DEMAND_WORDS = {
    "demand",
    "sales",
    "qty",
    "quantity",
    "usage",
    "history",
    "ventes",
    "demande",
    "absatz",
    "verbrauch",
    "menge",
}
OFFER_WORDS = {"offered", "stock", "bestand", "angebot"}
EPOCH = dt.date(1899, 12, 30).toordinal()
CLOCK = re.compile(r"[ T]\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M|Z|[+-]\d\d:?\d\d)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Label:
    """A period. `kind` is a unit, "" for an unknown one, or "date". A bare number is only `weak` evidence of one.

    `number` counts periods, or days for a date; `other` is a date's reading with the month first, where that differs.
    A label with no year may wrap round. A reading that is no real date is None.
    """

    kind: str
    number: int | None
    other: int | None = None
    wraps: bool = False
    weak: bool = False
    offered: bool = False


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (1900 if int(digits) >= 69 else 2000)


def _day(year: int, month: int, day: int) -> int | None:
    try:
        return dt.date(year, month, day).toordinal() if 1900 <= year <= 2200 else None
    except ValueError:
        return None


def _date(first: int | None, second: int | None = None) -> Label | None:
    return Label("date", first, first if second is None and first else second) if first or second else None


def _from_number(digits: str) -> Label | None:
    number = int(digits)
    if len(digits) == 8:
        return _date(_day(number // 10000, number // 100 % 100, number % 100))
    if len(digits) == 6 and 1900 <= number // 100 <= 2200 and 1 <= number % 100 <= 12:
        return Label("month", number // 100 * 12 + number % 100 - 1, weak=True)
    if 25_000 <= number <= 80_000:
        return Label("date", EPOCH + number, EPOCH + number, weak=True)
    return Label("year" if 1900 <= number <= 2200 else "", number, weak=True) if number <= 2200 else None


def _from_numbers(numbers: list[str], text: str) -> Label | None:
    values = [int(number) for number in numbers]
    if len(numbers) == 1:
        return _from_number(numbers[0]) if numbers[0] == text.removesuffix(".0") else None
    if len(numbers) == 2 and sorted(map(len, numbers))[1] == 4:
        year, month = sorted(values, reverse=True)
        return Label("month", year * 12 + month - 1) if 1 <= month <= 12 and 1900 <= year <= 2200 else None
    if len(numbers) == 3 and len(numbers[0]) == 4:
        return _date(_day(*values))
    if len(numbers) == 3 and len(numbers[2]) in (2, 4):
        year = _year(numbers[2])
        day_first = _day(year, values[1], values[0])
        month_first = _day(year, values[0], values[1])
        return (
            _date(day_first)
            if "." in text
            else Label("date", day_first, month_first)
            if day_first or month_first
            else None
        )
    return None


def _from_words(word: str, numbers: list[str], text: str) -> Label | None:
    if word in MONTHS:
        if len(numbers) == 2:
            day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            return _date(_day(_year(year), MONTHS[word] + 1, int(day)))
        if not numbers:
            return Label("month", MONTHS[word], wraps=True)
        return Label("month", _year(numbers[0]) * 12 + MONTHS[word]) if len(numbers[0]) in (2, 4) else None
    if word not in COUNTERS or not numbers:
        return None
    unit = COUNTERS[word]
    if len(numbers) == 1:
        ago = re.search(r"^[a-z]\s?-\s?\d", text, re.IGNORECASE)
        return Label(unit, -int(numbers[0])) if ago else Label(unit, int(numbers[0]), wraps=unit != "year")
    year, count = numbers if len(numbers[0]) == 4 or text[0].isdigit() else numbers[::-1]
    if unit == "week":
        start = _day(_year(year), 1, 4)
        return Label(unit, (start - 1) // 7 + int(count) - 1) if start and 1 <= int(count) <= 53 else None
    size = {"month": 12, "quarter": 4}.get(unit, 0)
    return Label(unit, _year(year) * size + int(count) - 1) if 1 <= int(count) <= size else None


@lru_cache(maxsize=20_000)
def label(cell: Any) -> Label | None:
    """The period that a cell names, if it names one."""
    if isinstance(cell, dt.date):
        return _date(cell.toordinal())
    if isinstance(cell, int | float):
        return _from_number(str(int(cell))) if 0 <= cell < 1e8 and cell % 1 == 0 else None
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    text = CLOCK.sub("", cell.strip().lstrip("'"))
    parts = tokens(text)
    numbers = [part for part in parts if part.isdigit()]
    named = [part for part in parts if not part.isdigit()]
    words = [word for word in named if word not in DEMAND_WORDS | OFFER_WORDS and word not in ("st", "nd", "rd", "th")]
    if len(words) > 1 or len(numbers) > 3 - len(words) or not (words or numbers):
        return None
    if words:
        found = _from_words(words[0], numbers, text)
    else:
        found = _from_numbers(numbers, numbers[0] if named and len(numbers) == 1 else text)
    if found and len(words) < len(named):
        return Label(found.kind, found.number, found.other, found.wraps, False, bool(OFFER_WORDS.intersection(named)))
    return found


def commonest(labels: Sequence[Label | None]) -> list[int]:
    """The places of the labels of the commonest kind. Bare numbers count only as an even run of three or more."""
    kinds = Counter((each.kind, each.wraps) for each in labels if each)
    for kind, _ in kinds.most_common():
        places = [place for place, each in enumerate(labels) if each and (each.kind, each.wraps) == kind]
        chosen = [each for each in labels if each and (each.kind, each.wraps) == kind]
        steps = np.diff([each.number or 0 for each in chosen])
        allowed = {"date": (1, 3, 7, 28, 29, 30, 31)}.get(kind[0], (1,))
        in_step = len(places) >= 3 and np.isin(np.abs(steps), allowed).all() and abs(np.sign(steps).sum()) == steps.size
        if in_step or not all(each.weak for each in chosen):
            return places
    return []


def months_of(days: Any) -> Any:
    """Months since year 0, for days counted as date.toordinal counts them."""
    return (np.asarray(days) - dt.date(1970, 1, 1).toordinal()).astype("datetime64[D]").astype("datetime64[M]").astype(
        int
    ) + 1970 * 12


def spacing(days: Any) -> tuple[str, Any]:
    """The longest unit that the dates are spaced in, and each date's count of that unit."""
    distinct = np.unique(days)
    months = months_of(distinct)
    if (
        distinct.size > 1
        and np.all(np.diff(months) > 0)
        and np.any(np.diff(distinct) % 7)
        or distinct.size == 2
        and np.ptp(distinct) == 28
    ):
        step = int(np.gcd.reduce(np.diff(months)))
        unit, size = ("year", 12) if step % 12 == 0 else ("quarter", 3) if step % 3 == 0 else ("month", 1)
        return unit, months_of(days) // size
    if distinct.size > 1 and not np.any(np.diff(distinct) % 7):
        return "week", (np.asarray(days) - 1) // 7
    return "day", np.asarray(days)


def days_of(labels: Sequence[Label], cells: Sequence[Any], order: str | None) -> Any:
    """Each date as a day count. Where day and month could be swapped, only an even spacing or `order` decides."""
    readings = {"dmy": [each.number for each in labels], "mdy": [each.other for each in labels]}
    valid = [np.array(days) for name, days in readings.items() if None not in days and order in (None, name)]
    if len(valid) == 2 and not np.array_equal(valid[0], valid[1]):
        even = [days for days in valid if np.all(np.diff(np.unique(spacing(days)[1])) == 1)]
        if len(even) != 1:
            example = cells[int(np.argmax(valid[0] != valid[1]))]
            raise XlstockError(
                f'the date "{example}" may have its day or its month first; say which with --dates dmy or mdy'
            )
        return even[0]
    if not valid:
        example = cells[readings[order or "dmy"].index(None)]
        raise XlstockError(f'the date "{example}" does not fit the order of day and month in the other dates')
    return valid[0]


@dataclass(frozen=True)
class Timeline:
    """`places` gives each label's period, from 0 for the oldest. Periods with no label are missing."""

    unit: str | None
    places: Any

    @property
    def length(self) -> int:
        return int(self.places.max()) + 1

    def check_length(self) -> None:
        if self.length > MOST_PERIODS:
            raise XlstockError(
                f"the history spans {self.length:,} periods and {MOST_PERIODS:,} is the most; check its dates"
            )


def timeline(labels: Sequence[Label], cells: Sequence[Any], order: str | None) -> Timeline:
    unit = labels[0].kind
    numbers = np.array([each.number or 0 for each in labels])
    if unit == "date":
        unit, numbers = spacing(days_of(labels, cells, order)) if len(labels) > 1 else ("", numbers)
    elif labels[0].wraps:
        steps = np.diff(numbers)
        for way in (1, -1):
            # w51, w52, w1 runs on into a new year.
            lowest = numbers[1:] if way == 1 else numbers[:-1]
            turns = (steps * way < -1) & (lowest <= 1)
            if turns.any() and np.all((steps == way) | turns):
                numbers = way * np.arange(len(labels))
                break
    return Timeline(unit or None, numbers - numbers.min())
