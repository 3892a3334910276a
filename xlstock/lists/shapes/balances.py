"""A ledger's running balance, tested against its own movements."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.findings import counted
from xlstock.lists.cells.headers import Trust
from xlstock.lists.roles import Role
from xlstock.lists.sheets.columns import Uses, flag_for
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import Grouping, grouped, last_of_each
from xlstock.lists.tables.table import Column, EmptySpells

# A balance is a running one if it moves by its line's quantity on this share of the lines, and is far from one below
# the second. Fewer lines than the third show nothing.
RUNNING = 0.6
FAR_APART = 0.2
FEWEST_STEPS = 8
MOST_PLACES = 50


@dataclass(frozen=True)
class Ledger:
    """`moves` has each line's change to the stock, and `in_order` the lines that count, the earliest first."""

    balances: Floats
    moves: Floats
    is_demand: Mask
    in_order: Indices

    def by_heap(self, heaps: Grouping) -> Indices:
        """The lines that count, with each heap's together and in order."""
        return self.in_order[np.argsort(heaps.group[self.in_order], kind="stable")]

    def steps(self, heaps: Grouping) -> tuple[Indices, Mask]:
        """The lines with a movement that follow another of their heap, and which of them the balance agrees with."""
        lines = self.by_heap(heaps)
        changes = np.diff(self.balances[lines])
        later = lines[1:]
        judged = (np.diff(heaps.group[lines]) == 0) & ~np.isnan(changes) & (self.moves[later] != 0)
        return later[judged], np.isclose(np.abs(changes), np.abs(self.moves[later]), rtol=1e-4)[judged]

    def is_running(self, heaps: Grouping) -> bool:
        agrees = self.steps(heaps)[1]
        return bool(agrees.size and agrees.mean() >= RUNNING)

    def carried_on(self, heaps: Grouping) -> "Ledger":
        """With each blank balance worked out from the one before, if the balance is a running one."""
        if not self.is_running(heaps):
            return self
        lines = self.by_heap(heaps)
        is_anchor = ~np.isnan(self.balances[lines]) | (np.diff(heaps.group[lines], prepend=-1) != 0)
        anchors = np.maximum.accumulate(np.arange(lines.size) * is_anchor)
        moved = np.cumsum(np.nan_to_num(self.moves[lines]))
        balances = self.balances.copy()
        balances[lines] = np.round(balances[lines[anchors]] + (moved - moved[anchors]), 6)
        return replace(self, balances=balances)


def _doubt_several_places(uses: Uses, ledger: Ledger, heaps: Grouping, breaks: int) -> bool:
    """A column that we ignore may tell warehouses apart, each with a balance of its own."""
    sheet = uses.sheet
    steps = ledger.steps(heaps)[0].size
    for place in filter(uses.is_free, sheet.places):
        if place in sheet.header.unused and sheet.meaning(place) or len(set(sheet.sample(place))) > MOST_PLACES:
            continue
        agrees = ledger.steps(grouped(heaps.group, sheet.column(place).codes))[1]
        if agrees.size > steps / 2 and np.sum(~agrees) < breaks / 2 and agrees.mean() > RUNNING:
            sheet.check(
                f'the balance runs apart for each "{sheet.title(place)}", and only the last line\'s is taken as the '
                f"stock. If those are warehouses, give {flag_for(sheet, Role.LOCATION, place)} to add them up.",
                place=place,
            )
            return True
    return False


def _doubt_last_balances(sheet: Sheet, place: int, lines: Indices, agrees: Mask, heaps: Grouping) -> None:
    """The last of each heap is its stock, so a break there goes straight into the order."""
    broken = np.zeros(sheet.count, dtype=bool)
    broken[lines[~agrees]] = True
    broken &= np.isin(np.arange(sheet.count), last_of_each(heaps.group, lines, heaps.count))
    if broken.any():
        text = f'the last "{sheet.title(place)}", which is taken as the stock, does not follow from the one before'
        sheet.check(f"{text} and its line's quantity: {sheet.rows_named(broken)}.", broken, place)


def _doubt_breaks(uses: Uses, ledger: Ledger, heaps: Grouping) -> None:
    sheet = uses.sheet
    place = uses.places[Role.ON_HAND]
    lines, agrees = ledger.steps(heaps)
    if lines.size < FEWEST_STEPS or agrees.all() or _doubt_several_places(uses, ledger, heaps, int(np.sum(~agrees))):
        return
    # A list of sales alone does not show what came in, and today's stock may be repeated on every line.
    has_receipts = np.any((ledger.moves > 0) & ~ledger.is_demand)
    varies = grouped(heaps.group, sheet.column(place).codes).count > 2 * heaps.count
    if has_receipts and varies and agrees.mean() < RUNNING:
        found = sheet.header.meanings[place]
        is_guess = found.trust is not Trust.TOLD or found.confirmed
        say = (
            sheet.stop
            if agrees.mean() < FAR_APART and is_guess and "balance" in sheet.title(place).lower()
            else sheet.check
        )
        say(
            f'"{sheet.title(place)}" is taken as the stock, but on most lines it does not move by the quantity. If it '
            f"is money, or lines are missing, the stock is wrong; drop it with {flag_for(sheet, Role.IGNORE, place)}.",
            place=place,
        )
    elif has_receipts and varies:
        _doubt_last_balances(sheet, place, lines, agrees, heaps)


def reconciled(uses: Uses, ledger: Ledger, heaps: Grouping) -> Column:
    """The column of balances. Where a heap's last lines have none, it is carried on through their movements."""
    sheet = uses.sheet
    column = sheet.column(uses.places[Role.ON_HAND])
    _doubt_breaks(uses, ledger, heaps)
    order = ledger.in_order
    last = last_of_each(heaps.group, order, heaps.count)
    last_filled = last_of_each(heaps.group, order[column.filled[order]], heaps.count)
    open_heaps = np.flatnonzero((last != last_filled) & (last_filled >= 0))
    if not open_heaps.size:
        return column
    rank = np.full(sheet.count, -1)
    rank[order] = np.arange(order.size)
    since = np.bincount(heaps.group, ledger.moves * (rank > rank[last_filled][heaps.group]), heaps.count)
    moved = open_heaps[since[open_heaps] != 0]
    if not moved.size or not ledger.is_running(heaps):
        return column
    stock = np.round(ledger.balances[last_filled[moved]] + since[moved], 9)
    say = sheet.check if np.any(stock != 0) else sheet.note
    say(f'"{column.name}" is blank on the last line of {counted(moved.size, "article")}, and is worked out.')
    return column.with_cells(last[moved][~np.isnan(stock)], stock[~np.isnan(stock)].tolist())


def empty_spells(ledger: Ledger, articles: Grouping, heaps: Grouping, times: Indices) -> EmptySpells:
    """When each article had nothing left in any of its heaps. A figure that never rises above 0 is no running balance.

    The ledger's lines are those with a time.
    """
    ledger = ledger.carried_on(heaps)
    order = ledger.in_order[~np.isnan(ledger.balances[ledger.in_order])]
    by_heap = order[np.argsort(heaps.group[order], kind="stable")]
    has_stock = (ledger.balances[by_heap] > 0).astype(int)
    changes = np.zeros(times.size, dtype=int)
    changes[by_heap] = has_stock - np.roll(has_stock, 1) * (np.diff(heaps.group[by_heap], prepend=-1) == 0)
    order = order[np.argsort(articles.group[order], kind="stable")]
    rows = articles.group[order]
    totals = np.append(0, np.cumsum(changes[order]))
    stocked_heaps = totals[1:] - totals[np.searchsorted(rows, rows)]
    is_last = np.diff(rows, append=-1) != 0
    ends = np.where(is_last, np.iinfo(np.int32).max, np.roll(times[order], -1))
    # Within one day the order of the lines is not to be trusted, so only its last counts.
    is_empty = (stocked_heaps == 0) & (ends > times[order]) & np.isin(rows, rows[stocked_heaps > 0])
    return EmptySpells(rows[is_empty], times[order][is_empty], ends[is_empty])
