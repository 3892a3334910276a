"""The `xlstock` command. Each job imports what it needs when it runs, so that all of them start quickly."""

import argparse
import gc
import io
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from xlstock import __version__
from xlstock.catalogue.numbers import as_share, parse
from xlstock.catalogue.options import LEAST_SERVICE, MODELS, Defaults, Reading
from xlstock.catalogue.words import DAYS, ROLES
from xlstock.errors import XlstockError

EXAMPLE = Path(__file__).with_name("catalogue") / "example.csv"


def _number(text: str) -> tuple[float, str]:
    try:
        number, suffix = parse(text, ".")
    except ValueError:
        number, suffix = -1.0, ""
    if not 0 <= number <= 1e100 or suffix not in ("", "%"):
        raise argparse.ArgumentTypeError(f'"{text}" is not a number of 0 or more')
    return number, suffix


def _amount(text: str) -> float:
    return _number(text)[0]


def _share(text: str) -> float:
    number, suffix = _number(text)
    return number if suffix else float(as_share(number))


def _target(text: str) -> float:
    if not 0 < (share := _share(text)) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" must be above 0% and below 100%')
    return share


def _service(text: str) -> float:
    """A safety factor such as 1.65 must not pass for 1.65%."""
    if (share := _target(text)) < LEAST_SERVICE:
        raise argparse.ArgumentTypeError(f'"{text}" must be {LEAST_SERVICE:.0%} or more')
    return share


def _amounts(text: str) -> list[float]:
    """Commas separate several figures, unless they can only be for thousands. What could be either is refused."""
    parts = text.split(",")
    if any(part.startswith("0") for part in parts[1:]):
        parts = [text]
    elif re.fullmatch(r"\D*(\d{1,3}(,\d{3})+(\.\d*)?|\d+,\d\d?)\D*", text):
        raise argparse.ArgumentTypeError(
            f'"{text}" may be one figure or several; use no comma, and a space between figures'
        )
    amounts = list(map(_amount, parts))
    if not all(amounts):
        raise argparse.ArgumentTypeError("a stock-out cost must be above 0")
    return amounts


def _column(text: str) -> tuple[str, str]:
    for role, header in (text.partition("=")[::2], text.rpartition("=")[::-2]):
        if (role := role.strip().lower().replace(" ", "_").replace("-", "_")) in ROLES and header:
            return header, role
    raise argparse.ArgumentTypeError(f"write NAME=HEADER, where NAME is one of {', '.join(ROLES)}")


def _options(kind: Any, args: argparse.Namespace) -> Any:
    return kind(**{each.name: getattr(args, each.name) for each in fields(kind) if hasattr(args, each.name)})


def _report_on_list(args: argparse.Namespace) -> int:
    """Read a list, run the job on it, and write and print its report."""
    from xlstock.catalogue import files, writing
    from xlstock.catalogue.articles import Articles
    from xlstock.catalogue.layout import table_of
    from xlstock.catalogue.progress import Progress

    if (args.file is None) != args.example:
        raise XlstockError("name the file that holds your list, or give --example")
    source, progress = EXAMPLE if args.example else args.file, Progress(shown=True)
    target = args.output or files.free_name(Path(f"{source.stem}-{args.command}.xlsx"))
    files.check_target(target, source, args.overwrite, (".xlsx", ".csv"))
    args.columns = dict(args.column)
    reading = _options(Reading, args)
    progress.stage("Reading", source.is_file() and source.stat().st_size > 5e6)
    # A list is millions of small objects with no cycles, which the collector would only walk again and again.
    gc.disable()
    try:
        with files.about(source):
            articles = Articles(table_of(files.read_grid(source, reading), reading), reading)
            report = args.job(articles, args, source.name, progress)
        writing.write(report, target, progress)
    finally:
        gc.enable()
    width = min(max(len(title) for title, _ in report.columns_read), 40)
    columns = [f"  {title:<{width}}  {meaning}" for title, meaning in report.columns_read]
    print("\n".join(["Columns:", *columns, *report.assumptions, *report.printed, report.sentence, f"Wrote {target}"]))
    return 0


def _plan(articles: Any, args: argparse.Namespace, source: str, progress: Any) -> Any:
    from xlstock.catalogue.plan import plan
    from xlstock.catalogue.plan_report import plan_report

    return plan_report(plan(articles, _options(Defaults, args), progress), source)


def _backtest(articles: Any, args: argparse.Namespace, source: str, progress: Any) -> Any:
    from xlstock.catalogue.backtest import backtest

    return backtest(articles, _options(Defaults, args), args.holdout, source, progress)


def _spares(articles: Any, args: argparse.Namespace, source: str, progress: Any) -> Any:
    from xlstock.catalogue.spares import Wishes, spares_report

    args.stockout_costs = tuple(cost for several in args.stockout_cost for cost in several)
    return spares_report(articles, _options(Wishes, args), source, progress)


def _new(args: argparse.Namespace) -> int:
    from xlstock.catalogue import files
    from xlstock.templates import workbook

    data, target = workbook(args.name), args.output or files.free_name(Path(f"{args.name}.xlsx"))
    files.check_target(target, None, args.overwrite, (".xlsx",))
    with files.whole_or_nothing(target) as draft:
        draft.write_bytes(data)
    print(f"Wrote {target}")
    return 0


def _refresh(args: argparse.Namespace) -> int:
    from xlstock.catalogue import files
    from xlstock.hosts.file import refresh_file

    target = args.output or files.free_name(Path(f"{args.book.stem}-refreshed{args.book.suffix}"))
    files.check_target(target, args.book, args.overwrite, (args.book.suffix.lower(),))
    with files.about(args.book):
        data, outcome = refresh_file(files.read_bytes(args.book))
    with files.whole_or_nothing(target) as draft:
        draft.write_bytes(data)
    print(f"{outcome}\nWrote {target}")
    return int(bool(outcome.problems))


def _set_up(args: argparse.Namespace) -> int:
    from xlstock.hosts import setup

    if args.command == "doctor":
        lines, healthy = setup.doctor(args.to)
        print("\n".join(lines))
        return int(not healthy)
    print(setup.install(args.host, args.to) if args.command == "install" else setup.uninstall(args.host, args.to))
    return 0


def _writes(parser: argparse.ArgumentParser, kinds: str) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help=f"the {kinds} to write; default: a new name here"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")


def _reads_a_list(parser: argparse.ArgumentParser, job: Callable[..., Any]) -> None:
    parser.set_defaults(run=_report_on_list, job=job)
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="the list: .xlsx, .xls or .csv")
    parser.add_argument("--example", action="store_true", help="use the made-up list that comes with xlstock")
    _writes(parser, ".xlsx or .csv")
    add = parser.add_argument_group("reading the file").add_argument
    add("--sheet", help="the sheet to read, where several hold a list")
    add("--column", type=_column, action="append", default=[], metavar="NAME=HEADER", help="what a column holds")
    add("--blank", choices=("zero", "missing"), help="what a blank period means; default: missing")
    add("--period", choices=tuple(DAYS), help="the period that demand is given in, or to add transactions up by")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where the file leaves it in doubt")
    add("--dates", choices=("dmy", "mdy"), help="whether the day or the month comes first, likewise")
    add("--encoding", help="the code page of a text file, such as cp1251")


def _takes_defaults(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for rows with no value of their own").add_argument
    add("--service", type=_service, help="cycle service, as 0.95 or 95; the default with no costs and no target is 95")
    add("--fill-rate", type=_service, help="the share of demand to serve at once")
    add("--lead-time", help="in periods, or with a unit: 14d, 2w, 3m; default: 0")
    add("--review", help="the time between orders, likewise; default: 1")
    add("--holding-rate", type=_share, help="the yearly cost of holding, as a share of the unit cost")
    add("--shortage-cost", type=_amount, help="the cost of a unit short")
    add("--order-cost", type=_amount, help="the cost of an order, for min-max")
    add(
        "--model", choices=MODELS, default=MODELS[0], type=lambda text: text.lower().replace(" ", "-").replace("_", "-")
    )


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="xlstock", description="How much stock to hold and to order.")
    top.add_argument("--version", action="version", version=f"xlstock {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, help: str, run: Callable[[argparse.Namespace], int] | None = None
    ) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help.capitalize() + ".")
        added.set_defaults(run=run)
        return added

    plan = command("plan", "give a level and an order for every article of a list")
    _reads_a_list(plan, _plan)
    _takes_defaults(plan)
    plan.add_argument("--budget", type=_amount, help="the most that all the levels together may be worth")

    backtest = command("backtest", "plan from a list's earlier periods and replay the later ones")
    _reads_a_list(backtest, _backtest)
    _takes_defaults(backtest)
    backtest.add_argument(
        "--holdout", type=int, metavar="PERIODS", help="how many to replay; default: the last quarter"
    )

    spares = command("spares", "give the allowances for a kit of spare parts")
    _reads_a_list(spares, _spares)
    add = spares.add_argument
    add("--stockout-cost", type=_amounts, nargs="+", action="extend", default=[], help="one or several, side by side")
    add("--budget", type=_amount, help="also give the safest kit for this spend")
    add("--safety", type=_target, help="also give the cheapest kit with this whole-kit safety")
    add("--prior", choices=("flat", "learnt"), default="flat", help="learnt: from the list itself")
    add("--cover", default="1", help="how long an allowance must last, in periods or as 12m; default: 1")
    add("--observed", help="the periods over which parts were used, for rows that do not say")

    new = command("new", "write a template workbook", _new)
    new.add_argument("name", metavar="NAME", help="the template; a wrong name lists them all")
    _writes(new, ".xlsx")

    refresh = command("refresh", "recompute a workbook's decision tables, with no spreadsheet program", _refresh)
    refresh.add_argument("book", type=Path, metavar="BOOK")
    _writes(refresh, "workbook")

    install = command("install", "add xlstock to Excel or to LibreOffice Calc", _set_up)
    install.add_argument("host", choices=("excel", "calc"))
    uninstall = command("uninstall", "take it out again", _set_up)
    uninstall.add_argument("host", choices=("excel", "calc"), nargs="?")
    for each in (install, uninstall, command("doctor", "check the install and say what to do", _set_up)):
        each.add_argument(
            "--to", type=Path, metavar="DIR", help="a folder for the add-in, in place of the program's own"
        )
    return top


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    args = parser().parse_args(argv)
    try:
        return args.run(args)
    except XlstockError as error:
        print(f"xlstock: {' '.join(str(error).split())}", file=sys.stderr)
    except MemoryError:
        print("xlstock: there is not enough memory; split the list", file=sys.stderr)
    except KeyboardInterrupt:
        print("xlstock: stopped; nothing was written", file=sys.stderr)
    return 1
