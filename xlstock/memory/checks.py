"""What the buyer is told where the memory may not match what is truly on order."""

from collections import Counter

import numpy as np

from xlstock.findings import Findings, counted
from xlstock.lists.own_sheets import PLACED
from xlstock.memory.cells import as_date
from xlstock.memory.ledger import Ledger
from xlstock.memory.one_article import Doubt, Followed
from xlstock.memory.past_runs import Past

LONG_WEEKEND = 5
# The doubts that change what is ordered. Each follows a number of lines.
_CHECKS = {
    Doubt.NEVER_SHOWN: "past due and not seen to arrive, so no longer counted. If the goods are still coming, type the "
    "new date on Placed and run again, or they are ordered twice.",
    Doubt.GONE_EARLY: "gone early from your open orders, so no longer counted. See that this export is the latest.",
    Doubt.MAY_BE_LISTED: "may be in your open orders under another number, and so counted twice. See Attention.",
}


def remark_on_ledger(ledger: Ledger, has_sheet: bool, followed: Followed, past: Past, findings: Findings) -> None:
    if ledger.count and not has_sheet:
        findings.check(f'the sheet "{PLACED}" is gone or renamed, so only your open orders count as on order.')
    if ledger.warning:
        findings.check(ledger.warning)
    if followed.counted:
        lines = counted(len(followed.counted), "placed line")
        findings.note(f"Counted as on order, though your own tables do not show them yet: {lines}.")
    for doubt, count in Counter(notice.doubt for notice in followed.notices).items():
        if doubt in _CHECKS:
            findings.check(f"{counted(count, 'placed line')} {_CHECKS[doubt]}")
    if past.later:
        findings.check(f"there has been a run for {as_date(past.later)}, which is later. See that these files are new.")


def doubt_an_old_workbook(ledger: Ledger, past: Past, today: int, review_days: int, findings: Findings) -> None:
    """It lacks the orders that were placed since it was saved, and would give their numbers out again."""
    if past.last_day is None:
        return
    advice = "If you have a later one, use that, or what you have placed since is ordered again."
    missed = today - max(2 * review_days, review_days + LONG_WEEKEND)
    last_placed = max((line.origin.day or 0 for line in ledger.lines), default=0)
    had_orders = past.snapshot is not None and np.any(past.snapshot.order > 0)
    if past.last_day <= missed:
        age = today - past.last_day
        findings.check(f"this workbook was last run for {as_date(past.last_day)}, {age} days ago. {advice}")
    elif had_orders and 0 < last_placed <= missed:
        findings.check(f"this workbook has none of the orders of {as_date(past.last_day)} as placed. {advice}")
