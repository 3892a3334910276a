"""Reading what a sheet or a program passes: the one place where cells become numbers."""

import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.errors import InputError
from xlstock.functions.declaration import REQUIRED, Arg, Domain

VALUE = "#VALUE!"
NUM = "#NUM!"
ERRORS = "#VALUE!", "#NUM!", "#DIV/0!", "#N/A", "#REF!", "#NAME?", "#NULL!"
MOST_CELLS = 5_000_000
# Through COM an error cell is an integer in this range. A number in a cell is always a float.
COM_ERRORS = range(-2146826288, -2146826199)
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
NUMERIC = {float, int, np.float64}


class CellError(InputError):
    """A cell of the wrong kind, which a sheet shows as #VALUE!. Every other InputError is #NUM!."""


def marker(error: InputError) -> str:
    return VALUE if isinstance(error, CellError) else NUM


def is_range(raw: Any) -> bool:
    return isinstance(raw, list | tuple) or getattr(raw, "ndim", 0) > 0


def _held(cell: Any) -> str:
    if (type(cell) is int and cell in COM_ERRORS) or (isinstance(cell, str) and cell.startswith("#")):
        return "an error value"
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    return f'the text "{cell[:60]}"' if isinstance(cell, str) else str(cell)[:60]


def _number(cell: Any) -> float | None:
    if isinstance(cell, str):
        text = cell.strip()
        digits = text.removesuffix("%").rstrip()
        return float(digits) / (1 if digits == text else 100) if NUMBER.fullmatch(digits) else None
    if isinstance(cell, bool) or (type(cell) is int and (cell in COM_ERRORS or cell.bit_length() > 1000)):
        return None
    return float(cell) if isinstance(cell, int | float | np.integer | np.floating | Decimal) else None


def _word(cell: Any, words: tuple[str, ...]) -> str | None:
    if words == ("false", "true") and not isinstance(cell, str):
        return words[int(cell)] if isinstance(cell, bool | np.bool_ | int | float) and cell in (0, 1) else None
    if not isinstance(cell, str):
        return None
    typed = cell.strip().lower().replace(" ", "_").replace("-", "_")
    return next((word for word in words if word.replace("-", "_") == typed), None)


def read_cell(arg: Arg, cell: Any) -> Any:
    """One cell as a number or a known word, or else an error that says what it held and what is allowed."""
    allowed = arg.allowed
    if type(cell) is np.ndarray:
        cell = cell.item()
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        if arg.blank is REQUIRED:
            raise CellError(f"{arg.name} is blank; it must be {arg.allowed_words}")
        return np.float64(arg.blank) if isinstance(arg.blank, float) else arg.blank
    if isinstance(allowed, Domain):
        number = cell if type(cell) is float else _number(cell)
        if number is not None:
            if allowed.holds(number) or (number != number and arg.blank != arg.blank):
                return np.float64(number)
            raise InputError(f"{arg.name} is {number:.15g}; it must be {allowed.words}")
    elif word := cell if type(cell) is str and cell in allowed else _word(cell, allowed):
        return word
    raise CellError(f"{arg.name} holds {_held(cell)}; it must be {arg.allowed_words}")


class Cells:
    """A range, laid out flat with its shape."""

    def __init__(self, arg: Arg, raw: Any) -> None:
        self.arg = arg
        self.flat: Any
        if not isinstance(raw, list | tuple):
            array = np.asarray(raw, dtype=None if is_range(raw) else object)
            self.shape = array.shape
            self.flat = array.ravel() if array.dtype.kind in "fiu" else array.ravel().tolist()
        elif raw and is_range(raw[0]):
            if not set(map(type, raw)) <= {list, tuple, np.ndarray} or len(set(map(len, raw))) > 1:
                raise CellError(f"{arg.name} has rows of different lengths")
            self.shape = (len(raw), len(raw[0]))
            self.flat = list(chain.from_iterable(raw))
        else:
            self.shape = (len(raw),)
            self.flat = raw
        if not 0 < len(self.flat) <= MOST_CELLS:
            raise CellError(f"{arg.name} has {len(self.flat):,} cells; it must have from 1 to {MOST_CELLS:,}")

    def read(self) -> tuple[Floats, Indices | None]:
        """The numbers, or each word's position among those allowed; and 1 for each #VALUE!, 2 for each #NUM!.

        The second is None when every cell is good. A blank that stands for no value is NaN.
        """
        allowed = self.arg.allowed
        flat = self.flat
        values = np.full(len(flat), np.nan)
        doubtful: Iterable[int] = range(len(flat))
        if isinstance(allowed, Domain):
            try:
                if isinstance(flat, np.ndarray) or set(map(type, flat)) <= NUMERIC:
                    values = np.asarray(flat, dtype=float)
                else:
                    values = np.array([cell if type(cell) is float else np.nan for cell in flat])
            except OverflowError:
                pass
            least = values.min()
            if not allowed.whole and least >= allowed.low and least > COM_ERRORS.stop and values.max() <= allowed.high:
                return values.reshape(self.shape), None
            values = values.copy()
            doubtful = np.flatnonzero(~allowed.holds(values) | (values < COM_ERRORS.stop)).tolist()
        faults = np.zeros(len(flat), dtype=np.int8)
        known = {}
        for place in doubtful:
            cell = flat[place]
            key = (type(cell), cell if isinstance(cell, str | int | float) else repr(cell))
            if key not in known:
                known[key] = self._outcome(cell)
            values[place], faults[place] = known[key]
        return values.reshape(self.shape), faults.reshape(self.shape) if faults.any() else None

    def _outcome(self, cell: Any) -> tuple[float, int]:
        try:
            value = read_cell(self.arg, cell)
        except InputError as error:
            return np.nan, 1 if isinstance(error, CellError) else 2
        if value is None:
            return np.nan, 0
        return (value if isinstance(self.arg.allowed, Domain) else self.arg.allowed.index(value)), 0

    def complain(self, place: int) -> None:
        """Raise the error of the cell at that flat place, saying which entry it is."""
        try:
            read_cell(self.arg, self.flat[place])
        except InputError as error:
            where = f"entry {place + 1} of " if len(self.flat) > 1 else ""
            raise type(error)(f"{where}{error}") from None
