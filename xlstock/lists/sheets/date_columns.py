"""The column that gives each row's date, or the columns that give its year and its month."""

from xlstock.lists.cells.headers import Meaning, Trust
from xlstock.lists.cells.kinds import tells_expiry
from xlstock.lists.cells.labels import Label, Scale, date_label
from xlstock.lists.cells.text import Cell, is_blank, shown, vocabulary, words_of
from xlstock.lists.cells.units import DAY, MONTH, QUARTER, UNIT_WORDS, WEEK, YEAR, Unit
from xlstock.lists.roles import Role
from xlstock.lists.sources.grid import Rows

# The share of a column's cells that must be dates.
LEAST_DATED = 0.7
_QUALIFIERS = vocabulary("no nr num number name fiscal calendar cal iso sales order posting of")
# Dates under such a header are the article's or the record's, and those of its demand only for want of any other.
_ASIDE = vocabulary("birth modified updated launch item product customer")
_PREFIXES = {MONTH: "", WEEK: "W", QUARTER: "Q"}


def unit_heading(cell: Cell) -> Unit | None:
    """The unit of time that is all that a header names, as in "Month" or "Fiscal year"."""
    words = [word for word in words_of(cell) if word not in _QUALIFIERS]
    named = [UNIT_WORDS.get(word) if len(word) > 2 else None for word in words]
    return min(filter(None, named), key=lambda unit: unit.days) if named and all(named) else None


def joined_date(cells: list[Cell], headers: list[Cell]) -> str:
    """One label from a row's year and its month, week or quarter, and perhaps its day."""
    year, part, *day = map(shown, cells)
    prefix = _PREFIXES.get(unit_heading(headers[1]) or MONTH, "") if part.isdigit() else ""
    if not unit_heading(headers[1]) and part.isdigit():
        prefix = "P"
    return "-".join([year, prefix + part, *day]) if year and part else ""


def in_date_order(places: list[int], cells: list[Cell]) -> tuple[int, ...]:
    """The columns that were named as the date: a year, its part and perhaps a day; or else the first alone."""
    units = {place: unit_heading(cells[place]) for place in places}
    if len(places) < 2 or YEAR not in units.values():
        return tuple(places[:1])
    return tuple(sorted(places, key=lambda place: (units[place] is not YEAR, units[place] is DAY)))


def _labels(below: Rows, place: int) -> list[Label]:
    """The column's labels, if most of its cells are."""
    cells = [row[place] for row in below if place < len(row) and not is_blank(row[place])]
    labels = [period for cell in cells if (period := date_label(cell))]
    return labels if len(labels) > LEAST_DATED * len(cells) and 2 * len(cells) > len(below) else []


def _filled_in(below: Rows, place: int) -> Rows:
    """The rows that fill that column, if the first is one."""
    rows = [row for row in below if place < len(row) and not is_blank(row[place])]
    return rows if rows and rows[0] is below[0] else []


def _split_date(cells: list[Cell], meanings: dict[int, Meaning], below: Rows) -> tuple[int, ...]:
    by_unit: dict[Unit | None, int] = {}
    for place, cell in enumerate(cells):
        if unit_heading(cell) or (place in meanings and meanings[place].role is Role.DATE):
            by_unit.setdefault(unit_heading(cell), place)
    years = _labels(below, by_unit[YEAR]) if YEAR in by_unit else []
    if not years or any(period.scale is not Scale.YEAR for period in years):
        return ()
    for units in ((MONTH, DAY), (WEEK,), (MONTH,), (QUARTER,), (None,)):
        if all(unit in by_unit for unit in units):
            places = by_unit[YEAR], *(by_unit[unit] for unit in units)
            titles = [cells[place] for place in places]
            whole = [row for row in below if len(row) > max(places)]
            if _labels([[joined_date([row[place] for place in places], titles)] for row in whole], 0):
                return places
    return ()


def date_columns(cells: list[Cell], meanings: dict[int, Meaning], below: Rows) -> tuple[int, ...]:
    """The surest column of full dates; else a year with its part; else a column of periods with no year."""
    told = [place for place, found in meanings.items() if found.role is Role.DATE and found.trust is Trust.TOLD]
    labels = _labels(below, told[0]) if len(told) == 1 else []
    # A month that is named may still have its year in the next column.
    if told and (not labels or labels[0].in_calendar or not _split_date(cells, meanings, below)):
        return in_date_order(told, cells)
    full: list[tuple[tuple[int, ...], int]] = []
    partial: list[tuple[tuple[int, ...], int]] = []
    has_quantity = any(found.role is Role.QUANTITY for found in meanings.values())
    for place, cell in enumerate(cells):
        found = meanings.get(place)
        if found.role not in (Role.DATE, Role.DUE) if found else tells_expiry(cell):
            continue
        # A list of lines may give each date only on its first line.
        sparse = found is not None and found.role is Role.DATE and has_quantity
        labels = _labels(below, place) or (_labels(_filled_in(below, place), place) if sparse else [])
        if not labels:
            continue
        named = found is not None or unit_heading(cell) is not None
        order = (found.role is Role.DUE, *found.order) if found else (False, Trust.GUESSED + 1 + (not named), 0)
        if not _ASIDE.isdisjoint(words_of(cell)) and not (found and found.trust is Trust.TOLD):
            order = (True, Trust.GUESSED + 3, 0)
        in_calendar = all(period.in_calendar and period.scale is not Scale.YEAR for period in labels)
        plain = not any(period.weak for period in labels)
        if in_calendar and (named or plain):
            full.append((order, place))
        elif named or (place == 0 and all(not period.weak or period.scale is Scale.MONTH for period in labels)):
            partial.append(((labels[0].scale is Scale.YEAR, *order), place))
    if full and min(full)[0] < (False, Trust.GUESSED + 2, 0):
        return (min(full)[1],)
    rest = full or partial
    return _split_date(cells, meanings, below) or ((min(rest)[1],) if rest else ())
