"""What a list knows of its sales beside their figures, and what is said of the periods that are not taken as sold."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from xlstock.arrays import Floats, Indices, Mask
from xlstock.findings import counted, named
from xlstock.forecast.cleaning.cleaned import Cleaned, Evidence, Reason
from xlstock.forecast.cleaning.peaks import drive_the_level, find_peaks
from xlstock.forecast.dated.forecast import Forecast
from xlstock.forecast.dated.panel import Seasons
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


def _add_stock(evidence: Evidence, articles: Articles, rows: Indices, sales: Floats, tells: Mask) -> None:
    """What is known of the shelf, for the rows whose stock `tells` of their demand."""
    known = sales.shape[1]
    on_hand = articles.on_hand.values[rows]
    # A kit that is picked as it is sold has no shelf of its own.
    tells = tells & ~articles.network.picked[rows]
    if articles.ended_empty is not None:
        evidence.ended_empty[:] = articles.ended_empty[rows, :known] & tells[:, None]
    if articles.ended_stocked is not None:
        evidence.ended_stocked[:] = articles.ended_stocked[rows, :known]
    evidence.ended_stocked[:, -1] |= on_hand > 0
    evidence.ended_stocked[evidence.ended_empty] = False
    is_fresh = articles.calendar is None or articles.calendar.lag <= 1
    evidence.empty_now[:] = (on_hand <= 0) & (is_fresh | ~(sales[:, -1] > 0)) & tells


def evidence_of(articles: Articles, rows: Indices, sales: Floats, keeps: Mask, occasions: list[Occasion]) -> Evidence:
    """For those rows, whose `sales` they are. Only for an article that `keeps` is an empty shelf a stock-out."""
    known = sales.shape[1]
    evidence = Evidence.none(sales.shape)
    if articles.offered is not None:
        evidence.capped[:] = sales >= articles.offered[rows]
    _add_stock(evidence, articles, rows, sales, keeps & ~articles.life_cycle.discontinued[rows])
    if articles.promotions is not None:
        evidence.promoted[:] = articles.promotions[rows, :known] > 0
    evidence.planned[:] = evidence.promoted | touched([each for each in occasions if not each.kind], known)
    if articles.marks is not None:
        evidence.real[:] = articles.marks.real[rows, :known]
        evidence.one_off[:] = articles.marks.one_off[rows, :known]
        evidence.out_of_season[:] = articles.marks.out_of_season[rows]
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

    def subject(self, period: int, sold: float) -> str:
        return self.dates[period] if self.dates else f"{sold:.10g}"

    def when(self, period: int) -> str:
        if not self.dates:
            return f"in {self.name(period)}"
        return f"on {self.name(period)}" if self.days < 2 else f"in the {self.unit} from {self.name(period)}"

    def stretches(self, marked: Mask) -> str:
        """The latest first. A weekend does not part two stretches of days."""
        joined = ndimage.binary_closing(np.pad(marked, 3), np.ones(3 if self.days < 2 else 1))
        edges = (np.flatnonzero(np.diff(joined)) - 2).reshape(-1, 2).tolist()
        return named(f"{counted(end - start, self.unit)} from {self.name(start)}" for start, end in reversed(edges))


def _remark_on_freaks(
    past: Cleaned, sales: Floats, rows: Indices, names: list[str], words: _Wording, remarks: Remarks
) -> list[Question]:
    questions = []
    notes: dict[int, list[str]] = {}
    for place, period in np.argwhere(
        np.isin(past.reasons, (Reason.FREAK, Reason.SHARED_PEAK, Reason.SUSPECT))
    ).tolist():
        row = int(rows[place])
        sold = sales[place, period]
        size = f"as {past.demand[place, period]:,.{0 if sold > 50 else 1}f}"
        if past.reasons[place, period] == Reason.SUSPECT:
            size = "in full for now"
        text = f"{sold:,.10g} sold {words.when(period)} counts {size}"
        notes.setdefault(row, []).append(text)
        questions.append(Question(row, True, text, sold, words.subject(period, sold)))
    remarks.note(np.array(list(notes), dtype=int), lambda row: "a freak: " + " and ".join(notes[row]))
    if (suspects := rows[np.any(past.reasons == Reason.SUSPECT, axis=1)]).size:
        remarks.check(
            f"the level of {named(names[row] for row in suspects)} rests on one or two periods far above the others. "
            'If those were bulk orders, answer "one-off" on the workbook\'s Attention sheet.',
            suspects,
        )
    shared = past.reasons == Reason.SHARED_PEAK
    shared &= shared.sum(axis=0) > 1
    if (together := rows[shared.any(axis=1)]).size:
        remarks.check(
            f"{named(names[row] for row in together)} had a freak peak while the others sold well too, in "
            f"{words.stretches(shared.any(axis=0))}. If that was an occasion which will come again, name it (--event).",
            together,
        )
    remarks.note(rows[np.any(past.reasons == Reason.AVERAGED, axis=1)], "what you marked as real raises its average")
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
    remarks.note(rows[has_lapsed], lambda row: f"{out_for(row)}: taken to have ended, not to be losing sales")
    remarks.note(rows[was_out & ~is_out], "it has sold out, so sales were capped; demand is estimated above them")
    remarks.note(rows[np.any(lately == Reason.SILENCE, axis=1)], "a sudden gap in its sales is taken for a stock-out")
    remarks.doubt(
        rows[past.latest_reason == Reason.LATE_SEASON], "its season is later than last year's, and is awaited"
    )
    remarks.doubt(
        rows[past.seldom_stocked], "it is seldom in stock, so its demand is unsure; planned for about twice its sales"
    )
    remarks.note(rows[evidence.out_of_season], 'you answered "out of season"')
    never_left = np.any(sales > 0, axis=1) & ~np.any((sales > 0) & ~evidence.ended_empty, axis=1)
    remarks.doubt(rows[never_left], "it sold out whenever it sold, so demand may be well above the sales planned for")
    # A short life may have been a season, and is asked about sooner.
    life = sales.shape[1] - unsold - np.argmax(sales > 0, axis=1)
    is_long = unsold >= np.clip(life // 4, 2, max(words.periods_in(7 * WEEKS_TO_ASK), 2))
    bought = rows[is_out & is_long & ~evidence.still_sold].tolist()
    dropped = rows[has_lapsed & (unsold <= words.periods_in(YEAR.days))].tolist()
    if asked := bought + dropped:
        remarks.check(
            f"no stock and no sale for some time: {counted(len(asked), 'article')}, of which {len(bought):,} planned "
            'as still sold. Answer "still sold", "out of season" or "ended" on the workbook\'s Attention sheet.',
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
    freaks = _remark_on_freaks(past, sales, rows, articles.names, words, remarks)
    return freaks + _remark_on_stock(past, sales, evidence, rows, words, remarks)


def driving_peaks(past: Cleaned, evidence: Evidence, seasons: Seasons, found: Forecast, cover: Floats) -> Mask:
    """The peaks that count in full and drive the forecast for the `cover`, but for those asked about or answered."""
    peaks = find_peaks(past.demand, evidence.planned, seasons)
    peaks[np.any(past.reasons == Reason.SUSPECT, axis=1)] = False
    rows = np.flatnonzero(peaks.any(axis=1))
    periods = np.clip(np.ceil(cover[rows]), 1, found.means.shape[1]).astype(int)
    mean = np.sum(found.means[rows] * (np.arange(found.means.shape[1]) < periods[:, None]), axis=1)
    drive = drive_the_level(past.demand[rows], peaks[rows], 1.0 * periods, mean, found.variances[rows, periods])
    peaks[rows[~drive]] = False
    return peaks & ~evidence.real & np.isin(past.reasons, (Reason.NONE, Reason.SOLD_OUT))


def remark_on_peaks(articles: Articles, rows: Indices, sales: Floats, peaks: Mask, remarks: Remarks) -> list[Question]:
    """Ask about each of those periods, unless its article is no longer bought."""
    words = _Wording(articles, sales.shape[1])
    questions = []
    notes: dict[int, list[str]] = {}
    for place, period in np.argwhere(peaks & ~articles.life_cycle.discontinued[rows, None]).tolist():
        row = int(rows[place])
        sold = sales[place, period]
        text = f"{sold:,.10g} sold {words.when(period)}"
        notes.setdefault(row, []).append(text)
        questions.append(Question(row, True, f"{text} counts in full for now", sold, words.subject(period, sold)))
    if notes:
        asked = np.array(list(notes))
        remarks.note(asked, lambda row: "far above its other sales, and counted in full: " + " and ".join(notes[row]))
        remarks.check(
            f"the level of {named(articles.names[row] for row in asked)} rests on a few periods far above the others. "
            'If those were bulk orders, answer "one-off" on the workbook\'s Attention sheet.',
            asked,
        )
    return questions
