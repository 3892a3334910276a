"""Today's transfers: what each row wants, as far as the stock of the one that supplies it goes."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, blanks
from xlstock.findings import counted
from xlstock.laws import Demand
from xlstock.laws.demand import NORMAL
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.models.network.rationing import Claims, ration
from xlstock.planner.lots import Lots
from xlstock.planner.network.tiers import tiers_of
from xlstock.planner.ordering.needs import Needs, Overrides
from xlstock.planner.projection import Projection
from xlstock.planner.terms import Items, Terms


@dataclass(frozen=True)
class Wants:
    """`own` has each row's demand and terms before any shop's orders are added. `available` is its stock to send."""

    projection: Projection
    own: Items
    needs: Needs
    lots: Lots
    overrides: Overrides
    available: Floats


def _worth(terms: Terms, articles: Articles) -> Floats:
    """What a unit short costs, or would have to for the target. A warehouse's is that of its worthiest shop."""
    held = np.where(terms.costs.holding > 0, terms.costs.holding * terms.review, 1.0)
    worth = np.where(terms.has_target, held / np.maximum(1 - terms.implied_service, 1e-9), terms.costs.shortage)
    worth = np.nan_to_num(worth).clip(1e-12)
    source = articles.network.source
    for rows in tiers_of(articles.network):
        sent = rows[source[rows] >= 0]
        np.maximum.at(worth, source[sent], worth[sent])
    return worth


def _law_mean_and_sd(items: Items, time: Floats) -> tuple[Indices, Floats, Floats]:
    """Between units of certain demand no price could tell, so it varies as a count would."""
    path = items.path
    mean = path.total(time)
    sd = np.sqrt(path.law_variance(time))
    is_certain = (sd == 0) | (mean == 0)
    return np.where(is_certain, NORMAL, path.law), mean, np.where(is_certain, np.sqrt(mean) + 1e-6, sd)


def _of_shops(wants: Wants, rows: Indices, source: Indices, worth: Floats) -> Claims:
    projection = wants.projection[rows]
    needs = wants.needs[rows]
    law, mean, sd = _law_mean_and_sd(projection.items, projection.terms.cover)
    return Claims(
        warehouse=source[rows],
        wanted=needs.wanted,
        least=wants.lots.least[rows],
        step=wants.lots.step[rows],
        position=np.where(needs.needed > 0, needs.levels.level - needs.needed, projection.position),
        worth=worth[rows],
        law=law,
        mean=mean,
        sd=sd,
    )


def _of_own_customers(wants: Wants, rows: Indices, worth: Floats) -> Claims:
    """A warehouse's, until its next review, or until goods can come in if that is sooner."""
    own = wants.own[rows]
    arrivals = wants.projection.arrivals[rows]
    first_due = np.min(np.where(arrivals.quantities > 0, arrivals.times, np.inf), axis=1, initial=np.inf)
    time = np.minimum(np.minimum(first_due, own.terms.lead_time), own.terms.review)
    law, mean, sd = _law_mean_and_sd(own, time)
    risk = np.clip(1 - own.terms.implied_service, 1e-9, 0.5)
    level = np.where(own.certain, mean, Demand.of(law, mean, sd).quantile(risk))
    wanted = np.nan_to_num(np.where(own.whole, np.ceil(level - 1e-9), level)).clip(0) * (time > 0)
    return Claims(rows, wanted, np.zeros(rows.size), 1.0 * own.whole, np.zeros(rows.size), worth[rows], law, mean, sd)


def transfers(wants: Wants, articles: Articles, remarks: Remarks) -> Floats:
    """For each row that is transferred; NaN where its warehouse's stock is not known. Typed ones are served first."""
    network = articles.network
    source = network.source
    wanted = wants.needs.wanted
    sent = blanks(source.size)
    is_blind = network.transferred & np.isnan(wants.available[source]) & (wanted > 0)
    places = articles.labels[Role.LOCATION]
    remarks.doubt(
        is_blind, lambda row: f"it needs {wanted[row]:,.10g}, but the stock at {places[source[row]]} is not known"
    )
    is_open = network.transferred & ~np.isnan(wanted) & ~is_blind
    sent[is_open] = 0.0
    worth = _worth(wants.own.terms, articles)
    available = np.nan_to_num(wants.available).clip(0)
    is_typed = ~np.isnan(wants.overrides.order)
    if (rows := np.flatnonzero(is_open & is_typed & (wanted > 0))).size:
        sent[rows] = ration(_of_shops(wants, rows, source, worth), available)
        available = available - np.bincount(source[rows], sent[rows], source.size)
    if (rows := np.flatnonzero(is_open & ~is_typed & (wanted > 0))).size:
        claims = _of_shops(wants, rows, source, worth)
        if (selling := np.flatnonzero(network.is_source & (wants.own.rate > 0) & remarks.good)).size:
            claims = claims.followed_by(_of_own_customers(wants, selling, worth))
        sent[rows] = ration(claims, available)[: rows.size]
    cut = sent < wanted
    remarks.note(cut, lambda row: f"cut from {wanted[row]:,.10g}: {places[source[row]]} is short")
    if cut.any():
        remarks.findings.note(f"Cut, because the warehouse is short: {counted(cut.sum(), 'transfer')}.")
    return sent
