"""Sheets of format 1, which keep their own layout, wording and charts.

Their first refresh gives them a ledger and the present status lines. Until then, what a refresh wrote is told by
working the tables out again from the inputs' hidden copy.
"""

from dataclasses import replace

import numpy as np

from xlstock.errors import InputError
from xlstock.templates.book import Book
from xlstock.templates.inputs import is_blank, values_of
from xlstock.templates.spec import Input, Rows, Sheet, Table, Values
from xlstock.xlsx.addresses import Area

NEW_INPUTS = {"periodic": ("service",)}
OLD_WORDS = {
    "Worth of one more unit": "Shadow price",
    "Cost may be too high by": "Gap",
    "Penalty on uneven orders": "Levelling penalty",
    "Penalty on unsure orders": "Variance penalty",
    "Penalty that evens a first order": "Penalty that levels a first order",
    "Penalty that evens them all": "Penalty that levels them all",
}
OLD_FORMULAS = {
    "periodic": ("=ORDER_UP_TO(mean,sd,holding_cost,shortage_cost,review,lead_time,law)",),
    "spares": (
        (
            '=IFERROR("Hold "&allowance&" spares: the chance of not running out in a period is then "&FIXED(100*'
            'BAYES_REPORT(allowance,consumed,observed,rate_min,rate_max,"safety"),3)&"%.","Check the yellow cells. The '
            'function says: "&IFERROR(XLSTOCK_WHY("BAYES_SPARES",consumed,observed,part_cost,stockout_cost,rate_min,'
            'rate_max),"the xlstock add-in is not loaded"))'
        ),
    ),
}
# Solvers differ this much from one machine to another.
CLOSE = 1e-5


def _in_old_words(table: Table) -> Table:
    def compute(values: Values) -> Rows:
        rows = table.compute(values)
        return [[OLD_WORDS.get(cell, cell) if isinstance(cell, str) else cell for cell in row] for row in rows]

    return replace(table, compute=compute)


def as_in_format_1(spec: Sheet) -> Sheet:
    absent = NEW_INPUTS.get(spec.key, ())
    plot = spec.plot and replace(spec.plot, marks=(), rows=None)
    if plot and spec.key in ("seasonal", "schedule"):
        plot = replace(plot, kind="scatter", columns=(0, 1, 2))
    return replace(
        spec,
        inputs=[each for each in spec.inputs if not (isinstance(each, Input) and each.name in absent)],
        absent_inputs=dict.fromkeys(absent),
        bands=[[_in_old_words(block) if isinstance(block, Table) else block for block in band] for band in spec.bands],
        plot=plot,
    )


def _same(found: object, expected: object) -> bool:
    if isinstance(found, float) and isinstance(expected, int | float):
        return bool(np.isclose(found, expected, rtol=CLOSE, atol=CLOSE / 100))
    return found == expected


def as_last_written(book: Book, sheet: str, spec: Sheet, table: Table, found: Rows) -> Rows | None:
    """The table that the last refresh gave, with the `found` figures where they agree. None if that cannot be told."""
    names = book.names(sheet)

    def read_copy(area: Area) -> Rows:
        for name in ("xlstock_inputs", "xlstock_axes", "xlstock_list"):
            block = names.get(name)
            copy = names.get(f"{name}_seen")
            if block and copy and block.holds(area) and block[2:] == copy[2:]:
                moved = area._replace(
                    row=area.row - block.row + copy.row, column=area.column - block.column + copy.column
                )
                return book.read(sheet, moved)
        return book.read(sheet, area)

    try:
        with np.errstate(all="ignore"):
            expected = table.compute(values_of(spec, names, read_copy))
    except InputError:
        return None
    numbers = np.unique([cell for row in found for cell in row if isinstance(cell, float)])

    def as_found(cell: object) -> object:
        if not isinstance(cell, int | float) or not np.isfinite(cell):
            return cell if isinstance(cell, str) else None
        place = int(np.searchsorted(numbers, cell))
        nearest = min(numbers[max(place - 1, 0) : place + 1].tolist(), key=lambda each: abs(each - cell), default=None)
        return nearest if _same(nearest, cell) else float(cell)

    written = [list(map(as_found, row)) for row in expected]
    # Solvers that differ may leave two close figures in either order.
    for row, cells in zip(written, found):
        row[: len(cells)] = [cell if _same(cell, ours) else ours for ours, cell in zip(row, cells)]
    return None if all(is_blank(cell) for row in written for cell in row) else written
