"""Cells as text, and the words in them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from xlstock.arrays import Indices

# A text, a number, a date or an Unreadable, as each file format's library gives it. A blank is "".
Cell: TypeAlias = Any


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, such as an error or a formula that was never calculated."""

    shown: str
    reason: str

    def __str__(self) -> str:
        return self.shown


class Factored(dict[Any, int]):
    """Gives each distinct cell a code, so that it is looked at once."""

    def __missing__(self, cell: Cell) -> int:
        self[cell] = len(self)
        return self[cell]

    def codes(self, cells: Iterable[Cell], count: int) -> Indices:
        return np.fromiter(map(self.__getitem__, cells), dtype=np.int32, count=count)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, dt.date):
        return cell.isoformat().replace("T", " ").removesuffix(" 00:00:00")
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell).strip()


def folded(cell: Cell) -> str:
    """A key under which letter case, runs of spaces and the encoding of an accent make no difference."""
    text = shown(cell)
    if not text.isascii():
        text = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", text))
    return " ".join(text.casefold().split())


def tokens(text: str) -> list[str]:
    """Lower-case words and numbers, without accents."""
    text = text.casefold()
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|[0-9]+", text)


def words_of(cell: Cell) -> list[str]:
    """The tokens of a header, in which leadTime is two words and the French d' and l' are none."""
    spaced = re.sub(r"([a-z])([A-Z])", r"\1 \2", shown(cell))
    return tokens(re.sub(r"(?i)\b[dl]['’ ](?=[^\W\d])", " ", spaced))


def squeezed(text: str) -> str:
    """A key with no spaces, under which a German umlaut and its spelling with an e are the same."""
    return re.sub(r"([aou])e", r"\1", "".join(tokens(text)))


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())
