"""Lot sizes: the quantities in which each row can be ordered."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Mask
from xlstock.laws.search import rounded_up
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.planner.terms import Items


@dataclass(frozen=True)
class Lots(ByRow):
    """The quantities that can be ordered: 0, or from `least` on in steps of `step`, which is 0 for any fraction."""

    least: Floats
    step: Floats
    whole: Mask

    def in_units(self, needed: Floats) -> Floats:
        """The need, rounded up where the row is counted in whole units."""
        return np.where(self.whole, rounded_up(needed), needed)

    def at_least(self, needed: Floats) -> Floats:
        """The smallest order that covers the need: raised to the minimum, and then to whole packs."""
        order = np.where(needed > 0, np.maximum(needed, self.least), needed)
        return np.where(self.step > 0, rounded_up(order / self.step) * self.step, order)

    def at_most(self, allowed: Floats) -> Floats:
        """The largest order within that quantity."""
        order = np.where(self.step > 0, np.floor(allowed / self.step * (1 + 1e-12)) * self.step, allowed)
        return np.where(order * (1 + 1e-12) >= self.least, np.maximum(order, 0.0), 0.0)

    def order_for(self, needed: Floats) -> Floats:
        return self.at_least(self.in_units(needed))


def lots_of(articles: Articles, items: Items, remarks: Remarks) -> Lots:
    pack = remarks.use(articles.pack_size, default=0.0)
    least = remarks.use(articles.min_order, default=0.0)
    # The supplier sells only whole purchase units.
    size = articles.buying.purchase_size
    both_whole = (pack % 1 == 0) & (size % 1 == 0)
    common = np.lcm(np.maximum(pack, 1).astype(np.int64), np.maximum(size, 1).astype(np.int64))
    pack = np.where(size > 1, np.where(both_whole, common, np.where(pack > 0, pack, size)), pack)
    return Lots(least, step=np.where(pack > 0, pack, 1.0 * items.whole), whole=items.whole)


def note_rounding(needed: Floats, lots: Lots, remarks: Remarks) -> None:
    units = lots.in_units(needed)
    raised = lots.at_least(units) > units * (1 + 1e-9)
    remarks.note(raised, lambda row: f"order raised from {units[row]:.6g} for the minimum or pack")
