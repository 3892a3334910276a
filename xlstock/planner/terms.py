"""What each article is planned on, and what is decided for it. Every field has an entry for each row."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, blanks
from xlstock.laws import Process, is_whole
from xlstock.laws.demand import NEGBIN, POISSON
from xlstock.laws.path import Path
from xlstock.lists.articles import Model
from xlstock.models.review.lost_sales import MOST_OUTSTANDING, outstanding
from xlstock.models.review.periodic import Cycle

# A lower target is more likely a safety factor, such as 1.65, than a percentage.
LEAST_SERVICE = 0.2
USUAL_SERVICE = 0.95


@dataclass(frozen=True)
class Defaults:
    """Values for the rows that have none of their own."""

    service: float | None = None
    service_a: float | None = None
    service_b: float | None = None
    service_c: float | None = None
    fill_rate: float | None = None
    holding_rate: float | None = None
    shortage_cost: float | None = None
    order_cost: float | None = None
    order_quantity: float | None = None
    model: Model = Model.BACKORDER


@dataclass(frozen=True)
class Costs(ByRow):
    """Of buying a unit, of holding one for a period, of being one short, and of placing an order. NaN is unknown.

    An `order_quantity` stands in for that last cost.
    """

    unit: Floats
    holding: Floats
    shortage: Floats
    order: Floats
    order_quantity: Floats

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.holding + self.shortage)


@dataclass(frozen=True)
class Terms(ByRow):
    """Times are in periods. A row with neither target is planned on its costs."""

    model: Indices
    lead_time: Floats
    lead_time_sd: Floats
    review: Floats
    costs: Costs
    service: Floats
    fill_rate: Floats

    @property
    def has_target(self) -> Mask:
        return ~(np.isnan(self.service) & np.isnan(self.fill_rate))

    @property
    def cover(self) -> Floats:
        """The time that a level has to last: until the delivery after the next."""
        return self.lead_time + self.review


@dataclass(frozen=True)
class Items(ByRow):
    """Rows to decide on.

    `rounded` marks those whose law was not the user's choice, and so whose level is whole, and `typed_level` those
    whose level the user has set.
    """

    demand: Process | Path
    terms: Terms
    rounded: Mask
    typed_level: Mask

    @property
    def count(self) -> int:
        return self.rounded.size

    @property
    def whole(self) -> Mask:
        """The rows that are ordered in whole units."""
        return self.rounded | is_whole(self.demand.law)

    @property
    def rate(self) -> Floats:
        """The mean demand a period, over the time ahead."""
        return self.demand.later if isinstance(self.demand, Path) else np.asarray(self.demand.mean)

    def cycle(self) -> Cycle:
        return Cycle.of(self.demand, self.terms.review, self.terms.lead_time, self.terms.lead_time_sd)

    def laws_in_use(self) -> Indices:
        """An uncertain mean or lead time widens a Poisson law into a negative binomial one."""
        widened = (self.demand.law == POISSON) & (self.cycle().closing.kind == NEGBIN)
        return np.where(widened, NEGBIN, self.demand.law)


@dataclass(frozen=True)
class Arrivals(ByRow):
    """For each row, when goods arrive and how many, the earliest first. A row with fewer is padded at time 0."""

    times: Floats
    quantities: Floats


@dataclass(frozen=True)
class Stock(ByRow):
    """`on_hand` is net of what is owed to customers, and NaN where it is not known. `dated` is part of `on_order`."""

    on_hand: Floats
    owed: Floats
    on_order: Floats
    dated: Arrivals

    @property
    def position(self) -> Floats:
        return self.on_hand + self.on_order

    def arrivals(self, terms: Terms) -> Arrivals:
        """What has no date is shared evenly among the earlier reviews' orders that can still be on their way."""
        undated = np.maximum(self.on_order - self.dated.quantities.sum(axis=1), 0.0)
        earlier = outstanding(terms.review, terms.lead_time) * (undated > 0)
        count = np.clip(earlier, 1, MOST_OUTSTANDING)[:, None]
        gap = terms.review[:, None] * earlier[:, None] / count
        steps = np.arange(count.max(initial=1) + 1)
        shared = undated[:, None] * np.minimum(steps / count, 1.0)
        shares = np.diff(np.where(undated[:, None] % 1 == 0, np.round(shared), shared), axis=1)
        due = (terms.lead_time[:, None] - gap * (count - steps[:-1])) * (earlier[:, None] > 0)
        quantities = np.hstack([self.dated.quantities, shares])
        times = np.where(quantities > 0, np.hstack([self.dated.times, due]), 0.0)
        order = np.argsort(times, axis=1, kind="stable")
        return Arrivals(np.take_along_axis(times, order, axis=1), np.take_along_axis(quantities, order, axis=1))


@dataclass(frozen=True)
class Levels(ByRow):
    """`reorder_point` is NaN for a row that orders at every review."""

    level: Floats
    reorder_point: Floats


@dataclass(frozen=True)
class Expected(ByRow):
    """What a level should bring."""

    safety_stock: Floats
    service: Floats
    fill_rate: Floats

    @classmethod
    def blank(cls, count: int) -> "Expected":
        return cls(blanks(count), blanks(count), blanks(count))
