"""Shapes that take several sheets or columns, and readings that are tested against the file's own figures."""

import datetime as dt

import numpy as np
import pytest

from tests.planner.lists import listed, weeks
from xlstock.errors import XlstockError

DAYS = [dt.date(2025, 1, 6) + dt.timedelta(weeks=week) for week in range(12)]
SALES = "Item,2025-01,2025-02,2025-03\nA,5,6,7\nB,1,2,3\n"
NAMES = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def lines(header, line):
    """Five of A in each of twelve weeks. `line` may use the day, its number, and the balance of 60 after it."""
    return "\n".join([header, *(line.format(day=day, n=n, left=55 - 5 * n) for n, day in enumerate(DAYS))]) + "\n"


def test_a_blank_last_balance_is_worked_out_from_the_movements(read):
    text = lines("Date,Item,Issued,Balance", "{day},A,5,{left}")
    assert read(text.removesuffix("0\n")).figures("on_hand") == {"A": 0}
    found = read(text.replace(",5,0\n", ",2,\n"))
    assert (found.figures("on_hand"), "is blank on the last line" in found.checks) == ({"A": 3}, True)


def test_undated_opening_rows_are_no_demand_and_give_the_stock_of_what_never_moved(read):
    header = "Item,Type,Date,Opening Stock,Sale Qty,Closing Stock\nA,OP,,60,,60\nB,OP,,1200,,1200"
    found = read(lines(header, "A,SL,{day},,5,{left}"))
    assert (found.histories["A"], found.figures("on_hand"), set(found.faults.values())) == (
        [5] * 12,
        {"A": 0, "B": 1200},
        {""},
    )


@pytest.mark.parametrize(("title", "stock", "doubted"), [("Bodega", 500, False), ("Zone", 0, True)])
def test_a_balance_for_each_warehouse_is_added_up_or_doubted(read, title, stock, doubted):
    found = read(
        lines(f"{title},Date,Item,Type,Qty,Balance\nB2,2025-01-06,A,Receipt,500,500", "B1,{day},A,Issue,5,{left}")
    )
    assert (found.figures("on_hand"), 'runs apart for each "Zone"' in found.checks) == ({"A": stock}, doubted)


def test_a_balance_that_does_not_follow_the_movements_stops_the_order(run):
    text = lines("Date,Item,Type,Qty,Balance", "{day},A,Receipt,9,{n}71\n{day},A,Issue,5,{n}13")
    assert "does not move by the quantity" in run(text, job="order").error
    assert run(text, "--column", "ignore=Balance", job="order").code == 0


def test_demand_on_one_day_of_a_long_file_is_spread_over_its_span(read):
    found = read(
        lines("Material,Movement Type,Posting Date,Quantity\nA,221,2025-01-06,-40", "A,311,{day},-3"),
        "--period",
        "week",
    )
    assert (found.histories, "lie on one day" in found.checks) == ({"A": [40] + [0] * 11}, True)


def test_order_heads_give_their_lines_a_date_and_a_status(read):
    heads = lines("orderID,customer,orderDate,status", "{n},C1,{day},Shipped") + f"99,C1,{DAYS[0]},Cancelled\n"
    found = read(lines("orderID,productID,quantity", "{n},A,5") + "99,A,1000\n77,B,1\n", heads=heads)
    assert (found.histories["A"], "1 line left out, for want of an order in heads" in found.checks) == ([5] * 12, True)


def test_purchase_order_heads_give_their_lines_a_due_date(read):
    tables = {"open_po_heads": "PO,Supplier,Due date\nK7-41,Acme,2025-05-01\nK7-52,Acme,2025-06-01\n"}
    orders = read(SALES, open_po_lines="PO,Item,Qty\nK7-41,A,5\nK7-52,B,7\n", **tables).articles.open_orders
    assert (orders.quantities.tolist(), orders.due.tolist()) == ([5, 7], [1, 2])


@pytest.mark.parametrize("cells", [",,", "1,2,3", "Home,Pots,Red"])
@pytest.mark.parametrize("flags", [(), ("--column", "date=Shipped on", "--column", "quantity=Qty")])
def test_numbered_headers_beside_a_date_and_a_quantity_are_no_history(read, cells, flags):
    text = lines(f"{'Shipped on' if flags else 'Date'},SKU,Qty,Address 1,Address 2,Address 3", "{day},A,5," + cells)
    assert read(text, *flags).histories == {"A": [5] * 12}


@pytest.mark.parametrize("flags", [(), ("--column", "date=week")])
def test_rows_of_numbered_weeks(read, flags):
    rows = "".join(f"Week {week},A,{week},x,y,z\n" for week in (10, 11, 8, 9))
    assert read("week,sku,units_sold,cat_l0,cat_l1,cat_l2\n" + rows, *flags).histories == {"A": [8, 9, 10, 11]}


def test_a_named_date_that_holds_none_is_an_error(read):
    with pytest.raises(XlstockError, match='"Note" holds no dates'):
        read(lines("Date,Item,Qty,Note", "{day},A,5,x"), "--column", "date=Note")


def test_a_products_code_beats_its_name(read):
    assert len(read(lines("Product_ID,Product_Name,Date,Quantity", "P{n},Rice,{day},5")).histories) == 12


def test_words_that_are_run_together(read):
    assert read(lines("ORDERDATE,PRODUCTCODE,QUANTITYORDERED,SALES", "{day},A,5,{n}.25")).histories == {"A": [5] * 12}


def test_lines_with_no_header_are_read_by_their_columns_numbers(read):
    text = lines("", "SO{n},{day},Part A,5,7.25").lstrip()
    found = read(text, "--column", "article=column 3", "--column", "quantity=column 4")
    assert (found.histories, "it has no header" in found.checks) == ({"Part A": [5] * 12}, True)


def test_lots_by_expiry_are_stock_and_no_demand(read):
    lots = "Item ID,Quantity,Expiry Date\nA,30,2025-02-04\nA,20,2027-02-11\nB,5,2027-06-02\n"
    with pytest.raises(XlstockError, match="expiry"):
        read(lots)
    found = read(SALES, lots=lots)
    assert (found.figures("on_hand"), "30 units of stock expired" in found.checks) == ({"A": 50, "B": 5}, True)


@pytest.mark.parametrize("titles", [NAMES, None])
def test_a_history_sheet_for_each_year(read, titles):
    def year(number, *rows):
        periods = titles.split(",") if titles else [f"{number}-{month:02}" for month in range(1, 13)]
        return [["Item", "Cost", *periods], *([name, cost, *[units] * 12] for name, cost, units in rows)]

    found = read(
        {"Sales 2025": year(2025, ("A", 2, 6), ("New", 1, 3)), "Sales 2024": year(2024, ("Old", 4, 1), ("a", 1, 5))}
    )
    assert found.histories == {"A": [5] * 12 + [6] * 12, "New": [0] * 12 + [3] * 12, "Old": [1] * 12 + [0] * 12}
    assert found.figures("unit_cost") == {"A": 2, "New": 1, "Old": 4}


@pytest.mark.parametrize(
    "header",
    ["Stock North,Stock South,Total", "North,South,All", "WH1,WH2,Min", "On hand (Leeds),On hand (York),Value"],
)
def test_stock_in_a_column_for_each_warehouse_is_added_up(read, header):
    assert read(SALES, stock=f"Item,{header}\nA,3,4,7\nB,,2,2\n").figures("on_hand") == {"A": 7, "B": 2}


def test_each_warehouses_column_is_its_own_stock_where_places_are_planned_apart(read):
    sales = "Item,Location,Mean\nA,North,5\nA,South,6\n"
    found = read(sales, "--by", "location", stock="Item,Stock South,Stock North\nA,3,4\n")
    assert found.articles.on_hand.values.tolist() == [4, 3]


@pytest.mark.parametrize("flag", ["on_hand=Qty", "on_hand=counts:Qty", "on_hand=counts.csv:Qty"])
def test_a_named_column_is_that_of_the_file_that_it_is_meant_for(read, flag):
    found = read(lines("Date,Item,Qty", "{day},A,5"), "--column", flag, counts="Item,Qty\nA,9\n")
    assert (found.histories, found.figures("on_hand")) == ({"A": [5] * 12}, {"A": 9})


def test_a_named_column_wins_over_another_tables_guess(read):
    found = read("Item,Mean,Cost\nA,5,9\n", "--column", "unit_cost=Paid", items="Item,Paid\nA,2\n")
    assert found.figures("unit_cost") == {"A": 2}


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("Price,Supplier price", "9,2", '"Supplier price" is not used, so orders are valued at "Price"'),
        ("Sales price,Colour", "9,red", "may be your selling price"),
        ("Replaced with,Colour", "B,red", "although it has them as replaced"),
        ("Best before,Expires", "x,2030-01-01", "whenever it expires"),
    ],
)
def test_an_unused_column_that_looks_as_if_it_matters_is_a_doubt(read, columns, cells, words):
    assert words in read(SALES, items=f"Item,On hand,{columns}\nA,1,{cells}\n").checks


def test_an_average_cost_is_the_cost(read):
    assert read(SALES, items="Item,Avg Cost,Sales Price\nA,3,40\nB,5,70\n").figures("unit_cost") == {"A": 3, "B": 5}


@pytest.mark.parametrize("documents", [False, True])
def test_the_last_two_weeks_pasted_twice_are_a_doubt(read, documents):
    rng = np.random.default_rng(0)
    days = [DAYS[0] + dt.timedelta(day) for day in range(730)]
    rows = [f"{day},{item},{rng.integers(1, 4)}{f',{day:%j%y}{item}' * documents}\n" for day in days for item in "AB"]
    header = f"Date,Item,Qty{',Invoice' * documents}\n"
    assert "repeat" not in read(header + "".join([*rows, *rows[100:700:100]])).checks
    assert "raise the demand that orders follow" in read(header + "".join(rows + rows[-28:])).checks


def test_last_periods_that_hold_twice_the_usual_are_a_doubt_unless_they_did_a_year_before(read):
    history = np.random.default_rng(0).poisson(20, (12, 60))
    history[:, -2:] *= 2
    assert "the last 2 periods hold 1.9 times" in read(listed(history, weeks(60))).checks
    history[:, -54:-52] *= 2
    assert "the last" not in read(listed(history, weeks(60))).checks


def test_open_orders_in_boxes_with_their_size_beside_them(read):
    orders = "Item,Qty,UOM,Conversion Factor,Due date\nA,10,Box,10,2025-04-10\nB,40,Nos,1,2025-04-12\n"
    assert read(SALES, open=orders).articles.open_orders.quantities.tolist() == [100, 40]


def test_of_two_suppliers_the_first_ones_terms_hold(read):
    found = read(SALES, terms="Item,Vendor,Lead time,MOQ\nA,North,1,\nA,South,3,500\nB,North,2,\n")
    assert (found.figures("lead_time"), np.isnan(found.articles.min_order.values).all()) == ({"A": 1, "B": 2}, True)


def test_what_the_stock_list_leaves_out_is_asked_about(read):
    assert "They get no order" in read(SALES, stock="Item,On hand\nA,5\n").checks
    assert read(SALES, "--unlisted", "zero", stock="Item,On hand\nA,5\n").figures("on_hand") == {"A": 5, "B": 0}


def test_a_list_of_open_orders_may_have_no_rows(read):
    assert read(SALES, orders="Order,Item,Quantity,Due\n").articles.open_orders is None


def test_groups_that_differ_in_letter_case_are_one(run):
    history = np.random.default_rng(0).poisson(np.tile([5, 5, 9, 40, 90, 60, 9, 5, 5, 5, 5, 5], 2), (4, 24))

    def levels(*groups):
        return run(listed(history, group=list(groups)), job="order").column("forecast")

    assert levels("SPRING", "spring ", "x", "x") == levels("spring", "spring", "x", "x")


@pytest.mark.parametrize("code", ["P30{}", "P-10{}", "M0{}", "W{}", "Q{}"])
def test_codes_that_look_like_periods_are_articles_under_their_header(read, code):
    codes = [code.format(number) for number in range(1, 5)]
    sales = "Item,Mean\n" + "".join(f"{each},5\n" for each in codes)
    rows = (f"{each},Part {at},S1_V1;S2_V1;S3_V1;S1_V2,{codes[at - 1]},{at}\n" for at, each in enumerate(codes))
    found = read(sales, items="part_id,part_name,models,substitute,current_stock\n" + "".join(rows))
    assert found.figures("on_hand") == dict(zip(codes, range(4)))


def test_lines_that_are_one_unit_each_are_counted(read):
    text = lines("order_id,Date,Item", "{n},{day},A\n9{n},{day},A")
    with pytest.raises(XlstockError, match="give --count lines"):
        read(text)
    assert read(text, "--count", "lines").histories == {"A": [2] * 12}


def test_a_cost_for_a_pack_is_one_for_each_unit(read):
    found = read("Item,Mean,Cost,Per\nA,5,250,100\nB,5,3,\n", "--column", "priced_per=Per")
    assert found.figures("unit_cost") == {"A": 2.5, "B": 3}


def test_one_line_a_day_is_not_taken_for_articles_in_columns_without_a_word(read):
    rows = (f"{day},Kue {n % 2},{n},2300\n" for n, day in enumerate(DAYS))
    assert (
        "each column of figures is taken for an article" in read("tanggal,nama,jumlah,harga\n" + "".join(rows)).checks
    )


def test_a_text_file_is_chosen_by_its_name_and_one_with_no_articles_is_left_out(read):
    assert read(SALES, "--sheet", "other", other=SALES.replace("A,", "C,")).histories.keys() == {"B", "C"}
    assert "no column names the article" in read(SALES, firms="Town,Lead time\nBath,3\n").checks


def test_a_price_beside_sales_is_doubted_as_the_cost(read):
    assert "may be your selling price" in read(SALES, items="Item,Precio\nA,9\nB,8\n").checks


def test_a_last_month_that_is_mostly_bare_is_a_doubt(read):
    days = [dt.date(2025, month, day) for month in (1, 2, 3, 5, 6, 7) for day in range(1, 28, 2)]
    text = "Date,Item,Qty\n" + "".join(f"{day},A,1\n" for day in days)
    assert "counts as whole" not in read(text).checks
    assert "its month counts as whole" in read(text + "2025-08-05,A,1\n").checks


def test_a_last_balance_that_does_not_follow_is_a_doubt(read):
    text = lines("Date,Item,Type,Qty,Balance\n2025-01-05,A,Receipt,60,60", "{day},A,Issue,5,{left}")
    assert "does not follow" not in read(text).checks
    assert "does not follow" in read(text.replace(",5,0\n", ",5,999\n")).checks


def test_open_orders_pasted_twice_are_a_doubt(read):
    orders = "PO,Item,Qty,Due\n7,A,5,2025-04-10\n8,A,5,2025-04-10\n"
    assert "count twice" not in read(SALES, open=orders).checks
    assert "count twice: row 4" in read(SALES, open=orders + "8,A,5,2025-04-10\n").checks


def test_a_warehouse_column_that_is_wholly_blank_is_a_doubt(read):
    assert (
        '"Stock York" is blank in every row'
        in read(
            SALES,
            "--column",
            "on_hand=Stock York",
            "--column",
            "on_hand=Stock Hull",
            stock="Item,Stock York,Stock Hull\nA,,4\nB,,1\n",
        ).checks
    )


def test_a_row_of_figures_below_a_dated_header_is_no_header(read):
    rows = "".join(f"{n + 30},{day},4,{50 + n},{45000 + 30 * n}\n" for n, day in enumerate(DAYS))
    found = read(
        lines("id_venta,id_producto,cantidad", "3{n},7,5"),
        ventas="id_venta,fecha,id_sucursal,id_cliente,total\n" + rows,
    )
    assert found.histories == {"7": [5] * 10}


@pytest.mark.parametrize("header", ["Quantidade em Estoque", "estoque_unidades", "Stock unidades"])
def test_stock_in_units_in_other_languages(read, header):
    assert read(SALES, items=f"Item,{header}\nA,3\nB,4\n").figures("on_hand") == {"A": 3, "B": 4}


@pytest.mark.parametrize(
    ("header", "words"), [("blocked_inventory", "take it off"), ("box_multiple", "multiples of it")]
)
def test_unused_blocked_stock_and_multiples_are_doubts(read, header, words):
    assert words in read(SALES, items=f"Item,On hand,{header}\nA,30,6\nB,40,12\n").checks


def test_rows_that_name_no_article_are_a_doubt(read):
    assert "name no article" in read(SALES + ",9,2,4\n,4,1,1\n").checks


def test_several_types_of_document_among_the_demand_are_a_doubt(read):
    assert "sorts the lines" in read(lines("Date,Item,Qty,tipo_documento", "{day},A,5,FV\n{day},A,6,TS")).checks


def test_a_long_spanish_date_with_its_time(read):
    rows = "".join(f"{day} de marzo de 2020 12:28 hs.,A,5\n" for day in range(10, 16))
    assert read("Fecha,SKU,Unidades\n" + rows).histories == {"A": [5] * 6}
