"""A list with a row for each of an article's suppliers, brought down to the one that is used."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlstock.arrays import Indices
from xlstock.findings import counted, named
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.marks import YES
from xlstock.lists.cells.text import folded, is_blank
from xlstock.lists.roles import BUYING_ROLES, Role
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped, key_codes

# What may differ from one supplier of an article to the next.
TERMS = BUYING_ROLES | {Role.SUPPLIER, Role.LEAD_TIME, Role.LEAD_TIME_SD, Role.REVIEW, Role.SUPPLIER_MINIMUM}
TERMS |= {Role.UNIT_COST, Role.PRICED_PER, Role.MIN_ORDER, Role.PACK_SIZE, Role.ORDER_COST}


def _rows_by_article(sheet: Sheet, keys: list[int], supplier: int) -> list[Indices]:
    """The rows of each article that has several suppliers."""
    articles = grouped(*(key_codes(sheet.column(place), sheet.reading.exact_codes) for place in keys))
    if articles.count == sheet.count:
        return []
    names = sheet.column(supplier)
    offers = grouped(articles.group, key_codes(names, exact=False)).first
    several = np.bincount(articles.group[offers], names.filled[offers]) > 1
    rows = np.flatnonzero(several[articles.group] & sheet.column(keys[0]).filled)
    rows = rows[np.argsort(articles.group[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(articles.group[rows])) + 1) if rows.size else []


def _term_columns(sheet: Sheet) -> list[int]:
    return sheet.claiming(*TERMS, *[Role.PRICE] * (not sheet.claiming(Role.UNIT_COST)))


def _without_other_offers(sheet: Sheet, article: int, suppliers: list[int], known: Mapping[str, str]) -> Sheet:
    """With no terms for an article that it offers only from others than the supplier `known` from another table."""
    if not known or sheet.claiming(Role.ON_HAND):
        return sheet
    offers = {(code_key(row[article]), code_key(row[place])) for row in sheet.rows for place in suppliers}
    matched = {code for code, supplier in offers if known.get(code) == supplier}
    strangers = {code for code, supplier in offers if supplier and code in known} - matched
    # Where none matches, the two tables name suppliers in different ways.
    if not (matched and strangers):
        return sheet
    terms = _term_columns(sheet)
    foreign = np.array([code_key(row[article]) in strangers for row in sheet.rows])
    names = named(dict.fromkeys(sheet.column(article).texts[foreign].tolist()))
    sheet.check(f"its terms are not used for {names}, being those of another supplier than the article's.", foreign)
    rows = [
        ["" if blank and at in terms else cell for at, cell in enumerate(row)]
        for row, blank in zip(sheet.rows, foreign)
    ]
    return replace(sheet, rows=rows)


def with_one_supplier_each(sheet: Sheet, known: Mapping[str, str] | None = None) -> Sheet:
    """Each article's rows all get the terms of one supplier: the one `known` from another table, or the preferred one,
    or the first. Those that then say nothing more are dropped.
    """
    naming = (sheet.claiming(Role.ARTICLE) or sheet.claiming(Role.NAME))[:1]
    suppliers = sheet.claiming(Role.SUPPLIER)
    if not (naming and suppliers and sheet.count):
        return sheet
    sheet = _without_other_offers(sheet, naming[0], suppliers, known or {})
    groups = _rows_by_article(sheet, naming + sheet.claiming(Role.LOCATION)[:1], suppliers[0])
    if not groups:
        return sheet
    terms = _term_columns(sheet)
    others = [place for place in {*sheet.header.meanings, *sheet.header.periods} if place not in terms]
    marks = sheet.claiming(Role.PREFERRED)[:1]
    rows = list(sheet.rows)
    dropped = np.zeros(sheet.count, dtype=bool)
    unchosen = []
    for group in (each.tolist() for each in groups):
        article = rows[group[0]][naming[0]]
        wanted = (known or {}).get(code_key(article))
        chosen = [row for row in group if wanted in [code_key(rows[row][place]) for place in suppliers]]
        chosen += [row for row in group for place in marks if folded(rows[row][place]) in YES]
        offer = rows[(chosen or group)[0]]
        unchosen += [] if chosen else [f"{article} ({offer[suppliers[0]]})"]
        first = rows[group[0]]
        for row in group:
            rows[row] = [offer[place] if place in terms else cell for place, cell in enumerate(rows[row])]
        for row in group[1:]:
            dropped[row] = all(is_blank(rows[row][place]) or rows[row][place] == first[place] for place in others)
    if unchosen:
        sheet.check(
            f"of the several suppliers of {counted(len(unchosen), 'article')}, none is marked as preferred, so the "
            f"first is used: {named(unchosen)}."
        )
    return replace(sheet, rows=rows).without(dropped)
