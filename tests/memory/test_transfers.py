"""Transfers and assembly orders from one Monday to the next. Each shop has always sold 10 a week."""

import openpyxl
import pytest

from tests.memory.shop import exports, lines, monday

FLAGS = "--warehouse", "DC", "--transfer-time", "10d"


def chain(week, central, leeds, york):
    weeks = range(-26, week)
    return {
        "Sales": [
            ["Article", "Location", *map(monday, weeks)],
            *(["A", shop, *[10] * len(weeks)] for shop in ("Leeds", "York")),
        ],
        "Stock": [["Article", "Location", "On hand"], ["A", "DC", central], ["A", "Leeds", leeds], ["A", "York", york]],
        "Items": [["Article", "Supplier", "Unit cost", "Lead time (days)"], ["A", "Acme", 2, 14]],
    }


def by_place(desk, sheet, name="order"):
    return {line["location"]: line[name] for line in lines(desk.sheet(sheet))}


@pytest.fixture
def placed(desk):
    desk.order(chain(0, 50, 15, 20), *FLAGS)
    assert desk.place() == 0
    return desk


def test_each_shop_has_a_number_and_a_page_and_none_a_purchase_order(placed):
    assert by_place(placed, "Transfers") == {"Leeds": 10, "York": 5}
    assert by_place(placed, "Transfers", "placed_as") == {"Leeds": "XS-00002", "York": "XS-00003"}
    assert len(openpyxl.load_workbook(placed.book)["Transfers"].row_breaks.brk) == 1
    assert "Leeds" not in str(placed.sheet("Purchase orders")) and list(by_place(placed, "Buy")) == ["DC"]


def test_the_same_day_orders_nothing_twice_and_keeps_the_picking_list(placed):
    before = by_place(placed, "Articles", "level")
    assert placed.order(chain(0, 50, 15, 20)) == {}
    assert (by_place(placed, "Transfers"), by_place(placed, "Articles", "order")) == (
        {"Leeds": 10, "York": 5},
        dict.fromkeys(before, 0),
    )
    assert placed.place() == 0 and len(lines(placed.sheet("Placed"))) == 3


def test_a_transfer_counts_on_its_way_and_is_closed_when_the_stock_shows_it(placed):
    placed.order(chain(1, 35, 5, 10))
    assert (by_place(placed, "Transfers"), by_place(placed, "Buy")) == ({"Leeds": 10, "York": 10}, {"DC": 20})
    placed.place()
    bought = by_place(placed, "Placed", "quantity")["DC"]
    placed.order(chain(2, 15 + bought, 5, 5))
    first = [line["status"] for line in lines(placed.sheet("Placed")) if line["order_no"] <= "XS-00003"]
    assert first == ["received"] * 3


def test_a_typed_transfer_stays_and_is_placed_only_if_the_warehouse_has_it(desk):
    desk.order(chain(0, 50, 15, 20), *FLAGS)
    desk.type("Transfers", "A", "order", 48, location="Leeds")
    typed = desk.count
    desk.place()
    assert "48 for Leeds is more than the 45 that DC has left" in desk.said
    desk.book.unlink()
    desk.count = typed
    desk.order(chain(0, 50, 15, 20))
    assert by_place(desk, "Transfers") == {"Leeds": 48, "York": 2}


def test_why_shows_the_chain_and_its_sum_adds_up(desk):
    desk.order(chain(0, 5, 15, 20), *FLAGS, "--why", "A")
    rows = desk.sheet("Why")
    figures = {row[0]: row[1] for row in rows}
    assert {"A at DC: this one", "A at Leeds: from DC"} <= figures.keys()
    assert figures["Order"] == by_place(desk, "Buy")["DC"]


def test_a_kit_to_make_is_placed_as_an_assembly_order_and_is_not_bought(desk):
    sheets = exports(0, {"A": 500, "K": 0}) | {
        "Kits": [["Parent", "Component", "Quantity", "Made"], ["K", "A", 2, "to stock"]]
    }
    assert desk.order(sheets, "--buy-list", desk.folder / "buy.csv") == {"K": 40}
    assert (desk.column("Buy", "supplier"), desk.column("Can make", "can_make_now")) == ({"K": "Made here"}, {"K": 250})
    assert len((desk.folder / "buy.csv").read_text().splitlines()) == 1
    desk.place()
    assert "Assembly order XS-00001" in str(desk.sheet("Purchase orders"))


def test_a_firm_with_one_place_sees_nothing_of_this(desk):
    desk.order(exports(0, {"A": 5}))
    assert openpyxl.load_workbook(desk.book).sheetnames == [
        "Buy",
        "Attention",
        "Articles",
        "Summary",
        "Set-up",
        "Memory",
    ]
    assert not {"supplied_by", "can_make", "expiring"} & lines(desk.sheet("Articles"))[0].keys()
    assert not {"Warehouse", "Transfer time", "Kit sales are"} & {row[0] for row in desk.sheet("Set-up")}


def test_a_placed_transfer_cannot_be_raised_beyond_the_stock(placed):
    placed.type("Placed", "A", "quantity", 500, location="York")
    placed.place()
    assert "500 for York is 460 more than DC had" in placed.said and "Amended" not in placed.said
    placed.order(chain(0, 50, 15, 20))
    assert "take more of A than there is" in placed.said


def test_a_picked_kit_is_never_taken_to_have_sold_out(desk):
    for week in range(4):
        kits = {"Kits": [["Parent", "Component", "Quantity"], ["K", "A", 2]]}
        desk.order(exports(week, {"A": 500 - 30 * week, "K": 0}) | kits, "--kit-sales", "separate")
    assert "sold out" not in str(desk.sheet("Articles"))
    assert desk.column("Articles", "level")["A"] == 120


@pytest.mark.parametrize(("leeds", "status"), [(3, "received"), (0, "overdue")])
def test_a_transfer_is_chased_only_if_the_stock_shows_none_of_it(desk, leeds, status):
    desk.order(chain(0, 50, 20, 20), *FLAGS)
    desk.place()
    desk.order(chain(2, 40, leeds, 5))
    assert by_place(desk, "Placed", "status")["Leeds"] == status
