"""Suggestions to move stock: from a location that has too much, or cannot sell it in time, to one that can use it."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices
from xlstock.findings import named
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.planner.ordering.expiry import Expiry
from xlstock.planner.projection import Projection


@dataclass(frozen=True)
class Moves(ByRow):
    """For each, the rows of the `giver` and the `taker`. `lots` is its place among the expiring lots, or -1."""

    givers: Indices
    takers: Indices
    units: Floats
    lots: Indices

    @classmethod
    def of(cls, moves: list[tuple[int, int, float, int]]) -> "Moves":
        givers, takers, units, lots = np.array(moves, dtype=float).reshape(-1, 4).T
        return cls(givers.astype(int), takers.astype(int), units, lots.astype(int))


def _siblings(articles: Articles, rows: Indices, takers: Indices) -> dict[int, Indices]:
    """For each of those rows, the takers that have the same article at another location."""
    places = articles.labels[Role.LOCATION]
    by_article: dict[str, list[int]] = {}
    for taker in takers.tolist():
        by_article.setdefault(articles.names[taker].casefold().lstrip("0"), []).append(taker)
    arrays = {name: np.array(own) for name, own in by_article.items()}
    found = {row: arrays.get(articles.names[row].casefold().lstrip("0")) for row in rows.tolist()}
    return {row: own[places[own] != places[row]] for row, own in found.items() if own is not None}


def _of_expiring(articles: Articles, standing: Projection, expiry: Expiry, remarks: Remarks) -> Moves:
    """A shop can take what it would sell before the lot expires, beyond its own stock and its open orders."""
    lots = expiry.lots
    network = articles.network
    offered = np.flatnonzero((expiry.unsold >= 1) & (lots.time > 0) & ~np.isnan(lots.day))
    takers = np.flatnonzero(remarks.good & ~np.isnan(standing.on_hand) & ~network.is_source & ~network.picked)
    siblings = _siblings(articles, lots.rows[offered], takers) if offered.size else {}
    taken = np.zeros(articles.count)
    moves = []
    for lot in offered[np.argsort(lots.time[offered], kind="stable")].tolist():
        giver = int(lots.rows[lot])
        rows = siblings.get(giver, takers[:0])
        # A warehouse's own shops are in its demand already.
        rows = rows[network.source[rows] != giver]
        room = -standing[rows].stock_before(np.full(rows.size, lots.time[lot]))
        room = np.floor(room + standing[rows].lost_sales(np.full(rows.size, lots.time[lot])) - taken[rows])
        left = expiry.unsold[lot]
        for place in np.argsort(-room, kind="stable").tolist():
            if (units := np.floor(min(left, room[place]))) < 1:
                break
            moves.append((giver, int(rows[place]), units, lot))
            taken[rows[place]] += units
            left -= units
    return Moves.of(moves)


def _of_excess(articles: Articles, excess: Floats, lacking: Floats) -> Moves:
    """The largest excess goes first, to the largest lack."""
    givers = np.flatnonzero(excess >= 1)
    lacking = lacking.copy()
    siblings = _siblings(articles, givers, np.flatnonzero(lacking >= 1)) if givers.size else {}
    moves = []
    for giver in sorted(siblings, key=lambda row: -excess[row]):
        left = excess[giver]
        rows = siblings[giver][articles.network.source[siblings[giver]] != giver]
        # A shop that is short comes before a warehouse that would buy.
        for taker in rows[np.lexsort((-lacking[rows], articles.network.is_source[rows]))].tolist():
            if (units := np.floor(min(left, lacking[taker]))) >= 1:
                moves.append((giver, taker, units, -1))
                lacking[taker] -= units
                left -= units
            if left < 1:
                break
    return Moves.of(moves)


def suggested_moves(
    articles: Articles, standing: Projection, expiry: Expiry, excess: Floats, lacking: Floats, remarks: Remarks
) -> Moves:
    """`lacking` is what each row would buy, or wants and is not sent. No order counts on a move."""
    if Role.LOCATION not in articles.labels:
        return Moves.of([])
    expiring = _of_expiring(articles, standing, expiry, remarks)
    lacking = np.nan_to_num(lacking) - np.bincount(expiring.takers, expiring.units, articles.count)
    moves = expiring.followed_by(_of_excess(articles, np.nan_to_num(excess), lacking))
    places = articles.labels[Role.LOCATION]
    offers: dict[int, list[str]] = {}
    for giver, taker, units in zip(moves.givers.tolist(), moves.takers.tolist(), moves.units.tolist()):
        offers.setdefault(taker, []).append(f"{units:,.10g} from {places[giver]}")
    remarks.note(np.array(list(offers), dtype=int), lambda row: f"you could move {named(offers[row], 3)}")
    return moves
