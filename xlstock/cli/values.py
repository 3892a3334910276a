"""What may be typed after a flag."""

import argparse
import re

from xlstock.lists.articles import MODELS, Model
from xlstock.lists.cells.numbers import as_share, parse
from xlstock.lists.cells.units import PERIODS, Duration
from xlstock.lists.roles import Role
from xlstock.planner.terms import LEAST_SERVICE


def _number(text: str) -> tuple[float, str]:
    try:
        number, suffix = parse(text, ".")
    except ValueError:
        number = -1.0
        suffix = ""
    if not 0 <= number <= 1e100 or suffix not in ("", "%"):
        raise argparse.ArgumentTypeError(f'"{text}" is not a number of 0 or more')
    return number, suffix


def amount(text: str) -> float:
    return _number(text)[0]


def share_value(text: str) -> float:
    number, suffix = _number(text)
    return number if suffix else float(as_share(number))


def target_value(text: str) -> float:
    if not 0 < (share := share_value(text)) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" must be above 0% and below 100%')
    return share


def service_value(text: str) -> float:
    """A safety factor such as 1.65 must not pass for 1.65%."""
    if (share := target_value(text)) < LEAST_SERVICE:
        raise argparse.ArgumentTypeError(f'"{text}" must be {LEAST_SERVICE:.0%} or more')
    return share


def amounts(text: str) -> list[float]:
    """Commas separate several figures, unless they can only be for thousands. What could be either is refused."""
    parts = text.split(",")
    if any(part.startswith("0") for part in parts[1:]):
        parts = [text]
    elif re.fullmatch(r"\D*(\d{1,3}(,\d{3})+(\.\d*)?|\d+,\d\d?)\D*", text):
        raise argparse.ArgumentTypeError(
            f'"{text}" may be one figure or several; use no comma, and a space between figures'
        )
    costs = list(map(amount, parts))
    if not all(costs):
        raise argparse.ArgumentTypeError("a stock-out cost must be above 0")
    return costs


def duration(text: str) -> Duration:
    try:
        number, suffix = parse(text, ".")
    except ValueError:
        number = -1.0
    if number < 0 or suffix == "%":
        raise argparse.ArgumentTypeError(f'"{text}" must be a number of periods, or a time such as 14d, 2w or 3m')
    return Duration(number, PERIODS.get(suffix))


def model(text: str) -> Model:
    name = text.lower().replace(" ", "-").replace("_", "-")
    if name not in MODELS:
        raise argparse.ArgumentTypeError(f'"{text}" is not one of {", ".join(MODELS)}')
    return Model(MODELS.index(name))


def column(text: str) -> tuple[str, Role]:
    for name, header in (text.partition("=")[::2], text.rpartition("=")[::-2]):
        name = name.strip().lower().replace(" ", "_").replace("-", "_")
        if name in list(Role) and header:
            return header, Role(name)
    raise argparse.ArgumentTypeError(f"write NAME=HEADER, where NAME is one of {', '.join(Role)}")
