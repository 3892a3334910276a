"""Simple forecasts that compete: each is a view of the year, with a level that forgets at its own rate or has a trend.

At each time they are blended by how well each had done until then, on the article itself and on the list.
"""

import numpy as np

from xlstock.arrays import Floats, Indices, Reals
from xlstock.forecast.dated.panel import Panel
from xlstock.forecast.dated.seasons import VIEWS, factors_of
from xlstock.forecast.dated.sums import SINGLE, faded

# The share of its weight that a period loses with each later one; for days, and for any longer period.
DAILY_RATES = np.array([0.36, 0.15, 0.052, 0.02, 0.0045], dtype=SINGLE)
RATES = np.array([0.6, 0.3, 0.13, 0.05, 0.015], dtype=SINGLE)
# A trend is the slope from a slower level to a faster one. These are their places among the rates.
FASTER = [1, 2]
SLOWER = [3, 4]
# The trust in each rate beforehand, and then in each trend.
TRUST = np.array([0.1, 0.2, 0.3, 0.25, 0.15, 0.05, 0.05], dtype=SINGLE)
# What a slope keeps from one period to the next, and the most that it may be as a share of the level.
SLOPE_KEPT = 0.95
STEEPEST = 0.1
# The weight, in periods, that the article's plain average has in every level.
AVERAGE_WEIGHT = 0.05
# Periods whose factors are lower than this are out of season.
OFF_SEASON = 0.5
# Past errors fade at these rates. Weights fall by these powers of an expert's error on the article, and on the list.
DAILY_ERROR_FADING = 0.006
ERROR_FADING = 0.05
OWN_POWER = 0.35
LIST_POWER = 1.0
# The log of the least weight. Smaller numbers are slow to work with.
LEAST_SCORE = -30.0
# A view of the year is also judged on all its years, by this power, since a peak tests it only once in each.
VIEW_POWER = 0.5
# Only what the log of its gain has beyond these margins counts.
VIEW_MARGIN = 0.3
QUIET_MARGIN = 0.4


def slope_periods(horizon: Indices) -> Floats:
    """Over the first so many periods, the mean number of a slope's steps that have been taken."""
    taken = np.cumsum(np.append(0.0, SLOPE_KEPT ** np.arange(1, horizon.max())))
    return (np.cumsum(taken)[horizon - 1] / horizon).astype(SINGLE)


class Experts:
    """`levels`, `slopes` and `weights` go by time, view, rate or trend, and article. Only the trends have slopes."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.seasons = seasons = panel.seasons
        self.rates = DAILY_RATES if seasons.week else RATES
        factors = factors_of(panel)
        self.groups = factors.groups
        self.factors = factors.by_view
        self.levels, self.slopes = self._levels()
        # In the first year no view but the first was known, though the others needed it to find their levels.
        for by_view in (self.factors, self.levels, self.slopes):
            by_view[: seasons.year, 1:] = by_view[: seasons.year, :1]
        self.weights, self.next_period = self._blended()
        self.errors = (panel.demand - self.next_period) * np.sqrt(panel.foreseeable)

    @property
    def has_year(self) -> bool:
        return self.factors.shape[1] > 1

    def _levels(self) -> tuple[Floats, Floats]:
        """Each level is faded demand over the faded factors of the same periods."""
        panel = self.panel
        rates = self.rates[:, None]
        counting = panel.selling * panel.telling
        met = faded((panel.demand * counting)[:, None], rates)
        factors = self.factors[: panel.periods, :, None]
        expected = faded(factors * counting[:, None, None], rates) + AVERAGE_WEIGHT
        waiting = panel.observed - panel.selling
        if waiting.any():
            expected += faded(factors * waiting[:, None, None], rates) * panel.wait_counts[:, None, None]
        levels = (met + AVERAGE_WEIGHT * panel.average[:, None])[:, None] / expected

        periods = faded(counting[:, None], rates)
        # Out of season a fast level has forgotten what it knew and learnt little, so the slowest makes up for it.
        lacking = np.maximum(OFF_SEASON * periods[:, None] - expected, 0.0)
        lacking /= expected + lacking
        lacking *= levels[:, :, -1:] - levels
        levels += lacking

        ages = (faded(periods[:-1] * (1 - rates), rates) + periods) / (periods + 1e-6)
        apart = np.maximum(ages[:, SLOWER] - ages[:, FASTER], 0.0)[:, None]
        faster = levels[:, :, FASTER]
        # Over a short history the two levels have much the same age, and their difference shows no slope.
        slopes = (faster - levels[:, :, SLOWER]) * apart / (apart**2 + 0.1)
        steepest = STEEPEST * self.seasons.pace * faster
        slopes = np.clip(slopes, -steepest / 2, steepest)
        trending = np.maximum(faster + slopes * ages[:, None, FASTER], faster / 2)
        return np.concatenate([levels, trending], axis=2), np.maximum(slopes, -trending * (1 - SLOPE_KEPT))

    def _blended(self) -> tuple[Floats, Floats]:
        """The weights at each time, and the blend's forecast for the period after it.

        Time goes a step at a time, so that each step's arrays stay in the processor's cache.
        """
        panel = self.panel
        fading = DAILY_ERROR_FADING if self.seasons.week else ERROR_FADING
        evidence = faded(panel.foreseeable * (panel.demand > 0), fading)
        stakes = np.sqrt(panel.average[:-1]) * panel.foreseeable
        trust = np.log(np.array(list(VIEWS.values())[: self.levels.shape[1]])[:, None] * TRUST).astype(SINGLE)
        view_scores = self._view_scores()
        weights = np.empty_like(self.levels)
        blend = np.empty_like(panel.demand)
        losses = np.zeros_like(self.levels[0])
        for time in range(panel.periods + 1):
            misfit = np.log(losses / (losses.mean(axis=(0, 1)) + 1e-9) + 1e-3) * evidence[time]
            scores = trust[:, :, None] - LIST_POWER * misfit.sum(axis=2, keepdims=True) / (panel.count + 3)
            scores = scores - OWN_POWER * misfit + view_scores[time, :, None]
            odds = np.exp(np.maximum(scores - scores.max(axis=(0, 1)), LEAST_SCORE))
            np.divide(odds, odds.sum(axis=(0, 1)), out=weights[time])
            if time < panel.periods:
                forecasts = self.levels[time] * self.factors[time, :, None]
                blend[time] = np.einsum("vra,vra->a", weights[time], forecasts)
                # Tweedie's deviance for a variance in step with the mean to the power 1.5, in the article's own scale.
                roots = np.sqrt(forecasts)
                losses *= 1 - fading
                losses += (np.sqrt(panel.demand[time]) - roots) ** 2 / (roots + 1e-3) * stakes[time]
        return weights, blend

    def _view_scores(self) -> Floats:
        """By time, view and article: how far a view has plainly beaten that of no season, on the roots of demand."""
        panel = self.panel
        if not self.has_year:
            return np.zeros((panel.periods + 1, 1, 1), dtype=SINGLE)
        roots = np.sqrt(self.levels[:-1, :, SLOWER[0]] * self.factors[: panel.periods])
        year = self.seasons.year
        tested = (np.arange(panel.periods) >= year).astype(SINGLE)[:, None]
        fading = 0.3 / year
        losses = (np.sqrt(panel.demand)[:, None] - roots) ** 2 * (tested * panel.foreseeable)[:, None]
        past = faded(losses, fading) + 1e-9
        gain = np.log(past[:, :1] / past) - VIEW_MARGIN
        periods = faded(tested * panel.foreseeable, fading)[:, None]
        demands = faded(tested * panel.foreseeable * (panel.demand > 0), fading)[:, None]
        # One lumpy article is often quiet by chance, so its quiet periods count only towards a larger gain.
        own = demands * np.maximum(gain, 0.0) + (periods - demands) * np.maximum(gain - QUIET_MARGIN, 0.0)
        in_list = np.sum(periods * gain, axis=2, keepdims=True) / (panel.count + 3)
        return VIEW_POWER * (own + np.maximum(in_list, 0.0))

    def levels_at(self, times: Indices, articles: Indices, steps: Reals) -> Floats:
        """By case, view, and rate or trend: the level once its slope has taken that many steps."""
        levels = self.levels[times, :, :, articles]
        levels[:, :, self.rates.size :] += self.slopes[times, :, :, articles] * np.reshape(steps, (-1, 1, 1))
        return levels

    def coming(self, views: int | None = None) -> Floats:
        """The blend for each article and each coming period; or that of only the first so many views."""
        weights = self.weights[-1, :views] + 1e-30
        weights /= weights.sum(axis=(0, 1))
        level = np.sum(weights * self.levels[-1, :views], axis=1)
        slope = np.sum(weights[:, self.rates.size :] * self.slopes[-1, :views], axis=1)
        factors = self.factors[self.panel.periods :, :views]
        steps = np.cumsum(np.append(0.0, SLOPE_KEPT ** np.arange(1, len(factors))))
        return np.sum(factors * (level + steps[:, None, None] * slope), axis=1).T

    def forgetting(self, times: Indices, articles: Indices) -> Floats:
        """The blend's mean rate."""
        return self.weights[times, :, :, articles].sum(axis=1) @ np.append(self.rates, self.rates[FASTER] * 1.5)
