"""What each article is planned on, and what is decided for it. Every field has an entry for each row."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, blanks, filled
from xlstock.forecast.dated.paths import with_suitable_law
from xlstock.forecast.dated.tails import service_like
from xlstock.laws import Process, is_whole
from xlstock.laws.demand import GAMMA, NEGBIN, POISSON
from xlstock.laws.path import Path, PathTables
from xlstock.lists.articles import Model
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
    def implied_service(self) -> Floats:
        """Roughly the cycle service that the target or the costs come to."""
        with np.errstate(all="ignore"):
            on_costs = self.costs.shortage / (self.costs.shortage + self.costs.holding * self.review)
        return filled(filled(self.service, service_like(self.fill_rate)), on_costs)

    @property
    def cover(self) -> Floats:
        """The time that a level has to last: until the order after today's arrives."""
        return self.lead_time + self.review


@dataclass(frozen=True)
class Items(ByRow):
    """Stock items to decide on: their demand and their terms.

    `rounded` marks those whose law was not the user's choice, and so whose level is whole.
    """

    demand: Process | Path
    terms: Terms
    rounded: Mask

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

    def on_terms(self, terms: Terms) -> "Items":
        """With a forecast as wide as those terms' service needs."""
        if not isinstance(self.demand, Path):
            return replace(self, terms=terms)
        return replace(self, terms=terms, demand=self.demand.for_service(terms.implied_service))

    @property
    def path(self) -> Path:
        """The demand of items that are forecast by date."""
        assert isinstance(self.demand, Path)
        return self.demand

    def later_by(self, time: Floats) -> "Items":
        """The items as they stand that many periods from today, each under the law that then suits it."""
        path = replace(self.path, start=self.path.start + time)
        suited = with_suitable_law(path, self.terms.cover, fractional=path.law == GAMMA)
        return replace(self, demand=replace(path, law=np.where(self.rounded, suited.law, path.law)))

    def with_demand(self, rows: Indices, tables: PathTables, fractional: Mask) -> "Items":
        """With other demand for those rows, under the law that suits it."""
        path = self.path.with_rows(rows, tables)
        law = path.law.copy()
        keeps_fractions = ~is_whole(law[rows]) & ~self.rounded[rows]
        suited = with_suitable_law(path[rows], self.terms.cover[rows], fractional | ~np.asarray(is_whole(law[rows])))
        law[rows] = np.where(keeps_fractions, law[rows], suited.law)
        return replace(self, demand=replace(path, law=law))

    def cycle(self) -> Cycle:
        """The demand until today's order arrives, and until the next one does."""
        return Cycle.of(self.demand, self.terms.review, self.terms.lead_time, self.terms.lead_time_sd)

    @property
    def certain(self) -> Mask:
        """The rows whose demand over the cover leaves no doubt."""
        return np.broadcast_to(self.demand.over(self.terms.cover, self.terms.lead_time_sd).certain, self.count)

    def laws_in_use(self) -> Indices:
        """Each row's law over the cover. Doubt in the mean or the lead time makes a Poisson law negative binomial."""
        widened = (self.demand.law == POISSON) & (self.cycle().closing.kind == NEGBIN)
        return np.where(widened, NEGBIN, self.demand.law)


@dataclass(frozen=True)
class Levels(ByRow):
    """`reorder_point` is NaN for a row that orders at every review."""

    level: Floats
    reorder_point: Floats

    def with_none_for(self, rows: Mask) -> "Levels":
        """With a level of 0 for those rows, and a min that is not reached."""
        return Levels(self.level * ~rows, np.where(rows, 0 * self.reorder_point - 1, self.reorder_point))


@dataclass(frozen=True)
class Expected(ByRow):
    """What a level should bring."""

    service: Floats
    fill_rate: Floats

    @classmethod
    def blank(cls, count: int) -> "Expected":
        return cls(blanks(count), blanks(count))


def safety_stock_of(items: Items, levels: Levels, forecast: Floats) -> Floats:
    """The level beyond the forecast. Under min-max it is that of the worst cycle, which starts just above the min."""
    above_min = np.minimum(levels.level, levels.reorder_point + is_whole(items.demand.law))
    held = np.where(items.terms.model == Model.MIN_MAX, np.maximum(above_min - forecast, 0.0), levels.level - forecast)
    return np.where(items.certain, 0 * forecast, held)
