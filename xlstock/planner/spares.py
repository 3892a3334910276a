"""The allowances for a list of spare parts, as a kit."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from xlstock.arrays import Floats, Indices
from xlstock.errors import XlstockError
from xlstock.forecast.sales import net_of_returns
from xlstock.functions.spares import kit_of
from xlstock.laws.lattice import round_step
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.models.spares.kit import CURVE_SAFETIES, Choice, Kit
from xlstock.models.spares.lumps import coming_use
from xlstock.models.spares.part import FLAT, learn_prior
from xlstock.progress import Progress

MOST_USE = 1e9
# With no stock-out cost given, kits are shown for these multiples of the typical price.
TRIAL_COSTS = (1e3, 1e2, 1e4, 1e5)


@dataclass(frozen=True)
class SparesOptions:
    stockout_costs: tuple[float, ...] = ()
    budget: float | None = None
    safety: float | None = None
    prior: str = "flat"


class Aim(Enum):
    BUDGET = "budget"
    SAFETY = "safety"
    STOCKOUT_COST = "stock-out cost"


@dataclass(frozen=True)
class AimedKit:
    """The kit for one budget, whole-kit safety or stock-out cost."""

    aim: Aim
    figure: float
    choice: Choice


@dataclass(frozen=True)
class Changes:
    """For each part, the step from what is owned to the first kit."""

    owned: Floats
    allowance: Floats
    spend: Floats
    gain: Floats


@dataclass(frozen=True)
class Spares:
    """The kits have an entry for each of `rows`. `current` is None where no part is owned."""

    articles: Articles
    remarks: Remarks
    rows: Indices
    kits: list[AimedKit]
    current: Choice | None
    curve: list[Choice]
    changes: Changes


@dataclass(frozen=True)
class _Use:
    consumed: Floats
    observed: Floats


def _with_lumps(kit: Kit, articles: Articles, use: _Use, prior: str, remarks: Remarks) -> Kit:
    """Totals cannot show lumps, but a history can."""
    rows = np.flatnonzero(remarks.good)
    if articles.consumed.given or articles.history is None:
        remarks.findings.note("Parts are taken to be used one at a time. Give a history if some are drawn in lumps.")
        return kit
    belief = learn_prior(use.consumed[rows], use.observed[rows] / articles.cover) if prior == "learnt" else FLAT
    coming = coming_use(net_of_returns(articles.history[rows]), articles.cover, belief)
    if not coming.lumpy.any():
        return kit
    remarks.note(rows[coming.lumpy], "used in lumps, and stocked for them")
    remarks.note(rows[coming.surging], "stocked for more than its history shows, since parts like it have surprised")
    remarks.findings.note(f"Parts used in lumps, not one at a time, and stocked for them: {coming.lumpy.sum():,}.")
    if coming.surging.any():
        remarks.check(
            f"in this list's own past, parts drew far more than they had before, so {coming.surging.sum():,} are "
            'stocked for that too. To aim at a service for each part instead, use "xlstock plan".',
            rows[coming.surging],
        )
    return Kit(coming.law, kit.prices, kit.owned, kit.scrap_values)


def _use(articles: Articles, remarks: Remarks) -> _Use:
    if articles.consumed.given:
        if not articles.observed.given and np.isnan(articles.observed.values).all():
            raise XlstockError(
                "it does not say over how many periods the parts were used; add an observed column or give --observed"
            )
        return _Use(remarks.use(articles.consumed), remarks.use(articles.observed))
    if articles.history is None:
        raise XlstockError('it has no history and no count of parts used; name one with --column consumed="HEADER"')
    history = net_of_returns(articles.history)
    return _Use(consumed=np.nansum(history, axis=1), observed=np.sum(~np.isnan(history), axis=1, dtype=float))


def _kit(articles: Articles, prior: str, remarks: Remarks) -> Kit:
    """Of the rows that are still good."""
    if not articles.unit_cost.given:
        raise XlstockError('it has no price column; name one with --column unit_cost="HEADER"')
    use = _use(articles, remarks)
    cover = articles.cover
    if not cover > 0:
        raise XlstockError("--cover must be above 0")
    remarks.findings.note(f"An allowance must last {cover:g} {articles.period_name}(s) with no resupply (--cover).")
    price = remarks.use(articles.unit_cost)
    scrap = remarks.use(articles.salvage, default=0.0)
    held = articles.current_level if articles.current_level.given else articles.on_hand
    owned = remarks.use(held, default=None if held.given else 0.0)
    remarks.fault(np.isnan(use.consumed), "the number used is blank")
    remarks.fault(~(use.observed > 0), "no periods were observed")
    remarks.fault(~(price > 0), "the price is blank or 0, so no allowance is too high")
    remarks.fault(~(owned % 1 == 0), "the current allowance must be a whole number; type 0 for none")
    remarks.fault(scrap > price, "the scrap value is above the price")
    remarks.fault((use.consumed + 1) * cover / use.observed > MOST_USE, "its use is too large for a spare part")
    good = remarks.good
    if not good.any():
        raise XlstockError(f"no part can be planned. {remarks.first_faults()[0]}")
    if held.given:
        remarks.findings.note(
            "A part that is owned is kept while its risk cost exceeds its scrap value (0 where none is given)."
        )
    belief = "learnt from this list" if prior == "learnt" else "flat, which overstocks parts never used"
    remarks.findings.note(f"The prior is {belief} (--prior).")
    kit = kit_of(use.consumed[good], use.observed[good] / cover, price[good], owned[good], scrap[good], prior)
    return _with_lumps(kit, articles, use, prior, remarks)


@np.errstate(all="ignore")
def spares(articles: Articles, options: SparesOptions, progress: Progress) -> Spares:
    remarks = articles.remarks.copy()
    remarks.used.add(Role.PART_CLASS)
    kit = _kit(articles, options.prior, remarks)
    costs = options.stockout_costs
    if not costs:
        costs = tuple(round_step(float(np.median(kit.prices))) * multiple for multiple in TRIAL_COSTS)
        remarks.findings.check("no stock-out cost is given, so a range is shown (--stockout-cost).")
    kits = []
    if options.budget is not None:
        kits.append(AimedKit(Aim.BUDGET, options.budget, kit.for_budget(options.budget)))
    if options.safety is not None:
        kits.append(AimedKit(Aim.SAFETY, options.safety, kit.for_safety(options.safety)))
    for cost in progress.each(list(dict.fromkeys(costs)), "Solving"):
        kits.append(AimedKit(Aim.STOCKOUT_COST, cost, kit.for_stockout_cost(cost)))
    allowance = kits[0].choice.allowance
    remarks.findings.note(
        f"Changes lead to the first kit. Their gain counts a stock-out at {costs[0]:,.15g}, less the spend."
    )
    return Spares(
        articles=articles,
        remarks=remarks,
        rows=np.flatnonzero(remarks.good),
        kits=kits,
        current=kit.judge(kit.owned) if kit.owned.any() else None,
        curve=kit.curve(CURVE_SAFETIES),
        changes=Changes(kit.owned, allowance, spend=kit.outlay(allowance), gain=kit.gains(allowance, costs[0])),
    )
