"""Planning from the earlier periods of a history, and replaying the later ones against the levels."""

from dataclasses import replace

import numpy as np
from scipy import special

from xlstock.catalogue.articles import Articles
from xlstock.catalogue.look import AMOUNT, SHARE, WHOLE
from xlstock.catalogue.options import Defaults
from xlstock.catalogue.plan import levels, some
from xlstock.catalogue.plan_report import unplanned
from xlstock.catalogue.progress import Progress
from xlstock.catalogue.report import Chart, Column, Listing, Report
from xlstock.catalogue.terms import MIN_MAX, Terms, read_demands, read_terms
from xlstock.errors import XlstockError
from xlstock.functions.evaluate import NO_ANSWER
from xlstock.laws import Array
from xlstock.models.history import net_of_returns
from xlstock.models.learning import periods_ahead

TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)


class Replay:
    """The demand that a level would have met, for an order placed at the start of each later period."""

    def __init__(self, later: Array, terms: Terms) -> None:
        count = later.shape[1]
        totals, gaps = (
            np.pad(np.cumsum(each, axis=1), ((0, 0), (1, 0))) for each in (np.nan_to_num(later), np.isnan(later))
        )

        def within(sums: Array, time: Array) -> Array:
            # A part of a period has its share of that period's demand.
            end: Array = np.minimum(np.arange(count) + time.round(9)[:, None], count)
            below, above = (np.take_along_axis(sums, step(end).astype(int), 1) for step in (np.floor, np.ceil))
            return below + end % 1 * (above - below) - sums[:, :-1]

        cover: Array = terms.lead_time + terms.review
        self.valid = (np.arange(count) + cover[:, None] <= count + 1e-9) & (within(gaps, cover) == 0)
        self.opening, self.closing = within(totals, terms.lead_time), within(totals, cover)

    def _mean(self, values: Array) -> Array:
        return np.sum(values * self.valid, axis=1) / self.valid.sum(axis=1)

    def service(self, level: Array) -> Array:
        return np.where(np.isnan(level), np.nan, self._mean(self.closing <= level[:, None] + 1e-9))

    def fill_rate(self, level: Array) -> float:
        """Over all the articles that have a level."""
        wanted = (self.closing - self.opening) * ~np.isnan(level)[:, None]
        served = np.minimum(wanted, np.maximum(level[:, None] - self.opening, 0.0))
        return np.nansum(self._mean(served)) / np.nansum(self._mean(wanted))


def _usual(earlier: Array, terms: Terms, target: Array) -> Array:
    """mean + z * sd over the lead time and review period, rounded up."""
    count = np.sum(~np.isnan(earlier), axis=1)
    mean = np.nansum(earlier, axis=1) / count
    variance = np.nansum((earlier - mean[:, None]) ** 2, axis=1) / np.maximum(count - 1, 1)
    cover = terms.lead_time + terms.review
    return np.maximum(np.ceil(mean * cover + special.ndtri(target) * np.sqrt(variance * cover)), 0.0)


@np.errstate(all="ignore")
def backtest(articles: Articles, defaults: Defaults, held_out: int | None, source: str, progress: Progress) -> Report:
    terms, history, offered, remarks = (
        read_terms(articles, defaults),
        articles.history(),
        articles.offered(),
        articles.remarks,
    )
    if history is None:
        raise XlstockError("a backtest needs a history, and it has none")
    held_out = periods_ahead(history.shape[1]) if held_out is None else held_out
    if not 0 < held_out < history.shape[1]:
        raise XlstockError(f"its history has {history.shape[1]} periods, so {held_out} cannot be held out")
    earlier, later = history[:, :-held_out], net_of_returns(history[:, -held_out:])
    current = articles.numbers("current_level")
    remarks.fault(np.isnan(earlier).all(axis=1), "it has no history before the periods held out")
    remarks.fault(terms.model == MIN_MAX, "min-max rows are not replayed")
    remarks.fault(
        ~Replay(later, terms).valid.any(axis=1), "the periods held out do not span its lead time and review period"
    )
    demands = read_demands(
        articles, terms, earlier, None if offered is None else np.broadcast_to(offered, history.shape)[:, :-held_out]
    )
    rows = np.flatnonzero(remarks.good)
    ours = levels(demands, terms, rows)
    finite = np.isfinite(ours)
    remarks.fault(rows[~finite], NO_ANSWER)
    rows, ours = rows[finite], ours[finite]
    if not rows.size:
        raise XlstockError(f"no row can be replayed. {unplanned(articles)[0]}")
    own = some(terms, rows)
    replay = Replay(later[rows], own)
    expected = some(demands.process, rows).over(own.lead_time + own.review, own.lead_time_sd).service(ours)
    promised: Array = np.where(np.isnan(own.fill_rate) & ~np.isnan(own.service), own.service, expected)
    rivals = {
        "xlstock": ours,
        "Usual formula": _usual(
            earlier[rows], own, np.clip(np.where(np.isnan(own.fill_rate), promised, own.fill_rate), 1e-6, 1 - 1e-6)
        ),
    }
    if not np.isnan(current[rows]).all():
        rivals["Current levels"] = current[rows]

    def value(level: Array) -> float:
        return np.nan if np.isnan(own.unit_cost).all() else np.nansum(level * own.unit_cost)

    achieved = {name: replay.service(level) for name, level in rivals.items()}
    columns = [Column("promised", articles.spread(rows, promised), SHARE)]
    for prefix, name in zip(("", "usual_", "current_"), rivals):
        columns += [
            Column(f"{prefix}level", articles.spread(rows, rivals[name]), WHOLE),
            Column(f"{prefix}achieved", articles.spread(rows, achieved[name]), SHARE),
            Column(f"{prefix}stock_value", articles.spread(rows, rivals[name] * own.unit_cost), AMOUNT),
        ]
    means = np.array([np.nanmean(each) for each in achieved.values()])
    comparison = [
        Column("Levels from", list(rivals)),
        Column("Service promised", np.array([promised.mean()] * 2 + [np.nan])[: len(rivals)], SHARE),
        Column("Service achieved", means, SHARE),
        Column("Fill rate achieved", np.array([replay.fill_rate(level) for level in rivals.values()]), SHARE),
        Column("Units at the levels", np.array([np.nansum(level) for level in rivals.values()]), WHOLE),
        Column("Stock value", np.array([value(level) for level in rivals.values()]), WHOLE),
    ]
    curve = []
    for target in progress.each(TARGETS, "Replaying"):
        aimed = replace(terms, service=np.full(articles.count, target), fill_rate=np.full(articles.count, np.nan))
        pair = levels(demands, aimed, rows), _usual(earlier[rows], own, target)
        curve.append([target, *(replay.service(level).mean() for level in pair), *map(value, pair)])
    titles = ("Promised", "xlstock", "Usual formula", "xlstock's stock value", "Usual formula's stock value")
    by_target = [Column(*each) for each in zip(titles, np.array(curve).T, (SHARE,) * 3 + (WHOLE,) * 2)]
    unit = articles.period or "period"
    articles.said += [
        f"Levels are set once from the first {earlier.shape[1]} {unit}s and held "
        f"through the last {held_out} (--holdout).",
        "Service achieved is the share of orders whose level covered demand until "
        "the next delivery, averaged over articles.",
        "The usual formula is mean + z * sd over the lead time and review period, rounded up.",
    ]
    others = ", ".join(f"{name.lower()} {mean:.1%}" for name, mean in zip(list(rivals)[1:], means[1:]))
    return Report(
        title=f"Backtest of {source}",
        sentence=f"Over {rows.size:,} articles, xlstock promised {promised.mean():.1%} cycle "
        f"service and achieved {means[0]:.1%}; {others}.",
        listings=[Listing("Articles", [*columns, Column("note", remarks.texts())], articles)],
        tables=[Listing("At your targets", comparison), Listing("Service achieved at other targets", by_target)],
        chart=Chart("Promised against achieved service", "scatter", 1, 0, (1, 2, 0), "Achieved"),
        assumptions=articles.said,
        columns_read=articles.columns_read(),
        printed=unplanned(articles),
    )
