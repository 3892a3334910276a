"""The demand that each row's standing level must serve: from its history, or else from its mean and sd."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, Mask, Objects, blank_rows, filled, no_texts
from xlstock.errors import XlstockError
from xlstock.findings import counted
from xlstock.forecast.law_choice import suitable_law
from xlstock.forecast.standing import fit as standing
from xlstock.forecast.standing.fit import DemandClass
from xlstock.forecast.standing.movement import AHEAD
from xlstock.laws import Process
from xlstock.laws.demand import GAMMA, POISSON
from xlstock.lists.articles import Articles
from xlstock.lists.remarks import Remarks
from xlstock.lists.roles import Role
from xlstock.planner.terms import Items, Terms

SHORT_HISTORY = 6
# In periods. A little under 1, so that 30 days pass for a month.
SHORT_COVER = 0.9
# The list is said to have moved a row's demand if it took it this many times higher or lower.
LEANING = 1.5
CLASS_NOTES = {
    DemandClass.NEW: "new: the periods before its first demand are left out",
    DemandClass.DISCONTINUED: "demand seems to have ended; check before ordering or writing off",
    DemandClass.NO_DEMAND: "no demand in the history",
}


@dataclass(frozen=True)
class StandingDemand:
    """`demand_class` is blank for a row with no history."""

    items: Items
    process: Process
    demand_class: Objects


def own_forecast(articles: Articles, remarks: Remarks) -> Floats:
    """The planner's mean for the periods that a standing level serves; NaN for a row that has none."""
    forecast = remarks.use(articles.forecast)
    if articles.forecasts is None:
        return forecast
    remarks.used.add(Role.FORECAST)
    coming = articles.forecasts[:, :AHEAD]
    return filled(np.nansum(coming, axis=1) / np.sum(~np.isnan(coming), axis=1), forecast)


def stated_demand(
    articles: Articles, forecast: Floats, chosen_law: Floats, needed: Mask, remarks: Remarks
) -> tuple[Floats, Floats]:
    """The mean and the sd that the list states."""
    mean = filled(forecast, remarks.use(articles.mean, needed=needed & np.isnan(forecast)))
    sd = remarks.use(articles.sd, needed=needed)
    remarks.fault(needed & np.isnan(mean), "the mean is blank" if articles.history is None else "the history is blank")
    unknown = needed & np.isnan(sd) & (chosen_law != POISSON) & (mean > 0)
    if articles.sd.given:
        remarks.fault(unknown, "sd is blank; type 0 for certain demand, or set law to poisson")
    else:
        remarks.fault(unknown & ~np.isnan(chosen_law), "this law needs an sd column")
        remarks.note(unknown, "no sd is given, so demand is taken as Poisson")
    return mean, filled(sd, np.sqrt(mean))


def note_leaning(rows: Indices, leaning: Floats, remarks: Remarks) -> None:
    """`leaning` is each of those rows' demand over what its own history alone would give."""
    moved = (leaning > LEANING) | (leaning * LEANING < 1)
    alone = dict(zip(rows[moved].tolist(), (1 / leaning[moved]).tolist()))
    remarks.doubt(rows[moved], lambda row: f"leans on the list: its own history gives {alone[row]:.0%} of this demand")


def _remark_on(fit: standing.Fit, rows: Indices, own_mean: Mask, remarks: Remarks) -> None:
    unknown = np.isnan(fit.estimate.mean)
    remarks.fault(rows[unknown], "sales were capped in every period, so demand cannot be estimated")
    remarks.note(rows[fit.capped > 0], "sales were capped by the stock offered; demand is estimated above them")
    remarks.note(rows[fit.periods < SHORT_HISTORY], "short history: the level is widened for it")
    remarks.note(rows[own_mean & (fit.trend > 0)], "demand has risen, so it is planned above its past average")
    remarks.note(rows[own_mean & (fit.trend < 0)], "demand has fallen, so it is planned below its past average")
    remarks.note(rows[fit.swings], "demand has high and low spells, such as seasons; this one level serves both")
    note_leaning(rows[own_mean], fit.leaning[own_mean], remarks)
    for demand_class, note in CLASS_NOTES.items():
        remarks.note(rows[fit.demand_class == demand_class], note)


def doubt_short_covers(articles: Articles, terms: Terms, rows: Indices, remarks: Remarks) -> None:
    """A period's total does not show whether it came all at once, so nothing can be promised for part of one."""
    short = rows[terms.cover[rows] < SHORT_COVER]
    period = articles.period_name
    remarks.doubt(short, f"the level lasts under a {period}: the service shown holds only if demand is even within one")
    if short.size:
        remarks.check(
            f"for {counted(short.size, 'row')} the lead time and review period are shorter than a {period}. If demand "
            "comes in lumps, the service promised does not hold. Give a finer history, or transactions and --period.",
            short,
        )


def _with_forecast(fitted: Process, forecast: Floats) -> Process:
    """The planner's mean, with the history's spread. Demand beyond the history's varies at least as a Poisson law."""
    given = ~np.isnan(forecast)
    mean = filled(forecast, fitted.mean)
    sd = np.maximum(fitted.sd, np.sqrt(np.maximum(mean - fitted.mean, 0.0)))
    law = np.where(given & (fitted.law != GAMMA), suitable_law(mean, sd), fitted.law)
    return Process(law, mean, sd, fitted.mean_error)


def standing_demand(articles: Articles, terms: Terms, forecast: Floats, remarks: Remarks) -> StandingDemand:
    history = articles.history
    if history is None and not articles.mean.given and Role.FORECAST not in remarks.used:
        raise XlstockError('it has no mean column and no history; name one with --column mean="HEADER"')
    has_history = np.zeros(articles.count, dtype=bool) if history is None else ~blank_rows(history)
    chosen_law = remarks.use(articles.law)
    mean, sd = stated_demand(articles, forecast, chosen_law, ~has_history, remarks)
    law = suitable_law(mean, sd)
    mean_error = np.zeros(articles.count)
    classes = no_texts(articles.count)
    rows = np.flatnonzero(has_history & remarks.good)
    if history is not None and rows.size:
        offered = None if articles.offered is None else articles.offered[rows]
        fit = standing.fit(history if rows.size == articles.count else history[rows], offered)
        fitted = _with_forecast(fit.process(np.arange(rows.size), terms.cover[rows]), forecast[rows])
        law[rows] = fitted.law
        mean[rows] = fitted.mean
        sd[rows] = fitted.sd
        mean_error[rows] = fitted.mean_error
        classes[rows] = np.array(standing.CLASSES, dtype=object)[fit.demand_class]
        _remark_on(fit, rows, np.isnan(forecast[rows]), remarks)
        doubt_short_covers(articles, terms, rows, remarks)
        remarks.findings.note(
            "Levels also allow for doubt in each mean, so demand_mean and demand_sd alone give lower ones (--why)."
        )
        if articles.mean.given:
            remarks.findings.note("Where a row has a history, that is used and its mean and sd are not.")
    if not np.isnan(forecast).all() and (history is not None or articles.mean.given):
        remarks.note(~np.isnan(forecast), "planned on your forecast")
        remarks.findings.note("Where a row has a forecast, that is its mean demand; its spread is not changed by it.")
    process = Process(np.where(np.isnan(chosen_law), law, chosen_law).astype(int), mean, sd, mean_error)
    return StandingDemand(Items(process, terms, np.isnan(chosen_law)), process, classes)
