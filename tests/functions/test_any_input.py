"""Whatever a cell holds, every function gives finite numbers, or an error that has a reason."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from xlstock import functions, udfs
from xlstock.functions.declaration import Domain
from xlstock.functions.sheet import NO_ERROR

ODD = [
    None,
    "",
    "abc",
    "7",
    True,
    "#N/A",
    0,
    -1,
    1,
    0.5,
    3,
    40,
    1e-300,
    1e-99,
    1e-12,
    1e-5,
    1e5,
    1e9,
    1e12,
    1e99,
    1e308,
    -1e308,
]


def check(name, arguments):
    result = getattr(udfs, name)(*arguments)
    cells = np.ravel(np.array(result, dtype=object))
    assert all(isinstance(cell, str) or (type(cell) is float and math.isfinite(cell)) for cell in cells), result
    failed = any(cell in ("#VALUE!", "#NUM!") for cell in cells)
    assert (udfs.XLSTOCK_WHY(name, *arguments) != NO_ERROR) == failed


@pytest.mark.parametrize("name", functions.FUNCTIONS)
@settings(max_examples=60, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_never_a_nan_or_a_traceback(name, data):
    function = functions.FUNCTIONS[name]
    arguments = [*function.example, *[None] * (len(function.args) - len(function.example))]
    for place in data.draw(st.lists(st.integers(0, len(arguments) - 1), min_size=1, max_size=3)):
        allowed, usual = function.args[place].allowed, arguments[place]
        cell = data.draw(st.sampled_from(ODD if isinstance(allowed, Domain) else [*allowed, *allowed, None, 3]))
        beside = [cell, *usual[1:]] if isinstance(usual, list) else [[usual], [cell]]
        arguments[place] = data.draw(st.sampled_from([cell, cell, beside]))
    check(name, arguments)
