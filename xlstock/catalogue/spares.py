"""The allowances for a list of spare parts, as a kit."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlstock.catalogue.articles import Articles
from xlstock.catalogue.header import shown
from xlstock.catalogue.look import AMOUNT, FINE, FINE_SHARE, WHOLE
from xlstock.catalogue.plan_report import totals_by, unplanned
from xlstock.catalogue.progress import Progress
from xlstock.catalogue.report import Chart, Column, Listing, Report
from xlstock.errors import XlstockError
from xlstock.functions.spares import kit_of
from xlstock.laws import Array
from xlstock.laws.lattice import round_step
from xlstock.models.history import net_of_returns
from xlstock.models.kit import CURVE_SAFETIES, Choice, Kit


@dataclass(frozen=True)
class Wishes:
    """`cover` and `observed` are text, since they may carry a unit of time."""

    stockout_costs: tuple[float, ...] = ()
    budget: float | None = None
    safety: float | None = None
    prior: str = "flat"
    cover: str = "1"
    observed: str | None = None


def _note_lumps(articles: Articles, history: Array, consumed: Array, observed: Array) -> None:
    """The model has parts fail one at a time. Fisher's index of dispersion shows where they plainly do not."""
    index = np.nansum((history - (consumed / observed)[:, None]) ** 2, axis=1) / (consumed / observed)
    lumpy = (index > 2 * (observed - 1)) & (special.chdtrc(observed - 1, index) < 1e-3)
    articles.remarks.note(lumpy, "used in lumps, so its risk is higher than shown")
    if lumpy.any():
        articles.said.append(
            f"Check: {lumpy.sum():,} parts are used in lumps, not one at a time, so the safety shown is too high. "
            'Use "xlstock plan" for them.'
        )


def _read_kit(articles: Articles, wishes: Wishes) -> tuple[Kit, Array]:
    remarks = articles.remarks
    if not articles.has("unit_cost"):
        raise XlstockError('it has no price column; name one with --column unit_cost="HEADER"')
    if not articles.table.history:
        articles.stand_in("demand", "consumed")
    if articles.has("consumed"):
        if not articles.has("observed") and wishes.observed is None:
            raise XlstockError(
                "it does not say over how many periods the parts were used; add an observed column or give --observed"
            )
        consumed, observed = articles.numbers("consumed"), articles.time("observed", wishes.observed)
    elif not articles.table.history:
        raise XlstockError('it has no history and no count of parts used; name one with --column consumed="HEADER"')
    else:
        history = net_of_returns(articles.history())
        consumed, observed = np.nansum(history, axis=1), np.sum(~np.isnan(history), axis=1)
        _note_lumps(articles, history, consumed, observed)
    cover = articles.typed_time("cover", wishes.cover)
    if not cover > 0:
        raise XlstockError("--cover must be above 0")
    articles.said.append(
        f"An allowance must last {cover:g} {articles.period or 'period'}(s) with no resupply (--cover)."
    )
    price, scrap = articles.numbers("unit_cost"), articles.numbers("salvage", 0.0)
    held = "current_level" if articles.has("current_level") or not articles.has("on_hand") else "on_hand"
    owned = articles.numbers(held, None if articles.has(held) else 0.0)
    remarks.fault(np.isnan(consumed), "the number used is blank")
    remarks.fault(~(observed > 0), "no periods were observed")
    remarks.fault(~(price > 0), "the price is blank or 0, so no allowance is too high")
    remarks.fault(~(owned % 1 == 0), "the current allowance must be a whole number; type 0 for none")
    remarks.fault(scrap > price, "the scrap value is above the price")
    remarks.fault((consumed + 1) * cover / observed > 1e9, "its use is too large for a spare part")
    rows = np.flatnonzero(remarks.good)
    if not rows.size:
        raise XlstockError(f"no part can be planned. {unplanned(articles)[0]}")
    if articles.has(held):
        articles.said.append(
            "A part that is owned is kept while its risk cost exceeds its scrap value (0 where none is given)."
        )
    articles.said.append(
        "The prior is "
        f"{'learnt from this list' if wishes.prior == 'learnt' else 'flat, which overstocks parts never used'} "
        "(--prior)."
    )
    return kit_of(consumed[rows], observed[rows] / cover, price[rows], owned[rows], scrap[rows], wishes.prior), rows


def _kits_table(name: str, titles: list[str], choices: list[Choice]) -> Listing:
    figures = (
        ("Value at price", "cost", WHOLE),
        ("To spend", "spend", WHOLE),
        ("Stock-outs to expect", "stockouts", FINE),
        ("Whole-kit safety", "safety", FINE_SHARE),
    )
    columns = [
        Column(title, np.array([getattr(choice, field) for choice in choices]), style)
        for title, field, style in figures
    ]
    return Listing(name, [Column("Kit", titles), *columns])


def _changes(
    articles: Articles, kit: Kit, rows: Array, choice: Choice, stockout_cost: float
) -> tuple[Listing, Listing]:
    """The changes from the current allowances, best first, and their totals by class."""
    gains, outlay, change = (
        kit.gains(choice.allowance, stockout_cost),
        kit.outlay(choice.allowance),
        choice.allowance - kit.owned,
    )
    classes = np.full(rows.size, "all parts", dtype=object)
    if articles.has("part_class"):
        articles.used.add("part_class")
        classes = np.array([shown(cell) or "no class" for cell in articles.table.column("part_class")], dtype=object)[
            rows
        ]
    ranked = np.flatnonzero(change)[np.argsort(-gains[change != 0], kind="stable")]
    columns = [
        Column("article", np.array(articles.names(), dtype=object)[rows][ranked]),
        Column("class", classes[ranked]),
        Column("current", kit.owned[ranked], WHOLE),
        Column("allowance", choice.allowance[ranked], WHOLE),
        Column("change", change[ranked], "+#,##0;-#,##0"),
        Column("spend", outlay[ranked], AMOUNT),
        Column("gain", gains[ranked], AMOUNT),
        Column("gain_so_far", np.cumsum(gains[ranked]), AMOUNT),
    ]
    figures = {
        "Parts": np.ones(rows.size),
        "Parts changed": 1.0 * (change != 0),
        "To buy": outlay.clip(0),
        "From scrap": (-outlay).clip(0),
        "Gain": gains,
    }
    names, sums = totals_by(classes, **figures)
    totals = [Column("Class", names), *(Column(title, values, WHOLE) for title, values in sums.items())]
    return Listing("Changes", columns), Listing("Changes by part class", totals)


def spares_report(articles: Articles, wishes: Wishes, source: str, progress: Progress) -> Report:
    with np.errstate(all="ignore"):
        kit, rows = _read_kit(articles, wishes)
        typical = round_step(float(np.median(kit.prices)))
        costs = wishes.stockout_costs or tuple(typical * 10.0**power for power in (3, 2, 4, 5))
        choices: dict[tuple[str, str], Choice] = {}
        if wishes.budget is not None:
            choices["allowance_budget", f"Budget {wishes.budget:,.10g}"] = kit.for_budget(wishes.budget)
        if wishes.safety is not None:
            choices["allowance_safety", f"Safety {100 * wishes.safety:g}%"] = kit.for_safety(wishes.safety)
        for cost in progress.each(costs, "Solving"):
            choices[f"allowance_{cost:.15g}", f"Stock-out cost {cost:,.15g}"] = kit.for_stockout_cost(cost)
        (_, title), chosen = next(iter(choices.items()))
        changes, by_class = _changes(articles, kit, rows, chosen, costs[0])
        curve, current = kit.curve(CURVE_SAFETIES), [kit.judge(kit.owned)] * bool(kit.owned.any())
    columns = [Column(name, articles.spread(rows, choice.allowance), WHOLE) for (name, _), choice in choices.items()]
    if not wishes.stockout_costs:
        articles.said.append("Check: no stock-out cost is given, so a range is shown (--stockout-cost).")
    articles.said.append(
        f"Changes lead to the first kit. Their gain counts a stock-out at {costs[0]:,.15g}, less the spend."
    )
    kits = _kits_table(
        "Kits side by side", [name for _, name in choices] + ["Current"] * len(current), [*choices.values(), *current]
    )
    return Report(
        title=f"Spares kit for {source}",
        sentence=(
            f"{title}: hold {chosen.allowance.sum():,.0f} spares of {rows.size:,} "
            f"part types, worth {chosen.cost:,.0f}, "
            f"for a whole-kit safety of {chosen.safety:.2%} and {chosen.stockouts:,.2f} stock-outs to expect."
        ),
        listings=[Listing("Parts", [*columns, Column("note", articles.remarks.texts())], articles), changes],
        tables=[
            kits,
            _kits_table("Cost against safety", [f"Point {k + 1}" for k in range(len(curve))], curve),
            by_class,
        ],
        chart=Chart("What whole-kit safety costs", "scatter", 1, 4, (1,)),
        assumptions=articles.said,
        columns_read=articles.columns_read(),
        printed=unplanned(articles),
    )
