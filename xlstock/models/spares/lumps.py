"""The coming use of spares, from their histories, where some are drawn in lumps.

A part that is used one at a time keeps the law of `part.py`. One that is drawn in lumps has as many lumps to come as
that law gives, of the sizes that it has shown, which is summed up as a negative binomial law. A kit's safety rests on
the far tails of all its parts, and a few demands say little of those. So each kind of part is replayed through the
list's own past, and where its law would have been surprised too often, surges are mixed in, by maximum likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Indices, Mask
from xlstock.laws import Demand
from xlstock.laws.demand import NEGBIN
from xlstock.laws.surges import Surging
from xlstock.models.spares.part import Prior

LUMPY_CHANCE = 1e-3
SINGLY, LUMPS, UNUSED = range(3)
REPLAYS = 3
# Use that had no more than these chances is a surprise. More of them than chance gives this often call for surges.
RISKS = np.array([1e-2, 1e-3, 1e-4, 1e-5])
SURPRISING = 0.01
# The mean of each surge, as a multiple of the part's usual use and one more lump.
SURGES = 3.0 ** np.arange(6)
# Each surge counts as seen so many more times than it was, for those that the past was too short to show.
UNSEEN = 0.5 * 0.25 ** np.arange(6)
ROUNDS = 200


@dataclass(frozen=True)
class _Use:
    """`excess` is the variance over the mean, less 1."""

    mean: Floats
    excess: Floats
    kind: Indices

    def law(self, chances: Floats) -> Surging:
        """`chances` has a row of surges for each kind of part."""
        usual = Demand(NEGBIN, self.mean, self.excess, True)
        return Surging(usual, (self.mean + self.excess + 1)[:, None] * SURGES, chances[self.kind])


def in_lumps(history: Floats) -> Mask:
    """By Fisher's index of dispersion."""
    periods = np.sum(~np.isnan(history), axis=1)
    rate = np.nansum(history, axis=1) / periods
    index = np.nansum((history - rate[:, None]) ** 2, axis=1) / rate
    return (index > 2 * (periods - 1)) & (special.chdtrc(periods - 1, index) < LUMPY_CHANCE)


def _use(history: Floats, cover: float, prior: Prior) -> _Use:
    """The prior's periods are covers."""
    consumed = np.nansum(history, axis=1)
    periods = np.maximum(np.sum(~np.isnan(history), axis=1), 1)
    singly = prior.next_use(consumed, periods / cover)
    lumpy = in_lumps(history)
    # For lumps that come at random, this is the mean size of the lump in which a unit comes.
    variance = np.nansum((history - (consumed / periods)[:, None]) ** 2, axis=1) / np.maximum(periods - 1, 1)
    size = np.where(lumpy, variance * periods / consumed, 1.0)
    return _Use(
        mean=singly.location + (size - 1) * prior.shape * singly.spread,
        excess=size * (1 + singly.spread) - 1,
        kind=np.select([lumpy, consumed == 0], [LUMPS, UNUSED], SINGLY),
    )


def _likeliest_chances(law: Surging, met: Floats) -> Floats:
    """By expectation and maximisation."""
    masses = np.column_stack([law.usual.mass(met), law.surge_masses(met)]) + 1e-300
    chances = np.append(1.0, np.full(SURGES.size, 0.01))
    for _ in range(ROUNDS):
        counts = chances * ((1 / (masses @ chances)) @ masses) + np.append(0.0, UNSEEN)
        chances = counts / counts.sum()
    return chances[1:]


def _surge_chances(history: Floats, cover: float, prior: Prior) -> Floats:
    """A row for each kind of part."""
    periods = history.shape[1]
    span = int(np.clip(round(cover), 1, max(periods // 2, 1)))
    starts = [start for start in periods - span * np.arange(1, REPLAYS + 1) if start >= max(periods // 3, 2)]
    chances = np.zeros((3, SURGES.size))
    if not starts:
        return chances
    uses = [_use(history[:, :start], span, Prior(prior.shape, prior.periods * cover / span)) for start in starts]
    past = _Use(*(np.concatenate([getattr(use, name) for use in uses]) for name in ("mean", "excess", "kind")))
    met = np.ceil(np.concatenate([np.nansum(history[:, start : start + span], axis=1) for start in starts]))
    for kind in np.unique(past.kind).tolist():
        rows = np.flatnonzero(past.kind == kind)
        law = past.law(chances)[rows]
        surprises = np.sum(law.usual.risk(met[rows] - 1)[:, None] <= RISKS, axis=0)
        if np.any((surprises > 0) & (special.pdtrc(surprises - 1, RISKS * rows.size) <= SURPRISING)):
            chances[kind] = _likeliest_chances(law, met[rows])
    return chances


@dataclass(frozen=True)
class ComingUse:
    """Over the cover. `surging` marks the parts whose kind has surprised in the replay."""

    law: Demand | Surging
    lumpy: Mask
    surging: Mask


def coming_use(history: Floats, cover: float, prior: Prior) -> ComingUse:
    use = _use(history, cover, prior)
    lumpy = use.kind == LUMPS
    # With no sign of lumps in the list, a surprise is chance.
    law = use.law(_surge_chances(history, cover, prior) if lumpy.any() else np.zeros((3, SURGES.size)))
    surging = law.chances[:, 0] > 0
    return ComingUse(law if surging.any() else law.usual, lumpy, surging)
