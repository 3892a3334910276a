"""The demand that each row's order must serve: in the periods that start now."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, blank_rows, blanks, filled
from xlstock.errors import XlstockError
from xlstock.findings import counted
from xlstock.forecast.cleaning.cleaned import clean
from xlstock.forecast.dated import seasons as seasonal
from xlstock.forecast.dated.forecast import Forecast, forecast
from xlstock.forecast.dated.panel import Seasons
from xlstock.forecast.dated.paths import horizon_for, path_of, running_totals, tables_of
from xlstock.forecast.occasions import Occasion, learn_lifts, open_shares, with_closures, with_lifts, without_lifts
from xlstock.forecast.sales import net_of_returns
from xlstock.forecast.standing.discounting import FEW_DEMANDS
from xlstock.laws.path import PathTables
from xlstock.lists.articles import Articles, Model, label_keys
from xlstock.lists.cells.units import YEAR
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.planner.network.pooling import Histories, Pooling, pooled
from xlstock.planner.network.tiers import chain_covers
from xlstock.planner.ordering.occasions import note_lifts, note_lifts_left_out, remark_on_occasions
from xlstock.planner.ordering.sales_history import (
    Question,
    driving_peaks,
    evidence_of,
    remark_on_history,
    remark_on_peaks,
)
from xlstock.planner.standing.demand import SHORT_HISTORY, doubt_short_covers, note_leaning, stated_demand
from xlstock.planner.terms import Items, Terms
from xlstock.progress import Progress

# The list has not moved a forecast if it changed it by fewer units than this.
LEANING_UNITS = 0.1
# The planner's forecast is doubted if it is this many times higher or lower than ours.
FAR_FROM_HISTORY = 3.5
# Our own is doubted if the same time of both the last two years sold this many times as much, beyond its spread.
MISSED_SEASON = 1.5


@dataclass(frozen=True)
class TradingYear:
    """The season's length in periods, where the planner gives it, and the holidays and events."""

    season: int | None = None
    occasions: Sequence[Occasion] = ()


@dataclass(frozen=True)
class DemandForecast:
    """`period_variances` start where the history ends. `idle` marks the rows with no demand for a year, or for good."""

    items: Items
    period_variances: Floats
    idle: Mask
    questions: list[Question]
    pooling: Pooling


def seasons_of(articles: Articles, history: Floats, length: int | None) -> Seasons:
    period = articles.period
    week = round(7 / period.days) if period and period.days < 2 else 0
    if length is not None:
        return Seasons(week, length) if week and length > 7 else seasonal.of_length(length)
    if period is None:
        return seasonal.likeliest(history)
    return seasonal.of_length(week or round(YEAR.days / period.days))


def _groups(articles: Articles, rows: Indices, remarks: Remarks) -> Indices | None:
    """A number for each row's group, if the list gives groups. Rows with none form one of their own."""
    if Role.GROUP not in articles.labels:
        return None
    remarks.used.add(Role.GROUP)
    return np.unique(label_keys(articles.labels[Role.GROUP][rows]), return_inverse=True)[1]


def _promotions(articles: Articles, rows: Indices, ahead: int, remarks: Remarks) -> Floats | None:
    if articles.promotions is None or articles.history is None:
        return None
    remarks.used.add(Role.PROMOTION)
    known = articles.history.shape[1]
    promotions = articles.promotions[rows]
    soon = np.any(promotions[:, known : known + ahead] > 0, axis=1)
    remarks.note(rows[soon], "a promotion is coming")
    if soon.any() and not promotions[:, :known].any():
        lift = f"{seasonal.USUAL_LIFT - 1:.0%}"
        remarks.check(f"no past promotion is marked, so a coming one is guessed to lift demand by {lift}.", rows[soon])
    return promotions


def _remark_on(found: Forecast, history: Floats, rows: Indices, cover: Floats, remarks: Remarks) -> None:
    within = np.arange(found.means.shape[1]) < cover[:, None]
    ours = np.sum(found.means * within, axis=1)
    own = np.sum(found.own_means * within, axis=1)
    sold = np.any(history > 0, axis=1)
    moved = sold & (np.abs(ours - own) > LEANING_UNITS)
    note_leaning(rows[moved], ours[moved] / np.maximum(own[moved], 1e-9), remarks)
    periods = np.sum(~np.isnan(history), axis=1)
    remarks.doubt(rows[periods < SHORT_HISTORY], "short history: the level is widened for it")
    rare = sold & (np.sum(history > 0, axis=1) <= FEW_DEMANDS) & (periods >= SHORT_HISTORY)
    used = dict(zip(rows[rare].tolist(), np.nansum(history[rare], axis=1).tolist()))
    remarks.doubt(rows[rare], lambda row: f"seldom wanted, so unsure: {used[row]:,.10g} in the whole history")
    remarks.doubt(rows[found.ended], "demand seems to have ended; check before ordering or writing off")
    remarks.note(rows[~sold], "no demand in the history")
    remarks.doubt(rows[~sold & (ours > 0)], "leans on the list, in which such articles have begun to sell")


def _doubt_missed_seasons(
    found: Forecast, sales: Floats, rows: Indices, cover: Floats, year: int, remarks: Remarks
) -> None:
    """A season that starts from one day to the next is smoothed, and so is at first forecast too low."""
    if not 0 < 2 * year <= sales.shape[1]:
        return
    span = min(int(np.ceil(cover.max())), year - 1, found.means.shape[1])
    within = np.arange(span) < cover[:, None]
    earlier = np.minimum(*(np.nansum(sales[:, -back:][:, :span] * within, axis=1) for back in (year, 2 * year)))
    ours = np.sum(found.means[:, :span] * within, axis=1)
    # One that has sold less all year has declined.
    holds_up = np.nansum(sales[:, -year // 2 :], axis=1) >= np.nansum(sales[:, -year - year // 2 : -year], axis=1) / 2
    missed = holds_up & (earlier > MISSED_SEASON * (ours + 1) + 3 * np.sqrt(found.variances[:, span]))
    sold = dict(zip(rows[missed].tolist(), earlier[missed].tolist()))
    remarks.doubt(rows[missed], lambda row: f"it sold {sold[row]:,.0f} or more at this time in both the last two years")


def _own_means(articles: Articles, horizon: int, remarks: Remarks) -> Floats | None:
    """The planner's forecast for each coming period; NaN where there is none."""
    flat = remarks.use(articles.forecast)
    if articles.forecasts is None and np.isnan(flat).all():
        return None
    means = np.repeat(flat[:, None], horizon, axis=1)
    if articles.forecasts is not None:
        remarks.used.add(Role.FORECAST)
        given = articles.forecasts[:, :horizon]
        means[:, : given.shape[1]] = filled(given, flat[:, None])
    return means


def _doubt_own_means(own: Floats, ours: Floats, rows: Indices, articles: Articles, remarks: Remarks) -> None:
    """A forecast for a month that is read as a week's is several times ours."""
    ratio = np.nansum(own, axis=1) / np.sum(ours * ~np.isnan(own), axis=1)
    far = (
        (ours.mean(axis=1) > 0.5 / FAR_FROM_HISTORY) & (ratio > 0) & (np.abs(np.log(ratio)) > np.log(FAR_FROM_HISTORY))
    )
    if far.any():
        remarks.check(
            f"for {counted(far.sum(), 'article')} your forecast is about {np.median(ratio[far]):.2g} times what the "
            f"history gives. It is read as the demand of one {articles.period_name}; if it is for another time, say so "
            "in its header.",
            rows[far],
        )


def _with_own_means(tables: PathTables, means: Floats, own: Floats, has_history: Mask) -> PathTables:
    """The spread stays the history's, but demand beyond the history's varies at least as a Poisson law."""
    planned = filled(own, means)
    beyond = np.maximum(planned - means, 0.0) * has_history[:, None]
    return replace(tables, totals=running_totals(planned), least_variances=running_totals(beyond))


def _covered(cover: Floats, lag: float, horizon: int) -> Mask:
    """The periods that each row's order must cover, of those from the history's end, which was `lag` periods ago."""
    ahead = np.arange(horizon)
    return (ahead >= int(lag)) & (ahead < cover[:, None] + lag)


def _from_history(
    articles: Articles,
    rows: Indices,
    terms: Terms,
    horizon: int,
    year: TradingYear,
    own: Floats | None,
    remarks: Remarks,
    progress: Progress,
) -> tuple[Forecast, list[Question], Pooling]:
    assert articles.history is not None
    sales = net_of_returns(articles.history if rows.size == articles.count else articles.history[rows])
    known = sales.shape[1]
    lag = articles.calendar.lag if articles.calendar else 0.0
    cover = terms.cover[rows] + lag
    reach = chain_covers(articles.network, terms.cover * remarks.good) + lag
    seasons = seasons_of(articles, sales, year.season)
    if seasons.year > known:
        remarks.findings.note(
            f"The history is shorter than a season of {seasons.year} periods, so none is allowed for."
        )
    elif seasons.year:
        remarks.findings.note(f"A season of {seasons.year} periods is followed where the data show it (--season).")
    groups = _groups(articles, rows, remarks)
    occasions = with_closures(list(year.occasions), sales, seasons) if year.occasions else []
    evidence = evidence_of(articles, rows, sales, terms.model[rows] != Model.ONE_PERIOD, occasions)
    always_capped = np.all(evidence.capped | np.isnan(sales), axis=1)
    remarks.fault(rows[always_capped], "sales were capped in every period, so demand cannot be estimated")
    past = clean(sales, seasons, evidence, groups, open_shares(occasions, known))
    remarks.fault(rows[blank_rows(past.demand)], "every period of its history is a closure or a one-off")
    questions = remark_on_history(articles, rows, sales, evidence, past, remarks)
    lifts = learn_lifts(occasions, past.demand, evidence.promoted, seasons)
    needed = int(min(np.ceil(max(cover.max(), reach[rows].max())), horizon))
    past = replace(past, demand=without_lifts(past.demand, lifts))
    promotions = _promotions(articles, rows, needed, remarks)
    found = forecast(
        past, horizon, seasons, groups, promotions, needed, each=lambda parts: progress.each(parts, "Forecasting")
    )
    pooling = pooled(articles, Histories(rows, past, seasons, groups, promotions), found, needed)
    _remark_on(found, sales, rows, cover, remarks)
    questions += remark_on_peaks(articles, rows, sales, driving_peaks(past, evidence, seasons, found, cover), remarks)
    if occasions:
        plain = found
        found = with_lifts(plain, occasions, lifts, known)
        today = int(articles.calendar.lag) if articles.calendar else 0
        remark_on_occasions(occasions, lifts, range(known + today, known + needed), remarks.findings)
        typed = np.broadcast_to(np.nan, found.means.shape) if own is None else own[rows]
        note_lifts(found.means, plain.means, typed, _covered(terms.cover[rows], lag, horizon), rows, remarks)
    _doubt_missed_seasons(found, sales, rows, cover, seasons.year, remarks)
    return found, questions, pooling


def _stated_demand(articles: Articles, own: Floats | None, needed: Mask, remarks: Remarks) -> tuple[Floats, Floats]:
    """The mean and sd of a period, as the list states them for the rows that have no history."""
    own_mean = blanks(articles.count) if own is None else np.nansum(own, axis=1) / np.sum(~np.isnan(own), axis=1)
    mean, sd = stated_demand(articles, own_mean, remarks.use(articles.law), needed, remarks)
    return np.nan_to_num(filled(articles.mean.values, mean)), np.nan_to_num(sd)


def _stated_forecast(mean: Floats, sd: Floats, horizon: int, known: int, year: TradingYear) -> Forecast:
    """The same in every period, but for the events. `known` periods come before its first."""
    found = Forecast.of_nothing(mean.size, horizon)
    found.means[:] = mean[:, None]
    found.variances[:] = (sd * sd)[:, None] * np.arange(horizon + 1)
    found.period_variances[:] = found.variances[:, 1:2]
    return with_lifts(found, list(year.occasions), [], known) if year.occasions else found


def forecast_demand(
    articles: Articles, terms: Terms, year: TradingYear, remarks: Remarks, progress: Progress, ahead: float = 0.0
) -> DemandForecast:
    """Each row's demand from today on: forecast from its history, or as the list states it.

    It reaches over a year and every row's cover, and over the covers of the next `ahead` periods too.
    """
    history = articles.history
    lag = articles.calendar.lag if articles.calendar else 0.0
    cover = terms.cover + lag
    in_a_year = YEAR.days / articles.period.days if articles.period else 52
    longest = (chain_covers(articles.network, terms.cover * remarks.good) + lag)[remarks.good].max(initial=1)
    horizon = horizon_for(articles.count, longest + ahead, in_a_year)
    own = _own_means(articles, horizon, remarks)
    if history is None and own is None and not articles.mean.given:
        raise XlstockError('it has no mean column and no history; name one with --column mean="HEADER"')
    has_history = np.zeros(articles.count, dtype=bool) if history is None else ~blank_rows(history)
    mean, sd = _stated_demand(articles, own, ~has_history, remarks)
    questions: list[Question] = []
    pooling = Pooling.none(articles.count)
    fractional = np.zeros(articles.count, dtype=bool)
    idle = np.zeros(articles.count, dtype=bool)
    rows = np.flatnonzero(has_history & remarks.good)
    if history is not None and rows.size:
        of_rows, questions, pooling = _from_history(articles, rows, terms, horizon, year, own, remarks, progress)
        found = _stated_forecast(mean, sd, horizon, history.shape[1], year)
        found.put(rows, of_rows)
        doubt_short_covers(articles, terms, rows, remarks)
        fractional = np.any(history > np.floor(history), axis=1) & has_history
        idle[rows] = found.ended[rows] | ~np.any(history[rows, -max(round(in_a_year), 1) :] > 0, axis=1)
        if lag > 1:
            remarks.findings.check(
                f"today is {lag:.1f} {articles.period_name}s after the history ends, so the forecast is less sure. "
                "Export the sales up to today if you can."
            )
    else:
        found = _stated_forecast(mean, sd, horizon, 0 if history is None else history.shape[1], year)
    tables = tables_of(found, cover, lag)
    if own is not None:
        _doubt_own_means(own[rows], found.means[rows], rows, articles, remarks)
        tables = _with_own_means(tables, found.means, own, has_history)
        remarks.note(~blank_rows(own), "planned on your forecast")
        if year.occasions:
            stated = np.flatnonzero(~has_history)
            within = _covered(terms.cover[stated], lag, horizon)
            note_lifts_left_out(found.means[stated], mean[stated, None], own[stated], within, stated, remarks)
        idle &= ~(np.nansum(own, axis=1) > 0)
    # The average rate is that of the usual horizon, so that a plan ahead changes no class and no order.
    usual = horizon_for(articles.count, longest, in_a_year)
    path = path_of(replace(tables, later=tables.totals[:, usual] / usual), terms.cover, fractional, lag)
    chosen_law = articles.law.values
    path = replace(path, law=filled(chosen_law, path.law.astype(float)).astype(int))
    items = Items(path, terms, rounded=np.isnan(chosen_law))
    return DemandForecast(items, found.period_variances, idle, questions, pooling)
