import inspect

import numpy as np
import pytest

import xlstock
from xlstock import functions, udfs
from xlstock.models import batch

LEVEL = xlstock.newsvendor_s(300, 20, 1, 9)


def test_every_function_has_one_name_and_the_same_arguments_everywhere():
    for name, function in functions.FUNCTIONS.items():
        for entry in (getattr(udfs, name), getattr(xlstock, name.lower())):
            assert list(inspect.signature(entry).parameters) == [arg.name for arg in function.args]


@pytest.mark.parametrize(
    ("cell", "marker", "words"),
    [
        (None, "#VALUE!", "mean is blank"),
        ("  ", "#VALUE!", "mean is blank"),
        ("1,5", "#VALUE!", 'holds the text "1,5"'),
        ("nan", "#VALUE!", "holds the text"),
        (True, "#VALUE!", "holds TRUE"),
        ("#DIV/0!", "#VALUE!", "holds an error value"),
        (-2146826246, "#VALUE!", "holds an error value"),
        (-3, "#NUM!", "mean is -3; it must be a number from 0"),
        (float("inf"), "#NUM!", "mean is inf"),
        (float("nan"), "#NUM!", "mean is nan"),
    ],
)
def test_a_bad_cell_spoils_only_itself_and_has_the_same_reason_everywhere(cell, marker, words):
    assert udfs.NEWSVENDOR_S(cell, 20, 1, 9) == marker
    assert udfs.NEWSVENDOR_S([[300], [cell], ["300"]], 20, 1, 9) == [[LEVEL], [marker], [LEVEL]]
    reason = udfs.XLSTOCK_WHY("newsvendor_s", cell, 20, 1, 9)
    assert words in reason
    assert udfs.XLSTOCK_WHY("NEWSVENDOR_S", [[300], [cell]], 20, 1, 9) == f"{reason} (row 2, column 1)"
    with pytest.raises(xlstock.InputError) as raised:
        xlstock.newsvendor_s(cell, 20, 1, 9)
    assert str(raised.value) == reason


def test_laws_and_blank_spreads_may_vary_by_row():
    found = udfs.NEWSVENDOR_S(300, [None, None, 20, 20], 1, 9, ["poisson", "gamma", None, "wrong"])
    assert found == [xlstock.newsvendor_s(300, None, 1, 9, "poisson"), "#NUM!", LEVEL, "#VALUE!"]


def test_a_row_of_fields_against_a_column_of_articles():
    found = udfs.NEWSVENDOR_REPORT([[310], [320]], 300, 20, 1, 9, None, ["safety_stock", "Stockout risk"])
    assert np.array(found) == pytest.approx(np.array([[10, 0.308538], [20, 0.158655]]), abs=1e-6)


def test_without_a_field_the_answer_is_a_labelled_table():
    assert udfs.MIN_MAX(10, None, 1, 9, 64, 0, "poisson")[:2] == [["min", 6], ["max", 40]]
    header, first, second = udfs.MIN_MAX([[10], [-1]], None, 1, 9, 64, 0, "poisson")
    assert (header, first[:2], second) == (["min", "max", "cost"], [6, 40], ["#NUM!"] * 3)
    table = udfs.SHARED_LIMIT([30, 20], 5, 1, 9, 1, 40)
    assert [row[0] for row in table] == ["article", 1, 2, "cost", "used", "shadow_price", "gap"]


def test_a_list_may_be_a_row_or_a_column():
    row = udfs.ECHELON_LEVELS(100, 20, [7, 3], [1, 0.3], 20)
    assert udfs.ECHELON_LEVELS(100, 20, [[7], [3]], [[1], [0.3]], 20) == [[row[0]], [row[1]]]
    assert udfs.ECHELON_LEVELS([[100], [-1]], 20, [7, 3], [1, 0.3], 20) == [row, ["#NUM!"] * 2]
    assert udfs.ECHELON_S1S2([[100], [-1]], 20, 7, 3, 20, 0.3) == [row, ["#NUM!"] * 2]
    assert "entry 2 of holding_costs is blank" in udfs.XLSTOCK_WHY("ECHELON_LEVELS", 100, 20, [7, None], [1, 0.3], 20)


def test_kits_for_a_row_of_costs_lie_side_by_side():
    table = udfs.SPARES_KIT([0, 3], 4, [900, 120], [1e3, 1e5])
    assert [row[0] for row in table] == ["cost", "spend", "stockouts", "safety", "allowance 1", "allowance 2"]
    assert [row[1:] for row in table[4:]] == udfs.BAYES_SPARES([[0], [3]], 4, [[900], [120]], [1e3, 1e5])


def test_on_order_broadcasts_or_lists_the_orders():
    one = udfs.LOST_SALES_ORDER([[0], [4]], [2, 6], 5, None, 1, 9, 1, 2, "poisson")
    assert one == [
        [udfs.LOST_SALES_ORDER(stock, due, 5, None, 1, 9, 1, 2, "poisson") for due in (2, 6)] for stock in (0, 4)
    ]
    rows = udfs.LOST_SALES_ORDER([[0], [4], [4]], [[2, 6], [7, 1], [7, "x"]], 5, None, 1, 9, 1, 3, "poisson")
    alone = [
        udfs.LOST_SALES_ORDER(stock, due, 5, None, 1, 9, 1, 3, "poisson") for stock, due in ((0, [2, 6]), (4, [7, 1]))
    ]
    assert rows == [[alone[0]], [alone[1]], ["#VALUE!"]]


def test_rows_with_different_lead_times_list_their_own_orders():
    rows = udfs.LOST_SALES_ORDER(3, [[None, None], [5, None], [5, 2]], 5, None, 1, 9, 1, [[1], [2], [3]], "poisson")
    assert rows == [
        [udfs.LOST_SALES_ORDER(3, due, 5, None, 1, 9, 1, lead, "poisson")]
        for lead, due in ((1, 0), (2, 5), (3, [5, 2]))
    ]


def test_a_bad_history_spoils_only_its_row():
    found = udfs.HISTORY_LEVEL([[4, 6, 5], [4, "x", 5], [None] * 3], [[1], [1], [1]], 0.9)
    assert found == [[udfs.HISTORY_LEVEL([[4], [6], [5]], 1, 0.9)], ["#VALUE!"], ["#NUM!"]]


def test_ranges_that_do_not_fit_are_an_error():
    assert udfs.NEWSVENDOR_S([1, 2, 3], [1, 2], 1, 9) == "#VALUE!"
    assert "do not fit" in udfs.XLSTOCK_WHY("NEWSVENDOR_S", [1, 2, 3], [1, 2], 1, 9)


def test_too_large_an_answer_is_refused():
    assert "more than 5,000,000 cells" in udfs.XLSTOCK_WHY("NEWSVENDOR_S", [[1.0]] * 3000, [1.0] * 3000, 1, 9)


def test_a_call_that_runs_out_of_time_says_so(monkeypatch):
    monkeypatch.setattr(batch.Clock, "left", property(lambda clock: clock.__dict__.pop("seconds", -1)))
    assert udfs.MIN_MAX([10, 11], None, 1, 9, 64, 0, "poisson", "min") == [6, "#NUM!"]
    assert "ran out of time" in udfs.XLSTOCK_WHY("MIN_MAX", [10, 11], None, 1, 9, 64, 0, "poisson", "min")


def test_python_takes_keywords_and_arrays_of_any_shape_and_leaves_them_alone():
    means = np.full((2, 3, 4), 300.0)
    assert np.array_equal(
        xlstock.newsvendor_s(sd=20, mean=means, shortage_cost=9, holding_cost=1), np.full((2, 3, 4), LEVEL)
    )
    assert np.all(means == 300)
    assert xlstock.newsvendor_report(310, 300, 20, 1, 9).safety_stock == 10
