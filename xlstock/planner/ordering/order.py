"""What to order today, for the lead time and review period that start now."""

from dataclasses import dataclass, replace

import numpy as np

from xlstock.arrays import Floats, Mask, Objects, blanks, filled
from xlstock.errors import XlstockError
from xlstock.laws.path import Path
from xlstock.lists.articles import Articles
from xlstock.lists.calendar import Counting
from xlstock.lists.cells.units import MONTH, YEAR, Duration
from xlstock.lists.diary import Diary
from xlstock.lists.remarks import Remarks
from xlstock.planner.defaults import terms_of
from xlstock.planner.dispatch import expect, service_after
from xlstock.planner.lots import Lots, lots_of, note_rounding
from xlstock.planner.network.issuing import issue
from xlstock.planner.network.kits import Buildable, with_picked_kits
from xlstock.planner.network.moves import Moves, suggested_moves
from xlstock.planner.network.transfers import Wants
from xlstock.planner.ordering.demand import TradingYear, forecast_demand
from xlstock.planner.ordering.expiry import Expiry, remark_on_expiry
from xlstock.planner.ordering.late_orders import LateOrders, late_orders
from xlstock.planner.ordering.needs import Needs, Overrides
from xlstock.planner.ordering.netting import Adjustments, Netting
from xlstock.planner.ordering.occasions import occasions_of
from xlstock.planner.ordering.purchasing import Suppliers, purchase, remark_on_purchases, suppliers_of
from xlstock.planner.ordering.sales_history import Question
from xlstock.planner.ordering.shelf_life import expires_within_cycle, remark_on_life
from xlstock.planner.ordering.stock_status import StockStatus, stock_status
from xlstock.planner.ordering.timetable import Timetable, timetable_of
from xlstock.planner.projection import Projection
from xlstock.planner.stock import stock_of
from xlstock.planner.succession import with_life_cycle
from xlstock.planner.targets import abc_classes, with_targets
from xlstock.planner.terms import Defaults, Items, Terms, safety_stock_of
from xlstock.progress import Progress

MOST_YEARS_AHEAD = 10


@dataclass(frozen=True)
class OrderOptions:
    """`budget` is the most to spend now, `season` a season's length in periods, and `ahead` how far to plan on."""

    budget: float | None = None
    season: int | None = None
    ahead: Duration | None = None
    diary: Diary = Diary()


@dataclass(frozen=True)
class Order:
    """Today's decision for each row. NaN is an empty cell.

    `listed` is the list before successors took over. `projection` is without today's order, which is dated `order_day`
    days from now and arrives on `arrival_day`. `service` is the chance of no shortage in the cycle that starts then.
    `days_ahead` is how far the plan ahead is to go; 0 for none. The `order` of a row that is not bought is a transfer,
    or is to be made. `own_demand` is that of each row's own customers, and `promised` the terms before any of its risk
    was left to a warehouse. `to_send` is the stock that a row can transfer.
    """

    articles: Articles
    listed: Articles
    remarks: Remarks
    timetable: Timetable
    order_day: Floats
    arrival_day: Floats
    days_ahead: float
    projection: Projection
    owed: Floats
    period_variances: Floats
    lots: Lots
    suppliers: Suppliers
    overrides: Overrides
    needs: Needs
    late: LateOrders
    order: Floats
    forecast: Floats
    safety_stock: Floats
    service: Floats
    stock: StockStatus
    abc: Objects
    questions: list[Question]
    own_demand: Path
    promised: Terms
    to_send: Floats
    adjustments: Adjustments
    expiry: Expiry
    buildable: Buildable
    moves: Moves

    @property
    def items(self) -> Items:
        return self.projection.items

    @property
    def on_hand(self) -> Floats:
        """Less what is owed to customers."""
        return self.articles.on_hand.values - self.owed

    @property
    def level(self) -> Floats:
        return self.needs.levels.level

    @property
    def unit_cost(self) -> Floats:
        """In our own money; NaN in a currency with no rate."""
        return self.articles.our_cost

    @property
    def bought(self) -> Floats:
        """The orders that go to suppliers."""
        return self.order * self.suppliers.is_bought

    @property
    def value(self) -> Floats:
        return self.bought * self.unit_cost


def _days_ahead(articles: Articles, ahead: Duration | None) -> float:
    if ahead is None or not ahead.number:
        return 0.0
    calendar = articles.calendar
    if calendar is None:
        raise XlstockError("a plan ahead needs dates, and nothing says how long a period is; give --period")
    unit = ahead.unit or calendar.period
    if ahead.number * unit.days > MOST_YEARS_AHEAD * YEAR.days:
        raise XlstockError(f"--ahead is {ahead.number:g} {unit}s; the most is {MOST_YEARS_AHEAD} years")
    periods = calendar.period.count(np.array([ahead.number]), unit)
    return float(calendar.days_after(np.zeros(1), periods, np.array([Counting.of(unit)]))[0])


def _budget_left(articles: Articles, budget: float | None, remarks: Remarks) -> float | None:
    if budget is None or articles.placed_today is None:
        return budget
    if spent := float(np.nansum(articles.placed_today * articles.our_cost * articles.network.bought)):
        remarks.findings.note(f"Of the budget of {budget:,.2f}, the orders placed today have taken {spent:,.2f}.")
    return max(budget - spent, 0.0)


def _are_sold_through(articles: Articles, remarks: Remarks) -> Mask:
    """The shops' rows of an article that is no longer bought. One that a shop alone has dropped gets no more."""
    network = articles.network
    is_ended = articles.life_cycle.discontinued
    rows = network.transferred & is_ended & is_ended[network.source] & (articles.life_cycle.successor < 0)
    remarks.note(rows, "it still gets what its warehouse has left")
    return rows


def _overrides(articles: Articles, remarks: Remarks) -> Overrides:
    level = remarks.use(articles.level_override)
    has_lapsed = (articles.override_until < articles.today) & ~np.isnan(level)
    remarks.note(has_lapsed, lambda row: f"your level of {level[row]:,.10g} has lapsed")
    return Overrides(
        level=np.where(has_lapsed, np.nan, level),
        order=remarks.use(articles.order_override),
        discontinued=articles.life_cycle.discontinued & ~_are_sold_through(articles, remarks),
        picked=articles.network.picked,
        settled=np.zeros(articles.count, dtype=bool) if articles.placed_today is None else articles.placed_today > 0,
    )


def _remark_on_needs(needs: Needs, overrides: Overrides, lots: Lots, remarks: Remarks) -> None:
    has_order = ~np.isnan(overrides.order)
    remarks.note(overrides.has_level, lambda row: f"your level, in place of our {needs.our_level[row]:,.10g}")
    remarks.doubt(
        ~np.isnan(overrides.level) & overrides.unstocked,
        lambda row: (
            f"your level of {overrides.level[row]:,.10g} is not used, as "
            f"{'it is no longer bought' if overrides.discontinued[row] else 'its components are held instead'}"
        ),
    )
    remarks.note(
        has_order & ~np.isnan(needs.our_order), lambda row: f"your order, in place of our {needs.our_order[row]:,.10g}"
    )
    note_rounding(np.where(has_order | overrides.settled, np.nan, needs.needed), lots, remarks)


@np.errstate(all="ignore")
def order(articles: Articles, defaults: Defaults, options: OrderOptions, progress: Progress) -> Order:
    """Forecast each row, follow its stock by date, and decide its level and today's order."""
    if not articles.unit_cost.given and options.budget is not None:
        raise XlstockError("a budget needs a unit_cost column")
    calendar = articles.calendar
    days_ahead = _days_ahead(articles, options.ahead)
    listed = articles
    articles = with_life_cycle(articles)
    remarks = articles.remarks
    remarks.fault_each(articles.buying.faults)
    budget = _budget_left(articles, options.budget, remarks)
    terms = terms_of(articles, defaults, remarks)
    timetable = timetable_of(articles, terms)
    order_day: Floats = np.zeros(articles.count)
    arrival_day = blanks(articles.count)
    if calendar:
        today = timetable.review_number(calendar, np.zeros(articles.count))
        terms = today.applied_to(terms)
        order_day = today.day
        arrival_day = today.arrival_day
        if (often := (articles.buying.order_days.sum(axis=1) > 1) & np.isnan(articles.review.values)).any():
            text = "a supplier with several order days is taken to get an order on each."
            remarks.check(f"{text} If you order weekly, give --review 1w.", often)
    elif articles.buying.order_days.any() or articles.buying.reopens.any():
        remarks.findings.check("nothing says how long a period is, so order days and closures are not used (--period).")
    stock = stock_of(articles, terms, remarks)
    overrides = _overrides(articles, remarks)
    periods_ahead = float(calendar.periods_in(days_ahead)) if calendar else 0.0
    year = TradingYear(options.season, occasions_of(options.diary, articles, remarks.findings))
    demand = forecast_demand(articles, terms, year, remarks, progress, periods_ahead)
    network = articles.network
    own = with_picked_kits(demand.items, network, remarks.good & ~overrides.discontinued)
    own = with_targets(own, articles, defaults, remarks)

    progress.stage("Ordering")
    lots = lots_of(articles, own, remarks)
    suppliers = suppliers_of(articles, remarks)
    netting = Netting(articles, own, stock, lots, overrides, demand.pooling, remarks)
    netting.net()
    projection = netting.projection
    items = projection.items
    if budget is not None:
        to_buy = (netting.needs.wanted > 0) & network.bought
        remarks.fault(np.isnan(terms.costs.unit) & to_buy, "a budget needs this row's unit cost")
        remarks.fault(np.isnan(articles.buying.rate) & to_buy, "a budget needs a rate for its currency")
    needs = netting.needs.only(remarks.good)
    late = late_orders(projection, needs)
    bought = purchase(projection, needs, lots, suppliers, budget, articles.period)
    remarks.note(
        late.bridge > 0, lambda row: f"{late.bridge[row]:,.6g} more is needed to last until {late.named(row, calendar)}"
    )
    _remark_on_needs(needs, overrides, lots, remarks)
    remark_on_purchases(bought, needs, suppliers, terms.costs.unit, budget, remarks)
    expiry = netting.expiry
    free = stock.on_hand - netting.adjustments.not_issued - expiry.gone_by(np.zeros(articles.count))
    wants = Wants(projection, own, needs, lots, overrides, netting.below, free)
    issues = issue(wants, bought.order, netting.adjustments.not_issued, expiry, netting.short_dated, articles, remarks)
    quantity = issues.order
    remark_on_expiry(expiry, remarks)
    remark_on_life(quantity, needs.needed, needs.sells_in_time, overrides.typed, expiry.shelf_life, terms, remarks)

    standing = replace(projection, on_hand=stock.on_hand - netting.adjustments.promised - expiry.expiring)
    idle = demand.idle & (items.rate <= demand.items.rate)
    cushion = netting.below.safety_stock * (network.is_source & ~network.is_component & (own.rate == 0))
    status = stock_status(standing, needs, quantity, lots, idle, cushion, articles.period or MONTH)
    status = status.without(network.picked, network.is_component)
    lacking = np.where(network.transferred, needs.wanted - quantity, np.minimum(quantity, lots.in_units(needs.needed)))
    forecast = np.where(remarks.good, items.demand.total(terms.cover), np.nan)
    service_at_level = expect(items, needs.levels, remarks.good & np.isnan(stock.on_hand)).service
    service = filled(service_after(projection, quantity), service_at_level)
    return Order(
        articles=articles,
        listed=listed,
        remarks=remarks,
        timetable=timetable,
        order_day=order_day,
        arrival_day=arrival_day,
        days_ahead=days_ahead,
        projection=projection,
        owed=stock.owed,
        period_variances=demand.period_variances,
        lots=lots,
        suppliers=suppliers,
        overrides=overrides,
        needs=needs,
        late=late,
        order=quantity,
        forecast=forecast,
        safety_stock=safety_stock_of(items, needs.levels, forecast) * ~overrides.unstocked + 0.0,
        service=np.where(network.picked | expires_within_cycle(expiry.shelf_life, terms), np.nan, service),
        stock=status,
        abc=abc_classes(own, network, remarks.good),
        questions=[each for each in demand.questions if remarks.good[each.row]],
        own_demand=demand.items.path,
        promised=own.terms,
        to_send=issues.to_send,
        adjustments=netting.adjustments,
        expiry=expiry,
        buildable=issues.kits,
        moves=suggested_moves(articles, standing, expiry, status.excess, lacking, remarks),
    )
