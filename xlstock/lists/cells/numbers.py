"""Numbers as people type and save them: separators, currency signs, per cents and units of time."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from xlstock.lists.cells.text import Cell, Unreadable, tokens, vocabulary
from xlstock.lists.cells.units import TIME_WORDS, Unit, unit_among

MARKS = {"point": ".", "comma": ","}
CURRENCIES = vocabulary("eur euro euros usd gbp chf cad aud jpy sek nok dkk pln inr cny brl mxn")
_MONEY = rf"(us|r|c|a)?[$€£¥₹]|(?<![a-z])({'|'.join(sorted(CURRENCIES))}|kr)(?![a-z])\.?"
MONEY_SIGN = re.compile(_MONEY, re.IGNORECASE)
_DECORATION = re.compile(rf"{_MONEY}|(?<![a-z])(pcs|stk|units?|ea|nos)(?![a-z])\.?", re.IGNORECASE)
_PARTS = re.compile(
    r"(?P<sign>[+-]?)\s*(?P<digits>[\d.,][\d.,'’ ]*?)(?P<exponent>e[+-]?\d+)?\s*(?P<minus>-?)\s*"
    r"(?P<suffix>%|[^\W\d_]+\.?( [^\W\d_]+\.?)?)?",
    re.IGNORECASE,
)
DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
# So many cells with the same decimal mark settle it.
ENOUGH_VOTES = 2000


class Number(NamedTuple):
    """`value` is 0.95 for "95%"."""

    value: float
    unit: Unit | None = None
    percent: bool = False


def _split(text: str) -> re.Match[str] | None:
    text = text.translate(_FULL_WIDTH).replace("−", "-").replace("\u200b", "")
    text = " ".join(text.split()).lstrip("'")
    if text.startswith('="'):
        text = text[2:-1]
    text = _DECORATION.sub("", text).strip()
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    return _PARTS.fullmatch(text)


def _plain(digits: str, mark: str) -> str | None:
    """The digits with a decimal point and no grouping, if they are a number under that decimal mark."""
    whole, _, fraction = digits.partition(mark)
    separator = f"[{'.,'.replace(mark, '')}'’ ]"
    grouped = rf"[1-9]\d{{0,2}}({separator}\d{{2,3}})*{separator}\d{{3}}"
    if (whole or fraction) and re.fullmatch(rf"\d*|{grouped}", whole) and re.fullmatch(r"\d*", fraction):
        return re.sub(r"\D", "", whole) + "." + fraction
    return None


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the text cells show by a clear majority, if any does."""
    votes = dict.fromkeys(MARKS.values(), 0)
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and (parts := _split(cell)):
            possible = [mark for mark in votes if _plain(parts["digits"], mark)]
            if len(possible) == 1:
                votes[possible[0]] += 1
                if votes[possible[0]] > ENOUGH_VOTES:
                    break
    best = max(votes, key=votes.__getitem__)
    return best if votes[best] > 2 * (sum(votes.values()) - votes[best]) else None


def _from_text(text: str, mark: str | None) -> Number | None:
    parts = _split(text)
    if not parts:
        return None
    if mark is None and DOUBTFUL.fullmatch(parts["digits"]) and not parts["exponent"]:
        raise ValueError(
            f'holds "{text}", whose mark may be decimal or for thousands; say with --decimal point or comma'
        )
    plain = _plain(parts["digits"], mark or ".") or _plain(parts["digits"], "." if mark == "," else ",")
    if not plain:
        return None
    value = float(plain + (parts["exponent"] or ""))
    if "-" in (parts["sign"], parts["minus"]):
        value = -value
    if parts["suffix"] in (None, "%"):
        return Number(value / 100, percent=True) if parts["suffix"] else Number(value)
    words = tokens(parts["suffix"])
    unit = unit_among(words)
    return Number(value, unit) if unit and TIME_WORDS.issuperset(words) else None


def parse(cell: Cell, mark: str | None) -> Number:
    """The number in a cell. Raises ValueError with the reason in words."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
    if isinstance(cell, int | float) or (isinstance(cell, str) and cell.isascii() and cell.isdigit()):
        return Number(float(cell))
    if isinstance(cell, str) and cell.strip().startswith("#"):
        raise ValueError(f"holds the error {cell.strip()}")
    if isinstance(cell, str) and (number := _from_text(cell, mark)):
        return number
    raise ValueError(f'holds "{str(cell)[:40]}", which is not a number')


def is_number(cell: Cell, or_time: bool = False) -> bool:
    try:
        return parse(cell, ".").unit is None or or_time
    except ValueError:
        return False
