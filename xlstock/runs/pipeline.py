"""From sources and flags to the list of articles, and on to a command's report."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from xlstock.errors import XlstockError
from xlstock.lists import own_sheets
from xlstock.lists.articles import Articles
from xlstock.lists.cells.codes import code_key
from xlstock.lists.options import Purpose, Reading
from xlstock.lists.own_sheets import SETTINGS, OwnSheets
from xlstock.lists.reading import read_articles
from xlstock.lists.roles import Role
from xlstock.lists.sources.opening import Source
from xlstock.planner.backtests.rolling import rolling
from xlstock.planner.backtests.standing import backtest
from xlstock.planner.explanation import explain
from xlstock.planner.ordering.order import Order, OrderOptions, order
from xlstock.planner.spares import SparesOptions, spares
from xlstock.planner.standing.plan import Plan, plan
from xlstock.planner.terms import Defaults
from xlstock.progress import Progress
from xlstock.reports.backtest import backtest_report
from xlstock.reports.ordering.buy import buy_listing
from xlstock.reports.ordering.report import order_report
from xlstock.reports.plan import plan_report
from xlstock.reports.report import Report
from xlstock.reports.rolling import rolling_report
from xlstock.reports.spares import spares_report
from xlstock.reports.why import why_layout
from xlstock.runs import flags, settings
from xlstock.runs.settings_sheet import flags_on, where_to_type
from xlstock.xlsx.layout import Layout

Options = TypeVar("Options")


def _options(kind: Callable[..., Options], args: argparse.Namespace, **more: Any) -> Options:
    """A dataclass, filled from the flags that have its fields' names."""
    record: Any = kind
    given = {field.name: getattr(args, field.name) for field in fields(record) if hasattr(args, field.name)}
    return kind(**given | more)


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(exit_on_error=False)
    getattr(flags, f"for_{command}")(parser)
    return parser


def no_flags(command: str) -> argparse.Namespace:
    return _parser(command).parse_args([], argparse.Namespace(command=command, flags={}))


def with_settings(args: argparse.Namespace, own: OwnSheets) -> argparse.Namespace:
    """With what a settings sheet says, where no flag says otherwise."""
    if own.settings is None:
        return args
    saved = {
        flag: typed
        for flag, typed in flags_on(own.settings, args.command).items()
        if hasattr(args, flag.replace("-", "_"))
    }
    if args.today:
        saved.pop("today", None)
    both = settings.merged(saved, args.flags)
    try:
        parsed = _parser(args.command).parse_args(settings.as_words({flag: both[flag] for flag in saved}))
    except argparse.ArgumentError as error:
        raise XlstockError(
            f"{error.argument_name}: {error.message}. {where_to_type(error.argument_name or '')[:-1]}"
        ) from None
    names = [flag.replace("-", "_") for flag in saved]
    return argparse.Namespace(**vars(args) | {name: getattr(parsed, name) for name in names})


@dataclass(frozen=True)
class Run:
    """A command's flags, and the list that it has read from the source of that `name`."""

    args: argparse.Namespace
    articles: Articles
    own: OwnSheets
    name: str

    @property
    def defaults(self) -> Defaults:
        return _options(Defaults, self.args)


def read(args: argparse.Namespace, sources: Sequence[Source], orders_file: Source | None = None) -> Run:
    theirs, own = own_sheets.set_apart(sources, args.sheet)
    if not theirs:
        raise XlstockError("it holds only sheets that xlstock wrote; give your own exports too")
    args = with_settings(args, own)
    reading = _options(
        Reading,
        args,
        purpose=Purpose.SPARES if args.command == "spares" else Purpose.STOCK,
        sheets=tuple(args.sheet),
        columns=tuple(args.column),
        filters=tuple(args.where),
        measures=dict(args.unit),
        by_location=args.by == "location",
        exact_codes=args.codes == "exact",
    )
    articles = read_articles(theirs, reading, orders_file or getattr(args, "open_orders", None))
    if own.settings is not None and (used := settings.as_words(flags_on(own.settings, args.command))):
        articles.remarks.findings.note(f'The sheet "{SETTINGS}" gives {" ".join(used)}.')
    return Run(args, own_sheets.with_overrides(articles, own.overrides), own, theirs[0].name)


def row_named(articles: Articles, cells: Sequence[Any]) -> int:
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


def why(decided: Order | Plan, cells: Sequence[Any]) -> Layout:
    row = row_named(decided.articles, cells)
    if not decided.remarks.good[row] or np.isnan(decided.level[row]):
        raise XlstockError(f"{decided.articles.names[row]} could not be planned: {decided.remarks.faults[row]}")
    return why_layout(explain(decided, row))


def decide(run: Run, progress: Progress) -> Order | Plan:
    if run.args.command == "plan":
        return plan(run.articles, run.defaults, run.args.budget, progress)
    return order(run.articles, run.defaults, _options(OrderOptions, run.args), progress)


def report_of(run: Run, progress: Progress, sheets: bool = True) -> Report:
    """Without `sheets` it may have only what a CSV needs."""
    args = run.args
    if args.command == "spares":
        costs = tuple(cost for several in args.stockout_cost for cost in several)
        return spares_report(
            spares(run.articles, _options(SparesOptions, args, stockout_costs=costs), progress), run.name
        )
    if args.command == "backtest" and args.rolling:
        return rolling_report(
            rolling(run.articles, run.defaults, args.holdout, args.every, args.season, progress), run.name
        )
    if args.command == "backtest":
        return backtest_report(backtest(run.articles, run.defaults, args.holdout, progress), run.name)
    decided = decide(run, progress)
    if isinstance(decided, Plan):
        report = plan_report(decided, run.name)
    else:
        report = order_report(decided, run.name, run.own.overrides, sheets, progress)
        report = replace(report, buy_list=buy_listing(decided) if args.buy_list else None)
    return replace(report, back=[why(decided, [args.why])]) if args.why else report
