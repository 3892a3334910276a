"""Telling which shape a sheet of demand has."""

from dataclasses import replace

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.headers import Trust, told_meaning
from xlstock.lists.cells.text import words_of
from xlstock.lists.periods.spacing import spacing, strays
from xlstock.lists.periods.timeline import LEAST_PRESENT
from xlstock.lists.roles import DEMAND_ROLES, LINE_ROLES, NUMBER_ROLES, Role
from xlstock.lists.set_up import TableKind
from xlstock.lists.shapes.by_article import from_article_rows
from xlstock.lists.shapes.by_date import IF_LINES, article_columns, from_dated_rows
from xlstock.lists.shapes.dates import dates_of
from xlstock.lists.shapes.key_figures import only_demand
from xlstock.lists.shapes.line_columns import RECURRING, dates_each, quantity_claims, unnamed_articles
from xlstock.lists.shapes.master_columns import settle_supplier_columns
from xlstock.lists.shapes.transactions import from_transactions
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped
from xlstock.lists.tables.table import Table
from xlstock.lists.tidying.filters import filtered, filters_by_column
from xlstock.lists.tidying.several_suppliers import with_one_supplier_each

ONE_A_LINE = "Units, one a line"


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
    naming = [place for place in sheet.claiming(Role.ARTICLE, Role.NAME) if sheet.sample(place)]
    told = [place for place in naming if header.meanings[place].trust is Trust.TOLD]
    if naming and not (told and not claims and not dates_repeat and all(map(sheet.holds_numbers, told))):
        if any(dates_each(sheet, place, when) > RECURRING for place in naming):
            return TableKind.LINES
        # A list with each article once may have a date beside it, such as that of its last sale.
        stated = header.roles & DEMAND_ROLES and Role.QUANTITY not in header.roles
        once = any(np.unique(sheet.column(place).codes).size == sheet.count for place in naming)
        vague = all(header.meanings[place].vague for place in naming) and unnamed_articles(sheet, when)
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


def _doubt_articles_in_columns(sheet: Sheet) -> None:
    """With one line a day, lines look like periods. A column of words that recur gives them away."""
    when = grouped(*(sheet.column(place).codes for place in sheet.header.dated)).group
    words = [] if sheet.confirmed_kind else unnamed_articles(sheet, when)
    figures = article_columns(sheet)
    if words or any(
        sheet.role(place) in NUMBER_ROLES - LINE_ROLES or "id" in words_of(sheet.title(place)) for place in figures
    ):
        sheet.check(f"each column of figures is taken for an article: {named(map(sheet.title, figures))}. {IF_LINES}.")


def _with_one_unit_a_line(sheet: Sheet) -> Sheet:
    width = len(sheet.header.cells)
    meanings = {place: found for place, found in sheet.header.meanings.items() if found.role not in LINE_ROLES}
    meanings[width] = told_meaning(Role.QUANTITY, ONE_A_LINE, None, confirmed=True)
    header = replace(sheet.header, cells=[*sheet.header.cells, ONE_A_LINE], meanings=meanings)
    return replace(sheet, header=header, rows=[[*row, "1"] for row in sheet.rows], parts=sheet.originals)


def demand_table(sheet: Sheet) -> Table:
    if sheet.reading.counts_lines and sheet.header.dated:
        sheet = replace(_with_one_unit_a_line(sheet), confirmed_kind=TableKind.LINES)
    shape = shape_of(sheet)
    sheet.decide_kind(shape)
    if shape is TableKind.BY_ARTICLE:
        settle_supplier_columns(sheet)
        return from_article_rows(with_one_supplier_each(only_demand(filtered(sheet, filters_by_column(sheet)))))
    if not sheet.header.dated:
        raise XlstockError('no column gives the date of each demand; name it with --column date="HEADER"')
    if shape is TableKind.LINES:
        table = from_transactions(sheet if filters_by_column(sheet) else only_demand(sheet))
    else:
        _doubt_articles_in_columns(sheet)
        table = from_dated_rows(filtered(sheet, filters_by_column(sheet)))
    table.date_title = sheet.title(sheet.header.dated[0])
    return table
