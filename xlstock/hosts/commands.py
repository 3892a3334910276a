"""What the ribbon's and the toolbar's buttons do, written once for every host. Each gives the message to show."""

import datetime as dt
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from xlstock import functions
from xlstock.errors import XlstockError
from xlstock.functions.sheet import NO_ERROR
from xlstock.lists.articles import Articles
from xlstock.lists.cells.labels import Scale, label
from xlstock.lists.cells.text import shown
from xlstock.lists.options import Reading
from xlstock.lists.reading import read_articles
from xlstock.lists.sources.grid import Grid, Page, check_size, sheet_grid
from xlstock.lists.sources.opening import Source
from xlstock.planner.plan import plan
from xlstock.planner.terms import Defaults
from xlstock.progress import Progress
from xlstock.reports.plan import plan_report
from xlstock.reports.rows import sheet_rows
from xlstock.templates import SHEETS, TEMPLATES, workbook
from xlstock.templates.book import Book
from xlstock.templates.formulas import Unsupported, calculate, calls_in
from xlstock.templates.help import help_workbook
from xlstock.templates.refresh import refresh
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.look import GENERAL

TEMPLATE_NAMES = (*TEMPLATES, "portable")


class Host(Book, Protocol):
    """A spreadsheet program, and the workbook in front of its user."""

    def active_sheet(self) -> str: ...

    def used_area(self, sheet: str) -> Area:
        """From A1 to the last cell in use."""

    def add_sheet(self, name: str) -> None:
        """After the active sheet, and active in its turn."""

    def format_of(self, sheet: str, cell: Area) -> str:
        """A cell's number format, in English."""

    def set_format(self, sheet: str, area: Area, code: str) -> None: ...

    def make_header(self, sheet: str, area: Area) -> None:
        """Make that first row bold, and fit its columns."""

    def active_formula(self) -> str:
        """In Excel's English syntax."""

    def look_up(self, reference: str) -> list[list[Any]] | None:
        """The cells that an address or a name means on the active sheet."""

    def open_copy(self, path: str) -> None:
        """Open the file as a new, unsaved workbook, and calculate it."""


def _open(host: Host, name: str, data: bytes) -> str:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, f"{name}.xlsx")).write_bytes(data)
        host.open_copy(str(path))
    return ""


def new_from_template(host: Host, name: str) -> str:
    return _open(host, name, workbook(name))


def refresh_tables(host: Host, _: str) -> str:
    outcome = refresh(host, SHEETS)
    return str(outcome) if outcome.problems else ""


def _free_sheet_name(host: Host, stem: str) -> str:
    taken = {name.lower() for name in host.sheets()}
    return next(name for k in range(len(taken) + 1) if (name := f"{stem} {k + 1}" if k else stem).lower() not in taken)


def _title(cell: Any) -> Any:
    """A host gives a date as its serial number."""
    found = label(cell) if isinstance(cell, float) else None
    if found and found.scale is Scale.DATE and found.number:
        return dt.date.fromordinal(found.number).isoformat()
    return cell


def _user_formats(host: Host, source: str, grid: Grid, articles: Articles) -> list[str]:
    """The number formats of the user's columns, where the plan's rows are the sheet's own."""
    first = int(articles.remarks.row_numbers[0]) - 1
    columns = articles.user_columns
    ours = [shown(column.cells[column.codes[0]]) for column in columns]
    if list(map(shown, grid.rows[first][: len(columns)])) != ours:
        return [GENERAL] * len(columns)
    return [host.format_of(source, Area(first, column)) for column in range(len(columns))]


def plan_this_sheet(host: Host, _: str) -> str:
    source = host.active_sheet()
    area = host.used_area(source)
    check_size(area.rows, area.columns)
    grid = sheet_grid(source, [["" if cell is None else cell for cell in row] for row in host.read(source, area)])
    articles = read_articles([Source(source, [Page(source, lambda: grid)])], Reading())
    report = plan_report(plan(articles, Defaults(), None, Progress()), source)
    listing = report.listings[0]
    name = _free_sheet_name(host, "Plan")
    rows = [list(map(_title, listing.header)), *map(list, sheet_rows(listing))]
    formats = _user_formats(host, source, grid, articles) + [column.format for column in listing.columns]
    host.add_sheet(name)
    cells = [[None if cell == "" else cell for cell in row] for row in rows]
    host.write(name, Area(0, 0, len(rows), len(rows[0])), cells)
    for column, code in enumerate(formats):
        if code != GENERAL:
            host.set_format(name, Area(1, column, len(rows) - 1, 1), code)
    host.make_header(name, Area(0, 0, 1, len(rows[0])))
    notes = [report.sentence, *map(str, report.findings)]
    notes += [f"{title}: {meaning}" for title, meaning in report.columns_read()]
    host.write(name, Area(0, len(rows[0]) + 1, len(notes), 1), [[line] for line in notes])
    pointer = f'Sheet "{name}" lists the assumptions to the right of the plan.'
    return "\n".join([report.sentence, *map(str, report.findings.doubts), *report.remarks.first_faults(), pointer])


def explain_error(host: Host, _: str) -> str:
    def look_up(reference: str) -> Any:
        if (rows := host.look_up(reference)) is None:
            raise Unsupported
        return rows if len(rows) * len(rows[0]) > 1 else rows[0][0]

    calls = calls_in(host.active_formula())
    if not calls:
        return "Select a cell whose formula calls an xlstock function, then press Explain error."
    for name, arguments in calls:
        asking = f'={functions.WHY}("{name}",{arguments})'
        try:
            reason = calculate(asking, look_up)
        except Unsupported:
            return f"For the reason, put this in an empty cell of this sheet:\n{asking}"
        if reason != NO_ERROR:
            return f"{name}: {reason}."
    return "These arguments give an answer. If the cell still shows an error, recalculate it, then press Self-test."


def show_help(host: Host, _: str) -> str:
    return _open(host, "xlstock help", help_workbook({command.label: command.tip for command in COMMANDS.values()}))


def self_test(host: Host, _: str) -> str:
    return new_from_template(host, "self-test")


@dataclass(frozen=True)
class Command:
    label: str
    tip: str
    run: Callable[[Host, str], str]
    excel_icon: str


COMMANDS = {
    "new": Command(
        "New from template", "Open a workbook for one decision, filled with an example.", new_from_template, "FileNew"
    ),
    "refresh": Command(
        "Refresh tables", "Recompute every decision table in this workbook.", refresh_tables, "RefreshAll"
    ),
    "plan": Command(
        "Plan this sheet",
        "Give a level for each article listed here, on a new sheet.",
        plan_this_sheet,
        "CalculateSheet",
    ),
    "explain": Command(
        "Explain error", "Say why the selected cell's formula gives an error.", explain_error, "ErrorChecking"
    ),
    "help": Command("Help", "List every function with its arguments.", show_help, "Help"),
    "self_test": Command(
        "Self-test", "Call every function from a cell, and show pass or fail.", self_test, "AcceptInvitation"
    ),
}


def run(host: Host, command: str, argument: str = "") -> str:
    """The message for the user, or "" if the result speaks for itself."""
    try:
        return COMMANDS[command].run(host, argument)
    except XlstockError as error:
        message = f"{str(error)[:1].upper()}{str(error)[1:]}."
        return message + "\nRename the header, or use the xlstock command for options that start with --." * (
            "--" in message
        )
