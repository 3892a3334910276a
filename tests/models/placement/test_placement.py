import functools
import itertools

import numpy as np
import pytest
from scipy import stats

import xlstock
from tests.models.placement.chains import random_chain
from xlstock import udfs
from xlstock.functions import FUNCTIONS
from xlstock.functions.networks import stages_of
from xlstock.functions.records import read_records
from xlstock.models.placement import choices


def stocks_and_costs(stages, links):
    """For a net time of 1, straight from the definitions."""
    rows = {row[0]: row for row in stages}

    @functools.cache
    def cost(name):
        return rows[name][2] + sum(units * cost(supplier) for supplier, customer, units in links if customer == name)

    @functools.cache
    def needed(name, seller):
        onward = (units * needed(customer, seller) for supplier, customer, units in links if supplier == name)
        return (name == seller) + sum(onward)

    sellers = [(row[0], row[3] * stats.norm.ppf(row[4])) for row in stages if row[3]]
    stocks = [np.hypot.reduce([needed(name, seller) * stock for seller, stock in sellers]) for name in rows]
    return np.abs(stocks), np.array(list(map(cost, rows)))


def net_times(stages, links, service):
    """For a row of service times, or many."""
    inbound = np.zeros_like(service)
    for supplier, customer, _ in links:
        inbound[..., int(customer[1:])] = np.maximum(inbound[..., int(customer[1:])], service[..., int(supplier[1:])])
    return inbound + [row[1] for row in stages] - service


def by_trying_all(stages, links):
    """Whole times. The stages are in the order of supply."""
    plans = np.zeros((1, len(stages)))
    for place, row in enumerate(stages):
        most = np.minimum(net_times(stages, links, plans)[:, place], np.inf if row[5] is None else row[5]).astype(int)
        plans = np.repeat(plans, most + 1, axis=0)
        plans[:, place] = np.concatenate([np.arange(each + 1) for each in most])
    return np.min(np.sqrt(net_times(stages, links, plans)) @ np.multiply(*stocks_and_costs(stages, links)))


def check_is_a_plan(found, stages, links):
    net = net_times(stages, links, found.service_time)
    stocks, costs = stocks_and_costs(stages, links)
    assert net.min() > -1e-9 and found.service_time.min() >= 0
    assert all(row[5] is None or time <= row[5] + 1e-9 for row, time in zip(stages, found.service_time))
    assert found.safety_stock == pytest.approx(stocks * np.sqrt(net * (net > 1e-9)))
    assert found.cost == pytest.approx(found.safety_stock @ costs)


@pytest.mark.parametrize("seed", range(60))
def test_the_plan_is_the_cheapest_of_all(seed):
    stages, links = random_chain(np.random.default_rng(seed), 8, 3, longest_time=4)
    found = xlstock.network_stock(stages, links)
    check_is_a_plan(found, stages, links)
    assert (found.cost, found.gap) == (pytest.approx(by_trying_all(stages, links)), 0)


def by_trying_every_vertex(stages, links):
    """Any times. A vertex is where as many of the limits are met as there are unknowns."""
    count = len(stages)
    each = np.eye(2 * count)
    limits = [(-row, 0.0) for row in each] + [(each[count + at] - each[at], row[1]) for at, row in enumerate(stages)]
    limits += [(each[count + at], row[5]) for at, row in enumerate(stages) if row[5] is not None]
    limits += [(each[count + int(supplier[1:])] - each[int(customer[1:])], 0.0) for supplier, customer, _ in links]
    rows, ends = map(np.array, zip(*limits))
    met = np.array(list(itertools.combinations(range(len(ends)), 2 * count)))
    met = met[np.abs(np.linalg.det(rows[met])) > 0.5]
    vertices = np.linalg.solve(rows[met], ends[met][..., None])[..., 0]
    vertices = vertices[np.all(vertices @ rows.T <= ends + 1e-9, axis=1)]
    net = vertices[:, :count] + [row[1] for row in stages] - vertices[:, count:]
    return np.min(np.sqrt(net * (net > 1e-9)) @ np.multiply(*stocks_and_costs(stages, links)))


@pytest.mark.parametrize("seed", range(8))
def test_times_may_be_any_fractions(seed):
    stages, links = random_chain(np.random.default_rng(seed), 4, 3, decimals=12)
    found = xlstock.network_stock(stages, links)
    check_is_a_plan(found, stages, links)
    assert (found.cost, found.gap) == (pytest.approx(by_trying_every_vertex(stages, links)), 0)


def as_stages(stages, links):
    return stages_of(*map(read_records, FUNCTIONS["NETWORK_STOCK"].inputs, (stages, links)))


@pytest.mark.parametrize("seed", range(6))
def test_the_gap_is_honest_when_the_work_is_cut_short_or_the_times_are_rounded(seed, monkeypatch):
    stages, links = random_chain(np.random.default_rng(seed), 30, 3, decimals=1)
    proven = as_stages(stages, links).best(1)
    hurried = as_stages(stages, links).best(1, work=1)
    monkeypatch.setattr(choices, "MOST_TIMES", 41)
    monkeypatch.setattr(choices, "MOST_PATH_STEPS", 1)
    rounded = as_stages(stages, links).best(1)
    assert proven.gap == 0 < rounded.gap
    for found in (hurried, rounded):
        check_is_a_plan(found, stages, links)
        assert found.cost - found.gap <= proven.cost * (1 + 1e-9) <= found.cost * (1 + 2e-9)


STAGES = [["Parts", 20, 10, None, None, None], ["Plant", 5, 30, None, None, None], ["Shop", 2, 5, 40, 0.95, 3]]
LINKS = [["Parts", "Plant"], ["Plant", "Shop"]]


@pytest.mark.parametrize(
    ("stages", "links", "words"),
    [
        (STAGES, [*LINKS, ["Shop", "Parts"]], "circle: Parts, which supplies Plant, which supplies Shop, which"),
        (STAGES, [*LINKS, ["Shop", "Shop"]], "circle: Shop, which supplies Shop"),
        (STAGES, [*LINKS, ["Plnt", "Shop"]], '"Plnt", which is no stage'),
        ([*STAGES, ["parts ", 1, 1, None, None, None]], LINKS, 'two stages are named "parts"'),
        (STAGES, [*LINKS, ["Parts", "Plant"]], "Parts to Plant is given twice"),
        ([*STAGES[:2], ["Shop", 2, 5, 40, None, 3]], LINKS, '"Shop" has outside demand'),
        ([["Parts", None, 10, None, None, None], *STAGES[1:]], LINKS, "row 1 of stages: time is blank"),
        ([["Parts", "n/a", 10, None, None, None], *STAGES[1:]], LINKS, "row 1 of stages: time holds"),
    ],
)
def test_an_error_names_its_cause(stages, links, words):
    assert udfs.NETWORK_STOCK(stages, links, None, "cost") in ("#VALUE!", "#NUM!")
    assert words in udfs.XLSTOCK_WHY("NETWORK_STOCK", stages, links)


def test_headers_blank_rows_and_numbers_for_names():
    header = ["Stage", "Time", "Added cost", "sd", "Service", "Longest"]
    stages = [header, [1.0, *STAGES[0][1:]], [None] * 6, *STAGES[1:]]
    links = [["Supplier", "Customer"], ["1", "plant"], LINKS[1], [None, None]]
    table = udfs.NETWORK_STOCK(stages, links)
    assert [row[0] for row in table] == ["stage", "1", "Plant", "Shop", "cost", "gap"]
    assert table[-2][1] == udfs.NETWORK_STOCK(STAGES, LINKS, None, "cost")


def test_one_stage_needs_no_links():
    assert udfs.NETWORK_STOCK(["Shop", 9, 5, 40, 0.95, 5], None, 0.2, "cost") == pytest.approx(
        80 * stats.norm.ppf(0.95)
    )


def test_a_header_that_shows_the_columns_out_of_order_is_refused():
    stage = ["Shop", 5, 2, 40, 0.95, 0]
    assert xlstock.network_stock([["Stage", "Time", "Cost", "sd", "Service", "Max"], stage], None).cost > 0
    with pytest.raises(xlstock.XlstockError, match=r'"Cost" is out of place'):
        xlstock.network_stock([["Stage", "Cost", "Time", "sd", "Service", "Max"], stage], None)
