"""The cost of a sale that is lost."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import filled
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.planner.terms import Costs


def with_margin_lost(costs: Costs, articles: Articles, remarks: Remarks) -> Costs:
    """Where no shortage cost is given, it is the price less the unit cost."""
    margin = np.maximum(remarks.use(articles.price) - costs.unit, 0.0)
    return replace(costs, shortage=filled(costs.shortage, margin))
