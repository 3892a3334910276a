import numpy as np
import openpyxl
import pytest

import xlstock
from tests.planner.lists import listed
from xlstock.lists.examples import EXAMPLE


def test_a_backtest_matches_a_replay_by_hand(run):
    found = run(EXAMPLE, "--holdout", "10", "--service", "90", job="backtest")
    history = np.array([[float(cell) for name, cell in row.items() if name.startswith("20")] for row in found.rows])
    covers = np.array(found.column("lead_time"), dtype=int) + 1
    past = history[:, :-10]
    usual = np.ceil(past.mean(axis=1) * covers + 1.2815515655 * past.std(axis=1, ddof=1) * covers**0.5)
    assert found.column("level") == xlstock.history_level(past, covers - 1, 0.9).tolist()
    assert found.column("usual_level") == usual.tolist()
    for prefix in ("", "usual_", "current_"):
        cases = zip(history[:, -10:], covers, found.column(f"{prefix}level"))
        achieved = [np.mean(np.convolve(later, np.ones(cover), "valid") <= level) for later, cover, level in cases]
        assert found.column(f"{prefix}achieved") == pytest.approx(achieved, abs=1e-6)


def test_the_backtest_workbook_compares_and_charts(run):
    summary = openpyxl.load_workbook(run(EXAMPLE, job="backtest", out="out.xlsx").path)["Summary"]
    assert {"xlstock", "Usual formula", "Current levels"} <= {row[0] for row in summary.values}
    assert len(summary._charts) == 1


def test_a_row_that_cannot_be_replayed_says_why(run):
    found = run("article,lead_time,w1,w2,w3,w4,w5,w6\nA,0,1,2,3,4,5,6\nB,9,1,2,3,4,5,6\n", job="backtest")
    assert "do not span" in found.rows[1]["note"]
    assert "needs a history" in run("mean,sd\n1,1\n", job="backtest").error


TWO_ARTICLES = (
    "article,lead_time,unit_cost,current_level,w1,w2,w3,w4,w5,w6,w7,w8,w9,w10,w11,w12\n"
    "A,1,2,9,4,4,4,4,4,4,4,4,3,6,4,1\n"
    "B,0,10,1,2,2,2,2,2,2,2,2,0,5,2,1\n"
)


def summary_rows(found):
    return {row[0]: row[1:6] for row in openpyxl.load_workbook(found.path)["Summary"].values}


def test_the_summary_of_two_articles_worked_by_hand(run):
    """Demand was certain, so the levels are 8 and 2.

    A's three orders face 9, 10 and 5. Of the 6, 4 and 1 wanted after delivery, 8 serves 5, 2 and 1, and 9 serves 6, 3
    and 1. B's four face 0, 5, 2 and 1, of which 2 serves 5 units in all, and 1 serves 3.
    """
    rows = summary_rows(run(TWO_ARTICLES, "--holdout", "4", job="backtest", out="out.xlsx"))
    wanted = 11 / 3 + 8 / 4
    ours = 0.95, (1 / 3 + 3 / 4) / 2, (8 / 3 + 5 / 4) / wanted, 10, 36
    assert rows["xlstock"] == pytest.approx(ours)
    assert rows["Usual formula"] == pytest.approx(ours)
    assert rows["Current levels"][1:] == pytest.approx(((2 / 3 + 2 / 4) / 2, (10 / 3 + 3 / 4) / wanted, 10, 28))
    assert rows[0.8][:4] == pytest.approx((ours[1], ours[1], 36, 36))


def test_each_articles_columns_worked_by_hand(run):
    found = run(TWO_ARTICLES, "--holdout", "4", "--service", "90", job="backtest")
    assert found.column("promised") == [0.9, 0.9]
    assert found.column("stock_value") == found.column("usual_stock_value") == [16, 20]
    assert found.column("current_stock_value") == [18, 10]


@pytest.mark.parametrize(("lead_time", "review"), [(9, 1), (30, 15)])
def test_part_of_a_month_is_judged_as_the_days_behind_it_would_show(run, lead_time, review):
    rng = np.random.default_rng(0)
    days = (rng.random((200, 36 * 30)) < 0.15) * rng.geometric(0.2, (200, 36 * 30))
    text = listed(
        days.reshape(200, 36, 30).sum(axis=2),
        lead_time=lead_time / 30,
        review=review / 30,
        current_level=1.5 * (lead_time + review) * 0.75 // 1,
    )
    found = run(text, "--holdout", "12", job="backtest")
    covers = np.lib.stride_tricks.sliding_window_view(days[:, -360:], lead_time + review, axis=1).sum(axis=2)
    for prefix in ("", "current_"):
        truth = np.mean(covers <= np.array(found.column(f"{prefix}level"))[:, None])
        assert np.mean(found.column(f"{prefix}achieved")) == pytest.approx(truth, abs=0.025)
    assert ("estimated" in found.said) == (lead_time < 30)


def test_capped_sales_are_judged_as_the_demand_behind_them_would_be(run):
    demand = np.random.default_rng(0).normal(100, 20, (100, 48)).round()
    found = run(listed(np.minimum(demand, 102), offered=102, current_level=102), job="backtest")
    for prefix in ("", "current_"):
        truth = np.mean(demand[:, -12:] <= np.array(found.column(f"{prefix}level"))[:, None])
        assert np.mean(found.column(f"{prefix}achieved")) == pytest.approx(truth, abs=0.025)
    assert "capped" in found.checks


def test_current_levels_are_compared_with_ours_on_the_same_rows(run):
    rows = summary_rows(
        run(TWO_ARTICLES.replace("A,1,2,9", "A,1,2,"), "--holdout", "4", job="backtest", out="out.xlsx")
    )
    assert rows["Current levels, on their 1 row"][1:] == pytest.approx((2 / 4, 3 / 8, 1, 10))
    assert rows["xlstock, on those rows"][1:] == pytest.approx((3 / 4, 5 / 8, 2, 20))


def test_an_order_that_spans_a_missing_period_is_not_judged(run):
    found = run(TWO_ARTICLES.replace("3,6,4,1", "3,,4,1"), "--holdout", "4", job="backtest")
    assert found.column("achieved")[0] == 1


def test_the_other_targets_are_replayed_each_with_its_own_levels(run):
    rows = summary_rows(run(EXAMPLE, job="backtest", out="out.xlsx"))
    curve = np.array([rows[target][:4] for target in (0.8, 0.9, 0.95, 0.98, 0.99)])
    assert np.all(np.diff(curve[:, 2:], axis=0) > 0)
    assert curve[2] == pytest.approx([rows[name][place] for place in (1, 4) for name in ("xlstock", "Usual formula")])
