"""Each article's demand in each coming period, and over the first so many together.

1. Simple forecasts compete, and are blended by their past errors (`experts.py`, on the factors of `seasons.py`).
2. The blend is replayed through the list's past, and its mean and spread are corrected by what it got wrong
   (`correction.py`, on the figures of `signals.py`).
3. An article leans on its list only as far as its own history leaves room.

A long list is taken a part at a time. Every part is a fair sample of it, and the correction is learnt on the first.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.forecast.dated import dormant
from xlstock.forecast.dated.correction import Correction, Replayed
from xlstock.forecast.dated.experts import Experts
from xlstock.forecast.dated.panel import Panel, Seasons
from xlstock.forecast.dated.signals import POWER, Cases, drift_factor, signals_for
from xlstock.forecast.dated.sums import running
from xlstock.forecast.sales import Uncapped
from xlstock.forecast.standing import discounting

# The spans over which forecasts are replayed; for days, and for any longer period. Short and long spans go wrong in
# different ways, so each band has a correction of its own.
DAILY_BANDS = ((1, 2, 3, 5, 7), (14, 28, 56))
BANDS = ((1, 2, 3, 4), (6, 9, 13, 26))
MOST_CASES = 30_000
FEWEST_CASES = 5
# A case counts half after this many years, and one from the first year, with no season known, counts less.
HALF_LIFE = 2.5
FIRST_YEAR_WEIGHT = 0.3
# The periods that are looked at, and the cells and the least rows of one part of a list.
MOST_YEARS = 8
MOST_PERIODS = 1_500
PART_CELLS = 300_000
PART_ROWS = 250
# A history with fractions, or of tiny or huge figures, is forecast in a unit that gives its demands this mean size.
USUAL_SIZE = 100.0
# So many equal demands, and no other, are certain demand.
CERTAIN_AFTER = 6
# An article with so few demands is planned for no more than they allow with this confidence.
SOME_DEMANDS = 6
CONFIDENCE = 0.9


@dataclass(frozen=True)
class Forecast(ByRow):
    """`means` and `period_variances` have a column for each coming period. `variances` is that of the sum over the
    first 0, 1, 2... of them. `own_means` is what the article's own history would give, without the list.
    """

    means: Floats
    period_variances: Floats
    variances: Floats
    own_means: Floats
    ended: Mask

    @classmethod
    def of_nothing(cls, count: int, horizon: int) -> "Forecast":
        by_period = np.zeros((3, count, horizon))
        return cls(
            by_period[0], by_period[1], np.zeros((count, horizon + 1)), by_period[2], np.zeros(count, dtype=bool)
        )


def _parts(history: Floats, groups: Indices | None) -> list[Indices]:
    """Whatever the order of the rows. A group stays together, unless it is large."""
    count, periods = history.shape
    keys = np.nan_to_num(history) @ (1 + np.sqrt(np.arange(periods) + 0.5) / periods)
    order = np.argsort(keys, kind="stable")
    parts = -(-count // max(PART_CELLS // periods, PART_ROWS))
    bundles = np.arange(count)
    if groups is not None and parts > 1:
        order = order[np.argsort(groups[order], kind="stable")]
        within = np.arange(count) - np.searchsorted(groups[order], groups[order])
        # Each of a large group's bundles takes every so many of its articles, from the slowest to the fastest.
        pieces = -(-np.bincount(groups)[groups[order]] * 10 * parts // count)
        bundles = np.arange(count) - within + within % pieces
        bundles = np.unique(bundles, return_inverse=True)[1]
    return [rows for part in range(parts) if (rows := order[bundles % parts == part]).size]


def _bands(seasons: Seasons, periods: int, needed: int) -> list[Indices]:
    """The spans that the history is long enough to replay, as far as the band that reaches the `needed` periods."""
    bands: list[Indices] = []
    for band in DAILY_BANDS if seasons.week else BANDS:
        spans = np.array([span for span in band if span <= max(periods / 4, 1)])
        if spans.size and not (bands and bands[-1][-1] >= needed):
            bands.append(spans)
    return bands


def _past_cases(panel: Panel, seasons: Seasons, has_year: bool, spans: Indices) -> tuple[Cases, Floats]:
    """A sample of the forecasts that could have been made and checked, in order of time, with their weights."""
    observed = running(panel.observed)
    times = np.arange(panel.periods + 1)
    weights = 0.5 ** ((panel.periods - times) / (HALF_LIFE * max(seasons.year, 12)))
    if has_year and panel.periods > seasons.year + 4:
        weights[: seasons.year] *= FIRST_YEAR_WEIGHT
    ends = np.minimum(times[:, None] + spans, panel.periods)
    possible = (observed[ends] - observed[:, None] == spans[:, None]) & (panel.demands > 0)[:, None]
    possible[:3] = False
    shares = np.repeat(weights[:, None], spans.size, axis=1)
    chances = np.minimum(shares * MOST_CASES / max(np.sum(shares * possible.sum(axis=2)), 1e-9), 1.0)
    drawn = np.random.default_rng(0).random(possible.shape, dtype=np.float32) < chances[:, :, None]
    time, span, article = np.nonzero(possible & drawn)
    return Cases(time, article, spans[span]), (shares / chances)[time, span]


def _correction(experts: Experts, spans: Indices) -> Correction | None:
    panel = experts.panel
    cases, weights = _past_cases(panel, experts.seasons, experts.has_year, spans)
    if weights.size < FEWEST_CASES:
        return None
    usual_span = float(np.median(cases.spans))
    at = cases.times, cases.articles
    return Correction(
        Replayed(
            signals=signals_for(experts, cases),
            demand=panel.total[cases.times + cases.spans, cases.articles] - panel.total[at],
            weights=weights / weights.mean(),
            scale=np.sqrt(panel.average[at] * cases.spans),
            stretches=np.flatnonzero(np.diff(cases.times // (spans[-1] + 1), prepend=-1)),
            independent_cases=np.unique(cases.times * panel.count + cases.articles).size / usual_span,
            independent_times=max(np.unique(cases.times).size / usual_span, 1.0),
            articles=panel.count,
        )
    )


def _between_spans(values: Floats, spans: Indices, horizon: int) -> Floats:
    """From a column for each of those spans to one for each span up to the horizon, on straight lines in the logs."""
    wanted = np.log(np.arange(1, horizon + 1))
    shares = np.array([np.interp(wanted, np.log(spans), column) for column in np.eye(spans.size)])
    return np.exp(np.log(values) @ shares)


def _within_own_evidence(panel: Panel, means: Floats, blend: Floats) -> Floats:
    """The factor that keeps an article with few demands to the highest rate that those leave believable."""
    demands = panel.demands[-1]
    most = special.gammaincinv(demands + 1, CONFIDENCE) / np.maximum(demands, 1) * panel.average[-1]
    allowed = np.maximum(most, blend[:, :12].mean(axis=1))
    return np.where(demands <= SOME_DEMANDS, np.minimum(allowed / means[:, :12].mean(axis=1), 1.0), 1.0)[:, None]


def _corrected_now(
    experts: Experts, bands: list[Indices], corrections: list[Correction | None]
) -> tuple[Floats, Floats]:
    """For each article and span from now: the factor on the blend's mean, and the variance."""
    panel = experts.panel
    spans = np.concatenate(bands)
    now = np.full(panel.count * spans.size, panel.periods)
    signals = signals_for(experts, Cases(now, np.tile(np.arange(panel.count), spans.size), spans.repeat(panel.count)))
    factors = np.ones(now.size)
    variances = signals.variance.copy()
    for band, correction in zip(bands, corrections):
        if correction:
            cases = np.isin(spans, band).repeat(panel.count)
            corrected = correction(signals[cases])
            factors[cases] = corrected.mean
            variances[cases] *= corrected.sd**2
    return factors.reshape(spans.size, -1).T, variances.reshape(spans.size, -1).T


def _part_forecast(
    experts: Experts, bands: list[Indices], corrections: list[Correction | None], horizon: int
) -> Forecast:
    """Periods past the longest span keep its correction."""
    panel = experts.panel
    spans = np.concatenate(bands)
    factors, at_spans = _corrected_now(experts, bands, corrections)
    blend = experts.coming()[:, :horizon]
    blend_totals = np.cumsum(blend, axis=1)
    totals = blend_totals * _between_spans(factors, spans, horizon)
    typical = totals / blend_totals
    # A small period after a large one must not take up a change in the factor on their total.
    counts = np.arange(1, horizon + 1)
    room = np.minimum(blend * counts / blend_totals, 1.0) ** 2
    marginal = np.clip(np.diff(totals, prepend=0.0, axis=1) / blend, typical / 2, 2 * typical)
    means = blend * (typical + room * (marginal - typical))
    believable = _within_own_evidence(panel, means, blend)
    means *= believable

    # Between and beyond the spans, the variance grows as the blend's own would.
    forgetting = experts.forgetting(np.full(panel.count, panel.periods), np.arange(panel.count))[:, None]
    shape = counts * (np.cumsum(means, axis=1) / counts) ** POWER * drift_factor(forgetting, counts)
    scale = _between_spans(at_spans * believable / shape[:, spans - 1], spans, horizon)
    variances = np.maximum.accumulate(scale * shape, axis=1)
    period_variances = scale * means**POWER * (1 + forgetting**2 * (counts - 1))
    own_means = np.where((panel.age[-1] < experts.seasons.year)[:, None], experts.coming(views=1)[:, :horizon], blend)
    rare = (panel.demands[-1] <= discounting.FEW_DEMANDS) & (panel.age[-1] > 2 * panel.demands[-1])
    own_means[rare] = np.minimum(own_means[rare], panel.average[-1, rare, None])
    return Forecast(
        means, period_variances, np.pad(variances, ((0, 0), (1, 0))), own_means, np.zeros(panel.count, bool)
    )


def _settle_plain_cases(found: Forecast, history: Floats, seasons: Seasons, promotions: Floats | None) -> None:
    """Certain demand, ended articles and articles that never sold need no experts."""
    horizon = found.means.shape[1]
    observed = np.sum(~np.isnan(history), axis=1)
    highest = np.nanmax(history, axis=1, initial=0.0)
    certain = (np.nanmin(history, axis=1, initial=np.inf) == highest) & (observed >= CERTAIN_AFTER)
    if promotions is not None:
        certain &= ~np.any(promotions[:, history.shape[1] :] > 0, axis=1)
    ended = dormant.ended(history, seasons.year)
    settled = np.flatnonzero(certain | ended | (highest == 0))
    found.put(settled, Forecast.of_nothing(settled.size, horizon))
    found.ended[:] = ended
    found.means[certain] = found.own_means[certain] = highest[certain, None]
    never = highest == 0
    if never.any():
        waking = dormant.waking(history[:: len(history) // 20_000 + 1], horizon)
        allowed = waking.allowed(observed[never])[:, None]
        found.means[never] = allowed * np.diff(waking.mean)
        found.variances[never] = allowed * waking.square - (allowed * waking.mean) ** 2
        found.period_variances[never] = np.diff(found.variances[never], axis=1).clip(0)


def _units(history: Floats) -> Floats:
    sizes = np.nansum(history, axis=1) / np.maximum(np.sum(history > 0, axis=1), 1)
    odd = np.any(history > np.floor(history), axis=1) | (sizes > 1e6)
    return np.where(odd & (sizes > 0), sizes / USUAL_SIZE, 1.0)[:, None]


@np.errstate(all="ignore")
def forecast(
    past: Uncapped,
    horizon: int,
    seasons: Seasons,
    groups: Indices | None = None,
    promotions: Floats | None = None,
    needed: int | None = None,
    each: Callable[[Sequence[Indices]], Iterable[Indices]] = iter,
) -> Forecast:
    """The `past` has no returns in it, and `promotions` starts with it. Spans up to the `needed` periods are replayed.

    `each` may show the progress through the list's parts.
    """
    history = past.demand
    dropped = max(history.shape[1] - min(max(MOST_YEARS * seasons.year, 120), MOST_PERIODS), 0)
    history = history[:, dropped:]
    promotions = None if promotions is None else promotions[:, dropped:]
    units = _units(history)
    bands = _bands(seasons, history.shape[1], needed or horizon)
    length = max(horizon, int(bands[-1][-1]), 12)
    found = Forecast.of_nothing(len(history), length)
    corrections: list[Correction | None] = []
    for rows in each(_parts(history, groups)):
        panel = Panel(
            history[rows] / units[rows],
            seasons,
            groups=None if groups is None else groups[rows],
            promotions=None if promotions is None else promotions[rows],
            horizon=length + 1,
        )
        experts = Experts(panel)
        corrections = corrections or [_correction(experts, spans) for spans in bands]
        found.put(rows, _part_forecast(experts, bands, corrections, length))
    found = Forecast(
        found.means * units,
        found.period_variances * units**2,
        found.variances * units**2,
        found.own_means * units,
        found.ended,
    )
    _settle_plain_cases(found, history, seasons, promotions)
    # Capped sales stand at their expected demand, which hides its variance from the replay.
    hidden = 0.0 if past.hidden is None else past.hidden[:, dropped:].mean(axis=1, keepdims=True)
    return Forecast(
        means=found.means[:, :horizon],
        period_variances=found.period_variances[:, :horizon] + hidden,
        variances=found.variances[:, : horizon + 1] + hidden * np.arange(horizon + 1),
        own_means=found.own_means[:, :horizon],
        ended=found.ended,
    )
