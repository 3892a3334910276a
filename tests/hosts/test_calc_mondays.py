"""A buyer's weeks in the real Calc, with the workbook saved under a new name and opened again each time."""

import csv
import datetime as dt
import os

import openpyxl
import pytest
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from tests.books import firm_sheets
from tests.hosts.real_calc import needs_calc
from tests.memory.shop import column, exports, lines, monday, place_of
from tests.memory.test_transfers import chain
from tests.running import write_workbook

pytestmark = needs_calc


class Buyer:
    def __init__(self, calc, folder):
        self.calc, self.folder, self.saves = calc, folder, 0

    def start(self, sheets):
        write_workbook(book := self.folder / "firm.xlsx", sheets)
        self.calc.open(book)
        self.calc.press("Order now")
        self.calc.press("Order now")

    def paste(self, sheets):
        for name, rows in sheets.items():
            self.calc.activate(name)
            self.calc.call("CurrentController.ActiveSheet.clearContents", 7)
            cells = [[str(cell) if isinstance(cell, dt.date) else cell for cell in row] for row in rows]
            self.calc.put(f"A1:{get_column_letter(len(rows[0]))}{len(rows)}", cells)

    def address(self, sheet, article, name, **others):
        self.calc.activate(sheet)
        row, place = place_of(self.calc.table(sheet), article, name, **others)
        return f"{get_column_letter(place)}{row}"

    def type(self, sheet, article, name, text, **others):
        self.calc.type({self.address(sheet, article, name, **others): text})

    def column(self, sheet, name):
        return column(self.calc.table(sheet), name)

    def reopen(self):
        self.saves += 1
        self.calc.save(path := self.folder / f"week-{self.saves}.xlsx")
        self.calc.open(path)
        return path

    def picture(self, name):
        if folder := os.environ.get("XLSTOCK_PICTURES"):
            self.calc.print_to(f"{folder}/{name}.pdf")


@pytest.fixture
def buyer(calc, tmp_path):
    return Buyer(calc, tmp_path)


def test_four_mondays_buy_nothing_twice_and_forget_nothing(calc, buyer):
    """Each article sells 10 a week, and what is on hand and truly on order must be 40 after every Monday."""

    def statuses():
        return {(line["order_no"], line["article"]): line["status"] for line in lines(calc.table("Placed"))}

    def order_and_place(week, stock, open_orders):
        buyer.reopen()
        buyer.paste(exports(week, stock, open_orders))
        calc.press("Order now")
        bought = buyer.column("Buy", "order")
        calc.press("Place orders")
        return bought

    buyer.start(exports(0, {"A": 30, "B": 30, "C": 30, "D": 30}))
    assert buyer.column("Buy", "order") == {"A": 10, "B": 10, "C": 10, "D": 10}
    buyer.type("Buy", "A", "order", 600)
    assert calc.table("Buy")[1][0].startswith("Lines to order: 4, for 1,260.00.")
    for button in ("Place orders", "Place orders", "Order now", "Place orders"):
        calc.press(button)
    assert buyer.column("Placed", "quantity") == {"A": 600, "B": 10, "C": 10, "D": 10}
    assert (len(statuses()), buyer.column("Buy", "order")) == (4, {})

    # The export shows none of them yet, and the typed 600 is not bought again.
    assert order_and_place(1, {"A": 20, "B": 20, "C": 20, "D": 20}, []) == {"B": 10, "C": 10, "D": 10}

    # Week 0's orders show late: Acme's by our number, and C by the system's own. D's is cancelled.
    buyer.type("Placed", "D", "status", "cancelled", order_no="XS-00002")
    shown = [["XS-00001", "A", 600, monday(3)], ["XS-00001", "B", 10, monday(3)], ["4711", "C", 10, monday(3)]]
    assert order_and_place(2, {"A": 10, "B": 10, "C": 10, "D": 10}, shown) == {"B": 10, "C": 10, "D": 20}
    assert statuses()["XS-00002", "C"] == statuses()["XS-00001", "A"] == "in open orders"
    assert "(CANCELLED, was 10)" in str(calc.table("Purchase orders"))
    buyer.picture("third-monday")

    # A and B come whole, and 4 of C's 10.
    assert order_and_place(3, {"A": 600, "B": 10, "C": 4, "D": 0}, [["4711", "C", 6, monday(4)]]) == dict.fromkeys(
        "BCD", 10
    )
    found = statuses()
    assert [found["XS-00001", "A"], found["XS-00001", "B"], found["XS-00002", "C"]] == ["received"] * 2 + [
        "in open orders"
    ]
    calc.press("Order now")
    assert buyer.column("Articles", "position") == {"A": 600, "B": 40, "C": 40, "D": 40}
    assert [row[0] for row in calc.table("Since last week")[-4:]] == [str(monday(week)) for week in range(4)]
    assert not [name for name in calc.call("Sheets.ElementNames") if "kept" in name]
    assert openpyxl.load_workbook(buyer.reopen())["Buy"]["A4"].font.color.rgb == "FFFFFFFF"
    buyer.picture("fourth-monday")


def test_the_buyers_arrangement_and_notes_stay(calc, buyer, tmp_path):
    buyer.start(exports(0, {"A": 30, "B": 5, "C": 20, "D": 35}))
    buyer.type("Buy", "D", "your_note", "'=ask for a sample")
    buyer.type("Buy", "C", "note", "phoned")
    calc.comment(buyer.address("Buy", "B", "name"), "fragile")
    calc.on_sheet("Columns", "insertByIndex", 3, 1)
    calc.type({"D4": "Twice"} | {f"D{row}": f"=2*E{row}+SUM(Items.E:E)" for row in range(5, 9)})
    calc.type({"C20": "call the bank"})
    calc.width("C1", 9000)
    calc.sort(4, True)
    calc.filter(0, "Birch")
    calc.call("Sheets.moveByName", "Buy", 0)
    calc.press("Buy list as CSV")
    (path,) = tmp_path.glob("firm-buy-*.csv")
    saved = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    assert [(line["article"], line["order_value"]) for line in saved] == [("D", "10"), ("C", "40")]
    calc.press("Place orders")
    assert buyer.column("Placed", "quantity") == {"C": 20, "D": 5}

    for week, stock in ((1, {"A": 0, "B": 25, "C": 10, "D": 90}), (2, {"A": 0, "B": 25, "C": 10, "D": 5})):
        buyer.reopen()
        buyer.paste(exports(week, stock))
        calc.press("Order now")
    buy = calc.table("Buy")
    assert [(line["article"], line["order"], line["twice"], line["your_note"]) for line in lines(buy)] == [
        ("C", 10, 28, "phoned"),
        ("B", 15, 38, "fragile"),
        ("D", 30, 68, "=ask for a sample"),
        ("A", 40, 88, ""),
    ]
    assert [line["article"] for line in lines(calc.in_view("Buy"))] == ["C", "D"]
    assert (buy[-1][2], calc.width("C1")) == ("call the bank", pytest.approx(9000, rel=0.05))
    names = calc.call("Sheets.ElementNames")
    assert (names[0], [name for name in names if "kept" in name]) == ("Buy", [])


def test_why_is_renewed_or_marked_as_old_and_a_stopped_run_cannot_be_placed(calc, buyer):
    buyer.start(exports(0, {"A": 30, "B": 5}))
    calc.press("Place orders")
    address = buyer.address("Buy", "B", "name")
    # It answers from the run, whatever the sheets have come to hold.
    buyer.paste(exports(1, {"A": 0, "B": 0}))
    buyer.reopen()
    calc.activate("Buy")
    calc.select(address)
    calc.press("Why this number?")
    assert calc.table("Why")[1][0].startswith("Order 35.")
    calc.press("Order now")
    assert calc.table("Why")[1][0].startswith("Order 5.")

    calc.activate("Items")
    calc.type({"D1": "Free"})
    calc.press("Order now")
    calc.press("Place orders")
    assert calc.table("Why")[1][0][:4] == calc.table("Buy")[1][0][:4] == "Old:"
    assert buyer.column("Placed", "quantity") == {"A": 10, "B": 35}
    buyer.paste(exports(1, {"A": 0, "B": 0}))
    calc.press("Order now")
    assert buyer.column("Buy", "order") == {"A": 30, "B": 5}
    assert not [name for name in calc.call("Sheets.ElementNames") if "kept" in name]


def test_placing_asks_again_after_new_exports(calc, buyer):
    buyer.start(exports(0, {"A": 30}))
    buyer.paste(exports(1, {"A": 20}))
    for is_placed in (False, True):
        calc.press("Place orders")
        assert ("Placed" in calc.call("Sheets.ElementNames")) == is_placed


def test_a_run_that_fails_while_it_writes_loses_nothing(calc, buyer):
    buyer.start(exports(0, {"A": 30, "B": 5}))
    calc.press("Place orders")
    buyer.type("Buy", "A", "your_note", "mine")
    buyer.paste(exports(1, {"A": 20, "B": 0}))
    calc.activate("Attention")
    calc.call("CurrentController.ActiveSheet.protect", "")
    calc.press("Order now")
    calc.activate("Attention")
    calc.call("CurrentController.ActiveSheet.unprotect", "")
    calc.press("Order now")
    assert (buyer.column("Buy", "order"), buyer.column("Buy", "your_note")["A"]) == ({"A": 10, "B": 5}, "mine")
    assert buyer.column("Placed", "due") == dict.fromkeys("AB", to_excel(monday(3)))


def test_purchase_orders_print_apart_and_the_backtest_has_a_button(calc, buyer, tmp_path):
    buyer.start(firm_sheets())
    calc.press("Place orders")
    calc.press("Purchase orders as CSV")
    assert len(list(tmp_path.glob("firm-purchase-orders/XS-*.csv"))) == 4
    calc.press("Would it have worked?")
    assert "promised 95.0% cycle service and achieved" in calc.table("Backtest")[1][0]
    sheet = openpyxl.load_workbook(buyer.reopen())["Purchase orders"]
    titles = [cell.row for cell in sheet["A"] if str(cell.value).startswith("Purchase order XS")]
    assert [each.id + 1 for each in sheet.row_breaks.brk] == titles[1:]
    assert f"$A${titles[0]}:" in sheet.print_area
    buyer.picture("example")


def test_transfers_are_typed_over_placed_and_followed(buyer):
    locations = [["Location", "Supplied by", "Transfer time (days)"], ["Leeds", "DC", 10], ["York", "DC", 10]]
    buyer.start(chain(0, 50, 15, 20) | {"Locations": locations})
    buyer.calc.activate("Set-up")
    row = [cells[0] for cells in buyer.calc.table("Set-up")].index("Plan by") + 1
    buyer.calc.type({f"B{row}": "location"})
    for _ in range(2):
        buyer.calc.press("Order now")
    buyer.type("Transfers", "A", "order", "12", location="Leeds")
    buyer.calc.press("Place orders")
    buyer.picture("transfers")
    sent = [(line["location"], line["order"], line["placed_as"][:3]) for line in lines(buyer.calc.table("Transfers"))]
    assert sent == [("Leeds", 12, "XS-"), ("York", 5, "XS-")]
    buyer.reopen()
    buyer.paste(chain(1, 33, 5, 10))
    buyer.calc.press("Order now")
    assert [line["order"] for line in lines(buyer.calc.table("Transfers"))] == [8, 10]
