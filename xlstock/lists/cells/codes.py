"""Articles' codes, which one system writes as 00105 or ab-1 and the next as 105 or AB-1."""

import re

from xlstock.lists.cells.text import Cell, folded, shown

_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(\.0)?")
# The ways in which an export stops a spreadsheet from taking a code for a number.
_KEPT_AS_TEXT = re.compile(r"""'(.+)|="(.+)\"""")
# The number of a purchase order that xlstock has made.
OUR_NUMBER = re.compile(r"\bXS[- ]?(\d{4,9})\b", re.IGNORECASE)
ROUNDED = re.compile(r"\d([.,]\d{1,5})?E\+\d\d")


def code_key(cell: Cell, exact: bool = False) -> str:
    """What is left of a code without its letter case, extra spaces, and the zeros that lead a number."""
    if exact:
        return shown(cell)
    text = folded(cell)
    if guarded := _KEPT_AS_TEXT.fullmatch(text):
        text = guarded[1] or guarded[2]
    number = _WHOLE_NUMBER.fullmatch(text)
    return number[1] if number else text


def without_punctuation(key: str) -> str:
    return re.sub(r"[\W_]", "", key)


def bracketed_code(cell: Cell) -> Cell:
    found = re.match(r"\[(.+?)\] ", cell) if isinstance(cell, str) else None
    return found[1] if found else cell
