"""The buttons of a buyer's Monday: ordering, placing, and handing the orders on."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.findings import Findings, counted, named
from xlstock.hosts import last_run, workbook
from xlstock.hosts.host import Host
from xlstock.hosts.list_commands import message_of
from xlstock.hosts.pressing import Cancelled, HostProgress
from xlstock.hosts.set_up_sheet import put_set_up
from xlstock.lists.own_sheets import (
    ARTICLES,
    BACKTEST,
    BUY,
    CAN_MAKE,
    EXPIRING,
    PLACED,
    PURCHASE_ORDERS,
    SET_UP,
    TRANSFERS,
    WHY,
    set_apart,
)
from xlstock.lists.set_up import TableKind
from xlstock.memory.cells import as_date
from xlstock.memory.entries import day_of
from xlstock.memory.placing import OLD
from xlstock.memory.worked_table import worked_table
from xlstock.planner.ordering.order import Order
from xlstock.planner.standing.plan import Plan
from xlstock.reports.files.writing import write_list
from xlstock.reports.ordering.ahead import no_plan_ahead
from xlstock.reports.ordering.since import nothing_to_compare
from xlstock.reports.summary_sheet import summary_layout
from xlstock.reports.tables import listing_layout, nothing_this_time
from xlstock.reports.why import TITLE, full_name
from xlstock.runs import pipeline, placing
from xlstock.runs.answers import FarApart
from xlstock.runs.buy_list import buy_list_as_it_stands
from xlstock.runs.set_up.wording import as_a_sentence, in_sheet_words
from xlstock.runs.why import STANDING, why
from xlstock.xlsx.layout import Layout

TO_CONFIRM = (
    "Nothing has been ordered yet. Answer the four questions, see that the figures and each column's role are right, "
    "and press Order now again to confirm."
)
CONFIRMED = (
    "Confirmed: every run reads your tables in just this way. To change anything, type it here and press Order now."
)
PRESS_AGAIN = "press Order now again"
OLD_BUY = f"{OLD} the last press of Order now gave no orders, so these lines are from before it."
OLD_WHY = f"{OLD} this is from before the last press of Order now. Select an article, and press Why this number."


def _show_the_reading(host: Host, run: pipeline.Run, sentence: str, findings: Findings) -> str:
    return "\n".join([sentence, *put_set_up(host, run.set_up_sheet(sentence, findings))])


def _why_sheet(host: Host) -> tuple[str, bool]:
    """Its title, and whether it explains an order."""
    rows = workbook.top_rows(host, workbook.our_sheet(host, WHY)) if workbook.has(host, WHY) else [[""]]
    title = str(rows[0][0])
    return title, title.startswith(TITLE) and not any(STANDING in str(row[0]) for row in rows)


def _mark_as_old(host: Host) -> None:
    """So that they cannot pass for today's, whatever happens before they are drawn again."""
    workbook.check_unprotected(host, (workbook.our_sheet(host, name) for name in (BUY, TRANSFERS, WHY, SET_UP)))
    for sheet in (BUY, TRANSFERS):
        workbook.replace_sentence(host, sheet, OLD_BUY)
    if _why_sheet(host)[1]:
        workbook.replace_sentence(host, WHY, OLD_WHY)


def _renewed_why(host: Host, decision: Order | Plan) -> list[Layout]:
    title, is_of_an_order = _why_sheet(host)
    articles = decision.articles
    for row in range(articles.count) if is_of_an_order else ():
        if title == TITLE + full_name(articles, row):
            with suppress(XlstockError):
                return [why(decision, row)]
    return []


def _put_orders(host: Host, decided: pipeline.Decided, progress: HostProgress) -> str:
    report = decided.report(progress, heading=CONFIRMED)
    layouts = [*report.front, listing_layout(report.listings[0], ARTICLES, {}), summary_layout(report)]
    layouts += [listing_layout(listing, listing.name, {}) for listing in report.records]
    for blank in (no_plan_ahead(), nothing_to_compare(), *map(nothing_this_time, (TRANSFERS, CAN_MAKE, EXPIRING))):
        if all(layout.name != blank.name for layout in layouts) and workbook.has(host, blank.name):
            layouts.append(blank)
    layouts += _renewed_why(host, decided.decision)
    workbook.check_can_put(host, [report.back[0], *layouts])
    progress.start_writing()
    _mark_as_old(host)
    told = put_set_up(host, report.back[0]) + workbook.put(host, layouts)
    buy = workbook.our_sheet(host, BUY)
    last_run.keep(host, buy, decided.decision)
    in_use = {table.name for table in decided.run.articles.set_up.tables if table.kind is not TableKind.NOT_USED}
    workbook.note_sources(host, buy, [sheet for sheet in host.sheets() if sheet in in_use])
    if hidden := workbook.hidden_rows(host, buy):
        told.append(f"Your filter on Buy hides {counted(len(hidden), 'line')}, which Place orders would leave out.")
    return message_of(report, told)


def _stopped(host: Host, progress: HostProgress) -> None:
    progress.start_writing()
    _mark_as_old(host)


def _order_now(host: Host, progress: HostProgress) -> str:
    try:
        run = pipeline.read("order", {}, [workbook.source_of(host)])
    except pipeline.Unread as error:
        _stopped(host, progress)
        return "\n".join([error.sentence(PRESS_AGAIN), *put_set_up(host, error.set_up_sheet(PRESS_AGAIN))])
    if not run.was_confirmed:
        _stopped(host, progress)
        return _show_the_reading(host, run, TO_CONFIRM, run.articles.remarks.findings)
    try:
        decided = pipeline.decide_and_plan_ahead(run, progress)
    except FarApart as error:
        _stopped(host, progress)
        return _show_the_reading(host, run, as_a_sentence(str(error)), error.findings)
    return _put_orders(host, decided, progress)


def order_now(host: Host, _: str) -> str:
    """Until the reading is confirmed, a press only shows it. The next one confirms it, and orders."""
    with HostProgress(host) as progress:
        try:
            return _order_now(host, progress)
        except (Cancelled, workbook.Protected):
            raise
        except XlstockError:
            with suppress(XlstockError):
                _mark_as_old(host)
            raise


def _desk(host: Host) -> placing.Desk:
    return placing.desk_of(workbook.source_of(host, (BUY, TRANSFERS, PLACED, SET_UP)), {})


def place_orders(host: Host, _: str) -> str:
    with HostProgress(host) as progress:
        placed = placing.place_orders(_desk(host))
        workbook.check_unprotected(host, placed.numbers)
        workbook.check_can_put(host, placed.layouts)
        if placed.numbers and (changed := workbook.changed_sources(host, placed.buy)):
            workbook.note_sources(host, placed.buy, [])
            return (
                f"Nothing has been placed: Buy is from before the last change to {named(changed)}. "
                "Press Order now; or, to place these lines all the same, Place orders again."
            )
        progress.start_writing()
        told = workbook.put(host, placed.layouts) if placed.layouts else []
        for sheet, numbers in placed.numbers.items():
            workbook.write_texts(host, sheet, numbers)
        if workbook.has(host, PURCHASE_ORDERS):
            host.activate(workbook.our_sheet(host, PURCHASE_ORDERS))
    return "\n".join(
        [placed.message, *told, *["Save the workbook, which is the memory of them."] * bool(placed.numbers)]
    )


def _beside_the_workbook(host: Host, ending: str) -> Path:
    book = Path(host.file_path() or Path.home() / "xlstock")
    return book.with_name(f"{book.stem}-{ending}")


def save_buy_list(host: Host, _: str) -> str:
    pages = next(iter(set_apart([workbook.source_of(host, (BUY,))])[1].books.values()), {})
    buy = worked_table(pages.get(BUY))
    listing = buy_list_as_it_stands(buy)
    target = files.free_name(
        _beside_the_workbook(host, f"buy-{as_date(day_of(buy) or dt.date.today().toordinal())}.csv")
    )
    write_list(listing, target)
    return f"Wrote {counted(listing.count, 'line')} to {target}"


def save_purchase_orders(host: Host, _: str) -> str:
    folder = _beside_the_workbook(host, "purchase-orders")
    return f"Wrote {counted(len(placing.save_purchase_orders(_desk(host), folder)), 'file')} in {folder}"


def backtest(host: Host, _: str) -> str:
    """The list as Order now reads it, replayed through its own history."""
    with HostProgress(host) as progress:
        run = pipeline.read("backtest", {"rolling": []}, [workbook.source_of(host)])
        if not run.was_confirmed:
            raise XlstockError("press Order now first, and confirm how your sheets are read")
        report = replace(pipeline.report_of(run, progress), wording=in_sheet_words)
        progress.start_writing()
        return "\n".join([report.sentence, *workbook.put(host, [summary_layout(report, BACKTEST)])])
