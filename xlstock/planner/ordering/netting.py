"""Each row's needs, a tier at a time: what the shops and kits will order is the demand of the rows that supply them."""

from dataclasses import dataclass, field, replace

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.findings import named
from xlstock.functions.evaluate import NO_ANSWER
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.planner.dispatch import policy_levels
from xlstock.planner.lots import Lots
from xlstock.planner.network.dependent import Below, Users, dependent_demand, places_among, sales_lost_meanwhile
from xlstock.planner.network.kits import held_in_kits
from xlstock.planner.network.pooling import Pooling
from xlstock.planner.network.short_dated import ShortDated, share_short_dated
from xlstock.planner.network.targets import Shares, tightened, warehouse_shares, warehouse_terms
from xlstock.planner.network.tiers import Links, kit_links, order_links, tiers_of
from xlstock.planner.ordering.expiry import Expiry, Outlet, Perishing, expected_unsold, perishing, unusable_in_cycle
from xlstock.planner.ordering.needs import Needs, Overrides, needs_of
from xlstock.planner.projection import Projection
from xlstock.planner.stock import Stock
from xlstock.planner.terms import Items, Terms


@dataclass(frozen=True)
class Adjustments:
    """What is taken off each row's stock on hand for its order, beside what is owed to customers.

    `not_issued` is for transfers and kits that were placed today, and `below` what the rows that it supplies lack
    already. `in_kits` and the sales that are `lost_below` count as stock.
    """

    not_issued: Floats
    below: Floats
    in_kits: Floats
    expiring: Floats
    lost_below: Floats

    @property
    def promised(self) -> Floats:
        return self.not_issued + self.below - self.in_kits

    @property
    def total(self) -> Floats:
        return self.promised + self.expiring - self.lost_below


@dataclass
class Netting:
    """`items` come to have all the demand on each row, and the target that it is planned for. `shares` has the part of
    its risk that each row leaves to its warehouse, and `early` is as in `Outlet`.
    """

    articles: Articles
    items: Items
    stock: Stock
    lots: Lots
    overrides: Overrides
    pooling: Pooling
    remarks: Remarks
    needs: Needs = field(init=False)

    def __post_init__(self) -> None:
        count = self.articles.count
        network = self.articles.network
        self.needs = Needs.blank(count)
        self.shares = Shares(np.zeros(count), np.zeros(count))
        self.early = np.zeros(count)
        self.below = Below(np.zeros(count), np.zeros(count))
        self.shelf_life = self.remarks.use(self.articles.shelf_life)
        self.perishing = perishing(self.articles, self.stock, self.shelf_life, self.remarks)
        self.short_dated = ShortDated.none(self.perishing, count)
        placed = self.articles.placed_today
        self.adjustments = Adjustments(
            not_issued=np.zeros(count) if placed is None else network.drawn_by(placed * ~network.picked),
            below=np.zeros(count),
            in_kits=np.zeros(count),
            expiring=np.zeros(count),
            lost_below=np.zeros(count),
        )
        if network.picked.any():
            position = self.stock.on_hand + self.stock.arrivals.quantities.sum(axis=1) - self.expiry.expiring
            on_sale = self.remarks.good & ~self.overrides.discontinued
            self.adjustments.in_kits[:] = held_in_kits(self.items, network, on_sale, position)

    @property
    def projection(self) -> Projection:
        return Projection(self.items, self.stock.on_hand - self.adjustments.total, self.stock.arrivals)

    @property
    def _outlet(self) -> Outlet:
        return Outlet(self.items, np.maximum(self.stock.owed + self.adjustments.promised, 0.0), self.early)

    @property
    def _saleable(self) -> Perishing:
        return replace(self.perishing, quantities=self.perishing.quantities - self.short_dated.stranded)

    @property
    def expiry(self) -> Expiry:
        lots = self.perishing
        unsold = expected_unsold(self._saleable, self._outlet) if lots.rows.size else np.zeros(0)
        return Expiry(lots, unsold + self.short_dated.stranded, self.shelf_life)

    def _set_terms(self, rows: Indices, terms: Terms) -> None:
        whole_list = self.items.terms[np.arange(self.articles.count)]
        whole_list.put(rows, terms)
        self.items = self.items.on_terms(whole_list)

    def _add_dependent_demand(self, rows: Indices, links: Links) -> None:
        is_known = self.remarks.good & ~np.isnan(self.needs.wanted) & ~self.overrides.discontinued
        links = places_among(rows, links[is_known[links.users]])
        all_rows = Users(self.projection, self.needs, self.lots, self.overrides, self.pooling)
        users = all_rows[links.users]
        network = self.articles.network
        transfers = network.transferred[links.users]
        # What kits will take of a lot is not known by the day.
        served = links.users[transfers & ~network.is_component[rows[links.suppliers]]]
        if self.perishing.rows.size and served.size:
            share_short_dated(self.short_dated, self.perishing, served, network.source, all_rows, self.items)
        own = self.items[rows]
        dependent = dependent_demand(own, self.pooling[rows], links, users)
        self.items = self.items.with_demand(rows, dependent.tables, dependent.fractional)
        self.early[rows] = dependent.early * (own.rate == 0)
        self.below.put(rows, dependent.below)
        self.adjustments.below[rows] = dependent.backlog
        shops = users.projection.items[transfers]
        shares = self.shares[links.users[transfers]]
        self._set_terms(rows, warehouse_terms(self.items[rows], own.rate > 0, links[transfers], shops, shares))
        is_source = network.is_source[rows]
        self.adjustments.lost_below[rows] = sales_lost_meanwhile(self.projection[rows], dependent) * is_source

    def _decide(self, rows: Indices) -> None:
        """One that has no answer gets a fault."""
        source = self.articles.network.source
        if np.any(source[rows] >= 0):
            self.shares[rows] = warehouse_shares(self.items.terms, rows, source)
            self._set_terms(rows, tightened(self.items.terms[rows], self.shares.given_up[rows]))
        levels = policy_levels(self.items[rows], self.remarks.good[rows])
        self.remarks.fault(rows[~np.isfinite(levels.level)], NO_ANSWER)
        if (lots := self._saleable[np.isin(self.perishing.rows, rows)]).rows.size:
            self.needs.levels.put(rows, levels)
            stranded = np.bincount(self.perishing.rows, self.short_dated.stranded, source.size)
            unusable = unusable_in_cycle(lots, self._outlet, self.needs.levels.level)
            self.adjustments.expiring[rows] = (stranded + unusable)[rows]
        projection = self.projection[rows]
        needs = needs_of(projection, levels, self.lots[rows], self.overrides[rows], self.shelf_life[rows])
        self.remarks.fault(rows[~np.isnan(projection.on_hand) & ~np.isfinite(needs.needed)], NO_ANSWER)
        self.needs.put(rows, needs)

    def _doubt_missing_users(self, links: Links) -> None:
        is_missing: Mask = (~self.remarks.good | np.isnan(self.needs.wanted)) & ~self.overrides.discontinued
        links = links[is_missing[links.users]]
        if not (links.users.size and self.articles.on_hand.given):
            return
        places = self.articles.labels.get(Role.LOCATION, "")
        known_as = np.where(self.articles.network.transferred, places, np.array(self.articles.names, dtype=object))
        missing: dict[int, list[str]] = {}
        for user, supplier in zip(links.users.tolist(), links.suppliers.tolist()):
            missing.setdefault(supplier, []).append(known_as[user])
        rows = np.array(list(missing))
        self.remarks.doubt(rows, lambda row: f"nothing is bought for {named(missing[row], 3)}, which has no order")
        names = named(dict.fromkeys(self.articles.names[row] for row in missing))
        self.remarks.check(f"too little may be bought of {names}: a shop or a kit that needs it has no order.", rows)

    def net(self) -> None:
        network = self.articles.network
        links = order_links(network)
        for number, rows in enumerate(tiers_of(network)):
            if number:
                self._add_dependent_demand(rows, links)
            self._decide(rows)
        self._doubt_missing_users(links.followed_by(kit_links(network, network.picked)))
