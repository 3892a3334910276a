"""Today's transfers: what each row wants, as far as the stock of the one that supplies it goes."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.findings import counted, named
from xlstock.laws import Demand
from xlstock.laws.demand import NORMAL
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.models.network.rationing import Claims, ration
from xlstock.planner.lots import Lots
from xlstock.planner.network.dependent import Below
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
    below: Below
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
    """A warehouse that is itself short loses no sale until its shops have used up their safety stock."""
    below = wants.below[rows]
    projection = wants.projection[rows]
    needs = wants.needs[rows]
    law, mean, sd = _law_mean_and_sd(projection.items, projection.terms.cover)
    return Claims(
        warehouse=source[rows],
        wanted=needs.wanted,
        least=wants.lots.least[rows],
        step=wants.lots.step[rows],
        position=np.where(needs.needed > 0, needs.levels.level - needs.needed, projection.position)
        + below.safety_stock,
        worth=worth[rows],
        law=np.where(below.sd > 0, NORMAL, law),
        mean=mean,
        sd=np.hypot(sd, below.sd),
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


def transfers(wants: Wants, articles: Articles) -> Floats:
    """For each row that is transferred; NaN where its warehouse's stock is not known. Typed ones are served first."""
    network = articles.network
    source = network.source
    wanted = wants.needs.wanted
    is_open = network.transferred & ~np.isnan(wanted) & ~(np.isnan(wants.available[source]) & (wanted > 0))
    sent = np.where(is_open, 0.0, np.nan)
    worth = _worth(wants.own.terms, articles)
    available = np.nan_to_num(wants.available).clip(0)
    is_typed = ~np.isnan(wants.overrides.order)
    if (rows := np.flatnonzero(is_open & is_typed & (wanted > 0))).size:
        sent[rows] = ration(_of_shops(wants, rows, source, worth), available)
        available = available - np.bincount(source[rows], sent[rows], source.size)
    if (rows := np.flatnonzero(is_open & ~is_typed & (wanted > 0))).size:
        claims = _of_shops(wants, rows, source, worth)
        if (selling := np.flatnonzero(network.is_source & (wants.own.rate > 0) & ~np.isnan(wanted))).size:
            claims = claims.followed_by(_of_own_customers(wants, selling, worth))
        sent[rows] = ration(claims, available)[: rows.size]
    return sent


def remark_on_transfers(wants: Wants, sent: Floats, articles: Articles, remarks: Remarks) -> None:
    network = articles.network
    source = network.source
    wanted = wants.needs.wanted
    places = articles.labels[Role.LOCATION]
    is_blind = network.transferred & np.isnan(sent) & (wanted > 0)
    remarks.doubt(
        is_blind, lambda row: f"it needs {wanted[row]:,.10g}, but the stock at {places[source[row]]} is not known"
    )
    if not (cut := sent < wanted).any():
        return
    keeps_some = (wants.own.rate > 0) & (wants.available - network.drawn_by(np.nan_to_num(sent)) >= 1)
    because = np.where(keeps_some, ", and keeps some for its own customers", "").astype(object)
    remarks.note(cut, lambda row: f"cut from {wanted[row]:,.10g}: {places[source[row]]} is short{because[source[row]]}")
    remarks.findings.note(f"Cut, because the warehouse is short: {counted(cut.sum(), 'transfer')}.")
    arrivals = wants.projection.arrivals
    due = arrivals.total(arrivals.are_by(np.zeros(source.size)))
    if (rows := np.unique(source[cut & (due[source] > 0)])).size:
        remarks.doubt(rows, lambda row: f"the {due[row]:,.10g} due by today cannot be sent until they are in its stock")
        remarks.check(
            f"transfers of {named(dict.fromkeys(articles.names[row] for row in rows))} are cut, although a delivery to "
            "the warehouse is due by today. Once it has come, export the stock and the open orders, and order again.",
            rows,
        )
