"""Which lines of a transaction list are demand: not receipts, transfers or cancelled lines."""

import re
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells import kinds
from xlstock.lists.cells.kinds import Kind, kind_of, sap_kind
from xlstock.lists.cells.labels import QUANTITY_WORDS
from xlstock.lists.cells.text import folded, shown, tokens, vocabulary, words_of
from xlstock.lists.checks.repeated_lines import doubt_splits
from xlstock.lists.roles import Role
from xlstock.lists.sheets.columns import Uses
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import last_of_each

# A column with more values than this does not sort lines into kinds.
MOST_KINDS = 40
# Lines of unknown kind stop the reading if they hold this share of the units.
MATERIAL = 0.02
# A list that has opening balances shows one within so many rows of either end.
END_ROWS = 500
_NO = vocabulary("0 no n false f nein non")
_IN_OUT = ({"in", "out"}, {"i", "o"}, {"e", "s"}, {"d", "c"})
# A "customer type" or a "product category" is no kind of movement; a "product entry type" is.
_OTHER_THINGS = vocabulary("customer client payment product channel category department")
_OF_THE_LINE = kinds.DIRECTION_HEADERS | kinds.STATUS_HEADERS | vocabulary("entry transaction")
# A column that has none of these roles says nothing of a line's kind.
_MAY_SORT = (None, Role.ARTICLE, Role.NAME, Role.DATE, Role.DOCUMENT, Role.IGNORE)
_NAMES = {
    Kind.RECEIPT: "as receipts",
    Kind.OTHER: "as transfers, counts or the like",
    Kind.VOID: "as cancelled or given back",
}


@dataclass(frozen=True)
class _Sorting:
    """What one column says of each line. A `directed` one tells goods in from goods out."""

    place: int
    kinds: Indices
    directed: bool


def _header_has(sheet: Sheet, place: int, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(sheet.title(place)) + tokens(sheet.title(place)))


def _stems(sheet: Sheet, place: int) -> tuple[list[str], Indices] | None:
    """A column's values, if they are few; or, for document numbers such as WH/OUT/0012, what they start with."""
    sample = set(map(shown, sheet.sample(place)))
    numbered = not _header_has(sheet, place, kinds.KIND_HEADERS) and not sheet.holds_numbers(place)
    if not sample or len({re.sub(r"\d+", "", text) for text in sample} if numbered else sample) > MOST_KINDS:
        return None
    return sheet.stems(place) if numbered else sheet.texts(place)


def _kinds_by_value(sheet: Sheet, place: int, values: list[str]) -> list[Kind]:
    marks = {folded(value) for value in values} - {""}
    kind_header = _header_has(sheet, place, kinds.KIND_HEADERS) or set(words_of(sheet.title(place))) in _IN_OUT
    if kind_header and _header_has(sheet, place, kinds.DIRECTION_HEADERS):
        by_code = list(map(sap_kind, values))
        if 2 * sum(kind is not Kind.UNKNOWN for kind in by_code) >= len(marks):
            return by_code
    for out, into in kinds.MARK_PAIRS:
        if kind_header and marks == {out, into}:
            return [{out: Kind.DEMAND, into: Kind.RECEIPT}.get(folded(value), Kind.UNKNOWN) for value in values]
    return [kind_of(value, in_document_number="#" in value) for value in values]


def marked(sheet: Sheet, place: int, headers: frozenset[str]) -> Mask | None:
    """The lines with a flag, a date or a reason under such a header. None under any other, or one of quantities."""
    if not _header_has(sheet, place, headers) or _header_has(sheet, place, QUANTITY_WORDS):
        return None
    column = sheet.column(place)
    return np.array([bool(text) and folded(text) not in _NO for text in column.cells.texts])[column.codes]


def _sorting(sheet: Sheet, place: int) -> _Sorting | None:
    cancelled = marked(sheet, place, kinds.VOID_HEADERS)
    # A date on every line is that by which it would be cancelled.
    if cancelled is not None and not cancelled.all():
        return _Sorting(place, np.where(cancelled, Kind.VOID, Kind.UNKNOWN), directed=False)
    stems = _stems(sheet, place)
    if stems is None or (_header_has(sheet, place, _OTHER_THINGS) and not _header_has(sheet, place, _OF_THE_LINE)):
        return None
    values, codes = stems
    found = np.array(_kinds_by_value(sheet, place, values))
    present = set(found[np.unique(codes)].tolist())
    if _header_has(sheet, place, kinds.STATUS_HEADERS):
        given_back = np.isin(found, (Kind.VOID, Kind.RETURN))
        return _Sorting(place, np.where(given_back, Kind.VOID, Kind.UNKNOWN)[codes], directed=False)
    plainly = _header_has(sheet, place, kinds.DIRECTION_HEADERS) and len(np.unique(codes)) > 1
    supplies = Kind.RECEIPT in present and Kind.UNKNOWN in present and _header_has(sheet, place, kinds.KIND_HEADERS)
    if plainly or supplies or (Kind.DEMAND in present and present & {Kind.RECEIPT, Kind.OTHER}):
        return _Sorting(place, found[codes], directed=True)
    taken_back = (
        (Kind.VOID, Kind.RETURN)
        if _header_has(sheet, place, kinds.KIND_HEADERS) or Kind.DEMAND in present
        else (Kind.VOID,)
    )
    if present & set(taken_back) and len(present) > 1:
        return _Sorting(place, np.where(np.isin(found, taken_back), found, Kind.UNKNOWN)[codes], directed=False)
    return None


def tells_kinds(sheet: Sheet, place: int) -> bool:
    headed = _header_has(sheet, place, kinds.DIRECTION_HEADERS | kinds.STATUS_HEADERS)
    return headed or folded(sheet.title(place)) in kinds.KIND_HEADERS or _sorting(sheet, place) is not None


def _by_locations(sheet: Sheet) -> _Sorting | None:
    """In a list of moves from one location to another, demand goes to a customer or to production."""

    def with_users(headers: frozenset[str]) -> tuple[int, Mask] | None:
        for place in sheet.places:
            if _header_has(sheet, place, headers) and len(words_of(sheet.title(place))) <= 2:
                column = sheet.column(place)
                users = [not kinds.USERS.isdisjoint(words_of(text)) for text in column.cells.texts]
                return place, np.array(users)[column.codes]
        return None

    to = with_users(kinds.TO_HEADERS)
    start = with_users(kinds.FROM_HEADERS)
    if not (to and start and to[1].any()):
        return None
    returned = start[1] & np.array(["production" not in folded(row[start[0]]) for row in sheet.rows])
    return _Sorting(to[0], np.select([to[1], returned], [Kind.DEMAND, Kind.RETURN], Kind.OTHER), directed=True)


def _through_documents(sheet: Sheet, sorting: _Sorting) -> Indices:
    """Some shops give an order's status on its first line alone. The order's number is then in the first column."""
    filled = sheet.column(sorting.place).filled
    documents = sheet.column(0).codes
    runs = np.cumsum(np.append(True, np.diff(documents) != 0)) - 1
    if filled.all() or 0 in sheet.header.dated or runs[-1] + 1 != np.unique(documents).size:
        return sorting.kinds
    firsts = np.flatnonzero(np.append(True, np.diff(runs) != 0))
    if (
        filled.sum() != filled[firsts].sum()
        or sheet.role(0) not in (None, Role.DOCUMENT, Role.IGNORE)
        and not sheet.header.meanings[0].vague
    ):
        return sorting.kinds
    return sorting.kinds[last_of_each(runs, firsts, firsts.size)[runs]]


def _values(sheet: Sheet, place: int, rows: Mask) -> list[str]:
    stems = _stems(sheet, place)
    if stems is None:
        return [sheet.title(place)]
    return [stems[0][code] or "(blank)" for code in np.unique(stems[1][rows]).tolist()]


def _is_a_ledger(quantities: Floats) -> bool:
    """Whether issues are negative: more lines are than are not, and the rest cannot be netting them off as returns."""
    negative = quantities < 0
    return bool(
        negative.sum() > np.sum(quantities > 0) and -quantities[negative].sum() > 0.25 * quantities[~negative].sum()
    )


def _settle_unknown(sheet: Sheet, sorting: _Sorting, kind: Indices, quantities: Floats, live: Mask) -> None:
    """Lines that a column which tells in from out has no known word for."""
    place = sorting.place
    title = sheet.title(place)
    unknown = live & (kind == Kind.UNKNOWN)
    demand = live & (kind == Kind.DEMAND)
    if not unknown.any():
        return
    values = _values(sheet, place, unknown)
    units = np.abs(quantities)
    if _is_a_ledger(quantities[unknown | demand]) and (np.any(quantities[live] > 0) or not demand.any()):
        kind[unknown] = np.where(quantities[unknown] < 0, Kind.DEMAND, Kind.RECEIPT)
        sheet.check(
            f'lines whose "{title}" is {named(values)} count as demand where they are negative.', unknown, place
        )
        return
    by_elimination = not demand.any() and len(values) == 1
    plainly = _header_has(sheet, place, kinds.KIND_HEADERS)
    if plainly and not by_elimination and units[unknown].sum() > MATERIAL * units[demand].sum():
        wanted = _values(sheet, place, demand) if demand.any() else values[:1]
        fewer = demand if demand.any() else unknown & (sheet.column(place).texts == values[0])
        raise XlstockError(
            f'it is not plain which values of "{title}" are demand. --where "{title}={",".join(wanted)}" gives '
            f'{units[fewer].sum():,.10g} units, and --where "{title}={",".join(dict.fromkeys(wanted + values))}" gives '
            f"{units[demand | unknown].sum():,.10g}"
        )
    kind[unknown] = Kind.DEMAND
    sheet.check(
        f'lines whose "{title}" is {named(values)} count as demand; choose others with --where.', unknown, place
    )


def _by_signs(sheet: Sheet, quantities: Floats, lines: Mask, directed: bool) -> tuple[float, Mask]:
    """The sign of a demand, and the lines that are receipts by their sign alone."""
    none = np.zeros(sheet.count, dtype=bool)
    positive = lines & (quantities > 0)
    negative = lines & (quantities < 0)
    gained = quantities[positive].sum()
    lost = -quantities[negative].sum()
    told = sheet.reading.outgoing
    if told:
        sheet.learn("outgoing", told)
    if told == "positive" or not negative.any():
        return 1.0, none
    if directed and told is None or not positive.any():
        if lost > gained:
            sheet.note("Demand is written as negative quantities.")
        return -1.0 if lost > gained else 1.0, none
    if told or _is_a_ledger(quantities[lines]):
        receipts = counted(positive.sum(), "positive line")
        sheet.learn("outgoing", "negative")
        if told:
            sheet.note(f"Left out {receipts} as receipts.", positive)
        else:
            sheet.check(
                f"the negative quantities are taken as demand, and {receipts} as receipts (--outgoing).", positive
            )
        return -1.0, positive
    if lost > 0.4 * gained and negative.sum() > 1:
        raise XlstockError(
            f"its quantities have both signs. If the negative ones are issues, demand is {lost:,.10g} units "
            f"(--outgoing negative); if they are returns, it is {gained - lost:,.10g} (--outgoing positive)"
        )
    sheet.learn("outgoing", "positive")
    sheet.note(f"{counted(negative.sum(), 'negative line')} count as returns (--outgoing).", negative)
    return 1.0, none


@dataclass(frozen=True)
class Movements:
    """`demand` is each line's part in it: less than 0 for a return. Only those that are `counted` have one."""

    demand: Floats
    counted: Mask
    void: Mask


def _leave_out(uses: Uses, sorting: _Sorting, kind: Indices, live: Mask) -> Mask:
    sheet = uses.sheet
    for left_out, name in _NAMES.items():
        rows = live & (kind == left_out)
        if rows.any():
            values = named(_values(sheet, sorting.place, rows & sheet.column(sorting.place).filled))
            text = f'Left out {counted(rows.sum(), "line")} {name}, by "{sheet.title(sorting.place)}": {values}.'
            sheet.note(text, rows, sorting.place)
    return live & ~np.isin(kind, list(_NAMES))


def _brought_forward(sheet: Sheet, places: list[int]) -> Mask:
    """The lines that any of those columns calls an opening or closing balance."""
    lines = np.zeros(sheet.count, dtype=bool)
    for place in places:
        if place in sheet.header.dated or not kinds.BROUGHT_FORWARD.search(_first_and_last(sheet, place)):
            continue
        column = sheet.column(place)
        lines |= np.array([bool(kinds.BROUGHT_FORWARD.match(text)) for text in column.cells.texts])[column.codes]
    if lines.any():
        sheet.note(f"Left out {counted(lines.sum(), 'line')} as opening or closing balances.", lines)
    return lines


def _first_and_last(sheet: Sheet, place: int) -> str:
    return "\n".join({shown(row[place]) for row in sheet.rows[:END_ROWS] + sheet.rows[-END_ROWS:]})


def movements(uses: Uses, article: Indices, quantities: Floats, wanted: Mask, settled: set[int]) -> Movements:
    """Among the `wanted` lines. The user has chosen those by the `settled` columns, which so drop no more of them."""
    sheet = uses.sheet
    free = [place for place in sheet.places if uses.is_free(place) and sheet.role(place) in _MAY_SORT]
    sortings = [sorting for place in filter(sheet.may_tell_status, free) if (sorting := _sorting(sheet, place))]
    if by_locations := _by_locations(sheet):
        sortings = [by_locations, *(sorting for sorting in sortings if not sorting.directed)]
    # The column that knows the most lines tells in from out; any other that does would only repeat it.
    directed = [sorting for sorting in sortings if sorting.directed]
    directed.sort(
        key=lambda sorting: (
            sorting.place not in settled,
            -np.setdiff1d(sorting.kinds, Kind.UNKNOWN).size,
            np.sum(sorting.kinds == Kind.UNKNOWN),
        )
    )
    live = wanted & ~_brought_forward(sheet, free)
    returned = np.zeros(sheet.count, dtype=bool)
    void = returned.copy()
    for sorting in [sorting for sorting in sortings if not sorting.directed] + directed[:1]:
        kind = _through_documents(sheet, sorting).copy()
        uses.said[sorting.place] = "the kind of line"
        returned |= kind == Kind.RETURN
        if sorting.place not in settled:
            void |= kind == Kind.VOID
            if sorting.directed:
                _settle_unknown(sheet, sorting, kind, quantities, live)
            live = _leave_out(uses, sorting, kind, live)
    if not live.any():
        raise XlstockError("none of its lines is a demand; choose those that are with --where COLUMN=VALUE")
    sign, receipts = _by_signs(sheet, quantities, live & ~returned, directed=bool(directed or settled))
    live &= ~receipts
    if np.any(live & returned):
        sheet.note(f"{counted(np.sum(live & returned), 'line')} count as returns.", live & returned)
    unexplained = [place for place in free if uses.is_free(place) and place not in settled and not sheet.meaning(place)]
    unexplained = list(filter(sheet.may_tell_status, unexplained))
    doubt_splits(sheet, unexplained, article, np.abs(quantities), live & ~returned)
    return Movements(np.where(returned, -np.abs(quantities), sign * quantities), live, void)
