"""Calls as Excel makes them, through xlwings' own COM server and converters."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import xlstock
from tests.books import ROOT
from xlstock import functions

OMITTED, NOT_AVAILABLE, SPILL = -2147352572, -2146826246, -2146826243
LEVEL = xlstock.newsvendor_s(300, 20, 1, 9)
CASES = {
    "omitted": ("NEWSVENDOR_S", (300.0, 20.0, 1.0, 9.0, OMITTED), LEVEL),
    "blank optional": ("NEWSVENDOR_S", (300.0, 20.0, 1.0, 9.0, None), LEVEL),
    "blank required": ("NEWSVENDOR_S", (None, 20.0, 1.0, 9.0, OMITTED), "#VALUE!"),
    "error cell as an option": ("NEWSVENDOR_S", (300.0, 20.0, 1.0, 9.0, NOT_AVAILABLE), "#VALUE!"),
    "spill error": ("GSTOCK", (SPILL,), "#VALUE!"),
    "number as text": ("NEWSVENDOR_S", (" 300", "2e1", "100%", 9.0, ""), LEVEL),
    "row": ("NEWSVENDOR_S", (((300.0, None),), 20.0, 1.0, 9.0, OMITTED), [LEVEL, "#VALUE!"]),
    "column": ("NEWSVENDOR_S", (((300.0,), (NOT_AVAILABLE,)), 20.0, 1.0, 9.0, OMITTED), [[LEVEL], ["#VALUE!"]]),
    "block": ("NEWSVENDOR_S", (((300.0,), (-1.0,)), ((20.0, 0.0),), 1.0, 9.0, OMITTED), [[LEVEL, 300], ["#NUM!"] * 2]),
    "reason": ("XLSTOCK_WHY", ("GSTOCK", NOT_AVAILABLE), "t holds an error value; it must be a number"),
}


def as_a_range(cells):
    return tuple(map(tuple, cells)) if isinstance(cells[0], list) else (tuple(cells),)


@pytest.fixture(scope="module")
def windows():
    calls = [("xlstock.udfs", name, arguments) for name, arguments, _ in CASES.values()]
    for name, function in functions.FUNCTIONS.items():
        given = [as_a_range(value) if isinstance(value, list) else value for value in function.example]
        calls.append(("xlstock.udfs", name, (*given, *[OMITTED] * (len(function.args) - len(given)))))
    calls.append(("xlstock.hosts.excel.adapter", "press", (None, "new", "nothing")))
    script = Path(__file__).with_name("windows_xlwings.py")
    done = subprocess.run([sys.executable, script], input=repr(calls), capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("case", CASES)
def test_converters(windows, case):
    assert windows["results"][list(CASES).index(case)] == CASES[case][2]


def test_every_function_answers(windows):
    for result, (name, function) in zip(windows["results"][len(CASES) :], functions.FUNCTIONS.items()):
        assert np.ravel(result) == pytest.approx(np.ravel(functions.call(name, function.example))), name


def test_a_ribbon_command_answers(windows):
    assert windows["results"][-1].startswith('There is no template "nothing"')


def test_our_vba_has_the_signatures_that_xlwings_would_generate(windows):
    def signatures(vba):
        vba = re.sub(r" _\s+", " ", vba).replace(" As Variant", "")
        return set(re.findall(r"(?m)^(?:Public )?Function ([A-Z_0-9]+\(.*\))", vba))

    assert signatures((ROOT / "udfs.bas").read_text()) == signatures(windows["wrapper"])
    assert len(signatures(windows["wrapper"])) == len(functions.FUNCTIONS) + 1
