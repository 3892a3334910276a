import numpy as np
import openpyxl
import pytest

from tests.planner.lists import listed


def test_a_rolling_backtest_is_order_run_on_each_past_date_and_scored_by_hand(run):
    rng = np.random.default_rng(0)
    history = rng.poisson(rng.lognormal(2, 1, (12, 1)) * (1.5 + np.sin(np.arange(40) * np.pi / 6)))
    known = range(30, 39, 2)
    ours = np.array([run(listed(history[:, :now], lead_time=1), job="order").levels for now in known])
    years = np.array([history[:, now - 12 : now] for now in known])
    usual = np.ceil(2 * years.mean(axis=2) + 1.644854 * years.std(axis=2, ddof=1) * 2**0.5)
    coming = np.array([history[:, now : now + 2].sum(axis=1) for now in known])
    scale = 2 * (history[:, :30].mean(axis=1) + 1 / 30)
    losses = [
        np.mean(np.maximum(0.95 * short, -0.05 * short) / scale**0.5) for short in (coming - ours, coming - usual)
    ]

    given = listed(history, lead_time=1, unit_cost=3), "--rolling", "--holdout", "10", "--every", "2"
    found = run(*given, job="backtest")
    for prefix, levels in (("", ours), ("usual_", usual)):
        assert found.column(f"{prefix}level") == pytest.approx(levels.mean(axis=0))
        assert found.column(f"{prefix}achieved") == pytest.approx((coming <= levels).mean(axis=0))
        assert found.column(f"{prefix}stock_value") == pytest.approx(3 * levels.mean(axis=0))
    summary = openpyxl.load_workbook(run(*given, job="backtest", out="out.xlsx").path)["Summary"]
    served = coming <= ours
    peak = served[np.argmax((coming / scale).mean(axis=1))].mean()
    expected = 0.95, served.mean(), peak, losses[0] / losses[1], ours.mean(axis=0).sum()
    assert next(row[1:6] for row in summary.values if row[0] == "xlstock order") == pytest.approx(expected, abs=1e-6)


def test_too_little_held_out_is_refused(run):
    assert "--holdout" in run(listed([[1, 2] * 6], lead_time=5), "--rolling", job="backtest").error
