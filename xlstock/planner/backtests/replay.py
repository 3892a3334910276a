"""The demand that a level would have met, for an order placed at the start of each period of a history.

Some of it was never seen: what lay above capped sales, and which share of a period's total fell in a part of that
period. A level is judged by its chance of covering that rest, under a gamma law, or a beta law where it has a bound.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.findings import counted
from xlstock.forecast.sales import net_of_returns, uncapped
from xlstock.laws import Demand
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.planner.standing.demand import SHORT_COVER
from xlstock.planner.terms import Terms

ESTIMATED = "the service achieved is an estimate"


def _sums_ahead(values: Floats, periods: Indices) -> Floats:
    """From the start of each period, the sum over each row's number of them."""
    totals = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    ends = np.minimum(np.arange(values.shape[1]) + periods[:, None], values.shape[1])
    return np.take_along_axis(totals, ends, axis=1) - totals[:, :-1]


@dataclass(frozen=True)
class _Past(ByRow):
    """`above` and `hidden` are the mean and the variance of demand beyond the sales. `shape` is mean^2 / variance."""

    sales: Floats
    above: Floats
    hidden: Floats
    shape: Floats
    whole: Mask


@dataclass(frozen=True)
class Span(ByRow):
    """Demand over some time from each start: what was `seen`, the mean and sd of the rest, and the `most` in all."""

    seen: Floats
    rest: Floats
    sd: Floats
    most: Floats
    half_unit: Floats

    @classmethod
    def of(cls, past: _Past, time: Floats) -> "Span":
        periods, part = np.divmod(time.round(9), 1)
        periods = periods.astype(int)
        part = part[:, None]

        def in_last(values: Floats) -> Floats:
            return (_sums_ahead(values, periods + 1) - _sums_ahead(values, periods)) * (part > 0)

        last = in_last(past.sales + past.above)
        seen = _sums_ahead(past.sales, periods)
        # If a period's parts are independent, the share of one in the total follows a beta law.
        variance = part * (1 - part) * last**2 / (past.shape[:, None] + 1) + part**2 * in_last(past.hidden)
        capped = _sums_ahead(past.hidden, periods) + in_last(past.hidden) > 0
        return cls(
            seen=seen,
            rest=_sums_ahead(past.above, periods) + part * last,
            sd=np.sqrt(np.maximum(variance + _sums_ahead(past.hidden, periods), 0.0)),
            most=np.where(capped, np.inf, seen + last),
            half_unit=past.whole[:, None] / 2,
        )

    @property
    def mean(self) -> Floats:
        return self.seen + self.rest

    def service(self, level: Floats) -> Floats:
        """The chance that each row's level covered it."""
        level = level[:, None] + 1e-9
        chance = 1.0 * (self.mean <= level)
        unsure = (self.sd > 0) & (self.rest > 0) & (self.seen <= level) & (level < self.most)
        if unsure.any():
            room = (level + self.half_unit - self.seen)[unsure]
            rest = self.rest[unsure]
            sd = self.sd[unsure]
            reach = (self.most - self.seen)[unsure]
            weight = np.maximum(rest * (reach - rest) / sd**2 - 1, 1e-9)
            bounded = special.betainc(weight * rest / reach, weight * (1 - rest / reach), np.minimum(room / reach, 1))
            chance[unsure] = np.where(np.isinf(reach), Demand.of("gamma", rest, sd).service(room), bounded)
        return chance

    def short(self, level: Floats) -> Floats:
        short = np.maximum(self.mean - level[:, None], 0.0)
        unsure = (self.sd > 0) & (self.rest > 0) & (level[:, None] < self.most)
        if unsure.any():
            room = (level[:, None] - self.seen)[unsure]
            short[unsure] = Demand.of("gamma", self.rest[unsure], self.sd[unsure]).short(room)
        return short


@dataclass(frozen=True)
class Replay(ByRow):
    """A column for each period held out. An order is `valid` if the history spans its cover with no period missing."""

    opening: Span
    closing: Span
    valid: Mask

    @classmethod
    def of(cls, history: Floats, offered: Floats | None, terms: Terms, held_out: int) -> "Replay":
        sales = np.hstack([net_of_returns(history[:, :-held_out]), net_of_returns(history[:, -held_out:])])
        behind = uncapped(sales, offered)
        known = ~np.isnan(behind.demand)
        demand = np.nan_to_num(behind.demand)
        mean = demand.sum(axis=1) / known.sum(axis=1)
        variance = np.sum((demand - mean[:, None]) ** 2 * known, axis=1) / np.maximum(known.sum(axis=1) - 1, 1)
        sales = np.nan_to_num(sales) * known
        past = _Past(
            sales=sales[:, -held_out:],
            above=np.maximum(demand - sales, 0.0)[:, -held_out:],
            hidden=(0 * demand if behind.hidden is None else np.nan_to_num(behind.hidden))[:, -held_out:],
            shape=np.where(variance > 0, mean**2 / variance, np.inf),
            whole=np.all(sales == np.floor(sales), axis=1),
        )
        cover = np.where(np.isfinite(terms.cover) & (terms.cover > 0), terms.cover, 0.0)
        fits = np.arange(held_out) + cover[:, None] <= held_out + 1e-9
        gaps = _sums_ahead(1.0 * ~known[:, -held_out:], np.ceil(cover.round(9)).astype(int))
        lead_time = np.clip(np.nan_to_num(terms.lead_time), 0.0, cover)
        return cls(Span.of(past, lead_time), Span.of(past, cover), valid=fits & (gaps == 0))

    def mean_over_orders(self, values: Floats) -> Floats:
        return np.sum(values * self.valid, axis=1) / self.valid.sum(axis=1)

    def doubt(self, articles: Articles, terms: Terms, remarks: Remarks) -> None:
        """Say where the service achieved is an estimate. The replay has a row for each of the list's."""
        period = articles.period_name
        reasons = {
            "sales were capped by the stock offered": np.any(np.isinf(self.closing.most) & self.valid, axis=1),
            f"the level lasts under a {period}, and the history has only each {period}'s total": terms.cover
            < SHORT_COVER,
        }
        for reason, rows in reasons.items():
            rows &= remarks.good
            if rows.any():
                remarks.check(f"{ESTIMATED} for {counted(rows.sum(), 'row')}: {reason}.", rows)
                remarks.note(rows, ESTIMATED)
