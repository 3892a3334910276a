"""Handing a replaced article's demand and stock on to its successor, and starting a new one from its like."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, blank_rows, filled
from xlstock.findings import named
from xlstock.lists.articles import Articles, OpenOrders
from xlstock.lists.remarks import Figures, Remarks

# A new article's own sales count for as much as its like's once it has sold for this many weeks, or periods if longer.
PRIOR_WEEKS = 4


def _added(figures: Floats, old: Indices, new: Indices) -> Floats:
    """With the old rows' figures added to the new rows'. A sum is blank only if all its parts are."""
    total = np.nan_to_num(figures)
    known = ~np.isnan(figures)
    np.add.at(total, new, total[old])
    np.logical_or.at(known, new, known[old])
    return np.where(known, total, np.nan)


def _handed_on(figures: Figures, old: Indices, new: Indices, names: list[str], power: int = 1) -> Figures:
    values = _added(figures.values**power, old, new) ** (1 / power)
    values[old] *= 0
    spoilt = {
        to: f"{names[row]}, which it replaces: {figures.faults[row]}"
        for row, to in zip(old, new)
        if row in figures.faults
    }
    return replace(figures, values=values, faults=spoilt | figures.faults)


def _with_successors(articles: Articles, remarks: Remarks) -> Articles:
    successor = articles.life_cycle.successor
    old = np.flatnonzero(successor >= 0)
    new = successor[old]
    if not old.size:
        return articles
    names = articles.names
    replaced: dict[int, list[str]] = {}
    for row, to in zip(old.tolist(), new.tolist()):
        replaced.setdefault(to, []).append(names[row])
    remarks.note(old, lambda row: f"replaced by {names[successor[row]]}, for which its sales and stock count")
    remarks.note(np.unique(new), lambda row: f"with the sales, stock and open orders of {named(replaced[row])}")
    spoilt = old[~remarks.good[old]].tolist()
    remarks.fault_each({successor[row]: f"{names[row]}, which it replaces: {remarks.faults[row]}" for row in spoilt})
    history = articles.history
    if history is not None:
        history = _added(history, old, new)
        history[old] = np.nan
    ended_empty = None if articles.ended_empty is None else articles.ended_empty.copy()
    if ended_empty is not None and articles.history is not None:
        has_stock = np.maximum.accumulate(articles.history[old, ::-1] > 0, axis=1)[:, ::-1] & ~ended_empty[old]
        np.logical_and.at(ended_empty, new, ~has_stock)

    handed_to = np.where(successor >= 0, successor, np.arange(successor.size))
    lots = articles.stock_lots
    network = articles.network

    def moved(lines: OpenOrders | None) -> OpenOrders | None:
        return lines and replace(lines, rows=handed_to[lines.rows])

    return replace(
        articles,
        history=history,
        ended_empty=ended_empty,
        open_orders=moved(articles.open_orders),
        placed=moved(articles.placed),
        stock_lots=lots and replace(lots, rows=handed_to[lots.rows]),
        network=replace(network, kits=replace(network.kits, components=handed_to[network.kits.components])),
        sd=_handed_on(articles.sd, old, new, names, power=2),
        mean=_handed_on(articles.mean, old, new, names),
        on_hand=_handed_on(articles.on_hand, old, new, names),
        on_order=_handed_on(articles.on_order, old, new, names),
        reserved=_handed_on(articles.reserved, old, new, names),
        backlog=_handed_on(articles.backlog, old, new, names),
    )


def _started_from(own: Floats, like: Floats, prior: float) -> Floats:
    """Its own history from its first sale on. Before that the other's, scaled as their sales since then compare."""
    sold = np.flatnonzero(own > 0)
    launch = sold[0] if sold.size else own.size
    shared = ~np.isnan(own + like) & (np.arange(own.size) >= launch)
    weight = prior * np.nanmean(like)
    scale = (own[shared].sum() + weight) / (like[shared].sum() + weight) if weight > 0 else 1.0
    # Rounding the running total keeps whole units whole, and a slow seller's rate as it is.
    totals = np.nancumsum(like[:launch]) * max(scale, 0.0)
    is_whole = np.all(np.nan_to_num(like) % 1 == 0)
    earlier = np.diff(np.round(totals) if is_whole else totals, prepend=0.0)
    return np.append(np.where(np.isnan(like[:launch]), np.nan, earlier), own[launch:])


def _with_likes(articles: Articles, before: Articles, remarks: Remarks) -> Articles:
    """`before` is the list in which replaced articles still have their own demand."""
    life_cycle = articles.life_cycle
    rows = np.flatnonzero((life_cycle.like >= 0) & ~life_cycle.discontinued)
    if not rows.size:
        return articles
    history = None if articles.history is None else articles.history.copy()
    mean = articles.mean.values.copy()
    sd = articles.sd.values.copy()
    prior = PRIOR_WEEKS * max(7 / articles.period.days, 1) if articles.period else PRIOR_WEEKS
    for row in rows.tolist():
        like = life_cycle.like[row]
        source = before if life_cycle.successor[like] >= 0 else articles
        while life_cycle.like[like] >= 0 and not _has_demand(source, like):
            like = life_cycle.like[like]
        if not (remarks.good[like] and _has_demand(source, like)):
            remarks.doubt(np.array([row]), f"it is like {articles.names[like]}, which has no demand to start from")
        elif history is not None and source.history is not None and np.any(source.history[like] > 0):
            theirs = source.history[like].copy()
            if life_cycle.discontinued[like]:
                theirs[np.flatnonzero(theirs > 0)[-1] + 1 :] = np.nan
            if life_cycle.successor[like] != row and not history[row, 0] > 0:
                history[row] = _started_from(history[row], theirs, prior)
                remarks.note(np.array([row]), f"starts from the history of {articles.names[like]}")
        elif not _has_demand(articles, row):
            mean[row] = source.mean.values[like]
            sd[row] = source.sd.values[like]
            remarks.note(np.array([row]), f"starts from the demand of {articles.names[like]}")
    return replace(
        articles, history=history, mean=replace(articles.mean, values=mean), sd=replace(articles.sd, values=sd)
    )


def _has_demand(articles: Articles, row: int) -> bool:
    return articles.mean.values[row] > 0 or (articles.history is not None and bool(np.any(articles.history[row] > 0)))


def _with_ended_settled(articles: Articles, remarks: Remarks) -> Articles:
    """What is never ordered needs neither a demand nor a lead time."""
    ended = articles.life_cycle.discontinued
    if not ended.any():
        return articles
    remarks.note(ended & (articles.life_cycle.successor < 0), "discontinued, so it is not ordered")
    unknown = ended & (True if articles.history is None else blank_rows(articles.history))

    def or_zero(figures: Figures, rows: Indices) -> Figures:
        values = figures.values.copy()
        values[rows] = filled(values[rows], 0.0)
        return replace(figures, values=values)

    return replace(
        articles,
        mean=or_zero(articles.mean, np.flatnonzero(unknown)),
        sd=or_zero(articles.sd, np.flatnonzero(unknown)),
        lead_time=or_zero(articles.lead_time, np.flatnonzero(ended)),
    )


def with_life_cycle(articles: Articles) -> Articles:
    """The list as it is planned, with remarks of its own."""
    remarks = articles.remarks.copy()
    planned = _with_likes(_with_successors(articles, remarks), articles, remarks)
    return replace(_with_ended_settled(planned, remarks), remarks=remarks)
