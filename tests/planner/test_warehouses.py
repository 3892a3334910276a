"""A warehouse and its shops. Demand is certain, 10 a week in each shop, unless a test says otherwise."""

import numpy as np
import pytest

from tests.planner.lists import listed, weeks

FLAGS = "--period", "week", "--today", "2026-03-30", "--by", "location"
HEADER = "article,location,supplied_by,lead_time,mean,sd,on_hand\n"


def chain(central, *shops, more=""):
    rows = (f"A,Shop {number},Central,1,10,0,{held}\n" for number, held in enumerate(shops))
    return f"{HEADER}A,Central,,4,0,0,{central}\n{''.join(rows)}{more}"


@pytest.fixture
def order(run):
    def command(content, *flags, **more):
        found = run(content, *FLAGS, *flags, job="order", **more)
        found.at = lambda name: {row["location"]: row[name] for row in found.rows}
        found.orders = {place: float(cell) if cell else None for place, cell in found.at("order").items()}
        return found

    return command


@pytest.mark.parametrize(
    ("stocks", "orders"),
    [
        ((200, 10, 10, 10), [0, 10, 10, 10]),
        ((120, 10, 10, 10), [30, 10, 10, 10]),
        ((0, 10, 10, 10), [150, 0, 0, 0]),
        ((10, 10, 20, 20), [120, 10, 0, 0]),
        ((10, 0, 15), [95, 10, 0]),
        # Six weeks of a shop's sales are of use, and the rest of its stock is not.
        ((0, 500, 10), [50, 0, 0]),
        ((0, 45, 10), [65, 0, 0]),
    ],
)
def test_the_chain_is_bought_for_over_six_weeks_and_no_more_is_sent_than_there_is(order, stocks, orders):
    assert order(chain(*stocks)).column("order") == orders


def test_a_full_warehouse_is_not_dead_and_transfers_cost_nothing(order):
    found = order(
        chain(150, 5, 5).replace("on_hand", "on_hand,unit_cost").replace("0\n", "0,2\n").replace("5\n", "5,2\n")
    )
    assert (found.at("status")["Central"], found.column("order_value")) == ("ok", [0, None, None])
    assert "Order 0 articles now" in found.said


def test_a_budget_and_a_minimum_bear_on_purchases_alone(order):
    rows = chain(60, 10, 10).replace("\n", ",1,Acme,30\n").replace("hand,1,Acme,30", "hand,unit_cost,supplier,mov")
    assert order(rows, "--budget", "35").column("order") == [35, 10, 10]


def test_three_levels_and_a_shop_that_buys_direct(order):
    rows = "A,Central,,4,0,0,0\nA,North,Central,2,0,0,15\nA,Shop,North,1,10,0,10\nA,Far,direct,3,10,0,0\n"
    assert order(HEADER + rows).orders == {"Central": 55, "North": 0, "Shop": 10, "Far": 40}


def test_a_warehouse_buys_for_its_own_customers_too_and_keeps_some_for_them(order):
    found = order(HEADER + "A,Central,,4,10,0,20\nA,Shop,Central,1,10,0,0\n")
    assert found.orders["Central"] == 90
    assert 10 <= found.orders["Shop"] < 20


def test_the_dearer_shortage_is_served_first(order):
    rows = "A,Central,,4,0,0,12,,\nA,Cheap,Central,1,10,3,5,0.1,1\nA,Dear,Central,1,10,3,5,0.1,20\n"
    found = order(HEADER.replace("\n", ",holding_cost,shortage_cost\n") + rows)
    assert (found.orders["Cheap"], found.orders["Dear"]) == (0, 12)


def test_a_circle_is_named_and_spoils_no_other_article(order):
    found = order(HEADER + "A,X,Y,1,10,0,0\nA,Y,X,1,10,0,0\nB,X,,1,10,0,0\n")
    assert "X, which is supplied by Y, which is supplied by X" in found.rows[0]["note"]
    assert found.column("order") == [None, None, 20]


def test_a_shop_that_cannot_be_planned_is_named_at_its_warehouse(order):
    found = order(chain(0, 10, "ten", more="A,Shop 2,Centrl,1,10,0,0\n"))
    assert "Shop 1" in found.at("note")["Central"] and "too little may be bought" in found.checks
    assert '"Centrl", which is no location' in found.at("note")["Shop 2"]


def test_nothing_is_sent_from_stock_that_is_not_known(order):
    found = order(chain("", 0))
    assert (found.orders["Shop 0"], "the stock at Central is not known" in found.at("note")["Shop 0"]) == (None, True)


SALES = "article,location,mean,sd\nA,Leeds,10,0\nA,York,10,0\n"
STOCK = "article,location,on hand\nA,Leeds,10\nA,York,10\nA,DC,40\n"
ITEMS = "article,supplier,lead time,min order,pack size\nA,Acme,4,100,4\n"


@pytest.mark.parametrize("tables", [{"stock": STOCK, "items": ITEMS}, {"items": ITEMS, "stock": STOCK}])
def test_the_suppliers_terms_hold_at_a_warehouse_with_no_sales_row(order, tables):
    found = order(SALES, "--warehouse", "dc", "--transfer-time", "1w", **tables)
    assert found.orders == {"Leeds": 12, "York": 12, "DC": 100}
    assert "no demand" not in found.checks and "whole packs" in found.checks


def test_a_table_of_locations_and_a_transfer_pack(order):
    items = "article,lead time,pack size,transfer pack\nA,4,50,1\n"
    places = "Store,Replenished from,Transit days\nLeeds,DC,7\nYork,DC,14\nDC,,\n"
    assert order(SALES, stock=STOCK, items=items, places=places).orders == {"Leeds": 10, "York": 20, "DC": 100}


def test_an_article_that_the_warehouse_does_not_list_is_bought_there(order):
    stock = STOCK.replace("A,DC", "B,DC")
    found = order(SALES, "--warehouse", "DC", "--transfer-time", "1", "--lead-time", "4", stock=stock)
    assert {(row["article"], row["location"]): row["order"] for row in found.rows}["A", "DC"] == "100"
    assert "A at DC" in found.checks


def test_a_warehouse_that_no_table_has_is_an_error(order):
    assert "Leeds, York" in order(SALES, "--warehouse", "Depot", stock=STOCK).error


@pytest.mark.parametrize(
    ("lines", "orders"),
    [
        ("article,quantity,due\nA,30,2026-04-13\n", [50, 10, 10]),
        ("article,from,to,quantity,due\nA,Central,Shop 0,10,2026-04-01\n", [70, 0, 10]),
    ],
)
def test_open_orders_count_where_they_go(order, lines, orders):
    assert order(chain(20, 10, 10), open_orders=lines).column("order") == orders


@pytest.mark.parametrize(
    ("central", "told", "bought"),
    [(0, "", 120), (20, "", 120), (5, "", 145), (20, "own", 220), (25, "both", 145), (5, "transfers", 120)],
)
def test_a_warehouses_issues_are_not_demand_a_second_time(run, central, told, bought):
    history = [[central] * 30, [10] * 30, [10] * 30]
    columns = {"article": "A", "location": ["DC", "Leeds", "York"], "lead_time": [4, 1, 1], "on_hand": 0}
    flags = ["--warehouse-sales", told] * bool(told)
    found = run(listed(history, weeks(30), **columns), "--warehouse", "DC", *flags, job="order")
    assert (found.column("order")[0], "history of DC" in found.checks) == (bought, bool(central and not told))


def test_shops_that_move_together_need_more_at_the_warehouse(run):
    random = np.random.default_rng(0)

    def safety_stock(swings):
        history = [[0] * 80, *random.poisson(40 * swings * np.ones((12, 1))).tolist()]
        places = ["DC", *map(str, range(12))]
        rows = listed(history, weeks(80), article="A", location=places, lead_time=[4] + [1] * 12, on_hand=0)
        return run(rows, "--warehouse", "DC", job="order").column("safety_stock")[0]

    assert safety_stock(random.gamma(9, 1 / 9, 80)) > 2 * safety_stock(random.gamma(9, 1 / 9, (12, 80)))


def test_an_excess_is_offered_before_anything_is_bought(order):
    found = order("article,location,lead_time,mean,sd,on_hand\nA,Central,1,0,0,900\nA,Shop,1,10,0,5\n")
    assert (found.orders["Shop"], found.at("note")["Shop"]) == (15, "you could move 15 from Central")


def test_the_plan_ahead_buys_what_the_chain_sells_and_lists_no_transfer(order, tmp_path):
    order(chain(100, 10, 10), "--ahead", "6w", "--ahead-list", "ahead.csv")
    lines = [line.split(",") for line in (tmp_path / "ahead.csv").read_text().splitlines()[1:]]
    assert [(line[1], line[4]) for line in lines] == [("Central", "20")] * 5


def test_a_column_that_names_suppliers_makes_no_chain(run):
    found = run("article,supplied by,mean,sd,on_hand\nA,Acme,10,0,0\n", job="order")
    assert (found.column("order"), "supplied_by" in found.rows[0]) == ([10], False)


def test_a_delivery_that_is_due_today_is_named_and_not_sent(order):
    found = order(chain(0, 10), open_orders="article,location,quantity,due\nA,Central,60,2026-03-30\n")
    assert (found.orders["Shop 0"], "due by today" in found.checks) == (0, True)


def test_an_open_order_with_a_blank_location_counts_at_the_warehouse(order):
    lines = "article,location,quantity,due\nA,,30,2026-04-13\nA,Shop 0,4,2026-04-01\n"
    assert order(chain(10, 10), open_orders=lines).column("order") == [6, 6]


def test_a_shop_that_is_out_comes_before_a_warehouse_whose_shops_are_stocked(order):
    rows = "A,DC,,2,0,0,40\nA,North,DC,1,0,0,45\nA,Bath,DC,1,25,6,8\nA,Hull,North,1,25,6,65\nA,York,North,1,25,6,65\n"
    assert order(HEADER + rows).orders["Bath"] >= 34


def test_a_suppliers_name_means_that_it_is_bought(order):
    rows = "article,location,supplier,supplied_by,mean,sd,on_hand\nA,DC,Dairy,,0,0,0\nA,Shop,Dairy,Dairy,10,0,0\n"
    assert order(rows, "--warehouse", "DC").orders == {"DC": 0, "Shop": 10}


def test_what_is_left_of_a_discontinued_article_goes_to_the_shops(order):
    assert order(chain(15, 10, 10), items="article,discontinued\nA,yes\n").column("order") in ([0, 8, 7], [0, 7, 8])


def test_stock_in_a_shop_that_never_sells_it_is_offered(order):
    found = order(SALES, "--warehouse", "DC", "--transfer-time", "1", stock=STOCK + "A,Hull,200\n", items=ITEMS)
    assert found.at("status")["Hull"] == "dead" and "from Hull" in found.at("note")["DC"]


@pytest.mark.parametrize(("shop", "warehouse"), [("S1", "W"), ("Shop", "Warehouse"), ("North", "Depot")])
def test_a_first_location_is_not_taken_for_part_of_the_header(order, shop, warehouse):
    items = f"article,location,lead_time,mean,sd,on_hand\nA,{warehouse},4,0,0,200\nA,{shop},1,10,0,10\n"
    assert order(items, places=f"location,supplied_by\n{shop},{warehouse}\n").orders == {warehouse: 0, shop: 10}


def test_a_shop_that_names_its_warehouse_needs_no_row_among_the_locations(order):
    found = order(chain(200, 10, 10), places="location,supplied_by\nShop 0,Central\n")
    assert (found.orders["Shop 1"], found.checks) == (10, "")
