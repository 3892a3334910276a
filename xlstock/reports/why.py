"""The Why sheet: the sum behind one article's order, and a chart of its demand and stock."""

import datetime as dt

import numpy as np

from xlstock.arrays import Floats, blanks
from xlstock.laws import LAWS
from xlstock.lists.articles import Articles, Model
from xlstock.lists.own_sheets import WHY
from xlstock.lists.roles import Role
from xlstock.planner.explanation import Explanation
from xlstock.planner.targets import service_in_words
from xlstock.reports.ordering.articles import dates_at
from xlstock.reports.ordering.chain import Chain
from xlstock.reports.report import Column, Listing
from xlstock.reports.tables import add_header, add_table, titled
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Axis, ChartKind, Graph, Layout, Series
from xlstock.xlsx.look import DATE, UNITS, WHOLE

TITLE = "Why this number: "
MOST_BEHIND = 56
CHART_ROWS = 19
WIDTHS = (54, 12, 12, *[13] * 7)


def _aim(found: Explanation) -> str:
    terms = found.items.terms
    aims = []
    if not np.isnan(terms.service[0]):
        aims.append(service_in_words(f"{100 * terms.service[0]:.4g}%", terms.model))
    if not np.isnan(terms.fill_rate[0]):
        aims.append(f"{100 * terms.fill_rate[0]:.4g}% fill rate")
    return " and ".join(aims) or "the least holding and shortage cost"


def _basis(found: Explanation) -> str:
    terms = found.items.terms
    demand = found.items.cycle().closing
    mean = float(np.ravel(found.items.demand.total(terms.cover))[0])
    sd = float(np.ravel(demand.sd)[0])
    law = LAWS[found.items.laws_in_use()[0]]
    words = (
        f"The lead time, with any wait for an order day, is {terms.lead_time[0]:.3g} and the review period "
        f"{terms.review[0]:.3g}, in {found.articles.period_name}s. Over both, demand has a mean of "
        f"{mean:,.1f} and a standard deviation of {sd:,.1f}."
    )
    if terms.model[0] == Model.MIN_MAX or np.isnan(terms.service[0]) or not np.isnan(terms.fill_rate[0]):
        return words
    return f'{words} To check our level, type =SERVICE_LEVEL_S({mean:.6g},{sd:.6g},{terms.service[0]:.6g},,,,"{law}")'


def _over_time(found: Explanation, chain: Chain | None) -> Listing:
    articles = found.articles
    outlook = found.outlook
    past = blanks(0) if articles.history is None else articles.history[found.row, -MOST_BEHIND:]
    if chain and chain.history is not None:
        past = chain.history[-MOST_BEHIND:]
    times = np.arange(-past.size, outlook.mean.size, dtype=float)
    names = [f"{time + (time >= 0):+g}" for time in times]
    if calendar := articles.calendar:
        days = calendar.date_at(times - calendar.lag * (times < 0))
        names = [str(dt.date.fromordinal(day)) for day in np.maximum(days, 1).tolist()]

    def ahead(title: str, values: Floats) -> Column:
        return Column(title, np.append(blanks(past.size), values), WHOLE if np.all(values % 1 == 0) else UNITS)

    columns = [
        Column(f"{articles.period_name.capitalize()} from", names),
        Column("Demand", np.append(past, blanks(outlook.mean.size)), UNITS if np.any(past % 1 > 0) else WHOLE),
        ahead("Forecast", outlook.mean),
        ahead("Low (5%)", outlook.low),
        ahead("High (95%)", outlook.high),
        ahead("Stock at its end", outlook.stock),
    ]
    return Listing("The chart's figures", columns)


def _stock_by_date(found: Explanation) -> Listing:
    events = found.events
    times = np.array([event.time for event in events])
    before = np.array([event.stock_before for event in events])
    arriving = np.array([event.arriving for event in events])
    lost = np.array([event.lost for event in events])
    calendar = found.articles.calendar
    columns = [
        Column("What happens", [event.words for event in events]),
        Column("Date", dates_at(calendar, times), DATE) if calendar else Column("Periods on", times, UNITS),
        Column("Stock before", before, UNITS),
        Column("Arriving", np.where(arriving > 0, arriving, np.nan), UNITS),
        Column("Stock after", before + arriving, UNITS),
        *([Column("Sales lost so far", lost, UNITS)] if lost.any() else []),
    ]
    return Listing("Stock by date, if demand comes as forecast", columns)


def full_name(articles: Articles, row: int) -> str:
    labels = (articles.labels[role][row] for role in (Role.NAME, Role.LOCATION) if role in articles.labels)
    return " ".join(filter(None, [articles.names[row], *labels]))


def why_layout(found: Explanation, remark: str, chain: Chain | None = None) -> Layout:
    """The sum beside the chart; below them any chain, the stock by date, and the chart's figures."""
    articles = found.articles
    name = full_name(articles, found.row)
    order = "" if np.isnan(found.order) else f"Order {found.order:,.10g}. "
    sentence = f"{order}The level is {found.level:,.10g}; the aim is {_aim(found)}."
    layout = titled(WHY, WIDTHS, TITLE + name, sentence, remark)
    exact = "#,##0.0" if found.items.whole[0] else look.FINE
    place = Area(
        add_header(layout, [Column("From the forecast to the order", []), Column("Units", [], exact)]).row,
        3,
        CHART_ROWS,
        7,
    )
    for step in found.steps:
        area = layout.add([[step.words, step.units]], look.TOTAL if step.total else look.RULED)
        layout.paint(Area(area.row, 1), {"num_format": exact})
    layout.skip(max(place.last[0] + 2 - len(layout.rows), 1))
    if note := found.remarks.notes[found.row]:
        layout.paragraph(f"Note: {note}.", look.DOUBT)
    layout.paragraph(_basis(found), {})
    layout.skip()
    if chain:
        layout.paragraph(chain.aim, {})
        add_table(layout, chain.table)
        layout.skip()
    if found.events:
        add_table(layout, _stock_by_date(found))
        layout.skip()
    table = _over_time(found, chain)
    cells = add_table(layout, table)
    colours = look.GREY, look.SERIES[0], look.BAND, look.BAND, look.SERIES[1]
    series = [
        Series(cells._replace(column=column, columns=1), colour, thin=column in (1, 3, 4))
        for column, colour in enumerate(colours, 1)
    ]
    axes = Axis("", look.GENERAL), Axis("Units", WHOLE)
    layout.graphs.append(
        Graph("Demand, and stock with this order", ChartKind.LINE, place, cells._replace(columns=1), series, *axes)
    )
    return layout
