"""A linked row's own demand: without what it has passed on to its shops, or what its kits have used."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Mask, any_in_row, blank_rows, filled
from xlstock.findings import named
from xlstock.forecast.sales import net_of_returns
from xlstock.lists.articles import Articles, Network
from xlstock.lists.options import Reading
from xlstock.lists.remarks import Figures
from xlstock.lists.roles import Role

# A warehouse's history is taken for its transfers if the usual article's is between these times its shops' sales.
LIKE_TRANSFERS = (0.75, 1.3)
# A component's history may hold what its kits used if it is at least this share of that.
NEARLY_ALL = 0.9


def _drawn(network: Network, history: Floats, by_transfer: bool) -> Floats:
    """By period, what the rows that each row supplies have sold, or what its kits have used."""
    drawn = np.zeros(history.shape)
    units = np.nan_to_num(history)
    if by_transfer:
        np.add.at(drawn, network.source[network.transferred], units[network.transferred])
    else:
        kits = network.kits
        np.add.at(drawn, kits.components, kits.quantities[:, None] * units[kits.parents])
    return drawn


def _less(history: Floats, drawn: Floats, rows: Mask) -> Floats:
    """Goods leave before they are sold, so what a period lacks is taken from those before it."""
    history = history.copy()
    history[rows] = net_of_returns(history[rows] - drawn[rows])
    return history


def _drawn_at_any_depth(network: Network, history: Floats, by_transfer: bool) -> Floats:
    """A row between, whose history does not show what it has passed on, is taken to have passed it on."""
    drawn: Floats = np.zeros(history.shape)
    while not np.array_equal(drawn, more := _drawn(network, np.fmax(history, drawn), by_transfer)):
        drawn = more
    return drawn


def _guessed_sales(ratios: Floats, place: str, articles: Articles) -> str:
    """`ratios` are each article's history at that warehouse to its sales below."""
    check = articles.remarks.findings.check
    usual = float(np.median(ratios)) if ratios.size else np.inf
    if LIKE_TRANSFERS[0] <= usual <= LIKE_TRANSFERS[1]:
        check(
            f"the history of {place} is about what its shops sold, so it is taken for its transfers to them, and is "
            "not counted again. If it is sales to customers of its own, give --warehouse-sales own."
        )
        return "transfers"
    check(
        f"the history of {place} is taken for sales to customers of its own, and is bought for on top of its shops'. "
        "If it holds the transfers to them, give --warehouse-sales transfers, or both."
    )
    return "own"


def _without_transfers(articles: Articles, history: Floats, told: str | None) -> Floats:
    network = articles.network
    has_sales = network.is_source & any_in_row(history > 0)
    if not has_sales.any() or told == "own":
        return history
    drawn = _drawn_at_any_depth(network, history, by_transfer=True)
    places = articles.labels[Role.LOCATION]
    for place in sorted(set(places[has_sales])):
        rows = has_sales & (places == place)
        below = drawn[rows].sum(axis=1)
        ratios = np.nansum(history[rows], axis=1)[below > 0] / below[below > 0]
        holds = told or _guessed_sales(ratios, place, articles)
        if holds == "transfers":
            history = np.where((places == place)[:, None] & network.is_source[:, None], 0.0, history)
        elif holds == "both":
            history = _less(history, drawn, rows)
    return history


def _without_kits(articles: Articles, history: Floats, told: str | None) -> Floats:
    network = articles.network
    rows = network.is_component & any_in_row(history > 0)
    if not rows.any() or told == "separate":
        return history
    sent = _drawn_at_any_depth(network, history, by_transfer=True) * network.made[:, None]
    drawn = _drawn_at_any_depth(network, np.nan_to_num(history) + sent, by_transfer=False)
    used = np.sum(drawn * ~np.isnan(history), axis=1)
    could_hold = np.nansum(history, axis=1) >= NEARLY_ALL * used

    def names(among: Mask) -> str:
        return named(dict.fromkeys(articles.names[row] for row in np.flatnonzero(among).tolist()))

    if told == "included":
        if (too_low := rows & ~could_hold).any():
            text = f"the history of {names(too_low)} is less than its kits used, so it cannot include that."
            articles.remarks.check(f"{text} It is left out; to add it, give --kit-sales separate.", too_low)
        return _less(history, drawn, rows)
    if (doubtful := rows & could_hold & (used > 0)).any():
        articles.remarks.findings.check(
            f"what kits use is added to the history of their components, such as {names(doubtful)}. If that "
            "history already includes it, give --kit-sales included; if not, --kit-sales separate."
        )
    return history


def _stated_without_others(articles: Articles, reading: Reading) -> Floats:
    network = articles.network
    mean = articles.mean.values
    stated = np.nan_to_num(mean)
    own = mean
    if reading.kit_sales == "included":
        own = own - network.drawn_by(stated * ~network.transferred)
    if reading.warehouse_sales == "both":
        own = own - network.drawn_by(stated * network.transferred)
    elif reading.warehouse_sales == "transfers":
        own = np.where(network.is_source, 0.0, own)
    return np.maximum(own, 0.0)


def _or_zero(figures: Figures, rows: Mask) -> Figures:
    return replace(figures, values=np.where(rows, filled(figures.values, 0.0), figures.values))


def with_own_sales(articles: Articles, reading: Reading, need_no_sales: Mask) -> Articles:
    """A row that supplies others, and has never sold, has no demand of its own; nothing is guessed for it."""
    if not need_no_sales.any():
        return articles
    history = articles.history
    unsold = need_no_sales
    if history is not None:
        history = _without_transfers(articles, history, reading.warehouse_sales)
        history = _without_kits(articles, history, reading.kit_sales)
        history[need_no_sales & ~any_in_row(history > 0)] = np.nan
        unsold = need_no_sales & blank_rows(history)
    mean = _or_zero(replace(articles.mean, values=_stated_without_others(articles, reading)), unsold)
    sd = replace(articles.sd, values=np.where(unsold & (mean.values == 0), 0.0, articles.sd.values))
    return replace(articles, history=history, mean=mean, sd=sd)
