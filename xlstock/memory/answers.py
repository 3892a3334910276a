"""The buyer's answers on an article's history, kept as text such as "one-off 2026-03-09; still sold 2026-05-04"."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.findings import named
from xlstock.forecast.sales import net_of_returns
from xlstock.lists.articles import Articles, Marks

# The names of Attention's column to answer in, of what each of its lines asked about, and of Articles' column.
ANSWER = "your_answer"
SUBJECT = "subject"
ANSWERS = "your_answers"


class Verdict(StrEnum):
    ONE_OFF = "one-off"
    REAL = "real"
    STILL_SOLD = "still sold"
    OUT_OF_SEASON = "out of season"
    ENDED = "ended"


ON_A_PERIOD = Verdict.ONE_OFF, Verdict.REAL
ON_THE_ARTICLE = Verdict.STILL_SOLD, Verdict.OUT_OF_SEASON, Verdict.ENDED
_ANSWER = re.compile(
    r"(one\W?off|real|still\W?sold|out\Wof\Wseason|ended)\W*(?:(\d{4}-\d\d-\d\d)|(\d[\d.]*))?", re.IGNORECASE
)
_VERDICTS = {verdict[:2]: verdict for verdict in Verdict}


@dataclass(frozen=True)
class Answer:
    """One on a period names a `day` in it, or else its `quantity`. One on the article may have the day it was given."""

    verdict: Verdict
    day: int | None
    quantity: float | None


def answer_in(text: str) -> Answer | None:
    """None for a text that is no answer."""
    found = _ANSWER.fullmatch(text.strip())
    if found is None:
        return None
    try:
        day = dt.date.fromisoformat(found[2]).toordinal() if found[2] else None
        quantity = float(found[3]) if found[3] else None
    except ValueError:
        return None
    return Answer(_VERDICTS[found[1][:2].lower()], day, quantity)


def with_answer(answers: str, typed: str, subject: str, day: str) -> str | None:
    """The answers with one typed on Attention on that `day`; None if it is no answer to a line on that `subject`."""
    answer = answer_in(typed)
    if answer is None or (answer.verdict in ON_A_PERIOD and not (subject or answer.day)):
        return None
    about = "" if answer.day or answer.quantity else subject if answer.verdict in ON_A_PERIOD else day
    new = f"{typed.strip().lower()} {about}".strip()
    return answers if new in answers else "; ".join(filter(None, [answers, new]))


def _period_named(answer: Answer, sales: Floats, articles: Articles) -> int | None:
    """That of its day, counted from the history's first; None where either has no date."""
    if answer.day is None or articles.calendar is None:
        return None
    return int(articles.calendar.period_of(np.array([answer.day]), sales.size)[0])


def _periods_of(answer: Answer, sales: Floats, articles: Articles) -> Mask | None:
    """None if it names none. A period that the history no longer has is no fault, but one still to come is."""
    if answer.quantity is not None:
        return np.isclose(sales, answer.quantity) | np.isclose(net_of_returns(sales[None])[0], answer.quantity)
    if answer.day is None or articles.calendar is None or not articles.history_is_dated or answer.day > articles.today:
        return None
    return np.arange(sales.size) == _period_named(answer, sales, articles)


def _has_sold_since(answer: Answer, sales: Floats, articles: Articles) -> bool:
    period = _period_named(answer, sales, articles)
    return period is not None and bool(np.any(sales[max(period, 0) :] > 0))


def _quiet_time(answer: Answer, sales: Floats, articles: Articles) -> Mask:
    """The run of periods with no sales that had begun when the answer was given."""
    period = _period_named(answer, sales, articles)
    given = sales.size if period is None else period
    sales_so_far = np.cumsum(sales > 0)
    return ~(sales > 0) & (sales_so_far == np.sum(sales[: max(given, 0)] > 0))


def with_answers(articles: Articles, answers: dict[int, str]) -> Articles:
    """Of two answers on one thing, the later counts. "Still sold" and "out of season" hold until the next sale."""
    parts = [(row, part.strip()) for row, text in answers.items() for part in re.split(r"[;\n]", text) if part.strip()]
    if not parts:
        return articles
    history = np.zeros((articles.count, 0)) if articles.history is None else articles.history
    marks = Marks(*np.zeros((2, *history.shape), bool), *np.zeros((2, articles.count), bool))
    ended = np.zeros(articles.count, dtype=bool)
    revived = ended.copy()
    unread = []
    for row, part in parts:
        answer = answer_in(part)
        if answer and answer.verdict in ON_THE_ARTICLE:
            has_sold = _has_sold_since(answer, history[row], articles)
            ended[row] = answer.verdict is Verdict.ENDED
            revived[row] = ended[row] and has_sold
            marks.still_sold[row] = answer.verdict is Verdict.STILL_SOLD and not has_sold
            marks.out_of_season[row] = answer.verdict is Verdict.OUT_OF_SEASON and not has_sold
            if answer.verdict is not Verdict.ENDED:
                marks.real[row, _quiet_time(answer, history[row], articles)] = answer.verdict is Verdict.OUT_OF_SEASON
        elif answer and (periods := _periods_of(answer, history[row], articles)) is not None:
            marks.real[row, periods] = answer.verdict is Verdict.REAL
            marks.one_off[row, periods] = answer.verdict is Verdict.ONE_OFF
        else:
            unread.append(f'{articles.names[row]} ("{part}")')
    remarks = articles.remarks
    if unread:
        remarks.findings.check(
            f"not understood under Your answers on Articles, and so not used: {named(unread)}. "
            'Write "one-off" or "real" with a past date as 2026-01-31, or "still sold", "out of season" or "ended".'
        )
    if revived.any():
        names = named(articles.names[row] for row in np.flatnonzero(revived))
        remarks.check(f'sold again since you answered "ended": {names}. To order it, clear that on Articles.', revived)
    remarks.note(ended, 'you answered "ended"')
    life_cycle = replace(articles.life_cycle, discontinued=articles.life_cycle.discontinued | ended)
    return replace(articles, marks=marks, life_cycle=life_cycle)
