"""The LAMBDAs in the shipped file, run by IronCalc, against the core."""

import ironcalc
import numpy as np
import pytest

import xlstock
from tests.books import ROOT
from xlstock.laws import LAWS
from xlstock.templates.portable import EXAMPLES
from xlstock.templates.self_test import formula_text


def calculated(formulas):
    model = ironcalc.load_from_xlsx(str(ROOT / "workbooks/portable.xlsx"), "en", "UTC")
    for row, formula in enumerate(formulas, 30):
        model.set_user_input(0, row, 1, formula)
    model.evaluate()
    return [model.get_cell_value(0, row, 1) for row in range(30, 30 + len(formulas))]


def agree(name, cases):
    expected = np.array([np.atleast_1d(getattr(xlstock, name.lower())(*case)) for case in cases])
    for place, column in enumerate(expected.T, 1):
        calls = [f"XS.{formula_text(name, case)}" for case in cases]
        found = calculated([f"=INDEX({call},1,{place})" if len(expected.T) > 1 else f"={call}" for call in calls])
        assert found == pytest.approx(column.tolist(), rel=1e-7, abs=1e-300 if name == "GSTOCK" else 1e-9)


def draws(low, high, count=25):
    return np.round(np.random.default_rng(21).uniform(low, high, (count, len(low))), 2).tolist()


@pytest.mark.parametrize(("name", "_", "example"), EXAMPLES)
def test_the_examples(name, _, example):
    agree(name, [example])


def test_losses():
    agree("GSTOCK", [(t,) for t in (-9, -1.72, 0, 2, 6, 8, 20)])
    agree("POISSON_LOSS", [*draws([0, 0], [30, 25]), (0, 2), (3, 0)])


@pytest.mark.parametrize("law", LAWS)
def test_newsvendor(law):
    cases = [*draws([0, 0.5, 0.1, 0.1], [90, 25, 3, 20]), (5, 0, 1, 9), (5, 2, 1, 0), (0, 0, 1, 9)]
    agree("NEWSVENDOR_S", [(*case, law) for case in cases])


def test_spares():
    ties = [(0, 9, 1, 1e6), (0, 99, 1, 1e6), (0, 15, 1, 1e6), (2, 3, 50, 10)]
    agree(
        "BAYES_SPARES",
        [
            *draws([0, 0.3, 1, 100], [20, 9, 90, 1e5]),
            *ties,
            (3, 10, 1, 1000, 0.1, 0.4),
            (0, 1, 1, 1000, 0, 2),
            (4, 2, 1, 500, 1),
        ],
    )


@pytest.mark.parametrize("law", LAWS[:3])
def test_stages(law):
    cases = [*draws([50, 5, 1, 1, 5, 0], [200, 40, 9, 9, 30, 1]), (100, 20, 7, 3, 20, 1), (100, 20, 7, 3, 20, 0)]
    agree("ECHELON_S1S2", [(*case, law) for case in cases])


@pytest.mark.parametrize("law", LAWS[:6])
def test_safety_stock_and_reorder_point(law):
    cases = [*draws([0.5, 0.5, 0, 0.55], [40, 12, 5, 0.99], 8), (5, 0, 2, 0.9), (5, 2, 0, 0.9)]
    for measure in ("cycle", "fill") if law in ("normal", "gamma", "poisson", "negbin") else ("cycle",):
        agree("SAFETY_STOCK", [(*case, measure, 2, law, 0.3 * (place % 2)) for place, case in enumerate(cases)])
        agree("REORDER_POINT", [(*case, measure, 15, law, 0.3 * (place % 2)) for place, case in enumerate(cases)])


@pytest.mark.parametrize(
    "call",
    [
        "EOQ(1,1,0)",
        "SAFETY_STOCK(9,2,1,95)",
        'SAFETY_STOCK(9,2,1,0.9,"fill")',
        "SAFETY_STOCK(9,Z1,1,0.9)",
        'REORDER_POINT(9,2,1,0.9,"fill")',
        'REORDER_POINT(9,2,1,0.9,"often")',
        'REORDER_POINT(9,2,1,0.9,"fill",5,"half-normal")',
        "NEWSVENDOR_S(300,Z1,1,9)",
        "NEWSVENDOR_S(300,-2,1,9)",
        "NEWSVENDOR_S(300,20,0,9)",
        'NEWSVENDOR_S(3,2,1,9,"x")',
        'GSTOCK("a")',
        "BAYES_SPARES(0,0,1,9)",
        "BAYES_SPARES(1,1,1,9,3,2)",
        "ECHELON_S1S2(9,2,7,3,20,30)",
        'ECHELON_S1S2(9,2,7,3,20,0.3,"poisson")',
        "NEWSVENDOR_S({1,2},1,1,9)",
    ],
)
def test_bad_input_is_an_error(call):
    assert calculated([f"=XS.{call}"])[0] in ("#VALUE!", "#NUM!")
