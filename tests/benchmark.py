"""Speed, as ratios to a peer measured in the same run. Usage: python -m tests.benchmark [GROUP...]

The groups are cells, models, plan, order and chain; scale and browser, which take minutes, run only when named.
For single calls: pip install --no-deps stockpyl; pip install networkx jsonpickle matplotlib tabulate
For forecasts: pip install statsforecast
"""

import compileall
import csv
import datetime
import itertools
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xlsxwriter
from scipy import optimize, special, stats  # noqa: F401 (optimize is loaded here so that no timing includes it)

import xlstock
from tests.models.placement.chains import random_chain
from xlstock import udfs
from xlstock.functions import evaluate
from xlstock.hosts.browser import runtime, site
from xlstock.hosts.browser.serving import server_of
from xlstock.laws import LAWS
from xlstock.models.review import delivery, lost_sales_policy

RNG = np.random.default_rng(0)


def seconds(run, repeats=1):
    times = []
    for _ in range(repeats):
        evaluate._solved.clear()
        delivery._solution.cache_clear()
        lost_sales_policy.optimal_policy.cache_clear()
        lost_sales_policy.long_run_cost.cache_clear()
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def show(what, figure, goal, met):
    print(f"{what:<62}{figure:<42}{goal:<16}{'' if met else 'MISSED'}", flush=True)


def slower(what, ours, peer, most):
    show(what, f"{ours / peer:.2f} x the peer ({ours:.3g} s, {peer:.3g} s)", f"at most {most}", ours / peer <= most)


def faster(what, ours, peer, least):
    show(what, f"{peer / ours:.1f} x faster ({ours:.3g} s, {peer:.3g} s)", f"at least {least}", peer / ours >= least)


def compared(what, ours, peer):
    show(what, f"{ours / peer:.2f} x the command ({ours:.3g} s, {peer:.3g} s)", "", True)


def child(code):
    """The seconds and peak megabytes of a new Python process."""
    peak = "\nprint([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code + peak], check=True, capture_output=True, text=True)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024


def cells():
    from stockpyl.newsvendor import newsvendor_normal
    from stockpyl.ss import s_s_discrete_exact

    mean, spread, h, p = RNG.uniform([1, 1.2, 0.1, 1], [200, 4, 1, 20], (100_000, 4)).T.copy()
    sd = mean**0.5 * spread
    ours = seconds(lambda: xlstock.newsvendor_s(mean, sd, h, p), 40)
    slower(
        "100,000 normal levels, against scipy.special",
        ours,
        seconds(lambda: mean + sd * special.ndtri(p / (h + p)), 40),
        1.5,
    )
    peers = {
        "poisson": lambda: stats.poisson.ppf(p / (h + p), mean),
        "negbin": lambda: stats.nbinom.ppf(p / (h + p), mean**2 / (sd**2 - mean), mean / sd**2),
    }
    for law, peer in peers.items():
        assert np.array_equal(xlstock.newsvendor_s(mean, sd, h, p, law), peer())
        ours = seconds(lambda law=law: xlstock.newsvendor_s(mean, sd, h, p, law), 5)
        faster(f"100,000 {law} levels, against scipy.stats", ours, seconds(peer, 3), 3)
    rows = np.column_stack([mean, sd, h, p]).tolist()
    peer = seconds(lambda: [newsvendor_normal(h, p, mean, sd) for mean, sd, h, p in rows[:5000]], 3) / 5000
    ours = seconds(lambda: [udfs.NEWSVENDOR_S(*row) for row in rows[:5000]], 3) / 5000
    faster("One cell, against stockpyl", ours, peer, 4)
    columns = [column[:, None].tolist() for column in (mean, sd, h, p)]
    peer = seconds(lambda: [newsvendor_normal(h, p, mean, sd) for mean, sd, h, p in rows])
    faster(
        "A 100,000-row range, against stockpyl in a loop", seconds(lambda: udfs.NEWSVENDOR_S(*columns), 5), peer, 100
    )
    starts = "from xlstock import udfs; udfs.NEWSVENDOR_S(300, 20, 0.2, 0.7)", "import xlwings, scipy.special"
    ours, peer = np.min([[child(code)[0] for code in starts] for _ in range(9)], axis=0)
    slower("Start and first cell, against xlwings and scipy.special", ours, peer, 1.3)
    means = 10, 21, 24, 35, 50, 55, 61, 65
    ours = seconds(lambda: [udfs.MIN_MAX(mean, None, 1, 9, 64, 0, "poisson") for mean in means], 5)
    peer = seconds(lambda: [s_s_discrete_exact(1, 9, 64, True, mean) for mean in means])
    faster("MIN_MAX at order cost 64, against stockpyl", ours, peer, 100)
    in_series()


def in_series():
    from stockpyl import helpers, ssm_serial
    from stockpyl.demand_source import DemandSource

    # It was written for numpy 1, which took an array of one element for a number.
    def find_nearest(array, values, *more):
        found = helpers.find_nearest(array, np.atleast_1d(values), *more)
        return found if np.ndim(values) else found[0]

    ssm_serial.find_nearest = find_nearest
    times, echelon_costs = [1, 1, 2, 1, 3], [3, 2, 2, 1, 1]
    holding_costs = np.cumsum(echelon_costs[::-1])[::-1]
    for law, source in (("normal", {"type": "N", "standard_deviation": 8}), ("poisson", {"type": "P"})):
        ours = seconds(lambda law=law: xlstock.serial_stock(64, 8, times, holding_costs, 40, law), 5)
        theirs = {"echelon_holding_cost": echelon_costs[::-1], "lead_time": times[::-1], "stockout_cost": 40}
        theirs |= {"num_nodes": 5, "demand_source": DemandSource(mean=64, **source)}
        peer = seconds(lambda theirs=theirs: ssm_serial.optimize_base_stock_levels(**theirs))
        faster(f"SERIAL_STOCK, five stages, {law}, against stockpyl", ours, peer, 20)


def models():
    """These have no peer, so each is also given in units of a fixed job: a million normal quantiles."""
    chances = RNG.random(1_000_000)
    unit = seconds(lambda: special.ndtri(chances), 5)

    def timed(what, most, run):
        results = []
        taken = seconds(lambda: results.append(run()), 2)
        gap = f", gap {results[0].gap / results[0].cost:.1g}" if hasattr(results[0], "gap") else ""
        show(what, f"{taken:.2f} s = {taken / unit:.0f} units{gap}", f"at most {most} s", taken <= most)

    zipkin = 5, 30**0.5, 1, 39.5, 1, 4, "negbin", "optimal"
    taken, memory = child(f"import xlstock; xlstock.lost_sales_cost(*{zipkin})")
    show(
        "Zipkin's largest case",
        f"{taken:.1f} s = {taken / unit:.0f} units, {memory:.0f} MB",
        "20 s, 1 GB",
        taken <= 20 and memory <= 1024,
    )
    mean, h, p, use = RNG.uniform([1, 0.1, 1, 0.5], [100, 1, 9, 5], (50_000, 4)).T
    shared = mean, mean / 3, h, p, use, 0.7 * mean @ use, RNG.choice(LAWS, 50_000)
    timed("SHARED_LIMIT, 50,000 articles, mixed laws", 2, lambda: xlstock.shared_limit(*shared))
    timed("The same, storable, with a lead time", 2, lambda: xlstock.shared_limit(*shared, True, 1, 2))
    demands, line_costs = RNG.lognormal([[5], [2]], [[2], [1]], (2, 1_000))
    timed("JOINT_ORDER, 1,000 articles", 1, lambda: xlstock.joint_order(demands, 0.5, line_costs, 50))
    for count, suppliers in ((250, 1), (2_000, 8)):
        blocks = random_chain(RNG, count, suppliers, decimals=2)
        timed(
            f"NETWORK_STOCK, {count:,} stages, {len(blocks[1]):,} links", 30, lambda b=blocks: xlstock.network_stock(*b)
        )
    kit = RNG.poisson(RNG.gamma(0.5, 6, 50_000)), RNG.uniform(2, 9, 50_000), RNG.lognormal(4, 1.5, 50_000)
    timed(
        "SPARES_KIT, 50,000 parts, five stock-out costs", 1, lambda: xlstock.spares_kit(*kit, np.geomspace(1e3, 1e7, 5))
    )
    timed("The same, for a safety", 1, lambda: xlstock.spares_kit(*kit, None, safety=0.9))
    timed("The same, for a budget", 1, lambda: xlstock.spares_kit(*kit, None, budget=6 * kit[2].sum()))
    for count, most in ((12, 0.2), (52, 2)):
        wave = np.sin(2 * np.pi * np.arange(count) / count)
        year = 100 + 40 * wave, 20 + 5 * wave, 10 + 0.2 * wave, 15, 0.3, 0.4, 5, 0.8, 0.01, 97
        for law, method in (
            ("half-normal", "average"),
            ("gamma", "exact"),
            ("normal", "orders"),
            ("negbin", "average"),
        ):
            timed(
                f"SEASONAL_PLAN, {count} periods, {law}, {method}",
                most,
                lambda a=(*year, law, method): xlstock.seasonal_plan(*a),
            )
    means = np.round(100 + 20 * wave)
    for (lead, most), law in itertools.product(((0, 1), (1, 10)), ("poisson", "negbin", "normal")):
        terms = np.arange(300), 0, means, 30, 1, 9, 0.8, None, lead, 1, 0, law
        timed(
            f"DELIVERY_POLICY, 52 periods, lead time {lead}, {law}", most, lambda a=terms: xlstock.delivery_policy(*a)
        )
    for (law, sd), (shortage, risk) in itertools.product(
        (("normal-units", 0), ("poisson", 0), ("normal", 20)), ((8, None), (None, 0.1))
    ):
        terms = means, sd, 250, 1, 0.5, shortage, risk, [0.8, 0.09, 0.06, 0.05], 0, 300, law
        what = (
            "ORDER_SCHEDULE, 52 periods, "
            f"{'certain' if law == 'normal-units' else law}, {'risk limit' if risk else 'cost'}"
        )
        timed(what, 5, lambda a=terms: xlstock.order_schedule(*a))

    hard = means, 0, 350, 1, 0.5, None, 0.15, [0.82, 0.06, 0.06, 0.06], 0, None, "normal-units"
    timed("ORDER_SCHEDULE, 52 periods, certain, a limit met several ways", 5, lambda: xlstock.order_schedule(*hard))


def write_list(path, count):
    header = ["article", "lead_time", "unit_cost", *(f"{2020 + k // 12}-{k % 12 + 1:02}" for k in range(36))]
    demand = RNG.poisson(RNG.lognormal(0, 1.5, (count, 1)) * RNG.gamma(1.5, 1 / 1.5, (count, 36)))
    rows = itertools.chain([header], ([f"A{i}", i % 5, 1.5 + i % 90, *row.tolist()] for i, row in enumerate(demand)))
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


COPY = {
    ".csv": "import csv\nrows = list(csv.reader(open({0!r}, newline='')))\n"
    "csv.writer(open({1!r}, 'w', newline='')).writerows(rows)",
    ".xlsx": (
        "import python_calamine, xlsxwriter\n"
        "rows = python_calamine.load_workbook({0!r}).get_sheet_by_index(0).to_python()\n"
        "book = xlsxwriter.Workbook({1!r}, {{'constant_memory': True}})\nsheet = book.add_worksheet()\n"
        "for number, row in enumerate(rows): sheet.write_row(number, 0, row)\nbook.close()"
    ),
}


def plan():
    with tempfile.TemporaryDirectory() as folder:
        for suffix, copy in COPY.items():
            source, out = Path(folder, f"list{suffix}"), str(Path(folder, f"out{suffix}"))
            write_list(source, 100_000)
            ours, memory = command("plan", source, "-o", out)
            slower(
                f"plan, 100,000 x 36, {suffix}, against reading and writing it",
                ours,
                child(copy.format(str(source), out))[0],
                1.5,
            )
            show("Its memory", f"{memory:.0f} MB", "under 1 GB", memory < 1024)


def command(*words):
    return child(f"from xlstock.cli import main; assert not main({[*map(str, words)]!r})")


def write_weeks(path, count):
    """Two years of seasonal demand, with costs and stock. Returns the histories."""
    weeks = [datetime.date(2024, 1, 1) + datetime.timedelta(weeks=week) for week in range(104)]
    season = 1 + RNG.uniform(0, 0.8, (count, 1)) * np.sin(np.arange(104) * np.pi / 26 + RNG.integers(0, 3, (count, 1)))
    demand = RNG.poisson(RNG.lognormal(1, 1.5, (count, 1)) * season * RNG.gamma(4, 1 / 4, (count, 104)))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["article", "lead_time", "unit_cost", "on_hand", "on_order", *weeks])
        writer.writerows([f"A{i}", i % 5, 1.5 + i % 90, *row[-2:], *row] for i, row in enumerate(demand.tolist()))
    return demand


def auto_ets(histories):
    """Seconds an article, with the intervals that a level needs. The first fit, which compiles, is not timed."""
    from statsforecast.models import AutoETS

    def fit(history):
        AutoETS(season_length=52).forecast(history.astype(float), h=5, level=[90])

    fit(histories[0])
    return seconds(lambda: [fit(history) for history in histories]) / len(histories)


def order():
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "weeks.csv")
        outs = (Path(folder, f"out{number}.csv") for number in itertools.count())
        write_weeks(source, 600)
        taken = min(command("order", source, "-o", next(outs))[0] for _ in range(3))
        show("order, 600 x 104", f"{taken:.1f} s", "about 3 s", taken <= 3.3)
        write_weeks(source, 20_000)
        costs = "--holding-rate", "25%", "--shortage-cost", "30", "--order-cost", "20"
        for job in ("plan", "order"):
            waiting = command(job, source, *costs, "-o", next(outs))[0]
            for model in ("lost-sales", "min-max"):
                taken = command(job, source, *costs, "--model", model, "-o", next(outs))[0]
                slower(f"{job}, 20,000 {model} rows, against backorder rows", taken, waiting, 5)
        demand = write_weeks(source, 100_000)
        taken, memory = command("order", source, "-o", next(outs))
        slower("order, 100,000 x 104, against plan", taken, command("plan", source, "-o", next(outs))[0], 4)
        show("Its memory", f"{memory:.0f} MB", "under 1.5 GB", memory < 1536)
        faster("order, for each article, against AutoETS", taken / len(demand), auto_ets(demand[:40]), 100)


def chain():
    """The same histories, as 2,000 articles in 50 shops and as plain rows. Many a warehouse is short."""
    with tempfile.TemporaryDirectory() as folder:
        plain, shops = Path(folder, "plain.csv"), Path(folder, "shops.csv")
        demand = write_weeks(plain, 100_000)
        header = plain.open().readline().strip().split(",")
        with shops.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["location", *header])
            rows = enumerate(demand.tolist())
            writer.writerows(
                [f"Shop {i % 50}", f"A{i // 50}", 1, 1.5 + i // 50 % 90, *row[-2:], *row] for i, row in rows
            )
            stock = (demand[:, -1].reshape(-1, 50).sum(axis=1) * RNG.uniform(0, 3, 2_000)).round().tolist()
            writer.writerows(["DC", f"A{i}", 4, 1.5 + i % 90, held, 0, *[0] * 104] for i, held in enumerate(stock))
        taken, memory = command("order", shops, "--warehouse", "DC", "-o", Path(folder, "shops-out.csv"))
        peer = command("order", plain, "-o", Path(folder, "plain-out.csv"))[0]
        slower("order, 2,000 articles in 50 shops, against as many plain rows", taken, peer, 2)
        show("Its memory", f"{memory:.0f} MB", "under 2 GB", memory < 2048)


def scale():
    with tempfile.TemporaryDirectory() as folder:
        figures = []
        for count in (100_000, 1_000_000):
            source, out = Path(folder, f"{count}.csv"), str(Path(folder, f"{count}-plan.csv"))
            write_list(source, count)
            figures.append(command("plan", source, "-o", out))
        for what, small, large, unit in zip(("time", "memory"), *figures, ("s", "MB")):
            show(
                f"plan, 1,000,000 against 100,000 articles: {what}",
                f"{large / small:.1f} x ({large:.0f} {unit})",
                "at most 10",
                large <= 10 * small,
            )


def browser():
    """The page in Chromium. It is served from this computer, so a real first visit adds the time of its download."""
    from tests.hosts.browser.chromium import Visit, chromium, serving

    contents = site.site_files(runtime.runtime_in(runtime.usual_folder()))
    print(f"The site is {sum(map(len, contents.values())) / 1e6:.1f} MB")
    with tempfile.TemporaryDirectory() as folder, serving(server_of(contents, 0)) as address:
        example = command("order", "--example", "-o", Path(folder, "example.xlsx"))[0]
        for which in ("A first", "A repeat"):
            with chromium(Path(folder, "profile")) as program:
                start = time.perf_counter()
                visit = Visit(program, address)
                ready = time.perf_counter() - start
                visit.press("Try the example")
                what = f"{which} visit ({visit.downloaded / 1e6:.1f} MB, ready in {ready:.1f} s) and the example"
                compared(what, time.perf_counter() - start, example)
        source = Path(folder, "weeks.csv")
        write_weeks(source, 20_000)
        native = command("order", source, "-o", Path(folder, "out.xlsx"))[0]
        with chromium(Path(folder, "profile")) as program:
            visit = Visit(program, address)
            visit.add(source)
            visit.press("Order now")
            compared("Order now, 20,000 x 104", seconds(lambda: visit.press("Order now")), native)
            compared("Its workbook", seconds(lambda: visit.save("Workbook", folder)), native)
            for what, action in (("Why", visit.explain_first), ("A sheet", lambda: visit.turn_to("Attention"))):
                compared(what, seconds(action), native)


if __name__ == "__main__":
    compileall.compile_dir(Path(xlstock.__file__).parent, quiet=1)  # as an install does
    for group in sys.argv[1:] or ["cells", "models", "plan", "order", "chain"]:
        {each.__name__: each for each in (cells, models, plan, order, chain, scale, browser)}[group]()
