"""The commands that read a list: read, decide, report."""

import argparse
import gc
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.lists.sources.opening import Source, open_source
from xlstock.progress import Progress
from xlstock.reports.report import Report
from xlstock.runs import settings

if TYPE_CHECKING:
    from xlstock.runs.pipeline import Run

EXAMPLE = Path(__file__).parents[1] / "lists" / "example.csv"
EXAMPLE_FIRM = [EXAMPLE.with_name("example_firm") / f"{name}.csv" for name in ("sales", "items", "open-orders")]
# Reading a file of this size takes long enough to say so first.
LARGE_FILE = 5e6
SUFFIXES = (".csv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def _print(report: Report, target: Path) -> None:
    columns = report.columns_read()
    width = min(max(len(title) for title, _ in columns), 40)
    print("Columns:")
    for title, meaning in columns:
        print(f"  {title:<{width}}  {meaning}")
    print(*report.findings, *report.remarks.first_faults(), report.sentence, f"Wrote {target}", sep="\n")


def _open(path: Path, encoding: str | None) -> Source:
    with files.about(path):
        return open_source(path, encoding)


def _lists(args: argparse.Namespace) -> list[Path]:
    if bool(args.files) == args.example:
        raise XlstockError("name the file that holds your list, or give --example")
    return args.files or (EXAMPLE_FIRM if args.command == "order" else [EXAMPLE])


def _orders_file(args: argparse.Namespace) -> Path | None:
    """--open-orders names a sheet, unless it names a file."""
    named = getattr(args, "open_orders", None)
    return Path(named) if named and (Path(named).is_file() or Path(named).suffix.lower() in SUFFIXES) else None


def _about_a_lone_file(args: argparse.Namespace) -> AbstractContextManager[None]:
    """Among several files, each complaint names its own."""
    paths = _lists(args)
    return nullcontext() if len(paths) > 1 or _orders_file(args) else files.about(paths[0])


def read(args: argparse.Namespace) -> "Run":
    from xlstock.runs import pipeline

    orders_file = _orders_file(args)
    sources = [_open(path, args.encoding) for path in dict.fromkeys(_lists(args)) if path != orders_file]
    open_orders = _open(orders_file, args.encoding) if orders_file else None
    with _about_a_lone_file(args):
        return pipeline.read(args, sources, open_orders)


def _target(args: argparse.Namespace, inputs: list[Path]) -> Path:
    """Where the report goes, once every file to write has been checked."""
    stem = "example" if args.example else inputs[0].stem
    target = args.output or files.free_name(Path(f"{stem}-{args.command}.xlsx"))
    files.check_target(target, inputs, args.overwrite, (".xlsx", ".csv"))
    if getattr(args, "why", None) and target.suffix.lower() == ".csv":
        raise XlstockError("--why adds a sheet, so write an .xlsx")
    if buy_list := getattr(args, "buy_list", None):
        files.check_target(buy_list, inputs, args.overwrite, (".csv",))
        if buy_list.resolve() == target.resolve():
            raise XlstockError("--buy-list and -o name the same file")
    if args.save_settings:
        files.check_is_not_among(args.save_settings, inputs)
        settings.check_target(args.save_settings, args.overwrite)
    return target


def run(args: argparse.Namespace) -> int:
    from xlstock.reports.files.writing import write, write_list
    from xlstock.runs.pipeline import report_of

    if getattr(args, "every", None) and not args.rolling:
        raise XlstockError("--every is for --rolling")
    inputs = [path for path in (*_lists(args), _orders_file(args)) if path]
    target = _target(args, inputs)
    progress = Progress(shown=True)
    progress.stage("Reading", long=sum(path.stat().st_size for path in inputs if path.is_file()) > LARGE_FILE)
    # A list is millions of small objects with no cycles, which the collector would only walk again and again.
    gc.disable()
    try:
        found = read(args)
        with _about_a_lone_file(args):
            report = report_of(found, progress, sheets=target.suffix.lower() != ".csv")
        write(report, target, progress)
    finally:
        gc.enable()
    _print(report, target)
    if not report.remarks.good.any():
        raise XlstockError(f"no row could be planned. {report.remarks.first_faults()[0]}")
    if report.buy_list:
        write_list(report.buy_list, args.buy_list)
        print(f"Wrote {args.buy_list}")
    if args.save_settings:
        settings.write_settings(args.save_settings, args.command, args.flags)
        print(f"Wrote {args.save_settings}")
    return 0
