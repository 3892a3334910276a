"""Kits: what those that are picked take of their components, and how many of each kit the stock can make."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, blanks
from xlstock.findings import named
from xlstock.laws import is_whole
from xlstock.laws.path import PathTables
from xlstock.lists.articles import Articles, Network
from xlstock.lists.remarks import Remarks
from xlstock.planner.network.tiers import Links, kit_links
from xlstock.planner.terms import Items


def _picks(network: Network, on_sale: Mask) -> Links:
    return kit_links(network, network.picked & on_sale)


def with_picked_kits(items: Items, network: Network, on_sale: Mask) -> Items:
    """Each component's demand, with that of the kits which are picked from it. Kits are taken to sell independently."""
    links = _picks(network, on_sale)
    if not links.users.size:
        return items
    rows = np.unique(links.suppliers)
    links = links.followed_by(Links(rows, rows, np.ones(rows.size)))
    places = np.searchsorted(rows, links.suppliers)
    path = items.path[links.users]

    def summed(figures: Floats, power: int = 1) -> Floats:
        return np.bincount(places, figures * links.quantities**power, rows.size).astype(float)

    times = [np.full(places.size, float(period)) for period in range(path.tables.totals.shape[1])]
    totals = np.column_stack([summed(path.total(time)) for time in times])
    variances = np.column_stack([summed(path.law_variance(time), power=2) for time in times])
    weights = path.law_variance(items.terms.cover[links.suppliers]) * links.quantities**2
    widenings = path.averaged_widenings(places, weights, rows.size)
    tables = replace(PathTables.of(totals, variances, summed(path.later)), widenings=widenings)
    fractional = summed(1.0 * ((links.quantities % 1 > 0) | ~np.asarray(is_whole(path.law)))) > 0
    return items.with_demand(rows, tables, fractional)


def held_in_kits(items: Items, network: Network, on_sale: Mask, position: Floats) -> Floats:
    """For each component, what is in picked kits that are ready and will be used in time, less what is owed in kits."""
    links = _picks(network, on_sale)
    cover = items.terms.cover[links.suppliers]
    for_made_kits = network.with_kits_exploded(items.rate * network.made, network.made) * network.picked
    used = items.demand[links.users].total(cover) + for_made_kits[links.users] * cover
    ready = np.minimum(np.nan_to_num(position[links.users]), used)
    return np.bincount(links.suppliers, links.quantities * ready, position.size).astype(float)


@dataclass(frozen=True)
class Buildable:
    """For each kit, how many the stock of its components can make, and the row of the one that stops it.

    Any other row has NaN and -1, as has a kit with a component whose stock is not known.
    """

    count: Floats
    stopped_by: Indices


def _shortage(network: Network, kits: Indices, count: Floats, stock: Floats) -> Indices:
    """For each kit, a component that cannot give that many, or -1. A picked one is made up from its own."""
    lines = Links(network.kits.parents, network.kits.components, network.kits.quantities)
    depth = np.zeros(stock.size, dtype=int)
    while np.any(depth[lines.suppliers] <= depth[lines.users]):
        np.maximum.at(depth, lines.suppliers, depth[lines.users] + 1)
    wanted = Links(np.arange(kits.size), kits, count).then(lines)
    short = np.full(kits.size, -1)
    for level in range(1, depth.max(initial=0) + 1):
        now = wanted[depth[wanted.suppliers] == level]
        lacking = Links(now.users, now.suppliers, now.quantities - stock[now.suppliers])
        lacking = lacking[lacking.quantities > 1e-9]
        is_picked = network.picked[lacking.suppliers]
        short[lacking.users[~is_picked]] = lacking.suppliers[~is_picked]
        wanted = wanted[depth[wanted.suppliers] > level].followed_by(lacking[is_picked].then(lines)).merged()
    return short


def buildable(network: Network, stock: Floats) -> Buildable:
    """Each kit as if it alone were made, although others may need the same components."""
    found = Buildable(blanks(stock.size), np.full(stock.size, -1))
    links = kit_links(network, network.picked | network.made)
    is_known = np.bincount(links.users, np.isnan(stock[links.suppliers]), stock.size) == 0
    kits = np.flatnonzero((network.picked | network.made) & is_known)
    if not kits.size:
        return found
    stock = np.nan_to_num(stock).clip(0)
    possible = np.zeros(kits.size)
    too_many = np.floor(np.bincount(links.users, stock[links.suppliers] / links.quantities, stock.size)[kits]) + 2
    while np.any(too_many - possible > 1):
        middle = np.floor((possible + too_many) / 2)
        fits = _shortage(network, kits, middle, stock) < 0
        possible = np.where(fits, middle, possible)
        too_many = np.where(fits, too_many, middle)
    found.count[kits] = possible
    found.stopped_by[kits] = _shortage(network, kits, too_many, stock)
    return found


def remark_on_kits(articles: Articles, kits: Buildable, order: Floats, remarks: Remarks) -> None:
    network = articles.network

    def can_make(row: int) -> str:
        return f"{kits.count[row]:,.10g} can be made now, and then {articles.names[kits.stopped_by[row]]} runs out"

    remarks.note(network.picked, "a kit, picked from its components")
    remarks.note(network.made, "made here")
    remarks.doubt(network.made & (kits.count < order), lambda row: f"only {can_make(row)}")
    remarks.note(~np.isnan(kits.count) & ~(network.made & (kits.count < order)), can_make)
    links = kit_links(network, network.picked | network.made)
    users: dict[int, list[str]] = {}
    for user, supplier in zip(links.users.tolist(), links.suppliers.tolist()):
        users.setdefault(supplier, []).append(articles.names[user])
    remarks.note(np.array(list(users), dtype=int), lambda row: f"used in {named(users[row], 3)}")
