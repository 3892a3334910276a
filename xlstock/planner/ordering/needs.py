"""What each row needs at one review, before the budget and the suppliers' minimums have their say."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Mask, Objects, filled
from xlstock.planner.dispatch import orders_to_level, policy_orders
from xlstock.planner.lots import Lots
from xlstock.planner.ordering.shelf_life import kept_within_life, sold_within_life
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Levels


@dataclass(frozen=True)
class Overrides(ByRow):
    """The levels and orders that the planner has typed; NaN where there is none.

    Only a typed order buys a row that is `discontinued`, a kit that is `picked`, or a row that is `settled` by an order
    placed today.
    """

    level: Floats
    order: Floats
    discontinued: Mask
    picked: Mask
    settled: Mask

    @property
    def unstocked(self) -> Mask:
        return self.discontinued | self.picked

    @property
    def has_level(self) -> Mask:
        """The rows whose typed level is used."""
        return ~np.isnan(self.level) & ~self.unstocked

    @property
    def typed(self) -> Objects:
        """Which of the planner's figures decides each row's order: "order", "level" or neither."""
        return np.select([~np.isnan(self.order), self.has_level], ["order", "level"], "").astype(object)


@dataclass(frozen=True)
class Needs(ByRow):
    """`levels` has the typed level in place of ours. `needed` is the order that it asks for, and `wanted` that order
    in whole lots, or the typed one. `our_level` and `our_order` are what they would be with no override.
    Neither a budget nor a supplier's minimum changes an order that `is_fixed`. `sells_in_time` is the most that an
    order can sell within its shelf life; infinity with none.
    """

    levels: Levels
    needed: Floats
    wanted: Floats
    is_typed: Mask
    is_fixed: Mask
    our_level: Floats
    our_order: Floats
    sells_in_time: Floats

    @classmethod
    def blank(cls, count: int) -> "Needs":
        is_typed, is_fixed = np.zeros((2, count), dtype=bool)
        level, reorder_point, needed, wanted, our_level, our_order, sells_in_time = np.full((7, count), np.nan)
        levels = Levels(level, reorder_point)
        return cls(levels, needed, wanted, is_typed, is_fixed, our_level, our_order, sells_in_time)

    def only(self, rows: Mask) -> "Needs":
        """With every other row left blank."""

        def kept(figures: Floats) -> Floats:
            return np.where(rows, figures, np.nan)

        return Needs(
            levels=Levels(kept(self.levels.level), kept(self.levels.reorder_point)),
            needed=kept(self.needed),
            wanted=kept(self.wanted),
            is_typed=self.is_typed & rows,
            is_fixed=self.is_fixed & rows,
            our_level=kept(self.our_level),
            our_order=kept(self.our_order),
            sells_in_time=self.sells_in_time,
        )


def needs_of(projection: Projection, ours: Levels, lots: Lots, overrides: Overrides, shelf_life: Floats) -> Needs:
    """A typed level is ordered up to under any model. A row whose level is NaN gets no order."""
    planned = np.isfinite(ours.level)
    ours = ours.with_none_for(overrides.unstocked)
    stopped = overrides.unstocked | overrides.settled
    has_level = planned & overrides.has_level
    has_order = planned & ~np.isnan(overrides.order)
    level = np.where(has_level, overrides.level, ours.level)
    # A min-max row's min stays at or below its max.
    levels = Levels(level, np.minimum(ours.reorder_point, level))
    sells_in_time = sold_within_life(projection, shelf_life)
    our_need = kept_within_life(policy_orders(projection, ours), sells_in_time, shelf_life, projection, lots)
    our_need = our_need * ~overrides.unstocked
    needed = filled(orders_to_level(projection, levels, has_level), our_need)
    return Needs(
        levels=levels,
        needed=needed,
        wanted=np.where(has_order, overrides.order, lots.order_for(needed) * ~stopped),
        is_typed=has_level | has_order,
        is_fixed=has_level | has_order | stopped,
        our_level=ours.level,
        our_order=lots.order_for(our_need),
        sells_in_time=sells_in_time,
    )
