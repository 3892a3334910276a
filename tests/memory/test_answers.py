"""The buyer's answers on a history, from week to week. The shop's true level is 40."""

import pytest

from tests.memory.shop import exports, monday

FREAK = "Real or one-off?"


def questions(desk):
    return {(do, article) for do, article, _ in desk.advice() if do.endswith("?")}


@pytest.mark.parametrize("answer", ["one-off", "real"])
def test_an_answer_on_a_freak_holds_in_later_weeks(desk, answer):
    sold = {"A": [10, 900, 10, 10, 10]}
    assert desk.order(exports(3, {"A": 0}, sold=sold))["A"] < 50
    assert questions(desk) == {(FREAK, "A")}
    desk.type("Attention", "A", "your_answer", answer, do=FREAK)
    for week in (3, 4, 5):
        order = desk.order(exports(week, {"A": 1}, sold=sold))["A"]
        assert order == pytest.approx(40 + 4 * 890 / (26 + week) if answer == "real" else 39, rel=0.1)
        assert not questions(desk)
        assert desk.column("Articles", "your_answers") == {"A": f"{answer} {monday(1)}"}


def test_three_peaks_in_a_row_are_asked_about_and_can_be_left_out(desk):
    sold = {"A": [10, 900, 900, 900, 10]}
    assert desk.order(exports(5, {"A": 0}, sold=sold))["A"] > 100
    assert questions(desk) == {(FREAK, "A")}
    desk.type("Articles", "A", "your_answers", "; ".join(f"one-off {monday(week)}" for week in (1, 2, 3)))
    assert desk.order(exports(5, {"A": 0}, sold=sold))["A"] == pytest.approx(40, rel=0.1)
    assert not questions(desk)


@pytest.mark.parametrize(("answer", "orders"), [("still sold", {"A": 40}), ("out of season", {}), ("ended", {})])
def test_an_answer_on_a_long_stock_out_holds_past_half_a_year(desk, answer, orders):
    sold = {"A": [0] * 30, "B": [10] * 30}
    assert desk.order(exports(9, {"A": 0, "B": 50}, sold=sold)) == {"A": 40}
    desk.type("Attention", "A", "your_answer", answer, do="Still sold?")
    for week in (10, 30):
        assert desk.order(exports(week, {"A": 0, "B": 50}, sold=sold)) == orders
        assert not questions(desk)


def test_a_line_is_not_placed_before_its_answer_is_allowed_for(desk):
    desk.order(exports(9, {"A": 0, "B": 30}, sold={"A": [0] * 9, "B": [10] * 9}))
    desk.type("Attention", "A", "your_answer", "ended", do="Still sold?")
    desk.place()
    assert (desk.column("Placed", "quantity"), "A: your answer on Attention" in desk.said) == ({"B": 10}, True)


def test_an_ended_article_that_sells_again_gets_a_check(desk):
    sold = {"A": [0] * 10 + [5]}
    desk.order(exports(9, {"A": 0}, sold=sold))
    desk.type("Attention", "A", "your_answer", "ended", do="Still sold?")
    assert desk.order(exports(11, {"A": 0}, sold=sold)) == {}
    assert 'sold again since you answered "ended": A' in desk.said


def test_an_answer_that_is_not_understood_is_kept_and_named(desk):
    desk.order(exports(0, {"A": 0}))
    desk.type("Articles", "A", "your_answers", "ask the shop")
    desk.order(exports(0, {"A": 0}))
    assert 'A ("ask the shop")' in desk.said
    assert desk.column("Articles", "your_answers") == {"A": "ask the shop"}


def test_an_answer_that_fits_no_question_is_named(desk):
    desk.order(exports(3, {"A": 0}, sold={"A": [10, 900, 10]}))
    desk.type("Attention", "A", "your_answer", "yes", do=FREAK)
    desk.order(exports(3, {"A": 0}, sold={"A": [10, 900, 10]}))
    assert 'A ("yes")' in desk.said


@pytest.mark.parametrize("stocks", [[0, 0, 20, 20, 20, 20, 20, 20], [20, 20, 20, 20, 20, 20, 0, 0]])
def test_zeros_are_real_once_runs_have_seen_stock_lie_unsold(desk, stocks):
    for week, stock in enumerate(stocks, start=1):
        desk.order(exports(week, {"A": stock}, sold={"A": [0] * 9}))
    assert desk.column("Articles", "forecast")["A"] < 15


def test_an_empty_shelf_is_no_stock_out_for_goods_that_do_not_keep(desk):
    sold = {"A": [7, 13, 12, 8, 9, 11]}
    for week in range(7):
        desk.order(exports(week, {"A": 0}, lead_time=0, sold=sold), "--model", "one-period")
    assert desk.column("Articles", "forecast")["A"] == pytest.approx(10, rel=0.05)


def test_still_sold_undoes_out_of_season(desk):
    sheets = exports(9, {"A": 0, "B": 50}, sold={"A": [0] * 9, "B": [10] * 9})
    desk.order(sheets)
    desk.type("Articles", "A", "your_answers", "out of season; still sold")
    assert desk.order(sheets) == {"A": 40}
