"""Special functions that keep their relative accuracy far into the tails."""

import numpy as np
from scipy import special

from xlstock.arrays import Floats, Reals

ROOT_2PI = np.sqrt(2 * np.pi)


def density(t: Reals) -> Floats:
    """The standard normal density."""
    return np.exp(-0.5 * t * t) / ROOT_2PI


def _loss_share(t: Floats) -> Floats:
    """g(t) over the density, for t >= 0. It does not underflow."""
    return 1 - t * (ROOT_2PI / 2) * special.erfcx(t / np.sqrt(2))


def normal_loss(t: Floats) -> Floats:
    """g(t) = E max(Z - t, 0) for a standard normal Z."""
    size = np.minimum(np.abs(t), 40.0)
    return density(size) * _loss_share(size) + np.maximum(-t, 0.0)


def normal_loss_inverse(g: Floats) -> Floats:
    """The t at which the normal loss is g, by Newton's method on log g, which is concave."""
    near = np.minimum(g, 10.0)
    t = np.where(near > 0.39, 0.4 - near, np.sqrt(2 * np.abs(np.log(near * ROOT_2PI))))
    for _ in range(9):
        size = np.abs(t)
        log_loss = np.where(t > 0, np.log(_loss_share(size) / ROOT_2PI) - t * t / 2, np.log(normal_loss(-size)))
        t = t + (log_loss - np.log(near)) * np.exp(log_loss - special.log_ndtr(-t))
    return np.where(g > 10, -g, t)


def normal_score(risk: Floats, service: Floats) -> Floats:
    """The t that Z exceeds with probability `risk`. `service` is 1 - risk, used where it has more digits."""
    t = -special.ndtri(risk)
    low = risk > 0.999
    return np.where(low, special.ndtri(service), t) if np.any(low) else t


def _deviance(a: Floats, x: Floats) -> Floats:
    """a log(a / x) + x - a, without cancellation where a is near x."""
    v = (a - x) / (a + x)
    square = v * v
    series: Reals = 0.0
    for odd in range(19, 1, -2):
        series = (series + 1 / odd) * square
    return np.where(np.abs(v) < 0.1, v * (a - x + 2 * a * series), a * np.log(a / x) + x - a)


def poisson_mass(a: Floats, x: Floats) -> Floats:
    """x^a exp(-x) / a! for any real a >= 0. Large a takes the saddle-point form, which loses no digits."""
    plain = np.exp(special.xlogy(a, x) - x - special.gammaln(a + 1))
    large = (a > 30) & (x > 0)
    if not np.any(large):
        return plain
    a = np.where(large, a, 31.0)
    x = np.where(large, x, 31.0)
    inverse = 1 / (a * a)
    stirling = (1 / 12 - (1 / 360 - (1 / 1260 - inverse / 1680) * inverse) * inverse) / a
    return np.where(large, np.exp(-stirling - _deviance(a, x)) / (ROOT_2PI * np.sqrt(a)), plain)


def gamma_tail(a: Floats, x: Floats, upper: bool) -> Floats:
    """The regularised incomplete gamma function.

    scipy cuts its series short when a is large and x is over 4.5 standard deviations below it, and is then several
    per cent out. Temme's uniform expansion takes over there.
    """
    plain = special.gammaincc(a, x) if upper else special.gammainc(a, x)
    if not np.any(a > 5e4):
        return plain
    far = (a > 5e4) & (a - x > 4 * np.sqrt(a)) & (x > 0)
    a = np.where(far, a, 1e5)
    x = np.where(far, x, 9e4)
    z = -np.sqrt(2 * _deviance(a, x))
    mu = (x - a) / a
    eta = z / np.sqrt(a)
    terms = 1 / mu - 1 / eta + (1 / eta**3 - 1 / mu**3 - 1 / mu**2 - 1 / (12 * mu)) / a
    lower = special.ndtr(z) - density(z) * terms / np.sqrt(a)
    return np.where(far, 1 - lower if upper else lower, plain)


def beta_tail(a: Floats, b: Floats, x: Floats, rest: Floats) -> Floats:
    """The regularised incomplete beta function at x. `rest` is 1 - x, used where it has more digits."""
    plain = special.betainc(a, b, x)
    close = rest < 1e-3
    if not np.any(close):
        return plain
    a, b, rest, close, plain = (np.array(each) for each in np.broadcast_arrays(a, b, rest, close, plain))
    plain[close] = special.betaincc(b[close], a[close], rest[close])
    return plain
