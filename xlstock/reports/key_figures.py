"""The figures that a buyer knows by heart, as the list was read. A wrong one shows a wrong reading."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlstock.arrays import Floats, Indices, filled
from xlstock.findings import counted
from xlstock.lists.articles import Articles
from xlstock.lists.cells.units import MONTH, YEAR
from xlstock.lists.roles import Role

LARGEST = 5


@dataclass(frozen=True)
class KeyFigure:
    """`value` is NaN where the list does not give it."""

    name: str
    value: float | str
    remark: str = ""

    def __str__(self) -> str:
        value = self.value if isinstance(self.value, str) else "none" if np.isnan(self.value) else f"{self.value:,.0f}"
        return f"{self.name}: {value}{f' ({self.remark})' * bool(self.remark)}"


def _total(figures: Floats) -> float:
    return np.nan if np.isnan(figures).all() else float(np.nansum(figures))


def _dates(articles: Articles, periods: int) -> str:
    """The first and the last day of the history's last so many periods, where it has dates."""
    calendar = articles.calendar
    if not (calendar and articles.history_is_dated):
        return f"the last {counted(periods, articles.period_name)}"
    first, end = np.maximum(calendar.date_at(np.array([-periods, 0.0]) - calendar.lag), 2).tolist()
    return f"{dt.date.fromordinal(first)} to {dt.date.fromordinal(end - 1)}"


def periods_in(articles: Articles, days: float) -> int:
    """How many of the history's last periods make about so many days."""
    known = 1 if articles.history is None else articles.history.shape[1]
    return int(np.clip(round(days / (articles.period or MONTH).days), 1, known))


def _sold(articles: Articles, days: float) -> tuple[Floats, str]:
    """Each row's demand in about the last so many days, and when that was."""
    if articles.history is None:
        return filled(articles.forecast.values, articles.mean.values), f"as stated for one {articles.period_name}"
    periods = periods_in(articles, days)
    return np.nansum(articles.history[:, -periods:], axis=1), _dates(articles, periods)


def _on_order(articles: Articles) -> Floats:
    lines = articles.open_orders
    if lines is None:
        return articles.on_order.values
    return np.bincount(lines.rows, lines.quantities, articles.count).astype(float)


def _described(articles: Articles, row: int) -> str:
    labels = (articles.labels[role][row] for role in (Role.NAME, Role.LOCATION) if role in articles.labels)
    return ", ".join(filter(None, labels))


def _largest(articles: Articles) -> list[KeyFigure]:
    units = _sold(articles, YEAR.days)[0]
    value = units * articles.our_cost
    by_value = not np.isnan(value).all()
    ranked: Indices = np.argsort(-np.nan_to_num(value if by_value else units), kind="stable")[:LARGEST]
    recent = _sold(articles, MONTH.days)[0]
    figures = []
    for rank, row in enumerate(ranked.tolist(), 1):
        known = {
            "sold lately": recent[row],
            "on hand": articles.on_hand.values[row],
            "each": articles.buying.price[row],
        }
        remark = ", ".join(
            f"{round(figure, 2):,.12g} {words}" for words, figure in known.items() if not np.isnan(figure)
        )
        remark = ": ".join(filter(None, [_described(articles, row), remark]))
        figures.append(KeyFigure(f"Largest by {'value' if by_value else 'units'}, {rank}", articles.names[row], remark))
    return figures


@np.errstate(all="ignore")
def key_figures(articles: Articles) -> list[KeyFigure]:
    cost = articles.our_cost
    at_cost = f'at "{articles.unit_cost.title}"' if articles.unit_cost.given else "no column gives a cost"
    on_hand = articles.on_hand.values
    sold, when = _sold(articles, MONTH.days)
    unreadable = int(np.sum(~articles.remarks.good))
    figures = [KeyFigure("Articles", articles.count, f"{unreadable:,} with a fault" * bool(unreadable))]
    if articles.history is not None:
        periods = articles.history.shape[1]
        figures.append(
            KeyFigure(
                "History", counted(periods, articles.period_name), _dates(articles, periods) * articles.history_is_dated
            )
        )
    if articles.calendar:
        figures.append(KeyFigure("Ordering on", str(dt.date.fromordinal(articles.calendar.today))))
    figures += [
        KeyFigure("Units sold lately", _total(sold), when),
        KeyFigure("Their cost", _total(sold * cost), at_cost),
    ]
    if articles.price.given:
        figures.append(KeyFigure("Their takings", _total(sold * articles.price.values), f'at "{articles.price.title}"'))
    gaps = {"sold out": np.sum((on_hand <= 0) & ~articles.network.picked), "with no figure": np.sum(np.isnan(on_hand))}
    stock = ", ".join(f"{counted(count, 'article')} {words}" for words, count in gaps.items() if count)
    return [
        *figures,
        KeyFigure("Units in stock", _total(on_hand), stock if articles.on_hand.given else "no column gives the stock"),
        KeyFigure("Value of the stock", _total(on_hand * cost)),
        KeyFigure("Units on order", _total(_on_order(articles))),
        KeyFigure("Value on order", _total(_on_order(articles) * cost)),
        *([KeyFigure("Units placed, not shown yet", articles.placed.quantities.sum())] if articles.placed else []),
        *_largest(articles),
    ]


def _usual(times: Floats, articles: Articles) -> str:
    typical = float(np.nanmedian(times))
    if articles.period is None:
        return counted(round(typical, 1), "period")
    return (
        counted(round(typical, 1), articles.period_name)
        if typical % 1 == 0
        else counted(round(typical * articles.period.days), "day")
    )


def usual_times(articles: Articles) -> dict[str, str]:
    """The review period and the lead time that most rows have, by their flags; or what is assumed for want of any."""
    times = {"review": articles.review.values, "lead-time": articles.lead_time.values}
    assumed = {
        "review": f"Not given, so you are taken to order every {articles.period_name}",
        "lead-time": "Not given, so orders are taken to arrive at once",
    }
    return {
        flag: assumed[flag] if np.isnan(own).all() else f"Usually {_usual(own, articles)}"
        for flag, own in times.items()
    }


def short_reading(articles: Articles) -> list[str]:
    """The tables and the key figures, as lines to print."""
    tables = [f"{table.name}: {table.kind}" for table in articles.set_up.tables]
    times = usual_times(articles)
    answers = [f"Time between orders (--review): {times['review']}", f"Lead time: {times['lead-time']}"]
    return [
        "Tables:",
        *(f"  {line}" for line in tables),
        "Figures:",
        *(f"  {line}" for line in (*key_figures(articles), *answers)),
    ]
