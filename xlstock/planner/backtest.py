"""Planning from the earlier periods of a history, and replaying the later ones against the levels."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices, Reals, any_in_row, blank_rows, blanks
from xlstock.errors import XlstockError
from xlstock.forecast.learning import periods_ahead
from xlstock.forecast.standing import net_of_returns
from xlstock.lists.articles import Articles, Model
from xlstock.lists.remarks import Remarks
from xlstock.planner.deciding import decide_levels
from xlstock.planner.defaults import terms_of
from xlstock.planner.demand import doubt_short_covers, standing_demand
from xlstock.planner.terms import Cases, Defaults, Terms
from xlstock.progress import Progress

TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)


@dataclass(frozen=True)
class Result:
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
    ours: Result
    usual: Result


@dataclass(frozen=True)
class Backtest:
    articles: Articles
    remarks: Remarks
    rows: Indices
    at_own_targets: Comparison
    current: Result | None
    at_other_targets: list[Comparison]


def _sums_ahead(values: Floats, time: Floats) -> Floats:
    """From the start of each period, the sum over each row's time. A part of a period has its share of it."""
    periods = values.shape[1]
    totals = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    end = np.minimum(np.arange(periods) + time.round(9)[:, None], periods)
    below = np.take_along_axis(totals, np.floor(end).astype(int), axis=1)
    above = np.take_along_axis(totals, np.ceil(end).astype(int), axis=1)
    return below + end % 1 * (above - below) - totals[:, :-1]


class Replay:
    """The demand that a level would have met, for an order placed at the start of each later period."""

    def __init__(self, later: Floats, terms: Terms, offered: Floats | None) -> None:
        periods = later.shape[1]
        # Where sales reached the stock on offer, demand was at least that and perhaps far more.
        capped = np.zeros(later.shape) if offered is None else 1.0 * (later >= offered)
        self.capped = _sums_ahead(capped, terms.cover) > 0
        fits = np.arange(periods) + terms.cover[:, None] <= periods + 1e-9
        self.valid = fits & (_sums_ahead(np.isnan(later).astype(float), terms.cover) == 0)
        self.opening = _sums_ahead(np.nan_to_num(later), terms.lead_time)
        self.closing = _sums_ahead(np.nan_to_num(later), terms.cover)
        self.unit_cost = terms.costs.unit

    def doubt(self, articles: Articles, terms: Terms, rows: Indices, remarks: Remarks) -> None:
        """Of a replay that has a row for each of the list's."""
        doubt_short_covers(articles, terms, rows, remarks)
        capped = rows[np.any(self.capped & self.valid, axis=1)[rows]]
        if capped.size:
            remarks.check("some sales were capped by the stock offered, so the service achieved is too high.", capped)

    def _mean(self, values: Floats) -> Floats:
        return np.sum(values * self.valid, axis=1) / self.valid.sum(axis=1)

    def result(self, level: Floats) -> Result:
        covered = (self.closing <= level[:, None] + 1e-9).astype(float)
        wanted = (self.closing - self.opening) * ~np.isnan(level)[:, None]
        served = np.minimum(wanted, np.maximum(level[:, None] - self.opening, 0.0))
        return Result(
            level=level,
            service=np.where(np.isnan(level), np.nan, self._mean(covered)),
            stock_value=level * self.unit_cost,
            fill_rate=float(np.nansum(self._mean(served)) / np.nansum(self._mean(wanted))),
        )


def usual_level(history: Floats, cover: Floats, target: Reals) -> Floats:
    """mean + z * sd over the lead time and review period, rounded up."""
    count = np.sum(~np.isnan(history), axis=1)
    mean = np.nansum(history, axis=1) / count
    variance = np.nansum((history - mean[:, None]) ** 2, axis=1) / np.maximum(count - 1, 1)
    return np.maximum(np.ceil(mean * cover + special.ndtri(target) * np.sqrt(variance * cover)), 0.0)


def promised_service(cases: Cases, level: Floats) -> Floats:
    """The cycle service asked for, or else the one that the level should give."""
    terms = cases.terms
    asked = np.isnan(terms.fill_rate) & ~np.isnan(terms.service)
    return np.where(asked, terms.service, cases.cycle().closing.service(level))


def _aimed_at(cases: Cases, service: float) -> Cases:
    terms = replace(cases.terms, service=np.full(cases.count, service), fill_rate=blanks(cases.count))
    return replace(cases, terms=terms)


@np.errstate(all="ignore")
def backtest(articles: Articles, defaults: Defaults, held_out: int | None, progress: Progress) -> Backtest:
    history = articles.history
    if history is None:
        raise XlstockError("a backtest needs a history, and it has none")
    held_out = periods_ahead(history.shape[1]) if held_out is None else held_out
    if not 0 < held_out < history.shape[1]:
        raise XlstockError(f"its history has {history.shape[1]} periods, so {held_out} cannot be held out")
    earlier = history[:, :-held_out]
    later = net_of_returns(history[:, -held_out:])
    offered = None if articles.offered is None else np.broadcast_to(articles.offered, history.shape)[:, :-held_out]

    remarks = articles.remarks.copy()
    terms = terms_of(articles, defaults, remarks)
    current = remarks.use(articles.current_level)
    remarks.fault(blank_rows(earlier), "it has no history before the periods held out")
    remarks.fault(terms.model == Model.MIN_MAX, "min-max rows are not replayed")
    spanned = any_in_row(Replay(later, terms, None).valid)
    remarks.fault(~spanned, "the periods held out do not span its lead time and review period")
    past = replace(articles, history=earlier, offered=offered)
    cases = standing_demand(past, terms, blanks(articles.count), remarks).cases
    level = decide_levels(cases, remarks).level
    rows = np.flatnonzero(remarks.good)
    if not rows.size:
        raise XlstockError(f"no row can be replayed. {remarks.first_faults()[0]}")
    replay = Replay(later[rows], terms[rows], None)

    def compared(promised: Reals, ours: Floats, usual_target: Reals) -> Comparison:
        usual = usual_level(earlier[rows], terms.cover[rows], usual_target)
        return Comparison(promised, ours=replay.result(ours[rows]), usual=replay.result(usual))

    promised = promised_service(cases[rows], level[rows])
    usual_target = np.clip(np.where(np.isnan(terms.fill_rate[rows]), promised, terms.fill_rate[rows]), 1e-6, 1 - 1e-6)
    others = [
        compared(target, decide_levels(_aimed_at(cases, target), remarks.copy()).level, target)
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
    return Backtest(
        articles=articles,
        remarks=remarks,
        rows=rows,
        at_own_targets=compared(promised, level, usual_target),
        current=None if np.isnan(current[rows]).all() else replay.result(current[rows]),
        at_other_targets=others,
    )
