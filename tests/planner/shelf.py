"""A shelf, followed day by day. It shares no code with xlstock."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Days:
    """A row for each run and a column for each day: what was wanted, what was not there, and the stock at night."""

    wanted: np.ndarray
    missed: np.ndarray
    stock: np.ndarray

    def service(self, first, end):
        """The share of runs in which, on those days, nobody was turned away and nobody was left waiting."""
        short = (self.missed[:, first:end] > 1e-7) | (self.stock[:, first:end] < -1e-7)
        return 1 - short.any(axis=1).mean()

    def fill_rate(self, first, end):
        return 1 - self.missed[:, first:end].sum() / self.wanted[:, first:end].sum()

    def first_day_short(self):
        """In the first run; None if there is none."""
        short = np.flatnonzero((self.missed[0] > 1e-7) | (self.stock[0] < -1e-7))
        return int(short[0]) if short.size else None


def follow(demand, stock, deliveries, customers_wait):
    """`stock` is below 0 where units are owed. Each delivery is a day and a quantity, and comes in the morning."""
    stock = np.full(len(demand), float(stock))
    days = Days(demand, np.zeros(demand.shape), np.zeros(demand.shape))
    for day in range(demand.shape[1]):
        stock += sum(quantity for due, quantity in deliveries if max(due, 0) == day)
        served = np.minimum(demand[:, day], np.maximum(stock, 0))
        days.missed[:, day] = demand[:, day] - served
        stock -= demand[:, day] if customers_wait else served
        days.stock[:, day] = stock
    return days


def daily_demand(rates, dispersion, runs, rng):
    """Independent days with those means, and a variance `dispersion` times as large: 0 is certain, and 1 Poisson."""
    if dispersion == 0:
        return np.array([rates], dtype=float)
    if dispersion == 1:
        return rng.poisson(rates, (runs, len(rates)))
    return rng.negative_binomial(np.divide(rates, dispersion - 1), 1 / dispersion, (runs, len(rates)))
