"""The template for where to hold safety stock in a supply chain."""

from dataclasses import replace

import numpy as np

from xlstock.errors import InputError
from xlstock.findings import named
from xlstock.functions import FUNCTIONS
from xlstock.functions.arguments import TIME
from xlstock.functions.declaration import Domain
from xlstock.functions.evaluate import solve
from xlstock.functions.networks import LINK_COLUMNS, STAGE_COLUMNS, stages_of
from xlstock.functions.records import Records, read_records
from xlstock.models.batch import Clock
from xlstock.models.placement.search import MOST_WORK
from xlstock.models.placement.stages import NetworkStock
from xlstock.templates.spec import Axis, Entries, Input, Mark, Plot, Rows, Sheet, Table, Values, by_columns, money
from xlstock.xlsx.look import GENERAL, WHOLE

_FUNCTION = FUNCTIONS["NETWORK_STOCK"]
POINTS = 16
ROWS = 14


def _blocks(v: Values) -> dict[str, Records]:
    stages = zip(v.stages, v.times, v.added_costs, v.sds, v.services, v.longest)
    links = zip(v.suppliers, v.customers, v.quantities)
    return {arg.name: read_records(arg, list(rows)) for arg, rows in zip(_FUNCTION.inputs, (stages, links))}


def _best(v: Values) -> NetworkStock:
    blocks = _blocks(v)
    stages = stages_of(**blocks)
    for stage in np.setdiff1d(np.flatnonzero(np.isnan(stages.sds)), stages.suppliers).tolist():
        raise InputError(
            f'"{stages.names[stage]}" supplies no stage and has no outside demand; give it a link or an sd'
        )
    return solve(_FUNCTION, blocks | {"holding_rate": v.holding_rate})


def _decision(v: Values) -> str:
    best = _best(v)
    holding = [
        best.item_names[stage] for stage in np.argsort(-best.stage_cost, kind="stable") if best.safety_stock[stage] > 0
    ]
    if not holding:
        return "Hold no safety stock: every stage can deliver to order within what you promise."
    others = ", and none elsewhere" * (len(holding) < len(best.item_names))
    doubt = f" A plan that is up to {best.gap:,.0f} cheaper may exist." * (best.gap >= 0.5)
    return f"Hold safety stock at {named(holding, 6)}{others}. It costs {best.cost:,.0f} a year.{doubt}"


def _plan(v: Values) -> Rows:
    best = _best(v)
    return by_columns(
        Stage=best.item_names,
        Waits_for_suppliers=best.inbound_time,
        Delivers_within=best.service_time,
        Stock_covers=best.net_time,
        Safety_stock=best.safety_stock,
        Cost_a_year=best.stage_cost,
    )


def _longest_path(v: Values) -> tuple[float, float]:
    return 0.0, max(stages_of(**_blocks(v)).longest_path, 1.0)


PROMISES = Axis("promise", "Promised time", _longest_path, POINTS, allowed=TIME)


def _by_promise(v: Values) -> Rows:
    """The same time is promised wherever there is outside demand."""
    stages = stages_of(**_blocks(v))
    promises = PROMISES.points(v)
    clock = Clock()
    plans = []
    for promise in promises:
        clock.check("ask for fewer promised times")
        promising = replace(stages, longest=np.where(np.isnan(stages.sds), stages.longest, promise))
        plans.append(promising.best(v.holding_rate, MOST_WORK / promises.size))
    # A plan that keeps a promise keeps any longer one.
    costs = np.minimum.accumulate([plan.cost for plan in plans])
    return by_columns(
        Promised_time=promises,
        Cost_a_year=costs,
        Stages_with_stock=[np.count_nonzero(plan.safety_stock) for plan in plans],
    )


def _yours(v: Values) -> tuple[float, float]:
    promises = [time for time, sd in zip(v.longest, v.sds) if None not in (time, sd)]
    return max(promises, default=0.0), _best(v).cost


_STAGES = ["Frames", "Wheels", "Motors", "Assembly", "Warehouse", "Dealers", "Web shop"]
_RATE = Domain(0, 2, "from 0 to 200% (type 25% as 25% or 0.25)")
_NONE = [None] * 5
_, _TIME, _, _SD, _SERVICE, _LONGEST = (column.allowed for column in STAGE_COLUMNS)

SUPPLY_CHAIN = Sheet(
    "supply-chain",
    "Supply chain",
    "Where in a supply chain to hold safety stock",
    _decision,
    [
        "The chain",
        Input("holding_rate", "Cost of holding stock", 0.25, _RATE, "of its cost, a year", "0%"),
    ],
    [
        [
            Entries(
                "Stages. Give all times in one unit, such as days, and the sd for that unit.",
                [
                    Input("stages", "Stage", _STAGES, None),
                    Input("times", "Its own time", [30, 12, 45, 4, 3, 2, 1], _TIME, blank=None),
                    money("added_costs", "Cost that it adds", [120, 35, 260, 150, 15, 20, 30], blank=None),
                    Input("sds", "Outside demand: sd", [*_NONE, 14, 9], _SD, blank=None),
                    Input("services", "Its cycle service", [*_NONE, 0.95, 0.98], _SERVICE, format="0.0%", blank=None),
                    Input("longest", "Time promised", [*_NONE, 5, 5], _LONGEST, blank=None),
                ],
                ROWS,
            ),
            Entries(
                "Links",
                [
                    Input("suppliers", "Supplier", [*_STAGES[:5], "Warehouse"], None),
                    Input("customers", "Customer", ["Assembly"] * 3 + _STAGES[4:], None),
                    Input("quantities", "Units in one", [1, 2, 1, 1, 1, 1], LINK_COLUMNS[2].allowed, blank=None),
                ],
                ROWS,
                column=7,
            ),
        ],
        [
            Table("plan", "The cheapest plan", _plan, (GENERAL, GENERAL, GENERAL, GENERAL, WHOLE)),
            Table("promises", "With one time promised to all customers", _by_promise, (GENERAL, WHOLE), 7),
        ],
    ],
    Plot(
        "What a quicker promise costs",
        "promises",
        (0, 1),
        "Time promised to customers",
        "Cost a year",
        markers=True,
        marks=(Mark("Your plan, at its longest promise", _yours),),
    ),
    axes=[PROMISES],
)
