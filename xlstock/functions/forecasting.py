"""From a demand history to the coming periods."""

from types import SimpleNamespace

import numpy as np

from xlstock.arrays import Floats, blank_rows
from xlstock.errors import require
from xlstock.forecast.cleaning.cleaned import clean
from xlstock.forecast.dated import seasons as seasonal
from xlstock.forecast.dated.forecast import Forecast, forecast
from xlstock.forecast.dated.paths import MOST_PERIODS, horizon_for, path_of, tables_of
from xlstock.forecast.dated.tails import service_like
from xlstock.forecast.law_choice import law_for
from xlstock.forecast.sales import net_of_returns
from xlstock.functions.arguments import LEAD_TIME, MEASURE, REVIEW, TARGET
from xlstock.functions.cells import MOST_CELLS
from xlstock.functions.declaration import Arg, Domain, Function, Rows, declarer
from xlstock.functions.history import HISTORY, check_not_blank
from xlstock.laws import Demand
from xlstock.laws.search import rounded_up
from xlstock.models.review.periodic import target_level
from xlstock.threads import one_thread

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

SEASON = Arg(
    "season",
    "The periods in a season: 7 for days, 52 for weeks, 12 for months, 4 for quarters; 1 for none.",
    Domain(1, 5000, "a whole number from 1 to 5000", whole=True),
).default(0.0, "whichever of those the history shows")
PERIODS = Arg(
    "periods", "How many to forecast.", Domain(1, MOST_PERIODS, f"a whole number from 1 to {MOST_PERIODS}", whole=True)
).default(12.0)
EXAMPLE = [20, 24, 31, 45, 22, 25, 33, 48, 23, 27, 35, 50]
# The share of demand that lies below `low`, and above `high`.
TAIL = 0.05


@one_thread()
def _forecast(history: Rows, season: Floats, horizon: int, needed: int) -> Forecast:
    """For each answer. The whole range is forecast together, once for each season that is asked for."""
    check_not_blank(history.table, history.index)
    index, season = np.broadcast_arrays(history.index, season)
    known = ~blank_rows(history.table)
    sales = net_of_returns(history.table[known])
    found = Forecast.of_nothing(index.size, horizon)
    for length in np.unique(season).astype(int).tolist():
        seasons = seasonal.of_length(length) if length else seasonal.likeliest(sales)
        answers = np.flatnonzero(season == length)
        whole_range = forecast(clean(sales, seasons), horizon, seasons, needed=needed)
        found.put(answers, whole_range[(np.cumsum(known) - 1)[index.ravel()[answers]]])
    return found


def _fractional(history: Rows) -> np.ndarray:
    return np.any(history.table > np.floor(history.table), axis=1)[history.index]


@declare(
    HISTORY,
    PERIODS,
    SEASON,
    example=(EXAMPLE, 4, 4),
    fields={
        "mean": "the mean demand of each coming period",
        "low": "the demand that each period falls below one time in twenty",
        "high": "the demand that it exceeds one time in twenty",
    },
    usual_field="mean",
    gives_rows=True,
)
def demand_forecast(history: Rows, periods: Floats, season: Floats) -> SimpleNamespace:
    """A row of coming periods for each article, with its season and trend. Give all articles as one range, so that they
    learn from each other; filled down, each stands alone.
    """
    require(np.ptp(periods) == 0, "periods must be one number, the same for every article")
    horizon = int(np.max(periods))
    shape = np.broadcast_shapes(np.shape(history.index), np.shape(periods), np.shape(season))
    require(len(history.table) * horizon <= MOST_CELLS, f"the answer would have more than {MOST_CELLS:,} cells")
    found = _forecast(history, np.broadcast_to(season, shape), horizon, needed=horizon)
    mean = found.means.reshape(*shape, horizon)
    variance = found.period_variances.reshape(mean.shape)
    demand = Demand.of(law_for(mean, variance, _fractional(history)[..., None]), mean, np.sqrt(variance))
    return SimpleNamespace(mean=mean, low=demand.quantile(1 - TAIL), high=demand.quantile(TAIL))


@declare(HISTORY, LEAD_TIME, TARGET, MEASURE, REVIEW.default(1.0), SEASON, example=(EXAMPLE, 1, 0.95, None, None, 4))
def next_level(
    history: Rows, lead_time: Floats, target: Floats, measure: str, review: Floats, season: Floats
) -> Floats:
    """The level to order up to today, for the lead time and review period that start now, as in xlstock order. Give all
    articles as one range, so that they learn from each other; filled down, each stands alone.
    """
    shape = np.broadcast(history.index, lead_time, target, review, season).shape
    lead_time, target, review = (np.broadcast_to(given, shape).ravel() for given in (lead_time, target, review))
    cover = lead_time + review
    horizon = horizon_for(max(cover.size, len(history.table)), cover.max(), in_a_year=12)
    found = _forecast(history, np.broadcast_to(season, shape), horizon, needed=int(np.ceil(cover.max())))
    path = path_of(tables_of(found, cover), cover, np.broadcast_to(_fractional(history), shape).ravel())
    path = path.for_service(service_like(target) if measure == "fill" else target)
    return rounded_up(target_level(path, target, measure == "fill", review, lead_time)).reshape(shape)
