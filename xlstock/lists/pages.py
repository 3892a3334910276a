"""Which sheets of the user's files are read, and each one's header: as it was confirmed, or else as it seems."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from xlstock.errors import XlstockError
from xlstock.files import parsing
from xlstock.findings import Findings
from xlstock.lists.cells.text import folded, is_blank
from xlstock.lists.confirming.binding import bound_header
from xlstock.lists.confirming.matching import matched_tables
from xlstock.lists.options import Reading, Told
from xlstock.lists.roles import LINE_ROLES, STOCK_ROLES, Role
from xlstock.lists.set_up import TableKind, TableSetUp
from xlstock.lists.sheets.header import ROWS_SEARCHED, Header, find_header, plain_header, told_places
from xlstock.lists.sheets.sheet import Origin, Sheet, sheet_of
from xlstock.lists.sources.grid import Grid, Page
from xlstock.lists.sources.opening import Source


@dataclass
class Wanted:
    """A page to read. One that the user `named`, or a file's only one, may not be passed over.

    `table` is its confirmed set-up, and `failure` why it could not be read.
    """

    source: Source
    page: Page
    named: bool
    is_open_orders: bool
    origin: Origin = Origin("")
    grid: Grid | None = None
    header: Header | None = None
    table: TableSetUp | None = None
    sheet: Sheet | None = None
    failure: XlstockError | None = None

    @property
    def is_passed_over(self) -> bool:
        return self.table is not None and self.table.kind is TableKind.NOT_USED

    @property
    def lists_no_orders(self) -> bool:
        """With no open orders, some systems export a blank sheet, or one that only says so."""
        if not (self.grid and self.table and self.table.kind is TableKind.OPEN_ORDERS):
            return False
        return sum(not is_blank(cell) for row in self.grid.rows[:ROWS_SEARCHED] for cell in row) <= 1

    @property
    def names(self) -> set[str]:
        """What a flag may call it."""
        return {folded(self.origin.name), folded(self.page.name), *self.source.folded_names}


@contextmanager
def about(origin: Origin) -> Iterator[None]:
    """Put the sheet's name before any complaint about it."""
    try:
        yield
    except XlstockError as error:
        raise XlstockError(origin.prefixed(str(error))) from None


def _origin(wanted: Wanted, others: list[Wanted]) -> Origin:
    """A lone sheet called Sheet1 says less than its file's name does."""
    several_files = len({id(other.source) for other in others}) > 1
    alone_in_file = sum(other.source is wanted.source for other in others) == 1
    page = wanted.page.name
    if several_files and alone_in_file or not page:
        stem = wanted.source.stem
        name = stem if page[-1:] in ("", "1") else f"{stem} ({page})"
        label = f"{wanted.source.name}, {page}" if wanted.source.has_own_sheets else wanted.source.name
    else:
        name = page
        label = f"{wanted.source.name}, {page}" if several_files else page
    return Origin(name, label if len(others) > 1 else "")


def wanted_pages(sources: Sequence[Source], reading: Reading, open_orders: Source | str | None) -> list[Wanted]:
    """Those that --sheet and --open-orders name, or else all that are in view. A text file goes by its own name."""
    orders_sheet = folded(open_orders) if isinstance(open_orders, str) else None
    asked = set(map(folded, reading.sheets))
    texts = [source for source in sources if not any(page.name for page in source.pages)]
    asked_texts = [source for source in texts if source.folded_names & asked]
    if asked_texts:
        found = {name for source in asked_texts for name in source.folded_names}
        kept = [source for source in sources if source in asked_texts or source not in texts]
        others = tuple(name for name in reading.sheets if folded(name) not in found)
        return wanted_pages(kept, replace(reading, sheets=others), open_orders)
    names = [page.name for source in sources for page in source.pages if page.name]
    lone = [source for source in sources if len(source.pages) == 1 and folded(source.stem) == orders_sheet]
    if lone and orders_sheet and orders_sheet not in map(folded, names):
        return wanted_pages([source for source in sources if source is not lone[0]], reading, lone[0])
    for name in (*reading.sheets, *([open_orders] if isinstance(open_orders, str) else [])):
        if folded(name) not in map(folded, names) and (names or name == open_orders):
            listed = f"; its sheets are {', '.join(names)}" if names else ""
            raise XlstockError(
                f'it has no sheet "{name}"{", nor is there such a file" * (name == open_orders)}{listed}'
            )
    in_use = {folded(table.name) for table in reading.set_up.tables if table.kind is not TableKind.NOT_USED}
    wanted = []
    for source in sources:
        chosen = [page for page in source.pages if folded(page.name) in asked]
        pages = chosen or [page for page in source.pages if page.visible or folded(page.name) in in_use]
        pages = [page for page in pages if folded(page.name) != orders_sheet]
        wanted += [Wanted(source, page, named=bool(chosen) or len(pages) == 1, is_open_orders=False) for page in pages]
        wanted += [Wanted(source, page, True, True) for page in source.pages if folded(page.name) == orders_sheet]
    if isinstance(open_orders, Source):
        pages = [page for page in open_orders.pages if page.visible]
        wanted += [Wanted(open_orders, page, named=len(pages) == 1, is_open_orders=True) for page in pages]
    for each in wanted:
        each.origin = _origin(each, wanted)
    return wanted


def _for_this_table(told: Told, wanted: Wanted, pages: list[Wanted]) -> Told | None:
    """The flag as it bears on that page, if it does. TABLE:HEADER is for one table alone."""
    table, _, header = told.header.partition(":")
    if header and any(folded(table) in page.names for page in pages):
        return replace(told, header=header.strip()) if folded(table) in wanted.names else None
    # Where sales and stock both have a "Qty", naming it as the stock does not take the sales' quantity away.
    if (
        told.role in STOCK_ROLES
        and wanted.header
        and wanted.header.dated
        and folded(told.header) in wanted.origin.shared
    ):
        counting = [place for place, found in wanted.header.meanings.items() if found.role in LINE_ROLES]
        others = (page for page in pages if page is not wanted and page.header and not page.header.dated)
        elsewhere = any(told_places(told.header, told.role, page.header.cells) for page in others if page.header)
        if elsewhere and counting == told_places(told.header, told.role, wanted.header.cells):
            return None
    return told


def _reading_for(wanted: Wanted, pages: list[Wanted], reading: Reading) -> Reading:
    """With the flags that bear on that page, and what its set-up has where they are silent."""
    forms = wanted.table.forms if wanted.table else {}
    return replace(
        reading,
        columns=tuple(filter(None, (_for_this_table(told, wanted, pages) for told in reading.columns))),
        decimal=reading.decimal or forms.get("decimal"),
        dates=reading.dates or forms.get("dates"),
        outgoing=reading.outgoing or forms.get("outgoing"),
    )


@contextmanager
def _keeping_the_failure(wanted: Wanted) -> Iterator[None]:
    try:
        with about(wanted.origin):
            yield
    except XlstockError as error:
        wanted.failure = error


def _match(pages: list[Wanted], reading: Reading) -> None:
    tables = reading.set_up.tables
    matches = matched_tables(reading.set_up, [(page.origin.name, page.header) for page in pages])
    for page, place in matches.items():
        asked_for = pages[page].is_open_orders or folded(pages[page].page.name) in map(folded, reading.sheets)
        if not (asked_for and tables[place].kind is TableKind.NOT_USED):
            pages[page].table = tables[place]


def _sheet(wanted: Wanted, grid: Grid, reading: Reading, findings: Findings) -> Sheet | None:
    header = (find_header(grid.rows, reading) if reading.columns else None) or wanted.header
    if wanted.table and wanted.table.columns:
        header = bound_header(grid.rows, header, wanted.table, reading)
    return sheet_of(wanted.origin, grid, header, reading, findings) if header else None


def find_sheets(pages: list[Wanted], reading: Reading, findings: Findings) -> None:
    """Give each page its set-up and its sheet, or its failure. One that is confirmed as not used gets neither."""
    unused = {folded(table.name) for table in reading.set_up.tables if table.kind is TableKind.NOT_USED}
    for wanted in pages:
        if folded(wanted.origin.name) not in unused or wanted.named or wanted.is_open_orders:
            with _keeping_the_failure(wanted), parsing():
                wanted.grid = wanted.page.read()
                rows = wanted.grid.rows
                wanted.header = find_header(rows, replace(reading, columns=())) or plain_header(rows)
    titles = Counter(title for page in pages if page.header for title in set(map(folded, page.header.titles)))
    shared = frozenset(title for title, count in titles.items() if count > 1)
    _match(pages, reading)
    for wanted in pages:
        wanted.origin = replace(wanted.origin, shared=shared)
        if wanted.grid and not (wanted.is_passed_over or wanted.lists_no_orders):
            with _keeping_the_failure(wanted):
                wanted.sheet = _sheet(wanted, wanted.grid, _reading_for(wanted, pages, reading), findings)


def check_names(pages: list[Wanted], reading: Reading) -> None:
    """Every header that a flag names must be in some table."""
    sheets = [page.sheet for page in pages if page.sheet]
    for told in reading.columns:
        own = ((page.sheet, _for_this_table(told, page, pages)) for page in pages if page.sheet)
        if not any(each and told_places(each.header, each.role, sheet.header.cells) for sheet, each in own):
            raise XlstockError(f'--column names "{told.header}", and no column has that header')
    for wish in reading.filters:
        if not any(told_places(wish.header, Role.STATUS, sheet.header.cells) for sheet in sheets):
            raise XlstockError(f'--where names "{wish.header}", and no column has that header')


def absent_tables(pages: list[Wanted], reading: Reading) -> list[TableSetUp]:
    """The confirmed tables in use that are not there. Where --sheet chooses, none is missed."""
    present = {id(page.table) for page in pages}
    tables = () if reading.sheets else reading.set_up.tables
    return [table for table in tables if id(table) not in present and table.kind not in (None, TableKind.NOT_USED)]
