"""What was known when a forecast was made, as figures that a correction can be learnt from.

A *case* is an article, a time, and a span of periods from that time on. Nearly every signal is a logarithm of a ratio,
so that what is learnt from one article serves another of any size.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlstock.arrays import ByRow, Floats, Indices, Reals
from xlstock.forecast.dated.experts import Experts, slope_periods
from xlstock.forecast.dated.groups import WHOLE_LIST, Groups
from xlstock.forecast.dated.sums import SINGLE, faded, running

# An error's variance grows as the forecast to this power.
POWER = 1.5
SLOW = 0.02
FAST = 0.2
# Before any error is seen, the variance is this share of mean + mean^2 / 10; that guess weighs as so many periods.
FIRST_SPREAD = 0.3
FIRST_WEIGHT = 0.5


@dataclass(frozen=True)
class Cases:
    times: Indices
    articles: Indices
    spans: Indices


@dataclass(frozen=True)
class Signals(ByRow):
    """The blend's mean and variance for each case. `pulls` say how far other forecasts lie from that mean, and `traits`
    what kind of case it is. Both have a column for each signal; the first trait is the blend's relative spread.
    """

    mean: Floats
    variance: Floats
    pulls: Floats
    traits: Floats


def drift_factor(rate: Floats, span: Reals | Indices) -> Floats:
    """How much wider the sum over a span is than its periods' variances add up to, if the level wanders as a smoothing
    at that rate supposes. This is the correlation of the errors.
    """
    return 1 + rate * (span - 1) + rate**2 * (span - 1) * (2 * span - 1) / 6


class _Reader:
    def __init__(self, experts: Experts, cases: Cases) -> None:
        self.experts = experts
        self.panel = experts.panel
        self.cases = cases
        self.at = cases.times, cases.articles
        self.span = cases.spans
        self.only_now = bool(np.all(cases.times == self.panel.periods))
        self.average = self.panel.average[self.at]
        self.demands = self.panel.demands[self.at]
        self.age = self.panel.age[self.at]
        self.first_year = (cases.times < experts.seasons.year) & experts.has_year
        self.factor_sums = running(experts.factors)
        self.weights = experts.weights[cases.times, :, :, cases.articles]
        self.levels = experts.levels_at(*self.at, slope_periods(self.span))
        self.factors = self.shifted_factors(0)
        self.forecasts = self.levels * self.factors[:, :, None]
        self.mean = np.einsum("cvr,cvr->c", self.weights, self.forecasts)

    def shifted_factors(self, shift: int) -> Floats:
        """Each view's factors, summed over the span moved that many periods."""
        start = np.maximum(self.cases.times + shift, 0)
        end = np.minimum(start + self.span, self.panel.length)
        articles = self.cases.articles
        sums = self.factor_sums[end, :, articles] - self.factor_sums[start, :, articles]
        return np.where(self.first_year[:, None], sums[:, :1], sums).astype(SINGLE)

    def faded(self, values: Floats, rate: float, pool: Groups | None = None) -> Floats:
        """For each case, the faded sum of what came before it: its article's, or its pool's."""
        rate *= self.experts.seasons.pace
        if self.only_now:
            last = ((1 - rate) ** np.arange(len(values))[::-1]).astype(SINGLE) @ values
            return np.broadcast_to(pool.pooled_now(last) if pool else last, last.shape)[self.cases.articles]
        sums = faded(values, rate)
        return np.broadcast_to(pool.pooled(sums) if pool else sums, sums.shape)[self.at]

    def ratio(self, top: Floats, bottom: Floats, rate: float, guess: Reals, weight: Reals) -> Floats:
        """Of two faded sums, starting from a guess that has that weight."""
        return (self.faded(top, rate) + guess * weight) / (self.faded(bottom, rate) + weight)

    def pull(self, forecast: Floats) -> Floats:
        floor = 0.05 * self.average * self.span + 1e-3
        return np.log((forecast + floor) / (self.mean + floor))

    def over_span(self, values: Floats) -> Floats:
        sums = running(values)
        return sums[self.cases.times + self.span, self.cases.articles] - sums[self.at]

    @cached_property
    def active(self) -> Floats:
        return (self.panel.demand > 0).astype(SINGLE)

    @cached_property
    def frequency(self) -> Floats:
        """The share of periods with a demand."""
        return self.ratio(self.active, self.panel.selling, SLOW, 0.5, 0.5)

    @cached_property
    def size(self) -> Floats:
        return self.ratio(self.panel.demand, self.active, 0.01, 1.0, 1e-9)

    @cached_property
    def error_scale(self) -> Floats:
        """The variance that each past error would have had at a dispersion of 1."""
        return np.maximum(self.experts.next_period, 0.05 * self.panel.average[:-1]) ** POWER * self.panel.foreseeable

    @cached_property
    def first_dispersion(self) -> Floats:
        return FIRST_SPREAD * (self.average + 0.1 * self.average**2) / self.average**POWER

    @cached_property
    def dispersion(self) -> Floats:
        weight = FIRST_WEIGHT * self.average**POWER
        return self.ratio(self.experts.errors**2, self.error_scale, SLOW, self.first_dispersion, weight)

    @cached_property
    def usual_error(self) -> Floats:
        """As `dispersion`, but of the errors' sizes, which one huge error sways less."""
        errors = np.abs(self.experts.errors)
        weight = FIRST_WEIGHT * self.average ** (POWER / 2)
        return self.ratio(errors, np.sqrt(self.error_scale), SLOW, np.sqrt(self.first_dispersion), weight)

    @cached_property
    def forgetting(self) -> Floats:
        return self.experts.forgetting(*self.at)

    @cached_property
    def regular_variance(self) -> Floats:
        """From the article's own errors."""
        per_period = self.dispersion * np.maximum(self.mean / self.span, 0.05 * self.average) ** POWER
        variance = per_period * self.span * drift_factor(self.forgetting, self.span) * (1 + 2 / np.maximum(self.age, 1))
        return np.maximum(variance, 0.9 * np.minimum(self.mean, 1))

    @cached_property
    def lumpy_variance(self) -> Floats:
        """From the sizes of its demands, and the doubt in a rate that rests on so few."""
        biased_size = self.ratio(self.panel.demand**2, self.active, 0.01, 1.0, 1e-9) / self.size
        geometric = np.maximum(2 * self.size - 1, 1.2 * self.size)
        biased_size = (biased_size * self.demands + 2 * geometric) / (self.demands + 2)
        lumps = self.mean * np.maximum(biased_size - self.mean / self.span, 1)
        return lumps + 2 * self.mean**2 / (self.demands + 0.5)

    @cached_property
    def lumpiness(self) -> Floats:
        return np.clip(1.6 - 2 * self.frequency, 0, 1)

    @cached_property
    def variance(self) -> Floats:
        """With the doubt over which view of the year is right, as when a peak has been seen only once."""
        by_view = np.einsum("cvr,cr->cv", self.forecasts, self.weights.sum(axis=1))
        doubt = np.sum(self.weights.sum(axis=2) * (by_view - self.mean[:, None]) ** 2, axis=1)
        return self.regular_variance ** (1 - self.lumpiness) * self.lumpy_variance**self.lumpiness + doubt


def _expert_pulls(read: _Reader) -> dict[str, Floats]:
    by_rate = np.einsum("cvr,cv->rc", read.forecasts, read.weights.sum(axis=2))
    by_view = np.einsum("cvr,cr->vc", read.forecasts, read.weights.sum(axis=1))
    pulls = {f"rate {place}": read.pull(forecast) for place, forecast in enumerate(by_rate)}
    pulls |= {f"view {place}": read.pull(forecast) for place, forecast in enumerate(by_view)}
    pulls["season"] = np.log(np.sum(read.weights.sum(axis=2) * read.factors, axis=1) / read.span)
    # A holiday may come a period earlier or later than last year.
    moves = not (read.experts.seasons.week or read.panel.promoted.any())
    level = np.einsum("cvr,cvr->cv", read.weights, read.levels)
    for name, shift in (("early", -1), ("late", 1)):
        pulls[name] = read.pull(np.sum(level * read.shifted_factors(shift), axis=1)) * moves * ~read.first_year
    return pulls


def _recent_pulls(read: _Reader) -> dict[str, Floats]:
    """How far demand has lately run above the forecasts: the article's, its group's and the list's."""
    panel = read.panel
    met = panel.demand * panel.foreseeable
    foretold = read.experts.next_period * panel.foreseeable
    pulls = {
        "bias": np.log(read.ratio(met, foretold, 0.1, 1.0, read.average)),
        "last bias": np.log(read.ratio(met, foretold, 0.7, 1.0, 0.3 * read.average)),
    }
    for name, pool in (("list", WHOLE_LIST), ("group", read.experts.groups)):
        for rate in (0.5, 0.1):
            sums = read.faded(met * panel.weight, rate, pool), read.faded(foretold * panel.weight, rate, pool)
            pulls[f"{name} bias {rate}"] = np.log((sums[0] + 5) / (sums[1] + 5))
    times, articles = read.at
    year = read.experts.seasons.year
    level = read.experts.levels[:, 0, 2]
    floor = 0.05 * read.average
    growth = np.log((level[read.at] + floor) / (level[np.maximum(times - year, 0), articles] + floor))
    pulls["growth in a year"] = np.clip(growth, -1, 1) * (times > year)
    return pulls


def _robust_pulls(read: _Reader) -> dict[str, Floats]:
    """Forecasts that a few huge demands sway less."""
    panel = read.panel
    plain = (panel.total[read.at] + 0.5) / (panel.age[read.at] + panel.waited[read.at] + 0.5)
    logs = np.log(panel.demand / read.experts.factors[: panel.periods, 0] + 0.1 * panel.average[1:] + 1e-9)
    typical = np.exp(read.ratio(logs * panel.selling, panel.selling, 0.06, 0.0, 1e-6))
    typical *= np.sum(read.weights.sum(axis=2) * read.factors, axis=1)
    lately = read.ratio(read.active, panel.selling, FAST, read.frequency, 1.0)
    return {
        "plain average": np.clip(np.log(plain * read.span / read.mean), -2, 2),
        "typical": read.frequency * np.clip(np.log(typical / (read.mean + 0.1 * read.average * read.span)), -2, 2),
        "frequency lately": np.log(lately / read.frequency),
    }


def _slow_signals(read: _Reader) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Pulls and traits for articles that do not sell in every period."""
    panel = read.panel
    slow = (1 - read.frequency) * (read.demands > 0)
    log_size = read.ratio(np.log(np.maximum(panel.demand, 1e-9)) * read.active, read.active, 0.01, 0.0, 1e-9)
    frequency = read.ratio(read.active, panel.observed, 0.02, 0.5, 0.2)
    age_at_last = np.maximum.accumulate(np.vstack([panel.age[:1], read.active * panel.age[1:]]), axis=0)
    since = read.age - age_at_last[read.at]
    doubt = 1 / np.sqrt(read.demands + 0.5)
    pulls = {
        "typical size by frequency": slow * np.clip(log_size + np.log(frequency * read.span / read.mean), -3, 3),
        "skew of sizes": slow * (np.log(read.size) - log_size),
    }
    traits = {
        "frequency": read.frequency,
        "log frequency": np.log(frequency),
        "since a demand": np.log1p(since),
        "demands missed": np.log1p(since * read.frequency),
        "few demands": doubt,
        "young": 1 / np.sqrt(read.age + 1),
        "waited by chance": panel.wait_counts[read.at] * (panel.waited[read.at] > 0),
        "size": slow * log_size,
        "size on few demands": slow * log_size * doubt,
        "single units": slow * np.exp(-log_size),
        "errors against lumps": read.lumpiness * np.log(read.regular_variance / read.lumpy_variance),
    }
    return pulls, traits


def _errors_a_year_ago(read: _Reader) -> Floats:
    """Around the same span, against the article's usual errors."""
    times, articles = read.at
    year = read.experts.seasons.year
    end = np.clip(times + read.span - year + 1, 0, times) * (year > 0)
    start = np.clip(times - year - 1, 0, end)
    errors = running(np.abs(read.experts.errors))
    scales = running(np.sqrt(read.error_scale))
    guess = 2 * read.average ** (POWER / 2)
    met = (errors[end, articles] - errors[start, articles]) / read.usual_error
    return np.log((met + guess) / (scales[end, articles] - scales[start, articles] + guess))


def _error_traits(read: _Reader, relative_sd: Floats) -> dict[str, Floats]:
    errors = read.experts.errors
    scale = read.average**POWER
    lately = read.ratio(np.abs(errors), np.sqrt(read.error_scale), FAST, read.usual_error, np.sqrt(scale))
    upward = read.ratio(np.maximum(errors, 0) ** 2, read.error_scale, SLOW, read.dispersion / 2, 2 * scale)
    disagreement = np.sqrt(np.einsum("cvr,cvr->c", read.weights, (read.forecasts / read.mean[:, None, None] - 1) ** 2))
    return {
        "errors lately": np.log(lately / read.usual_error),
        "even errors": np.log(read.usual_error / np.sqrt(read.dispersion)),
        "upward errors": np.log(upward / read.dispersion),
        "errors a year ago": _errors_a_year_ago(read),
        "disagreement": disagreement,
        "disagreement against spread": np.log1p(disagreement / relative_sd),
        "forgetting": read.forgetting,
        "drift": np.log(drift_factor(read.forgetting, read.span)),
    }


def _surprise_signals(read: _Reader, relative_sd: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Pulls and traits from demand above the forecast: in the group, and with and without promotions."""
    panel = read.panel
    counted = panel.foreseeable
    foretold = read.experts.next_period
    surprises = counted * np.maximum(panel.demand - foretold, 0) / np.maximum(foretold, 0.3 * panel.average[1:])
    own = read.ratio(surprises, counted, SLOW, 0.2, 0.1)
    groups = read.experts.groups
    in_group = (read.faded(surprises, SLOW, groups) + 0.02) / (read.faded(counted, SLOW, groups) + 0.1)
    traits = {"surprises": np.log(own / relative_sd), "group's surprises": np.log(in_group / own)}
    times, articles = read.at
    promoted = read.over_span(panel.promoted) / read.span
    past = panel.promoted[: panel.periods]
    when_on = read.ratio(surprises * past, counted * past, 0.01, own, 2.0)
    when_off = read.ratio(surprises * (1 - past), counted * (1 - past), 0.02, own, 2.0)
    traits["promoted"] = promoted
    traits["any promotion"] = 1.0 * (promoted > 0)
    traits["surprises in kind"] = np.log(np.where(promoted > 0, when_on, when_off) / own) * past.any()
    sums = running(panel.promoted)
    in_list = sums.mean(axis=1)
    # A promotion may sell what the last ones did, whatever the level has done since.
    volume_on = read.ratio(panel.demand * past, panel.selling * past, 0.03, 2 * read.average, 0.2)
    volume_off = read.ratio(panel.demand * (1 - past), panel.selling * (1 - past), 0.05, read.average, 0.2)
    pulls = {
        "volume in kind": read.pull(read.span * (promoted * volume_on + (1 - promoted) * volume_off)) * past.any(),
        "just promoted": (sums[read.at] - sums[np.maximum(times - 2, 0), articles]) / 2,
        "rivals promoted": (in_list[times + read.span] - in_list[times]) / read.span - in_list[times] / times,
    }
    return pulls, traits


def signals_for(experts: Experts, cases: Cases) -> Signals:
    read = _Reader(experts, cases)
    panel = experts.panel
    relative_sd = np.sqrt(read.variance) / read.mean
    slow_pulls, slow_traits = _slow_signals(read)
    surprise_pulls, surprise_traits = _surprise_signals(read, relative_sd)
    pulls = _expert_pulls(read) | _recent_pulls(read) | _robust_pulls(read) | slow_pulls | surprise_pulls
    traits = {
        "spread": np.log(relative_sd),
        "span": np.log(read.span),
        "volume": np.clip(np.log(read.mean / read.span), -4, 6),
        "above average": np.clip(np.log(read.mean / read.span / read.average), -3, 3),
        "missing lately": 1 - read.ratio(panel.selling, np.ones_like(panel.selling), 0.3, 1.0, 1e-3),
        "first year": 1.0 * read.first_year,
        "in or out of season": np.abs(pulls["season"]),
        "near a peak": np.abs(pulls["early"]) + np.abs(pulls["late"]),
        "moving": np.abs(pulls["rate 0"]),
    }
    traits |= slow_traits | _error_traits(read, relative_sd) | surprise_traits
    return Signals(
        mean=read.mean.astype(float),
        variance=read.variance.astype(float),
        pulls=np.array(list(pulls.values()), dtype=SINGLE).T,
        traits=np.array(list(traits.values()), dtype=SINGLE).T,
    )
