"""Tables A to D of the normal loss function, on any grid, and the formula behind them."""

from collections.abc import Callable

import numpy as np

from xlstock import functions
from xlstock.functions.arguments import SIGNED
from xlstock.templates.spec import (
    COUNT,
    COUNT_ACROSS,
    STEP,
    Axis,
    Figures,
    Input,
    Mark,
    Plot,
    Rows,
    Sheet,
    Table,
    Values,
    by_columns,
    two_way,
)
from xlstock.xlsx.look import GENERAL


def _grid(function: str, corner: str, scale: float) -> Callable[[Values], Rows]:
    def compute(v: Values) -> Rows:
        down = np.round(v.row_first + v.row_step * np.arange(int(v.row_count)), 12)
        across = np.round(v.column_step * np.arange(int(v.column_count)), 12)
        signs = np.where(down < 0, -1.0, 1.0)
        heads = down.astype(object)
        # A negative row subtracts its column, so the values just below 0 need a row of their own.
        if down[0] < 0 and 0 in down:
            place = int(np.sum(down < 0))
            down = np.insert(down, place, 0)
            signs = np.insert(signs, place, -1)
            heads = np.insert(heads, place, "-0.0")
        cells = functions.call(function, [np.round(down[:, None] + signs[:, None] * across, 12)])
        return two_way(
            corner, heads, across, [[None if isinstance(c, str) else c * scale for c in row] for row in cells]
        )

    return compute


def _sheet(name: str, first: float, step: float, count: int) -> Sheet:
    function, corner, title, scale, decimals, sentence = {
        "A": ("GSTOCK", "t", "the loss g for a safety factor t", 1, 5,
              "Add the column to the row to get t; in a negative row, subtract it. For t = 0.77 read row 0.7, "
              "column 0.07: g = 0.12669, so 0.12669 standard deviations of demand go short."),
        "B": ("GSTOCK_FROM_RISK", "risk", "the loss g for a risk of running short", 1, 5,
              "Add the column to the row to get the risk. A risk of 0.22 gives g = 0.12621: "
              "with a standard deviation of 20, expect to be 2.5 units short."),
        "C": ("GSTOCK_TO_RISK", "g", "the risk of running short, in %, for a loss g", 100, 2,
              "Add the column to the row to get g, the shortage that you accept divided by the standard deviation. "
              "For g = 0.025 the risk is 5.83%."),
        "D": ("GSTOCK_INV", "g", "the safety factor t for a loss g", 1, 3,
              "Add the column to the row to get g, the shortage that you accept divided by the standard deviation. "
              "For g = 0.025, t = 1.569: hold the mean plus 1.569 standard deviations."),
    }[name[0]]  # fmt: skip
    places = round(-np.log10(step))
    inputs: list[Input | str] = [
        "The grid",
        Input("row_first", "First row", first, SIGNED),
        Input("row_step", "Step between rows", step, STEP),
        Input("row_count", "Rows", count, COUNT),
        Input("column_step", "Step between columns", round(step / 10, 12), STEP),
        Input("column_count", "Columns", 10, COUNT_ACROSS),
    ]
    formats = "0." + "0" * places + "####", "0." + "0" * decimals
    table = Table(
        "grid", f"Table {name}", _grid(function, corner, scale), formats, header_format=f"0.{'0' * places}0###"
    )
    return Sheet(f"tables {name}", name, f"Table {name[0]}: {title}", sentence, inputs, [[table]])


FACTORS = Axis("row", "t", lambda v: (min(v.t_usual, -2.0), max(v.t_usual, 3.0)), 28, allowed=SIGNED)


def _curve(v: Values) -> Rows:
    return by_columns(t=FACTORS.points(v), g=functions.call("GSTOCK", [FACTORS.points(v)]))


def _both_ways(t: str) -> list[str]:
    return [f"=EXP(-{t}*{t}/2)/SQRT(2*PI())-{t}*(1-NORMDIST({t},0,1,TRUE))", f'=IFERROR(GSTOCK({t}),"no add-in")']


FORMULA = Sheet(
    "tables formula",
    "Formula",
    "g(t) in plain Excel, beside GSTOCK",
    "The plain formula needs no add-in and agrees with GSTOCK up to t = 6 or so. Past that it loses its digits, "
    "and near t = 8 it turns negative.",
    [
        "Try a value",
        Input("t_usual", "A safety factor t", 0.775, SIGNED, "standard deviations"),
        Input("t_large", "A large one", 8, SIGNED, "standard deviations"),
    ],
    [
        [
            Figures(
                "g(t), both ways",
                ["", "Plain formula", "GSTOCK"],
                [
                    ["At your t", "0.000000", *_both_ways("t_usual")],
                    ["At the large one", "0.000E+00", *_both_ways("t_large")],
                ],
            )
        ],
        [Table("curve", "g by t", _curve, (GENERAL, "0.00000"))],
    ],
    Plot(
        "The normal loss function",
        "curve",
        (0, 1),
        "t",
        "g(t)",
        y_format="0.0",
        marks=[Mark("Your t", lambda v: (v.t_usual, functions.call("GSTOCK", [v.t_usual])))],
    ),
    axes=[FACTORS],
)

SHEETS = [
    _sheet("A", -2.5, 0.1, 56),
    _sheet("B fine", 0, 0.01, 26),
    _sheet("B coarse", 0.1, 0.1, 8),
    _sheet("C fine", 0, 0.001, 31),
    _sheet("C coarse", 0, 0.01, 31),
    _sheet("D fine", 0, 0.001, 31),
    _sheet("D coarse", 0, 0.01, 31),
    FORMULA,
]
