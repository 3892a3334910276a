"""Whose terms a linked row has. A supplier's lead time, order days and minimums are no transfer's."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Indices, Mask
from xlstock.findings import Findings
from xlstock.lists.articles import Network
from xlstock.lists.cells.codes import code_key
from xlstock.lists.linking.locations import TERMS
from xlstock.lists.linking.rows import Rows
from xlstock.lists.options import Reading
from xlstock.lists.roles import BUYING_ROLES, LIFE_CYCLE_ROLES, Role
from xlstock.lists.tables.joining import JOINED
from xlstock.lists.tables.table import BLANK, Table

# The same wherever an article is, so a row with no sales takes them from one that has some.
OF_THE_ARTICLE = BUYING_ROLES | {Role.NAME, Role.GROUP, Role.UNIT, Role.SUPPLIER, Role.UNIT_COST, Role.PRICE}
OF_THE_ARTICLE |= {Role.PRICED_PER, Role.SHELF_LIFE, Role.SUPPLIER_MINIMUM}
# The supplier's, where a table gives them for all of an article's locations.
OF_THE_SUPPLIER = TERMS | {Role.MIN_ORDER, Role.ORDER_COST, Role.ORDER_QUANTITY}
OF_PURCHASES_ALONE = frozenset({Role.SUPPLIER_MINIMUM, Role.PURCHASE_UNIT, Role.CLOSED_FROM, Role.CLOSED_TO})


def _take_from(table: Table, role: Role, takers: Mask, givers: Indices) -> None:
    """For those rows whose own cell is blank."""
    column = table.columns[role]
    table.columns[role] = replace(column, codes=np.where(takers & ~column.filled, column.codes[givers], column.codes))


def _clear(table: Table, role: Role, rows: Mask) -> None:
    if role in table.columns:
        column = table.columns[role]
        table.columns[role] = replace(column, codes=np.where(rows, BLANK, column.codes))


def _complete_unsold_rows(table: Table, rows: Rows, reading: Reading) -> None:
    """With a transfer time, the lead time beside the shops' sales is the supplier's too."""
    unsold = np.isin(np.arange(table.count), [*table.absent, *table.unsold])
    siblings = np.array([rows.first[article] for article in rows.articles])
    roles = OF_THE_ARTICLE | (table.for_all_places - {Role.MEAN, Role.SD, Role.FORECAST, Role.SUPPLIED_BY})
    roles |= {Role.LEAD_TIME, Role.PACK_SIZE, *LIFE_CYCLE_ROLES} if reading.transfer_time else set()
    for role in roles & table.columns.keys():
        _take_from(table, role, unsold, siblings)


def _repeats_its_source(table: Table, network: Network, role: Role) -> Mask:
    if role not in table.columns:
        return np.zeros(table.count, dtype=bool)
    column = table.columns[role]
    return network.transferred & column.filled & (column.codes == column.codes[network.source])


def _take_terms_of_locations(table: Table, network: Network, rows: Rows, locations: Table) -> None:
    row_of = {code_key(name): row for row, name in enumerate(locations.columns[Role.LOCATION].texts)}
    own = np.where(network.transferred, [row_of.get(place, -1) for place in rows.places], -1)
    for role in TERMS & locations.columns.keys():
        column = locations.columns[role].take(own)
        if role in table.columns:
            _clear(table, role, _repeats_its_source(table, network, role) & column.filled)
            table.columns[role] = table.columns[role].or_else(column, role)
        else:
            table.columns[role] = replace(column, place=JOINED - 1)


def _settle_packs(table: Table, network: Network, findings: Findings) -> None:
    packs = table.columns.get(Role.PACK_SIZE)
    if Role.TRANSFER_PACK in table.columns or packs is None or Role.PACK_SIZE not in table.for_all_places:
        return
    if np.any(packs.values[network.transferred] > 1):
        findings.check(
            f'transfers go in whole packs of "{packs.name}". If the warehouse opens packs, add a column '
            '"transfer_pack", with 1 for single units.',
            packs.name,
        )


def settle_terms(
    table: Table, network: Network, rows: Rows, locations: Table | None, reading: Reading, findings: Findings
) -> None:
    transferred = network.transferred
    _complete_unsold_rows(table, rows, reading)
    for role in OF_PURCHASES_ALONE:
        _clear(table, role, ~network.bought)
    for role in OF_THE_SUPPLIER & table.for_all_places:
        _clear(table, role, transferred)
    _clear(table, Role.MIN_ORDER, _repeats_its_source(table, network, Role.MIN_ORDER))
    if locations:
        _take_terms_of_locations(table, network, rows, locations)
    repeats = _repeats_its_source(table, network, Role.LEAD_TIME)
    if reading.transfer_time:
        for role in (Role.LEAD_TIME, Role.LEAD_TIME_SD):
            _clear(table, role, repeats)
    elif 2 * repeats.sum() > transferred.sum():
        name = table.columns[Role.LEAD_TIME].name
        findings.check(
            f'"{name}" is the same in the shops as at the warehouse, and is taken for the time of a transfer. If it is '
            "the supplier's, give --transfer-time.",
            name,
        )
    _settle_packs(table, network, findings)
