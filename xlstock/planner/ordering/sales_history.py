"""What a list knows of its sales beside their figures, and what is said of the periods that are not taken as sold."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.findings import counted, named
from xlstock.forecast.cleaning.cleaned import Cleaned, Evidence, Reason
from xlstock.forecast.occasions import Occasion, touched
from xlstock.lists.articles import Articles
from xlstock.lists.cells.units import WEEK, YEAR
from xlstock.lists.remarks import Remarks

# After so many weeks with no stock and no sale, the planner is asked whether an article has ended.
WEEKS_TO_ASK = 8
# A stock-out is noted for so many weeks after it.
WEEKS_TO_NOTE = 13


@dataclass(frozen=True)
class Question:
    """What only the planner can know: whether a freak was real, or else whether a row is still sold.

    A freak's `subject` is its date, or its quantity where the history has no dates.
    """

    row: int
    is_freak: bool
    words: str
    units: float = np.nan
    subject: str = ""


def _still_sold(articles: Articles) -> Mask:
    """Nobody orders an article that has ended, or waits for one."""
    wanted = (articles.on_order.values > 0) | (articles.backlog.values > 0)
    for lines in filter(None, (articles.open_orders, articles.placed)):
        wanted[lines.rows] = True
    return wanted if articles.marks is None else wanted | articles.marks.still_sold


def evidence_of(articles: Articles, rows: Indices, sales: Floats, occasions: list[Occasion]) -> Evidence:
    """For those rows, whose `sales` they are."""
    known = sales.shape[1]
    evidence = Evidence.none(sales.shape)
    if articles.offered is not None:
        evidence.capped[:] = sales >= articles.offered[rows]
    if articles.ended_empty is not None:
        evidence.ended_empty[:] = articles.ended_empty[rows, :known]
    is_fresh = articles.calendar is None or articles.calendar.lag <= 1
    evidence.empty_now[:] = (articles.on_hand.values[rows] <= 0) & (is_fresh | ~(sales[:, -1] > 0))
    evidence.ended_empty[articles.life_cycle.discontinued[rows]] = False
    evidence.empty_now[articles.life_cycle.discontinued[rows]] = False
    if articles.promotions is not None:
        evidence.promoted[:] = articles.promotions[rows, :known] > 0
    evidence.planned[:] = evidence.promoted | touched([each for each in occasions if not each.kind], known)
    if articles.marks is not None:
        evidence.real[:] = articles.marks.real[rows, :known]
        evidence.one_off[:] = articles.marks.one_off[rows, :known]
    evidence.still_sold[:] = _still_sold(articles)[rows]
    return evidence


class _Wording:
    """Names for the periods of a history."""

    def __init__(self, articles: Articles, known: int) -> None:
        self.unit = articles.period_name
        self.days = articles.period.days if articles.period else WEEK.days
        self.dates: list[str] = []
        if articles.calendar and articles.history_is_dated:
            days = articles.calendar.first_date(np.arange(known), known).clip(1)
            self.dates = [str(dt.date.fromordinal(day)) for day in days.tolist()]

    def periods_in(self, days: float) -> int:
        return max(round(days / self.days), 1)

    def name(self, period: int) -> str:
        return self.dates[period] if self.dates else f"{self.unit} {period + 1}"

    def when(self, period: int) -> str:
        if not self.dates:
            return f"in {self.name(period)}"
        return f"on {self.name(period)}" if self.days < 2 else f"in the {self.unit} from {self.name(period)}"

    def stretches(self, marked: Mask) -> str:
        edges = np.flatnonzero(np.diff(np.pad(marked, 1))).reshape(-1, 2).tolist()
        return named(f"{counted(end - start, self.unit)} from {self.name(start)}" for start, end in reversed(edges))


def _remark_on_freaks(past: Cleaned, sales: Floats, rows: Indices, words: _Wording, remarks: Remarks) -> list[Question]:
    questions = []
    notes: dict[int, list[str]] = {}
    for place, period in np.argwhere(np.isin(past.reasons, (Reason.FREAK, Reason.SHARED_PEAK))).tolist():
        row = int(rows[place])
        sold = sales[place, period]
        text = (
            f"{sold:,.10g} sold {words.when(period)} counts as {past.demand[place, period]:,.{0 if sold > 50 else 1}f}"
        )
        notes.setdefault(row, []).append(text)
        subject = words.dates[period] if words.dates else f"{sold:.10g}"
        questions.append(Question(row, True, text, sold, subject))
    remarks.note(np.array(list(notes), dtype=int), lambda row: "a freak: " + " and ".join(notes[row]))
    if (shared := past.reasons == Reason.SHARED_PEAK).any():
        remarks.check(
            f"{counted(shared.any(axis=1).sum(), 'article')} had a freak peak together with others, in "
            f"{words.stretches(shared.any(axis=0))}. If that was an occasion which will come again, name it (--event).",
            rows[shared.any(axis=1)],
        )
    remarks.note(rows[np.any(past.reasons == Reason.ONE_OFF, axis=1)], "what you marked as a one-off is left out")
    return questions


def _remark_on_stock(
    past: Cleaned, sales: Floats, evidence: Evidence, rows: Indices, words: _Wording, remarks: Remarks
) -> list[Question]:
    unsold = np.argmax(sales[:, ::-1] > 0, axis=1)
    lately = past.reasons[:, -words.periods_in(7 * WEEKS_TO_NOTE) :]
    has_lapsed = np.any(past.reasons == Reason.LONG_OUT, axis=1)
    is_out = (past.latest_reason == Reason.SOLD_OUT) & (unsold > 1)
    was_out = np.any(lately == Reason.SOLD_OUT, axis=1) | evidence.capped.any(axis=1)
    lengths = dict(zip(rows.tolist(), unsold.tolist()))

    def out_for(row: int) -> str:
        return f"out of stock, with no sale for {counted(lengths[row], words.unit)}"

    remarks.note(rows[is_out], lambda row: f"{out_for(row)}: planned on its sales before that")
    remarks.note(rows[has_lapsed], lambda row: f"{out_for(row)}: too long to count as lost sales")
    remarks.note(rows[was_out & ~is_out], "it has sold out, so sales were capped; demand is estimated above them")
    remarks.note(rows[np.any(lately == Reason.SILENCE, axis=1)], "a sudden gap in its sales is taken for a stock-out")
    remarks.doubt(
        rows[past.latest_reason == Reason.LATE_SEASON], "its season is later than last year's, and is awaited"
    )
    is_long = unsold >= max(words.periods_in(7 * WEEKS_TO_ASK), 2)
    bought = rows[is_out & is_long & ~evidence.still_sold].tolist()
    dropped = rows[has_lapsed & (unsold <= words.periods_in(YEAR.days))].tolist()
    if asked := bought + dropped:
        remarks.check(
            f"no stock and no sale for {WEEKS_TO_ASK} weeks or more: {counted(len(asked), 'article')}. Up to half a "
            'year that counts as a stock-out. Answer "ended" or "still sold" on the workbook\'s Attention sheet.',
            np.array(sorted(asked)),
        )
    return [
        *(Question(row, False, f"{out_for(row)}. It is planned as still sold") for row in bought),
        *(Question(row, False, f"{out_for(row)}. It is taken to have ended") for row in dropped),
    ]


def remark_on_history(
    articles: Articles, rows: Indices, sales: Floats, evidence: Evidence, past: Cleaned, remarks: Remarks
) -> list[Question]:
    """Note each change to those rows' sales, and give the questions that are left open."""
    words = _Wording(articles, sales.shape[1])
    if (gaps := np.any(past.reasons == Reason.GAP, axis=0)).any():
        remarks.findings.check(
            f"next to nothing sold in the whole list for {words.stretches(gaps)}. That is left out, as a gap in the "
            "export. If the firm was closed, and will be again, give the dates (--event)."
        )
    freaks = _remark_on_freaks(past, sales, rows, words, remarks)
    return freaks + _remark_on_stock(past, sales, evidence, rows, words, remarks)
