"""A transaction list gives the firm's own history, or stops and says what would settle it."""

import re
import shlex

import numpy as np
import pytest

from tests.lists.samples import DEMANDS, HISTORY, across, lines, receipts
from xlstock.errors import XlstockError

PLAIN = "Date,Item,Qty", "{date},{item},{qty}"


def typed(header, out, into, *extra):
    return lines(
        f"Date,Item,{header},Qty",
        f"{{date}},{{item}},{out},{{qty}}",
        *receipts(f"{{date}},{{item}},{into},{{qty}}"),
        *extra,
    )


SAME = {
    "plain": lines(*PLAIN),
    "newest first": lines(*PLAIN, order=-1),
    "in and out": typed("Direction", "OUT", "IN"),
    "under an unknown header": typed("Flag", "Stock out", "Stock in"),
    "issue and receipt": typed(
        "Type", "Issue", "Receipt", "2025-03-09,Belt,Transfer out,5", "2025-03-09,Cog,Adjustment,2"
    ),
    "sales and purchases": typed("Transaction Type", "Sales Invoice", "Purchase Invoice"),
    "by elimination": typed("Type", "Delivery", "Receipt"),
    "Spanish kinds": typed("Tipo", "Salida", "Entrada"),
    "Dutch kinds": typed("Soort", "Uit", "In"),
    "single letters": typed("I/O", "O", "I"),
    "debit and credit": typed("Debit/Credit ind", "H", "S"),
    "actual and forecast": typed("Scenario", "Actual", "Forecast"),
    "SAP, unsigned": typed("MvT", 601, 101, "2025-03-09,Belt,311,9", "2025-03-09,Cog,261,4", "2025-03-10,Cog,262,4"),
    "SAP, in full": lines(
        (
            "Material;Material Description;Plant;Movement Type;Material Document;Item;Posting Date;Qty in unit of "
            "entry;EUn;Amount in LC"
        ),
        "{item};A {item};1000;261;490000{n};1;{date:%d.%m.%Y};{qty},000-;PC;1.200,50-",
        *receipts("{item};A {item};1000;101;500000{n};2;{date:%d.%m.%Y};{qty},000;PC;99,00"),
    ),
    "signed": lines(PLAIN[0], "{date},{item},-{qty}", *receipts(PLAIN[1])),
    "signed, under unknown kinds": lines(
        "Date,Item,Movement,Qty", "{date},{item},X1,-{qty}", *receipts("{date},{item},X2,{qty}")
    ),
    "all negative": lines(PLAIN[0], "{date},{item},-{qty}"),
    "in brackets": lines(PLAIN[0], "{date},{item},({qty})"),
    "a return": lines(*PLAIN, "2025-03-09,Belt,4", "2025-03-12,Belt,-4"),
    "a return by its kind": lines(
        "Date,Item,Type,Qty", "{date},{item},Sale,{qty}", "2025-03-09,Belt,Sale,4", "2025-03-12,Belt,Return,4"
    ),
    "columns in and out": lines("Date,Item,Qty In,Qty Out", "{date},{item},,{qty}", *receipts("{date},{item},{qty},")),
    "a stock card": lines(
        "Date,Item,Received,Issued,Balance", "{date},{item},0,{qty},9", *receipts("{date},{item},{qty},0,9")
    ),
    "cancelled": lines(
        "Date,Item,Qty,State", "{date},{item},{qty},Shipped", "2025-03-09,Belt,90,Canceled", "2025-05-09,Cog,9,draft"
    ),
    "cancelled on a date": lines("Date,Item,Qty,Cancelled at", "{date},{item},{qty},", "2025-03-09,Belt,90,2025-03-10"),
    "cancelled by a flag": lines("Date,Item,Qty,Void", "{date},{item},{qty},No", "2025-03-09,Belt,90,Yes"),
    "paid by transfer": lines(
        "Date,Item,Qty,Payment type", "{date},{item},{qty},Cash", "2025-03-09,Belt,0,Bank transfer"
    ),
    "an estimate": lines("Date,Item,Type,Qty", "{date},{item},Invoice,{qty}", "2025-03-09,Belt,Estimate,90"),
    "a reason for rejection": lines(
        "Date,Item,Qty,Reason for rejection", "{date},{item},{qty},", "2025-03-09,Belt,90,Too dear"
    ),
    "a day to cancel by": lines("Date,Item,Qty,Cancel date", "{date},{item},{qty},2026-01-01"),
    "some from a quote": lines("Date,Item,Qty,Quote no", "{date},{item},{qty},Q{n}", "2025-03-09,Belt,0,"),
    "debit and credit in letters": typed("D/C", "C", "D"),
    "an opening balance": lines("Date,Item,Memo,Qty", "{date},{item},Job,{qty}", "2025-01-04,Belt,Opening balance,90"),
    "kinds under Description": typed("Description", "Issue", "Receipt"),
    "two columns of kinds": lines(
        "Date,Item,Entry type,Document type,Qty",
        "{date},{item},Sale,Sales shipment,-{qty}",
        "2025-03-09,Belt,Purchase,Purchase receipt,40",
        "2025-03-09,Belt,Transfer,Transfer shipment,-9",
        "2025-03-10,Belt,Negative Adjmt.,,-9",
    ),
    "kinds of customer": lines("Date,Item,Customer type,Qty", "{date},{item},Internal,{qty}", "2025-03-09,Cog,Sales,0"),
    "units and revenue in turn": lines(
        "Date,Item,Measure,Qty",
        "{date},{item},Units sold,{qty}",
        *(f"{date},{item},Sales value,{qty * 9}" for _, date, item, qty in DEMANDS),
    ),
    "the article's own date first": lines("Item created date,Booked,Item,Qty", "2019-05-06,{date},{item},{qty}"),
    "inwards and outwards": lines(
        "Date,Item,Inwards Quantity,Outwards Quantity",
        "{date},{item},,{qty} Nos",
        *receipts("{date},{item},{qty} Nos,"),
    ),
    "sold in India": lines("Date,Item,Qty,Country", "{date},{item},{qty},IN", "2025-03-09,Belt,0,US"),
    "Odoo's references": lines(
        "Date,Reference,Product,Done", "{date},WH/OUT/{n},{item},{qty}", *receipts("{date},WH/IN/{n},{item},{qty}")
    ),
    "Odoo's locations": lines(
        "Date,Reference,Product,From,To,Quantity,Unit of Measure,Status",
        "{date} 09:30:00,D{n},{item},WH/Stock,Partners/Customers,{qty},Units,Done",
        *receipts("{date} 10:00:00,R{n},{item},Partners/Vendors,WH/Stock,{qty},Units,Done"),
    ),
    "Shopify": lines(
        "Name,Financial Status,Paid at,Created at,Total,Lineitem quantity,Lineitem name,Lineitem sku,Cancelled at,Id",
        "#{n},paid,{date} 11:00:00 -0500,{date} 10:00:00 -0500,{value},{qty},A {item},{item},,77{n}",
        "#2000,voided,,2025-03-09 10:00:00 -0500,9,50,A Belt,Belt,2025-03-09 12:00:00 -0500,5",
        "#2000,,,2025-03-09 10:00:00 -0500,,60,A Cog,Cog,,",
    ),
    "a line's id": lines("ID,Date,Description,Qty", "{n},{date},{item},{qty}"),
    "a customer's name": lines("Name,Date,Medicine,Qty", "Order {n},{date},{item},{qty}"),
    "nothing named": lines("When,Drug,Packs", PLAIN[1]),
    "a date in the middle": lines("Order,Item,Shipped on,Qty", "SO{n},{item},{date},{qty}"),
    "money beside": lines("Date,Item,Sales,Units Shipped", "{date},{item},{value},{qty}"),
    "money beside a header that is not known": lines("Date,Item,Amount,Bottles", "{date},{item},{value},{qty}"),
    "an amount that is units": lines("Date,Item,Amount", PLAIN[1]),
    "ordered": lines(
        "Order ID,Product,Quantity Ordered,Price Each,Order Date", "{n},{item},{qty},3.25,{date:%m/%d/%y} 08:46"
    ),
    "year and month": lines("Year,Month,Item,Qty", "{date:%Y},{date:%b},{item},{qty}"),
    "month and year": lines("Item,mes,año,cantidad", "{item},{date.month},{date.year},{qty}"),
    "year, month and day": lines("year,month,day,item,sales", "{date.year},{date.month},{date.day},{item},{qty}"),
    "health logistics": lines(
        "year,month,site_code,product_code,stock_initial,stock_received,stock_distributed,stock_end,average_monthly_consumption",
        "{date.year},{date.month},C1,{item},50,10,{qty},44,9",
    ),
    "months as numbers": lines("Period,Item,Qty", "{date:%Y%m},{item},{qty}"),
    "Italian": lines("Data;Codice articolo;Quantità", "{date:%d/%m/%Y};{item};{qty}"),
    "Portuguese": lines("Data;Produto;Quantidade", "{date:%d-%m-%Y};{item};{qty}"),
    "Dutch": lines("Datum;Artikelcode;Aantal", "{date:%d-%m-%Y};{item};{qty}"),
    "dates in words": lines("Date,Item,Qty", '"{date:%a, %d %B %Y}",{item},{qty}'),
    "a stray year": lines(*PLAIN, "2052-03-09,Belt,5"),
    "a stray day zero": lines(*PLAIN, "1970-01-01,Belt,5", "1900-01-01,Cog,5"),
    "totals": lines(*PLAIN, ",Belt Total,96", "Grand Total,,129"),
    "a remark": lines(*PLAIN, "Printed by the night job,,"),
    "a title with dates": "From,2025-01-01,To,2025-08-31\nPlant,1000\n\n" + lines(*PLAIN),
    "two spellings": lines(*PLAIN, "2025-03-09,BELT ,0", "2025-03-09,cog,0"),
    "dozens": lines(
        "Date,Item,Qty,UoM", "{date},{item},{qty},EA", "2025-03-09,Belt,1,Dozen", "2025-03-12,Belt,-2,6-pack"
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_history(read, form):
    found = read(SAME[form])
    assert (found.histories, found.period) == (HISTORY, "month")
    assert not any(found.faults.values())


@pytest.mark.parametrize("form", SAME)
def test_every_column_is_accounted_for(read, form):
    header = next(line for line in SAME[form].splitlines() if not re.match("From|Plant|$", line))
    assert set(re.split("[,;]", header)) <= read(SAME[form]).accounts.keys()


@pytest.mark.parametrize(
    ("form", "rows"),
    [
        ("in and out", range(18, 24)),
        ("cancelled", (18, 19)),
        ("a stray year", (18,)),
        ("totals", (18, 19)),
        ("a remark", (18,)),
        ("signed", range(18, 24)),
    ],
)
def test_every_line_that_is_left_out_is_named(read, form, rows):
    assert {row for finding in read(SAME[form]).articles.remarks.findings for row in finding.rows} == set(rows)


def test_a_plain_list_raises_no_doubt(read):
    assert read(SAME["plain"], "--lead-time", "1m").checks == ""


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("signed", "--outgoing"),
        ("nothing named", '"Drug"'),
        ("nothing named", '"Packs"'),
        ("a stray year", "2052"),
        ("two spellings", "letter case"),
        ("by elimination", "Delivery"),
        ("a date in the middle", "Shipped on"),
    ],
)
def test_an_inference_is_a_doubt(read, form, words):
    assert words in read(SAME[form]).checks


UNSETTLED = {
    "unknown kinds": typed("Movement", "A7", "B2"),
    "a firm's own movement type": typed("Movement Type", 261, 961),
    "ordered and shipped": lines("Date,Item,Qty Delivered,Qty Requested", "{date},{item},{qty},99"),
    "two columns that recur": lines("Date,Drug,Shelf,Qty", "{date},{item},{date:%m}x,{qty}")
    .replace(",01x", ",a")
    .replace(",02x", ",a"),
    "both signs alike": lines(*PLAIN, *receipts("{date},{item},-20")),
}


@pytest.mark.parametrize("form", UNSETTLED)
def test_two_readings_stop_it_and_the_flag_shown_settles_it(read, form):
    with pytest.raises(XlstockError) as stopped:
        read(UNSETTLED[form])
    flags = re.findall(r'--\w+ (?:\w+="[^"]+"|"[^"]+"|\w+)', str(stopped.value))
    readings = [read(UNSETTLED[form], *shlex.split(flag)).histories for flag in flags]
    assert len(readings) == 2
    assert readings[0] != readings[1]
    assert HISTORY in readings or form == "both signs alike"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lines("Date,Item,Sales (EUR)", "{date},{item},{value}"), "money"),
        (lines("Date,Item,Amount", "{date},{item},${value}"), "money"),
        (lines("Date,Item,Amount,Price", "{date},{item},{value},3.25"), "money"),
        (lines("Date,Item,Quantity", "{date},{item},49000{n}"), "document numbers"),
        (lines("Date,Reference,Qty", "{date},SO{n},{qty}"), "document"),
        (lines("Date,Item,Stock", PLAIN[1]), "no quantity"),
        (typed("Movement", "Receipt", "Transfer"), "none of its lines"),
    ],
)
def test_what_cannot_be_demand_is_refused(read, content, words):
    with pytest.raises(XlstockError, match=words):
        read(content)


def test_a_column_that_the_user_names_is_used_and_still_doubted(read):
    assert "two dates" in read(lines("Date,Order,Qty", "{date},SO{n},{qty}"), "--column", "article=Order").checks
    assert "document" in read(lines("Date,Item,Doc", "{date},{item},49000{n}"), "--column", "quantity=Doc").checks


def test_an_ignored_column_that_sorts_lines_into_sizes_is_a_doubt(read):
    assert '--where "Gate=' in read(typed("Gate", "north", "south").replace(",40", ",90")).checks
    assert (
        "Gate"
        not in read(
            typed("Gate", "north", "south").replace("Belt,south,40", "Belt,south,12").replace(",40", ",4")
        ).checks
    )


@pytest.mark.parametrize("flags", [["Gate=north"], ["gate=NORTH,west"], ["Gate!=south"], ["Gate=north", "Item!=Nut"]])
def test_where_keeps_only_those_lines(read, flags):
    assert read(typed("Gate", "north", "south"), *(f"--where={flag}" for flag in flags)).histories == HISTORY


def test_where_wins_over_what_we_would_leave_out(read):
    found = read(typed("Type", "Issue", "Transfer"), "--where", "Type=Issue", "--where", "Type=Transfer")
    assert sum(found.histories["Belt"]) == 96 + 120


@pytest.mark.parametrize(("flag", "words"), [("Gate=east", "north, south"), ("Door=north", "no column")])
def test_a_where_that_matches_nothing_says_what_there_is(read, flag, words):
    with pytest.raises(XlstockError, match=words):
        read(typed("Gate", "north", "south"), "--where", flag)


def test_a_unit_of_unknown_size_spoils_its_article_until_it_is_given(read):
    text = lines("Date,Item,Qty,Unit", "{date},{item},{qty},pcs", "2025-03-09,Belt,2,Carton")
    assert [bool(fault) for fault in read(text).faults.values()] == [True, False]
    assert read(text, "--unit", "carton=20").histories["Belt"][2] == 15 + 40


def test_weights_are_brought_to_the_commonest_unit(read):
    text = lines("Date,Item,Qty,Unit", "{date},{item},{qty},kg", "2025-03-09,Belt,500,g")
    assert read(text).histories["Belt"][2] == 15.5


def test_leading_zeros_are_one_code_unless_told(read):
    text = lines(*PLAIN, "2025-03-09,105,1").replace("Belt", "00105")
    assert read(text).histories["00105"][2] == 16
    assert list(read(text, "--codes", "exact").histories) == ["00105", "Cog", "105"]


def test_codes_that_differ_in_punctuation_stay_apart_with_a_doubt(read):
    found = read(lines(*PLAIN, "2025-03-09,Be-lt,1"))
    assert (len(found.histories), "punctuation" in found.checks) == (3, True)


def test_a_line_with_no_code_goes_by_its_name(read):
    text = lines(
        "Date,SKU,Product name,Qty", "{date},{item},A {item},{qty}", "2025-03-09,,A Belt,1", "2025-03-09,,Gift,1"
    )
    assert {name: row[2] for name, row in read(text).histories.items()} == {"Belt": 16, "Cog": 2, "Gift": 1}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("flags", [(), ("--where", "Type=Issue")])
def test_stock_and_prices_are_the_latest_lines(read, order, flags):
    last = "2025-08-28,Belt,Issue,0,31,2.5", "2025-08-28,Belt,Receipt,40,71,2.75", "2025-08-27,Cog,Issue,0,,9"
    found = read(
        lines("Date,Item,Type,Qty,On hand,Cost", "{date},{item},Issue,{qty},{n},1", *last, order=order), *flags
    )
    assert found.figures("on_hand") == {"Belt": 71, "Cog": 1015}
    assert found.figures("unit_cost") == {"Belt": 2.75, "Cog": 9}


def test_the_time_of_day_orders_a_days_lines(read):
    text = lines(
        "Date,Item,Qty,Stock", "{date},{item},{qty},1", "2025-08-28 1:30 PM,Belt,0,5", "2025-08-28 9:00 AM,Belt,0,8"
    )
    assert read(text).figures("on_hand")["Belt"] == 5


PLACES = lines(
    "Date,Store,Item,Qty,Stock",
    "{date},North,{item},{qty},{n}",
    "2025-02-09,South,Belt,5,70",
    "2025-03-09,South,Belt,6,30",
)


def test_places_are_pooled_with_their_latest_stock(read):
    found = read(PLACES)
    assert (found.histories["Belt"][:3], found.figures("on_hand")["Belt"]) == ([12, 12, 21], 1014 + 30)
    assert "--by location" in found.checks


def test_by_location_gives_each_place_its_row(run):
    found = run(PLACES, "--by", "location")
    rows = [
        (row["Store"], row["Item"], row["Stock"], row["2025-03"], row["note"].count("duplicate")) for row in found.rows
    ]
    assert rows == [
        ("North", "Belt", "1014", "15", 0),
        ("North", "Cog", "1015", "2", 0),
        ("South", "Belt", "30", "6", 0),
    ]


def test_places_under_an_unknown_header_are_a_doubt(read):
    rows = [f"{date},{shed},{item},{qty},5" for _, date, item, qty in DEMANDS for shed in "XY"]
    assert '--column location="Shed"' in read("\n".join(["Date,Shed,Item,Qty,Stock", *rows])).checks


@pytest.mark.parametrize("header", ["Date,Used", "Month,Sales", "Date,Demand,Stock,Price"])
def test_one_articles_lines(read, header):
    rows = [
        f"2025-{month + 1:02}-01,{qty},40,2"[: None if "Stock" in header else -5]
        for month, qty in enumerate(HISTORY["Belt"])
    ]
    assert list(read("\n".join([header, *rows])).histories.values()) == [HISTORY["Belt"]]


def test_single_demands_on_odd_days_are_added_up(read):
    rows = [f"{date},{qty}" for _, date, _, qty in DEMANDS]
    assert read("\n".join(["Date,Flour", *rows])).histories == {
        "Flour": np.sum(list(HISTORY.values()), axis=0).tolist()
    }


@pytest.mark.parametrize(
    ("lead", "review", "period"),
    [("5d", "1d", "day"), ("1w", "1w", "week"), ("3w", "2w", "month"), ("5d", "1", "month")],
)
def test_lines_are_added_up_by_a_period_that_the_cover_needs(read, lead, review, period):
    assert read(lines(*PLAIN), "--lead-time", lead, "--review", review).period == period


def test_lumps_keep_their_promise_over_a_short_cover(run):
    rng = np.random.default_rng(5)
    demand = 30 * (rng.random((12, 1400)) < 1 / 30)
    days = np.datetime64("2020-01-01") + np.arange(700)
    text = "Date,Item,Qty\n" + "".join(f"{days[day]},A{row},30\n" for row, day in np.argwhere(demand[:, :700]))
    levels = np.array(run(text, "--lead-time", "5d", "--review", "1d", "--service", "98").levels)
    covered = np.lib.stride_tricks.sliding_window_view(demand[:, 700:], 6, axis=1).sum(axis=2)
    assert np.mean(covered <= levels[:, None]) > 0.96


def test_totals_promise_nothing_over_a_short_cover(run):
    found = run(across([f"2025-{month:02}" for month in range(1, 9)]), "--lead-time", "5d", "--review", "1d")
    assert "does not hold" in found.checks
    assert all("under a month" in row["note"] for row in found.rows)


@pytest.mark.parametrize("seed", range(25))
def test_any_ledger_adds_up_to_its_issues_less_its_returns(read, seed):
    rng = np.random.default_rng(seed)
    signed = rng.random() < 0.5
    expected = {}
    rows = []
    for _ in range(150):
        item, month, qty = f"A{rng.integers(4)}", int(rng.integers(6)), int(rng.integers(1, 30))
        kind, sign, part = [("Issue", -1, 1), ("Receipt", 1, 0), ("Customer return", 1, -1), ("Scrap", -1, 0)][
            rng.choice(4, p=[0.7, 0.15, 0.05, 0.1])
        ]
        cancelled = rng.random() < 0.1
        expected.setdefault(item, [0] * 6)[month] += part * qty * (not cancelled)
        cells = [
            f"2024-{month + 1:02}-01",
            item,
            kind,
            qty * sign if signed else qty,
            "Cancelled" if cancelled else "Posted",
        ]
        rows.append(np.array(cells, dtype=str))
    order = rng.permutation(5)
    text = "\n".join(",".join(row[order]) for row in [np.array(["Date", "SKU", "Type", "Qty", "Status"]), *rows])
    assert read(text).histories == expected


def test_incomplete_periods_at_either_end_are_left_out_and_counted(read):
    days = np.arange("2025-01-20", "2025-06-10", dtype="datetime64[D]")
    found = read("Date,Item,Qty\n" + "".join(f"{day},A,1\n" for day in days), "--period", "month")
    assert found.histories == {"A": [28, 31, 30, 31]}
    assert "incomplete first or last month, with 21 of the lines" in found.said


def test_a_short_list_keeps_its_incomplete_periods(read):
    days = np.arange("2025-01-20", "2025-03-10", dtype="datetime64[D]")
    found = read("Date,Item,Qty\n" + "".join(f"{day},A,1\n" for day in days), "--period", "month")
    assert found.histories == {"A": [12, 28, 9]}


def test_a_column_that_only_follows_the_article_is_no_doubt(read):
    days = np.arange("2025-01-01", "2025-03-01", dtype="datetime64[D]")
    found = read("Date,Item,Aisle,Qty\n" + "".join(f"{day},A,left,2\n{day},B,right,900\n" for day in days))
    assert "sorts the lines" not in found.said


def test_both_readings_of_mixed_signs_are_shown_with_their_totals(read):
    days = np.arange("2025-01-01", "2025-01-21", dtype="datetime64[D]")
    with pytest.raises(XlstockError, match=r"demand is 120 units .* it is 80 "):
        read("Date,Item,Qty\n" + "".join(f"{day},A,10\n{day},A,-6\n" for day in days))


@pytest.mark.parametrize(("header", "out", "into"), [("Flag", "X1", "X7"), ("TT", 20, 10)])
def test_codes_that_sort_lines_into_sizes_are_a_doubt(read, header, out, into):
    assert f'--where "{header}=' in read(typed(header, out, into).replace(",40", ",90")).checks


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lines("Date,Item,Qty,Qty returned", "{date},{item},{qty},1"), '"Qty returned" shows 16 units of 129'),
        (lines("Date,Item,Qty,Returned", "{date},{item},{qty},No", "2025-03-09,Cog,9,Yes"), "shows 9 units of 138"),
        (lines("Date,Product,Variant title,Qty", "{date},Shirt,{item},{qty}"), 'location="Variant title" --by'),
        (lines("Date,Item,Qty,Order", "{date},{item},{qty},SO{n}", "2025-01-04,Belt,12,SO1000"), "1 line, with 12"),
        (lines("Date,Item,Qty,Lead time,Transit time", "{date},{item},{qty},1,2"), '"Transit time" is not added'),
    ],
)
def test_what_may_change_a_level_and_is_not_used_is_a_doubt(read, content, words):
    assert words in read(content, "--lead-time", "1m").checks


@pytest.mark.parametrize(
    "content",
    [
        lines("Date,Item,Qty,Refund", "{date},{item},{qty},{value}"),
        lines("Date,Item,Qty,Size", "{date},{item},{qty},{item} size"),
        lines("Date,Item,Qty,Order", "{date},{item},{qty},SO{n}", "2025-01-04,Belt,12,SO2000"),
        lines(*PLAIN, "2025-01-04,Belt,12"),
    ],
)
def test_their_harmless_twins_are_not(read, content):
    assert read(content, "--lead-time", "1m").checks == ""


def test_a_balance_in_money_is_no_stock(read):
    totals = np.cumsum([qty * 4 for *_, qty in DEMANDS])
    rows = [f"{date},{item},{qty},{qty * 4},{total}" for (_, date, item, qty), total in zip(DEMANDS, totals)]
    found = read("\n".join(["Date,Item,Qty,Amount,Balance", *rows]))
    assert (found.histories, found.articles.on_hand.given) == (HISTORY, False)


def test_days_and_months_that_a_spreadsheet_swapped_are_swapped_back(read):
    rows = [
        [date.replace(month=date.day, day=date.month) if date.day <= 12 else f"{date:%d/%m/%Y}", item, qty]
        for _, date, item, qty in DEMANDS
    ]
    found = read({"Sales": [["Date", "Item", "Qty"], *rows]})
    assert (found.histories, "swapped back" in found.checks) == (HISTORY, True)


@pytest.mark.parametrize("guarded", ["'00412", '"=""412"""'])
def test_a_code_that_is_guarded_as_text_is_the_same_code(read, guarded):
    content = lines(*PLAIN).replace("Belt", "412").replace("2025-03-04,412", f"2025-03-04,{guarded}")
    assert read(content).histories == {"412": HISTORY["Belt"], "Cog": HISTORY["Cog"]}


def test_a_code_that_a_spreadsheet_rounded_spoils_only_its_article(read):
    faults = read(lines(*PLAIN).replace("Belt", "5.01235E+12")).faults
    assert ("rounded its code" in faults["5.01235E+12"], bool(faults["Cog"])) == (True, False)


def test_numbered_articles_under_an_unknown_header_are_not_added_up(read):
    content = lines("Date,SEG1,Qty", PLAIN[1]).replace("Belt", "100234").replace("Cog", "100871")
    assert read(content).histories == {"100234": HISTORY["Belt"], "100871": HISTORY["Cog"]}
