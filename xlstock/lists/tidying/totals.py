"""Rows that only add up other rows: totals, and a pivot table's subtotals."""

import re

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.lists.cells.headers import meaning
from xlstock.lists.cells.text import is_blank, shown, tokens
from xlstock.lists.roles import DEMAND_ROLES, LINE_ROLES, Role
from xlstock.lists.sheets.sheet import Sheet

_TOTAL = (
    r"((grand|sub|sous|gran)[ -]?)?(totals?|totaux|totale|totaal|sum|somme|summe|suma|gesamt(summe|ergebnis)?|"
    r"zwischensumme|eindtotaal)( (g[ée]n[ée]ral|geral|complessivo))?"
)
TOTAL = re.compile(rf"(?i)\W*{_TOTAL}\W*")
_PART_TOTAL = re.compile(rf"(?i)^\W*{_TOTAL}\b|\b({_TOTAL}|result|ergebnis)\W*$|^\*+$")
# Labels stand in a list's first columns. A pivot table has no more levels than this.
LABEL_COLUMNS = 6
MOST_LEVELS = 4
# Columns that a total leaves blank.
OF_AN_ARTICLE = Role.LEAD_TIME, Role.SUPPLIER, Role.UNIT_COST, Role.PRICE, Role.PACK_SIZE, Role.UNIT


def _figures(sheet: Sheet) -> Floats:
    places = list(sheet.header.periods) or sheet.claiming(Role.HISTORY, *DEMAND_ROLES, *LINE_ROLES)
    if not places:
        places = [place for place in sheet.places if place not in sheet.header.dated and sheet.holds_numbers(place)]
    if not places:
        return np.zeros((sheet.count, 1))
    cells, codes = sheet.block(places)
    return np.nan_to_num(cells.numbers.values)[codes]


def _fingerprints(figures: Floats) -> Floats:
    """A number for each row, which adds up as the rows do, and which unequal rows all but never share."""
    return figures @ np.sqrt(np.arange(2, figures.shape[1] + 2) + 1 / np.pi)


def _added_up(prints: Floats, row: int, others: Mask, least: int) -> list[Indices]:
    """The runs of `least` or more of the others, just before the row or just after it, of which it is the sum."""
    runs: list[Indices] = []
    for side in (np.flatnonzero(others[:row])[::-1], row + 1 + np.flatnonzero(others[row + 1 :])):
        ends = np.flatnonzero(np.isclose(np.cumsum(prints[side])[least - 1 :], prints[row], rtol=1e-9, atol=0))
        if ends.size:
            runs.append(side[: ends[0] + least])
    return runs


def _seems_to_hold(sheet: Sheet, place: int) -> Role | None:
    """The column's role; or, for one that is confirmed as not used, what its header says."""
    found = meaning(sheet.header.cells[place]) if place in sheet.header.unused else sheet.meaning(place)
    return found.role if found else None


def _speaks_of(sheet: Sheet, row: int, run: Indices, key: int) -> bool:
    """Whether the row's labels name those rows, as "North Total" or their own article and date do."""
    cells = sheet.rows[row]
    other = sheet.rows[run[0]]
    if all(cells[place] == other[place] for place in (key, *sheet.header.dated)):
        return True
    label = shown(cells[key])
    rest = " ".join(tokens(_PART_TOTAL.sub("", label)))
    names = {" ".join(tokens(shown(cell))) for cell in other}
    return bool(_PART_TOTAL.search(label)) and (not rest or rest in names)


def _is_a_sum(sheet: Sheet, row: int, run: Indices, key: int, figures: Floats) -> bool:
    """An article may have "Total" in its name, and by chance the figures of its neighbours. A sum needs more to show
    it: labels that name those rows; or two of several rows, a varied history, and nothing that only an article has.
    """
    if _speaks_of(sheet, row, run, key):
        return True
    described = any(
        not is_blank(sheet.rows[row][place]) for place in sheet.places if _seems_to_hold(sheet, place) in OF_AN_ARTICLE
    )
    several_rows = int(np.count_nonzero(figures[run].any(axis=1))) > 1
    return several_rows + (np.unique(figures[row]).size > 2) + (not described) >= 2


def _matching(sheet: Sheet, place: int, pattern: re.Pattern[str], whole: bool) -> Mask:
    column = sheet.column(place)
    test = pattern.fullmatch if whole else pattern.search
    # Most codes end in a digit, and no total that needs no arithmetic does.
    texts = (isinstance(cell, str) and not (whole and cell[-1:].isdigit()) for cell in column.cells.distinct)
    return np.array([text and bool(test(cell)) for text, cell in zip(texts, column.cells.distinct)])[column.codes]


def _has_total_words(sheet: Sheet, place: int) -> bool:
    if sheet.meaning(place) or not sheet.grid.all_text:
        text = "\n".join(cell for cell in sheet.column(place).cells.distinct if isinstance(cell, str)).casefold()
    else:
        text = sheet.as_one_text(place).casefold()
    return any(word in text for word in ("tota", "sum", "somme", "gesamt", "result", "ergebnis", "*"))


def _labelled_totals(sheet: Sheet, key: int) -> Mask:
    """A row with no article or date is a total if it says so. Any other must also add up."""
    nameless = ~sheet.column(key).filled
    keyless = nameless | ~sheet.column(sheet.header.dated[0]).filled if sheet.header.dated else nameless
    places = {key, *sheet.header.dated, *(at for at in sheet.places[:LABEL_COLUMNS] if at not in sheet.header.periods)}
    says_so = np.zeros(sheet.count, dtype=bool)
    totals = says_so.copy()
    for place in places:
        if not _has_total_words(sheet, place):
            continue
        in_part = _matching(sheet, place, _PART_TOTAL, whole=False)
        in_full = _matching(sheet, place, TOTAL, whole=True)
        if place == key or place in sheet.header.dated:
            totals |= in_full | (in_part & keyless)
        elif _seems_to_hold(sheet, place) is Role.SUPPLIER:
            # Total is also a firm's name.
            in_part &= nameless
        else:
            totals |= in_full & keyless
        totals |= in_part & nameless
        says_so |= in_part
    suspects = (says_so | keyless) & ~totals
    if suspects.any() and suspects.sum() <= min(sheet.count / 2, 5000):
        figures = _figures(sheet)
        prints = _fingerprints(figures)
        plain = ~(totals | suspects)
        for row in np.flatnonzero(suspects & (prints != 0)).tolist():
            runs = _added_up(prints, row, plain, least=1 if says_so[row] else 2)
            labelled = says_so[row]
            totals[row] = any(not labelled or _is_a_sum(sheet, row, run, key, figures) for run in runs)
    return totals


def _heads_a_group(prints: Floats) -> bool:
    """Whether the first row could head a pivot table's first group: the rows below it then count it once a level."""
    sums = np.cumsum(prints[1:])
    levels = np.arange(1, MOST_LEVELS)[:, None]
    return bool(prints[0]) and bool(np.isclose(sums, levels * prints[0], rtol=1e-9, atol=0).any())


def _group_heads(prints: Floats) -> tuple[Mask, list[int]]:
    """The rows that are the sum of those just below them, and the rows that no other row sums up."""
    heads = np.zeros(prints.size, dtype=bool)
    unclaimed: list[int] = []
    for row in range(prints.size - 1, -1, -1):
        sums = np.cumsum(prints[unclaimed[:-2000:-1]])
        matches = np.flatnonzero(np.isclose(sums, prints[row], rtol=1e-9, atol=0))
        if matches.size and prints[row]:
            heads[row] = True
            del unclaimed[-int(matches[-1]) - 1 :]
        unclaimed.append(row)
    return heads, unclaimed


def _unlabelled_subtotals(sheet: Sheet, key: int, grand_total: Floats | None) -> Mask:
    """A compact pivot table has each group's sums on the row that names it, with nothing to mark it."""
    none = np.zeros(sheet.count, dtype=bool)
    figures = _figures(sheet)
    prints = _fingerprints(figures)
    if sheet.count < 3 or not _heads_a_group(prints):
        return none
    heads, top = _group_heads(prints)
    confirmed = grand_total is not None and np.allclose(figures[top].sum(axis=0), grand_total)
    varied = np.count_nonzero(figures[0]) >= 3 and np.unique(prints).size > 2 and (~heads).sum() > heads.sum()
    if not (confirmed or (grand_total is None and varied and heads[top].all())):
        return none
    # If the same names come under several heads, such as stores under articles, the heads are the articles.
    names: Indices = sheet.column(key).codes
    if np.unique(names[~heads]).size < (~heads).sum() and heads.sum() == len(top):
        return ~heads
    return heads


def without_totals(sheet: Sheet) -> Sheet:
    first = next(place for place, cell in enumerate(sheet.header.cells) if not is_blank(cell))
    if first in sheet.header.periods and first > 0:
        first -= 1
    key = next(iter(sheet.claiming(Role.ARTICLE) or sheet.claiming(Role.NAME)), first)
    totals = _labelled_totals(sheet, key)
    grand_total = _figures(sheet)[-1] if totals[-1] and sheet.header.periods else None
    if totals.any():
        sheet.note(f"Left out as totals: {sheet.rows_named(totals)}.", totals)
    sheet = sheet.without(totals)
    if not (sheet.header.periods and sheet.count):
        return sheet
    subtotals = _unlabelled_subtotals(sheet, key, grand_total)
    if subtotals.any():
        sheet.check(f"left out as a pivot table's subtotals or details: {sheet.rows_named(subtotals)}.", subtotals)
    sheet = sheet.without(subtotals)
    if grand_total is not None and grand_total.sum() > 0 and _figures(sheet).sum() > 1.5 * grand_total.sum():
        sheet.check("its rows add up to much more than its last total, so some of them may be subtotals.")
    return sheet
