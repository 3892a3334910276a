"""Each warehouse's pooled demand, forecast as one history: how its shops move together, and what they sell in all."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, any_in_row, blank_rows
from xlstock.forecast.cleaning.cleaned import Cleaned
from xlstock.forecast.dated.forecast import Forecast, forecast
from xlstock.forecast.dated.panel import Seasons
from xlstock.lists.articles import Articles
from xlstock.planner.network.tiers import Links, kit_links, transfer_links

# The pooled forecast has this weight beside the sum of the shops' own, and is held within this factor of that sum,
# which knows of a shop that has just opened or closed.
POOLED_WEIGHT = 0.5
FURTHEST = 1.5
# The pool is on promotion when shops with this share of its sales are.
PROMOTED_SHARE = 0.5


@dataclass(frozen=True)
class Histories:
    """What the forecast of those `rows` was made from."""

    rows: Indices
    past: Cleaned
    seasons: Seasons
    groups: Indices | None
    promotions: Floats | None


@dataclass(frozen=True)
class Pooling(ByRow):
    """For each warehouse row: the `factor` on the sum of its shops' forecasts, the `correlation` of any two shops'
    errors, and the sum of their standard deviations as a multiple of the pool's, its `diversity`.
    """

    factor: Floats
    correlation: Floats
    diversity: Floats

    @classmethod
    def none(cls, count: int) -> "Pooling":
        return cls(np.ones(count), np.zeros(count), np.ones(count))


def _sellers(articles: Articles, histories: Histories) -> Links:
    """From each history that has sales, by its place among them, to every warehouse row that its sales draw on."""
    network = articles.network
    rows = histories.rows[any_in_row(histories.past.demand > 0) & ~articles.life_cycle.discontinued[histories.rows]]
    own = Links(rows, rows, np.ones(rows.size))
    links = own.followed_by(own.then(kit_links(network, network.picked))).and_through(transfer_links(network))
    links = links[network.is_source[links.suppliers]]
    return Links(np.searchsorted(histories.rows, links.users), links.suppliers, links.quantities)


def _summed(links: Links, pools: Indices, table: Floats) -> Floats:
    from scipy import sparse

    shape = pools.max() + 1, len(table)
    return sparse.csr_array((links.quantities, (pools, links.users)), shape=shape) @ table


def _pooled_forecast(histories: Histories, links: Links, pools: Indices, needed: int) -> Forecast:
    """A period that a shop lacks stands at that shop's average."""
    past = histories.past
    usual = np.nan_to_num(np.nanmean(np.where(blank_rows(past.demand)[:, None], 0.0, past.demand), axis=1))
    is_missing = np.isnan(past.demand)
    demand = _summed(links, pools, np.where(is_missing, usual[:, None], past.demand))
    total = _summed(links, pools, usual)[:, None]
    demand[_summed(links, pools, is_missing * usual[:, None]) > total / 2] = np.nan
    promotions = histories.promotions
    if promotions is not None:
        promotions = 1.0 * (_summed(links, pools, (promotions > 0) * usual[:, None]) >= PROMOTED_SHARE * total)
    first = links.users[np.unique(pools, return_index=True)[1]]
    no_rows = np.zeros(first.size, dtype=bool)
    pool = Cleaned(
        demand=demand,
        hidden=_summed(links, pools, past.hidden),
        reasons=np.zeros(demand.shape, dtype=np.int8),
        fractional=_summed(links, pools, 1.0 * past.fractional) > 0,
        seldom_stocked=no_rows,
        has_stopped=no_rows,
    )
    groups = None if histories.groups is None else histories.groups[first]
    return forecast(pool, needed, histories.seasons, groups, promotions, needed)


@np.errstate(all="ignore")
def pooled(articles: Articles, histories: Histories, found: Forecast, needed: int) -> Pooling:
    """Over the first `needed` periods. `found` is the forecast of each history by itself."""
    pooling = Pooling.none(articles.count)
    if not articles.network.transferred.any() or not (links := _sellers(articles, histories)).users.size:
        return pooling
    rows, pools = np.unique(links.suppliers, return_inverse=True)
    pool = _pooled_forecast(histories, links, pools, needed)
    spread = links.quantities * np.sqrt(found.variances[links.users, needed])
    apart = np.bincount(pools, spread**2)
    together = np.bincount(pools, spread) ** 2
    variance = np.clip(pool.variances[:, needed], apart, together)
    factor = pool.means.sum(axis=1) / _summed(links, pools, found.means[:, :needed].sum(axis=1))
    # The planner's own forecast is not moved by the history.
    is_planned = ~np.isnan(articles.forecast.values)
    is_planned |= False if articles.forecasts is None else ~blank_rows(articles.forecasts)
    is_free = (np.bincount(pools, is_planned[histories.rows[links.users]]) == 0) & (np.bincount(pools) > 1)
    is_free &= np.isfinite(factor) & (apart > 0)
    pooling.factor[rows] = np.where(is_free, np.clip(factor, 1 / FURTHEST, FURTHEST) ** POOLED_WEIGHT, 1.0)
    pooling.correlation[rows] = np.where(together > apart * (1 + 1e-9), (variance - apart) / (together - apart), 0.0)
    pooling.diversity[rows] = np.where(variance > 0, np.sqrt(together / variance), 1.0)
    return pooling
