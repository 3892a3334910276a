"""What each article is planned on, and what is decided for it. Every field has an entry for each row."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask, Objects, blanks, no_texts
from xlstock.laws import Process
from xlstock.lists.articles import Model
from xlstock.models.review.periodic import Cycle

# A lower target is more likely a safety factor, such as 1.65, than a percentage.
LEAST_SERVICE = 0.2
USUAL_SERVICE = 0.95


@dataclass(frozen=True)
class Defaults:
    """Values for the rows that have none of their own."""

    service: float | None = None
    fill_rate: float | None = None
    holding_rate: float | None = None
    shortage_cost: float | None = None
    order_cost: float | None = None
    model: Model = Model.BACKORDER


@dataclass(frozen=True)
class Costs(ByRow):
    """Of buying a unit, of holding one for a period, of being one short, and of placing an order. NaN is unknown."""

    unit: Floats
    holding: Floats
    shortage: Floats
    order: Floats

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
class Cases(ByRow):
    """Rows to decide on. `rounded` marks those whose law was not the user's choice, and so whose level is whole."""

    demand: Process
    rounded: Mask
    terms: Terms

    @property
    def count(self) -> int:
        return self.rounded.size

    def cycle(self) -> Cycle:
        return Cycle.of(self.demand, self.terms.review, self.terms.lead_time, self.terms.lead_time_sd)


@dataclass(frozen=True)
class Stock(ByRow):
    """`on_hand` is net of what is owed to customers, and NaN where it is not known."""

    on_hand: Floats
    on_order: Floats

    @property
    def position(self) -> Floats:
        return self.on_hand + self.on_order


@dataclass(frozen=True)
class Levels(ByRow):
    """`reorder_point` is NaN for a row that orders at every review. `faults` says why a row has no level."""

    level: Floats
    reorder_point: Floats
    faults: Objects

    @classmethod
    def blank(cls, count: int) -> "Levels":
        return cls(blanks(count), blanks(count), no_texts(count))


@dataclass(frozen=True)
class Orders(ByRow):
    """Before minimums and packs. `faults` says why a row has no order."""

    quantity: Floats
    faults: Objects


@dataclass(frozen=True)
class Expected(ByRow):
    """What a level should bring."""

    safety_stock: Floats
    service: Floats
    fill_rate: Floats

    @classmethod
    def blank(cls, count: int) -> "Expected":
        return cls(blanks(count), blanks(count), blanks(count))
