"""`xlstock.order` and `xlstock.plan`: the two commands, for a Python program."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeAlias, Unpack

from xlstock import files
from xlstock.errors import InputError
from xlstock.lists.cells.text import shown
from xlstock.lists.sources.frames import frame_source, is_frame
from xlstock.progress import Progress
from xlstock.reports.files.writing import write
from xlstock.reports.key_figures import short_reading
from xlstock.reports.report import Listing
from xlstock.reports.rows import sheet_rows
from xlstock.runs.job import Input, Job, check_any_planned, is_csv, job_of, no_garbage_collection
from xlstock.runs.keywords import FilePath, OrderKeywords, PlanKeywords, flags_from
from xlstock.runs.options import BadFlag
from xlstock.runs.pipeline import Decided
from xlstock.xlsx.look import GENERAL

# A list for each title. Each holds one kind of value; None is a figure or a date that is not there.
Columns: TypeAlias = dict[str, list[str | float | dt.date | None]]


def _of_one_kind(cells: Sequence[object], is_text: bool) -> list[str | float | dt.date | None]:
    """Numbers, dates, or else texts, since a data frame's column takes no mixture."""
    filled = [cell for cell in cells if cell != ""]
    if not is_text and all(isinstance(cell, int | float) for cell in filled):
        return [float(cell) if isinstance(cell, int | float) else None for cell in cells]
    if not is_text and len(set(map(type, filled))) == 1 and isinstance(filled[0], dt.date):
        return [cell if isinstance(cell, dt.date) else None for cell in cells]
    return list(map(shown, cells))


def _as_columns(listing: Listing) -> Columns:
    texts = [column.names_article for column in listing.user_columns]
    texts += [column.format == GENERAL and not column.is_input for column in listing.columns]
    by_column = list(zip(*sheet_rows(listing))) or [()] * len(texts)
    columns: Columns = {}
    for title, cells, is_text in zip(map(shown, listing.header), by_column, texts):
        while title in columns:
            title += " (again)"
        columns[title] = _of_one_kind(cells, is_text)
    return columns


class PlanResult:
    """What a run found. `findings` has what the command prints: assumptions, lines that start with "Check", and the
    first rows that could not be planned.
    """

    def __init__(self, job: Job, decided: Decided) -> None:
        self._inputs = job.paths
        self._decided = decided
        self._report = decided.report(Progress(), sheets=False)
        self.findings: list[str] = [*map(str, self._report.findings), *self._report.remarks.first_faults()]

    def __repr__(self) -> str:
        return f"<{self._report.sentence}>"

    @property
    def reading(self) -> list[str]:
        """What each table was taken for, and the key figures, as the command prints them."""
        return short_reading(self._decided.run.articles)

    @cached_property
    def articles(self) -> Columns:
        """A row for each article, with the columns of the command's CSV."""
        return _as_columns(self._report.listings[0])

    def save(self, path: FilePath, overwrite: bool = False) -> Path:
        """Write the command's workbook, or for a .csv the articles alone. A file that was read is never replaced."""
        target = Path(path)
        files.check_target(target, self._inputs, overwrite, (".xlsx", ".csv"))
        with no_garbage_collection():
            write(self._report if is_csv(target) else self._decided.report(Progress()), target, Progress())
        return target


class OrderResult(PlanResult):
    """What `order` found."""

    @cached_property
    def buy(self) -> Columns:
        """The lines to order today, with the columns of --buy-list."""
        return _as_columns(self._decided.buy_list())

    @cached_property
    def ahead(self) -> Columns | None:
        """The lines of the plan ahead, with the columns of --ahead-list; None if none was asked for."""
        return None if self._decided.ahead is None else _as_columns(self._decided.ahead_list())


def _is_table(value: object) -> bool:
    return is_frame(value) or isinstance(value, Mapping | str | os.PathLike)


def _inputs(table: object, name: str) -> list[Input]:
    """A dict is one table if its values are columns, and else tables by their names."""
    if isinstance(table, str | os.PathLike):
        return [Path(table)]
    if isinstance(table, Mapping) and any(
        isinstance(each, Mapping) or hasattr(each, "columns") for each in table.values()
    ):
        return [found for own_name, each in table.items() for found in _inputs(each, str(own_name))]
    if not _is_table(table):
        raise TypeError(f"{name} must be a path, a pandas or polars data frame, or a dict of columns")
    return [frame_source(name, table)]


def _run(command: str, tables: Sequence[object], keywords: Mapping[str, object]) -> tuple[Job, Decided]:
    open_orders = keywords.get("open_orders")
    in_memory = is_frame(open_orders) or isinstance(open_orders, Mapping)
    flags = flags_from(command, {**keywords, "open_orders": None} if in_memory else keywords)
    with no_garbage_collection():
        inputs = [found for number, table in enumerate(tables, 1) for found in _inputs(table, f"table {number}")]
        try:
            job = job_of(command, inputs, flags, frame_source("open orders", open_orders) if in_memory else None)
        except BadFlag as error:
            raise InputError(f"{error.flag.replace('-', '_')}: {error.reason}") from None
        job.check_outputs(job.options.outputs.report)
        return job, job.decide(Progress())


def _write_outputs(job: Job, decided: Decided, result: PlanResult) -> None:
    check_any_planned(result._report)
    outputs = job.options.outputs
    if outputs.report:
        result.save(outputs.report, outputs.overwrite)
    list(job.write_further_outputs(decided.run, decided))


def order(*tables: object, **options: Unpack[OrderKeywords]) -> OrderResult:
    """Forecast each article, follow its stock by date, and say what to order today, as `xlstock order` does.

    Each table is a path, a pandas or polars data frame, or a dict of columns. A dict of frames gives them names, which
    are read as a file's would be. The options are the command's flags, with _ for -. Nothing is printed, and nothing is
    written unless an option names a file. A bad row gets its reason in `note`; any other fault raises XlstockError.
    """
    job, decided = _run("order", tables, options)
    result = OrderResult(job, decided)
    _write_outputs(job, decided, result)
    return result


def plan(*tables: object, **options: Unpack[PlanKeywords]) -> PlanResult:
    """Give each article a standing level, as `xlstock plan` does. The tables and options are as for `order`."""
    job, decided = _run("plan", tables, options)
    result = PlanResult(job, decided)
    _write_outputs(job, decided, result)
    return result
