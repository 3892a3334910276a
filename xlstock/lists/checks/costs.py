"""Costs, tested against the selling prices beside them."""

import numpy as np

from xlstock.lists.articles import Articles

# The usual cost is doubted outside these shares of the price, and is far from it outside the second pair.
USUAL = 0.03, 1.0
CREDIBLE = 0.002, 5.0
FEWEST_TO_STOP = 5


@np.errstate(all="ignore")
def doubt_costs(articles: Articles) -> None:
    shares = articles.unit_cost.values / articles.price.values
    shares = shares[np.isfinite(shares) & (shares > 0)]
    if not shares.size or USUAL[0] <= (share := float(np.median(shares))) <= USUAL[1]:
        return
    findings = articles.remarks.findings
    say = findings.stop if shares.size >= FEWEST_TO_STOP and not CREDIBLE[0] <= share <= CREDIBLE[1] else findings.check
    times = f"{share:,.0f}" if share >= 10 else f"{share:.2g}"
    say(
        f'the cost, "{articles.unit_cost.title}", is usually {times} times the price, "{articles.price.title}". '
        "See whether they are swapped, or one is for another quantity than a unit."
    )
