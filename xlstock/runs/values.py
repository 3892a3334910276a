"""What may be typed after a flag."""

import datetime as dt
import re
from argparse import ArgumentTypeError

from xlstock.errors import InputError
from xlstock.lists.articles import MODELS, Model
from xlstock.lists.cells.numbers import Number, parse
from xlstock.lists.cells.text import folded, tokens
from xlstock.lists.cells.units import PERIODS, Duration, Unit, unit_among
from xlstock.lists.diary import Event, country_in, event_in
from xlstock.lists.options import Filter, Told
from xlstock.lists.roles import MASTER_ROLES, Role
from xlstock.planner.terms import LEAST_SERVICE

COLUMN_NAMES = [role for role in Role if role is not Role.PROMOTION]
YEARS = range(1900, 2200)


def _number(text: str) -> Number | None:
    try:
        number = parse(text, ".")
    except ValueError:
        return None
    return number if 0 <= number.value <= 1e100 else None


def amount(text: str) -> float:
    number = _number(text)
    if number is None or number.unit:
        raise ArgumentTypeError(f'"{text}" is not a number of 0 or more')
    return number.value


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 0 < int(text) <= 5000):
        raise ArgumentTypeError(f'"{text}" must be a whole number from 1 to 5000')
    return int(text)


def share(text: str) -> float:
    """A share such as 0.95, 95 or 95%."""
    value = amount(text)
    return value / 100 if value > 1 and "%" not in text else value


def chance(text: str) -> float:
    if not 0 < share(text) < 1:
        raise ArgumentTypeError(f'"{text}" must be above 0% and below 100%')
    return share(text)


def service(text: str) -> float:
    """A service target. A safety factor such as 1.65 must not pass for 1.65%."""
    if chance(text) < LEAST_SERVICE:
        raise ArgumentTypeError(f'"{text}" must be {LEAST_SERVICE:.0%} or more')
    return chance(text)


def amounts(text: str) -> list[float]:
    """Commas separate several figures, unless they can only be for thousands. What could be either is refused."""
    parts = text.split(",")
    if any(part.startswith("0") for part in parts[1:]):
        parts = [text]
    elif re.fullmatch(r"\D*(\d{1,3}(,\d{3})+(\.\d*)?|\d+,\d\d?)\D*", text):
        raise ArgumentTypeError(f'"{text}" may be one figure or several; use no comma, and a space between figures')
    costs = list(map(amount, parts))
    if not all(costs):
        raise ArgumentTypeError("a stock-out cost must be above 0")
    return costs


def duration(text: str) -> Duration:
    number = _number(text)
    if number is None or number.percent:
        raise ArgumentTypeError(f'"{text}" must be a number of periods, or a time such as 14d, 10wd, 2w or 3m')
    return Duration(number.value, number.unit)


def period(text: str) -> Unit:
    if text not in PERIODS:
        raise ArgumentTypeError(f'"{text}" is not one of {", ".join(PERIODS)}')
    return PERIODS[text]


def day(text: str) -> int:
    """A date, as date.toordinal counts it."""
    try:
        date = dt.date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f'"{text}" must be a date such as 2026-01-31') from None
    if date.year not in YEARS:
        raise ArgumentTypeError(f'"{text}" must be a date in the years {YEARS[0]} to {YEARS[-1]}')
    return date.toordinal()


def country(text: str) -> str:
    try:
        return country_in(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def event(text: str) -> Event:
    try:
        return event_in(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def model(text: str) -> Model:
    """Its name, or the answer to whether customers wait."""
    name = text.rpartition(":")[2].strip().lower().replace(" ", "-").replace("_", "-")
    name = {"yes": "backorder", "no": "lost-sales"}.get(name, name)
    if name not in MODELS:
        raise ArgumentTypeError(f'"{text}" is not one of {", ".join(MODELS)}')
    return Model(MODELS.index(name))


def column(text: str) -> Told:
    """NAME=HEADER, or the other way round. NAME may carry a unit, as in lead_time:days or lead_time (days)."""
    readings = [text.partition("=")[::2], text.rpartition("=")[::-2]]
    # "Rate=mean" named a header before there was such a role, and still does.
    if readings[0][0].strip().lower().replace(" ", "_") in MASTER_ROLES and readings[1][0] not in MASTER_ROLES:
        readings = readings[::-1] if readings[1][0] in COLUMN_NAMES else readings
    for name, header in readings:
        role, _, unit_words = name.replace("(", ":").partition(":")
        role = role.strip().lower().replace(" ", "_").replace("-", "_")
        unit = unit_among(tokens(unit_words))
        if role in COLUMN_NAMES and header and unit_words and not unit:
            raise ArgumentTypeError(f'"{unit_words}" is not a unit of time, such as days, working days or weeks')
        if role in COLUMN_NAMES and header:
            return Told(header, Role(role), unit)
    raise ArgumentTypeError(f"write NAME=HEADER, where NAME is one of {', '.join(COLUMN_NAMES)}")


def where(text: str) -> Filter:
    header, equals, value = text.partition("=")
    if not (equals and header.rstrip("!")):
        raise ArgumentTypeError("write COLUMN=VALUE or COLUMN!=VALUE")
    return Filter(header.removesuffix("!"), value, keep=not header.endswith("!"))


def measure(text: str) -> tuple[str, float]:
    name, _, size = text.rpartition("=")
    if not (name and amount(size) > 0):
        raise ArgumentTypeError("write UNIT=PIECES, such as Box=12")
    return folded(name), amount(size)
