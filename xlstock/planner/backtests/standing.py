"""Planning from the earlier periods of a history, and replaying the later ones against the levels."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices, Reals, any_in_row, blank_rows, blanks
from xlstock.errors import XlstockError
from xlstock.forecast.standing.learning import periods_ahead
from xlstock.lists.articles import Articles, Model
from xlstock.lists.remarks import Remarks
from xlstock.planner.backtests.replay import Replay
from xlstock.planner.defaults import terms_of
from xlstock.planner.dispatch import decide_levels
from xlstock.planner.standing.demand import standing_demand
from xlstock.planner.targets import with_targets
from xlstock.planner.terms import Defaults, Items
from xlstock.progress import Progress

TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)


@dataclass(frozen=True)
class ReplayResult:
    """What some levels would have done. The arrays have an entry for each row replayed; NaN where it has no level."""

    level: Floats
    service: Floats
    stock_value: Floats
    fill_rate: float

    @property
    def total_value(self) -> float:
        return np.nan if np.isnan(self.stock_value).all() else float(np.nansum(self.stock_value))


@dataclass(frozen=True)
class Comparison:
    """Our levels beside those of the usual formula, for one promise."""

    promised: Reals
    ours: ReplayResult
    usual: ReplayResult


@dataclass(frozen=True)
class Backtest:
    """Where only some rows have a current level, `ours_beside_current` is for those rows alone."""

    articles: Articles
    remarks: Remarks
    rows: Indices
    at_own_targets: Comparison
    current: ReplayResult | None
    ours_beside_current: ReplayResult | None
    at_other_targets: list[Comparison]


def _result(replay: Replay, level: Floats, unit_cost: Floats) -> ReplayResult:
    known = ~np.isnan(level)
    wanted = replay.mean_over_orders(replay.closing.mean - replay.opening.mean)[known]
    missed = replay.mean_over_orders(replay.closing.short(level) - replay.opening.short(level))[known]
    return ReplayResult(
        level=level,
        service=np.where(known, replay.mean_over_orders(replay.closing.service(level)), np.nan),
        stock_value=level * unit_cost,
        fill_rate=float(1 - np.clip(missed, 0, wanted).sum() / wanted.sum()),
    )


def usual_level(history: Floats, cover: Floats, target: Reals) -> Floats:
    """mean + z * sd over the lead time and review period, rounded up."""
    count = np.sum(~np.isnan(history), axis=1)
    mean = np.nansum(history, axis=1) / count
    variance = np.nansum((history - mean[:, None]) ** 2, axis=1) / np.maximum(count - 1, 1)
    return np.maximum(np.ceil(mean * cover + special.ndtri(target) * np.sqrt(variance * cover)), 0.0)


def promised_service(items: Items, level: Floats) -> Floats:
    """The cycle service asked for, or else the one that the level should give."""
    terms = items.terms
    asked = np.isnan(terms.fill_rate) & ~np.isnan(terms.service)
    return np.where(asked, terms.service, items.cycle().closing.service(level))


def with_service_target(items: Items, service: float) -> Items:
    terms = replace(items.terms, service=np.full(items.count, service), fill_rate=blanks(items.count))
    return items.on_terms(terms)


@np.errstate(all="ignore")
def backtest(articles: Articles, defaults: Defaults, held_out: int | None, progress: Progress) -> Backtest:
    history = articles.history
    if history is None:
        raise XlstockError("a backtest needs a history, and it has none")
    held_out = periods_ahead(history.shape[1]) if held_out is None else held_out
    if not 0 < held_out < history.shape[1]:
        raise XlstockError(f"its history has {history.shape[1]} periods, so {held_out} cannot be held out")
    earlier = history[:, :-held_out]
    offered = None if articles.offered is None else np.broadcast_to(articles.offered, history.shape)[:, :-held_out]

    remarks = articles.remarks.copy()
    terms = terms_of(articles, defaults, remarks)
    current = remarks.use(articles.current_level)
    remarks.fault(blank_rows(earlier), "it has no history before the periods held out")
    remarks.fault(terms.model == Model.MIN_MAX, "min-max rows are not replayed")
    replay = Replay.of(history, articles.offered, terms, held_out)
    remarks.fault(~any_in_row(replay.valid), "the periods held out do not span its lead time and review period")
    past = replace(articles, history=earlier, offered=offered)
    items = with_targets(
        standing_demand(past, terms, blanks(articles.count), remarks).items, articles, defaults, remarks
    )
    terms = items.terms
    level = decide_levels(items, remarks).level
    rows = np.flatnonzero(remarks.good)
    if not rows.size:
        raise XlstockError(f"no row can be replayed. {remarks.first_faults()[0]}")
    replay.doubt(articles, terms, remarks)
    replay = replay[rows]

    def result(levels: Floats) -> ReplayResult:
        return _result(replay, levels, terms.costs.unit[rows])

    def compared(promised: Reals, ours: Floats, usual_target: Reals) -> Comparison:
        usual = usual_level(earlier[rows], terms.cover[rows], usual_target)
        return Comparison(promised, ours=result(ours[rows]), usual=result(usual))

    promised = promised_service(items[rows], level[rows])
    usual_target = np.clip(np.where(np.isnan(terms.fill_rate[rows]), promised, terms.fill_rate[rows]), 1e-6, 1 - 1e-6)
    others = [
        compared(target, decide_levels(with_service_target(items, target), remarks.copy()).level, target)
        for target in progress.each(TARGETS, "Replaying")
    ]
    remarks.findings.note(
        f"Levels are set once from the first {earlier.shape[1]} {articles.period_name}s "
        f"and held through the last {held_out} (--holdout)."
    )
    remarks.findings.note(
        "Service achieved is the share of orders whose level covered demand until the next delivery, "
        "averaged over articles."
    )
    remarks.findings.note("The usual formula is mean + z * sd over the lead time and review period, rounded up.")
    held = ~np.isnan(current[rows])
    return Backtest(
        articles=articles,
        remarks=remarks,
        rows=rows,
        at_own_targets=compared(promised, level, usual_target),
        current=result(current[rows]) if held.any() else None,
        ours_beside_current=result(np.where(held, level[rows], np.nan)) if held.any() and not held.all() else None,
        at_other_targets=others,
    )
