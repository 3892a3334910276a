"""How a sheet function is declared. Its UDF, Python function, VBA, Calc method and reference entry all follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from xlstock.arrays import Floats, Indices, Reals

REQUIRED: Any = object()


@dataclass(frozen=True)
class Domain:
    """The numbers that an argument may hold, bounds included, and the same in words."""

    low: float
    high: float
    words: str
    whole: bool = False

    def holds(self, value: Reals) -> Any:
        inside = (value >= self.low) & (value <= self.high)
        return inside & (np.floor(value) == value) if self.whole else inside


class Shape(Enum):
    EACH = "each"  # broadcasts: one value for each answer
    LIST = "list"  # a row or a column that belongs to one problem
    TABLE = "table"  # a block that belongs to one problem
    ROWS = "rows"  # each row belongs to one answer
    RECORDS = "records"  # a block of names and figures that belongs to one problem


@dataclass(frozen=True)
class Arg:
    """`allowed` is a domain, or the words that may be typed. A blank stands for `blank`, where that is given.

    An `optional` argument may also be left off the end of a call. For a ROWS argument, `single_values` says from the
    other arguments and the range's size whether each cell is a row of its own; else a lone row or column is one row.
    A RECORDS argument has `columns`, of which those that are allowed no words hold names.
    """

    name: str
    help: str
    allowed: Domain | tuple[str, ...]
    blank: Any = REQUIRED
    optional: bool = False
    shape: Shape = Shape.EACH
    single_values: Callable[[dict[str, Any], tuple[int, ...]], bool] | None = None
    columns: tuple["Arg", ...] = ()

    def default(self, value: Any, words: str = "") -> "Arg":
        shown = words or (f"{value:g}" if isinstance(value, float) else value)
        return replace(self, blank=value, optional=True, help=f"{self.help} Default: {shown}.")

    def listed(self, name: str, help: str) -> "Arg":
        return replace(self, name=name, help=help, shape=Shape.LIST)

    @property
    def allowed_words(self) -> str:
        return self.allowed.words if isinstance(self.allowed, Domain) else "one of " + ", ".join(self.allowed)


@dataclass(frozen=True)
class Rows:
    """What a kernel gets for a ROWS argument: the whole range, and the row that belongs to each answer."""

    table: Floats
    index: Indices


@dataclass(frozen=True)
class Function:
    """`kernel` takes the arguments by name and gives a figure, or an object with the `fields` as attributes.

    A kernel takes arrays, unless it is `solo`: then it solves one problem, and may give a list for each `item`.
    """

    name: str
    summary: str
    inputs: tuple[Arg, ...]
    kernel: Callable[..., Any]
    example: tuple[Any, ...]
    fields: Mapping[str, str] = field(default_factory=dict)
    item_fields: Mapping[str, str] = field(default_factory=dict)
    item: str = ""
    solo: bool = False
    bare: bool = False  # gives its fields as a row with no labels, and takes no `field`
    usual_field: str | None = None  # given in place of a table, where no `field` is asked for
    gives_rows: bool = False  # each answer is a row, along the last axis of what the kernel gives
    limits: str = ""

    @cached_property
    def all_fields(self) -> dict[str, str]:
        return {**self.item_fields, **self.fields}

    @cached_property
    def args(self) -> tuple[Arg, ...]:
        if not self.all_fields or self.bare:
            return self.inputs
        if self.usual_field:
            help = f"The figure to give: {', '.join(self.all_fields)}."
            return (*self.inputs, Arg("field", help, tuple(self.all_fields)).default(self.usual_field))
        help = "The name of the one figure to give. Default: a labelled table of all."
        return (*self.inputs, Arg("field", help, tuple(self.all_fields), None, optional=True))

    @cached_property
    def takes_rows(self) -> bool:
        return any(arg.shape is Shape.ROWS for arg in self.inputs)

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(f'[{arg.name}]' if arg.optional else arg.name for arg in self.args)})"


Kernel = Callable[..., Any]


def declarer(functions: list[Function]) -> Callable[..., Callable[[Kernel], Kernel]]:
    """A decorator that declares a kernel, named as its sheet function is and summed up by its docstring."""

    def declare(*inputs: Arg, **options: Any) -> Callable[[Kernel], Kernel]:
        def register(kernel: Kernel) -> Kernel:
            summary = " ".join((kernel.__doc__ or "").split())
            functions.append(Function(kernel.__name__.upper(), summary, inputs, kernel, **options))
            return kernel

        return register

    return declare
