"""The typed options of a run. Flags, a settings file, a settings sheet and Python keywords all fill them."""

import argparse
from dataclasses import dataclass, fields
from pathlib import Path

from xlstock.errors import InputError
from xlstock.lists.cells.units import Duration
from xlstock.lists.diary import Diary
from xlstock.lists.options import Purpose, Reading
from xlstock.planner.terms import Defaults
from xlstock.runs.flags import ADDERS, parser_for
from xlstock.runs.settings import Flags, as_words


class BadFlag(InputError):
    """A value that its flag cannot take."""

    def __init__(self, flag: str, reason: str) -> None:
        super().__init__(f"--{flag}: {reason}")
        self.flag = flag
        self.reason = reason


@dataclass(frozen=True)
class Outputs:
    """The files to write."""

    report: Path | None
    buy_list: Path | None
    ahead_list: Path | None
    settings: Path | None
    overwrite: bool


@dataclass(frozen=True)
class Options:
    """Each field is named for its flag. One that the command does not have is left at its default."""

    command: str
    reading: Reading
    defaults: Defaults
    outputs: Outputs
    example: bool
    example_chain: bool
    settings: Path | None
    open_orders: str | None
    budget: float | None
    season: int | None
    diary: Diary
    ahead: Duration | None
    why: str | None
    trust: bool
    rolling: bool
    holdout: int | None
    every: int | None
    stockout_costs: tuple[float, ...]
    safety: float | None
    prior: str


def _parsed(command: str, flags: Flags) -> argparse.Namespace:
    """Every command's flags, with the defaults of those that are not given."""
    defaults = {name: value for each in ADDERS for name, value in vars(parser_for(each).parse_args([])).items()}
    try:
        return parser_for(command).parse_args(as_words(flags), argparse.Namespace(**defaults))
    except argparse.ArgumentError as error:
        raise BadFlag((error.argument_name or "").rpartition("--")[2], error.message) from None


def _reading(command: str, given: argparse.Namespace) -> Reading:
    return Reading(
        purpose=Purpose.SPARES if command == "spares" else Purpose.STOCK,
        sheets=tuple(given.sheet),
        encoding=given.encoding,
        decimal=given.decimal,
        dates=given.dates,
        period=given.period,
        blank=given.blank,
        columns=tuple(given.column),
        filters=tuple(given.where),
        by_location=given.by == "location" or bool(given.warehouse),
        exact_codes=given.codes == "exact",
        outgoing=given.outgoing,
        measures=dict(given.unit),
        today=given.today,
        lead_time=given.lead_time,
        review=given.review,
        observed=given.observed,
        cover=given.cover,
        weeks=given.weeks,
        unlisted=given.unlisted,
        counts_lines=given.count == "lines",
        currency=given.currency or "",
        follows_links=command == "order",
        warehouse=given.warehouse or "",
        transfer_time=given.transfer_time,
        warehouse_sales=given.warehouse_sales,
        kit_sales=given.kit_sales or ("separate" if given.example_chain else None),
    )


def options_of(command: str, flags: Flags) -> Options:
    """Check and type the flags, which must all be that command's."""
    given = _parsed(command, flags)
    return Options(
        command=command,
        reading=_reading(command, given),
        defaults=Defaults(**{field.name: getattr(given, field.name) for field in fields(Defaults)}),
        outputs=Outputs(given.output, given.buy_list, given.ahead_list, given.save_settings, given.overwrite),
        example=given.example or given.example_chain,
        example_chain=given.example_chain,
        settings=given.settings,
        open_orders=given.open_orders,
        budget=given.budget,
        season=given.season,
        diary=Diary(given.country, tuple(given.event)),
        ahead=given.ahead,
        why=given.why,
        trust=given.trust,
        rolling=given.rolling,
        holdout=given.holdout,
        every=given.every,
        stockout_costs=tuple(cost for several in given.stockout_cost for cost in several),
        safety=given.safety,
        prior=given.prior,
    )
