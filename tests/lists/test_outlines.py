"""Reports that name a thing once for its group, or give an article a row for each of its figures."""

from itertools import groupby
from operator import itemgetter

import pytest

from tests.lists.samples import DEMANDS, HISTORY, MONTHS, across
from xlstock.errors import XlstockError


def by_article(heading, first_line, total):
    rows = ["Item,Date,Qty"]
    for item, group in groupby(sorted(DEMANDS, key=itemgetter(2)), key=itemgetter(2)):
        rows += [f"{item},,"] * heading
        rows += [f"{item * (first_line and not at)},{date},{qty}" for at, (_, date, _, qty) in enumerate(group)]
        rows += [f"Total {item},,{sum(HISTORY[item])}"] * total
    return "\n".join(rows)


@pytest.mark.parametrize("total", [False, True])
@pytest.mark.parametrize("heading", [False, True])
def test_an_article_that_is_named_once_serves_its_lines(read, heading, total):
    found = read(by_article(heading, not heading, total))
    assert found.histories == HISTORY
    assert '"Item" is blank in' in found.checks


def test_a_date_that_is_given_once_serves_its_lines(read):
    days = [f"{month}-03,Belt,{belts}\n,Cog,{cogs}" for month, belts, cogs in zip(MONTHS, *HISTORY.values())]
    assert read("\n".join(["Date,Item,Qty", *days]), "--period", "month").histories == HISTORY


def test_stock_by_place_under_an_article_is_added_up(read):
    found = read(across(MONTHS), stock="Item,Warehouse,On hand\nBelt,North,15\n,South,5\nCog,North,6\n,South,1\n")
    assert found.figures("on_hand") == {"Belt": 20, "Cog": 7}


def test_a_row_that_only_lacks_its_code_takes_none(read):
    found = read("Item,Description,Mean\nA1,Belt,5\n,Cog,7\n,Nut,9\n")
    assert found.articles.names == ["A1", "", ""]


def with_figures(*names, once=False):
    rows = [f"Item,Key figure,{','.join(MONTHS)}"]
    for item, history in HISTORY.items():
        rows.append(f"{item},Sales,{','.join(map(str, history))}")
        rows += [f"{item * (not once)},{name}{',50' * len(MONTHS)}" for name in names]
    return "\n".join(rows)


@pytest.mark.parametrize("once", [False, True])
@pytest.mark.parametrize("others", [("Receipts", "Closing stock"), ("Forecast",), ("Sales value", "Notes")])
def test_only_the_row_of_demand_is_planned(read, others, once):
    found = read(with_figures(*others, once=once))
    assert found.histories == HISTORY
    assert f"Left out: {', '.join(others)}" in found.checks


def test_two_rows_that_may_be_demand_stop_it(read):
    with pytest.raises(XlstockError, match='--where "Key figure=Sales"; --where "Key figure=Shipped"'):
        read(with_figures("Shipped", "Stock"))
    assert read(with_figures("Shipped", "Stock"), "--where", "Key figure=Sales").histories == HISTORY


def test_a_row_for_each_channel_is_kept(read):
    assert len(read(with_figures("Web")).articles.names) == 4


@pytest.mark.parametrize(
    "text",
    [
        "article,name,supplier,mean\nA1,Filter,North,10\nA2,Oil,Total,10\nA3,Wiper,North,8\n",
        "article,name,supplier,mean\nA1,Filter,North,4\nA3,Wiper,North,6\nA2,Oil,TOTAL,10\n",
        "article,name,mean\nA1,Filter,10\nA2,Total Quartz 5W-30,10\nA3,Wiper,8\n",
        "article,group,mean,lead_time\nA1,Filters,4,1\nA3,Filters,6,1\nA2,Total care,10,1\n",
        "name,mean,unit_cost\nFilter,4,1\nWiper,6,1\nColgate Total,10,2\n",
        "article,supplier,w1,w2,w3\nA1,North,1,2,3\nA2,Total,1,2,3\nA3,North,4,4,4\n",
        "date,article,customer,quantity\n2026-01-05,A1,Ann,5\n2026-01-05,A2,Total,5\n2026-01-06,A3,Bo,2\n",
    ],
)
def test_an_article_is_no_total_for_having_that_word_in_its_row(read, text):
    assert len(read(text).articles.names) == 3


def test_an_undated_order_from_a_supplier_called_total_counts(read):
    orders = "article,supplier,quantity,due\nA,North,5,2026-02-01\nA,Total,7,\nA,North,2,2026-03-01\n"
    assert read("article,mean\nA,1\n", "--period", "week", open=orders).articles.open_orders.quantities.sum() == 14
