"""What each article of a list is planned on: its demand, timing, costs and target, with defaults filled in."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.catalogue.articles import Articles
from xlstock.catalogue.numbers import in_periods
from xlstock.catalogue.options import LEAST_SERVICE, MODELS, Defaults
from xlstock.errors import XlstockError
from xlstock.laws import LAWS, Array, Process
from xlstock.laws.demand import POISSON
from xlstock.models import history as histories

BACKORDER, LOST_SALES, ONE_PERIOD, MIN_MAX = range(4)
USUAL_SERVICE = 0.95
LAW_NAMES = {"negative binomial": "negbin", "nbinom": "negbin", "gaussian": "normal", "normale": "normal"}
MODEL_NAMES = {
    "backorders": "backorder",
    "backlog": "backorder",
    "lost": "lost-sales",
    "lost sale": "lost-sales",
    "ventes perdues": "lost-sales",
    "newsvendor": "one-period",
    "single period": "one-period",
    "s S": "min-max",
}


@dataclass(frozen=True)
class Demands:
    """`rounded` marks the articles whose law was not the user's choice, and so whose level is a whole number."""

    process: Process
    rounded: Array
    demand_class: Array


@dataclass(frozen=True)
class Terms:
    """NaN is a figure that is not known. A row with neither target is planned on its costs."""

    model: Array
    lead_time: Array
    lead_time_sd: Array
    review: Array
    unit_cost: Array
    holding_cost: Array
    shortage_cost: Array
    order_cost: Array
    service: Array
    fill_rate: Array

    @property
    def has_target(self) -> Array:
        return ~(np.isnan(self.service) & np.isnan(self.fill_rate))


def read_demands(articles: Articles, terms: Terms, history: Array, offered: Array) -> Demands:
    """From the history where a row has one, and else from its mean and sd."""
    remarks, units = articles.remarks, articles.table.units
    if history is None:
        articles.stand_in("demand", "mean")
    if history is None and not articles.has("mean"):
        raise XlstockError('it has no mean column and no history; name one with --column mean="HEADER"')
    from_history = np.zeros(articles.count, bool) if history is None else ~np.isnan(history).all(axis=1)
    chosen = articles.words("law", LAWS, LAW_NAMES)
    mean = articles.rate("mean", units.get("mean"), needed=~from_history)
    sd = articles.rate("sd", units.get("sd") or units.get("mean") if articles.has("sd") else None, 0.5, ~from_history)
    remarks.fault(~from_history & np.isnan(mean), "the mean is blank" if history is None else "the history is blank")
    unknown = ~from_history & np.isnan(sd) & (chosen != POISSON) & (mean > 0)
    if articles.has("sd"):
        remarks.fault(unknown, "sd is blank; type 0 for certain demand, or set law to poisson")
    else:
        remarks.fault(unknown & (chosen >= 0), "this law needs an sd column")
        remarks.note(unknown, "no sd is given, so demand is taken as Poisson")
    sd[np.isnan(sd)] = np.sqrt(mean[np.isnan(sd)])
    law, error, classes = (
        histories.suitable_law(mean, sd),
        np.zeros(articles.count),
        np.full(articles.count, "", dtype=object),
    )
    rows = np.flatnonzero(from_history & remarks.good)
    if rows.size:
        found = histories.fit(
            history if rows.size == articles.count else history[rows], None if offered is None else offered[rows]
        )
        own = found.process(np.arange(rows.size), (terms.lead_time + terms.review)[rows])
        law[rows], mean[rows], sd[rows], error[rows] = own.law, own.mean, own.sd, own.mean_error
        classes[rows] = np.array(histories.CLASSES, dtype=object)[found.demand_class]
        remarks.fault(rows[np.isnan(own.mean)], "sales were capped in every period, so demand cannot be estimated")
        remarks.note(rows[found.capped > 0], "sales were capped by the stock offered; demand is estimated above them")
        remarks.note(rows[found.periods < 6], "short history: the level is widened for it")
        remarks.note(rows[found.trend > 0], "demand has risen, so it is planned above its past average")
        remarks.note(rows[found.trend < 0], "demand has fallen, so it is planned below its past average")
        remarks.note(rows[found.swings], "demand has high and low spells, such as seasons; this one level serves both")
        remarks.note(classes == "new", "new: the periods before its first demand are left out")
        remarks.note(classes == "discontinued", "demand seems to have ended; check before ordering or writing off")
        remarks.note(classes == "no demand", "no demand in the history")
        if articles.has("mean"):
            articles.said.append("Where a row has a history, that is used and its mean and sd are not.")
    return Demands(Process(np.where(chosen >= 0, chosen, law), mean, sd, error), chosen < 0, classes)


def _timing(articles: Articles, defaults: Defaults, model: Array) -> tuple[Array, Array]:
    remarks, period = articles.remarks, articles.table.period
    lead_time, review = articles.time("lead_time", defaults.lead_time), articles.time("review", defaults.review)
    if articles.has("lead_time"):
        remarks.fault(
            np.isnan(lead_time) & (model != ONE_PERIOD), "the lead time is blank; fill it in or give --lead-time"
        )
    elif defaults.lead_time is None:
        articles.said.append("Check: no lead time is given, so orders are taken to arrive at once (--lead-time).")
    if np.isnan(review).any():
        articles.said.append(
            f"Stock is reviewed every {articles.period or 'period'} unless a row says otherwise (--review)."
        )
    lead_time, review = np.where(model == ONE_PERIOD, 0.0, np.nan_to_num(lead_time)), np.nan_to_num(review, nan=1.0)
    remarks.fault(review < 1e-6, "the review period must be above 0")
    remarks.fault(lead_time + review > 1e6, "the lead time and review period are longer than 1e6 periods")
    if period in ("month", "quarter", "year") and articles.has("lead_time") and not articles.table.units["lead_time"]:
        long = in_periods(lead_time, period, "month") > 24
        remarks.note(long, lambda row: f"check: the lead time is read as {lead_time[row]:g} {period}s")
        if long.any() or np.median(lead_time) >= 14:
            articles.said.append(
                f'Check: lead times are read in {period}s. If they are days, head the column "lead time (days)".'
            )
    return lead_time, review


def _holding_cost(articles: Articles, defaults: Defaults, unit_cost: Array, wanted: Array) -> Array:
    given = articles.rate("holding_cost", articles.table.units.get("holding_cost"))
    rate, unit = (
        articles.numbers("holding_rate", defaults.holding_rate),
        articles.table.units.get("holding_rate") or "year",
    )
    if np.any(np.isnan(given) & (rate >= 0) & wanted):
        doubt = "" if articles.period else "Check: a period is taken to be a month (--period). "
        articles.said.append(f"{doubt}The holding rate is a share of the unit cost per {unit}.")
    return np.where(np.isnan(given), unit_cost * rate / in_periods(1.0, unit, articles.period or "month"), given)


def read_terms(articles: Articles, defaults: Defaults) -> Terms:
    remarks = articles.remarks
    # "Model" may also head the user's own column, such as a vehicle's.
    model = articles.words("model", MODELS, MODEL_NAMES, may_be_own=True)
    model = np.where(model >= 0, model, MODELS.index(defaults.model))
    lead_time, review = _timing(articles, defaults, model)
    unit_cost, shortage = articles.numbers("unit_cost"), articles.numbers("shortage_cost", defaults.shortage_cost)
    if articles.has("price") and np.any(sold := np.isin(model, (ONE_PERIOD, LOST_SALES))):
        shortage = np.where(np.isnan(shortage) & sold, np.maximum(articles.numbers("price") - unit_cost, 0.0), shortage)
    holding = _holding_cost(articles, defaults, unit_cost, ~np.isnan(shortage) & (model != ONE_PERIOD))
    if np.any(model == ONE_PERIOD):
        leftover = articles.numbers("holding_cost")
        leftover = np.where(np.isnan(leftover), unit_cost - articles.numbers("salvage", 0.0, signed=True), leftover)
        holding = np.where(model == ONE_PERIOD, leftover, holding)
    order_cost = articles.numbers("order_cost", defaults.order_cost) if np.any(model == MIN_MAX) else unit_cost * np.nan
    terms = Terms(
        model,
        lead_time,
        articles.numbers("lead_time_sd", 0.0),
        review,
        unit_cost,
        holding,
        shortage,
        order_cost,
        articles.numbers("service"),
        articles.numbers("fill_rate"),
    )
    for name, target in (("service", terms.service), ("fill_rate", terms.fill_rate)):
        remarks.fault(
            (target < LEAST_SERVICE) | (target >= 1),
            f"{name} must be from {LEAST_SERVICE:.0%} to below 100%; no finite level gives 100%",
        )
    return _with_targets(articles, defaults, terms)


def _with_targets(articles: Articles, defaults: Defaults, terms: Terms) -> Terms:
    """A row's own target comes first, then a target given as a flag, then its costs, then the usual service."""
    remarks, costed = articles.remarks, ~np.isnan(terms.holding_cost + terms.shortage_cost)
    service, fill_rate, batches = terms.service.copy(), terms.fill_rate.copy(), terms.model == MIN_MAX
    remarks.fault(
        batches & ~(costed & (terms.order_cost >= 0)), "min-max needs a holding, a shortage and an order cost"
    )
    remarks.fault(batches & (terms.shortage_cost == 0), "min-max needs a shortage cost above 0")
    remarks.note(batches & terms.has_target, "min-max is planned on costs, not on the target")
    service[batches] = fill_rate[batches] = np.nan
    open_ = ~terms.has_target & ~batches
    for flag, target, words in (
        (defaults.service, service, "cycle service"),
        (defaults.fill_rate, fill_rate, "fill rate"),
    ):
        if flag is not None and open_.any():
            target[open_] = flag
            articles.said.append(f"Rows with no target of their own are planned for {100 * flag:g}% {words}.")
    open_ = np.isnan(service) & np.isnan(fill_rate)
    remarks.fault(open_ & costed & (terms.holding_cost <= 0), "the holding cost is 0 or less, so no level is too high")
    if (count := np.sum(open_ & costed & remarks.good)) > 0:
        articles.said.append(f"{count:,} rows are planned for the least holding and shortage cost.")
    usual = open_ & ~costed
    service[usual] = USUAL_SERVICE
    if (count := np.sum(usual & remarks.good)) > 0:
        articles.said.append(
            f"{count:,} rows have no costs and no target, and are planned for {USUAL_SERVICE:.0%} cycle service."
        )
    partial = articles.has("service") or articles.has("fill_rate") or not np.isnan(terms.shortage_cost).all()
    remarks.note(usual & partial, f"no target, and not both costs: planned for {USUAL_SERVICE:.0%} cycle service")
    return replace(terms, service=service, fill_rate=fill_rate)
