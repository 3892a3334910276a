"""`xlstock.order` and `xlstock.plan`."""

import csv
import datetime as dt
import subprocess
import sys
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import threadpoolctl

import xlstock
from xlstock.cli import main
from xlstock.lists.examples import EXAMPLE, EXAMPLE_FIRM
from xlstock.runs import pipeline
from xlstock.runs.keywords import OrderKeywords, PlanKeywords
from xlstock.runs.settings import flags_of

MONDAYS = pd.date_range("2026-01-05", periods=10, freq="7D")


@pytest.fixture(scope="module")
def firm():
    return xlstock.order(*EXAMPLE_FIRM, service=0.98, budget=4000, ahead="8w")


def as_in_a_csv(columns):
    def text(cell):
        return "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    return [list(columns), *([*map(text, row)] for row in zip(*columns.values()))]


def read(path):
    def plain(cell):
        return cell.removesuffix(".0")

    return [list(map(plain, row)) for row in csv.reader(path.read_text(encoding="utf-8-sig").splitlines())]


def test_order_gives_what_the_command_writes_and_prints(firm, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main("order --example --service 98 --budget 4000 --ahead 8w -o a.csv --buy-list b.csv --ahead-list c.csv".split())
    for columns, name in ((firm.articles, "a"), (firm.buy, "b"), (firm.ahead, "c")):
        assert as_in_a_csv(columns) == read(tmp_path / f"{name}.csv")
    assert "\n".join(firm.findings) in capsys.readouterr().out


def test_plan_gives_what_the_command_writes_and_says_which_to_buy_from(tmp_path):
    main(["plan", "--example", "--fill-rate", "97", "-o", str(tmp_path / "plan.csv")])
    result = xlstock.plan(pd.read_csv(EXAMPLE), fill_rate="97%")
    header, *rows = read(tmp_path / "plan.csv")
    assert list(result.articles) == header
    assert result.articles["level"] == [float(row[header.index("level")]) for row in rows]
    assert "To buy today, use Order now (xlstock order)" in repr(result)


@pytest.mark.parametrize(
    "reader",
    [
        pd.read_csv,
        lambda path: pd.read_csv(path, index_col=0).convert_dtypes(),
        lambda path: pl.read_csv(path, try_parse_dates=True),
        pl.scan_csv,
        lambda path: pd.read_csv(path).to_dict("list"),
    ],
)
def test_frames_give_what_their_files_do(firm, reader):
    result = xlstock.order(*map(reader, EXAMPLE_FIRM), service=98, budget=np.float32(4000))
    assert (result.articles, result.buy) == (firm.articles, firm.buy)


@pytest.mark.parametrize("library", [pd, pl])
def test_any_frame_library_takes_the_columns(firm, library):
    for columns in (firm.articles, firm.buy, firm.ahead, xlstock.plan(example=True).articles):
        assert library.DataFrame(columns).shape == (len(next(iter(columns.values()))), len(columns))
    assert library.DataFrame(firm.buy)["order_value"].sum() <= 4000


def lines():
    return pd.DataFrame({"date": np.repeat(MONDAYS, 2), "article": ["007", "B"] * 10, "quantity": [10, 4] * 10})


@pytest.mark.parametrize(
    "shaped",
    [
        lambda sales: sales,
        lambda sales: sales.assign(
            date=sales.date.dt.tz_localize("Asia/Tokyo"), article=sales.article.astype("category")
        ),
        lambda sales: sales.assign(date=sales.date.dt.to_period("W"), quantity=sales.quantity.map(Decimal)),
        lambda sales: sales.groupby(["article", "date"]).quantity.sum(),
        lambda sales: sales.pivot(index="article", columns="date", values="quantity"),
        lambda sales: sales.pivot(index="article", columns="date"),
        lambda sales: sales.pivot(index="article", columns="date").reset_index(),
        lambda sales: sales.pivot(index="date", columns="article", values="quantity").rename_axis(None),
        lambda sales: {title: column.to_numpy() for title, column in sales.items()},
    ],
)
def test_the_shapes_that_pandas_gives_sales(shaped):
    stock = pd.DataFrame({"on_hand": [5, pd.NA], "lead_time": pd.to_timedelta([14, 7], "D")}, index=["007", "B"])
    found = xlstock.order(shaped(lines()), stock, period="week").articles
    assert (found["article"], found["level"], found["order"]) == (["007", "B"], [30, 8], [25, None])


def test_named_frames_are_read_as_files_of_those_names():
    quantities = pl.DataFrame({"article": ["007", "B"], "quantity": [5, 1]})
    tables = {"sales": lines(), "stock": quantities}
    assert xlstock.order(tables, period="week", lead_time=1).articles["order"] == [15, 7]
    assert xlstock.order(tables, period="week", lead_time=1, open_orders=quantities).articles["order"] == [10, 6]


def test_keywords_take_python_values():
    table = {"article": ["A", "B"], "Kind": ["x", "y"], "Use": [7, 7], "sd": [0, 0], "on_hand": [0, 0]}
    found = xlstock.order(
        table,
        column={"mean": "Use"},
        where={"Kind": "y"},
        period="week",
        lead_time=dt.timedelta(days=3),
        today=pd.Timestamp("2026-03-30"),
        budget=None,
    ).buy
    assert (found["article"], found["order"], found["arrives"]) == (["B"], [10], [dt.date(2026, 4, 2)])


@pytest.mark.parametrize(("command", "keywords"), [("order", OrderKeywords), ("plan", PlanKeywords)])
def test_every_flag_is_a_keyword(command, keywords):
    assert set(keywords.__annotations__) == {flag.replace("-", "_") for flag in flags_of(command)} - {"help"}


@pytest.mark.parametrize(
    ("tables", "options", "error", "words"),
    [
        ([EXAMPLE], {"leadtime": 2}, TypeError, "did you mean lead_time"),
        ([EXAMPLE], {"lead_time": [1, 2]}, TypeError, "one value for lead_time"),
        ([EXAMPLE], {"service": 1.65}, xlstock.InputError, "service: .* 20% or more"),
        ([EXAMPLE], {"budget": float("nan")}, xlstock.InputError, "budget: "),
        ([[1, 2]], {}, TypeError, "table 1 must be a path"),
        ([{"article": ["A"], "mean": [1, 2]}], {}, xlstock.InputError, "differ in length"),
        ([{"article": ["A"], "mean": [float("inf")]}], {}, xlstock.XlstockError, "no row could be planned"),
        (["absent.csv"], {}, xlstock.XlstockError, "absent.csv: there is no such file"),
    ],
)
def test_a_bad_call_names_its_cause(tables, options, error, words):
    with pytest.raises(error, match=words):
        xlstock.order(*tables, **options)


def test_nothing_is_printed_or_written_until_asked_and_no_file_is_written_over(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (source := tmp_path / "list.csv").write_text(text := "article,mean,on_hand\n=1+1,5,0\n")
    result = xlstock.order(source, why="=1+1")
    assert (capsys.readouterr(), list(tmp_path.iterdir())) == (("", ""), [source])
    book = openpyxl.load_workbook(result.save("out.xlsx"))
    assert (book.sheetnames[-2], book["Articles"]["A2"].data_type) == ("Why", "s")
    with pytest.raises(xlstock.XlstockError, match="exists"):
        result.save("out.xlsx")
    with pytest.raises(xlstock.XlstockError, match="never changed"):
        result.save(source, overwrite=True)
    xlstock.order(source, "out.xlsx", output="next.csv", buy_list="buy.csv", service=0.8, save_settings="ours.toml")
    assert xlstock.order(source, settings="ours.toml").articles["order"] == [7]
    assert (source.read_text(), read(tmp_path / "buy.csv")[1][2]) == (text, "7")


def test_neither_frame_library_is_loaded():
    code = "import sys, xlstock; xlstock.order({'article': ['A'], 'mean': [1]}).articles; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert "xlstock.runs.python" in loaded
    assert not {"pandas", "polars"} & set(loaded)


def test_a_run_uses_one_thread_and_gives_the_others_back(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"}

    seen, order = [], pipeline.order
    monkeypatch.setattr(pipeline, "order", lambda *given: seen.append(threads()) or order(*given))
    with threadpoolctl.threadpool_limits(2):
        xlstock.order({"article": ["A"], "mean": [1]})
        assert (seen, threads()) == ([{1}], {2})
