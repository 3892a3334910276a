"""Telling which shape a sheet of demand has."""

import numpy as np

from xlstock.errors import XlstockError
from xlstock.lists.cells.headers import Trust
from xlstock.lists.periods.spacing import spacing, strays
from xlstock.lists.periods.timeline import LEAST_PRESENT
from xlstock.lists.roles import DEMAND_ROLES, NUMBER_ROLES, Role
from xlstock.lists.set_up import TableKind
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


def shape_of(sheet: Sheet) -> TableKind:
    """Its shape as a sheet of demand: as confirmed, or as its columns and dates suggest."""
    header = sheet.header
    if sheet.confirmed_kind and sheet.confirmed_kind.is_demand:
        return sheet.confirmed_kind
    if not header.dated:
        return TableKind.BY_ARTICLE
    if header.start == header.end:
        return TableKind.LINES
    when = grouped(*(sheet.column(place).codes for place in header.dated)).group
    dates_repeat = np.unique(when).size < sheet.count
    claims = quantity_claims(sheet)
    named = [place for place in sheet.claiming(Role.ARTICLE, Role.NAME) if sheet.sample(place)]
    told = [place for place in named if header.meanings[place].trust is Trust.TOLD]
    if named and not (told and not claims and not dates_repeat and all(map(sheet.holds_numbers, told))):
        if any(dates_each(sheet, place, when) > RECURRING for place in named):
            return TableKind.LINES
        # A list with each article once may have a date beside it, such as that of its last sale.
        stated = header.roles & DEMAND_ROLES and Role.QUANTITY not in header.roles
        once = any(np.unique(sheet.column(place).codes).size == sheet.count for place in named)
        vague = all(header.meanings[place].vague for place in named) and unnamed_articles(sheet, when)
        return (
            TableKind.BY_ARTICLE
            if (stated and once and not vague) or header.roles & {Role.MEAN, Role.SD}
            else TableKind.LINES
        )
    figures = article_columns(sheet)
    plain = [place for place in claims if header.meanings[place].trust is not Trust.GUESSED]
    described = [place for place in sheet.claiming(*NUMBER_ROLES) if place not in claims]
    if header.roles & {Role.MEAN, Role.SD} and not claims:
        return TableKind.BY_ARTICLE
    one_quantity = len(figures) == 1 or len(claims) == 1 or plain
    if one_quantity and not told and (dates_repeat or (plain and described) or unnamed_articles(sheet, when)):
        return TableKind.LINES
    is_told = any(header.meanings[place].trust is Trust.TOLD for place in claims)
    if is_told or ((len(figures) == 1 or plain) and is_irregular(sheet)):
        return TableKind.LINES
    return TableKind.BY_DATE


def is_irregular(sheet: Sheet) -> bool:
    """Whether its dates are those of single demands, with nothing written for the days between."""
    dates = dates_of(sheet, sheet.header.dated, find_strays=False)
    days = dates.times[dates.known]
    return dates.line is None and spacing(days[~strays(days)]).share_present < LEAST_PRESENT


def demand_table(sheet: Sheet) -> Table:
    shape = shape_of(sheet)
    sheet.decide_kind(shape)
    if shape is TableKind.BY_ARTICLE:
        return from_article_rows(only_demand(filtered(sheet, filters_by_column(sheet))))
    if not sheet.header.dated:
        raise XlstockError('no column gives the date of each demand; name it with --column date="HEADER"')
    if shape is TableKind.LINES:
        table = from_transactions(sheet if filters_by_column(sheet) else only_demand(sheet))
    else:
        table = from_dated_rows(filtered(sheet, filters_by_column(sheet)))
    table.date_title = sheet.title(sheet.header.dated[0])
    return table
