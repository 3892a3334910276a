"""Today's run beside the last one: what has been sold and received since, and how that one's forecast did."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.lists.articles import Articles
from xlstock.memory.following import total_on_order
from xlstock.memory.one_article import Movements
from xlstock.memory.past_runs import WEEKS_KEPT, Past, RunTotals, Snapshot
from xlstock.planner.ordering.order import Order

STALE_ODDS = 3


def _history_end(articles: Articles) -> int | None:
    return articles.calendar.start if articles.calendar and articles.history_is_dated else None


def _periods_since(articles: Articles, past: Past) -> int:
    """The whole periods that the history has gained; 0 if that cannot be told."""
    calendar = articles.calendar
    then = past.runs[-1] if past.runs else None
    if not (then and then.history_end and calendar and _history_end(articles) and then.period == articles.period_name):
        return 0
    return max(round(-calendar.lag - float(calendar.periods_until(then.history_end))), 0)


def _sold_since(articles: Articles, past: Past) -> Floats:
    periods = _periods_since(articles, past)
    if articles.history is None or not 0 < periods <= articles.history.shape[1]:
        return blanks(articles.count)
    return articles.history[:, -periods:].sum(axis=1)


def movements_since(articles: Articles, past: Past, issued: Floats) -> Movements:
    """`issued` is what each row has given to transfers and kits that were placed since the last run."""
    then = past.snapshot or Snapshot.blank(articles.count)
    gain = articles.on_hand.values - then.on_hand
    network = articles.network
    sold = network.with_kits_exploded(np.nan_to_num(_sold_since(articles, past)), network.picked) + issued
    # Where nearly all stock has not changed although it sold, the figures may just be last week's.
    is_stale = np.sum((gain == 0) & (sold > 0)) > STALE_ODDS * np.sum((gain != 0) & (sold > 0) & ~np.isnan(gain))
    if is_stale:
        articles.remarks.findings.check("the stock is as it was at the last run, although there were sales since.")
    perishes = ~np.isnan(articles.shelf_life.values) | (articles.stock_lots is not None)
    return Movements(gain + sold, then.on_order, bool(is_stale), past.last_day or 0, perishes)


def _first_periods(articles: Articles) -> int:
    return max(round(7 / articles.period.days), 1) if articles.period else 1


def snapshot_of(order: Order, listed_order: Floats) -> Snapshot:
    path = order.own_demand
    first = _first_periods(order.articles)
    totals = path.tables.totals[path.rows]
    planned = np.where(order.remarks.good, 1.0, np.nan)
    return Snapshot(
        level=order.level,
        our_level=order.needs.our_level,
        order=order.order,
        forecast=np.round(order.forecast, 2),
        span=np.round(order.items.terms.cover, 3) * planned,
        on_hand=order.listed.on_hand.values,
        on_order=total_on_order(order.listed),
        position=order.projection.position * planned,
        first_forecast=np.round(totals[:, min(first, totals.shape[1] - 1)], 2) * planned,
        longer_forecast=np.round(totals[:, min(WEEKS_KEPT * first, totals.shape[1] - 1)], 2) * planned,
        listed_order=listed_order,
    )


@dataclass(frozen=True)
class Outcome:
    """Each row's forecast for the `periods` since the last run, and its sales; NaN where either is not known."""

    periods: int
    forecast: Floats
    sold: Floats

    @property
    def error(self) -> float:
        """The units by which the articles were missed, either way, as a share of those sold."""
        sold = np.nansum(self.sold)
        return float(np.nansum(np.abs(self.forecast - self.sold)) / sold) if sold > 0 else np.nan


def outcome_of(order: Order, past: Past) -> Outcome:
    articles = order.listed
    periods = _periods_since(articles, past)
    weeks = periods / _first_periods(articles)
    then = past.snapshot
    if then is None or not 0 < weeks <= WEEKS_KEPT:
        return Outcome(0, blanks(articles.count), blanks(articles.count))
    later = (then.longer_forecast - then.first_forecast) * max(weeks - 1, 0) / (WEEKS_KEPT - 1)
    forecast = then.first_forecast * min(weeks, 1) + later
    # A successor's forecast was for its predecessors' sales too.
    sold = np.where(articles.life_cycle.successor >= 0, np.nan, _sold_since(order.articles, past))
    return Outcome(periods, forecast + 0 * sold, sold + 0 * forecast)


def _total(figures: Floats) -> float:
    return np.nan if np.isnan(figures).all() else round(float(np.nansum(figures)), 2)


def totals_of(order: Order, outcome: Outcome) -> RunTotals:
    articles = order.articles
    on_hand = articles.on_hand.values
    stocked = (order.level > 0) & ~np.isnan(on_hand)
    return RunTotals(
        run_on=articles.today,
        history_end=_history_end(articles),
        period=articles.period_name,
        in_stock=float(np.mean(on_hand[stocked] > 0)) if stocked.any() else np.nan,
        stock_value=_total(order.listed.on_hand.values.clip(0) * order.unit_cost),
        value_on_order=_total(order.projection.arrivals.quantities.sum(axis=1) * order.unit_cost),
        value_to_order=_total(order.value),
        was_forecast=_total(outcome.forecast),
        sold=_total(outcome.sold),
        forecast_error=outcome.error,
    )
