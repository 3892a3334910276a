import random
import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from scipy import stats

import xlstock
from tests.books import ROOT, address, edited, named, nearly, stored
from xlstock.cli import main
from xlstock.templates.formulas import Unsupported, calculate
from xlstock.templates.status import BELOW, UP_TO_DATE

FORMAT_1 = ROOT / "tests/templates/format_1"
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


@pytest.mark.parametrize("name", [path.stem for path in sorted(FORMAT_1.glob("*.xlsx"))])
def test_a_workbook_of_format_1_refreshes_whole(name, refreshed):
    released = ROOT / f"tests/templates/format_1/{name}.xlsx"
    code, out, _ = refreshed(released)
    assert code == 0
    before = stored(released)
    assert {place: cell for place, cell in stored(out).items() if place in before} == nearly(before)
    assert all(address.endswith("1") and len(address) == 3 for _, address in stored(out).keys() - before.keys())
    kept, made = zipfile.ZipFile(released), zipfile.ZipFile(out)
    assert made.namelist() == kept.namelist()
    assert all(made.read(part) == kept.read(part) for part in kept.namelist() if "chart" in part or "style" in part)


@pytest.mark.parametrize("released", sorted(ROOT.glob("tests/templates/format_2/*.xlsx")), ids=lambda path: path.stem)
def test_a_workbook_of_format_2_refreshes_whole(released, refreshed):
    code, out, _ = refreshed(released)
    assert code == 0
    assert stored(out) == nearly(stored(released))


def test_new_inputs_reach_the_sentence_the_table_and_the_chart(refreshed):
    _, out, _ = refreshed(NEWSVENDOR, mean=280, price=2, level_first=270, level_step=5, level_count=40)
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
    sheet = openpyxl.load_workbook(out).active
    assert [sheet[place].value for place in (below_table(1), below_table(0, "G"), below_table(0))] == [
        "my note",
        "=1+1",
        None,
    ]


def test_a_table_that_needs_room_inserts_it_and_references_follow(refreshed, tmp_path):
    book = openpyxl.load_workbook(NEWSVENDOR)
    book.active[below_table(4)] = "mine"
    book.active[below_table(5)] = f'=IF({below_table(4)}="B99",SUM(B6:B7),"")'
    book.active.merge_cells(f"{below_table(2, 'C')}:{below_table(3, 'D')}")
    book.create_sheet("Notes")["A1"] = f"=Newsvendor!{below_table(4)}&{below_table(4)}"
    book.active[address(book.active, "level_count")] = 40
    book.save(tmp_path / "noted.xlsx")
    code, out, said = refreshed(tmp_path / "noted.xlsx")
    assert code == 0, said
    book = openpyxl.load_workbook(out)
    sheet = book.active
    (note,) = (cell for cell in sheet["B"] if cell.value == "mine")
    assert sheet.cell(note.row + 1, 2).value == f'=IF({note.coordinate}="B99",SUM(B6:B7),"")'
    assert book["Notes"]["A1"].value == f"=Newsvendor!{note.coordinate}&{below_table(4)}"
    assert f"C{note.row - 2}:D{note.row - 1}" in sheet.merged_cells
    assert sheet[address(sheet, "table_levels")][40][0].row < note.row - 2


def test_a_table_that_grows_sideways_moves_its_neighbour(refreshed):
    code, out, said = refreshed(source := ROOT / "workbooks/lost-sales.xlsx", demand_count=20)
    assert code == 0, said
    assert len(named(out, "Lost sales", "table_by_demand")[0]) == 21
    assert named(out, "Lost sales", "table_by_outstanding") == named(source, "Lost sales", "table_by_outstanding")
    assert refreshed(Path(shutil.copy(out, out.with_name("again.xlsx"))), demand_count=3)[0] == 0


@pytest.mark.parametrize("source", [NEWSVENDOR, FORMAT_1 / "newsvendor.xlsx"])
@pytest.mark.parametrize("typed", [12.5, "mine", '=IF(1>2,"dear","")'])
def test_a_result_that_was_typed_over_is_kept_and_named(refreshed, source, typed):
    sheet = openpyxl.load_workbook(source).active
    rows = sheet[address(sheet, "table_levels")]
    place = rows[3][1].coordinate
    code, out, said = refreshed(source, mean=310, **{place: typed, rows[5][2].coordinate: None})
    assert (code, openpyxl.load_workbook(out).active[place].value) == (1, typed)
    assert f"in {place};" in said
    assert refreshed(source, mean=310, **{place: None})[0] == 0


def with_a_stored_formula(path, name, formula, value):
    """As a spreadsheet program saves it."""
    edited(NEWSVENDOR, path.with_name("edited.xlsx"), **{name: formula})
    with zipfile.ZipFile(path.with_name("edited.xlsx")) as old, zipfile.ZipFile(path, "w") as new:
        for part in old.namelist():
            new.writestr(
                part,
                re.sub(
                    re.escape(f"{formula[1:]}</f>") + "(<v ?/>|<v></v>)",
                    f"{formula[1:]}</f><v>{value}</v>",
                    old.read(part).decode(),
                ),
            )
    return path


def test_a_users_formula_is_read_by_its_stored_value_unless_that_may_be_stale(refreshed, tmp_path):
    out = refreshed(with_a_stored_formula(tmp_path / "book.xlsx", "mean", "=ROUND(149,-2)", 100))[1]
    assert named(out, "Newsvendor", "best_level") == xlstock.newsvendor_s(100, 20, 0.2, 0.7, "normal-units")
    for formula in ("=sd*10", f"=MAX({below_table(0)})"):
        code, _, said = refreshed(with_a_stored_formula(tmp_path / "book.xlsx", "mean", formula, 100))
        assert code == 1
        assert '"Mean demand" is a formula of yours, in B6' in said


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("newsvendor", {"mean": 1200, "your_level": 1250}),
        ("newsvendor", {"mean": 0.4, "sd": 0.1, "law": "gamma", "your_level": 0.5}),
        ("break-even", {"fixed_cost": 900_000}),
        ("periodic", {"review": 90, "service": 0.9}),
        ("lost-sales", {"yearly_demand": 3000, "on_hand": 150}),
        ("shared-limit", {"means": [30, 20, 40], "limit": 80}),
        ("spares", {"consumed": 40}),
        ("late-deliveries", {"mean": 60, "sd": 12, "stock": 100}),
    ],
)
def test_a_blank_axis_follows_the_inputs_and_the_chart_holds_its_marks(name, inputs, refreshed):
    code, out, said = refreshed(ROOT / f"workbooks/{name}.xlsx", **inputs)
    assert code == 0, said
    sheet = openpyxl.load_workbook(out).active.title
    across = [row[0] for row in named(out, sheet, "xlstock_chart")[1:]]
    assert all(across[0] <= x <= across[-1] for x in named(out, sheet, "xlstock_marks")[0][::2])
    assert len(set(across)) > 7


def test_periodic_takes_a_service_target(refreshed):
    out = refreshed(ROOT / "workbooks/periodic.xlsx", service=0.8)[1]
    assert named(out, "Periodic review", "best_level") == stats.nbinom.ppf(0.8, 3000 / 26, 10 / 36)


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
        ({"mean": "=VLOOKUP(1,X1:Y2,2)"}, "a formula of yours"),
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
    assert "later xlstock" in refreshed(NEWSVENDOR, **{mark: 3})[2]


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
        ("reorder-point", {"measure": "fill", "law": "gamma"}, "When stock"),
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
        ("=ROUND(149,-2)", 100),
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


def formula_cells(path):
    sheet = openpyxl.load_workbook(path).active
    texts = {cell.coordinate: getattr(cell.value, "text", cell.value) for row in sheet["A1:K80"] for cell in row}
    return [cell for cell, text in texts.items() if str(text).startswith("=") and "xlstock_inputs" not in text]


@pytest.mark.parametrize("folder", ["workbooks", "tests/templates/format_2"])
@pytest.mark.parametrize("name", ["newsvendor", "periodic", "reorder-point", "spares", "lost-sales"])
def test_a_formula_that_is_typed_over_is_kept_and_named_and_comes_back_when_cleared(folder, name, refreshed, tmp_path):
    shipped = ROOT / folder / f"{name}.xlsx"
    sheet = openpyxl.load_workbook(shipped).active
    cells = [cell for cell in formula_cells(shipped) if name != "reorder-point" or cell != address(sheet, "quantity")]
    for cell in {*cells[:2], *random.Random(name).sample(cells, min(len(cells), 3))}:
        for typed in (500, "=250*2", None):
            book = openpyxl.load_workbook(shipped)
            book.active[cell] = typed
            book.save(tmp_path / "typed.xlsx")
            code, out, said = refreshed(tmp_path / "typed.xlsx")
            if typed is None:
                assert code == 0
                assert stored(out)[sheet.title, cell] == pytest.approx(stored(shipped)[sheet.title, cell])
            else:
                assert (code, f"our formula in {cell} " in said) == (1, True)
                assert stored(out)[sheet.title, "A3"].startswith("Not refreshed")
                assert openpyxl.load_workbook(out).active[cell].value == typed


def test_the_top_line_speaks_for_every_table(refreshed, tmp_path):
    book = openpyxl.load_workbook(ROOT / "workbooks/spares-kit.xlsx")
    book.active["I24"] = 77
    book.active["C25"] = book.active["C25"].value * 2
    book.save(tmp_path / "typed.xlsx")
    assert stored(refreshed(tmp_path / "typed.xlsx")[1])[book.active.title, "A3"] == BELOW


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ({"A26": "Served", "B23": "Ours", "B26": 0.5}, "B26"),
        ({"A26": "Served", "B26": None}, ""),
        ({"B26": 0.5, "C26": 0.5}, "C26"),
        ({"A26": "Cost", "A28": "Fill rate"}, ""),
        ({"A3": None}, ""),
        ({"A3": UP_TO_DATE, "B20": 200}, "B20"),
    ],
)
def test_other_labels_and_a_lost_status_line_hide_nothing(typed, fault, refreshed, tmp_path):
    book = openpyxl.load_workbook(shipped := ROOT / "workbooks/reorder-point.xlsx")
    for cell, value in typed.items():
        book.active[cell] = value
    book.save(tmp_path / "typed.xlsx")
    code, out, _ = refreshed(tmp_path / "typed.xlsx")
    top, figure = (stored(out)[book.active.title, cell] for cell in ("A3", "B26"))
    if fault:
        assert (code, fault in top) == (1, True)
    else:
        assert (code, top, figure) == (0, UP_TO_DATE, pytest.approx(stored(shipped)[book.active.title, "B26"]))
