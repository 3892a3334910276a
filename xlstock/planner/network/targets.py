"""A shop's promise, shared between its own stock and its warehouse's."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.lists.articles import Model
from xlstock.models.network.warehouse import warehouse_service
from xlstock.planner.network.tiers import Links
from xlstock.planner.terms import Items, Terms

# The share of a shop's risk of running out that is left for its warehouse to cause. On costs it is the ratio of their
# holding costs, but at most the second figure, since stock that has gone to a shop cannot serve another.
USUAL_SHARE = 0.25
LARGEST_SHARE = 0.5
LEAST_RISK = 1e-9


def warehouse_shares(terms: Terms, rows: Indices, source: Indices) -> Floats:
    """For each of those rows; 0 for one that is not transferred."""
    holding = terms.costs.holding
    ratio = holding[source[rows]] / holding[rows]
    on_costs = ~terms.has_target[rows] & (ratio > 0)
    return np.where(on_costs, np.minimum(ratio, LARGEST_SHARE), USUAL_SHARE) * (source[rows] >= 0)


def tightened(terms: Terms, share: Floats) -> Terms:
    """With that share of each row's risk taken away."""
    kept = 1 - share
    costs = replace(terms.costs, holding=terms.costs.holding * np.where(terms.has_target, 1.0, kept))
    service = np.where(share > 0, 1 - (1 - terms.service) * kept, terms.service)
    fill_rate = np.where(share > 0, 1 - (1 - terms.fill_rate) * kept, terms.fill_rate)
    return replace(terms, costs=costs, service=service, fill_rate=fill_rate)


def _service_for(warehouses: Items, links: Links, shops: Items, shares: Floats) -> Floats:
    def averaged(figures: Floats) -> Floats:
        return np.bincount(links.suppliers, figures * weights, warehouses.count) / np.maximum(spread, 1e-300)

    weights = shops.cycle().closing.sd + 1e-12
    spread = np.bincount(links.suppliers, weights, warehouses.count)
    risk = np.clip(1 - shops.terms.implied_service, LEAST_RISK, 1 - LEAST_RISK)
    ratio = warehouses.cycle().closing.sd / np.maximum(spread, 1e-300)
    return warehouse_service(averaged(risk).clip(LEAST_RISK), averaged(risk * shares / (1 - shares)), ratio)


def warehouse_terms(warehouses: Items, sells: Mask, links: Links, shops: Items, shares: Floats) -> Terms:
    """Each with the cycle service that keeps its shops' promises; or its own, if it `sells` and that is higher."""
    terms = warehouses.terms
    is_source = np.bincount(links.suppliers, minlength=warehouses.count) > 0
    own = np.where(terms.has_target, terms.service, terms.implied_service)
    service = np.fmax(_service_for(warehouses, links, shops, shares), np.where(sells, own, np.nan))
    return replace(
        terms,
        model=np.where(is_source & (terms.model != Model.MIN_MAX), Model.BACKORDER, terms.model),
        service=np.where(is_source, service, terms.service),
        fill_rate=np.where(is_source & ~sells, np.nan, terms.fill_rate),
    )
