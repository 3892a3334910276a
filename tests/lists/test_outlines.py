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
