"""A backtest as a planner reads it."""

from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, scattered
from xlstock.findings import counted
from xlstock.lists.remarks import Remarks
from xlstock.planner.backtests.replay import ESTIMATED
from xlstock.planner.backtests.standing import Backtest, Comparison, ReplayResult
from xlstock.reports.report import Chart, Column, Listing, Report
from xlstock.xlsx.layout import ChartKind
from xlstock.xlsx.look import AMOUNT, SHARE, WHOLE


@dataclass(frozen=True)
class _Rival:
    """`prefix` starts the titles of its columns, if it has any."""

    name: str
    prefix: str | None
    promised: float
    result: ReplayResult

    @property
    def achieved(self) -> float:
        return float(np.nanmean(self.result.service))


def _rivals(backtest: Backtest) -> list[_Rival]:
    own = backtest.at_own_targets
    promised = float(np.mean(own.promised))
    rivals = [_Rival("xlstock", "", promised, own.ours), _Rival("Usual formula", "usual_", promised, own.usual)]
    if backtest.current and backtest.ours_beside_current:
        some = counted(np.sum(~np.isnan(backtest.current.level)), "row")
        rivals.append(_Rival(f"Current levels, on their {some}", "current_", np.nan, backtest.current))
        rivals.append(_Rival("xlstock, on those rows", None, np.nan, backtest.ours_beside_current))
    elif backtest.current:
        rivals.append(_Rival("Current levels", "current_", np.nan, backtest.current))
    return rivals


def _by_article(backtest: Backtest, rivals: list[_Rival]) -> Listing:
    def column(title: str, values: Floats, format: str) -> Column:
        return Column(title, scattered(values, backtest.rows, backtest.articles.count), format)

    columns = [column("promised", np.asarray(backtest.at_own_targets.promised), SHARE)]
    for rival in (rival for rival in rivals if rival.prefix is not None):
        columns += [
            column(f"{rival.prefix}level", rival.result.level, WHOLE),
            column(f"{rival.prefix}achieved", rival.result.service, SHARE),
            column(f"{rival.prefix}stock_value", rival.result.stock_value, AMOUNT),
        ]
    columns.append(Column("note", backtest.remarks.texts()))
    return Listing("Articles", columns, backtest.articles.user_columns)


def _at_own_targets(rivals: list[_Rival]) -> Listing:
    columns = [
        Column("Levels from", [rival.name for rival in rivals]),
        Column("Service promised", np.array([rival.promised for rival in rivals]), SHARE),
        Column("Service achieved", np.array([rival.achieved for rival in rivals]), SHARE),
        Column("Fill rate achieved", np.array([rival.result.fill_rate for rival in rivals]), SHARE),
        Column("Units at the levels", np.array([np.nansum(rival.result.level) for rival in rivals]), WHOLE),
        Column("Stock value", np.array([rival.result.total_value for rival in rivals]), WHOLE),
    ]
    return Listing("At your targets", columns)


def _at_other_targets(points: list[Comparison]) -> Listing:
    columns = [
        Column("Promised", np.array([point.promised for point in points]), SHARE),
        Column("xlstock", np.array([point.ours.service.mean() for point in points]), SHARE),
        Column("Usual formula", np.array([point.usual.service.mean() for point in points]), SHARE),
        Column("xlstock's stock value", np.array([point.ours.total_value for point in points]), WHOLE),
        Column("Usual formula's stock value", np.array([point.usual.total_value for point in points]), WHOLE),
    ]
    return Listing("Service achieved at other targets", columns)


def estimate(remarks: Remarks) -> str:
    """The words that go before a service that could not all be seen."""
    return "an estimated " * any(ESTIMATED in finding.text for finding in remarks.findings.doubts)


def backtest_report(backtest: Backtest, source: str) -> Report:
    rivals = _rivals(backtest)
    ours = rivals[0]
    others = "; ".join(f"{rival.name.lower()} {rival.achieved:.1%}" for rival in rivals[1:])
    curve = _at_other_targets(backtest.at_other_targets)
    return Report(
        title=f"Backtest of {source}",
        sentence=(
            f"Over {backtest.rows.size:,} articles, xlstock promised {ours.promised:.1%} cycle service "
            f"and achieved {estimate(backtest.remarks)}{ours.achieved:.1%}; {others}."
        ),
        listings=[_by_article(backtest, rivals)],
        tables=[_at_own_targets(rivals), curve],
        chart=Chart(
            title="Promised against achieved service",
            kind=ChartKind.SCATTER,
            table=curve,
            x="Promised",
            ys=("xlstock", "Usual formula", "Promised"),
            y_title="Achieved",
        ),
        articles=backtest.articles,
        remarks=backtest.remarks,
    )
