"""For the Why sheet: the rows that supply one row, and those that it supplies."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats
from xlstock.lists.roles import Role
from xlstock.planner.network.tiers import Links, transfer_links
from xlstock.planner.ordering.order import Order
from xlstock.planner.targets import service_in_words
from xlstock.reports.ordering.articles import on_order
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.xlsx.look import UNITS

MOST_ROWS = 60


@dataclass(frozen=True)
class Chain:
    """`history` has the row's sales with all that drew on it, and `aim` says what its level is for."""

    table: Listing
    history: Floats | None
    aim: str


def _aim(order: Order, row: int) -> str:
    network = order.articles.network
    if network.is_source[row]:
        return (
            "Its demand is the transfers that its shops will ask for, less the stock that they can use first. It may "
            "be short now and then: its service is set so that the shops still have theirs."
        )
    if network.transferred[row]:
        aim = service_in_words(f"{100 * order.promised.implied_service[row]:.4g}%", order.promised.model[[row]])
        return (
            f"It is to have {aim} in all. Its own level aims a little higher, because "
            f"{order.suppliers.names[row]} is sometimes short."
        )
    return "Its demand is its own sales, and what the kits below will use." * bool(network.is_component[row])


def _related(order: Order, row: int, links: Links) -> list[tuple[int, str]]:
    """From the top down, each with what it is to the row."""
    network = order.articles.network
    own = np.array([row])
    above = Links(own, own, np.ones(1)).then(links).and_through(links)
    backwards = Links(links.suppliers, links.users, links.quantities)
    below = Links(own, own, np.ones(1)).then(backwards).and_through(backwards)
    names = order.articles.names
    suppliers = [
        (each, "supplies it" if names[each] == names[row] else f"a component, {quantity:g} in each")
        for each, quantity in zip(above.suppliers.tolist(), above.quantities.tolist())
    ]
    users = [
        (
            each,
            f"from {order.suppliers.names[each]}" if network.transferred[each] else f"a kit, which takes {quantity:g}",
        )
        for each, quantity in zip(below.suppliers.tolist(), below.quantities.tolist())
    ]
    suppliers.sort(key=lambda pair: network.transferred[pair[0]])
    return [*suppliers, (row, "this one"), *users] if suppliers or users else []


def _history(order: Order, row: int, links: Links) -> Floats | None:
    history = order.articles.history
    if history is None:
        return None
    backwards = Links(links.suppliers, links.users, links.quantities)
    drawing = Links(np.array([row]), np.array([row]), np.ones(1)).and_through(backwards)
    sales = history[drawing.suppliers]
    return np.where(np.isnan(sales).all(axis=0), np.nan, drawing.quantities @ np.nan_to_num(sales))


def chain_of(order: Order, row: int) -> Chain | None:
    """None for a row that stands alone."""
    articles = order.articles
    network = articles.network
    kits = network.kits
    links = transfer_links(network).followed_by(Links(kits.parents, kits.components, kits.quantities))
    if not (related := _related(order, row, links)):
        return None
    shown = [pair for place, pair in enumerate(related) if place < MOST_ROWS or pair[0] == row]
    rows = np.array([each for each, _ in shown])
    places = articles.labels.get(Role.LOCATION)
    words = [f"{articles.names[each]}{'' if places is None else f' at {places[each]}'}: {role}" for each, role in shown]
    figures = {
        "On hand": articles.on_hand.values,
        "On order": on_order(order),
        "Level": order.level,
        "Order": order.order,
    }
    columns = [
        Column("Where", words),
        Column(f"Demand, next {articles.period_name}", order.items.demand[rows].total(np.ones(rows.size)), UNITS),
        *(Column(title, values[rows], quantity_format(values[rows])) for title, values in figures.items()),
    ]
    more = f", {len(shown)} of its {len(related):,} rows" * (len(shown) < len(related))
    return Chain(Listing(f"The chain{more}", columns), _history(order, row, links), _aim(order, row))
