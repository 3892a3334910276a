"""Telling which shape a sheet of demand has."""

from enum import Enum

import numpy as np

from xlstock.lists.cells.headers import Trust
from xlstock.lists.periods.spacing import spacing, strays
from xlstock.lists.periods.timeline import LEAST_PRESENT
from xlstock.lists.roles import DEMAND_ROLES, NUMBER_ROLES, Role
from xlstock.lists.shapes.by_article import from_article_rows
from xlstock.lists.shapes.by_date import article_columns, from_dated_rows
from xlstock.lists.shapes.dates import dates_of
from xlstock.lists.shapes.key_figures import only_demand
from xlstock.lists.shapes.line_columns import RECURRING, dates_each, quantity_claims, unnamed_articles
from xlstock.lists.shapes.transactions import from_transactions
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped
from xlstock.lists.tables.table import Table
from xlstock.lists.tidying.filters import filtered, filters_by_column


class Shape(Enum):
    BY_ARTICLE = "a row for each article"
    BY_DATE = "a row for each period"
    TRANSACTIONS = "a row for each movement"


def shape_of(sheet: Sheet) -> Shape:
    header = sheet.header
    if not header.dated:
        return Shape.BY_ARTICLE
    when = grouped(*(sheet.column(place).codes for place in header.dated)).group
    dates_repeat = np.unique(when).size < sheet.count
    claims = quantity_claims(sheet)
    named = [place for place in sheet.claiming(Role.ARTICLE, Role.NAME) if sheet.sample(place)]
    told = [place for place in named if header.meanings[place].trust is Trust.TOLD]
    if named and not (told and not claims and not dates_repeat and all(map(sheet.holds_numbers, told))):
        if any(dates_each(sheet, place, when) > RECURRING for place in named):
            return Shape.TRANSACTIONS
        # A list with each article once may have a date beside it, such as that of its last sale.
        stated = header.roles & DEMAND_ROLES and Role.QUANTITY not in header.roles
        once = any(np.unique(sheet.column(place).codes).size == sheet.count for place in named)
        vague = all(header.meanings[place].vague for place in named) and unnamed_articles(sheet, when)
        return (
            Shape.BY_ARTICLE
            if (stated and once and not vague) or header.roles & {Role.MEAN, Role.SD}
            else Shape.TRANSACTIONS
        )
    figures = article_columns(sheet)
    plain = [place for place in claims if header.meanings[place].trust is not Trust.GUESSED]
    described = [place for place in sheet.claiming(*NUMBER_ROLES) if place not in claims]
    if header.roles & {Role.MEAN, Role.SD} and not claims:
        return Shape.BY_ARTICLE
    one_quantity = len(figures) == 1 or len(claims) == 1 or plain
    if one_quantity and not told and (dates_repeat or (plain and described) or unnamed_articles(sheet, when)):
        return Shape.TRANSACTIONS
    is_told = any(header.meanings[place].trust is Trust.TOLD for place in claims)
    if is_told or ((len(figures) == 1 or plain) and is_irregular(sheet)):
        return Shape.TRANSACTIONS
    return Shape.BY_DATE


def is_irregular(sheet: Sheet) -> bool:
    """Whether its dates are those of single demands, with nothing written for the days between."""
    dates = dates_of(sheet, sheet.header.dated, find_strays=False)
    days = dates.times[dates.known]
    return dates.line is None and spacing(days[~strays(days)]).share_present < LEAST_PRESENT


def demand_table(sheet: Sheet) -> Table:
    shape = shape_of(sheet)
    if shape is Shape.TRANSACTIONS:
        return from_transactions(sheet if filters_by_column(sheet) else only_demand(sheet))
    sheet = filtered(sheet, filters_by_column(sheet))
    return from_dated_rows(sheet) if shape is Shape.BY_DATE else from_article_rows(only_demand(sheet))
