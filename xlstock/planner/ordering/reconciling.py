"""Today's order and the stock, tested against what the firm usually spends."""

import numpy as np

from xlstock.arrays import Floats, Mask
from xlstock.findings import Findings
from xlstock.lists.articles import Articles
from xlstock.lists.cells.units import MONTH, QUARTER, YEAR
from xlstock.planner.ordering.order import Order

# Fewer articles than this have no usual spend to speak of.
FEWEST_ARTICLES = 5
# An order is doubted at this many times the spend between two orders, and stopped at this many years' spend.
FAR_ABOVE = 5.0
MOST_YEARS = 3.0
# Stock is doubted if the usual article's would last this many years.
MOST_YEARS_OF_STOCK = 5.0


def _usual_demand(order: Order, history: Floats) -> Floats:
    """A period's, over the last year or the last quarter, whichever was busier."""
    days = (order.articles.period or MONTH).days
    spans = (history[:, -max(round(time.days / days), 1) :] for time in (YEAR, QUARTER))
    return np.max([np.nansum(span, axis=1) / np.maximum(np.sum(~np.isnan(span), axis=1), 1) for span in spans], axis=0)


def _stands_alone(articles: Articles) -> Mask:
    """The rows whose orders are for their own history, and no other's."""
    network = articles.network
    return ~(network.is_source | network.is_component | network.picked)


@np.errstate(all="ignore")
def reconcile(order: Order, findings: Findings) -> None:
    """Times in the wrong unit, or money read as units, show here when nothing else has shown them."""
    articles = order.articles
    if articles.history is None:
        return
    demand = _usual_demand(order, articles.history)
    rows = np.flatnonzero((demand > 0) & ~np.isnan(order.order) & ~order.needs.is_typed & _stands_alone(articles))
    if rows.size < FEWEST_ARTICLES:
        return
    in_money = not np.isnan(order.unit_cost[rows]).all()
    worth = np.nan_to_num(order.unit_cost[rows]) if in_money else np.ones(rows.size)
    a_year = demand[rows] * YEAR.days / (articles.period or MONTH).days
    bought = order.order[rows] @ worth
    usual = (demand * order.items.terms.review)[rows] @ worth
    # Slow sellers need years of safety stock, so that is left out of the graver test.
    years = np.maximum(order.order - order.safety_stock, 0.0)[rows] @ worth / (a_year @ worth)
    size = f"today's order of {bought:,.0f}{' units' * (not in_money)}"
    advice = "See that the lead times, the stock and the open orders were read right."
    if years > MOST_YEARS and articles.period:
        findings.stop(f"{size} is over {int(years)} years of your usual spend. {advice}", "spend")
    elif bought > FAR_ABOVE * usual > 0:
        findings.check(
            f"{size} is {bought / usual:.0f} times the {usual:,.0f} that is usual between two orders. {advice}"
        )
    lasts = np.nanmedian(order.projection.on_hand[rows] / a_year)
    if lasts > MOST_YEARS_OF_STOCK and articles.period:
        title = articles.on_hand.title or ""
        findings.check(
            f'by "{title}", the usual article has {lasts:,.0f} years of stock. See that it is in units.', title
        )
