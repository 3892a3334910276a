"""Budgets and suppliers' minimums, against every choice that there is."""

import itertools

import numpy as np
import pytest
from scipy import stats

import xlstock

HEADER = "article,mean,law,lead_time,on_hand,unit_cost,holding_cost,shortage_cost,pack_size,supplier,supplier_minimum\n"


def cycle_cost(position, mean, holding, shortage):
    """With no lead time."""
    demand = np.arange(200)
    chances = stats.poisson.pmf(demand, mean)
    left = np.maximum(position - demand, 0) @ chances
    return holding * (position + left) / 2 + shortage * (left - position + mean)


@pytest.mark.parametrize("seed", range(6))
def test_a_budget_is_kept_and_spent_about_as_well_as_it_can_be(run, seed):
    rng = np.random.default_rng(seed)
    means, stock, prices, shortages, packs = rng.integers([2, 0, 2, 30, 1], [10, 3, 20, 90, 4], (4, 5)).T
    rows = zip(means, stock, prices, shortages, packs)
    text = HEADER + "".join(f"A{row},{a},poisson,0,{b},{c},1,{d},{e},,\n" for row, (a, b, c, d, e) in enumerate(rows))
    wanted = np.array(run(text, job="order").column("order"), dtype=int)
    budget = int(0.6 * wanted @ prices)
    found = run(text, "--budget", str(budget), job="order")
    bought = np.array(found.column("order"), dtype=int)
    costs = [
        {quantity: cycle_cost(stock[row] + quantity, means[row], 1, shortages[row]) for quantity in range(0, top, pack)}
        for row, (top, pack) in enumerate(zip(wanted + 1, packs))
    ]

    def total(orders):
        return sum(cost[quantity] for cost, quantity in zip(costs, orders))

    best = min(total(orders) for orders in itertools.product(*costs) if orders @ prices <= budget)
    assert bought @ prices <= budget
    assert total(bought) - best <= 0.02 * (total([0] * 4) - best)
    assert ["budget" in row["note"] for row in found.rows] == (bought < wanted).tolist()


def test_with_targets_a_budget_cuts_and_never_raises(run):
    text = "article,mean,sd,lead_time,on_hand,unit_cost\nA,10,6,1,0,5\nB,10,6,1,30,5\nC,10,6,1,90,5\n"
    found = run(text, "--budget", "100", job="order")
    assert found.column("order") == [20, 0, 0]
    level = stats.nbinom.ppf(0.95, 200 / 26, 10 / 36)
    assert run(text, "--budget", "1000", job="order").column("order") == [level, level - 30, 0]


def test_an_override_is_spent_first(run):
    text = "article,mean,sd,lead_time,on_hand,unit_cost,order_override\nA,10,6,1,0,5,\nB,10,6,1,90,5,12\n"
    assert run(text, "--budget", "100", job="order").column("order") == [8, 12]
    assert "over the budget" in run(text, "--budget", "50", job="order").checks


def test_a_budget_needs_prices(run):
    assert "unit_cost" in run("article,mean,sd,on_hand\nA,1,1,0\n", "--budget", "5", job="order").error


def test_an_order_under_the_minimum_is_topped_up_with_what_sells_fast(run):
    rows = "Fast,50,poisson,0,0,1,0.01,5,1,Acme,100\nSlow,0.1,poisson,0,3,1,0.01,5,1,acme,\n"
    found = run(HEADER + rows, job="order")
    assert found.column("order") == [100, 0]
    assert "topped up" in found.rows[0]["note"]


def test_an_order_far_under_the_minimum_is_held_back(run):
    rows = "A,2,poisson,0,4,1,0.1,9,1,Acme,5000\nB,2,poisson,0,4,1,0.1,9,1,Other,1\n"
    found = run(HEADER + rows, job="order")
    assert found.column("order") == [0, 2]
    assert "held back" in found.rows[0]["note"]
    assert "Acme" in found.checks


@pytest.mark.parametrize("seed", range(10))
def test_every_order_keeps_to_packs_minimums_and_the_budget(run, seed):
    rng = np.random.default_rng(seed)
    means, stock, prices, packs, suppliers = rng.integers([1, 0, 1, 1, 0], [30, 40, 20, 12, 4], (16, 5)).T
    minimums = rng.integers(0, 1500, 4)
    text = HEADER + "".join(
        f"A{row},{a},poisson,1,{b},{c},{c / 50},{c},{d},S{e},{minimums[e]}\n"
        for row, (a, b, c, d, e) in enumerate(zip(means, stock, prices, packs, suppliers))
    )
    budget = rng.integers(200, 4000)
    bought = np.array(run(text, "--budget", str(budget), job="order").column("order"))
    values = np.bincount(suppliers, bought * prices, 4)
    assert np.all(bought % packs == 0)
    assert np.all((values == 0) | (values >= minimums))
    assert values.sum() <= budget


def test_an_order_with_no_price_does_not_count_towards_a_minimum(run):
    rows = "A,50,poisson,0,0,1,0.01,5,1,Acme,10\nB,50,poisson,0,0,,0.01,5,1,Acme,\nC,1,poisson,0,90,,0.01,5,1,Acme,\n"
    assert ["no unit cost" in row["note"] for row in run(HEADER + rows, job="order").rows] == [False, True, False]


@pytest.mark.parametrize("job", ["plan", "order"])
def test_a_holding_cost_on_one_of_two_equal_rows_does_not_change_their_shares(run, job):
    text = "article,mean,sd,on_hand,unit_cost,holding_cost\nA,120,30,0,1,0.001\nB,120,30,0,1,\n"
    assert run(text, "--service", "95", "--budget", "240", job=job).column("order") == [120, 120]


def ordered(budget=None, **columns):
    count = len(columns["mean"])
    table = {"article": [f"A{row}" for row in range(count)]}
    table |= {title: cells if isinstance(cells, list) else [cells] * count for title, cells in columns.items()}
    return xlstock.order(table, budget=budget, period="week").articles


@pytest.mark.parametrize("seed", range(12))
def test_a_budget_and_minimums_are_met_about_as_cheaply_as_they_can_be(seed):
    rng = np.random.default_rng(seed)
    means, stock, prices, shortages, packs = rng.integers([2, 0, 2, 30, 1], [9, 3, 20, 90, 4], (4, 5)).T
    suppliers = np.array([0, 0, 1, 2])
    needs = np.bincount(suppliers, (means + 3) * prices)
    minimums = np.round(needs * rng.uniform(0.3, 1.3, 3))
    budget = round(needs.sum() * rng.uniform(0.3, 1.0))
    columns = {"mean": means, "on_hand": stock, "unit_cost": prices, "shortage_cost": shortages, "pack_size": packs}
    columns = {title: cells.tolist() for title, cells in columns.items()} | {"lead_time": 0, "holding_cost": 1}
    wanted = ordered(**columns)["order"]
    names = [f"S{each}" for each in suppliers]
    bought = ordered(budget, supplier=names, supplier_minimum=minimums[suppliers].tolist(), **columns)["order"]

    def cost(row, quantity):
        """What is bought beyond the need is held while it runs down."""
        carried = max(quantity - wanted[row], 0) ** 2 / (2 * means[row])
        return cycle_cost(stock[row] + quantity, means[row], 1, shortages[row]) + carried

    choices = [np.arange(0, 60, pack) for pack in packs]
    costs = sum(np.ix_(*([cost(row, quantity) for quantity in own] for row, own in enumerate(choices))))
    first, second, *others = np.ix_(*(own * price for own, price in zip(choices, prices)))
    values = [first + second, *others]
    allowed = sum(values) <= budget
    for value, minimum in zip(values, minimums):
        allowed = allowed & ((value == 0) | (value >= minimum))
    best = costs[allowed].min()
    place = tuple(int(quantity / pack) for quantity, pack in zip(bought, packs))
    assert allowed[place]
    assert costs[place] - best <= 0.02 * (costs.flat[0] - best)


@pytest.mark.parametrize("budget", [1080, 1099])
def test_a_budget_that_can_serve_both_articles_leaves_neither_out(budget):
    columns = {"supplier": ["S", "T"], "supplier_minimum": [600, None], "lead_time": 1, "on_hand": 0, "unit_cost": 20}
    assert ordered(budget, mean=[10, 10], sd=2, **columns)["order"] == [30, 24]


def test_a_minimum_on_each_of_a_suppliers_rows_counts_once():
    columns = {"supplier": "S", "supplier_minimum": 300, "lead_time": 0, "on_hand": 0, "unit_cost": 10}
    assert ordered(mean=[10, 10, 10], sd=0, **columns)["order"] == [10, 10, 10]


def test_a_typed_level_is_neither_cut_nor_topped_up():
    columns = {"mean": [10, 100], "sd": 2, "lead_time": 1, "on_hand": 0}
    assert ordered(1000, unit_cost=10, level_override=[100, None], **columns)["order"] == [100, 0]
    minimum = {"supplier": "S", "supplier_minimum": 300}
    assert ordered(unit_cost=[10, 1], level_override=[None, 20], **minimum, **columns)["order"] == [28, 20]


def test_an_override_with_no_stock_figure_is_spent_from_the_budget_and_counts_towards_the_minimum():
    columns = {"mean": [10, 10], "sd": 0, "lead_time": 0, "on_hand": [0, None], "order_override": [None, 12]}
    assert ordered(100, unit_cost=5, **columns)["order"] == [8, 12]
    assert ordered(unit_cost=5, supplier="S", supplier_minimum=110, **columns)["order"] == [10, 12]


@pytest.mark.parametrize("model", ["backorder", "lost-sales", "min-max"])
@pytest.mark.parametrize("sd", [0, 1])
def test_a_budget_is_spent_on_units_that_are_sure_to_sell(sd, model):
    found = ordered(
        3000, mean=[2000, 4000], sd=sd, lead_time=0, on_hand=0, unit_cost=1, model=model, order_quantity=9000
    )
    assert sum(found["order"]) == 3000


def test_a_batch_gives_way_to_another_articles_need():
    models = ["min-max", "backorder"]
    found = ordered(
        70, mean=[20, 20], lead_time=0, on_hand=0, unit_cost=1, service=0.99, model=models, order_quantity=500
    )
    assert found["order"] == [39, 31]


def test_a_small_typed_order_brings_no_years_of_stock_to_reach_a_minimum():
    columns = {"supplier": "S", "supplier_minimum": 2000, "unit_cost": 2, "lead_time": 1, "sd": 2}
    found = ordered(mean=[1, 10], on_hand=[9, 900], order_override=[5, None], **columns)
    assert (found["order"], found["status"][1], "under the supplier's" in found["note"][0]) == ([5, 0], "excess", True)


def test_goods_that_do_not_keep_are_not_topped_up_to_spoil():
    columns = {"supplier": "S", "unit_cost": 2, "on_hand": 0, "sd": 10, "model": "one-period"}
    assert [ordered(mean=[70], supplier_minimum=minimum, **columns)["order"] for minimum in (180, 600)] == [[90], [0]]
