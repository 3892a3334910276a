"""Finding a list's header among title rows, and what each of its columns holds."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from xlstock.errors import XlstockError
from xlstock.lists.cells.numbers import is_blank, parse
from xlstock.lists.cells.periods import Label, commonest, label
from xlstock.lists.cells.words import CURRENCIES, FILLERS, GUESSED, UNITS, Meaning, meaning, squeezed, tokens, unit_in
from xlstock.lists.options import Reading
from xlstock.lists.roles import Role

ROWS_SEARCHED = 50
PERIOD_TITLES = {word for word in UNITS if len(word) > 2}
MEASURES = {*UNITS, *FILLERS, *CURRENCIES, "unit", "units", "each", "kg", "period", "periods"}


def shown(cell: Any) -> str:
    """A cell as text."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, dt.date):
        return cell.isoformat().replace("T", " ").removesuffix(" 00:00:00")
    return f"{cell:.15g}" if isinstance(cell, float) else "" if cell is None else str(cell).strip()


def title_key(cell: Any) -> str:
    return " ".join(shown(cell).casefold().split())


def is_number(cell: Any) -> bool:
    try:
        return parse(cell, ".")[1] in ("", "%")
    except ValueError:
        return False


def header_score(row: list[Any]) -> int:
    """How many cells of a row name a column or a period."""
    return sum(meaning(cell) is not None for cell in row) + len(commonest([label(cell) for cell in row]))


@dataclass
class Header:
    """`end` is the first row below it. `dated` is a column of dates or periods, where each row is one."""

    cells: list[Any]
    end: int
    meanings: dict[int, Meaning] = field(default_factory=dict)
    periods: dict[int, Label] = field(default_factory=dict)
    dated: int | None = None

    @property
    def score(self) -> int:
        return len(self.meanings) + len(self.periods) + (self.dated is not None)

    @property
    def has_demand(self) -> bool:
        roles = {found.role for found in self.meanings.values()}
        return bool(self.periods or self.dated is not None or roles & {"mean", "demand", "consumed"})

    def columns(self) -> dict[Role, int]:
        """The column for each role. Two that claim one equally are for the user to settle."""
        chosen: dict[Role, int] = {}
        for place, found in sorted(self.meanings.items(), key=lambda item: item[1].rank):
            first = chosen.setdefault(found.role, place)
            rival = (
                first != place
                and self.meanings[first].rank >= 0
                and (found.rank < GUESSED or self.meanings[first].rank == GUESSED)
            )
            if rival and found.role not in ("article", "ignore", "part_class", "date", "current_level"):
                raise XlstockError(
                    f'both "{shown(self.cells[first])}" and "{shown(self.cells[place])}" look like {found.role}; '
                    f'choose with --column {found.role}="HEADER", or rename one'
                )
        chosen.pop(Role.IGNORE, None)
        return chosen


def _read(cells: list[Any], end: int, rows: list[list[Any]], reading: Reading) -> Header:
    header = Header(cells, end)
    told = {title_key(name): role for name, role in reading.columns.items()}
    for place, cell in enumerate(cells):
        if title_key(cell) in told:
            header.meanings[place] = Meaning(told[title_key(cell)], unit_in(shown(cell)), -1)
        elif found := meaning(cell):
            header.meanings[place] = found
    labels = [None if place in header.meanings else label(cell) for place, cell in enumerate(cells)]
    header.periods = {place: each for place in commonest(labels) if (each := labels[place])}
    if sum(is_number(cell) for place, cell in enumerate(cells) if place not in header.periods) <= len(cells) // 2:
        header.dated = _date_column(header, [row for row in rows[end : end + 20] if not all(map(is_blank, row))])
    if header.dated is not None:
        header.periods = {}
    return header


def _date_column(header: Header, below: list[list[Any]]) -> int | None:
    """The column that gives each row's period: one that is headed so, or else a first column of dates."""
    roles = {found.role for found in header.meanings.values()}
    for place, cell in enumerate(header.cells if not roles & {"mean", "sd", "consumed"} else ()):
        named = getattr(header.meanings.get(place), "role", "") == "date" or squeezed(shown(cell)) in PERIOD_TITLES
        # Beside periods in the header, dates make each row a period only if those "periods" are articles' codes.
        if len(header.periods) > 1 and not (named and "article" not in roles):
            continue
        column = [label(row[place]) if place < len(row) else None for row in below]
        dated = sum(each is not None and (named or not each.weak) for each in column) > 0.7 * len(below)
        if dated and (named or (place == 0 and place not in header.meanings)):
            return place
    return None


def _joined(upper: list[Any], lower: list[Any]) -> list[Any]:
    """One header from two rows. An upper cell carries on over the blanks beside it, as if merged."""
    cells = []
    carried = ""
    for place in range(max(len(upper), len(lower))):
        top, bottom = (row[place] if place < len(row) else "" for row in (upper, lower))
        carried = carried if is_blank(top) else shown(top)
        both = f"{carried} {shown(bottom)}"
        period = label(bottom)
        is_unit = set(tokens(shown(bottom))) <= MEASURES
        if not tokens(shown(bottom)):
            cells.append(top)
        elif (label(both) and (not period or period.wraps or period.weak or label(both) != period)) or (
            meaning(both) and not (is_blank(top) and meaning(bottom))
        ):
            cells.append(both)
        else:
            cells.append(
                top if (meaning(top) or label(top)) and not period and (not meaning(bottom) or is_unit) else bottom
            )
    return cells


def _continues(upper: Header, lower: Header, pair: Header) -> bool:
    """Whether the lower row is the second line of a header, and not the first of the data."""
    # Numbers in it must be periods: its own, or ones that the upper row completes, as years above 1 to 12 do.
    completed = len(pair.periods) > len(upper.periods) and not any(each.weak for each in pair.periods.values())
    periods = pair.periods if completed else {}
    if any(is_number(cell) for place, cell in enumerate(lower.cells) if place not in periods):
        return False
    units = all(set(tokens(shown(cell))) <= MEASURES for cell in lower.cells)
    return bool(lower.score or periods or units or pair.score > upper.score) and pair.score >= max(
        lower.score, upper.score
    )


def find_header(rows: list[list[Any]], reading: Reading) -> Header | None:
    """The row, or pair of rows, that names the most columns. Among equals, the first."""
    best: Header | None = None
    above: Header | None = None
    filled = [number for number, row in enumerate(rows[:1000]) if not all(map(is_blank, row))][:ROWS_SEARCHED]
    for number in filled:
        if best and best.has_demand and best.score > 1 and number > best.end:
            break
        found = alone = _read(rows[number], number + 1, rows, reading)
        if above and above.end == number:
            pair = _read(_joined(above.cells, alone.cells), number + 1, rows, reading)
            found = pair if _continues(above, alone, pair) else alone
        # Below other cells, a run of bare numbers such as 1, 2, 3 is more likely demand than a header.
        bare = found is alone and found.periods and all(each.weak for each in found.periods.values())
        data = bare and above and (best and best.has_demand or not found.meanings and _width(above) >= _width(found))
        extends = best is not None and best is above and found is not alone
        if (
            found.score
            and not data
            and (extends or not best or (found.has_demand, found.score) > (best.has_demand, best.score))
        ):
            best = found
        above = alone
    return best


def _width(header: Header) -> int:
    return sum(not is_blank(cell) for cell in header.cells)
