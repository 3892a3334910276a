"""A row for each date, article and quantity."""

import datetime as dt
from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.cells.headers import Trust, meaning
from xlstock.lists.cells.text import shown
from xlstock.lists.checks.repeated_lines import doubt_repeats, recent
from xlstock.lists.checks.unused_columns import doubt_further_times, doubt_returns, doubt_variants
from xlstock.lists.roles import LINE_ROLES, MASTER_ROLES, READING_ROLES, STOCK_ROLES, Role
from xlstock.lists.shapes import gathering
from xlstock.lists.shapes.balances import Ledger, empty_spells, reconciled
from xlstock.lists.shapes.dates import Dates, dates_of
from xlstock.lists.shapes.line_columns import article_column, is_running_money, quantity_column
from xlstock.lists.shapes.measures import one_unit_each, unit_sizes
from xlstock.lists.shapes.movements import Movements, movements, tells_kinds
from xlstock.lists.sheets.columns import DATE, POOLED, POOLED_OVER, RECEIPTS, Uses, choose, flag_for
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import Grouping, grouped
from xlstock.lists.tables.table import Cells, Column, Lines, Table
from xlstock.lists.tidying.filters import filtered, filters_by_column, selected

# What a line may say of its article, beside its demand.
CARRIED = frozenset(Role) - LINE_ROLES - READING_ROLES - MASTER_ROLES - {Role.ARTICLE, Role.RECEIVED, Role.OFFERED}
# The lines of demand should span this share of the time that all lines do, if those fall on so many days.
LEAST_SPAN = 0.5
FEWEST_DAYS = 5
PER_LINE = (Role.MEAN, Role.SD, Role.FORECAST)


def _name_column(uses: Uses, articles: Indices) -> None:
    """A column of names describes the article only if each article has about one."""
    sheet = uses.sheet
    for place in sheet.claiming(Role.NAME, Role.ARTICLE):
        if uses.is_free(place) and sheet.sample(place):
            pairs = grouped(articles, sheet.column(place).codes).count
            found = sheet.header.meanings[place]
            # Under "Description" a ledger may say "Issue" or "Opening balance" of every article.
            own_names = np.unique(sheet.column(place).codes).size > pairs / 2
            if (
                found.role is Role.NAME and (found.trust is Trust.TOLD or (not found.vague and own_names))
            ) or pairs <= 1.3 * np.unique(articles).size:
                uses.places[Role.NAME] = place
                return


def _choose_columns(sheet: Sheet, dates: Dates) -> Uses:
    uses = Uses(sheet, said=dict.fromkeys(sheet.header.dated, DATE))
    first = sheet.header.dated[0]
    if sheet.header.start == sheet.header.end and not sheet.header.confirmed:
        sheet.check('it has no header, so its columns are called "column 1" and so on.')
    found = sheet.meaning(first)
    if not found and len(sheet.header.dated) == 1 and first or found and found.role is Role.DUE:
        sheet.check(
            f'"{sheet.title(first)}" is taken as the date of each demand (--column date="HEADER").', place=first
        )
    article = article_column(sheet, dates.times)
    codes = np.zeros(sheet.count, dtype=int)
    if article is not None:
        uses.places[Role.ARTICLE] = article
        codes = sheet.column(article).codes
        _name_column(uses, codes)
    quantity = quantity_column(sheet, uses, codes)
    uses.places[Role.QUANTITY] = quantity
    uses.said[quantity] = "quantity"
    for place in sheet.claiming(*PER_LINE):
        own = sheet.header.meanings[place]
        varies = grouped(codes, sheet.column(place).codes).count > np.unique(codes).size
        if own.role is not Role.FORECAST or (varies and own.trust is not Trust.TOLD):
            uses.leave_out(place, "the lines give the demand")
            if own.role is Role.FORECAST:
                sheet.check(
                    f'"{sheet.title(place)}" is for each line\'s own date, which is past, and is not used.', place=place
                )
    for place in sheet.claiming(Role.ON_HAND):
        if is_running_money(uses, place):
            uses.leave_out(place, "it is a running total of money")
    choose(uses, CARRIED - {Role.NAME})
    return uses


def _quantities(uses: Uses) -> tuple[Floats, dict[int, str]]:
    """Each line's quantity, and the reason for each that has none."""
    sheet = uses.sheet
    column = sheet.column(uses.places[Role.QUANTITY])
    numbers = column.cells.numbers
    blank = (
        ~column.filled | np.isin(column.texts, ("-", "–", "—"))
        if np.isnan(column.values).any()
        else np.zeros(sheet.count, dtype=bool)
    )
    allowed = blank if sheet.reading.blank == "zero" else np.zeros(sheet.count, dtype=bool)
    # With a column for goods in beside that for goods out, each line fills one of them.
    for place in sheet.claiming(Role.RECEIVED):
        uses.said[place] = RECEIPTS
        allowed = blank
    bad = (np.isnan(column.values) | (numbers.has_unit | numbers.percent)[column.codes]) & ~allowed
    reasons = {}
    for row in np.flatnonzero(bad).tolist():
        why = (
            "is blank; if that means none, give --blank zero"
            if blank[row]
            else numbers.reasons[column.codes[row]] or "is not a plain number"
        )
        reasons[row] = f"{column.name} {why}"
    return np.where(bad, 0.0, np.nan_to_num(column.values)), reasons


def _faults(sheet: Sheet, dates: Dates, reasons: dict[int, str], articles: Grouping, lines: Mask) -> dict[int, str]:
    """A bad line spoils its own article."""
    undated = {row: f'"{dates.text(row)}" is not a date' for row in np.flatnonzero(~dates.known).tolist()}
    faults: dict[int, str] = {}
    for row, reason in sorted((reasons | undated | sheet.faults).items()):
        if lines[row] or row in sheet.faults:
            faults.setdefault(int(articles.group[row]), f"row {sheet.numbers[row]}: {reason}")
    return faults


def _doubt_places(uses: Uses, dates: Dates, heaps: Grouping) -> None:
    """Several stock figures for one article and date, told apart by a column that we ignore, may be several places."""
    sheet = uses.sheet
    snapshots = grouped(heaps.group, dates.times).count
    if Role.ON_HAND not in uses.places or snapshots > 0.6 * sheet.count:
        return
    for place in filter(uses.is_free, sheet.places):
        codes = sheet.column(place).codes
        if np.unique(codes).size <= sheet.count / 4 and grouped(heaps.group, dates.times, codes).count == sheet.count:
            sheet.check(
                f'the stock is that of each article\'s last line. If "{sheet.title(place)}" tells places apart, '
                f"give {flag_for(sheet, Role.LOCATION, place)} to add them up.",
                place=place,
            )
            return


def _ledger(uses: Uses, moves: Movements, in_order: Indices) -> Ledger:
    """A line that is no demand is taken to add its quantity, unless that has a sign of its own."""
    sheet = uses.sheet
    quantities = np.nan_to_num(sheet.column(uses.places[Role.QUANTITY]).values)
    received = sum(np.nan_to_num(sheet.column(place).values) for place in sheet.claiming(Role.RECEIVED)[:1])
    changes = np.where(moves.counted, -moves.demand, quantities) + received
    return Ledger(
        sheet.column(uses.places[Role.ON_HAND]).values, changes, moves.counted & (moves.demand != 0), in_order
    )


def _carried(uses: Uses, dates: Dates, articles: Grouping, moves: Movements) -> dict[Role, Column]:
    """Each other known column takes its latest value for the article; stock does so for each of its places."""
    sheet = uses.sheet
    locations = sheet.claiming(Role.LOCATION)
    heaps = gathering.shelves(sheet, articles, locations)
    if heaps.count > articles.count:
        titles = named(f'"{sheet.title(place)}"' for place in locations)
        advice = "" if sheet.reading.by_location else " To plan each place by itself, give --by location."
        names = named(sorted(filter(None, sheet.column(locations[0]).cells.texts)), most=8)
        sheet.check(f"demand and stock are {POOLED_OVER} {titles}: {names}.{advice}")
        uses.said |= dict.fromkeys(locations[sheet.reading.by_location :], POOLED)
    _doubt_places(uses, dates, heaps)
    # An opening balance with no date comes before every dated line.
    in_order = np.append(np.flatnonzero(~dates.known & ~moves.void & (moves.demand == 0)), dates.in_order(~moves.void))
    # A receipt's price is a cost, not the price of a sale, so the lines of demand come last and win.
    demand_last = np.append(in_order[~moves.counted[in_order]], in_order[moves.counted[in_order]])
    columns = {}
    for role, place in uses.places.items():
        if role in STOCK_ROLES:
            stock = (
                reconciled(uses, _ledger(uses, moves, in_order), heaps) if role is Role.ON_HAND else sheet.column(place)
            )
            columns[role] = gathering.latest_stock(stock, articles, heaps, in_order)
        elif role in CARRIED and place not in uses.said:
            usual = meaning(sheet.header.cells[place])
            order = demand_last if role is Role.PRICE or (usual and usual.role is Role.PRICE) else in_order
            columns[role] = gathering.latest(sheet.column(place), articles, order)
    if columns.keys() & STOCK_ROLES:
        sheet.note("Each article's stock is that of its latest line.")
    return columns


def _doubt_unused(uses: Uses, dates: Dates, articles: Grouping, demand: Floats) -> None:
    doubt_repeats(uses.sheet, list(filter(uses.is_free, uses.sheet.places)), articles.group, dates, demand)
    doubt_returns(uses, demand, recent(dates.times, demand > 0, in_days=dates.line is None))
    doubt_variants(uses, articles.group)
    doubt_further_times(uses)


def _lines(dates: Dates, articles: Grouping, demand: Floats, counted_lines: Mask) -> Lines:
    titles: tuple[str, ...] = ()
    if dates.line:
        firsts = np.flatnonzero(dates.known & ~dates.stray)
        firsts = firsts[grouped(dates.times[firsts]).first]
        titled = {int(dates.times[row]): dates.text(row) for row in firsts.tolist()}
        titles = tuple(titled.get(period, f"period {period + 1}") for period in range(dates.line.length))
    return Lines(articles.group[counted_lines], dates.times[counted_lines], demand[counted_lines], dates.line, titles)


def _over_the_files_span(sheet: Sheet, lines: Lines, dates: Dates) -> Lines:
    """Where the demand takes up little of the time that the file covers, the rest had none."""
    days = dates.times[dates.known & ~dates.stray]
    days = days[days <= max(lines.times.max(), sheet.reading.today or dt.date.today().toordinal())]
    if dates.line or np.ptp(lines.times) >= LEAST_SPAN * np.ptp(days) or np.unique(days).size < FEWEST_DAYS:
        return lines
    span = int(np.ptp(lines.times)) + 1
    sheet.check(
        f"its lines cover {counted(np.ptp(days) + 1, 'day')}, and those that count as demand "
        f"{'lie on one day' if span == 1 else f'only {span} of them'}. The other days count as having none; if their "
        "lines are demand too, choose them with --where."
    )
    ends = np.array([days.min(), days.max()])
    return Lines(
        np.append(lines.rows, lines.rows[[0, 0]]), np.append(lines.times, ends), np.append(lines.quantities, [0.0, 0.0])
    )


def _without_headings(sheet: Sheet) -> Sheet:
    """A line with one cell filled, which is no date, is a heading or a remark."""
    undated = np.flatnonzero(~dates_of(sheet, sheet.header.dated, find_strays=False).known)
    headings = np.zeros(sheet.count, dtype=bool)
    headings[undated] = [sum(bool(shown(cell)) for cell in sheet.rows[row]) == 1 for row in undated.tolist()]
    if headings.any():
        sheet.note(f"Left out as headings or remarks: {sheet.rows_named(headings)}.", headings)
    return sheet.without(headings)


def from_transactions(sheet: Sheet) -> Table:
    wishes = filters_by_column(sheet)
    # A line of another kind still gives the stock after it; a line from another place does not.
    by_kind = {place: own for place, own in wishes.items() if tells_kinds(sheet, place)}
    sheet = _without_headings(filtered(sheet, {place: own for place, own in wishes.items() if place not in by_kind}))
    wanted = np.ones(sheet.count, dtype=bool)
    for place, own in by_kind.items():
        wanted &= selected(sheet, place, own, must_match=True)
    dates = dates_of(sheet, sheet.header.dated)
    uses = _choose_columns(sheet, dates)
    if Role.ARTICLE in uses.places:
        names = gathering.article_codes(uses)
    else:
        only = Cells(["", sheet.title(uses.places[Role.QUANTITY])])
        names = Column("article", only, np.ones(sheet.count, dtype=int), place=-1)
        sheet.check('no column names an article, so the lines are all one article\'s (--column article="HEADER").')
    articles = gathering.by_article(sheet, names, gathering.location_asked_for(uses))
    quantities, reasons = _quantities(uses)
    settled = {place for place, own in by_kind.items() if any(wish.keep for wish in own)}
    moves = movements(uses, articles.group, quantities, wanted & ~dates.stray, settled)
    # A line with no date and no quantity, such as an opening balance, is no demand.
    idle = ~dates.known & (
        (quantities == 0) & ~np.isin(np.arange(sheet.count), list(reasons))
        | ~sheet.column(uses.places[Role.QUANTITY]).filled
    )
    table = Table(sheet.numbers[articles.first], faults=_faults(sheet, dates, reasons, articles, moves.counted & ~idle))
    table.columns = {Role.ARTICLE: names.take(articles.first)} | _carried(uses, dates, articles, moves)
    demand = moves.demand
    if (sizes := unit_sizes(uses)) is not None:
        demand = demand * sizes
        table.columns.pop(Role.UNIT, None)
    elif Role.UNIT in uses.places:
        conversion = one_unit_each(sheet, uses.places[Role.UNIT], articles, moves.counted)
        demand = demand * conversion.factors
        table.columns[Role.UNIT] = sheet.column(uses.places[Role.UNIT]).take(conversion.unit_rows)
        table.faults = conversion.faults | table.faults
    for row in np.flatnonzero(~table.columns[Role.ARTICLE].filled).tolist():
        table.faults[row] = "these transactions name no article"
    counted_lines = moves.counted & dates.known
    if not counted_lines.any():
        raise XlstockError("none of its lines of demand has a date")
    _doubt_unused(uses, dates, articles, np.where(counted_lines, np.maximum(moves.demand, 0.0), 0.0))
    table.lines = _over_the_files_span(sheet, _lines(dates, articles, demand, counted_lines), dates)
    if Role.ON_HAND in uses.places:
        ledger = _ledger(uses, moves, dates.in_order(~moves.void))
        heaps = gathering.shelves(sheet, articles, sheet.claiming(Role.LOCATION))
        table.lines = replace(table.lines, empty_spells=empty_spells(ledger, articles, heaps, dates.times))
    table.columns = {role: replace(column, untyped=False) for role, column in table.columns.items()}
    uses.said |= {place: "chooses the lines (--where)" for place in wishes if uses.is_free(place)}
    table.accounts = uses.accounts()
    sheet.note(f"{counted_lines.sum():,} of {counted(sheet.count, 'line')} count as demand.")
    return table
