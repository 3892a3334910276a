import itertools

import numpy as np
import pytest

from tests.planner.lists import listed, weeks
from xlstock.cli import main
from xlstock.lists.articles import KitLines, Network
from xlstock.planner.network.kits import buildable

FLAGS = "--period", "week", "--today", "2026-03-30"
ITEMS = "article,mean,sd,lead_time,on_hand\n"
KITS = "parent,component,quantity\n"


@pytest.fixture
def order(run):
    def command(items, kits, *flags):
        found = run(items, *flags, job="order", kits=kits)
        found.of = lambda name: {row["article"]: row[name] for row in found.rows}
        found.orders = dict(zip(found.of("order"), found.column("order")))
        return found

    return command


@pytest.mark.parametrize("inner", ["INNER,0,0,,0\n", ""])
def test_a_kit_within_a_kit_whether_or_not_it_is_listed(order, inner):
    kits = KITS + "KIT,A,2\nKIT,INNER,2\nINNER,B,3\nINNER,A,1\n"
    found = order(f"{ITEMS}KIT,10,0,,\n{inner}A,5,0,1,0\nB,0,0,1,0\n", kits, *FLAGS)
    assert [found.orders[name] for name in ("KIT", "A", "B")] == [0, 90, 120]


@pytest.mark.parametrize(
    "kits",
    ["Bundle SKU,Component SKU,Qty per\nKIT,A,2\n,B,1\n", "Parent item;Item;Quantity\nkit;A;2,0\nkit;B;1\n"],
)
def test_other_headers_and_a_parent_that_is_named_once(order, kits):
    assert order(f"{ITEMS}KIT,10,0,,0\nA,0,0,1,0\nB,0,0,1,0\n", kits, *FLAGS).orders == {"KIT": 0, "A": 40, "B": 20}


@pytest.mark.parametrize(("ready", "bought"), [(5, 30), (500, 0), (-3, 46)])
def test_kits_that_are_ready_or_owed_count(order, ready, bought):
    assert order(f"{ITEMS}KIT,10,0,,{ready}\nA,0,0,1,0\n", KITS + "KIT,A,2\n", *FLAGS).orders["A"] == bought


def test_a_component_has_its_kits_doubt(order):
    """Against the simulated sum, in which A is used by two paths from one kit."""
    kits = KITS + "K,A,2\nK,L,1\nL,A,1\n"
    level = float(order(f"{ITEMS}K,20,8,,0\nL,0,0,,0\nA,30,6,3,0\n", kits, *FLAGS).of("level")["A"])
    random = np.random.default_rng(0)
    used = 3 * random.poisson(random.gamma(80 / 2.2, 2.2, 400_000)) + random.poisson(random.gamma(600, 0.2, 400_000))
    assert np.mean(used <= level) == pytest.approx(0.95, abs=0.004)


def test_a_component_has_its_kits_season(order):
    season = [60 if week % 52 in (1, 2, 3) else 10 for week in range(156)]
    history = np.random.default_rng(0).poisson([season, [0] * 156])
    found = order(
        listed(history.tolist(), weeks(156), article=["KIT", "A"], lead_time=3, on_hand=0), KITS + "KIT,A,2\n"
    )
    assert 280 < float(found.of("forecast")["A"]) < 440


@pytest.mark.parametrize(("told", "bought"), [("", 90), ("separate", 90), ("included", 50)])
def test_a_history_that_includes_the_kits_counts_them_once(order, told, bought):
    items = listed([[10] * 20, [25] * 20], weeks(20), article=["KIT", "A"], lead_time=1, on_hand=0)
    found = order(items, KITS + "KIT,A,2\n", *["--kit-sales", told] * bool(told))
    assert (found.orders["A"], "already includes" in found.checks) == (bought, not told)


@pytest.mark.parametrize(("held", "least", "orders"), [(10, 0, (10, 60)), (45, 0, (0, 0)), (10, 100, (100, 200))])
def test_the_planned_orders_of_a_kit_made_to_stock_are_its_components_demand(order, held, least, orders):
    items = f"{ITEMS.strip()},min_order\nKIT,10,0,1,{held},{least}\nA,0,0,2,0,\n"
    found = order(items, "parent,component,quantity,made\nKIT,A,2,to stock\n", *FLAGS)
    assert (found.orders["KIT"], found.orders["A"]) == orders


def test_a_shop_with_no_components_gets_its_kits_whole(order):
    rows = "article,location,mean,sd,lead_time,on_hand\nKIT,Shop,10,0,1,10\nKIT,DC,0,0,1,10\nA,DC,0,0,1,0\n"
    assert order(rows, KITS + "KIT,A,2\n", *FLAGS, "--warehouse", "DC").column("order") == [10, 10, 40]


def test_a_replaced_component_hands_its_kits_on(order):
    items = f"{ITEMS.strip()},replaced_by\nKIT,10,0,,0,\nOLD,0,0,1,5,NEW\nNEW,0,0,1,0,\n"
    assert order(items, KITS + "KIT,OLD,1\n", *FLAGS).orders == {"KIT": 0, "OLD": 0, "NEW": 15}


def test_bad_lines_spoil_their_own_rows(order):
    items = f"{ITEMS}P,1,0,,0\nQ,1,0,,0\nKIT,10,0,,0\nA,0,0,1,0\nB,0,0,1,0\n"
    found = order(items, KITS + "P,Q,1\nQ,P,1\nKIT,A,two\nKIT,B,1\nKIT,GONE,1\n", *FLAGS)
    assert found.orders == {"P": None, "Q": None, "KIT": 0, "A": None, "B": 20}
    assert "circle" in found.of("note")["P"] and "P, Q" in found.checks and "GONE in KIT" in found.checks


def test_what_can_be_made_and_what_stops_it(order):
    found = order(f"{ITEMS}KIT,10,0,,0\nA,0,0,1,15\nB,0,0,1,9\n", KITS + "KIT,A,2\nKIT,B,1\n", *FLAGS)
    assert (found.of("can_make")["KIT"], found.of("stopped_by")["KIT"]) == ("7", "A")


@pytest.mark.parametrize("seed", range(20))
def test_the_count_is_that_of_making_kits_one_at_a_time(seed):
    random = np.random.default_rng(seed)
    pairs = [
        pair
        for pair in itertools.combinations(range(7), 2)
        if pair[0] < 3 and random.random() < 0.5 or pair[1] == 6 and pair[0] < 3
    ]
    parents, components = np.array(pairs).T
    quantities = random.integers(1, 4, len(pairs)).astype(float)
    stock = random.integers(0, 200, 7) * np.where(np.arange(7) < 3, 0.02, 1) // 1
    network = Network(np.full(7, -1), KitLines(parents, components, quantities), np.arange(7) < 3, np.zeros(7, bool))
    left = stock.copy()

    def take(row, is_the_kit=False):
        if left[row] >= 1 and not is_the_kit:
            left[row] -= 1
            return True
        lines = np.flatnonzero(parents == row)
        return lines.size and all(take(components[line]) for line in lines for _ in range(int(quantities[line])))

    assert buildable(network, stock).count[0] == next(made for made in itertools.count() if not take(0, True))


def test_kits_that_have_expired_hold_no_components(run):
    stock = "article,on_hand,expires\nKIT,50,2026-02-05\nA,0,\n"
    found = run(
        "article,mean,sd,lead_time\nKIT,10,0,\nA,0,0,1\n", *FLAGS, job="order", kits=KITS + "KIT,A,2\n", stock=stock
    )
    assert found.column("order") == [0, 40]


def test_a_kit_that_is_made_at_once_is_sent_today_from_what_the_transfers_leave(order):
    rows = "article,location,mean,sd,lead_time,on_hand\nKIT,Shop,10,0,1,10\nA,DC,0,0,1,22\nA,Other,10,0,1,10\n"
    found = order(rows, KITS + "KIT,A,2\n", *FLAGS, "--warehouse", "DC")
    assert (found.column("order")[0], found.column("order")[2], found.rows[3]["can_make"]) == (6, 10, "6")


def test_a_kit_within_one_that_is_made_is_not_dead(order):
    kits = "parent,component,quantity,made\nKIT,INNER,2,to stock\nINNER,A,1,\n"
    found = order(f"{ITEMS}KIT,10,0,1,10\nINNER,0,0,,8\nA,0,0,1,0\n", kits, *FLAGS)
    assert (found.of("status")["INNER"], found.orders["A"]) == ("ok", 32)


def test_kits_that_are_short_only_together_say_so(order):
    items = f"{ITEMS}K1,10,0,1,0\nK2,10,0,1,0\nC,0,0,1,35\n"
    found = order(items, "parent,component,quantity,made\nK1,C,1,to stock\nK2,C,1,to stock\n", *FLAGS)
    assert all("together take 40 of C, which has 35" in found.of("note")[kit] for kit in ("K1", "K2"))


@pytest.mark.parametrize("header", [KITS, "location,supplied_by\n"])
def test_a_table_of_links_with_no_rows_is_named(header, tmp_path, capsys):
    (items := tmp_path / "items.csv").write_text(f"{ITEMS}A,3,1,1,5\n")
    (kits := tmp_path / "kits.csv").write_text(header)
    assert main(["order", str(items), str(kits), "-o", str(tmp_path / "order.csv")]) == 1
    assert "no rows" in capsys.readouterr().err


def test_a_typed_level_that_is_not_used_is_noted(order):
    items = "article,mean,sd,lead_time,on_hand,discontinued,level_override\n"
    items += "Kit,10,0,,,,50\nPart,0,0,1,0,,60\nOld,10,0,1,0,yes,70\n"
    found = order(items, KITS + "Kit,Part,1\n")
    notes = found.of("note")
    assert found.orders == {"Kit": 0, "Part": 60, "Old": 0}
    assert "your level of 50 is not used, as its components are held instead" in notes["Kit"]
    assert "your level of 70 is not used, as it is no longer bought" in notes["Old"]
    assert "not used" not in notes["Part"]
