"""Reading a template sheet's inputs by their names."""

from collections.abc import Callable
from typing import Any

from xlstock.errors import InputError, require
from xlstock.functions.cells import read_cell
from xlstock.templates.spec import Entries, Input, Rows, Sheet, Values
from xlstock.xlsx.addresses import Area


def is_blank(cell: Any) -> bool:
    return cell is None or cell == ""


def named_area(names: dict[str, Area], name: str) -> Area:
    require(name in names, f"the name {name} is missing or its cells were deleted; copy your inputs to a new template")
    return names[name]


def _checked(wanted: Input, cell: Any) -> Any:
    if isinstance(cell, InputError):
        raise InputError(f'"{wanted.label}" {cell}')
    if wanted.allowed is None:
        return "" if is_blank(cell) else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return read_cell(wanted.arg, wanted.former_words.get(str(cell).strip().lower(), cell))


def _listed(block: Entries, first_row: int, cells: list[Rows]) -> dict[str, list[Any]]:
    rows = list(zip(*([row[0] for row in column] for column in cells)))
    require(len({len(column) for column in cells}) == 1, f'the columns of "{block.title}" have been shifted apart')
    used = [place for place, row in enumerate(rows) if not all(map(is_blank, row))]
    require(bool(used), f'the list "{block.title}" is empty')
    columns: dict[str, list[Any]] = {each.name: [] for each in block.columns}
    for place in range(used[-1] + 1):
        try:
            for wanted, cell in zip(block.columns, rows[place]):
                columns[wanted.name].append(_checked(wanted, cell))
        except InputError as error:
            raise InputError(f"row {first_row + place + 1}: {error}") from None
    return columns


def values_of(spec: Sheet, names: dict[str, Area], read: Callable[[Area], Rows]) -> Values:
    """The inputs, checked. A list gives a Python list for each column, without the empty rows at its end."""
    values = {each.name: _checked(each, read(named_area(names, each.name))[0][0]) for each in spec.single_inputs}
    for block in spec.blocks:
        if isinstance(block, Entries):
            areas = [named_area(names, each.name) for each in block.columns]
            values |= _listed(block, areas[0].row, list(map(read, areas)))
    return Values(**spec.absent_inputs, **values)
