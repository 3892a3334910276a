"""Every column of a plan, against a simulated shelf or figures worked by hand."""

import numpy as np
import openpyxl
import pytest
from scipy import stats

CYCLES = 200_000


def negbin(rng, mean, sd, periods):
    """Demand over each of those numbers of periods."""
    size = np.broadcast_to(mean**2 / (sd**2 - mean) * periods, CYCLES)
    return rng.poisson(rng.gamma(size, (sd**2 - mean) / mean))


@pytest.mark.parametrize(("lead_time", "review"), [(0, 1), (2, 1), (3, 2)])
@pytest.mark.parametrize("aim", [("--service", "85"), ("--fill-rate", "93")])
def test_service_and_fill_rate_are_those_of_a_simulated_shelf(run, lead_time, review, aim):
    found = run(f"article,mean,sd,lead_time,review,unit_cost\nA,10,6,{lead_time},{review},2.5\n", *aim)
    rng = np.random.default_rng(0)
    waiting = negbin(rng, 10, 6, lead_time)
    wanted = negbin(rng, 10, 6, review)

    def shelf(level):
        served = np.minimum(wanted, np.maximum(level - waiting, 0))
        return {"--service": np.mean(waiting + wanted <= level), "--fill-rate": served.sum() / wanted.sum()}

    level = found.levels[0]
    assert found.column("expected_service")[0] == pytest.approx(shelf(level)["--service"], abs=0.003)
    assert found.column("expected_fill_rate")[0] == pytest.approx(shelf(level)["--fill-rate"], abs=0.003)
    assert shelf(level - 1)[aim[0]] - 0.002 < int(aim[1]) / 100 < shelf(level)[aim[0]] + 0.002
    assert found.column("safety_stock") == [level - 10 * (lead_time + review)]
    assert found.column("stock_value") == [2.5 * level]


def test_a_lead_times_spread_is_planned_for(run):
    found = run("article,mean,sd,lead_time,lead_time_sd\nA,10,6,4,1.5\nB,10,6,4,0\n")
    rng = np.random.default_rng(0)
    demand = negbin(rng, 10, 6, rng.gamma((4 / 1.5) ** 2, 1.5**2 / 4, CYCLES) + 1)
    assert found.levels[0] == pytest.approx(np.quantile(demand, 0.95), abs=1)
    assert found.column("expected_service")[0] == pytest.approx(np.mean(demand <= found.levels[0]), abs=0.004)
    assert np.mean(demand <= found.levels[1]) < 0.9


def test_a_level_on_costs_is_the_cheapest_on_a_simulated_shelf(run):
    found = run("article,mean,sd,lead_time,review,holding_cost,shortage_cost\nA,10,6,2,2,0.5,12\n")
    rng = np.random.default_rng(0)
    waiting = negbin(rng, 10, 6, 2)
    closing = waiting + negbin(rng, 10, 6, 2)

    def cost(level):
        held = (np.maximum(level - waiting, 0) + np.maximum(level - closing, 0)) / 2
        return np.mean(0.5 * 2 * held + 12 * np.maximum(closing - level, 0))

    assert found.levels == [min(range(40, 80), key=cost)]


def test_a_row_with_both_targets_meets_the_stricter(run):
    found = run("article,mean,sd,service,fill_rate\nA,10,6,99,50\nB,10,6,50,99\n")
    demand = stats.nbinom(100 / 26, 10 / 36)
    short = np.cumsum(demand.sf(np.arange(300))[::-1])[::-1]
    assert found.levels == [demand.ppf(0.99), np.argmax(short <= 0.1)]


def test_a_min_max_row_orders_at_its_min(run):
    """Veinott and Wagner's table has (15, 65) for a Poisson mean of 21. They charge all holding on closing stock."""
    text = "article,mean,law,holding_cost,shortage_cost,order_cost,on_hand\n"
    found = run(text + "A,21,poisson,1,9,64,15\nB,21,poisson,1,9,64,16\n", "--model", "min-max")
    assert (found.column("reorder_point"), found.levels, found.column("order")) == ([15, 15], [65, 65], [50, 0])


def min_max_shelf(demand, low, high, lead_time):
    """The share of periods with no shortage, and of units served at once."""
    positions = [high]
    for wanted in demand[:-1].tolist():
        positions.append(high if positions[-1] - wanted <= low else positions[-1] - wanted)
    totals = np.append(0, np.cumsum(demand))
    count = demand.size - lead_time
    shelf = np.array(positions)[:count] - (totals[lead_time:-1] - totals[:count])
    wanted = demand[lead_time:]
    return np.mean(wanted <= shelf), np.minimum(wanted, np.maximum(shelf, 0)).sum() / wanted.sum()


@pytest.mark.parametrize(
    ("row", "flags"),
    [
        ("10,6,2,negbin,1,", ("--shortage-cost", "9", "--order-cost", "64")),
        ("10,6,2,negbin,1,", ("--service", "90", "--order-cost", "64")),
        ("10,6,0,negbin,,35", ("--fill-rate", "97")),
        ("10,6,1,gamma,,35", ("--service", "90")),
        ("900,400,1,negbin,,5000", ()),
    ],
)
def test_min_max_service_is_that_of_the_long_run(run, row, flags):
    found = run(f"mean,sd,lead_time,law,holding_cost,Order quantity\n{row}\n", "--model", "min-max", *flags)
    mean, sd, lead_time = map(int, row.split(",")[:3])
    rng = np.random.default_rng(0)
    demand = rng.gamma((mean / sd) ** 2, sd**2 / mean, CYCLES) if "gamma" in row else negbin(rng, mean, sd, 1)
    low = found.column("reorder_point")[0]
    service, fill_rate = min_max_shelf(demand, low, found.levels[0], lead_time)
    assert found.column("expected_service")[0] == pytest.approx(service, abs=0.004)
    assert found.column("expected_fill_rate")[0] == pytest.approx(fill_rate, abs=0.004)
    if "--shortage-cost" not in flags:
        target = int(flags[1]) / 100 if flags else 0.95
        assert target - 0.004 < (fill_rate if "--fill-rate" in flags else service) < target + 0.012
        assert found.levels[0] - low == pytest.approx(int(row.split(",")[-1] or round((2 * 64 * 10) ** 0.5)))


def test_a_class_has_its_own_target_unless_the_row_has_one(run):
    text = (
        "article,mean,law,unit_cost,service\nA,10,poisson,85,\nB,10,poisson,11,\nC,10,poisson,2,\nD,10,poisson,2,50\n"
    )
    found = run(text, "--service-a", "99", "--service-c", "70", "--service", "90")
    assert found.levels == stats.poisson.ppf([0.99, 0.9, 0.7, 0.5], 10).tolist()


def test_the_order_is_the_level_less_what_is_held_coming_and_not_owed(run):
    found = run("article,mean,sd,lead_time,on_hand,on_order,reserved,backlog\nA,10,0,4,20,12,3,4\nB,10,0,4,60,0,0,0\n")
    assert (found.levels, found.column("order")) == ([50, 50], [25, 0])


def test_a_long_steady_history_gives_its_own_mean_and_sd(run):
    history = np.random.default_rng(1).negative_binomial(8, 0.2, 200)
    found = run(f"article,{','.join(f'w{week}' for week in range(1, 201))}\nA,{','.join(map(str, history))}\n")
    assert found.column("demand_mean")[0] == pytest.approx(history.mean(), rel=0.03)
    assert found.column("demand_sd")[0] == pytest.approx(history.std(), rel=0.1)
    assert (found.rows[0]["demand_class"], found.rows[0]["law"]) == ("smooth", "negbin")


def test_the_summary_adds_up_the_rows(run):
    text = "article,mean,sd,lead_time,unit_cost,on_hand\nA,10,0,1,2,5\nB,4,0,0,10,9\nC,x,0,0,1,1\n"
    found = run(text, out="out.xlsx")
    summary = {row[0]: row[1:6] for row in openpyxl.load_workbook(found.path)["Summary"].values}
    assert summary["normal-units"] == (2, 24, 80, 30, 1)
    assert "2 of 3 articles are planned. The levels hold 24 units worth 80" in found.said
    assert "1 need an order now" in found.said


def test_a_row_with_a_target_needs_no_holding_cost(run):
    found = run("article,mean,sd,holding_cost,shortage_cost\nA,10,0,0,5\n", "--service", "90")
    assert found.levels == [10]
    assert "planned for 90% cycle service" in found.said
    assert "least holding" not in found.said


@pytest.mark.parametrize(("mean", "batch"), [(10, 25), (10, 200), (10, 400), (2.5, 400)])
def test_min_max_covers_certain_demand_in_full_as_order_does(run, mean, batch):
    text = f"mean,sd,lead_time,model,order_quantity\n{mean},0,2,min-max,{batch}\n"
    planned = run(text)
    ordered = run(text, job="order")
    low = planned.column("reorder_point")[0]
    assert ([low], planned.levels) == (ordered.column("reorder_point"), ordered.levels)
    assert min_max_shelf(np.full(2_000, mean), low, planned.levels[0], 2) == (1, 1)


@pytest.mark.parametrize("job", ["plan", "order"])
def test_no_safety_stock_is_held_below_a_min_for_an_ended_article_or_for_certain_demand(run, job):
    text = "article,mean,sd,lead_time,model,order_quantity,discontinued,fill_rate\n"
    text += "A,10,3,2,min-max,400,,\nB,10,3,2,,,yes,\nC,10,0,2,,,,0.8\n"
    assert [row["safety_stock"] for row in run(text, job=job).rows] == ["0", "0", "0"]


@pytest.mark.parametrize("job", ["plan", "order"])
@pytest.mark.parametrize("flags", [(), ("--service", "95"), ("--service-a", "95")])
def test_min_max_promises_review_periods_and_not_cycles(run, job, flags):
    text = "article,mean,sd,lead_time,model,order_quantity,service\nA,10,3,2,min-max,200,\n"
    found = run(text, *flags, "--why", "A", job=job, out="out.xlsx")
    book = openpyxl.load_workbook(found.path)
    assert "no shortage in 95% of review periods" in found.said
    assert "the aim is no shortage in 95% of review periods" in str(list(book["Why"].values))
    assert "cycle service" not in found.said + str([list(book[name].values) for name in ("Why", "Summary")])


def test_each_model_in_a_list_is_told_its_own_promise(run):
    found = run("mean,sd,model,order_quantity,service\n10,3,min-max,200,\n10,3,,,\n")
    assert found.rows[0]["note"].endswith("planned for no shortage in 95% of review periods")
    assert found.rows[1]["note"].endswith("planned for 95% cycle service")
    assert "(under min-max, the share of review periods with no shortage), on average" in found.said
