"""Calling a declared function on cells or arrays: broadcasting, and keeping each fault to its own element."""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlstock.arrays import Codes, Floats, Indices, Mask, Objects
from xlstock.errors import InputError
from xlstock.functions.cells import MOST_CELLS, CellError, Cells, is_range, read_cell
from xlstock.functions.declaration import Arg, Domain, Function, Rows, Shape
from xlstock.functions.records import read_records
from xlstock.models.batch import PATIENCE, Clock

NO_ANSWER = "these inputs are too extreme to give a finite answer"
# What arithmetic on extreme magnitudes can raise inside a solver.
BREAKDOWNS = (ArithmeticError, ValueError, IndexError, MemoryError)
SOLVES_KEPT = 32

_solved: OrderedDict[tuple[Any, ...], Any] = OrderedDict()


def _run(function: Function, inputs: dict[str, Any]) -> Any:
    try:
        return function.kernel(**inputs)
    except InputError:
        raise
    except BREAKDOWNS as error:
        raise InputError(NO_ANSWER) from error


def _as_a_key(value: Any) -> Any:
    """NaN equals nothing, so records go by their text."""
    return (value.shape, value.tobytes()) if hasattr(value, "shape") else repr(value)


def solve(function: Function, inputs: dict[str, Any]) -> Any:
    """The kernel's result. One problem is solved once, however many cells ask for its fields."""
    if not function.solo:
        return _run(function, inputs)
    key = (function.name, *map(_as_a_key, inputs.values()))
    if key not in _solved:
        try:
            _solved[key] = _run(function, inputs)
        except InputError as error:
            _solved[key] = error
        if len(_solved) > SOLVES_KEPT:
            _solved.popitem(last=False)
    if isinstance(_solved[key], InputError):
        raise InputError(str(_solved[key]))
    return _solved[key]


def figure(result: Any, field: str | None) -> Any:
    """One problem's figure as a float, a text or an array of its own."""
    try:
        value = result if field is None else getattr(result, field)
    except InputError:
        raise
    except BREAKDOWNS as error:
        raise InputError(NO_ANSWER) from error
    if getattr(value, "ndim", 0):
        if not np.isfinite(value).all():
            raise InputError(NO_ANSWER)
        return value + 0.0
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, str):
        return value
    if value - value != 0:
        raise InputError(NO_ANSWER)
    return value + 0.0


def _as_objects(rows: Floats) -> Objects:
    """Each row as one element, or NaN if it has no answer."""
    return np.fromiter((row if np.isfinite(row).all() else np.nan for row in rows), dtype=object, count=len(rows))


def _read_list(arg: Arg, raw: Any) -> Floats | Indices:
    cells = Cells(arg, raw)
    if arg.shape is Shape.LIST and sum(size > 1 for size in cells.shape) > 1:
        raise CellError(f"{arg.name} is a block; it must be one row or one column")
    values, faults = cells.read()
    if faults is not None:
        cells.complain(int(np.flatnonzero(faults)[0]))
    if not isinstance(arg.allowed, Domain):
        values = values.astype(int)
    return np.array(np.atleast_2d(values) if arg.shape is Shape.TABLE else values.ravel())


@dataclass
class _Varying:
    """An argument that differs from one answer to the next."""

    cells: Cells
    values: Floats | Indices
    faults: Indices | None
    table: Floats | None = None  # for a ROWS argument, whose `values` are row numbers

    def kernel_input(self, values: Floats | Codes) -> Any:
        return values if self.table is None else Rows(self.table, np.asarray(values, dtype=int))


class Call:
    """One call's arguments, read and broadcast. `shape` is () when it has a single answer."""

    def __init__(self, function: Function, raws: Sequence[Any]) -> None:
        self.function = function
        self.fixed: dict[str, Any] = {}
        self.varying: dict[str, _Varying] = {}
        self.shape: tuple[int, ...] = ()
        for arg, raw in zip(function.args, raws):
            if arg.shape is Shape.EACH and (type(raw) is float or not is_range(raw)):
                self.fixed[arg.name] = read_cell(arg, raw)
            elif arg.shape is Shape.EACH:
                cells = Cells(arg, raw)
                self.varying[arg.name] = _Varying(cells, *cells.read())
            elif arg.shape is Shape.RECORDS:
                self.fixed[arg.name] = read_records(arg, raw)
            elif arg.shape is not Shape.ROWS:
                self.fixed[arg.name] = _read_list(arg, raw)
        for arg, raw in zip(function.args, raws) if function.takes_rows else ():
            if arg.shape is Shape.ROWS:
                self._add_rows(arg, raw)
        if self.varying:
            self._broadcast()

    def _add_rows(self, arg: Arg, raw: Any) -> None:
        cells = Cells(arg, raw)
        values, faults = cells.read()
        table = np.atleast_2d(values)
        if table.ndim > 2:
            raise CellError(f"{arg.name} has more than two dimensions")
        singles = arg.single_values is not None and arg.single_values(self._known(), table.shape)
        if singles:
            table = table.reshape(-1, 1)
            shape = cells.shape
        elif 1 in table.shape:
            table = table.reshape(1, -1)
            shape = ()
        else:
            in_line = any(len(other.values.shape) == 1 for other in self.varying.values())
            shape = (len(table),) if isinstance(raw, np.ndarray) and (in_line or not self.varying) else (len(table), 1)
        if faults is not None:
            faults = faults.reshape(table.shape).max(axis=1)
            table = np.where(faults[:, None] > 0, np.nan, table)
            faults = faults.reshape(shape)
        if shape:
            self.varying[arg.name] = _Varying(cells, np.arange(len(table)).reshape(shape), faults, table)
        elif faults is None:
            self.fixed[arg.name] = Rows(table, np.zeros((), dtype=int))
        else:
            for place in range(table.size):
                cells.complain(place)

    def _known(self) -> dict[str, Any]:
        return self.fixed | {name: each.values for name, each in self.varying.items()}

    def _broadcast(self) -> None:
        shapes = {name: each.values.shape for name, each in self.varying.items()}
        try:
            self.shape = np.broadcast_shapes(*shapes.values())
        except ValueError:
            sizes = ", ".join(f"{name} is {' by '.join(map(str, shape))}" for name, shape in shapes.items())
            raise CellError(f"the ranges do not fit together: {sizes}") from None
        if np.prod(self.shape, dtype=float) > MOST_CELLS:
            raise InputError(f"the answer would have more than {MOST_CELLS:,} cells")

    @property
    def wants_table(self) -> bool:
        return bool(self.function.all_fields) and "field" not in self.varying and self.fixed.get("field") is None

    def one(self, place: int = 0) -> tuple[Any, str | None]:
        """The result for the answer at that flat place, and the field asked of it. Raises that answer's error."""
        inputs = dict(self.fixed)
        for name, each in self.varying.items():
            own = np.unravel_index(place, self.shape)[len(self.shape) - each.values.ndim :]
            at = int(np.ravel_multi_index(own, each.values.shape, mode="clip"))
            if each.table is None:
                inputs[name] = read_cell(each.cells.arg, each.cells.flat[at])
                continue
            for cell in range(at * each.table.shape[1], (at + 1) * each.table.shape[1]):
                each.cells.complain(cell)
            inputs[name] = each.kernel_input(at)
        field = inputs.pop("field", None)
        if field is None and "field" in self.varying:
            raise CellError("field is blank in a range of fields")
        return solve(self.function, inputs), field

    def many(self) -> tuple[dict[str | None, Floats], Indices]:
        """Each wanted figure as a flat array, NaN where it failed; and 1 for each #VALUE!, 2 for each bad number.

        The figures are keyed by field for a table, and else by None.
        """
        size = int(np.prod(self.shape))
        faults = np.zeros(size, dtype=np.int8)
        for each in reversed(self.varying.values()):
            if each.faults is not None:
                own = np.broadcast_to(each.faults, self.shape).ravel()
                faults = np.where(own > 0, own, faults)
        keys = list(self.function.all_fields) if self.wants_table else [None]
        figures: dict[str | None, Floats] = {}
        if self.function.solo:
            return self._one_by_one(keys, faults), faults
        flat = {name: np.broadcast_to(each.values, self.shape).ravel() for name, each in self.varying.items()}
        kinds = {name: each.cells.arg.allowed for name, each in self.varying.items()}
        words = {name: allowed for name, allowed in kinds.items() if not isinstance(allowed, Domain)}
        groups: list[tuple[dict[str, Any], Any]] = [({}, np.flatnonzero(faults == 0) if faults.any() else slice(None))]
        for name, allowed in words.items():
            groups = [
                (chosen | {name: word}, np.arange(size)[places][flat[name][places] == code])
                for chosen, places in groups
                for code, word in enumerate(allowed)
            ]
        for chosen, places in groups:
            self._solve_group(self.fixed | chosen, flat, places, keys, figures, size)
        return {key: figures[key] if key in figures else np.full(size, np.nan) for key in keys}, faults

    def _solve_group(
        self,
        fixed: dict[str, Any],
        flat: dict[str, Any],
        places: Any,
        keys: list[Any],
        figures: dict[str | None, Any],
        size: int,
    ) -> None:
        """Run the kernel on those places, dropping the ones that it refuses."""
        field = fixed.pop("field", None)
        names = [name for name in flat if name not in fixed and name != "field"]
        while isinstance(places, slice) or places.size:
            try:
                inputs = {name: self.varying[name].kernel_input(flat[name][places]) for name in names}
                result = solve(self.function, fixed | inputs)
                break
            except InputError as error:
                places = np.arange(size)[places]
                if np.shape(error.where) != places.shape:
                    # Something broke down that no element owns: halving the group finds the one at fault.
                    for half in np.array_split(places, 2) if error.__cause__ and 1 < places.size <= 4096 else ():
                        self._solve_group(fixed | {"field": field}, flat, half, keys, figures, size)
                    return
                places = places[~error.where]
        else:
            return
        for key in keys:
            values = np.asarray(getattr(result, key or field) if key or field else result)
            if self.function.gives_rows:
                values = _as_objects(np.broadcast_to(values, (np.arange(size)[places].size, values.shape[-1])))
            if isinstance(places, slice) and values.shape == (size,) and values.dtype == float:
                figures[key] = values
                continue
            if key not in figures:
                figures[key] = np.full(size, np.nan)
            if values.dtype.kind in "UO":
                figures[key] = figures[key].astype(object)
            figures[key][places] = values

    def _one_by_one(self, keys: list[Any], faults: Indices) -> dict[str | None, Floats]:
        figures = {key: np.full(faults.size, np.nan, dtype=object) for key in keys}
        clock = Clock()
        for place in np.flatnonzero(faults == 0).tolist():
            for key in keys if clock.left > 0 else ():
                try:
                    result, field = self.one(place)
                    figures[key][place] = figure(result, key or field)
                except InputError:
                    continue
        return figures

    def reason(self, place: int, key: str | None) -> str:
        """Why the figure at that flat place failed."""
        try:
            result, field = self.one(place)
            figure(result, key or field)
        except InputError as error:
            return str(error)
        return f"the call ran out of time after {PATIENCE:g} seconds; split the range into smaller ones"


def failed(values: Floats | Objects) -> Mask:
    """Which elements of a flat array of figures have no answer."""
    if values.dtype == object:
        return np.array([isinstance(value, float) and value - value != 0 for value in values], dtype=bool)
    return ~np.isfinite(values)
