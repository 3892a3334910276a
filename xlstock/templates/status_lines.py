"""Keeping a sheet's status lines true: finding them, and renewing what they watch."""

from xlstock.templates import ledger, status, worked_out
from xlstock.templates.book import Book
from xlstock.templates.inputs import is_blank, named_area
from xlstock.templates.spec import Sheet, Table
from xlstock.xlsx.addresses import Area

TOP_LINE = Area(2, 0)
# Live figures are looked for down to this many rows below the last table.
FIGURES_BELOW = 30


class StatusLines:
    """Of a sheet whose `names` stand as given; inserting rows needs a new one."""

    def __init__(self, book: Book, name: str, spec: Sheet, names: dict[str, Area]) -> None:
        self.book = book
        self.name = name
        self.spec = spec
        self.names = names

    def area(self, name: str) -> Area:
        return named_area(self.names, name)

    def state(self, table: Table) -> Area:
        return self.area(f"xlstock_state_{table.name}")._replace(rows=1, columns=1)

    @property
    def _shown(self) -> Area:
        last = max(area.last[0] for name, area in self.names.items() if name.startswith("table_"))
        return Area(0, 0, last + 1, self.area("xlstock_template").column)

    def _lines(self) -> dict[ledger.Place, Table]:
        """Wherever they have been moved to, from the top down."""
        return {
            place: table
            for place, text in sorted(self.book.formulas(self.name, self._shown).items())
            for table in self.spec.tables
            if text.startswith(f'=IF({self.state(table).address}<>""') and "xlstock_inputs_seen" in text.lower()
        }

    def _top_line(self, lines: dict[ledger.Place, Table]) -> ledger.Place | None:
        return next((place for place in lines if place[0] < self.area("xlstock_inputs").row), None)

    def restore_the_top_line(self, problems: list[str]) -> None:
        """If it was cleared, or pasted as a value, which would go on saying the same."""
        if self.area("xlstock_inputs").row != TOP_LINE.row + 2 or self._top_line(self._lines()):
            return
        cell = self.book.read(self.name, TOP_LINE)[0][0]
        if is_blank(cell) or str(cell).startswith(status.WORDS):
            first = self.spec.tables[0]
            text = status.formula(first.name, self.state(first).address, self.names)
            self.book.write_formula(self.name, TOP_LINE, text, status.STALE)
        else:
            fault = f"{TOP_LINE.plain} no longer says whether the sheet is up to date; clear it and refresh"
            problems.append(f'Sheet "{self.name}": {fault}.')

    def _inspect(self) -> worked_out.Inspection:
        shown = self._shown._replace(rows=self._shown.rows + FIGURES_BELOW)
        return worked_out.inspect(self.book, self.name, self.spec, shown, self._top_line(self._lines()))

    def stopped_by_formulas(self, problems: list[str]) -> dict[str, str]:
        """Why each table is not to be refreshed. A figure that was typed over stops the first, whose line is on top."""
        found = self._inspect()
        if found.typed_over:
            reason = worked_out.offer(found.typed_over)
        elif found.awaited:
            reason = "a formula has been put back; press Refresh tables once more"
        else:
            return {}
        problems.append(f'Sheet "{self.name}": {reason}.')
        stops_all = found.awaited or any(each.feeds for each in found.typed_over)
        return {table.name: reason for table in self.spec.tables[: None if stops_all else 1]}

    def renew(self, reasons: dict[str, str]) -> None:
        """The top one speaks for the whole sheet. Those of an earlier format get the present formula."""
        lines = self._lines()
        top = self._top_line(lines)
        for place, table in lines.items():
            text = status.formula(table.name, self.state(table).address, self.names)
            shown = status.UP_TO_DATE
            if place == top:
                verdict = status.for_the_sheet(
                    [each.cell.address for each in self._inspect().watched],
                    [self.state(other).address for other in self.spec.tables if other is not table],
                    [Area(*other).address for other in lines if other != top],
                )
                text = status.formula(table.name, self.state(table).address, self.names, verdict)
                shown = status.BELOW if reasons else shown
            shown = status.NOT_REFRESHED + reasons[table.name] if table.name in reasons else shown
            self.book.write_formula(self.name, Area(*place), text, shown)
