"""Each article's row of today's orders."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, Objects, no_texts
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.text import shown
from xlstock.lists.own_sheets import ARTICLES
from xlstock.lists.roles import Role
from xlstock.memory.answers import ANSWERS
from xlstock.memory.cells import as_date
from xlstock.memory.entries import Entry
from xlstock.memory.recall import Memory
from xlstock.planner.ordering.order import Order
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.reports.worked import Draft, arranged
from xlstock.xlsx.look import AMOUNT, DATE, GENERAL, SHARE, UNITS, WHOLE

# Stock that lasts longer than this many years is given no date.
MOST_YEARS = 50
# Nearly every line is rounded to a pack, which would hide the notes that matter.
ROUNDING = re.compile(r"order raised from \S+ for the minimum or pack(; )?")
ABSENT = "not in the list this time; what you typed is kept"


def as_dates(days: Indices) -> Objects:
    """Dates for days that are counted as date.toordinal counts them."""
    distinct, places = np.unique(days, return_inverse=True)
    return np.array([dt.date.fromordinal(day) for day in distinct.tolist()], dtype=object)[places]


def dates_at(calendar: Calendar | None, times: Floats) -> list[dt.date | str]:
    """The date of each time in periods from today; a blank where there is none."""
    dates = no_texts(times.size)
    if calendar:
        dated = times * calendar.period.days < _most_days(calendar)
        dates[dated] = as_dates(calendar.date_at(times[dated]))
    return dates.tolist()


def arrival_dates(order: Order, rows: Indices) -> list[dt.date | str]:
    """The date on which each of those rows' orders arrives if it is placed today."""
    dates = no_texts(rows.size)
    if calendar := order.articles.calendar:
        days = order.arrival_day[rows]
        dated = days < _most_days(calendar)
        dates[dated] = as_dates(calendar.date_after(days[dated]))
    return dates.tolist()


def order_dates(order: Order, rows: Indices) -> Objects:
    """Today, or the supplier's next order day; blanks where the list has no dates."""
    if order.articles.calendar is None:
        return no_texts(rows.size)
    return as_dates(order.articles.calendar.date_after(order.order_day[rows]))


def _most_days(calendar: Calendar) -> int:
    return min(MOST_YEARS * 365, dt.date.max.toordinal() - calendar.today - 365)


def supplier_names(order: Order) -> Objects:
    """Each row's supplier, in one spelling for each; blanks where the list names none. A transfer's is its
    warehouse.
    """
    is_named = (Role.SUPPLIER in order.articles.labels) | ~order.suppliers.is_bought & ~order.articles.network.picked
    return np.where(is_named, order.suppliers.names, "")


def today(order: Order) -> str:
    """The words that date a sheet's title; none where the list has no dates."""
    calendar = order.articles.calendar
    return f" on {dt.date.fromordinal(calendar.today)}" if calendar else ""


def label_columns(order: Order, rows: Indices) -> list[Column]:
    """The columns that say which article each of those rows is."""
    labels = order.articles.labels
    names = Column("article", np.array(order.articles.names, dtype=object)[rows])
    return [names, *(Column(role, labels[role][rows]) for role in (Role.NAME, Role.LOCATION) if role in labels)]


def telling_notes(order: Order, rows: Indices) -> list[str]:
    """Those rows' notes, or their faults, but for what they say of packs."""
    texts = np.where(order.remarks.good, order.remarks.notes, order.remarks.faults)[rows]
    return [note and ROUNDING.sub("", note).strip("; ") for note in texts]


def on_order(order: Order) -> Floats:
    """All that is to come, whenever it is due, and whether or not the user's own tables show it."""
    return np.asarray(order.projection.arrivals.quantities.sum(axis=1))


def has_currencies(order: Order) -> bool:
    """Whether some article is bought in another currency than ours."""
    buying = order.articles.buying
    return bool(np.any((buying.rate != 1) & ~np.isnan(buying.price)))


def cover_column(order: Order, rows: Indices) -> Column:
    return Column("cover", order.stock.cover[rows], UNITS, heading=f"Cover ({order.articles.period_name}s)", width=11)


def run_record(order: Order, memory: Memory) -> dict[str, object]:
    """What a table says of the run that drew it."""
    day = order.articles.today
    return {"day": str(as_date(day)), "stamp": memory.ledger.stamp(day)}


def _as_typed(cell: object) -> object:
    return cell if isinstance(cell, int | float | dt.date) else shown(cell)


def _typed_cells(entry: Entry) -> dict[str, object]:
    typed = {Role.ORDER_OVERRIDE: entry.order, Role.LEVEL_OVERRIDE: entry.level, Role.OVERRIDE_UNTIL: entry.until}
    return {str(role): _as_typed(cell) for role, cell in typed.items()}


def _typed_column(order: Order, memory: Memory, role: Role, format: str = GENERAL) -> Column:
    """It holds only what was typed on our own sheets, so that a figure taken out of the user's list stays out."""
    cells = no_texts(order.articles.count)
    for row, entry in memory.by_row.items():
        cells[row] = _typed_cells(entry)[role]
    return Column(str(role), cells, format, is_input=True)


def _our_figures(order: Order, quantity: str) -> list[Column]:
    if not (order.articles.level_override.given or order.articles.order_override.given):
        return []
    needs = order.needs
    figures = {"our_order": needs.our_order, "our_level": needs.our_level}
    return [Column(name, np.where(needs.is_typed, values, np.nan), quantity) for name, values in figures.items()]


def _lead_time(order: Order) -> Column:
    """In calendar days, closures included, wherever the list has a calendar."""
    period = order.articles.period
    lead_time = np.where(order.remarks.good, order.timetable.lead_time, np.nan)
    if period is None:
        return Column("lead_time", lead_time, UNITS, heading="Lead time (periods)")
    return Column("lead_time", order.arrival_day - order.order_day + 0 * lead_time, WHOLE, heading="Lead time (days)")


def _network_columns(order: Order) -> list[Column]:
    """Each only for a list that has warehouses, kits, or goods that expire."""
    articles = order.articles
    network = articles.network
    columns = []
    if network.transferred.any():
        columns.append(Column(Role.SUPPLIED_BY, np.where(network.transferred, order.suppliers.names, "")))
    if network.kits.parents.size:
        stopped_by = order.buildable.stopped_by
        names = np.array([*articles.names, ""], dtype=object)
        columns += [Column("can_make", order.buildable.count, WHOLE), Column("stopped_by", names[stopped_by])]
    if articles.stock_lots or articles.shelf_life.given:
        expiring = np.where(order.remarks.good, order.expiry.expiring + 0 * order.on_hand, np.nan)
        columns.append(Column("expiring", expiring, quantity_format(expiring)))
    return columns


def _with_absent(column: Column, absent: Sequence[Entry]) -> Column:
    own = (
        {"article": each.key.article, "location": each.key.location, "note": ABSENT} | _typed_cells(each)
        for each in absent
    )
    return replace(column, values=column.cells() + [cells.get(column.title, "") for cells in own])


def _absent(memory: Memory) -> list[Entry]:
    return [entry for entry in memory.entries if entry.row is None]


def article_listing(order: Order, memory: Memory) -> Listing:
    """A row for every article, and one for each that is no longer in the list and has something typed for it."""
    articles = order.articles
    stock = order.stock
    reorder_point = np.where(order.overrides.discontinued, np.nan, order.needs.levels.reorder_point)
    labels = articles.labels
    rows = np.arange(articles.count)
    quantity = quantity_format(order.level, order.order)
    position = np.where(order.remarks.good, order.projection.position, np.nan)
    on_hand = order.listed.on_hand.values
    price = articles.buying.price
    money = [Column("currency", articles.buying.currency), Column("our_value", order.value, AMOUNT)]
    columns = [
        *label_columns(order, rows),
        Column("status", stock.status),
        Column("order", order.order, quantity),
        Column("order_value", np.where(order.suppliers.is_bought, order.order * price, np.nan), AMOUNT),
        Column("level", order.level, quantity),
        *([] if np.isnan(reorder_point).all() else [Column("reorder_point", reorder_point, quantity)]),
        Column("position", position, quantity_format(position)),
        cover_column(order, rows),
        Column("runs_out", dates_at(articles.calendar, stock.runs_out), DATE, width=12),
        Column("abc", order.abc, heading="ABC"),
        Column("expected_service", order.service, SHARE),
        _typed_column(order, memory, Role.ORDER_OVERRIDE),
        _typed_column(order, memory, Role.LEVEL_OVERRIDE),
        _typed_column(order, memory, Role.OVERRIDE_UNTIL, DATE),
        *_our_figures(order, quantity),
        Column("on_hand", on_hand, quantity_format(on_hand)),
        Column("on_order", on_order(order), quantity_format(on_order(order))),
        _lead_time(order),
        Column("unit_cost", price, AMOUNT),
        *(money if has_currencies(order) else []),
        Column("forecast", order.forecast, UNITS, heading="Forecast (units covered)"),
        Column("safety_stock", order.safety_stock, UNITS),
        Column("excess_value", stock.excess * order.unit_cost, AMOUNT),
        *([Column(Role.SUPPLIER, labels[Role.SUPPLIER])] if Role.SUPPLIER in labels else []),
        Column("order_on", order_dates(order, rows), DATE, width=12),
        *_network_columns(order),
        Column("note", order.remarks.texts()),
    ]
    absent = _absent(memory)
    return Listing(ARTICLES, [_with_absent(column, absent) for column in columns] if absent else columns)


def articles_sheet(order: Order, memory: Memory) -> Listing:
    """With every column that the buyer has added to Buy or Attention, since those have only some articles."""
    absent = _absent(memory)
    entries = memory.by_row
    nothing: dict[str, object] = {}
    answers = [entries[row].answers if row in entries else "" for row in range(order.articles.count)]
    answers += [entry.answers for entry in absent]
    draft = Draft(
        name=ARTICLES,
        columns=[*article_listing(order, memory).columns, Column(ANSWERS, answers, is_input=True, width=22)],
        keys=[*memory.keys, *(entry.key for entry in absent)],
        theirs=[
            *(entries[row].theirs if row in entries else nothing for row in range(order.articles.count)),
            *(entry.theirs for entry in absent),
        ],
        record=run_record(order, memory),
        their_names=[name for entry in memory.entries for name in entry.theirs],
        watched=("order", "level"),
    )
    return arranged(draft, memory.arrangements[ARTICLES], first_row=1).listing
