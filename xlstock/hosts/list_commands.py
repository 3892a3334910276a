"""The buttons that work on a list of articles."""

import datetime as dt
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from openpyxl.utils.datetime import from_excel

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.hosts import workbook
from xlstock.hosts.host import Host
from xlstock.lists.cells.text import folded
from xlstock.lists.own_sheets import SETTINGS, set_apart
from xlstock.lists.sources.opening import Source
from xlstock.progress import Progress
from xlstock.reports.files.writing import write_list
from xlstock.reports.ordering.ahead import AHEAD, no_plan_ahead
from xlstock.reports.report import Column, Listing, Report
from xlstock.reports.summary_sheet import summary_layout
from xlstock.reports.tables import listing_layout
from xlstock.runs import pipeline
from xlstock.runs.settings_sheet import settings_layout, where_to_type
from xlstock.xlsx.addresses import Area

PLAN = "Plan"
PLAN_SUMMARY = "Plan summary"
MOST_DOUBTS = 4
MOST_FORMATS = 60


def _source(host: Host) -> Source:
    """With a settings sheet, which is made if there is none."""
    if SETTINGS not in map(folded, host.sheets()):
        active = host.active_sheet()
        host.draw(settings_layout().plain())
        host.activate(active)
    return workbook.source_of(host)


def _message(report: Report, told: list[str]) -> str:
    """Short enough for a dialog."""
    doubts = [*report.remarks.first_faults(2), *map(str, report.findings.doubts)]
    more = ["The summary has more."] * (len(doubts) > MOST_DOUBTS)
    text = "\n".join([report.sentence, *told, *doubts[:MOST_DOUBTS], *more])
    return f"{text}\n{where_to_type(text)}".strip()


def order_now(host: Host, _: str) -> str:
    report = pipeline.report_of(pipeline.read("order", {}, [_source(host)]), Progress())
    articles = listing_layout(report.listings[0], "Articles", {})
    layouts = [*report.front, articles, summary_layout(report)]
    if all(layout.name != AHEAD for layout in layouts) and workbook.our_sheet(host, AHEAD) in host.sheets():
        layouts.append(no_plan_ahead())
    return _message(report, workbook.put(host, layouts))


def _sheet_to_plan(host: Host) -> str | None:
    """The active one; or, from one of ours, the one that was last planned."""
    active = host.active_sheet()
    if folded(active) != SETTINGS and not workbook.wrote(host, active):
        return active
    summary = workbook.our_sheet(host, PLAN_SUMMARY)
    title = str(host.read(summary, Area(0, 0))[0][0]) if summary in host.sheets() else ""
    return next((sheet for sheet in host.sheets() if title == f"Plan for {sheet}"), None)


def _read_for_a_plan(host: Host) -> pipeline.Run:
    """That sheet alone, unless the settings name it among others."""
    sheet = _sheet_to_plan(host)
    source = _source(host)
    named = pipeline.options_with_sheet("plan", {}, set_apart([source])[1]).reading.sheets
    alone = sheet is not None and folded(sheet) not in map(folded, named)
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
    report = pipeline.report_of(run, Progress())
    plan = listing_layout(report.listings[0], PLAN, _their_formats(host, run))
    return _message(report, workbook.put(host, [plan, summary_layout(report, PLAN_SUMMARY)]))


def why_this_number(host: Host, _: str) -> str:
    """On the Plan sheet it explains the standing level, and anywhere else today's order."""
    sheet = host.active_sheet()
    cells = host.read(sheet, Area(host.active_row(), 0, 1, max(min(host.used_area(sheet).columns, 12), 2)))[0]
    standing = sheet.startswith(PLAN) and workbook.wrote(host, sheet)
    run = _read_for_a_plan(host) if standing else pipeline.read("order", {}, [_source(host)])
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
