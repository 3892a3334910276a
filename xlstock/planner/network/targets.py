"""A shop's promise, shared between its own stock and its warehouse's."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.lists.articles import Model
from xlstock.models.network.warehouse import warehouse_service
from xlstock.planner.network.tiers import Links
from xlstock.planner.terms import Items, Terms

# Under a service target, this share of a shop's risk of running out is left for its warehouse to cause.
USUAL_SHARE = 0.25
# On costs, Clark and Scarf leave it the ratio of their holding costs. The shop gives up only this part of that, since
# stock that has gone to one shop cannot serve another. That was as cheap on simulated chains, and cheaper on real ones.
GIVEN_UP = 0.5
LEAST_RISK = 1e-9


@dataclass(frozen=True)
class Shares(ByRow):
    """Of each row's risk of running out: what it gives up, and what its warehouse may add."""

    given_up: Floats
    added: Floats


def warehouse_shares(terms: Terms, rows: Indices, source: Indices) -> Shares:
    """For each of those rows; none for one that is not transferred.

    A shortage that waits is there at each review until the warehouse's next order can mend it, and the model counts it
    so. A sale is lost only once, so there the warehouse may be short that many times as often (Huh and others, 2009).
    """
    theirs = terms[source[rows]]
    own = terms[rows]
    ratio = np.minimum(theirs.costs.holding / own.costs.holding, 1.0)
    on_costs = ~own.has_target & (ratio > 0)
    reviews = np.where(own.model == Model.LOST_SALES, np.maximum(theirs.cover / own.review, 1.0), 1.0)
    is_transferred = source[rows] >= 0
    return Shares(
        given_up=np.where(on_costs, GIVEN_UP * ratio, USUAL_SHARE) * is_transferred,
        added=np.where(on_costs, ratio * reviews, USUAL_SHARE) * is_transferred,
    )


def tightened(terms: Terms, share: Floats) -> Terms:
    """With that share of each row's risk taken away."""
    kept = 1 - share
    costs = replace(terms.costs, holding=terms.costs.holding * np.where(terms.has_target, 1.0, kept))
    service = np.where(share > 0, 1 - (1 - terms.service) * kept, terms.service)
    fill_rate = np.where(share > 0, 1 - (1 - terms.fill_rate) * kept, terms.fill_rate)
    return replace(terms, costs=costs, service=service, fill_rate=fill_rate)


def _service_for(warehouses: Items, links: Links, shops: Items, shares: Shares) -> Floats:
    def averaged(figures: Floats) -> Floats:
        return np.bincount(links.suppliers, figures * weights, warehouses.count) / np.maximum(spread, 1e-300)

    weights = shops.cycle().closing.sd + 1e-12
    spread = np.bincount(links.suppliers, weights, warehouses.count)
    risk = np.clip(1 - shops.terms.implied_service, LEAST_RISK, 1 - LEAST_RISK)
    ratio = warehouses.cycle().closing.sd / np.maximum(spread, 1e-300)
    return warehouse_service(
        averaged(risk).clip(LEAST_RISK), averaged(risk * shares.added / (1 - shares.given_up)), ratio
    )


def warehouse_terms(warehouses: Items, sells: Mask, links: Links, shops: Items, shares: Shares) -> Terms:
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
