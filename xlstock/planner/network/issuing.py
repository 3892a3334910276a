"""What leaves each row's stock today, for transfers and for kits. No unit is promised twice."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats
from xlstock.findings import named
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.planner.network.kits import Buildable, buildable, remark_on_kits
from xlstock.planner.network.transfers import Wants, remark_on_transfers, transfers
from xlstock.planner.ordering.expiry import Expiry


@dataclass(frozen=True)
class Issues:
    """`order` has the transfers in it. `to_send` is what each row could transfer, and `kits` what is left can make."""

    order: Floats
    to_send: Floats
    kits: Buildable


def _too_old_to_send(wants: Wants, articles: Articles, expiry: Expiry, remarks: Remarks) -> Floats:
    """What would expire on its way to the nearest shop, or unsold within the shops' cycle."""
    network = articles.network
    terms = wants.projection.terms
    sources = network.source[network.transferred]
    nearest = np.where(network.is_source, np.inf, 0.0)
    np.minimum.at(nearest, sources, terms.lead_time[network.transferred])
    longest = np.zeros(articles.count)
    np.maximum.at(longest, sources, terms.cover[network.transferred])
    expired = expiry.gone_by(np.zeros(articles.count))
    too_old = np.maximum(expiry.gone_by(nearest), expiry.unsold_between(-longest, longest)) - expired
    is_short_dated = (expiry.gone_by(longest) > too_old + expired)[network.source] & network.transferred
    remarks.doubt(
        is_short_dated & (wants.needs.wanted > 0), "some of its warehouse's stock expires before the next transfer"
    )
    return too_old.clip(0) * network.is_source


def _doubt_promises(articles: Articles, free: Floats, not_issued: Floats, remarks: Remarks) -> None:
    if (overdrawn := (not_issued > 0) & (free < -1e-6)).any():
        names = named(dict.fromkeys(articles.names[row] for row in np.flatnonzero(overdrawn).tolist()))
        remarks.check(f"the transfers and kits placed today take more of {names} than there is. See Placed.", overdrawn)
    is_open = np.zeros(articles.count, dtype=bool)
    for lines in filter(None, (articles.open_orders, articles.placed)):
        is_open[lines.rows] = True
    is_open = (is_open | (articles.on_order.values > 0)) & articles.network.made
    is_open &= True if articles.placed_today is None else articles.placed_today == 0
    if is_open.any():
        remarks.findings.check(
            "the components of kits that are being made are taken to have left the stock. If your system takes them "
            "off only when the kits are finished, give them as reserved.",
            "made",
        )


def issue(
    wants: Wants, order: Floats, not_issued: Floats, expiry: Expiry, articles: Articles, remarks: Remarks
) -> Issues:
    """Transfers of a component come before kits. A kit that is made at once can be sent on the same day."""
    network = articles.network
    free = np.where(network.is_component & ~remarks.good, np.nan, wants.available)
    _doubt_promises(articles, free, not_issued, remarks)
    if not network.transferred.any():
        kits = buildable(network, free)
    else:
        wants = replace(wants, available=wants.available - _too_old_to_send(wants, articles, expiry, remarks))
        sent = transfers(wants, articles)
        kits = buildable(network, free - network.drawn_by(np.nan_to_num(sent)))
        at_once = network.made & network.is_source & (wants.projection.terms.lead_time == 0)
        if (made := np.nan_to_num(np.minimum(order, kits.count)) * at_once).any():
            wants = replace(wants, available=wants.available + made)
            sent = transfers(wants, articles)
        remark_on_transfers(wants, sent, articles, remarks)
        order = np.where(network.transferred, sent, order)
    remark_on_kits(articles, kits, order, remarks)
    return Issues(order, wants.available, kits)
