"""From sources and flags to the list of articles, and on to a command's report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlstock.errors import XlstockError
from xlstock.lists import own_sheets
from xlstock.lists.articles import Articles
from xlstock.lists.cells.codes import code_key
from xlstock.lists.own_sheets import SETTINGS, OwnSheets
from xlstock.lists.reading import read_articles
from xlstock.lists.roles import Role
from xlstock.lists.sources.opening import Source
from xlstock.planner.backtests.rolling import rolling
from xlstock.planner.backtests.standing import backtest
from xlstock.planner.explanation import explain
from xlstock.planner.ordering.ahead import PlannedOrders, plan_ahead
from xlstock.planner.ordering.order import Order, OrderOptions, order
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
from xlstock.reports.why import why_layout
from xlstock.runs import settings
from xlstock.runs.options import BadFlag, Options, options_of
from xlstock.runs.settings import Flags
from xlstock.runs.settings_sheet import flags_on, where_to_type
from xlstock.threads import one_thread
from xlstock.xlsx.layout import Layout


def options_with_sheet(command: str, flags: Flags, own: OwnSheets) -> Options:
    """The options that the flags give; where they are silent, those of a settings sheet."""
    if own.settings is None:
        return options_of(command, flags)
    try:
        return options_of(command, settings.merged(flags_on(own.settings, command), flags))
    except BadFlag as error:
        raise XlstockError(f"{error}. {where_to_type(f'--{error.flag}')[:-1]}") from None


@dataclass(frozen=True)
class Run:
    """A command's options, and the list that it has read from the source of that `name`."""

    options: Options
    articles: Articles
    own: OwnSheets
    name: str


def read(command: str, flags: Flags, sources: Sequence[Source], orders_file: Source | None = None) -> Run:
    """Read the user's tables, with the settings and overrides on any of our own sheets among them."""
    theirs, own = own_sheets.set_apart(sources, flags.get("sheet", []))
    if not theirs:
        raise XlstockError("it holds only sheets that xlstock wrote; give your own exports too")
    options = options_with_sheet(command, flags, own)
    articles = read_articles(theirs, options.reading, orders_file or options.open_orders)
    if own.settings is not None and (used := settings.as_words(flags_on(own.settings, command))):
        articles.remarks.findings.note(f'The sheet "{SETTINGS}" gives {" ".join(used)}.')
    overrides = own_sheets.matched(own.overrides, articles, options.reading.exact_codes)
    own = replace(own, overrides=overrides)
    return Run(options, own_sheets.with_overrides(articles, overrides), own, theirs[0].name)


def row_named(articles: Articles, cells: Sequence[object]) -> int:
    """The row of the article that one of the cells names; of several, the one whose other labels they have too."""
    keys = [code_key(cell, False) for cell in cells if cell not in (None, "")]
    labels = [articles.labels[role] for role in (Role.NAME, Role.LOCATION) if role in articles.labels]
    for column in (np.array(articles.names, dtype=object), *labels[:1]):
        codes = [code_key(name, False) for name in column]
        rows = [row for row, code in enumerate(codes) if code in keys]
        if rows:
            return min(
                rows,
                key=lambda row: (-sum(code_key(each[row], False) in keys for each in labels), keys.index(codes[row])),
            )
    raise XlstockError(
        f'no article is called "{cells[0]}"' if len(cells) == 1 else "select a cell in an article's row first"
    )


def why(decided: Order | Plan, cells: Sequence[object]) -> Layout:
    """The Why sheet of the article that those cells name."""
    row = row_named(decided.articles, cells)
    if not decided.remarks.good[row] or np.isnan(decided.level[row]):
        raise XlstockError(f"{decided.articles.names[row]} could not be planned: {decided.remarks.faults[row]}")
    return why_layout(explain(decided, row))


@dataclass(frozen=True)
class Decided:
    """A run of `order` or `plan`, with what it decided."""

    run: Run
    decision: Order | Plan
    ahead: PlannedOrders | None = None

    def report(self, progress: Progress, sheets: bool = True) -> Report:
        """Without `sheets` it may have only what a CSV needs."""
        run = self.run
        if isinstance(self.decision, Plan):
            report = plan_report(self.decision, run.name)
        else:
            report = order_report(self.decision, self.ahead, run.name, run.own.overrides, sheets, progress)
        return replace(report, back=[why(self.decision, [run.options.why])]) if run.options.why else report

    def buy_list(self) -> Listing:
        assert isinstance(self.decision, Order)
        return buy_listing(self.decision)

    def ahead_list(self) -> Listing:
        assert isinstance(self.decision, Order) and self.ahead is not None
        return ahead_listing(self.decision, self.ahead)


@one_thread()
def decide(run: Run, progress: Progress) -> Order | Plan:
    """Today's orders, or the standing levels."""
    options = run.options
    if options.command == "plan":
        return plan(run.articles, options.defaults, options.budget, progress)
    return order(run.articles, options.defaults, OrderOptions(options.budget, options.season, options.ahead), progress)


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
        replayed = rolling(articles, options.defaults, options.holdout, options.every, options.season, progress)
        return rolling_report(replayed, run.name)
    if options.command == "backtest":
        return backtest_report(backtest(articles, options.defaults, options.holdout, progress), run.name)
    return decide_and_plan_ahead(run, progress).report(progress)
