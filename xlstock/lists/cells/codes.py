"""Articles' codes, which one system writes as 00105 or ab-1 and the next as 105 or AB-1."""

import re

from xlstock.lists.cells.text import Cell, folded, shown

_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(\.0)?")


def code_key(cell: Cell, exact: bool = False) -> str:
    """What is left of a code without its letter case, extra spaces, and the zeros that lead a number."""
    if exact:
        return shown(cell)
    text = folded(cell)
    number = _WHOLE_NUMBER.fullmatch(text)
    return number[1] if number else text


def without_punctuation(key: str) -> str:
    return re.sub(r"[\W_]", "", key)
