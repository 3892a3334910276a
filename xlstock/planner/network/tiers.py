"""The links of a network, and the order in which its rows can be planned."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.lists.articles import Network


@dataclass(frozen=True)
class Links(ByRow):
    """Each unit of a `user` row takes `quantities` of its `supplier` row."""

    users: Indices
    suppliers: Indices
    quantities: Floats

    def merged(self) -> "Links":
        """With one link for each pair."""
        pairs, places = np.unique(np.column_stack([self.users, self.suppliers]), axis=0, return_inverse=True)
        return Links(pairs[:, 0], pairs[:, 1], np.bincount(places.ravel(), self.quantities, len(pairs)).astype(float))

    def then(self, onward: "Links") -> "Links":
        """From these users to the suppliers of these suppliers."""
        onward = onward[np.argsort(onward.users, kind="stable")]
        first = np.searchsorted(onward.users, self.suppliers)
        counts = np.searchsorted(onward.users, self.suppliers, side="right") - first
        own = self[np.repeat(np.arange(counts.size), counts)]
        theirs = onward[np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)]
        return Links(own.users, theirs.suppliers, own.quantities * theirs.quantities).merged()

    def and_through(self, onward: "Links") -> "Links":
        """With every supplier that they lead to by the onward links, summed over all paths."""
        found = self
        latest = self
        while (latest := latest.then(onward)).users.size:
            found = found.followed_by(latest)
        return found.merged()


def transfer_links(network: Network) -> Links:
    rows = np.flatnonzero(network.transferred)
    return Links(rows, network.source[rows], np.ones(rows.size))


def kit_links(network: Network, kits: Mask) -> Links:
    """From those kits to their components, and on through any that is itself picked."""
    lines = Links(network.kits.parents, network.kits.components, network.kits.quantities)
    return lines[kits[lines.users]].and_through(lines[network.picked[lines.users]])


def order_links(network: Network) -> Links:
    """Those along which one row's orders are another's demand."""
    made = kit_links(network, network.made)
    return transfer_links(network).followed_by(made[~network.picked[made.suppliers]])


def tiers_of(network: Network) -> list[Indices]:
    """Each tier supplies only earlier ones. The first supplies none."""
    links = order_links(network)
    tier = np.zeros(network.source.size, dtype=int)
    for _ in range(tier.size):
        before = tier.copy()
        np.maximum.at(tier, links.suppliers, tier[links.users] + 1)
        if np.array_equal(tier, before):
            break
    return [np.flatnonzero(tier == number) for number in range(tier.max(initial=0) + 1)]


def chain_covers(network: Network, cover: Floats) -> Floats:
    """How far each row's demand bears on today's orders: over its own cover, and those of all that supply it."""
    links = transfer_links(network).followed_by(kit_links(network, ~network.transferred))
    own = np.nan_to_num(cover)
    total = own
    for _ in range(own.size if links.users.size else 0):
        above = np.zeros(own.size)
        np.maximum.at(above, links.users, total[links.suppliers])
        if np.array_equal(own + above, total):
            break
        total = own + above
    return total
