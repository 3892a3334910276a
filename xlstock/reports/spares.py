"""A spares kit as a planner reads it."""

import numpy as np

from xlstock.arrays import Objects, scattered
from xlstock.lists.roles import Role
from xlstock.models.spares.kit import Choice
from xlstock.planner.spares import Aim, AimedKit, Changes, Spares
from xlstock.reports.report import Chart, Column, Groups, Listing, Report
from xlstock.xlsx.layout import ChartKind
from xlstock.xlsx.look import AMOUNT, FINE, FINE_SHARE, WHOLE


def _name(kit: AimedKit) -> str:
    if kit.aim is Aim.BUDGET:
        return f"Budget {kit.figure:,.10g}"
    return f"Safety {100 * kit.figure:g}%" if kit.aim is Aim.SAFETY else f"Stock-out cost {kit.figure:,.15g}"


def _parts(spares: Spares) -> Listing:
    columns = []
    for kit in spares.kits:
        suffix = f"{kit.figure:.15g}" if kit.aim is Aim.STOCKOUT_COST else kit.aim.value
        allowance = scattered(kit.choice.allowance, spares.rows, spares.articles.count)
        columns.append(Column(f"allowance_{suffix}", allowance, WHOLE))
    return Listing("Parts", [*columns, Column("note", spares.remarks.texts())], spares.articles.user_columns)


def _kits_table(name: str, kits: dict[str, Choice]) -> Listing:
    columns = [
        Column("Kit", list(kits)),
        Column("Value at price", np.array([kit.cost for kit in kits.values()]), WHOLE),
        Column("To spend", np.array([kit.spend for kit in kits.values()]), WHOLE),
        Column("Stock-outs to expect", np.array([kit.stockouts for kit in kits.values()]), FINE),
        Column("Whole-kit safety", np.array([kit.safety for kit in kits.values()]), FINE_SHARE),
    ]
    return Listing(name, columns)


def _classes(spares: Spares) -> Objects:
    classes = spares.articles.labels.get(Role.PART_CLASS)
    if classes is None:
        return np.full(spares.rows.size, "all parts", dtype=object)
    return np.where(classes == "", "no class", classes)[spares.rows]


def _ranked_changes(changes: Changes, names: Objects, classes: Objects) -> Listing:
    """The best first."""
    step = changes.allowance - changes.owned
    changed = np.flatnonzero(step)
    ranked = changed[np.argsort(-changes.gain[changed], kind="stable")]
    columns = [
        Column("article", names[ranked]),
        Column("class", classes[ranked]),
        Column("current", changes.owned[ranked], WHOLE),
        Column("allowance", changes.allowance[ranked], WHOLE),
        Column("change", step[ranked], "+#,##0;-#,##0"),
        Column("spend", changes.spend[ranked], AMOUNT),
        Column("gain", changes.gain[ranked], AMOUNT),
        Column("gain_so_far", np.cumsum(changes.gain[ranked]), AMOUNT),
    ]
    return Listing("Changes", columns)


def _changes_by_class(changes: Changes, classes: Objects) -> Listing:
    groups = Groups(classes)
    columns = [
        Column("Class", groups.names),
        Column("Parts", groups.sizes, WHOLE),
        Column("Parts changed", groups.totals(1.0 * (changes.allowance != changes.owned)), WHOLE),
        Column("To buy", groups.totals(np.maximum(changes.spend, 0)), WHOLE),
        Column("From scrap", groups.totals(np.maximum(-changes.spend, 0)), WHOLE),
        Column("Gain", groups.totals(changes.gain), WHOLE),
    ]
    return Listing("Changes by part class", columns)


def spares_report(spares: Spares, source: str) -> Report:
    first = spares.kits[0].choice
    side_by_side = {_name(kit): kit.choice for kit in spares.kits}
    if spares.current:
        side_by_side["Current"] = spares.current
    curve = _kits_table("Cost against safety", {f"Point {number}": kit for number, kit in enumerate(spares.curve, 1)})
    names = np.array(spares.articles.names, dtype=object)[spares.rows]
    classes = _classes(spares)
    return Report(
        title=f"Spares kit for {source}",
        sentence=(
            f"{_name(spares.kits[0])}: hold {first.allowance.sum():,.0f} spares of {spares.rows.size:,} part types, "
            f"worth {first.cost:,.0f}, for a whole-kit safety of {first.safety:.2%} "
            f"and {first.stockouts:,.2f} stock-outs to expect."
        ),
        listings=[_parts(spares), _ranked_changes(spares.changes, names, classes)],
        tables=[_kits_table("Kits side by side", side_by_side), curve, _changes_by_class(spares.changes, classes)],
        chart=Chart(
            title="What whole-kit safety costs",
            kind=ChartKind.SCATTER,
            table=curve,
            x="Whole-kit safety",
            ys=("Value at price",),
        ),
        articles=spares.articles,
        remarks=spares.remarks,
    )
