"""Finding a list's header among title rows, and what each of its cells names."""

import datetime as dt
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from xlstock.lists.cells.headers import FILLERS, Meaning, Trust, meaning, told_meaning
from xlstock.lists.cells.labels import Label, Scale, Series, date_label, label
from xlstock.lists.cells.numbers import CURRENCIES, is_number
from xlstock.lists.cells.text import Cell, folded, is_blank, shown, tokens
from xlstock.lists.cells.units import TIME_WORDS
from xlstock.lists.options import Reading
from xlstock.lists.periods.spacing import months_of
from xlstock.lists.roles import DEMAND_ROLES, LINE_ROLES, STOCK_ROLES, Role
from xlstock.lists.set_up import TableSetUp
from xlstock.lists.sheets.date_columns import date_columns, unit_heading
from xlstock.lists.sources.grid import Rows

# The header is among the first rows that hold anything, and is tested against the rows below it.
ROWS_SEARCHED = 50
ROWS_SAMPLED = 20
MEASURES = {*TIME_WORDS, *FILLERS, *CURRENCIES, "unit", "units", "each", "kg", "period", "periods"}
A_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")


@dataclass
class Header:
    """It takes the rows from `start` to before `end`. `dated` are the columns that give each row's date, if any do.

    Under a `confirmed` set-up, `unused` are the columns that it does not use, `new` those that it does not know, and
    `missing` names those of its own that are gone. `gathered` are columns of stock that have been added up in another.
    """

    cells: list[Cell]
    start: int
    end: int
    meanings: dict[int, Meaning] = field(default_factory=dict)
    periods: dict[int, Label] = field(default_factory=dict)
    dated: tuple[int, ...] = ()
    confirmed: TableSetUp | None = None
    unused: set[int] = field(default_factory=set)
    new: set[int] = field(default_factory=set)
    missing: list[str] = field(default_factory=list)
    gathered: set[int] = field(default_factory=set)

    @property
    def titles(self) -> list[str]:
        return [shown(cell) or f"column {place + 1}" for place, cell in enumerate(self.cells)]

    @property
    def score(self) -> int:
        return len({*self.meanings, *self.periods, *self.dated})

    @property
    def roles(self) -> set[Role]:
        return {found.role for found in self.meanings.values()}

    @property
    def has_history(self) -> bool:
        histories = (period.series in (Series.DEMAND, Series.UNKNOWN) for period in self.periods.values())
        return Role.HISTORY in self.roles or any(histories)

    @property
    def has_demand(self) -> bool:
        forecasts = any(period.series is Series.FORECAST for period in self.periods.values())
        return self.has_history or forecasts or bool(self.dated or self.roles & DEMAND_ROLES)

    @property
    def width(self) -> int:
        return sum(not is_blank(cell) for cell in self.cells)

    @property
    def figures(self) -> int:
        """How many of its cells are numbers, and no periods. A row of data has some."""
        return sum(is_number(cell) for place, cell in enumerate(self.cells) if place not in self.periods)


def place_of(name: str, cells: list[Cell]) -> list[int]:
    """The columns with that header. One with none is called "column 3"."""
    places = [place for place, cell in enumerate(cells) if folded(cell) == folded(name)]
    numbered = re.fullmatch(r"column (\d+)", folded(name))
    if numbered and not places and 0 < int(numbered[1]) <= len(cells):
        return [int(numbered[1]) - 1]
    return places


def _without_side_columns(run: list[int], cells: list[Cell]) -> list[int]:
    """Between periods that each have their own header, columns whose header recurs hold other figures."""
    titles = Counter(folded(cells[place]) for place in run)
    if not label(cells[run[0]]) or titles[folded(cells[run[0]])] > 1:
        return run
    return [place for place in run if titles[folded(cells[place])] == 1]


def told_places(name: str, role: Role, cells: list[Cell]) -> list[int]:
    """The columns with that header. For a history, FIRST..LAST names a run."""
    if role is not Role.HISTORY or place_of(name, cells):
        return place_of(name, cells)
    # A header may itself end in a dot.
    for dots in re.finditer(r"(?=\.\.)", name):
        starts = place_of(name[: dots.start()], cells)
        ends = place_of(name[dots.start() + 2 :], cells)
        if starts and ends:
            way = 1 if starts[0] <= ends[-1] else -1
            return _without_side_columns(list(range(starts[0], ends[-1] + way, way)), cells)
    return []


def _meanings(cells: list[Cell], reading: Reading) -> dict[int, Meaning]:
    meanings = {place: found for place, cell in enumerate(cells) if (found := meaning(cell))}
    for told in reading.columns:
        for place in told_places(told.header, told.role, cells):
            # Told columns come last, in the order in which they were named.
            meanings.pop(place, None)
            meanings[place] = told_meaning(told.role, cells[place], told.unit)
    return meanings


def _is_a_run(labels: list[Label]) -> bool:
    """Whether labels that are weak by themselves follow each other as periods do."""
    numbers = [period.number or 0 for period in labels]
    if labels[0].wraps and labels[0].scale is Scale.MONTH:
        return len(set(numbers)) > 1
    steps = np.diff(numbers)
    allowed = (1, 3, 6, 7, 8, 14, 28, 29, 30, 31, 35) if labels[0].scale is Scale.DATE else (1,)
    one_way = np.all(steps > 0) or np.all(steps < 0)
    return bool(len(labels) >= 3 and one_way and np.isin(np.abs(steps), allowed).all())


def _series_of(labels: dict[int, Label]) -> list[dict[int, Label]]:
    """The labels that belong together, by column: the same kind of period, and the same kind of figure."""
    groups: dict[object, dict[int, Label]] = defaultdict(dict)
    for place, period in labels.items():
        kind = "relative" if period.relative else (period.scale, period.wraps)
        groups[kind, period.series, period.words if period.series is Series.UNKNOWN else ()][place] = period
    believed = []
    for group in groups.values():
        members = list(group.values())
        alone = len(members) == 1 and members[0].series in (Series.UNKNOWN, Series.MONEY)
        if not alone and (not all(period.weak for period in members) or _is_a_run(members)):
            believed.append(group)
    return believed


def _in_one_form(labels: dict[int, Label]) -> dict[int, Label]:
    """A spreadsheet turns the months whose names it knows into dates, and leaves the others as text."""
    if not any(period.scale is Scale.MONTH and period.in_calendar and not period.weak for period in labels.values()):
        return labels
    months = {}
    for place, period in labels.items():
        if period.scale is Scale.DATE and period.number and dt.date.fromordinal(period.number).day == 1:
            months[place] = replace(period, scale=Scale.MONTH, number=int(months_of(period.number)), month_first=None)
    return labels | months


def _periods(cells: list[Cell], meanings: dict[int, Meaning]) -> dict[int, Label]:
    """The labels of the commonest kind of period. A header that only seemed to name a column may be one."""
    labels = {}
    for place, cell in enumerate(cells):
        period = label(cell)
        found = meanings.get(place)
        if period and (not found or found.trust is Trust.GUESSED or (period.relative and found.trust != Trust.TOLD)):
            labels[place] = period
    return _commonest(_series_of(_in_one_form(labels)))


def periods_among(cells: list[Cell], series: dict[int, Series]) -> dict[int, Label]:
    """The labels of the columns that are confirmed as periods of those series."""
    labels = {place: replace(period, series=own) for place, own in series.items() if (period := label(cells[place]))}
    groups: dict[object, dict[int, Label]] = defaultdict(dict)
    for place, period in _in_one_form(labels).items():
        groups[period.relative or (period.scale, period.wraps), period.series][place] = period
    return _commonest(list(groups.values()))


def _commonest(groups: list[dict[int, Label]]) -> dict[int, Label]:
    """The groups that have the kind of period of the demand, or else of the longest."""
    if not groups:
        return {}

    def kind(group: dict[int, Label]) -> object:
        first = next(iter(group.values()))
        return "relative" if first.relative else (first.scale, first.wraps)

    main = max(groups, key=lambda group: (next(iter(group.values())).series is Series.DEMAND, len(group)))
    alike = [group for group in groups if kind(group) == kind(main)]
    return dict(sorted(item for group in alike for item in group.items()))


def _heads_figures(header: Header, below: Rows) -> bool:
    """Whether the cells under its periods could be demand. Under a row of data there are dates or codes again."""
    under = [row[place] for row in below for place in list(header.periods)[:60] if place < len(row)]
    filled = [cell for cell in under if not is_blank(cell)]
    again = sum(not is_number(cell) and label(cell) is not None for cell in filled)
    return again <= len(filled) / 2


def _are_only_numbered(header: Header, below: Rows) -> bool:
    """Whether its "periods" are columns such as Address 1 to 3: no figures, or beside a line's date and quantity."""
    if not all(period.weak and period.words for period in header.periods.values()):
        return False
    under = [row[place] for row in below for place in header.periods if place < len(row) and not is_blank(row[place])]
    is_a_line = Role.DATE in header.roles and bool(header.roles & LINE_ROLES)
    return is_a_line or 2 * sum(map(is_number, under)) <= len(under)


def _unheaded_articles(header: Header, below: Rows) -> None:
    """In a list of stock, a first column of words with no header names the articles."""
    first = [row[0] for row in below if row and not is_blank(row[0])]
    unnamed = is_blank(header.cells[0]) and not header.roles & {Role.ARTICLE, Role.NAME} and 0 not in header.meanings
    if unnamed and header.roles & STOCK_ROLES and not header.has_demand and first:
        header.meanings[0] = Meaning(Role.ARTICLE, Trust.GUESSED)


def _lone_stock(cells: list[Cell], meanings: dict[int, Meaning]) -> None:
    """One column such as "Stock 31.12.2025" is the stock on hand, not a cap on one period's sales."""
    offers = {place: period for place, cell in enumerate(cells) if (period := label(cell))}
    offers = {place: period for place, period in offers.items() if period.series is Series.OFFERED}
    for place, period in offers.items() if len(offers) == 1 else ():
        if "offered" not in period.words and not period.relative:
            meanings.setdefault(place, Meaning(Role.ON_HAND, Trust.LIKELY, rank=1000))


def _read(cells: list[Cell], start: int, end: int, rows: Rows, reading: Reading) -> Header:
    header = Header(cells, start, end, _meanings(cells, reading))
    _lone_stock(cells, header.meanings)
    header.periods = _periods(cells, header.meanings)
    below = [row for row in rows[end : end + 5 * ROWS_SAMPLED] if not all(map(is_blank, row))][:ROWS_SAMPLED]
    date_is_told = any(each.role is Role.DATE and each.trust is Trust.TOLD for each in header.meanings.values())
    if date_is_told or not _heads_figures(header, below) or _are_only_numbered(header, below):
        header.periods = {}
    for place in header.periods:
        header.meanings.pop(place, None)
    if header.figures <= len(cells) // 2 or Role.DATE in header.roles:
        dated = date_columns(cells, header.meanings, below)
        # Beside periods in the header, dates make each row a period only if those "periods" are articles' codes.
        named = any(place in header.meanings or unit_heading(cells[place]) for place in dated)
        weak = all(period.weak or period.wraps for period in header.periods.values())
        coded = named and weak and not header.roles & {Role.ARTICLE, Role.NAME} and dated[0] == 0
        if Role.HISTORY not in header.roles and dated and (len(header.periods) <= 1 or coded):
            header.dated = dated
            header.periods = {}
    _unheaded_articles(header, below)
    return header


def _carried_over(upper: list[Cell], width: int) -> list[str]:
    """An upper cell carries on over the blanks beside it, as if merged."""
    carried = [""]
    for cell in (upper + [""] * width)[:width]:
        carried.append(carried[-1] if is_blank(cell) else shown(cell))
    return carried[1:]


def _completed_periods(banners: list[str], lower: list[Cell]) -> dict[int, Cell]:
    """The lower row's periods, with what the upper row adds to all of them: their years, or their series."""
    own = {place: period for place, cell in enumerate(lower) if (period := label(cell)) and not meaning(cell)}
    own = {place: period for place, period in own.items() if not period.relative or not period.weak}
    open_ended = [place for place, period in own.items() if period.wraps or period.scale is Scale.COUNT]
    years = {place: A_YEAR.search(banners[place]) for place in open_ended}
    repeats = len(set(own.values())) < len(own)
    cells: dict[int, Cell] = {}
    for place in own:
        banner = label(f"{A_YEAR.sub('', banners[place])} 2000-01")
        series = banner.series if banner else Series.UNKNOWN
        parts = [A_YEAR.sub("", banners[place])] if series not in (Series.DEMAND, Series.UNKNOWN) else []
        if all(years.values()) and (year := years.get(place)):
            parts.append(year[0])
        if repeats and not parts:
            parts = [banners[place]]
        both = " ".join([*parts, shown(lower[place])]).strip()
        cells[place] = both if parts and label(both) else lower[place]
    return cells


def _joined(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    """One header from two rows."""
    width = max(len(upper), len(lower))
    banners = _carried_over(upper, width)
    tops = upper + [""] * width
    bottoms = (lower + [""] * width)[:width]
    periods = _completed_periods(banners, bottoms)
    cells = []
    for place, (top, bottom) in enumerate(zip(tops, bottoms)):
        both = f"{banners[place]} {shown(bottom)}"
        named = meaning(both)
        if not tokens(shown(bottom)):
            cells.append(top)
        elif place in periods:
            cells.append(periods[place])
        elif (
            label(banners[place])
            and (period := label(both))
            and period.series is not Series.UNKNOWN
            or named
            and not (meaning(bottom) and (is_blank(top) or named.trust is Trust.GUESSED))
        ):
            cells.append(both)
        elif (meaning(top) or label(top)) and (not meaning(bottom) or set(tokens(shown(bottom))) <= MEASURES):
            cells.append(top)
        else:
            cells.append(bottom)
    return cells


def _is_title(upper: Header, lower: Header) -> bool:
    """One cell in the corner, above a row that is a header by itself, is a title, whatever date it has."""
    if upper.width > 1 or is_blank(upper.cells[0]):
        return False
    return not (A_YEAR.fullmatch(shown(upper.cells[0])) and lower.periods)


def _names_a_party(upper: Header, lower: Header) -> bool:
    """Whether the lower row starts a table of suppliers or of locations, where "3 days" or "Depot" is no header."""
    if (upper.roles | lower.roles) & {Role.ARTICLE, Role.NAME}:
        return False
    parties = (place for place, found in upper.meanings.items() if found.role in (Role.SUPPLIER, Role.LOCATION))
    filled = [place for place in parties if place < len(lower.cells) and not is_blank(lower.cells[place])]
    return any(place not in lower.meanings or Role.SUPPLIED_BY in upper.roles for place in filled)


def _continues(upper: Header, lower: Header, pair: Header) -> bool:
    """Whether the lower row is the second line of a header, and not the first of the data."""
    if pair.score <= upper.score and _names_a_party(upper, lower):
        return False
    under_articles = (place for place, found in upper.meanings.items() if found.role is Role.ARTICLE)
    coded = any(
        place < len(lower.cells) and not is_blank(lower.cells[place]) and place not in lower.meanings
        for place in under_articles
    )
    if coded and any(
        is_number(cell) or (place in upper.dated and date_label(cell)) for place, cell in enumerate(lower.cells)
    ):
        return False
    # A group's heading, such as "Inventory", above the first article.
    if lower.width == 1 and 0 in lower.meanings and lower.meanings[0].role in upper.roles:
        return False
    # Numbers in it must be periods: its own, or ones that the upper row completes, as years above 1 to 12 do.
    completed = len(pair.periods) > len(upper.periods) and not any(
        period.weak and not period.wraps for period in pair.periods.values()
    )
    periods = pair.periods if completed else {}
    for place, cell in enumerate(lower.cells):
        if place not in periods and (is_number(cell) or (place in upper.dated and date_label(cell))):
            return False
    only_units = all(set(tokens(shown(cell))) <= MEASURES for cell in lower.cells)
    # A group's heading has dates below it too.
    adds = bool(lower.meanings or lower.periods or periods or only_units or pair.score > upper.score)
    return adds and pair.score >= max(lower.score, upper.score)


def _is_a_row_of(header: Header, row: Header) -> bool:
    """A header is no date above its dates. Nor are codes such as P300 periods, where they stand under "Part"."""
    dated = [place for place in (*row.dated[:1], *header.dated[:1]) if place < len(row.cells)]
    if any(date_label(row.cells[place]) for place in dated):
        return True
    lists_articles = Role.ARTICLE in header.roles and not header.figures
    return lists_articles and not row.roles & {Role.ARTICLE, Role.NAME, Role.DATE} and header.width > 1


def _is_data(row: Header, above: Header | None, best: Header | None) -> bool:
    """Below other cells, a run of bare numbers such as 1, 2, 3 is more likely demand than a header."""
    if best and best.score > 1 and row.figures and not row.dated:
        return True
    if best and best.width >= row.width and _is_a_row_of(best, row):
        return True
    # Nor is "14 days" a period where it stands under "Lead time".
    if best and best.score > 1 and row.periods and not row.meanings and row.periods.keys() <= best.meanings.keys():
        return True
    numbered = bool(row.periods) and all(is_number(row.cells[place]) for place in row.periods)
    if not (numbered and above):
        return False
    return bool(best and best.has_demand and best.score > 1) or (not row.meanings and above.width >= row.width)


def _fits_under(header: Header, row: list[Cell]) -> bool:
    """Whether a row looks like one of that header's data."""
    filled = [cell for cell in row if not is_blank(cell)]
    return 2 * len(filled) > header.width and any(map(is_number, filled))


def find_header(rows: Rows, reading: Reading) -> Header | None:
    """The row, or pair of rows, that names the most columns. Among equals, the first."""
    best: Header | None = None
    above: Header | None = None
    above_is_data = False
    fitting = 0
    filled = (number for number, row in enumerate(rows[:1000]) if not all(map(is_blank, row)))
    for _, number in zip(range(ROWS_SEARCHED), filled):
        if best and best.has_demand and best.score > 1 and fitting >= 2:
            break
        # A closure's dates would pass for a header of periods.
        if best and best.roles >= {Role.CLOSED_FROM, Role.CLOSED_TO}:
            break
        alone = _read(rows[number], number, number + 1, rows, reading)
        found = alone
        if above and above.end == number and not above_is_data and not _is_title(above, alone):
            pair = _read(_joined(above.cells, alone.cells), above.start, number + 1, rows, reading)
            found = pair if _continues(above, alone, pair) else alone
        extends = best is above and found is not alone
        better = not best or (found.has_demand and found.width > 1, found.score) > (
            best.has_demand and best.width > 1,
            best.score,
        )
        above_is_data = found is alone and _is_data(alone, above, best)
        if found.score and (extends or better) and not above_is_data:
            best = found
            fitting = 0
        elif best:
            fitting += _fits_under(best, rows[number])
        above = alone
    return _with_numbered_columns(best, reading) if best and _is_a_dated_line(best, rows) else best


def plain_header(rows: Rows) -> Header | None:
    """Where no header is known: the first row that is all words and as wide as any, for the buyer to give roles to."""
    widths = [sum(not is_blank(cell) for cell in row) for row in rows[:ROWS_SEARCHED]]
    for number, (row, width) in enumerate(zip(rows[:-1], widths)):
        if width == max(widths) > 1 and not any(map(is_number, row)):
            return Header(row, number, number + 1)
    return None


def _is_a_dated_line(header: Header, rows: Rows) -> bool:
    """Whether the best that there is for a header is only the first line of a list that has none."""
    date = date_label(header.cells[header.dated[0]]) if header.dated else None
    guessed = sum(found.trust is not Trust.TOLD for found in header.meanings.values())
    is_first = all(map(is_blank, (cell for row in rows[: header.start] for cell in row)))
    return bool(date and date.scale is Scale.DATE and not date.weak and header.figures and guessed <= 1 and is_first)


def _with_numbered_columns(line: Header, reading: Reading) -> Header:
    cells = [f"column {place + 1}" for place in range(len(line.cells))]
    return Header(cells, line.start, line.start, _meanings(cells, reading), dated=line.dated)


def header_with(titles: list[str], rows: Rows, guess: Header | None, reading: Reading) -> Header | None:
    """The row, or pair of rows, that has most of those titles. The guess stands unless one has more."""
    wanted = set(map(folded, titles))

    def count(cells: list[Cell]) -> int:
        return len(wanted & set(map(folded, Header(cells, 0, 0).titles)))

    best = guess
    most = count(guess.cells) if guess else 0
    for number, row in enumerate(rows[:ROWS_SEARCHED] if most < len(wanted) else []):
        pair = [(_joined(rows[number - 1], row), number - 1)] if number and row and rows[number - 1] else []
        for cells, start in [(row, number), *pair]:
            if count(cells) > most:
                best = _read(cells, start, number + 1, rows, reading)
                most = count(cells)
    return best
