"""Several tables become one row for each article. None is dropped, and none counted twice."""

import datetime as dt

import numpy as np
import pytest

from tests.lists.samples import DEMANDS, HISTORY, MONTHS, across, lines
from xlstock.errors import XlstockError

SALES = lines("Date,Item,Qty", "{date},{item},{qty}")
SALES_SHEET = [["Date", "Item", "Qty"], *([date, item, qty] for _, date, item, qty in DEMANDS)]
WIDE = across(MONTHS)


@pytest.mark.parametrize("sales", [SALES, WIDE])
def test_files_are_joined_in_any_order(read, sales):
    stock, master = "SKU;Quantity\ncog ;5\nBELT;40\n", "Article;Unit cost;Lead time\nBelt;2,5;1\nCog;1.200,00;2\n"
    found = read(master, sales=sales, stock=stock)
    assert found.histories == HISTORY
    assert [found.figures(name) for name in ("on_hand", "unit_cost", "lead_time")] == [
        {"Belt": 40, "Cog": 5},
        {"Belt": 2.5, "Cog": 1200},
        {"Belt": 1, "Cog": 2},
    ]


def test_sheets_are_told_apart_by_name_and_by_columns(run):
    book = {
        "Read me": [["Exported on Monday"]],
        "Stock": [["Date", "Item", "Qty"], [dt.date(2025, 9, 1), "Belt", 4], [dt.date(2025, 9, 1), "Cog", 1]],
        "Sheet3": [["PO", "Item", "Qty", "Due"], ["P1", "Belt", 6, dt.date(2025, 9, 20)]],
        "Sales": SALES_SHEET,
        "Purchases": [["Date", "Item", "Qty"], [dt.date(2025, 2, 1), "Belt", 99], [dt.date(2025, 3, 1), "Belt", 99]],
    }
    found = run(book, "--lead-time", "1")
    assert found.levels == run(WIDE, "--lead-time", "1").levels
    assert found.column("order") == [found.levels[0] - 10, found.levels[1] - 1]
    assert "Purchases: it is left out" in found.checks
    assert "Read me: It is left out" in found.said


def test_what_does_not_match_is_listed_and_kept(run):
    found = run(SALES, stock="Item,On hand\nBelt,4\nNut,9\n")
    assert [(row["Item"], row["On hand"], row["order"] != "") for row in found.rows] == [
        ("Belt", "4", True),
        ("Cog", "", False),
        ("Nut", "9", True),
    ]
    assert found.levels[2] == 0
    assert "no demand is listed for 1 article: Nut" in found.checks
    assert "no row for 1 article: Cog" in found.checks


def test_an_article_that_a_history_does_not_list_is_not_planned_as_unsold(run):
    found = run(WIDE, stock="Item,On hand\nBelt,4\nCog,1\nNut,9\n")
    assert (found.levels[2], "not in the list of demand" in found.rows[2]["note"]) == (None, True)


def test_a_table_with_no_article_in_common_is_left_out(read):
    found = read(WIDE, stock="Item,On hand\n1001,4\n")
    assert (list(found.histories), "none of its articles" in found.checks) == (["Belt", "Cog"], True)


def test_a_table_is_matched_by_name_where_only_that_is_shared(read):
    assert read(WIDE, stock="Code,Product name,On hand\n1,Belt,4\n2,Cog,6\n").figures("on_hand") == {
        "Belt": 4,
        "Cog": 6,
    }


@pytest.mark.parametrize(
    ("stock", "belt"),
    [
        ("Item,Warehouse,Stock\nBelt,N,4\nBelt,S,4\nCog,N,1", 8),
        ("Item,Batch,Stock\nBelt,a,4\nBelt,b,4\nCog,a,1", 8),
        ("Item,Supplier,Stock\nBelt,Acme,4\nBelt,Bolt Co,4\nCog,Acme,1", 4),
        ("Date,Item,Stock\n2025-08-31,Belt,4\n2025-07-31,Belt,50\n2025-08-31,Cog,1", 4),
        ("Item,Stock\nBelt,4\nBelt,5\nCog,1\nTotal,10", 9),
    ],
)
def test_stock_on_several_rows(read, stock, belt):
    assert read(WIDE, stock=stock).figures("on_hand") == {"Belt": belt, "Cog": 1}


def test_terms_that_disagree_spoil_their_article_alone(run):
    found = run(WIDE, master="Item,Lead time\nBelt,1\nBelt,3\nCog,2\nCog,2\n")
    assert [level is None for level in found.levels] == [True, False]
    assert "rows 2 and 3" in found.rows[0]["note"]


def test_a_bad_stock_cell_spoils_its_sum(run):
    found = run(WIDE, stock="Item,Store,Stock\nBelt,N,4\nBelt,S,#N/A\nCog,N,1\n")
    assert (found.levels[0], "#N/A" in found.rows[0]["note"]) == (None, True)


TWO_STORES = "Item,Store,w1,w2,w3\nBelt,N,1,2,3\nBelt,S,4,5,6\n"


def test_rows_at_places_are_joined_on_both(read):
    found = read(TWO_STORES, stock="Item,Location,Stock\nBelt,S,9\nBelt,N,2\n", master="Item,Cost\nBelt,3\n").articles
    assert (found.on_hand.values.tolist(), found.unit_cost.values.tolist()) == ([2, 9], [3, 3])


def test_one_stock_figure_is_never_counted_for_two_rows(read):
    found = read(TWO_STORES, stock="Item,Stock\nBelt,9\n")
    assert np.isnan(found.articles.on_hand.values).all()
    assert "how to share" in found.checks


def test_the_stock_list_wins_over_a_lines_balance_and_the_list_over_a_master(read):
    stock = "Item,Stock\nBelt,4\nCog,1\n"
    assert read(lines("Date,Item,Qty,Stock", "{date},{item},{qty},99"), stock=stock).figures("on_hand")["Belt"] == 4
    assert read("Item,Mean,Stock\nBelt,5,99\n", stock=stock).figures("on_hand") == {"Belt": 99}


def test_stock_in_another_unit_is_converted_or_refused(read):
    sales = lines("Date,Item,Qty,Unit", "{date},{item},{qty},pcs")
    found = read(sales, stock="Item,Stock,Cost,UoM\nBelt,2,24,Box of 12\nCog,3,5,Crate\n")
    assert (found.figures("on_hand")["Belt"], found.figures("unit_cost")["Belt"]) == (24, 2)
    assert "Crate" in found.faults["Cog"]


def test_one_years_sheet_after_another(read):
    header, *rows = SALES_SHEET
    assert read({"Sales Q1": [header, *rows[:6]], "Sales Q2": [header, *rows[6:]]}).histories == HISTORY
    with pytest.raises(XlstockError, match="--sheet"):
        read({"Sales 1": SALES_SHEET, "Sales 2": SALES_SHEET})


def test_sheet_chooses_which_are_read(read):
    book = {"North": SALES_SHEET, "South": SALES_SHEET[:9], "Stock": [["Item", "Stock"], ["Belt", 4], ["Cog", 1]]}
    assert not read(book, "--sheet", "North").articles.on_hand.given
    assert read(book, "--sheet", "North", "--sheet", "Stock").figures("on_hand") == {"Belt": 4, "Cog": 1}


STOCKED = across(["Stock", "On order", *MONTHS], history={name: [0, 1, *row] for name, row in HISTORY.items()})


def on_order(run, orders):
    with open("orders.csv", "w") as file:
        file.write(orders)
    found = run(STOCKED, "--lead-time", "1", "--open-orders", "orders.csv")
    return [level - order for level, order in zip(found.levels, found.column("order"))], found


def test_open_orders_count_until_the_span_ends(run):
    counted, found = on_order(
        run, "article,quantity,due\nBelt,1,2025-08-20\nBelt,2,2025-10-31\nBelt,4,2025-11-01\nBelt,8,\n"
    )
    assert counted == [1 + 2 + 8, 0]
    assert "1 on order is overdue" in found.rows[0]["note"]
    assert "4 on order is due too late" in found.rows[0]["note"]
    assert 'in place of "On order"' in found.checks


@pytest.mark.parametrize(
    "orders",
    [
        "Item,Qty ordered,Qty received,ETA\nBelt,10,7,2025-09-15\nCog,5,5,2025-09-15",
        "Item,Order qty,Open qty,Order date,Delivery date\nBelt,10,3,2020-01-01,15.09.2025",
        "Item,Qty,Status\nBelt,3,Partially received\nBelt,9,Closed\nCog,5,Cancelled",
        "Item,Qty,Due\nBelt,3,2025-10\nBelt,9,2025-11",
    ],
)
def test_only_what_is_still_to_come_counts(run, orders):
    counted, found = on_order(run, orders)
    assert (counted, "overdue" in found.checks) == ([3, 0], False)


def test_no_open_orders_is_no_error(run):
    assert on_order(run, "article,quantity,due\n")[1].code == 0


def test_customers_open_orders_are_no_supply(read):
    found = read(
        {
            "Sales": SALES_SHEET,
            "Open orders": [["Customer", "Item", "Qty", "Due"], ["X", "Belt", 6, dt.date(2025, 9, 9)]],
        }
    )
    assert (found.articles.open_orders, "Open orders: it is left out" in found.checks) == (None, True)


@pytest.mark.parametrize("seed", range(15))
def test_no_article_and_no_unit_of_stock_is_lost_or_doubled(read, seed):
    rng = np.random.default_rng(seed)
    sold = {f"a{n}" for n in rng.integers(12, size=9)} | {"a0"}
    held = {
        (f"a{n}", f"s{store}"): int(rng.integers(50)) for n, store in [(0, 0), *rng.integers((12, 3), size=(20, 2))]
    }
    sales = "Date,Item,Qty\n" + "".join(f"2025-{month:02}-01,{item},3\n" for item in sold for month in (1, 2, 3))
    stock = "Item,Store,Stock\n" + "".join(f"{item.upper()},{store},{units}\n" for (item, store), units in held.items())
    found = {name.lower(): units for name, units in read(sales, stock=stock).figures("on_hand").items()}
    assert found.keys() == sold | {item for item, _ in held}
    for name, units in found.items():
        assert np.nan_to_num(units) == sum(count for (item, _), count in held.items() if item == name)


def test_the_first_of_two_prices_is_used_with_a_check(read):
    found = read("Item,w1,w2,w3\nA,1,2,3\n", stock="Item,Bin,On hand,Unit cost\nA,x,5,2\nA,y,6,3\n")
    assert (found.figures("unit_cost"), found.faults) == ({"A": 2}, {"A": ""})
    assert "the first is used" in found.checks


STOCK = "Item,On hand,Unit\nBelt,4,EA\nCog,1,EA\n"


@pytest.mark.parametrize(
    "orders",
    [
        "Item,Due,Qty,Deletion indicator\nBelt,2025-09-09,6,\nCog,2025-09-09,9,L",
        "Item,Due,Qty,Delivery completed\nBelt,2025-09-09,6,\nCog,2025-09-09,9,X",
        "Item,Due,Qty,Date received\nBelt,2025-09-09,6,\nCog,2025-08-09,9,2025-08-10",
        "Item,Due,Qty,Received,Last received on\nBelt,2025-09-09,8,2,2025-08-10\nCog,2025-09-09,0,0,",
        "Item,Due,Qty,Unit\nBelt,2025-09-09,2,Box of 3",
        "No.,Description,Due,Qty\nBelt,Drive belt,2025-09-09,6",
        "Product,Due,Qty\n[Belt] Drive belt,2025-09-09,6",
    ],
)
def test_only_what_is_still_to_come_is_on_order(read, orders):
    found = read(WIDE, stock=STOCK, export=orders).articles
    assert found.names == ["Belt", "Cog"]
    assert (found.open_orders.rows.tolist(), found.open_orders.quantities.tolist()) == ([0], [6])


@pytest.mark.parametrize(
    "stock",
    [
        "Item,Stock status,Qty\nBelt,Available,4\nBelt,Blocked,4\nCog,Available,1\nCog,Quarantine,30",
        "Item,Status,On hand\nBelt,Blocked,4\nCog,Active,1",
        "Item,Shelf,On hand\nBelt,A1,2\nBelt,A2,2\nCog,B1,1",
        "Item,Stock 2025-08,Stock 2025-07\nBelt,4,9\nCog,1,9",
    ],
)
def test_only_what_can_be_used_now_is_on_hand(read, stock):
    assert read(WIDE, stock=stock).figures("on_hand") == {"Belt": 4, "Cog": 1}


def test_figures_that_nothing_explains_are_a_doubt(read):
    assert '--column on_hand="Both"' in read(WIDE, stock="Item,North,Both\nBelt,3,4\nCog,1,1").checks


def test_packs_beside_demand_with_no_unit_are_a_doubt(read):
    assert "in Box, and their demand" in read(WIDE, stock=STOCK.replace("EA", "Box")).checks
    assert "their demand" not in read(WIDE, stock=STOCK).checks


WEEKS = ",".join(f"2026-01-{day:02}" for day in (5, 12, 19, 26))
IN_PIECES = f"article,unit,{WEEKS}\nA,pcs,120,120,120,120\n"


@pytest.mark.parametrize("role", ["forecast", "mean", "sd", "level_override", "order_override", "order_quantity"])
@pytest.mark.parametrize("more_rows", ["", "A,pcs,6,\n"])
def test_every_count_in_boxes_is_converted(read, role, more_rows):
    found = read(
        IN_PIECES, "--unit", "Box=12", job="order", items=f"article,unit,on_hand,{role}\nA,Box,1,10\n{more_rows}"
    )
    assert found.figures(role) == {"A": 120}


def test_monthly_forecasts_in_boxes_in_another_table_are_laid_on_the_weeks(read):
    """The history ends on 1 February, so the fourth week has six days of that month and one of March."""
    forecasts = "article,unit,forecast 2026-02,forecast 2026-03\nA,Box,28,62\n"
    found = read(IN_PIECES, "--unit", "Box=12", job="order", forecasts=forecasts)
    assert found.articles.forecasts[0, :5].tolist() == pytest.approx([84, 84, 84, 6 * 12 + 24, 168])


def test_promotions_in_another_table_are_not_passed_over_in_silence(read):
    found = read(IN_PIECES, job="order", items="article,on_hand,promotion 2026-02-02,promotion 2026-02-09\nA,1,1,0\n")
    assert '"promotion 2026-02-02" and the like are not used' in found.checks


def test_an_order_typed_for_an_article_is_not_bought_for_each_of_its_places(read):
    sales = "article,location,mean\nA,North,5\nA,South,5\n"
    found = read(sales, "--by", "location", job="order", items="article,order_override\nA,600\n")
    assert np.isnan(found.articles.order_override.values).all()
    assert "does not say how to share" in found.checks


@pytest.mark.parametrize("stock", [("5", "3", "3", ""), ("", "", "5", "")])
def test_a_lead_time_with_its_unit_is_no_header(read, stock):
    times = "14 days", "7 days", "2 weeks", "1 week"
    items = "article,on_hand,lead_time\n" + "".join(map("{},{},{}\n".format, "ABCD", stock, times))
    found = read("article,weekly demand\nA,1\nB,1\nC,1\nD,1\n", items=items)
    assert found.figures("lead_time") == {"A": 2, "B": 1, "C": 2, "D": 1}


@pytest.mark.parametrize(("on_hand", "is_doubted"), [(4, True), (0, False)])
def test_blocked_stock_on_an_articles_only_row_is_a_doubt(read, on_hand, is_doubted):
    apart = read(WIDE, stock=f"Item,Stock status,On hand\nBelt,Blocked,{on_hand}\nCog,Available,1")
    beside = read(f"Item,Stock status,On hand,Mean\nBelt,Blocked,{on_hand},5\nCog,Available,1,5")
    for found in (apart, beside):
        assert found.figures("on_hand") == {"Belt": on_hand, "Cog": 1}
        assert ('"Stock status" is Blocked counts as on hand, in 1 row' in found.checks) == is_doubted
