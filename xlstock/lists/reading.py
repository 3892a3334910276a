"""From the user's files to one typed list of articles, and to the set-up that says how they were read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import Findings, named
from xlstock.lists.articles import Articles
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.headers import meaning
from xlstock.lists.cells.labels import label
from xlstock.lists.checks.costs import doubt_costs
from xlstock.lists.checks.lookalikes import doubt_unobeyed_flags, doubt_unused_lookalikes
from xlstock.lists.confirming.binding import check_nothing_is_missing
from xlstock.lists.confirming.describing import described_table, draft_table
from xlstock.lists.converting.article_list import articles_of
from xlstock.lists.linking.kits import Bills, add_bills, is_kits
from xlstock.lists.linking.links import link
from xlstock.lists.linking.locations import from_locations, is_locations
from xlstock.lists.options import Reading
from xlstock.lists.pages import Wanted, about, absent_tables, check_names, find_sheets, wanted_pages
from xlstock.lists.roles import Role
from xlstock.lists.set_up import ABSENT, MISSING, SIDE_TABLES, ReadingError, SetUp, TableKind, TableSetUp
from xlstock.lists.shapes.choosing import demand_table
from xlstock.lists.shapes.facts import columns_of, from_facts
from xlstock.lists.shapes.master_columns import settle_supplier_columns
from xlstock.lists.shapes.open_orders import find_destination, from_open_orders
from xlstock.lists.shapes.suppliers import is_suppliers
from xlstock.lists.sheets.columns import NO_ARTICLE
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.sources.opening import Source
from xlstock.lists.tables.classifying import Classified, classify, has_expiry, is_open_orders, is_stock
from xlstock.lists.tables.joining import has_places, join_facts, join_open_orders, keyed_like
from xlstock.lists.tables.merging import with_heads_joined
from xlstock.lists.tables.supplier_terms import join_suppliers, supplier_of_each
from xlstock.lists.tables.table import Table, Unlisted
from xlstock.lists.tidying.filters import filtered, filters_by_column
from xlstock.lists.tidying.outlines import filled_down
from xlstock.lists.tidying.several_suppliers import with_one_supplier_each
from xlstock.lists.tidying.stock_columns import with_stock_gathered
from xlstock.lists.tidying.totals import without_totals
from xlstock.lists.tidying.unit_columns import with_units_joined

NO_DEMAND = (
    "no demand was found: it needs a mean column, history columns such as 2024-01 or w1, or a date column; "
    'name them with --column mean="HEADER" or --column history="FIRST..LAST"'
)


def _side_kind(sheet: Sheet) -> TableKind | None:
    """The kind of a table whose rows are no articles."""
    tests = {TableKind.KITS: is_kits, TableKind.LOCATIONS: is_locations, TableKind.SUPPLIERS: is_suppliers}
    return next((kind for kind, holds in tests.items() if holds(sheet)), None)


def _tidied(wanted: Wanted, findings: Findings) -> Sheet | None:
    """The page's sheet without its totals and outlines; None if it holds no list of articles."""
    sheet = wanted.sheet
    if sheet and not wanted.is_open_orders and _side_kind(sheet):
        check_nothing_is_missing(sheet.header)
        _remark_on_new_columns(sheet)
        return sheet
    if sheet is None or not (sheet.header.has_demand or sheet.header.roles & {Role.ARTICLE, Role.NAME}):
        if wanted.grid and any(wanted.grid.rows):
            findings.note(wanted.origin.prefixed("It is left out, since it holds no list of articles."))
        return None
    check_nothing_is_missing(sheet.header)
    saved = "; the file is open elsewhere, so this is its last saved state" * wanted.source.is_open
    sheet.note(f"Read {sheet.grid.form}{saved}.")
    _remark_on_new_columns(sheet)
    if sheet.count:
        sheet = with_units_joined(without_totals(filled_down(sheet)))
    if not (sheet.count or wanted.is_open_orders or is_open_orders(sheet)):
        raise XlstockError("it has a header and no rows")
    if sheet.count and sheet.mark == ",":
        sheet.note("Numbers have a decimal comma.")
    return sheet


def _remark_on_new_columns(sheet: Sheet) -> None:
    for place in sorted(sheet.header.new):
        title = sheet.title(place)
        if sheet.role(place) is Role.MEAN:
            sheet.check(f'"{title}" is new. It is used only for articles that have no history.', place=place)
        elif sheet.header.has_history and label(sheet.header.cells[place]):
            sheet.check(
                f'"{title}" is new, and is not used. If it is a period, head it as the others are.', place=place
            )
        elif sheet.role(place) is Role.IGNORE:
            say = sheet.check if meaning(sheet.header.cells[place]) or label(sheet.header.cells[place]) else sheet.note
            say(f'"{title}" is new, and is not used until it is given a role on the Set-up sheet.', place=place)


def _classified(pages: list[Wanted], reading: Reading, findings: Findings) -> Classified:
    sheets: list[Sheet] = []
    failures = []
    for wanted in pages:
        if wanted.is_passed_over:
            continue
        if wanted.lists_no_orders:
            findings.note(wanted.origin.prefixed("It is blank, so nothing is on order."))
            continue
        is_needed = wanted.named or bool(wanted.table and wanted.table.kind)
        try:
            if wanted.failure:
                raise wanted.failure
            with about(wanted.origin):
                sheet = _tidied(wanted, findings)
                if sheet is None and is_needed and len(pages) > 1:
                    if wanted.is_open_orders or (wanted.table and wanted.table.kind):
                        raise XlstockError(NO_ARTICLE)
                    findings.check(wanted.origin.prefixed(f"it is left out, since {NO_ARTICLE}."))
        except XlstockError as error:
            if is_needed:
                raise
            failures.append(error)
            findings.check(f"{error}. That sheet is left out.")
            continue
        if sheet:
            kind = TableKind.OPEN_ORDERS if wanted.is_open_orders else wanted.table.kind if wanted.table else None
            wanted.sheet = replace(sheet, confirmed_kind=kind)
            sheets.append(wanted.sheet)
    if sheets:
        check_names(pages, reading)
    kinds = [None if sheet.confirmed_kind is TableKind.OPEN_ORDERS else _side_kind(sheet) for sheet in sheets]
    side_tables = {side: [sheet for sheet, kind in zip(sheets, kinds) if kind is side] for side in SIDE_TABLES}
    sheets = with_heads_joined([sheet for sheet, kind in zip(sheets, kinds) if kind is None])
    if not any(sheet.header.has_demand and sheet.confirmed_kind is not TableKind.OPEN_ORDERS for sheet in sheets):
        lots = ". A date of expiry is none of a sale" * any(map(has_expiry, sheets))
        raise failures[0] if failures else XlstockError(NO_DEMAND + lots)
    found = classify(sheets, orders_are_named=any(wanted.is_open_orders for wanted in pages))
    return replace(found, side_tables=side_tables)


def _bills_and_locations(found: Classified) -> tuple[Bills, Table | None]:
    for sheet in (*found.side_tables[TableKind.KITS], *found.side_tables[TableKind.LOCATIONS]):
        if not sheet.count:
            with about(sheet.origin):
                raise XlstockError("it has a header and no rows")
    bills = Bills()
    for sheet in found.side_tables[TableKind.KITS]:
        with about(sheet.origin):
            add_bills(bills, sheet)
    locations = None
    for sheet in found.side_tables[TableKind.LOCATIONS]:
        with about(sheet.origin):
            if locations:
                raise XlstockError("it is a second table of locations; keep them all in one")
            locations = from_locations(sheet)
    return bills, locations


def _unlisted(found: Classified, bills: Bills, reading: Reading) -> Unlisted:
    sheets = (found.demand, *found.facts, *found.side_tables[TableKind.LOCATIONS])
    columns = (sheet.column(place) for sheet in sheets for place in sheet.claiming(Role.SUPPLIED_BY))
    names = [reading.warehouse, *(name for column in columns for name in column.cells.distinct)]
    return Unlisted(frozenset(map(code_key, names)) - {""}, bills.components, frozenset(bills.parts) - bills.to_stock)


def _by_destination(sheets: list[Sheet], by_location: bool) -> tuple[list[Sheet], list[Sheet]]:
    """The open orders that name their location, or have no need to; and the others."""
    placed = []
    unplaced = []
    for sheet in sheets:
        sheet.decide_kind(TableKind.OPEN_ORDERS)
        if by_location:
            find_destination(sheet)
        sheet = filtered(sheet, filters_by_column(sheet), must_match=False)
        is_placed = np.full(sheet.count, not by_location)
        for place in sheet.claiming(Role.LOCATION)[: by_location * bool(sheet.count)]:
            is_placed = sheet.column(place).filled
        placed.append(sheet.without(~is_placed))
        unplaced.append(sheet.without(is_placed))
    return placed, unplaced


def _join_open_orders(table: Table, sheets: list[Sheet], by_location: bool) -> None:
    for sheet in (sheet for sheet in sheets if sheet.count):
        with about(sheet.origin):
            sheet = keyed_like(table, sheet)
            lines = from_open_orders(sheet, by_location)
            told = {(account.table, account.header) for account in table.accounts}
            lines.accounts = [each for each in lines.accounts if by_location or (each.table, each.header) not in told]
            join_open_orders(table, lines, sheet)


def _joined(found: Classified, reading: Reading, findings: Findings) -> Table:
    with about(found.demand.origin):
        table = demand_table(with_stock_gathered(found.demand, is_stock=False, by_location=False))
        if reading.by_location and Role.LOCATION not in table.columns:
            raise XlstockError('--by location needs a column of locations; name it with --column location="HEADER"')
    by_location = has_places(table, reading.by_location)
    bills, locations = _bills_and_locations(found)
    if reading.follows_links:
        table.unlisted = _unlisted(found, bills, reading)
    # Where two tables give the same figure the first wins, so a new table takes nothing from a confirmed one.
    for sheet in sorted(found.facts, key=lambda sheet: sheet.confirmed_kind is None):
        sheet = filtered(sheet, filters_by_column(sheet), must_match=False)
        if sheet.count:
            with about(sheet.origin):
                settle_supplier_columns(sheet)
                known = supplier_of_each(table) if sheet.claiming(Role.SUPPLIER) else {}
                sheet = with_one_supplier_each(keyed_like(table, sheet), known)
                sheet = with_stock_gathered(sheet, is_stock(sheet), by_location)
                uses = columns_of(sheet, is_stock(sheet))
                if Role.ARTICLE not in uses.places:
                    sheet.check("it is left out, since no column names the article.")
                elif join_facts(table, from_facts(uses, by_location), sheet):
                    sheet.decide_kind(TableKind.FACTS)
    # Orders that name no location go to the rows that are bought, so those must be known first.
    placed, unplaced = _by_destination(found.open_orders, by_location)
    _join_open_orders(table, placed, by_location)
    if reading.follows_links:
        link(table, bills, locations, reading, findings)
    elif bills.parts or locations or (by_location and Role.SUPPLIED_BY in table.columns):
        findings.check("each row is planned by itself here; only ordering follows warehouses and kits.")
    _join_open_orders(table, unplaced, by_location=False)
    table.accounts += bills.accounts + (locations.accounts if locations else [])
    for sheet in found.side_tables[TableKind.SUPPLIERS]:
        with about(sheet.origin):
            if not sheet.count or join_suppliers(table, sheet):
                sheet.decide_kind(TableKind.SUPPLIERS)
    return table


def _check_the_tables(pages: list[Wanted], reading: Reading, findings: Findings) -> Reading:
    """Stop for a confirmed table that is gone. Gives the reading, without a set-up that is plainly for other files."""
    absent = absent_tables(pages, reading)
    if not any(page.table for page in pages):
        if absent:
            findings.check(
                f"the set-up is for other tables ({named(each.name for each in absent)}), so it is not used."
            )
        return replace(reading, set_up=SetUp())
    for table in absent:
        if table.kind is not TableKind.OPEN_ORDERS:
            raise XlstockError(
                f'the set-up has "{table.name}" ({table.kind}), and there is no such table now. Add it, or set it to '
                f'"{TableKind.NOT_USED}"'
            )
        if not any(page.is_open_orders for page in pages):
            findings.check(f'the open orders in "{table.name}" are not there this time, so none is counted.')
    return reading


def _left_out(name: str) -> TableSetUp:
    return TableSetUp(name, TableKind.NOT_USED)


def _draft(wanted: Wanted) -> TableSetUp:
    if wanted.sheet:
        kind = wanted.table.kind if wanted.table else TableKind.OPEN_ORDERS if wanted.is_open_orders else None
        return replace(draft_table(wanted.sheet), kind=kind)
    if wanted.table and not wanted.is_passed_over:
        return replace(wanted.table, name=wanted.origin.name, remark="")
    return _left_out(wanted.origin.name)


def _draft_after_a_stop(wanted: Wanted) -> TableSetUp:
    """A table that could not be read is not settled as unused, or it would stay so once it has been put right."""
    is_unread = wanted.sheet is None and wanted.table is None and (wanted.failure or wanted.named)
    return TableSetUp(wanted.origin.name, None) if is_unread else _draft(wanted)


def _described(wanted: Wanted, articles: Articles) -> TableSetUp:
    sheet = wanted.sheet
    if sheet is None and wanted.table and wanted.table.kind is None:
        return _left_out(wanted.origin.name)
    if sheet is None or (not sheet.count and wanted.table):
        return _draft(wanted)
    if not sheet.count and sheet.decisions.kind is TableKind.OPEN_ORDERS:
        return replace(draft_table(sheet), kind=TableKind.OPEN_ORDERS, is_new=True)
    accounts = [account for account in articles.accounts if account.table == sheet.decisions.read_as]
    table = described_table(sheet, accounts, articles.period)
    return replace(table, is_new=wanted.table is None and table.kind is not TableKind.NOT_USED)


def _unread(sources: Sequence[Source], pages: list[Wanted]) -> list[TableSetUp]:
    """The sheets in view that --sheet passed over."""
    read = [wanted.page for wanted in pages]
    return [
        _left_out(page.name or source.stem)
        for source in sources
        for page in source.pages
        if page.visible and page not in read
    ]


def _with_confirmed_period(reading: Reading) -> Reading:
    """The set-up's period holds, unless the buyer has since given another review period or lead time."""
    set_up = reading.set_up
    return reading if set_up.timing == reading.timing else replace(reading, set_up=replace(set_up, period=""))


def read_articles(sources: Sequence[Source], reading: Reading, open_orders: Source | str | None = None) -> Articles:
    """`open_orders` is a file of them, or the name of a sheet. A ReadingError has a set-up to put it right on."""
    findings = Findings()
    pages = wanted_pages(sources, reading, open_orders)
    find_sheets(pages, reading, findings)
    try:
        reading = _with_confirmed_period(_check_the_tables(pages, reading, findings))
        articles = articles_of(_joined(_classified(pages, reading, findings), reading, findings), reading, findings)
    except XlstockError as error:
        gone = (replace(table, remark=MISSING) for table in absent_tables(pages, reading))
        draft = replace(reading.set_up, tables=(*map(_draft_after_a_stop, pages), *_unread(sources, pages), *gone))
        raise ReadingError(str(error), draft) from None
    doubt_costs(articles)
    tables = [_described(wanted, articles) for wanted in pages]
    for wanted, table in zip(pages, tables):
        if wanted.sheet and table.kind is not TableKind.NOT_USED:
            doubt_unused_lookalikes(wanted.sheet, table, articles)
            doubt_unobeyed_flags(wanted.sheet, table)
            if reading.set_up.tables and table.is_new:
                findings.check(f'"{table.name}" is new, and is taken for {table.kind}. See it on the Set-up sheet.')
    kept = [replace(table, remark=ABSENT) for table in absent_tables(pages, reading)]
    kept = [] if any(table.kind is TableKind.OPEN_ORDERS for table in tables) else kept
    period = str(articles.period or "")
    return replace(articles, set_up=SetUp((*tables, *_unread(sources, pages), *kept), period, reading.timing))
