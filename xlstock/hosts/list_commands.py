"""The buttons that give a list its standing levels, and explain one article."""

from dataclasses import replace
from typing import Any

from xlstock.hosts import last_run, workbook
from xlstock.hosts.host import Host
from xlstock.hosts.pressing import HostProgress
from xlstock.hosts.set_up_sheet import old_settings_sheet, put_set_up
from xlstock.lists.cells.text import folded
from xlstock.lists.own_sheets import BUY, SET_UP, SETTINGS, set_apart
from xlstock.lists.set_up import TableKind
from xlstock.reports.report import Report
from xlstock.reports.summary_sheet import summary_layout
from xlstock.reports.tables import listing_layout
from xlstock.runs import pipeline
from xlstock.runs.answers import Answers
from xlstock.runs.set_up.drawing import set_up_layout
from xlstock.runs.set_up.reading_back import answers_on
from xlstock.runs.set_up.wording import in_sheet_words
from xlstock.runs.why import row_named, why
from xlstock.xlsx.addresses import Area

PLAN = "Plan"
PLAN_SUMMARY = "Plan summary"
MOST_DOUBTS = 4
MOST_FORMATS = 60
SETTINGS_ALONE = "These settings serve Plan this sheet and Order now."


def message_of(report: Report, told: list[str]) -> str:
    """Short enough for a dialog."""
    doubts = [*report.remarks.first_faults(2), *map(str, report.findings.doubts)]
    more = ["The summary has more."] * (len(doubts) > MOST_DOUBTS)
    return in_sheet_words("\n".join([report.sentence, *told, *doubts[:MOST_DOUBTS], *more]))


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
    with HostProgress(host) as progress:
        run = _read_for_a_plan(host)
        decided = pipeline.decide_and_plan_ahead(run, progress)
        report = replace(decided.report(progress), wording=in_sheet_words)
        plan = listing_layout(report.listings[0], PLAN, _their_formats(host, run))
        progress.start_writing()
        told = workbook.put(host, [plan, summary_layout(report, PLAN_SUMMARY)])
        last_run.keep(host, workbook.our_sheet(host, PLAN), decided.decision)
    return message_of(report, told)


def why_this_number(host: Host, _: str) -> str:
    """On the Plan sheet it explains the standing level, and anywhere else today's order, as last decided."""
    sheet = host.active_sheet()
    cells = host.read(sheet, Area(host.active_row(), 0, 1, max(min(host.used_area(sheet).columns, 12), 2)))[0]
    standing = sheet.startswith(PLAN) and workbook.wrote(host, sheet)
    decision = last_run.kept(host, workbook.our_sheet(host, PLAN if standing else BUY))
    told = []
    if decision is None:
        with HostProgress(host) as progress:
            run = _read_for_a_plan(host) if standing else pipeline.read("order", {}, [workbook.source_of(host)])
            decision = pipeline.decide(run, progress)
        told.append("This computer has no record of the last run, so this is from your sheets as they now stand.")
    return "\n".join(told + workbook.put(host, [why(decision, row_named(decision.articles, cells))]))
