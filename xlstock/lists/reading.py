"""From the user's files to one typed list of articles."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath

from xlstock.errors import XlstockError
from xlstock.files import parsing
from xlstock.findings import Findings
from xlstock.lists.articles import Articles
from xlstock.lists.cells.text import folded
from xlstock.lists.converting.article_list import articles_of
from xlstock.lists.options import Reading
from xlstock.lists.roles import Role
from xlstock.lists.shapes.choosing import demand_table
from xlstock.lists.shapes.facts import columns_of, from_facts
from xlstock.lists.shapes.open_orders import from_open_orders
from xlstock.lists.sheets.header import find_header, place_of, told_places
from xlstock.lists.sheets.sheet import Origin, Sheet, sheet_of
from xlstock.lists.sources.grid import Page
from xlstock.lists.sources.opening import Source
from xlstock.lists.tables.classifying import Sorted, is_stock, sort_sheets
from xlstock.lists.tables.joining import has_places, join_facts, join_open_orders, keyed_like
from xlstock.lists.tables.table import Table
from xlstock.lists.tidying.filters import filtered, filters_by_column
from xlstock.lists.tidying.outlines import filled_down
from xlstock.lists.tidying.totals import without_totals
from xlstock.lists.tidying.unit_columns import with_units_joined

NO_DEMAND = (
    "no demand was found: it needs a mean column, history columns such as 2024-01 or w1, or a date column; "
    'name them with --column mean="HEADER" or --column history="FIRST..LAST"'
)


@dataclass(frozen=True)
class _Wanted:
    """A page to read. One that the user `named`, or a file's only one, may not be passed over."""

    source: Source
    page: Page
    named: bool
    is_open_orders: bool


@contextmanager
def _about(origin: Origin) -> Iterator[None]:
    try:
        yield
    except XlstockError as error:
        raise XlstockError(origin.prefixed(str(error))) from None


def _pages(sources: Sequence[Source], reading: Reading, open_orders: Source | str | None) -> list[_Wanted]:
    orders_sheet = folded(open_orders) if isinstance(open_orders, str) else None
    asked = set(map(folded, reading.sheets))
    names = [page.name for source in sources for page in source.pages if page.name]
    for name in (*reading.sheets, *([open_orders] if isinstance(open_orders, str) else [])):
        if folded(name) not in map(folded, names) and (names or name == open_orders):
            listed = f"; its sheets are {', '.join(names)}" if names else ""
            raise XlstockError(
                f'it has no sheet "{name}"{", nor is there such a file" * (name == open_orders)}{listed}'
            )
    wanted = []
    for source in sources:
        chosen = [page for page in source.pages if folded(page.name) in asked]
        pages = chosen or [page for page in source.pages if page.visible]
        pages = [page for page in pages if folded(page.name) != orders_sheet]
        wanted += [_Wanted(source, page, named=bool(chosen) or len(pages) == 1, is_open_orders=False) for page in pages]
        wanted += [_Wanted(source, page, True, True) for page in source.pages if folded(page.name) == orders_sheet]
    if isinstance(open_orders, Source):
        pages = [page for page in open_orders.pages if page.visible]
        wanted += [_Wanted(open_orders, page, named=len(pages) == 1, is_open_orders=True) for page in pages]
    return wanted


def _origin(wanted: _Wanted, others: list[_Wanted]) -> Origin:
    """A lone sheet called Sheet1 says less than its file's name does."""
    several_files = len({id(other.source) for other in others}) > 1
    alone_in_file = sum(other.source is wanted.source for other in others) == 1
    page = wanted.page.name
    if several_files and alone_in_file or not page:
        stem = PurePath(wanted.source.name).stem
        name = stem if page[-1:] in ("", "1") else f"{stem} ({page})"
        label = wanted.source.name
    else:
        name = page
        label = f"{wanted.source.name}, {page}" if several_files else page
    return Origin(name, label if len(others) > 1 else "")


def _sheet(wanted: _Wanted, origin: Origin, reading: Reading, findings: Findings) -> Sheet | None:
    with parsing():
        grid = wanted.page.read()
    header = find_header(grid.rows, reading)
    if header is None or not (header.has_demand or header.roles & {Role.ARTICLE, Role.NAME}):
        if any(grid.rows):
            findings.note(origin.prefixed("It is left out, since it holds no list of articles."))
        return None
    saved = "; the file is open elsewhere, so this is its last saved state" * wanted.source.is_open
    findings.note(origin.prefixed(f"Read {grid.form}{saved}."))
    sheet = sheet_of(origin, grid, header, reading, findings)
    if sheet.count:
        sheet = with_units_joined(without_totals(filled_down(sheet)))
    if not sheet.count and not wanted.is_open_orders:
        raise XlstockError("it has a header and no rows")
    if sheet.count and sheet.mark == ",":
        sheet.note("Numbers have a decimal comma.")
    return sheet


def _check_names(sheets: list[Sheet], reading: Reading) -> None:
    headers = [sheet.header.cells for sheet in sheets]
    for told in reading.columns:
        if not any(told_places(told.header, told.role, cells) for cells in headers):
            raise XlstockError(f'--column names "{told.header}", and no column has that header')
    for wish in reading.filters:
        if not any(place_of(wish.header, cells) for cells in headers):
            raise XlstockError(f'--where names "{wish.header}", and no column has that header')


def _sorted_sheets(pages: list[_Wanted], reading: Reading, findings: Findings) -> Sorted:
    sheets: list[Sheet] = []
    open_orders: list[Sheet] = []
    failures = []
    for wanted in pages:
        origin = _origin(wanted, pages)
        try:
            with _about(origin):
                sheet = _sheet(wanted, origin, reading, findings)
                if sheet is None and wanted.named and len(pages) > 1:
                    raise XlstockError('no column names the article; name it with --column article="HEADER"')
        except XlstockError as error:
            if wanted.named:
                raise
            failures.append(error)
            findings.check(f"{error}. That sheet is left out.")
            continue
        if sheet:
            (open_orders if wanted.is_open_orders else sheets).append(sheet)
    if sheets:
        _check_names(sheets + open_orders, reading)
    if not any(sheet.header.has_demand for sheet in sheets):
        raise failures[0] if failures else XlstockError(NO_DEMAND)
    return sort_sheets(sheets, open_orders)


def _joined(found: Sorted, reading: Reading) -> Table:
    with _about(found.demand.origin):
        table = demand_table(found.demand)
        if reading.by_location and Role.LOCATION not in table.columns:
            raise XlstockError('--by location needs a column of locations; name it with --column location="HEADER"')
    by_location = has_places(table, reading.by_location)
    for sheet in found.facts:
        sheet = filtered(sheet, filters_by_column(sheet), must_match=False)
        if sheet.count:
            with _about(sheet.origin):
                sheet = keyed_like(table, sheet)
                uses = columns_of(sheet, is_stock(sheet))
                if Role.ARTICLE in uses.places:
                    join_facts(table, from_facts(uses, by_location), sheet)
                else:
                    sheet.check("it is left out, since no column names the article.")
    for sheet in found.open_orders:
        sheet = filtered(sheet, filters_by_column(sheet), must_match=False)
        if sheet.count:
            with _about(sheet.origin):
                sheet = keyed_like(table, sheet)
                join_open_orders(table, from_open_orders(sheet, by_location), sheet)
    return table


def read_articles(sources: Sequence[Source], reading: Reading, open_orders: Source | str | None = None) -> Articles:
    """`open_orders` is a file of them, or the name of a sheet."""
    findings = Findings()
    found = _sorted_sheets(_pages(sources, reading, open_orders), reading, findings)
    return articles_of(_joined(found, reading), reading, findings)
