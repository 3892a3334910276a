"""The period that a cell names: a date, a week, a month, or a count such as w12 or "last -3"."""

import datetime as dt
import json
import re
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from pathlib import Path

from xlstock.lists.cells.numbers import CURRENCIES, MONEY_SIGN
from xlstock.lists.cells.text import Cell, tokens, vocabulary
from xlstock.lists.cells.units import DAY, MONTH, QUARTER, UNIT_WORDS, WEEK, YEAR

LONGEST_LABEL = 60
FIRST_YEAR = 1900
LAST_YEAR = 2200
SERIAL_ZERO = dt.date(1899, 12, 30).toordinal()
# The numbers that a spreadsheet gives to the days from 1968 to 2119.
SERIALS = range(25_000, 80_001)
CLOCK = re.compile(
    r",?[ T](\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([AP]M)?\s*(?:Z|UTC|GMT|hs?\.?|[A-Z]{1,2}[SDE]T|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)


class Scale(Enum):
    """What a label's number counts."""

    DATE = "date"  # days, as date.toordinal counts them
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"
    FISCAL = "fiscal"  # 100 to a year, of which a firm uses 12 or 13
    COUNT = "count"  # periods of unknown length


class Series(Enum):
    """What the words beside a period say that its figures are."""

    DEMAND = "history"
    OFFERED = "stock offered"
    FORECAST = "forecast"
    PROMOTION = "promotions"
    MONEY = "money"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Label:
    """`number` is None for a reading that is no real date. `month_first` is a date's other reading.

    A label with no year `wraps` round, and one that counts back from now is `relative`. A bare number is only `weak`
    evidence of a period. "Jan 06" may be a month or a day, which `month_and_day` then holds. `words` name the series.
    """

    scale: Scale
    number: int | None
    month_first: int | None = None
    wraps: bool = False
    relative: bool = False
    weak: bool = False
    month_and_day: tuple[int, int] | None = None
    series: Series = Series.DEMAND
    words: tuple[str, ...] = ()

    @property
    def in_calendar(self) -> bool:
        return not (self.wraps or self.relative or self.scale in (Scale.COUNT, Scale.DAY))


# From the Unicode CLDR, by way of "python -m xlstock.generate"; and spellings that it does not have.
MONTHS: dict[str, int] = json.loads(Path(__file__).with_name("months.json").read_text(encoding="utf-8"))
MONTHS |= {"fev": 2, "maerz": 3, "mrz": 3, "aou": 8, "sept": 9, "setiembre": 9}
_SCALES = {DAY: Scale.DAY, WEEK: Scale.WEEK, MONTH: Scale.MONTH, QUARTER: Scale.QUARTER, YEAR: Scale.YEAR}
COUNTERS = (
    {word: _SCALES[unit] for word, unit in UNIT_WORDS.items() if unit in _SCALES and not word.endswith("ly")}
    | dict.fromkeys(("kw", "cw", "s"), Scale.WEEK)
    | {"q": Scale.QUARTER, "fy": Scale.YEAR}
    | dict.fromkeys(("p", "t", "h", "per", "period", "periods", "periode", "periodo"), Scale.COUNT)
)
QUANTITY_WORDS = vocabulary("qty quantity units menge quantite cantidad unidades quantidade quantita aantal")
CUMULATIVE = vocabulary("ytd cumulative cum cumul kumuliert acumulado")
_SERIES_WORDS = {
    Series.MONEY: CURRENCIES
    | vocabulary("value revenue turnover amount cost price margin profit umsatz wert valeur ca importe valor omzet"),
    Series.FORECAST: vocabulary(
        "forecast fcst fc plan planned budget prevision prognose pronostico previsao previsione voorspelling"
    ),
    Series.PROMOTION: vocabulary("promotion promotions promo aktion promocion promocao promozione actie"),
    Series.OFFERED: vocabulary("offered stock bestand angebot"),
}
_DEMAND_WORDS = QUANTITY_WORDS | vocabulary(
    "demand sales sold usage used consumption issues issued history actual actuals ventes demande consommation absatz "
    "verbrauch ventas demanda consumo vendas vendite domanda verkoop verbruik afzet vraag"
)
_NOW = vocabulary("latest last current this now recent")
_AGO = vocabulary("ago back hace vor geleden fa atras")
_WEEKDAYS = vocabulary("mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday")
_SILENT = _WEEKDAYS | vocabulary("st nd rd th er de del of ending starting commencing beginning 年 月 日")


def _year(digits: str) -> int:
    if len(digits) > 2:
        return int(digits)
    return int(digits) + (1900 if int(digits) >= 69 else 2000)


def day_of(year: int, month: int, day: int) -> int | None:
    try:
        return dt.date(year, month, day).toordinal() if FIRST_YEAR <= year <= LAST_YEAR else None
    except (ValueError, OverflowError):
        return None


def _date(day: int | None) -> Label | None:
    return Label(Scale.DATE, day, month_first=day) if day else None


def _month(year: int, month: int) -> Label | None:
    return Label(Scale.MONTH, year * 12 + month - 1) if 1 <= month <= 12 and FIRST_YEAR <= year <= LAST_YEAR else None


def _from_number(digits: str) -> Label | None:
    number = int(digits)
    if len(digits) == 8:
        return _date(day_of(number // 10000, number // 100 % 100, number % 100))
    if len(digits) == 6 and (month := _month(*divmod(number, 100))):
        return replace(month, weak=True)
    if number in SERIALS:
        return Label(Scale.DATE, SERIAL_ZERO + number, month_first=SERIAL_ZERO + number, weak=True)
    if number > LAST_YEAR:
        return None
    return Label(Scale.YEAR if number >= FIRST_YEAR else Scale.COUNT, number, weak=True)


def _from_numbers(numbers: list[str], text: str) -> Label | None:
    values = [int(number) for number in numbers]
    lengths = [len(number) for number in numbers]
    if len(numbers) == 2 and max(lengths) == 4 and min(lengths) <= 2:
        return _month(max(values), min(values))
    # SAP writes a posting period as 001.2025.
    if lengths == [3, 4] and numbers[0].startswith("0"):
        return _month(values[1], values[0])
    if lengths == [2, 2] and not re.search("[.,:]", text) and (month := _month(_year(numbers[1]), values[0])):
        return replace(month, weak=True)
    if len(numbers) == 3 and lengths[0] == 4:
        return _date(day_of(*values))
    if len(numbers) == 3 and lengths[2] in (2, 4):
        day_first = day_of(_year(numbers[2]), values[1], values[0])
        month_first = day_of(_year(numbers[2]), values[0], values[1])
        if "." in text:
            return _date(day_first)
        return Label(Scale.DATE, day_first, month_first) if day_first or month_first else None
    return None


def _from_month_name(name: str, numbers: list[str]) -> Label | None:
    month = MONTHS[name]
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _date(day_of(_year(year), month, int(day)))
    if not numbers:
        return Label(Scale.MONTH, month - 1, wraps=True, weak=True)
    if len(numbers) > 2 or len(numbers[0]) == 3:
        return None
    found = _month(_year(numbers[0]), month) if len(numbers[0]) > 1 else Label(Scale.MONTH, None)
    if found and day_of(2000, month, int(numbers[0])):
        return replace(found, month_and_day=(month, int(numbers[0])))
    return found if found and found.number else None


def _in_a_year(scale: Scale, year: int, count: int) -> Label | None:
    if scale is Scale.WEEK:
        in_first_week = day_of(year, 1, 4)
        return Label(scale, (in_first_week - 1) // 7 + count - 1) if in_first_week and 1 <= count <= 53 else None
    if scale is Scale.COUNT:
        return Label(Scale.FISCAL, year * 100 + count - 1) if 1 <= count <= 13 else None
    in_year = {Scale.MONTH: 12, Scale.QUARTER: 4}.get(scale, 0)
    return Label(scale, year * in_year + count - 1) if 1 <= count <= in_year else None


def _from_counter(counters: list[str], numbers: list[str], text: str) -> Label | None:
    scale = COUNTERS[counters[-1]]
    if len(numbers) == 1 and len(counters) == 1:
        if re.search(r"(?i)(^|[^\w])[a-z]\s?-\s?\d|[a-z]\s-\d", text):
            return Label(scale, -int(numbers[0]), relative=True)
        # P001 is more often an article than a period.
        padded = len(numbers[0]) > 2 and numbers[0].startswith("0")
        return Label(scale, int(numbers[0]), wraps=scale is not Scale.YEAR, weak=padded)
    if len(numbers) == 2:
        year_first = len(numbers[0]) == 4 or (len(numbers[1]) < 4 and (text[0].isdigit() or len(counters) > 1))
        year, count = numbers if year_first else numbers[::-1]
        return _in_a_year(scale, _year(year), int(count))
    return _from_numbers(numbers, text) if len(numbers) == 3 else None


def _counted_back(words: list[str], numbers: list[str], text: str) -> Label | None:
    """Such as "latest", "last -2" or "3 months ago"."""
    scale = next((COUNTERS[word] for word in words if word in COUNTERS), Scale.COUNT)
    if len(numbers) == 1 and (not _AGO.isdisjoint(words) or re.search(r"-\s?\d", text)):
        return Label(scale, -int(numbers[0]), relative=True)
    before_this = "last" in words and scale is not Scale.COUNT
    return None if numbers else Label(scale, -before_this, relative=True, weak=True)


def _period_in(words: list[str], numbers: list[str], text: str) -> Label | None:
    """`words` are only those that may name a period."""
    # By itself, "ago" is August in Spanish, Portuguese and Italian.
    if words != ["ago"] and not (_NOW | _AGO).isdisjoint(words):
        return _counted_back(words, numbers, text)
    months = [word for word in words if word in MONTHS]
    if months:
        return _from_month_name(months[0], numbers) if len(months) == 1 else None
    if words:
        return _from_counter(words, numbers, text) if len(words) <= 2 else None
    return _from_number(numbers[0]) if len(numbers) == 1 else _from_numbers(numbers, text)


def _series(words: list[str], text: str) -> Series:
    if MONEY_SIGN.search(text):
        return Series.MONEY
    for series, known in _SERIES_WORDS.items():
        if not known.isdisjoint(words):
            return series
    return Series.DEMAND if _DEMAND_WORDS.issuperset(words) else Series.UNKNOWN


def _from_text(text: str) -> Label | None:
    text = CLOCK.sub("", text.strip().lstrip("'"))
    if re.fullmatch(r"[0-9]{1,8}(\.0)?", text):
        return _from_number(text.removesuffix(".0"))
    parts = [part for part in tokens(re.sub(r"(?i)\bw/[ce]\b", " ", text)) if part not in _SILENT]
    numbers = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit()]
    timing = [word for word in words if word in MONTHS or word in COUNTERS or word in _NOW or word in _AGO]
    others = [word for word in words if word not in timing]
    if not (timing or numbers) or len(others) > 3 or any(len(number) > 8 for number in numbers):
        return None
    if not words and len(numbers) == 1 and not re.search("[年月]", text):
        return None
    found = _period_in(timing, numbers, text)
    if not found:
        return None
    series = _series(others, text)
    # "Sales 3" is surely a period, but "Address 3" is not, nor is "Qty out" a Portuguese October.
    vouched = others and series not in (Series.UNKNOWN, Series.MONEY) and not (found.relative or found.wraps)
    return replace(found, weak=found.weak and not vouched, series=series, words=tuple(others))


@lru_cache(maxsize=20_000)
def label(cell: Cell) -> Label | None:
    """The period that a cell names, if it names one."""
    if isinstance(cell, dt.date):
        return _date(day_of(cell.year, cell.month, cell.day))
    if isinstance(cell, int | float):
        return _from_number(str(int(cell))) if 0 <= cell < 1e8 and cell % 1 == 0 else None
    return _from_text(cell) if isinstance(cell, str) and len(cell) <= LONGEST_LABEL else None


def date_label(cell: Cell) -> Label | None:
    """The same for a cell in a column of dates, which names no series, and whose serial number may have a time."""
    if isinstance(cell, float) and SERIALS.start <= cell < SERIALS.stop:
        cell = cell // 1
    found = label(CLOCK.sub("", cell) if isinstance(cell, str) else cell)
    return found if found and not found.words else None


def time_of_day(cell: Cell) -> float:
    """As a share of the day; 0 for a date with no time."""
    if isinstance(cell, dt.datetime):
        return (cell.hour * 3600 + cell.minute * 60 + cell.second) / 86400
    if isinstance(cell, float):
        return cell % 1
    clock = CLOCK.search(cell) if isinstance(cell, str) else None
    if not clock:
        return 0.0
    hour, minute, second, half = clock.groups("")
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    return (hours * 3600 + int(minute) * 60 + int(second or 0)) / 86400
