"""Suppliers' terms, and articles that come and go. Demand is certain, so each answer can be counted on a calendar."""

import datetime as dt
import math
import random

import pytest

MONDAY = dt.date(2026, 3, 30)
WEEKLY = "--period", "week", "--today", str(MONDAY)
DAYS = "Mon Tue Wed Thu Fri Sat Sun".split()
SALES = "article," + ",".join(str(MONDAY - dt.timedelta(7 * weeks)) for weeks in range(26, 0, -1)) + "\n"


@pytest.fixture
def order(run):
    def rows(content, *flags, **more):
        found = run(content, *flags, job="order", **more)
        assert found.code == 0, found.error
        found.by = lambda name: {row["article"]: row[name] for row in found.rows}
        found.numbers = lambda name: dict(zip(found.by(name), found.column(name)))
        return found

    return rows


def sales(**histories):
    return SALES + "".join(f"{name},{','.join(map(str, sold))}\n" for name, sold in histories.items())


def arrival(placed, lead_time, closed, working):
    """Walking the calendar a day at a time."""
    day = placed
    while lead_time:
        lead_time -= day not in closed and not (working and day.weekday() > 4)
        day += dt.timedelta(1)
    while working and (day.weekday() > 4):
        day += dt.timedelta(1)
    return day


@pytest.mark.parametrize("working", [False, True])
def test_order_days_and_closures_are_counted_as_on_a_calendar(order, working):
    rng = random.Random(working)
    suppliers = [f"supplier,lead time ({'working ' * working}days),order_days,closed_from,closed_to"]
    expected = {}
    for number in range(60):
        days = sorted(rng.sample(range(5), rng.randint(1, 3)))
        lead_time = rng.randint(1, 30)
        closed = set()
        for _ in range(rng.randint(1, 3)):
            first = MONDAY + dt.timedelta(rng.randint(-10, 45))
            last = first + dt.timedelta(rng.randint(0, 20))
            closed |= {first + dt.timedelta(day) for day in range((last - first).days + 1)}
            suppliers.append(f'S{number},{lead_time},"{", ".join(DAYS[day] for day in days)}",{first},{last}')
        placed = [MONDAY + dt.timedelta(day) for day in range(14) if day % 7 in days][:2]
        arrives, following = (arrival(day, lead_time, closed, working) for day in placed)
        if following > arrives:
            expected[f"A{number}"] = str(placed[0]), (following - MONDAY).days
    items = "article,supplier,mean,sd,on_hand\n" + "".join(f"A{number},S{number},7,0,0\n" for number in range(60))
    found = order(items, *WEEKLY, suppliers="\n".join(suppliers))
    assert len(expected) > 30
    assert {name: (found.by("order_on")[name], found.numbers("level")[name]) for name in expected} == expected


def test_a_supplier_is_one_however_its_accent_is_encoded(order):
    items = "article,supplier,supplier minimum,unit cost,lead time,mean,sd,on_hand\n"
    items += "A,Caf\u00e9,280,10,1,7,0,0\nB,Cafe\u0301,280,10,1,7,0,0\n"
    assert order(items, *WEEKLY).numbers("order") == {"A": 14, "B": 14}


def test_a_lone_supplier_is_not_taken_for_part_of_the_header(order):
    items = "article,supplier,mean,sd,on_hand\nA,Acme,7,0,0\n"
    assert order(items, *WEEKLY, vendors="Supplier,Lead time\nAcme,3 days\n").numbers("level") == {"A": 10}


def test_an_articles_own_value_wins_whatever_its_unit(order):
    items = "article,supplier,mean,sd,on_hand,lead time (weeks)\nA,s1,7,0,0,\nB,S1,7,0,0,1\nC,S2,7,0,0,\n"
    found = order(items, *WEEKLY, vendors="Vendor ID;Name;Lead time (days)\nS1;Acme;10,5\n")
    assert found.numbers("level") == {"A": 18, "B": 14, "C": None}
    assert "no row for 1 supplier: S2" in found.checks


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("soon,,", "write weekdays"),
        ("Mon,2026-05-01,", "two whole dates"),
        ("Mon,2026-05-09,2026-05-01", "earlier first"),
    ],
)
def test_a_bad_term_spoils_only_that_suppliers_articles(order, cells, words):
    items = "article,supplier,mean,sd,on_hand\nA,S,7,0,0\nB,T,7,0,0\n"
    found = order(items, *WEEKLY, suppliers=f"supplier,order_days,closed_from,closed_to\nS,{cells}\nT,Mon,,\n")
    assert (words in found.by("note")["A"], found.numbers("order")) == (True, {"A": None, "B": 7})


def test_the_plan_ahead_keeps_to_order_days(order, tmp_path):
    flags = "--ahead", "2w", "--ahead-list", "ahead.csv", "--lead-time", "7d"
    order(
        "article,supplier,mean,sd,on_hand\nA,S,7,0,8\n",
        *WEEKLY,
        *flags,
        suppliers='supplier,order_days\nS,"Tue, Fri"\n',
    )
    planned = [line.split(",")[1:4] for line in (tmp_path / "ahead.csv").read_text().splitlines()[1:]]
    assert [(placed[5:], units) for placed, _, units in planned] == [
        ("03-31", "3"),
        ("04-03", "4"),
        ("04-07", "3"),
        ("04-10", "4"),
    ]


MIXED = "article,supplier,mean,sd,on_hand,unit_cost\nA,Home,10,0,0,1\nB,Abroad,10,0,0,100\n"


def test_lines_are_in_the_suppliers_currency_and_totals_in_ours(order):
    found = order(MIXED, *WEEKLY, suppliers="supplier,currency,rate\nHome,,\nAbroad,JPY,0.005\n")
    assert (found.numbers("order_value"), found.numbers("our_value")) == ({"A": 10, "B": 1000}, {"A": 10, "B": 5})
    assert "for 15.00." in found.said
    cut = order(MIXED, *WEEKLY, "--budget", "14", suppliers="supplier,currency,rate\nHome,,\nAbroad,JPY,0.005\n")
    assert 13 <= sum(cut.column("our_value")) <= 14


def test_currencies_with_no_rate_are_never_added(order):
    suppliers = "supplier,currency\nHome,GBP\nAbroad,JPY\n"
    assert "for GBP 10.00 and JPY 1,000.00." in order(MIXED, *WEEKLY, suppliers=suppliers).said
    found = order(MIXED, *WEEKLY, "--currency", "gbp", "--budget", "5000", suppliers=suppliers)
    assert (found.numbers("order"), found.by("note")["B"]) == (
        {"A": 10, "B": None},
        "a budget needs a rate for its currency",
    )
    assert "for 1,010.00." in order(MIXED, *WEEKLY, suppliers=suppliers.replace("JPY", "GBP")).said


def test_a_minimum_is_in_the_suppliers_currency(order):
    found = order(MIXED, *WEEKLY, suppliers="Supplier,Currency,Rate,Minimum\nHome,,,\nAbroad,JPY,0.005,1100\n")
    assert found.numbers("order") == {"A": 10, "B": 11}


@pytest.mark.parametrize(("marks", "level"), [(("", "yes"), 30), (("", ""), 20)])
def test_of_several_suppliers_the_preferred_or_the_first_is_used(order, marks, level):
    offers = "article,supplier,lead_time,unit_cost,preferred\nA,Near,1,5,{}\nA,Far,2,4,{}\n".format(*marks)
    found = order("article,mean,sd,on_hand\nA,10,0,0\n", *WEEKLY, offers=offers)
    assert (found.column("level"), found.column("unit_cost")) == ([level], [5 if level == 20 else 4])
    assert ("the first is used" in found.checks) == (level == 20)
    together = offers.replace("article,", "article,mean,sd,on_hand,").replace("A,", "A,10,0,0,")
    assert order(together, *WEEKLY).column("order") == [level]


def test_no_other_suppliers_terms_are_used_and_a_cost_keeps_its_currency(order):
    items = "article,supplier,mean,sd,on_hand,cost\nA,Home,10,0,0,8\nB,Abroad,10,0,0,8\n"
    prices = "article,supplier,cost,currency,rate,pack_size\nA,Abroad,6,EUR,0.8,50\nB,Abroad,10,EUR,0.8,1\n"
    found = order(items, *WEEKLY, prices=prices)
    assert (found.column("order_value"), found.by("currency")) == ([80, 100], {"A": "", "B": "EUR"})
    suppliers = "supplier,currency,Exchange rate (per GBP)\nHome,GBP,1\nAbroad,JPY,200\n"
    found = order(items.replace("cost", "Cost (GBP)"), *WEEKLY, suppliers=suppliers)
    assert (found.column("order_value"), found.column("our_value")) == ([80, 16000], [80, 80])


def test_a_weekly_review_wins_over_daily_order_days(order):
    found = [
        order("article,supplier,mean,sd\nA,S,7,0\n", *WEEKLY, *flags, suppliers="supplier,order_days\nS,Mon-Fri\n")
        for flags in ((), ("--review", "1w"))
    ]
    assert [(each.levels, "--review 1w" in each.checks) for each in found] == [([1], True), ([7], False)]


@pytest.mark.parametrize(
    ("header", "ended", "active"),
    [
        ("discontinued", "x", ""),
        ("Status", "Obsolete", "New"),
        ("Active", "N", "Y"),
        ("Discontinued", "2026-01-05", "2026-12-01"),
    ],
)
@pytest.mark.parametrize("model", ["backorder", "lost-sales", "min-max"])
def test_a_discontinued_article_is_never_bought(order, header, ended, active, model):
    """Not for its backlog, nor to reach a minimum, nor later on."""
    items = f"article,supplier,supplier_minimum,unit_cost,on_hand,backlog,{header}\n"
    items += f"A,S,26,1,0,3,{ended}\nB,S,,1,0,0,{active}\n"
    flags = "--model", model, "--order-quantity", "5", "--ahead", "8w", "--lead-time", "1"
    found = order(sales(A=[10] * 26, B=[10] * 26), *flags, items=items)
    assert (found.numbers("level")["A"], found.numbers("order")) == (0, {"A": 0, "B": 26})
    assert "taken to be discontinued, and not ordered: A" in found.checks


def test_a_chain_of_successors_is_planned_as_one_article(order):
    rng = random.Random(1)
    whole = [rng.randint(5, 15) for _ in range(26)]
    parts = {"A": whole[:9] + [0] * 17, "B": [0] * 9 + whole[9:], "X": [4] * 26}
    items = "article,on_hand,replaced_by\nA,2,B\nB,3,c\nC,1,\nX,0,\n"
    found = order(sales(**parts), "--lead-time", "2", items=items, open="article,quantity,due\nB,7,2026-04-02\n")
    alone = order(sales(C=whole, X=[4] * 26), "--lead-time", "2", items="article,on_hand\nC,13\nX,0\n")
    assert found.numbers("order") == {"A": 0, "B": 0} | alone.numbers("order")


def test_a_circle_of_successors_and_an_unknown_one_are_named(order):
    found = order("article,mean,sd,on_hand,replaced_by\nA,1,0,0,B\nB,1,0,0,A\nC,1,0,0,Z\nD,1,0,0,\n")
    assert found.numbers("order") == {"A": None, "B": None, "C": 0, "D": 1}
    assert ("circle" in found.by("note")["A"], '"Z", which is not in the list' in found.by("note")["C"]) == (True, True)


@pytest.mark.parametrize(("weeks", "least", "most"), [(0, 10, 10), (2, 13, 30), (20, 27, 31)])
def test_a_new_article_starts_from_its_like_until_its_own_sales_outweigh_it(order, weeks, least, most):
    found = order(
        sales(OLD=[10] * 26, NEW=[0] * (26 - weeks) + [30] * weeks), items="article,on_hand,like\nOLD,0,\nNEW,0,OLD\n"
    )
    assert least <= math.floor(found.numbers("forecast")["NEW"] + 0.5) <= most


def test_the_set_up_keeps_a_suppliers_table(read):
    suppliers = "Code,Supplier name,Min order,Holiday from,Holiday until,Town\nS1,Acme,50,01/08/2026,21/08/2026,Bath\n"
    items = "Item,Supplier,Supplier part no,Purchase unit,Pack size,Status,Mean\nA,S1,X-1,box,12,Active,3\n"
    buying = read(items, *WEEKLY, job="order", suppliers=suppliers).articles.buying
    assert (buying.address[0], buying.supplier_code[0], buying.purchase_size[0]) == ("Acme\nBath", "X-1", 12)
    assert dt.date.fromordinal(buying.reopens[0, 0]) == dt.date(2026, 8, 22)


@pytest.mark.parametrize(
    ("theirs", "ours", "pack", "is_doubted"),
    [
        ("25 kg", "", "", True),
        ("2.5 l", "", "", True),
        ("tonne", "", "", True),
        ("25 kg", "", 50, True),
        ("25 kg", "", 25, False),
        ("25 kg", "kg", "", False),
        ("25 kg", "25 kg", "", False),
        ("kg", "", "", False),
        ("box of 12", "", "", False),
    ],
)
def test_a_purchase_unit_by_weight_needs_our_own_unit(order, theirs, ours, pack, is_doubted):
    header = "article,mean,sd,lead_time,on_hand,purchase_unit,pack_size" + ",unit" * bool(ours)
    found = order(f"{header}\nA,10,0,1,0,{theirs},{pack}" + f",{ours}" * bool(ours), *WEEKLY)
    assert (f'20 × "{theirs}"' in found.checks) == is_doubted
    assert ("it has no unit" in found.rows[0]["note"]) == is_doubted
