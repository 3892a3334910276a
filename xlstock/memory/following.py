"""Following each placed line from run to run, so that it counts as on order once, and no longer than it should."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, blanks, no_texts
from xlstock.lists.articles import Articles, OpenOrders
from xlstock.lists.set_up import ABSENT, TableKind
from xlstock.memory.cells import are_alike
from xlstock.memory.keys import Finder
from xlstock.memory.ledger import Ledger, PlacedLine
from xlstock.memory.matching import listed_by_row
from xlstock.memory.one_article import Doubt, Followed, Movements, Notice, PlacedForArticle
from xlstock.memory.worked_table import as_json


def total_on_order(articles: Articles) -> Floats:
    """What the user's own tables have on order for each row."""
    lines = articles.open_orders
    if lines is None:
        return np.nan_to_num(articles.on_order.values)
    return np.bincount(lines.rows, lines.quantities, articles.count).astype(float)


def issued_since(ledger: Ledger, articles: Articles, finder: Finder, day: int | None) -> Floats:
    """What each row has given to the transfers and kits that were placed from that day until today."""
    placed = np.zeros(articles.count)
    for line in ledger.lines:
        is_recent = day is not None and day <= (line.origin.day or 0) < articles.today
        if line.origin.kind and is_recent and (row := finder.row(line.key)) is not None:
            placed[row] += line.terms[0]
    return articles.network.drawn_by(placed)


def _lines_by_row(
    ledger: Ledger, articles: Articles, finder: Finder, followed: Followed
) -> dict[int, list[PlacedLine]]:
    by_row: dict[int, list[PlacedLine]] = {}
    for line in ledger.lines:
        row = finder.row(line.key, anywhere=True)
        if row is None:
            if not line.is_closed:
                followed.notices.append(Notice(Doubt.UNKNOWN_ARTICLE, line, None))
        elif line.fault:
            articles.remarks.fault(np.array([row]), line.fault)
        else:
            by_row.setdefault(row, []).append(line)
    return by_row


def _has_the_same_stock(line: PlacedLine, articles: Articles, row: int) -> bool:
    return are_alike(line.origin.on_hand, articles.on_hand.values[row])


def seems_misdated(ledger: Ledger, articles: Articles, finder: Finder) -> bool:
    """Whether the stock has changed for most of today's placed lines, as when a later day has this one's date."""
    lines = ((finder.row(line.key, anywhere=True), line) for line in ledger.lines if line.origin.day == articles.today)
    are_the_same = [_has_the_same_stock(line, articles, row) for row, line in lines if row is not None]
    return 2 * sum(are_the_same) < len(are_the_same)


def _placed_today(by_row: dict[int, list[PlacedLine]], articles: Articles) -> list[tuple[int, PlacedLine]]:
    lines = ((row, line) for row, own in by_row.items() for line in own if line.origin.day == articles.today)
    return [(row, line) for row, line in lines if _has_the_same_stock(line, articles, row) and not line.is_closed]


def follow(ledger: Ledger, articles: Articles, finder: Finder, movements: Movements) -> Followed:
    """Bring the ledger's statuses up to today."""
    today = articles.today
    listed = listed_by_row(articles.open_orders)
    closed = listed_by_row(articles.closed_orders) if ledger.lines else {}
    on_order = total_on_order(articles)
    has_a_list = any(table.kind is TableKind.OPEN_ORDERS and table.remark != ABSENT for table in articles.set_up.tables)
    followed = Followed(others={row: [each.seen for each in own] for row, own in listed.items()})
    by_row = _lines_by_row(ledger, articles, finder, followed)
    for row, lines in by_row.items():
        article = PlacedForArticle(row, lines, today, on_order[row], movements.received[row], movements, followed)
        for line in lines:
            line.undo_today(today)
        article.take_receipts()
        states = [line.state() for line in lines]
        unseen = [line for line in lines if line.trail.seen is None]
        if articles.on_order.given:
            unshown = article.follow_by_total()
        elif has_a_list:
            unshown = article.follow_by_lines(listed.get(row, []), closed.get(row, []))
        else:
            unshown = [line for line in lines if not line.is_closed]
        newly_shown = sum(line.trail.seen[1] for line in unseen if line.trail.seen)
        article.received -= max(np.nan_to_num(movements.on_order[row]) + newly_shown - on_order[row], 0.0)
        article.settle(unshown)
        for line, before in zip(lines, states):
            line.trail.undo = (today, before, line.state()[:3]) if as_json(line.state()) != as_json(before) else None
            line.trail.closed = (line.trail.closed or today) if line.is_closed else None
    followed.today = _placed_today(by_row, articles)
    ledger.lines = [line for line in ledger.lines if not line.is_old(today, ledger.theirs)]
    return followed


def _as_changed(articles: Articles, changed: dict[int, tuple[float, int | None]]) -> OpenOrders | None:
    if not (changed and articles.open_orders):
        return articles.open_orders
    lines = articles.open_orders[np.arange(articles.open_orders.rows.size)]
    for place, (quantity, due) in changed.items():
        lines.quantities[place] = quantity
        if due and due != lines.due_day[place]:
            lines.due_day[place] = due
            lines.due[place] = articles.calendar.periods_until(due) if articles.calendar else np.nan
    return lines[lines.quantities > 0]


def with_placed(articles: Articles, followed: Followed) -> Articles:
    """The list with what is placed and not shown, and with its open orders as the buyer has changed them."""
    articles = replace(articles, open_orders=_as_changed(articles, followed.changed))
    overdue = {notice.row: notice.line for notice in followed.notices if notice.doubt is Doubt.NEVER_SHOWN}
    articles.remarks.note(
        np.array(list(overdue), dtype=int),
        lambda row: f"{overdue[row].number or 'an order'} is overdue, and is not counted",
    )
    if followed.today:
        rows = np.array([row for row, _ in followed.today])
        numbers = {row: line.number for row, line in followed.today}
        articles.remarks.note(np.unique(rows), lambda row: f"placed today, as {numbers[row]}")
        quantities = [line.quantity for _, line in followed.today]
        articles = replace(articles, placed_today=np.bincount(rows, quantities, articles.count).astype(float))
    if not followed.counted:
        return articles
    lines = [line for _, line in followed.counted]
    days = np.array([line.due for line in lines])
    units = np.array([line.outstanding for line in lines])
    placed = OpenOrders(
        rows=np.array([row for row, _ in followed.counted]),
        quantities=units,
        due=articles.calendar.periods_until(days) if articles.calendar else blanks(days.size),
        due_day=days.astype(float),
        ordered=units,
        numbers=np.array([line.number for line in lines], dtype=object),
        suppliers=np.array([line.text("supplier") for line in lines], dtype=object),
        references=no_texts(days.size),
    )
    return replace(articles, placed=placed)
