"""From one Monday to the next with the command, against a shop whose true orders are known."""

import csv
import datetime as dt
import random
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.memory.shop import exports, lines, monday


@pytest.mark.parametrize("shown_by", ["our number", "their number", "no number", "a total", "nothing"])
def test_what_is_truly_on_order_counts_once_however_late_it_is_shown(desk, shown_by):
    """Nearly every order is for one pack of 10, so no quantity tells one from another."""
    rng = random.Random(shown_by)
    stock = dict.fromkeys("ABCDEF", 15)
    sold = {name: [rng.randint(8, 12) for _ in range(7)] for name in stock}
    coming = [(f"P{week}{name}", name, 10, week, -1) for name in stock for week in (1, 2)] * (shown_by != "nothing")
    stock = stock if coming else dict.fromkeys(stock, 38)
    for week in range(7):
        for _, name, quantity, due, _ in coming:
            stock[name] += quantity * (due == week)
        coming = [each for each in coming if each[3] > week]
        listed = [
            [number, name, quantity, monday(due)] for number, name, quantity, due, entered in coming if entered <= week
        ]
        sheets = exports(week, stock, listed, sold=sold)
        sheets["Items"] = [[*row, "Pack size" if row[0] == "Article" else 10] for row in sheets["Items"]]
        if shown_by == "no number":
            sheets["Open orders"] = [row[1:] for row in sheets["Open orders"]]
        elif shown_by in ("a total", "nothing"):
            del sheets["Open orders"]
        for row in sheets["Items"] if shown_by == "a total" else ():
            row.append("On order" if row[0] == "Article" else sum(each[2] for each in listed if each[1] == row[0]))
        desk.order(sheets)
        truth = {name: held + sum(each[2] for each in coming if each[1] == name) for name, held in stock.items()}
        assert desk.column("Articles", "position") == truth, week
        desk.place()
        for line in lines(desk.sheet("Placed")):
            if line["ordered_on"].date() == monday(week):
                number = line["order_no"] if shown_by == "our number" else f"P{week + 3}{line['article']}"
                coming.append((number, line["article"], line["quantity"], week + 3, week + rng.randint(1, 2)))
        stock = {name: held - sold[name][week] for name, held in stock.items()}


@pytest.mark.parametrize("lead_weeks", [1, 2])
@pytest.mark.parametrize("come", ["after the export", "before the export", "either way"])
def test_a_delivery_that_only_the_stock_shows_is_credited_to_its_own_line(desk, lead_weeks, come):
    rng = random.Random(come)
    sold = {name: rng.sample(range(5, 16), 7) for name in "ABCD"}
    stock = dict.fromkeys(sold, 10 * lead_weeks + 3)
    coming = []
    for week in range(7):
        for line in [line for line in coming if line["due"].date() <= monday(week)]:
            is_early = come == "before the export" or (come == "either way" and rng.random() < 0.5)
            if is_early or line["due"].date() < monday(week):
                stock[line["article"]] += line["quantity"]
                coming.remove(line)
        desk.order(exports(week, stock, lead_time=7 * lead_weeks, sold=sold))
        on_order = {name: sum(line["quantity"] for line in coming if line["article"] == name) for name in stock}
        assert desk.column("Articles", "position") == {name: stock[name] + on_order[name] for name in stock}, week
        desk.place()
        coming += [line for line in lines(desk.sheet("Placed")) if line["ordered_on"].date() == monday(week)]
        stock = {name: held - sold[name][week] for name, held in stock.items()}


def test_a_typed_order_is_for_its_day_and_a_level_until_its_last(desk):
    stock = {"A": 30, "B": 30, "C": 30, "D": 50}
    desk.order(exports(0, stock))
    desk.type("Buy", "A", "order", 600)
    desk.type("Articles", "B", "level", 70)
    desk.type("Articles", "C", "level_override", 90)
    desk.type("Articles", "C", "override_until", monday(1))
    desk.edit("Buy", lambda sheet: (sheet.cell(8, 2, "d"), sheet.cell(8, 4, 7)))
    for _ in range(2):
        assert desk.order(exports(0, stock)) == {"A": 600, "B": 40, "C": 60, "D": 7}
    assert desk.order(exports(1, stock)) == {"A": 10, "B": 40, "C": 60}
    assert "have lapsed: A (600)" in desk.said
    assert desk.order(exports(2, stock)) == {"A": 10, "B": 40, "C": 10}


def test_an_order_in_the_users_own_list_lapses_too(desk):
    def week(number):
        sheets = exports(number, {"A": 30})
        sheets["Items"] = [[*row, typed] for row, typed in zip(sheets["Items"], ("order_override", 600))]
        return desk.order(sheets)["A"]

    assert [week(number) for number in (0, 0, 1, 1, 2)] == [600, 600, 10, 10, 10]


def test_a_smaller_order_or_a_budget_is_not_made_up_on_the_same_day(desk):
    sheets = exports(0, {"A": 0, "B": 0, "C": 0})
    desk.order(sheets)
    desk.type("Buy", "A", "order", 5)
    desk.place("--supplier", "acme")
    assert desk.column("Buy", "placed_as") == {"A": "XS-00001", "B": "XS-00001", "C": None}
    assert desk.order(sheets, "--budget", "100") == {"C": 5}
    assert desk.place("--supplier", "Cedar") == 1
    assert 'no line for "Cedar"; it has Birch' in desk.said


def test_a_line_that_is_never_shown_counts_until_it_is_due_and_is_then_raised(desk):
    desk.order(exports(0, {"A": 30}))
    desk.place()
    assert desk.order(exports(3, {"A": 0})) == {"A": 30}
    sold_out = exports(4, {"A": 0}, sold={"A": [10, 10, 10, 0]})
    assert desk.order(sold_out) == {"A": 40}
    assert ("Chase", "A", "XS-00001") in desk.advice()
    assert "Check: 1 placed line past due" in desk.said
    desk.type("Placed", "A", "due", monday(5))
    assert desk.order(sold_out) == {"A": 30}


@pytest.mark.parametrize(("week", "review", "is_doubted"), [(1, "1w", False), (2, "1w", True), (4, "4w", False)])
def test_a_workbook_that_has_missed_a_run_gets_a_check(desk, week, review, is_doubted):
    desk.order(exports(0, {"A": 30}), "--review", review)
    desk.order(exports(week, {"A": 20}))
    assert (f"Check: this workbook was last run for {monday(0)}" in desk.said) == is_doubted


def test_a_workbook_saved_before_placing_gets_a_check(desk):
    desk.order(exports(0, {"A": 30}))
    desk.place()
    desk.order(exports(1, {"A": 20}))
    assert "none of the orders" not in desk.said
    desk.order(exports(2, {"A": 10}))
    assert f"Check: this workbook has none of the orders of {monday(1)} as placed" in desk.said


def test_a_run_with_last_weeks_sales_leaves_no_trace(desk):
    """A is shown by the open orders and B only by the stock. Both come in the second week."""
    desk.order(exports(0, {"A": 20, "B": 20}, lead_time=14))
    desk.place()
    desk.order(exports(1, {"A": 10, "B": 10}, [["P1", "A", 10, monday(2)]], lead_time=14))
    desk.place()
    right = exports(2, {"A": 9, "B": 11}, lead_time=14)
    desk.order(right | {"Sales": exports(1, {"A": 9, "B": 11})["Sales"]})
    assert "today is still taken to be" in desk.said
    assert desk.order(right) == {"A": 11, "B": 9}
    assert {line["status"] for line in lines(desk.sheet("Placed")) if line["order_no"] == "XS-00001"} == {"received"}


def test_the_rest_of_a_part_delivery_counts_once_it_has_a_new_date(desk):
    desk.order(exports(0, {"A": 0, "B": 50}, lead_time=7))
    desk.place()
    half_came = exports(2, {"A": 0, "B": 30}, lead_time=7, sold={"A": [5, 5], "B": [10, 10]})
    desk.order(half_came)
    desk.type("Placed", "A", "due", monday(2, 3))
    desk.place()
    assert "A: your change on Placed may change it" in desk.said
    for _ in range(2):
        desk.order(half_came)
        assert desk.column("Articles", "position")["A"] == 10


def test_a_delivery_marked_as_received_is_not_credited_to_the_next_line_too(desk):
    desk.order(exports(0, {"A": 10}, lead_time=7))
    desk.place()
    desk.order(exports(1, {"A": 0}, lead_time=7))
    desk.place()
    desk.type("Placed", "A", "status", "received", order_no="XS-00001")
    desk.order(exports(2, {"A": 0}, lead_time=7))
    assert desk.column("Articles", "position")["A"] == 10


def test_a_line_that_may_count_twice_or_has_gone_early_gets_a_check(desk):
    desk.order(exports(0, {"A": 30, "B": 30}))
    desk.place()
    listed = [["P1", "A", 7, monday(3)], ["XS-00001", "B", 10, monday(3)]]
    desk.order(exports(1, {"A": 20, "B": 20}, listed))
    assert "Check: 1 placed line may be in your open orders under another number" in desk.said
    desk.order(exports(2, {"A": 10, "B": 10}, listed[:1]))
    assert "Check: 1 placed line gone early from your open orders" in desk.said


def test_a_cleared_order_is_named_as_not_placed(desk):
    desk.order(exports(0, {"A": 30, "B": 30}))
    desk.type("Buy", "A", "order", None)
    desk.place()
    assert (desk.column("Placed", "quantity"), "A: its order is blank" in desk.said) == ({"B": 10}, True)


def test_a_cancelled_line_does_not_count_although_it_is_still_listed(desk):
    desk.order(exports(0, {"A": 30}))
    desk.place()
    desk.type("Placed", "A", "quantity", 0)
    assert desk.order(exports(1, {"A": 20}, [["XS-00001", "A", 10, monday(3)]])) == {"A": 20}
    assert ("Cancel", "A", "XS-00001") in desk.advice()


def test_a_bad_cell_on_placed_spoils_only_its_article_and_stays(desk):
    desk.order(exports(0, {"A": 30, "B": 30}))
    desk.place()
    desk.type("Placed", "A", "due", "soon")
    assert desk.order(exports(1, {"A": 20, "B": 20})) == {"B": 10}
    assert (desk.column("Placed", "due")["A"], '"soon" as its due date' in desk.said) == ("soon", True)


def test_a_change_on_placed_counts_once_before_and_after_the_open_orders_follow(desk):
    desk.order(exports(0, {"A": 30}))
    desk.place()
    desk.order(exports(1, {"A": 20}, [["4711", "A", 10, monday(3)]]))
    desk.type("Placed", "A", "quantity", 25)
    for week, listed in ((1, 10), (2, 10), (2, 25), (3, 25)):
        desk.order(exports(week, {"A": 30 - 10 * week}, [["4711", "A", listed, monday(3)]]))
        assert desk.column("Articles", "on_order") == {"A": 25}
        assert (("Check the order", "A", "XS-00001") in desk.advice()) == (listed == 10)


def test_a_run_on_a_wrong_export_leaves_no_trace(desk):
    desk.order(exports(0, {"A": 30, "B": 30}))
    desk.place()
    shown = [["", name, 10, monday(3)] for name in "AB"]
    desk.order(exports(1, {"A": 20, "B": 20}, shown))
    desk.order(exports(2, {"A": 20, "B": 10}))
    assert desk.column("Placed", "status") == {"A": "received", "B": "received"}
    assert desk.order(exports(2, {"A": 20, "B": 10}, shown[1:])) == {"A": 20, "B": 20}
    assert desk.column("Placed", "status") == {"A": "received", "B": "in open orders"}


def test_open_orders_that_count_in_boxes_are_known_by_their_number(desk):
    def week(number, open_orders):
        sheets = exports(number, {"A": 4}, open_orders)
        sheets["Items"] = [[*row, unit] for row, unit in zip(sheets["Items"], ("Purchase unit", "box of 12"))]
        desk.order(sheets)
        return desk.column("Articles", "on_order")["A"]

    week(0, [])
    desk.place()
    assert [week(number, [["XS-00001", "A", boxes, monday(3)]]) for number, boxes in ((1, 3), (2, 1))] == [36, 12]


@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [
        ("supplier", "Birch", "Not placed: A: its cost and its date are still those of Acme"),
        ("arrives", monday(-9), "Not placed: A: its day of arrival has passed"),
        ("order", -5, 'Not placed: A: its order is "-5"'),
        ("order", 7.5, "Check: A is ordered as 7.5"),
        ("unit_cost", 0, "Check: A has a price of 0"),
    ],
)
def test_a_slip_on_buy_is_named_when_it_is_placed(desk, name, typed, words):
    desk.order(exports(0, {"A": 30, "C": 30}))
    desk.type("Buy", "A", name, typed)
    desk.place()
    assert (words in desk.said, "A" in desk.column("Placed", "quantity")) == (True, words.startswith("Check"))


def test_a_typed_cost_is_the_runs_and_a_mistyped_code_or_a_deleted_line_is_named(desk):
    sheets = exports(0, {"A": 30})
    sheets["Suppliers"] = [["Supplier", "Minimum"], ["Acme", 5]]
    desk.order(sheets)
    desk.type("Buy", "A", "unit_cost", 5.6)
    desk.edit("Buy", lambda sheet: (sheet.cell(6, 2, "AA"), sheet.cell(6, 4, 7)))
    for _ in range(2):
        desk.order(sheets)
        assert ("for 56.00" in desk.said, "not on Buy: AA" in desk.said) == (True, True)
    desk.place()
    desk.edit("Placed", lambda sheet: sheet.delete_rows(5))
    assert (desk.order(sheets), "deleted from Placed" in desk.said) == ({"A": 10}, True)


def test_each_open_order_gets_its_advice(desk):
    open_orders = [
        ["late", "A", 10, monday(-2)],
        ["slow", "B", 30, monday(2)],
        ["early", "C", 50, monday(1)],
        ["idle", "D", 50, monday(1)],
        ["right", "E", 10, monday(2)],
    ]
    desk.order(exports(0, {"A": 20, "B": 5, "C": 120, "D": 900, "E": 25}, open_orders))
    found = [(line["do"], line["order_no"], line["why"]) for line in lines(desk.sheet("Attention")) if line["order_no"]]
    assert found == [
        ("Put off", "early", f"It is not needed until {monday(12)}."),
        ("Cancel", "idle", "It is not needed within a year."),
        ("Bring forward", "slow", f"Ask for it by {monday(0, 3)}, when stock runs out."),
        (
            "Chase",
            "late",
            f"14 days overdue; without it stock runs out on {monday(2)}. It is counted as about to arrive.",
        ),
    ]


def test_a_purchase_order_is_in_the_suppliers_terms_and_has_none_of_our_notes(desk, tmp_path):
    sheets = exports(0, {"A": 10, "B": 30})
    more = [["Supplier code", "Purchase unit"], ["=X1", "box of 12"], ["X2", ""]]
    sheets["Items"] = [row + cells for row, cells in zip(sheets["Items"], more)]
    sheets["Suppliers"] = [
        ["Supplier", "Currency", "Rate", "Order days", "Address"],
        ["Acme", "EUR", 0.8, "Wed", "1 Quay; Cork"],
    ]
    desk.order(sheets, "--firm", "Corner Shop")
    desk.type("Buy", "A", "your_note", "secret")
    desk.type("Buy", "B", "unit_cost", 1.005)
    desk.type("Buy", "B", "order", 1)
    desk.place("--csv", tmp_path / "out")
    printed = [[cell for cell in row if cell is not None] for row in desk.sheet("Purchase orders")[4:]]
    due = dt.datetime(2026, 4, 22)
    assert [row for row in printed if row][:-1] == [
        ["Purchase order XS-00001"],
        ["Date: 2026-04-01"],
        ["To", "From"],
        ["Acme", "Corner Shop"],
        ["1 Quay"],
        ["Cork"],
        ["Our code", "Your code", "Description", "Quantity", "Unit", "Unit price", "Amount", "Deliver by"],
        ["A", "=X1", "Thing A", 3, "box of 12", 24, 72, due],
        ["B", "X2", "Thing B", 1, "each", 1.005, 1.01, due],
        ["Total EUR", 73.01],
    ]
    saved = csv.DictReader((tmp_path / "out/XS-00001 Acme.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(line["supplier_code"], line["amount"], line["currency"]) for line in saved] == [
        ("'=X1", "72.0", "EUR"),
        ("X2", "1.01", "EUR"),
    ]


def test_place_changes_no_other_part_of_the_workbook(desk):
    desk.order(exports(0, {"A": 30}))
    before = zipfile.ZipFile(desk.book)
    desk.place()
    after = zipfile.ZipFile(desk.book)
    changed = {part.rpartition("/")[2] for part in before.namelist() if before.read(part) != after.read(part)}
    assert changed == {"[Content_Types].xml", "workbook.xml", "workbook.xml.rels", "styles.xml", "sheet1.xml"}


def test_notes_and_a_sort_outlast_a_week_off_buy(desk):
    desk.order(exports(0, {"A": 30, "B": 10, "C": 20}))
    desk.type("Buy", "A", "your_note", "ask for green")
    desk.type("Articles", "A", "your_note", "and for red")

    def sort_and_add(sheet):
        rows = sorted(([cell.value for cell in row] for row in sheet[5:7]), key=lambda row: row[3])
        last = sheet.max_column + 1
        sheet.cell(4, last, "Half")
        for number, cells in enumerate(rows, 5):
            for place, cell in enumerate([*cells, f"=D{number}/2"], 1):
                sheet.cell(number, place).value = cell

    desk.edit("Buy", sort_and_add)
    assert desk.order(exports(1, {"A": 90, "B": 90, "C": 90})) == {}
    assert list(desk.order(exports(2, {"A": 5, "B": 10, "C": 20}))) == ["C", "B", "A"]
    written = lines(list(openpyxl.load_workbook(desk.book)["Buy"].values))[-1]
    assert (written["your_note"], written["half"]) == ("and for red; ask for green", "=D7/2")


def test_sorting_the_memory_loses_nothing(desk):
    desk.order(exports(0, {"A": 30, "B": 0, "C": 5}))
    desk.place()
    desk.order(exports(1, {"A": 20, "B": 0, "C": 0}))
    shutil.copy(desk.book, unsorted := desk.folder / "unsorted.xlsx")

    def reverse(first):
        def change(sheet):
            rows = [[cell.value for cell in row] for row in sheet.iter_rows(min_row=first)]
            for number, cells in enumerate(rows[::-1], first):
                for place, cell in enumerate(cells, 1):
                    sheet.cell(number, place).value = cell

        return change

    for sheet, first in (("Placed", 5), ("Memory", 2), ("Articles", 2)):
        desk.edit(sheet, reverse(first))
    found = desk.order(exports(2, {"A": 10, "B": 0, "C": 0})), desk.sheet("Memory"), desk.sheet("Since last week")
    desk.count += 1
    shutil.copy(unsorted, desk.book)
    assert found == (
        desk.order(exports(2, {"A": 10, "B": 0, "C": 0})),
        desk.sheet("Memory"),
        desk.sheet("Since last week"),
    )


def test_sales_with_nothing_on_hand_are_a_floor_on_demand(desk):
    for week in range(5):
        desk.order(exports(week, {"A": 0, "B": 5, "C": 5}, sold={"A": [0] * 5, "B": [0] * 5, "C": [10] * 5}))
    assert desk.column("Memory", "nothing_on_hand_on") == {"A": f"{monday(0)} to {monday(4)}", "B": None, "C": None}
    forecasts = desk.column("Articles", "forecast")
    assert forecasts["B"] < 30 < 39 < forecasts["A"]


def test_since_last_week_gives_causes_and_the_forecasts_error(desk):
    desk.order(exports(0, {"A": 30, "B": 30}))
    desk.place()
    for _ in range(2):
        desk.order(exports(1, {"A": 5, "B": 20}, lead_time=28))
        rows = desk.sheet("Since last week")
        assert rows[0][0] == f"From {monday(0)} to {monday(1)}"
        assert "was 20 units, and 20 were sold" in rows[1][0]
        assert [row[2:] for row in rows if row[0] == "A"] == [
            (10, 35, 50, "Less on hand: +25; higher level: +10; more on order: -10"),
            (40, 50, 20, "Time to cover from 4 to 5 weeks: +10"),
        ]


def test_closed_lines_go_and_the_numbers_carry_on(desk):
    desk.order(exports(0, {"A": 30, "B": 30}))
    desk.place()
    for name in "AB":
        desk.type("Placed", name, "status", "Received")
    desk.type("Placed", "B", "your_note", "two were broken")
    desk.order(exports(1, {"A": 90, "B": 90}))
    desk.order(exports(5, {"A": 30, "B": 90}))
    desk.place()
    assert desk.column("Placed", "order_no") == {"A": "XS-00002", "B": "XS-00001"}


def test_a_memory_of_a_later_format_is_refused(desk):
    desk.order(exports(0, {"A": 30}))

    def later(sheet):
        cell = next(cell for cell in sheet[4] if "format" in str(cell.value))
        cell.value = cell.value.replace('"format":1', '"format":2')

    desk.edit("Buy", later)
    assert (desk.place(), "a later release" in desk.said) == (1, True)


def test_a_memory_of_format_1(desk):
    """Saved after two Mondays, with 600 of A typed and placed, a level and a note for B, and C sold out."""
    desk.count = 1
    shutil.copy(Path(__file__).parents[1] / "released/memory-1.xlsx", desk.book)
    shown = [["XS-00002", "A", 600, monday(3)]]
    assert desk.order(exports(2, {"A": 10, "B": 10, "C": 0}, shown)) == {"B": 10}
    assert (desk.column("Buy", "your_note"), desk.column("Articles", "level")["B"]) == ({"B": "in blue"}, 60)
    assert desk.column("Memory", "nothing_on_hand_on")["C"] == f"{monday(0)} to {monday(2)}"
    assert [row[0] for row in desk.sheet("Since last week")[-3:]] == [str(monday(week)) for week in range(3)]
    desk.place()
    assert "XS-00004" in desk.said
