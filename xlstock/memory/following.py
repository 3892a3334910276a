"""Following each placed line from run to run, so that it counts as on order once, and no longer than it should."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from xlstock.arrays import Floats, blanks, no_texts
from xlstock.lists.articles import Articles, OpenOrders
from xlstock.memory.cells import are_alike
from xlstock.memory.keys import Finder
from xlstock.memory.ledger import Ledger, PlacedLine, Seen, Status
from xlstock.memory.matching import Listed, listed_by_row, matches

# The stock shows a delivery if it has gained this share of it; some is always lost or miscounted.
SHARE_RECEIVED = 0.9


class Doubt(Enum):
    """What the buyer should know of a placed line."""

    NEVER_SHOWN = auto()
    TAKEN_AS_RECEIVED = auto()
    MAY_HAVE_COME = auto()
    GONE_EARLY = auto()
    MAY_BE_LISTED = auto()
    CANCELLED_BUT_LISTED = auto()
    UNKNOWN_ARTICLE = auto()


@dataclass(frozen=True)
class Notice:
    """`row` is the article's. `other` is the open order that the doubt is about, if any."""

    doubt: Doubt
    line: PlacedLine
    row: int | None
    other: Listed | None = None


@dataclass(frozen=True)
class Movements:
    """For each row: what has come into stock since the last run, and what was on order then. NaN is not known."""

    received: Floats
    on_order: Floats


@dataclass
class Followed:
    """`counted` are the placed lines that no open order shows, each with its row. `cancelled` are the places of the
    open orders that the buyer has cancelled, and `others` each row's that are none of ours. `today` has the lines
    that were placed on today's figures.
    """

    counted: list[tuple[int, PlacedLine]] = field(default_factory=list)
    cancelled: list[int] = field(default_factory=list)
    others: dict[int, list[Seen]] = field(default_factory=dict)
    today: list[tuple[int, PlacedLine]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def total_on_order(articles: Articles) -> Floats:
    """What the user's own tables have on order for each row."""
    lines = articles.open_orders
    if lines is None:
        return np.nan_to_num(articles.on_order.values)
    return np.bincount(lines.rows, lines.quantities, articles.count).astype(float)


@dataclass
class _Article:
    """One article's placed lines, as a run takes them in turn. `received` is the stock that none has explained yet."""

    row: int
    lines: list[PlacedLine]
    today: int
    on_order: float
    received: float
    followed: Followed

    def notice(self, doubt: Doubt, line: PlacedLine, other: Listed | None = None) -> None:
        self.followed.notices.append(Notice(doubt, line, self.row, other))

    def show(self, line: PlacedLine, seen: Seen) -> None:
        line.cells["status"] = str(Status.SHOWN)
        line.cells["shown_as"] = seen[0]
        line.trail.seen = seen

    def follow_by_lines(self, listed: list[Listed], closed: list[Listed]) -> list[PlacedLine]:
        """Gives the lines that the open orders have never shown."""
        found = matches(self.lines, listed, self.today)
        ours = {each.place for own in found.values() for each in own}
        others = [each for each in listed if each.place not in ours]
        self.followed.others[self.row] = [each.seen for each in others]
        unshown = []
        for place, line in enumerate(self.lines):
            if (own := found.get(place)) and line.status is Status.CANCELLED:
                self.followed.cancelled += [each.place for each in own]
                self.notice(Doubt.CANCELLED_BUT_LISTED, line, own[0])
            elif own:
                self.show(line, (own[0].number, sum(each.quantity for each in own), own[0].due))
            elif line.is_closed:
                continue
            elif line.status is Status.SHOWN or any(each.bears(line.number) for each in closed):
                self._close_shown(line)
            else:
                unshown.append(line)
                known = {(number, due) for number, _, due in line.origin.others}
                if (
                    new := [each for each in others if (each.number, each.due) not in known]
                ) and line.due >= self.today:
                    self.notice(Doubt.MAY_BE_LISTED, line, new[0])
        return unshown

    def _close_shown(self, line: PlacedLine) -> None:
        _, quantity, due = line.trail.seen or ("", line.quantity, line.due)
        if (due or line.due) > self.today and not self.received >= SHARE_RECEIVED * quantity:
            self.notice(Doubt.GONE_EARLY, line)
        line.cells["status"] = str(Status.RECEIVED)

    def follow_by_total(self, on_order_before: float) -> list[PlacedLine]:
        """The same where there is only a total on order, which shows a line by having grown by it."""
        open_lines = sorted((line for line in self.lines if not line.is_closed), key=lambda line: line.due)
        shown = [line for line in open_lines if line.status is Status.SHOWN]
        room = self.on_order
        for line in reversed(shown):
            if room <= 0:
                self._close_shown(line)
            room -= line.quantity
        room = self.on_order - sum(line.quantity for line in shown if line.due > self.today)
        unshown = []
        explained = 0.0
        for line in (line for line in open_lines if not any(line is each for each in shown)):
            before = (
                line.origin.on_order if np.isnan(on_order_before) or line.origin.day == self.today else on_order_before
            )
            grown = self.on_order - before + max(np.nan_to_num(self.received), 0.0) * (before > 0) - explained
            is_all = self.on_order == line.quantity != before and np.isnan(self.received)
            if room >= line.quantity and (is_all or grown >= SHARE_RECEIVED * line.quantity):
                self.show(line, ("", line.quantity, line.due))
                room -= line.quantity
                explained += line.quantity
            else:
                unshown.append(line)
        return unshown

    def settle_unshown(self, line: PlacedLine) -> None:
        """It counts until it is due. The stock may show that it has come."""
        is_earlier = (line.origin.day or 0) < self.today
        has_come = is_earlier and self.received >= SHARE_RECEIVED * line.quantity and not line.trail.closed_by_stock
        self.received -= line.quantity * has_come
        if has_come and line.due <= self.today:
            line.cells["status"] = str(Status.RECEIVED)
            line.trail.closed_by_stock = True
        elif line.due < self.today:
            line.cells["status"] = str(Status.OVERDUE)
            self.notice(Doubt.NEVER_SHOWN, line)
        else:
            line.cells["status"] = str(Status.PLACED)
            self.followed.counted.append((self.row, line))
            if has_come:
                self.notice(Doubt.MAY_HAVE_COME, line)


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


def follow(ledger: Ledger, articles: Articles, finder: Finder, movements: Movements) -> Followed:
    """Bring the ledger's statuses up to today."""
    today = articles.today
    listed = listed_by_row(articles.open_orders)
    closed = listed_by_row(articles.closed_orders)
    on_order = total_on_order(articles)
    followed = Followed(others={row: [each.seen for each in own] for row, own in listed.items()})
    for row, lines in _lines_by_row(ledger, articles, finder, followed).items():
        article = _Article(row, lines, today, on_order[row], movements.received[row], followed)
        unseen = [line for line in lines if line.trail.seen is None]
        if articles.open_orders is not None:
            unshown = article.follow_by_lines(listed.get(row, []), closed.get(row, []))
        elif articles.on_order.given:
            unshown = article.follow_by_total(movements.on_order[row])
        else:
            unshown = [line for line in lines if not line.is_closed]
        newly_shown = sum(line.trail.seen[1] for line in unseen if line.trail.seen)
        article.received -= max(np.nan_to_num(movements.on_order[row]) + newly_shown - on_order[row], 0.0)
        for line in sorted(unshown, key=lambda line: line.due):
            article.settle_unshown(line)
        for line in lines:
            line.trail.closed = (line.trail.closed or today) if line.is_closed else None
            if line.status is Status.RECEIVED and line.trail.closed_by_stock and line.trail.closed == today:
                article.notice(Doubt.TAKEN_AS_RECEIVED, line)
            is_todays = line.origin.day == today and are_alike(line.origin.on_hand, articles.on_hand.values[row])
            if is_todays and line.status is not Status.CANCELLED:
                followed.today.append((row, line))
    ledger.lines = [line for line in ledger.lines if not line.is_old(today, ledger.theirs)]
    return followed


def with_placed(articles: Articles, followed: Followed) -> Articles:
    """The list with what is placed and not shown, and without the open orders that have been cancelled."""
    if followed.cancelled and articles.open_orders:
        kept = np.setdiff1d(np.arange(articles.open_orders.rows.size), followed.cancelled)
        articles = replace(articles, open_orders=articles.open_orders[kept])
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
    units = np.array([line.quantity for line in lines])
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
