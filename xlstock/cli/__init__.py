"""The `xlstock` command. Each job imports what it needs when it runs, so that all of them start quickly."""

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from xlstock import __version__, files
from xlstock.cli import jobs
from xlstock.errors import XlstockError
from xlstock.runs import flags, settings

__all__ = ["arguments", "commands_of", "main", "parser"]
# Always the same, since a browser keeps what it has downloaded by its address.
WEB_PORT = 8765


def _new(args: argparse.Namespace) -> int:
    from xlstock.templates import workbook

    data = workbook(args.name)
    target = args.output or files.free_name(Path(f"{args.name}.xlsx"))
    files.check_target(target, [], args.overwrite, (".xlsx",))
    with files.whole_or_nothing(target) as draft:
        draft.write_bytes(data)
    print(f"Wrote {target}")
    return 0


def _refresh(args: argparse.Namespace) -> int:
    from xlstock.hosts.file import refresh_file

    target = args.output or files.free_name(Path(f"{args.book.stem}-refreshed{args.book.suffix}"))
    files.check_target(target, [args.book], args.overwrite, (args.book.suffix.lower(),))
    with files.about(args.book):
        data, outcome = refresh_file(files.read_bytes(args.book))
    with files.whole_or_nothing(target) as draft:
        draft.write_bytes(data)
    print(f"{outcome}\nWrote {target}")
    return int(bool(outcome.problems))


def _place(args: argparse.Namespace) -> int:
    from xlstock.cli import place

    return place.run(args)


def _browser(args: argparse.Namespace) -> int:
    from xlstock.cli import browser

    return browser.build(args) if args.command == "site" else browser.serve(args)


def _set_up(args: argparse.Namespace) -> int:
    from xlstock.hosts import setup

    if args.command == "doctor":
        lines, healthy = setup.doctor(args.to)
        print("\n".join(lines))
        if args.wait:
            input("Press Enter to close.")
        return int(not healthy)
    print(setup.install(args.host, args.to) if args.command == "install" else setup.uninstall(args.host, args.to))
    return 0


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="xlstock", description="How much stock to hold and to order.")
    top.add_argument("--version", action="version", version=f"xlstock {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, help: str, run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help, description=help.capitalize() + ".")
        added.set_defaults(run=run)
        return added

    flags.for_order(command("order", "forecast the coming periods, and say what to order today", jobs.run))
    place = command("place", "place the lines of an order workbook's Buy sheet, and make the purchase orders", _place)
    place.add_argument("book", type=Path, metavar="WORKBOOK")
    flags.for_output(place, "workbook")
    place.add_argument("--supplier", metavar="NAME", help="place this supplier's lines alone")
    place.add_argument("--csv", type=Path, metavar="FOLDER", help="also write each purchase order there, as CSV")
    flags.for_the_firm(place)
    flags.for_plan(command("plan", "give each article a standing level, for a system that orders by itself", jobs.run))
    flags.for_backtest(command("backtest", "plan from a list's earlier periods and replay the later ones", jobs.run))
    flags.for_spares(command("spares", "give the allowances for a kit of spare parts", jobs.run))

    new = command("new", "write a template workbook", _new)
    new.add_argument("name", metavar="NAME", help="the template; a wrong name lists them all")
    flags.for_output(new, ".xlsx")

    refresh = command("refresh", "recompute a workbook's decision tables, with no spreadsheet program", _refresh)
    refresh.add_argument("book", type=Path, metavar="BOOK")
    flags.for_output(refresh, "workbook")

    web = command("web", "open xlstock in a browser on this computer", _browser)
    web.add_argument("--port", type=int, default=WEB_PORT, help=f"in place of {WEB_PORT}; 0 for any that is free")
    web.add_argument("--no-browser", action="store_true", help="only print the address")
    site = command("site", "build that page, for any web server", _browser)
    site.add_argument("folder", type=Path, metavar="FOLDER")
    for each in (web, site):
        each.add_argument("--pyodide", type=Path, metavar="DIR", help="a folder that has Pyodide's files, or is to")

    install = command("install", "add xlstock to Excel or to LibreOffice Calc", _set_up)
    install.add_argument("host", choices=("excel", "calc"))
    uninstall = command("uninstall", "take it out again", _set_up)
    uninstall.add_argument("host", choices=("excel", "calc"), nargs="?")
    doctor = command("doctor", "check the install and say what to do", _set_up)
    doctor.add_argument("--wait", action="store_true", help="keep the window open until Enter is pressed")
    for each in (install, uninstall, doctor):
        each.add_argument(
            "--to", type=Path, metavar="DIR", help="a folder for the add-in, in place of the program's own"
        )
    return top


def commands_of(top: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    return next(action.choices for action in top._actions if isinstance(action, argparse._SubParsersAction))


def arguments(words: Sequence[str]) -> argparse.Namespace:
    """The parsed words; for a list's command, with its `flags` as typed. Files may stand anywhere among the flags."""
    top = parser()
    commands = commands_of(top)
    if not words or words[0] not in commands:
        return top.parse_args(words)
    name, *rest = words
    args = commands[name].parse_intermixed_args(rest, argparse.Namespace(command=name))
    if name in flags.ADDERS:
        args.flags = settings.typed_flags(name, rest)
    return args


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        args = arguments(sys.argv[1:] if argv is None else argv)
        return args.run(args)
    except XlstockError as error:
        print(f"xlstock: {' '.join(str(error).split())}", file=sys.stderr)
    except MemoryError:
        print("xlstock: there is not enough memory; split the list", file=sys.stderr)
    except KeyboardInterrupt:
        print("xlstock: stopped; nothing was written", file=sys.stderr)
    return 1
