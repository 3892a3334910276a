"""The buttons of a buyer's Monday: ordering, placing, and handing the orders on."""

import datetime as dt
from contextlib import suppress
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.hosts import last_run, workbook
from xlstock.hosts.confirming import CONFIRMED, OLD_BUY, Unconfirmed, confirmed_run, orders_of, replayed
from xlstock.hosts.host import Host
from xlstock.hosts.list_commands import message_of
from xlstock.hosts.pressing import Cancelled, HostProgress
from xlstock.hosts.set_up_sheet import put_set_up
from xlstock.lists.own_sheets import (
    ARTICLES,
    BUY,
    CAN_MAKE,
    EXPIRING,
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
from xlstock.runs.buy_list import buy_list_as_it_stands
from xlstock.runs.why import STANDING, why
from xlstock.xlsx.layout import Layout

OLD_WHY = f"{OLD} this is from before the last press of Order now. Select an article, and press Why this number."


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


def _order_now(host: Host, progress: HostProgress) -> str:
    try:
        decided = orders_of(confirmed_run([workbook.source_of(host)]), progress)
    except Unconfirmed as stop:
        progress.start_writing()
        _mark_as_old(host)
        return "\n".join([str(stop), *put_set_up(host, stop.set_up)])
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
    return placing.desk_of(workbook.source_of(host, placing.DESK_SHEETS), {})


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
    with HostProgress(host) as progress:
        sentence, layout = replayed([workbook.source_of(host)], progress)
        progress.start_writing()
        return "\n".join([sentence, *workbook.put(host, [layout])])
