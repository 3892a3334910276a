"""From a table's cells to the typed list of articles, with units resolved."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, blanks, filled
from xlstock.errors import XlstockError
from xlstock.findings import Findings
from xlstock.laws import LAWS
from xlstock.lists.articles import MODELS, Account, Articles, Buying, LifeCycle, Network, OpenOrders, UserColumn
from xlstock.lists.calendar import Calendar
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.text import shown
from xlstock.lists.cells.units import MONTH, PERIODS, Duration, Unit
from xlstock.lists.converting.bucketing import add_up
from xlstock.lists.converting.buying import buying_of
from xlstock.lists.converting.figures import Converter, in_days, time_units
from xlstock.lists.converting.forecasts import forecasts_of
from xlstock.lists.converting.histories import history_of, laid_out
from xlstock.lists.converting.life_cycle import last_days_of_levels, life_cycle_of
from xlstock.lists.converting.week_endings import settle_week_endings
from xlstock.lists.linking.figures import (
    need_no_sales,
    with_none_of_picked_kits,
    with_transfer_packs,
    with_transfer_times,
)
from xlstock.lists.linking.own_sales import with_own_sales
from xlstock.lists.options import Purpose, Reading
from xlstock.lists.periods.timeline import agrees
from xlstock.lists.remarks import Figures, Remarks
from xlstock.lists.roles import LABEL_ROLES, NUMBER_ROLES, Role
from xlstock.lists.tables.joining import JOINED, has_places
from xlstock.lists.tables.keys import grouped, key_codes
from xlstock.lists.tables.table import Column, Table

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
# A bare lead time of more months than this, or a usual one of this many periods, is more likely in days.
LONG_MONTHS = 24
LONG_USUAL = 14


@dataclass(frozen=True)
class _Times:
    lead_time: Figures
    lead_time_sd: Figures
    review: Figures


def _price_for_cost(table: Table, reading: Reading, findings: Findings) -> None:
    """A lone price stands in for the cost, unless the user has said that it is the selling price."""
    price = table.meaning(Role.PRICE)
    if not price or Role.UNIT_COST in table.columns:
        return
    column = table.columns[Role.PRICE]
    if reading.purpose is Purpose.STOCK:
        if price.trust is Trust.TOLD:
            return
        if price.is_selling_price or table.lines or Series.DEMAND in table.blocks and column.place >= JOINED:
            text = (
                f'no cost is given, so orders and stock are valued at "{column.name}", which may be your selling price.'
            )
            findings.check(text, column.name)
    table.recast(Role.PRICE, Role.UNIT_COST)


def _for_one_unit(table: Table) -> None:
    """Costs and prices that are each for several units, as for a pack or a hundred."""
    if Role.PRICED_PER not in table.columns:
        return
    units = table.columns[Role.PRICED_PER].values
    for role in {Role.UNIT_COST, Role.PRICE} & table.columns.keys():
        table.columns[role] = table.columns[role].scaled(1 / np.where(units > 0, units, 1.0))


def _stand_ins(table: Table, reading: Reading, findings: Findings) -> None:
    _for_one_unit(table)
    _price_for_cost(table, reading, findings)
    net = table.meaning(Role.ON_HAND)
    if net and net.net_of_reserved and Role.RESERVED in table.columns:
        table.leave_out(Role.RESERVED, "the available stock is net of it", for_now=True)
    if reading.purpose is Purpose.SPARES:
        table.recast(Role.GROUP, Role.PART_CLASS)
    if Series.DEMAND in table.blocks:
        return
    if reading.purpose is Purpose.SPARES:
        table.recast(Role.DEMAND, Role.CONSUMED)
        return
    table.recast(Role.DEMAND, Role.MEAN)
    used = table.meaning(Role.CONSUMED)
    if used and used.unit:
        table.recast(Role.CONSUMED, Role.MEAN)


def _period(table: Table, reading: Reading) -> Unit | None:
    if not agrees(table.period, reading.period):
        raise XlstockError(f"its history is by {table.period}, and --period says {reading.period}")
    confirmed = "" if reading.period else reading.set_up.period
    if confirmed and table.period and table.period.name != confirmed:
        raise XlstockError(
            f"its history is by {table.period}, and the set-up has it by {confirmed}; give --period to change that"
        )
    # A total for the year, beside a history, says nothing of the history's period.
    stated = () if Series.DEMAND in table.blocks else (Role.FORECAST, Role.MEAN, Role.CONSUMED)
    units = (found.unit for role in (*stated, Role.MEAN) if (found := table.meaning(role)) and found.unit)
    return table.period or reading.period or PERIODS.get(confirmed) or next(units, None)


def _names(table: Table, reading: Reading, remarks: Remarks) -> list[str]:
    if Role.ARTICLE not in table.columns:
        return list(map(str, table.numbers.tolist()))
    column = table.columns[Role.ARTICLE]
    names = column.texts.tolist()
    # Most lists have each code once, which is quick to see.
    if len({name.casefold().lstrip("0") for name in names} - {""}) == table.count:
        return names
    keys = [key_codes(column, reading.exact_codes)]
    if has_places(table, reading.by_location):
        keys.append(key_codes(table.columns[Role.LOCATION], exact=False))
        remarks.used.add(Role.LOCATION)
    same = grouped(*keys)
    repeated = (same.sizes[same.group] > 1) & column.filled
    remarks.note(~column.filled, "no article is named")
    remarks.doubt(repeated, "duplicate: this article is on several rows, each planned on its own")
    if repeated.any():
        spelt = ", if letter case and leading zeros are set aside" * (np.unique(column.codes).size > same.count)
        text = f"{repeated.sum():,} rows share their article with another{spelt}; each is planned on its own."
        remarks.check(text, repeated, column.name)
    return names


def _doubt_bare_lead_times(table: Table, lead_time: Figures, period: Unit | None, remarks: Remarks) -> None:
    if not lead_time.given:
        return
    bare = ~time_units(table.columns[Role.LEAD_TIME]).astype(bool) & (lead_time.values > 0)
    bare &= table.columns[Role.LEAD_TIME].filled if table.network else True
    advice = f'If they are days, give --column "lead_time:days={lead_time.title}".'
    if not period:
        if bare.any() and np.median(lead_time.values[bare]) >= LONG_USUAL:
            text = f"lead times are read in the periods of the demand, whatever those are. {advice} Give --period too."
            remarks.findings.check(text, lead_time.title or "")
        return
    long = bare & (lead_time.values * period.days / MONTH.days > LONG_MONTHS) & (period.days >= 28)
    remarks.doubt(long, lambda row: f"check: the lead time is read as {lead_time.values[row]:g} {period}s")
    usually_long = period.days >= 7 and bare.any() and np.median(lead_time.values[bare]) >= LONG_USUAL
    if long.any() or usually_long or (bare.any() and table.as_of and period.days > 1):
        remarks.check(f"lead times are read in {period}s. {advice}", long, lead_time.title)


def _times(read: Converter, reading: Reading) -> _Times:
    if reading.purpose is Purpose.SPARES:
        return _Times(*map(read.absent, (Role.LEAD_TIME, Role.LEAD_TIME_SD, Role.REVIEW)))
    table = read.table
    lead_time = read.time(Role.LEAD_TIME, reading.lead_time)
    review = read.time(Role.REVIEW, reading.review)
    if not lead_time.given and reading.lead_time is None:
        read.remarks.findings.check("no lead time is given, so orders are taken to arrive at once (--lead-time).")
    if table.network:
        lead_time = with_transfer_times(lead_time, read, table.network, reading)
    _doubt_bare_lead_times(table, lead_time, read.period, read.remarks)
    # A lead time's spread is in the lead time's unit, unless it names its own.
    flag_unit = reading.lead_time.unit if reading.lead_time else None
    units = np.full(table.count, flag_unit, dtype=object)
    if Role.LEAD_TIME_SD in table.columns and lead_time.given:
        column = table.columns[Role.LEAD_TIME]
        units = np.where(column.filled, time_units(column), units)
    return _Times(lead_time, read.time(Role.LEAD_TIME_SD, None, units), review)


def _shelf_life(read: Converter, reading: Reading) -> Figures:
    if not reading.follows_links or Role.SHELF_LIFE not in read.table.columns:
        return read.absent(Role.SHELF_LIFE)
    life = read.time(Role.SHELF_LIFE, None)
    bare = ~time_units(read.table.columns[Role.SHELF_LIFE]).astype(bool) & (life.values > 0)
    if bare.any() and not (read.period and read.period.days == 1):
        advice = f'If it is in days, give --column "shelf_life:days={life.title}".'
        read.remarks.findings.check(f'"{life.title}" is read in {read.period or "period"}s. {advice}', life.title or "")
    # Many systems write 0 for goods that keep.
    return replace(life, values=np.where(life.values > 0, life.values, np.nan))


def _use_of_spares(read: Converter, reading: Reading) -> tuple[Figures, Figures]:
    """The parts consumed, and the periods over which they were. "Annual usage" is a rate, however long it was seen."""
    table = read.table
    role = Role.CONSUMED if Role.CONSUMED in table.columns or Series.DEMAND in table.blocks else Role.MEAN
    consumed = read.plain(role)
    if reading.purpose is not Purpose.SPARES or not consumed.given:
        return read.absent(Role.CONSUMED), read.absent(Role.OBSERVED)
    span = read.span(role)
    if span and span.number != 1:
        read.remarks.findings.note(f'"{consumed.title}" is the use over {span.number:g} {span.unit}s.')
        periods = np.full(table.count, read.in_periods(span, f'"{consumed.title}"'))
        return consumed, replace(read.absent(Role.OBSERVED), values=periods)
    observed = read.time(Role.OBSERVED, reading.observed or (None if Role.OBSERVED in table.columns else span))
    if not span and role is Role.CONSUMED:
        return consumed, observed
    read.remarks.findings.note(f'"{consumed.title}" is the use in one {span.unit if span else "period"}.')
    rate = read.rate(role, span)
    return replace(rate, values=rate.values * observed.values), observed


def _offered(read: Converter, history: Floats | None, reading: Reading) -> Floats | None:
    table = read.table
    if history is None or reading.purpose is Purpose.SPARES:
        return None
    if Series.OFFERED in table.blocks:
        return np.nan_to_num(laid_out(table.blocks[Series.OFFERED], history.shape[1], read.remarks), nan=np.inf)
    return read.remarks.use(read.plain(Role.OFFERED), np.inf)[:, None] if Role.OFFERED in table.columns else None


def _promotions(table: Table, known: int, remarks: Remarks) -> Floats | None:
    block = table.blocks.get(Series.PROMOTION)
    if block is None:
        return None
    return np.nan_to_num(laid_out(block, max(known, int(block.periods.max()) + 1), remarks, flags=True))


def _usual_today(table: Table, period: Unit) -> int:
    """The end of the history, or else the real date; but the start of forecasts that are for another time."""
    real = dt.date.today().toordinal()
    forecasts = None if Series.DEMAND in table.blocks else table.dated_forecasts
    if forecasts and forecasts.starts.min() - period.days < real < forecasts.ends.max():
        return real
    return real if table.end is None else max(table.end, table.as_of or 0)


def _calendar(table: Table, period: Unit | None, reading: Reading) -> Calendar | None:
    if period is None:
        return None
    today = reading.today or _usual_today(table, period)
    return Calendar(period, today, start=min(table.end or today, today))


def _open_orders(table: Table, calendar: Calendar | None, findings: Findings) -> OpenOrders | None:
    lines = table.open_orders
    if lines is None:
        return None
    due = blanks(lines.due.size)
    dated = ~np.isnan(lines.due) & (lines.quantities > 0)
    if calendar:
        due[dated] = calendar.periods_until(lines.due[dated].astype(int))
    elif dated.any():
        findings.check("nothing says how long a period is, so every open order counts, whenever it is due (--period).")
    return OpenOrders(
        lines.rows, lines.quantities, due, lines.due, lines.ordered, lines.numbers, lines.suppliers, lines.references
    )


def _in_our_currency(figures: Figures, buying: Buying) -> Figures:
    return replace(figures, values=figures.values * filled(buying.rate, 1.0))


def _fault_absent(table: Table, life_cycle: LifeCycle, remarks: Remarks) -> None:
    """An article needs no demand of its own if it takes another's, supplies others, or is not bought."""
    excused = life_cycle.discontinued | (life_cycle.like >= 0) | need_no_sales(table)
    excused[life_cycle.successor[life_cycle.successor >= 0]] = True
    remarks.fault_each(table.absent, ~excused)


def _user_column(column: Column, role: Role | None) -> UserColumn:
    if role in NUMBER_ROLES:
        return UserColumn(column.title, column.cells.typed, column.codes)
    is_code = role in (Role.ARTICLE, Role.LOCATION)
    return UserColumn(
        column.title,
        column.cells.as_written,
        column.codes,
        untyped=column.untyped and not is_code,
        names_article=is_code or role is Role.NAME,
    )


def _user_columns(table: Table) -> list[UserColumn]:
    placed = [(column.place, _user_column(column, role)) for role, column in table.columns.items()]
    placed += [(column.place, _user_column(column, None)) for column in table.others]
    for block in table.blocks.values():
        for place, title, codes in zip(block.places, block.titles, block.codes.T):
            placed.append((place, UserColumn(title, block.cells.typed, codes, is_period=True)))
    return [column for _, column in sorted(placed, key=lambda pair: pair[0])]


def _block_accounts(table: Table, period: Unit | None, history: Floats | None) -> list[Account]:
    accounts = []
    for series, block in table.blocks.items():
        if series is Series.DEMAND and history is not None:
            block = block.only(block.periods < history.shape[1])
        ends = f"{shown(block.titles[block.periods.argmin()])} to {shown(block.titles[block.periods.argmax()])}"
        role = {Series.PROMOTION: Role.PROMOTION, Series.FORECAST: Role.FORECAST}.get(series)
        accounts.append(Account(ends, f"{series.value}, {len(block.titles):,} {period or 'period'}s", role))
    if table.dated_forecasts and Series.FORECAST not in table.blocks:
        titles = table.dated_forecasts.block.titles
        accounts.append(Account(f"{shown(titles[0])} to {shown(titles[-1])}", "forecast", Role.FORECAST))
    return accounts


def _shortest_cover(table: Table, reading: Reading) -> float:
    """In days. It is infinite where any row's times are in periods, which a shorter period would change."""
    if reading.purpose is Purpose.SPARES:
        return np.inf
    cover = in_days(table, Role.LEAD_TIME, reading.lead_time) + in_days(table, Role.REVIEW, reading.review)
    # A figure for a few articles does not set the period of them all.
    per_period = (table.columns[role] for role in (Role.HOLDING_COST, Role.FORECAST) if role in table.columns)
    unitless = any(column.meaning and not column.meaning.unit and column.filled.mean() > 0.5 for column in per_period)
    return np.inf if unitless or np.isnan(cover).any() else float(cover.min())


def articles_of(table: Table, reading: Reading, findings: Findings) -> Articles:
    if table.lines:
        add_up(
            table,
            table.lines,
            reading.period or PERIODS.get(reading.set_up.period),
            _shortest_cover(table, reading),
            findings,
        )
    settle_week_endings(table, reading, findings)
    _stand_ins(table, reading, findings)
    remarks = Remarks(table.numbers, findings)
    remarks.fault_each(table.faults)
    remarks.doubt(np.array(list(table.notes), dtype=int), table.notes.__getitem__)
    remarks.used |= {Role.NAME, Role.UNIT} | ({Role.LOCATION} if reading.by_location else set())
    names = _names(table, reading, remarks)
    read = Converter(table, _period(table, reading), remarks)
    stock = reading.purpose is Purpose.STOCK

    def rate(role: Role, span: Duration | None, power: float = 1.0) -> Figures:
        return read.rate(role, span, power) if stock else read.absent(role)

    times = _times(read, reading)
    mean_span = read.span(Role.MEAN) or read.span(Role.FORECAST)
    holding_cost = rate(Role.HOLDING_COST, read.span(Role.HOLDING_COST))
    mean = rate(Role.MEAN, read.span(Role.MEAN))
    sd = rate(Role.SD, read.span(Role.SD) or mean_span, power=0.5)
    forecast = rate(Role.FORECAST, read.span(Role.FORECAST) or (None if Series.DEMAND in table.blocks else mean_span))
    consumed, observed = _use_of_spares(read, reading)
    cover = read.in_periods(reading.cover, "--cover")
    history = history_of(table, reading, remarks)
    if history is not None and table.lines:
        # A new article's stated mean says more than a history in which it did not exist.
        history[table.unsold[~np.isnan(mean.values[table.unsold])]] = np.nan
        if forecast.given and not forecast.unit:
            findings.check(
                f'"{forecast.title}" is read as the demand of one {read.period or "period"}.', forecast.title or ""
            )
    known = 0 if history is None else history.shape[1]
    if table.network:
        remarks.used |= {Role.LOCATION, Role.SUPPLIED_BY, Role.PARENT, Role.COMPONENT, Role.MADE}
    empty = None if table.ended_empty is None else table.ended_empty[:, :known]
    calendar = _calendar(table, read.period, reading)
    today = calendar.today if calendar else reading.today or dt.date.today().toordinal()
    buying = buying_of(read, reading)
    life_cycle = life_cycle_of(table, reading, today, remarks)
    _fault_absent(table, life_cycle, remarks)
    orders = _open_orders(table, calendar, findings)
    network = table.network or Network.none(table.count)
    articles = Articles(
        names=names,
        period=read.period,
        history=history,
        offered=_offered(read, history, reading),
        promotions=_promotions(table, known, remarks),
        forecasts=forecasts_of(table, known, calendar, remarks),
        calendar=calendar,
        open_orders=orders and orders[orders.quantities > 0],
        closed_orders=orders and orders[orders.quantities == 0],
        buying=buying,
        life_cycle=life_cycle,
        network=network,
        stock_lots=table.stock_lots,
        shelf_life=_shelf_life(read, reading),
        override_until=last_days_of_levels(table, reading, remarks),
        today=today,
        forecast=forecast,
        mean=mean,
        sd=sd,
        law=read.words(Role.LAW, LAWS, LAW_NAMES),
        model=read.words(Role.MODEL, MODELS, MODEL_NAMES, may_be_own=True),
        lead_time=times.lead_time,
        lead_time_sd=times.lead_time_sd,
        review=times.review,
        unit_cost=_in_our_currency(replace(read.plain(Role.UNIT_COST), values=buying.price), buying),
        price=read.plain(Role.PRICE),
        salvage=read.plain(Role.SALVAGE, signed=stock),
        holding_cost=holding_cost,
        leftover_cost=read.plain(Role.HOLDING_COST),
        holding_rate=read.share(Role.HOLDING_RATE),
        shortage_cost=read.plain(Role.SHORTAGE_COST),
        order_cost=read.plain(Role.ORDER_COST),
        service=read.share(Role.SERVICE),
        fill_rate=read.share(Role.FILL_RATE),
        on_hand=with_none_of_picked_kits(read.plain(Role.ON_HAND, signed=stock), network),
        on_order=read.plain(Role.ON_ORDER),
        reserved=read.owed(Role.RESERVED),
        backlog=read.owed(Role.BACKLOG),
        min_order=read.plain(Role.MIN_ORDER),
        order_quantity=read.plain(Role.ORDER_QUANTITY),
        pack_size=with_transfer_packs(read.plain(Role.PACK_SIZE), read, network),
        current_level=read.plain(Role.CURRENT_LEVEL),
        supplier_minimum=_in_our_currency(read.plain(Role.SUPPLIER_MINIMUM), buying),
        level_override=read.plain(Role.LEVEL_OVERRIDE),
        order_override=read.plain(Role.ORDER_OVERRIDE),
        consumed=consumed,
        observed=observed,
        cover=cover,
        history_is_dated=history is not None and table.end is not None,
        ended_empty=empty,
        # Only a figure that has been seen to run out is surely a running balance.
        ended_stocked=None if empty is None else ~empty & empty.any(axis=1, keepdims=True),
        labels={role: column.texts for role, column in table.columns.items() if role in LABEL_ROLES - {Role.ARTICLE}},
        remarks=remarks,
        user_columns=_user_columns(table),
        accounts=table.accounts + _block_accounts(table, read.period, history),
    )
    return with_own_sales(articles, reading, need_no_sales(table))
