"""What Order now does before it draws: it orders only on a reading that the buyer has confirmed."""

from collections.abc import Sequence
from dataclasses import replace

from xlstock.errors import XlstockError
from xlstock.lists.own_sheets import BACKTEST
from xlstock.lists.sources.opening import Source
from xlstock.memory.placing import OLD
from xlstock.progress import Progress
from xlstock.reports.summary_sheet import summary_layout
from xlstock.runs import pipeline
from xlstock.runs.answers import FarApart
from xlstock.runs.set_up.wording import as_a_sentence, in_sheet_words
from xlstock.xlsx.layout import Layout

TO_CONFIRM = (
    "Nothing has been ordered yet. Answer the four questions, see that the figures and each column's role are right, "
    "and press Order now again to confirm."
)
CONFIRMED = (
    "Confirmed: every run reads your tables in just this way. To change anything, type it here and press Order now."
)
PRESS_AGAIN = "press Order now again"
OLD_BUY = f"{OLD} the last press of Order now gave no orders, so these lines are from before it."


class Unconfirmed(XlstockError):
    """The buyer must look at that Set-up sheet first. The message is a whole sentence."""

    def __init__(self, sentence: str, set_up: Layout) -> None:
        super().__init__(sentence)
        self.set_up = set_up


def confirmed_run(sources: Sequence[Source]) -> pipeline.Run:
    try:
        run = pipeline.read("order", {}, sources)
    except pipeline.Unread as error:
        raise Unconfirmed(error.sentence(PRESS_AGAIN), error.set_up_sheet(PRESS_AGAIN)) from None
    if not run.was_confirmed:
        raise Unconfirmed(TO_CONFIRM, run.set_up_sheet(TO_CONFIRM, run.articles.remarks.findings))
    return run


def orders_of(run: pipeline.Run, progress: Progress) -> pipeline.Decided:
    try:
        return pipeline.decide_and_plan_ahead(run, progress)
    except FarApart as error:
        sentence = as_a_sentence(str(error))
        raise Unconfirmed(sentence, run.set_up_sheet(sentence, error.findings)) from None


def replayed(sources: Sequence[Source], progress: Progress) -> tuple[str, Layout]:
    """The list as Order now reads it, replayed through its own history: what came of it, and the sheet."""
    run = pipeline.read("backtest", {"rolling": []}, sources)
    if not run.was_confirmed:
        raise XlstockError("press Order now first, and confirm how your tables are read")
    report = replace(pipeline.report_of(run, progress), wording=in_sheet_words)
    return report.sentence, summary_layout(report, BACKTEST)
