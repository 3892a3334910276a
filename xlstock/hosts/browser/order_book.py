"""The order workbook while the page holds it: its sheets, and the files that can be made of them."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from xlstock.errors import XlstockError
from xlstock.hosts.browser.sheet import Sheet
from xlstock.lists.own_sheets import BUY, MEMORY, PLACED, SET_UP, TRANSFERS
from xlstock.lists.sources.opening import Source
from xlstock.memory.keys import Finder
from xlstock.memory.ledger import count_in, order_number
from xlstock.progress import Progress
from xlstock.reports.files.writing import write
from xlstock.reports.report import Listing, Report
from xlstock.reports.summary_sheet import summary_layout
from xlstock.reports.tables import listing_layout
from xlstock.runs import pipeline, placing
from xlstock.runs.why import why
from xlstock.xlsx.layout import Layout

NAME = "this page"


def written(name: str, write_to: Callable[[Path], object]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_to(path := Path(folder, name))
        return path.read_bytes()


@dataclass
class OrderBook:
    """Until there are orders it has the Set-up sheet at most. `sheets` are in the order of their tabs.

    `checks` are those of the last run, which stay in view until its lines are out of date.
    """

    sheets: dict[str, Sheet] = field(default_factory=dict)
    decided: pipeline.Decided | None = None
    report: Report | None = None
    checks: str = ""

    @classmethod
    def of(cls, decided: pipeline.Decided, report: Report) -> "OrderBook":
        def listed(listing: Listing) -> Sheet:
            return Sheet(listing.name, partial(listing_layout, listing, listing.name, {}))

        sheets = [
            *map(Sheet.of, report.front),
            *map(listed, report.listings),
            *map(Sheet.of, (summary_layout(report), *report.back)),
            *map(listed, report.records),
        ]
        return cls({sheet.name: sheet for sheet in sheets}, decided, report)

    @property
    def tabs(self) -> list[str]:
        return [name for name in self.sheets if name != MEMORY]

    def put(self, layout: Layout) -> None:
        """Over its namesake; or else after the sheets that come before the list of articles."""
        names = list(self.sheets)
        if layout.name not in names:
            names.insert(names.index(self.report.listings[0].name) if self.report else 0, layout.name)
        self.sheets = {name: Sheet.of(layout) if name == layout.name else self.sheets[name] for name in names}

    def mark_as_old(self, sentence: str) -> None:
        self.checks = ""
        for name in self.sheets.keys() & {BUY, TRANSFERS}:
            self.sheets[name].mark_as_old(sentence)

    def source(self, only: tuple[str, ...] = ("",)) -> Source:
        """The sheets whose names start with one of those."""
        return Source(NAME, [sheet.page() for name, sheet in self.sheets.items() if name.startswith(only)])

    def desk(self) -> placing.Desk:
        return placing.desk_of(self.source(placing.DESK_SHEETS), {})

    def placed_suffix(self) -> str:
        """Tells a day's workbook from one that was downloaded before its latest order was placed."""
        count = count_in(self.sheets[PLACED].table) if PLACED in self.sheets else 0
        return f"-to-{order_number(count)}" if count else ""

    def why(self, name: str, row: int) -> Layout:
        """For the line in that row of that sheet."""
        table = self.sheets[name].table
        assert table and self.decided
        key = next(line.key for line in table.lines if line.row == row)
        place = Finder(self.decided.run.articles, self.decided.run.options.reading.exact_codes).row(key, anywhere=True)
        if place is None:
            raise XlstockError(f"{key.article} is no longer in your list")
        return why(self.decided.decision, place)

    def _as_it_stands(self, listing: Listing) -> Listing:
        sheet = self.sheets[listing.name]
        if not sheet.was_typed_on:
            return listing
        columns = zip(listing.columns, zip(*sheet.layout.rows[1:]))
        return replace(listing, columns=[replace(column, values=list(cells)) for column, cells in columns])

    def saved(self, progress: Progress) -> bytes:
        """As the command writes it, with all that has been typed and placed since."""
        assert self.report
        names = list(self.sheets)
        front = names[: names.index(self.report.listings[0].name)]
        report = replace(
            self.report,
            front=[self.sheets[name].layout for name in front],
            listings=list(map(self._as_it_stands, self.report.listings)),
            back=[self.sheets[SET_UP].layout],
        )
        return written("orders.xlsx", lambda path: write(report, path, progress))
