"""Each row's terms: its own where it has them, and else the defaults. `targets.py` adds the targets."""

import numpy as np

from xlstock.arrays import Floats, Indices, blanks, filled
from xlstock.findings import Findings, counted
from xlstock.lists.articles import Articles, Model
from xlstock.lists.cells.units import MONTH, YEAR
from xlstock.lists.remarks import Remarks
from xlstock.planner.policies import by_policy
from xlstock.planner.terms import LEAST_SERVICE, Costs, Defaults, Terms

SHORTEST_REVIEW = 1e-6
LONGEST_COVER = 1e6


def _lead_time(articles: Articles, model: Indices, remarks: Remarks) -> Floats:
    lead_time = remarks.use(articles.lead_time)
    waits = model != Model.ONE_PERIOD
    if articles.lead_time.given:
        remarks.fault(np.isnan(lead_time) & waits, "the lead time is blank; fill it in or give --lead-time")
    if (ignored := ~waits & (lead_time > 0) & remarks.good).any():
        remarks.doubt(ignored, "one-period goods are taken to come at once, so its lead time is not used")
        remarks.check(
            f"the lead time is not used for {counted(ignored.sum(), 'one-period row')}: the order is for the period "
            "that starts today. For a later one, give its first day as --today, and the stock that it will start with.",
            ignored,
        )
    return np.where(waits, filled(lead_time, 0.0), 0.0)


def _review(articles: Articles, remarks: Remarks) -> Floats:
    review = remarks.use(articles.review)
    if np.isnan(review).any():
        text = f"Stock is reviewed every {articles.period_name} unless a row says otherwise (--review)."
        remarks.findings.note(text)
    remarks.fault(review < SHORTEST_REVIEW, "the review period must be above 0")
    return np.where(review >= SHORTEST_REVIEW, review, 1.0)


def _say_holding_rate(articles: Articles, findings: Findings) -> None:
    text = f"The holding rate is a share of the unit cost per {articles.holding_rate.unit or YEAR}."
    if articles.period:
        findings.note(text)
    else:
        findings.check(f"a period is taken to be a month (--period). {text}")


def _costs(articles: Articles, defaults: Defaults, model: Indices, remarks: Remarks) -> Costs:
    unit_cost = remarks.use(articles.unit_cost)
    shortage_cost = remarks.use(articles.shortage_cost, defaults.shortage_cost)
    holding_cost = remarks.use(articles.holding_cost)
    rate = remarks.use(articles.holding_rate, defaults.holding_rate)
    periods_in_rate = (articles.holding_rate.unit or YEAR).days / (articles.period or MONTH).days
    usual = Costs(
        unit=unit_cost,
        holding=filled(holding_cost, unit_cost * rate / periods_in_rate),
        shortage=shortage_cost,
        order=blanks(articles.count),
        order_quantity=blanks(articles.count),
    )
    costs = usual[np.arange(articles.count)]
    for policy, rows in by_policy(model):
        costs.put(rows, policy.costs(usual, articles, defaults, remarks)[rows])
    if np.any(np.isnan(holding_cost) & ~np.isnan(rate + costs.shortage) & (model != Model.ONE_PERIOD)):
        _say_holding_rate(articles, remarks.findings)
    return costs


def terms_of(articles: Articles, defaults: Defaults, remarks: Remarks) -> Terms:
    """A row whose times cannot be used gets a fault, and harmless times in their place."""
    model = remarks.use(articles.model, defaults.model).astype(int)
    lead_time = _lead_time(articles, model, remarks)
    review = _review(articles, remarks)
    too_long = lead_time + review > LONGEST_COVER
    remarks.fault(too_long, "the lead time and review period are longer than 1e6 periods")
    terms = Terms(
        model=model,
        lead_time=np.where(too_long, 0.0, lead_time),
        review=np.where(too_long, 1.0, review),
        costs=_costs(articles, defaults, model, remarks),
        lead_time_sd=np.where(model == Model.ONE_PERIOD, 0.0, remarks.use(articles.lead_time_sd, default=0.0)),
        service=remarks.use(articles.service),
        fill_rate=remarks.use(articles.fill_rate),
    )
    for name, target in (("service", terms.service), ("fill_rate", terms.fill_rate)):
        remarks.fault(
            (target < LEAST_SERVICE) | (target >= 1),
            f"{name} must be from {LEAST_SERVICE:.0%} to below 100%; no finite level gives 100%",
        )
    return terms
