"""The buttons that work on a list of articles."""

import datetime as dt
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from openpyxl.utils.datetime import from_excel

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.findings import Findings
from xlstock.hosts import workbook
from xlstock.hosts.host import Host
from xlstock.hosts.set_up_sheet import old_settings_sheet, put_set_up
from xlstock.lists.cells.text import folded
from xlstock.lists.own_sheets import SET_UP, SETTINGS, set_apart
from xlstock.lists.set_up import TableKind
from xlstock.progress import Progress
from xlstock.reports.files.writing import write_list
from xlstock.reports.ordering.ahead import AHEAD, no_plan_ahead
from xlstock.reports.report import Column, Listing, Report
from xlstock.reports.summary_sheet import summary_layout
from xlstock.reports.tables import listing_layout
from xlstock.runs import pipeline
from xlstock.runs.answers import Answers, FarApart
from xlstock.runs.set_up.drawing import set_up_layout
from xlstock.runs.set_up.reading_back import answers_on
from xlstock.runs.set_up.wording import as_a_sentence, in_sheet_words
from xlstock.xlsx.addresses import Area

PLAN = "Plan"
PLAN_SUMMARY = "Plan summary"
MOST_DOUBTS = 4
MOST_FORMATS = 60
TO_CONFIRM = (
    "Nothing has been ordered yet. Answer the four questions, see that the figures and each column's role are right, "
    "and press Order now again to confirm."
)
CONFIRMED = (
    "Confirmed: every run reads your tables in just this way. To change anything, type it here and press Order now."
)
PRESS_AGAIN = "press Order now again"
SETTINGS_ALONE = "These settings serve Plan this sheet and Order now."


def _message(report: Report, told: list[str]) -> str:
    """Short enough for a dialog."""
    doubts = [*report.remarks.first_faults(2), *map(str, report.findings.doubts)]
    more = ["The summary has more."] * (len(doubts) > MOST_DOUBTS)
    return in_sheet_words("\n".join([report.sentence, *told, *doubts[:MOST_DOUBTS], *more]))


def _show_the_reading(host: Host, run: pipeline.Run, sentence: str, findings: Findings) -> str:
    return "\n".join([sentence, *put_set_up(host, run.set_up_sheet(sentence, findings))])


def order_now(host: Host, _: str) -> str:
    """Until the reading is confirmed, a press only shows it. The next one confirms it, and orders."""
    source = workbook.source_of(host)
    try:
        run = pipeline.read("order", {}, [source])
    except pipeline.Unread as error:
        return "\n".join([error.sentence(PRESS_AGAIN), *put_set_up(host, error.set_up_sheet(PRESS_AGAIN))])
    if not run.was_confirmed:
        return _show_the_reading(host, run, TO_CONFIRM, run.articles.remarks.findings)
    try:
        decided = pipeline.decide_and_plan_ahead(run, Progress())
    except FarApart as error:
        return _show_the_reading(host, run, as_a_sentence(str(error)), error.findings)
    report = decided.report(Progress(), heading=CONFIRMED)
    layouts = [*report.front, listing_layout(report.listings[0], "Articles", {}), summary_layout(report)]
    if all(layout.name != AHEAD for layout in layouts) and workbook.our_sheet(host, AHEAD) in host.sheets():
        layouts.append(no_plan_ahead())
    told = put_set_up(host, report.back[0])
    return _message(report, told + workbook.put(host, layouts))


def _sheet_to_plan(host: Host) -> str | None:
    """The active one; or, from one of ours, the one that was last planned."""
    active = host.active_sheet()
    if folded(active) != SETTINGS and not workbook.wrote(host, active):
        return active
    summary = workbook.our_sheet(host, PLAN_SUMMARY)
    title = str(host.read(summary, Area(0, 0))[0][0]) if summary in host.sheets() else ""
    return next((sheet for sheet in host.sheets() if title == f"Plan for {sheet}"), None)


def _read_for_a_plan(host: Host) -> pipeline.Run:
    """That sheet alone, unless the set-up reads it with others. A workbook with no place for settings is given one."""
    sheet = _sheet_to_plan(host)
    if not old_settings_sheet(host) and workbook.our_sheet(host, SET_UP) not in host.sheets():
        active = host.active_sheet()
        put_set_up(host, set_up_layout(Answers(), SETTINGS_ALONE))
        host.activate(active)
    source = workbook.source_of(host)
    answers = answers_on(set_apart([source])[1])
    in_use = [table.name for table in answers.set_up.tables if table.kind not in (None, TableKind.NOT_USED)]
    alone = sheet is not None and folded(sheet) not in map(folded, [*in_use, *answers.flags("plan").get("sheet", [])])
    run = pipeline.read("plan", {"sheet": [sheet]} if sheet and alone else {}, [source])
    return replace(run, name=sheet or run.name)


def _their_formats(host: Host, run: pipeline.Run) -> dict[Any, str]:
    """The number formats of the user's columns, by their titles."""
    first = int(run.articles.remarks.row_numbers[0]) - 1
    if run.name not in host.sheets() or not first:
        return {}
    titles = host.read(run.name, Area(first - 1, 0, 1, min(host.used_area(run.name).columns, MOST_FORMATS)))[0]
    return {
        title: host.format_of(run.name, Area(first, place))
        for place, title in enumerate(titles)
        if isinstance(title, str)
    }


def plan_this_sheet(host: Host, _: str) -> str:
    run = _read_for_a_plan(host)
    report = replace(pipeline.report_of(run, Progress()), wording=in_sheet_words)
    plan = listing_layout(report.listings[0], PLAN, _their_formats(host, run))
    return _message(report, workbook.put(host, [plan, summary_layout(report, PLAN_SUMMARY)]))


def why_this_number(host: Host, _: str) -> str:
    """On the Plan sheet it explains the standing level, and anywhere else today's order."""
    sheet = host.active_sheet()
    cells = host.read(sheet, Area(host.active_row(), 0, 1, max(min(host.used_area(sheet).columns, 12), 2)))[0]
    standing = sheet.startswith(PLAN) and workbook.wrote(host, sheet)
    run = _read_for_a_plan(host) if standing else pipeline.read("order", {}, [workbook.source_of(host)])
    return "\n".join(workbook.put(host, [pipeline.why(pipeline.decide(run, Progress()), cells)]))


def save_buy_list(host: Host, _: str) -> str:
    """The lines as they stand on the sheet, without its totals."""
    sheet = workbook.our_sheet(host, "Buy")
    rows = workbook.cells_of(host, sheet) if sheet in host.sheets() else []
    start = next((number for number, row in enumerate(rows) if row[:2] == ["Supplier", "Article"]), None)
    if start is None:
        raise XlstockError("press Order now first")
    columns = []
    for title, *cells in zip(rows[start], *(row for row in rows[start + 1 :] if row[1] != "")):
        if title in ("Arrives", "Runs out"):
            cells = [from_excel(cell).date() if isinstance(cell, float) else cell for cell in cells]
        cells = [int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell for cell in cells]
        columns.append(Column(re.sub(r"\s", "_", str(title).lower()), cells))
    book = Path(host.file_path() or Path.home() / "xlstock")
    target = files.free_name(book.with_name(f"{book.stem}-buy-{dt.date.today()}.csv"))
    write_list(Listing("Buy", columns), target)
    return f"Wrote {target}"
