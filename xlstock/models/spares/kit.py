"""A whole kit of spares. Its safety, the chance that no part runs out in a period, is the product of its parts'.

It costs what is bought, less what scrap brings in, plus stockout_cost * the spares short.

Source: D. Grouchko (1964).
"""

from dataclasses import dataclass
from types import EllipsisType

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.errors import require
from xlstock.laws import Demand
from xlstock.laws.search import lowest_whole
from xlstock.laws.surges import Surging
from xlstock.models.allocation import allocate
from xlstock.models.spares.part import strictly_below

# No part is stocked past the allowance at which its risk is this small.
NEGLIGIBLE_RISK = 1e-16
CURVE_SAFETIES = np.array([0.05, 0.25, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.999])


@dataclass(frozen=True)
class Choice:
    """Allowances for the whole kit. `cost` is their value at price; `spend` is purchases less income from scrap."""

    allowance: Floats
    cost: float
    spend: float
    stockouts: float
    safety: float


class Kit:
    """Parts with their use, price and scrap value, and how many of each are owned."""

    def __init__(self, use: Demand | Surging, prices: Floats, owned: Floats, scrap_values: Floats) -> None:
        self.prices, self.owned, self.scrap_values = np.broadcast_arrays(prices, owned, scrap_values, use.mean)[:3]
        require(np.all(self.scrap_values <= self.prices), "a scrap value is above the part's price")
        self.use = use.flat(self.prices.shape) if isinstance(use, Demand) else use

    def outlay(self, allowance: Floats, index: Indices | EllipsisType = ...) -> Floats:
        change = allowance - self.owned[index]
        return change * np.where(change > 0, self.prices[index], self.scrap_values[index])

    def hazard(self, allowance: Floats, index: Indices | EllipsisType = ...) -> Floats:
        """-log of each part's safety, which adds up over the kit."""
        use = self.use[index]
        risk = use.risk(allowance)
        hazard = -np.log1p(-np.minimum(risk, 0.9))
        bare = np.flatnonzero(risk > 0.9)
        if bare.size:
            service = use[bare].service(allowance[bare])
            # Where the safety underflows, a slope that still falls with each part keeps the search going.
            steep = 700 * (1 + np.maximum(use[bare].mean - allowance[bare], 0.0))
            hazard[bare] = np.where(service > 1e-300, -np.log(np.maximum(service, 1e-300)), steep)
        return hazard

    def judge(self, allowance: Floats) -> Choice:
        require(np.isfinite(allowance).all(), "an allowance is too large to count")
        return Choice(
            allowance=allowance,
            cost=float(self.prices @ allowance),
            spend=float(self.outlay(allowance).sum()),
            stockouts=float(self.use.short(allowance).sum()),
            safety=float(np.exp(-self.hazard(allowance).sum())),
        )

    def gains(self, allowance: Floats, stockout_cost: float) -> Floats:
        """What moving each part from what is owned to `allowance` saves in stock-outs, less its outlay."""
        return stockout_cost * (self.use.short(self.owned) - self.use.short(allowance)) - self.outlay(allowance)

    def for_stockout_cost(self, stockout_cost: float) -> Choice:
        """Buy while a part's risk cost reaches its price; keep an owned one while that exceeds its scrap value."""
        allowance = self.use.quantile(np.minimum(strictly_below(self.prices / stockout_cost), 1.0))
        surplus = np.flatnonzero(self.owned > allowance)
        ratio = np.minimum(self.scrap_values[surplus] / stockout_cost, 1.0)
        kept = np.where(ratio > 0, self.use[surplus].quantile(np.where(ratio > 0, ratio, 1.0)), np.inf)
        allowance[surplus] = np.minimum(self.owned[surplus], kept)
        return self.judge(allowance)

    def for_budget(self, budget: float) -> Choice:
        """The safest kit whose spend is within the budget."""
        return self.judge(allocate(_Trade(self, hazard_is_cost=True), budget).level)

    def for_safety(self, safety: float) -> Choice:
        """The kit of least spend that reaches the safety."""
        trade = _Trade(self, hazard_is_cost=False)
        require(self.hazard(trade.tight).sum() < -np.log(safety), "the safety asked for is too close to 1")
        return self.judge(allocate(trade, -np.log(safety)).level)

    def curve(self, safeties: Floats) -> list[Choice]:
        """Kits near each safety that no cheaper kit beats. They are quicker to find than by `for_safety`."""
        trade = _Trade(self, hazard_is_cost=False)
        index = np.arange(self.prices.size)
        least = self.judge(trade.loose)
        worth = trade.price_scale
        choices = {least.spend: least} if least.safety >= safeties.min() else {}
        for safety in safeties[safeties > least.safety]:
            for _ in range(6):
                allowance = trade.best(worth, index, trade.loose, trade.tight)
                excess = self.hazard(allowance).sum() / -np.log(safety)
                if 0.9 < excess < 1.1:
                    break
                worth *= np.clip(excess, 1e-3, 1e3)
            choice = self.judge(allowance)
            choices[choice.spend] = choice
        return [choices[spend] for spend in sorted(choices)]


class _Trade:
    """Spend against hazard, as items to allocate: one is the cost and the other is limited."""

    def __init__(self, kit: Kit, hazard_is_cost: bool) -> None:
        self.kit = kit
        self.hazard_is_cost = hazard_is_cost
        self.whole = np.ones(kit.prices.shape, dtype=bool)
        least = np.where(kit.scrap_values > 0, 0.0, kit.owned)
        most = np.maximum(kit.use.quantile(NEGLIGIBLE_RISK), least)
        require(np.isfinite(most).all(), "an allowance is too large to count")
        worth = float(kit.prices.sum())
        self.loose, self.tight, self.price_scale = (most, least, 1 / worth) if hazard_is_cost else (least, most, worth)
        self.cost, self.use = (kit.hazard, kit.outlay) if hazard_is_cost else (kit.outlay, kit.hazard)

    def best(self, price: float, index: Indices, low: Floats, high: Floats) -> Floats:
        kit = self.kit
        worth = 1 / price if self.hazard_is_cost else price

        def enough(allowance: Floats, i: Indices) -> Mask:
            parts = index[i]
            next_part = np.where(allowance >= kit.owned[parts], kit.prices[parts], kit.scrap_values[parts])
            mass = kit.use[parts].mass(allowance + 1)
            service = 1 - kit.use[parts].risk(allowance)
            faint = np.flatnonzero(service < 1e-6)
            service[faint] = kit.use[parts[faint]].service(allowance[faint])
            return (service > 1e-300) & (worth * np.log1p(mass / np.maximum(service, 1e-300)) <= next_part)

        guess = kit.use[index].rough_quantile(np.clip(kit.prices[index] / worth, NEGLIGIBLE_RISK, 0.5))
        return lowest_whole(enough, guess, low, high)
