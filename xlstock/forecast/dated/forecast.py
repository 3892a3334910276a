"""Each article's demand in each coming period, and over the first so many together.

1. An ensemble of exponential smoothing forecasts is combined by past losses (`ensemble.py`), on the seasonal indices
   of `seasons.py`.
2. The ensemble is backtested on the list's past, and its mean and spread are corrected by regressions on its errors
   (`correction.py`, on the features of `signals.py`).
3. An article with few demands is raised by its list only as far as its own history leaves room.
4. For a high service the spread is widened (`tails.py`).

A long list is taken a part at a time. Every part is a fair sample of it, and the correction is learnt on the first.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.forecast.cleaning.cleaned import Cleaned
from xlstock.forecast.dated import dormant
from xlstock.forecast.dated.correction import Backtest, Correction
from xlstock.forecast.dated.ensemble import Ensemble
from xlstock.forecast.dated.network import BATCHES
from xlstock.forecast.dated.panel import Panel, Seasons
from xlstock.forecast.dated.sampling import Fingerprints, draws, fingerprints, parts_of
from xlstock.forecast.dated.signals import POWER, Cases, features_for, variance_inflation
from xlstock.forecast.dated.sums import cumulative
from xlstock.forecast.dated.tails import FOR_95, FOR_99
from xlstock.forecast.life_cycle import FEW_DEMANDS
from xlstock.threads import side_by_side

# The spans over which forecasts are backtested; for days, and for any longer period. Short and long spans go wrong in
# different ways, so each band has a correction of its own.
DAILY_BANDS = ((1, 2, 3, 5, 7), (14, 28, 56))
BANDS = ((1, 2, 3, 4), (6, 9, 13, 26))
# A band's backtest samples about so many cases at most, and with too few there is no correction.
MAX_CASES = 30_000
MIN_CASES = 5
# A backtest's first origin has so many periods before it, and a span is at most this share of the history.
FIRST_ORIGIN = 3
MAX_SPAN_SHARE = 0.25
# A case counts half after this many years, and one from the first year, with no season known, counts less.
HALF_LIFE = 2.5
FIRST_YEAR_WEIGHT = 0.3
# The first year counts less only once so many periods follow it. For the half-life, a year is at least this long.
PERIODS_AFTER_FIRST_YEAR = 5
MIN_YEAR = 12
# The latest years are looked at, within these numbers of periods.
MAX_YEARS = 8
MIN_PERIODS = 120
MAX_PERIODS = 1_500
# First sales are learnt from about so many articles at most.
FIRST_SALES_SAMPLE = 20_000
# A history with fractions, or of huge demands, is forecast in a unit that gives its demands the usual mean size.
USUAL_SIZE = 100.0
HUGE_SIZE = 1e6
# So many equal demands, and no other, are certain demand.
CERTAIN_AFTER = 6
# An article with so few demands is planned for no more than they allow with this confidence, on average over
# the first so many periods.
SOME_DEMANDS = 6
CONFIDENCE = 0.9
CAP_PERIODS = 12


@dataclass(frozen=True)
class Forecast(ByRow):
    """The mean and variance of each article's coming demand, with a row for each article.

    `means` and `period_variances` have a column for each coming period. `variances` is that of the sum over the first
    0, 1, 2... of them. `own_means` is what the article's own history would give, without the list. `widening_95` and
    `widening_99` are factors on the variance of the first 1, 2... periods, for those services. `ended` marks the
    discontinued articles.
    """

    means: Floats
    period_variances: Floats
    variances: Floats
    own_means: Floats
    widening_95: Floats
    widening_99: Floats
    ended: Mask

    @classmethod
    def of_nothing(cls, count: int, horizon: int) -> "Forecast":
        """A forecast of no demand for `count` articles."""
        by_period = np.zeros((3, count, horizon))
        return cls(
            means=by_period[0],
            period_variances=by_period[1],
            variances=np.zeros((count, horizon + 1)),
            own_means=by_period[2],
            widening_95=np.ones((count, horizon)),
            widening_99=np.ones((count, horizon)),
            ended=np.zeros(count, dtype=bool),
        )


def _bands(seasons: Seasons, periods: int, needed: int) -> list[Indices]:
    """The bands of spans that the history is long enough to backtest, up to the one that reaches `needed` periods."""
    bands: list[Indices] = []
    for band in DAILY_BANDS if seasons.week else BANDS:
        spans = np.array([span for span in band if span <= max(periods * MAX_SPAN_SHARE, 1)])
        if spans.size and not (bands and bands[-1][-1] >= needed):
            bands.append(spans)
    return bands


def _backtest_cases(panel: Panel, keys: Fingerprints, has_year: bool, spans: Indices) -> tuple[Cases, Floats]:
    """A sample of the forecasts that could have been made and checked, in order of time, with their weights."""
    seasons = panel.seasons
    observed = cumulative(panel.observed)
    origins = np.arange(panel.periods + 1)
    weights = 0.5 ** ((panel.periods - origins) / (HALF_LIFE * max(seasons.year, MIN_YEAR)))
    if has_year and panel.periods >= seasons.year + PERIODS_AFTER_FIRST_YEAR:
        weights[: seasons.year] *= FIRST_YEAR_WEIGHT
    ends = np.minimum(origins[:, None] + spans, panel.periods)
    possible = (observed[ends] - observed[:, None] == spans[:, None]) & (panel.demand_count > 0)[:, None]
    possible[:FIRST_ORIGIN] = False
    shares = np.repeat(weights[:, None], spans.size, axis=1)
    probabilities = np.minimum(shares * MAX_CASES / max(np.sum(shares * possible.sum(axis=2)), 1e-9), 1.0)
    occasions = np.arange(probabilities.size).reshape(*probabilities.shape, 1)
    drawn = draws(keys, occasions) < probabilities[:, :, None]
    time, span, article = np.nonzero(possible & drawn)
    return Cases(time, article, spans[span]), (shares / probabilities)[time, span]


def _fit_correction(ensemble: Ensemble, keys: Fingerprints, spans: Indices) -> Correction | None:
    """Backtest the ensemble over those spans and fit a correction to it; None if there are too few cases."""
    panel = ensemble.panel
    cases, weights = _backtest_cases(panel, keys, ensemble.has_year, spans)
    if weights.size < MIN_CASES:
        return None
    usual_span = float(np.mean(cases.spans))
    at = cases.origins, cases.articles
    return Correction(
        Backtest(
            features=features_for(ensemble, cases),
            demand=panel.cumulative_demand[cases.origins + cases.spans, cases.articles] - panel.cumulative_demand[at],
            weights=weights / weights.mean(),
            scale=np.sqrt(panel.expanding_mean[at] * cases.spans),
            block_starts=np.flatnonzero(np.diff(cases.origins // (spans[-1] + 1), prepend=-1)),
            batches=(BATCHES * draws(keys[cases.articles], -cases.origins * spans[-1] - cases.spans)).astype(int),
            articles=panel.count,
            independent_times=max(np.unique(cases.origins).size / usual_span, 1.0),
            independent_cases=weights.size / usual_span,
        )
    )


def _interpolate_spans(values: Floats, spans: Indices, horizon: int) -> Floats:
    """Interpolate, log against log, from a column for each of `spans` to one for each span up to the horizon."""
    wanted = np.log(np.arange(1, horizon + 1))
    shares = np.array([np.interp(wanted, np.log(spans), column) for column in np.eye(spans.size)])
    return np.exp(np.log(values) @ shares)


def _few_demands_cap(panel: Panel, means: Floats, uncorrected: Floats) -> Floats:
    """The factor, at most 1, that keeps an article with few demands under the upper confidence bound of its rate.

    The uncorrected forecast is always allowed.
    """
    demand_count = panel.demand_count[-1]
    most = special.gammaincinv(demand_count + 1, CONFIDENCE) / np.maximum(demand_count, 1) * panel.expanding_mean[-1]
    allowed = np.maximum(most, uncorrected[:, :CAP_PERIODS].mean(axis=1))
    cap = np.minimum(allowed / means[:, :CAP_PERIODS].mean(axis=1), 1.0)
    return np.where(demand_count <= SOME_DEMANDS, cap, 1.0)[:, None]


def _corrections_at_present(
    ensemble: Ensemble, bands: list[Indices], corrections: list[Correction | None]
) -> tuple[Floats, Floats, Floats]:
    """For each article and span from now: the factor on the ensemble's mean, the corrected variance, and the tail."""
    panel = ensemble.panel
    spans = np.concatenate(bands)
    now = np.full(panel.count * spans.size, panel.periods)
    articles = np.tile(np.arange(panel.count), spans.size)
    features = features_for(ensemble, Cases(now, articles, spans.repeat(panel.count)))
    factors = np.ones(now.size)
    tails = np.ones(now.size)
    variances = features.variance.copy()
    for band, correction in zip(bands, corrections):
        if correction:
            cases = np.isin(spans, band).repeat(panel.count)
            corrected = correction(features[cases])
            factors[cases] = corrected.mean
            tails[cases] = corrected.tail
            variances[cases] *= corrected.sd**2
    return factors.reshape(spans.size, -1).T, variances.reshape(spans.size, -1).T, tails.reshape(spans.size, -1).T


def _part_forecast(
    ensemble: Ensemble, bands: list[Indices], corrections: list[Correction | None], horizon: int
) -> Forecast:
    """The corrected forecast for one part of a list. Periods past the longest span keep its correction."""
    panel = ensemble.panel
    spans = np.concatenate(bands)
    factors, at_spans, tails = _corrections_at_present(ensemble, bands, corrections)
    uncorrected = ensemble.predict()[:, :horizon]
    uncorrected_totals = np.cumsum(uncorrected, axis=1)
    totals = uncorrected_totals * _interpolate_spans(factors, spans, horizon)
    mean_factor = totals / uncorrected_totals
    # A small period after a large one must not take up a change in the factor on their total.
    counts = np.arange(1, horizon + 1)
    marginal_weight = np.minimum(uncorrected * counts / uncorrected_totals, 1.0) ** 2
    marginal_factor = np.clip(np.diff(totals, prepend=0.0, axis=1) / uncorrected, mean_factor / 2, 2 * mean_factor)
    means = uncorrected * (mean_factor + marginal_weight * (marginal_factor - mean_factor))
    cap = _few_demands_cap(panel, means, uncorrected)
    means *= cap

    # Between and beyond the spans, the variance grows as the ensemble's own would.
    smoothing_rate = ensemble.smoothing_rate(np.full(panel.count, panel.periods), np.arange(panel.count))[:, None]
    shape = counts * (np.cumsum(means, axis=1) / counts) ** POWER * variance_inflation(smoothing_rate, counts)
    scale = _interpolate_spans(at_spans * cap / shape[:, spans - 1], spans, horizon)
    variances = np.maximum.accumulate(scale * shape, axis=1)
    period_variances = scale * means**POWER * (1 + smoothing_rate**2 * (counts - 1))
    under_a_year = (panel.age[-1] < ensemble.seasons.year)[:, None]
    own_means = np.where(under_a_year, ensemble.predict(profiles=1)[:, :horizon], uncorrected)
    rare = (panel.demand_count[-1] <= FEW_DEMANDS) & (panel.age[-1] > 2 * panel.demand_count[-1])
    own_means[rare] = np.minimum(own_means[rare], panel.expanding_mean[-1, rare, None])
    spread = np.cumsum(means, axis=1), variances, _interpolate_spans(tails, spans, horizon)
    return Forecast(
        means=means,
        period_variances=period_variances,
        variances=np.pad(variances, ((0, 0), (1, 0))),
        own_means=own_means,
        widening_95=FOR_95.widening(panel, *spread),
        widening_99=FOR_99.widening(panel, *spread),
        ended=np.zeros(panel.count, dtype=bool),
    )


def _part_forecasts(
    ensemble_of: Callable[[Indices], Ensemble],
    parts: list[Indices],
    keys: Fingerprints,
    bands: list[Indices],
    horizon: int,
) -> Iterator[Forecast]:
    """Each part's in turn. The first teaches the corrections for all."""
    first = ensemble_of(parts[0])
    corrections = list(side_by_side(partial(_fit_correction, first, keys[parts[0]]), bands))
    yield _part_forecast(first, bands, corrections, horizon)
    del first
    yield from side_by_side(lambda rows: _part_forecast(ensemble_of(rows), bands, corrections, horizon), parts[1:])


def _override_special_cases(
    found: Forecast, history: Floats, seasons: Seasons, promotions: Floats | None, is_waiting: Mask, is_resting: Mask
) -> None:
    """Overwrite, in place, the forecasts of constant demand, of ended articles and of those that never sold.

    An article that `is_waiting`, for stock or for its season, has not ended. One that `is_resting` until its next
    season has not either, but sells nothing.
    """
    horizon = found.means.shape[1]
    observed = np.sum(~np.isnan(history), axis=1)
    highest = np.nanmax(history, axis=1, initial=0.0)
    certain = (np.nanmin(history, axis=1, initial=np.inf) == highest) & (observed >= CERTAIN_AFTER) & ~is_resting
    if promotions is not None:
        certain &= ~np.any(promotions[:, history.shape[1] :] > 0, axis=1)
    ended = dormant.ended(history, seasons.year) & ~is_waiting & ~is_resting
    settled = np.flatnonzero(certain | ended | is_resting | (highest == 0))
    found.put(settled, Forecast.of_nothing(settled.size, horizon))
    found.ended[:] = ended
    found.means[certain] = highest[certain, None]
    found.own_means[certain] = highest[certain, None]
    never = (highest == 0) & ~is_resting
    if never.any():
        first_sales = dormant.first_sales(history[:: len(history) // FIRST_SALES_SAMPLE + 1], horizon)
        allowed = first_sales.credible_share(observed[never])[:, None]
        found.means[never] = allowed * np.diff(first_sales.mean)
        found.variances[never] = allowed * first_sales.second_moment - (allowed * first_sales.mean) ** 2
        found.period_variances[never] = np.diff(found.variances[never], axis=1).clip(0)


def _units(history: Floats, fractional: Mask) -> Floats:
    """The unit that each article is forecast in, as a column: 1, unless its demands are fractional or huge."""
    sizes = np.nansum(history, axis=1) / np.maximum(np.sum(history > 0, axis=1), 1)
    rescaled = fractional | (sizes > HUGE_SIZE)
    return np.where(rescaled & (sizes > 0), sizes / USUAL_SIZE, 1.0)[:, None]


@np.errstate(all="ignore")
def forecast(
    past: Cleaned,
    horizon: int,
    seasons: Seasons,
    groups: Indices | None = None,
    promotions: Floats | None = None,
    needed: int | None = None,
    each: Callable[[Sequence[Indices]], Iterable[Indices]] = iter,
) -> Forecast:
    """Forecast each article's demand over the next `horizon` periods.

    `past` has no returns in it. `groups` numbers the articles that share a season and a promotion lift. `promotions` is
    above 0 in a promoted period; it starts with the history and may run on past it. Spans up to `needed` periods, by
    default the horizon, are backtested. `each` may show the progress through the list's parts.
    """
    history = past.demand
    dropped = max(history.shape[1] - min(max(MAX_YEARS * seasons.year, MIN_PERIODS), MAX_PERIODS), 0)
    history = history[:, dropped:]
    promotions = None if promotions is None else promotions[:, dropped:]
    units = _units(history, past.fractional)
    bands = _bands(seasons, history.shape[1], needed or horizon)
    length = max(horizon, int(bands[-1][-1]), CAP_PERIODS)
    found = Forecast.of_nothing(len(history), length)
    sold = np.flatnonzero(np.any(history > 0, axis=1))
    keys = fingerprints(history / units)
    parts = parts_of(keys[sold], history.shape[1], None if groups is None else groups[sold]) if sold.size else []
    parts = [sold[part] for part in parts]

    def ensemble_of(rows: Indices) -> Ensemble:
        own_groups = None if groups is None else groups[rows]
        own_promotions = None if promotions is None else promotions[rows]
        return Ensemble(Panel(history[rows] / units[rows], seasons, own_groups, own_promotions, horizon=length + 1))

    for rows, of_part in zip(each(parts), _part_forecasts(ensemble_of, parts, keys, bands, length)):
        found.put(rows, of_part)
    for table, power in ((found.means, 1), (found.own_means, 1), (found.period_variances, 2), (found.variances, 2)):
        table *= units**power
    is_resting = past.has_stopped & ~dormant.season_is_near(history, seasons.year, needed or horizon)
    _override_special_cases(found, history, seasons, promotions, past.is_waiting, is_resting)
    # Capped sales stand at their expected demand, which hides its variance from the backtest.
    hidden = past.hidden[:, None] * (found.means[:, :1] > 0)
    found.period_variances[:] += hidden
    found.variances[:] += hidden * np.arange(length + 1)
    return Forecast(
        means=found.means[:, :horizon],
        period_variances=found.period_variances[:, :horizon],
        variances=found.variances[:, : horizon + 1],
        own_means=found.own_means[:, :horizon],
        widening_95=found.widening_95[:, :horizon],
        widening_99=found.widening_99[:, :horizon],
        ended=found.ended,
    )
