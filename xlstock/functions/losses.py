"""The loss functions, and the functions behind tables A to D."""

from dataclasses import replace

from scipy import special

from xlstock.arrays import Floats
from xlstock.functions.arguments import ANY, CHANCE, LAW, LEVEL, MEAN, SD, SIGNED, TINY, demand
from xlstock.functions.declaration import Arg, Domain, Function, declarer
from xlstock.laws.special import normal_loss, normal_loss_inverse

FUNCTIONS: list[Function] = []
declare = declarer(FUNCTIONS)

G = Arg("g", "The expected shortage, in standard deviations.", Domain(TINY, 1e300, "a number above 0"))
ANY_LEVEL = replace(LEVEL, allowed=SIGNED)


@declare(Arg("t", "The level less mean demand, in standard deviations.", ANY), example=(0.775,))
def gstock(t: Floats) -> Floats:
    """The normal loss g(t): the expected shortage, in standard deviations. Table A."""
    return normal_loss(t)


@declare(Arg("risk", "The chance of running short.", CHANCE), example=(0.096,))
def gstock_from_risk(risk: Floats) -> Floats:
    """The normal loss g at the level that has this risk of running short. Table B."""
    return normal_loss(-special.ndtri(risk))


@declare(G, example=(0.225,))
def gstock_to_risk(g: Floats) -> Floats:
    """The risk of running short at the level whose normal loss is g. Table C."""
    return special.ndtr(-normal_loss_inverse(g))


@declare(G, example=(0.225,))
def gstock_inv(g: Floats) -> Floats:
    """The t whose normal loss is g. Table D."""
    return normal_loss_inverse(g)


@declare(ANY_LEVEL, MEAN, example=(3, 2.5))
def poisson_loss(level: Floats, mean: Floats) -> Floats:
    """The expected shortage at a level, under Poisson demand."""
    return demand("poisson", mean, 0.0).short(level)


@declare(ANY_LEVEL, MEAN, SD, LAW, example=(80, 40, 30, "gamma"))
def stock_loss(level: Floats, mean: Floats, sd: Floats, law: str) -> Floats:
    """The expected shortage at a level, under any law."""
    return demand(law, mean, sd).short(level)
