"""Dependent demand: the transfers and assembly orders that a row will have to fill, from those rows' own projections.

Until the supplier's cycle ends, a user's last review is at t. All that it orders by then is its demand until t, plus
its level then, less its position now. Stock beyond that is of no use in this cycle, and so is not counted.
"""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, filled
from xlstock.laws import is_whole
from xlstock.laws.path import PathTables
from xlstock.lists.articles import Model
from xlstock.planner.dispatch import policy_levels
from xlstock.planner.lots import Lots
from xlstock.planner.network.pooling import Pooling
from xlstock.planner.network.tiers import Links
from xlstock.planner.ordering.needs import Needs, Overrides
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Items


@dataclass(frozen=True)
class Users(ByRow):
    """Rows whose needs are known."""

    projection: Projection
    needs: Needs
    lots: Lots
    overrides: Overrides
    pooling: Pooling


@dataclass(frozen=True)
class Below(ByRow):
    """For each supplier row: the safety stock of its users, and the spread of the demand that that is held against."""

    safety_stock: Floats
    sd: Floats


@dataclass(frozen=True)
class Dependent:
    """For each supplier row. `tables` have its demand, and `backlog` what its users lack beyond that already.

    `losing` is the share of the demand that is lost if it is not served. Their orders must leave `early` periods before
    they are sold.
    """

    tables: PathTables
    fractional: Mask
    backlog: Floats
    below: Below
    losing: Floats
    early: Floats


@dataclass(frozen=True)
class _Orders:
    """All that each user orders up to its `last` review: `total` as expected, and `on_forecast` if demand comes as
    forecast, which is below 0 for stock that is left. `chance` is that of its ordering at all.
    """

    last: Floats
    total: Floats
    on_forecast: Floats
    chance: Floats


def _position(users: Users, until: Floats) -> Floats:
    """Sales that are lost before an order can arrive need no replacing, and so count as stock."""
    projection = users.projection
    needs = users.needs
    spared = np.where(needs.needed > 0, needs.levels.level - projection.position - needs.needed, 0.0)
    spared = np.maximum(spared, projection.lost_sales(projection.terms.lead_time)) * projection.loses_sales
    return projection.on_hand + projection.arrivals.total(projection.arrivals.are_before(until)) + spared


def _in_lots(total: Floats, batch: Floats, lots: Lots) -> Floats:
    """Single units are not rounded, which over many slow shops would add up."""
    total = np.where(batch > 0, np.ceil(total / batch - 1e-9) * batch, total)
    return np.where((lots.step > 1) | (lots.least > 1), lots.at_least(total), total)


def _orders(users: Users, until: Floats, factor: Floats) -> _Orders:
    items = users.projection.items
    terms = items.terms
    last = (np.ceil(until / terms.review - 1e-6) - 1) * terms.review
    levels = policy_levels(items.later_by(last))
    has_level = ~np.isnan(users.overrides.level)
    is_batched = (terms.model == Model.MIN_MAX) & ~has_level
    level = np.where(is_batched, levels.reorder_point + items.whole, filled(users.overrides.level, levels.level))
    moved = (factor - 1) * np.where(has_level, items.demand.total(last), items.demand.total(last + terms.cover))
    spare = _position(users, last + terms.cover) - level - moved
    # Goods that do not keep are ordered afresh each time, whatever was left.
    afresh = (terms.model == Model.ONE_PERIOD) * (level - items.demand.total(terms.cover)).clip(0) * last / terms.review
    on_forecast = items.demand.total(last) - spare + afresh
    demand = items.demand.over(last).flat(last.shape)
    is_sure = np.asarray(demand.certain) | (spare <= 0)
    total = np.where(is_sure, on_forecast.clip(0), demand.short(spare.clip(0)) + afresh)
    chance = np.where(is_sure, on_forecast > 0, demand.risk(spare.clip(0)))
    batch = np.where(is_batched, levels.level - levels.reorder_point, 0.0)
    is_likely = (on_forecast > 1e-9) | ~is_batched & (users.lots.step <= 1) & (users.lots.least <= 1)
    lot = _in_lots(np.where(is_likely, total, 1e-6), batch, users.lots)
    total = np.where(is_likely, lot, chance * lot)
    return _Orders(last, np.maximum(total, users.needs.wanted), on_forecast, chance)


def dependent_demand(own: Items, pooling: Pooling, links: Links, users: Users) -> Dependent:
    """`own` has the supplier rows with their own demand. `links` go to their places among those, one from each user."""
    count = own.count
    # A user's spread is widened for its own service, and the supplier's will be for another.
    path = replace(users.projection.items.path, widening=None)
    own_path = replace(own.path, widening=None)
    terms = users.projection.terms
    until = own.terms.cover[links.suppliers]
    factor = pooling.factor[links.suppliers] / users.pooling.factor
    orders = _orders(users, until, factor)

    def summed(figures: Floats, power: int = 1) -> Floats:
        return np.bincount(links.suppliers, figures * links.quantities**power, count).astype(float)

    # Orders lead sales. This is the lead at which those of the supplier's cover end with the last review's own.
    lead = orders.last + terms.cover - until
    before = path.total(lead)
    window = factor * (path.total(lead + until) - before)
    share = np.minimum(orders.total / np.maximum(window, 1e-300), 1.0)
    backlog = orders.total - share * window
    ended = np.ceil(until - 1e-9)
    within = share * factor * (path.total(lead + ended) - before)
    sds = np.sqrt(orders.chance) * users.pooling.diversity
    settled = path.law_variance(terms.cover)

    def by_period(period: float) -> tuple[Floats, Floats]:
        sold = factor * (path.total(lead + period) - before)
        later = np.maximum(within, orders.on_forecast + sold - window - backlog)
        unsettled = np.maximum(path.law_variance(np.maximum(lead + period, terms.cover)) - settled, 0.0)
        mean = summed(np.where(period <= ended, share * sold, later))
        spread = sds * np.sqrt(unsettled)
        shared = pooling.correlation * (summed(spread) ** 2 - summed(spread**2, power=2))
        variance = summed(orders.chance * unsettled, power=2) + shared
        return mean + own.demand.total(np.full(count, period)), variance + own_path.law_variance(np.full(count, period))

    totals, variances = np.transpose([by_period(period) for period in range(path.tables.totals.shape[1])], (1, 2, 0))
    losing = window * users.projection.loses_sales
    safety_stock = users.needs.levels.level - path.total(terms.cover)
    weights = window + 1e-12
    tables = PathTables.of(totals, np.maximum.accumulate(variances, axis=1), own.rate + summed(factor * path.later))
    return Dependent(
        tables=replace(tables, widenings=path.averaged_widenings(links.suppliers, settled, count)),
        fractional=summed(1.0 * ((links.quantities % 1 > 0) | ~np.asarray(is_whole(path.law)))) > 0,
        backlog=summed(backlog),
        below=Below(summed(safety_stock.clip(0)), summed(np.sqrt(settled))),
        losing=summed(losing) / np.maximum(summed(window), 1e-300),
        early=summed(weights * lead) / np.maximum(summed(weights), 1e-300),
    )


def sales_lost_meanwhile(projection: Projection, dependent: Dependent) -> Floats:
    """What the shops are expected to lose because their warehouse is short before its order can arrive."""
    lead_time = projection.terms.lead_time
    cushioned = replace(projection, on_hand=projection.on_hand + dependent.below.safety_stock)
    demand = projection.items.demand.over(lead_time).flat(lead_time.shape)
    supply = cushioned.on_hand + projection.arrivals.total(projection.arrivals.are_before(lead_time))
    by_chance = np.where(np.asarray(demand.certain) | (supply < 0), 0.0, demand.short(np.nan_to_num(supply).clip(0)))
    return np.nan_to_num(np.maximum(cushioned.shortfall(lead_time), by_chance)) * dependent.losing * (lead_time > 0)


def places_among(rows: Indices, links: Links) -> Links:
    """The links to those rows, which are in order, by their places among them."""
    links = links[np.isin(links.suppliers, rows)]
    return replace(links, suppliers=np.searchsorted(rows, links.suppliers))
