"""Stock for one review period, with no lead time. What is left is sold off."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, filled
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.models.review.segments import CycleCosts
from xlstock.planner.policies.backorder import Backorder
from xlstock.planner.policies.prices import with_margin_lost
from xlstock.planner.terms import Costs, Defaults


class OnePeriod(Backorder):
    def costs(self, usual: Costs, articles: Articles, defaults: Defaults, remarks: Remarks) -> Costs:
        """The holding cost is that of a unit left over: as given, or its cost less its salvage value."""
        costs = with_margin_lost(usual, articles, remarks)
        written_off = costs.unit - remarks.use(articles.salvage, default=0.0)
        return replace(costs, holding=filled(remarks.use(articles.leftover_cost), written_off))

    def cycle_costs(self, holding_cost: Floats, shortage_cost: Floats, review: Floats) -> CycleCosts:
        return CycleCosts(opening=np.zeros(review.size), closing=holding_cost, shortage=shortage_cost)
