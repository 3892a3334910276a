"""Numbers as people type and save them: separators, currency signs, per cents and units of time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.lists.cells.words import CURRENCIES, UNITS, tokens

_CURRENCY = re.compile(rf"(?i)(us|r|c|a)?[$€£¥₹]|(?<![a-z])({'|'.join(CURRENCIES)}|kr|pcs|stk|units?|ea)(?![a-z])\.?")
_PARTS = re.compile(r"([+-]?)\s*([\d.,][\d.,'’ ]*?)(e[+-]?\d+)?\s*(-?)\s*(%|[^\W\d_]+\.?)?", re.IGNORECASE)
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WIDE = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value: an error, or a formula that was never calculated."""

    shown: str
    reason: str

    def __str__(self) -> str:
        return self.shown


class Factored(dict[Any, int]):
    """Gives each distinct cell a code, so that it is parsed once."""

    def __missing__(self, cell: Any) -> int:
        self[cell] = len(self)
        return self[cell]

    def codes(self, cells: Iterable[Any], count: int) -> Indices:
        return np.fromiter(map(self.__getitem__, cells), dtype=np.int32, count=count)


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _split(text: str) -> re.Match[str] | None:
    text = re.sub(r"\s+", " ", text.translate(_WIDE).replace("−", "-").replace("\u200b", "")).strip().lstrip("'")
    text = _CURRENCY.sub("", text[2:-1] if text.startswith('="') else text).strip()
    return _PARTS.fullmatch(f"-{text[1:-1].strip()}" if text[:1] + text[-1:] == "()" else text)


def _plain(digits: str, mark: str) -> str | None:
    """The digits with a decimal point and no grouping, if they are a number under that decimal mark."""
    whole, _, fraction = digits.partition(mark)
    group = re.escape(".,".replace(mark, ""))
    if re.fullmatch(rf"\d*|[1-9]\d{{0,2}}([{group}'’ ]\d{{2,3}})*[{group}'’ ]\d{{3}}", whole) and re.fullmatch(
        r"\d*", fraction
    ):
        return re.sub(r"\D", "", whole) + "." + fraction if whole or fraction else None
    return None


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that the text cells show by a clear majority, if any does."""
    votes = dict.fromkeys(MARKS.values(), 0)
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and (parts := _split(cell)):
            possible = [mark for mark in votes if _plain(parts[2], mark)]
            if len(possible) == 1:
                votes[possible[0]] += 1
                if votes[possible[0]] > 2000:
                    break
    best = max(votes, key=votes.__getitem__)
    return best if votes[best] > 2 * (sum(votes.values()) - votes[best]) else None


def parse(cell: Any, mark: str | None) -> tuple[float, str]:
    """The number in a cell and its suffix: "", "%" or a unit of time. Raises ValueError with the reason in words."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
    if isinstance(cell, int | float):
        return float(cell), ""
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return float(cell), ""
    if isinstance(cell, str) and cell.strip().startswith("#"):
        raise ValueError(f"holds the error {cell.strip()}")
    parts = _split(cell) if isinstance(cell, str) else None
    if parts:
        sign, digits, exponent, minus, suffix = parts.groups("")
        if mark is None and _DOUBTFUL.fullmatch(digits) and not exponent:
            raise ValueError(
                f'holds "{cell}", whose mark may be decimal or for thousands; say with --decimal point or comma'
            )
        plain = _plain(digits, mark or ".") or _plain(digits, "," if mark != "," else ".")
        unit = suffix if suffix in ("", "%") else UNITS.get("".join(tokens(suffix)))
        if plain and unit is not None:
            return float(f"{sign or minus}{plain}{exponent}".replace("+-", "-")) / (100 if unit == "%" else 1), unit
    raise ValueError(f'holds "{str(cell)[:40]}", which is not a number')


def as_share(number: Reals) -> Floats:
    """95 means 95%."""
    return np.where(number > 1, number / 100, number)
