"""What the page's buttons do. Each changes nothing until it can no longer fail or be cancelled."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.hosts.browser import downloads
from xlstock.hosts.browser.downloads import Download
from xlstock.hosts.browser.dropped import ELSEWHERE, Dropped, check_size, without_set_up
from xlstock.hosts.browser.order_book import OrderBook
from xlstock.hosts.browser.picture import template_layouts
from xlstock.hosts.browser.sheet import Sheet
from xlstock.hosts.browser.twins import twin_checks
from xlstock.hosts.confirming import CONFIRMED, OLD_BUY, Unconfirmed, confirmed_run, orders_of, replayed
from xlstock.hosts.file import refresh_file
from xlstock.hosts.host import ShowsProgress
from xlstock.hosts.list_commands import message_of
from xlstock.hosts.pressing import Cancelled, HostProgress
from xlstock.lists.articles import Articles
from xlstock.lists.examples import EXAMPLE_FIRM
from xlstock.lists.own_sheets import BACKTEST, BUY, PLACED, PURCHASE_ORDERS, SET_UP, set_apart
from xlstock.lists.sources.opening import Source
from xlstock.memory.cells import as_date
from xlstock.memory.placing import OLD
from xlstock.runs.pipeline import Run
from xlstock.runs.placing import orders_to_send, place_orders
from xlstock.runs.set_up.reading_back import answers_on
from xlstock.templates import workbook

# With these, and files of the largest size, Python stays within about 2 GB.
MOST_ARTICLES = 50_000
MOST_HISTORY = 6_000_000
INPUTS_CHANGED = f"{OLD} you have changed a setting, an answer or an override since. Press Order now."
TO_REFRESH = "Type in its yellow cells in any spreadsheet, save it, and drop it here to refresh it."
FILES_CHANGED = f"{OLD} your files have changed since these lines were worked out. Press Order now."
HAVE_YOU_A_WORKBOOK = "If you have a workbook from last time, add it: it has your answers and your placed orders."


@dataclass(frozen=True)
class Reply:
    """What to say, which sheet to turn to, and what to hand to the user."""

    message: str = ""
    show: str = ""
    downloads: Sequence[Download] = ()


def _check_fits(articles: Articles) -> None:
    cells = 0 if articles.history is None else articles.history.size
    if articles.count > MOST_ARTICLES or cells > MOST_HISTORY:
        raise XlstockError(
            f"that is too large for a browser: {articles.count:,} rows, with {cells:,} periods of history in all. "
            f"The most is {MOST_ARTICLES:,} and {MOST_HISTORY:,}. {ELSEWHERE}"
        )


class Session:
    """One visit. `has_work` says that something has been typed or placed since the workbook was last downloaded."""

    def __init__(self, page: ShowsProgress) -> None:
        self.page = page
        self._folder = tempfile.TemporaryDirectory()
        self.start_again()

    def start_again(self) -> Reply:
        self.book = OrderBook()
        self.files: dict[str, Dropped] = {}
        self.templates: dict[str, Sheet] = {}
        self.is_example = False
        self.is_saved = True
        self.has_work = False
        self._forget_unused_files()
        return Reply()

    @property
    def sheets(self) -> dict[str, Sheet]:
        """Those that have a tab."""
        return {name: self.book.sheets[name] for name in self.book.tabs} | self.templates

    @property
    def day(self) -> str:
        if self.book.decided is None:
            raise XlstockError("press Order now first")
        return str(as_date(self.book.decided.run.articles.today))

    @contextmanager
    def _working(self) -> Iterator[HostProgress]:
        """What follows the block runs only if the user has not cancelled."""
        with HostProgress(self.page) as progress:
            yield progress
            progress.stage("Finishing", long=True)

    def _kept(self, name: str, data: bytes) -> Dropped:
        path = Path(tempfile.mkdtemp(dir=self._folder.name), PurePosixPath(name).name)
        path.write_bytes(data)
        return Dropped.at(path)

    def _forget_unused_files(self) -> None:
        for path in set(Path(self._folder.name).glob("*/*")) - {each.path for each in self.files.values()}:
            path.unlink()

    def _show_template(self, data: bytes) -> str:
        """Gives its first tab."""
        sheets = {f"Template: {each.name}": Sheet.of(each, is_locked=True) for each in template_layouts(data)}
        self.templates = sheets
        return next(iter(sheets), "")

    def _refresh(self, templates: Sequence[Dropped]) -> Reply:
        refreshed = []
        said = []
        with self._working() as progress:
            for path in (each.path for each in progress.each(templates, "Refreshing")):
                with files.about(path):
                    data, outcome = refresh_file(path.read_bytes())
                refreshed.append(Download(f"{path.stem.removesuffix('-refreshed')}-refreshed{path.suffix}", data))
                said.append(f"{refreshed[-1].name} is in your downloads. {outcome}")
        return Reply("\n".join([*said, TO_REFRESH]), self._show_template(refreshed[-1].data), refreshed)

    def new_template(self, name: str) -> Reply:
        data = workbook(name)
        message = f"{name}.xlsx is in your downloads."
        if tab := self._show_template(data):
            message += f" {TO_REFRESH}"
        return Reply(message, tab, [Download(f"{name}.xlsx", data)])

    def _add_exports(self, new: Sequence[Dropped]) -> Reply:
        """A workbook with our sheets takes the place of the page's own, and of any other such workbook."""
        books = [each for each in new if each.remembers]
        if books and self.has_work and not self.is_example:
            raise XlstockError(
                f"adding {books[0].path.name} would replace what you have typed or placed here. Press Start again, "
                "and add it with your exports; to keep this page's work, download its workbook first"
            )
        kept = {name: each for name, each in self.files.items() if not (self.is_example or (books and each.remembers))}
        together = kept | {each.path.name: each for each in new}
        check_size(sum(each.size for each in together.values()), sum(each.unpacked for each in together.values()))
        said = ["The example has been cleared."] * self.is_example
        if books or self.is_example:
            self.book = OrderBook()
            self.is_saved = True
            self.is_example = self.has_work = False
        self.files = together
        self.book.mark_as_old(FILES_CHANGED)
        for each in (each for each in books if each.their_sheets):
            said.append(
                f"{each.path.name} also has sheets of your own, which are read too: {named(each.their_sheets)}. "
                "The workbook that you download here has xlstock's sheets alone, so keep that file."
            )
        has_exports = any(not each.remembers or each.their_sheets for each in together.values())
        said.append("Press Order now, or add more files." if has_exports else "Now add this week's exports.")
        return Reply("\n".join(said))

    def check_room(self, size: int) -> Reply:
        """Asked before the page reads files of that size."""
        check_size(size)
        return Reply()

    def add(self, names: Sequence[str], contents: Sequence[bytes]) -> Reply:
        """Exports and order workbooks are kept, each in place of its namesake. Templates are handed back refreshed."""
        if repeated := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
            raise XlstockError(f"two of those files are called {repeated[0]}; rename one")
        try:
            with self._working():
                new = [self._kept(name, data) for name, data in zip(names, contents)]
                check_size(sum(each.size for each in new), sum(each.unpacked for each in new))
                templates = [each for each in new if not each.remembers and each.has_templates]
            exports = [each for each in new if each not in templates]
            refreshed = self._refresh(templates) if templates else Reply()
            added = self._add_exports(exports) if exports else Reply()
        except XlstockError as error:
            if len(names) == 1 or isinstance(error, Cancelled):
                raise
            raise XlstockError(f"none of those files was added: {error}") from None
        finally:
            self._forget_unused_files()
        return Reply(f"{refreshed.message}\n{added.message}".strip(), refreshed.show, refreshed.downloads)

    def remove(self, name: str) -> Reply:
        del self.files[name]
        self._forget_unused_files()
        self.book.mark_as_old(FILES_CHANGED)
        return Reply()

    def _sources(self) -> list[Source]:
        """The page's own sheets take the place of those in a dropped workbook, from which they were made."""
        if not self.files:
            raise XlstockError("add your exports first")
        own = self.book.source()
        books = [each.source(None) for each in self.files.values() if each.remembers]
        answers = answers_on(set_apart([self.book.source((SET_UP,))] if own.pages else books)[1])
        encoding = next(iter(answers.flags("order").get("encoding", [])), None)
        sources = [each.source(encoding) for each in self.files.values()]
        if self.book.report:
            return [*set_apart(sources)[0], own]
        return [*map(without_set_up, sources), own] if own.pages else sources

    def _read(self, doubts: list[str]) -> Run:
        """Adds its doubts about the files, even if it goes on to fail."""
        sources = self._sources()
        doubts += twin_checks(sources)
        return confirmed_run(sources)

    def _ordered(self, doubts: list[str]) -> OrderBook:
        with self._working() as progress:
            run = self._read(doubts)
            _check_fits(run.articles)
            decided = orders_of(run, progress)
            progress.stage("Laying out the sheets", long=True)
            return OrderBook.of(decided, decided.report(progress, heading=CONFIRMED))

    def order(self) -> Reply:
        """Until the reading is confirmed, a press only shows it. The next one confirms it, and orders."""
        doubts: list[str] = []
        try:
            book = self._ordered(doubts)
        except Cancelled:
            raise
        except Unconfirmed as stop:
            if self.page.show_progress("", True):
                raise Cancelled from None
            is_first = not (self.book.sheets or any(each.remembers for each in self.files.values()))
            self.book.mark_as_old(OLD_BUY)
            self.book.put(stop.set_up)
            return Reply("\n".join([*doubts, *[HAVE_YOU_A_WORKBOOK] * is_first]), SET_UP)
        except Exception:
            self.book.mark_as_old(OLD_BUY)
            raise
        if PURCHASE_ORDERS in self.book.sheets:
            book.put(self.book.sheets[PURCHASE_ORDERS].layout)
        self.book = book
        self.is_saved = False
        assert book.report
        sentence, _, book.checks = message_of(book.report, doubts).partition("\n")
        # Buy's own total follows what is typed, and this one does not.
        return Reply(f"As proposed: {sentence}", BUY)

    def example(self) -> Reply:
        """Its reading is taken as confirmed."""
        if self.files or self.book.sheets:
            raise XlstockError("press Start again first")
        self.files = {path.name: self._kept(path.name, path.read_bytes()) for path in EXAMPLE_FIRM}
        self.is_example = True
        try:
            self.order()
            return self.order()
        except Cancelled:
            self.start_again()
            raise

    def type(self, sheet: str, row: int, column: int, text: str) -> None:
        self.sheets[sheet].type(row, column, text)
        if self.sheets[sheet].bears_on_orders(row, column):
            self.book.mark_as_old(INPUTS_CHANGED)
        self._changed()

    def _changed(self) -> None:
        if self.book.report:
            self.has_work = True
            self.is_saved = False

    def place(self, supplier: str | None) -> Reply:
        with self._working():
            placed = place_orders(self.book.desk(), supplier)
        for layout in placed.layouts:
            self.book.put(layout)
        for sheet, numbers in placed.numbers.items():
            self.book.sheets[sheet].write_texts(numbers)
        if not placed.layouts:
            return Reply(placed.message)
        self._changed()
        show = PURCHASE_ORDERS if PURCHASE_ORDERS in self.book.sheets else PLACED
        return Reply(f"{placed.message}\nDownload the workbook, which is the only memory of these orders.", show)

    def backtest(self) -> Reply:
        if self.book.report is None:
            raise XlstockError("press Order now first")
        with self._working() as progress:
            sentence, layout = replayed(self._sources(), progress)
        self.book.put(layout)
        return Reply(sentence, BACKTEST)

    def save(self) -> Reply:
        name = f"xlstock-orders-{self.day}{self.book.placed_suffix()}.xlsx"
        with self._working() as progress:
            progress.stage("Writing the workbook", long=True)
            data = self.book.saved(progress)
        self.is_saved = True
        self.has_work = False
        message = f"{name} is in your downloads. Next time, drop it here with your new exports."
        return Reply(message, downloads=[Download(name, data)])

    def _handed_over(self, download: Download) -> Reply:
        return Reply(f"{download.name} is in your downloads.", downloads=[download])

    def save_purchase_orders(self) -> Reply:
        with self._working() as progress:
            orders = orders_to_send(desk := self.book.desk())
            day = str(as_date(orders[0][1].issued))
            download = downloads.purchase_orders(orders, desk.firm, day, progress)
        earlier = f"\nCheck: those are the orders of {day}, which you may have sent already. None is placed today."
        return Reply(self._handed_over(download).message + earlier * (day != self.day), downloads=[download])

    def save_buy_list(self) -> Reply:
        return self._handed_over(downloads.buy_list(self.book.desk(), self.day))

    def save_example(self) -> Reply:
        return self._handed_over(downloads.example_files())
