"""The commands that read a list: read, decide, report."""

import argparse
import gc
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from xlstock import files
from xlstock.cli import settings
from xlstock.errors import XlstockError
from xlstock.lists.articles import Articles
from xlstock.lists.options import Purpose, Reading
from xlstock.lists.sources.opening import Source, open_source
from xlstock.planner.terms import Defaults
from xlstock.progress import Progress
from xlstock.reports.report import Report

EXAMPLE = Path(__file__).parents[1] / "lists" / "example.csv"
# Reading a file of this size takes long enough to say so first.
LARGE_FILE = 5e6
SUFFIXES = (".csv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

Options = TypeVar("Options")
# From the articles and the name of their file to the report on them.
Job = Callable[[Articles, str, Progress], Report]


def _options(kind: Callable[..., Options], args: argparse.Namespace, **more: Any) -> Options:
    """A dataclass, filled from the flags that have its fields' names."""
    record: Any = kind
    given = {field.name: getattr(args, field.name) for field in fields(record) if hasattr(args, field.name)}
    return kind(**given | more)


def _print(report: Report, target: Path) -> None:
    columns = report.columns_read()
    width = min(max(len(title) for title, _ in columns), 40)
    print("Columns:")
    for title, meaning in columns:
        print(f"  {title:<{width}}  {meaning}")
    print(*report.findings, *report.remarks.first_faults(), report.sentence, f"Wrote {target}", sep="\n")


def _reading(args: argparse.Namespace) -> Reading:
    return _options(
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


def _open(path: Path, encoding: str | None) -> Source:
    with files.about(path):
        return open_source(path, encoding)


def _lists(args: argparse.Namespace) -> list[Path]:
    if bool(args.files) == args.example:
        raise XlstockError("name the file that holds your list, or give --example")
    return [EXAMPLE] if args.example else args.files


def _orders_file(args: argparse.Namespace) -> Path | None:
    """--open-orders names a sheet, unless it names a file."""
    named = getattr(args, "open_orders", None)
    return Path(named) if named and (Path(named).is_file() or Path(named).suffix.lower() in SUFFIXES) else None


def _about_a_lone_file(args: argparse.Namespace) -> AbstractContextManager[None]:
    """Among several files, each complaint names its own."""
    paths = _lists(args)
    return nullcontext() if len(paths) > 1 or _orders_file(args) else files.about(paths[0])


def articles_for(args: argparse.Namespace) -> Articles:
    from xlstock.lists.reading import read_articles

    orders_file = _orders_file(args)
    sources = [_open(path, args.encoding) for path in dict.fromkeys(_lists(args)) if path != orders_file]
    open_orders = _open(orders_file, args.encoding) if orders_file else getattr(args, "open_orders", None)
    with _about_a_lone_file(args):
        return read_articles(sources, _reading(args), open_orders)


def _run(args: argparse.Namespace, job: Job) -> int:
    from xlstock.reports.writing import write

    first = _lists(args)[0]
    inputs = [path for path in (*_lists(args), _orders_file(args)) if path]
    target = args.output or files.free_name(Path(f"{first.stem}-{args.command}.xlsx"))
    files.check_target(target, inputs, args.overwrite, (".xlsx", ".csv"))
    if args.save_settings:
        files.check_is_not_among(args.save_settings, inputs)
        settings.check_target(args.save_settings, args.overwrite)
    progress = Progress(shown=True)
    progress.stage("Reading", long=sum(path.stat().st_size for path in inputs if path.is_file()) > LARGE_FILE)
    # A list is millions of small objects with no cycles, which the collector would only walk again and again.
    gc.disable()
    try:
        articles = articles_for(args)
        with _about_a_lone_file(args):
            report = job(articles, first.name, progress)
        write(report, target, progress)
    finally:
        gc.enable()
    _print(report, target)
    if not report.remarks.good.any():
        raise XlstockError(f"no row could be planned. {report.remarks.first_faults()[0]}")
    if args.save_settings:
        settings.write_settings(args.save_settings, args.command, args.flags)
        print(f"Wrote {args.save_settings}")
    return 0


def run_order(args: argparse.Namespace) -> int:
    from xlstock.planner.order import Wishes, order
    from xlstock.reports.order import order_report

    def job(articles: Articles, source: str, progress: Progress) -> Report:
        return order_report(order(articles, _options(Defaults, args), _options(Wishes, args), progress), source)

    return _run(args, job)


def run_plan(args: argparse.Namespace) -> int:
    from xlstock.planner.plan import plan
    from xlstock.reports.plan import plan_report

    def job(articles: Articles, source: str, progress: Progress) -> Report:
        return plan_report(plan(articles, _options(Defaults, args), args.budget, progress), source)

    return _run(args, job)


def run_backtest(args: argparse.Namespace) -> int:
    from xlstock.planner.backtest import backtest
    from xlstock.planner.rolling import rolling
    from xlstock.reports.backtest import backtest_report
    from xlstock.reports.rolling import rolling_report

    if not args.rolling and args.every:
        raise XlstockError("--every is for --rolling")
    defaults = _options(Defaults, args)

    def job(articles: Articles, source: str, progress: Progress) -> Report:
        if args.rolling:
            return rolling_report(rolling(articles, defaults, args.holdout, args.every, args.season, progress), source)
        return backtest_report(backtest(articles, defaults, args.holdout, progress), source)

    return _run(args, job)


def run_spares(args: argparse.Namespace) -> int:
    from xlstock.planner.spares import Wishes, spares
    from xlstock.reports.spares import spares_report

    costs = tuple(cost for several in args.stockout_cost for cost in several)

    def job(articles: Articles, source: str, progress: Progress) -> Report:
        return spares_report(spares(articles, _options(Wishes, args, stockout_costs=costs), progress), source)

    return _run(args, job)
