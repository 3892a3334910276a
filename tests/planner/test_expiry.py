import datetime as dt

import numpy as np
import pytest
from scipy import stats

import xlstock

TODAY = dt.date(2026, 3, 30)
FLAGS = "--period", "week", "--today", str(TODAY)
ITEMS = "article,mean,sd,lead_time\nA,10,0,1\n"
LOTS = "article,lot,on_hand,expires\n"


@pytest.mark.parametrize(
    ("lots", "order", "expiring", "runs_out"),
    [
        ("A,1,100,2026-04-06\nA,0,50,2026-02-28\n", 10, 140, "2026-04-06"),
        ("A,1,100,2026-03-30\n", 20, 100, "2026-03-30"),
        ("A,1,100,2026-04-27\n", 0, 60, "2026-04-27"),
        ("A,1,100,2026-04\n", 0, 54, "2026-05-01"),
        ("A,2,5,2026-04-20\nA,1,5,2026-04-06\nA,3,4,\n", 6, 0, "2026-04-08"),
    ],
)
def test_what_will_not_sell_in_time_is_no_stock(run, lots, order, expiring, runs_out):
    (row,) = run(ITEMS, *FLAGS, job="order", stock=LOTS + lots).rows
    assert (float(row["order"]), float(row["expiring"]), row["runs_out"]) == (order, expiring, runs_out)


@pytest.mark.parametrize("header", ["Expiry date", "Best before", "Use by", "MHD", "Exp. date"])
def test_its_headers(run, header):
    stock = f"Article,Batch,Quantity,{header}\nA,1,50,28/02/2026\nA,2,5,31/12/2027\n"
    assert run(ITEMS, *FLAGS, job="order", stock=stock).column("order") == [15]


def test_a_date_that_is_none_spoils_its_article_alone(run):
    found = run(
        ITEMS + "B,10,0,1\n", *FLAGS, job="order", stock=LOTS + "A,1,5,soon\nB,1,5,2027-01-01\nB,2,1,2027-01-02\n"
    )
    assert (found.column("order"), '"soon", which is no date' in found.rows[0]["note"]) == ([None, 14], True)


def test_a_slow_seller_is_not_bought_while_its_lot_is_good(run):
    found = run("article,mean,sd,lead_time\nA,0.05,0.25,1\n", *FLAGS, job="order", stock=LOTS + "A,1,5,2026-06-01\n")
    assert (found.column("order"), found.column("expiring")) == ([0], [5])


def test_the_plan_ahead_replaces_a_lot_when_it_expires(run, tmp_path):
    run(ITEMS, *FLAGS, "--ahead", "6w", "--ahead-list", "ahead.csv", job="order", stock=LOTS + "A,1,500,2026-04-27\n")
    lines = [line.split(",") for line in (tmp_path / "ahead.csv").read_text().splitlines()[1:]]
    assert [(line[2], line[3]) for line in lines] == [("2026-04-27", "10"), ("2026-05-04", "10"), ("2026-05-11", "10")]


def test_another_location_is_offered_what_it_could_sell_in_time(run):
    items = "article,location,mean,sd,lead_time\nA,Quiet,1,0,1\nA,Busy,10,0,1\n"
    stock = "article,location,on_hand,expires\nA,Quiet,100,2026-04-27\nA,Busy,15,\n"
    assert "move 25 from Quiet" in run(items, *FLAGS, "--by", "location", job="order", stock=stock).rows[1]["note"]


def test_a_warehouse_sends_no_expired_lot(run):
    items = "article,location,mean,sd,lead_time\nA,DC,0,0,2\nA,Shop,10,0,1\n"
    stock = "article,location,on_hand,expires\nA,DC,100,2026-04-02\nA,DC,6,2027-01-01\nA,Shop,0,\n"
    assert run(items, *FLAGS, "--warehouse", "DC", job="order", stock=stock).column("order") == [34, 6]


@pytest.mark.parametrize(
    ("columns", "cells", "order", "words"),
    [
        ("model,order_quantity", "min-max,100", 30, "no more is ordered"),
        ("min_order", "100", 100, "for the minimum or pack"),
        ("pack_size", "4", 12, ""),
    ],
)
def test_an_order_sells_within_its_shelf_life_unless_it_is_forced(run, columns, cells, order, words):
    items = f"article,mean,sd,lead_time,on_hand,shelf life,{columns}\nA,10,0,1,10,21 days,{cells}\n"
    (row,) = run(items, *FLAGS, job="order").rows
    assert (float(row["order"]), words in row["note"], "expire" in row["note"]) == (order, True, order > 30)


@pytest.mark.parametrize("model", ["backorder", "lost-sales"])
def test_goods_that_expire_before_the_next_order_are_bought_for_their_life_alone(run, model):
    items = "article,mean,law,lead_time,on_hand,shelf life\nA,70,poisson,0,0,3 days\n"
    (row,) = run(items, *FLAGS, "--model", model, job="order").rows
    assert (float(row["order"]), row["expected_service"]) == (stats.poisson.ppf(0.95, 30), "")
    assert "out for part of each" in row["note"]


def test_a_target_may_force_an_order_and_costs_do_not(run):
    items = "article,mean,sd,lead_time,on_hand,shelf life,service,holding_cost,shortage_cost\n"
    found = run(items + "A,10,6,0,0,7 days,99%,,\nB,10,6,0,0,7 days,,0.01,5\n", *FLAGS, job="order")
    assert found.column("order")[0] > 20 and "for the service target" in found.rows[0]["note"]
    assert found.column("order")[1] == 10


def sell(lots, wanted):
    """From the first to expire on. Gives the demand that found no stock."""
    sold = np.clip(wanted[:, None] - (np.cumsum(lots, axis=1) - lots), 0, lots)
    lots -= sold
    return wanted - sold.sum(axis=1)


def decided(lots, week, mean, sd, **flags):
    """`lots` has a column for each week at whose start some expire."""
    names = [f"A{row}" for row in range(len(lots))]
    rows, ends = np.nonzero(lots + (np.arange(lots.shape[1]) == lots.shape[1] - 1))
    stock = {"article": [names[row] for row in rows], "on_hand": lots[rows, ends].tolist()}
    stock["expires"] = [TODAY + dt.timedelta(weeks=int(end)) for end in ends]
    items = {"article": names, "mean": [mean] * len(lots), "sd": [sd] * len(lots)}
    items |= {name: [cell] * len(lots) for name, cell in flags.pop("columns", {}).items()}
    today = TODAY + dt.timedelta(weeks=week)
    return xlstock.order({"items": items, "stock": stock}, period="week", today=today, lead_time=1, **flags).articles


def test_the_waste_is_that_of_a_simulated_shelf():
    random = np.random.default_rng(0)
    lots = random.integers(10, 70, (30, 10)) * (random.random((30, 10)) < 0.35) * 1.0
    lots[:, -1] = 0
    expiring = np.array(decided(lots, 0, 10, 5)["expiring"])
    shelves = np.repeat(lots, 2_000, axis=0)
    for week in range(lots.shape[1] - 1):
        sell(shelves[:, week + 1 :], random.poisson(random.gamma(10 / 1.5, 1.5, len(shelves))))
    assert expiring == pytest.approx(shelves.sum(axis=1).reshape(30, -1).mean(axis=1), abs=1.2)


@pytest.mark.parametrize("life", [2, 4])
def test_a_shelf_that_obeys_has_its_service_and_wastes_no_more_than_it_must(life):
    random = np.random.default_rng(1)
    lots = np.zeros((300, 40))
    served = []
    for week in range(24):
        found = decided(
            lots * (np.arange(40) > week), week, 6, 4, model="lost-sales", columns={"shelf life": f"{life}w"}
        )
        served.append(sell(lots[:, week + 1 :], random.poisson(random.gamma(3.6, 6 / 3.6, 300))) == 0)
        lots[:, week + 1 + life] += found["order"]
    waste = lots[:, 8:24].sum() / (300 * 16 * 6)
    assert 0.94 <= np.mean(served[6:]) <= 0.975
    assert waste < {2: 0.45, 4: 0.05}[life]


def test_the_last_date_that_a_system_can_write_is_never(run):
    assert run(ITEMS, *FLAGS, job="order", stock=LOTS + "A,1,5,31.12.9999\nA,2,5,28.02.2026\n").column("order") == [15]


def test_a_warehouse_sends_no_more_of_a_short_dated_lot_than_will_sell(run):
    items = "article,location,mean,sd,lead_time\nA,DC,0,0,2\nA,Shop,70,0,1\n"
    stock = "article,location,on_hand,expires\nA,DC,500,2026-04-09\nA,Shop,70,\n"
    assert run(items, *FLAGS, "--warehouse", "DC", job="order", stock=stock).column("order")[1] == 30


def test_the_plan_ahead_replaces_what_a_minimum_leaves_to_expire(run, tmp_path):
    items = "article,mean,sd,lead_time,on_hand,shelf life,min_order\nA,10,0,1,10,14 days,100\n"
    run(items, *FLAGS, "--ahead", "5w", "--ahead-list", "ahead.csv", job="order")
    lines = (tmp_path / "ahead.csv").read_text().splitlines()[1:]
    assert [line.split(",")[1] for line in lines] == ["2026-03-30", "2026-04-13", "2026-04-27"]


def test_a_shop_gets_of_a_short_dated_lot_what_its_own_leaves_room_for(run):
    items = "article,location,mean,sd,lead_time\nA,DC,0,0,1w\nA,Shop,70,0,2d\n"
    stock = "article,location,on_hand,expires\nA,DC,200,2026-04-04\nA,DC,200,\nA,Shop,30,2026-04-04\n"
    found = run(items, *FLAGS, "--warehouse", "DC", job="order", stock=stock)
    # Five days sell 50, of which the shop has 30.
    assert (found.column("order")[1], found.column("expiring")) == (60, [180, 0])
    assert "pick at most 20 from lots that expire by 2026-04-04" in found.rows[1]["note"]


@pytest.mark.parametrize(("column", "order"), [("level", 190), ("order", 200)])
def test_a_typed_figure_that_outlasts_the_shelf_life_is_bought_with_a_check(run, column, order):
    items = f"article,mean,sd,lead_time,on_hand,shelf life,model,order_quantity,{column}_override\n"
    found = run(items + "A,10,0,1,10,21 days,min-max,100,200\n", *FLAGS, job="order")
    note = found.rows[0]["note"]
    assert found.column("order") == [order]
    assert f"about {order - 30} of this order may expire unsold" in note
    assert f"that is for your {column}" in note
    assert "no more is ordered" not in note
    assert "buys more than will sell within the shelf life" in found.checks


def test_a_typed_level_that_sells_in_time_gets_no_word_on_shelf_life(run):
    found = run(
        "article,mean,sd,lead_time,on_hand,shelf life,level_override\nA,10,0,1,10,21 days,40\n", *FLAGS, job="order"
    )
    assert "shelf life" not in found.rows[0]["note"] + found.checks
