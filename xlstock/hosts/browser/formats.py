"""A cell's text, as a spreadsheet shows it under the number formats that we write."""

import datetime as dt
import re
from decimal import ROUND_HALF_UP, Context, Decimal

from xlstock.lists.cells.text import Cell, shown
from xlstock.memory.cells import value_of
from xlstock.xlsx.look import GENERAL
from xlstock.xlsx.serials import EPOCH

_FROM = re.compile(r"\[>=(\d+)\](.+);(.+)")
_NUMBER = re.compile(r"(?P<sign>[+-]?)(?P<grouped>#,##)?0(\.(?P<always>0*)(?P<more>#*))?(?P<percent>%?)")
_ANY_SIZE = Context(prec=400, rounding=ROUND_HALF_UP)


def under_format(cell: Cell, format: str) -> Cell:
    """Its value, which is a date where a number is shown as one."""
    cell = value_of(cell)
    is_date = "yy" in format and isinstance(cell, int | float) and 0 < cell < dt.date.max.toordinal() - EPOCH
    return dt.date.fromordinal(int(cell) + EPOCH) if is_date else cell


def formatted(cell: Cell, format: str = GENERAL) -> str:
    cell = under_format(cell, format)
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return shown(cell)
    if choice := _FROM.fullmatch(format):
        format = choice[2] if cell >= int(choice[1]) else choice[3]
    elif ";" in format:
        sections = format.split(";")
        format = sections[0 if cell > 0 else 1 if cell < 0 else 2 % len(sections)]
        cell = abs(cell)
    parts = _NUMBER.fullmatch(format)
    if not parts:
        return f"{cell:.13g}"
    always = len(parts["always"] or "")
    more = len(parts["more"] or "")
    number = Decimal(f"{cell:.15g}") * (100 if parts["percent"] else 1)
    rounded = _ANY_SIZE.quantize(number, Decimal(1).scaleb(-always - more))
    # No minus stands before 0. The format option for that needs a module which Pyodide lacks.
    text = f"{rounded or abs(rounded):{',' * bool(parts['grouped'])}f}"
    return parts["sign"] + re.sub(f"0{{0,{more}}}$", "", text, count=1).removesuffix(".") + parts["percent"]
