"""A command on files or data frames, from opening them to writing its outputs. The command line and Python share it."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.lists.examples import EXAMPLE, EXAMPLE_CHAIN, EXAMPLE_FIRM
from xlstock.lists.own_sheets import PLACED, set_apart
from xlstock.lists.sources.opening import Source, open_source
from xlstock.progress import Progress
from xlstock.reports.files.writing import write_list
from xlstock.reports.report import Report
from xlstock.runs import pipeline, settings, settings_file
from xlstock.runs.answers import Answers
from xlstock.runs.options import BadFlag, Options, options_of
from xlstock.runs.set_up.reading_back import answers_on
from xlstock.runs.settings import Flags

# A file, or a table that is already in memory.
Input = Path | Source
SUFFIXES = (".csv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """A list is millions of small objects with no cycles, which the collector would only walk again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _is_workbook(table: Input) -> bool:
    return isinstance(table, Path) and table.suffix.lower() in (".xlsx", ".xlsm", ".ods")


def _opened(table: Input, encoding: str | None) -> Source:
    """Each of a file's sheets is read once, however often it is asked for."""
    if isinstance(table, Source):
        return table
    with files.about(table):
        source = open_source(table, encoding)
    return replace(source, pages=[replace(page, read=cache(page.read)) for page in source.pages])


def _has_placed_orders(path: Path) -> bool:
    return _is_workbook(path) and any(PLACED in pages for pages in set_apart([_opened(path, None)])[1].books.values())


@dataclass(frozen=True)
class Job:
    """`flags` has those of a settings file among them. `saved` is the rest of that file.

    A Set-up sheet's answers are only known once the tables are read.
    """

    flags: Flags
    options: Options
    tables: list[Input]
    open_orders: Input | None
    saved: Answers

    @property
    def paths(self) -> list[Path]:
        """The files that are read, and so must never be written."""
        given = self.options.settings
        workbook = given if given and given.suffix.lower() in settings_file.WORKBOOKS else None
        return [table for table in (*self.tables, self.open_orders, workbook) if isinstance(table, Path)]

    def naming_a_lone_file(self) -> AbstractContextManager[None]:
        """Put the file's name before any complaint. Among several tables, each complaint names its own."""
        alone = len(self.tables) == 1 and self.open_orders is None
        return files.about(self.paths[0]) if alone and self.paths else nullcontext()

    def read(self) -> pipeline.Run:
        # A workbook's Set-up sheet may name the encoding of the text files, so those are opened last.
        books = {place: _opened(table, None) for place, table in enumerate(self.tables) if _is_workbook(table)}
        encoding = self.options.reading.encoding
        if encoding is None and len(books) < len(self.tables):
            answers = self.saved.over(answers_on(set_apart(list(books.values()))[1]))
            encoding = next(iter(answers.flags(self.options.command).get("encoding", [])), None)
        sources = [books.get(place) or _opened(table, encoding) for place, table in enumerate(self.tables)]
        open_orders = None if self.open_orders is None else _opened(self.open_orders, encoding)
        with self.naming_a_lone_file():
            run = pipeline.read(self.options.command, self.flags, sources, open_orders, self.saved)
        given = self.options.settings
        if run.memory and not run.memory.ledger.count and given and _has_placed_orders(given):
            text = f"{given.name} has placed orders, which do not count: give it as a file, and not as --settings."
            run.articles.remarks.findings.check(text)
        return run

    def check_outputs(self, report: Path | None) -> None:
        """Refuse, before any work is done, a file that could not be written or must not be."""
        outputs = self.options.outputs
        if report:
            files.check_target(report, self.paths, outputs.overwrite, (".xlsx", ".csv"))
            if self.options.why and is_csv(report):
                raise XlstockError("--why adds a sheet, so write an .xlsx")
        for listing in filter(None, (outputs.buy_list, outputs.ahead_list)):
            files.check_target(listing, self.paths, outputs.overwrite, (".csv",))
        if outputs.settings:
            files.check_is_not_among(outputs.settings, self.paths)
            settings_file.check_target(outputs.settings, outputs.overwrite)
        targets = {"-o": report, "--buy-list": outputs.buy_list, "--ahead-list": outputs.ahead_list}
        flag_of: dict[Path, str] = {}
        for flag, target in (targets | {"--save-settings": outputs.settings}).items():
            if target and flag_of.setdefault(target.resolve(), flag) != flag:
                raise XlstockError(f"{flag} and {flag_of[target.resolve()]} name the same file")

    def decide(self, progress: Progress) -> pipeline.Decided:
        """Read the tables, and decide as `order` or `plan` does."""
        run = self.read()
        if self.options.outputs.ahead_list and not (run.options.ahead and run.options.ahead.number):
            raise XlstockError("--ahead-list needs to know how far to plan; add --ahead 26w, say")
        with self.naming_a_lone_file():
            return pipeline.decide_and_plan_ahead(run, progress)

    def write_further_outputs(self, run: pipeline.Run, decided: pipeline.Decided | None) -> Iterator[Path]:
        """Write the lists and the settings that were asked for, and give each file once it is written."""
        outputs = self.options.outputs
        if decided and outputs.buy_list:
            write_list(decided.buy_list(), outputs.buy_list)
            yield outputs.buy_list
        if decided and outputs.ahead_list:
            write_list(decided.ahead_list(), outputs.ahead_list)
            yield outputs.ahead_list
        if outputs.settings:
            command = self.options.command
            answers = run.answers if command == "spares" else run.next_answers
            flags = settings.merged(answers.flags(command), self.flags)
            settings_file.write_settings(outputs.settings, command, flags, answers)
            yield outputs.settings


def check_any_planned(report: Report) -> None:
    if not report.remarks.good.any():
        raise XlstockError(f"no row could be planned. {report.remarks.first_faults()[0]}")


def _with_settings_file(command: str, typed: Flags) -> tuple[Flags, Options, Answers]:
    options = options_of(command, typed)
    if options.settings is None:
        return typed, options, Answers()
    saved_flags, answers = settings_file.read_settings(options.settings, command)
    flags = settings.merged(saved_flags, typed)
    try:
        return flags, options_of(command, flags), answers
    except BadFlag as error:
        raise XlstockError(f"{options.settings.name}: {error}") from None


def job_of(command: str, tables: Sequence[Input], typed: Flags, open_orders: Source | None = None) -> Job:
    """`typed` wins over any settings file that it names. --open-orders names a sheet, unless it names a file."""
    flags, options, saved = _with_settings_file(command, typed)
    if bool(tables) == options.example:
        raise XlstockError("name the file that holds your list, or give --example")
    if options.every and not options.rolling:
        raise XlstockError("--every is for --rolling")
    orders: Input | None = open_orders
    named = Path(options.open_orders or "")
    if orders is None and (named.is_file() or named.suffix.lower() in SUFFIXES):
        orders = named
    distinct: list[Input] = []
    example = EXAMPLE_CHAIN if options.example_chain else EXAMPLE_FIRM if command == "order" else [EXAMPLE]
    for table in tables or example:
        if table != orders and table not in distinct:
            distinct.append(table)
    return Job(flags, options, distinct, orders, saved)
