"""A simulated chain that obeys `xlstock.order` week after week. Many like articles stand for a long run of one."""

from dataclasses import dataclass

import numpy as np

import xlstock

FIRST_DAY = np.datetime64("2026-03-30")


@dataclass
class Place:
    name: str
    source: str
    lead_time: int
    mean: float = 0.0
    sd: float = 0.0
    holding_cost: float = 0.05
    pack: int = 1


def demand_of(place, random, count):
    """Negative binomial, or Poisson where the sd allows no more."""
    excess = place.sd**2 / place.mean - 1 if place.mean else 0
    return random.poisson(random.gamma(place.mean / excess, excess, count) if excess > 1e-9 else place.mean, count)


def orders_for(places, stock, coming, week, flags):
    count = stock.shape[1]
    names = [f"A{number}" for number in range(count)]

    def each(field):
        return [getattr(place, field) for place in places for _ in names]

    rows = {"article": names * len(places), "location": each("name"), "supplied_by": each("source")}
    rows |= {field: each(field) for field in ("lead_time", "mean", "sd", "holding_cost")}
    rows |= {"pack_size": each("pack"), "on_hand": stock.ravel().tolist()}
    wait, place, article = np.nonzero(coming[week + 1 :])
    lines = {
        "article": [names[at] for at in article],
        "location": [places[at].name for at in place],
        "quantity": coming[week + 1 :][wait, place, article].tolist(),
        "due": (FIRST_DAY + 7 * (week + 1 + wait)).astype(str).tolist(),
    }
    found = xlstock.order(
        rows,
        open_orders=lines if wait.size else None,
        period="week",
        today=FIRST_DAY + 7 * week,
        by="location",
        **flags,
    )
    return np.reshape(found.articles["order"], stock.shape)


def play(places, weeks=26, count=150, seed=0, **flags):
    """For each week, place and article after the chain has settled: the demand, the units short, and the stock left."""
    random = np.random.default_rng(seed)
    sources = [[place.name for place in places].index(place.source) if place.source else -1 for place in places]
    settling = 2 + sum({place.lead_time for place in places}) + max(place.lead_time for place in places)
    coming = np.zeros((settling + weeks + 20, len(places), count))
    stock = np.zeros((len(places), count))
    record = []
    for week in range(settling + weeks):
        stock += coming[week]
        orders = orders_for(places, stock, coming, week, flags)
        for at, (place, source) in enumerate(zip(places, sources)):
            coming[week + place.lead_time, at] += orders[at]
            if source >= 0:
                assert np.all(orders[at] <= np.maximum(stock[source], 0))
                stock[source] -= orders[at]
        demand = np.array([demand_of(place, random, count) for place in places])
        short = np.maximum(demand - np.maximum(stock, 0), 0)
        stock = stock - demand + short * (flags.get("model") == "lost-sales")
        record.append((demand, np.where(stock < 0, np.maximum(short, 1e-9), short), np.maximum(stock, 0)))
    return np.array(record[settling:]).transpose(1, 0, 2, 3)
