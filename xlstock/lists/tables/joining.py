"""Joining other tables to the table of demand, on article and location. No row is dropped, and none multiplied."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from xlstock.arrays import Floats, Indices, Mask
from xlstock.errors import XlstockError
from xlstock.findings import counted, named
from xlstock.lists.articles import StockLots
from xlstock.lists.cells.codes import bracketed_code, code_key
from xlstock.lists.cells.headers import Meaning, Trust
from xlstock.lists.cells.labels import Series
from xlstock.lists.cells.measures import is_a_pack, measure
from xlstock.lists.cells.text import Factored
from xlstock.lists.roles import LIFE_CYCLE_ROLES, STOCK_ROLES, Role
from xlstock.lists.shapes.master_columns import LIFE_CYCLE, with_marks_of
from xlstock.lists.sheets.columns import flag_for
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped, key_codes, last_of_each
from xlstock.lists.tables.table import Cells, Column, OrderLines, Table

# Each joined table's columns are placed this far on, after those before it.
JOINED = 100_000
KEYS = (Role.ARTICLE, Role.LOCATION)
# What an article's rows cannot each take in full from one row of another table.
UNSHARED = STOCK_ROLES | {Role.ORDER_OVERRIDE}
# A table that gives only these need not list every article.
OPTIONAL = LIFE_CYCLE_ROLES | {Role.NAME, Role.SUPPLIED_BY, Role.TRANSFER_PACK, Role.MADE, Role.SHELF_LIFE}
Entries = TypeVar("Entries", OrderLines, StockLots)


def has_places(table: Table, by_location: bool) -> bool:
    """Whether its rows are articles at places."""
    if Role.LOCATION not in table.columns or Role.ARTICLE not in table.columns:
        return False
    return by_location or np.unique(table.columns[Role.ARTICLE].codes).size < table.count


def keyed_like(main: Table, sheet: Sheet) -> Sheet:
    """Where its column of articles matches none of the main table's, another that matches most is taken for it."""
    claims = sheet.claiming(Role.ARTICLE) or sheet.claiming(Role.NAME)
    if Role.ARTICLE not in main.columns or not claims or sheet.header.meanings[claims[0]].trust is Trust.TOLD:
        return sheet
    ours = (main.columns[role].cells.distinct[1:] for role in (Role.ARTICLE, Role.NAME) if role in main.columns)
    known = {code_key(bracketed_code(cell)) for cells in ours for cell in cells}

    def share_known(place: int) -> float:
        keys = {code_key(bracketed_code(cell)) for cell in sheet.sample(place)}
        return len(keys & known) / max(len(keys), 1)

    if share_known(claims[0]):
        return sheet
    best = max((at for at in sheet.places if sheet.role(at) in (None, Role.ARTICLE, Role.NAME)), key=share_known)
    if share_known(best) <= 0.5:
        return sheet
    sheet.check(f'"{sheet.title(best)}" is taken as the article, since it matches the list of demand.', place=best)
    meanings = sheet.header.meanings | {best: Meaning(Role.ARTICLE, Trust.TOLD)}
    return replace(sheet, header=replace(sheet.header, meanings=meanings))


def _rows_matching(ours: list[Column], theirs: list[Column], exact: bool) -> Indices:
    codes = []
    for left, right in zip(ours, theirs):
        keys = Factored()
        codes.append(np.append(key_codes(left, exact, keys), key_codes(right, exact, keys)))
    both = grouped(*codes)
    count = ours[0].codes.size
    rows = last_of_each(both.group[count:], np.flatnonzero(theirs[0].filled), both.count)
    return rows[both.group[:count]]


def _bare(column: Column) -> Column:
    """With Odoo's "[A100] Gasket" as A100."""
    return replace(column, cells=Cells(map(bracketed_code, column.cells.distinct)))


def _match(main: Table, other: Table, exact: bool) -> Indices:
    """For each row of the main table, its row of the other, or -1.

    By code; or by name, where one table has only names and those match better.
    """
    matches = []
    for ours, theirs in ((Role.ARTICLE, Role.ARTICLE), (Role.NAME, Role.ARTICLE), (Role.ARTICLE, Role.NAME)):
        if ours in main.columns and theirs in other.columns:
            placed = [Role.LOCATION] * (Role.LOCATION in other.columns and Role.LOCATION in main.columns)
            left = [main.columns[role] for role in (ours, *placed)]
            right = [other.columns[role] for role in (theirs, *placed)]
            matches.append(_rows_matching(left, right, exact))
            if any(str(cell).startswith("[") for side in (left, right) for cell in side[0].cells.distinct[:20]):
                matches.append(_rows_matching([_bare(left[0]), *left[1:]], [_bare(right[0]), *right[1:]], exact))
    return max(matches, key=lambda match: np.sum(match >= 0))


def _names(table: Table, rows: Indices) -> str:
    names = table.columns[Role.ARTICLE].texts[rows]
    if Role.LOCATION in table.columns:
        names = names + " at " + table.columns[Role.LOCATION].texts[rows]
    return named(names.tolist(), most=10)


def _inherits_demand(main: Table, other: Table) -> Mask:
    """The other table's rows that are like another article, or replace one."""
    links = (table.columns[Role.REPLACED_BY] for table in (main, other) if Role.REPLACED_BY in table.columns)
    successors = {code_key(cell) for column in links for cell in column.cells.distinct}
    inherits = np.array([code_key(name) in successors for name in other.columns[Role.ARTICLE].texts])
    return inherits | other.columns[Role.LIKE].filled if Role.LIKE in other.columns else inherits


def _add_unmatched(main: Table, other: Table, match: Indices, sheet: Sheet) -> Indices:
    """Give the other table's remaining rows a row each. Gives the match for the longer table."""
    extra = np.setdiff1d(np.arange(other.count), match)
    nameless = extra[~other.columns[Role.ARTICLE].filled[extra]]
    if nameless.size:
        sheet.check(f"left out the rows that name no article, from row {other.numbers[nameless[0]]} on.")
    extra = np.setdiff1d(extra, nameless)
    if not extra.size:
        return match
    new = np.arange(main.count, main.count + extra.size)
    main.add_blank_rows(other.numbers[extra])
    for role in {*KEYS, Role.NAME} & main.columns.keys() & other.columns.keys():
        column = other.columns[role]
        main.columns[role] = main.columns[role].with_cells(new, column.cells.as_written[column.codes[extra]])
    absent = f"it is in {sheet.origin.name}, but not in the list of demand"
    supplies = main.named_among(Role.LOCATION, main.unlisted.warehouses)[new]
    supplies |= main.named_among(Role.ARTICLE, main.unlisted.components, sheet.reading.exact_codes)[new]
    if main.lines:
        main.note(new[~supplies].tolist(), absent)
        main.unsold = np.append(main.unsold, new)
    elif not (other.columns.keys() & {Role.MEAN, Role.FORECAST} or other.dated_forecasts):
        main.absent |= dict.fromkeys(new.tolist(), absent)
    if (unexplained := extra[~_inherits_demand(main, other)[extra] & ~supplies]).size:
        sheet.check(f"no demand is listed for {counted(unexplained.size, 'article')}: {_names(other, unexplained)}.")
    return np.append(match, extra)


def _take_units(main: Table, units: Column, sheet: Sheet) -> None:
    """Demand that names no unit is in that of the first table which does."""
    main.columns[Role.UNIT] = replace(units, place=JOINED - 1)
    packs = [text for text in dict.fromkeys(units.texts.tolist()) if is_a_pack(text, sheet.reading.measures)]
    if packs:
        sheet.check(f"it counts some articles in {named(packs)}, and their demand is taken to be in the same unit.")


def _unit_factors(main: Table, other: Table, rows: Indices, sheet: Sheet) -> Floats:
    """For each row of the main table, how many of its units one of the other table's is."""
    factors = np.ones(main.count)
    if Role.UNIT not in other.columns:
        return factors
    if Role.UNIT not in main.columns:
        _take_units(main, other.columns[Role.UNIT].take(rows), sheet)
        return factors
    ours = main.columns[Role.UNIT].texts
    theirs = other.columns[Role.UNIT].take(rows).texts
    told = sheet.reading.measures
    for row in np.flatnonzero((ours != theirs) & (ours != "") & (theirs != "")).tolist():
        wanted = measure(ours[row], told)
        given = measure(theirs[row], told)
        if wanted.base == given.base:
            factors[row] = given.size / wanted.size
        else:
            both = f'its demand is in "{ours[row]}", and {sheet.origin.name} has it in "{theirs[row]}"'
            main.faults.setdefault(row, f"{both}; give the size of one with --unit")
    if np.any(factors != 1):
        sheet.note(
            f"The figures of {counted(np.sum(factors != 1), 'article')} are converted to the unit of their demand."
        )
    return factors


def _unshared(main: Table, rows: Indices, sheet: Sheet) -> Indices:
    """The match without the rows that share one of the other table's, whose stock they would each count in full."""
    shared = (rows >= 0) & (np.bincount(rows + 1)[rows + 1] > 1)
    if shared.any():
        main.note(np.flatnonzero(shared).tolist(), f"{sheet.origin.name} has one figure for all this article's rows")
        sheet.check(
            f"its quantities are not used for {counted(shared.sum(), 'row')}, since it does not say how to share them "
            f"among an article's rows: {_names(main, np.flatnonzero(shared))}."
        )
    return np.where(shared, -1, rows)


def _attach(main: Table, other: Table, sheet: Sheet) -> Indices | None:
    """Each main row's row of the other table, with rows added for the rest. None if they have nothing in common."""
    if Role.ARTICLE not in main.columns:
        sheet.check("it is left out, since the list of demand names no articles to match it with.")
        return None
    match = _match(main, other, sheet.reading.exact_codes)
    if np.all(match < 0) and other.open_orders is None:
        names = _names(other, np.arange(other.count))
        sheet.check(f"it is left out, since none of its articles is in the list of demand: {names}.")
        return None
    rows = _add_unmatched(main, other, match, sheet)
    for row in np.flatnonzero(np.isin(rows, list(other.faults))).tolist():
        main.faults.setdefault(row, other.faults[int(rows[row])])
    return rows


def _take_accounts(main: Table, other: Table, taken: set[Role], why: str) -> None:
    for account in other.accounts:
        used = account.role is None or account.role in taken
        main.accounts.append(account if used else account.left_out(why))


def _leave_out(sheet: Sheet) -> None:
    """Figures under headers that we do not know may be the stock."""
    unknown = [place for place in sheet.places if not sheet.meaning(place) and sheet.holds_numbers(place)]
    if not unknown:
        sheet.note("It is left out, since it adds nothing that is used.")
        return
    titles = named(f'"{sheet.title(place)}"' for place in unknown)
    advice = f"If it is the stock, give {flag_for(sheet, Role.ON_HAND, unknown[0])}."
    if len(unknown) > 1:
        advice = 'If one is the stock, name it with --column on_hand="HEADER".'
    sheet.check(f"it is left out, since nothing says what {titles} may be. {advice}")


def _remark_on_unlisted(main: Table, missing: Indices, gives_stock: bool, sheet: Sheet) -> None:
    """Many systems leave what is sold out off the list of stock, but only the buyer knows whether this one does."""
    listed = f"it has no row for {counted(missing.size, 'article')}"
    if gives_stock and sheet.reading.unlisted == "zero":
        main.columns[Role.ON_HAND] = main.columns[Role.ON_HAND].with_cells(missing, [0.0] * missing.size)
        sheet.note(f"{listed.capitalize()}, taken to be sold out: {_names(main, missing)}.")
        return
    main.note(missing.tolist(), f"it is not in {sheet.origin.name}")
    advice = " They get no order. If they are sold out, give --unlisted zero." * gives_stock
    sheet.check(f"{listed}: {_names(main, missing)}.{advice}")


def _firmness(column: Column) -> int:
    """A flag is firmer than the set-up, and the set-up than a guess."""
    found = column.meaning
    return 0 if not found or found.trust is not Trust.TOLD else 1 if found.confirmed else 2


def _gives_way(main: Table, role: Role, theirs: Column) -> bool:
    """Of two columns that are as firm, the earlier table's wins, unless it only comes from a transaction's line."""
    ours = main.columns[role]
    if _firmness(ours) != _firmness(theirs):
        return _firmness(ours) < _firmness(theirs)
    return main.lines is not None and ours.place < JOINED


def _handed_over(entries: Entries, own_rows: Indices, count: int, factors: Floats) -> Entries:
    """Those of another table, which has `count` rows, as the main table's and in its units."""
    owner = np.full(count, -1)
    owner[own_rows[own_rows >= 0]] = np.flatnonzero(own_rows >= 0)
    entries = entries[owner[entries.rows] >= 0]
    owners = owner[entries.rows]
    return replace(entries, rows=owners, quantities=entries.quantities * factors[owners])


def join_facts(main: Table, other: Table, sheet: Sheet) -> bool:
    """Add the other table's columns to the main one. Gives whether it had any use."""
    wanted = [role for role in other.columns if role not in (*KEYS, Role.UNIT)]
    new = [
        role
        for role in wanted
        if role not in main.columns or role is Role.DISCONTINUED or _gives_way(main, role, other.columns[role])
    ]
    # A currency is that of the costs beside it.
    has_own_costs = Role.CURRENCY in new and Role.UNIT_COST in set(wanted) - set(new)
    new += [Role.UNIT_COST] * has_own_costs
    forecasts = None if main.dated_forecasts or Series.FORECAST in main.blocks else other.dated_forecasts
    if other.dated_forecasts and not forecasts:
        sheet.check("its forecasts by period are not used, since another list gives some.")
    has_status = any(account.meaning == LIFE_CYCLE for account in other.accounts)
    if not (set(new) - {Role.NAME} or forecasts or has_status or (other.stock_lots and not main.stock_lots)):
        _leave_out(sheet)
        return False
    rows = _attach(main, other, sheet)
    if rows is None and sheet.confirmed_kind:
        raise XlstockError("none of its articles is in the list of demand; see whether their codes have changed")
    if rows is None:
        return False
    factors = _unit_factors(main, other, rows, sheet)
    own_rows = _unshared(main, rows, sheet) if UNSHARED & set(new) or forecasts or other.stock_lots else rows
    start = JOINED * (1 + max(column.place for column in main.columns.values()) // JOINED)
    for role in new:
        column = other.columns[role].take(own_rows if role in UNSHARED else rows).converted(role, factors)
        if role is Role.DISCONTINUED:
            column = with_marks_of(main.columns.get(role), column)
        elif role is Role.UNIT_COST and has_own_costs:
            main.others.append(replace(main.columns[role], meaning=None))
            column = column.or_else(main.columns[role], role)
        elif role is Role.ON_HAND and role in main.columns and main.lines and main.lines.empty_spells:
            main.leave_out(role, f"{sheet.origin.name} gives it, and this only shows past stock-outs", for_now=True)
        elif role in main.columns:
            main.leave_out(role, f"{sheet.origin.name} gives it")
        main.columns[role] = replace(column, place=start + column.place)
    if forecasts:
        main.dated_forecasts = replace(forecasts.take(own_rows), factors=factors)
    if other.stock_lots and not main.stock_lots:
        main.stock_lots = _handed_over(other.stock_lots, own_rows, other.count, factors)
    if Role.LOCATION not in other.columns:
        main.for_all_places |= set(new) - UNSHARED
    missing = (rows < 0) & ~main.named_among(Role.ARTICLE, main.unlisted.kits, sheet.reading.exact_codes)
    if missing.any() and set(new) - OPTIONAL:
        _remark_on_unlisted(main, np.flatnonzero(missing), Role.ON_HAND in new, sheet)
    _take_accounts(main, other, {*new, *KEYS, Role.UNIT}, "another list gives it")
    return True


def join_open_orders(main: Table, other: Table, sheet: Sheet) -> None:
    rows = _attach(main, other, sheet)
    lines = other.open_orders
    if rows is None or lines is None:
        return
    if main.network and main.network.transferred.any() and Role.LOCATION not in other.columns:
        rows = np.where(main.network.transferred, -1, rows)
        sheet.check("its orders that name no location count where their article is bought.")
    factors = _unit_factors(main, other, rows, sheet)
    own_rows = _unshared(main, rows, sheet)
    for row in np.flatnonzero(own_rows != rows).tolist():
        main.faults.setdefault(row, f"{sheet.origin.name} does not say which of this article's rows its orders are for")
    lines = _handed_over(lines, own_rows, other.count, factors)
    lines = replace(lines, ordered=lines.ordered * factors[lines.rows])
    main.open_orders = main.open_orders.followed_by(lines) if main.open_orders else lines
    sheet.note(f"Counted as on order: {counted(np.sum(lines.quantities > 0), 'open order line')}.")
    if Role.ON_ORDER in main.columns:
        stated = np.nan_to_num(main.columns[Role.ON_ORDER].values)
        listed = np.bincount(main.open_orders.rows, main.open_orders.quantities, main.count)
        if differing := np.flatnonzero(~np.isclose(stated, listed)).tolist():
            name = main.columns[Role.ON_ORDER].name
            sheet.check(
                f'its lines are used in place of "{name}", which differs for {_names(main, np.array(differing))}.'
            )
        main.leave_out(Role.ON_ORDER, "the open orders are listed", for_now=True)
    _take_accounts(main, other, {*KEYS, Role.UNIT}, "the list of demand gives it")
