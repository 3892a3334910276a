"""Replaying `order` through a list's own history, deciding afresh each time from the past alone."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, blank_rows, blanks
from xlstock.errors import XlstockError
from xlstock.findings import Findings
from xlstock.forecast.sales import net_of_returns
from xlstock.forecast.standing.learning import periods_ahead
from xlstock.lists.articles import Articles, Model
from xlstock.lists.cells.units import YEAR
from xlstock.lists.diary import Diary
from xlstock.lists.remarks import Figures, Remarks
from xlstock.planner.backtests.replay import Replay
from xlstock.planner.backtests.standing import promised_service, usual_level
from xlstock.planner.defaults import terms_of
from xlstock.planner.dispatch import decide_levels
from xlstock.planner.ordering.demand import TradingYear, forecast_demand
from xlstock.planner.ordering.occasions import occasions_of
from xlstock.planner.targets import with_targets
from xlstock.planner.terms import Defaults, Terms
from xlstock.progress import Progress

MOST_DECISIONS = 12
# The usual formula looks back a year, or this many periods where they are days.
DAILY_WINDOW = 56


@dataclass(frozen=True)
class Decisions(ByRow):
    """A row for each decision and a column for each article; NaN where it could not be made or checked."""

    promised: Floats
    ours: Floats
    usual: Floats
    demand: Floats
    ours_served: Floats
    usual_served: Floats


@dataclass(frozen=True)
class Rolling:
    """`known` is the number of periods known at each decision. `scale` is a row's usual demand over its cover."""

    articles: Articles
    remarks: Remarks
    known: Indices
    levels: Decisions
    scale: Floats
    unit_cost: Floats

    def loss(self, level: Floats) -> float:
        """The quantile loss at the promise, with each article's scaled by the root of its size."""
        short = self.levels.demand - level
        promised = self.levels.promised
        return float(np.nanmean(np.maximum(promised * short, (promised - 1) * short) / np.sqrt(self.scale)))

    def at_the_peak(self, served: Floats) -> float:
        """The service on the busiest quarter of the decisions."""
        busyness = np.nanmean(self.levels.demand / self.scale, axis=1)
        return float(np.nanmean(served[np.argsort(busyness)[-max(self.known.size // 4, 1) :]]))


def _as_it_was(articles: Articles, history: Floats, known: int) -> Articles:
    """Promotions were known beforehand. Today's stock, and the planner's forecasts for later periods, were not."""

    def unknown(figures: Figures) -> Figures:
        return replace(figures, title=None, values=blanks(articles.count), faults={})

    offered = None if articles.offered is None else np.broadcast_to(articles.offered, history.shape)[:, :known]
    return replace(
        articles,
        history=history[:, :known],
        offered=offered,
        forecasts=None,
        forecast=unknown(articles.forecast),
        mean=unknown(articles.mean),
        on_hand=unknown(articles.on_hand),
        on_order=unknown(articles.on_order),
        backlog=unknown(articles.backlog),
        open_orders=None,
        calendar=None,
    )


def _decision_times(periods: int, terms: Terms, good: Indices, held_out: int, every: int | None) -> Indices:
    first = periods - held_out
    last = periods - int(np.ceil(terms.cover[good].min(initial=np.inf).clip(max=periods) - 1e-9))
    if last < first:
        raise XlstockError(f"the {held_out} periods held out span no row's lead time and review period (--holdout)")
    return np.arange(first, last + 1, every or -(-(last + 1 - first) // MOST_DECISIONS))


@np.errstate(all="ignore")
def rolling(
    articles: Articles,
    defaults: Defaults,
    held_out: int | None,
    every: int | None,
    season: int | None,
    diary: Diary,
    progress: Progress,
) -> Rolling:
    history = articles.history
    if history is None:
        raise XlstockError("a backtest needs a history, and it has none")
    periods = history.shape[1]
    held_out = periods_ahead(periods) if held_out is None else held_out
    if not 0 < held_out < periods:
        raise XlstockError(f"its history has {periods} periods, so {held_out} cannot be held out")
    remarks = articles.remarks.copy()
    terms = terms_of(articles, defaults, remarks)
    remarks.fault(terms.model == Model.MIN_MAX, "min-max rows are not replayed")
    known = _decision_times(periods, terms, np.flatnonzero(remarks.good), held_out, every)
    year = TradingYear(season, occasions_of(diary, articles, remarks.findings))
    demand = net_of_returns(history)
    replay = Replay.of(history, articles.offered, terms, held_out)
    period = articles.period
    window = periods if period is None else DAILY_WINDOW if period.days < 2 else max(round(YEAR.days / period.days), 4)
    levels = Decisions(*np.full((6, known.size, articles.count), np.nan))
    for step in progress.each(range(known.size), "Replaying"):
        now = int(known[step])
        start = now - (periods - held_out)
        then = remarks.copy()
        then.findings = Findings()
        items = forecast_demand(_as_it_was(articles, history, now), terms, year, then, Progress()).items
        items = with_targets(items, articles, defaults, then)
        ours = decide_levels(items, then).level
        remarks.used |= then.used
        promised = np.clip(promised_service(items, ours), 1e-6, 1 - 1e-6)
        usual = usual_level(demand[:, :now][:, -window:], terms.cover, promised)
        rows = then.good & replay.valid[:, start] & ~np.isnan(usual)
        levels.promised[step, rows] = promised[rows]
        levels.ours[step, rows] = ours[rows]
        levels.usual[step, rows] = usual[rows]
        levels.demand[step, rows] = replay.closing.mean[rows, start]
        levels.ours_served[step, rows] = replay.closing.service(ours)[rows, start]
        levels.usual_served[step, rows] = replay.closing.service(usual)[rows, start]
    remarks.fault(blank_rows(levels.ours.T), "no decision could be made and then checked in the periods held out")
    if not remarks.good.any():
        raise XlstockError(f"no row can be replayed. {remarks.first_faults()[0]}")
    replay.doubt(articles, terms, remarks)
    remarks.findings.note(
        f"Levels are set afresh {known.size} times, from the first {known[0]} to the first {known[-1]} "
        f"{articles.period_name}s (--holdout, --every), as xlstock order would have set them, "
        "but without your answers or the stock that earlier runs saw."
    )
    remarks.findings.note(
        f"The usual formula is mean + z * sd over the last {min(window, periods)} periods, rounded up."
    )
    remarks.findings.note("The loss weighs a unit short against a unit too many as the promise does; lower is better.")
    scale = (np.nan_to_num(np.nanmean(demand[:, : known[0]], axis=1)) + 1 / known[0]) * terms.cover
    checked = ~blank_rows(levels.ours)
    return Rolling(articles, remarks, known[checked], levels[checked], scale, terms.costs.unit)
