import numpy as np
import openpyxl
import pytest

import xlstock
from xlstock.cli import main
from xlstock.lists.examples import EXAMPLE


def level(mean, sd, target=0.95, measure="cycle", review=1, lead=0, law="negbin"):
    return xlstock.service_level_s(mean, sd, target, measure, review, lead, law)


def test_with_no_costs_and_no_target_it_plans_for_95_and_says_so(run):
    found = run("Item,Avg demand,Std Dev,Lead Time,Price,Stock,On order\nA,10,6,2,2.5,12,5\n")
    expected = level(10, 6, lead=2)
    assert list(found.rows[0])[7:10] == ["level", "order", "safety_stock"]
    assert [found.column(name)[0] for name in ("level", "order", "safety_stock", "stock_value")] == [
        expected,
        expected - 17,
        expected - 30,
        2.5 * expected,
    ]
    assert "95% cycle service" in found.said
    assert "Avg demand  mean" in found.said


def test_a_whole_unit_law_suits_each_article(run):
    found = run("mean,sd,law\n10,6,\n4,2,\n300,5,\n2.3,0,\n0,0,\n10,6,Gamma\n")
    assert [row["law"] for row in found.rows] == [
        "negbin",
        "poisson",
        "normal-units",
        "normal-units",
        "poisson",
        "gamma",
    ]
    assert found.levels[3:] == [3, 0, pytest.approx(level(10, 6, law="gamma"))]


def test_a_rows_own_target_then_a_flag_then_its_costs(run):
    text = (
        "mean,sd,holding_cost,shortage_cost,service,fill_rate\n10,6,1,30,80,\n10,6,1,30,,99%\n10,6,1,30,,\n10,6,,,,\n"
    )
    own = [level(10, 6, 0.8), level(10, 6, 0.99, "fill")]
    assert run(text).levels == [*own, xlstock.order_up_to(10, 6, 1, 30, law="negbin"), level(10, 6)]
    assert run(text, "--service", "70").levels == [*own, *[level(10, 6, 0.7)] * 2]


def test_flags_fill_the_gaps(run):
    flags = "--lead-time", "2w", "--review", "7d", "--holding-rate", "26%", "--shortage-cost", "9"
    found = run("weekly demand,sd,unit_cost\n10,6,100\n", *flags)
    assert found.levels == [xlstock.order_up_to(10, 6, 26 * 7 / 365.25, 9, 1, 2, "negbin")]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("x,6,1,", 'mean holds "x"'),
        ("-1,6,1,", "negative"),
        ("10,,1,", "sd is blank"),
        ("10,6,,", "lead time is blank"),
        ("10,6,1,100", "below 100%"),
        ("10,6,1,1.65", "from 20%"),
        ("#REF!,6,1,", "the error #REF!"),
        ("1e99,6,1,", "larger than"),
        ("10,5,6,1,95", "more cells"),
    ],
)
def test_a_bad_row_gets_its_reason_and_spoils_no_other(run, row, reason):
    found = run(f"article,mean,sd,lead_time,service\nA,10,6,1,\nB,{row}\nC,10,6,1,\n")
    assert found.levels == [level(10, 6, lead=1), None, level(10, 6, lead=1)]
    assert reason in found.rows[1]["note"]
    assert "Row 3: " in found.said


def test_a_list_of_nothing_but_bad_rows_is_written_and_is_no_success(run):
    found = run("article,mean,sd\nA,x,1\n", out="out.xlsx")
    assert (found.code, found.path.exists()) == (1, True)


def test_a_blank_stock_gives_a_level_and_no_order(run):
    found = run("mean,sd,on_hand\n10,6,\n10,6,-3\n10,6,99\n")
    assert found.column("order") == [None, level(10, 6) + 3, 0]


def test_minimum_order_and_pack_size(run):
    found = run("mean,sd,on_hand,MOQ,pack size\n10,0,3,,\n10,0,3,20,\n10,0,3,20,6\n10,0,3,,5\n10,0,10,20,6\n")
    assert found.column("order") == [7, 20, 24, 10, 0]


def test_each_model_gives_its_functions_answer(run):
    rows = "".join(
        f"5,,poisson,1,9,2,3,4,64,{model}\n" for model in ("backorder", "Lost sales", "one period", "min-max")
    )
    found = run("mean,sd,law,holding_cost,shortage_cost,lead_time,on_hand,on_order,order_cost,model\n" + rows)
    policy = xlstock.min_max(5, None, 1, 9, 64, 2, "poisson")
    assert found.levels[0] == xlstock.order_up_to(5, None, 1, 9, 1, 2, "poisson")
    assert found.column("order")[1] == xlstock.lost_sales_order(3, 4, 5, None, 1, 9, 1, 2, "poisson")
    assert xlstock.lost_sales_order(
        [found.levels[1] - 1, found.levels[1]], 0, 5, None, 1, 9, 1, 2, "poisson"
    ).tolist() == [1, 0]
    assert found.levels[2] == xlstock.newsvendor_s(5, None, 1, 9, "poisson")
    assert (found.column("reorder_point")[3], found.levels[3], found.column("order")[3]) == (
        policy.min,
        policy.max,
        policy.max - 7,
    )


def test_one_period_takes_its_costs_from_prices(run):
    found = run("mean,sd,cost,price,salvage\n300,20,0.5,1.2,0.3\n", "--model", "one period")
    assert found.levels == [xlstock.newsvendor_s(300, 20, 0.2, 0.7, "negbin")]


def test_a_budget_is_the_shared_limit_on_stock_value(run):
    found = run(
        "mean,sd,holding_cost,shortage_cost,unit_cost\n10,6,1,9,3\n20,9,1,5,7\n4,3,2,30,11\n", "--budget", "170"
    )
    best = xlstock.shared_limit([10, 20, 4], [6, 9, 3], [1, 1, 2], [9, 5, 30], [3, 7, 11], 170, "negbin", True)
    assert found.levels == best.level.tolist()


@pytest.mark.parametrize("budget", [0, 4000, 12000, 1e6])
def test_a_budget_only_lowers_levels_that_were_set_by_a_target(run, budget):
    free, found = run(EXAMPLE), run(EXAMPLE, "--budget", str(budget))
    assert min(budget, sum(free.column("stock_value"))) * 0.99 <= sum(found.column("stock_value")) <= budget + 1e-6
    assert np.all(np.array(found.levels) <= free.levels)


def test_a_history_gets_the_level_of_history_level(run):
    found = run(EXAMPLE)
    history = np.array([[float(cell) for name, cell in row.items() if name.startswith("20")] for row in found.rows])
    assert found.levels == xlstock.history_level(history, np.array(found.column("lead_time")), 0.95).tolist()


def test_blank_periods_are_missing_unless_told(run):
    text = "article,w1,w2,w3,w4\nA,4,,6,5\n"
    assert run(text).levels == [xlstock.history_level([4, None, 6, 5], 0, 0.95)]
    assert "blanks and no zeros" in run(text).said
    assert run(text, "--blank", "zero").levels == [xlstock.history_level([4, 0, 6, 5], 0, 0.95)]


def test_stock_on_offer_uncaps_the_sales(run):
    found = run("article,w1,w2,w3,offered w1,offered w2,offered w3\nA,20,14,18,20,25,18\n")
    assert found.levels == [xlstock.history_level([20, 14, 18], 0, 0.95, offered=[20, 25, 18])]
    assert "capped" in found.rows[0]["note"]


def test_the_workbook_has_the_plan_a_summary_and_a_chart(run):
    book = openpyxl.load_workbook(run(EXAMPLE, out="out.xlsx").path)
    header, first, *_ = book["Plan"].values
    assert (first[0], first[header.index("level")], first[header.index("2023-01")]) == (
        "00105",
        run(EXAMPLE).levels[0],
        int(run(EXAMPLE).rows[0]["2023-01"]),
    )
    assert len(book["Summary"]._charts) == 1
    assert any("95% cycle service" in str(row[0]) for row in book["Summary"].values)


@pytest.mark.parametrize("name", ["=1+1", "+SUM(A1)", "-2+3", "@x", "<r>x</r>"])
def test_text_stays_text(run, name):
    text = f"article,mean,sd,{name}\n{name},{name},1,{name}\n"
    sheet = openpyxl.load_workbook(run(text, out="out.xlsx").path)["Plan"]
    assert [(sheet[at].value, sheet[at].data_type) for at in ("A2", "B2", "D1", "D2")] == [(name, "s")] * 4
    safe = name if name[0] == "<" else f"'{name}"
    assert [run(text).rows[0][title] for title in ("article", "mean", safe)] == [safe] * 3


def test_a_users_column_named_like_ours_is_kept(run):
    row = run("mean,sd,level,note\n10,6,7,mine\n").rows[0]
    assert (row["level (input)"], row["note (input)"], float(row["level"])) == ("7", "mine", level(10, 6))


def test_no_file_is_written_over(run, tmp_path, capsys):
    (mine := tmp_path / "mine.csv").write_text("mean,sd\n1,1\n")
    for arguments, words in (
        (["--example", "-o", mine], "exists"),
        ([mine, "-o", mine, "--overwrite"], "never changed"),
    ):
        assert main(["plan", *map(str, arguments)]) == 1
        assert words in capsys.readouterr().err
    assert mine.read_text() == "mean,sd\n1,1\n"
    assert [main(["plan", "mine.csv"]) for _ in range(2)] == [0, 0]
    assert sorted(path.name for path in tmp_path.glob("*.xlsx")) == ["mine-plan-2.xlsx", "mine-plan.xlsx"]


def test_a_write_that_fails_leaves_nothing(run, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("xlstock.reports.files.workbook_file.summary_layout", full)
    assert "No space left" in run(EXAMPLE, out="out.xlsx").error


def test_a_trend_or_a_season_is_named_and_planned_as_the_formula_plans_it(run):
    months = np.arange(36)
    means = [200 + 0 * months, 100 * 1.03**months, 300 * 0.97**months, 200 + 80 * np.sin(months * np.pi / 6)]
    history = np.random.default_rng(37).poisson(means)
    lines = [["lead time", *(f"w{month + 1}" for month in months)], *([3, *row] for row in history)]
    found = run("\n".join(",".join(map(str, line)) for line in lines))
    assert [row["note"].partition(",")[0] for row in found.rows] == [
        "",
        "demand has risen",
        "demand has fallen",
        "demand has high and low spells",
    ]
    assert found.levels == xlstock.history_level(history, 3, 0.95).tolist()
