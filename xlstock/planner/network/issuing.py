"""What leaves each row's stock today, for transfers and for kits. No unit is promised twice."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats
from xlstock.findings import named
from xlstock.lists.articles import Articles, Network
from xlstock.lists.remarks import Remarks
from xlstock.planner.network.kits import Buildable, buildable, remark_on_kits
from xlstock.planner.network.short_dated import ShortDated
from xlstock.planner.network.tiers import kit_links
from xlstock.planner.network.transfers import Wants, remark_on_transfers, transfers
from xlstock.planner.ordering.expiry import Expiry


@dataclass(frozen=True)
class Issues:
    """`order` has the transfers in it. `to_send` is what each row could transfer, and `kits` what is left can make."""

    order: Floats
    to_send: Floats
    kits: Buildable


def _too_old_to_send(wants: Wants, network: Network, expiry: Expiry, short_dated: ShortDated) -> Floats:
    """What no shop can sell in time. Of a component, it is all that would expire unsold within the shops' cycle."""
    longest = np.zeros(network.source.size)
    np.maximum.at(longest, network.source[network.transferred], wants.projection.terms.cover[network.transferred])
    unsold = expiry.unsold_between(-longest, longest) - expiry.gone_by(0 * longest)
    return np.where(network.is_component, unsold.clip(0), expiry.by_row(short_dated.stranded)) * network.is_source


def _remark_on_lots_to_pick(articles: Articles, short_dated: ShortDated, sent: Floats, remarks: Remarks) -> None:
    if articles.calendar is None:
        return
    days = articles.calendar.date_at(np.nan_to_num(short_dated.until))

    def words(row: int) -> str:
        share = f"at most {short_dated.allowance[row]:,.10g}" if short_dated.allowance[row] else "none"
        return f"pick {share} from lots that expire by {dt.date.fromordinal(days[row])}"

    remarks.note(~np.isnan(short_dated.until) & (sent > short_dated.allowance), words)


def _doubt_shared_components(articles: Articles, free: Floats, order: Floats, remarks: Remarks) -> None:
    """Kits that take the same component may be short together where none is alone."""
    network = articles.network
    links = kit_links(network, network.made & (order > 0))
    links = links[~network.picked[links.suppliers]]
    needed = np.bincount(links.suppliers, links.quantities * order[links.users], free.size)
    is_shared = np.bincount(links.suppliers, minlength=free.size) > 1
    links = links[(is_shared & (needed > free.clip(0) + 1e-6))[links.suppliers]]
    lacking = dict(zip(links.users.tolist(), links.suppliers.tolist()))

    def words(kit: int) -> str:
        row = lacking[kit]
        component = f"{articles.names[row]}, which has {max(free[row], 0):,.10g}"
        return f"today's kits together take {needed[row]:,.10g} of {component}"

    remarks.doubt(np.array(list(lacking), dtype=int), words)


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
    wants: Wants,
    order: Floats,
    not_issued: Floats,
    expiry: Expiry,
    short_dated: ShortDated,
    articles: Articles,
    remarks: Remarks,
) -> Issues:
    """Transfers of a component come before kits. A kit that is made at once can be sent on the same day."""
    network = articles.network
    free = np.where(network.is_component & ~remarks.good, np.nan, wants.available)
    _doubt_promises(articles, free, not_issued, remarks)
    if not network.transferred.any():
        kits = buildable(network, free)
    else:
        wants = replace(wants, available=wants.available - _too_old_to_send(wants, network, expiry, short_dated))
        sent = transfers(wants, articles)
        free = free - network.drawn_by(np.nan_to_num(sent))
        kits = buildable(network, free)
        at_once = network.made & network.is_source & (wants.projection.terms.lead_time == 0)
        if (made := np.nan_to_num(np.minimum(order, kits.count)) * at_once).any():
            wants = replace(wants, available=wants.available + made)
            sent = transfers(wants, articles)
        remark_on_transfers(wants, sent, articles, remarks)
        _remark_on_lots_to_pick(articles, short_dated, sent, remarks)
        order = np.where(network.transferred, sent, order)
    remark_on_kits(articles, kits, order, remarks)
    _doubt_shared_components(articles, free, order, remarks)
    return Issues(order, wants.available, kits)
