"""From a forecast to the demand that the stock models take."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Mask, Reals
from xlstock.forecast.dated.forecast import Forecast
from xlstock.forecast.dated.signals import POWER
from xlstock.forecast.law_choice import law_for
from xlstock.laws.path import Path, PathTables

# A forecast has no more periods than this, and a list's no more cells; later demand goes on at its average rate.
MOST_PERIODS = 800
MOST_CELLS = 6_000_000


def horizon_for(articles: int, cover: float, in_a_year: float) -> int:
    """The periods to forecast: a year, or the longest cover and a little more."""
    wanted = max(np.ceil(cover) + 1, min(np.ceil(in_a_year), MOST_CELLS // articles), 2)
    return int(min(wanted, MOST_PERIODS, max(4 * MOST_CELLS // articles, 12)))


def running_totals(by_period: Floats) -> Floats:
    """The sums over the first 0, 1, 2... periods."""
    return np.pad(np.cumsum(by_period, axis=1), ((0, 0), (1, 0)))


@np.errstate(all="ignore")
def _drift(found: Forecast, lag: float) -> Floats:
    """How much more one period varies `lag` periods after the history than right after it, at a forecast of 1."""
    last = found.means.shape[1] - 1
    reached = min(int(np.ceil(lag)), last)
    first, then = (found.period_variances[:, [0, reached]] / found.means[:, [0, reached]] ** POWER).T
    return np.nan_to_num(np.maximum(then - first, 0.0), posinf=0.0) * lag / max(reached, 1)


def _widenings(found: Forecast, cover: Floats) -> Floats:
    """Over each row's cover, for each of the path's widened services."""
    at_cover = np.arange(cover.size), np.ceil(np.nan_to_num(cover)).clip(1, found.means.shape[1]).astype(int) - 1
    return np.column_stack([np.ones(cover.size), found.widening_95[at_cover], found.widening_99[at_cover]])


def tables_of(found: Forecast, cover: Floats, lag: float = 0.0) -> PathTables:
    """The forecast as running totals, for a today that comes `lag` periods after the history's end."""
    totals = running_totals(found.means)
    return PathTables(
        totals=totals,
        later=found.means.mean(axis=1),
        forecast_totals=totals,
        variances=found.variances,
        least_variances=None,
        power=POWER,
        drift=_drift(found, lag),
        widenings=_widenings(found, cover),
    )


def with_suitable_law(path: Path, cover: Reals, fractional: Mask) -> Path:
    """Under the law that suits each row's demand over the cover."""
    return replace(path, law=law_for(path.total(cover), path.variance(cover), fractional))


def path_of(tables: PathTables, cover: Reals, fractional: Mask, lag: float = 0.0) -> Path:
    """Every row's demand from `lag` periods after the history's end, under the law that suits it."""
    count = tables.later.size
    return with_suitable_law(
        Path(tables, np.arange(count), np.zeros(count, dtype=int), np.full(count, lag)), cover, fractional
    )
