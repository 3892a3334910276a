"""Weeks that are dated by their last day, as in "Week ending 1 March", and not by their first."""

import datetime as dt
import re

import numpy as np

from xlstock.findings import Findings
from xlstock.lists.cells.labels import Scale, Series, label
from xlstock.lists.cells.text import shown
from xlstock.lists.cells.units import WEEK
from xlstock.lists.options import Reading
from xlstock.lists.tables.table import Table

_ENDING = re.compile(r"(?i)\bw[/.]?e\b|(week|wk)[ _-]?end(ing|ed|[ _-]date|\b)|\bending\b")
_STARTING = re.compile(r"(?i)\bw[/.]?[cb]\b|start|begin|commenc")
FRIDAY = 4


def settle_week_endings(table: Table, reading: Reading, findings: Findings) -> None:
    """Move the history's end back where each date ends its week: as the user says, or as the headers do."""
    if table.period is not WEEK or not table.end or Series.DEMAND not in table.blocks:
        return
    title = table.blocks[Series.DEMAND].titles[-1]
    period = label(title)
    by_day = table.lines is not None and (table.lines.timeline or np.ptp(table.lines.times % 7) > 0)
    if by_day or not period or period.scale is not Scale.DATE:
        return
    words = f"{shown(title)} {table.date_title}"
    if reading.weeks == "ending" or (reading.weeks is None and _ENDING.search(words)):
        table.end -= 6
        findings.note("Each date is the last day of its week.")
    elif reading.weeks is None and not _STARTING.search(words) and table.open_orders is not None:
        day = dt.date.fromordinal(table.end)
        if day.weekday() >= FRIDAY:
            findings.check(
                f"each {day:%A} is taken for the first day of its week. If it is the last, the due dates are misjudged "
                "by six days until you give --weeks ending."
            )
