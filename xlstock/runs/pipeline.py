"""From sources and flags to the list of articles, and on to a command's report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import Finding, Findings, Severity
from xlstock.lists import own_sheets
from xlstock.lists.articles import Articles
from xlstock.lists.own_sheets import SET_UP
from xlstock.lists.reading import read_articles
from xlstock.lists.set_up import ReadingError, TableKind
from xlstock.lists.sources.opening import Source
from xlstock.memory.checks import doubt_an_old_workbook
from xlstock.memory.recall import Memory, latest_book, recall
from xlstock.planner.backtests.rolling import rolling
from xlstock.planner.backtests.standing import backtest
from xlstock.planner.ordering.ahead import PlannedOrders, plan_ahead
from xlstock.planner.ordering.order import Order, OrderOptions, order
from xlstock.planner.ordering.reconciling import reconcile
from xlstock.planner.spares import SparesOptions, spares
from xlstock.planner.standing.plan import Plan, plan
from xlstock.progress import Progress
from xlstock.reports.backtest import backtest_report
from xlstock.reports.ordering.ahead import ahead_listing, ahead_sentence
from xlstock.reports.ordering.buy import buy_listing
from xlstock.reports.ordering.report import order_report
from xlstock.reports.plan import plan_report
from xlstock.reports.report import Listing, Report
from xlstock.reports.rolling import rolling_report
from xlstock.reports.spares import spares_report
from xlstock.runs import settings
from xlstock.runs.answers import Answers, check_nothing_stops, mark_seen
from xlstock.runs.options import BadFlag, Options, options_of
from xlstock.runs.set_up.drawing import set_up_layout
from xlstock.runs.set_up.reading_back import answers_on
from xlstock.runs.set_up.wording import as_a_sentence, in_sheet_words
from xlstock.runs.settings import Flags
from xlstock.runs.why import row_named, why
from xlstock.threads import one_thread
from xlstock.xlsx.layout import Layout

AS_READ = (
    "This is how your files were read. Put right what is wrong, and give this workbook with next week's files: "
    "they will be read in just this way."
)


class Unread(XlstockError):
    """A reading that stopped. `answers` are all that were given, with the tables as far as they were made out."""

    def __init__(self, message: str, answers: Answers) -> None:
        super().__init__(message)
        self.answers = answers

    def sentence(self, then: str) -> str:
        return f"Nothing has been ordered. {as_a_sentence(str(self))} Put it right here, and {then}."

    def set_up_sheet(self, then: str) -> Layout:
        """`then` is what the buyer does once it is put right."""
        seen = [Finding(Severity.CHECK, text, seen=True) for text in sorted(self.answers.seen)]
        return set_up_layout(self.answers, self.sentence(then), None, seen)


def _options(command: str, flags: Flags, answers: Answers) -> Options:
    """The options that the flags give; where they are silent, those that the answers do."""
    try:
        options = options_of(command, settings.merged(answers.flags(command), flags))
    except BadFlag as error:
        raise XlstockError(f'on the sheet "{SET_UP}", {in_sheet_words(str(error))}') from None
    if command == "spares":
        return options
    return replace(options, reading=replace(options.reading, set_up=answers.set_up))


@dataclass(frozen=True)
class Run:
    """A command's options, and the list that it has read from the source of that `name`.

    `answers` are those that it was given, and `flags` what was typed over them. Only `order` has a `memory`.
    """

    options: Options
    articles: Articles
    memory: Memory | None
    answers: Answers
    flags: Flags
    name: str

    @property
    def next_answers(self) -> Answers:
        """What next week's run is to keep to."""
        return self.answers.with_flags(self.options.command, self.flags).with_reading(self.articles.set_up)

    @property
    def was_confirmed(self) -> bool:
        """Whether every table that is used had its set-up, with nothing left to guess."""
        tables = self.articles.set_up.tables
        unused = {table.name for table in tables if table.kind is TableKind.NOT_USED}
        given = self.answers.set_up.tables
        is_decided = bool(given) and all(table.is_decided or table.name in unused for table in given)
        return is_decided and not any(table.is_new for table in tables)

    def set_up_sheet(self, sentence: str, findings: Findings) -> Layout:
        return set_up_layout(self.next_answers, sentence, self.articles, findings.all_doubts)

    def check_nothing_stops(self, findings: Findings) -> None:
        mark_seen(findings, self.answers.seen)
        if not self.options.trust:
            check_nothing_stops(findings)


def _remark_on_settings(command: str, flags: Flags, answers: Answers, findings: Findings) -> None:
    """Say which of the answers are used, and which give way."""
    answered = answers.flags(command)
    if used := {flag: typed for flag, typed in answered.items() if flag not in flags}:
        findings.note(f"From your settings: {'; '.join(f'{flag} {each}' for flag in used for each in used[flag])}.")
    if "today" in used:
        findings.check(f'your settings fix "today" at {used["today"][0]}, and any later sales are left out.')
    for flag in sorted(answered.keys() & flags.keys() - set(settings.ADDING)):
        if answered[flag] != flags[flag]:
            say = findings.check if "settings" in flags else findings.note
            say(f"{flag} is {flags[flag][-1]}, which wins over the {answered[flag][-1]} on the Set-up sheet.")


def read(
    command: str,
    flags: Flags,
    sources: Sequence[Source],
    orders_file: Source | None = None,
    saved: Answers | None = None,
) -> Run:
    """Read the user's tables, with the answers and the memory on any of our own sheets among them.

    The flags win over the `saved` answers, and those over a sheet's.
    """
    theirs, own = own_sheets.set_apart(sources, flags.get("sheet", []))
    if not theirs:
        raise XlstockError("it holds only sheets that xlstock wrote; give your own exports too")
    if len(own.set_ups) > 1:
        latest = latest_book(own.books)
        set_up_from = latest if latest in own.set_ups else list(own.set_ups)[-1]
        own.set_up = own.set_ups[set_up_from]
    answers = (saved or Answers()).over(answers_on(own))
    options = _options(command, flags, answers)
    try:
        articles = read_articles(theirs, options.reading, orders_file or options.open_orders)
    except ReadingError as error:
        raise Unread(str(error), answers.with_flags(command, flags).with_reading(error.draft)) from None
    findings = articles.remarks.findings
    _remark_on_settings(command, flags, answers, findings)
    if len(own.set_ups) > 1:
        findings.check(f"several workbooks have a Set-up sheet, and only that of {set_up_from} is used.")
    memory = None
    if command == "order":
        articles, memory = recall(own.books, articles, options.reading.exact_codes)
    mark_seen(findings, answers.seen)
    return Run(options, articles, memory, answers, flags, theirs[0].name)


@dataclass(frozen=True)
class Decided:
    """A run of `order` or `plan`, with what it decided."""

    run: Run
    decision: Order | Plan
    ahead: PlannedOrders | None = None

    def report(self, progress: Progress, sheets: bool = True, heading: str = AS_READ) -> Report:
        """Without `sheets` it may have only what a CSV needs. `heading` stands atop an order's Set-up sheet."""
        run = self.run
        if isinstance(self.decision, Plan):
            report = plan_report(self.decision, run.name)
        else:
            assert run.memory is not None
            report = order_report(self.decision, self.ahead, run.name, run.memory, sheets, progress)
            set_up = [run.set_up_sheet(heading, self.decision.remarks.findings)] if sheets else []
            report = replace(report, wording=in_sheet_words, back=set_up)
        if not run.options.why:
            return report
        return replace(report, back=[*report.back, why(self.decision, row_named(run.articles, [run.options.why]))])

    def buy_list(self) -> Listing:
        assert isinstance(self.decision, Order) and self.run.memory is not None
        return buy_listing(self.decision, self.run.memory)

    def ahead_list(self) -> Listing:
        assert isinstance(self.decision, Order) and self.ahead is not None
        return ahead_listing(self.decision, self.ahead)


@one_thread()
def decide(run: Run, progress: Progress) -> Order | Plan:
    """Today's orders, or the standing levels."""
    options = run.options
    run.check_nothing_stops(run.articles.remarks.findings)
    decision: Order | Plan
    if options.command == "plan":
        decision = plan(run.articles, options.defaults, options.budget, progress)
    else:
        decision = order(
            run.articles,
            options.defaults,
            OrderOptions(options.budget, options.season, options.ahead, options.diary),
            progress,
        )
        reconcile(decision, decision.remarks.findings)
        if (memory := run.memory) and run.articles.period and decision.remarks.good.any():
            review = round(np.median(decision.items.terms.review[decision.remarks.good]) * run.articles.period.days)
            doubt_an_old_workbook(memory.ledger, memory.past, run.articles.today, review, decision.remarks.findings)
    run.check_nothing_stops(decision.remarks.findings)
    return decision


def decide_and_plan_ahead(run: Run, progress: Progress) -> Decided:
    decision = decide(run, progress)
    if isinstance(decision, Plan) or not decision.days_ahead:
        return Decided(run, decision)
    ahead = plan_ahead(decision, progress)
    decision.remarks.findings.note(ahead_sentence(decision, ahead))
    return Decided(run, decision, ahead)


@one_thread()
def report_of(run: Run, progress: Progress) -> Report:
    """The whole report of any command."""
    options = run.options
    articles = run.articles
    if options.command == "spares":
        kit = SparesOptions(options.stockout_costs, options.budget, options.safety, options.prior)
        return spares_report(spares(articles, kit, progress), run.name)
    if options.command == "backtest" and options.rolling:
        replayed = rolling(
            articles, options.defaults, options.holdout, options.every, options.season, options.diary, progress
        )
        return rolling_report(replayed, run.name)
    if options.command == "backtest":
        return backtest_report(backtest(articles, options.defaults, options.holdout, progress), run.name)
    return decide_and_plan_ahead(run, progress).report(progress)
