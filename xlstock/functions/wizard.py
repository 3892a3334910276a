"""Excel's Function Wizard calls a function at each keystroke, which a slow solver must not follow."""

import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from xlstock.functions import sheet
from xlstock.functions.declaration import Function

WAITING = "Press OK to calculate"
DIALOG = "bosa_sdm_XL9"


def is_open() -> bool:
    """Its title depends on the language. Among Excel's dialogs it has five boxes for arguments, and a scroll bar."""
    if sys.platform != "win32":
        return False
    import win32gui

    parts: Counter[str] = Counter()
    with suppress(win32gui.error):
        if (window := win32gui.FindWindow(DIALOG, None)) and win32gui.IsWindowVisible(window):
            win32gui.EnumChildWindows(window, lambda child, _: parts.update([win32gui.GetClassName(child)]) or True, 0)
    return parts["EDTBX"] == 5 and parts["ScrollBar"] == 1


def answer(function: Function, raws: Sequence[Any]) -> Any:
    slow = function.solo or function.takes_rows or function.limits
    return WAITING if slow and is_open() else sheet.answer(function, raws)
