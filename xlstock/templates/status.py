"""The line above each table, which says whether it still answers the inputs.

It compares the inputs with their hidden copy. A row that is deleted or moved takes its copy along, so it also compares
a weighted sum of the inputs and of the table with the one that the refresh stored.
"""

from collections.abc import Collection, Sequence
from typing import Any

UP_TO_DATE = "Up to date"
STALE = "Inputs have changed: press Refresh tables"
EDITED = "Rows or results have changed: press Refresh tables"
BELOW = "A table is not up to date: see the red line above it"
TYPED_OVER = "A formula of ours has been typed over: press Refresh tables"
NOT_REFRESHED = "Not refreshed: "
WORDS = UP_TO_DATE, STALE, EDITED, BELOW, TYPED_OVER, NOT_REFRESHED
# The blocks of inputs that a sheet may have. Each has a copy, named with _seen.
INPUT_BLOCKS = ("xlstock_inputs", "xlstock_axes", "xlstock_list")
DECISION = "decision"


def _weighed(name: str) -> str:
    return f'SUMPRODUCT({name},ROW({name})-MIN(ROW({name}))+1+0*COLUMN({name}))+SUMPRODUCT(--({name}&""<>""))'


def weight(rows: Sequence[Sequence[Any]]) -> float:
    """What the sheet makes of a block: each number times its row's place, and 1 for each cell that holds anything."""
    numbers = sum(place * cell for place, row in enumerate(rows, 1) for cell in row if isinstance(cell, float))
    return numbers + sum(cell not in (None, "") for row in rows for cell in row)


def for_the_sheet(worked_out: Sequence[str], states: Sequence[str], lines: Sequence[str]) -> str:
    """What the top line says when its own table is up to date.

    It is given the addresses of the cells that hold our formulas, and of the other tables' reasons and status lines.
    """
    verdict = f'"{UP_TO_DATE}"'
    if tests := [*(f'{state}=""' for state in states), *(f'{line}="{UP_TO_DATE}"' for line in lines)]:
        verdict = f'IF(IFERROR(AND({",".join(tests)}),FALSE),{verdict},"{BELOW}")'
    if tests := [f"_xlfn.ISFORMULA({cell})" for cell in worked_out]:
        verdict = f'IF(IFERROR(AND({",".join(tests)}),FALSE),{verdict},"{TYPED_OVER}")'
    return verdict


def formula(table: str, state: str, names: Collection[str], otherwise: str = f'"{UP_TO_DATE}"') -> str:
    """`state` is the address of the reason why the table was not refreshed."""
    blocks = [name for name in INPUT_BLOCKS if name in names]
    changes = "+".join(f'SUMPRODUCT(--({name}&""<>{name}_seen&""))' for name in blocks)
    own = f"LEN(table_{table})" if table == DECISION else _weighed(f"table_{table}")
    check = f"xlstock_check_{table}"
    same = f"ABS({'+'.join([*map(_weighed, blocks), own])}-{check})<=0.000001+ABS({check})/100000000000"
    return (
        f'=IF({state}<>"",{state},IF(IFERROR({changes},1)>0,"{STALE}",'
        f'IF(IFERROR({same},FALSE),{otherwise},"{EDITED}")))'
    )
