"""`xlstock order` on made-up firms, held to a shelf that is followed day by day."""

import calendar
import datetime as dt
from types import SimpleNamespace

import numpy as np
import pytest

import xlstock
from tests.planner.shelf import daily_demand, follow

RUNS = 12_000
# Four standard errors of a simulated share, at its widest.
NOISE = 4 * 0.5 / RUNS**0.5
MINIMUMS = {"North": 0, "South": 900, "West": 2500}


def made_up_article(number, rng):
    def sometimes(chance, figure):
        return figure if rng.random() < chance else None

    model = rng.choice(["backorder", "lost-sales", "min-max", "one-period"], p=[0.4, 0.35, 0.15, 0.1])
    rate = rng.choice([0.3, 2, 9, 40]) * rng.uniform(0.7, 1.4)
    lead_time = 0 if model == "one-period" else int(rng.integers(0, 22))
    review = int(rng.integers(1, 29))
    need = int(rate * (lead_time + review)) + 2
    box = int(rng.choice([1, 1, 6]))
    return SimpleNamespace(
        code=f"A{number}",
        model=str(model),
        rate=rate,
        dispersion=rng.choice([0, 1, 3]),
        lead_time=lead_time,
        review=review,
        box=box,
        on_hand=box * int(rng.integers(0, need // box + 1) * rng.choice([0, 0.5, 1])),
        backlog=sometimes(0.2, box * int(rng.integers(1, need // box + 2))) or 0,
        open_orders=[
            (int(rng.integers(-3, lead_time + review + 6)), box * int(rng.integers(1, need // box // 2 + 3)))
            for _ in range(rng.choice([0, 1, 2, 4]))
        ],
        service=sometimes(0.8, rng.choice([0.8, 0.95, 0.99])),
        pack=sometimes(0.3, box * int(rng.integers(2, 5))),
        least=sometimes(0.15, box * int(rng.integers(2, 9))),
        level=sometimes(0.08, box * int(rng.integers(0, need // box + 2))),
        order=sometimes(0.08, box * int(rng.integers(0, 9))),
        cost=int(rng.integers(1, 9)),
        supplier=str(rng.choice(list(MINIMUMS))),
    )


def made_up_firm(seed, count=14):
    """Demand is stated in pieces, for a week or for a month. The item master and the orders may count in boxes."""
    rng = np.random.default_rng(seed)
    period = ["week", "month"][seed % 2]
    today = dt.date(2026, int(rng.integers(1, 13)), 1)
    articles = [made_up_article(number, rng) for number in range(count)]
    for article in articles:
        article.mean = round(article.rate * (7 if period == "week" else 30), 1)
    return SimpleNamespace(articles=articles, period=period, today=today, rng=rng)


def table(rows):
    return {title: [row[title] for row in rows] for title in rows[0]}


def exports(firm, minimums):
    def boxes(article, pieces):
        return None if pieces is None else pieces / article.box

    def unit(article):
        return "Box" if article.box > 1 else "pcs"

    demand = [
        {"article": each.code, "unit": "pcs", "mean": each.mean, "sd": (each.mean * each.dispersion) ** 0.5}
        for each in firm.articles
    ]
    items = [
        {
            "article": each.code,
            "unit": unit(each),
            "model": each.model,
            "lead time (days)": each.lead_time,
            "review (days)": each.review,
            "on_hand": boxes(each, each.on_hand),
            "backlog": boxes(each, each.backlog),
            "service": each.service,
            "fill_rate": None if each.service else 0.97,
            "pack_size": boxes(each, each.pack),
            "min_order": boxes(each, each.least),
            "order_quantity": boxes(each, each.box * round(20 * each.rate / each.box + 1)),
            "level_override": boxes(each, each.level),
            "order_override": boxes(each, each.order),
            "unit_cost": each.cost * each.box,
            "supplier": each.supplier,
            "supplier_minimum": MINIMUMS[each.supplier] * minimums,
        }
        for each in firm.articles
    ]
    orders = [
        {
            "article": each.code,
            "unit": unit(each),
            "quantity": boxes(each, pieces),
            "due": firm.today + dt.timedelta(day),
        }
        for each in firm.articles
        for day, pieces in each.open_orders
    ]
    return {"demand": table(demand), "items": table(items), "open orders": table(orders)}


def ordered(firm, minimums=False, **options):
    result = xlstock.order(exports(firm, minimums), period=firm.period, today=firm.today, unit={"Box": 6}, **options)
    rows = [SimpleNamespace(**dict(zip(result.articles, row))) for row in zip(*result.articles.values())]
    assert [row.note for row in rows if row.order is None] == []
    return result, rows


def rates_of(firm, article, days):
    dates = [firm.today + dt.timedelta(day) for day in range(days)]
    lengths = [7 if firm.period == "week" else calendar.monthrange(date.year, date.month)[1] for date in dates]
    return [article.mean / length for length in lengths]


def shelf(article, demand, *orders):
    waits = article.model in ("backorder", "min-max")
    return follow(demand, article.on_hand - article.backlog, [*article.open_orders, *orders], waits)


def cycle_outcome(firm, article):
    """A function that gives the service and the fill rate of an order, on the same demand each time."""
    end = article.lead_time + article.review
    demand = daily_demand(rates_of(firm, article, end), article.dispersion, RUNS, firm.rng)

    def outcome(order):
        days = shelf(article, demand, (article.lead_time, order))
        return days.service(article.lead_time, end), days.fill_rate(article.lead_time, end)

    return outcome


def position_of(article):
    coming = sum(pieces for day, pieces in article.open_orders if day < article.lead_time + article.review)
    return article.on_hand - article.backlog + coming


def in_lots(article, need):
    pack = article.pack or 1
    return 0 if need <= 0 else -(-max(need, article.least or 0) // pack) * pack


def check_overrides_and_lots(article, row):
    if article.order is not None:
        assert row.order == article.order
        return
    assert row.order == in_lots(article, row.order)
    if article.level is not None:
        above_min = article.model == "min-max" and position_of(article) > row.reorder_point
        assert (row.level, row.order) == (
            article.level,
            in_lots(article, article.level - position_of(article)) * (not above_min),
        )


@pytest.mark.parametrize("seed", range(16))
def test_each_order_is_the_least_that_keeps_its_promise(seed):
    firm = made_up_firm(seed)
    for article, row in zip(firm.articles, ordered(firm)[1]):
        outcome = cycle_outcome(firm, article)
        noise = NOISE * (article.dispersion > 0) + 1e-9
        assert row.position == position_of(article)
        assert row.expected_service == pytest.approx(outcome(row.order)[0], abs=noise), article
        check_overrides_and_lots(article, row)
        if article.model == "min-max" or article.level is not None or article.order is not None:
            continue
        measure, target = (0, article.service) if article.service else (1, 0.97)
        noise *= 2 * (target * (1 - target)) ** 0.5 * (1 if article.service else 1.5)
        assert outcome(row.order)[measure] >= target - noise, article
        less = row.order - (article.pack or 1)
        # A level in whole units can leave one to spare under a fraction of certain demand.
        less = 0 if 0 <= less < (article.least or 0) else less - (article.dispersion == 0)
        assert less < 0 or outcome(less)[measure] < target + noise, article


@pytest.mark.parametrize("seed", range(20, 30))
def test_a_budget_and_minimums_are_kept_and_the_service_shown_is_true(seed):
    firm = made_up_firm(seed)
    free = ordered(firm)[1]
    is_typed = [each.level is not None or each.order is not None for each in firm.articles]
    typed = sum(row.order_value for row, own in zip(free, is_typed) if own)
    budget = typed + firm.rng.uniform(0.2, 1.1) * (sum(row.order_value for row in free) - typed)
    rows = ordered(firm, minimums=True, budget=budget)[1]
    assert sum(row.order * each.cost for row, each in zip(rows, firm.articles)) <= budget + 1e-6
    for article, row in zip(firm.articles, rows):
        check_overrides_and_lots(article, row)
        service = cycle_outcome(firm, article)(row.order)[0]
        assert row.expected_service == pytest.approx(service, abs=NOISE * (article.dispersion > 0) + 1e-9), article
    for supplier, minimum in MINIMUMS.items():
        own = [place for place, each in enumerate(firm.articles) if each.supplier == supplier]
        value = sum(rows[place].order_value for place in own)
        insisted = any(is_typed[place] and rows[place].order for place in own)
        assert value == 0 or value >= minimum or (insisted and any("under the" in rows[place].note for place in own))
        if any("topped up" in rows[place].note for place in own):
            assert value < minimum + max(in_lots(firm.articles[place], 1) * firm.articles[place].cost for place in own)


@pytest.mark.parametrize("seed", range(30, 36))
def test_the_run_out_date_is_the_first_day_that_the_forecast_finds_no_stock(seed):
    firm = made_up_firm(seed, count=30)
    for article, row in zip(firm.articles, ordered(firm)[1]):
        day = shelf(article, np.array([rates_of(firm, article, 360)])).first_day_short()
        assert day is None or row.runs_out == firm.today + dt.timedelta(day), article
        if day is not None and day < article.lead_time and row.level > 0:
            assert row.status == "short"


@pytest.mark.parametrize("seed", range(40, 46))
def test_under_certain_demand_the_plan_ahead_is_never_short_and_buys_nothing_early(seed):
    firm = made_up_firm(seed, count=20)
    firm.articles = [each for each in firm.articles if each.model != "one-period"]
    for article in firm.articles:
        vars(article).update(dispersion=0, service=0.95, level=None, order=None)
    result, rows = ordered(firm, ahead="120d")
    assert [vars(row) for row in rows] == [vars(row) for row in ordered(firm)[1]]
    lines = list(zip(*(result.ahead[title] for title in ("article", "order_on", "arrives", "order"))))
    for article, row in zip(firm.articles, rows):
        own = [
            ((placed - firm.today).days, (due - firm.today).days, order)
            for code, placed, due, order in lines
            if code == article.code
        ]
        assert sum(order for placed, _, order in own if placed == 0) == row.order
        assert all(
            placed % article.review == 0 and placed < 120 and due == placed + article.lead_time
            for placed, due, _ in own
        )
        demand = np.array([rates_of(firm, article, 180)])
        deliveries = [(due, order) for _, due, order in own]
        assert shelf(article, demand, *deliveries).service(article.lead_time, 120 + article.lead_time) == 1, article
        for place, (due, order) in enumerate(deliveries if article.model != "min-max" else []):
            less = 0 if order - (article.pack or 1) < (article.least or 0) else order - (article.pack or 1)
            days = shelf(article, demand, *deliveries[:place], (due, less - 1))
            assert days.service(due, due + article.review) == 0, article
