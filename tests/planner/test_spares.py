import numpy as np
import openpyxl
import pytest
from scipy import stats

import xlstock
from tests.planner.lists import listed
from xlstock.lists.examples import EXAMPLE

PARTS = (
    "part,class,used,periods,price,allowance,scrap value\nA,x,0,4,900,5,400\n"
    "B,y,3,4,120,1,0\nC,x,12,4,15,2,0\nD,y,1,4,0,0,0\n"
)


def test_kits_are_those_of_spares_kit(run):
    found = run(PARTS, "--stockout-cost", "2000", "50000", "--budget", "300", "--safety", "99", job="spares")
    parts = [0, 3, 12], 4, [900, 120, 15]
    wishes = {"2000": (2000,), "50000": (50000,), "budget": (None, 300), "safety": (None, None, 0.99)}
    for name, (cost, *rest) in wishes.items():
        expected = xlstock.spares_kit(*parts, cost, [5, 1, 2], [400, 0, 0], *rest).allowance
        assert found.column(f"allowance_{name}") == [*expected, None]
    assert "price is blank or 0" in found.rows[3]["note"]


@pytest.mark.parametrize(
    ("typed", "costs"), [("12,000", ["12000"]), ("500,5000", ["500", "5000"]), ("10,100,1000", ["10", "100", "1000"])]
)
def test_commas_in_stockout_costs(typed, costs, run):
    found = run(PARTS, "--stockout-cost", typed, job="spares")
    assert [name.removeprefix("allowance_") for name in found.rows[0] if name.startswith("allowance_")] == costs


@pytest.mark.parametrize("typed", ["12,500", "£1,250,500", "12,5"])
def test_a_stockout_cost_that_may_be_one_figure_or_several_is_refused(typed, run, capsys):
    with pytest.raises(SystemExit):
        run(PARTS, "--stockout-cost", typed, job="spares")
    assert "one figure or several" in capsys.readouterr().err


def test_changes_are_ranked_by_gain_and_totalled_by_class(run):
    book = openpyxl.load_workbook(run(PARTS, "--stockout-cost", "2000", job="spares", out="out.xlsx").path)
    header, *changes = book["Changes"].values
    gains = {row[0]: row[header.index("gain")] for row in changes}
    assert list(gains.values()) == sorted(gains.values(), reverse=True)
    short = xlstock.bayes_report([5, changes[list(gains).index("A")][3]], 0, 4, field="shortage")
    assert gains["A"] == pytest.approx(2000 * (short[0] - short[1]) - 400 * changes[list(gains).index("A")][4])
    assert next(row[5] for row in book["Summary"].values if row[0] == "x") == pytest.approx(gains["A"] + gains["C"])
    assert len(book["Summary"]._charts) == 1


@pytest.mark.parametrize("flags", [(), ("--column", "ignore=current_level", "--column", "ignore=on_hand")])
def test_the_curve_rises_in_cost_and_safety(run, flags):
    summary = openpyxl.load_workbook(run(EXAMPLE, *flags, job="spares", out="out.xlsx").path)["Summary"]
    curve = np.array([(row[1], row[4]) for row in summary.values if str(row[0]).startswith("Point")])
    assert len(curve) > 3
    assert np.all(np.diff(curve, axis=0) > 0)
    assert curve[-1, 1] > 0.998


def test_a_history_gives_the_use_and_a_learnt_prior_stocks_unused_parts_less(run):
    text = "part,price,2024-01,2024-02,2024-03\n" + "".join(f"P{k},10,{k // 20 * 4},0,{k // 20}\n" for k in range(24))
    flat, learnt = (
        run(text, "--stockout-cost", "900", "--cover", "1y", "--prior", p, job="spares").column("allowance_900")
        for p in ("flat", "learnt")
    )
    assert flat[0] == xlstock.bayes_spares(0, 0.25, 10, 900)
    assert learnt[0] < flat[0]


def test_only_parts_used_in_lumps_get_the_lumpy_law(run):
    found = run("part,price,w1,w2,w3,w4\nA,10,0,40,0,0\nB,10,1,0,2,1\n", "--stockout-cost", "900", job="spares")
    assert ["lumps" in row["note"] for row in found.rows] == [True, False]
    lumpy, single = found.column("allowance_900")
    assert single == xlstock.bayes_spares(4, 4, 10, 900)
    assert lumpy > 40 > xlstock.bayes_spares(40, 4, 10, 900)


@pytest.mark.parametrize("spread", [0.3, 1.0])
def test_a_kits_safety_holds_in_the_years_that_follow(run, spread):
    rng = np.random.default_rng(0)
    shape = 300, 60 + 12 * 200
    sizes = np.ceil(rng.lognormal(1, 1, (300, 1)) * rng.lognormal(0, spread, shape))
    use = (rng.random(shape) < 0.12) * np.where(np.arange(300)[:, None] < 100, 1, sizes)
    text = listed(use[:, :60], price=rng.lognormal(3, 1, 300).round(2).tolist())
    allowance = np.array(run(text, "--safety", "90", "--cover", "12", job="spares").column("allowance_safety"))
    assert np.mean(np.all(use[:, 60:].reshape(300, -1, 12).sum(axis=2) <= allowance[:, None], axis=0)) > 0.85


def test_the_kits_figures_against_the_law_of_use(run):
    """Under a flat prior, k used in 4 periods leaves a negative binomial law for the next one."""
    book = openpyxl.load_workbook(run(PARTS, "--stockout-cost", "3000", job="spares", out="out.xlsx").path)
    summary = {row[0]: row[1:6] for row in book["Summary"].values}
    use = stats.nbinom(np.array([1, 4, 13]), 4 / 5)
    price = np.array([900, 120, 15])
    scrap = np.array([400, 0, 0])
    owned = np.array([5, 1, 2])
    counts = np.arange(200)[:, None]
    short = np.cumsum(use.sf(counts)[::-1], axis=0)[::-1]
    spend = np.where(counts > owned, price, scrap) * (counts - owned)
    best = np.argmin(spend + 3000 * short, axis=0)
    for name, held in (("Stock-out cost 3,000", best), ("Current", owned)):
        at = held, np.arange(3)
        expected = held @ price, spend[at].sum(), short[at].sum(), use.cdf(held).prod()
        assert summary[name][:4] == pytest.approx(expected, abs=1e-6)
    spent = spend[best, np.arange(3)]
    assert summary["x"][:4] == pytest.approx((2, 2, spent[2], -spent[0]))
    header, *changes = book["Changes"].values
    assert {row[0]: row[2:6] for row in changes} == {
        name: (owned[part], best[part], best[part] - owned[part], spent[part]) for part, name in enumerate("ABC")
    }
    assert changes[-1][header.index("gain_so_far")] == pytest.approx(sum(row[header.index("gain")] for row in changes))
