"""Settling one article's placed lines against its open orders and its stock."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.memory.ledger import SHARE_RECEIVED, PlacedLine, Seen, Status
from xlstock.memory.matching import Listed, matches

# A gain in stock is compared with sums of the latest so many due lines, and is theirs exactly within that share.
MOST_SUMMED = 8
EXACT_FIT = 0.002


class Doubt(Enum):
    """What the buyer should know of a placed line."""

    NEVER_SHOWN = auto()
    TAKEN_AS_RECEIVED = auto()
    MAY_HAVE_COME = auto()
    GONE_EARLY = auto()
    MAY_BE_LISTED = auto()
    CANCELLED_BUT_LISTED = auto()
    CHANGED_BUT_LISTED = auto()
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
    """For each row: what has come into stock since the last run, and what was on order then. NaN is not known.

    That run was on the day `since`. The stock `is_stale` if it seems to be that run's again. Where it
    `perishes`, what has been thrown away hides some of what has come.
    """

    received: Floats
    on_order: Floats
    is_stale: bool
    since: int
    perishes: Mask


@dataclass
class Followed:
    """`counted` are the placed lines that no open order shows, and `today` those that were placed on today's figures;
    each with its row. `changed` has the quantity and the due day with which each open order of ours is to count, by
    its place. `others` are each row's open orders that are none of ours.
    """

    counted: list[tuple[int, PlacedLine]] = field(default_factory=list)
    changed: dict[int, tuple[float, int | None]] = field(default_factory=dict)
    others: dict[int, list[Seen]] = field(default_factory=dict)
    today: list[tuple[int, PlacedLine]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


@dataclass
class PlacedForArticle:
    """As a run takes them in turn. `received` is the gain in stock that no order has explained yet."""

    row: int
    lines: list[PlacedLine]
    today: int
    on_order: float
    received: float
    movements: Movements
    followed: Followed

    def notice(self, doubt: Doubt, line: PlacedLine, other: Listed | None = None) -> None:
        self.followed.notices.append(Notice(doubt, line, self.row, other))

    def _show(self, line: PlacedLine, own: list[Listed]) -> None:
        """The open orders rule, but for a quantity or a date that the buyer has changed here and not yet there."""
        trail = line.trail
        first = own[0]
        listed = sum(each.quantity for each in own)
        if trail.agreed is None:
            trail.scale = line.origin.size if first.is_for(line.quantity / line.origin.size) else 1.0
            earlier = (terms[0] for terms in (trail.sent, trail.was) if terms)
            trail.agreed = next((each for each in earlier if each and first.is_for(each)), line.quantity)
        change = line.quantity - trail.agreed
        has_followed = trail.seen and math.isclose((listed - trail.seen[1]) * trail.scale, change)
        if has_followed or first.is_for(line.quantity / trail.scale):
            trail.agreed = line.quantity
            change = 0.0
        is_redated = bool(trail.seen and first.due and first.due == trail.seen[2] != line.due)
        for each in own:
            quantity = max(each.quantity * trail.scale + change * (each is first), 0.0)
            self.followed.changed[each.place] = quantity, line.due if is_redated and each is first else each.due
        if change or is_redated:
            self.notice(Doubt.CHANGED_BUT_LISTED, line, first)
        elif first.due:
            line.take_due(first.due)
        line.cells |= {"status": str(Status.SHOWN), "shown_as": first.number}
        trail.seen = first.number, listed, first.due

    def _close_shown(self, line: PlacedLine) -> None:
        quantity = line.trail.seen[1] * line.trail.scale if line.trail.seen else line.quantity
        if line.due > self.today and not self.received >= SHARE_RECEIVED * quantity:
            self.notice(Doubt.GONE_EARLY, line)
        line.cells["status"] = str(Status.RECEIVED)

    def follow_by_lines(self, listed: list[Listed], closed: list[Listed]) -> list[PlacedLine]:
        """Gives the lines that the open orders do not show, and have not closed."""
        found = matches(self.lines, listed, self.today, self.received)
        ours = {each.place for own in found.values() for each in own}
        others = [each for each in listed if each.place not in ours]
        self.followed.others[self.row] = [each.seen for each in others]
        unshown = []
        for place, line in enumerate(self.lines):
            own = found.get(place, [])
            if own and line.status is Status.CANCELLED:
                self.followed.changed |= dict.fromkeys((each.place for each in own), (0.0, None))
                self.notice(Doubt.CANCELLED_BUT_LISTED, line, own[0])
            elif own:
                self._show(line, own)
            elif line.status is Status.SHOWN or (
                not line.is_closed and any(each.bears(line.number) for each in closed)
            ):
                self._close_shown(line)
            elif not line.is_closed:
                unshown.append(line)
                known = {(number, due) for number, _, due in line.origin.others}
                new = [each for each in others if (each.number, each.due) not in known]
                if new and line.due >= self.today:
                    self.notice(Doubt.MAY_BE_LISTED, line, new[0])
        return unshown

    def follow_by_total(self) -> list[PlacedLine]:
        """The same where there is only a total on order. It shows a line once it has grown by it, net of deliveries."""
        shown = [line for line in self.lines if line.status is Status.SHOWN]
        waiting = [line for line in self.lines if not line.is_closed and line.status is not Status.SHOWN]
        delivered = self.received
        if np.isnan(delivered) or self.movements.is_stale:
            delivered = sum(line.quantity for line in shown if self.movements.since < line.due <= self.today)
        room = self.on_order - sum(line.quantity for line in shown if line.due > self.today)
        explained = 0.0
        unshown = []
        for line in sorted(waiting, key=lambda line: (line.due < self.today, line.due)):
            before = self.movements.on_order[self.row]
            is_new = np.isnan(before) or line.origin.day == self.today
            before = line.origin.on_order if is_new else before
            grown = (
                self.on_order - before + np.clip(delivered, 0.0, before) * (line.origin.day != self.today) - explained
            )
            is_all = self.on_order == line.quantity != before and np.isnan(self.received)
            if room >= line.quantity and (is_all or grown >= SHARE_RECEIVED * line.quantity):
                line.cells["status"] = str(Status.SHOWN)
                line.trail.seen = "", line.quantity, line.due
                room -= line.quantity
                explained += line.quantity
            else:
                unshown.append(line)
        room = self.on_order - explained
        for line in sorted(shown, key=lambda line: -line.due):
            if room <= 0:
                self._close_shown(line)
            room -= line.quantity
        return unshown

    def _credit(self, line: PlacedLine) -> None:
        """With the gain in stock. Before it is due, only a gain of about all of it is taken for it."""
        missing = line.quantity - line.trail.credited
        # The rest of a part delivery may since have been given a later date.
        promised = (terms[2] for terms in (line.trail.sent, line.trail.was) if terms)
        due = min([line.due, *(day for day in promised if day >= self.movements.since)])
        is_due = due < self.today or (due == self.today and not self.movements.is_stale)
        is_whole = self.received >= SHARE_RECEIVED * missing and not self.movements.is_stale
        is_part = is_due and self.received > (1 - SHARE_RECEIVED) * line.quantity
        if (line.origin.day or 0) < self.today and (is_whole or is_part):
            line.trail.credited += min(self.received, missing)
            self.received -= min(self.received, missing)

    def take_receipts(self) -> None:
        """What the buyer has just marked as received explains its part of the gain in stock."""
        for line in self.lines:
            is_new = line.status is Status.RECEIVED and line.trail.closed in (None, self.today)
            missing = line.quantity - line.trail.credited
            if is_new and not line.trail.seen and self.received >= SHARE_RECEIVED * missing:
                self.received -= min(self.received, missing)

    def _come_before_the_export(self) -> bool:
        """Whether the last delivery that the stock showed was in it on the very day that it was due."""
        shown = [line for line in self.lines if line.is_closed and line.trail.credited]
        last = max(shown, key=lambda line: line.due, default=None)
        return last is not None and last.trail.closed == last.due

    def _likeliest_first(self, unshown: list[PlacedLine]) -> list[PlacedLine]:
        """A gain in stock is likeliest to be successive due lines that add up to it, and else those that have fallen
        due since the last run. What was due on the day of that run may have come after its export.
        """
        first_day = self.movements.since + self._come_before_the_export()
        ranked = sorted(unshown, key=lambda line: (not first_day <= line.due <= self.today, line.due))
        due = sorted((line for line in ranked if line.due <= self.today), key=lambda line: line.due)[-MOST_SUMMED:]
        runs = [due[start : end + 1] for start in range(len(due)) for end in range(start, len(due))]
        places = {id(line): place for place, line in enumerate(ranked)}
        runs.sort(key=lambda run: places[id(run[0])])
        for tolerance in (EXACT_FIT, 1 - SHARE_RECEIVED):
            for run in runs:
                missing = sum(line.quantity - line.trail.credited for line in run)
                if math.isclose(missing, self.received, rel_tol=tolerance):
                    return sorted(ranked, key=lambda line: not any(line is each for each in run))
        return ranked

    def settle(self, unshown: list[PlacedLine]) -> None:
        """Each counts until it is due."""
        for line in self._likeliest_first(unshown):
            if line.trail.closed and line.trail.credited:
                # The buyer has opened again what the stock had seemed to close.
                line.trail.credited = 0.0
                line.trail.denied = self.today
            if line.trail.denied != self.today:
                self._credit(line)
            has_come = line.trail.credited >= SHARE_RECEIVED * line.quantity
            # A shop's count is seldom exact, and its short transfer is made up by the next one.
            is_overtaken = line.is_transfer and bool(line.trail.credited or self.movements.perishes[self.row])
            if (has_come and line.due <= self.today) or (is_overtaken and line.due < self.today):
                line.cells["status"] = str(Status.RECEIVED)
                if not line.is_transfer:
                    self.notice(Doubt.TAKEN_AS_RECEIVED, line)
            elif line.due < self.today:
                line.cells["status"] = str(Status.OVERDUE)
                self.notice(Doubt.NEVER_SHOWN, line)
            else:
                line.cells["status"] = str(Status.SHOWN if line.status is Status.SHOWN else Status.PLACED)
                self.followed.counted.append((self.row, line))
                if has_come or (line.due == self.today and self.received >= SHARE_RECEIVED * line.quantity):
                    self.notice(Doubt.MAY_HAVE_COME, line)
