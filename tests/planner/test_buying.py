"""Budgets and suppliers' minimums, against every choice that there is."""

import itertools

import numpy as np
import pytest
from scipy import stats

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
