"""A rolling backtest as a planner reads it."""

import warnings

import numpy as np

from xlstock.arrays import Floats
from xlstock.planner.backtests.rolling import Rolling
from xlstock.reports.backtest import estimate
from xlstock.reports.report import Chart, Column, Listing, Report
from xlstock.xlsx.layout import ChartKind
from xlstock.xlsx.look import AMOUNT, FINE, SHARE, UNITS, WHOLE


def _mean(values: Floats, axis: int | None = None) -> Floats:
    """NaN where there is nothing to average."""
    with warnings.catch_warnings(action="ignore"):
        return np.asarray(np.nanmean(values, axis=axis))


def _by_article(replay: Rolling) -> Listing:
    levels = replay.levels
    columns = [Column("promised", _mean(levels.promised, 0), SHARE)]
    for prefix, level, served in (("", levels.ours, levels.ours_served), ("usual_", levels.usual, levels.usual_served)):
        columns += [
            Column(f"{prefix}level", _mean(level, 0), UNITS),
            Column(f"{prefix}achieved", _mean(served, 0), SHARE),
            Column(f"{prefix}stock_value", _mean(level, 0) * replay.unit_cost, AMOUNT),
        ]
    return Listing("Articles", [*columns, Column("note", replay.remarks.texts())], replay.articles.user_columns)


def rolling_report(replay: Rolling, source: str) -> Report:
    levels = replay.levels
    both = levels.ours, levels.usual
    served = levels.ours_served, levels.usual_served
    achieved = np.array(list(map(_mean, served)))
    peak = np.array(list(map(replay.at_the_peak, served)))
    losses = np.array([replay.loss(level) for level in both])
    ratios = losses / losses[1] if losses[1] else np.full(2, np.nan)
    overall = [
        Column("Levels from", ["xlstock order", "Usual formula"]),
        Column("Service promised", np.full(2, _mean(levels.promised)), SHARE),
        Column("Service achieved", achieved, SHARE),
        Column("In the busiest quarter", peak, SHARE),
        Column("Loss, as a ratio", ratios, FINE),
        Column("Mean units at the levels", np.array([np.nansum(_mean(level, 0)) for level in both]), WHOLE),
    ]
    by_time = Listing(
        "Service achieved each time",
        [
            Column("Periods known", replay.known.astype(float), WHOLE),
            Column("xlstock order", _mean(levels.ours_served, 1), SHARE),
            Column("Usual formula", _mean(levels.usual_served, 1), SHARE),
            Column("Promised", _mean(levels.promised, 1), SHARE),
        ],
    )
    loss = f" Its loss is {ratios[0]:.3f} of that formula's." if losses[1] else ""
    return Report(
        title=f"Rolling backtest of {source}",
        sentence=(
            f"Over {replay.remarks.good.sum():,} articles, xlstock order promised {_mean(levels.promised):.1%} cycle "
            f"service and achieved {estimate(replay.remarks)}{achieved[0]:.1%}, and {peak[0]:.1%} at the peak; "
            f"the usual formula {achieved[1]:.1%} and {peak[1]:.1%}.{loss}"
        ),
        listings=[_by_article(replay)],
        tables=[Listing("Overall", overall), by_time],
        chart=Chart(
            title="Service achieved each time",
            kind=ChartKind.SCATTER,
            table=by_time,
            x="Periods known",
            ys=("xlstock order", "Usual formula", "Promised"),
            y_title="Achieved",
        ),
        articles=replay.articles,
        remarks=replay.remarks,
    )
