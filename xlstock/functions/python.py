"""A declared function as Python sees it: numbers and arrays in and out, and InputError for a bad input."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from xlstock.arrays import Floats
from xlstock.errors import InputError
from xlstock.functions.declaration import Function
from xlstock.functions.evaluate import Call, figure
from xlstock.functions.sheet import first_failure


class Report(dict[str, Any]):
    """Every field of a function, by key or as an attribute. A field that has no value for these inputs is absent."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def _shaped(values: Floats, shape: tuple[int, ...]) -> Floats:
    values = np.array(values.tolist()) if values.dtype == object else values
    return values.reshape(*shape, *values.shape[1:])


@np.errstate(all="ignore")
def _result(function: Function, raws: Sequence[Any]) -> Any:
    call = Call(function, raws)
    report = Report()
    if call.shape:
        figures, _ = call.many()
        for key, values in figures.items():
            if not (failure := first_failure(call, {key: values})):
                report[key or ""] = _shaped(values, (values.size,) if function.gives_rows else call.shape)
            elif not (report and function.solo):
                raise InputError(failure)
    else:
        result, field = call.one()
        for key in function.all_fields if call.wants_table else [""]:
            with suppress(*([InputError] if report else [])):
                report[key] = figure(result, key or field)
    if function.bare:
        return np.stack([report[name] for name in function.fields], axis=-1)
    return report if call.wants_table else report[""]


def with_signature(function: Function, name: str, run: Callable[[Function, Sequence[Any]], Any]) -> Callable[..., Any]:
    """A plain function of that name, with the declared arguments, that hands them all to `run`."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    empty = inspect.Parameter.empty
    signature = inspect.Signature(
        [inspect.Parameter(arg.name, kind, default=None if arg.optional else empty) for arg in function.args]
    )
    most = len(function.args)
    least = sum(not arg.optional for arg in function.args)

    def call(*args: Any, **named: Any) -> Any:
        if named or not least <= len(args) <= most:
            bound = signature.bind(*args, **named)
            bound.apply_defaults()
            args = bound.args
        return run(function, args + (None,) * (most - len(args)))

    call.__name__ = call.__qualname__ = name
    call.__doc__ = function.summary
    call.__annotations__ = {}
    call.__dict__["__signature__"] = signature
    return call


def python_function(function: Function) -> Callable[..., Any]:
    call = with_signature(function, function.name.lower(), _result)
    lines = [f"{arg.name}: {arg.help}" for arg in function.args]
    lines += [f"field {name}: {meaning}" for name, meaning in function.all_fields.items()]
    call.__doc__ = "\n".join([function.summary, "", *lines])
    call.__module__ = "xlstock"
    return call
