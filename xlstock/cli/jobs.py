"""The commands that read a list: read, decide, report."""

import argparse
import gc
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.lists.articles import Articles
from xlstock.lists.options import Purpose, Reading
from xlstock.planner.terms import Defaults
from xlstock.progress import Progress
from xlstock.reports.report import Report

EXAMPLE = Path(__file__).parents[1] / "lists" / "example.csv"
# Reading a file of this size takes long enough to say so first.
LARGE_FILE = 5e6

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


def _run(args: argparse.Namespace, job: Job, purpose: Purpose = Purpose.STOCK) -> int:
    from xlstock.lists.layout import table_of
    from xlstock.lists.resolving import articles_of
    from xlstock.lists.sources.opening import read_grid
    from xlstock.reports.writing import write

    if (args.file is None) != args.example:
        raise XlstockError("name the file that holds your list, or give --example")
    source = EXAMPLE if args.example else args.file
    target = args.output or files.free_name(Path(f"{source.stem}-{args.command}.xlsx"))
    files.check_target(target, source, args.overwrite, (".xlsx", ".csv"))
    reading = _options(Reading, args, columns=dict(args.column), purpose=purpose)
    progress = Progress(shown=True)
    progress.stage("Reading", long=source.is_file() and source.stat().st_size > LARGE_FILE)
    # A list is millions of small objects with no cycles, which the collector would only walk again and again.
    gc.disable()
    try:
        with files.about(source):
            articles = articles_of(table_of(read_grid(source, reading), reading), reading)
            report = job(articles, source.name, progress)
        write(report, target, progress)
    finally:
        gc.enable()
    _print(report, target)
    return 0


def run_plan(args: argparse.Namespace) -> int:
    from xlstock.planner.plan import plan
    from xlstock.reports.plan import plan_report

    def job(articles: Articles, source: str, progress: Progress) -> Report:
        return plan_report(plan(articles, _options(Defaults, args), args.budget, progress), source)

    return _run(args, job)


def run_backtest(args: argparse.Namespace) -> int:
    from xlstock.planner.backtest import backtest
    from xlstock.reports.backtest import backtest_report

    def job(articles: Articles, source: str, progress: Progress) -> Report:
        return backtest_report(backtest(articles, _options(Defaults, args), args.holdout, progress), source)

    return _run(args, job)


def run_spares(args: argparse.Namespace) -> int:
    from xlstock.planner.spares import Wishes, spares
    from xlstock.reports.spares import spares_report

    costs = tuple(cost for several in args.stockout_cost for cost in several)

    def job(articles: Articles, source: str, progress: Progress) -> Report:
        return spares_report(spares(articles, _options(Wishes, args, stockout_costs=costs), progress), source)

    return _run(args, job, Purpose.SPARES)
