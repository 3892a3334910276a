import zipfile

import openpyxl
import pytest

import xlstock
from tests.books import ROOT, address, edited, named, nearly, stored
from xlstock.cli import main
from xlstock.templates import TEMPLATES
from xlstock.templates.build import UP_TO_DATE
from xlstock.templates.formulas import Unsupported, calculate

NEWSVENDOR = ROOT / "workbooks/newsvendor.xlsx"


@pytest.fixture
def refreshed(tmp_path, capsys):
    def run(source, **inputs):
        book = edited(source, tmp_path / "in.xlsx", **inputs) if inputs else source
        before, out = book.read_bytes(), tmp_path / "out.xlsx"
        code = main(["refresh", str(book), "-o", str(out), "--overwrite"])
        assert book.read_bytes() == before
        return code, out, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_workbook_of_format_1_refreshes_whole(name, refreshed):
    released = ROOT / f"tests/templates/format_1/{name}.xlsx"
    code, out, _ = refreshed(released)
    assert code == 0
    assert stored(out) == nearly(stored(released))
    kept, made = zipfile.ZipFile(released), zipfile.ZipFile(out)
    assert made.namelist() == kept.namelist()
    assert all(made.read(part) == kept.read(part) for part in kept.namelist() if "chart" in part or "style" in part)


def test_new_inputs_reach_the_sentence_the_table_and_the_chart(refreshed):
    _, out, _ = refreshed(NEWSVENDOR, mean="=2*140", price=2, level_count=40)
    level, cost = (
        xlstock.newsvendor_s(280, 20, 0.2, 1.5, "normal-units"),
        xlstock.newsvendor_report(465, 280, 20, 0.2, 1.5).cost,
    )
    assert stored(out)["Newsvendor", "A2"].startswith(f"Stock {level:g} units")
    assert named(out, "Newsvendor", "table_levels")[-1][:2] == named(out, "Newsvendor", "xlstock_chart")[-1][:2]
    assert named(out, "Newsvendor", "table_levels")[-1][:2] == [465, pytest.approx(cost)]
    assert UP_TO_DATE in stored(out).values()
    sheet = openpyxl.load_workbook(out).active
    last = sheet[address(sheet, "table_levels")][-1]
    assert (last[2].number_format, sheet.print_area.endswith(f"${last[0].row}")) == ("0.0%", True)


def below_table(rows, column="B"):
    return (
        f"{column}{int(address(openpyxl.load_workbook(NEWSVENDOR).active, 'table_levels').rpartition('F')[2]) + rows}"
    )


def test_a_table_that_shrinks_clears_its_own_cells_alone(refreshed):
    _, out, _ = refreshed(NEWSVENDOR, level_count=3, **{below_table(1): "my note", below_table(0, "G"): "=1+1"})
    cells = stored(out)
    assert (cells["Newsvendor", below_table(1)], cells["Newsvendor", below_table(0, "G")]) == ("my note", 2)
    assert ("Newsvendor", below_table(0)) not in cells


def test_a_table_never_grows_over_a_users_cell(refreshed):
    code, out, said = refreshed(NEWSVENDOR, level_count=30, **{below_table(4): '=""'})
    assert code == 1
    assert "insert rows below it" in said
    assert named(out, "Newsvendor", "table_levels") == named(NEWSVENDOR, "Newsvendor", "table_levels")
    assert any(str(cell).startswith("Not refreshed: it would grow") for cell in stored(out).values())


def test_a_note_in_a_row_inserted_into_a_table_is_kept(refreshed, tmp_path):
    book = openpyxl.load_workbook(NEWSVENDOR)
    name = book.active.defined_names["table_levels"]
    name.attr_text = name.attr_text.rpartition("$")[0] + "$" + below_table(1)[1:]
    book.active[below_table(1)] = "mine"
    book.save(tmp_path / "noted.xlsx")
    code, out, said = refreshed(tmp_path / "noted.xlsx")
    assert (code, stored(out)["Newsvendor", below_table(1)]) == (1, "mine")
    assert "typed inside it" in said


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"mean": None}, '"Mean demand" is blank'),
        ({"law": "weibull"}, "one of normal"),
        ({"salvage": 3}, '"Cost of a unit left over" is -2.5'),
        ({"mean": "=VLOOKUP(1,X1:Y2,2)"}, "an error value"),
    ],
)
def test_a_bad_input_is_named_and_the_table_keeps_its_values(inputs, words, refreshed):
    code, out, said = refreshed(NEWSVENDOR, **inputs)
    assert code == 1
    assert words in said
    assert stored(out)["Newsvendor", "A2"].startswith("Check the yellow cells")
    assert named(out, "Newsvendor", "table_levels") == named(NEWSVENDOR, "Newsvendor", "table_levels")


def test_a_later_format_is_refused(refreshed):
    mark = address(openpyxl.load_workbook(NEWSVENDOR).active, "xlstock_template").rpartition(":")[2]
    assert "later xlstock" in refreshed(NEWSVENDOR, **{mark: 2})[2]


def test_a_workbook_with_no_tables_is_not_written(refreshed):
    code, out, said = refreshed(ROOT / "workbooks/portable.xlsx")
    assert (code, out.exists()) == (1, False)
    assert "no xlstock tables" in said


def test_a_part_named_like_a_formula_stays_text(refreshed, tmp_path):
    book = openpyxl.load_workbook(ROOT / "workbooks/spares-kit.xlsx")
    ((cell,), *_) = book.active[address(book.active, "parts")]
    cell.value, cell.data_type = "=1+1", "s"
    book.save(tmp_path / "kit.xlsx")
    sheet = openpyxl.load_workbook(refreshed(tmp_path / "kit.xlsx")[1]).active
    assert [row[0].data_type for row in sheet[address(sheet, "table_changes")] if row[0].value == "=1+1"] == ["s"]


@pytest.mark.parametrize(
    ("name", "inputs", "sentence"),
    [
        ("lost-sales", {"lead_time": 35, "law": "negbin", "sd": 1.2}, "Order "),
        ("lost-sales", {"lead_time": 5, "method": "optimal"}, "Order "),
        ("shared-limit", {"storable": "yes", "lead_time": 2, "limit": 1e5}, "does not bind"),
        ("late-deliveries", {"lead_time": 0, "periods": None, "discount": 0.9, "law": "gamma"}, "Order "),
        ("seasonal", {"target_flow": None, "method": "orders", "penalty_count": 2}, "Top stock up"),
        (
            "schedule",
            {"shortage_cost": None, "risk": 0.3, "law": "normal-units", "sds": [0] * 10, "max_orders": [None] * 10},
            "Commit",
        ),
        ("break-even", {"backup_cost": 9, "price": 9}, "a loss of"),
        ("spares", {"rate_max": 2, "observed_count": 14}, "Hold "),
        ("spares-kit", {"current": [None] * 8}, "Spend "),
    ],
)
def test_templates_take_their_other_choices(name, inputs, sentence, refreshed):
    code, out, said = refreshed(ROOT / f"workbooks/{name}.xlsx", **inputs)
    assert code == 0, said
    assert sentence in openpyxl.load_workbook(out, data_only=True).active["A2"].value


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("=2-3-4*-2", 7),
        ('=1+2&"a"', "3a"),
        ("=50%*4", 2),
        ("=1/0", "#DIV/0!"),
        ("=ROUND(2.5,0)", 3),
        ("=FIXED(1234.55,1)", "1,234.6"),
        ("=[1]!POISSON_LOSS(0,2)", 2),
    ],
)
def test_the_calculator_follows_the_spreadsheet(formula, value):
    assert calculate(formula, None) == value


@pytest.mark.parametrize("formula", ["=2^3", "=TODAY()", '="1,5"*2', "=IF(1,2)", "=(", "=SUM(1;"])
def test_the_calculator_leaves_alone_what_it_does_not_know(formula):
    with pytest.raises(Unsupported):
        calculate(formula, None)


def test_a_fraction_on_order_is_shared_out_in_full(refreshed):
    inputs = {"yearly_demand": 26, "sd": 0.2, "law": "gamma", "lead_time": 25, "due_first": 2.4, "on_order": 2.4}
    sheet = openpyxl.load_workbook(refreshed(ROOT / "workbooks/lost-sales.xlsx", **inputs)[1]).active
    expected = xlstock.lost_sales_order(0, [1.2, 1.2], 0.1, 0.2, 480 * 0.25 / 260, 140, 10, 25, "gamma")
    assert sheet[address(sheet, "table_by_outstanding")][1][1].value == pytest.approx(expected)


def test_the_price_to_charge_at_least_makes_no_loss(refreshed):
    sentence = stored(refreshed(ROOT / "workbooks/break-even.xlsx", fixed_cost=3470000)[1])["Break-even", "A2"]
    price = float(sentence.removeprefix("Charge at least ").split()[0])
    profits = xlstock.break_even(
        [3248, 3091], [3180, 2900], [150, 240], [price - 0.01, price], 5.4, 1, [150, 100], 3470000, field="profit"
    )
    assert profits[0] < 0 <= profits[1]
